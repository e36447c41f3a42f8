"""What can happen to a session, and the one place where a browser's message becomes an event."""

from dataclasses import dataclass
from typing import Any

_LONGEST_RESPONSE_MS = 10**9


@dataclass(frozen=True, slots=True)
class Hello:
    """A play page asks for its view. `start` says that the person is done with the practice's last result."""

    person: int
    stage: int
    start: bool = False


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


@dataclass(frozen=True, slots=True)
class Leave:
    """Someone who is in no running game goes home."""

    person: int
    cause: str


@dataclass(frozen=True, slots=True)
class Tick:
    """Time has passed."""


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
class Reconfigure:
    config: dict[str, Any]


Intervention = Pause | Resume | EndGroup | HandOver | StartWithAgents | Dismiss | Reconfigure
Event = Hello | Goodbye | Choose | Leave | Tick | Intervention


def from_browser(message: object, person: int, stage: int) -> Event | None:
    """None if the message is malformed. The person and the page's stage come from the server."""
    match message:
        case {"type": "choose", "stage": played, "round": round, "choice": choice}:
            # `type(...) is int` keeps out true and 1.0, which equal 1.
            if all(type(number) is int for number in (played, round, choice)) and choice in (1, 2):
                ms = message.get("ms")  # type: ignore[attr-defined]
                timed = type(ms) is int and 0 <= ms < _LONGEST_RESPONSE_MS
                return Choose(person, played, round, choice, ms if timed else None)
        case {"type": "hello" | "start" as kind}:
            return Hello(person, stage, start=kind == "start")
        case {"type": "leave"}:
            return Leave(person, "gave_up")
    return None
