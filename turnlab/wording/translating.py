"""The file that a translator fills in."""

import json
import re
from pathlib import Path

from analysis.support.errors import InputError
from turnlab.presets import APPS
from turnlab.wording import files
from turnlab.wording.source import Source

_HOW_TO = f"""\
# Replace each English text with your translation. Leave the names and the [sections] as they are.
# Where a text is the same in your language, remove its "{files.TO_TRANSLATE}".
# Nothing may suggest taking turns, because the experiment measures whether people find that by themselves.
"""
_LISTED = 8


def prepare(study: Path, app: str, language: str) -> tuple[Path, int]:
    """Write the language's file, or add the texts that it lacks. Returns it, and how many were added."""
    if app not in APPS:
        raise InputError(f"--app must be {' or '.join(APPS)}, not {app[:40]!r}.")
    if not re.fullmatch(r"[a-z]{2,3}(-[a-z\d]{2,8})*", files.tag(language)):
        raise InputError(f"Name the language by its code, such as fr, ar or pt-BR, not {language[:40]!r}.")
    if study.is_file():
        raise InputError(f"{study} is a file. Name the study's folder with --dir.")
    shipped = files.is_shipped(language)
    path = study / "wording" / f"{app}.{language}.toml"
    if (found := files.study_file(study, app, language)) and files.tag(found.name) == files.tag(path.name):
        path = found
    if not path.exists():
        study.mkdir(mode=0o700, parents=True, exist_ok=True)
        path.parent.mkdir(exist_ok=True)
        path.write_text((files.HOW_TO if shipped else _HOW_TO) + files.MARKUP, encoding="utf-8")

    source = Source(path)
    present, lines, added = files.texts_in(source), list(source.lines), 0
    texts = {key: text for key, text in files.default_texts(app, language).items() if text}
    for section, entries in files.by_section(texts).items():
        header = source.line_of(section)
        absent = {name: text for name, text in entries.items() if f"{section}.{name}" not in present}
        if shipped:
            offered = _offered(source, header)
            absent = {name: text for name, text in absent.items() if name not in offered}
        if not absent:
            continue
        new = files.commented_out(absent) if shipped else _to_translate(absent)
        if header and source.lines[header - 1].lstrip().startswith("["):
            lines[header - 1] += "\n" + new.rstrip("\n")
        elif section not in source.sections:
            lines.append(f"[{section}]\n{new}")
        else:
            raise source.error(section, None, f"put the texts of {section} under a line [{section}].")
        added += len(absent)
    if added:
        files.rewrite(path, lines)
    return path, added


def notice(keys: list[str], app: str, language: str) -> str:
    """What the host is told about the texts that participants would read in English."""
    if not keys:
        return ""
    names = ", ".join(keys[:_LISTED]) + (f" and {len(keys) - _LISTED} more" if keys[_LISTED:] else "")
    count = "One text is" if len(keys) == 1 else f"{len(keys)} texts are"
    return (
        f"{count} not translated in wording/{app}.{language}.toml and will appear in English: {names}. "
        f"`turnlab translate {language} --app {app}` lists them all."
    )


def _offered(source: Source, header: int | None) -> set[str]:
    """The names that a section holds as comments."""
    below = "\n".join(source.lines[header:]).partition("\n[")[0] if header else ""
    return set(re.findall(r"(?m)^# (\w+) = ", below))


def _to_translate(texts: dict[str, str]) -> str:
    def quoted(text: str) -> str:
        return f'"""\n{text}"""' if "\n" in text else json.dumps(text, ensure_ascii=False)

    return "".join(f"{name} = {quoted(text)}  {files.TO_TRANSLATE}\n" for name, text in texts.items())
