"""The replay in the page: its markup, and the data from which assets/replay.js draws."""

from __future__ import annotations

import json
from base64 import b64encode
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.play import CHOSEN_BY
from analysis.games.schedule import Schedule
from analysis.measures.measure import Measures
from analysis.models.base import Floats
from analysis.models.blocks import MOST_PLAYERS
from analysis.report.blocks import Block, Note, Section, Text, Widget
from analysis.report.page import asset
from analysis.report.replay.games import MOST_SEATS, Fitted, Run, Watched
from analysis.support.phrases import counted

SURPRISE = 0.2  # a choice to which a model gave no more than this
_STEPS, _NOT_SCORED = 200, 255  # a chance is one byte


@dataclass(frozen=True)
class Player(Widget):
    data: dict[str, Any] = field(repr=False)

    def html(self) -> str:
        # Without "<", no id can end the element or start a comment.
        text = json.dumps(self.data, separators=(",", ":"), allow_nan=False).replace("<", "\\u003c")
        return f'{asset("replay.html")}<script type="application/json" id="replay-data">{text}</script>\n'


def replay_section(
    measures: Measures, places: Mapping[int, int], groups: Sequence[Watched], models: Sequence[Fitted]
) -> Section:
    """`places` gives each row of the groups' table its place in the overview, which `groups` follow."""
    blocks: list[Block] = [Player(_data(measures, places, groups, models))] if groups else []
    blocks += _remarks(measures, groups)
    return Section("Replay", blocks, "Watch any group, round by round, beside the model", "replay")


def _remarks(measures: Measures, groups: Sequence[Watched]) -> Iterator[Block]:
    if len(groups) < len(measures.groups):
        yield Note(
            f"To keep the page small, it holds {len(groups):,} of the {len(measures.groups):,} groups, "
            "evenly spaced along the overview. To watch others, analyse a part of the data with --only."
        )
    if alone := sum(not group.model_runs for group in groups):
        yield Note(
            f"There is no model beside {counted(alone, 'group')}: the models are run for groups of up to "
            f"{MOST_PLAYERS} players, and only for as many rounds as keep the report quick."
        )
    if measures.players["other_seat"].any():
        yield Text(
            "The second player is known only from the first one's rows, so the models do not score them."
        )
    if any(group.model_runs for group in groups):
        unguided = " The model gets no advice." * any(group.play.advice is not None for group in groups)
        yield Text(
            "The model's chance is the one that it gave to the choice that was made, knowing the group's "
            f"earlier rounds. A surprise is a choice with a chance of {SURPRISE:.0%} or less. The run beside "
            f"a group shows what the model's own play looks like; it does not predict that group.{unguided}"
        )


def _data(
    measures: Measures, places: Mapping[int, int], groups: Sequence[Watched], models: Sequence[Fitted]
) -> dict[str, Any]:
    table = measures.groups.loc[[group.row for group in groups]]
    schedules = {schedule: k for k, schedule in enumerate(dict.fromkeys(g.play.schedule for g in groups))}
    several = len(measures.treatments) > 1
    twice = table.duplicated(["group", "condition"], keep=False)
    described = [
        {
            "id": row["group"],
            "session": row["session"] if repeated and isinstance(row["session"], str) else "",
            "condition": row["condition"] if several else "",
            "match": None if pd.isna(row["match"]) else int(row["match"]),
            "simulated": row["played_by"] == "simulated",
            "place": places[group.row],
            "size": group.play.players,
            "rounds": group.play.rounds,
            "players": list(map(str, group.play.player_names()[group.number, :MOST_SEATS])),
            "labels": group.play.labels,
            "schedule": schedules[group.play.schedule],
            "runs": [[run.onset, run.outcome] for run in (group.run, *group.model_runs)],
            "charges": _charges(group),
        }
        for group, row, repeated in zip(groups, table.to_dict("records"), twice, strict=True)
    ]
    return {
        "models": [fitted.title for fitted in models],
        "chosenBy": CHOSEN_BY,
        "steps": _STEPS,
        "surprise": round(SURPRISE * _STEPS),
        "schedules": list(map(_schedule, schedules)),
        "groups": described,
        # A byte for each decision, by group, round and player.
        "facts": _packed(list(map(_facts, groups))),
        "chances": [_packed([_chances(group, k) for group in groups]) for k in range(len(models))],
    }


def _schedule(schedule: Schedule) -> dict[str, Any]:
    position = {game: k for k, game in enumerate(schedule.games)}
    return {
        "games": [{"pays": np.array(g.rows, float).tolist(), "optima": g.optima} for g in schedule.games],
        "phases": [[first, position[game]] for first, game in schedule.phases],
    }


def _facts(group: Watched) -> NDArray[np.uint8]:
    """Bits 0-1 say who chose, 2-3 the advice, and the next whether each run, the data's first, has a 2."""
    runs: list[Run] = [group.run, *group.model_runs]
    facts = np.zeros(group.run.choices.shape, np.uint8)
    for shift, values in (0, group.play.chosen_by), (2, group.play.advice):
        if values is not None:
            facts |= values[group.number].astype(np.uint8) << shift
    for shift, run in enumerate(runs, 4):
        facts |= (run.choices == 2).astype(np.uint8) << shift
    return facts


def _chances(group: Watched, model: int) -> NDArray[np.uint8]:
    """Rounded up, so that 0 is only for what the model rules out."""
    chances: Floats = group.chances[model] if group.chances else np.full(group.run.choices.shape, np.nan)
    return np.asarray(np.nan_to_num(np.ceil(chances * _STEPS), nan=_NOT_SCORED), np.uint8)


def _charges(group: Watched) -> dict[int, float]:
    if group.play.charges is None:
        return {}
    charges = np.nan_to_num(group.play.charges[group.number]).ravel()
    return {int(k): float(charges[k]) for k in np.flatnonzero(charges)}


def _packed(arrays: list[NDArray[np.uint8]]) -> str:
    return b64encode(b"".join(array.tobytes() for array in arrays)).decode()
