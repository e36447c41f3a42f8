"""The bytes of a text file, in any encoding, as UTF-8."""

import codecs
import re

from analysis.reading.notes import EXPORT_HELP, Notes
from analysis.support.errors import InputError
from analysis.support.phrases import quoted

_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_AS_CSV = "Save the decisions as CSV or Excel, or give analysis.load a DataFrame."
_NOT_TABLES = {
    rb"SQLite format 3": f"a database. {EXPORT_HELP}",
    rb"\s*<(!doctype|html)": f"a web page, perhaps a login page saved in place of a download. {EXPORT_HELP}",
    rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!": "compressed. Unpack it first.",
    rb"\s*(\{|\[\s*[{\[])\s*[\"\d]": f"JSON. {_AS_CSV}",
    rb"%PDF|ARROW1|MATLAB 5|\x89HDF": f"in another program's own format. {_AS_CSV}",
}
_CODE_PAGES = ["cp1251", "cp1253", "cp1255", "cp1256", "cp874", "cp932", "cp949", "cp950", "gbk"]
_FOREIGN_CELL = re.compile(rb"(?<![^,;\t\r\n\"])[^,;\t\r\n\"\x80-\xff]*+[\x80-\xff][^,;\t\r\n\"]*")
_CHUNK = 1 << 20


def as_utf8(data: bytes, name: str, encoding: str | None, notes: Notes) -> bytes:
    """Without byte-order mark, NULs or lone carriage returns."""
    encoding = _marked_encoding(data) or encoding
    if data.startswith(codecs.BOM_UTF8):
        data, encoding = data[3:], None
    if encoding is None:
        _refuse_other_formats(data[:4096], name)
        if not _is_utf8(data):
            data = _from_code_page(data, name, notes).encode()
    else:
        try:
            data = data.decode(encoding).encode()
        except UnicodeError as error:
            raise InputError(
                f"{name} is not valid {encoding} at byte {getattr(error, 'start', 0):,}. If it was cut off, "
                "copy or download it again; otherwise name its code page with --encoding."
            ) from None
    if b"\r" in data and data.count(b"\r") != data.count(b"\r\n"):
        data = re.sub(rb"\r+\n|\r", b"\n", data)
    return data.replace(b"\0", b"")


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if data.startswith(mark):
            return encoding
    # Unmarked UTF-16 shows in the header's Latin letters: every second byte is 0.
    even, odd = data[0:16:2], data[1:16:2]
    if len(odd) == 8 and all(even) and not any(odd):
        return "utf-16-le"
    return "utf-16-be" if len(odd) == 8 and all(odd) and not any(even) else None


def _refuse_other_formats(start: bytes, name: str) -> None:
    for pattern, kind in _NOT_TABLES.items():
        if re.match(pattern, start, re.IGNORECASE):
            raise InputError(f"{name} is {kind}")
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > len(start) / 20:
        raise InputError(f"{name} is neither text nor a workbook. {_AS_CSV}")


def _is_utf8(data: bytes) -> bool:
    if data.isascii():
        return True
    decoder = codecs.getincrementaldecoder("utf-8")()
    try:
        for start in range(0, len(data), _CHUNK):
            decoder.decode(data[start : start + _CHUNK], final=start + _CHUNK >= len(data))
    except UnicodeDecodeError:
        return False
    return True


def _from_code_page(data: bytes, name: str, notes: Notes) -> str:
    first = re.search(rb"[\x80-\xff]", data)
    start = data.rfind(b"\n", 0, first.start() if first else 0) + 1
    cells = list(dict.fromkeys(_FOREIGN_CELL.findall(data[start : start + _CHUNK])))[:200]
    encoding = _guess(cells)
    if encoding == "cp1252":
        # A UTF-8 file that was edited on Windows holds both, so each byte that is not UTF-8 is read alone.
        text = _western(data)
        example = _western(next((cell for cell in cells if not _is_utf8(cell)), cells[0]))
    else:
        text, example = data.decode(encoding, "replace"), cells[0].decode(encoding, "replace")
    notes.assumptions.add(
        f"Text that is not UTF-8 was read as {encoding}, giving {quoted(example)}. "
        "If that is garbled, name the code page with --encoding.",
        name,
    )
    return text


def _guess(cells: list[bytes]) -> str:
    """In Latin script, accents stand singly among plain letters; other scripts make runs of high bytes."""
    if 2 * sum(map(_is_utf8, cells)) >= len(cells):
        return "cp1252"  # stray bytes in UTF-8
    sample = b" ".join(cells)
    runs = re.findall(rb"[\x80-\xff]+", sample)
    if 3 * sum(map(len, runs)) < len(sample) or all(len(run) < 3 for run in runs):
        # Polish spreadsheets write FALSE with a letter that no western word has there.
        return "cp1250" if b"FA\xa3SZ" in sample.upper() else "cp1252"
    if re.search(rb"\xc8\xd1\xd2\xc8\xcd\xc0|\xcb\xce\xc6\xdc", sample):  # Russian TRUE and FALSE
        return "cp1251"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _western(data: bytes) -> str:
    text = data.decode("utf-8", "surrogateescape")
    return text.translate(
        {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
    )
