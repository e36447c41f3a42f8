"""The paper's simulations, redrawn."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from analysis import figures
from analysis.figures import style
from analysis.figures.panels import run_figure
from analysis.measures import paper
from analysis.measures.logistic import Logistic
from analysis.measures.measure import Measures, measure
from analysis.report.blocks import Block, Chart, Note, Section
from analysis.reproduction.runner import Runner
from analysis.support.phrases import counted, percent

PAPERS_FIT = Logistic(c=7.9, d=0.41)


@dataclass(frozen=True)
class Runs:
    """Each of the paper's games, played with its parameters."""

    pairs: Measures
    fours: Measures
    pd_simultaneous: Measures
    pd_alternating: Measures

    @classmethod
    def of(cls, runner: Runner) -> Runs:
        games = paper.PAIR_GAME, paper.FOUR_GAME, "pd_simultaneous", "pd_alternating"
        return cls(*(measure(runner.play(game, runner.sizes.groups)) for game in games))


def section(runs: Runs) -> Section:
    choosing = (
        "The paper shows one run of each kind and does not say how it chose them. Each run here is the one "
        "with the median onset among the groups that came to cooperate. Dark strips are choice 1, the green "
        "band is the system optimum, and the dashed line is the onset."
    )
    blocks: list[Block] = [
        Note(choosing),
        _sample_run(runs.pairs, "run-of-two", "Two agents in the route choice game."),
        _transition(runs.pairs),
        _episodes(runs.pairs),
        _payoffs(runs.pairs),
        _sample_run(runs.fours, "run-of-four", "Four agents in the route choice game."),
        _sample_run(runs.pd_simultaneous, "pd-simultaneous", "The Prisoner's Dilemma with P21 = 100."),
        _sample_run(runs.pd_alternating, "pd-alternating", "The Prisoner's Dilemma with P21 = 500."),
    ]
    return Section("The learning model", blocks)


def _median_run(measures: Measures) -> int:
    onsets = measures.groups["onset"].dropna().sort_values(kind="stable")
    return int(onsets.index[len(onsets) // 2]) if len(onsets) else 0


def _sample_run(measures: Measures, name: str, title: str) -> Chart:
    groups, row = measures.groups, _median_run(measures)
    kind = groups["cooperation"].iloc[row]
    caption = (
        f"{title} Cooperation in this run is {kind}, as in {percent((groups['cooperation'] == kind).mean())} "
        f"of {counted(len(groups), 'simulated group')}."
    )
    return Chart.of(run_figure(measures, row), name, caption)


def _transition(pairs: Measures) -> Chart:
    figure, axes = style.panels(2, 2, height=4, sharex=True)
    row = _median_run(pairs)
    figures.changing_probability(axes[0], pairs, row).set(title="The pair above", xlabel="")
    style.legend(figures.share_of_one(axes[1], pairs, row), loc="lower right")
    axes[1].set_xlabel("")
    figures.learning_curve(axes[2], pairs, measure="changing_probability").set_title("Mean of all pairs")
    figures.learning_curve(axes[3], pairs, measure="share_one")
    caption = (
        "The chance of leaving route 1 after an optimal round, and the share of route 1, in windows of 50 "
        "rounds. In turn-taking they are 1 and 0.5. The mean includes the pairs that never cooperate."
    )
    return Chart.of(figure, "changing-probability", caption)


def _episodes(pairs: Measures) -> Chart:
    figure, (left, right) = style.panels(1, 2, height=3)
    figures.episodes_against_expected(left, pairs)
    figures.episode_distribution(right, pairs)
    for line in right.lines:
        line.set_label(str(line.get_label()).replace("Paper:", "Paper's people:"))
    episodes = np.linspace(*right.get_xlim(), 100)
    label = f"Paper's model: c = {PAPERS_FIT.c}, d = {PAPERS_FIT.d}"
    right.plot(episodes, PAPERS_FIT.at(episodes), color=style.INK, linestyle="--", linewidth=1, label=label)
    right.legend(loc="lower right")
    caption = (
        "Cooperative episodes in the pairs that came to cooperate. Left: the number required against the "
        "number that the formula for T expects. Right: its cumulative distribution, with logistic curves."
    )
    return Chart.of(figure, "episodes", caption)


def _payoffs(pairs: Measures) -> Chart:
    figure, (early, late) = style.panels(1, 2, height=2.4)
    figures.payoff_distribution(early, pairs, period="early").set_title("Rounds 1 to 50")
    figures.payoff_distribution(late, pairs, period="late").set_title("Rounds 251 to 300")
    caption = "The agents' mean payoffs, early and late. The equilibrium pays 0 and taking turns 100."
    return Chart.of(figure, "payoffs", caption)
