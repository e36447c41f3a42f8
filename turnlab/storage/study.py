"""The study folder: database, secrets, wording and backups."""

import json
import os
import re
import secrets
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock, Timeout

from analysis.support.errors import InputError
from turnlab.storage import versions
from turnlab.storage.backup import copy_database
from turnlab.storage.database import Database, explained, is_postgres
from turnlab.storage.project import SECRETS_FILE as SECRETS_FILE
from turnlab.storage.project import copy_files, find_project, own_files

DATABASE_FILE = "db.sqlite3"
_PROJECT_NOTE = ".project"  # where the server last found settings.py
_BACKUPS_NOTE = ".backups"  # the backups that were made outside the study
_PRIVATE = (f"/{SECRETS_FILE}", f"/{DATABASE_FILE}*", "/backups/", "/server.lock", "/.project", "/.backups")
_LETTERS = "abcdefghjkmnpqrstuvwxyz23456789"  # none that look alike
_GENERATED = re.compile(rf"[{_LETTERS}]{{4}}(-[{_LETTERS}]{{4}}){{3}}|[\w-]{{32,}}")


def is_generated(secret: str) -> bool:
    """Whether it has the form of a password or key that a study makes for itself."""
    return bool(_GENERATED.fullmatch(secret))


class Study:
    def __init__(self, folder: Path) -> None:
        self.folder = folder.resolve()
        url = os.environ.get("DATABASE_URL", "")
        if url and not is_postgres(url) and not url.startswith("sqlite"):
            raise InputError("DATABASE_URL must be a PostgreSQL address. Unset it to use SQLite.")
        if url.startswith("sqlite") and url.partition(":///")[2].removeprefix("./") != DATABASE_FILE:
            raise InputError(
                f"oTree ignores a SQLite path in DATABASE_URL. Unset it and choose the folder with --dir; "
                f"the database is {DATABASE_FILE} in it."
            )
        self.database = Database(url if is_postgres(url) else str(self.folder / DATABASE_FILE))

    @contextmanager
    def served(self, from_first_release: Callable[[Path], None] | None = None) -> Iterator[None]:
        """Make the folder if need be, keep other servers out of it, and bring its format up to date."""
        if self.folder.is_file():
            raise InputError(f"{self.folder} is a file. Name the study's folder with --dir.")
        self.folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        lock = FileLock(self.folder / "server.lock")
        try:
            lock.acquire(timeout=0)
        except Timeout:
            raise InputError(
                f"Another server is already running on the study in {self.folder}. "
                "Use that one, or give this one a folder of its own with --dir."
            ) from None
        try:
            with explained(self.database):
                self._prepare(from_first_release)
            yield
        finally:
            self.database.close()
            lock.release()

    def _prepare(self, from_first_release: Callable[[Path], None] | None) -> None:
        _keep_out_of_git(self.folder)
        if not self.database.postgres:
            (self.folder / DATABASE_FILE).touch(mode=0o600)
        self.database.claim()
        if versions.is_outdated(self.database):
            print(f"Updating the study's format. The old study is kept in {self.back_up()}.")
            if from_first_release and versions.stored_version(self.database) == 1:
                from_first_release(self.folder)
            versions.migrate(self.database)

    def secrets(self) -> dict[str, str]:
        """The admin password and REST key: from oTree's variables if set, else made once for this study."""
        path = self.folder / SECRETS_FILE
        if not path.exists():
            password = "-".join("".join(secrets.choice(_LETTERS) for _ in range(4)) for _ in range(4))
            made = {"OTREE_ADMIN_PASSWORD": password, "OTREE_REST_KEY": secrets.token_urlsafe(24)}
            with tempfile.NamedTemporaryFile("w", dir=self.folder, delete=False) as private:
                json.dump(made, private, indent=2)
            Path(private.name).replace(path)
        try:
            stored = json.loads(path.read_text(encoding="utf-8-sig"))
            found = {
                name: os.environ.get(name) or stored[name]
                for name in ("OTREE_ADMIN_PASSWORD", "OTREE_REST_KEY")
            }
        except (ValueError, KeyError, TypeError):
            found = {}
        if not found or not all(value and isinstance(value, str) for value in found.values()):
            raise InputError(
                f"{path} needs OTREE_ADMIN_PASSWORD and OTREE_REST_KEY. Move it away for new ones."
            )
        return found

    @contextmanager
    def reading(self) -> Iterator[Database]:
        """An existing study's database, in today's format. An older one is read from a migrated copy."""
        self._must_exist()
        with explained(self.database), tempfile.TemporaryDirectory() as scratch, closing(self.database):
            if not versions.is_outdated(self.database):
                yield self.database
                return
            copy_database(self.database, Path(scratch, DATABASE_FILE))
            with closing(Database(str(Path(scratch, DATABASE_FILE)))) as copy:
                versions.migrate(copy)
                yield copy

    def note_project(self, project: Path) -> None:
        """So that a backup finds the settings and apps, from whichever folder it is asked for."""
        (self.folder / _PROJECT_NOTE).write_text(str(project), encoding="utf-8")

    def back_up(self, target: Path | None = None) -> Path:
        """Copy the study and its project to a new folder, on which a server starts as it is."""
        self._must_exist()
        files = self._files()
        if target is None:
            target = self.new_backup_folder()
        elif target.exists() and (target.is_file() or any(target.iterdir())):
            raise InputError(
                f"{target} is not an empty folder, and a backup overwrites nothing. Choose a new name."
            )
        elif any(target.resolve().is_relative_to(path) for path in files.values()):
            raise InputError(f"{target} is inside what a backup copies. Choose a folder elsewhere.")
        target.mkdir(mode=0o700, parents=True, exist_ok=True)
        unfinished = target / "unfinished"
        try:
            with explained(self.database):
                copy_database(self.database, unfinished)
            _keep_out_of_git(target)
            copy_files(files, target)
            unfinished.rename(target / DATABASE_FILE)
        finally:
            unfinished.unlink(missing_ok=True)
        if self.folder.is_dir() and target.resolve() not in self.backups():
            # The study may lie on a disk that is full or read-only.
            with suppress(OSError), (self.folder / _BACKUPS_NOTE).open("a", encoding="utf-8") as note:
                note.write(f"{target.resolve()}\n")
        return target

    def new_backup_folder(self) -> Path:
        (self.folder / "backups").mkdir(parents=True, exist_ok=True)
        return Path(tempfile.mkdtemp(prefix=time.strftime("%Y-%m-%d-%H%M%S-"), dir=self.folder / "backups"))

    def backups(self) -> list[Path]:
        """Those that are still where they were made."""
        folders = {*(self.folder / "backups").glob("*"), *self._noted(_BACKUPS_NOTE)}
        return sorted(folder for folder in folders if (folder / DATABASE_FILE).exists())

    def _noted(self, note: str) -> list[Path]:
        path = self.folder / note
        return list(map(Path, path.read_text(encoding="utf-8").splitlines())) if path.exists() else []

    def _files(self) -> dict[str, Path]:
        known = (self.folder, *self._noted(_PROJECT_NOTE), find_project(self.folder))
        project = next((folder for folder in known if folder and (folder / "settings.py").exists()), None)
        files = own_files(*(folder for folder in (self.folder, project) if folder and folder.is_dir()))
        private = self.folder / SECRETS_FILE
        return files | ({SECRETS_FILE: private} if private.exists() else {})

    def _must_exist(self) -> None:
        # A study on PostgreSQL leaves an empty db.sqlite3, which must not pass for a study without play.
        if self.database.postgres or (self.folder / DATABASE_FILE).exists():
            database = Database(self.database.address)
            with explained(database), closing(database), database.transaction():
                if database.columns("turnlab_log"):
                    return
        if self.database.postgres:
            raise InputError("The database in DATABASE_URL holds no study. Unset it to use the one in --dir.")
        raise InputError(
            f"There is no study in {self.folder}. Name the folder that the server used with --dir, "
            "or set DATABASE_URL if it used PostgreSQL."
        )


def _keep_out_of_git(folder: Path) -> None:
    """The folder may be a project of the researcher's, with rules of its own."""
    path = folder / ".gitignore"
    if not path.exists():
        path.write_bytes(b"*\n")
    rules = path.read_text(encoding="utf-8", errors="replace").split()
    if "*" not in rules and (missing := [rule for rule in _PRIVATE if rule not in rules]):
        with path.open("a", encoding="utf-8") as file:
            file.write("\n".join(["", *missing, ""]))
