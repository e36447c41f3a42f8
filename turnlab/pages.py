"""The pages of both apps. An oTree round is one stage."""

import json
from html import escape
from typing import Any

from analysis.games import exact
from turnlab.bridge import ledger
from turnlab.bridge.api import GuardedPage, Page, Player, handle_now, stored_session
from turnlab.briefing import quiz
from turnlab.briefing.instructions import instructions
from turnlab.briefing.table import payoff_table
from turnlab.design import PRACTICE, Stage
from turnlab.engine import events
from turnlab.wording import Wording

Context = dict[str, Any]


class Visit:
    """An oTree player, as the round engine knows them."""

    def __init__(self, player: Player) -> None:
        self.session = stored_session(player.session.code)
        self.config = self.session.config
        self.person = self.session.people[player.participant.id_in_session]
        self.number: int = player.round_number
        self.is_first: bool = self.number == self.session.design.first_stage(self.person.number)
        self.is_last: bool = self.number == len(self.session.design.stages)

    @property
    def stage(self) -> Stage:
        return self.session.design.stages[self.number]

    @property
    def gets_intro(self) -> bool:
        return (
            self.config.intro and self.session.takes_part(self.person, self.number) and not self.person.left
        )

    def instructions(self, words: Wording, tables: bool = True) -> str:
        return instructions(self.session, self.stage, words, first=self.is_first, tables=tables)

    def context(self, words: Wording, title: str, **more: Any) -> Context:
        return {"t": words.sections(), "language": self.config.language, "heading": words.html(title), **more}


def _open(player: Player) -> tuple[Visit, Wording]:
    visit = Visit(player)
    return visit, Wording(visit.session.opened)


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
        visit, words = _open(player)
        text = words.html("consent.text", fee=words.money(visit.session.tariff.show_up_fee))
        return visit.context(words, "consent.title", paragraphs=text.split("\n\n"))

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
        visit, words = _open(player)
        title = "instructions.title" if visit.is_first else "instructions.title_merged"
        return visit.context(words, title, instructions=visit.instructions(words))


class Quiz(Page):
    template_name = "turnlab/quiz.html"
    form_model = "player"
    form_fields = ("quiz_1", "quiz_2", "quiz_3")
    is_displayed = Instructions.is_displayed

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        visit, words = _open(player)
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
        visit, words = _open(player)
        right = quiz.answers(visit.stage)
        player.quiz_attempts += 1
        return {
            question.name: question.explanation if values[question.name] else words.html("quiz.missing")
            for question in quiz.questions(visit.stage, words)
            if values[question.name] != right[question.name]
        }

    @staticmethod
    def before_next_page(player: Player, timeout_happened: bool) -> None:
        player.quiz_passed = not timeout_happened


class Play(GuardedPage):
    template_name = "turnlab/play.html"
    is_turnlab_play = True  # the bridge gives this page's socket a short cut past `live_method`

    @staticmethod
    def is_displayed(player: Player) -> bool:
        visit = Visit(player)
        return visit.session.takes_part(visit.person, visit.number)

    @staticmethod
    def may_leave(player: Player, forced: bool) -> bool:
        """One slip on "Advance slowest participants" must not end everybody's game."""
        visit = Visit(player)
        return visit.session.is_done(visit.person, visit.number)

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        visit, words = _open(player)
        config = visit.config
        texts = {
            key: text for key, text in words.texts.items() if key.startswith(("play.", "left.", "choice."))
        }
        setup = {
            "stage": visit.number,
            "players": visit.stage.players,
            "decimal": words.texts["format.decimal"],
            "mayLeave": config.grouping == "arrival",
            "lobbyLimit": words.text("play.lobby_limit", seconds=exact(config.lobby_seconds))
            * bool(config.lobby_seconds),
            "texts": texts,
        }
        if not (config.green_feedback or config.vary_green):
            del texts["play.green"]
        return visit.context(
            words,
            "play.title",
            setup=escape(json.dumps(setup)),
            table=payoff_table(visit.stage.games[0], words) if config.show_table else "",
            instructions=visit.instructions(words, tables=config.show_table),
        )

    @staticmethod
    def live_method(player: Player, message: object) -> dict[int, Any]:
        """All of a session is one oTree group, so a participant's number is their `id_in_group`."""
        event = events.from_browser(message, player.participant.id_in_session, player.round_number)
        return handle_now(player.session.code, event) if event else {}

    @staticmethod
    def before_next_page(player: Player, timeout_happened: bool) -> None:
        ledger.settle(player.session, player.participant)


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
        visit, words = _open(player)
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


class Pay(Page):
    template_name = "turnlab/pay.html"

    @staticmethod
    def is_displayed(player: Player) -> bool:
        return Visit(player).is_last

    @staticmethod
    def vars_for_template(player: Player) -> Context:
        ledger.settle(player.session, player.participant)
        visit, words = _open(player)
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
            link=escape(visit.session.design.completion_url),
        )
