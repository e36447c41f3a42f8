"""What an oTree app needs to become a turnlab experiment."""

from collections.abc import Iterator
from typing import Any

from turnlab import pages
from turnlab.bridge import creation, install
from turnlab.bridge.api import Player, runtime
from turnlab.bridge.seat import own_apps
from turnlab.exports import by_name, questionnaire
from turnlab.exports.spreadsheet import Row

install()
own_apps.install(pages.pay_page, pages.own_page)

PAGES = [pages.Consent, pages.Instructions, pages.Quiz, pages.Play, pages.Questionnaire, pages.Pay]


def creating_session(subsession: Any) -> None:
    if subsession.round_number == 1:
        creation.open_log(subsession)


def export_decisions(players: list[Player]) -> Iterator[Row]:
    return _from_log("decisions", players)


def export_events(players: list[Player]) -> Iterator[Row]:
    return _from_log("events", players)


def export_questionnaire(players: list[Player]) -> Iterator[Row]:
    return questionnaire.table(runtime.lab.database, _codes(players))


def _from_log(table: str, players: list[Player]) -> Iterator[Row]:
    codes = _codes(players)
    return by_name.rows(runtime.lab.database, table, codes) if codes else iter(())


def _codes(players: list[Player]) -> list[str]:
    return list(dict.fromkeys(player.session.code for player in players))
