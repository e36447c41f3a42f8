"""The paper's empirical figures for the conditions of one game."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import TYPE_CHECKING

import pandas as pd

from analysis import figures
from analysis.figures import style
from analysis.figures.all_groups import by_onset
from analysis.figures.one_group import moving_width
from analysis.figures.over_time import FEWEST_FOR_BAND
from analysis.figures.panels import run_figure
from analysis.measures import paper
from analysis.measures.logistic import FEWEST_GROUPS
from analysis.measures.treatments import judged
from analysis.report import sentences
from analysis.report.blocks import Block, Bullets, Chart, Heading, Later, Section, Text
from analysis.report.condition import Condition, largest
from analysis.report.group_section import run_key
from analysis.report.method_sentences import unit_noun
from analysis.support.phrases import counted, listed

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_GAMES = 4  # that get a section of figures
_MOST_DRAWN = 4  # conditions in one figure


def game_sections(conditions: list[Condition], *, pdf: bool) -> list[Section]:
    games: dict[str, list[Condition]] = {}
    for condition in conditions:
        games.setdefault(condition.row["game"], []).append(condition)
    by_size = sorted(games, key=lambda game: -sum(len(c.groups) for c in games[game]))
    sections, alone = [], len(games) == 1
    for number, name in enumerate((game for game in games if game in by_size[:_MOST_GAMES]), 1):
        game = _Game(games[name], "" if alone else f"-{number}", pdf)
        title = (
            f"Game {number}: {style.one_line(name.partition(':')[0].replace('changing', 'changing payoffs'))}"
        )
        summary = "The paper's figures, drawn from " + ("these data" if alone else listed(game.names, 2))
        blocks = [*game.opening(), *map(Later, game.parts())]
        sections.append(Section("How play developed" if alone else title, blocks, summary))
    if rest := by_size[_MOST_GAMES:]:
        text = Text(f"These games have tables but no figures of their own: {listed(rest)}.")
        sections.append(Section("Other games", [text], f"{len(rest):,} more, without figures"))
    return sections


class _Game:
    """`suffix` ends the figures' file names."""

    def __init__(self, conditions: list[Condition], suffix: str, pdf: bool) -> None:
        self.all, self.drawn = conditions, largest(conditions, _MOST_DRAWN)
        self.suffix, self.pdf = suffix, pdf
        self.measures, self.names = conditions[0].measures, [c.name for c in self.drawn]
        self.groups = pd.concat([c.averaged for c in self.drawn])
        self.simulated = " Simulated data." * all(c.row["played_by"] == "simulated" for c in self.drawn)

    def opening(self) -> list[Block]:
        if len(self.drawn) < len(self.all):
            return [Text(f"The figures show the {len(self.drawn)} largest of {len(self.all):,} conditions.")]
        if len(self.drawn) < len(self.measures.treatments):
            return [Text(f"{'Conditions' if len(self.names) > 1 else 'Condition'}: {'; '.join(self.names)}.")]
        return []

    def parts(self) -> list[Callable[[], Iterator[Block]]]:
        long_enough = judged(self.groups, self.measures.criterion)
        wanted = [
            (self._example, True),
            (self._course, len(self.groups) > 1),
            (self._payoffs, self.groups["late_payoff"].notna().any()),
            (self._episodes, True),
            (self._coefficients, long_enough[["S", "Z"]].notna().any(axis=None)),
            (self._guidance, self.groups["compliance"].notna().any()),
        ]
        return [part for part, has_cases in wanted if has_cases]

    def _example(self) -> Iterator[Block]:
        cooperating = self.groups[self.groups["onset"].notna()]
        ranked = by_onset(cooperating if len(cooperating) else self.groups)
        row = int(ranked[len(ranked) // 2])
        group = self.groups.loc[row].to_dict()
        name = f"Group {group['group']}" + f" ({group['condition']})" * (len(self.drawn) > 1)
        why = f", the middle one by {'onset' if len(cooperating) else 'efficiency'}" * (len(ranked) > 1)
        onset = f" The dashed line is the onset, round {group['onset']:,}." if len(cooperating) else ""
        yield Heading("One group in detail")
        caption = f"{name}{why}. {run_key(self.groups.loc[[row]])}{onset}"
        yield self._chart(run_figure(self.measures, row), "example-run", caption)
        figure, (left, right) = style.panels(1, 2, height=2.1)
        figures.changing_probability(left, self.measures, row)
        figures.share_of_one(right, self.measures, row)
        style.legend_above(figure, right)
        width = counted(moving_width(self.measures.window, group["rounds"]), "round")
        caption = (
            f"The same group, in a moving window of {width}. Left: the chance of changing to 2 after an "
            "optimal round on choice 1, with gaps where that never arose. Right: each player's share of "
            "choice 1."
        )
        yield self._chart(figure, "example-rates", caption)

    def _course(self) -> Iterator[Block]:
        yield Heading("All groups over time")
        figure, (first, *curves) = style.panels(2, 2, height=4.3)
        figures.time_to_cooperation(first, self.measures, conditions=self.names).set_title(
            "Time to cooperation"
        )
        titles = {
            "efficiency": "Efficiency",
            "changing_probability": "Changing probability",
            "share_one": "Choice 1",
        }
        for ax, (measure, title) in zip(curves, titles.items(), strict=True):
            figures.learning_curve(ax, self.measures, measure=measure, conditions=self.names).set_title(title)
        if not first.get_legend():
            style.legend(curves[0], loc="best")
        width = counted(moving_width(self.measures.window, int(self.groups["rounds"].max())), "round")
        caption = (
            "The course of play, with 95% intervals. Time to cooperation is the Kaplan-Meier "
            "estimate; a tick marks where groups without an onset could no longer have shown one. The "
            f"other panels use a moving window of {width} and the groups that were still playing; fewer "
            f"than {FEWEST_FOR_BAND} {unit_noun(self.drawn)}s get no interval."
        )
        yield self._chart(figure, "over-time", caption)

    def _payoffs(self) -> Iterator[Block]:
        yield Heading("Early and late payoffs")
        yield from self._told(sentences.payoffs)
        periods = {c.periods for c in self.drawn}
        titles = periods.pop() if len(periods) == 1 else ("the early rounds", "the late rounds")
        figure, axes = style.panels(1, 2, height=2.3, sharex=True, sharey=True)
        for ax, period, title in zip(axes, ("early", "late"), titles, strict=True):
            figures.payoff_distribution(ax, self.measures, period=period, conditions=self.names)
            ax.set_title(title.capitalize())
        axes[1].set_ylabel("")
        style.legend_above(figure, axes[0])
        caption = "The distribution of players' mean payoffs, early and late."
        if self.drawn[0].row["game"] == paper.PAIR_GAME:
            caption += " The paper's peaks are those of rounds 1–50 and 251–300."
        yield self._chart(figure, "payoffs", caption)

    def _episodes(self) -> Iterator[Block]:
        yield Heading("Cooperative episodes")
        if self.groups["episodes"].isna().all():
            yield Text(
                "Episodes are defined only where the optimum splits a group in half. Here it does not."
            )
        elif self.groups["onset"].isna().all():
            yield Text("No group came to cooperate, so there is no number of episodes that it took.")
        else:
            yield from self._told(sentences.episodes)
            figure, (left, right) = style.panels(1, 2, height=2.7)
            figures.episode_distribution(left, self.measures, conditions=self.names)
            figures.episodes_against_expected(right, self.measures, conditions=self.names)
            unfitted = [c.name for c in self.drawn if c.cooperated and not c.has("logistic_c")]
            caption = (
                "Episodes until the onset, in the groups that cooperated. Left: their cumulative "
                "distribution, and the least-squares fit of F(n) = 1 / (1 + c·exp(−d·n)). Right: against "
                "the number expected from the players' changing frequencies."
            )
            where = f" in {listed(unfitted)}" * (len(self.drawn) > 1)
            caption += (
                f" There is no fit{where}: it takes {FEWEST_GROUPS} groups, with different values."
                * bool(unfitted)
            )
            yield self._chart(figure, "episodes", caption)

    def _coefficients(self) -> Iterator[Block]:
        yield Heading("Responses to payoffs, and the outcome")
        yield from self._told(sentences.predictors)
        figure, axes = style.panels(1, 3, height=2.6)
        figures.coefficients(axes[0], self.measures, conditions=self.names).set_title("Groups")
        for ax, name in zip(axes[1:], "SZ", strict=True):
            figures.player_coefficients(ax, self.measures, coefficient=name, conditions=self.names)
            ax.set_title(f"Players' {name}")
        style.legend_above(figure, *axes)
        missing = int(self.groups[["S", "Z"]].isna().any(axis=1).sum())
        caption = (
            "S and Z before the onset, one mark for each group. Players with S above 0.25 are direct "
            "responders, and those below −0.25 contrarian. A coefficient is missing for a player who never "
            "met the payoffs that it needs"
            + f"; {counted(missing, 'group')} on the left cannot be shown" * bool(missing)
            + "."
        )
        yield self._chart(figure, "coefficients", caption)

    def _guidance(self) -> Iterator[Block]:
        yield Heading("Guidance")
        yield from self._told(sentences.guidance)
        figure, (ax,) = style.panels(height=2.2, width=4.8)
        figures.learning_curve(ax, self.measures, measure="compliance", conditions=self.names)
        style.legend(ax, loc="best")
        caption = (
            "Compliance in a moving window, with its 95% interval. The advice rotates, so groups that "
            "follow it take turns without having to discover how."
        )
        yield self._chart(figure, "compliance", caption)

    def _told(self, finding: Callable[[Condition], str]) -> Iterator[Block]:
        """The report's opening has these sentences already if there is only one condition."""
        told = [(f"{c.name}:", text) for c in self.drawn if (text := finding(c))]
        if told and len(self.measures.treatments) > 1:
            yield Bullets(told) if len(self.drawn) > 1 else Text(told[0][1])

    def _chart(self, figure: Figure, name: str, caption: str) -> Chart:
        return Chart.of(figure, name + self.suffix, caption + self.simulated, pdf=self.pdf)
