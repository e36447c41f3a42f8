"""Less time under the lock for a page: frequent look-ups are compiled once, and unheard news is dropped."""

from functools import cache
from typing import Any

from otree import settings
from otree.channels.utils import ChannelLayer
from otree.database import AnyModel, DBWrapper, NoResultFound, db
from otree.templating import nodes
from sqlalchemy import bindparam
from sqlalchemy.ext import baked

_FREQUENT = ({"id"}, {"code"}, {"participant", "round_number"})
_bakery = baked.bakery()
_get, _get_or_404 = AnyModel.objects_get.__func__, DBWrapper.get_or_404
_send = ChannelLayer.sync_send


def install() -> None:
    AnyModel.objects_get = classmethod(_quick_get)
    DBWrapper.get_or_404 = _quick_get_or_404
    ChannelLayer.sync_send = _send_if_heard
    if not settings.DEBUG:
        nodes.url_of_static_file = cache(nodes.url_of_static_file)  # it tries every route of the server


def _quick_get(model: Any, *conditions: Any, **values: Any) -> Any:
    if conditions or set(values) not in _FREQUENT:
        return _get(model, *conditions, **values)
    if "participant" in values:
        values["participant_id"] = values.pop("participant").id
    equal = {name: bindparam(name) for name in values}
    query = _bakery(lambda session: session.query(model).filter_by(**equal), model, *equal)
    return query(db._db).params(**values).one()


def _quick_get_or_404(wrapper: Any, model: Any, **options: Any) -> Any:
    try:
        return _quick_get(model, **{name: value for name, value in options.items() if name != "msg"})
    except NoResultFound:
        return _get_or_404(wrapper, model, **options)  # for oTree's own error


def _send_if_heard(layer: Any, group: str, data: Any) -> None:
    """From a page's thread it starts an event loop, whose end looks at the tasks of every socket."""
    if layer._subs.get(group):
        _send(layer, group, data)
