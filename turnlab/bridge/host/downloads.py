"""The Data page's exports of the log, and backups, made by another process and outside the lock."""

import asyncio
import json
from codecs import iterdecode
from collections.abc import AsyncIterator
from datetime import date
from pathlib import Path
from typing import Any

from otree.channels import consumers
from otree.export import BOM
from starlette.requests import Request
from starlette.responses import Response
from starlette.types import Scope

from turnlab.bridge.routing import download, query_of, route
from turnlab.bridge.runtime import runtime
from turnlab.control import jobs
from turnlab.presets import APPS
from turnlab.storage.study import Study

TABLES = {"custom_export": "decisions", "custom_export_events": "events"}
_PIECE_BYTES = 2**18
_receive = consumers.WSExportData.on_receive


def install() -> None:
    consumers.WSExportData.on_receive = _export_over_socket


def is_ours(scope: Scope) -> bool:
    query = query_of(scope)
    wanted = query.get("app") in APPS and query.get("function_name", "custom_export") in TABLES
    return scope["path"] == ROUTE.path and wanted and not runtime.in_memory


async def table(name: str, app: str, code: str | None) -> bytes:
    """Another process cannot see the development server's database, which is in memory."""
    codes = [code] if code else []
    if not runtime.in_memory:
        return await jobs.export(runtime.lab.database.address, name, app, codes)
    async with runtime.lock:
        return jobs.export_here(runtime.lab.database, name, app, codes)


async def back_up() -> Path | None:
    """Copy the study. The caller does not hold the lock. None if the data are only in memory."""
    if runtime.in_memory:
        return None
    study = Study(runtime.study if runtime.study and runtime.served else Path.cwd())
    target = study.new_backup_folder()
    await jobs._run("turnlab", "backup", "--dir", str(study.folder), "--out", str(target))
    return target


async def _export(request: Request) -> Response:
    query = query_of(request.scope)
    name = TABLES[query.get("function_name", "custom_export")]
    data = await table(name, query["app"], query.get("session_code"))
    return download(BOM.encode() * (query.get("format") == "csv_bom") + data, f"{query['app']}_{name}.csv")


ROUTE = route("/api/export_app_custom", _export)


async def _export_over_socket(consumer: Any, socket: Any, request: dict[str, Any]) -> None:
    app, function = request.get("app_name"), request.get("function_name", "custom_export")
    if not (request.get("is_custom") and app in APPS and function in TABLES):
        return await runtime.patiently(lambda: _receive(consumer, socket, request))  # type: ignore[no-any-return]
    try:
        data = await table(TABLES[function], app, None)
    except jobs.JobFailed as error:
        return await consumer.send_json(request | {"error": str(error)})  # type: ignore[no-any-return]
    name = f"{app}_{TABLES[function]}_{date.today()}.csv"
    head = request | {"file_name": name, "mime_type": "text/csv"}
    # uvicorn hands this to websockets, which sends an iterator as one message in fragments.
    await socket.send_text(_fragments(head, data))
    return None


async def _fragments(head: dict[str, Any], data: bytes) -> AsyncIterator[str]:
    """Encoding or sending tens of megabytes in one go would keep play waiting."""
    yield json.dumps(head)[:-1] + ', "data": "' + (BOM if head.get("for_excel") else "")
    pieces = (data[start : start + _PIECE_BYTES] for start in range(0, len(data), _PIECE_BYTES))
    for text in iterdecode(pieces, "utf-8"):
        yield json.dumps(text)[1:-1]
        await asyncio.sleep(0.001)
    yield '"}'
