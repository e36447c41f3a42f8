"""The addresses of a session's payment list, receipts and bonuses."""

import time
from codecs import BOM_UTF8
from collections import defaultdict
from decimal import Decimal

from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from analysis.support.errors import InputError
from turnlab.bridge.host import ledger
from turnlab.bridge.host.asking import json_of
from turnlab.bridge.host.attendance import attendees
from turnlab.bridge.routing import download, page, route
from turnlab.bridge.runtime import runtime
from turnlab.control.attendee import named
from turnlab.control.payments import PaymentList
from turnlab.design.config import checked
from turnlab.exports import bonuses, questionnaire, spreadsheet
from turnlab.storage import payouts

_PRICES = {"participation_fee": "the show-up fee", "real_world_currency_per_point": "the money for a point"}


async def _payment_list(request: Request) -> PaymentList:
    code, coin = request.path_params["code"], request.query_params.get("round_up", "")
    async with runtime.lock:
        session = ledger.settled(code)
        names, answers = questionnaire.private_answers(runtime.lab.database, session.opened)
        private = {name: {number: own.get(name, "") for number, own in answers.items()} for name in names}
        return PaymentList(session, attendees(code), coin, private)


async def _payments(request: Request) -> Response:
    return page("turnlab/payments.html", list=await _payment_list(request))


async def _receipts(request: Request) -> Response:
    return page("turnlab/receipts.html", list=await _payment_list(request))


async def _payments_file(request: Request) -> Response:
    listed = await _payment_list(request)
    return download(BOM_UTF8 + spreadsheet.as_csv(listed.rows()).encode(), f"payments-{listed.code}.csv")


def _due(code: str) -> bonuses.BonusList:
    return bonuses.BonusList(runtime.lab.database, [ledger.settled(code)])


async def _bonuses(request: Request) -> Response:
    code = request.path_params["code"]
    async with runtime.lock:
        due, made = _due(code), payouts.read(runtime.lab.database)
        currency = runtime.lab.session(code).opened.currency
    lists: defaultdict[tuple[int, float], list[Decimal]] = defaultdict(list)
    for each in (each for each in made if each.session == code):
        lists[each.list, each.at].append(each.amount)
    return page(
        "turnlab/bonuses.html",
        code=code,
        currency=currency,
        lines=spreadsheet.as_csv(due.rows()),
        count=len(due.amounts),
        total=sum(due.amounts.values()),
        unfinished=due.unfinished,
        marked=[
            (number, time.strftime("%Y-%m-%d %H:%M %Z", time.localtime(at)), len(amounts), sum(amounts))
            for (number, at), amounts in lists.items()
        ],
    )


async def _bonuses_file(request: Request) -> Response:
    code = request.path_params["code"]
    async with runtime.lock:
        return download(spreadsheet.as_csv(_due(code).rows()), f"bonuses-{code}.csv")


async def _mark(request: Request) -> Response:
    """The page sends back the list that it showed, since more people may have finished by now."""
    asked = await json_of(request)
    async with runtime.lock:
        match asked:
            case {"list": str(lines)}:
                _due(request.path_params["code"]).mark_paid(bonuses.read(lines.encode()))
            case {"undo": int(number)} if number:
                bonuses.take_back(runtime.lab.database, number, [request.path_params["code"]])
            case _:
                raise InputError("Send the list that was paid, or the number of the one to undo.")
    return JSONResponse({})


async def _repricing(request: Request) -> Response:
    """What to ask before oTree's Edit tab changes the pay of people who have come."""
    code, form = request.path_params["code"], await json_of(request)
    async with runtime.lock:
        session, came = runtime.lab.session(code), [each for each in attendees(code).values() if each.came]
        done = [each for each in came if session.outcome(session.people[each.number])]
    currency = session.opened.currency
    prices = {name: (getattr(session.config, name), checked(name, form.get(name))) for name in _PRICES}
    changes = [
        f"{_PRICES[name]} from {old:g} to {new:g}" for name, (old, new) in prices.items() if old != new
    ]
    if not changes or not came:
        return JSONResponse({"question": ""})
    question = f"Change {' and '.join(changes)} {currency}? It applies to all points of {named(came)}."
    return JSONResponse({"question": question + (f" Already finished: {named(done)}." if done else "")})


ROUTES = [
    route("/turnlab/control/{code}/payments", _payments),
    route("/turnlab/control/{code}/receipts", _receipts),
    route("/turnlab/control/{code}/payments.csv", _payments_file),
    route("/turnlab/control/{code}/bonuses", _bonuses),
    route("/turnlab/control/{code}/bonuses.csv", _bonuses_file),
    route("/turnlab/control/{code}/paid", _mark, "POST"),
    route("/turnlab/control/{code}/repricing", _repricing, "POST"),
]
