"""What the shared pages and bots need from oTree and from the running lab."""

from collections.abc import AsyncGenerator, Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from otree import constants
from otree.api import Bot, Page, Submission, SubmissionMustFail, expect, models
from otree.channels.utils import auto_advance_path
from otree.database import db
from sqlalchemy.ext.declarative import declared_attr
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from turnlab.bridge.routing import route
from turnlab.bridge.runtime import runtime
from turnlab.briefing import scripted
from turnlab.engine.events import Event, Leave, Seen
from turnlab.engine.state import Session
from turnlab.engine.views import View
from turnlab.storage import personal

__all__ = ["Bot", "Page", "Submission", "SubmissionMustFail", "expect", "models", "runtime"]

Player = Any  # each app declares its own class
# The next person at this computer must not find these pages with Back.
NO_STORE = {"Cache-Control": "no-store"}
_STOPPED = "turnlab_stopped"  # in participant.vars, because the log knows no leaving after the last round


class GuardedPage(Page):
    """A page at which a person can stop, and which reloads when it is submitted too early."""

    stays_after_stop = False  # it may still have something to ask

    @staticmethod
    def may_leave(player: Player, forced: bool) -> bool:
        """`forced` is the experimenter's "Advance"."""
        return True

    @staticmethod
    def skips_the_rest(player: Player) -> bool:
        return False

    @staticmethod
    def on_stop(player: Player) -> str:
        """Returns the cause of the person's leaving."""
        return "withdrew"

    def inner_dispatch(self, request: Any) -> Any:
        self._note_visit(request.method)
        response = super().inner_dispatch(request)
        response.headers.update(NO_STORE)
        return response

    def get(self) -> Any:
        if not self.skips_the_rest(self.player):
            return super().get()
        skip_to_end(self.participant)
        return self._redirect_to_page_the_user_should_be_on()

    def post(self) -> Any:
        if not self._is_displayed() or self.skips_the_rest(self.player):
            return self.get()  # their session has ended while they had this page before them
        if "stop" in self._form_data:
            self._stop()
        elif self.may_leave(self.player, constants.timeout_happened in self._form_data):
            return super().post()
        return self._redirect_to_page_the_user_should_be_on()

    def _note_visit(self, method: str) -> None:
        """A mail scanner that opens a personal link must not start its owner's timers. A heartbeat does."""
        code, number = self.participant._session_code, self.participant.id_in_session
        person = stored_session(code).people[number]
        if person.admitted:
            runtime.hub.apply([(code, Seen(number))])  # it stores nothing, so it needs no commit first
        elif method == "POST" or (method == "GET" and person.left):
            handle_now(code, Seen(number))

    def _stop(self) -> None:
        participant, again = self.participant, has_stopped(self.participant)
        handle_now(participant._session_code, Leave(participant.id_in_session, self.on_stop(self.player)))
        participant.vars[_STOPPED] = True
        if again or not self.stays_after_stop:
            self._increment_index_in_pages()


@dataclass
class Form:
    """What a person has typed, and the problems with it as HTML, by field."""

    typed: Mapping[str, str] = field(default_factory=dict)
    errors: dict[str, str] = field(default_factory=dict)
    summary: str = ""


class FormPage(GuardedPage):
    """A page that reads its own form. oTree's forms would need a column for each question."""

    @staticmethod
    def accept(player: Player, typed: Mapping[str, str], forced: bool) -> Form | None:
        """None goes on, a form with errors is shown again, and one without loads the page afresh."""
        raise NotImplementedError

    @staticmethod
    def show(player: Player, form: Form) -> dict[str, Any]:
        raise NotImplementedError

    def has_form(self) -> bool:
        return True

    def get_form_or_mockform(self) -> Form:
        return Form()

    def get_context_data(self, **context: Any) -> Any:
        return super().get_context_data(**context) | self.show(self.player, context["form"])

    def post_handle_form(self, posted: Any) -> Any:
        typed = {name: value for name, value in posted.items() if isinstance(value, str)}
        form = self.accept(self.player, typed, self.timeout_happened)
        if form and form.errors:
            response = self.form_invalid(form)
            self.browser_bot_stuff(response)
            return response
        self._check_submission_must_fail(self.participant._is_bot, posted)
        return form and self._redirect_to_page_the_user_should_be_on()


def has_stopped(participant: Any) -> bool:
    return _STOPPED in participant._vars  # merely reading `vars` would make oTree write the row again


def skip_to_end(participant: Any) -> None:
    """Past all pages, so that no other app's wait page waits for them. The last page then shows the pay."""
    skip_to(participant, participant._max_page_index + 1)


def skip_to(participant: Any, index: int) -> None:
    participant.initialize(None)
    if page := participant._get_page_instance():
        page._get_next_page_index_if_skipping_apps = lambda: index
        page._increment_index_in_pages()


def socket_path(participant: Any) -> str:
    """Of the socket that carries the experimenter's "Advance", and the heartbeat."""
    return str(auto_advance_path(participant_code=participant.code, page_index=participant._index_in_pages))


def shared_field(make: Callable[[], Any]) -> Any:
    """A field for a mixin. SQLAlchemy's own copying would drop oTree's form options."""
    return declared_attr(lambda cls: make())


def stored_session(code: str) -> Session:
    return runtime.lab.session(code)


def handle_now(code: str, event: Event) -> dict[int, View]:
    """Handle an event from within one of oTree's requests, which holds the lock already."""
    db.commit()  # SQLite has one writer at a time, and the log has a connection of its own
    return {number: view for (_, number), view in runtime.hub.apply([(code, event)]).items()}


def store_answers(code: str, person: int, kind: personal.Kind, answers: Mapping[str, str]) -> None:
    if answers:
        db.commit()
        personal.put(runtime.lab.database, code, person, kind, answers)


def stored_answers(code: str, person: int, kind: personal.Kind) -> dict[str, str]:
    return personal.read(runtime.lab.database, code, kind).get(person, {})


def run_live_call(call: AsyncGenerator[Any, None]) -> Any:
    """A bot's `method(...)` returns an async generator that does nothing until it is iterated."""
    try:
        anext(call).send(None)
    except StopIteration as finished:
        return finished.value
    raise RuntimeError("An ordinary live method does not wait.")


async def _answers_for_scripts(request: Request) -> Response:
    async with runtime.lock:
        return JSONResponse(scripted.answers(stored_session(request.path_params["code"])))


ROUTES = [route("/turnlab/answers/{code}", _answers_for_scripts)]
