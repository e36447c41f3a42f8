"""What a table must have to be read, and what to say when it does not."""

from difflib import get_close_matches

from analysis.reading.cells import key, label
from analysis.reading.layouts.column_guesses import guess_columns
from analysis.reading.names import column_sets, is_otree
from analysis.reading.notes import EXPORT_HELP
from analysis.reading.options import EACH_FILE, Options
from analysis.reading.table import Column, Table
from analysis.support.errors import InputError
from analysis.support.phrases import for_shell, listed, quoted

FORMAT_VERSION = 1


def is_export(table: Table) -> bool:
    return "formatversion" in map(key, table.header)


def check_named(table: Table, found: dict[str, list[int]], options: Options) -> None:
    for role, name in options.columns.items():
        if name not in ("", EACH_FILE) and not found[role] and role not in table.settled:
            close = get_close_matches(name, table.header, n=1)
            raise InputError(
                f"{table.name} has no column {quoted(name)}, which --columns gives for {role}. "
                + (f"Did you mean {quoted(close[0])}? " if close else "")
                + columns_are(table)
            )


def check_version(table: Table, position: int) -> None:
    for version in map(label, table.column(position).texts):
        if version.isdecimal() and int(version) > FORMAT_VERSION:
            raise InputError(
                f"{table.name} has format_version {version}, and this turnlab reads up to {FORMAT_VERSION}. "
                "Upgrade turnlab to read it."
            )


def check_needed(table: Table, roles: dict[str, int], options: Options) -> None:
    has = set(roles) | {role for role, name in options.columns.items() if name == EACH_FILE}
    has |= {"group"} if "partner" in has else set()
    missing = [role for role in ("group", "round", "player", "choice") if role not in has]
    if is_otree(table.header) and "choice" in missing:
        raise no_decisions(table.name, two_valued(table))
    if is_export(table) and "choice" not in map(key, table.header) and "choice" not in options.columns:
        raise no_decisions(table.name, [])
    if not missing:
        return
    blanks = ",".join(f"{role}=NAME" for role in missing)
    guess = guess_columns(table, roles, missing)
    named = ",".join(f"{role}={name}" for role, name in (options.columns | guess).items())
    hint = f" Their values suggest --columns {for_shell(named)}." * bool(guess)
    if missing == ["group"]:
        raise InputError(
            f"{table.name} has no way to pair the rows: no column for the group, the partner or the other's "
            f"choice. {columns_are(table)}{hint} Name one with --columns group=NAME, partner=NAME or "
            "other=NAME."
        )
    sets = column_sets(table.header) if "choice" in missing and "round" in has else {}
    pairs = {stem: table.columns(seats.values()) for stem, seats in sets.items()}
    # The set with the fewest different values is the likeliest to hold choices.
    if stems := sorted(pairs, key=lambda stem: len(Column.joined(pairs[stem]).texts)):
        raise InputError(
            f"{table.name} has no column for {listed(missing)}. {columns_are(table)} Name them with "
            f"--columns {blanks}. If a row holds a whole group, name "
            f"only the set of its choices, by their stem, as in --columns choice={stems[0]}."
        )
    problem = f"{table.name} has no column for {listed(missing)}. {columns_are(table)}"
    if guess:
        raise InputError(f"{problem}{hint} If that is wrong, name them with --columns {blanks}.")
    raise InputError(
        f"{problem} A table needs a header, and a row for each player and round with group (or partner), "
        f"round, player and choice. Name them with --columns {blanks}."
        + (f" Or is this the wrong export? {EXPORT_HELP}" if {"choice", "round"} & set(missing) else "")
    )


def two_valued(table: Table) -> list[str]:
    """The fields of an oTree app that could hold a choice."""
    fields = [k for k, name in enumerate(table.header) if key(name).startswith("player")]
    fields = [
        k for k in fields if key(table.header[k]) not in ("playeridingroup", "playerrole", "playerpayoff")
    ]
    columns = zip(fields, table.columns(fields), strict=True)
    return [table.header[k] for k, column in columns if len(set(map(label, column.texts)) - {""}) == 2]


def no_decisions(name: str, fields: list[str]) -> InputError:
    """For an export of oTree in which no column is known to hold a choice."""
    text = f"{name} is the wrong export: it holds no round's decisions. {EXPORT_HELP}"
    if fields:
        option = for_shell(f"choice={fields[0]}")
        text += f" If the decisions are in {listed(fields, 8, 'or')}, say so, as in --columns {option}."
    return InputError(text)


def columns_are(table: Table) -> str:
    names = listed(map(quoted, dict.fromkeys(filter(None, table.header))), 30)
    return f"Its columns are {names}." if names else "It has no named columns."
