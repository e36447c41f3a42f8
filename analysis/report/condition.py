"""A condition as the report speaks of it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from math import isnan
from typing import Any

import numpy as np
import pandas as pd

from analysis.data.play import Play
from analysis.figures.selection import plays_of
from analysis.games.game import Game
from analysis.measures.measure import Measures
from analysis.measures.stats import Estimate
from analysis.measures.tallies import payoff_span
from analysis.measures.treatments import averaged, by_condition, short_by_design
from analysis.reading.cells import natural_order
from analysis.support.phrases import counted, decimal, percent, places_for

MEASURE_NAMES = {
    "cooperating": "Share that cooperated",
    "onset": "Time to cooperation",
    "efficiency": "Efficiency",
    "fairness": "Fairness",
    "turn_taking": "Turn-taking",
    "mean_payoff": "Mean payoff",
    "early_payoff": "Early payoff",
    "late_payoff": "Late payoff",
    "share_one": "Share of choice 1",
    "change_rate": "Changing frequency",
    "S": "S",
    "Z": "Z",
    "episode_ratio": "Episodes / expected",
    "return_rate": "Offers returned",
    "compliance": "Compliance",
    "net_charge": "Net charge",
}
_PERCENTAGES = {"cooperating", "efficiency", "change_rate", "share_one", "compliance", "return_rate"}
_POINTS = {"mean_payoff", "early_payoff", "late_payoff", "payoff_gain", "net_charge"}


@dataclass(frozen=True)
class Condition:
    measures: Measures
    row: dict[Any, Any]  # of the treatments' table
    groups: pd.DataFrame

    @property
    def name(self) -> str:
        return str(self.row["condition"])

    @cached_property
    def noun(self) -> str:
        players = self.own(self.measures.players)
        if players["other_seat"].any():  # each is one person's view, so a pair may be there twice
            return "game"
        simulated = bool(self.row["played_by"] == "simulated")
        return "simulated " * simulated + ("pair" if self.row["players"] == 2 else "group")

    @cached_property
    def averaged(self) -> pd.DataFrame:
        return averaged(self.groups, self.measures.criterion)

    @cached_property
    def short(self) -> bool:
        """Whether its games are, as a rule, too short to show persistent cooperation."""
        return short_by_design(self.groups, self.measures.criterion)

    @property
    def joined(self) -> bool:
        """Whether some of its groups share people, and so count as one unit."""
        return bool(self.row["units"] < len(self.averaged))

    @property
    def size(self) -> str:
        players = int(self.row["players"])
        return counted(len(self.groups), self.noun) + f" of {players}" * (players > 2)

    @property
    def cooperated(self) -> int:
        return int(self.row["alternating"] + self.row["simultaneous"])

    @cached_property
    def longest(self) -> Play:
        ((play, _),) = plays_of(self.measures, [self.groups.index[int(self.groups["rounds"].argmax())]])
        return play

    @cached_property
    def games(self) -> tuple[Game, ...]:
        """The payoff tables that its longest game went through."""
        play = self.longest
        return play.schedule.games[: int(play.schedule.index(play.rounds).max()) + 1]

    @property
    def has_better_side(self) -> bool:
        """Without one, fairness is 1 by definition and says nothing."""
        return any(game.better_choice(n1) for game in self.games for n1 in game.optima)

    @property
    def splits(self) -> bool:
        """Whether an optimum puts players on both sides, so that there are turns to take."""
        return any(0 < n1 < game.players for game in self.games for n1 in game.optima)

    @property
    def cooperative_choice(self) -> int | None:
        """In a Prisoner's Dilemma, the choice that cooperates."""
        choices = {game.cooperative_choice for game in self.games}
        return choices.pop() if len(choices) == 1 else None

    @property
    def cooperative_share(self) -> Estimate:
        """The share of the cooperative choice, or of choice 1 in a game that has none."""
        value, low, high = one = self.estimate("share_one")
        return Estimate(1 - value, 1 - high, 1 - low) if self.cooperative_choice == 2 else one

    @property
    def periods(self) -> tuple[str, str]:
        """The early and the late rounds, in words."""
        lengths = self.averaged["rounds"].unique()
        span = payoff_span(int(lengths.min()))
        if len(lengths) == 1 and span > 1:
            return f"rounds 1–{span}", f"rounds {lengths[0] - span + 1:,}–{lengths[0]:,}"
        if span == payoff_span(int(lengths.max())) > 1:
            return f"the first {span} rounds", f"the last {span} rounds"
        return "the early rounds", "the late rounds"

    def own(self, table: pd.DataFrame) -> pd.DataFrame:
        """Its rows of one of the measures' tables."""
        return table[table["condition"].eq(self.groups["condition"].iloc[0])]

    def estimate(self, measure: str) -> Estimate:
        return Estimate(*(self.row[measure + ending] for ending in ("", "_low", "_high")))

    def has(self, measure: str) -> bool:
        return not isnan(self.row[measure]) and (measure != "fairness" or self.has_better_side)

    def writer(self, measure: str) -> Callable[[float], str]:
        if measure in _PERCENTAGES:
            return percent
        return self.points if measure in _POINTS else decimal

    def points(self, value: float) -> str:
        return decimal(value, self._places)

    def value(self, measure: str) -> str:
        return self.writer(measure)(self.row[measure])

    def interval(self, measure: str) -> str:
        _, low, high = self.estimate(measure)
        return "" if isnan(low) else f"{self.writer(measure)(low)} to {self.writer(measure)(high)}"

    def stated(self, measure: str, unit: str = "") -> str:
        """For a sentence: the value, with its interval in brackets."""
        return self.value(measure) + unit + (f" [{span}]" if (span := self.interval(measure)) else "")

    @cached_property
    def _places(self) -> int:
        return places_for(max(float(np.abs(game.table()).max()) for game in self.games))


def conditions_of(measures: Measures) -> list[Condition]:
    """By treatment and stage, with people before the groups that were set apart from them."""
    members, table = by_condition(measures.groups), measures.treatments
    treatment = pd.factorize(table["treatment"], use_na_sentinel=False)[0]
    stages = sorted(table["stage"].unique(), key=natural_order)
    order = np.lexsort((table["played_by"] != "people", table["stage"].map(stages.index), treatment))
    return [
        Condition(measures, row, members[row["condition"]]) for row in table.iloc[order].to_dict("records")
    ]


def main_conditions(conditions: list[Condition]) -> list[Condition]:
    """Those that people played, or all if people played none."""
    return [c for c in conditions if c.row["played_by"] == "people"] or conditions


def together(conditions: list[Condition]) -> Condition | None:
    """All treatments as one, if they share a game and stage. Groups that were set apart stay out."""
    main = main_conditions(conditions)
    if len({(c.row["game"], c.row["stage"], c.row["played_by"]) for c in main}) > 1:
        return None
    if len(main) == 1:
        return main[0]
    measures = main[0].measures
    plays = tuple(replace(play, treatment="") for play in measures.data.plays)
    pooled = conditions_of(replace(measures, data=replace(measures.data, plays=plays)))
    found = next(c for c in pooled if c.row["played_by"] == main[0].row["played_by"])
    return replace(found, row=found.row | {"condition": "all treatments"})


def largest(conditions: list[Condition], most: int) -> list[Condition]:
    """Those with the most groups, in their own order."""
    kept = {id(c) for c in sorted(conditions, key=lambda c: -len(c.groups))[:most]}
    return [condition for condition in conditions if id(condition) in kept]


def rounds_played(groups: pd.DataFrame) -> str:
    low, high = int(groups["rounds"].min()), int(groups["rounds"].max())
    return counted(high, "round") if low == high else f"{low:,} to {high:,} rounds"
