"""The game from a payoff column, where the data settle it."""

from typing import Any

import numpy as np
import pandas as pd

from analysis.games.game import NAMED_GAMES, Game
from analysis.reading.cells import key, label
from analysis.reading.names import RANKS
from analysis.reading.plays.labels import Labels
from analysis.reading.plays.rows import Reading, codes, keys, subset
from analysis.reading.table import Ints, combined, kinds
from analysis.support.errors import InputError
from analysis.support.phrases import counted, for_shell, listed, quoted

_SITUATION = ("players", "choice", "n1")
_MOST_NAMED = 12
_FEW = 0.15  # with a larger share of odd payoffs, the commonest ones are no table to suggest


def infer_games(rows: pd.DataFrame, labels: Labels, reading: Reading) -> list[tuple[Ints, Game, str]]:
    """For each stage and group size: its groups, their game, and words for who played it.

    Treatments, and then sessions or matches, get games of their own only if no one table fits them all.
    """
    rows = rows.assign(value=payoff_codes(rows))
    found = []
    for _, part in rows.groupby(["stage_value", "players"], observed=True):
        levels: list[list[str]] = [[], ["treatment"], ["treatment", "session"]]
        level = next((level for level in levels if _is_one_table(part, level)), None)
        if level is None:
            # A short match fits some table by chance, so each must show the whole of its own.
            levels = [["treatment", "match"], ["treatment", "session", "match"]]
            level = next(
                (each for each in levels if _is_one_table(part, each) and _is_whole(part, each)), None
            )
        if level is None:
            raise _no_single_table(part, labels, reading)
        for _, each in part.groupby(["players", *level], observed=True):
            first = each.iloc[0]
            who = [f"{role} {first[role]}" for role in level if first[role]]
            who += [f"stage {first['stage_value']}"] * bool(first["stage_value"])
            who += [f"groups of {first['players']}"] * (rows["players"].nunique() > 1)
            words = f" of {', '.join(who)}" * bool(who)
            found.append((each["number"].unique(), _complete(each, words, labels, reading), words))
    return found


def explaining_column(rows: pd.DataFrame, reading: Reading) -> str:
    """Advice that names a column within each of whose values one payoff table fits, if there is one."""
    rows = subset(rows, (rows["file"] == rows["file"].iloc[0]).to_numpy() & rows["payoff"].notna().to_numpy())
    situations, values = keys(rows, "stage_value", *_SITUATION), payoff_codes(rows)
    if kinds(situations, values).max() == 1:
        return ""
    moments = keys(rows, "number", "round")
    fitting = []
    for name, cells in reading.free_columns(rows):
        blocks = cells.codes
        # A block holds for a whole group, and for several rounds on end.
        changes = np.count_nonzero((np.diff(blocks) != 0) & (np.diff(codes(rows, "number")) == 0))
        lasts = changes < moments.max() / 4 and kinds(moments, blocks).max() == 1
        if lasts and kinds(combined(situations, blocks), values).max() == 1:
            fitting.append((len(cells.texts), name))
    if not fitting:
        return ""
    name = min(fitting)[1]
    option = for_shell(f"stage={name}")
    return f"The payoffs change with {quoted(name)}: read each block as a stage with --columns {option}."


def payoff_codes(rows: pd.DataFrame) -> Ints:
    """Codes that are equal for payoffs that differ only by a float's rounding."""
    each, distinct = pd.factorize(rows["payoff"].to_numpy(), use_na_sentinel=False)
    return pd.factorize(np.array([_text(value) for value in distinct], dtype=object))[0][each]


def _text(payoff: Any) -> str:
    return f"{round(float(payoff), 12) + 0:.12g}"


def _is_one_table(rows: pd.DataFrame, level: list[str]) -> bool:
    rows = subset(rows, rows["payoff"].notna().to_numpy())
    return bool(kinds(keys(rows, *level, *_SITUATION), codes(rows, "value")).max(initial=1) == 1)


def _is_whole(rows: pd.DataFrame, level: list[str]) -> bool:
    rows = subset(rows, rows["payoff"].notna().to_numpy())
    return bool((kinds(keys(rows, *level), keys(rows, "choice", "n1")) == 2 * codes(rows, "players")).all())


def _usual_cells(rows: pd.DataFrame) -> list[list[str]]:
    """The two rows of the table with the commonest payoff in each cell, and ? where there is none."""
    players = int(rows["players"].iloc[0])
    cells = [["?"] * players, ["?"] * players]
    counts = rows.value_counts(["choice", "n1", "payoff"], ascending=True).index
    for choice, n1, payoff in counts:
        cells[choice - 1][players - n1 - (choice == 2)] = _text(payoff)
    return cells


def _part(rows: pd.DataFrame) -> str:
    """What tells these rows from the rest of the data, if a stage or a treatment does."""
    alone = (name for name in ("stage_value", "treatment") if rows[name].nunique() == 1)
    return next((name for name in alone if sum(map(bool, rows[name].cat.categories)) > 1), "")


def _by_treatment(rows: pd.DataFrame) -> str:
    names = sorted(filter(None, rows["treatment"].unique()))
    if rows["treatment"].cat.categories.size < 2 or not names:
        return ""
    example = "|".join(f"{name}=TABLE" for name in names[:_MOST_NAMED])
    return (
        f" The treatments {listed(names, _MOST_NAMED)} can each have their own: put a payoff table for each "
        f"TABLE in --game={for_shell(example)}."
    )


def _option(rows: pd.DataFrame, table: str, labels: Labels) -> str:
    choice_one = f" --choice-one {quoted(labels.one)}" * (not labels.are_plain() and bool(labels.one))
    if part := _part(rows):
        return f"--game={quoted(rows[part].iloc[0] + '=')[:-1]}{table}'{choice_one}"
    return f"--game={table}{choice_one}"


def _situation(choice: int, others_on_two: int, players: int, labels: Labels) -> str:
    text = f"choice {choice} when {players - others_on_two - (choice == 2)} of {players} choose 1"
    if players > 2 or labels.are_plain() or len(labels.seen) < 2:
        return text
    return f"{text} ({quoted(labels.seen[choice - 1])} against {quoted(labels.seen[others_on_two])})"


def _complete(rows: pd.DataFrame, who: str, labels: Labels, reading: Reading) -> Game:
    cells, players = _usual_cells(rows), int(rows["players"].iloc[0])
    unseen = [
        _situation(choice, others, players, labels)
        for choice, row in enumerate(cells, start=1)
        for others, cell in enumerate(row)
        if cell == "?"
    ]
    if not unseen:
        return Game(cells[0], cells[1])
    file, part = reading.origin(rows.iloc[0]).table.name, _part(rows)
    if len(unseen) == 2 * players:
        raise InputError(
            f"{file} has no payoffs from which to infer the game{who}. Give its name or table with --game, "
            "as in --game=route_choice_2 or --game=3,0/4,1, or name the payoffs with --columns payoff=NAME."
            + _by_treatment(rows)
        )
    seen = [cell for row in cells for cell in row]
    tables = {name: table.replace("/", ",").split(",") for name, table in NAMED_GAMES.items()}
    fitting = [
        name
        for name, table in tables.items()
        if len(table) == len(seen)
        and all(cell in ("?", known) for cell, known in zip(seen, table, strict=True))
    ]
    table = "/".join(map(",".join, cells)) if players <= 12 else "TABLE"
    raise InputError(
        f"{file}: the payoffs do not settle the game{who}, since they never show "
        f"{listed(unseen, 3, 'or')}. Fill in what is missing: {_option(rows, table, labels)}."
        + (f" Put | between the games of several {part.removesuffix('_value')}s." if part else "")
        + " If the stages are supergames of one game, name their column with --columns match=NAME."
        * (rows["stage_value"].cat.categories.size > 2)
        + (f" Those seen agree with {_option(rows, fitting[0], labels)}." if len(fitting) == 1 else "")
    )


def _pairs_within(rows: pd.DataFrame, reading: Reading) -> str:
    """Advice for a group that holds several pairs, as z-Tree's `Group` may hold a whole session."""
    if rows["players"].iloc[0] > 2:
        players = set(map(label, rows["player"].unique()))
        for name, cells in reading.free_columns(rows):
            if key(name) in RANKS["partner"] and set(map(label, cells.texts)) == players:
                option = for_shell(f"partner={name}")
                return f"If people played in pairs within these groups, give --columns {option}."
    return ""


def _no_single_table(rows: pd.DataFrame, labels: Labels, reading: Reading) -> InputError:
    paid = subset(rows, rows["payoff"].notna().to_numpy())
    situations = keys(paid, *_SITUATION)
    cases = combined(situations, codes(paid, "value"))
    counts = np.bincount(cases)[cases]
    order = np.lexsort((-counts, situations))
    usual = order[np.searchsorted(situations[order], situations)]
    odd = cases != cases[usual]
    row, other = paid.iloc[int(odd.argmax())], paid.iloc[int(usual[odd.argmax()])]
    table = "/".join(map(",".join, _usual_cells(paid)))
    explained = explaining_column(paid, reading) or _pairs_within(paid, reading)
    return InputError(
        f"{reading.place(row)}: no single payoff table fits. When {row['n1']} of {row['players']} choose 1, "
        f"{quoted(row['label'])} pays {_text(row['payoff'])} here (group {reading.group_name(row)}, round "
        f"{row['round']}) but {_text(other['payoff'])} in {reading.place(other)}; "
        f"{counted(int(odd.sum()), 'payoff')} of {len(paid):,} differ from the commonest. "
        + (
            explained
            or f"If these are errors, name the game; the commonest give {_option(paid, table, labels)}. "
            * bool(odd.mean() <= _FEW)
            + "If the game changes, give --columns stage=NAME; if the column is a running total, --columns "
            "payoff=NAME for the round's own, or payoff= to ignore it."
        )
        + reading.rest_advice(row) * (not explained)
    )
