"""One zip file that documents a session. It holds no seat labels and no participant codes."""

import hashlib
import io
import json
import zipfile
from dataclasses import asdict
from pathlib import Path

from turnlab.briefing import quiz
from turnlab.briefing.conditions import conditions
from turnlab.briefing.instructions import instructions
from turnlab.design import Stage
from turnlab.engine.state import Session
from turnlab.exports import decisions, events, questionnaire
from turnlab.storage.versions import FORMAT_VERSION
from turnlab.wording import Wording

_STYLE = Path(__file__).parents[1] / "static" / "turnlab" / "turnlab.css"
_TABLES = {"decisions.csv": decisions, "events.csv": events, "questionnaire.csv": questionnaire}


def documents(session: Session) -> dict[str, bytes]:
    """Everything but the tables."""
    opened = session.opened
    about = {"session": opened.code, "app": opened.app, "config": opened.name, "currency": opened.currency}
    files = {
        "codebook.md": _codebook(),
        "settings.json": _json(about | {"participants": opened.participants} | asdict(session.config)),
        "versions.json": _json(opened.versions | {"study_format": FORMAT_VERSION}),
        "wording.json": _json(opened.wording),
    }
    as_opened = Session(opened)  # the fee and rate that participants read, even if they were changed later
    for stage in session.design.stages.values():
        files[f"instructions-stage-{stage.number}.html"] = _as_shown(as_opened, stage, stage.number == 1)
        if stage.newcomers:
            files[f"instructions-stage-{stage.number}-newcomers.html"] = _as_shown(as_opened, stage, True)
    return {name: text.encode() for name, text in files.items()}


def pack(files: dict[str, bytes]) -> bytes:
    """`sha256sum -c SHA256SUMS` checks the unpacked files."""
    sums = "".join(f"{hashlib.sha256(files[name]).hexdigest()}  {name}\n" for name in sorted(files))
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in sorted((files | {"SHA256SUMS": sums.encode()}).items()):
            archive.writestr(name, content)
    return packed.getvalue()


def _json(content: object) -> str:
    return json.dumps(content, indent=2, ensure_ascii=False) + "\n"


def _codebook() -> str:
    parts = [
        "# Codebook\n\nAll tables are CSV in UTF-8. Yes and no are 1 and 0, and a missing value is empty.\n"
    ]
    for name, table in _TABLES.items():
        lines = "".join(f"| `{column}` | {meaning} |\n" for column, meaning in table.COLUMNS.items())
        parts.append(f"## {name}\n\n| Column | Meaning |\n|---|---|\n{lines}")
    return "\n".join(parts)


def _as_shown(session: Session, stage: Stage, first: bool) -> str:
    config, words = session.config, Wording(session.opened)
    parts = [] if config.intro else ["<p><em>intro was off: this was only offered on the play page.</em></p>"]
    if first and config.intro:
        consent = words.html("consent.text", fee=words.money(session.tariff.show_up_fee)).replace(
            "\n\n", "</p><p>"
        )
        parts.append(f"<h1>{words.html('consent.title')}</h1><p>{consent}</p>")
    parts += [
        f"<h1>{words.html('instructions.title')}</h1>",
        instructions(session, stage, words, first=first),
    ]
    for name, sentence in conditions(stage, words).items():
        if getattr(config, f"vary_{name}"):
            parts.append(f"<p><em>In round 1, for groups with {name}:</em> {sentence}</p>")
    if config.intro:
        parts.append(f"<h1>{words.html('quiz.title')}</h1>")
        for question in quiz.questions(stage, words):
            options = "".join(f"<li>{label}</li>" for _, label in question.options)
            parts.append(f"<p>{question.text}</p><ul>{options}</ul>")
    return (
        f'<!DOCTYPE html><html lang="{config.language}"><meta charset="utf-8">'
        f"<title>{words.html('instructions.title')}</title><style>{_STYLE.read_text(encoding='utf-8')}</style>"
        f"<main>{''.join(parts)}</main></html>"
    )
