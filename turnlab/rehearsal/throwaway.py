"""A server for one rehearsal, on a temporary study. It ends with the rehearsal, however that ends."""

import os
import re
import secrets
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from analysis.support.errors import InputError
from turnlab.rehearsal.client import Server
from turnlab.storage.project import copy_files, own_files

_START_SECONDS, _STOP_SECONDS = 120, 10

_TIED = "turnlab.commands._tied"


@contextmanager
def throwaway_server(like: Path) -> Iterator[Server]:
    """A server with the settings, wording, questions and apps of the study `like`, and none of its data."""
    key = secrets.token_urlsafe()
    environment = {name: value for name, value in os.environ.items() if name != "DATABASE_URL"}
    with tempfile.TemporaryDirectory(prefix="turnlab-rehearsal-", ignore_cleanup_errors=True) as scratch:
        study, log = Path(scratch, "study"), Path(scratch, "output.txt")
        study.mkdir()
        copy_files(own_files(like) if like.is_dir() else {}, study)
        command = [sys.executable, "-m", _TIED, str(os.getpid()), "serve", f"--dir={study}", "--port=0"]
        with (
            log.open("wb") as output,
            # In a session of its own, Ctrl-C reaches it only through us, after the scripts have stopped.
            subprocess.Popen(
                command,
                env=environment | {"OTREE_REST_KEY": key},
                stdin=subprocess.DEVNULL,
                stdout=output,
                start_new_session=True,
            ) as server,
        ):
            try:
                # Nobody will restart this server, so it is not worth a long wait.
                yield Server(_address(server, log), key, patience=5)
            finally:
                server.terminate()
                try:
                    with suppress(subprocess.TimeoutExpired):
                        server.wait(_STOP_SECONDS)
                finally:
                    server.kill()


def _address(server: subprocess.Popen[bytes], log: Path) -> str:
    give_up = time.monotonic() + _START_SECONDS
    while server.poll() is None and time.monotonic() < give_up:
        if found := re.search(rb"Admin +(http\S+)\s", log.read_bytes()):
            return found[1].decode()
        time.sleep(0.05)
    raise InputError("The rehearsal's server did not start. If it said why, that is above.")
