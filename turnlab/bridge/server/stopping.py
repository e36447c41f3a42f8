"""Ctrl-C stops the server promptly, whichever command started it."""

import asyncio
import logging
from typing import Any

from uvicorn.main import Server

_shutdown = Server.shutdown


def install() -> None:
    Server.shutdown = _shut_down_promptly


async def _shut_down_promptly(server: Any, sockets: Any = None) -> None:
    # Since Python 3.12, closing a listener waits for its connections, which uvicorn ends only afterwards.
    for listener in server.servers:
        listener.close()
    for connection in list(server.server_state.connections):
        connection.shutdown()
    try:
        await asyncio.wait_for(_shutdown(server, sockets), timeout=3)
    except TimeoutError:
        logging.getLogger(__name__).warning("Stopped with a request still under way.")
        logging.getLogger("uvicorn.error").disabled = True  # it would show that as a crash
