"""Which groups are not independent, because they share people or are two views of one game."""

from collections import Counter

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from analysis.data.play import CHOSEN_BY
from analysis.reading.names import is_computer
from analysis.reading.plays.extents import Extents
from analysis.reading.plays.rows import Reading, codes, column, keys, spread
from analysis.reading.plays.views import same_games
from analysis.reading.table import Column, Ints, Mask, combined, kinds
from analysis.support.phrases import counted

_AGENT, _OTHER = CHOSEN_BY.index("agent"), CHOSEN_BY.index("other")


def find_units(rows: pd.DataFrame, extents: Extents, reading: Reading) -> tuple[NDArray[np.object_], Mask]:
    """Each group's unit, and whether that says more than that the group is on its own."""
    groups = rows.iloc[extents.starts]
    own, stated = reading.whose(groups, lambda origin: origin.is_own), groups["matching_group"] != ""
    # Without matches, turnlab's files have nobody in two groups of a stage.
    open_ = ~stated.to_numpy() & ~(own & (rows["match"].cat.categories.size == 1))
    sets = np.arange(len(groups))
    whole_session = np.zeros(len(groups), bool)
    seats = int(extents.players.sum())
    if open_.any() and (rows["other_seat"].any() or keys(rows, "session", "player").max() + 1 < seats):
        sets, whole_session = _connected(rows, extents, open_, reading)
    shared = np.bincount(sets)[sets] > 1
    if not shared.any() and not stated.any():
        return np.empty(len(groups), object), shared
    names = _names(groups, sets, whole_session, own)
    if (found := shared & ~own).any():
        reading.notes.assumptions.add(
            f"{counted(int(found.sum()), 'group')} share people or games with others, so intervals and tests "
            f"count them as {counted(len(set(names[found])), 'independent unit')}"
            f"{', one for each session' * bool(whole_session[found].all())}. "
            "--columns matching_group=NAME names other units."
        )
    return names, shared | stated.to_numpy()


def _connected(rows: pd.DataFrame, extents: Extents, open_: Mask, reading: Reading) -> tuple[Ints, Mask]:
    """A number for each set of linked groups, and whether the set is a session in which partners change."""
    group = np.repeat(np.arange(len(extents.starts)), extents.players)
    firsts = np.cumsum(extents.players) - extents.players
    seats = rows.iloc[extents.starts[group] + np.arange(len(group)) - firsts[group]].assign(number=group)
    seats["size"], seats["is_view"] = extents.players[group], spread(group, seats["other_seat"], "max")
    seats = seats[open_[group] & ~np.isin(seats["chosen_by"], (_AGENT, _OTHER))].reset_index(drop=True)
    sets, whole_session = np.arange(len(extents.starts)), np.zeros(len(extents.starts), bool)
    if seats.empty:
        return sets, whole_session
    group, (people, unnamed) = codes(seats, "number"), _people(seats, reading)
    links = [(group, people)]
    faced_people = reading.whose(seats, lambda o: "other" in o.roles and not is_computer(o.name_of("other")))
    if faced_people.any():
        games = same_games(seats[faced_people], people[faced_people], rows, extents, reading.notes)
        links.append((group[faced_people], games))
    if any(np.bincount(shared).max(initial=0) > 1 for _, shared in links):
        sets = _components(len(sets), links)
    returns = spread(sets[group], kinds(people, group), "max") > 1
    mixes = returns & (kinds(sets[group], people) > spread(sets[group], codes(seats, "size"), "max"))
    mixes &= (seats["session"] != "").to_numpy()
    # Where people have no ids, those of one match may be any of those of the next.
    sessions = codes(seats, "session")
    mixes |= unnamed & (kinds(sessions, codes(seats, "match")) > 1)
    mixes &= ~reading.whose(seats, lambda origin: origin.is_own)
    whole_session[group] = spread(sessions, mixes, "max")
    by_session = len(sets) + codes(rows, "session")[extents.starts].astype(np.int64)
    return combined(np.where(whole_session, by_session, sets)), whole_session


def _people(seats: pd.DataFrame, reading: Reading) -> tuple[Ints, Mask]:
    """A number for each person, and the seats whose id is only the seat's name."""
    ids, group, sessions = (codes(seats, name) for name in ("player", "number", "session"))
    own = reading.whose(seats, lambda origin: origin.is_own)
    cohorts, at_once = keys(seats, "treatment", "file"), keys(seats, "session", "stage", "match", "player")
    renumbered = spread(sessions, kinds(at_once, cohorts) > 1, "max")
    scope = combined(keys(seats, "session", "stage", "match"), cohorts)
    person = combined(scope, ids)
    few = kinds(scope, ids) <= np.maximum(spread(scope, codes(seats, "size"), "max"), 2)
    fellows = combined(spread(group, ids, "min"), spread(group, ids, "max"))
    travels = spread(scope, (kinds(person, fellows) > 1) | seats["is_view"].to_numpy(), "max")
    unnamed = spread(sessions, (kinds(person, group) > 1) & (few | ~travels), "max")
    # A later stage of turnlab's merges groups of an earlier one, which were independent while they played.
    parts = (own * codes(seats, "stage"), renumbered * cohorts, unnamed * codes(seats, "group"))
    return combined(sessions, ids, *parts), unnamed


def _components(groups: int, links: list[tuple[Ints, Ints]]) -> Ints:
    """Each link gives groups, and for each the number of something that it may share with others."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    ends = np.hstack([[members, spread(shared, members, "first")] for members, shared in links])
    graph = coo_array((np.ones(ends.shape[1]), tuple(ends)), shape=(groups, groups))
    return np.asarray(connected_components(graph, directed=False)[1])


def _names(groups: pd.DataFrame, sets: Ints, whole_session: Mask, own: Mask) -> NDArray[np.object_]:
    """A stated unit keeps its name. Others take that of their session, or of their first group."""
    sessions, ids, stated = (column(groups, name) for name in ("session", "group", "matching_group"))

    def within_session(texts: Column, row: int) -> str:
        session, text = sessions.at(row), texts.at(row)
        is_unique = not session or (own[row] and (texts is stated or session in text))
        return text if is_unique else f"{session} / {text}"

    names, taken = [], Counter[str]()
    for row in np.unique(sets, return_index=True)[1]:
        if stated.at(row):
            names.append(within_session(stated, row))
            continue
        name = (sessions.at(row) or "all") if whole_session[row] else within_session(ids, row)
        taken[name] += 1
        names.append(name if taken[name] == 1 else f"{name} ({taken[name]})")
    return np.array(names, dtype=object)[sets]
