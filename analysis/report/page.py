"""One self-contained HTML page from sections of text, tables and charts. Every string is escaped."""

from __future__ import annotations

import io
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from html import escape
from importlib.resources import files
from pathlib import Path

from matplotlib.figure import Figure

from analysis.figures.style import WIDTH, styled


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


@dataclass(frozen=True)
class Chart:
    """A drawn figure. `name` is its file name without an ending; `files` holds it by format."""

    name: str
    caption: str
    files: dict[str, bytes] = field(repr=False)
    width: float
    numbered: bool = True

    @classmethod
    def of(cls, figure: Figure, name: str, caption: str, *, pdf: bool = True, numbered: bool = True) -> Chart:
        """Draws the figure now. If not `numbered`, the caption is only its text for screen readers."""
        drawn = {}
        with styled():
            # Left to `savefig`, the layout would cost an extra drawing of the figure for each format.
            if engine := figure.get_layout_engine():
                engine.execute(figure)
                figure.set_layout_engine(None)
            for ending, metadata in _UNDATED.items():
                if pdf or ending == "svg":
                    buffer = io.BytesIO()
                    figure.savefig(buffer, format=ending, metadata=metadata, dpi=200)
                    drawn[ending] = buffer.getvalue()
        return cls(name, caption, drawn, figure.get_figwidth(), numbered)


Block = Text | Heading | Note | Bullets | Tiles | Table | Chart


@dataclass(frozen=True)
class Section:
    title: str
    blocks: Sequence[Block]


# Without dates, the same data give the same bytes.
_UNDATED = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": dict.fromkeys(("CreationDate",)),
}
_UNBROKEN = re.compile(r"\[\S{1,12} to \S{1,12}\]|\bp (=|&lt;) \d\.\d+")
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def write_page(path: Path, sections: Sequence[Section], *, title: str, subtitle: str = "") -> None:
    """Write the page, and its charts as vector files in `figures/` beside it."""
    folder = path.parent / "figures"
    folder.mkdir(parents=True, exist_ok=True)
    for chart in (block for section in sections for block in section.blocks if isinstance(block, Chart)):
        for ending, content in chart.files.items():
            (folder / f"{chart.name}.{ending}").write_bytes(content)
    page = render(sections, title=title, subtitle=subtitle)
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def render(sections: Sequence[Section], *, title: str, subtitle: str = "") -> str:
    writer = _Writer()
    links = "".join(f'<a href="#part-{k}">{escape(s.title)}</a>' for k, s in enumerate(sections, 1))
    body = "\n".join(
        f'<section id="part-{k}"><h2>{escape(s.title)}</h2>\n{"".join(map(writer.block, s.blocks))}</section>'
        for k, s in enumerate(sections, 1)
    )
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{_POLICY}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{escape(title)}</title><link rel="icon" href="data:,">'
        f"<style>{files('analysis.report').joinpath('page.css').read_text(encoding='utf-8')}</style></head>\n"
        f"<body><header><h1>{escape(title)}</h1><p>{escape(subtitle)}</p></header>"
        f'<nav aria-label="Contents">{links}</nav>\n<main>{body}</main></body></html>\n'
    )


class _Writer:
    """Turns blocks into HTML, numbering figures and tables as they come."""

    def __init__(self) -> None:
        self.charts = self.figures = self.tables = 0

    def block(self, block: Block) -> str:
        match block:
            case Text(text):
                return f"<p>{_prose(text)}</p>\n"
            case Heading(text):
                return f"<h3>{escape(text)}</h3>\n"
            case Note(text):
                return f'<p class="note">{escape(text)}</p>\n'
            case Bullets(items):
                return f"<ul>{''.join(map(_bullet, items))}</ul>\n"
            case Tiles(tiles):
                return f'<div class="tiles">{"".join(_tile(*tile) for tile in tiles)}</div>\n'
            case Table():
                return self._table(block)
            case Chart():
                return self._chart(block)

    def _table(self, table: Table) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            starts = [f"<{tag}>"] * table.labels + [f'<{tag} class="number">'] * len(cells)
            return "<tr>" + "".join(f"{starts[k]}{_cell(c)}</{tag}>" for k, c in enumerate(cells)) + "</tr>"

        shape = " long" * (len(table.rows) > 20) + " wide" * (len(table.header) > 9)
        self.tables += bool(table.caption)
        caption = f"<caption><b>Table {self.tables}.</b> {escape(table.caption)}</caption>"
        return (
            f'<div class="table{shape}" tabindex="0"><table>'
            f"{caption if table.caption else ''}<thead>{row(table.header, 'th')}</thead>"
            f"<tbody>{''.join(row(cells, 'td') for cells in table.rows)}</tbody></table></div>\n"
        )

    def _chart(self, chart: Chart) -> str:
        self.charts += 1
        self.figures += chart.numbered
        caption = (
            f"<figcaption><b>Figure {self.figures}.</b> {escape(chart.caption)} "
            f'<span class="file">{escape(chart.name)}.svg</span></figcaption>'
        )
        return f"<figure>{_inline(chart, f'c{self.charts}-')}{caption if chart.numbered else ''}</figure>\n"


def _bullet(item: str | tuple[str, str]) -> str:
    if isinstance(item, str):
        return f"<li>{_prose(item)}</li>"
    return f"<li><b>{escape(item[0])}</b> {_prose(item[1])}</li>"


def _tile(value: str, name: str, detail: str) -> str:
    return f"<div><b>{escape(value)}</b><span>{escape(name)}</span><small>{escape(detail)}</small></div>"


def _cell(text: str) -> str:
    main, _, small = text.partition("\n")
    line = f'<span class="whole">{escape(main)}</span>' if len(main) <= 16 else escape(main)
    return line + (f" <small>{escape(small)}</small>" if small else "")


def _prose(text: str) -> str:
    """Intervals and p-values do not break across lines."""
    return _UNBROKEN.sub(r'<span class="whole">\g<0></span>', escape(text))


def _inline(chart: Chart, prefix: str) -> str:
    """The SVG as part of the page, with ids that no other chart has."""
    svg = chart.files["svg"].decode()
    opening, _, content = svg[svg.index("<svg") :].partition(">")
    box = opening.partition('viewBox="')[2].partition('"')[0]
    pieces = re.split(r"(>[^<>]*</text>)", content)
    pieces[::2] = [_tidied(markup, prefix) for markup in pieces[::2]]
    width = min(100, round(100 * chart.width / WIDTH))
    label = escape(chart.caption.partition(". ")[0])
    return f'<svg viewBox="{box}" role="img" aria-label="{label}" style="width:{width}%">{"".join(pieces)}'


def _tidied(markup: str, prefix: str) -> str:
    for reference in ' id="', 'href="#', "url(#":
        markup = markup.replace(reference, reference + prefix)
    # Outlines to a hundredth of a point: finer than any printer, and much smaller.
    return re.sub(r"(\.\d\d)\d+(?= [-\d.]* ?\n)", r"\1", markup)
