"""Consent, the questions before the game, and the instructions."""

from collections.abc import Mapping

from turnlab.bridge.api import Form, FormPage, GuardedPage, Player, handle_now
from turnlab.briefing import terms
from turnlab.engine import events
from turnlab.pages import asking
from turnlab.pages.visit import Context, Visit
from turnlab.questions import asked

_AGREES = {"true": True, "1": True, "false": False, "0": False}


class Consent(FormPage):
    """The questions before the game are its second step, because stored sessions know pages by number."""

    @staticmethod
    def is_displayed(player: Player) -> bool:
        visit = Visit(player)
        has_content = visit.config.intro or bool(asked(visit.session.opened, "before"))
        return visit.number == 1 and has_content and not visit.person.left

    @staticmethod
    def is_open(player: Player) -> bool:
        """Whether the consent is still to be given."""
        visit = Visit(player)
        return visit.config.intro and not visit.person.has_reached("consented")

    @staticmethod
    def may_leave(player: Player, forced: bool) -> bool:
        """Nobody can consent or decline for someone else."""
        return not (forced and Consent.is_open(player))

    @staticmethod
    def on_stop(player: Player) -> str:
        if not Consent.is_open(player):
            return "withdrew"
        player.consent = False
        return "declined"

    def get_template_name(self) -> str:
        return "turnlab/consent.html" if Consent.is_open(self.player) else "turnlab/questionnaire.html"

    @staticmethod
    def show(player: Player, form: Form) -> Context:
        visit, words = Visit.with_words(player)
        if not Consent.is_open(player):
            return asking.page(player, asked(visit.session.opened, "before"), form, "before")
        return visit.context(words, "consent.title", "consent", text=terms.consent(visit.session, words))

    @staticmethod
    def accept(player: Player, typed: Mapping[str, str], forced: bool) -> Form | None:
        visit = Visit(player)
        questions = asked(visit.session.opened, "before")
        # A consent that is sent twice must not pass for a form without answers.
        if "consent" not in typed and not Consent.is_open(player):
            return None if forced else asking.accept(player, questions, typed)
        if (agrees := _AGREES.get(typed.get("consent", "").lower())) is None:
            return Form(errors={"consent": ""})
        player.consent, number = agrees, visit.person.number
        event = events.Reach(number, "consented") if agrees else events.Leave(number, "declined")
        handle_now(visit.session.code, event)
        return Form() if agrees and questions else None


class Instructions(GuardedPage):
    template_name = "turnlab/instructions.html"

    @staticmethod
    def is_displayed(player: Player) -> bool:
        return Visit(player).gets_intro

    @staticmethod
    def may_leave(player: Player, forced: bool) -> bool:
        return forced or not Visit(player).session.held

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        visit, words = Visit.with_words(player)
        title = "instructions.title" if visit.is_first else "instructions.title_merged"
        text = visit.instructions(words)
        return visit.context(words, title, "instructions", instructions=text, held=visit.session.held)
