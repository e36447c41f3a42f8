"""A row for each group and round, with a set of columns for the seats: `choice1` and `choice2`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from analysis.reading.cells import key, natural_order
from analysis.reading.layouts.columns import candidates, locate_roles, named, unclaimed
from analysis.reading.layouts.matches import Known
from analysis.reading.layouts.tidy import data_rows
from analysis.reading.names import RANKS, Sets, column_sets
from analysis.reading.notes import Notes
from analysis.reading.options import EACH_FILE, Options
from analysis.reading.table import Column, Table, combined, kinds
from analysis.support.phrases import for_shell, listed, quoted


def from_row_per_group(table: Table, options: Options, notes: Notes) -> list[Table] | None:
    sets = column_sets(table.header)
    choice, rounds = _stem("choice", sets, table, options), candidates(table, "round", options)
    if choice is None or not rounds or options.columns.get("other"):
        return None
    sets = {stem: seats for stem, seats in sets.items() if len(seats) == len(sets[choice])}
    sets |= _player_and_partner(table, sets, len(sets[choice]), options)
    rest = {stem: seats for stem, seats in sets.items() if stem != choice}  # `player1` may hold choices
    stems = {role: _stem(role, rest, table, options) for role in ("player", "payoff", "role")}
    stems["choice"] = choice
    own_column = candidates(table, "choice", options)
    if own_column and "choice" not in options.columns:
        return None
    # Rows that name one person are that person's, unless the option names the set by its stem.
    people = [k for k in candidates(table, "player", options) if key(table.header[k]) != "id"]
    if not stems["player"] and people and (own_column or "choice" not in options.columns):
        return None
    choices = list(sets[choice].values())
    table = table.take(data_rows(table, [rounds[0], *choices], notes))
    if stems["player"] and _is_seen_from_both_sides(table, rounds[0], sets[stems["player"]], choices):
        if own_column:
            return None
        player, partner, own = (table.header[k] for k in (*sets[stems["player"]].values(), choices[0]))
        notes.warnings.add(
            "Every game comes again with the seats exchanged, and both count. If the rows are two views of "
            f"one game, give --columns {for_shell(f'player={player},partner={partner},choice={own}')}.",
            table.name,
        )
    used = "; ".join(
        f"{role} is {listed((quoted(table.header[k]) for k in sets[stem].values()), 4)}"
        for role, stem in stems.items()
        if stem
    )
    notes.assumptions.add(f"Each row holds a whole group's round: {used}.", table.name)
    return [_grouped(_stacked(table, sets, stems, options), bool(stems["player"]), options, notes)]


def _stem(role: str, sets: Sets, table: Table, options: Options) -> str | None:
    """The set that the option names, by its stem or by one of its columns, or else that has a usual name."""
    if role not in options.columns:
        # A single `answer` is more often a questionnaire's, so only a set goes by that name.
        ranks = RANKS[role] | ({"answer": 1} if role == "choice" else {})
        return min((stem for stem in sets if key(stem) in ranks), key=lambda s: ranks[key(s)], default=None)
    if not (name := options.columns[role]):
        return None
    members = named(table, name)
    fitting = (s for s in sets if (members[0] in sets[s].values() if members else key(s) == key(name)))
    return next(fitting, None)


def _player_and_partner(table: Table, sets: Sets, seats: int, options: Options) -> Sets:
    """`player` and `opponent` name two seats as well as `player1` and `player2` do."""
    both = [unclaimed(table, role, options) for role in ("player", "partner")]
    if seats != 2 or not all(both) or _stem("player", sets, table, options):
        return {}
    return {"player": {"1": both[0][0], "2": both[1][0]}}


def _is_seen_from_both_sides(table: Table, rounds: int, players: dict[str, int], choices: list[int]) -> bool:
    if len(choices) != 2:
        return False
    seats = [Column.joined(table.columns(pair)).codes for pair in (players.values(), choices)]
    when = np.tile(table.column(rounds).codes, 2)
    views = combined(when, *seats, *(np.roll(codes, len(codes) // 2) for codes in seats)).reshape(2, -1)
    return bool((views[0] != views[1]).any()) and np.array_equal(*np.sort(views))


def _stacked(table: Table, sets: Sets, stems: dict[str, str | None], options: Options) -> Table:
    """The table once for each seat, with the stems as further columns."""
    seats = list(sets[stems["choice"] or ""])
    rows = len(table.column(candidates(table, "round", options)[0]).codes)
    shared = table.take(np.tile(np.arange(rows), len(seats)))
    width, members = len(table.header), [list(each.values()) for each in sets.values()]

    def parse(positions: list[int]) -> list[Column]:
        table.columns(k for at in positions for k in ([at] if at < width else members[at - width]))
        return [
            shared.column(at) if at < width else Column.joined(table.columns(members[at - width]))
            for at in positions
        ]

    in_sets = {k for each in members for k in each}
    header = ["" if k in in_sets else name for k, name in enumerate(table.header)] + list(sets)
    firsts = {stem: table.header[each[0]] for stem, each in zip(sets, members, strict=True)}
    values = table.values | {
        stem: table.values[name] for stem, name in firsts.items() if name in table.values
    }
    stacked = replace(shared, header=header, parse=parse, values=values)
    seat = Column(np.repeat(np.arange(len(seats)), rows), seats)
    positions = {role: width + list(sets).index(stem) for role, stem in stems.items() if stem}
    players = stacked.column(positions["player"]) if "player" in positions else seat
    # A strategy that meets itself has the same name in both seats.
    twice = kinds(combined(np.tile(np.arange(rows), len(seats)), players.codes), seat.codes) > 1
    marks = Column(np.where(twice & players.where(bool), seat.codes, -1), []).renamed([*seats, ""])
    made: dict[str, tuple[str, Column] | None] = {"partner": None, "other": None, "seat": ("seat", seat)}
    made["player"] = "player", Column.merged([players, marks], lambda t: f"{t[0]} ({t[1]})" if t[1] else t[0])
    if "payoff" not in positions and not options.columns.get("payoff"):
        made["payoff"] = None  # a column for the whole group may be its total
    if "role" not in positions:
        made["role"] = "seat", seat
    return stacked.settling({**positions, **made})


def _grouped(table: Table, has_players: bool, options: Options, notes: Notes) -> Table:
    """Without a column for the group, its players name it; failing that, a game's number does."""
    if unclaimed(table, "group", options) or options.columns.get("group") == EACH_FILE:
        return table
    seat, players = (table.column(table.settled[role][0]) for role in ("seat", "player"))
    roles = locate_roles(table.settling({"group": None, "match": None}), options, Notes())
    moments = combined(Known(table, roles).keys("round"), seat.codes)
    seats = [Column(codes, players.texts) for codes in players.codes.reshape(len(seat.texts), -1)]
    if has_players:
        ordered = Column.joined([Column.merged(seats, "+".join)] * len(seats))
        either = Column.merged(seats, lambda names: "+".join(sorted(names, key=natural_order)))
        groups = Column.joined([either] * len(seats))
        if kinds(combined(moments, groups.codes), ordered.codes).max() > 1:
            groups = ordered
    else:
        groups = Column.constant("1", len(moments))
        for k in [*named(table, "id"), *unclaimed(table, "match", options)]:
            is_match = "match" in options.columns or key(table.header[k]).startswith("supergame")
            if not is_match and combined(moments, table.column(k).codes).max() + 1 == len(moments):
                return table.settling({"match": None, "group": k})
    roles = locate_roles(table.settling({"group": ("group", groups)}), options, Notes())
    games = combined(Known(table, roles).keys("match"), groups.codes, seat.codes)
    rounds = table.column(roles["round"]).codes
    again = pd.Series(rounds).groupby(combined(games, rounds)).cumcount().to_numpy()
    starts = pd.Series(rounds == pd.Series(rounds).groupby(games).transform("first")).groupby(games).cumsum()
    number = starts.to_numpy() - 1
    if again.any() and number.any() and combined(games, number, rounds).max() + 1 == len(rounds):
        notes.assumptions.add("A new game begins wherever the rounds start again.", table.name)
        numbers = Column(number, [str(k + 1) for k in range(number.max() + 1)])
        groups = Column.merged([groups, numbers], "-".join) if has_players else numbers
    return table.settling({"group": ("group", groups)})
