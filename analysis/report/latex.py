"""The report's tables as LaTeX."""

from __future__ import annotations

import re
from collections.abc import Sequence

from analysis.report.blocks import Table

PREAMBLE = (
    "% Written by turnlab. These tables need \\usepackage{booktabs} and \\usepackage{graphicx}.\n"
    "% Names in other scripts than Latin need XeLaTeX or LuaLaTeX, with a font that has them.\n"
)
_REPLACED = str.maketrans(
    {
        **{sign: f"\\{sign}" for sign in "&%$#_{}"},
        **{sign: f"{{{sign}}}" for sign in "[]*"},  # which would be read as options of a row's end
        **{sign: f"${sign}$" for sign in "<>|"},
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "−": "$-$",
        "–": "--",
        "±": r"$\pm$",
        "∞": r"$\infty$",
        "✗": r"$\times$",
        "×": r"$\times$",
        "·": r"$\cdot$",
        "“": "``",
        "”": "''",
        "…": r"\dots{}",
        "\u200b": "",
    }
)
_WIDEST = 70  # characters that fit a line of an article; a wider table is scaled to fit


def escaped(text: str) -> str:
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f\ud800-\udfff]+", " ", text).translate(_REPLACED)


def as_latex(table: Table, label: str) -> str:
    columns = "l" * table.labels + "r" * (len(table.header) - table.labels)
    lines = [rf"\begin{{tabular}}{{{columns}}}", r"\toprule", *_rows(table.header), r"\midrule"]
    lines += [*(line for cells in table.rows for line in _rows(cells)), r"\bottomrule", r"\end{tabular}"]
    widths = (
        max(len(line) for cell in column for line in cell.split("\n")) + 2
        for column in zip(table.header, *table.rows, strict=True)
    )
    if sum(widths) > _WIDEST:
        lines = [r"\resizebox{\linewidth}{!}{%", *lines[:-1], lines[-1] + "}"]
    head = [r"\begin{table}[htbp]", r"\centering\small", rf"\caption{{{escaped(table.caption)}}}"]
    return "\n".join([*head, rf"\label{{tab:{label}}}", *lines, r"\end{table}", ""])


def _rows(cells: Sequence[str]) -> list[str]:
    """Small print gets a row of its own."""
    main, small = zip(*(cell.partition("\n")[::2] for cell in cells), strict=True)
    rows = [list(map(escaped, main))]
    if any(small):
        rows.append([rf"{{\scriptsize {escaped(text)}}}" if text else "" for text in small])
    return [" & ".join(row) + r" \\" for row in rows]
