"""Write the reference pages from the code: `python docs/reference/generate.py`. A test keeps them current."""

import re
import tomllib
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import typer.main

from turnlab import commands
from turnlab.design.config import FIELDS
from turnlab.exports import bonuses, decisions, events, people, questionnaire
from turnlab.presets import APPS, app_folder
from turnlab.setup_form.layout import SECTIONS

_NOTE = "<!-- generate.py writes this page from the code. Change the code, and run it again. -->"


def pages() -> dict[str, str]:
    made = {"settings.md": _settings(), "exports.md": _exports(), "commands.md": _commands()}
    return {name: "\n\n".join([_NOTE, *parts]) + "\n" for name, parts in made.items()}


def _settings() -> Iterator[str]:
    yield "# Settings"
    yield (
        "Each setting is a field of the Create form, and an argument of `preset` in `settings.py`. "
        "[Your own design](../settings.md) shows how to use them."
    )
    presets = {}
    for app in APPS:
        presets |= tomllib.loads((app_folder(app) / "presets.toml").read_text(encoding="utf-8"))
    yield "## Presets"
    yield _table(
        ("Preset", "What it is", "What it changes"),
        (
            (f"`{name}`", own["doc"], ", ".join(f"`{key}={own[key]!r}`" for key in own if key in FIELDS))
            for name, own in presets.items()
        ),
    )
    placed = {name for labels in SECTIONS.values() for name in labels}
    for title, names in {**SECTIONS, "Other settings": sorted(FIELDS.keys() - placed)}.items():
        yield f"## {title}"
        yield _table(("Setting", "Default", "Values", "Meaning"), map(_setting, names))


def _setting(name: str) -> tuple[str, ...]:
    field = FIELDS[name]
    between, among = field.metadata["between"], field.metadata["among"]
    values = "{:,} to {:,}".format(*between) if between else ", ".join(among)
    values = values or ("True, False" if field.type is bool else "text")
    return f"`{name}`", f"`{field.default!r}`", values, field.metadata["meaning"]


def _exports() -> Iterator[str]:
    yield "# The exports' columns"
    yield "[Your data](../data.md) says how to get these tables, and what each is for."
    for table in (decisions, people, events, questionnaire, bonuses):
        yield f"## {table.__name__.rpartition('.')[2].capitalize()}"
        yield _table(("Column", "Meaning"), ((f"`{name}`", text) for name, text in table.COLUMNS.items()))


def _commands() -> Iterator[str]:
    yield "# Commands"
    yield "`turnlab COMMAND --help` prints the same in the terminal."
    group: Any = typer.main.get_command(commands._build())
    for name, command in group.commands.items():
        yield f"## turnlab {name}"
        yield _plain(command.help)
        yield _table(("Argument", "Default", "Meaning"), map(_parameter, command.params))


def _parameter(parameter: Any) -> tuple[str, ...]:
    if parameter.param_type_name == "argument":
        spelling = (parameter.metavar or parameter.name).upper()
    else:
        spelling = " ".join(
            filter(None, [" / ".join(parameter.opts + parameter.secondary_opts), parameter.metavar])
        )
    unstated = parameter.default is None or parameter.default is False or not parameter.show_default
    default = "required" if parameter.required else "" if unstated else f"`{parameter.default}`"
    return f"`{spelling}`", default, _plain(parameter.help or "")


def _plain(text: str) -> str:
    return re.sub(r"(?<!\n)\n(?!\n)", " ", text.replace("\\[", "[")).strip()


def _table(header: tuple[str, ...], rows: Iterable[Iterable[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(f"| {' | '.join(cell.replace('|', '&#124;') for cell in line)} |" for line in lines)


if __name__ == "__main__":
    for name, text in pages().items():
        Path(__file__).with_name(name).write_text(text, encoding="utf-8")
