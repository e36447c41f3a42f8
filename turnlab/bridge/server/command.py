"""The `otree` command. turnlab puts it over oTree's own, whose `zip` loads no code that could mend it."""

import os
import sys
import tarfile
from pathlib import Path

from otree.cli import zip as packing
from otree.main import execute_from_command_line

from analysis.support.errors import InputError
from turnlab.bridge.server import settings_file
from turnlab.storage.project import is_private

_WITHOUT_SETTINGS = {"startproject", "unzip", "zip", "zipserver", "version", "--version", "help", "--help"}
_otrees_filter = packing.filter_func


def main() -> None:
    command = sys.argv[1] if len(sys.argv) > 1 else "help"
    if command == "zip":
        packing.filter_func = _unless_private
        if Path(".python-version").exists():  # oTree would overwrite it, and then delete it
            os.environ["OTREE_NO_RUNTIME_TXT"] = "1"
    elif command not in _WITHOUT_SETTINGS and Path("settings.py").exists():
        try:
            settings_file.read(Path.cwd())
        except InputError as error:
            sys.exit(f"Error: {error}")
    execute_from_command_line()


def _unless_private(entry: tarfile.TarInfo) -> tarfile.TarInfo | None:
    kept: tarfile.TarInfo | None = None if is_private(Path(entry.path)) else _otrees_filter(entry)
    return kept


if __name__ == "__main__":
    main()
