"""z-Tree's raw `.xls` file, which is text: the lines of all its tables, in the order of writing.

Each line begins with the session, the number of the treatment file that was run, and the table. A table's
header comes again in every period.
"""

import csv
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

import pandas as pd

from analysis.reading.cells import clean, key, label
from analysis.reading.formats.parts import no_such_part
from analysis.reading.names import RANKS, column_sets
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Column, Table
from analysis.support.errors import InputError
from analysis.support.phrases import counted, listed

_START = re.compile(rb'\s*[^\t\n]+([\t;,])("?)\d+\2\1\2(?:globals|subjects)\2\1\2Period\b')
_SUPERGAMES = 4  # so many runs with the same variables are supergames of one game, not stages


@dataclass
class _Run:
    """One table of one treatment file."""

    rows: list[dict[str, str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    header: list[str] = field(default_factory=list)


def read_ztree(data: bytes, name: str, options: Options, notes: Notes) -> list[Table] | None:
    if not (start := _START.match(data[:1000])):
        return None
    separator, texts = start[1].decode(), data.decode().split("\n")
    # z-Tree quotes nothing, so a quotation mark is text unless a spreadsheet has saved the file.
    if start[2]:
        return from_lines(csv.reader(texts, delimiter=separator), name, options, notes)
    return from_lines((line.rstrip("\r").split(separator) for line in texts), name, options, notes)


def is_ztree(cells: Sequence[str]) -> bool:
    return bool(_START.match("\t".join(cells[:4]).encode()))


def from_lines(lines: Iterable[list[str]], name: str, options: Options, notes: Notes) -> list[Table]:
    """A table for each run that has choices, from `subjects` unless `--part` names another."""
    tables = _split(lines, name, options, notes)
    options = options if options.part else replace(options, part="subjects")
    if not (parts := [part for part in tables if options.picks(part)]):
        raise no_such_part("table", list(tables), name, options)
    runs = {(part, *which): run for part in parts for which, run in tables[part].items() if run.rows}
    played = {which: run for which, run in runs.items() if _has_choices(run.header, options)} or runs
    if not played:
        raise InputError(f"{name} has no rows in its table {parts[0]}. Copy it again once rounds are played.")
    notes.assumptions.add(
        f"This is z-Tree's raw file, and the decisions are in its table {listed(parts)}.", name
    )
    if others := [number for _, _, number in runs.keys() - played.keys()]:
        notes.left_out.add(f"Run {listed(sorted(others))}, which has no variable for choices.", name)
    headers = [run.header for run in played.values()]
    found = []
    for (_, session, number), run in played.items():
        repeated = headers.count(run.header) >= _SUPERGAMES
        _add_globals(run, tables["globals"].get((session, number), _Run()), options)
        repeated &= not any(key(variable) in RANKS["match"] for variable in run.header)
        role = "match" if repeated else "stage"
        found.append(_table(_without_practice(run, name, notes), name, (session, number), role, options))
    return found


def _split(
    lines: Iterable[list[str]], name: str, options: Options, notes: Notes
) -> dict[str, dict[tuple[str, str], _Run]]:
    tables: dict[str, dict[tuple[str, str], _Run]] = defaultdict(lambda: defaultdict(_Run))
    headers: dict[tuple[str, ...], list[str]] = {}
    for line, cells in enumerate(lines, start=1):
        if not any(map(str.strip, cells[3:])):
            continue
        session, number, part = which = tuple(map(clean, cells[:3]))
        run = tables[part][session, number]
        if which not in headers or clean(cells[3]) == headers[which][0]:
            if part == "subjects" and clean(cells[3]) != "Period":
                raise InputError(
                    f"{name}, row {line}: the header of this z-Tree table is missing. Use the file as z-Tree "
                    "wrote it, without sorting or editing its rows."
                )
            headers[which] = list(map(clean, cells[3:]))
            run.header += [each for each in headers[which] if each and each not in run.header]
        elif part == "subjects" and len(cells) - 3 < sum(map(bool, headers[which])):
            problem = f"{name}, row {line}: the file is cut off in this row."
            if not options.skip_broken:
                raise InputError(f"{problem} Copy it again, or read what is whole with --skip-broken.")
            notes.left_out.add(f"1 row. {problem}")
        else:
            run.rows.append(dict(zip(headers[which], cells[3:], strict=False)))
            run.lines.append(line)
    return tables


def _has_choices(header: list[str], options: Options) -> bool:
    names = {key(options.columns["choice"])} if options.columns.get("choice") else RANKS["choice"].keys()
    return any(key(variable) in names for variable in (*header, *column_sets(header)))


def _add_globals(run: _Run, shared: _Run, options: Options) -> None:
    """The supergame and the treatment are often global variables. Others are parameters."""
    wanted = {*map(key, (*options.columns.values(), *options.only)), *RANKS["match"], *RANKS["treatment"]}
    names = [each for each in shared.header if key(each) in wanted and each not in run.header]
    by_period = {row.get("Period"): row for row in shared.rows}
    for row in run.rows if names else []:
        row |= {each: by_period.get(row.get("Period"), {}).get(each, "") for each in names}
    run.header = [*run.header, *names]


def _without_practice(run: _Run, name: str, notes: Notes) -> _Run:
    """z-Tree numbers practice periods up to 0."""
    real = [k for k, row in enumerate(run.rows) if not re.fullmatch(r"0|-\d+", row.get("Period", "").strip())]
    if len(real) in (0, len(run.rows)):
        return run
    notes.left_out.add(f"{counted(len(run.rows) - len(real), 'row')} of practice periods.", name)
    return _Run([run.rows[k] for k in real], [run.lines[k] for k in real], run.header)


def _table(run: _Run, name: str, which: tuple[str, str], role: str, options: Options) -> Table:
    def parse(position: int) -> Column:
        column = Column.of(pd.Series([row.get(run.header[position], "") for row in run.rows], dtype=object))
        return column.renamed("" if text == "-" else text for text in column.texts)

    table = Table(
        name, run.header, lambda positions: list(map(parse, positions)), lambda row: f"row {run.lines[row]}"
    )
    # The runs can be named as `run` in an option, whichever role they have by default.
    session, number = (Column.constant(text, len(run.rows)) for text in which)
    table = table.settling({"session": ("session", session), role: ("run", number)})
    taken = {*options.columns, *([role] if "run" in map(key, options.columns.values()) else [])}
    table.settled = {each: at for each, at in table.settled.items() if each not in taken}
    # Every program has a Profit, whether or not it sets it.
    if "Profit" in run.header and set(map(label, table.column(run.header.index("Profit")).texts)) <= {
        "0",
        "",
    }:
        table.header[run.header.index("Profit")] = ""
    return table
