"""`measure`: every measure of some play, as tidy tables."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from analysis.data.play import Data, Dataset
from analysis.measures import comparisons, conditions, matches, treatments
from analysis.measures.conditions import named
from analysis.measures.cooperation import DEFAULT_CRITERION, Criterion, check_criterion
from analysis.measures.group_tables import tabulate
from analysis.measures.predictors import predictors
from analysis.measures.sensitivity import sensitivity
from analysis.measures.windows import WINDOW, tabulate_windows
from analysis.reading import as_dataset
from analysis.support.errors import InputError, whole_number
from analysis.support.phrases import counted, for_notebook


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Measures:
    """Tables that are computed when first used. docs/analysis.md defines their columns."""

    data: Dataset
    criterion: Criterion
    window: int
    include_automatic: bool

    @property
    def groups(self) -> pd.DataFrame:
        """A row for each group and stage."""
        return self._tables[0].copy(deep=False)

    @property
    def players(self) -> pd.DataFrame:
        """A row for each player and stage."""
        return self._tables[1].copy(deep=False)

    @cached_property
    def treatments(self) -> pd.DataFrame:
        """A row for each condition: shares and means, with 95% intervals over independent units."""
        return treatments.describe(self.groups, self.criterion)

    @cached_property
    def comparisons(self) -> pd.DataFrame:
        """A row for each test between two conditions of the same game."""
        return comparisons.compare(self.groups, self.players, self.criterion)

    @cached_property
    def predictors(self) -> pd.DataFrame:
        """S, Z and the changing frequency of cooperating groups against the others'."""
        return predictors(self.data.plays, self.groups, self.criterion, self.include_automatic)

    @cached_property
    def survival(self) -> pd.DataFrame:
        """The Kaplan-Meier share of each condition's groups that cooperate by each round."""
        return treatments.survival(self.groups, self.criterion)

    @cached_property
    def windows(self) -> pd.DataFrame:
        """A row for each player and consecutive window of rounds."""
        return tabulate_windows(self.data.plays, self.players, self.window, self.include_automatic)

    @cached_property
    def sensitivity(self) -> pd.DataFrame:
        """Each condition's share of cooperating groups under the criterion, and under some near to it."""
        return sensitivity(self.data.plays, self.groups, self.criterion)

    @cached_property
    def matches(self) -> pd.DataFrame:
        """A row for each condition and match, where people played several."""
        return matches.by_match(self.groups, self.criterion)

    @cached_property
    def trends(self) -> pd.DataFrame:
        """A row for each test of change from match to match."""
        return matches.trends(self.groups, self.criterion)

    @cached_property
    def cautions(self) -> tuple[str, ...]:
        """Sentences on where the design limits what the intervals and tests can show."""
        return tuple(comparisons.cautions(self.groups, self.comparisons, self.criterion))

    @cached_property
    def left_out(self) -> tuple[str, ...]:
        """Sentences that count and name whatever the reader or the measures did not use."""
        groups, notes = self.groups, list(self.data.left_out)
        for column, who in () if self.include_automatic else _AUTOMATIC:
            if total := int(groups[column].sum()):
                notes.append(
                    f"Players' statistics leave out {counted(total, 'choice')} made by {who}, "
                    f"in {named(groups[groups[column] > 0], groups)}."
                )
        if len(mixed := groups[groups["played_by"].isin(["mixed", "agents"])]):
            notes.append(
                f"Timeouts or agents made over {conditions.MOST_AUTOMATIC:.0%} of some player's choices in "
                f"{named(mixed, groups)}. Such groups are not pooled with groups of people alone."
            )
        short = groups["rounds"] < self.criterion.min_rounds
        members = treatments.by_condition(groups).items()
        usual = groups["condition"].isin(
            [name for name, rows in members if treatments.short_by_design(rows, self.criterion)]
        )
        for rows, what in (short & ~usual, "Statistics by condition"), (short & usual, "Cooperation rates"):
            if rows.any():
                notes.append(
                    f"{what} leave out {named(groups[rows], groups)}, with under {self.criterion.min_rounds} "
                    "rounds, too few to show that cooperation persists."
                )
        return tuple(notes)

    def __repr__(self) -> str:
        return f"<Measures: {counted(len(self.groups), 'group')}; tables {', '.join(TABLES)}>"

    def _repr_html_(self) -> str:
        table = (
            self.treatments.set_index("condition").T.dropna(how="all").to_html(float_format="{:.3g}".format)
        )
        return for_notebook(table)

    @cached_property
    def _tables(self) -> tuple[pd.DataFrame, pd.DataFrame]:
        return tabulate(self.data.plays, self.criterion, self.include_automatic)


TABLES = (
    *("groups", "players", "treatments", "comparisons", "predictors", "survival", "windows"),
    *("sensitivity", "matches", "trends"),
)
_AUTOMATIC = (("timeouts", "a timeout"), ("agent_choices", "an agent"))


def measure(
    data: Data,
    *,
    criterion: Criterion = DEFAULT_CRITERION,
    window: int = WINDOW,
    include_automatic: bool = False,
) -> Measures:
    """Measure a dataset, simulated play, a DataFrame or files.

    Choices by timeouts and agents stay out of people's statistics unless `include_automatic` is set.
    """
    check_criterion(criterion)
    window = whole_number("window", window, 1)
    dataset = as_dataset(data)
    if not dataset.plays or not all(play.choices.size for play in dataset.plays):
        raise InputError("There is nothing to measure: every play needs at least one group and one round.")
    return Measures(data=dataset, criterion=criterion, window=window, include_automatic=include_automatic)
