"""oTree's wide export has a row for each participant, and columns such as `app.3.player.choice`."""

from collections import defaultdict

import numpy as np

from analysis.reading.cells import is_missing, key, label
from analysis.reading.layouts.columns import candidates
from analysis.reading.layouts.required_columns import no_decisions, two_valued
from analysis.reading.names import WIDE
from analysis.reading.notes import EXPORT_HELP, Notes
from analysis.reading.options import Options
from analysis.reading.table import Column, Mask, Table
from analysis.support.errors import InputError
from analysis.support.phrases import counted, listed, quoted

_GROUP, _ROUND = "group.id_in_subsession", "subsession.round_number"


def from_otree_wide(table: Table, options: Options, notes: Notes) -> list[Table] | None:
    """The per-app export of each app that is to be read."""
    if not any(WIDE.fullmatch(name) and name.lower().endswith(_GROUP) for name in table.header):
        return None
    layouts: dict[str, dict[int, dict[str, int]]] = defaultdict(lambda: defaultdict(dict))
    for position, name in enumerate(table.header):
        if found := WIDE.fullmatch(name):
            layouts[found[1]][int(found[2])][found[3].lower()] = position
    apps = {app: _per_app(table, rounds) for app, rounds in layouts.items()}
    with_field = [app for app in apps if candidates(apps[app], "choice", options)]
    games = [app for app in with_field if _holds_choices(apps[app], options)]
    chosen = [app for app in apps if options.picks(app)]
    if options.part and not chosen and not options.picks(table.name.partition(", sheet ")[2]):
        raise InputError(
            f"{table.name} has no app {quoted(options.part)}. Give --part one of {listed(apps)}."
        )
    if not chosen:
        if not games and options.columns.get("choice"):
            raise InputError(
                f"{table.name}: no app has decisions in a field {quoted(options.columns['choice'])}, which "
                "--columns gives for choice. Name a field of the player, as in choice=player.decision."
            )
        if not games:
            repeated = (two_valued(apps[app]) for app in apps if len(layouts[app]) > 1)
            raise no_decisions(table.name, list(dict.fromkeys(name for names in repeated for name in names)))
        played = {app: _took_part(table, rounds) for app, rounds in layouts.items()}
        _refuse_sessions_without_decisions(table, played, with_field, games)
        if len(games) > 1:
            raise InputError(
                f"{table.name} has decisions in the apps {listed(games)}. Say which to read, as in "
                f"--part {games[0]}; several, separated by commas, are read as stages."
            )
        chosen = games
    if others := [app for app in apps if app not in chosen]:
        notes.left_out.add(f"{counted(len(others), 'other app')}: {listed(others)}.", table.name)
    for app in chosen:
        apps[app].stage = app if len(chosen) > 1 else ""
    return [apps[app] for app in chosen]


def _per_app(wide: Table, rounds: dict[int, dict[str, int]]) -> Table:
    shared = {name: k for k, name in enumerate(wide.header) if name and not WIDE.fullmatch(name)}
    fields = dict.fromkeys([_GROUP, _ROUND, *(name for each in rounds.values() for name in each)])
    header = [*shared, *fields]
    sources = [shared | each for each in rounds.values()]

    def parse(positions: list[int]) -> list[Column]:
        names = [_GROUP, *(header[position] for position in positions)]
        wide.columns(source[name] for source in sources for name in names if name in source)
        people = len(wide.column(0).codes)

        def cells(name: str, number: int, source: dict[str, int]) -> Column:
            if name == _ROUND or name not in source:
                return Column.constant(str(number) if name == _ROUND else "", people)
            return wide.column(source[name])

        groups, *columns = (
            Column.joined([cells(name, *each) for each in zip(rounds, sources, strict=True)])
            for name in names
        )
        # Sessions without this app, or with fewer rounds of it, become empty rows.
        absent = groups.where(is_missing)
        blanked = (Column(np.where(absent, -1, c.codes), []).renamed([*c.texts, ""]) for c in columns)
        return [column.take(np.ones_like(absent)) for column in blanked]

    def row_name(row: int) -> str:
        step, person = divmod(row, len(wide.column(0).codes))
        return f"{wide.row_name(person)}, columns of round {list(rounds)[step]}"

    return Table(wide.name, header, parse, row_name, semicolons=wide.semicolons)


def _holds_choices(table: Table, options: Options) -> bool:
    columns = table.columns(candidates(table, "choice", options))
    return not all(is_missing(text) for column in columns for text in column.texts)


def _took_part(table: Table, rounds: dict[int, dict[str, int]]) -> Mask:
    first = rounds[min(rounds)]
    return ~table.column(first.get(_GROUP, min(first.values()))).where(is_missing)


def _refuse_sessions_without_decisions(
    table: Table, played: dict[str, Mask], with_field: list[str], games: list[str]
) -> None:
    """Reading the one app that has choices would pass over the sessions that were played on a live page."""
    keys = list(map(key, table.header))
    elsewhere = ~np.any([played[app] for app in with_field], axis=0)
    if "participantvisited" in keys:
        elsewhere &= table.column(keys.index("participantvisited")).where(lambda text: label(text) == "1")
    if apps := [app for app, took_part in played.items() if (took_part & elsewhere).any()]:
        raise InputError(
            f"{table.name} is the wrong export for the app {listed(apps)}: it holds no round's decisions of "
            f"the {counted(int(elsewhere.sum()), 'participant')} there (from "
            f"{table.row_name(int(elsewhere.argmax()))}). {EXPORT_HELP} To read only the other sessions, "
            f"which played {listed(games)}, give --part {games[0]}."
        )
