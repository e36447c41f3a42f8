"""The questionnaire and the pay."""

from collections.abc import Mapping
from html import escape

from turnlab.bridge.api import Form, FormPage, GuardedPage, Player, has_stopped, stored_answers
from turnlab.bridge.entry.places import REFUSAL
from turnlab.bridge.host import ledger
from turnlab.briefing.beside_model import beside_model
from turnlab.design import PRACTICE
from turnlab.engine.group import Person
from turnlab.engine.outcomes import IN_GOOD_STANDING
from turnlab.pages import asking
from turnlab.pages.visit import Context, Visit
from turnlab.presets import APPS
from turnlab.questions import Question, asked


class Questionnaire(FormPage):
    template_name = "turnlab/questionnaire.html"
    stays_after_stop = True

    @staticmethod
    def is_displayed(player: Player) -> bool:
        return bool(_questions_due(Visit(player)))

    @staticmethod
    def show(player: Player, form: Form) -> Context:
        return asking.page(player, _questions_due(Visit(player)), form, "after")

    @staticmethod
    def accept(player: Player, typed: Mapping[str, str], forced: bool) -> Form | None:
        return None if forced else asking.accept(player, _questions_due(Visit(player)), typed)


def _questions_due(visit: Visit) -> list[Question]:
    """Someone who has not played, or has stopped, is asked only what is needed to pay them."""
    session, person = visit.session, visit.person
    if not visit.is_last:
        return []
    played = any(stage != PRACTICE for stage in person.groups)
    if played and person.left != "withdrew" and not has_stopped(visit.participant):
        return asked(session.opened, "after")
    private = [question for question in asked(session.opened) if question.private]
    if not private or not session.pay(person).total:
        return []
    given = stored_answers(session.code, person.number, "private")
    return [question for question in private if question.name not in given]


class Pay(GuardedPage):
    template_name = "turnlab/pay.html"

    @staticmethod
    def is_displayed(player: Player) -> bool:
        return Visit(player).is_last

    @staticmethod
    def may_leave(player: Player, forced: bool) -> bool:
        """Only to a researcher's own app that follows: the pay must stay on the screen."""
        return _app_follows(player)

    @staticmethod
    def skips_the_rest(player: Player) -> bool:
        if not _app_follows(player) or not (visit := Visit(player)).is_last:
            return False
        return has_stopped(visit.participant) or visit.session.outcome(visit.person) not in IN_GOOD_STANDING

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        return pay_page(player, last=not _app_follows(player))


def _app_follows(player: Player) -> bool:
    return player.session.config["app_sequence"][-1] not in APPS


def _cause(person: Person, outcome: str) -> str:
    """The name of the text that says how the session ended."""
    if outcome != "partner_left" and person.left:
        return f"left.{person.left}"
    if outcome == "finished" and person.last_game and person.last_game.ended:
        return "left.cut_short"
    return outcome and f"left.{outcome}"


def pay_page(player: Player, last: bool = True) -> Context:
    ledger.settle(player.session, player.participant)
    visit, words = Visit.with_words(player)
    session, person = visit.session, visit.person
    pay, outcome, match = session.pay(person), session.outcome(person), session.paid_match(person)
    has_points = bool(pay.points or person.match)
    amounts = {"bonus": pay.bonus, "waiting": pay.waiting, "compensation": pay.compensation}
    amounts |= {"other": pay.other, "fee": pay.fee}
    cause = visit.participant._vars.get(REFUSAL) or _cause(person, outcome)
    return visit.context(
        words,
        "pay.title" if last else "pay.title_so_far",
        "pay",
        last,
        outcome=outcome,
        cause=words.html(cause) if cause else "",
        has_points=has_points,
        points_label=words.html("pay.match_points", match=match) if match else words.html("pay.points"),
        points=escape(words.number(pay.points)),
        parts=[
            (words.html(f"pay.{name}"), escape(words.money(amount)))
            for name, amount in amounts.items()
            if amount or (has_points and name in ("bonus", "fee"))
        ],
        floored=pay.points < 0 and pay.fee > 0,
        pay=escape(words.money(pay.total)),
        amount=str(pay.total),
        seat=escape(player.participant.label or f"P{person.number}"),
        link=escape(session.link(person)),
        link_label=words.html("pay.complete" if outcome in IN_GOOD_STANDING else "pay.go_back"),
        unpaid=visit.is_alone,
        comparison=beside_model(person, words) if visit.is_alone else "",
    )
