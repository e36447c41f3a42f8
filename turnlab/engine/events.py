"""What can happen to a session, and the one place where a browser's message becomes an event."""

from dataclasses import dataclass
from decimal import Decimal
from typing import Any

_LONGEST_RESPONSE_MS = 10**9


@dataclass(frozen=True, slots=True)
class Admit:
    """A person takes a seat by an action of their own."""

    person: int


@dataclass(frozen=True, slots=True)
class Reach:
    person: int
    step: str  # "consented" or "passed_quiz"


@dataclass(frozen=True, slots=True)
class FailQuiz:
    person: int


@dataclass(frozen=True, slots=True)
class Seen:
    """A heartbeat from any page, with what has happened since the last. An untouched page is not `active`."""

    person: int
    reloads: int = 0
    hidden_seconds: float = 0.0
    active: bool = True


@dataclass(frozen=True, slots=True)
class Earn:
    person: int
    amount: Decimal | str  # all that the session's other apps have paid them


@dataclass(frozen=True, slots=True)
class CallHelp:
    person: int


@dataclass(frozen=True, slots=True)
class Hello:
    """A play page asks for its view.

    `start` says that the person is done with the last result of the practice, or of the match before `match`.
    `ready` answers the question before round 1.
    """

    person: int
    stage: int
    start: bool = False
    match: int | None = None
    ready: bool = False


@dataclass(frozen=True, slots=True)
class Goodbye:
    """The person's last play page closed."""

    person: int


@dataclass(frozen=True, slots=True)
class Choose:
    person: int
    stage: int
    round: int
    choice: int
    ms: int | None = None
    match: int | None = None  # None is the current one


@dataclass(frozen=True, slots=True)
class Leave:
    """Someone goes home. Only the cause "withdrew" takes them out of a running game."""

    person: int
    cause: str


@dataclass(frozen=True, slots=True)
class Tick:
    """Time has passed. At a `knock`, a newcomer wants a place."""

    knock: bool = False


@dataclass(frozen=True, slots=True)
class Stall:
    """Nobody could act in the last `seconds`, so no timer counts them."""

    seconds: float


@dataclass(frozen=True, slots=True)
class Pause:
    group: int | None = None


@dataclass(frozen=True, slots=True)
class Resume:
    group: int | None = None


@dataclass(frozen=True, slots=True)
class EndGroup:
    group: int


@dataclass(frozen=True, slots=True)
class HandOver:
    """An agent takes this person's seat."""

    person: int
    agent: str


@dataclass(frozen=True, slots=True)
class StartWithAgents:
    """This person stops waiting for a full group."""

    person: int
    agent: str


@dataclass(frozen=True, slots=True)
class Dismiss:
    person: int


@dataclass(frozen=True, slots=True)
class EndSession:
    """End every game, send everyone to their pay, and let nobody else in."""


@dataclass(frozen=True, slots=True)
class Reconfigure:
    config: dict[str, Any]


@dataclass(frozen=True, slots=True)
class Hold:
    """Keep everyone at the instructions."""


@dataclass(frozen=True, slots=True)
class Release:
    """Let them go on."""


@dataclass(frozen=True, slots=True)
class Say:
    person: int | None  # None is everyone
    text: str


@dataclass(frozen=True, slots=True)
class AnswerHelp:
    person: int


Attendance = Admit | Reach | FailQuiz | Seen | Earn | CallHelp
_Steering = Pause | Resume | EndGroup | HandOver | StartWithAgents | Dismiss | EndSession
Intervention = _Steering | Reconfigure | Hold | Release | Say | AnswerHelp
Event = Hello | Goodbye | Choose | Leave | Tick | Stall | Attendance | Intervention


def from_browser(message: object, person: int, stage: int) -> Event | None:
    """None if the message is malformed. The person and the page's stage come from the server."""
    # `type(...) is int` keeps out true and 1.0, which equal 1.
    if not isinstance(message, dict) or not (type(match := message.get("match")) is int or match is None):
        return None
    match message:
        case {"type": "choose", "stage": played, "round": round, "choice": choice}:
            if all(type(number) is int for number in (played, round, choice)) and choice in (1, 2):
                ms = message.get("ms")
                timed = type(ms) is int and 0 <= ms < _LONGEST_RESPONSE_MS
                return Choose(person, played, round, choice, ms if timed else None, match)
        case {"type": "hello" | "start" | "ready" as kind}:
            return Hello(person, stage, kind == "start", match, kind == "ready")
        case {"type": "leave"}:
            return Leave(person, "gave_up")
    return None
