"""What the log stores. Class and field names are part of the study format: add to them, never rename.

People are participant numbers, from 1. Groups count from 0 in the order they formed, and seats from 0.
`at` is the server's clock, in seconds since 1970.
"""

from typing import Any, NamedTuple, get_args


class Opened(NamedTuple):
    """The first record of a session: all that is needed to read the others without oTree."""

    at: float
    code: str
    app: str
    name: str
    participants: int
    config: dict[str, Any]
    wording: dict[str, str]
    currency: str
    places: int
    demo: bool
    versions: dict[str, str]


class Reconfigured(NamedTuple):
    """A change to settings that do not affect play, such as the show-up fee."""

    at: float
    config: dict[str, Any]


class Arrived(NamedTuple):
    at: float
    person: int
    stage: int


class Formed(NamedTuple):
    at: float
    stage: int
    people: list[int]
    agents: list[str]  # they take the seats after the people
    rounds: int
    hint: bool
    green: bool
    by: str  # "lab" or "experimenter"


class Chose(NamedTuple):
    at: float
    group: int
    seat: int
    round: int
    choice: int
    by: str  # "person", "timeout" or "agent"
    ms: int | None


class Left(NamedTuple):
    """The person plays no more. If they held a seat, `agent` takes it."""

    at: float
    person: int
    cause: str  # "declined", "left_over", "gave_up", "dismissed", "missed" or "replaced"
    agent: str | None = None


class Ended(NamedTuple):
    """A group's game stops before its last round."""

    at: float
    group: int
    cause: str  # "experimenter" or "dropout"


class Paused(NamedTuple):
    at: float
    group: int | None  # None is the whole session


class Resumed(NamedTuple):
    at: float
    group: int | None


Record = Opened | Reconfigured | Arrived | Formed | Chose | Left | Ended | Paused | Resumed
KINDS: dict[str, type[Record]] = {kind.__name__: kind for kind in get_args(Record)}
