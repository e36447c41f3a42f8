"""oTree's own database connection, made durable and able to reconnect."""

import os
import sys
import threading
from contextlib import suppress
from pathlib import Path
from typing import Any

import psutil
import sqlalchemy
from filelock import FileLock, Timeout
from otree import common, database, settings
from otree.cli import resetdb

from analysis.support.errors import InputError
from turnlab.bridge.runtime import PATIENCE_SECONDS, has_texts, runtime
from turnlab.storage import versions
from turnlab.storage.database import DURABLE, explained
from turnlab.storage.study import SECRETS_FILE, Study

_load_devserver_data = database.load_in_memory_db
_server_lock = FileLock("server.lock")


def install() -> None:
    _refuse_unsafe_start()
    if line := runtime.lab.database.line:
        # oTree's single connection never comes back after the database restarts.
        database.engine = sqlalchemy.create_engine("postgresql://", creator=line.connect, pool_pre_ping=True)
        database.DBSession.configure(bind=database.engine)
    elif not runtime.in_memory:
        # Without oTree's version stamp, `otree test` in this folder would advise deleting the database.
        stamp = f"user_version = {database.version_for_pragma()}"
        patience = f"busy_timeout = {PATIENCE_SECONDS * 1000:.0f}"
        for pragma in ("journal_mode = WAL", *DURABLE, stamp, patience):
            database.sqlite_disk_conn.execute(f"PRAGMA {pragma}")
    sqlalchemy.event.listen(database.AnyModel.metadata, "after_create", _create_our_tables)
    database.load_in_memory_db = _load_without_clash
    if common.USE_TIMEOUT_WORKER:
        _tie_worker_to_server()
    if not runtime.served and "resetdb" in sys.argv:
        _mend_reset()
    elif common.USE_TIMEOUT_WORKER and "timeoutsubprocess" not in sys.argv:
        _be_the_only_server()


def reconnect() -> None:
    """After a failure. A connection can outlast its cause, such as a database that was read-only."""
    if runtime.lab.database.postgres:
        database.engine.dispose()


def _create_our_tables(*_: Any, **__: Any) -> None:
    if versions.is_outdated(runtime.lab.database):
        _update_format()
    versions.create_tables(runtime.lab.database)


def _update_format() -> None:
    """Only under oTree's commands: `turnlab serve` has done this before it starts oTree."""
    if not runtime.in_memory:
        print(f"Updating the study's format. The old study is kept in {Study(Path.cwd()).back_up()}.")
    versions.migrate(runtime.lab.database)


def _be_the_only_server() -> None:
    try:
        if not runtime.lab.database.postgres:
            _server_lock.acquire(timeout=0)
        with explained(runtime.lab.database):
            runtime.lab.database.claim()
    except Timeout:
        sys.exit("Another server is running on db.sqlite3 in this folder. Stop it first.")
    except InputError as error:
        sys.exit(str(error))


def _mend_reset() -> None:
    """`otree resetdb` makes its tables in a transaction that ours would wait for, so ours come after it."""
    reset = resetdb.Command.handle

    def reset_then_create(command: Any, **options: Any) -> None:
        _be_the_only_server()
        sqlalchemy.event.remove(database.AnyModel.metadata, "after_create", _create_our_tables)
        resetdb.engine = database.engine
        reset(command, **options)
        _create_our_tables()

    resetdb.Command.handle = reset_then_create


def _load_without_clash() -> None:
    """oTree copies the stored rows into memory, and advises deleting the database if one is there already."""
    database.sqlite_mem_conn.execute("DELETE FROM turnlab_study")
    _load_devserver_data()
    _create_our_tables()


def _tie_worker_to_server() -> None:
    """`otree prodserver` starts a worker for page timeouts, which would outlive it."""
    server = int(os.environ.setdefault("TURNLAB_SERVER_PROCESS", str(os.getpid())))

    def follow() -> None:
        with suppress(psutil.NoSuchProcess):
            psutil.Process(server).wait()
        os._exit(0)

    if "timeoutsubprocess" in sys.argv:
        threading.Thread(target=follow, daemon=True).start()


def _refuse_unsafe_start() -> None:
    if settings.USE_POINTS:
        sys.exit("turnlab counts points and gives oTree the money. Set USE_POINTS = False in settings.py.")
    if runtime.served:
        return
    if Path(SECRETS_FILE).exists():
        sys.exit("This folder holds a study, which oTree's commands could overwrite. Use turnlab serve.")
    if common.USE_TIMEOUT_WORKER and not (settings.ADMIN_PASSWORD and settings.AUTH_LEVEL == "STUDY"):
        sys.exit(
            "otree prodserver would leave the admin open. Use turnlab serve, or set OTREE_ADMIN_PASSWORD."
        )
    if common.USE_TIMEOUT_WORKER and "timeoutsubprocess" not in sys.argv:
        _name_the_wording()


def _name_the_wording() -> None:
    """Participants must never read the placeholder consent in place of the approved one."""
    if runtime.study and not has_texts(runtime.study):
        sys.exit(f"TURNLAB_STUDY names {runtime.study}, which has no wording folder.")
    studies = {path.parent for path in Path.cwd().glob(f"*/{SECRETS_FILE}")} - {runtime.study}
    if studies and "TURNLAB_STUDY" not in os.environ:
        names = ", ".join(sorted(folder.name for folder in studies | {runtime.study} if folder))
        sys.exit(f"Set TURNLAB_STUDY to the study folder whose wording and questions apply: {names}.")
    print(
        f"The wording and the questions come from {runtime.study}."
        if runtime.study
        else "No study folder was found, so the consent is the placeholder. Name one in TURNLAB_STUDY.",
        flush=True,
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
