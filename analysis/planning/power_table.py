"""What `analysis.power` returns."""

from __future__ import annotations

from dataclasses import dataclass
from math import floor
from typing import TYPE_CHECKING, Any

import pandas as pd

from analysis.output.display import Readable
from analysis.output.saving import strict
from analysis.planning.design import Design
from analysis.support.phrases import decimal, percent, places_for

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_TESTS = {"cooperation": "chi-squared test", "onset": "log-rank test"}
_MOST_ROWS = 24


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Power(Readable):
    """`table` has a row for each number of rounds and groups; `designs`, for each design and length."""

    first: Design
    second: Design
    measure: str
    level: float
    target: float
    table: pd.DataFrame
    designs: pd.DataFrame

    @property
    def needed(self) -> pd.DataFrame:
        """For each length that reaches the target, the row of the fewest groups from which on it does."""
        enough = (self.table["power"] >= self.target)[::-1].groupby(self.table["rounds"]).cummin()[::-1]
        return self.table[enough].drop_duplicates("rounds").reset_index(drop=True)

    def plot(self, ax: Axes) -> Axes:
        """Power against the number of groups, with a line for each length."""
        from analysis.planning.curves import draw_power  # Matplotlib is slow to import

        labels = self.first.label, self.second.label
        return draw_power(
            ax,
            self.table,
            self.needed,
            measure=self.measure,
            designs=labels,
            target=self.target,
            level=self.level,
        )

    def to_dict(self) -> dict[str, Any]:
        """As `turnlab power --json` prints it. Missing numbers are None."""
        settings = {name: getattr(self, name) for name in ("measure", "level", "target")}
        tables = {name: getattr(self, name).to_dict("records") for name in ("needed", "designs", "table")}
        return dict(strict({"first": self.first.label, "second": self.second.label, **settings, **tables}))

    def _outline(self) -> list[str | pd.DataFrame]:
        needed, largest = self.needed, self.table.drop_duplicates("rounds", keep="last")
        short = largest[~largest["rounds"].isin(needed["rounds"])]
        brief = len(self.table) > _MOST_ROWS
        test = _TESTS.get(self.measure, "Mann-Whitney test")
        return [
            f"Simulated studies of {self.first.label} (first) against {self.second.label} (second). "
            f"They compare {self.measure} with a two-sided {test} at the level {self.level:g}.",
            self._advice(needed, short),
            _studies(pd.concat([needed, short]).sort_values("rounds") if brief else self.table),
            "False alarms are rejections when both arms play the first design. Cost is the expected pay "
            "of everyone.",
            self._arms(),
        ]

    def _advice(self, needed: pd.DataFrame, short: pd.DataFrame) -> str:
        goal = f"a power of {100 * self.target:g}%"
        if needed.empty:
            best = short.nlargest(1, "power").to_dict("records")[0]
            return (
                f"No study of up to {best['groups']:,} groups in each design reaches {goal}; "
                f"at that size the most is {_power(best['power'])}."
            )
        row = needed.nsmallest(1, "cost").to_dict("records")[0]
        # Groups are whole, so a curve has teeth, and a small study can be above the target by luck.
        lucky = self.table[(self.table["power"] >= self.target) & (self.table["cost"] < row["cost"])]
        teeth = "".join(
            f" {study['groups']:,} groups and {study['rounds']:,} rounds reach it too, but a larger study of "
            "that length falls short again."
            for study in lucky.nsmallest(1, "cost").to_dict("records")
        )
        return (
            f"The cheapest study {'that keeps' if teeth else 'with'} {goal} has {row['groups']:,} groups "
            f"in each design and {row['rounds']:,} rounds: {row['participants']:,} participants, "
            f"who earn {decimal(row['cost'])} in all.{teeth}"
        ) + (
            f" With Fisher's exact test, which the report uses, its power is {_power(row['power_fisher'])}."
            if "power_fisher" in row
            else ""
        )

    def _arms(self) -> pd.DataFrame:
        arms, places = self.designs, min(3, places_for(self.designs["value"].abs().max()))
        values = [
            percent(v) if self.measure in ("cooperation", "efficiency") else decimal(v, places)
            for v in arms["value"]
        ]
        name = (
            "Median onset"
            if self.measure == "onset"
            else self.measure[0].upper() + self.measure[1:].replace("_", " ")
        )
        return pd.DataFrame(
            {
                "Design": arms["design"],
                "Rounds": arms["rounds"].map("{:,}".format),
                name: values,
                "Expected pay": arms["pay"].map(decimal),
                "Middle 90% of pay": arms["pay_low"].map(decimal) + " to " + arms["pay_high"].map(decimal),
            }
        )


def _power(share: float) -> str:
    """Rounded down, so that a study that falls short of the target never seems to reach it."""
    return f"{floor(share * 1000 + 1e-9) / 10:.1f}%"


def _studies(rows: pd.DataFrame) -> pd.DataFrame:
    columns = {
        "Rounds": rows["rounds"].map("{:,}".format),
        "Groups each": rows["groups"].map("{:,}".format),
        "Power": rows["power"].map(_power),
        "95% interval": rows["low"].map(percent) + " to " + rows["high"].map(percent),
        **({"Fisher": rows["power_fisher"].map(_power)} if "power_fisher" in rows else {}),
        "False alarms": rows["false_alarms"].map("{:.1%}".format),
        "Participants": rows["participants"].map("{:,}".format),
        "Cost": rows["cost"].map(decimal),
    }
    return pd.DataFrame(columns)
