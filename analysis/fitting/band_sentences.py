"""Whether the fitted models, left to play by themselves, behave like the data, in plain sentences."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from analysis.models.catalogue import title
from analysis.models.helbing import Helbing
from analysis.support.phrases import listed, percent


def plain_rows(bands: pd.DataFrame) -> pd.DataFrame:
    """The rows that `plain_comparison` pools: cooperation, or efficiency if the games are too short."""
    # Taking turns is the question, so games in which there are none to take do not dilute it.
    split = (rows := _judged(bands))["optimum"] == "split"
    return rows[split] if split.any() else rows


def _judged(bands: pd.DataFrame) -> pd.DataFrame:
    """The few long games among many short ones must not stand for them all."""
    rows = bands[(bands["measure"] == "cooperation") & (2 * bands["judged"] >= bands["groups"])]
    return rows if len(rows) else bands[bands["measure"] == "efficiency"]


def plain_comparison(bands: pd.DataFrame) -> str:
    """How often the fitted models cooperate, beside the data. Empty if there are no bands."""
    if (rows := plain_rows(bands)).empty:
        return ""
    measure, judged = rows["measure"].iloc[0], rows["judged"].groupby(rows["model"], sort=False).sum()
    sums = rows[["observed", "mean"]].mul(rows["judged"], axis=0).groupby(rows["model"], sort=False).sum()
    observed = percent(sums["observed"].iloc[0] / judged.iloc[0])
    share = {str(model): percent(value) for model, value in (sums["mean"] / judged).items()}

    does, whole = ("takes turns" if rows["optimum"].iloc[0] == "split" else "cooperates"), "groups"
    if measure == "efficiency":
        does, whole = "reaches the optimum", "rounds"
    if len(rows) < len(_judged(bands)):
        whole += " where turns pay"
    data = "for people" if set(rows["played_by"]) == {"people"} else "in the data"
    rivals = [model for model in share if model not in ("paper", Helbing.name)]
    others = ", ".join(f"{title(m)} {'in' if k else 'does so in'} {share[m]}" for k, m in enumerate(rivals))
    return (
        f"Left to play by itself, the paper's model {does} in {share[Helbing.name]} of {whole}, "
        f"against {observed} {data}{'; ' * bool(others)}{others}."
    )


def misses(bands: pd.DataFrame) -> Iterator[str]:
    """Which measures tell against each fitted model. One inside a band proves little, so none is counted."""
    conditions = bands["condition"].nunique()
    for model, rows in bands[bands["model"] != "paper"].groupby("model", sort=False):
        outside = rows[rows["within"].eq(False).fillna(False)].groupby("measure", sort=False).size()
        names = [
            str(name).replace("_", " ") + f" (in {count} of {conditions} conditions)" * (conditions > 1)
            for name, count in outside.items()
        ]
        if names:
            yield f"The data lie outside the 95% band of {title(str(model))} for {listed(names)}."
        else:
            yield f"No measure lies outside the 95% band of {title(str(model))}."
    if len(bands):
        yield (
            "Even a true model misses 1 band in 20. A measure inside its band is weak support, because the "
            "bands of a small study can be too wide to miss."
        )
