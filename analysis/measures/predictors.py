"""Whether groups that came to cooperate had responded differently before.

The paper's S and Z run up to the onset, and so take in the very steps that make a group cooperate. Compared
as they are, they differ even among identical agents. Here a group that begins to cooperate is set against
the groups that were still waiting in that round, all measured over the same early steps. That is the score
test of Cox's model, with a covariate that lags.
"""

from __future__ import annotations

from collections.abc import Sequence
from math import nan, sqrt

import numpy as np
import pandas as pd
from scipy.special import stdtr

from analysis.data.play import Play
from analysis.measures import stats
from analysis.measures.choice_arrays import Board, Counts, Floats, boards, mean_of_known, ratio
from analysis.measures.cooperation import Criterion
from analysis.measures.significance import holm
from analysis.measures.treatments import by_condition, judged, waiting_times
from analysis.measures.units import Sample, compare_means, unit_codes
from analysis.measures.windows import Windows

PREDICTORS = ("S", "Z", "change_rate")
_FEWEST_ONSETS = 3
_COLUMNS = [
    *("condition", "measure", "cooperating", "others", "mean_cooperating", "mean_others"),
    *("difference", "low", "high", "p", "p_holm", "onsets", "matched", "matched_low", "matched_high"),
]


def predictors(
    plays: Sequence[Play], groups: pd.DataFrame, criterion: Criterion, include_automatic: bool
) -> pd.DataFrame:
    cuts = np.unique(early_steps(groups["onset"].dropna().to_numpy(np.int64), criterion))
    early = np.concatenate(
        [
            _so_far(board, cuts)
            for play in plays
            for board in boards(play, include_automatic=include_automatic)
        ],
        axis=1,
    )
    rows = []
    for name, members in by_condition(judged(groups, criterion)).items():
        cooperates = members["onset"].notna()
        tests = [_matched(members, values[members.index], cuts, criterion) for values in early]
        # The findings speak of S and Z alone.
        corrected = [*holm([p for *_, p in tests[:2]]), nan]
        for measure, (onsets, matched, p), p_holm in zip(PREDICTORS, tests, corrected, strict=True):
            yes, no = (Sample.of(members[s], members.loc[s, measure]) for s in (cooperates, ~cooperates))
            plain = yes.groups, no.groups, yes.value, no.value, *compare_means(no, yes).gap
            rows.append((name, measure, *plain, p, p_holm, onsets, *matched))
    return pd.DataFrame(rows, columns=_COLUMNS)


def early_steps(onset: Counts, criterion: Criterion) -> Counts:
    """How many first steps are compared at an onset: half of them, and none of its run-up."""
    return np.maximum(0, np.minimum(onset // 2, onset - criterion.min_rounds // 2))


def _so_far(board: Board, cuts: Counts) -> Floats:
    """The groups' `PREDICTORS` over their first steps, indexed [measure, group, cut]."""
    windows, steps = Windows(np.zeros_like(cuts), cuts), slice(cuts.max(initial=0))
    counted, changed = board.counted_steps[..., steps], board.changed[..., steps]
    after = [counted & (board.sign[..., :-1][..., steps] == sign) for sign in (-1, 0, 1)]
    cases, changes = (np.stack([windows.total(case & also) for case in after]) for also in (True, changed))
    loss, zero, gain = ratio(changes, cases)
    return mean_of_known(np.stack([loss - gain, zero, ratio(changes.sum(axis=0), cases.sum(axis=0))]), axis=1)


def _matched(
    rows: pd.DataFrame, early: Floats, cuts: Counts, criterion: Criterion
) -> tuple[int, stats.Estimate, float]:
    """The onsets that could be compared, their groups' mean lead over those still waiting, and its p."""
    waits, reached = waiting_times(rows, criterion)
    scores, variance, weight, onsets = np.zeros(len(rows)), 0.0, 0.0, 0
    for onset in np.unique(waits[reached]).astype(np.int64):
        values = early[:, np.searchsorted(cuts, early_steps(onset, criterion))]
        waiting = np.flatnonzero((waits >= onset) & ~np.isnan(values))
        begins = reached[waiting] & (waits[waiting] == onset)
        if begins.any() and not begins.all():
            lead, surprise = values[waiting] - values[waiting].mean(), begins - begins.mean()
            scores[waiting] += lead * surprise
            variance += (lead**2).sum() * (surprise**2).sum() / (len(waiting) - 1)
            weight += (surprise**2).sum()
            onsets += int(begins.sum())
    freedom = onsets - 1
    if (units := unit_codes(rows)) is not None:
        by_unit = np.bincount(units, scores)
        freedom = min(freedom, len(by_unit) - 1)
        variance = max(variance, len(by_unit) * by_unit.var(ddof=1)) if freedom > 0 else nan
    gap = float(ratio(scores.sum(), weight))
    if onsets < _FEWEST_ONSETS or not variance > 1e-12:
        return onsets, stats.Estimate(gap), nan
    error = sqrt(variance) / weight
    return onsets, stats.student(gap, error, freedom), float(2 * stdtr(freedom, -abs(gap) / error))
