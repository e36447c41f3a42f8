"""Finding models: the built-in ones by name, and a researcher's own in a file."""

from __future__ import annotations

import math
import os
import runpy
from collections.abc import Iterable
from pathlib import Path

from analysis.errors import InputError
from analysis.models.base import Model, ModelLike
from analysis.models.coin import Coin
from analysis.models.fixed_responses import FixedResponses
from analysis.models.helbing import Helbing
from analysis.models.q_learning import QLearning
from analysis.models.win_stay_lose_shift import WinStayLoseShift

RIVALS: tuple[type[Model], ...] = (Coin, WinStayLoseShift, FixedResponses, QLearning)
BUILT_IN: dict[str, type[Model]] = {Helbing.name: Helbing, **{model.name: model for model in RIVALS}}
_TITLES = {
    "paper": "the paper's parameters",
    "helbing": "the paper's model",
    "coin": "a biased coin",
    "win_stay_lose_shift": "win-stay lose-shift",
    "fixed_responses": "fixed responses",
    "q_learning": "Q-learning",
}
# Arguments, and keys of the JSON result, that stand beside a model's parameters.
_RESERVED = {"game", "groups", "rounds", "seed", "data", "include_automatic", "model", "label", "rate"}
_RESERVED |= {"show_up_fee", "log_likelihood", "comparison", "estimates"}


def title(name: str, *, capital: bool = False) -> str:
    """A model's name as a sentence has it."""
    text = _TITLES.get(name, name)
    return text[0].upper() + text[1:] if capital and name in _TITLES else text


def rivals_from(wanted: ModelLike | Iterable[ModelLike]) -> list[type[Model]]:
    """Names, classes and files; "all" stands for the built-in rivals. The paper's model is not a rival."""
    entries = list(wanted) if isinstance(wanted, Iterable) and not isinstance(wanted, str) else [wanted]
    found = (model for entry in entries for model in (RIVALS if entry == "all" else _models(entry)))
    rivals = [model for model in dict.fromkeys(found) if model is not Helbing]
    names = ["paper", Helbing.name, *(model.name for model in rivals)]
    if twice := [name for name in names if names.count(name) > 1]:
        raise InputError(f"The name {twice[0]!r} is taken twice. Give each model a name of its own.")
    return rivals


def one_model(entry: ModelLike) -> type[Model]:
    models = _models(entry)
    if len(models) > 1:
        raise InputError(f"{entry} defines {len(models)} models. Put the one you mean in a file of its own.")
    return models[0]


def _models(entry: object) -> list[type[Model]]:
    if isinstance(entry, type) and issubclass(entry, Model):
        return [_checked(entry)]
    if isinstance(entry, str) and entry in BUILT_IN:
        return [BUILT_IN[entry]]
    if isinstance(entry, str | os.PathLike) and Path(entry).suffix == ".py":
        return _defined_in(Path(entry))
    raise InputError(
        f"{entry!r:.80} is not a model. Give one of {', '.join(BUILT_IN)}, "
        "or a .py file with a subclass of analysis.Model."
    )


def _defined_in(path: Path) -> list[type[Model]]:
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path of the model's file.")
    module = "turnlab_rival"
    classes = [item for item in runpy.run_path(str(path), run_name=module).values() if isinstance(item, type)]
    models = [c for c in classes if issubclass(c, Model) and c.__module__ == module and "name" in vars(c)]
    if not models:
        raise InputError(f"{path} defines no model. It needs a subclass of analysis.Model that has a name.")
    return [_checked(model) for model in models]


def _checked(model: type[Model]) -> type[Model]:
    if not isinstance(getattr(model, "name", None), str) or not model.name.isidentifier():
        raise InputError(f"The model {model.__name__} needs a name of letters, digits and _: name = 'mine'.")
    try:
        fine = all(
            name.isidentifier() and name not in _RESERVED and -math.inf < low < high < math.inf
            for name, (low, high) in model.parameters.items()
        )
    except (AttributeError, TypeError, ValueError):
        fine = False
    if not fine:
        raise InputError(
            f"The parameters of {model.name} must each have a finite lowest and highest value, as in "
            f"{{'noise': (0, 0.5)}}, and a name other than {', '.join(sorted(_RESERVED))}."
        )
    return model
