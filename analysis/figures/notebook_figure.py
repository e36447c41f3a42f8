"""Notebooks show a plain `Figure` only once pyplot has been used. This one shows itself."""

import io

from matplotlib.figure import Figure

from analysis.figures.style import styled


class NotebookFigure(Figure):
    def _repr_png_(self) -> bytes:
        with styled(), io.BytesIO() as picture:
            self.savefig(picture, format="png", dpi=120)
            return picture.getvalue()
