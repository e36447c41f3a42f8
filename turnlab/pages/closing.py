"""The questionnaire and the pay."""

from html import escape

from turnlab.bridge import ledger
from turnlab.bridge.api import GuardedPage, Page, Player
from turnlab.briefing import quiz
from turnlab.design import PRACTICE
from turnlab.pages.visit import Context, Visit
from turnlab.presets import APPS


class Questionnaire(Page):
    template_name = "turnlab/questionnaire.html"
    form_model = "player"
    form_fields = ("age", "gender", "game_theory", "strategy")

    @staticmethod
    def is_displayed(player: Player) -> bool:
        visit = Visit(player)
        return visit.is_last and any(stage != PRACTICE for stage in visit.person.groups)

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        visit, words = Visit.with_words(player)
        options = {"gender": ("female", "male", "diverse"), "game_theory": ("yes", "no")}
        questions = [
            quiz.Question(
                name,
                words.html(f"questionnaire.{name}"),
                [(a, words.html(f"questionnaire.{a}")) for a in answers],
                "",
            )
            for name, answers in options.items()
        ]
        return visit.context(words, "questionnaire.title", questions=questions)


class Pay(GuardedPage):
    template_name = "turnlab/pay.html"

    @staticmethod
    def is_displayed(player: Player) -> bool:
        return Visit(player).is_last

    @staticmethod
    def may_leave(player: Player, forced: bool) -> bool:
        """Only to a researcher's own app that follows: the pay must stay on the screen."""
        return player.session.config["app_sequence"][-1] not in APPS

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        ledger.settle(player.session, player.participant)
        visit, words = Visit.with_words(player)
        tariff, person = visit.session.tariff, visit.person
        return visit.context(
            words,
            "pay.title",
            cause=words.html(f"left.{person.left}") if person.left else "",
            points=escape(words.number(person.points)),
            floored=person.points < 0,
            bonus=escape(words.money(tariff.bonus(person.points))),
            fee=escape(words.money(tariff.show_up_fee)),
            pay=escape(words.money(tariff.pay(person.points))),
            amount=str(tariff.pay(person.points)),
            seat=escape(player.participant.label or f"P{person.number}"),
            more=Pay.may_leave(player, forced=False),
            link=escape(visit.session.design.completion_url),
        )
