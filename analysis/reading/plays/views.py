"""Which games, each seen from one seat, could be the same game."""

from collections import Counter, defaultdict

import numpy as np
import pandas as pd

from analysis.reading.notes import Notes
from analysis.reading.plays.extents import Extents
from analysis.reading.plays.rows import codes, keys
from analysis.reading.table import Ints, Mask

_View = tuple[bytes, bytes]  # one's own choices, and the other's
_Place = tuple[int, int, tuple[tuple[int, int], ...]]  # session and treatment, match, and a person's lengths


def same_games(seats: pd.DataFrame, people: Ints, rows: pd.DataFrame, extents: Extents, notes: Notes) -> Ints:
    """For each person's seat, a number that it shares with all views that mirror or equal its own."""
    is_other, choices = rows["other_seat"].to_numpy(), codes(rows, "choice")
    views = [_view(group, is_other, choices, extents) for group in seats["number"]]
    places = _places(seats, people, views)
    seen = set(zip(places, views, strict=True))
    if mixed := _rematched(places, views, seen):
        notes.warnings.add(
            "The file holds both sides of every round, yet one person's game is often nobody else's: "
            "partners seem to change within it. The measures take it for a game with one partner. If people "
            "played several, name the column that numbers them with --columns match=NAME."
        )
    numbers: dict[object, int] = {}
    games = (
        place if place in mixed else (place, min(view, view[::-1])) if (place, view[::-1]) in seen else k
        for k, (place, view) in enumerate(zip(places, views, strict=True))
    )
    return np.array([numbers.setdefault(game, len(numbers)) for game in games])


def _rematched(places: list[_Place], views: list[_View], seen: set[tuple[_Place, _View]]) -> set[_Place]:
    """Where views without a mirror image still add up, round by round, to games among the same people."""
    surplus: dict[_Place, Counter[int]] = defaultdict(Counter)
    for place, (own, other) in zip(places, views, strict=True):
        if (place, (other, own)) not in seen:
            for moment, (mine, theirs) in enumerate(zip(own, other, strict=True)):
                if mine != theirs:
                    surplus[place][moment] += mine - theirs
    return {place for place, by_round in surplus.items() if not any(by_round.values())}


def _view(group: int, is_other: Mask, choices: Ints, extents: Extents) -> _View:
    start = extents.starts[group]
    played = choices[start : start + 2 * extents.rounds[group]]
    first, second = played[::2].tobytes(), played[1::2].tobytes()
    return (second, first) if is_other[start] else (first, second)


def _places(seats: pd.DataFrame, people: Ints, views: list[_View]) -> list[_Place]:
    """Where each view was played, as far as the file shows.

    Random lengths are usually drawn for a whole session, so they can reveal sessions that the file omits.
    That is trusted only if every view then finds its mirror image.
    """
    studies, matches = keys(seats, "session", "treatment").tolist(), keys(seats, "stage", "match").tolist()
    lengths = defaultdict(list)
    for person, match, (own, _) in zip(people, matches, views, strict=True):
        lengths[person].append((match, len(own)))
    courses = {person: tuple(sorted(each)) for person, each in lengths.items()}
    places = [(studies[k], matches[k], courses[person]) for k, person in enumerate(people)]
    seen = Counter(zip(places, views, strict=True))
    unmatched = {
        place[0]
        for (place, (own, other)), count in seen.items()
        if count != seen[place, (other, own)] or (own == other and count % 2)
    }
    return [(study, match, () if study in unmatched else course) for study, match, course in places]
