"""A real PostgreSQL server on loopback, in a temporary folder. It needs no pytest, for benchmarks use it."""

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import closing
from itertools import count
from pathlib import Path

import psutil
import psycopg2

NOT_INSTALLED = "PostgreSQL is not installed: initdb is neither on PATH nor in /usr/lib/postgresql/*/bin."


def binaries():
    """The folder with initdb and postgres, or None."""
    found = shutil.which("initdb") or max(Path("/usr/lib/postgresql").glob("*/bin/initdb"), default=None)
    return found and Path(found).resolve().parent


def _account():
    """PostgreSQL refuses to run as root."""
    if os.name != "posix" or os.geteuid():
        return {}
    import pwd

    users = {user.pw_name: user for user in pwd.getpwall()}
    user = users.get("postgres") or users["nobody"]
    return {"user": user.pw_uid, "group": user.pw_gid, "extra_groups": []}


class Postgres:
    """`with Postgres() as postgres:` and then `postgres.new_database()` for each DATABASE_URL."""

    def __enter__(self):
        # Not under pytest's folder, which only its own user may enter.
        self._folder = Path(tempfile.mkdtemp(prefix="turnlab-postgres-"))
        self._password, self._numbers, self._process = secrets.token_hex(8), count(1), None
        try:
            self._create()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self._folder)

    def _create(self):
        (self._folder / "password").write_text(self._password)
        if account := _account():
            for path in (self._folder, self._folder / "password"):
                os.chown(path, account["user"], account["group"])
        options = "-D data -U lab -A md5 --pwfile password -E UTF8 --locale C --no-sync"
        initdb = self._launch("initdb", options)
        assert initdb.wait() == 0, self.log
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.start()

    def _launch(self, program, options):
        with (self._folder / "log").open("a") as log:
            command = [binaries() / program, *options.split()]
            return subprocess.Popen(command, cwd=self._folder, stdout=log, stderr=log, **_account())

    @property
    def log(self):
        return (self._folder / "log").read_text()

    def start(self):
        options = f"-D data -h 127.0.0.1 -p {self.port} -c unix_socket_directories= -c shared_buffers=32MB"
        self._process = self._launch("postgres", options)
        give_up = time.monotonic() + 60
        while True:
            try:
                return psycopg2.connect(self.url("postgres")).close()
            except psycopg2.OperationalError:
                assert self._process.poll() is None and time.monotonic() < give_up, self.log
                time.sleep(0.05)

    def stop(self):
        """Abruptly, so that the next start is a recovery from a crash."""
        if self._process and self._process.poll() is None:
            self._process.send_signal(signal.SIGQUIT)
            self._process.wait()

    def processes(self):
        server = psutil.Process(self._process.pid)
        return [server, *server.children()]

    def url(self, database):
        return f"postgresql://lab:{self._password}@127.0.0.1:{self.port}/{database}"

    def new_database(self):
        name = f"study_{next(self._numbers)}"
        with closing(psycopg2.connect(self.url("postgres"))) as connection:
            connection.autocommit = True
            connection.cursor().execute(f"CREATE DATABASE {name}")
        return self.url(name)
