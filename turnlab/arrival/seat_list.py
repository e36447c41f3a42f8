"""A room's list of seats, one on each line, as an editor or a spreadsheet saved it."""

import codecs
import logging
import re
import unicodedata
from pathlib import Path

from analysis.support.errors import InputError

LONGEST_LABEL = 100  # oTree's limit
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_DOCUMENTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0", b"{\\rtf", b"%PDF")
# Byte-order marks where files were joined, zero-width spaces, marks of direction, and DOS's end of file.
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060\x1a"))
logger = logging.getLogger("turnlab")


def parse(data: bytes, name: str | Path) -> list[str]:
    seats: dict[str, int] = {}
    for number, line in enumerate(re.split(r"\r*\n|\r", _decoded(data, name)), 1):
        for seat in _seats_on(line, f"{name}, line {number}"):
            if seat in seats:
                logger.warning("%s, line %d repeats %s from line %d.", name, number, seat, seats[seat])
            seats.setdefault(seat, number)
    if not seats:
        raise InputError(f"{name} lists no seats. Write the name of one seat on each line.")
    return list(seats)


def meant_by(typed: str, seats: list[str]) -> list[str]:
    """The seats that somebody may mean: `seat02`, `Seat 2` and `2` all fit Seat02."""
    if typed in seats:
        return [typed]
    wanted = _parts(typed)
    alike = [seat for seat in seats if _parts(seat) == wanted]
    if alike or not wanted or not wanted[0].isdecimal():
        return alike
    return [seat for seat in seats if _parts(seat)[-len(wanted) :] == wanted]


def _parts(label: str) -> list[str]:
    """Its words and numbers, without case, accents, punctuation or leading zeros."""
    plain = unicodedata.normalize("NFKD", label[: 2 * LONGEST_LABEL].casefold())
    runs = re.findall(r"\d+|\D+", plain)
    parts = (str(int(run)) if run.isdecimal() else "".join(filter(str.isalpha, run)) for run in runs)
    return [part for part in parts if part]


def _decoded(data: bytes, name: str | Path) -> str:
    if data.startswith(_DOCUMENTS):
        raise InputError(f"{name} is a document or a workbook. Save it as plain text, one seat on each line.")
    encoding = next((encoding for mark, encoding in _MARKS.items() if data.startswith(mark)), "utf-8")
    if encoding == "utf-8" and 0 in data[:2] and len(data) % 2 == 0:
        encoding = "utf-16-be" if data[0] == 0 else "utf-16-le"
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        line = data[: error.start].decode(encoding, "replace").count("\n") + 1
    if encoding == "utf-8":
        # Windows saves accents in its western code page. Other scripts make runs, which need a guess.
        escaped = data.decode("utf-8", "surrogateescape")
        western = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
        text = escaped.translate(western)
        if not re.search("[\udc80-\udcff]{3}", escaped) and "\N{REPLACEMENT CHARACTER}" not in text:
            return text
    raise InputError(f"{name}, line {line} has letters that cannot be read. Save the file as UTF-8.")


def _seats_on(line: str, where: str) -> list[str]:
    # A spreadsheet pads rows with empty cells, and puts some text in quotes.
    line = unicodedata.normalize("NFC", line.translate(_INVISIBLE)).strip().strip(",;").strip()
    if quoted := re.fullmatch(r'"((?:[^"]|"")*)"', line):
        line = quoted[1].replace('""', '"').strip()
    if re.fullmatch(r"([A-Za-z_]+)\d+(\s+\1\d+)+", line):  # oTree's lists may have Seat01 Seat02 in a row
        return line.split()
    if "\t" in line or ";" in line:
        raise InputError(f"{where} has more than one column. Write only the name of one seat on each line.")
    seat = " ".join(line.split())
    if odd := next((letter for letter in seat if unicodedata.category(letter) == "Cc"), None):
        raise InputError(f"{where} has the control character U+{ord(odd):04X}. Type that line again.")
    if len(seat) > LONGEST_LABEL:
        raise InputError(f"{where} has {len(seat)} characters, but a seat may have at most {LONGEST_LABEL}.")
    return [seat] if seat else []
