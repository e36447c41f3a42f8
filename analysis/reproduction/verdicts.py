"""The paper's values beside those just computed. Each verdict follows from the numbers by a stated rule."""

from __future__ import annotations

from collections.abc import Iterator
from math import nan
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from analysis.measures import paper, stats
from analysis.measures.logistic import fit_logistic
from analysis.measures.stats import Estimate
from analysis.report.blocks import Block, Bullets, Heading, Section, Table, Text
from analysis.reproduction.runner import Runner, share_of, with_interval
from analysis.reproduction.simulations import PAPERS_FIT, Runs
from analysis.reproduction.theory import STAGES
from analysis.simulation.measuring import estimates
from analysis.support.phrases import MISSING, decimal
from analysis.theory.stages import replicator_dynamics

_BIN = 10  # points; the width of the bins in which a peak is sought
_RARELY, _MOSTLY, _NEARLY, _CLOSE = 0.15, 0.5, 0.8, 0.05
_LEAD = 0.05
_RULES = (
    "A number of the paper's agrees if it lies in the interval or equals ours to two decimals, is close "
    f"within {_CLOSE:.0%}, and otherwise differs. A share of its people agrees if ours lies in that share's "
    f"own interval. A peak is the centre of the fullest bin of {_BIN} points; it is only close if the "
    f"paper's is one of several bins that are {_NEARLY:.0%} as full. We "
    f"read “rarely” as under {_RARELY:.0%}, “emerges” and “prevails” as over {_MOSTLY:.0%}, and "
    "“breakdowns” as less than half the share that the paper's parameters give. “A good indicator” is a "
    f"lead in Z of over {_LEAD}."
)


class Finding(NamedTuple):
    figure: str
    paper: str
    here: Estimate
    verdict: str  # agrees, close, differs, or empty where the paper gives nothing
    places: int = 3
    remark: str = ""


def findings_of_pairs(runner: Runner, runs: Runs) -> list[Finding]:
    return [*_pairs(runs), *_z_effect(runs), *_logistic(runner, runs)]


def further_findings(runner: Runner, runs: Runs) -> list[Finding]:
    """These simulate more groups."""
    return [*_other_games(runner, runs), *_variants(runner, runs)]


def as_table(found: list[Finding]) -> pd.DataFrame:
    rows = [(f.figure, f.paper.partition("\n")[0], *f.here, f.verdict, f.remark) for f in found]
    return pd.DataFrame(rows, columns=["figure", "paper", "value", "low", "high", "verdict", "remark"])


def section(found: list[Finding]) -> Section:
    rows = [
        [f.figure, f.paper or MISSING, with_interval(f.here, f.places), f.verdict or MISSING] for f in found
    ]
    caption = "With the paper's parameters and 300 rounds, unless stated. Small print is the 95% interval."
    gaps = [(f"{f.figure}.", f.remark or _gap(f)) for f in found if f.verdict in ("close", "differs")]
    caveats = [(f"{f.figure}.", f.remark) for f in found if f.verdict == "agrees" and f.remark]
    table = Table(["Figure", "Paper", "Here", "Verdict"], rows, caption, labels=2)
    blocks: list[Block] = [table, Text(_RULES)]
    for heading, items in ("Where they differ", gaps), ("Where agreement needs care", caveats):
        if items:
            blocks += [Heading(heading), Bullets(items)]
    return Section("The paper's values beside ours", blocks)


def _gap(finding: Finding) -> str:
    return f"The paper: {finding.paper}. Here: {decimal(finding.here.value, finding.places)}."


def _holds(claim: object) -> str:
    return "agrees" if claim else "differs"


def _against(number: float, here: Estimate) -> str:
    if here.low <= number <= here.high or round(here.value, 2) == number:
        return "agrees"
    return "close" if abs(number - here.value) <= _CLOSE * abs(here.value) else "differs"


def _pairs(runs: Runs) -> Iterator[Finding]:
    groups, found = runs.pairs.groups, estimates(runs.pairs.groups)
    turns, people = found["alternating"], stats.share(paper.COOPERATING_PAIRS, paper.PAIRS)
    said = f"people: {paper.COOPERATING_PAIRS} of {paper.PAIRS}\n{people.low:.2f} to {people.high:.2f}"
    yield Finding("Pairs that take turns", said, turns, _holds(people.low <= turns.value <= people.high))
    yield Finding("Their median onset, round", "", found["median_onset"], "", 0)
    ratio = found["episode_ratio"]
    yield Finding("Their episodes over the expected episodes", "1", ratio, _against(1, ratio))

    windows = runs.pairs.windows
    settled = groups.loc[groups["onset"].le(paper.ROUNDS - 50).fillna(False), "group"]
    last = windows[(windows["last_round"] == paper.ROUNDS) & windows["group"].isin(settled)]
    for column, name, said_of in (
        ("changing_probability", "p(2 | 1, N1 = 1)", 1),
        ("share_one", "Share of route 1", 0.5),
    ):
        mean = stats.mean(last.groupby("group")[column].mean(), within=(0, 1))
        figure = f"{name} in rounds 251–300, after the onset"
        remark = "These pairs were chosen for taking turns, so this is a weak test."
        yield Finding(figure, str(said_of), mean, _against(said_of, mean), remark=remark)

    for period, rounds in ("early", "1–50"), ("late", "251–300"):
        payoffs, said_peak = runs.pairs.players[f"{period}_payoff"], paper.PAYOFF_PEAKS[period]
        bins = ((payoffs / _BIN + 0.5) // 1 * _BIN).value_counts(normalize=True)
        top = bins.index[bins >= _NEARLY * bins.iloc[0]]
        low, high, figure = float(top.min()), float(top.max()), f"Peak of the payoffs in rounds {rounds}"
        verdict = "differs" if not low <= said_peak <= high else "agrees" if low == high else "close"
        remark = f"It is a plateau from {decimal(low, 0)} to {decimal(high, 0)}, not a peak." * (low < high)
        yield Finding(figure, f"near {said_peak}", Estimate(float(bins.index[0])), verdict, 0, remark)
        yield Finding(f"Mean payoff in rounds {rounds}", "", found[f"{period}_payoff"], "", 1)


def _z_effect(runs: Runs) -> Iterator[Finding]:
    test = runs.pairs.predictors.set_index("measure").loc["Z"].to_dict()
    plain = Estimate(test["difference"], test["low"], test["high"])
    matched = Estimate(test["matched"], test["matched_low"], test["matched_high"])
    shown = matched.low > _LEAD
    remark = (
        f"The paper's model {'shows' if shown else 'does not show'} the Z effect that the paper found in "
        f"people. Over the same early rounds, a pair that begins to take turns leads the pairs still waiting "
        f"by {decimal(matched.value, 3)} in Z. Measured up to the onset, as in the paper, the lead is "
        f"{decimal(plain.value, 3)}, which includes the effect of ending the count there. These agents are "
        "all alike, so whatever sets people apart is missing from them."
    )
    figure = "Z effect: lead in Z of pairs that come to take turns"
    yield Finding(figure, "people: a good indicator", matched, _holds(shown), remark=remark)
    yield Finding("The same, with Z counted up to the onset", "", plain, "")


def _logistic(runner: Runner, runs: Runs) -> Iterator[Finding]:
    groups = runs.pairs.groups
    episodes = groups["episodes"].where(groups["onset"].notna()).to_numpy(np.float64, na_value=nan)
    random = np.random.default_rng(runner.seed)

    def refitted(pairs: int) -> stats.Floats:
        """The middle 95% of c and of d, over resamples of so many pairs."""
        fits = [fit_logistic(random.choice(episodes, pairs)) for _ in range(runner.sizes.resamples)]
        return np.asarray(np.percentile([fit for fit in fits if fit], [2.5, 97.5], axis=0).T)

    fit = fit_logistic(episodes) or (nan, nan)
    intervals, small = refitted(len(episodes)), refitted(paper.PAIRS)
    for k, (name, places) in enumerate((("c", 1), ("d", 2))):
        here, (low, high) = Estimate(fit[k], *intervals[k]), small[k]
        for source, number in ("model", PAPERS_FIT[k]), ("people", paper.LOGISTIC[k]):
            remark = (
                f"The paper has {number}, and here it is {here.value:.{places}f}. "
                + ("It does not say how many runs it fitted. " if source == "model" else "")
                + f"Samples of {paper.PAIRS} simulated pairs give {low:.{places}f} to {high:.{places}f}, so "
                f"chance in so small a sample {'could' if low <= number <= high else 'would not'} "
                "explain it."
            )
            figure = f"Logistic {name}, against the paper's {source}"
            yield Finding(figure, str(number), here, _against(number, here), places, remark)


def _other_games(runner: Runner, runs: Runs) -> Iterator[Finding]:
    fours = share_of(runs.fours.groups)
    yield Finding("Fours that take turns", "rarely", fours, _holds(0 < fours.value < _RARELY))
    later = share_of(runner.measure([paper.FOUR_GAME], runner.sizes.groups // 10, 5000)[0])
    yield Finding(
        "Fours that take turns within 5,000 rounds", "emerges", later, _holds(later.value > _MOSTLY)
    )
    for kind, measures in ("simultaneous", runs.pd_simultaneous), ("alternating", runs.pd_alternating):
        found = share_of(measures.groups, kind)
        yield Finding(
            f"pd_{kind}: pairs with {kind} cooperation", "emerges", found, _holds(found.value > _MOSTLY)
        )
    least = min(replicator_dynamics(paper.PAIR_GAME, stages).to_numpy()[-1, 0] for stages in STAGES)
    figure = "Replicator dynamics: final share of always route 1, least of 1 to 4 stages"
    yield Finding(figure, "prevails", Estimate(least), _holds(least > _MOSTLY))


def _variants(runner: Runner, runs: Runs) -> Iterator[Finding]:
    def turns(**parameters: Any) -> Estimate:
        return share_of(runner.measure([paper.PAIR_GAME], runner.sizes.groups, paper.ROUNDS, **parameters)[0])

    frozen = turns(nu1=0)
    yield Finding("Pairs that take turns with ν0 = ν1 = 0", "none", frozen, _holds(frozen.value == 0))
    usual = share_of(runs.pairs.groups).value
    variants = {"memory 1": turns(memory=1), "memory 3": turns(memory=3), "ν0 = 0.01": turns(nu0=0.01)}
    for name, found in variants.items():
        figure, verdict = f"Pairs that take turns with {name}", _holds(found.value < usual / 2)
        remark = "The paper speaks of intermittent breakdowns. Here cooperation hardly ever lasts."
        yield Finding(figure, "breakdowns", found, verdict, remark=remark * (found.value < _CLOSE))
