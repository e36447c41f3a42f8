"""Start oTree in this process, on a study folder. There is no worker process that could be left behind."""

import asyncio
import gc
import os
import socket
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

from sqlalchemy.exc import DBAPIError
from uvicorn.main import Config, Server

from turnlab.bridge.server import accepting, settings_file
from turnlab.presets import APPS
from turnlab.storage import versions
from turnlab.storage.study import Study

_KEEP_ALIVE_SECONDS = 95  # longer than a host's router keeps an idle connection, or requests get lost


class _Server(Server):
    ready: Callable[[], None]

    async def startup(self, sockets: Any = None) -> None:
        await super().startup([])
        asyncio.get_running_loop().set_exception_handler(accepting.report_unless_aborted)
        protocol = partial(
            self.config.http_protocol_class, config=self.config, server_state=self.server_state
        )
        self._accepting = asyncio.create_task(accepting.accept_forever(sockets[0], protocol))
        self.ready()  # only now does Ctrl-C stop it in good order

    async def shutdown(self, sockets: Any = None) -> None:
        self._accepting.cancel()
        await asyncio.wait([self._accepting])
        await super().shutdown(sockets)


def run(study: Study, project: Path, listener: socket.socket, ready: Callable[[str], None]) -> None:
    """`project` holds settings.py. `ready` is given the solo link's path."""
    _set_up_otree(study, project)
    from otree import common2, database
    from otree.asgi import app

    from turnlab.bridge.entry import seats
    from turnlab.bridge.runtime import runtime
    from turnlab.bridge.server import connection

    connection.add_missing_columns(study)
    study.database.close()
    runtime.lab.database.claim(give_way=False)
    config = Config(
        app, log_config=None, log_level="warning", access_log=False, timeout_keep_alive=_KEEP_ALIVE_SECONDS
    )
    server = _Server(config)
    gc.freeze()  # a full collection of all that was imported would pause play
    # So does one of a full hall's sockets. With these thresholds, what lives for a round never causes one.
    gc.set_threshold(10_000, 5, 50)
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
    settings_file.read(project)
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
