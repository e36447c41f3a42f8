"""A TOML file that a researcher edits by hand, and whose errors name their line."""

import re
import tomllib
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from pathlib import Path
from typing import Any

from analysis.support.errors import InputError

_HEADER = re.compile(r"""\s*\[+\s*["']?([^]"'.]*?)["']?\s*(\.[^]]*)?]""")
_ADVICE = {
    "Cannot declare": "Each [name] may stand only once.",
    "Cannot overwrite": "Each name may stand only once in its section.",
    "Unescaped": "Write a backslash twice.",
}


class Source:
    def __init__(self, path: Path) -> None:
        self.name = path.name
        raw = path.read_bytes()
        try:
            text = raw.decode("utf-16" if raw[:2] in (BOM_UTF16_LE, BOM_UTF16_BE) else "utf-8-sig")
        except UnicodeDecodeError as error:
            line = raw.count(b"\n", 0, error.start) + 1
            raise self._at(line, "this is not UTF-8. Save the file again with that encoding.") from None
        self.lines = re.split(r"\r\n|\r|\n", text)
        try:
            self.sections: dict[str, Any] = tomllib.loads("\n".join(self.lines))
        except tomllib.TOMLDecodeError as error:
            raise self._unreadable(str(error)) from None

    def line_of(self, section: str, name: str | None = None) -> int | None:
        """From 1. Without `name`, the line that opens the section."""
        entry = re.compile(rf"""\s*["']?{re.escape(name or section)}["']?\s*=""")
        inside = None
        for number, line in enumerate(self.lines, start=1):
            if header := _HEADER.match(line):
                inside = header[1]
                if inside == section and name is None:
                    return number
            elif inside == (section if name else None) and entry.match(line):
                return number
        return None

    def error(self, section: str, name: str | None, problem: str) -> InputError:
        return self._at(self.line_of(section, name) or self.line_of(section), problem)

    def _at(self, line: int | None, problem: str) -> InputError:
        return InputError(f"{self.name}, line {line}: {problem}" if line else f"{self.name}: {problem}")

    def _unreadable(self, message: str) -> InputError:
        cause, _, place = message.rpartition(" (at ")
        found = re.match(r"line (\d+)", place)
        line = int(found[1]) if found else self._last_opening()
        advice = next((advice for start, advice in _ADVICE.items() if cause.startswith(start)), None)
        if re.match(r"[^\"'#]*[\xa0\u202f]", self.lines[line - 1]):
            advice = "It has a no-break space outside the quotes. Type an ordinary space there."
        elif not advice:
            advice = 'Texts stand in "straight quotes", and numbers have a decimal point.'
        return self._at(line, f"this cannot be read ({cause}). {advice}")

    def _last_opening(self) -> int:
        """Where the text or list begins that runs on to the end of the file."""
        entries = (n for n, line in enumerate(self.lines, start=1) if re.match(r"\s*[\w-]+\s*=", line))
        unclosed = (n for n in reversed(list(entries)) if _parses(self.lines[: n - 1]))
        return next(unclosed, len(self.lines))


def _parses(lines: list[str]) -> bool:
    try:
        tomllib.loads("\n".join(lines))
    except tomllib.TOMLDecodeError:
        return False
    return True
