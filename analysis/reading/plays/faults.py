"""Every group must have the same players in every round, and no round missing."""

import numpy as np
import pandas as pd

from analysis.reading.plays.rows import GROUP_KEY, Reading, Row, codes, column, keys, spread
from analysis.reading.table import Column, Ints, Mask, combined, kinds
from analysis.support.errors import InputError
from analysis.support.phrases import for_shell, listed, quoted

_FIXED = (
    "The measures need fixed groups. If players were matched anew for each block of rounds, name the "
    "block's column with --columns match=NAME or, if the game changes too, with --columns stage=NAME."
)
_RESTORE = "Restore the missing rows or, if the file was cut off, copy or download it again."


def check_ends(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """turnlab's export says how many rounds each group played, in practice too."""
    if not rows["rounds_played"].any():
        return rows
    groups = keys(rows, *GROUP_KEY)
    played = spread(groups, codes(rows, "rounds_played"), "max")
    cut = (np.diff(groups, append=-1) != 0) & (codes(rows, "round") < played)
    return reading.reject(
        rows,
        cut,
        lambda row: (
            f"the file is cut off. Group {reading.group_name(row)} ends here in round {row['round']}, but "
            f"rounds_played says that it finished {played[cut.argmax()]}.",
            "Export or copy it again. If you removed later rounds on purpose, give --columns rounds_played=.",
        ),
    )


def check_structure(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    for check in _partners, _empty_choices, _members, _rounds, _starts, _company, _treatments:
        rows = check(rows, reading)
    return rows


def _of_group(rows: pd.DataFrame, row: Row) -> pd.DataFrame:
    return rows[np.all([rows[name] == row[name] for name in GROUP_KEY], axis=0)]


def _partners(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    players, groups = keys(rows, "session", "stage", "match", "player"), keys(rows, *GROUP_KEY)
    moved = kinds(players, groups) > 1
    if moved.any():
        # An id that is in two groups at once is a seat's number, not a person.
        moved &= spread(players, kinds(combined(players, codes(rows, "round")), groups), "max") == 1
    if (moved.any() or len(rows["match"].cat.categories) > 1) and not reading.options.skip_broken:
        _refuse_strangers(rows, moved, reading)

    def explain(row: Row) -> tuple[str, str]:
        own = rows[players == players[moved.argmax()]].sort_values("round")
        first = own.iloc[0]
        then = own[own["group"] != first["group"]].iloc[0]
        role = "partner" if "partner" in reading.origin(row).roles else "group"
        return (
            f"partners change. Player {row['player']} has {role} {first[role]} in round {first['round']}, "
            f"but {role} {then[role]} in round {then['round']} ({reading.place(then)}).",
            _FIXED + _block_column(rows, players, groups, reading),
        )

    return reading.reject(rows, moved, explain)


def _block_column(rows: pd.DataFrame, players: Ints, groups: Ints, reading: Reading) -> str:
    """Names a column that changes for a whole group at once, and within whose values nobody moves."""
    moments = combined(groups, codes(rows, "round"))
    fitting = [
        (len(cells.texts), name)
        for name, cells in reading.free_columns(rows)
        if kinds(moments, cells.codes).max() == 1
        and kinds(combined(players, cells.codes), groups).max() == 1
        and 2 * combined(players, cells.codes).max() < len(rows)
    ]
    return f" Try --columns {for_shell(f'match={min(fitting)[1]}')}." if fitting else ""


def _refuse_strangers(rows: pd.DataFrame, moved: Mask, reading: Reading) -> None:
    """No option mends a design in which partners change every round, so the message offers none."""
    moments, rounds = keys(rows, *GROUP_KEY, "round"), codes(rows, "round")
    ids = keys(rows, "session", "stage", "player")
    fellows = combined(spread(moments, ids, "min"), spread(moments, ids, "max"))
    order = np.lexsort((rounds, codes(rows, "match"), ids))
    steps = np.diff(ids[order]) == 0
    changes = steps & (np.diff(fellows[order]) != 0)
    one_shot = kinds(keys(rows, *GROUP_KEY), rounds).max() == 1 and not reading.options.only
    own = reading.whose(rows, lambda origin: origin.is_own)
    among = (moved | (one_shot & ~own))[order][1:]
    if (changes & among).sum() > 0.5 * (steps & among).sum() > 0:
        row = rows.iloc[int(order[1:][(changes & among).argmax()])]
        every = "every round" if changes[among].sum() == steps[among].sum() else "nearly every round"
        raise InputError(
            f"{reading.place(row)}: partners change {every}, as here for player {row['player']}. Taking "
            "turns needs partners who stay together, so a design with strangers in each round cannot be "
            "analysed." + reading.rest_advice(row)
        )


def _empty_choices(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    return reading.reject(
        rows,
        (rows["label"] == "").to_numpy(),
        lambda row: (
            f"the choice of player {row['player']} is missing in round {row['round']}, though group "
            f"{reading.group_name(row)} played on.",
            "Fill in the choice that counted for the others' payoffs.",
        ),
    )


def _members(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    moments = keys(rows, *GROUP_KEY, "round")
    short = np.bincount(moments)[moments] < kinds(keys(rows, *GROUP_KEY), codes(rows, "player"))

    def explain(row: Row) -> tuple[str, str]:
        group, name = _of_group(rows, row), reading.group_name(row)
        spans = group.groupby("player", observed=True)["round"].agg(["min", "max", "size"])
        if len(spans) > group["round"].value_counts().max():
            new = group[group["player"] == spans["min"].idxmax()].iloc[0]
            return (
                f"partners change. Group {name} has the players {listed(spans.index, 6)}, but never all at "
                f"once: {new['player']} joins in round {new['round']} ({reading.place(new)}).",
                f"Correct the id if it is mistyped. {_FIXED}",
            )
        absent = spans.index.difference(list(group.loc[group["round"] == row["round"], "player"]))
        return f"player {listed(absent, 4)} of group {name} is missing in round {row['round']}.", _RESTORE

    return reading.reject(rows, short, explain)


def _rounds(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    groups, rounds = keys(rows, *GROUP_KEY), codes(rows, "round")
    gaps = np.append(False, (np.diff(groups) == 0) & (np.diff(rounds) > 1))

    def explain(row: Row) -> tuple[str, str]:
        missing = _span(rounds[gaps.argmax() - 1] + 1, row["round"] - 1)
        return f"{missing} missing from group {reading.group_name(row)}.", _RESTORE

    return reading.reject(rows, gaps, explain)


def _starts(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    rounds = codes(rows, "round")
    first = np.diff(keys(rows, *GROUP_KEY), prepend=-1) > 0
    # If any group of a file begins in round 0, all must.
    from_zero = pd.Series(rounds[first] == 0).groupby(codes(rows, "file")[first]).any()
    begins = np.ones(len(reading.origins), int)
    for file in from_zero.index[from_zero]:
        begins[file] = 0
        reading.notes.assumptions.add(
            "Rounds count from 0 there; results count them from 1.", reading.origins[file].table.name
        )
    late = first & (rounds > begins[codes(rows, "file")])
    follows = rows["follows"].to_numpy()
    if (late & follows).any():
        part = "match" if rows["match"].iloc[0] else "stage"
        reading.notes.assumptions.add(f"Each {part} is its own game, and results count its rounds from 1.")
    return reading.reject(
        rows,
        late & ~follows,
        lambda row: (
            f"{_span(int(begins[row['file']]), row['round'] - 1)} missing from group "
            f"{reading.group_name(row)}, which begins in round {row['round']}.",
            "Restore the missing rows, or number each group's rounds from 1.",
        ),
    )


def _company(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    moments = keys(rows, *GROUP_KEY, "round")

    def explain(row: Row) -> tuple[str, str]:
        if "partner" in reading.origin(row).roles:
            return (
                f"player {row['player']} has partner {row['partner']}, whose rows are missing or name "
                "another.",
                "A pair needs a row for each of its players in every round.",
            )
        return (
            f"a member is missing from group {reading.group_name(row)}, which has only player "
            f"{row['player']}.",
            "Restore the others' rows, or name the right columns with --columns group=NAME,player=NAME."
            + " If a row also holds the other's choice, give other=NAME."
            + " If a group's players have different sessions, give session=." * bool(row["session"]),
        )

    return reading.reject(rows, np.bincount(moments)[moments] < 2, explain)


def _treatments(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """A treatment need only be written on one of a group's rows."""
    if len(rows["treatment"].cat.categories) == 1:
        return rows
    groups = keys(rows, *GROUP_KEY)
    written = np.where(rows["treatment"] == "", np.nan, codes(rows, "treatment"))
    first = spread(groups, written, "first")
    usual = np.where(np.isnan(first), codes(rows, "treatment"), first).astype(int)
    other = ~np.isnan(written) & (written != first)

    def explain(row: Row) -> tuple[str, str]:
        before = rows["treatment"].cat.categories[usual[other.argmax()]]
        name = (
            reading.origin(row).name_of("treatment") if "treatment" in reading.origin(row).roles else "NAME"
        )
        both = f"stage={name},treatment={name}"
        return (
            f"group {reading.group_name(row)} has treatment {quoted(row['treatment'])} here, but "
            f"{quoted(before)} before.",
            f"If the treatment changes from block to block, give --columns {for_shell(both)}; "
            "to ignore it, --columns treatment=.",
        )

    rows["usual"] = Column(usual, column(rows, "treatment").texts).categorical()
    rows = reading.reject(rows, other, explain)
    rows["treatment"] = rows.pop("usual")
    return rows


def _span(first: int, last: int) -> str:
    return f"round {first} is" if first == last else f"rounds {first} to {last} are"
