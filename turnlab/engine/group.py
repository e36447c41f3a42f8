"""One group's game: its seats, the finished rounds, and the choices of the open one."""

from __future__ import annotations

from dataclasses import dataclass, field
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from analysis.games import Game
from analysis.guidance import Guidance
from analysis.schedule import Schedule
from turnlab.design import PRACTICE
from turnlab.records import Chose

if TYPE_CHECKING:
    from turnlab.engine.agents import LearnerMemory

_NO_CHARGE = Fraction()


@dataclass(slots=True, eq=False)
class Person:
    number: int
    points: Fraction
    groups: dict[int, Group] = field(default_factory=dict)  # by stage
    arrived: dict[int, float] = field(default_factory=dict)  # by stage
    left: str = ""  # the cause, once they play no more
    # Not stored: browsers say it again after a restart.
    present: bool = False
    page: int = 0  # the stage whose play page they opened last

    @property
    def playing(self) -> Group | None:
        return None if self.left else next((group for group in self.groups.values() if not group.over), None)


@dataclass(slots=True, eq=False)
class Seat:
    person: Person | None
    agent: str | None = None
    misses: int = 0  # deadlines missed in a row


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
    number: int  # within its stage, from 1
    seats: list[Seat]
    schedule: Schedule
    guidance: dict[Game, Guidance]
    rounds: int
    hint: bool
    green: bool
    opened_at: float  # when the open round's clock started
    history: list[tuple[Chose, ...]] = field(default_factory=list)
    pending: dict[int, Chose] = field(default_factory=dict)
    choices: bytearray = field(default_factory=bytearray)  # the history's choices, round after round
    ended: str = ""  # the cause, if it stopped early
    paused: bool = False
    learners: LearnerMemory | None = None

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

    def add(self, chose: Chose) -> None:
        """The last choice closes the round and pays it."""
        seat = self.seats[chose.seat]
        seat.misses = seat.misses + 1 if chose.by == "timeout" else 0
        self.pending[chose.seat] = chose
        if len(self.pending) < len(self.seats):
            return
        closed = tuple(self.pending.pop(index) for index in range(len(self.seats)))
        self.history.append(closed)
        self.choices.extend(each.choice for each in closed)
        self.opened_at = chose.at
        for seat, each in zip(self.seats, closed, strict=True):
            if seat.person and each.by != "agent" and self.stage != PRACTICE:
                result = self.result(chose.round, each.seat)
                seat.person.points += result.payoff - result.charge if result.charge else result.payoff
