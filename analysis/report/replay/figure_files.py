"""A group beside a run of the model, as SVG. It is written directly: Matplotlib takes 0.1 s for each."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from html import escape
from itertools import cycle

import numpy as np
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike, NDArray

from analysis.data.play import Play
from analysis.figures import style
from analysis.figures.one_group import AUTOMATIC
from analysis.measures.choice_arrays import Board
from analysis.measures.measure import Measures
from analysis.report.replay.games import MOST_SEATS, Fitted, Run, Watched

_WIDTH, _HEIGHT = 72 * style.WIDTH, 162  # points, as are all places below
_LEFTS, _SPAN = (38, 297), 212
_CHOICES, _N1, _PAYOFFS = (24, 47), (52, 75), (81, 136)  # the top and bottom of each panel
_DASHES = ("none", "4 2", "6 2 1 2", "1 2")
_MOST_NAMED = 4


def group_figures(measures: Measures, groups: Sequence[Watched], model: Fitted) -> dict[str, bytes]:
    """By file name, which holds the group's line in groups.csv."""
    files = {}
    for group in groups:
        row = measures.groups.loc[group.row].to_dict()
        facts = [row["condition"]] * (len(measures.treatments) > 1)
        facts += ["simulated"] * (row["played_by"] == "simulated" and "simulated" not in "".join(facts))
        parts = [f"Group {style.one_line(row['group'], 24)}", *(style.one_line(fact, 30) for fact in facts)]
        files[f"group-{group.row + 1:04}.svg"] = _side_by_side(group, " · ".join(parts), model.title)
    return files


def _side_by_side(group: Watched, title: str, model: str) -> bytes:
    """Decisions, N1 and running totals after charges. Both sides have the same scales."""
    play, number, runs = group.play, group.number, [group.run, *group.model_runs[:1]]
    boards = [Board(Play(schedule=play.schedule, choices=run.choices[None])) for run in runs]
    earned = [board.payoff[:MOST_SEATS, 0] for board in boards]
    if play.charges is not None:
        earned[0] = earned[0] - play.charges[number].T[:MOST_SEATS]
    totals = np.cumsum(earned, axis=2)
    ticks = np.asarray(MaxNLocator(4, steps=[1, 2, 5, 10]).tick_values(min(0, totals.min()), totals.max()))
    marks: list[str] = []
    for side, (run, board, heading) in enumerate(
        zip(runs, boards, (title, f"Simulated: {model}"), strict=False)
    ):
        column = _Column(_LEFTS[side], play.rounds)
        automatic = (
            np.isin(play.chosen_by[number].T, AUTOMATIC) if play.chosen_by is not None and not side else None
        )
        marks += column.frame(heading, run)
        marks += column.decisions(board.one[:MOST_SEATS, 0], automatic)
        marks += column.n1(board)
        marks += column.totals(totals[side], ticks)
        marks += [column.onset(run.onset)] * bool(run.onset)
    return (
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{_WIDTH:g}pt" height="{_HEIGHT}pt" '
        f'viewBox="0 0 {_WIDTH:g} {_HEIGHT}" font-family="Arial, Liberation Sans, Helvetica, sans-serif" '
        f'font-size="7.5" fill="{style.INK}">\n<rect width="100%" height="100%" fill="#fff"/>\n'
        + "\n".join(marks)
        + "\n</svg>\n"
    ).encode()


class _Column:
    def __init__(self, left: float, rounds: int) -> None:
        self.left, self.right, self.rounds = left, left + _SPAN, rounds

    def x(self, rounds: ArrayLike) -> NDArray[np.float64]:
        return np.asarray(self.left + (np.asarray(rounds) - 0.5) * _SPAN / self.rounds)

    def frame(self, heading: str, run: Run) -> Iterator[str]:
        yield _text(self.left, 9, heading, "start", 'font-weight="bold" font-size="8"')
        yield _text(
            self.left, 19, style.one_line(run.outcome, 72), "start", f'fill="{style.GREY}" font-size="7"'
        )
        for name, panel in ("Player", _CHOICES), ("N1", _N1), ("Total payoff", _PAYOFFS):
            x, y = self.left - 28, sum(panel) / 2
            yield _text(x, y, name, "middle", f'transform="rotate(-90 {x} {y})"')
        bottom = _PAYOFFS[1]
        yield _line([self.left, self.right], [bottom] * 2, style.GREY, 0.6)
        for tick in MaxNLocator(6, steps=[1, 2, 5, 10], integer=True).tick_values(0, self.rounds):
            if 1 <= tick <= self.rounds and tick % 1 == 0:
                yield _line(self.x([tick] * 2), [bottom, bottom + 2.5], style.GREY, 0.6)
                yield _text(float(self.x(tick)), bottom + 11, f"{tick:,.0f}", "middle")
        yield _text(self.left + _SPAN / 2, bottom + 22, "Round", "middle")

    def onset(self, round: int) -> str:
        return _line(
            self.x([round] * 2), [_CHOICES[0], _PAYOFFS[1]], style.ONSET, 0.9, 'stroke-dasharray="3 1.5"'
        )

    def decisions(self, one: NDArray[np.bool_], automatic: NDArray[np.bool_] | None) -> Iterator[str]:
        height = (_CHOICES[1] - _CHOICES[0]) / len(one)
        for seat, chose_one in enumerate(one):
            top = _CHOICES[0] + seat * height
            for colour, marked in zip(style.CHOICE_COLOURS, (chose_one, ~chose_one), strict=True):
                yield self._boxes(marked, top, 0.8 * height, colour)
            if automatic is not None:
                yield self._boxes(automatic[seat], top + 0.62 * height, 0.24 * height, style.VERMILION)
            if len(one) < _MOST_NAMED or seat in (0, len(one) - 1):
                yield self._tick(top + 0.4 * height, str(seat + 1))

    def n1(self, board: Board) -> Iterator[str]:
        reach, index = max(0.22, board.players / 20), board.play.schedule.index(self.rounds)

        def y(n1: ArrayLike) -> NDArray[np.float64]:
            return np.asarray(np.interp(np.asarray(n1, float), [-reach, board.players + reach], _N1[::-1]))

        for n1 in sorted({n1 for game in board.games for n1 in game.optima}):
            optimal = np.array([n1 in game.optima for game in board.games])[index]
            top, bottom = y([n1 + reach, n1 - reach])
            yield self._boxes(optimal, top, bottom - top, style.OPTIMUM)
        counts = board.n1[0]
        corners = np.concatenate([[0], np.flatnonzero(np.diff(counts)) + 1])
        edges = self.x(np.append(corners, self.rounds) + 0.5)
        yield _line(edges.repeat(2)[1:-1], y(counts[corners]).repeat(2), style.INK, 0.5)
        for n1 in 0, board.players:
            yield self._tick(float(y(n1)), f"{n1:,}")

    def totals(self, totals: NDArray[np.float64], ticks: NDArray[np.float64]) -> Iterator[str]:
        heights = np.linspace(_PAYOFFS[1], _PAYOFFS[0], len(ticks))
        for tick, y in zip(ticks, heights, strict=True):
            yield _line([self.left, self.right], [y, y], style.LIGHT, 0.6)
            yield self._tick(y, style.short_number(round(tick, 9), 0))
        x = self.x(np.arange(1, self.rounds + 1))
        for line, colour, dashes in zip(totals, cycle(style.SERIES), cycle(_DASHES)):
            yield _line(x, np.interp(line, ticks, heights), colour, 1.1, f'stroke-dasharray="{dashes}"')

    def _boxes(self, marked: NDArray[np.bool_], top: float, height: float, colour: str) -> str:
        edges = self.x(np.flatnonzero(np.diff(marked, prepend=False, append=False)) + 0.5).reshape(-1, 2)
        outline = "".join(f"M{a:.2f} {top:.2f}H{b:.2f}v{height:.2f}H{a:.2f}z" for a, b in edges.tolist())
        return f'<path d="{outline}" fill="{colour}"/>' if outline else ""

    def _tick(self, y: float, label: str) -> str:
        return _text(self.left - 3, y + 2.6, label, "end")


def _line(x: ArrayLike, y: ArrayLike, colour: str, width: float, more: str = "") -> str:
    points = " ".join(f"{a:.2f},{b:.2f}" for a, b in np.column_stack([x, y]).tolist())
    return f'<polyline points="{points}" fill="none" stroke="{colour}" stroke-width="{width}" {more}/>'


def _text(x: float, y: float, text: str, anchor: str, more: str = "") -> str:
    return f'<text x="{x:.2f}" y="{y:.2f}" text-anchor="{anchor}" {more}>{escape(text)}</text>'
