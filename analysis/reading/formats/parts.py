"""Which of a file's several tables to read."""

from analysis.reading.names import WIDE, likeness
from analysis.reading.notes import Notes
from analysis.reading.options import Options
from analysis.reading.table import Table
from analysis.support.errors import InputError
from analysis.support.phrases import listed, quoted


def choose(tables: dict[str, Table], noun: str, name: str, options: Options, notes: Notes) -> list[Table]:
    """Those that `--part` names, or else the one that holds decisions. `noun` is the word for one."""
    scores = {part: likeness(table.header, options.columns.values()) for part, table in tables.items()}
    chosen = [part for part in tables if options.picks(part)]
    if not chosen:
        best = max(scores, key=scores.__getitem__)
        chosen = [part for part, score in scores.items() if score >= 4] or [best]
        if options.part and not any(map(WIDE.fullmatch, tables[best].header)):
            raise no_such_part(noun, list(tables), name, options)
        if len(chosen) > 1:
            raise InputError(
                f"{name} has decisions in the {noun}s {listed(chosen)}. Say which to read, as in "
                f"--part {quoted(chosen[0])}; separate several with commas."
            )
    if others := [part for part in tables if part not in chosen]:
        where = "on" if noun == "sheet" else "in"
        notes.assumptions.add(
            f"The decisions are {where} {noun} {listed(chosen)}, not {listed(others)}.", name
        )
    return [tables[part] for part in chosen]


def no_such_part(noun: str, parts: list[str], name: str, options: Options) -> InputError:
    return InputError(f"{name} has no {noun} {quoted(options.part)}. Give --part one of {listed(parts)}.")
