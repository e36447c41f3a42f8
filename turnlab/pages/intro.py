"""Consent, instructions and quiz."""

from turnlab.bridge.api import GuardedPage, Page, Player, handle_now
from turnlab.briefing import quiz
from turnlab.briefing.table import payoff_table
from turnlab.engine import events
from turnlab.pages.visit import Context, Visit


class Consent(GuardedPage):
    template_name = "turnlab/consent.html"
    form_model = "player"
    form_fields = ("consent",)

    @staticmethod
    def is_displayed(player: Player) -> bool:
        visit = Visit(player)
        return visit.number == 1 and visit.config.intro and not visit.person.left

    @staticmethod
    def may_leave(player: Player, forced: bool) -> bool:
        """Nobody can consent or decline for someone else."""
        return not forced

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        visit, words = Visit.with_words(player)
        text = words.paragraph("consent.text", fee=words.money(visit.session.tariff.show_up_fee))
        return visit.context(words, "consent.title", text=text)

    @staticmethod
    def before_next_page(player: Player, timeout_happened: bool) -> None:
        if not player.consent:
            handle_now(player.session.code, events.Leave(player.participant.id_in_session, "declined"))


class Instructions(Page):
    template_name = "turnlab/instructions.html"

    @staticmethod
    def is_displayed(player: Player) -> bool:
        return Visit(player).gets_intro

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        visit, words = Visit.with_words(player)
        title = "instructions.title" if visit.is_first else "instructions.title_merged"
        return visit.context(words, title, instructions=visit.instructions(words))


class Quiz(Page):
    template_name = "turnlab/quiz.html"
    form_model = "player"
    form_fields = ("quiz_1", "quiz_2", "quiz_3")
    is_displayed = Instructions.is_displayed

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        visit, words = Visit.with_words(player)
        notes = ["quiz.intro"] + ["quiz.first_table"] * (len(visit.stage.games) > 1)
        notes += ["quiz.before_charges"] * visit.config.guidance
        return visit.context(
            words,
            "quiz.title",
            intro=" ".join(map(words.html, notes)),
            table=payoff_table(visit.stage.games[0], words),
            questions=quiz.questions(visit.stage, words),
            instructions=visit.instructions(words),
        )

    @staticmethod
    def error_message(player: Player, values: dict[str, str]) -> dict[str, str]:
        """Only marks the wrong answers: the template explains them."""
        player.quiz_attempts += 1
        right = quiz.answers(Visit(player).stage)
        return {name: "wrong" for name, answer in right.items() if values[name] != answer}

    @staticmethod
    def before_next_page(player: Player, timeout_happened: bool) -> None:
        player.quiz_passed = not timeout_happened
