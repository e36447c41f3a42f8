"""Creating a session: check everything first, and leave nothing half made."""

import logging
import platform
import secrets
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import asdict, replace
from decimal import Decimal
from importlib.metadata import PackageNotFoundError, version
from typing import Any

import otree.session
from otree import common, settings
from otree.channels import consumers
from otree.database import db
from otree.views import rest

from analysis.support.errors import InputError
from turnlab.bridge.runtime import runtime
from turnlab.design import Design
from turnlab.design.config import FIELDS, Config, checked, unknown_field
from turnlab.presets import APPS
from turnlab.questions.file import read as read_questions
from turnlab.records import Opened
from turnlab.storage import log
from turnlab.wording import Wording
from turnlab.wording.files import study_texts
from turnlab.wording.translating import notice

_create_session = otree.session.create_session
_receive_form = consumers.WSCreateSession.post_receive_json
_respond = consumers.WSCreateSession.send_response_to_browser
_REFUSED = "CreateSessionInvalidArgs"


def install() -> None:
    otree.session.create_session = rest.create_session = create_session
    consumers.WSCreateSession.post_receive_json = _check_form
    consumers.WSCreateSession.send_response_to_browser = _respond_plainly


def app_of(config: Mapping[str, Any]) -> str | None:
    return next((app for app in config["app_sequence"] if app in APPS), None)


def create_session(session_config_name: str, **options: Any) -> Any:
    try:
        check(session_config_name, options)
    except InputError as error:
        raise otree.session.CreateSessionInvalidArgs(str(error)) from None
    with _one_transaction():
        return _create_session(session_config_name, **options)


@contextmanager
def _one_transaction() -> Iterator[None]:
    """oTree commits as it goes, so an error or a crash would leave a session that breaks the exports."""
    orm = db._db

    def flush() -> None:
        orm.flush()
        orm.expire_all()

    orm.commit = flush
    try:
        yield
    except BaseException:
        orm.rollback()
        raise
    finally:
        del orm.commit
    db.commit()


def check(name: str, options: dict[str, Any]) -> Opened | None:
    """The first record that the session would get, if it has a turnlab app. Completes `options`."""
    preset = otree.session.SESSION_CONFIGS_DICT.get(name)
    if not preset or not (app := app_of(preset)):
        return None
    if set(APPS) <= set(preset["app_sequence"]):
        raise InputError(f"app_sequence may hold only one of {' and '.join(APPS)}.")
    if not isinstance(changes := options.get("modified_session_config_fields") or {}, dict):
        raise InputError('modified_session_config_fields must be an object, such as {"rounds": 50}.')
    if not isinstance(options.get("label") or "", str):
        raise InputError("label must be text.")
    changes = dict(changes)
    for field, value in changes.items():
        if field in FIELDS:
            changes[field] = checked(field, value)
        elif field not in preset and field != "use_browser_bots":
            raise unknown_field(field)
    if "participation_fee" in changes:  # oTree would round the float 2.675 down
        changes["participation_fee"] = Decimal(str(changes["participation_fee"]))
    options["modified_session_config_fields"] = changes
    design = Design(Config.read(preset | changes))
    if len(design.stages) > common.get_builtin_constant(app, "num_rounds"):
        raise InputError(f"merged_payoffs must be none: {app} has only one stage.")
    count = options["num_participants"] = options.get("num_participants", 0)
    if count is None:
        count = options["num_participants"] = design.matching_size
    if type(count) is not int or not 1 <= count <= 5000:
        raise InputError(f"num_participants must be a whole number from 1 to 5,000, not {str(count)[:20]}.")
    design.check_participants(count)
    if (room := options.get("room_name")) is not None and room not in consumers.ROOM_DICT:
        raise InputError(f"room_name must be one of {', '.join(consumers.ROOM_DICT)}.")
    return _opened(app, name, design.config, count)


def open_log(subsession: Any) -> None:
    """Store all that the session's play depends on, so that later changes to files cannot alter it."""
    session, app = subsession.session, subsession.get_folder_name()
    config = Config.read(session.config)
    config = replace(config, seed=config.seed or secrets.randbelow(2**48) + 1)
    opened = _opened(app, session.config["name"], config, session.num_participants)
    versions = {name: _version(name) for name in ("turnlab", "otree", "numpy")}
    opened = opened._replace(
        code=session.code,
        demo=bool(session.is_demo),
        versions={"python": platform.python_version()} | versions,
    )
    if english := Wording(opened).untranslated:
        logging.getLogger("turnlab").warning(notice(english, app, config.language))
    # Through oTree's connection, so that the session and its log are made together or not at all.
    kind, data = log.encoded(opened)
    db._db.execute(
        "INSERT INTO turnlab_log (session, position, kind, data) VALUES (:code, 0, :kind, :data)",
        {"code": session.code, "kind": kind, "data": data},
    )


def _opened(app: str, name: str, config: Config, participants: int) -> Opened:
    wording = study_texts(runtime.study, app, config.language)
    if config.instructions == "paper" and "paper.task" not in wording:
        raise InputError(f"instructions must be standard for {app}: the paper reports only on route choice.")
    return Opened(
        at=time.time(),
        code="",
        app=app,
        name=name,
        participants=participants,
        config=asdict(config),
        wording=wording,
        currency=settings.REAL_WORLD_CURRENCY_CODE,
        places=settings.REAL_WORLD_CURRENCY_DECIMAL_PLACES,
        demo=False,
        versions={},
        questions=[asdict(question) for question in read_questions(runtime.study, config.questions)],
    )


def _version(package: str) -> str:
    try:
        return version(package)
    except PackageNotFoundError:  # a Procfile host runs the checkout without installing it
        return "checkout"


async def _check_form(consumer: Any, form: dict[str, Any]) -> None:
    """oTree would cut 2.5 rounds down to 2, and drop the connection at a word."""
    name = form.get("session_config", "")
    preset = otree.session.SESSION_CONFIGS_DICT.get(name)
    try:
        for field in FIELDS if preset and app_of(preset) else ():
            if FIELDS[field].type is not bool and (typed := form.get(f"{name}.{field}", "")) != "":
                checked(field, typed)
        if not str(form.get("num_participants", "")).strip().lstrip("0").isdecimal():
            raise InputError("The number of participants (num_participants) must be a whole number from 1.")
    except InputError as error:
        await _respond_plainly(
            consumer, {"error": f"Failed to create session: {error}", "traceback": _REFUSED}
        )
    else:
        await _receive_form(consumer, form)


async def _respond_plainly(consumer: Any, response: dict[str, Any]) -> None:
    if _REFUSED in response.get("traceback", ""):
        response = response | {"traceback": " "}  # oTree's page shows an error only if it has one
    await _respond(consumer, response)
