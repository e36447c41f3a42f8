"""The Data page's exports of the log, made by another process and outside the lock."""

import asyncio
import json
from datetime import date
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

TABLES = {"custom_export": "decisions", "custom_export_events": "events"}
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


async def _export(request: Request) -> Response:
    query = query_of(request.scope)
    name = TABLES[query.get("function_name", "custom_export")]
    data = await table(name, query["app"], query.get("session_code"))
    return download(BOM.encode() * (query.get("format") == "csv_bom") + data, f"{query['app']}_{name}.csv")


ROUTE = route("/api/export_app_custom", _export)


async def _export_over_socket(consumer: Any, socket: Any, request: dict[str, Any]) -> None:
    app, function = request.get("app_name"), request.get("function_name", "custom_export")
    if not (request.get("is_custom") and app in APPS and function in TABLES):
        return await _receive(consumer, socket, request)  # type: ignore[no-any-return]
    try:
        data = await table(TABLES[function], app, None)
    except jobs.JobFailed as error:
        return await consumer.send_json(request | {"error": str(error)})  # type: ignore[no-any-return]
    name = f"{app}_{TABLES[function]}_{date.today()}.csv"
    head = json.dumps(request | {"file_name": name, "mime_type": "text/csv"})
    text = (BOM if request.get("for_excel") else "") + data.decode()
    # In pieces: encoding tens of megabytes in one call would keep play waiting.
    pieces = []
    for start in range(0, len(text), 2**20):
        pieces.append(json.dumps(text[start : start + 2**20])[1:-1])
        await asyncio.sleep(0.001)
    await socket.send_text("".join([head[:-1], ', "data": "', *pieces, '"}']))
    return None
