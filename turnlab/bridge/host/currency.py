"""oTree has one currency for the whole server. A session keeps the one that it was played in."""

from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from typing import Any

from otree import export, settings
from otree.views import cbv, rest

from turnlab.bridge.runtime import runtime
from turnlab.storage import openings


def install() -> None:
    for view in (cbv.AdminSessionPage, rest.RESTGetSessionInfo):
        _in_its_sessions_currency(view)
    for name in ("get_rows_for_wide_csv", "get_rows_for_csv"):
        _with_every_decimal(name)


@contextmanager
def _currency(code: str, places: int) -> Iterator[None]:
    """Safe, because oTree handles money only under the lock."""
    before = settings.REAL_WORLD_CURRENCY_CODE, settings.REAL_WORLD_CURRENCY_DECIMAL_PLACES
    settings.REAL_WORLD_CURRENCY_CODE, settings.REAL_WORLD_CURRENCY_DECIMAL_PLACES = code, places
    try:
        yield
    finally:
        settings.REAL_WORLD_CURRENCY_CODE, settings.REAL_WORLD_CURRENCY_DECIMAL_PLACES = before


def _in_its_sessions_currency(view: Any) -> None:
    original = view.dispatch

    async def dispatch(self: Any) -> None:
        found = openings.read(runtime.lab.database, self.scope["path_params"]["code"])
        with _currency(found[0].currency, found[0].places) if found else nullcontext():
            await original(self)

    view.dispatch = dispatch


def _with_every_decimal(name: str) -> None:
    """Under a currency without cents, oTree would round the amounts of older sessions as it reads them."""
    original = getattr(export, name)

    def rows(*args: Any, **kwargs: Any) -> Any:
        places = [opened.places for opened in openings.read(runtime.lab.database)]
        most = max([settings.REAL_WORLD_CURRENCY_DECIMAL_PLACES, *places])
        with _currency(settings.REAL_WORLD_CURRENCY_CODE, most):
            return list(original(*args, **kwargs))

    setattr(export, name, rows)
