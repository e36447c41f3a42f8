"""The one live page on which a whole stage is played."""

import json
from decimal import Decimal
from html import escape
from typing import Any

from analysis.games.game import exact
from turnlab.bridge.api import GuardedPage, Player, handle_now
from turnlab.bridge.host import ledger
from turnlab.briefing.table import payoff_table
from turnlab.engine import events
from turnlab.engine.views import briefing
from turnlab.pages.visit import Context, Visit
from turnlab.wording import Wording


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
        visit, words = Visit.with_words(player)
        config, group = visit.config, visit.person.groups.get(visit.number)
        texts = words.for_script("play.", "left.", "choice.")
        setup = {
            "stage": visit.number,
            "players": visit.stage.players,
            "rematching": config.rematching,
            "callBack": config.call_back,
            "stopAfterGame": visit.is_last and words.text("page.stop_finished"),
            "texts": texts,
        }
        if not (config.green_feedback or config.vary_green):
            del texts["play.green"]
        if not config.tell_table:
            for key in ("play.changed", "play.charge", "play.reward"):
                texts[key] = texts[words.variant(key, "untold")]
        one_is_paid = config.matches > 1 and config.pay_matches == "random"
        if one_is_paid:
            texts["play.ended"] = texts["play.ended_drawn"]
        if config.ready_seconds:
            texts["play.lobby"] = texts["play.lobby_ready"]
        return visit.context(
            words,
            "play.title",
            setup=escape(json.dumps(setup)),
            total=words.html("play.match_total" if one_is_paid else "play.total"),
            lobby_notes=_lobby_notes(visit, words),
            call_back=config.call_back,
            table=payoff_table(visit.stage.games[0], words) if config.show_table else "",
            instructions=visit.instructions(words, tables=config.show_table),
            rereading=bool(config.vary_hint or config.vary_green),
            briefing=briefing(visit.session, group, visit.person) if group else [],
        )

    @staticmethod
    def live_method(player: Player, message: object) -> dict[int, Any]:
        """All of a session is one oTree group, so a participant's number is their `id_in_group`."""
        event = events.from_browser(message, player.participant.id_in_session, player.round_number)
        return handle_now(player.session.code, event) if event else {}

    @staticmethod
    def before_next_page(player: Player, timeout_happened: bool) -> None:
        ledger.settle(player.session, player.participant)


def _lobby_notes(visit: Visit, words: Wording) -> list[str]:
    config, notes = visit.config, []
    # In a later stage the limit counts only once the earlier games are over, so it is not promised.
    if config.lobby_seconds and visit.number == 1:
        limit = (
            "play.lobby_limit" if config.no_partner_pay in ("earned", "fee") else "play.lobby_limit_unpaid"
        )
        notes.append(words.html(limit, seconds=exact(config.lobby_seconds)))
    if config.waiting_pay_per_minute:
        rate = Decimal(str(config.waiting_pay_per_minute))
        notes.append(words.html("play.waiting_pay", money=words.money(rate)))
    if config.ready_seconds:
        notes.append(words.html("play.ready_limit", seconds=exact(config.ready_seconds)))
    if config.call_back:
        notes.append(words.html("play.call_back"))
    return notes
