"""The (P12, P21) plane of symmetric 2x2 games, with P11 = 0 and P22 = -200 as in the paper."""

from __future__ import annotations

from matplotlib.axes import Axes

from analysis.figures import style
from analysis.games.game import Game

P11, P22, REACH = 0, -200, 600


def game_at(p12: float, p21: float) -> Game:
    return Game([P11, p12], [p21, P22])


def draw_plane(ax: Axes) -> None:
    """The borders between the 12 games, and the dashed line above which taking turns pays."""
    for level in P11, P22:
        ax.axhline(level, color=style.INK, linewidth=0.6)
        ax.axvline(level, color=style.INK, linewidth=0.6)
    ax.plot([-REACH, REACH], [-REACH, REACH], color=style.INK, linewidth=0.6)
    ax.plot([-REACH, REACH], [REACH, -REACH], color=style.INK, linestyle="--", linewidth=1.1)
    ticks = range(-REACH, REACH + 1, 200)
    ax.set(xlim=(-REACH, REACH), ylim=(-REACH, REACH), xticks=ticks, yticks=ticks, aspect="equal")
    ax.set(xlabel="P12 (S)", ylabel="P21 (T)")
    ax.spines[:].set_visible(True)
