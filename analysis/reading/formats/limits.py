"""How much one reading takes. Each format checks these before it unpacks or parses."""

from analysis.support.errors import InputError

MAX_BYTES = 500_000_000
MAX_ROWS = 10_000_000
_TOO_LARGE = "Split the data by session or treatment, and read the parts one at a time."


def check_rows(rows: int, name: str) -> None:
    if rows > MAX_ROWS:
        raise InputError(
            f"{name} brings the input to {rows:,} rows, which is too large: the limit is {MAX_ROWS:,}. "
            f"{_TOO_LARGE}"
        )


def check_bytes(size: int, name: object) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"{name} brings the input to {size / 10**6:,.0f} MB, which is too large: the limit is "
            f"{MAX_BYTES // 10**6} MB. {_TOO_LARGE}"
        )


def check_unpacked(size: int, name: str) -> None:
    """A small file can unpack to more than memory holds."""
    if size > MAX_BYTES:
        raise InputError(f"{name} unpacks to more than the limit of {MAX_BYTES // 10**6} MB. {_TOO_LARGE}")
