"""oTree's own database connection, made durable and able to reconnect."""

import os
import sys
from pathlib import Path
from typing import Any

import sqlalchemy
from otree import database, settings

from turnlab.bridge.runtime import runtime
from turnlab.storage import versions
from turnlab.storage.study import SECRETS_FILE, Study


def install() -> None:
    _refuse_unsafe_start()
    if runtime.lab.database.postgres:
        # oTree's single connection never comes back after the database restarts.
        database.engine = sqlalchemy.create_engine(
            database.engine.url, pool_pre_ping=True, connect_args={"connect_timeout": 5}
        )
        database.DBSession.configure(bind=database.engine)
    elif not runtime.in_memory:
        # Without oTree's version stamp, `otree test` in this folder would advise deleting the database.
        stamp = f"user_version = {database.version_for_pragma()}"
        for pragma in ("journal_mode = WAL", "synchronous = FULL", stamp):
            database.sqlite_disk_conn.execute(f"PRAGMA {pragma}")
    sqlalchemy.event.listen(database.AnyModel.metadata, "after_create", _create_our_tables)


def _create_our_tables(*_: Any, **__: Any) -> None:
    versions.stored_version(runtime.lab.database)
    versions.create_tables(runtime.lab.database)


def _refuse_unsafe_start() -> None:
    if settings.USE_POINTS:
        sys.exit("turnlab counts points and gives oTree the money. Set USE_POINTS = False in settings.py.")
    if runtime.study:
        return
    if Path(SECRETS_FILE).exists():
        sys.exit("This folder holds a study, which oTree's commands could overwrite. Use turnlab serve.")
    if os.environ.get("USE_TIMEOUT_WORKER") and not (
        settings.ADMIN_PASSWORD and settings.AUTH_LEVEL == "STUDY"
    ):
        sys.exit(
            "otree prodserver would leave the admin open. Use turnlab serve, or set OTREE_ADMIN_PASSWORD."
        )


def add_missing_columns(study: Study) -> None:
    """oTree has no migrations: a new model field would break the old sessions' pages and exports."""
    with study.database.transaction():
        missing = [
            column
            for table in database.AnyModel.metadata.tables.values()
            for stored in [study.database.columns(table.name)]
            for column in table.columns
            if column.name not in stored
        ]
    if not missing:
        return
    print(
        f"Adding the new fields {', '.join(map(str, missing))}. The old study is kept in {study.back_up()}."
    )
    dialect = database.engine.dialect
    quoted = dialect.identifier_preparer.quote
    with database.engine.begin() as connection:
        for column in missing:
            kind = column.type.compile(dialect)
            connection.execute(
                f"ALTER TABLE {quoted(column.table.name)} ADD COLUMN {quoted(column.name)} {kind}"
            )
            if column.default is not None and column.default.is_scalar:
                connection.execute(column.table.update().values({column.name: column.default.arg}))
