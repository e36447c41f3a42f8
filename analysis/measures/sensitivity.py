"""How the share of groups that cooperate moves with the criterion's three numbers."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import asdict, replace

import numpy as np
import pandas as pd

from analysis.data.play import Play
from analysis.measures import stats
from analysis.measures.choice_arrays import boards
from analysis.measures.cooperation import Criterion, judge
from analysis.measures.treatments import by_condition, judged
from analysis.measures.units import Sample

_COLUMNS = ["condition", "min_rounds", "share", "end_game", "judged", "cooperated"]


def neighbours(criterion: Criterion) -> list[Criterion]:
    """The criterion itself, and then with one of its numbers changed at a time."""
    rounds, share = criterion.min_rounds, float(criterion.share)
    lengths = [max(rounds * quarters // 4, criterion.end_game + 2) for quarters in (2, 3, 6)]
    shares = [other for step in (-0.1, 0.1) if 0 < (other := round(share + step, 6)) < 1]
    return list(
        dict.fromkeys(
            [
                criterion,
                *(replace(criterion, min_rounds=length) for length in lengths),
                *(replace(criterion, share=other) for other in shares),
                replace(criterion, end_game=0),
            ]
        )
    )


def sensitivity(plays: Sequence[Play], groups: pd.DataFrame, criterion: Criterion) -> pd.DataFrame:
    """Of the groups that the criterion itself judges, those that are long enough for each variant."""
    rules = neighbours(criterion)
    cooperates = np.hstack(
        [[judge(board, rule).onset > 0 for rule in rules] for play in plays for board in boards(play)]
    )
    rows = []
    for name, members in by_condition(judged(groups, criterion)).items():
        for rule, found in zip(rules, cooperates, strict=True):
            if len(kept := judged(members, rule)):
                own = found[kept.index]
                share = stats.as_columns({"cooperating": Sample.of(kept, own).share()})
                rows.append(
                    {"condition": name, **asdict(rule), "judged": len(own), "cooperated": own.sum(), **share}
                )
    return pd.DataFrame(rows, columns=[*_COLUMNS, "cooperating", "cooperating_low", "cooperating_high"])
