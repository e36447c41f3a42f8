"""A researcher's own oTree app. It also fails on request, which turnlab's apps cannot be made to do."""

import time
from pathlib import Path

from otree.api import BaseConstants, BaseGroup, BasePlayer, BaseSubsession, Page, WaitPage, models
from otree.database import db

from turnlab.engine.step import Step

FATAL_MS = 666
_record = Step.record


def _record_then_fail(step, record):
    _record(step, record)
    if getattr(record, "ms", None) == FATAL_MS:
        raise RuntimeError("A bug in the middle of a choice.")


Step.record = _record_then_fail


def _stall():
    """Until the test removes the file."""
    Path("stalled").touch()
    while Path("stalled").exists():
        time.sleep(0.01)


class C(BaseConstants):
    NAME_IN_URL = "own_app"
    PLAYERS_PER_GROUP = 2
    NUM_ROUNDS = 1


class Subsession(BaseSubsession):
    pass


class Group(BaseGroup):
    pass


class Player(BasePlayer):
    name = models.StringField()


def creating_session(subsession):
    if subsession.session.config["fault"] == "stall":
        _stall()
    if subsession.session.config["fault"] == "error":
        raise RuntimeError("A bug in creating_session.")


def custom_export_large(players):
    yield from [["x" * 2**20]] * 24


class Name(Page):
    form_model = "player"
    form_fields = ("name",)

    @staticmethod
    def before_next_page(player, timeout_happened):
        if player.name == "half made":
            db._db.flush()
            _stall()
            raise RuntimeError("A bug after a write.")


class Together(WaitPage):
    pass


class Talk(Page):
    @staticmethod
    def live_method(player, message):
        return {0: f"{player.name}: {message}"}


page_sequence = [Name, Together, Talk]
