"""Markdown as participants' texts use it: emphasis, lists, links, headings and tables, and never HTML."""

import re
from functools import lru_cache
from html import escape, unescape
from typing import Any

from markdown_it import MarkdownIt

# Pages load no pictures from elsewhere. The other rules would swallow or restyle ordinary prose.
_UNWANTED = ["image", "code", "fence", "backticks", "entity", "reference", "hr", "lheading", "blockquote"]
_MARKDOWN = MarkdownIt("commonmark", {"html": False, "xhtmlOut": False}).enable("table").disable(_UNWANTED)
_STAR_IN_A_WORD = re.compile(r"(?<=\w)\*(?=\w)")  # as in Teilnehmer*innen, or 3*4
_BOLD = re.compile(r"\*\*(.+?)\*\*")
_ONE_PARAGRAPH = re.compile(r"<p>((?:(?!</p>).)*)</p>", re.DOTALL)
_ISOLATE, _END = "\N{LEFT-TO-RIGHT ISOLATE}", "\N{POP DIRECTIONAL ISOLATE}"
_BLOCK = re.compile(r"<(p|ul|ol|h\d|table)\b")


def _open_link(renderer: Any, tokens: Any, index: int, options: Any, env: Any) -> str:
    """In a new tab, so that the participant's own page stays."""
    tokens[index].attrs |= {"target": "_blank", "rel": "noopener noreferrer"}
    return str(renderer.renderToken(tokens, index, options, env))


_MARKDOWN.add_render_rule("link_open", _open_link)


@lru_cache(maxsize=4096)
def markdown(text: str) -> str:
    """One paragraph comes without its <p>. A single line is never a list: "2. Runde" is a title."""
    text = _STAR_IN_A_WORD.sub(r"\\*", text)
    if "\n" not in text.strip():
        html = _MARKDOWN.renderInline(text)
    else:
        html = re.sub(r"<(/?)h1>", r"<\1h2>", _MARKDOWN.render(text).strip())  # the page has its own h1
        html = only[1] if (only := _ONE_PARAGRAPH.fullmatch(html)) else html
    # Markdown finds the ends of bold text by spaces, which Chinese and Japanese do not have.
    return _BOLD.sub(r"<strong>\1</strong>", html)


@lru_cache(maxsize=4096)
def plain(text: str) -> str:
    """The markup of the first release: **bold**, and an empty line between paragraphs."""
    parts = _BOLD.sub(r"<strong>\1</strong>", escape(text)).split("\n\n")
    return parts[0] if len(parts) == 1 else "".join(f"<p>{part}</p>" for part in parts)


def paragraph(*pieces: str) -> str:
    """Sentences of HTML run together. A piece that holds paragraphs or a list stands alone."""
    blocks: list[str] = []
    sentences: list[str] = []
    for piece in (*pieces, None):
        if piece is None or _BLOCK.match(piece):
            blocks += [f"<p>{' '.join(sentences)}</p>"] * bool(sentences) + [piece or ""]
            sentences = []
        elif piece:
            sentences.append(piece)
    return "".join(blocks).replace(f"{_END} {_ISOLATE}", " ")  # or they would be read in reverse order


def left_to_right(text: str) -> str:
    return f"{_ISOLATE}{text}{_END}"


def as_text(html: str) -> str:
    return unescape(re.sub(r"<[^>]*>", "", html.replace("</p><p>", "\n\n")))
