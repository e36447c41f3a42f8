"""Keep oTree's own figures of money equal to the log's, and tell the log what other apps have paid."""

from collections.abc import Callable
from decimal import Decimal
from functools import cache, partial
from types import SimpleNamespace
from typing import Any

from otree import common, export
from otree.api import Currency
from otree.database import db, session_scope
from otree.models import Participant, Session
from otree.views import admin, rest

from analysis.support.errors import InputError
from turnlab.bridge.api import handle_now
from turnlab.bridge.creation import app_of
from turnlab.bridge.runtime import runtime
from turnlab.control.payments import in_words
from turnlab.design.config import checked
from turnlab.engine import state
from turnlab.engine.events import Earn, Reconfigure
from turnlab.exports.spreadsheet import group_id, player_id
from turnlab.storage import log

_SETTLED = "turnlab_settled"  # in session.vars: the length of the log when it was last copied
_edit_properties = admin.SessionEditProperties.form_valid
_payments_tab = admin.SessionPayments.vars_for_template


def install() -> None:
    def from_path(view: Any, *_: Any, **__: Any) -> str:
        return str(view.request.path_params["code"])

    admin.SessionPayments.vars_for_template = _payments_as_owed
    _settle_before(rest.RESTGetSessionInfo, "post", from_path)
    _settle_before(rest.RESTGetSessionInfoLegacy, "get", from_path)
    _settle_before(admin.SessionData, "vars_for_template", from_path)  # others play before its rows are read
    _settle_before(export, "get_rows_for_data_tab", lambda session: session.code)
    _settle_before(export, "get_rows_for_wide_csv", lambda session_code: session_code)
    _settle_before(export, "get_rows_for_csv", lambda app, session_code=None: session_code)
    admin.SessionEditProperties.form_valid = _reprice
    # The form would round the rate to six decimals, and a change of label would then change the pay.
    admin.SessionEditPropertiesForm.real_world_currency_per_point.kwargs["places"] = None


def settled(code: str) -> state.Session:
    """The session with other apps' money in it, for a caller who holds the lock outside oTree's requests."""
    session = runtime.lab.session(code)
    with session_scope():
        _take_in_other_apps(Session.objects_get(code=code))
    return session


def settle(otree_session: Any, only: Any = None) -> None:
    """For all participants, or for `only` while others still play."""
    if not (app := app_of(otree_session.config)):
        return
    _take_in_other_apps(otree_session, only)
    session = runtime.lab.session(otree_session.code)
    if _settled_length(otree_session) == session.length:
        return
    # Settling a finished session now spares a later export from reading its whole log under the lock.
    if not only or all(map(session.has_finished, session.people.values())):
        only, otree_session.vars[_SETTLED] = None, session.length
    players, participants, pay_of = [], [], cache(session.pay)
    for row in _rows(app, otree_session, only):
        if not (person := session.people.get(row.id_in_session)):
            continue
        pay, group, ours = pay_of(person), person.groups.get(row.round_number), row.ours
        if row.round_number == 1:
            # oTree adds the fee and the other apps' payoffs for everyone, so an outcome without them takes
            # them off again. The amount is rounded once, and not split over stages.
            fee = session.tariff.show_up_fee if session.outcome(person) else pay.fee
            ours = Currency(pay.total - fee - person.other)
            status = person.left or ("finished" if session.has_finished(person) else row.status)
            payoff = row.payoff + ours - row.ours
            participants.append({"id": row.participant, "payoff": payoff, "status": status})
        players.append(
            {
                "id": row.player,
                "export_player": player_id(session.code, person.number),
                "export_group": group and group_id(session.code, group),
                "session_points": float(pay.points),
                "_payoff": ours,
            }
        )
    # Through oTree's objects, 400 people would keep all other play waiting for a quarter of a second.
    orm, model = db._db, common.get_models_module(app).Player
    orm.bulk_update_mappings(model, players)
    orm.bulk_update_mappings(Participant, participants)
    for loaded in orm.identity_map.values():
        if isinstance(loaded, model | Participant):
            orm.expire(loaded)  # the query above has flushed their changes


def _rows(app: str, otree_session: Any, only: Any) -> Any:
    model = common.get_models_module(app).Player
    of_player = (model.id.label("player"), model.round_number, model._payoff.label("ours"))
    of_person = (Participant.id_in_session, Participant.payoff, Participant.status)
    query = db.query(*of_player, Participant.id.label("participant"), *of_person).select_from(model)
    query = query.join(Participant).filter(model.session_id == otree_session.id)
    return (query.filter(Participant.id == only.id) if only else query).all()


def _take_in_other_apps(otree_session: Any, only: Any = None) -> None:
    if len(otree_session.config["app_sequence"]) == 1 or not (app := app_of(otree_session.config)):
        return
    people = runtime.lab.session(code := otree_session.code).people
    earned = {
        row.id_in_session: Decimal(row.payoff) - Decimal(row.ours)
        for row in _rows(app, otree_session, only)
        if row.round_number == 1
    }
    for number, amount in earned.items():
        if number in people and amount != people[number].other:
            handle_now(code, Earn(number, amount))


def _settled_length(otree_session: Any) -> Any:
    """Merely reading `vars` would make oTree write the session's row again."""
    return otree_session._vars.get(_SETTLED)


def _settle_changed(code: str | None) -> None:
    """One session, or all. Of all, only those that were played since the last time are read from the log."""
    lengths = log.lengths(runtime.lab.database)
    for session in Session.objects_filter(code=code) if code else db.query(Session):
        if code or _settled_length(session) != lengths.get(session.code):
            settle(session)


def _settle_before(owner: Any, name: str, session_code: Callable[..., str | None]) -> None:
    original = getattr(owner, name)

    def settled_first(*args: Any, **kwargs: Any) -> Any:
        _settle_changed(session_code(*args, **kwargs))
        return original(*args, **kwargs)

    setattr(owner, name, settled_first)


def _payments_as_owed(view: Any) -> Any:
    """oTree's tab would count the fee for every seat, even for one that nobody took."""
    if not app_of(view.session.config):
        return _payments_tab(view)
    _take_in_other_apps(view.session)
    session, rows, totals = runtime.lab.session(view.session.code), [], []
    shown = ("id_in_session", "code", "label", "visited", "_index_in_pages", "_max_page_index")
    columns = view.session.pp_set.with_entities(*(getattr(Participant, name) for name in shown))
    for participant in columns.order_by(Participant.id_in_session):  # whole objects are slow to load
        if not (person := session.people.get(participant.id_in_session)):
            continue
        pay = session.pay(person)
        total, bonus = (pay.total, pay.total - pay.fee) if participant.visited else (Decimal(), Decimal())
        totals += [total] * participant.visited
        rows.append(
            SimpleNamespace(
                code=participant.code,
                label=participant.label,
                current_page_=partial(Participant.current_page_, participant),
                status=in_words(session, person) if participant.visited else "Did not come",
                payoff_in_real_world_currency=partial(Currency, bonus),
                payoff_plus_participation_fee=partial(Currency, total),
            )
        )
    return {
        "participants": rows,
        "total_payments": Currency(sum(totals)),
        "mean_payment": Currency(sum(totals, Decimal()) / max(len(totals), 1)),
        "participation_fee": Currency(session.tariff.show_up_fee),
    }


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
