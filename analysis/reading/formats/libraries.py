"""What goes wrong with the library for another program's format, in words."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager

from analysis.support.errors import InputError


@contextmanager
def reading_as(kind: str, name: str) -> Iterator[None]:
    """Import the library and parse the file inside this. `kind` is as in "a Stata file"."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except InputError:
        raise
    except ImportError as error:
        # Where only `analysis` is installed, pip would look for the name turnlab on PyPI.
        package = str(error.name).partition(".")[0]
        raise InputError(
            f"{name} is {kind}, and reading it needs the package {package}. Install it with pip install "
            f"{package}, or with the extra [formats] of this project, or save the decisions as CSV."
        ) from None
    # These parsers raise errors of every class on damaged bytes.
    except Exception as error:
        cause = " ".join(str(error).split())[:120] or type(error).__name__
        raise InputError(
            f"{name} begins like {kind}, but is cut off, damaged or of a kind that cannot be read ({cause}). "
            "Copy it again, or save the decisions as CSV."
        ) from None
