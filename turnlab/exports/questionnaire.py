"""Consent, quiz and questionnaire. Unlike the decisions, this table holds personal data."""

from collections.abc import Iterable, Iterator
from typing import Any

from turnlab.exports.spreadsheet import EXPORT_VERSION, Row, player_id, session_id

COLUMNS = {
    "format_version": "The version of this table's layout",
    "session": "As in the decisions",
    "player": "As in the decisions",
    "consent": "Whether they agreed; empty if they were not asked",
    "quiz_attempts": "How often they sent the quiz, over all stages",
    "quiz_passed": "Whether they passed the last quiz that they saw; 0 if the experimenter moved them on",
    "age": "In years",
    "gender": "`female`, `male` or `diverse`",
    "game_theory": "Whether they have studied game theory: `yes` or `no`",
    "strategy": "Their own words, after an apostrophe if a spreadsheet would take them for a formula",
}


def rows(players: Iterable[Any]) -> Iterator[Row]:
    """From oTree's players, of which each participant has one for every stage."""
    yield list(COLUMNS)
    by_participant: dict[tuple[str, int], list[Any]] = {}
    for player in sorted(players, key=lambda player: player.round_number):
        by_participant.setdefault((player.session.code, player.participant.id_in_session), []).append(player)
    for (code, number), stages in by_participant.items():
        quizzes = [player for player in stages if player.quiz_attempts] or stages
        consent = _answer(stages, "consent")
        yield (
            *(
                EXPORT_VERSION,
                session_id(code),
                player_id(code, number),
                consent if consent is None else int(consent),
            ),
            *(sum(player.quiz_attempts for player in stages), int(quizzes[-1].quiz_passed)),
            *(_answer(stages, name) for name in ("age", "gender", "game_theory", "strategy")),
        )


def _answer(stages: list[Any], name: str) -> Any:
    given = (player.field_maybe_none(name) for player in stages)
    return next((answer for answer in given if answer is not None), None)
