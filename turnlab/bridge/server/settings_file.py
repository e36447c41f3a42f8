"""Reading settings.py before oTree does, so that a slip in it gets its file, line and cause."""

import re
import sys
import traceback
from codecs import BOM_UTF16_BE, BOM_UTF16_LE
from decimal import Decimal
from importlib import import_module
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from analysis.support.errors import InputError

_MONEY = ("participation_fee", "real_world_currency_per_point")
_DECIMALS = "REAL_WORLD_CURRENCY_DECIMAL_PLACES"
_ROOM_FIELDS = ("name", "display_name", "participant_label_file", "use_secure_urls", "welcome_page")
_DECIMAL_COMMA = re.compile(r"""[:=]\s*["'(]?(-?\d+),(\d+)\s*["')]?\s*(?:[,)}]|$)""")
_HINTS = {
    r"[“”„‘’«»]": 'Python needs straight quotes ("), and a word processor has made them curly.',
    r"[\u00a0\u200b\u202f]": "It holds an invisible character. Type its spaces again.",
    r"[€£$¥]\s*\d|\d\s*[€£$¥]": "Write an amount without its currency sign.",
    r"\b(true|false|TRUE|FALSE)\b": "Python spells them True and False.",
}


def read(project: Path) -> None:
    """Import the project's settings, which oTree then finds as they are. Raises InputError."""
    file = _File(project / "settings.py")
    sys.path.insert(0, str(project))
    try:
        settings = import_module("settings")
    except Exception as error:
        raise file.explain(error) from None
    _check_configs(file, vars(settings))
    _check_rooms(file, getattr(settings, "ROOMS", []))
    if not isinstance(vars(settings).setdefault("ADMIN_USERNAME", "admin"), str):
        raise file.at_first("ADMIN_USERNAME", 'ADMIN_USERNAME must be a name in quotes, such as "admin".')
    if not isinstance(getattr(settings, _DECIMALS, 2), int):
        raise file.at_first(_DECIMALS, f"{_DECIMALS} must be a whole number without quotes.")
    for name in ("REAL_WORLD_CURRENCY_CODE", "LANGUAGE_CODE"):
        if not isinstance(getattr(settings, name, None if name == "LANGUAGE_CODE" else ""), str):
            raise file.at_first(name, f'{name} must be set to a code in quotes, such as "en" or "EUR".')


class _File:
    def __init__(self, path: Path) -> None:
        self.path, self._raw = path, path.read_bytes()
        self._lines = [line.decode(errors="replace") for line in self._raw.splitlines()]

    def at(self, line: int | None, cause: str) -> InputError:
        if not line or line > len(self._lines):
            return InputError(f"{self.path}: {cause}")
        return InputError(f"{self.path}, line {line}: {cause}\n    {self._lines[line - 1].strip()}")

    def at_first(self, text: str, cause: str, skip: int = 0) -> InputError:
        lines = [number for number in range(1, len(self._lines) + 1) if text in self._code(number)]
        return self.at(lines[min(skip, len(lines) - 1)] if lines else None, cause)

    def explain(self, error: Exception) -> InputError:
        if self._raw[:2] in (BOM_UTF16_LE, BOM_UTF16_BE) or b"\0" in self._raw[:2]:
            return InputError(f"{self.path}, line 1: The file is saved as UTF-16. Save it again as UTF-8.")
        if b"\0" in self._raw:
            return self.at_first("\0", "It holds an invisible character. Type it again.")
        if isinstance(error, SyntaxError) and Path(error.filename or "") == self.path:
            return self._explain_syntax(error)
        frames = [
            each for each in traceback.extract_tb(error.__traceback__) if Path(each.filename) == self.path
        ]
        line = frames[-1].lineno if frames else None
        if isinstance(error, InputError):
            return self.at(line, str(error))
        hint = self._hint(line or 0) if isinstance(error, NameError) else ""
        return self.at(line, f"{type(error).__name__}: {error}. {hint}".strip())

    def _explain_syntax(self, error: SyntaxError) -> InputError:
        try:
            self._raw.decode()
        except UnicodeDecodeError as wrong:
            if "utf-8" in error.msg.lower():
                line = len(self._raw[: wrong.start + 1].splitlines())
                return self.at(line, "The file is not in UTF-8. Save it again with that encoding.")
        # Python may notice a decimal comma only at the bracket that closes the list of settings.
        for line in range(error.lineno or 0, 0, -1):
            if found := _DECIMAL_COMMA.search(self._code(line)):
                if not re.search(r"""["']-?\d+,\d""", found[0]):
                    return self.at(line, f"Write a number with a point: {found[1]}.{found[2]}.")
            elif "positional argument" not in error.msg:
                break
        cause = error.msg[0].upper() + error.msg[1:].rstrip(".?")
        return self.at(error.lineno, self._hint(error.lineno or 0) or f"{cause}.")

    def _hint(self, line: int) -> str:
        code = re.sub(r'"[^"“”]*"', "", self._code(line))
        return next((hint for sign, hint in _HINTS.items() if re.search(sign, code)), "")

    def _code(self, line: int) -> str:
        return self._lines[line - 1].partition("#")[0] if 0 < line <= len(self._lines) else ""


def _check_configs(file: _File, settings: dict[str, Any]) -> None:
    configs, defaults = settings.get("SESSION_CONFIGS"), settings.get("SESSION_CONFIG_DEFAULTS")
    if not isinstance(configs, list | tuple) or not all(isinstance(config, dict) for config in configs):
        raise file.at_first("SESSION_CONFIGS", "SESSION_CONFIGS must be a list, such as [preset(...)].")
    if not isinstance(defaults, dict):
        raise file.at_first("SESSION_CONFIG_DEFAULTS", "SESSION_CONFIG_DEFAULTS must be set to a dict.")
    names: set[str] = set()
    for config in (defaults | own for own in configs):
        name, apps = config.get("name"), config.get("app_sequence")
        if not isinstance(name, str) or not re.fullmatch(r"\w+", name, re.ASCII):
            cause = f"A config needs a name of letters, digits and _, and {name!r} is none."
            raise file.at_first(name if isinstance(name, str) else "SESSION_CONFIGS", cause)
        if name in names:
            cause = f'Two configs are called {name}. Give one of them another name, as in name="control".'
            raise file.at_first(f'"{name}"', cause, skip=1)
        names.add(name)
        for field in ("num_demo_participants", *_MONEY[: 1 if "CURRENCY_UNIT" in settings else 2]):
            if field not in config:
                raise file.at_first(name, f"The config {name} lacks {field}.")
            if not _is_number(config[field]):
                cause = f"{field} must be a number without quotes, such as 5.50, and not {config[field]!r}."
                raise file.at_first(str(config[field]) if isinstance(config[field], str) else field, cause)
        if not isinstance(apps, list | tuple) or not apps or len(set(apps)) < len(apps):
            raise file.at_first(name, f"The app_sequence of {name} must be a list that names each app once.")
        for app in apps:
            if not (spec := find_spec(app) if str(app).isidentifier() else None):
                raise file.at_first(str(app), f"There is no app called {app} in {file.path.parent}.")
            if not spec.origin:
                raise file.at_first(app, f"The folder {app} is not an app, because it has no __init__.py.")


def _is_number(value: object) -> bool:
    if isinstance(value, str):  # oTree takes these
        return bool(re.fullmatch(r"\s*\d+(\.\d*)?\s*", value))
    return isinstance(value, int | float | Decimal)


def _check_rooms(file: _File, rooms: Any) -> None:
    if not isinstance(rooms, list | tuple) or not all(isinstance(room, dict) for room in rooms):
        raise file.at_first("ROOMS", "ROOMS must be a list of dicts.")
    for room in rooms:
        for field in (field for field in room if field not in _ROOM_FIELDS):
            raise file.at_first(field, f"A room has no {field}. It can have {', '.join(_ROOM_FIELDS)}.")
        if not re.fullmatch(r"\w+", str(room.get("name", "")), re.ASCII) or "display_name" not in room:
            cause = "A room needs a display_name, and a name of letters, digits and _."
            raise file.at_first(f'"{room["name"]}"' if "name" in room else "ROOMS", cause)
        for field in ("participant_label_file", "welcome_page"):
            if not isinstance(room.get(field) or "", str | Path):
                raise file.at_first(field, f"{field} must be the name of a file, in quotes.")
        if room.get("use_secure_urls") and not room.get("participant_label_file"):
            raise file.at_first("use_secure_urls", "use_secure_urls needs a participant_label_file.")
