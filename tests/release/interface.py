"""The public interface, a fact a line. At a release: `python tests/release/interface.py > released.txt`."""

import inspect
import re
from importlib import import_module

import typer.main

import analysis
import turnlab
from turnlab import commands
from turnlab.design.config import FIELDS
from turnlab.presets import APPS, app_folder, preset
from turnlab.wording.files import blanks, default_texts

# Users have copies of settings.py and the apps, which import these.
IMPORTED = {
    "turnlab.presets": ["preset"],
    "turnlab.fields": ["PlayerFields"],
    "turnlab.bots": ["PlayerBot", "call_live_method"],
    "turnlab.app": ["PAGES", "creating_session", "export_decisions", "export_events", "export_questionnaire"],
}


def arguments(name, function):
    try:
        parameters = inspect.signature(function).parameters.values()
    except (TypeError, ValueError):
        return
    for position, each in enumerate(parameters):
        place = f" at {position}" * (each.kind != each.KEYWORD_ONLY)
        plain = isinstance(each.default, int | float | str | tuple | None)
        default = "required" if each.default is each.empty else repr(each.default) if plain else "optional"
        yield f"argument {name}({each.name}){place}: {default}"


def python():
    for module in (analysis, analysis.figures, turnlab):
        for name in module.__all__:
            thing, full = getattr(module, name), f"{module.__name__}.{name}"
            yield f"name {full}"
            yield from arguments(full, thing) if callable(thing) else ()
            for member in (
                [*dir(thing), *getattr(thing, "__dataclass_fields__", ())] if inspect.isclass(thing) else ()
            ):
                if not member.startswith("_") and member not in dir(ValueError):
                    yield f"name {full}.{member}"
                    if inspect.isroutine(method := getattr(thing, member, None)):
                        yield from arguments(f"{full}.{member}", method)


def command_line():
    for name, command in typer.main.get_command(commands._build()).commands.items():
        yield f"command {name}"
        for parameter in command.params:
            need = "required" if parameter.required else "optional"
            for spelling in (*parameter.opts, *parameter.secondary_opts):
                yield f"option {name}({spelling}): {need}"


def lab():
    for name, field in FIELDS.items():
        yield f"setting {name} = {field.default!r}"
        yield from (
            f"setting {name} may be {choice}" for choice in field.metadata["among"] if name != "language"
        )
    for app in APPS:
        for name in re.findall(r"(?m)^\[(\w+)\]", (app_folder(app) / "presets.toml").read_text("utf-8")):
            changed = {
                key: value
                for key, value in preset(name).items()
                if key in FIELDS and value != FIELDS[key].default
            }
            yield f"preset {name} {dict(sorted(changed.items()))}"
        for key, text in default_texts(app, "en").items():
            yield f"text {key}"
            yield from (f"text {key} fills in {blank}" for blank in blanks(key, text))
    for table in ("decisions", "events", "questionnaire"):
        for position, column in enumerate(import_module(f"turnlab.exports.{table}").COLUMNS):
            yield f"column {table}.{column} at {position}"


def facts():
    return {*python(), *command_line(), *lab()}


if __name__ == "__main__":
    print("\n".join(sorted(facts())))
