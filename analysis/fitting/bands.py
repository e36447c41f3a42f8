"""The data beside many simulated studies of the same design."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from analysis.data.play import Play
from analysis.fitting.calibration import Fitted
from analysis.fitting.record import Record
from analysis.measures.choice_arrays import mean_of_known
from analysis.measures.cooperation import Criterion, check_criterion
from analysis.measures.summary import summarise
from analysis.models.base import Floats, Model
from analysis.models.blocks import Block
from analysis.models.rounds import Index
from analysis.support.errors import whole_number

MEASURES = {
    "cooperation": "Cooperation",
    "onset": "Median onset",
    "episodes": "Episodes",
    "efficiency": "Efficiency",
    "early_payoff": "Early payoff",
    "late_payoff": "Late payoff",
    "S": "S",
    "Z": "Z",
}
_COLUMNS = ["condition", "groups", "measure", "model", "observed", "low", "median", "high", "within"]
_COLUMNS += ["mean", "judged", "optimum", "played_by"]
_DECISIONS_AT_ONCE = 4_000_000
# A band from fewer than this share of the studies would describe only the model's rare successes.
_FEWEST_DEFINED = 0.1


def bands(record: Record, fitted: Fitted, studies: int, criterion: Criterion, seed: int) -> pd.DataFrame:
    """Groups in which agents or timeouts played a large part are left out: no model simulates those."""
    check_criterion(criterion)
    whole_number("studies", studies, 40)
    random = np.random.default_rng(whole_number("seed", seed, 0))
    groups = record.seats.drop_duplicates("group_number").set_index("group_number")
    wanted = groups["played_by"].isin(["people", "simulated"]).to_numpy()
    observed = np.concatenate([_by_group(play, criterion, record.include_automatic) for play in record.plays])
    optimum = np.repeat([_optimum(play) for play in record.plays], [play.groups for play in record.plays])
    simulated = {}
    for name, (model, by_seat) in fitted.items():
        simulated[name] = np.full((studies, *observed.shape), np.nan)
        for block in record.blocks:
            for some, numbers, values in _studies(
                record, block, model, by_seat, wanted, studies, criterion, random
            ):
                simulated[name][some, numbers] = values

    rows = []
    for condition, members in groups[wanted].groupby("condition", sort=False):
        seen = _statistics(observed[None, members.index])[0]
        draws = {name: _statistics(values[:, members.index]) for name, values in simulated.items()}
        judged = np.count_nonzero(~np.isnan(observed[members.index]), axis=0)
        kind = optimum[members.index[0]], "people" if "people" in set(members["played_by"]) else "simulated"
        for k, measure in enumerate(MEASURES):
            for name in fitted:
                low, median, high = _band(draws[name][:, k])
                within = None if np.isnan(seen[k] + low) else bool(low - 1e-9 <= seen[k] <= high + 1e-9)
                band = low, median, high, within, float(mean_of_known(draws[name][:, k], axis=0)), judged[k]
                rows.append((condition, len(members), measure, name, seen[k], *band, *kind))
    return pd.DataFrame(rows, columns=_COLUMNS).astype({"within": "boolean"})


def _studies(
    record: Record,
    block: Block,
    model: type[Model],
    by_seat: Mapping[str, Floats],
    wanted: np.ndarray,
    studies: int,
    criterion: Criterion,
    random: np.random.Generator,
) -> Iterator[tuple[slice, Index, Floats]]:
    """Some studies, some groups' numbers, and their simulated measures as [study, group, measure]."""
    numbers = record.seats["group_number"].to_numpy()[block.seats[:, 0]]
    lengths = np.concatenate([[record.plays[k].rounds] * record.plays[k].groups for k in block.plays])
    seats, lengths, numbers = (array[wanted[numbers]] for array in (block.seats, lengths, numbers))
    if not len(seats):
        return
    at_once = max(1, _DECISIONS_AT_ONCE // (seats.size * len(block.choices)))
    for first in range(0, studies, at_once):
        count = min(at_once, studies - first)
        values = {
            name: _for_each_study(by_seat[name][seats], count) for name in model.ranges([seats.shape[1]])
        }
        seed = int(random.integers(2**63))
        play = model.simulate(
            block.schedule, groups=count * len(seats), rounds=int(lengths.max()), seed=seed, **values
        )
        for rounds in np.unique(lengths):
            chosen = slice(None) if np.ptp(lengths) == 0 else np.tile(lengths == rounds, count)
            alike = Play(schedule=block.schedule, choices=play.choices[chosen, :rounds])
            measures = _by_group(alike, criterion).reshape(count, -1, len(MEASURES))
            yield slice(first, first + count), numbers[lengths == rounds], measures


def _optimum(play: Play) -> str:
    """Whether cooperating means taking turns ("split"), all making one choice ("unanimous"), or "either"."""
    kinds = {0 < n1 < play.players for game in play.schedule.games for n1 in game.optima}
    return "either" if len(kinds) > 1 else "split" if kinds.pop() else "unanimous"


def _for_each_study(values: Floats, studies: int) -> Floats | float:
    return float(values.flat[0]) if np.ptp(values) == 0 else np.tile(values, (studies, 1))


def _by_group(play: Play, criterion: Criterion, include_automatic: bool = False) -> Floats:
    """`MEASURES` as [group, measure], missing where a group has none."""
    summary = summarise(play, criterion, include_automatic=include_automatic)
    own = {
        "cooperation": np.where(play.rounds >= criterion.min_rounds, summary.cooperates, np.nan),
        "onset": np.where(summary.cooperates, summary.onset, np.nan),
        "episodes": np.where(summary.cooperates, summary.episodes, np.nan),
        "efficiency": summary.efficiency,
    }
    return np.column_stack([own[name] if name in own else summary.group_mean(name) for name in MEASURES])


def _statistics(values: Floats) -> Floats:
    """From [study, group, measure] to [study, measure]: means over groups, and the median onset."""
    statistics, onset = mean_of_known(values, axis=1), list(MEASURES).index("onset")
    some = ~np.isnan(statistics[:, onset])
    if some.any():
        statistics[some, onset] = np.nanmedian(values[some, :, onset], axis=1)
    return statistics


def _band(draws: Floats) -> Floats:
    defined = draws[~np.isnan(draws)]
    if len(defined) < _FEWEST_DEFINED * len(draws):
        return np.full(3, np.nan)
    # These are the quantiles at which a new study falls outside 5% of the time.
    return np.asarray(np.quantile(defined, [0.025, 0.5, 0.975], method="weibull"))
