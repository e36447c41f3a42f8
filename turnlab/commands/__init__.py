"""The `turnlab` command. Each subcommand imports its work when it runs, so `--help` stays quick."""

import io
import sys
from importlib import import_module
from typing import Annotated

import typer

from analysis.support.errors import InputError

# Each name is a module here, and the function in it.
_COMMANDS = {
    "Run an experiment": ("serve", "rehearse", "translate", "export", "paid", "backup", "forget"),
    "Analyse data": ("analyze", "fit"),
    "Explore the model": ("game", "simulate", "reproduce", "power"),
}
# A payoff table such as -1,1/0,0 starts like an option.
_TAKE_A_GAME = {"game", "simulate", "power"}


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        print(f"turnlab {version('turnlab')}")
        raise typer.Exit


def _options(
    version: Annotated[
        bool,
        typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version and exit."),
    ] = False,
) -> None:
    pass


def _build() -> typer.Typer:
    app = typer.Typer(
        help="Run and analyse the repeated route choice experiment.",
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
    )
    app.callback()(_options)
    for panel, names in _COMMANDS.items():
        for name in names:
            command = getattr(import_module(f"{__name__}.{name}"), name)
            settings = {"ignore_unknown_options": name in _TAKE_A_GAME}
            app.command(rich_help_panel=panel, context_settings=settings)(command)
    return app


def main() -> None:
    # A pipe on Windows cannot take every character, such as a minus sign or ν.
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        _build()(prog_name="turnlab")
    except InputError as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2)
    except OSError as error:
        print(
            f"Error: {error.strerror}: {error.filename}" if error.filename else f"Error: {error}",
            file=sys.stderr,
        )
        sys.exit(2)
