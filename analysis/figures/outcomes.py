"""Payoffs, episodes and strategy coefficients across groups, each condition in its own colour."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd
from matplotlib.ticker import MaxNLocator, PercentFormatter

from analysis.figures import style
from analysis.figures.selection import Conditions, Measured, Sample, all_play, measured, samples_of, spread
from analysis.measures import paper, stats
from analysis.measures.group_tables import RESPONDER_THRESHOLD, group_of_players
from analysis.measures.logistic import cumulative, fit_logistic
from analysis.measures.treatments import judged
from analysis.support.errors import InputError

if TYPE_CHECKING:
    from matplotlib.axes import Axes


_MOST_MARKS = 2000  # of each kind; more would only cover each other
_LIMITS = {"S": (-1.08, 1.08), "Z": (-0.04, 1.04)}


def payoff_distribution(
    ax: Axes, data: Measured, *, period: str = "late", conditions: Conditions = None
) -> Axes:
    """Players' mean payoffs in the `early` or `late` rounds. Both periods get the same bins."""
    if period not in ("early", "late"):
        raise InputError(f"period must be 'early' or 'late'; found {period!r}.")
    measures = measured(data)
    samples, owner = samples_of(measures, conditions), group_of_players(measures.groups)
    members = [measures.players[np.isin(owner, sample.rows)] for sample in samples]
    if all(players[f"{period}_payoff"].isna().all() for players in members):
        style.say_empty(ax, "No player has a payoff to show")
        return ax
    edges = _bins(stats.known(pd.concat(members)[["early_payoff", "late_payoff"]]))
    for sample, players in zip(samples, members, strict=True):
        values = stats.known(players[f"{period}_payoff"])
        shares = np.histogram(values, edges)[0] / max(1, len(values))
        if len(samples) == 1:
            ax.bar(
                edges[:-1], shares, np.diff(edges), align="edge", color=sample.colour, edgecolor="w", lw=0.5
            )
        else:
            ax.stairs(shares, edges, fill=True, color=sample.colour, alpha=0.12, linewidth=0)
            ax.stairs(shares, edges, color=sample.colour, ls=sample.line, linewidth=1.2, label=sample.label)
    if all_play(samples, paper.PAIR_GAME):
        ax.axvline(paper.PAYOFF_PEAKS[period], color=style.INK, ls=":", linewidth=1, label="Paper's peak")
    ax.set(xlabel="Mean payoff per round", ylabel="Players")
    ax.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    ax.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    ax.grid(True, axis="y")
    style.legend(ax, loc="best")
    return ax


def episode_distribution(ax: Axes, data: Measured, *, conditions: Conditions = None) -> Axes:
    """The cumulative distribution of the episodes that cooperation took, with its logistic fit."""
    samples = samples_of(measured(data), conditions)
    needed = [stats.known(_cooperating(sample)["episodes"].astype(float)) for sample in samples]
    if not any(map(len, needed)):
        return _no_episodes(ax, samples)
    with_paper = all_play(samples, paper.PAIR_GAME)
    x = np.linspace(0, max(np.concatenate(needed).max() + 1, 30 if with_paper else 4), 100)
    for sample, episodes in zip(samples, needed, strict=True):
        if len(episodes):
            ax.plot(*cumulative(episodes), sample.marker, color=sample.colour, ms=4, label=sample.label)
        if fit := fit_logistic(episodes):
            label = f"Fit: c = {fit.c:.3g}, d = {fit.d:.2g}"
            ax.plot(x, fit.at(x), color=sample.colour, linestyle=sample.line, linewidth=1, label=label)
    if with_paper:
        label = f"Paper: c = {paper.LOGISTIC.c}, d = {paper.LOGISTIC.d}"
        ax.plot(x, paper.LOGISTIC.at(x), color=style.PAPER, linestyle=":", label=label)
    style.share_axis(ax, "Cumulative share of cooperating groups")
    ax.set(xlim=(0, x[-1]), ylim=(0, 1.04), xlabel="Cooperative episodes")
    ax.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10], integer=True))
    style.legend(ax, loc="lower right")
    return ax


def episodes_against_expected(ax: Axes, data: Measured, *, conditions: Conditions = None) -> Axes:
    """For each cooperating group, its episodes against the number that chance alone would give."""
    samples = samples_of(measured(data), conditions)
    points = [_cooperating(s)[["expected_episodes", "episodes"]].dropna().to_numpy(float) for s in samples]
    if not any(map(len, points)):
        return _no_episodes(ax, samples)
    for sample, pairs in zip(samples, points, strict=True):
        _scatter(ax, pairs, sample.colour, sample.marker, sample.label)
    reach = 1.06 * max(1, np.concatenate(points).max())
    ax.plot([0, reach], [0, reach], color=style.PAPER, linewidth=0.8, zorder=1, label="As many as expected")
    limits = (-0.02 * reach, reach)
    ax.set(xlim=limits, ylim=limits, xlabel="Episodes expected by chance", ylabel="Episodes until the onset")
    for axis in ax.xaxis, ax.yaxis:
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10], integer=True))
    style.legend(ax, loc="lower right")
    return ax


def coefficients(ax: Axes, data: Measured, *, conditions: Conditions = None) -> Axes:
    """Each group's mean S and Z. Filled marks came to cooperate; open ones did not."""
    measures = measured(data)
    samples = samples_of(measures, conditions)
    _by_outcome(ax, samples, judged(measures.groups, measures.criterion)[["S", "Z"]])
    for threshold in -RESPONDER_THRESHOLD, RESPONDER_THRESHOLD:
        ax.axvline(threshold, color=style.LIGHT, linewidth=0.8, zorder=0)
    ax.set(xlim=_LIMITS["S"], ylim=_LIMITS["Z"], xlabel="Group's S", ylabel="Group's Z")
    return ax


def player_coefficients(
    ax: Axes, data: Measured, *, coefficient: str = "Z", conditions: Conditions = None
) -> Axes:
    """Each group's lowest `S` or `Z` against its highest; for a pair, its two players. Marks as above."""
    if coefficient not in _LIMITS:
        raise InputError(f"coefficient must be 'S' or 'Z'; found {coefficient!r}.")
    measures = measured(data)
    values = measures.players[coefficient].groupby(group_of_players(measures.groups))
    ends = values.agg(["max", "min"])[values.count() > 1]
    long_enough = judged(measures.groups, measures.criterion).index
    _by_outcome(ax, samples_of(measures, conditions), ends[ends.index.isin(long_enough)])
    limits = _LIMITS[coefficient]
    ax.plot(limits, limits, color=style.LIGHT, linewidth=0.8, zorder=0)
    ax.set(
        xlim=limits, ylim=limits, xlabel=f"Highest {coefficient} in the group", ylabel=f"Lowest {coefficient}"
    )
    return ax


def _by_outcome(ax: Axes, samples: Sequence[Sample], points: pd.DataFrame) -> None:
    for sample in samples:
        for cooperates, outcome in (False, "did not cooperate"), (True, "cooperated"):
            rows = sample.groups.index[sample.groups["onset"].notna() == cooperates]
            pairs = points[points.index.isin(rows)].dropna().to_numpy(float)
            colour = sample.colour if cooperates or sample.label else style.VERMILION
            label = f"{sample.label}: {outcome}" if sample.label else outcome.capitalize()
            _scatter(ax, pairs, colour, sample.marker, label, filled=cooperates)
    if not ax.lines:
        ax.text(0.5, 0.5, "No group has\nboth values", transform=ax.transAxes, ha="center", color=style.GREY)


def _scatter(
    ax: Axes, pairs: stats.Floats, colour: str, marker: str, label: str, filled: bool = True
) -> None:
    if len(pairs):
        crowded = len(pairs) > 60
        ax.plot(
            *pairs[spread(np.arange(len(pairs)), _MOST_MARKS)].T,
            marker,
            markersize=2.4 if crowded else 4.6,
            alpha=0.5 if crowded else 0.85,
            color=colour,
            markerfacecolor=colour if filled else "none",
            markeredgewidth=0 if filled else 0.5 if crowded else 0.9,
            label=label,
        )


def _cooperating(sample: Sample) -> pd.DataFrame:
    return sample.groups[sample.groups["onset"].notna()]


def _no_episodes(ax: Axes, samples: Sequence[Sample]) -> Axes:
    defined = any(sample.groups["episodes"].notna().any() for sample in samples)
    style.say_empty(ax, "No group came to cooperate" if defined else "Episodes need an optimum at N/2")
    return ax


def _bins(values: stats.Floats) -> stats.Floats:
    """Bins centred on round numbers, where payoffs such as the equilibrium's pile up."""
    low, high = (values.min(), values.max()) if np.ptp(values) > 1e-9 else (values[0] - 1, values[0] + 1)
    centres = np.asarray(MaxNLocator(20, steps=[1, 2, 2.5, 5, 10]).tick_values(low, high))
    half = (centres[1] - centres[0]) / 2
    return np.append(centres - half, centres[-1] + half)
