"""Bots for `otree test`, which play through the ordinary `live_method`."""

from collections.abc import Callable, Iterator
from typing import Any

from turnlab import pages
from turnlab.bridge.api import Bot, Submission, SubmissionMustFail, expect, handle_now, run_live_call
from turnlab.briefing import scripted
from turnlab.engine.events import Reconfigure, Release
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
        pausing = [(person, view) for person, view in views.items() if view["phase"] in ("ready", "between")]
        if not (asked or practised or pausing):
            return
        for person, view in pausing:
            send(
                person, type="ready" if view["phase"] == "ready" else "start", match=view.get("match", 0) + 1
            )
        for person in practised:
            send(person, type="start")
        for person, view in asked:
            choice = {"all_1": 1, "in_turn": (person + view["round"]) % 2 + 1}[case]
            match = {"match": view["match"]} if "match" in view else {}
            send(person, type="choose", stage=view["stage"], round=view["round"], choice=choice, **match)


class PlayerBot(Bot):
    cases = ("all_1", "in_turn")

    def play_round(self) -> Iterator[Any]:
        answers = scripted.answers(pages.Visit(self.player).session)
        if pages.Consent.is_displayed(self.player):
            if pages.Consent.is_open(self.player):
                yield pages.Consent, {"consent": True}
            if answers["before"]:
                yield pages.Consent, answers["before"]
        if pages.Instructions.is_displayed(self.player):
            handle_now(self.session.code, Release())
            yield pages.Instructions
        if pages.Quiz.is_displayed(self.player):
            yield from self._take_quiz(answers["quiz"][str(self.round_number)])
        if pages.Play.is_displayed(self.player):
            yield Submission(pages.Play, check_html=False)
            self._check_points()
        if pages.Questionnaire.is_displayed(self.player):
            yield pages.Questionnaire, answers["after"]
        if pages.Pay.is_displayed(self.player):
            visit = pages.Visit(self.player)
            pay = visit.session.pay(visit.person).total
            expect(f'data-pay="{pay}"', "in", self.html)
            expect(self.participant.payoff_plus_participation_fee(), pay)
            if pages.Pay.may_leave(self.player, forced=False):
                yield pages.Pay

    def _take_quiz(self, answers: dict[str, str]) -> Iterator[Any]:
        right = {name: answer for name, answer in answers.items() if f'name="{name}"' in self.html}
        may_err = "quiz_3" in right and not pages.Visit(self.player).config.quiz_attempts
        if may_err:
            yield SubmissionMustFail(pages.Quiz, right | {"quiz_3": "speed"})
        yield pages.Quiz, right
        expect(self.player.quiz_attempts, 1 + may_err)

    def _check_points(self) -> None:
        visit = pages.Visit(self.player)
        group = visit.person.groups[visit.number]
        expect(len(group.history), ">=", min(visit.session.design.match_lengths or [visit.stage.rounds]))
        seat = group.seat_of(visit.person)
        if self.case == "all_1":
            expect({closed[seat].choice for closed in group.history}, {1})
        elif len(group.history) > 1:
            expect(group.history[0][seat].choice, "!=", group.history[1][seat].choice)
