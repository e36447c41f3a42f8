"""The built-in models, what sentences call them, and the rivals that a fit is asked for."""

from __future__ import annotations

from collections.abc import Iterable

from analysis.models.base import Model, ModelLike
from analysis.models.helbing import Helbing
from analysis.models.locating import NAMES, models_in
from analysis.support.errors import InputError

BUILT_IN: dict[str, type[Model]] = {name: Model.named(name) for name in NAMES}
_TITLES = {
    "paper": "the paper's parameters",
    "helbing": "the paper's model",
    "coin": "a biased coin",
    "win_stay_lose_shift": "win-stay lose-shift",
    "fixed_responses": "fixed responses",
    "q_learning": "Q-learning",
    "convention": "the convention model",
}


def title(name: str, *, capital: bool = False) -> str:
    """A model's name as a sentence has it."""
    text = _TITLES.get(name, name)
    return text[0].upper() + text[1:] if capital and name in _TITLES else text


def rivals_from(wanted: ModelLike | Iterable[ModelLike]) -> list[type[Model]]:
    """Names, classes and files; "all" stands for the built-in rivals. The paper's model is not a rival."""
    entries = list(wanted) if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    found = [list(BUILT_IN.values()) if entry == "all" else models_in(entry, Model) for entry in entries]
    rivals = [model for model in dict.fromkeys(m for some in found for m in some) if model is not Helbing]
    # A researcher's own model may have had this name before the built-in one did.
    if "convention" not in entries and [model.name for model in rivals].count("convention") > 1:
        rivals = [model for model in rivals if model is not BUILT_IN["convention"]]
    names = ["paper", Helbing.name, *(model.name for model in rivals)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The name {twice[0]!r} is taken twice. Give each model a name of its own.")
    return rivals
