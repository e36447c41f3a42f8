"""All rounds on one page with an ordinary `live_method`, which speaks the messages of turnlab's play page.

It does the least that keeps every choice: a row for each, and the open round in fields. It searches nothing.
"""

from otree.api import BaseConstants, BaseGroup, BasePlayer, BaseSubsession, ExtraModel, Page, models

PAYOFFS = {(1, 1): 0, (1, 2): 300, (2, 1): -100, (2, 2): -200}


class C(BaseConstants):
    NAME_IN_URL = "live_page"
    PLAYERS_PER_GROUP = 2
    NUM_ROUNDS = 1


class Subsession(BaseSubsession):
    pass


class Group(BaseGroup):
    open_round = models.IntegerField(initial=1)
    rounds = models.IntegerField()


class Player(BasePlayer):
    choice = models.IntegerField(initial=0)
    total = models.IntegerField(initial=0)


class Decision(ExtraModel):
    player = models.Link(Player)
    round = models.IntegerField()
    choice = models.IntegerField()
    ms = models.IntegerField()


def creating_session(subsession):
    for group in subsession.get_groups():
        group.rounds = subsession.session.config["rounds"]


def view(player, group):
    shown = {"stage": 1, "round": group.open_round, "total": player.total}
    if group.open_round > group.rounds:
        return shown | {"phase": "over", "cause": "complete"}
    return shown | ({"phase": "wait", "choice": player.choice} if player.choice else {"phase": "choose"})


class Play(Page):
    @staticmethod
    def live_method(player, message):
        group = player.group
        if message["type"] != "choose" or message["round"] != group.open_round or player.choice:
            return {player.id_in_group: view(player, group)}
        player.choice = message["choice"]
        Decision.create(player=player, round=group.open_round, choice=player.choice, ms=message["ms"])
        (other,) = player.get_others_in_group()
        if not other.choice:
            return {player.id_in_group: view(player, group)}
        replies, choices = {}, (player.choice, other.choice)
        group.open_round += 1
        for each, outcome in ((player, choices), (other, choices[::-1])):
            each.total += PAYOFFS[outcome]
            each.choice = 0
            last = {"round": message["round"], "choice": outcome[0], "payoff": PAYOFFS[outcome]}
            replies[each.id_in_group] = view(each, group) | {"last": last}
        return replies


page_sequence = [Play]
