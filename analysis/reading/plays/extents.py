"""Where each group lies in checked rows, and how long it played."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.reading.plays.rows import GROUP_KEY, Reading, Row, codes, keys, spread, subset
from analysis.reading.table import Ints
from analysis.support.phrases import counted


@dataclass(frozen=True)
class Extents:
    """For each group of rows that are sorted by group, round and player: its first row and its shape."""

    starts: Ints
    players: Ints
    rounds: Ints

    @classmethod
    def of(cls, rows: pd.DataFrame) -> "Extents":
        sizes = np.bincount(keys(rows, *GROUP_KEY))
        starts, numbers = np.cumsum(sizes) - sizes, codes(rows, "round")
        rounds = numbers[starts + sizes - 1] - numbers[starts] + 1
        return cls(starts, sizes // rounds, rounds)

    def by_row(self, values: Ints) -> Ints:
        return np.repeat(values, self.players * self.rounds)

    def n1(self, choices: Ints) -> Ints:
        """For each row, how many of its group chose 1 in its round."""
        sizes = np.repeat(self.players, self.rounds)
        return np.repeat(np.add.reduceat(choices == 1, np.cumsum(sizes) - sizes, dtype=np.int32), sizes)

    def cells(self, groups: Ints) -> Ints:
        """The rows of groups of one size and length, indexed [group, round, player]."""
        rounds, players = self.rounds[groups[0]], self.players[groups[0]]
        return self.starts[groups][:, None, None] + np.arange(rounds * players).reshape(rounds, players)


def note_lengths(rows: pd.DataFrame, extents: Extents, reading: Reading) -> None:
    """Where groups are shorter than their like, either the export says why or the file may be cut off."""
    groups = rows.iloc[extents.starts].assign(rounds=extents.rounds, players=extents.players)
    for status, words in ("playing", "still playing at the time of the export"), ("ended", "ended early"):
        if (found := groups["status"].map(str.lower) == status).any():
            count, names = reading.group_names(groups[found], _length)
            reading.notes.warnings.add(f"{counted(count, 'group')} {words}: {names}.")
    # Supergames have random lengths.
    unexplained = (groups["rounds_played"] == 0) & ~groups["stopped"] & (groups["match"] == "")
    groups = subset(groups, unexplained.to_numpy())
    usual = spread(keys(groups, "file", "stage", "treatment", "players"), codes(groups, "rounds"), "max")
    # A cut shortens one group; a length that several share is a design's.
    alike = keys(groups, "file", "stage", "treatment", "players", "rounds")
    if (short := (codes(groups, "rounds") < usual) & (np.bincount(alike)[alike] < 3)).any():
        count, names = reading.group_names(groups[short], _length)
        reading.notes.warnings.add(
            f"{counted(count, 'group')} stopped sooner than others, which played {usual[short].max()} "
            f"rounds: {names}. If that is not so, the file is cut off: copy or download it again.",
            reading.origin(groups.iloc[int(short.argmax())]).table.name,
        )


def _length(group: Row) -> str:
    return f" after {counted(group['rounds'], 'round')}"
