"""Which groups may be pooled: those with the same stage, treatment and game, and the same kind of player."""

from __future__ import annotations

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.play import CHOSEN_BY, Play
from analysis.games.game import Game
from analysis.measures.choice_arrays import Counts, Mask
from analysis.support.phrases import listed

KEY = ["stage", "treatment", "game", "played_by"]
# A few missed deadlines do not change who played; more than this share of a player's choices does.
MOST_AUTOMATIC = 0.1

_COMPANY = {"people": "", "mixed": "with agents or timeouts", "agents": "no people"}


def game_labels(plays: Sequence[Play]) -> list[str]:
    """A name for each play's game. Groups that stopped before payoffs changed stay with those who went on."""
    labels = [""] * len(plays)
    longest: dict[tuple[str, str], list[tuple[Play, str]]] = {}
    for position in sorted(range(len(plays)), key=lambda k: -plays[k].rounds):
        play = plays[position]
        seen = longest.setdefault((play.stage, play.treatment), [])
        phases = _phases(play, play.rounds)
        labels[position] = next((name for other, name in seen if _phases(other, play.rounds) == phases), "")
        if not labels[position]:
            names = sorted({game.name or f"[{game}]" for _, game in phases})
            shown = names if len(names) <= 4 else [*names[:3], f"{len(names) - 3} more"]
            labels[position] = names[0] if len(names) == 1 else f"changing: {', '.join(shown)}"
            seen.append((play, labels[position]))
    return labels


def other_seats(play: Play) -> Mask:
    """The seats that are known only by their choices, indexed [group, player]."""
    if play.chosen_by is None:
        return np.zeros((play.groups, play.players), np.bool_)
    return np.asarray((play.chosen_by == CHOSEN_BY.index("other")).all(axis=1))


def played_by(play: Play, automatic: Counts) -> NDArray[np.object_]:
    """By group, from each player's number of choices by a timeout or an agent."""
    nobody = (automatic == play.rounds) | other_seats(play)
    cases = [
        np.full(play.groups, play.simulated),
        nobody.all(axis=1),
        (automatic > MOST_AUTOMATIC * play.rounds).any(axis=1),
    ]
    return np.select(cases, ["simulated", "agents", "mixed"], "people").astype(object)


def condition_labels(groups: pd.DataFrame) -> NDArray[np.object_]:
    """For each group, a label made of what sets its condition apart from the others."""
    codes = groups.groupby(KEY, sort=False, dropna=False).ngroup().to_numpy()
    keys = groups[KEY].drop_duplicates().fillna("")
    varies = keys.nunique() > 1
    labels: dict[str, None] = {}
    keys["several"] = keys.groupby(["stage", "treatment"])["game"].transform("nunique") > 1
    for stage, treatment, game, company, several in keys.itertuples(index=False):
        parts = [
            (treatment or "no treatment") * bool(varies["treatment"]),
            f"stage {stage}" * bool(varies["stage"]),
            game * bool(several),
            _COMPANY.get(company, company) * bool(varies["played_by"]),
        ]
        label = ", ".join(filter(None, parts)) or (
            company if varies["played_by"] else treatment or "all groups"
        )
        labels[f"{label} ({len(labels) + 1})" if label in labels else label] = None
    return np.asarray(np.array(list(labels), object)[codes])


def people(players: pd.DataFrame) -> NDArray[np.int64]:
    """A number for each person, the same in every stage and match.

    Ids that repeat within a stage and match are only seats. A seat known only by its choices is nobody's.
    """
    seats = players[~players["other_seat"]].duplicated(["session", "stage", "match", "player"]).any()
    key = players[["session", "group", "player"] if seats else ["session", "player"]]
    key = key.assign(apart=players["other_seat"].cumsum() * players["other_seat"])
    return np.asarray(key.groupby(list(key), sort=False, dropna=False).ngroup(), np.int64)


def stage_numbers(stages: pd.Series) -> pd.Series | None:
    """The stages' order in time, which is known only if they are whole numbers."""
    return (
        pd.to_numeric(stages) if all(re.fullmatch("[0-9]{1,9}", stage) for stage in stages.unique()) else None
    )


def group_names(rows: pd.DataFrame, groups: pd.DataFrame) -> pd.Series:
    """The ids of these rows of `groups`, with whatever else it takes to find them in the data."""
    names, key = rows["group"], ["group"]
    for column in "session", "treatment", "stage", "match":
        ambiguous = len(groups.drop_duplicates(key)) < len(groups.drop_duplicates([*key, column]))
        if ambiguous or (column == "session" and groups[column].nunique() > 1):
            names = names + (f" in {column} " + rows[column].astype("str")).fillna("")
            key.append(column)
    return names


def named(rows: pd.DataFrame, groups: pd.DataFrame, most: int = 8) -> str:
    ids = listed(group_names(rows, groups), most)
    return f"group {ids}" if len(rows) == 1 else f"{len(rows):,} groups ({ids})"


def _phases(play: Play, rounds: int) -> list[tuple[int, Game]]:
    return [phase for phase in play.schedule.phases if phase[0] <= max(1, rounds)]
