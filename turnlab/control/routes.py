"""The control room's addresses. Each needs the admin's login or the REST key."""

import asyncio
from codecs import BOM_UTF8

from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response

from analysis.errors import InputError
from turnlab.bridge import downloads
from turnlab.bridge.routing import attendees, download, page, questionnaires, route
from turnlab.bridge.runtime import runtime
from turnlab.control import actions, archive, jobs
from turnlab.control.overview import Overview
from turnlab.control.payments import PaymentList
from turnlab.exports import spreadsheet

_overview = Overview()


async def _status(request: Request) -> Response:
    code = request.path_params["code"]
    async with runtime.lock:
        status = _overview.of(runtime.lab.session(code), attendees(code), runtime.lab.clock())
    return JSONResponse(status)


async def _action(request: Request) -> Response:
    # Another site's form cannot send this content type.
    if request.headers.get("content-type") != "application/json":
        raise InputError("An action is sent as JSON.")
    event = actions.parse(await request.body())
    async with runtime.lock:
        runtime.hub.apply([(request.path_params["code"], event)])
    return JSONResponse({})


async def _decisions(request: Request) -> Response:
    code = request.path_params["code"]
    return download(await downloads.table("decisions", "", code), f"decisions-{code}.csv")


async def _report(request: Request) -> Response:
    decisions = await downloads.table("decisions", "", request.path_params["code"])
    return HTMLResponse(await jobs.report(decisions))


async def _payment_list(request: Request) -> PaymentList:
    code, coin = request.path_params["code"], request.query_params.get("round_up", "")
    async with runtime.lock:
        return PaymentList(runtime.lab.session(code), attendees(code), coin)


async def _payments(request: Request) -> Response:
    return page("turnlab/payments.html", list=await _payment_list(request))


async def _receipts(request: Request) -> Response:
    return page("turnlab/receipts.html", list=await _payment_list(request))


async def _payments_file(request: Request) -> Response:
    listed = await _payment_list(request)
    return download(BOM_UTF8 + spreadsheet.as_csv(listed.rows()).encode(), f"payments-{listed.code}.csv")


async def _archive(request: Request) -> Response:
    code = request.path_params["code"]
    async with runtime.lock:
        session = runtime.lab.session(code)
        files = archive.documents(session)
        files["questionnaire.csv"] = questionnaires(code, session.opened.app).encode()
    for name in downloads.TABLES.values():
        files[f"{name}.csv"] = await downloads.table(name, "", code)
    return download(await asyncio.to_thread(archive.pack, files), f"turnlab-{code}.zip", "application/zip")


ROUTES = [
    route("/turnlab/control/{code}/status", _status),
    route("/turnlab/control/{code}/action", _action, "POST"),
    route("/turnlab/control/{code}/decisions.csv", _decisions),
    route("/turnlab/control/{code}/report", _report),
    route("/turnlab/control/{code}/payments", _payments),
    route("/turnlab/control/{code}/receipts", _receipts),
    route("/turnlab/control/{code}/payments.csv", _payments_file),
    route("/turnlab/control/{code}/archive", _archive),
]
