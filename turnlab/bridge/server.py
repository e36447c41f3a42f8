"""Start oTree in this process, on a study folder. There is no worker process that could be left behind."""

import asyncio
import gc
import logging
import os
import socket
import sys
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

from sqlalchemy.exc import DBAPIError
from uvicorn.main import Config, Server
from uvicorn.protocols.websockets.websockets_impl import WebSocketProtocol

from turnlab.limits import MAX_REQUEST_BYTES
from turnlab.presets import APPS
from turnlab.storage import versions
from turnlab.storage.study import Study


class _Socket(WebSocketProtocol):
    """Notices a vanished browser in seconds, and spends neither time nor memory on compression."""

    ping_timeout: float | None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.available_extensions: list[Any] = []
        self.max_size = MAX_REQUEST_BYTES
        # oTree sends while it holds the lock, so sending must not wait. Pings end a socket that is deaf.
        self.write_limit = 2**31
        self.ping_interval, self.ping_timeout, self.close_timeout = 5, 10, 1
        self.logger = logging.getLogger("websockets.server")

    async def process_request(self, path: str, headers: Any) -> Any:
        if path == "/export":
            self.ping_timeout = None  # on a slow line, the ping waits behind the whole file
        return await super().process_request(path, headers)


class _Server(Server):
    ready: Callable[[], None]

    async def startup(self, sockets: Any = None) -> None:
        await super().startup(sockets)
        self.ready()  # only now does Ctrl-C stop it in good order


def run(study: Study, project: Path, listener: socket.socket, ready: Callable[[str], None]) -> None:
    """`project` holds settings.py. `ready` is given the solo link's path."""
    _set_up_otree(study, project)
    from otree import common2, database
    from otree.asgi import app

    from turnlab.bridge import connection, seats
    from turnlab.bridge.runtime import runtime

    connection.add_missing_columns(study)
    study.database.close()
    runtime.lab.database.claim()
    config = Config(app, ws=_Socket, log_config=None, log_level="warning", access_log=False)
    server = _Server(config)
    gc.freeze()  # a full collection of all that was imported would pause play
    server.ready = lambda: ready(seats.solo_path())
    asyncio.run(server.serve(sockets=[listener]))
    with suppress(DBAPIError), database.session_scope():
        common2.write_page_completion_buffer()  # oTree keeps the latest page times in memory
    # The last connection to close folds SQLite's write-ahead log back into the one file.
    runtime.lab.database.close()
    database.sqlite_disk_conn.close()


def _set_up_otree(study: Study, project: Path) -> None:
    os.environ.update(
        study.secrets(), OTREE_PRODUCTION="1", TURNLAB_STUDY=str(study.folder), TURNLAB_SERVED="1"
    )
    for name in ("OTREE_IN_MEMORY", "OTREE_EPHEMERAL", "OTREE_SKIP_CSRF", "USE_TIMEOUT_WORKER"):
        os.environ.pop(name, None)
    if not study.database.postgres:
        os.environ.pop("DATABASE_URL", None)
    os.chdir(project)
    sys.path.insert(0, str(project))
    from otree import settings

    # Whatever settings.py says, the admin is locked.
    settings.AUTH_LEVEL, settings.DEBUG = "STUDY", False
    settings.ADMIN_PASSWORD = os.environ["OTREE_ADMIN_PASSWORD"]
    settings.SECRET_KEY = versions.secret_key(study.database)

    os.chdir(study.folder)  # oTree opens ./db.sqlite3 when this module is imported
    from otree import common, database, main  # noqa: F401

    os.chdir(project)
    Path("_static").mkdir(exist_ok=True)
    # oTree looks for each app's folder in the working directory, but ours may be installed elsewhere.
    is_noself = common.is_noself
    common.is_noself = lambda app: app in APPS or is_noself(app)
    main.setup()
    from turnlab.bridge import install

    install()
