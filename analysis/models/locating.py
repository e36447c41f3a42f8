"""Finding a model's class: a built-in one in the module of its name, and a researcher's own in their file."""

from __future__ import annotations

import math
import os
import runpy
from collections.abc import Mapping
from importlib import import_module
from pathlib import Path
from typing import Any, TypeVar

from analysis.support.errors import InputError

NAMES = ("helbing", "coin", "win_stay_lose_shift", "fixed_responses", "q_learning", "convention")
# Arguments, and keys of the JSON result, that stand beside a model's parameters.
_RESERVED = {"game", "groups", "rounds", "seed", "data", "include_automatic", "model", "label", "rate"}
_RESERVED |= {"show_up_fee", "log_likelihood", "comparison", "estimates"}

Base = TypeVar("Base")


def models_in(entry: object, base: type[Base]) -> list[type[Base]]:
    """The subclasses of `base` that a class, a name or a file stands for."""
    if isinstance(entry, type) and issubclass(entry, base):
        models = [entry]
    elif isinstance(entry, str) and entry in NAMES:
        models = _defined_in(vars(import_module(f"{__package__}.{entry}")), base)
    elif isinstance(entry, str | os.PathLike) and Path(entry).suffix == ".py":
        if not Path(entry).is_file():
            raise InputError(f"There is no file {entry}. Check the path of the model's file.")
        if not (models := _defined_in(runpy.run_path(str(entry), run_name="turnlab_rival"), base)):
            raise InputError(
                f"{entry} defines no model. It needs a subclass of analysis.Model that has a name."
            )
    else:
        raise InputError(
            f"{entry!r:.80} is not a model. Give one of {', '.join(NAMES)}, "
            "or a .py file with a subclass of analysis.Model."
        )
    for model in models:
        _check(model)
    return models


def _defined_in(module: Mapping[str, object], base: type[Base]) -> list[type[Base]]:
    classes = [item for item in module.values() if isinstance(item, type) and issubclass(item, base)]
    return [model for model in classes if model.__module__ == module["__name__"] and "name" in vars(model)]


def _check(model: Any) -> None:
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
    states = model.group_states
    if not isinstance(states, tuple | list) or not all(isinstance(state, str) for state in states):
        raise InputError(f"The group_states of {model.name} must be names, as in ('calm', 'restless').")
