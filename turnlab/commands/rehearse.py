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

from analysis.output.files import csv_target, writing_csv
from analysis.support.errors import InputError
from turnlab.commands._study import DEFAULT_STUDY, StudyFolder
from turnlab.design.config import FIELDS, checked, unknown_field

if TYPE_CHECKING:
    from turnlab.rehearsal.client import Server
    from turnlab.rehearsal.rehearse import Verdict


def rehearse(
    config: Annotated[
        str, typer.Argument(metavar="CONFIG", help="A session config, such as route_choice_2.")
    ],
    participants: Annotated[int, typer.Option(metavar="N", min=1, help="How many scripted participants.")],
    rounds: Annotated[
        int | None,
        typer.Option(metavar="R", help="Rounds of each stage or match.", show_default="the config's"),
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
    crowd: Annotated[
        bool,
        typer.Option(
            "--crowd",
            help="Send a messy crowd through the session-wide link, as a panel would. Some only preview it, "
            "decline, fail the quiz, vanish, stop or come twice. "
            "Time limits that you do not --set are shortened.",
        ),
    ] = False,
) -> None:
    """Play a whole session with scripts, and check the export against what they did."""
    from turnlab.rehearsal.crowd import Crowd
    from turnlab.rehearsal.rehearse import Rehearsal

    settings = dict(map(_setting, changes or ()))
    if rounds is not None:
        settings = (
            {"merged_rounds": 0, "match_lengths": "none"} | settings | {"rounds": checked("rounds", rounds)}
        )
    if folder != DEFAULT_STUDY and not folder.is_dir():
        raise InputError(f"There is no study in {folder}. Check --dir, or leave it out.")
    if out:
        csv_target(out)
    for name in {"SIGTERM", "SIGHUP"} & set(dir(signal)):
        if signal.getsignal(getattr(signal, name)) == signal.SIG_DFL:  # nohup keeps its say
            signal.signal(getattr(signal, name), _interrupt)
    with _server(url, folder) as server:
        rehearsal = (Crowd if crowd else Rehearsal)(server, config, participants, settings, think)
        rehearsal.play(progress=True)
        export = server.export(rehearsal.code)
        if out:
            with writing_csv(out) as file:
                file.write(export.decode())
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
    if verdict.crowd:
        lines += [f"The crowd: {_counts(verdict.crowd)}.", f"Outcomes: {_counts(verdict.outcomes)}."]
    elif verdict.stopped_early:
        lines.append(f"Stopped early: {_counts(verdict.stopped_early)}.")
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
        if verdict.crowd:
            lines.append("Every outcome, completion link and bonus is right, and nobody waited too long.")
    if out:
        lines.append(f"The simulated data are in {out}.")
    if session_stays:
        lines.append(
            f"The session {verdict.session} stays on the server, and in its exports with simulated = 1, "
            "until you delete it under Sessions."
        )
    return "\n".join(lines)


def _counts(counts: dict[str, int]) -> str:
    return ", ".join(f"{count} ({name.replace('_', ' ')})" for name, count in counts.items())
