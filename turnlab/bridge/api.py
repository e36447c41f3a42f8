"""What the shared pages and bots need from oTree and from the running lab."""

from collections.abc import AsyncGenerator, Callable
from typing import Any

from otree import constants
from otree.api import Bot, Page, Submission, SubmissionMustFail, expect, models
from otree.database import db
from sqlalchemy.ext.declarative import declared_attr

from turnlab.bridge.runtime import runtime
from turnlab.engine.events import Event
from turnlab.engine.state import Session
from turnlab.engine.views import View

__all__ = ["Bot", "Page", "Submission", "SubmissionMustFail", "expect", "models", "runtime"]

Player = Any  # each app declares its own class
ROUTES: list[Any] = []


class GuardedPage(Page):
    """A page that reloads when it is submitted too early, even by the experimenter's "Advance"."""

    @staticmethod
    def may_leave(player: Player, forced: bool) -> bool:
        raise NotImplementedError

    def post(self) -> Any:
        if self.may_leave(self.player, constants.timeout_happened in self._form_data):
            return super().post()
        return self._redirect_to_page_the_user_should_be_on()


def shared_field(make: Callable[[], Any]) -> Any:
    """A field for a mixin. SQLAlchemy's own copying would drop oTree's form options."""
    return declared_attr(lambda cls: make())


def stored_session(code: str) -> Session:
    return runtime.lab.session(code)


def handle_now(code: str, event: Event) -> dict[int, View]:
    """Handle an event from within one of oTree's requests, which holds the lock already."""
    db.commit()  # SQLite has one writer at a time, and the log has a connection of its own
    return {number: view for (_, number), view in runtime.hub.apply([(code, event)]).items()}


def run_live_call(call: AsyncGenerator[Any, None]) -> Any:
    """A bot's `method(...)` returns an async generator that does nothing until it is iterated."""
    try:
        anext(call).send(None)
    except StopIteration as finished:
        return finished.value
    raise RuntimeError("An ordinary live method does not wait.")
