"""The control room's addresses. Each needs the admin's login or the REST key."""

import asyncio

from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from analysis.support.errors import InputError
from turnlab.bridge.host import attendance, deletion, downloads, money_routes, reports, setup_routes
from turnlab.bridge.host.asking import json_of
from turnlab.bridge.routing import download, page, route
from turnlab.bridge.runtime import runtime
from turnlab.control import actions, archive
from turnlab.control.overview import Overview

_overview = Overview()


async def _status(request: Request) -> Response:
    code = request.path_params["code"]
    async with runtime.lock:
        status = _overview.of(runtime.lab.session(code), attendance.attendees(code), runtime.lab.clock())
    return JSONResponse(status)


async def _action(request: Request) -> Response:
    event = actions.parse(await json_of(request))
    async with runtime.lock:
        runtime.hub.apply([(request.path_params["code"], event)])
    return JSONResponse({})


async def _slowest(request: Request) -> Response:
    async with runtime.lock:
        return JSONResponse(attendance.slowest(request.path_params["code"]))


async def _deletion(request: Request) -> Response:
    return JSONResponse({"question": await deletion.question((await json_of(request)).get("sessions"))})


async def _table(request: Request) -> Response:
    code, name = request.path_params["code"], request.path_params["table"]
    if name not in archive.TABLES:
        raise InputError(f"The tables are {', '.join(archive.TABLES)}.")
    return download(await downloads.table(name, "", code), f"{name}-{code}.csv")


async def _report(request: Request) -> Response:
    code = request.path_params["code"]
    if "text/html" not in request.headers.get("accept", ""):  # a program, which can wait
        return HTMLResponse(await reports.make(code))
    return HTMLResponse(report) if (report := await reports.if_ready(code)) else page("turnlab/making.html")


async def _archive(request: Request) -> Response:
    code = request.path_params["code"]
    async with runtime.lock:
        files = archive.documents(runtime.lab.session(code))
    for name in archive.TABLES:
        files[f"{name}.csv"] = await downloads.table(name, "", code)
    return download(await asyncio.to_thread(archive.pack, files), f"turnlab-{code}.zip", "application/zip")


ROUTES = [
    *money_routes.ROUTES,
    *setup_routes.ROUTES,
    route("/turnlab/sessions/deletion", _deletion, "POST"),
    route("/turnlab/control/{code}/status", _status),
    route("/turnlab/control/{code}/action", _action, "POST"),
    route("/turnlab/control/{code}/slowest", _slowest),
    route("/turnlab/control/{code}/{table}.csv", _table),
    route("/turnlab/control/{code}/report", _report),
    route("/turnlab/control/{code}/archive", _archive),
]
