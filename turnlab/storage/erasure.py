"""Erasing one person's ids and answers. Their choices stay, since they are their partners' data too."""

import binascii
import pickle
import re
import sqlite3
import time
from contextlib import closing
from pathlib import Path
from typing import NamedTuple

from analysis.support.errors import InputError
from turnlab.storage import personal, postgres
from turnlab.storage.database import Database

# Of a Player's columns, in any app, these say nothing about the person.
_KEPT = {
    *("id", "id_in_group", "round_number", "_payoff", "_role"),
    *("session_id", "subsession_id", "group_id", "participant_id"),
    *("consent", "quiz_attempts", "quiz_passed", "export_player", "export_group", "session_points"),
}
_NO_VARS = binascii.b2a_base64(pickle.dumps({})).decode()  # as oTree stores them
_PATIENCE_SECONDS = 30
_LABELLED = "SELECT _session_code, id_in_session FROM otree_participant WHERE lower(label) = lower(?)"
_LINKS = {
    "sqlite": """SELECT own.name, link."from", link."table"
        FROM sqlite_master AS own, pragma_foreign_key_list(own.name) AS link WHERE own.type = 'table'""",
    "postgres": """SELECT own.relname, attname, other.relname FROM pg_constraint
        JOIN pg_class AS own ON own.oid = conrelid JOIN pg_class AS other ON other.oid = confrelid
        JOIN pg_attribute ON attrelid = conrelid AND attnum = conkey[1]
        WHERE contype = 'f' AND pg_table_is_visible(own.oid)""",
}


class Seat(NamedTuple):
    session: str
    person: int


def seats_of(database: Database, name: str) -> list[Seat]:
    """`name` is a panel's id, or a `player` of the exports. Many people may have sat in a room's seat."""
    with database.transaction():
        has_ids = bool(database.columns("turnlab_personal"))
        player = re.fullmatch(r"([a-z0-9]+)-p([0-9]{1,9})", name.lower())
        found = player and database.execute(
            "SELECT _session_code, id_in_session FROM otree_participant "
            "WHERE _session_code = ? AND id_in_session = ?",
            [player[1], int(player[2])],
        )
        labelled = database.execute(_LABELLED, [name])
    with_id = personal.holders(database, personal.PANEL_ID, name) if has_ids else []
    if not found and not with_id and len(labelled) > 1:
        players = ", ".join(f"{code}-p{number}" for code, number in labelled[:10])
        raise InputError(
            f"{name} is a label that may have been several people's: {players}. "
            "Name the person by one of these."
        )
    return sorted({Seat(*each) for each in found or (*with_id, *labelled)})


def panel_ids(database: Database, seats: list[Seat]) -> set[str]:
    ids = (personal.read(database, seat.session, "id").get(seat.person, {}) for seat in seats)
    return {each[personal.PANEL_ID] for each in ids if personal.PANEL_ID in each}


def erase(database: Database, seats: list[Seat]) -> None:
    """All or nothing."""
    with database.transaction():
        for seat in seats:
            for table, condition, values, change in _traces(database, seat):
                start = f'UPDATE "{table}" SET {change}' if change else f'DELETE FROM "{table}"'
                database.execute(f"{start} WHERE {condition}", values)


def sweep(database: Database) -> None:
    """Rewrite the tables, since deleted text stays in free pages and in the write-ahead log."""
    if database.postgres:
        _sweep_postgres(database)
        return
    with closing(sqlite3.connect(database.address, _PATIENCE_SECONDS, isolation_level=None)) as sqlite:
        sqlite.execute("PRAGMA secure_delete = ON")
        sqlite.execute("VACUUM")
        # A checkpoint that waits for a reader keeps the server from writing, so it waits only briefly.
        sqlite.execute("PRAGMA busy_timeout = 100")
        give_up = time.monotonic() + _PATIENCE_SECONDS
        while sqlite.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]:
            if time.monotonic() > give_up:
                raise InputError(
                    "The person is erased from the tables, but another program is reading the database, "
                    "so its write-ahead log still holds them. Close that program, and run this command again."
                )
            time.sleep(0.3)


def is_in_backup(file: Path, names: set[str], seats: list[Seat]) -> bool:
    """Whether this copy of the database has any of what was erased."""
    with closing(Database(str(file))) as database, database.transaction():
        if any(database.execute(_LABELLED, [name]) for name in names):
            return True
        for seat in seats:
            for table, condition, values, change in _traces(database, seat):
                filled = [f"{column} IS NOT NULL" for column in re.findall(r'("\w+") = NULL', change)]
                sql = f'SELECT 1 FROM "{table}" WHERE {condition} AND ({" OR ".join(filled) or "1 = 1"})'
                if database.execute(sql, values):
                    return True
    return False


def _traces(database: Database, seat: Seat) -> list[tuple[str, str, list[object], str]]:
    """Each is a table, a condition with its values, and a change. Without one, the rows are deleted."""
    rows = database.execute(
        "SELECT id, label FROM otree_participant WHERE _session_code = ? AND id_in_session = ?", seat
    )
    traces: list[tuple[str, str, list[object], str]] = []
    if database.columns("turnlab_personal"):
        traces.append(("turnlab_personal", "session = ? AND person = ?", [*seat], ""))
    if not rows:
        return traces
    (key, label), links = rows[0], database.execute(_LINKS["postgres" if database.postgres else "sqlite"])
    players = {
        table for table, _, other in links if other == "otree_participant" and table.endswith("_player")
    }
    owned = [link for link in links if link[0] not in players and link[2] in (*players, "otree_participant")]
    for table, column, other in owned:
        # Chat messages, and own apps' extra models. A row that belongs to two people is a partner's too.
        if sum(link[0] == table for link in owned) == 1:
            own = f'SELECT id FROM "{other}" WHERE {"participant_id" if other in players else "id"} = ?'
            traces.append((table, f'"{column}" IN ({own})', [key], ""))
    for table in sorted(players):
        if answers := [column for column in database.columns(table) if column not in _KEPT]:
            traces.append((table, "participant_id = ?", [key], _emptied(answers)))
    ids = _emptied(["label", "mturk_worker_id", "mturk_assignment_id"])
    return [
        *traces,
        ("otree_participantvarsfromrest", "participant_label = ?", [label], ""),
        ("otree_participant", "id = ?", [key], f"{ids}, _vars = '{_NO_VARS}'"),
    ]


def _emptied(columns: list[str]) -> str:
    return ", ".join(f'"{column}" = NULL' for column in columns)


def _sweep_postgres(database: Database) -> None:
    with database.transaction():
        links = database.execute(_LINKS["postgres"])
    tables = {table for table, _, other in links if other == "otree_participant" or other.endswith("_player")}
    with closing(postgres.connect(database.address, _PATIENCE_SECONDS)) as connection:
        connection.autocommit = True
        for table in sorted(
            {*tables, "otree_participant", "otree_participantvarsfromrest", "turnlab_personal"}
        ):
            # The planner's statistics hold samples of the values too.
            connection.cursor().execute(f'VACUUM (FULL, ANALYZE) "{table}"')
