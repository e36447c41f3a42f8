"""One self-contained HTML page from sections of text, tables and charts. Every string is escaped."""

from __future__ import annotations

import re
from base64 import b64encode
from collections.abc import Iterable, Sequence
from hashlib import sha256
from html import escape
from importlib.resources import files
from pathlib import Path

from analysis.figures.style import WIDTH
from analysis.report.blocks import (
    Block,
    Bullets,
    Chart,
    Copyable,
    Heading,
    Later,
    Note,
    Section,
    Table,
    Text,
    Tiles,
    Widget,
)

_UNBROKEN = re.compile(r"\[\S{1,12} to \S{1,12}\]|\bp (=|&lt;) \d\.\d+")
_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


def asset(name: str) -> str:
    return files("analysis.report").joinpath("assets", name).read_text(encoding="utf-8")


def chart_files(sections: Iterable[Section]) -> dict[str, bytes]:
    charts = (block for section in sections for block in section.blocks if isinstance(block, Chart))
    return {f"{chart.name}.{ending}": content for chart in charts for ending, content in chart.files.items()}


def write_page(path: Path, sections: Sequence[Section], *, title: str, subtitle: str = "") -> None:
    """Write the page, and its charts as vector files in `figures/` beside it."""
    folder = path.parent / "figures"
    folder.mkdir(parents=True, exist_ok=True)
    for name, content in chart_files(sections).items():
        (folder / name).write_bytes(content)
    page = render(sections, title=title, subtitle=subtitle)
    path.write_text(page, encoding="utf-8", errors="replace", newline="\n")


def render(
    sections: Sequence[Section], *, title: str, subtitle: str = "", opening: Sequence[Block] = ()
) -> str:
    """A page with an `opening` is interactive. One without has a line of contents, and no script."""
    writer, policy, styles = _Writer(), _POLICY, ["page.css"]
    anchors = [section.anchor or f"part-{k}" for k, section in enumerate(sections, 1)]
    if opening:
        code = "".join(map(asset, ["page.js", "replay_drawing.js", "replay.js"]))
        policy += f"; script-src 'sha256-{b64encode(sha256(code.encode()).digest()).decode()}'"
        styles += ["first_screen.css", "replay.css"]
        contents, script = "", f'<script type="module">{code}</script>'
    else:
        links = (f'<a href="#{a}">{escape(s.title)}</a>' for a, s in zip(anchors, sections, strict=True))
        contents, script = f'<nav aria-label="Contents">{"".join(links)}</nav>', ""
    body = "".join([*map(writer.block, opening), *map(writer.section, sections, anchors)])
    return (
        '<!doctype html>\n<html lang="en"><head><meta charset="utf-8">'
        f'<meta http-equiv="Content-Security-Policy" content="{policy}">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        f'<title>{escape(title)}</title><link rel="icon" href="data:,">'
        f"<style>{''.join(map(asset, styles))}</style></head>\n"
        f"<body><header><h1>{escape(title)}</h1><p>{escape(subtitle)}</p></header>"
        f"{contents}\n<main>{body}</main>{script}</body></html>\n"
    )


class _Writer:
    """Turns blocks into HTML, numbering figures and tables as they come."""

    def __init__(self) -> None:
        self.charts = self.figures = self.tables = 0

    def section(self, section: Section, anchor: str) -> str:
        title, body = f"<h2>{escape(section.title)}</h2>", "".join(map(self.block, section.blocks))
        if not section.summary:
            return f'<section id="{anchor}">{title}\n{body}</section>\n'
        summary = f"<summary>{title} <span>{escape(section.summary)}</span></summary>"
        return f'<details class="fold" id="{anchor}">{summary}\n<div>{body}</div></details>\n'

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
            case Copyable():
                return _copyable(block)
            case Widget():
                return block.html()
            case Later():
                return "".join(map(self.block, block()))

    def _table(self, table: Table) -> str:
        def row(cells: Sequence[str], tag: str) -> str:
            starts = [f"<{tag}>"] * table.labels + [f'<{tag} class="number">'] * len(cells)
            return "<tr>" + "".join(f"{starts[k]}{c}</{tag}>" for k, c in enumerate(cells)) + "</tr>"

        rows = [list(map(_cell, cells)) for cells in table.rows]
        for cells, place in zip(rows, table.places, strict=False):
            cells[0] = f'<a href="#replay" data-place="{place}">{cells[0]}</a>'
        shape = " long" * (len(table.rows) > 20) + " wide" * (len(table.header) > 9)
        self.tables += bool(table.caption)
        caption = f"<caption><b>Table {self.tables}.</b> {escape(table.caption)}</caption>"
        return (
            f'<div class="table{shape}" tabindex="0"><table>'
            f"{caption if table.caption else ''}<thead>{row(list(map(_cell, table.header)), 'th')}</thead>"
            f"<tbody>{''.join(row(cells, 'td') for cells in rows)}</tbody></table></div>\n"
        )

    def _chart(self, chart: Chart) -> str:
        self.charts += 1
        self.figures += chart.numbered
        caption = (
            f"<figcaption><b>Figure {self.figures}.</b> {escape(chart.caption)} "
            f'<span class="file">{escape(chart.name)}.svg</span></figcaption>'
        )
        picture = _inline(chart, f"c{self.charts}-")
        if chart.groups:
            count, top, bottom = chart.groups
            place = f"top:{top:.2%};bottom:{1 - bottom:.2%}"
            picture += f'<div class="picker" data-first="0" data-count="{count}" style="{place}"></div>'
        return (
            f'<figure><div class="scroll" tabindex="0"><div>{picture}</div></div>'
            f"{caption if chart.numbered else ''}</figure>\n"
        )


def _copyable(block: Copyable) -> str:
    tag = 'pre tabindex="0"' if block.code else "p"
    return (
        f'<div class="copyable{" code" * block.code}"><div><h3>{escape(block.title)}</h3>'
        f'<span class="file">{escape(block.name)}</span>'
        f'<button type="button" aria-live="polite">Copy</button></div>'
        f"<{tag}>{escape(block.text)}</{tag.split()[0]}></div>\n"
    )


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
