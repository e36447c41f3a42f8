"""turnlab's own addresses: the control room and its downloads, seat cards and the solo link."""

import asyncio
import os
from collections.abc import Awaitable, Callable
from hmac import compare_digest
from typing import Any

from otree import common, settings
from otree.database import session_scope
from otree.export import BOM
from otree.models import Participant, Session
from otree.room import ROOM_DICT
from otree.templating import render
from sqlalchemy.exc import DBAPIError
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route, Router

from analysis.errors import InputError
from turnlab.bridge import creation, downloads
from turnlab.bridge.runtime import runtime
from turnlab.control import actions, archive, jobs, payments
from turnlab.control.overview import Attendee, Overview
from turnlab.exports import questionnaire, spreadsheet
from turnlab.lab import NoSuchSession
from turnlab.storage.database import DATABASE_ERRORS

Endpoint = Callable[[Request], Awaitable[Response]]
router = Router()
_overview = Overview()


def solo_path() -> str:
    return f"/turnlab/solo/{common.make_hash('solo link')}"


def _route(path: str, method: str = "GET", private: bool = True) -> Callable[[Endpoint], None]:
    def add(endpoint: Endpoint) -> None:
        async def guarded(request: Request) -> Response:
            if private and not _is_experimenter(request):
                in_browser = "text/html" in request.headers.get("accept", "")
                return (
                    RedirectResponse("/login", 302)
                    if in_browser
                    else PlainTextResponse("Please log in.", 403)
                )
            try:
                return await endpoint(request)
            except NoSuchSession:
                return PlainTextResponse("There is no such session.", 404)
            except (InputError, jobs.JobFailed) as error:
                return PlainTextResponse(str(error), 400)
            except (DBAPIError, *DATABASE_ERRORS) as error:
                runtime.hub.report(error)
                return PlainTextResponse("The database is not answering. Nothing is lost: try again.", 503)

        router.routes.append(Route(path, guarded, methods=[method]))

    return add


def _is_experimenter(request: Request) -> bool:
    key, given = os.environ.get("OTREE_REST_KEY", ""), request.headers.get("otree-rest-key", "")
    logged_in = request.session.get(common.AUTH_COOKIE_NAME) == common.AUTH_COOKIE_VALUE
    return (
        not settings.AUTH_LEVEL or logged_in or (bool(key) and compare_digest(key.encode(), given.encode()))
    )


def _attendees(code: str) -> dict[int, Attendee]:
    columns = (Participant.label, Participant.visited, Participant._current_page_name, Participant.code)
    with session_scope():
        found = Participant.objects_filter(_session_code=code).with_entities(
            Participant.id_in_session, *columns
        )
        return {
            number: Attendee(label or "", bool(visited), page or "", common.participant_start_url(secret))
            for number, label, visited, page, secret in found
        }


def _download(content: bytes | str, name: str, kind: str = "text/csv") -> Response:
    return Response(
        content, headers={"Content-Disposition": f'attachment; filename="{name}"'}, media_type=kind
    )


@_route("/turnlab/control/{code}/status")
async def _status(request: Request) -> Response:
    code = request.path_params["code"]
    async with runtime.lock:
        status = _overview.of(runtime.lab.session(code), _attendees(code), runtime.lab.clock())
    return JSONResponse(status)


@_route("/turnlab/control/{code}/action", "POST")
async def _action(request: Request) -> Response:
    # Another site's form cannot send this content type.
    if request.headers.get("content-type") != "application/json":
        raise InputError("An action is sent as JSON.")
    event = actions.parse(await request.body())
    async with runtime.lock:
        runtime.hub.apply([(request.path_params["code"], event)])
    return JSONResponse({})


@_route("/turnlab/control/{code}/decisions.csv")
async def _decisions(request: Request) -> Response:
    code = request.path_params["code"]
    return _download(await downloads.table("decisions", "", code), f"decisions-{code}.csv")


@_route("/turnlab/control/{code}/report")
async def _report(request: Request) -> Response:
    return HTMLResponse(
        await jobs.report(await downloads.table("decisions", "", request.path_params["code"]))
    )


async def _payment_list(request: Request) -> payments.PaymentList:
    code = request.path_params["code"]
    async with runtime.lock:
        return payments.PaymentList(
            runtime.lab.session(code), _attendees(code), request.query_params.get("round_up", "")
        )


@_route("/turnlab/control/{code}/payments")
async def _payments(request: Request) -> Any:
    return render("turnlab/payments.html", {"list": await _payment_list(request)})


@_route("/turnlab/control/{code}/receipts")
async def _receipts(request: Request) -> Any:
    return render("turnlab/receipts.html", {"list": await _payment_list(request)})


@_route("/turnlab/control/{code}/payments.csv")
async def _payments_file(request: Request) -> Response:
    listed = await _payment_list(request)
    return _download(BOM + spreadsheet.as_csv(listed.rows()), f"payments-{listed.code}.csv")


@_route("/turnlab/control/{code}/archive")
async def _archive(request: Request) -> Response:
    code = request.path_params["code"]
    async with runtime.lock:
        session = runtime.lab.session(code)
        files = archive.documents(session)
        with session_scope():
            model = common.get_models_module(session.opened.app).Player
            players = model.objects_filter(session=Session.objects_get(code=code))
            files["questionnaire.csv"] = spreadsheet.as_csv(questionnaire.rows(players)).encode()
    for name in downloads.TABLES.values():
        files[f"{name}.csv"] = await downloads.table(name, "", code)
    return _download(await asyncio.to_thread(archive.pack, files), f"turnlab-{code}.zip", "application/zip")


@_route(downloads.PATH)
async def _export(request: Request) -> Response:
    query = request.query_params
    name = downloads.TABLES[query.get("function_name", "custom_export")]
    data = await downloads.table(name, query["app"], query.get("session_code"))
    return _download(BOM.encode() * (query.get("format") == "csv_bom") + data, f"{query['app']}_{name}.csv")


@_route("/turnlab/seats")
async def _seat_cards(request: Request) -> Any:
    room = ROOM_DICT.get(request.query_params.get("room", "lab"))
    if not room or not room.has_participant_labels:
        raise InputError("Seat cards need a room with a participant_label_file.")
    seats = [(label, common.make_hash(label)) for label in room.get_participant_labels()]
    return render("turnlab/seat_cards.html", {"seats": seats, "address": room.get_room_wide_url(request)})


@_route("/turnlab/solo/{token}", private=False)
async def _solo(request: Request) -> Response:
    if not compare_digest(request.url.path.encode(), solo_path().encode()):
        return PlainTextResponse("This link is not valid.", 404)
    async with runtime.lock:
        with session_scope():
            try:
                session = creation.create_session(
                    "route_choice_solo",
                    num_participants=None,
                    is_demo=True,
                    modified_session_config_fields={"intro": False},
                )
            except ValueError as error:
                raise InputError(str(error)) from None
            return RedirectResponse(session.get_participants()[0]._start_url(), 302)
