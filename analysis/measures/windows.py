"""How play changes over time: the same counts in consecutive or moving windows of rounds."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.play import Play
from analysis.measures.choice_arrays import Board, Counts, Floats, Mask, boards, ratio
from analysis.measures.group_tables import IDS, Columns, joined
from analysis.measures.summary import turn_taking

WINDOW = 50


class Windows(NamedTuple):
    """Each window holds the rounds after `starts`, up to and including `ends`."""

    starts: Counts
    ends: Counts

    @classmethod
    def consecutive(cls, rounds: int, width: int) -> Windows:
        width = min(width, rounds)
        starts = np.arange(0, rounds, width)
        return cls(starts, np.minimum(starts + width, rounds))

    @classmethod
    def moving(cls, rounds: int, width: int, stride: int = 1) -> Windows:
        ends = np.arange(width, rounds + 1, stride)
        return cls(ends - width, ends)

    def total(self, values: Mask | Floats) -> Floats:
        """Sums along the last axis. A step belongs to the window of the round that it starts from."""
        length = values.shape[-1]
        running = np.zeros((*values.shape[:-1], length + 1))
        np.cumsum(values, axis=-1, out=running[..., 1:])
        return running[..., np.minimum(self.ends, length)] - running[..., np.minimum(self.starts, length)]


def changing_probability(board: Board, windows: Windows) -> Floats:
    """p(2 | 1, N1 optimal), indexed [player, group, window]."""
    cases = (board.one & board.optimal)[..., :-1] & board.counted_steps
    return ratio(windows.total(cases & board.changed), windows.total(cases))


def share_of_one(board: Board, windows: Windows) -> Floats:
    return ratio(windows.total(board.one & board.counted), windows.total(board.counted))


def tabulate_windows(
    plays: Sequence[Play], players: pd.DataFrame, width: int, include_automatic: bool
) -> pd.DataFrame:
    parts, first_row = [], 0
    for play in plays:
        for board in boards(play, include_automatic=include_automatic):
            parts.append(_columns(board, Windows.consecutive(play.rounds, width), first_row))
            first_row += board.players * len(board.n1)
    table = joined(parts)
    ids = players[[IDS[0], "player", *IDS[1:]]].iloc[table.pop("row")]
    return pd.concat([ids.reset_index(drop=True), table], axis=1)


def _columns(board: Board, windows: Windows, first_row: int) -> Columns:
    shape = (board.players, len(board.n1), len(windows.ends))
    lengths = windows.ends - windows.starts
    columns: dict[str, NDArray[np.generic]] = {
        "row": first_row + np.arange(shape[0] * shape[1]).reshape(shape[1], shape[0]).T[..., None],
        "first_round": windows.starts + 1,
        "last_round": windows.ends,
        "changing_probability": changing_probability(board, windows),
        "share_one": share_of_one(board, windows),
        "mean_payoff": ratio(windows.total(board.payoff * board.counted), windows.total(board.counted)),
        "efficiency": windows.total(board.optimal) / lengths,
        "turn_taking": turn_taking(board.rules, windows.total(board.favoured), lengths),
    }
    return {name: np.broadcast_to(values, shape).transpose(1, 0, 2) for name, values in columns.items()}
