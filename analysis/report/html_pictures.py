"""Small pictures in plain HTML, whose text stays readable at any width."""

from __future__ import annotations

import io
from base64 import b64encode
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from math import isnan
from typing import Literal

import numpy as np
from numpy.typing import NDArray
from PIL import Image

from analysis.figures.all_groups import MOST_NAMED, MOST_ROWS, pixels_of, states_of
from analysis.figures.selection import spread
from analysis.measures.measure import Measures
from analysis.measures.stats import Estimate
from analysis.report.blocks import Widget
from analysis.support.phrases import counted, percent

Tone = Literal["data", "model", "rival", "paper"]
_WITH_TURNS = {"Taking turns": "#0b5c94", "Otherwise optimal": "#8fc7e8", "Not optimal": "#e4e7eb"}
_WITHOUT_TURNS = {"Optimal": "#3f8fc7", "Not optimal": "#dbe0e6"}
_CARPET_HEIGHT, _TALLEST_ROW = 13.5, 1.5  # rem


@dataclass(frozen=True)
class Bar:
    """A share, with its interval if it has one. `text` replaces the percentage."""

    label: str
    share: Estimate
    tone: Tone = "data"
    text: str = ""

    def html(self) -> str:
        value, low, high = self.share
        marks = "" if isnan(value) else f'<i style="width:{value:.1%}"></i>'
        span = ""
        if not isnan(low) and low < high:
            marks += f'<u style="left:{low:.1%};width:{high - low:.1%}"></u>'
            span = f' <span class="unseen">({escape(percent(low))} to {escape(percent(high))})</span>'
        return (
            f"<div><dt>{escape(self.label)}</dt><dd>{escape(self.text or percent(value))}{span}</dd>"
            f'<dd class="track {self.tone}" aria-hidden="true">{marks}</dd></div>'
        )


@dataclass(frozen=True)
class Bars(Widget):
    title: str
    bars: Sequence[Bar]

    def html(self) -> str:
        bars = "".join(bar.html() for bar in self.bars)
        return f'<figure class="bars"><figcaption>{escape(self.title)}</figcaption><dl>{bars}</dl></figure>'


@dataclass(frozen=True)
class Row(Widget):
    """Pictures side by side, as far as there is room."""

    pictures: Sequence[Widget]

    def html(self) -> str:
        return f'<div class="row">{"".join(picture.html() for picture in self.pictures)}</div>\n'


@dataclass(frozen=True)
class Carpet(Widget):
    """A row for each group and a column for each round. `parts` are named runs of the overview's order."""

    measures: Measures = field(repr=False)
    parts: Sequence[tuple[str, NDArray[np.intp]]]

    def html(self) -> str:
        total = sum(len(rows) for _, rows in self.parts)
        lengths = self.measures.groups["rounds"]
        # A few very long games among many short ones would leave the picture nearly empty.
        usual, longest = int(lengths.quantile(0.95, interpolation="higher")), int(lengths.max())
        rounds = usual if longest > 2 * usual else longest
        room = min(_CARPET_HEIGHT - len(self.parts), _TALLEST_ROW * total)
        drawn = [states_of(self.measures, spread(rows, MOST_ROWS))[:, :rounds] for _, rows in self.parts]
        legend = _WITH_TURNS if any((states == 0).any() for states in drawn) else _WITHOUT_TURNS
        pieces, first = [], 0
        for (name, rows), states in zip(self.parts, drawn, strict=True):
            size = f"height:{max(0.5, room * len(rows) / total):.2f}rem"
            size += f";width:{states.shape[1] / rounds:.1%}"
            label = f"The rounds of {counted(len(rows), 'group')}, from the earliest onset to the latest"
            image = _png(states, list(legend.values()), gaps=total <= MOST_NAMED)
            pieces.append(
                f'<span>{escape(name)}</span><div class="rows" style="{size}">'
                f'<img alt="{label}" src="data:image/png;base64,{image}">'
                f'<div class="picker" data-first="{first}" data-count="{len(rows)}"></div></div>'
            )
            first += len(rows)
        key = "".join(
            f'<li><i style="background:{colour}"></i>{name}</li>' for name, colour in legend.items()
        )
        cut = f" of up to {longest:,}" * (rounds < longest)
        ends = f'<div class="ends"><span>Round 1</span><span>{rounds:,}{cut}</span></div>'
        return f'<figure class="carpet">{"".join(pieces)}{ends}<ul class="key">{key}</ul></figure>'


def _png(states: NDArray[np.int8], colours: list[str], *, gaps: bool) -> str:
    *_, optimal, other = colours
    pixels = pixels_of(states, [colours[0], optimal, other, other, other])
    if gaps:
        rows = pixels.reshape(len(states), -1, *pixels.shape[1:])
        rows[:, -max(1, rows.shape[1] // 8) :] = 1
        pixels = rows.reshape(pixels.shape)
    return b64encode(_as_png((255 * pixels).astype(np.uint8))).decode()


def _as_png(pixels: NDArray[np.uint8]) -> bytes:
    """From [row, column, colour]. Matplotlib's writer would import most of Matplotlib."""
    with io.BytesIO() as file:
        Image.fromarray(pixels).save(file, format="png")
        return file.getvalue()
