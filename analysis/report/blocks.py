"""What a page is made of. Every string is plain text: the page escapes it."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from analysis.figures.style import styled

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class Text:
    text: str


@dataclass(frozen=True)
class Heading:
    text: str


@dataclass(frozen=True)
class Note:
    """A remark that must not be missed."""

    text: str


@dataclass(frozen=True)
class Bullets:
    """Each item is a sentence, or a (bold lead, rest) pair."""

    items: Sequence[str | tuple[str, str]]


@dataclass(frozen=True)
class Tiles:
    """Headline numbers, each (value, what it is, small print)."""

    tiles: Sequence[tuple[str, str, str]]


@dataclass(frozen=True)
class Table:
    """Cells are finished text; a line break starts small print. Columns after `labels` align right."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    labels: int = 1
    name: str = ""  # only the main tables have one, and they are offered as LaTeX
    places: Sequence[int] = ()  # if the rows are groups, their places in the overview


@dataclass(frozen=True)
class Chart:
    """A drawn figure. `name` is its file name without an ending; `files` holds it by format."""

    name: str
    caption: str
    files: dict[str, bytes] = field(repr=False)
    width: float
    numbered: bool = True
    # If its rows are the groups: how many, and the top and bottom of the rows as shares of the height.
    groups: tuple[int, float, float] | None = None

    @classmethod
    def of(cls, figure: Figure, name: str, caption: str, *, pdf: bool = True, numbered: bool = True) -> Chart:
        """Draws the figure now. If not `numbered`, the caption is only its text for screen readers."""
        from analysis.figures.vector_files import vector_files  # slow to import

        return cls(name, caption, vector_files(figure, pdf=pdf), figure.get_figwidth(), numbered)


@dataclass(frozen=True)
class Copyable:
    """Text to be pasted elsewhere, which is also in the file `name`."""

    title: str
    name: str
    text: str
    code: bool = False


class Widget(ABC):
    """A block that writes its own HTML, and so escapes its own text."""

    @abstractmethod
    def html(self) -> str: ...


@dataclass(frozen=True, eq=False)
class Later:
    """Stands for blocks that are slow to draw, so that another process can take `draw` over."""

    draw: Callable[[], Iterable[Block]]

    def __call__(self) -> list[Block]:
        with styled():
            return list(self.draw())


Block = Text | Heading | Note | Bullets | Tiles | Table | Chart | Copyable | Widget | Later


@dataclass(frozen=True)
class Section:
    """With a `summary` of what it holds, it is folded on screen until it is asked for."""

    title: str
    blocks: Sequence[Block]
    summary: str = ""
    anchor: str = ""
