"""Results that read well in a terminal and in a notebook."""

from __future__ import annotations

import re
import textwrap
from abc import ABC, abstractmethod
from html import escape

import pandas as pd

from analysis.support.phrases import for_notebook


class Readable(ABC):
    @abstractmethod
    def _outline(self) -> list[str | pd.DataFrame]:
        """Paragraphs, and tables of finished text."""

    def __repr__(self) -> str:
        parts = (_wrapped(part) if isinstance(part, str) else _columns(part) for part in self._outline())
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        parts = (
            f"<p>{escape(part)}</p>" if isinstance(part, str) else part.to_html(index=False, border=0)
            for part in self._outline()
        )
        return for_notebook("".join(parts))


def _wrapped(text: str) -> str:
    return textwrap.fill(printable(text), 100, break_on_hyphens=False)


def _columns(table: pd.DataFrame) -> str:
    """Numbers to the right, words to the left."""
    columns = []
    for name, cells in table.items():
        texts = [printable(str(cell)) for cell in (name, *cells)]
        width = max(map(len, texts))
        numbers = all(re.match(r"[-−+]?(\d|∞|–|$)", text) for text in texts[1:])
        aligned = [text.rjust(width) if numbers else text.ljust(width) for text in texts]
        columns.append([aligned[0], "-" * width, *aligned[1:]])
    return "\n".join("  ".join(row).rstrip() for row in zip(*columns, strict=True))


def printable(text: str) -> str:
    """Labels from the data must not steer the terminal."""
    return re.sub(r"[\x00-\x1f\x7f-\x9f]", " ", text)
