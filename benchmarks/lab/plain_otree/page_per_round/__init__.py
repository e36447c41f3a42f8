"""An oTree round for each round of the game. To be quick, the last result is on the next choice's page."""

from otree.api import BaseConstants, BaseGroup, BasePlayer, BaseSubsession, Page, WaitPage, models

PAYOFFS = {(1, 1): 0, (1, 2): 300, (2, 1): -100, (2, 2): -200}


class C(BaseConstants):
    NAME_IN_URL = "page_per_round"
    PLAYERS_PER_GROUP = 2
    NUM_ROUNDS = 5


class Subsession(BaseSubsession):
    pass


class Group(BaseGroup):
    pass


class Player(BasePlayer):
    choice = models.IntegerField(choices=[1, 2])


class Choose(Page):
    form_model = "player"
    form_fields = ("choice",)

    @staticmethod
    def vars_for_template(player):
        return {"last": player.in_round(player.round_number - 1).payoff if player.round_number > 1 else ""}


class Wait(WaitPage):
    @staticmethod
    def after_all_players_arrive(group):
        one, other = group.get_players()
        one.payoff, other.payoff = PAYOFFS[one.choice, other.choice], PAYOFFS[other.choice, one.choice]


page_sequence = [Choose, Wait]
