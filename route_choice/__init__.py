"""The repeated route choice game of Helbing, Schönhof, Stark and Hołyst (2005).

What oTree counts as its two rounds are stages. The setting `rounds` gives the length of the game.
"""

from otree.api import BaseConstants, BaseGroup, BasePlayer, BaseSubsession

from turnlab import app
from turnlab.fields import PlayerFields

doc = __doc__


class C(BaseConstants):
    NAME_IN_URL = "route_choice"
    PLAYERS_PER_GROUP = None  # the round engine forms the groups
    NUM_ROUNDS = 2  # stages, each of which plays all its rounds on one page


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
