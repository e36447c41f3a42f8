"""Tables to tidy rows, with one for each player and round.

A layout is a function that gives tables of that shape, or None if the table is not in its layout. To add one,
write it in a file of its own and list it here.
"""

from collections.abc import Callable

from analysis.reading.layouts.otree_wide import from_otree_wide
from analysis.reading.layouts.own_and_other import from_own_and_other
from analysis.reading.layouts.row_per_group import from_row_per_group
from analysis.reading.layouts.selection import selected
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Table

Step = Callable[[Table, Options, Notes], list[Table] | None]

# Rows are selected once oTree's fields are columns, and before a layout is judged by the cells that it holds.
_STEPS: tuple[Step, ...] = (from_otree_wide, selected, from_row_per_group, from_own_and_other)


def long_tables(table: Table, options: Options, notes: Notes) -> list[Table]:
    tables = [table]
    for step in _STEPS:
        results = [(each, step(each, options, notes)) for each in tables]
        tables = [new for old, made in results for new in ([old] if made is None else made)]
    return tables
