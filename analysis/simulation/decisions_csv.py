"""A batch's decisions as a CSV file, written chunk by chunk. The bytes are those of `Play.decisions`."""

from __future__ import annotations

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.play import Play
from analysis.games.schedule import Schedule
from analysis.measures.cooperation import Criterion
from analysis.measures.summary import measure_play
from analysis.output.files import writing_csv
from analysis.simulation.batch import Batch
from analysis.simulation.measuring import as_table, columns_of
from analysis.simulation.progress import progress_bar
from analysis.simulation.resources import require_memory
from analysis.simulation.simulate import play
from analysis.support.errors import InputError

_IDS = ["group", "round", "player"]
_BYTES_TO_WRITE_A_ROW = 400


def write_decisions(batch: Batch, path: Path, criterion: Criterion, *, progress: bool) -> pd.DataFrame:
    """Gives the table of `simulate_measures`, from the same play."""
    header, endings = _row_endings(batch.schedule)
    row_size = max(map(len, endings.ravel())) + len(f"{batch.groups},{batch.rounds},{batch.players},")
    needed, free = batch.decisions * row_size, shutil.disk_usage(path.parent).free
    if needed > free:
        raise InputError(
            f"All {batch.decisions:,} decisions need about {needed / 1e9:,.1f} GB of disk, and "
            f"{free / 1e9:,.1f} GB is free. Ask for fewer, or keep only the groups' measures: --measures."
        )
    require_memory(
        batch.rounds * batch.players * _BYTES_TO_WRITE_A_ROW,
        f"Writing groups of {batch.rounds:,} rounds",
        "Ask for fewer rounds.",
    )
    games = batch.schedule.index(batch.rounds)[:, None]
    places = np.array(
        [[f",{t + 1},{player + 1}," for player in range(batch.players)] for t in range(batch.rounds)], object
    )
    measured = []
    with writing_csv(path) as file, progress_bar("Writing", batch.groups, progress) as advance:
        file.write(header)
        for first in range(0, batch.groups, batch.chunk):
            chunk = play(batch.part(first, batch.chunk))
            measured.append(columns_of(measure_play(chunk, criterion, among_many=batch.groups > batch.chunk)))
            for group, (choices, n1) in enumerate(zip(chunk.choices, chunk.n1(), strict=True), first + 1):
                file.write(str(group).join(["", *(places + endings[n1[:, None], games, choices - 1]).flat]))
                advance(1)
    return as_table(measured)


def _row_endings(schedule: Schedule) -> tuple[str, NDArray[np.object_]]:
    """The header, and the text after the ids by [N1, game, choice - 1]: formatting each row is far slower."""
    players, games = schedule.players, schedule.games
    on_two = np.arange(players) >= np.arange(players + 1)[:, None, None]
    choices = np.repeat(on_two + 1, len(games), axis=1).astype(np.int8)
    table = Play(schedule=Schedule.parse(games), choices=choices, simulated=True).decisions.drop(columns=_IDS)
    table = table.astype(dict.fromkeys(table.select_dtypes(bool), int))
    header, *rows = table.to_csv(index=False, lineterminator="\r\n").splitlines(keepends=True)
    return ",".join([*_IDS, header]), np.array(rows, object).reshape(choices.shape)[:, :, [0, -1]]
