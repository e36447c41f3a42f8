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
    questions: Any = None  # the study's own, as they were when the session was made


class Reconfigured(NamedTuple):
    """A change to settings that do not affect play, such as the show-up fee."""

    at: float
    config: dict[str, Any]


class Admitted(NamedTuple):
    """A person took a seat. A number beyond the session's first size adds one."""

    at: float
    person: int


class Reached(NamedTuple):
    at: float
    person: int
    step: str  # "consented" or "passed_quiz"


class FailedQuiz(NamedTuple):
    at: float
    person: int


class Noted(NamedTuple):
    """What a person's browser has reported since the last such record."""

    at: float
    person: int
    reloads: int
    hidden_seconds: float


class Earned(NamedTuple):
    at: float
    person: int
    amount: str  # all that the session's other apps have paid them


class Arrived(NamedTuple):
    """A person begins to wait for a game."""

    at: float
    person: int
    stage: int
    match: int = 1


class Gathered(NamedTuple):
    """A matching group: its people play all their matches with one another."""

    at: float
    people: list[int]
    agents: list[str]  # they stand in for people who did not come
    hint: bool
    green: bool


class Formed(NamedTuple):
    at: float
    stage: int
    people: list[int]
    agents: list[str]  # they take the seats after the people
    rounds: int
    hint: bool
    green: bool
    by: str  # "lab" or "experimenter"
    match: int = 1


class SatOut(NamedTuple):
    """A person has no group for a match of so many rounds, because others have left."""

    at: float
    person: int
    match: int
    rounds: int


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
    cause: str  # a key of `engine.outcomes.OUTCOME_OF`
    agent: str | None = None


class Ended(NamedTuple):
    """A group's game stops before its last round."""

    at: float
    group: int
    cause: str  # "experimenter", "dropout" or "withdrew"


class Paused(NamedTuple):
    at: float
    group: int | None  # None is the whole session


class Resumed(NamedTuple):
    at: float
    group: int | None


class Held(NamedTuple):
    """The host keeps everyone at the instructions."""

    at: float


class Released(NamedTuple):
    at: float


class Said(NamedTuple):
    """A message from the host."""

    at: float
    person: int | None  # None is everyone
    text: str


class Called(NamedTuple):
    """A person asks for the host's help."""

    at: float
    person: int


class Answered(NamedTuple):
    at: float
    person: int


Personal = Admitted | Reached | FailedQuiz | Noted | Earned | Called | Answered
Hosting = Opened | Reconfigured | Paused | Resumed | Held | Released | Said
Record = Personal | Hosting | Arrived | Gathered | Formed | SatOut | Chose | Left | Ended
KINDS: dict[str, type[Record]] = {kind.__name__: kind for kind in get_args(Record)}
