"""Wording files. A study's `wording/APP.LANGUAGE.toml` overrides the texts that it sets."""

import json
import re
import tomllib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from functools import cache
from pathlib import Path

from analysis.errors import InputError
from turnlab.config import LANGUAGES
from turnlab.presets import APPS, app_folder

PLACEHOLDER = re.compile(r"\{(\w+)\}")
_HOW_TO = """\
# To change a text for this study, remove the # before it and edit it. New sessions use the change.
# Words in {braces} are filled in, **this** is bold, and \\n\\n starts a new paragraph of the consent.
"""


@cache
def default_texts(app: str, language: str) -> dict[str, str]:
    """Keyed `section.name`."""
    shared, own = (
        folder / f"{language}.toml" for folder in (Path(__file__).parent, app_folder(app) / "wording")
    )
    parts = [_read(part) for part in sorted(shared.parent.glob(f"{language}.*.toml"))]
    return _read(shared) | {key: text for part in parts for key, text in part.items()} | _read(own)


def study_texts(study: Path | None, app: str, language: str) -> dict[str, str]:
    defaults = default_texts(app, language)
    if study is None or not (path := study / "wording" / f"{app}.{language}.toml").exists():
        return defaults
    changes = _read(path)
    for key, text in changes.items():
        if key not in defaults:
            raise InputError(f"{path.name}: there is no text {key}. Check its name and its [section].")
        allowed = set(PLACEHOLDER.findall(defaults[key]))
        if unknown := set(PLACEHOLDER.findall(text)) - allowed:
            offer = ", ".join(f"{{{name}}}" for name in sorted(allowed)) or "none"
            raise InputError(
                f"{path.name}: {key} cannot fill in {{{min(unknown)}}}. It can fill in: {offer}."
            )
    return defaults | changes


def offer_to_edit(study: Path) -> None:
    """Give the study a file for each app and language, with every text commented out."""
    (study / "wording").mkdir(exist_ok=True)
    for app in APPS:
        for language in LANGUAGES:
            path = study / "wording" / f"{app}.{language}.toml"
            if not path.exists():
                path.write_text(_HOW_TO + _commented_out(default_texts(app, language)), encoding="utf-8")


def _commented_out(texts: dict[str, str]) -> str:
    sections: dict[str, list[str]] = {}
    for key, text in texts.items():
        section, name = key.split(".")
        sections.setdefault(section, []).append(f"# {name} = {json.dumps(text, ensure_ascii=False)}\n")
    return "".join(f"\n[{section}]\n{''.join(lines)}" for section, lines in sections.items())


def _read(path: Path) -> dict[str, str]:
    raw = path.read_bytes()
    try:
        sections = tomllib.loads(
            raw.decode("utf-16" if raw[:2] in (BOM_UTF16_LE, BOM_UTF16_BE) else "utf-8-sig")
        )
    except UnicodeDecodeError:
        raise InputError(f"{path.name} is not in UTF-8. Save it again with that encoding.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f"{path.name} cannot be read: {error}. Each text stands in straight quotes."
        ) from None
    texts: dict[str, str] = {}
    for section, entries in sections.items():
        if not isinstance(entries, dict) or not all(isinstance(text, str) for text in entries.values()):
            raise InputError(f"{path.name}: {section} must be a [section] that holds only texts in quotes.")
        texts |= {f"{section}.{name}": text for name, text in entries.items()}
    return texts
