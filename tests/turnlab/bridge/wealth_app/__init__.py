"""A researcher's own app with a whole number, which may be too large for the database."""

from otree.api import BaseConstants, BaseGroup, BasePlayer, BaseSubsession, Page, models


class C(BaseConstants):
    NAME_IN_URL = "wealth_app"
    PLAYERS_PER_GROUP = None
    NUM_ROUNDS = 1


class Subsession(BaseSubsession):
    pass


class Group(BaseGroup):
    pass


class Player(BasePlayer):
    wealth = models.IntegerField()


class Wealth(Page):
    form_model = "player"
    form_fields = ("wealth",)


page_sequence = [Wealth]
