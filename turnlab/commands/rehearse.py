import json
import os
import signal
import sys
from contextlib import AbstractContextManager, nullcontext
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analysis.errors import InputError
from turnlab.commands._study import DEFAULT_STUDY, StudyFolder
from turnlab.config import FIELDS, checked, unknown_field

if TYPE_CHECKING:
    from turnlab.rehearsal.audit import Audit
    from turnlab.rehearsal.client import Server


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
    from turnlab import rehearsal

    settings = dict(map(_setting, changes or ()))
    if rounds is not None:
        settings = {"rounds": checked("rounds", rounds), "merged_rounds": 0} | settings
    if out:
        if out.is_dir():
            raise InputError(f"--out must name a file, but {out} is a folder.")
        out.parent.mkdir(parents=True, exist_ok=True)
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the throw-away server stops too
    with _server(url, folder) as server:
        audit, export = rehearsal.rehearse(server, config, participants, settings, think)
    if out:
        out.write_bytes(export)
    print(json.dumps(asdict(audit), indent=2) if as_json else _summary(audit, out))
    if audit.mismatches:
        sys.exit(1)


def _setting(text: str) -> tuple[str, object]:
    name, _, value = text.partition("=")
    if name not in FIELDS:
        raise unknown_field(name)
    return name, checked(name, value)


def _server(url: str | None, folder: Path) -> AbstractContextManager["Server"]:
    from turnlab.rehearsal.client import Server, throwaway_server
    from turnlab.storage.study import SECRETS_FILE, Study

    if not url:
        return throwaway_server(folder)
    known = Study(folder).secrets() if (folder / SECRETS_FILE).exists() else os.environ
    return nullcontext(Server(url, known.get("OTREE_REST_KEY", "")))


def _summary(audit: "Audit", out: Path | None) -> str:
    lines = [f"{audit.participants} scripted participants played {audit.group_rounds:,} group rounds."]
    if audit.p50_ms is not None:
        lines.append(
            f"{audit.group_rounds_per_second:,.0f} group rounds a second. From last choice to result: "
            f"median {audit.p50_ms:.0f} ms, 99th percentile {audit.p99_ms:.0f} ms."
        )
    if audit.mismatches:
        lines += [
            f"{audit.mismatches} MISMATCHES between the export and the scripts' record:",
            *audit.examples,
        ]
    else:
        lines.append("The export matches every choice, result and payment.")
    return "\n".join(lines + [f"The simulated data are in {out}."] * bool(out))
