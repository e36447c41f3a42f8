"""The games that can be watched, each with what the models make of it."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from analysis.data.play import Play, some_groups
from analysis.figures.selection import plays_of, spread
from analysis.fitting.prediction import predict
from analysis.fitting.record import Record
from analysis.games.schedule import Schedule
from analysis.measures.choice_arrays import Board
from analysis.measures.cooperation import KINDS, Criterion, judge
from analysis.measures.endings import ENDINGS, NO_ENDING, UNANIMOUS, endings
from analysis.measures.measure import Measures
from analysis.models.base import Floats, Model
from analysis.models.blocks import MOST_PLAYERS
from analysis.report.group_section import outcome
from analysis.support.phrases import percent

MOST_SEATS = 24  # of a group that are drawn
_MOST_GROUPS, _MOST_DECISIONS = 5000, 1_200_000  # which keep the page under about 7 MB
# Groups with different payoffs go through a model one after another, so these rounds add up.
_MOST_STEPS = 10_000


@dataclass(frozen=True)
class Fitted:
    """A model with its estimates: those of a group's own condition if it has any, or else the pooled ones."""

    title: str
    model: type[Model]
    pooled: Mapping[str, float]
    by_condition: Mapping[str, Mapping[str, float]] = field(default_factory=dict)


@dataclass(frozen=True)
class Run:
    """One game from start to end. `choices` is [round, player], and `onset` is 0 without cooperation."""

    choices: NDArray[np.int8]
    onset: int
    outcome: str


@dataclass(frozen=True)
class Watched:
    """A group of the data, and for each model its chance of every choice made, and one run of its own."""

    row: int  # in the groups' table
    play: Play
    number: int  # in `play`
    run: Run
    chances: list[Floats] = field(default_factory=list)  # [round, player], missing where not scored
    model_runs: list[Run] = field(default_factory=list)


def affordable(measures: Measures, order: NDArray[np.intp]) -> NDArray[np.intp]:
    """These rows of the groups' table, or as many as a page can hold, evenly spaced."""
    sizes = (measures.groups["players"] * measures.groups["rounds"]).to_numpy()
    rows = spread(order[sizes[order] <= _MOST_DECISIONS], _MOST_GROUPS)
    while (total := sizes[rows].sum()) > _MOST_DECISIONS:
        rows = spread(rows, max(1, len(rows) * _MOST_DECISIONS // total))
    return rows


def watch(
    measures: Measures, rows: NDArray[np.intp], models: Sequence[Fitted], seed: int
) -> dict[int, Watched]:
    """By row of the groups' table."""
    parts = plays_of(measures, rows)
    watched = {
        row: Watched(row, play, number, run)
        for play, members in parts
        for number, (row, run) in enumerate(
            zip(members.tolist(), _runs(play, measures.criterion), strict=True)
        )
    }
    if not (parts := list(_within_budget(parts))):
        return watched
    record = Record([play for play, _ in parts], include_automatic=measures.include_automatic)
    seated = np.concatenate([members.repeat(play.players) for play, members in parts])
    conditions, random = measures.groups["condition"].to_numpy()[seated], np.random.default_rng(seed)
    for fitted in models:
        own = [fitted.by_condition.get(condition, fitted.pooled) for condition in conditions]
        by_seat = {name: np.array([values[name] for values in own], np.float64) for name in fitted.pooled}
        for block, of_one in zip(record.blocks, predict(fitted.model, record, by_seat), strict=True):
            chances = np.full(block.choices.shape, np.nan)
            made = np.where(block.choices[1:] == 1, of_one, 1 - of_one)
            chances[1:] = np.where(block.scored, made.clip(0, 1), np.nan)
            simulated = fitted.model.simulate(
                block.schedule,
                groups=len(block.seats),
                rounds=len(block.choices),
                seed=int(random.integers(2**63)),
                **{name: values[block.seats] for name, values in by_seat.items()},
            )
            for position, place in block.plays.items():
                play, members = parts[position]
                numbers = np.arange(place.start, place.stop)
                runs = _runs(some_groups(simulated, numbers, play.rounds), measures.criterion)
                for row, number, run in zip(members.tolist(), numbers, runs, strict=True):
                    watched[row].chances.append(chances[: play.rounds, number])
                    watched[row].model_runs.append(run)
    return watched


def _within_budget(parts: list[tuple[Play, NDArray[np.intp]]]) -> Iterator[tuple[Play, NDArray[np.intp]]]:
    steps: dict[Schedule, int] = {}
    for play, members in parts:
        longer = steps | {play.schedule: max(play.rounds, steps.get(play.schedule, 0))}
        if play.players <= MOST_PLAYERS and sum(longer.values()) <= _MOST_STEPS:
            steps = longer
            yield play, members


def _runs(play: Play, criterion: Criterion) -> Iterator[Run]:
    board = Board(play)
    (kinds, onsets), ended = judge(board, criterion), endings(board, criterion)
    for k, choices in enumerate(play.choices):
        parts = [outcome(KINDS[kinds[k]], onsets[k], play.rounds, criterion)]
        if ended.ending[k] > NO_ENDING and ended.ending[k] != UNANIMOUS:
            parts.append(
                f"ending: {ENDINGS[ended.ending[k]]}" + ", too late to count" * bool(ended.too_late[k])
            )
        parts += [f"lapsed in round {ended.lapse[k]:,}"] * bool(ended.lapse[k])
        yield Run(
            choices, int(onsets[k]), "; ".join([*parts, f"{percent(board.optimal[k].mean())} optimal rounds"])
        )
