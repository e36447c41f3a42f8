"""Which column plays which role."""

from collections.abc import Callable

from analysis.games.game import NAMED_GAMES
from analysis.reading.cells import folded, key, label
from analysis.reading.layouts.matches import Known, with_matches
from analysis.reading.layouts.required_columns import check_named, check_needed, check_version, is_export
from analysis.reading.names import RANKS, WIDE, is_otree, short_names
from analysis.reading.notes import Notes
from analysis.reading.options import EACH_FILE, Options
from analysis.reading.table import Column, Table, combined
from analysis.support.errors import InputError
from analysis.support.phrases import for_shell, listed, quoted

# What turnlab's export says about a group besides its treatment.
CONDITIONS = ("config", "show_table", "show_others", "show_history", "experienced", "status", "agent")
_IDS = ("group", "player", "partner", "session", "matching_group")


def candidates(table: Table, role: str, options: Options) -> list[int]:
    """The columns that the option or their names give this role, best first."""
    if role in table.settled:
        return list(table.settled[role])
    if role not in options.columns:
        ranks = RANKS[role]
        found = [(ranks[name], k) for k, name in enumerate(short_names(table.header)) if name in ranks]
        return [k for _, k in sorted(found)]
    name = options.columns[role]
    return [] if name in ("", EACH_FILE) else named(table, name)


def unclaimed(table: Table, role: str, options: Options) -> list[int]:
    """The role's candidates, but for those that the option or the layout gives to another role."""
    found = candidates(table, role, options)
    if role in options.columns or role in table.settled:
        return found
    claimed = {k for other in (*options.columns, *table.settled) for k in candidates(table, other, options)}
    return [k for k in found if k not in claimed]


def named(table: Table, name: str) -> list[int]:
    """The columns of this name, in the nearest spelling that any has."""
    if name not in table.header and (wide := WIDE.fullmatch(name)):
        name = wide[3]
    spellings: list[Callable[[str], str]] = [str, key, lambda text: key(text).removeprefix("player")]
    for spelt in spellings:
        if spelt(name) and (same := [k for k, each in enumerate(table.header) if spelt(each) == spelt(name)]):
            return same
    return []


def find_roles(table: Table, options: Options, notes: Notes) -> dict[str, int]:
    """Each role's position in the header, with all that are needed. They are parsed in one pass."""
    roles = locate_roles(table, options, notes)
    check_needed(table, roles, options)
    keys = short_names(table.header)
    guessed = [
        f"{role} is {quoted(table.header[k])}"
        for role, k in roles.items()
        if role in RANKS.keys() - {*options.columns, *table.settled, "role"}
        and keys[k] not in (key(role), "payoffs")
    ]
    if guessed:
        notes.assumptions.add(f"Going by the columns' names, {listed(guessed)}.", table.name)
    return roles


def locate_roles(table: Table, options: Options, notes: Notes) -> dict[str, int]:
    found = {role: unclaimed(table, role, options) for role in RANKS}
    check_named(table, found, options)
    found["other"], found["other_payoff"] = table.settled.get("other", []), []  # only a layout uses these
    partners = found["partner"]
    if "partner" in options.columns and found["partner"] and "group" not in options.columns:
        found["group"] = []
    if found["group"] or options.columns.get("group") == EACH_FILE:
        found["partner"] = []
    keys = short_names(table.header)
    if "payoffs" not in keys and not is_export(table):
        # Others use these words for other things.
        found |= {role: [] for role in ("advice", "charge", "rounds_played") if role not in options.columns}
    own = ("format_version", *CONDITIONS) if is_export(table) else ()
    roles = {role: keys.index(key(role)) for role in own if key(role) in keys}
    if "participantvisited" in keys:
        roles["visited"] = keys.index("participantvisited")
    if own:
        found = {role: ks[:1] for role, ks in found.items()}
    table.columns([*roles.values(), *(k for ks in found.values() for k in ks)])
    if own:
        check_version(table, roles.pop("format_version"))
    if "game" not in options.columns:
        found["game"] = [k for k in found["game"] if any(map(_is_game, table.column(k).texts))][:1]
    found["payoff"] = [k for k in found["payoff"] if k not in found["game"]]
    matches = found.pop("match")
    roles |= {role: ks[0] for role, ks in table.settled.items() if ks}
    roles |= {role: _best(table, role, ks, options, notes) for role, ks in found.items() if ks}
    if "match" in options.columns or "match" in table.settled:
        sure = matches
    else:
        sure = [k for k in matches if keys[k] == "supergame" or (keys[k] == "match" and "payoffs" in keys)]
    if sure:
        return roles | {"match": sure[0]}
    if ("payoffs" in keys and "game" in roles) or not {"round", "player"} <= set(roles):
        return roles
    return with_matches(Known(table, roles), matches, partners, set(options.columns))


def _best(table: Table, role: str, positions: list[int], options: Options, notes: Notes) -> int:
    names = short_names(table.header)
    unset = {"", "0"} if role == "payoff" else {""}
    filled = [k for k in positions if any(label(text) not in unset for text in table.column(k).texts)]
    first, *others = filled or positions
    rivals = [k for k in others if not _agree(table.column(first), table.column(k), role)]
    rank = {k: 0 if role in options.columns else RANKS[role].get(names[k], 0) for k in positions}
    if tied := [k for k in rivals if rank[k] == rank[first]]:
        both = listed(quoted(table.header[k]) for k in (first, *tied))
        same_name = table.header[first] == table.header[tied[0]]
        raise InputError(
            f"{table.name}: the columns {both} could each be the {role}, and they differ. "
            + ("Rename one." if same_name else f"Say which, as in {_naming(table, role, first)}.")
        )
    if rivals and role in ("choice", "group", "round") and not is_otree(table.header):
        notes.assumptions.add(
            f"The {role} is in {quoted(table.header[first])}, not in {quoted(table.header[rivals[0]])}, "
            f"which differs. For the other, give {_naming(table, role, rivals[0])}.",
            table.name,
        )
    return first


def _naming(table: Table, role: str, position: int) -> str:
    return "--columns " + for_shell(f"{role}={table.header[position]}")


def _agree(one: Column, other: Column, role: str) -> bool:
    """Ids and treatments agree if they divide the rows alike; other columns, if their values are the same."""
    if role in (*_IDS, "treatment"):
        counts = {
            int(combined(*codes).max(initial=0))
            for codes in ([one.codes], [other.codes], [one.codes, other.codes])
        }
        return len(counts) == 1
    both = Column.joined([one.renamed(map(label, one.texts)), other.renamed(map(label, other.texts))])
    return bool((both.codes[: len(one.codes)] == both.codes[len(one.codes) :]).all())


def _is_game(text: str) -> bool:
    return folded(text) in NAMED_GAMES or (text.count("/") == 1 and text.count(",") >= 2)
