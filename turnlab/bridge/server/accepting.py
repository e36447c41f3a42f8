"""Accepting connections, in a way that no single one can end.

On Windows, asyncio closes the listening socket for good when one client gives up while it is being accepted.
Its other event loop does not, but holds only 512 sockets.
"""

import asyncio
import errno
import logging
import socket
from collections.abc import Callable
from typing import Any

_ABORTED_ON_WINDOWS = (59, 64, 121, 1236)  # its error numbers that Python takes for no ConnectionError
_OUT_OF_MEANS = (errno.EMFILE, errno.ENFILE, errno.ENOBUFS, errno.ENOMEM)
logger = logging.getLogger("turnlab")


async def accept_forever(listener: socket.socket, protocol: Callable[[], asyncio.Protocol]) -> None:
    loop, starting = asyncio.get_running_loop(), set[asyncio.Task[None]]()
    listener.setblocking(False)
    while listener.fileno() != -1:
        try:
            connection, _ = await loop.sock_accept(listener)
        except OSError as error:
            if exhausted := error.errno in _OUT_OF_MEANS:
                logger.error("New connections must wait: %s.", error.strerror)
            await asyncio.sleep(1 if exhausted else 0)
        else:
            starting.add(task := asyncio.create_task(_serve(connection, protocol)))
            task.add_done_callback(starting.discard)


async def _serve(connection: socket.socket, protocol: Callable[[], asyncio.Protocol]) -> None:
    try:
        # Without this, a small reply can wait 40 ms for the one before.
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        await asyncio.get_running_loop().connect_accepted_socket(protocol, connection)
    except OSError:
        connection.close()


def report_unless_aborted(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """asyncio prints a traceback for some connections that their clients gave up, which alarms a host."""
    error = context.get("exception")
    if not (isinstance(error, ConnectionError) or getattr(error, "winerror", None) in _ABORTED_ON_WINDOWS):
        loop.default_exception_handler(context)
