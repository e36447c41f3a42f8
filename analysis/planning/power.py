"""`analysis.power`."""

from __future__ import annotations

from collections.abc import Iterable
from numbers import Real

import numpy as np
import pandas as pd
from scipy import stats

from analysis.games.schedule import GameLike
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion, check_criterion
from analysis.measures.stats import Z, share
from analysis.models.base import Floats
from analysis.planning import arm_tests
from analysis.planning.design import MEASURES, Design, Pool, pools
from analysis.planning.power_table import Power
from analysis.simulation.progress import progress_bar
from analysis.support.errors import InputError, whole_number

_LADDER = (*range(4, 8), *range(8, 20, 2), *range(20, 40, 4), 40, 45, *range(50, 100, 10), 100, 125, 150, 200)
# Studies draw from a pool of groups. A pool this many times an arm's size makes its own luck negligible.
_POOL_PER_GROUP, _SMALLEST_POOL = 200, 10_000
_MOST_DECISIONS, _MOST_DRAWS = 5 * 10**9, 5 * 10**7


def power(
    first: Design | GameLike,
    second: Design | GameLike,
    *,
    measure: str = "cooperation",
    groups: int | Iterable[int] | None = None,
    rounds: int | Iterable[int] = (100, 200, 300),
    level: float = 0.05,
    target: float = 0.8,
    studies: int = 2000,
    criterion: Criterion = DEFAULT_CRITERION,
    seed: int = 0,
    progress: bool = False,
) -> Power:
    """How often a study with so many `groups` in each design, for so many `rounds`, tells the two apart.

    By default the numbers of groups rise from 4 to 200, or until the difference is all but always found.
    """
    designs = tuple(design if isinstance(design, Design) else Design(design) for design in (first, second))
    sizes, lengths = _counts("groups", _LADDER if groups is None else groups, 2), _counts("rounds", rounds, 2)
    pool_size = max(_SMALLEST_POOL, _POOL_PER_GROUP * sizes[-1])
    check_criterion(criterion)
    if measure not in MEASURES:
        raise InputError(f"{measure!r:.40} is not a measure. Choose one of {', '.join(MEASURES)}.")
    for name, value, usual in ("level", level, 0.05), ("target", target, 0.8):
        if not isinstance(value, Real) or not 0 < float(value) < 1:
            raise InputError(f"{name} must lie between 0 and 1, such as {usual}, not {value!r:.40}.")
    if measure in ("cooperation", "onset") and lengths[0] < criterion.min_rounds:
        raise InputError(
            f"It takes {criterion.min_rounds} rounds to show that cooperation persists. "
            "Plan more rounds, or compare another measure, such as efficiency."
        )
    decisions = pool_size * lengths[-1] * max(design.schedule.players for design in designs)
    if decisions > _MOST_DECISIONS or whole_number("studies", studies, 100) * sizes[-1] > _MOST_DRAWS:
        raise InputError("That would take too long to simulate. Ask for fewer groups, rounds or studies.")

    random = np.random.default_rng(whole_number("seed", seed, 0))
    with progress_bar("Simulating groups", 2 * pool_size, progress) as advance:
        both = [pools(design, measure, lengths, pool_size, criterion, random, advance) for design in designs]
    rows, arms = [], []
    for length, *pair in zip(lengths, *both, strict=True):
        arms += [
            {"design": name, "rounds": length, **_describe(pool, measure)}
            for name, pool in zip(("first", "second"), pair, strict=True)
        ]
        for size in sizes:
            rates = _rates(pair[0].values, pair[1].values, measure, size, level, studies, random)
            cost = size * sum(pool.pay.sum(axis=1).mean() for pool in pair)
            people = size * sum(design.schedule.players for design in designs)
            rows.append({"rounds": length, "groups": size, **rates, "participants": people, "cost": cost})
            if groups is None and rates["power"] > max(target, 0.995):
                break
    return Power(
        first=designs[0],
        second=designs[1],
        measure=measure,
        level=float(level),
        target=float(target),
        table=pd.DataFrame(rows),
        designs=pd.DataFrame(arms),
    )


def _counts(name: str, given: int | Iterable[int], least: int) -> list[int]:
    counts = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    if not counts:
        raise InputError(f"{name} is empty. Give at least one number.")
    return sorted({whole_number(name, count, least) for count in counts})


def _describe(pool: Pool, measure: str) -> dict[str, float]:
    known = pool.values[np.isfinite(pool.values)]
    typical = np.nan if not len(known) else np.median(known) if measure == "onset" else known.mean()
    low, high = np.quantile(pool.pay, [0.05, 0.95])
    return {"value": float(typical), "pay": float(pool.pay.mean()), "pay_low": low, "pay_high": high}


def _rates(
    first: Floats,
    second: Floats,
    measure: str,
    size: int,
    level: float,
    studies: int,
    random: np.random.Generator,
) -> dict[str, float]:
    """How often the test rejects: between the designs, and between two arms that are both the first."""
    one, other, twin = (random.choice(pool, (studies, size)) for pool in (first, second, first))
    test = arm_tests.log_rank if measure == "onset" else arm_tests.rank_sum
    found, low, high = share(int((test(one, other) < level).sum()), studies)
    # The pools' own difference is off by chance, which moves the test statistic by this much.
    slip = Z * np.sqrt(size / len(first)) * stats.norm.pdf(stats.norm.ppf(found))
    rates = {
        "power": found,
        "low": max(0.0, found - np.hypot(found - low, slip)),
        "high": min(1.0, found + np.hypot(high - found, slip)),
        "false_alarms": float((test(one, twin) < level).mean()),
    }
    if measure == "cooperation":
        rates["power_fisher"] = float((arm_tests.fisher(one, other) < level).mean())
    return rates
