"""People and the groups that they play in: seats, finished rounds, and the choices of the open round."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple

from analysis.games.game import Game
from analysis.games.guidance import Guidance
from analysis.games.schedule import Schedule
from turnlab.design import PRACTICE
from turnlab.records import Chose

STEPS = ("", "arrived", "consented", "passed_quiz", "matched")
_NO_CHARGE = Fraction()
_IN_VIEW_SECONDS = 10


@dataclass(slots=True, eq=False)
class Person:
    number: int
    points: Fraction
    games: list[Group] = field(default_factory=list)  # in order, the practice included
    groups: dict[int, Group] = field(default_factory=dict)  # the latest of each stage
    arrived: dict[int, float] = field(default_factory=dict)  # when their latest wait for each stage began
    waiting: int = 0  # the stage for which they wait now
    matching_group: MatchingGroup | None = None
    match: int = 0  # the latest that they have begun or sat out
    left: str = ""  # the cause, once they play no more
    stand_in: str | None = None  # the agent that took their place
    reached: str = ""  # one of STEPS
    quiz_errors: int = 0
    reloads: int = 0
    hidden_seconds: float = 0.0
    waited: float = 0.0  # seconds, in the waits that are over
    paid_wait: float = 0.0  # the part of them that is paid
    lost: dict[int, Fraction] = field(default_factory=dict)  # by match: points that make up for lost rounds
    other: Decimal = Decimal()  # money from the session's other apps
    calling: float | None = None  # when they asked for help
    since: float = 0.0  # when their own timer started
    # Not stored: browsers say it again after a restart.
    present: bool = False
    page: int = 0  # the stage whose play page they opened last
    heard: float = -math.inf  # when that page last spoke
    pinged: bool = False  # it owes an answer
    check: ReadyCheck | None = None
    asked: float = 0.0  # when that check began, or the ping was sent
    returned: bool = False  # to the lobby, from a check that others failed

    @property
    def playing(self) -> Group | None:
        return self.games[-1] if self.games and not (self.left or self.games[-1].over) else None

    @property
    def last_game(self) -> Group | None:
        """The practice does not count."""
        return self.games[-1] if self.games and self.games[-1].stage != PRACTICE else None

    @property
    def sat_out(self) -> bool:
        """Whether they had no group in their latest match."""
        return self.match > (self.last_game.match if self.last_game else 0)

    @property
    def admitted(self) -> bool:
        return bool(self.reached)

    def is_in_view(self, now: float) -> bool:
        """Whether their play page speaks as often as one does that is on the screen."""
        return now - self.heard < _IN_VIEW_SECONDS

    def has_reached(self, step: str) -> bool:
        return STEPS.index(self.reached) >= STEPS.index(step)


@dataclass(slots=True, eq=False)
class ReadyCheck:
    """People who will start together once each has said that they are ready."""

    people: list[Person]
    missing: set[Person]


@dataclass(slots=True, eq=False)
class MatchingGroup:
    number: int  # from 1
    people: list[Person]
    agents: list[str]  # they stand in for people who did not come
    hint: bool
    green: bool


@dataclass(slots=True, eq=False)
class Seat:
    person: Person | None
    agent: str | None = None
    misses: int = 0  # deadlines missed in a row
    points_before: Fraction = Fraction()  # the person's, when the game began

    @classmethod
    def taken_by(cls, person: Person) -> Seat:
        """Misses carry over to the next match, or someone who has gone could outlast any short ones."""
        last = person.last_game if person.matching_group else None
        return cls(person, None, last.seats[last.seat_of(person)].misses if last else 0, person.points)


class Result(NamedTuple):
    choice: int
    n1: int
    payoff: Fraction
    advice: int | None
    charge: Fraction


@dataclass(slots=True, eq=False, weakref_slot=True)
class Group:
    index: int
    stage: int
    number: int  # within its stage, from 1, through all matches
    seats: list[Seat]
    schedule: Schedule
    guidance: dict[Game, Guidance]
    rounds: int
    hint: bool
    green: bool
    opened_at: float  # when the open round's clock started
    match: int = 1
    matching_group: MatchingGroup | None = None
    history: list[tuple[Chose, ...]] = field(default_factory=list)
    pending: dict[int, Chose] = field(default_factory=dict)
    choices: bytearray = field(default_factory=bytearray)  # the history's choices, round after round
    ended: str = ""  # the cause, if it stopped early
    paused: bool = False
    memory: dict[str, Any] = field(default_factory=dict)  # what each kind of agent has worked out so far

    @property
    def round(self) -> int:
        """The open round."""
        return len(self.history) + 1

    @property
    def over(self) -> bool:
        return bool(self.ended) or len(self.history) >= self.rounds

    @property
    def status(self) -> str:
        return "ended" if self.ended else "complete" if self.over else "playing"

    @property
    def people(self) -> list[Person]:
        """Those who still hold their seat."""
        return [seat.person for seat in self.seats if seat.person and not seat.person.left]

    def seat_of(self, person: Person) -> int:
        return next(index for index, seat in enumerate(self.seats) if seat.person is person)

    def undecided(self) -> list[int]:
        """The seats of the people whom the open round waits for."""
        return [
            index for index, seat in enumerate(self.seats) if not seat.agent and index not in self.pending
        ]

    def choices_in(self, round: int) -> bytearray:
        size = len(self.seats)
        return self.choices[(round - 1) * size : round * size]

    def advice(self, round: int, seat: int) -> int | None:
        return self.guidance[self.schedule.game_at(round)].advice(round, seat) if self.guidance else None

    def result(self, round: int, seat: int) -> Result:
        game, choices = self.schedule.game_at(round), self.choices_in(round)
        choice, n1, advice = choices[seat], choices.count(1), self.advice(round, seat)
        charge = self.guidance[game].charge(advice, choice) if advice else _NO_CHARGE
        return Result(choice, n1, game.payoff(choice, n1), advice, charge)

    def add(self, chose: Chose) -> bool:
        """The last choice closes the round and pays it. Returns whether this was it."""
        seat = self.seats[chose.seat]
        seat.misses = seat.misses + 1 if chose.by == "timeout" else 0
        self.pending[chose.seat] = chose
        if len(self.pending) < len(self.seats):
            return False
        closed = tuple([self.pending.pop(index) for index in range(len(self.seats))])
        choices = [each.choice for each in closed]
        self.history.append(closed)
        self.choices.extend(choices)
        self.opened_at = chose.at
        game, n1 = self.schedule.game_at(chose.round), choices.count(1)
        for seat, each in zip(self.seats, closed, strict=True):
            if seat.person and each.by != "agent" and self.stage != PRACTICE:
                seat.person.points += game.payoff(each.choice, n1)
                if self.guidance:
                    seat.person.points -= self.result(chose.round, each.seat).charge
        return True
