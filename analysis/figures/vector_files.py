"""A figure as SVG and PDF, both with text that can be edited."""

from __future__ import annotations

import io
import os
from functools import cache
from hashlib import sha256
from pathlib import Path

import matplotlib as mpl
from fontTools import subset  # type: ignore[import-untyped]
from matplotlib.figure import Figure
from matplotlib.font_manager import findfont
from matplotlib.text import Text
from matplotlib.transforms import Bbox

from analysis.figures.style import styled

# Without dates, the same data give the same bytes.
_UNDATED = {
    "svg": dict.fromkeys(("Date", "Creator", "Format", "Type")),
    "pdf": dict.fromkeys(("CreationDate",)),
}
_COMMON = "".join(map(chr, range(32, 127))) + "−–…·"


def vector_files(figure: Figure, *, pdf: bool = True) -> dict[str, bytes]:
    """The figure by format. It is not fit for further use."""
    with styled():
        # Left to `savefig`, the layout would cost an extra drawing of the figure for each format.
        if engine := figure.get_layout_engine():
            engine.execute(figure)
            figure.set_layout_engine(None)
            for ax in figure.axes:  # the solver's last digits differ from run to run
                ax.set_position(Bbox(ax.get_position(original=True).get_points().round(4)))
        files = {"svg": _saved(figure, "svg")}
        if pdf:
            _use_small_fonts(figure)
            files["pdf"] = _saved(figure, "pdf")
    return files


def _saved(figure: Figure, ending: str) -> bytes:
    buffer = io.BytesIO()
    figure.savefig(buffer, format=ending, metadata=_UNDATED[ending], dpi=200)
    return buffer.getvalue()


def _use_small_fonts(figure: Figure) -> None:
    """Each PDF cuts its letters out of a font, which takes longer than all else unless the font is small."""
    for text in figure.findobj(Text):
        common = text.get_text() and set(text.get_text()) <= {*_COMMON, "\n"}
        if common and (small := _small_font(str(findfont(text.get_fontproperties())))):
            font = text.get_fontproperties().copy()  # the original is a key in Matplotlib's caches
            font.set_file(small)
            text.set_fontproperties(font)


@cache
def _small_font(path: str) -> Path | None:
    """The font's common letters, kept in Matplotlib's cache. None leaves the whole font in use."""
    source = Path(path)
    if source.suffix.lower() != ".ttf":
        return None
    try:
        key = sha256(f"{path} {source.stat().st_mtime_ns} {_COMMON}".encode(errors="replace")).hexdigest()
        small = Path(mpl.get_cachedir(), f"turnlab-{key[:16]}.ttf")
        if not small.exists():
            options = subset.Options(hinting=False, legacy_kern=True, name_IDs=["*"], notdef_outline=True)
            options.drop_tables += ["GPOS", "GSUB", "GDEF", "MATH", "FFTM", "meta"]
            with subset.load_font(path, options) as font:
                if not set(map(ord, _COMMON)) <= set(font.getBestCmap() or ()):
                    return None
                cutter = subset.Subsetter(options)
                cutter.populate(text=_COMMON)
                cutter.subset(font)
                unfinished = small.with_suffix(f".{os.getpid()}")  # another report may be at work
                font.save(unfinished)
            unfinished.replace(small)
    except OSError:
        return None
    return small
