"""Wording files. A study's `wording/APP.LANGUAGE.toml` overrides the texts that it sets."""

import json
import re
from collections.abc import Iterable
from contextlib import suppress
from difflib import get_close_matches
from functools import cache
from pathlib import Path

from analysis.support.errors import InputError
from turnlab.presets import APPS, app_folder
from turnlab.wording.source import Source

PLACEHOLDER = re.compile(r"\{(\w+)\}")
SHIPPED = ("en", "de")
DECIMAL = "format.decimal"
TO_TRANSLATE = "# to translate"
# A session stores these two lists of names among its texts.
PLAIN, UNTRANSLATED = "about.plain", "about.untranslated"
_FURTHER_BLANKS = {"consent.text": {"fee"}}
HOW_TO = """\
# To change a text for this study, remove the # before it and edit it. New sessions use the change.
"""
MARKUP = """\
# Words in {braces} are filled in. Texts are Markdown: **bold**, [a link](https://example.org), and,
# in a text of several lines between three quotes, paragraphs and lists.
"""
# The first release began its files with this, and their texts are not Markdown.
_PLAIN_MARKUP = (
    "# Words in {braces} are filled in, **this** is bold, and \\n\\n starts a new paragraph of the consent."
)


def tag(language: str) -> str:
    """pt_BR and pt-br are one language."""
    return language.lower().replace("_", "-")


def is_shipped(language: str) -> bool:
    return tag(language).partition("-")[0] in SHIPPED


@cache
def default_texts(app: str, language: str) -> dict[str, str]:
    """Keyed `section.name`. A language that is not shipped gets the English texts."""
    if language not in SHIPPED:
        base = tag(language).partition("-")[0]
        return default_texts(app, base if base in SHIPPED else "en") | {DECIMAL: ""}
    paths = (folder / f"{language}.toml" for folder in (Path(__file__).parent, app_folder(app) / "wording"))
    return {key: text for path in paths for key, text in texts_in(Source(path)).items()}


def study_file(study: Path | None, app: str, language: str) -> Path | None:
    """The language's own file, or else that of the language of which it is a variety."""
    files = _files(study, app)
    return files.get(tag(language)) or files.get(tag(language).partition("-")[0])


def languages(study: Path | None, app: str) -> list[str]:
    return list(dict.fromkeys([*SHIPPED, *_files(study, app)]))


def study_texts(study: Path | None, app: str, language: str) -> dict[str, str]:
    """All the texts of a new session, and what it must remember about them."""
    defaults = default_texts(app, language)
    if not (path := study_file(study, app, language)):
        if is_shipped(language):
            return defaults | {PLAIN: "", UNTRANSLATED: ""}
        raise InputError(
            f"language is {language[:20]}, but the study has no wording/{app}.{language[:20]}.toml. "
            f"`turnlab translate {language[:20]} --app {app}` writes that file for you to translate."
        )
    source = Source(path)
    changes = _checked(source, defaults)
    english = [] if is_shipped(language) else _still_english(source, changes, defaults)
    plain = changes if _PLAIN_MARKUP in source.lines else ()
    return defaults | changes | {PLAIN: " ".join(plain), UNTRANSLATED: " ".join(english)}


def untranslated(study: Path | None, app: str, language: str) -> list[str]:
    return study_texts(study, app, language)[UNTRANSLATED].split()


def offer_to_edit(study: Path) -> None:
    """Give the study a file for each app and shipped language, with every text commented out."""
    (study / "wording").mkdir(exist_ok=True)
    for app in APPS:
        for language in SHIPPED:
            path = study / "wording" / f"{app}.{language}.toml"
            if not path.exists():
                sections = by_section(default_texts(app, language)).items()
                listed = "".join(f"\n[{name}]\n{commented_out(texts)}" for name, texts in sections)
                path.write_text(HOW_TO + MARKUP + listed, encoding="utf-8")
            else:
                _allow_markdown(path)


def keep_plain(study: Path) -> None:
    """For a study of the first release: a file that lacks that release's header gets it back."""
    for app in APPS:
        for language in SHIPPED:
            path = study / "wording" / f"{app}.{language}.toml"
            with suppress(FileNotFoundError, InputError):  # a broken file is refused when a session needs it
                lines = Source(path).lines
                if not {_PLAIN_MARKUP, MARKUP.splitlines()[0]} & set(lines):
                    rewrite(path, [_PLAIN_MARKUP, *lines])


def rewrite(path: Path, lines: Iterable[str]) -> None:
    """A crash must not leave half of somebody's texts."""
    unfinished = path.with_suffix(".unfinished")
    unfinished.write_text("\n".join(lines), encoding="utf-8")
    unfinished.replace(path)


def by_section(texts: dict[str, str]) -> dict[str, dict[str, str]]:
    sections: dict[str, dict[str, str]] = {}
    for key, text in texts.items():
        section, name = key.split(".")
        sections.setdefault(section, {})[name] = text
    return sections


def commented_out(texts: dict[str, str]) -> str:
    return "".join(f"# {name} = {json.dumps(text, ensure_ascii=False)}\n" for name, text in texts.items())


def texts_in(source: Source) -> dict[str, str]:
    texts: dict[str, str] = {}
    for section, entries in source.sections.items():
        if not isinstance(entries, dict):
            raise source.error(section, None, f"{section} must stand under its [section].")
        for name, text in entries.items():
            if not isinstance(text, str):
                raise source.error(section, name, f"{section}.{name} must be a text in quotes.")
            texts[f"{section}.{name}"] = text
    return texts


def _files(study: Path | None, app: str) -> dict[str, Path]:
    paths = sorted((study / "wording").glob(f"{app}.*.toml")) if study else []
    named = {tag(path.stem.partition(".")[2]): path for path in paths}
    return {name: path for name, path in named.items() if re.fullmatch(r"[a-z]{2,3}(-[a-z\d]+)*", name)}


def blanks(key: str, default: str) -> set[str]:
    """What a study's own version of a text may have filled in."""
    return set(PLACEHOLDER.findall(default)) | _FURTHER_BLANKS.get(key, set())


def _checked(source: Source, defaults: dict[str, str]) -> dict[str, str]:
    changes = texts_in(source)
    for key, text in changes.items():
        section, _, name = key.partition(".")
        if key not in defaults:
            close = get_close_matches(key, defaults, n=1)
            advice = f"Did you mean {close[0]}?" if close else "Check its name and its [section]."
            raise source.error(section, name, f"there is no text {key}. {advice}")
        allowed = blanks(key, defaults[key])
        if unknown := set(PLACEHOLDER.findall(text)) - allowed:
            offer = ", ".join(f"{{{blank}}}" for blank in sorted(allowed)) or "none"
            problem = f"{key} cannot fill in {{{min(unknown)}}}. It can fill in: {offer}."
            raise source.error(section, name, problem)
    return changes


def _still_english(source: Source, changes: dict[str, str], english: dict[str, str]) -> list[str]:
    """A word may be the same in both languages. The translator says so by removing the mark."""

    def is_marked(key: str) -> bool:
        line = source.line_of(*key.split("."))
        return "\n" in english[key] or bool(line and source.lines[line - 1].rstrip().endswith(TO_TRANSLATE))

    return [
        key
        for key, text in english.items()
        if text and (key not in changes or (changes[key] == text and is_marked(key)))
    ]


def _allow_markdown(path: Path) -> None:
    """A file of the first release in which nothing was changed has no text that could read differently."""
    try:
        source = Source(path)
    except InputError:
        return  # it is refused, with its line, when a session needs it
    if _PLAIN_MARKUP in source.lines and not any(source.sections.values()):
        rewrite(path, (MARKUP.strip() if line == _PLAIN_MARKUP else line for line in source.lines))
