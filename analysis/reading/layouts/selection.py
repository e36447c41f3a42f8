"""`--only`: the rows that have some value in some column."""

from difflib import get_close_matches

import numpy as np

from analysis.reading.cells import folded, label, natural_order
from analysis.reading.layouts.columns import candidates, named
from analysis.reading.layouts.required_columns import columns_are
from analysis.reading.names import NAMES
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Mask, Table
from analysis.support.phrases import counted, listed, quoted


def selected(table: Table, options: Options, notes: Notes) -> list[Table] | None:
    """A table without such rows is left out whole, since another source may have them."""
    if not options.only:
        return None
    masks = []
    for name, wanted in options.only.items():
        by_role = candidates(table, folded(name), options) if folded(name) in NAMES else []
        positions = named(table, name) or by_role
        if not positions:
            close = [f"Did you mean {quoted(each)}? " for each in get_close_matches(name, table.header, n=1)]
            notes.left_out.add(
                f"Every row, since there is no column {quoted(name)} for --only. "
                f"{''.join(close)}{columns_are(table)}",
                table.name,
            )
            return []
        masks.append(_having(table, positions[0], wanted, notes))
    kept = np.all(masks, axis=0)
    if not kept.all():
        asked = listed(f"{name}={' or '.join(wanted)}" for name, wanted in options.only.items())
        notes.left_out.add(f"{counted(int((~kept).sum()), 'row')} without {asked} (--only).", table.name)
    return [table.take(np.flatnonzero(kept))] if kept.any() else []


def _having(table: Table, position: int, wanted: list[str], notes: Notes) -> Mask:
    column, name = table.column(position), table.header[position]
    numbers = table.values.get(name, {})

    def matching(value: str) -> list[str]:
        """The nearest spelling that occurs, so that 007 is 7 only where there is no 007."""
        return (
            [text for text in column.texts if text == value]
            or [text for text in column.texts if label(text) == label(value)]
            or [text for text in column.texts if numbers.get(text) == label(value)]
        )

    kept = set()
    for value in wanted:
        for each in [value] if matching(value) else map(str.strip, value.split(",")):
            kept.update(found := matching(each))
            if not found:
                values = listed(map(quoted, sorted(filter(None, column.texts), key=natural_order)), 12)
                notes.warnings.add(
                    f"--only asks for {quoted(each)}, but {quoted(name)} holds {values or 'nothing'}.",
                    table.name,
                )
    return column.where(kept.__contains__)
