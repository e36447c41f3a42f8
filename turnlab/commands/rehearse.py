import json
import os
import signal
import sys
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from pathlib import Path
from types import FrameType
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.errors import InputError
from turnlab.commands._study import DEFAULT_STUDY, StudyFolder
from turnlab.config import FIELDS, checked, unknown_field

if TYPE_CHECKING:
    from turnlab.rehearsal.client import Server
    from turnlab.rehearsal.run import Verdict


def rehearse(
    config: Annotated[
        str, typer.Argument(metavar="CONFIG", help="A session config, such as route_choice_2.")
    ],
    participants: Annotated[int, typer.Option(metavar="N", min=1, help="How many scripted participants.")],
    rounds: Annotated[
        int | None, typer.Option(metavar="R", help="Rounds of each stage.", show_default="the config's")
    ] = None,
    think: Annotated[
        float, typer.Option(metavar="SECONDS", min=0, max=30, help="The mean time over a choice.")
    ] = 0.0,
    url: Annotated[
        str | None,
        typer.Option(
            "--url",
            metavar="URL",
            help="A running server. Its REST key is OTREE_REST_KEY, or the study's.",
            show_default="a throw-away server",
        ),
    ] = None,
    out: Annotated[Path | None, typer.Option(metavar="FILE", help="Save the session's export.")] = None,
    changes: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="NAME=VALUE", help="Change a setting; may be given more than once."),
    ] = None,
    folder: StudyFolder = DEFAULT_STUDY,
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
) -> None:
    """Play a whole session with scripts, and check the export against what they did."""
    from turnlab.rehearsal.run import Rehearsal

    settings = dict(map(_setting, changes or ()))
    if rounds is not None:
        settings = {"merged_rounds": 0} | settings | {"rounds": checked("rounds", rounds)}
    if folder != DEFAULT_STUDY and not folder.is_dir():
        raise InputError(f"There is no study in {folder}. Check --dir, or leave it out.")
    if out:
        _check_target(out)
    for name in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
        if signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:  # nohup keeps its say
            signal.signal(getattr(signal, name), _interrupt)
    with _server(url, folder) as server:
        rehearsal = Rehearsal(server, config, participants, settings, think)
        rehearsal.play(progress=True)
        export = server.export(rehearsal.code)
        if out:
            out.write_bytes(export)
        verdict = rehearsal.check(export)
    print(json.dumps(asdict(verdict), indent=2) if as_json else _summary(verdict, out, url is not None))
    if verdict.mismatches:
        sys.exit(1)


def _interrupt(number: int, frame: FrameType | None) -> None:
    """Stop as Ctrl-C does, so that the throw-away server and its folder go too."""
    handler = signal.getsignal(signal.SIGINT)
    (handler if callable(handler) else signal.default_int_handler)(number, frame)


def _setting(text: str) -> tuple[str, object]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not equals:
        raise InputError(f"--set takes NAME=VALUE, such as --set hint=false, not {text[:60]!r}.")
    if name not in FIELDS:
        raise unknown_field(name)
    return name, checked(name, value)


def _check_target(out: Path) -> None:
    """Before the rehearsal, which may take long."""
    if out.is_dir() or out.suffix.lower() not in (".csv", ".txt", ""):
        raise InputError(
            f"The export is a CSV file, so {out} cannot take it. Choose a name such as data.csv."
        )
    out.parent.mkdir(parents=True, exist_ok=True)
    if not os.access(out if out.exists() else out.parent, os.W_OK):
        raise InputError(f"{out} cannot be written. Choose another place with --out.")


def _server(url: str | None, folder: Path) -> AbstractContextManager["Server"]:
    from turnlab.rehearsal.client import Server
    from turnlab.rehearsal.throwaway import throwaway_server
    from turnlab.storage.study import SECRETS_FILE, Study

    if url is None:
        return throwaway_server(folder)
    known = Study(folder).secrets() if (folder / SECRETS_FILE).exists() else os.environ
    return nullcontext(Server(url, known.get("OTREE_REST_KEY", "")))


def _summary(verdict: "Verdict", out: Path | None, session_stays: bool) -> str:
    lines = [f"Scripted participants: {verdict.participants}. Group rounds played: {verdict.group_rounds:,}."]
    if verdict.stopped_early:
        causes = (f"{count} ({cause.replace('_', ' ')})" for cause, count in verdict.stopped_early.items())
        lines.append(f"Stopped early: {', '.join(causes)}.")
    if verdict.p50_ms is not None:
        lines.append(
            f"{verdict.group_rounds_per_second:,.1f} group rounds a second. From last choice to result: "
            f"median {verdict.p50_ms:.0f} ms, 99th percentile {verdict.p99_ms:.0f} ms."
        )
    if verdict.mismatches:
        lines.append(f"MISMATCHES between the export and the scripts' record: {verdict.mismatches:,}")
        lines += [f"  {example}" for example in verdict.examples]
    else:
        lines.append("The export matches every choice, result and payment.")
    if out:
        lines.append(f"The simulated data are in {out}.")
    if session_stays:
        lines.append(
            f"The session {verdict.session} stays on the server, and in its exports with simulated = 1, "
            "until you delete it under Sessions."
        )
    return "\n".join(lines)
