"""The sentences that only some treatments get."""

from turnlab.design import Stage
from turnlab.wording import Wording


def conditions(stage: Stage, words: Wording) -> dict[str, str]:
    if len(stage.games) > 1:
        hint = words.html("instructions.hint_changing")
    else:
        hint = words.html("instructions.hint", points=round(stage.games[0].best, 2))
    return {"hint": hint, "green": words.html("instructions.green")}
