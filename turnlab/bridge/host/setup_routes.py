"""The Create form's addresses."""

import asyncio
from typing import Any

from babel import Locale, UnknownLocaleError
from starlette.requests import Request
from starlette.responses import JSONResponse, Response

from analysis.support.errors import InputError
from analysis.support.phrases import quoted
from turnlab.bridge import creation
from turnlab.bridge.host import configs as otree
from turnlab.bridge.host.asking import json_of
from turnlab.bridge.routing import route
from turnlab.bridge.runtime import runtime
from turnlab.briefing import preview
from turnlab.design.config import FIELDS
from turnlab.engine.state import Session
from turnlab.presets import one_group
from turnlab.setup_form import layout, summary
from turnlab.storage import designs
from turnlab.wording.files import languages

_LONGEST_NAME = 100


async def _designs(request: Request) -> Response:
    """Every config and saved design, with its fields and their values."""
    configs = otree.session_configs()
    async with runtime.lock:
        saved = designs.read(runtime.lab.database)
    offered = [_offer(name, config) for name, config in configs.items()]
    for name, design in saved.items():
        if config := configs.get(design.config):
            base = _offer(design.config, config)
            own = {"title": name, "saved": name, "participants": design.participants, "doc": ""}
            offered.append(base | own | {"values": base["values"] | design.values})
    return JSONResponse(offered)


def _offer(name: str, config: dict[str, Any]) -> dict[str, Any]:
    values = {each: config.get(each, FIELDS[each].default) for each in layout.SETTINGS}
    values["participation_fee"] = float(values["participation_fee"])  # oTree's own type of money
    others = {each: value for each, value in otree.own_fields(config).items() if each not in FIELDS}
    codes = {*languages(runtime.study, creation.app_of(config) or ""), str(values["language"])}
    return {
        "config": name,
        "title": config["display_name"],
        "doc": config.get("doc", ""),
        "participants": one_group(config),
        "values": values | others,
        "sections": layout.sections({code: _language_name(code) for code in sorted(codes)}, others),
    }


def _language_name(code: str) -> str:
    try:
        return Locale.parse(code, sep="-").english_name or code
    except (ValueError, UnknownLocaleError):
        return code


async def _read(request: Request) -> tuple[dict[str, Any], dict[str, Any], Session]:
    """What the form sent, the options for oTree, and the session that they would make."""
    form = await json_of(request)
    if str(form.get("config")) not in otree.session_configs() or not isinstance(form.get("values"), dict):
        raise InputError("This server has no such config. Reload the page.")
    options = {"num_participants": form.get("participants"), "modified_session_config_fields": form["values"]}
    opened = creation.check(form["config"], options)
    assert opened
    return form, options, Session(opened)


async def _preview(request: Request) -> Response:
    _, _, session = await _read(request)
    return JSONResponse(
        await asyncio.to_thread(summary.time_and_cost, session)
        | {
            "sentences": summary.design(session),
            "warnings": summary.warnings(session),
            "instructions": preview.as_read(session),
        }
    )


async def _create(request: Request) -> Response:
    form, options, session = await _read(request)
    design = _name(form["saved"]) if form.get("saved") else None
    code = await otree.create(form["config"], design, str(form.get("room") or "") or None, **options)
    # A room's seats have their links already, and a panel's link is in the control room.
    needs_links = not (form.get("room") or session.unattended or session.design.completion_url)
    return JSONResponse({"url": f"/SessionStartLinks/{code}" if needs_links else f"/AdminReport/{code}"})


async def _save(request: Request) -> Response:
    form, options, _ = await _read(request)
    if (name := _name(form.get("name"))) in otree.session_configs():
        raise InputError(f"{quoted(name)} is a config in settings.py. Give the design another name.")
    async with runtime.lock:
        design = designs.Saved(form["config"], options["num_participants"], form["values"])
        designs.save(runtime.lab.database, name, design)
    return JSONResponse({"name": name})


async def _remove(request: Request) -> Response:
    name = _name((await json_of(request)).get("name"))
    async with runtime.lock:
        designs.remove(runtime.lab.database, name)
    return JSONResponse({})


def _name(given: object) -> str:
    name = " ".join(str(given or "").split())
    if not 0 < len(name) <= _LONGEST_NAME or not name.isprintable():
        raise InputError(f"A design needs a name of 1 to {_LONGEST_NAME} characters.")
    return name


ROUTES = [
    route("/turnlab/setup/designs", _designs),
    route("/turnlab/setup/preview", _preview, "POST"),
    route("/turnlab/setup/create", _create, "POST"),
    route("/turnlab/setup/save", _save, "POST"),
    route("/turnlab/setup/remove", _remove, "POST"),
]
