"""Session configs for settings.py, from the apps' presets.toml."""

import tomllib
from contextlib import suppress
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from analysis.support.errors import InputError
from turnlab.design import Design
from turnlab.design.config import FIELDS, Config, checked, unknown_field

APPS = ("route_choice", "prisoners_dilemma")
_SET_ELSEWHERE = ("participation_fee", "real_world_currency_per_point", "simulated")
_OTREES_FIELDS = (
    "name",
    "display_name",
    "doc",
    "num_demo_participants",
    "use_browser_bots",
    "mturk_hit_settings",
)


def app_folder(app: str) -> Path:
    """Found without importing the app, which oTree allows only once its settings are read."""
    spec = find_spec(app)
    if spec is None or spec.origin is None:
        raise InputError(f"The oTree app {app} is not installed.")
    return Path(spec.origin).parent


def preset(preset_name: str, /, **changes: Any) -> dict[str, Any]:
    """An ordinary oTree session config. Every field is spelled out, so that oTree's form offers them all."""
    defaults = {name: field.default for name, field in FIELDS.items() if name not in _SET_ELSEWHERE}
    known: dict[str, dict[str, Any]] = {}
    for app in APPS:
        presets = tomllib.loads((app_folder(app) / "presets.toml").read_text(encoding="utf-8"))
        known |= {name: {"name": name, "app_sequence": [app], **fields} for name, fields in presets.items()}
    if preset_name not in known:
        raise InputError(f"There is no preset {preset_name!r}. The presets are {', '.join(known)}.")
    # A misspelt field would run the wrong treatment unnoticed. Only another app can need fields of its own.
    if set(changes.get("app_sequence", ())) <= set(APPS):
        for name in changes:
            if name not in (*FIELDS, *_OTREES_FIELDS, "app_sequence"):
                raise unknown_field(name)
    config = defaults | known[preset_name] | {"display_name": changes.get("name")} | changes
    config["display_name"] = config["display_name"] or known[preset_name]["display_name"]
    # oTree's form takes a field's type from its value, and would refuse 2.5 where it found 2.
    for name, value in config.items():
        if name in FIELDS and FIELDS[name].type is float and type(value) is int:
            config[name] = float(value)
        elif name == "match_lengths":
            config[name] = checked(name, value)
    return {"num_demo_participants": one_group(config)} | config


def one_group(config: dict[str, Any]) -> int:
    """The fewest people who can play this session config."""
    with suppress(InputError):  # a bad value is refused when a session is created, where the form can mend it
        return Design(Config.read(config)).matching_size
    return 1
