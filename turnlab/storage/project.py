"""A study's project: the folder with its settings.py, its rooms and the researcher's own apps."""

import re
import shutil
from pathlib import Path

SECRETS_FILE = "secrets.json"
_ALWAYS = ("wording", "_rooms", "_static", "_templates", "_locale")
_INSTALLED = ("analysis", "turnlab", "route_choice", "prisoners_dilemma", "pyproject.toml")
_OF_THE_CHECKOUT = ("tests", "benchmarks", "docs")
_RUNNING = ("backups", "server.lock", ".project", ".backups")
_NEVER = re.compile(rf"\..*|__.*|db\.sqlite3.*|backups|server\.lock|{re.escape(SECRETS_FILE)}")


def find_project(study: Path) -> Path | None:
    """The folder with the settings.py to use: the study's own, or else the working directory's."""
    for folder in (study, Path.cwd()):
        settings = folder / "settings.py"
        if settings.is_file() and (folder == study or "turnlab" in _source(settings)):
            return folder
    return None


def own_files(*folders: Path) -> dict[str, Path]:
    """What a server needs of these folders, by name. Of equal names, the first folder's counts.

    That is their Python, their question files, oTree's folders, and all that this Python names.
    """
    candidates = [path for folder in folders for path in sorted(folder.iterdir()) if _may_be_own(path)]
    found = {path for path in candidates if _is_needed(path)}
    unread = set(found)
    while unread:
        code = "\n".join(
            _source(file)
            for path in unread
            for file in (path.rglob("*.py") if path.is_dir() else [path])
            if file.suffix == ".py"
        )
        unread = {path for path in candidates if path not in found and _is_named(path.name, code)}
        found |= unread
    return {path.name: path for path in reversed(candidates) if path in found}


def texts(folder: Path) -> dict[str, Path]:
    """Its wording and its question files."""
    found = (folder / "wording", *sorted(folder.glob("*.toml")))
    return {path.name: path for path in found if path.exists() and path.name not in _INSTALLED}


def is_private(path: Path) -> bool:
    """Whether this path within a project may hold secrets or data. In a study, all but its own files may."""
    if path.name.startswith((SECRETS_FILE, "db.sqlite3", ".env")) or path.name in _RUNNING:
        return True
    return len(path.parts) > 1 and _is_study(path.parent) and path.name not in own_files(path.parent)


def _is_study(folder: Path) -> bool:
    return any((folder / sign).exists() for sign in (SECRETS_FILE, "db.sqlite3"))


def copy_files(files: dict[str, Path], target: Path) -> None:
    for name, path in files.items():
        if path.is_dir():
            skipped = shutil.ignore_patterns("__pycache__", ".git")
            shutil.copytree(
                path, target / name, ignore=skipped, ignore_dangling_symlinks=True, dirs_exist_ok=True
            )
        else:
            shutil.copy2(path, target / name)


def _may_be_own(path: Path) -> bool:
    in_checkout = (path.parent / "turnlab" / "bridge").is_dir()
    if _NEVER.fullmatch(path.name) or path.name in _INSTALLED + _OF_THE_CHECKOUT * in_checkout:
        return False
    try:
        return path.exists() and not _is_study(path) and not (path / "pyvenv.cfg").exists()
    except PermissionError:  # what the server cannot read, it does not use
        return False


def _is_needed(path: Path) -> bool:
    return path.name in _ALWAYS or path.suffix in (".py", ".toml") or (path / "__init__.py").exists()


def _is_named(name: str, code: str) -> bool:
    """As the start of a path in quotes, or in an import."""
    name = re.escape(name)
    return bool(re.search(rf"""["'](\./)?{name}["'/\\]|^\s*(from|import) {name}\b""", code, re.MULTILINE))


def _source(path: Path) -> str:
    """Good enough to search for names in, also if it was saved as UTF-16."""
    return path.read_bytes().replace(b"\0", b"").decode(errors="replace")
