"""The repeated Prisoner's Dilemma, in neutral words."""

from otree.api import BaseConstants, BaseGroup, BasePlayer, BaseSubsession

from turnlab import app
from turnlab.fields import PlayerFields

doc = __doc__


class C(BaseConstants):
    NAME_IN_URL = "decisions"
    PLAYERS_PER_GROUP = None  # the round engine forms the groups
    NUM_ROUNDS = 1  # one stage, which plays all its rounds on one page


class Subsession(BaseSubsession):
    pass


class Group(BaseGroup):
    pass


class Player(BasePlayer, PlayerFields):
    pass


page_sequence = app.PAGES
creating_session = app.creating_session
custom_export = app.export_decisions
custom_export_events = app.export_events
custom_export_questionnaire = app.export_questionnaire
