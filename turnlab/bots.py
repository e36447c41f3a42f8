"""Bots for `otree test`, which play through the ordinary `live_method`."""

from collections.abc import Callable, Iterator
from typing import Any

from turnlab import pages
from turnlab.bridge.api import Bot, Submission, SubmissionMustFail, expect, handle_now, run_live_call
from turnlab.briefing import quiz
from turnlab.engine.events import Reconfigure
from turnlab.engine.views import View


def call_live_method(method: Callable[..., Any], case: str, group: Any, round_number: int, **_: Any) -> None:
    """Play one stage for everybody in it."""
    handle_now(group.session.code, Reconfigure({"simulated": True}))
    views: dict[int, View] = {}

    def send(person: int, **message: Any) -> None:
        views.update(run_live_call(method(person, message)))

    for player in group.get_players():
        send(player.id_in_group, type="hello")
    while True:
        asked = [(person, view) for person, view in views.items() if view["phase"] == "choose"]
        practised = [
            person for person, view in views.items() if (view["phase"], view["stage"]) == ("over", 0)
        ]
        if not asked and not practised:
            return
        for person in practised:
            send(person, type="start")
        for person, view in asked:
            choice = {"all_1": 1, "in_turn": (person + view["round"]) % 2 + 1}[case]
            send(person, type="choose", stage=view["stage"], round=view["round"], choice=choice)


class PlayerBot(Bot):
    cases = ("all_1", "in_turn")

    def play_round(self) -> Iterator[Any]:
        if pages.Consent.is_displayed(self.player):
            yield pages.Consent, {"consent": True}
        if pages.Instructions.is_displayed(self.player):
            yield pages.Instructions
            right = quiz.answers(pages.Visit(self.player).stage)
            yield SubmissionMustFail(pages.Quiz, right | {"quiz_3": "speed"}, error_fields=["quiz_3"])
            yield pages.Quiz, right
            expect(self.player.quiz_attempts, 2)
        if pages.Play.is_displayed(self.player):
            yield Submission(pages.Play, check_html=False)
            self._check_points()
        if pages.Questionnaire.is_displayed(self.player):
            yield pages.Questionnaire, {"age": 30, "strategy": "A bot."}
            visit = pages.Visit(self.player)
            pay = visit.session.tariff.pay(visit.person.points)
            expect(f'data-pay="{pay}"', "in", self.html)
            expect(self.participant.payoff_plus_participation_fee(), pay)

    def _check_points(self) -> None:
        visit = pages.Visit(self.player)
        group = visit.person.groups[visit.number]
        expect(len(group.history), ">=", visit.stage.rounds)
        seat = group.seat_of(visit.person)
        if self.case == "all_1":
            expect({closed[seat].choice for closed in group.history}, {1})
        else:
            expect(group.history[0][seat].choice, "!=", group.history[1 % len(group.history)][seat].choice)
