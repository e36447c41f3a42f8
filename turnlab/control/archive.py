"""One zip file that documents a session. It holds no labels, ids, participant codes or private answers."""

import hashlib
import io
import json
import zipfile
from dataclasses import asdict

from turnlab import questions
from turnlab.briefing import preview
from turnlab.engine.state import Session
from turnlab.exports import decisions, events, people, questionnaire
from turnlab.records import Opened
from turnlab.storage.versions import FORMAT_VERSION

TABLES = ("decisions", "people", "events", "questionnaire")


def documents(session: Session) -> dict[str, bytes]:
    """Everything but the tables."""
    opened = session.opened
    about = {"session": opened.code, "app": opened.app, "config": opened.name, "currency": opened.currency}
    files = {
        "codebook.md": _codebook(opened),
        "questions.json": _json(questions.public(opened)),
        "settings.json": _json(about | {"participants": opened.participants} | asdict(session.config)),
        "versions.json": _json(opened.versions | {"study_format": FORMAT_VERSION}),
        "wording.json": _json(opened.wording),
    }
    as_opened = Session(opened)  # the fee and rate that participants read, even if they were changed later
    for stage in session.design.stages.values():
        files[f"instructions-stage-{stage.number}.html"] = preview.document(
            as_opened, stage, stage.number == 1
        )
        if stage.newcomers:
            files[f"instructions-stage-{stage.number}-newcomers.html"] = preview.document(
                as_opened, stage, True
            )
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


def _codebook(opened: Opened) -> str:
    parts = [
        "# Codebook\n\nAll tables are CSV in UTF-8. Yes and no are 1 and 0, and a missing value is empty.\n"
    ]
    meanings = (decisions.COLUMNS, people.COLUMNS, events.COLUMNS, questionnaire.columns(opened))
    for name, columns in zip(TABLES, meanings, strict=True):
        lines = "".join(f"| `{column}` | {meaning} |\n" for column, meaning in columns.items())
        parts.append(f"## {name}.csv\n\n| Column | Meaning |\n|---|---|\n{lines}")
    return "\n".join(parts)
