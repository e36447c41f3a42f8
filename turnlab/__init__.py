"""What the oTree apps share, and the `turnlab` command.

Public are `export` and `backup` here, and `turnlab.presets.preset`. All else may change.
"""

from collections.abc import Sequence
from os import PathLike
from pathlib import Path

__all__ = ["backup", "export"]
_Path = str | PathLike[str]


def export(out: _Path, *, study: _Path = "study", sessions: Sequence[str] = (), events: bool = False) -> int:
    """Write the study's decisions, or its events, as CSV. Returns the number of rows."""
    from turnlab.exports import by_name, spreadsheet
    from turnlab.storage.study import Study

    codes = [sessions] if isinstance(sessions, str) else sessions
    with Study(Path(study)).reading() as database:
        return spreadsheet.save(by_name.rows(database, "events" if events else "decisions", codes), Path(out))


def backup(out: _Path | None = None, *, study: _Path = "study") -> Path:
    """Copy the study to a new folder, by default in its own `backups`. Returns that folder."""
    from turnlab.storage.study import Study

    return Study(Path(study)).back_up(None if out is None else Path(out))
