"""`analyze`: from data to a folder with the report, its tables and its figures."""

from __future__ import annotations

import os
from collections.abc import Iterator

from analysis import figures
from analysis.errors import whole_number
from analysis.figures import style
from analysis.figures.all_groups import MOST_NAMED, MOST_ROWS
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion
from analysis.measures.results import Measures, measure
from analysis.measures.windows import WINDOW
from analysis.play import Data
from analysis.report import findings, outputs, tables
from analysis.report.condition import Condition, conditions_of, rounds_played, together
from analysis.report.game_section import game_section
from analysis.report.group_section import group_section, transfer_blocks
from analysis.report.methods_section import first_of, methods_section
from analysis.report.model_section import ModelSection, model_section
from analysis.report.page import Block, Bullets, Chart, Note, Section, Text, write_page
from analysis.report.paper_tables import beside_paper
from analysis.saving import make_folder
from analysis.wording import counted, listed

_MOST_GAMES = 4  # that get a section of figures
_MOST_PROMINENT = 3  # warnings, or notes of what was left out, on the first page


def analyze(
    data: Data,
    out: str | os.PathLike[str],
    *,
    criterion: Criterion = DEFAULT_CRITERION,
    window: int = WINDOW,
    include_automatic: bool = False,
    draw_groups: int = 48,
    seed: int = 0,
) -> Measures:
    """Write report.html, summary.json, the tables as CSV and the figures as vector files into `out`.

    Takes what `measure` takes, and returns the same. At most `draw_groups` groups get a figure of their own.
    `seed` decides the simulated runs; the same data and seed give the same files.
    """
    draw_groups, seed = whole_number("draw_groups", draw_groups, 0), whole_number("seed", seed, 0)
    measures = measure(data, criterion=criterion, window=window, include_automatic=include_automatic)
    folder = make_folder(out)

    conditions = conditions_of(measures)
    whole = together(conditions)
    with style.styled():
        models = _models(measures, seed)
        found = findings.findings(conditions, whole)
        if any(c.row["judged"] for c in conditions):  # a few rounds rank the models by luck
            found += models.findings
        sections = [
            Section("Findings", list(_opening(measures, whole, found))),
            Section("Overview", list(_overview(conditions, whole))),
            *_games(conditions),
            Section("Transfer", list(transfer_blocks(measures))),
            Section("The learning model", models.blocks),
            group_section(conditions, draw_groups, seed),
            methods_section(conditions, seed),
        ]
    charts = [block for section in sections for block in section.blocks if isinstance(block, Chart)]

    outputs.remove_old_figures(folder)
    outputs.write_tables(measures, folder)
    outputs.write_summary(
        measures,
        folder,
        seed=seed,
        findings=[" ".join(finding) for finding in found],
        models=models.summary,
        overall=whole and whole.row,
        figures=[f"{chart.name}.{ending}" for chart in charts for ending in chart.files],
    )
    title, subtitle = _titles(conditions)
    write_page(folder / outputs.REPORT, [s for s in sections if s.blocks], title=title, subtitle=subtitle)
    return measures


def _models(measures: Measures, seed: int) -> ModelSection:
    try:
        return model_section(
            measures.data,
            include_automatic=measures.include_automatic,
            criterion=measures.criterion,
            seed=seed,
        )
    except (ValueError, ArithmeticError) as error:  # InputError too; the measures stand without a model
        return ModelSection(blocks=[Text(f"No model was fitted. {error}")], findings=[], summary={})


def _titles(conditions: list[Condition]) -> tuple[str, str]:
    measures = conditions[0].measures
    groups = measures.groups
    nouns = {c.noun for c in conditions}
    simulated = all(c.row["played_by"] == "simulated" for c in conditions)
    noun = nouns.pop() if len(nouns) == 1 else "simulated " * simulated + "group"
    stages = groups["stage"].nunique()
    # A group that plays on in the next stage is still one group.
    number = len(groups.drop_duplicates(["session", "group"])) if stages > 1 else len(groups)
    games = groups["game"].unique().tolist()
    facts = [
        f"Game {games[0]}" if len(games) == 1 else counted(len(games), "game"),
        f"{listed(sorted(groups['players'].unique()))} players a group",
        f"{stages} stages of {rounds_played(groups)}" if stages > 1 else rounds_played(groups),
        listed(measures.data.sources, 2),
    ]
    return f"How {counted(number, noun)} played", " · ".join(filter(None, facts))


def _opening(measures: Measures, whole: Condition | None, found: list[findings.Finding]) -> Iterator[Block]:
    simulated = int((measures.groups["played_by"] == "simulated").sum())
    if simulated == len(measures.groups):
        yield Note("These data are simulated. Programs made the choices, not people.")
    elif simulated:
        yield Note(
            f"Simulated data: {simulated:,} of the {len(measures.groups):,} groups, kept apart throughout."
        )
    if (measures.groups["played_by"] == "agents").all():
        yield Note(
            "No person made any of these choices. --include-automatic measures the players all the same."
        )
    elif measures.groups["played_by"].isin(["mixed", "agents"]).all():
        yield Note(
            "Agents or timeouts played a part in every group. Cooperation, efficiency, fairness and "
            "episodes describe people and machines together; the other measures describe only the people."
        )
    for warning in first_of(measures.data.warnings, _MOST_PROMINENT):
        yield Note(warning)
    if whole:
        yield findings.tiles(whole)
    left_out = " ".join(first_of(measures.left_out, _MOST_PROMINENT))
    yield Bullets([*found, *[("Left out.", left_out)] * bool(left_out)])
    brackets = "Square brackets hold 95% intervals, with the group as the unit. " * (len(measures.groups) > 1)
    yield Text(f"{brackets}“The paper” is Helbing, Schönhof, Stark & Hołyst (2005).")


def _overview(conditions: list[Condition], whole: Condition | None) -> Iterator[Block]:
    measures = conditions[0].measures
    number = len(measures.groups)
    figure, (ax,) = style.panels(
        height=0.75 + number * min(0.2, 0.1 + 0.5 / number) if number <= MOST_NAMED else 4.4
    )
    figures.overview(ax, measures, conditions=[c.name for c in conditions])
    caption = "Every round of every group, from the earliest onset to the latest, then by efficiency."
    if number > MOST_ROWS:
        caption = f"Every round of {MOST_ROWS:,} groups, evenly spaced by onset among all {number:,}."
    simulated = " Simulated data." * all(play.simulated for play in measures.data.plays)
    yield Chart.of(figure, "overview", caption + simulated)
    yield from tables.estimates(conditions, whole)
    yield from tables.comparisons(conditions)
    yield from beside_paper(conditions)


def _games(conditions: list[Condition]) -> Iterator[Section]:
    games: dict[str, list[Condition]] = {}
    for condition in conditions:
        games.setdefault(condition.row["game"], []).append(condition)
    by_size = sorted(games, key=lambda game: -sum(len(c.groups) for c in games[game]))
    for number, game in enumerate((game for game in games if game in by_size[:_MOST_GAMES]), 1):
        alone = len(games) == 1
        title = f"Game {number}: {game.partition(':')[0].replace('changing', 'changing payoffs')}"
        yield game_section(
            games[game], "How play developed" if alone else title, "" if alone else f"-{number}"
        )
    if rest := by_size[_MOST_GAMES:]:
        yield Section(
            "Other games", [Text(f"These games have tables but no figures of their own: {listed(rest)}.")]
        )
