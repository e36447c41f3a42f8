"""The fields of both apps' Player: the answers on the pages around the game, and a summary of play."""

from typing import Any

from turnlab.bridge.api import models, shared_field


def _answer(**options: Any) -> Any:
    return shared_field(lambda: models.StringField(blank=True, **options))


class PlayerFields:
    consent = shared_field(models.BooleanField)
    quiz_1 = _answer(max_length=100)
    quiz_2 = _answer(max_length=100)
    quiz_3 = _answer(max_length=100)
    quiz_attempts = shared_field(lambda: models.IntegerField(initial=0))
    quiz_passed = shared_field(lambda: models.BooleanField(initial=False))
    age = shared_field(lambda: models.IntegerField(blank=True, min=10, max=120))
    gender = _answer(choices=["female", "male", "diverse"])
    game_theory = _answer(choices=["yes", "no"])
    strategy = shared_field(lambda: models.LongStringField(blank=True))
    # Copies from the log, for oTree's own tables.
    export_player = _answer()
    export_group = _answer()
    session_points = shared_field(models.FloatField)
