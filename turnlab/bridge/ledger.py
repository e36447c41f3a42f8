"""Copy pay from the log into oTree's own fields, before anything of oTree's shows them."""

from collections.abc import Callable
from typing import Any

from otree import common, export
from otree.api import Currency
from otree.database import db
from otree.models import Participant, Session
from otree.views import admin, rest

from analysis.errors import InputError
from turnlab.bridge.api import handle_now
from turnlab.bridge.creation import app_of
from turnlab.bridge.runtime import runtime
from turnlab.config import checked
from turnlab.engine.events import Reconfigure
from turnlab.exports.spreadsheet import group_id, player_id
from turnlab.storage import log

_SETTLED = "turnlab_settled"  # in session.vars: the length of the log when it was last copied
_edit_properties = admin.SessionEditProperties.form_valid


def install() -> None:
    def from_path(view: Any, *_: Any, **__: Any) -> str:
        return str(view.request.path_params["code"])

    _settle_before(admin.SessionPayments, "vars_for_template", from_path)
    _settle_before(rest.RESTGetSessionInfo, "post", from_path)
    _settle_before(rest.RESTGetSessionInfoLegacy, "get", from_path)
    _settle_before(export, "get_rows_for_data_tab", lambda session: session.code)
    _settle_before(export, "get_rows_for_wide_csv", lambda session_code: session_code)
    _settle_before(export, "get_rows_for_csv", lambda app, session_code=None: session_code)
    admin.SessionEditProperties.form_valid = _reprice
    # The form would round the rate to six decimals, and a change of label would then change the pay.
    admin.SessionEditPropertiesForm.real_world_currency_per_point.kwargs["places"] = None


def settle(otree_session: Any, only: Any = None) -> None:
    """For all participants, or for `only` while others still play."""
    if not (app := app_of(otree_session.config)):
        return
    session = runtime.lab.session(otree_session.code)
    if _settled_length(otree_session) == session.length:
        return
    # Settling a finished session now spares a later export from reading its whole log under the lock.
    if not only or all(map(session.has_finished, session.people.values())):
        only, otree_session.vars[_SETTLED] = None, session.length
    tariff, model = session.tariff, common.get_models_module(app).Player
    players = db.query(model, Participant).join(Participant).filter(model.session_id == otree_session.id)
    for player, participant in players.filter(Participant.id == only.id) if only else players:
        person = session.people[participant.id_in_session]
        group = person.groups.get(player.round_number)
        player.export_player = player_id(session.code, person.number)
        player.export_group = group and group_id(session.code, group)
        player.session_points = float(person.points)
        if player.round_number == 1:
            # The bonus is rounded once, so it is not split over stages. oTree's setter would commit.
            bonus = Currency(tariff.bonus(person.points))
            participant.payoff += bonus - player._payoff
            player._payoff = bonus
            finished = session.has_finished(person)
            participant.status = person.left or ("finished" if finished else participant.status)


def _settled_length(otree_session: Any) -> Any:
    """Merely reading `vars` would make oTree write the session's row again."""
    return otree_session._vars.get(_SETTLED)


def _settle_changed(code: str | None) -> None:
    """One session, or all. Only those that were played since the last time are read from the log."""
    lengths = log.lengths(runtime.lab.database)
    for session in Session.objects_filter(code=code) if code else db.query(Session):
        if _settled_length(session) != lengths.get(session.code):
            settle(session)


def _settle_before(owner: Any, name: str, session_code: Callable[..., str | None]) -> None:
    original = getattr(owner, name)

    def settled_first(*args: Any, **kwargs: Any) -> Any:
        _settle_changed(session_code(*args, **kwargs))
        return original(*args, **kwargs)

    setattr(owner, name, settled_first)


def _reprice(view: Any, form: Any) -> Any:
    """oTree's Edit tab can change the fee and the rate of a running session. The log must follow."""
    if app_of(view.session.config):
        try:
            prices = {
                name: checked(name, form[name].data)
                for name in ("participation_fee", "real_world_currency_per_point")
            }
        except InputError as error:
            admin.enqueue_admin_message("danger", str(error))
            return view.redirect("SessionEditProperties", code=view.session.code)
        prices["participation_fee"] = float(Currency(form.participation_fee.data))
        handle_now(view.session.code, Reconfigure(prices))
    return _edit_properties(view, form)
