"""Many groups over time, with a curve for each condition."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import numpy as np
from scipy.special import stdtrit

from analysis.figures import style
from analysis.figures.one_group import moving_width
from analysis.figures.selection import Conditions, Measured, Sample, all_play, measured, plays_of, samples_of
from analysis.measures import paper, stats, windows
from analysis.measures.choice_arrays import Board, Floats, boards, mean_of_known, ratio
from analysis.measures.measure import Measures
from analysis.measures.treatments import judged, waiting_times
from analysis.measures.units import unit_codes
from analysis.measures.windows import Windows
from analysis.support.errors import InputError
from analysis.support.phrases import listed

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_POINTS = 150
FEWEST_FOR_BAND = 4  # independent units; the interval of fewer fills the axis and hides the other curves


def _efficiency(board: Board, moving: Windows) -> Floats:
    return moving.total(board.optimal[None]) / (moving.ends - moving.starts)


def _compliance(board: Board, moving: Windows) -> Floats:
    advice = np.zeros(board.one.shape) if board.play.advice is None else board.arranged(board.play.advice)
    advised = (advice > 0) & board.counted
    return ratio(moving.total(advised & ((advice == 1) == board.one)), moving.total(advised))


_CURVES: dict[str, tuple[Callable[[Board, Windows], Floats], str]] = {
    "efficiency": (_efficiency, "Optimal rounds"),
    "changing_probability": (windows.changing_probability, "p(2 | 1, N1 optimal)"),
    "share_one": (windows.share_of_one, "Share of choice 1"),
    "compliance": (_compliance, "Choices that follow the advice"),
}


def learning_curve(
    ax: Axes, data: Measured, *, measure: str = "efficiency", conditions: Conditions = None
) -> Axes:
    """The groups' mean in a moving window, with its 95% interval where there are four units or more.

    `measure` is `efficiency`, `changing_probability`, `share_one` or `compliance`.
    """
    if measure not in _CURVES:
        raise InputError(f"measure must be one of {listed(list(_CURVES))}; found {measure!r}.")
    measures, (rate, label) = measured(data), _CURVES[measure]
    samples = samples_of(measures, conditions)
    rounds = _longest(samples)
    moving = Windows.moving(rounds, moving_width(measures.window, rounds), 1 + rounds // _MOST_POINTS)
    for sample in samples:
        mean, reach = _mean_curve(measures, sample, moving, rate)
        low, high = np.clip([mean - reach, mean + reach], 0, 1)
        ax.fill_between(moving.ends, low, high, color=sample.colour, alpha=0.16, linewidth=0)
        ax.plot(moving.ends, mean, color=sample.colour, linestyle=sample.line, label=sample.label)
    style.share_axis(ax, label)
    return style.round_axis(ax, rounds)


def time_to_cooperation(ax: Axes, data: Measured, *, conditions: Conditions = None) -> Axes:
    """The Kaplan-Meier share of groups that cooperate by each round, with its 95% interval."""
    measures = measured(data)
    samples = samples_of(measures, conditions)
    rounds = _longest(samples)
    for sample in samples:
        times, reached = waiting_times(sample.groups, measures.criterion)
        if len(times):
            curve = stats.time_to_cooperation(
                times, reached, unit_codes(judged(sample.groups, measures.criterion))
            )
            x, share, low, high = (np.concatenate([[0], values]) for values in curve)
            ax.fill_between(x, low, high, step="post", color=sample.colour, alpha=0.16, linewidth=0)
            ax.step(x, share, where="post", color=sample.colour, linestyle=sample.line, label=sample.label)
            stopped = np.unique(times[~reached])
            ax.plot(stopped, share[np.searchsorted(x, stopped)], "|", color=sample.colour, markersize=6)
    if not ax.lines:
        style.say_empty(ax, f"No group played {measures.criterion.min_rounds} rounds")
        return ax
    if all_play(samples, paper.PAIR_GAME):
        found, low_end, high_end = stats.share(paper.COOPERATING_PAIRS, paper.PAIRS)
        label = f"Paper: {paper.COOPERATING_PAIRS} of {paper.PAIRS} pairs"
        reach = [[found - low_end], [high_end - found]]
        ax.errorbar(paper.ROUNDS, found, reach, fmt="D", color=style.PAPER, linewidth=0.9, label=label)
        rounds = max(rounds, round(1.02 * paper.ROUNDS))
    style.share_axis(ax, "Groups that cooperate")
    style.legend(ax, loc="best")
    return style.round_axis(ax, rounds)


def _longest(samples: list[Sample]) -> int:
    return max(int(sample.groups["rounds"].max()) for sample in samples)


def _mean_curve(
    measures: Measures, sample: Sample, moving: Windows, rate: Callable[[Board, Windows], Floats]
) -> tuple[Floats, Floats]:
    """The mean over the groups that played each window to its end, and its interval's half-width."""
    sums = np.zeros((6, len(moving.ends)))
    for total, count in _by_unit(measures, sample, moving, rate):
        sums += np.sum([count > 0, total, count, total**2, total * count, count**2], axis=1)
    units, total, count, squares, products, square_counts = sums
    mean = ratio(total, count)
    # Of the units' totals around what the mean gives them. With one group in each, this is the usual s² / n.
    scatter = np.maximum(squares - 2 * mean * products + mean**2 * square_counts, 0)
    reach = stdtrit(units - 1, stats.UPPER_QUANTILE) * ratio(
        np.sqrt(ratio(units * scatter, units - 1)), count
    )
    return mean, np.where(units >= FEWEST_FOR_BAND, reach, np.nan)


def _by_unit(
    measures: Measures, sample: Sample, moving: Windows, rate: Callable[[Board, Windows], Floats]
) -> Iterator[Floats]:
    """The sum and the number of the groups' values as [2, unit, window], for some units at a time."""
    codes = unit_codes(sample.groups)
    joined = np.zeros((2, 0 if codes is None else codes.max() + 1, len(moving.ends)))
    for play, rows in plays_of(measures, sample.rows):
        for board in boards(play, include_automatic=measures.include_automatic):
            values = mean_of_known(rate(board, moving), axis=0)
            values[:, moving.ends > play.rounds] = np.nan
            own = np.array([np.nan_to_num(values), ~np.isnan(values)])
            if codes is None:
                yield own
            else:
                units = codes[np.searchsorted(sample.rows, rows[board.groups])]
                np.add.at(joined.swapaxes(0, 1), units, own.swapaxes(0, 1))
    yield joined
