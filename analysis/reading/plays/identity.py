"""Who is who: one spelling for each id, one id for each group, and pairs from a partner column."""

from collections import defaultdict

import numpy as np
import pandas as pd

from analysis.reading.cells import folded, natural_order
from analysis.reading.plays.rows import GROUP_KEY, Reading, Row, codes, column, keys, spread, subset
from analysis.reading.table import Column, Ints, Mask, combined, kinds
from analysis.support.phrases import counted, listed, quoted


def stack(frames: list[pd.DataFrame]) -> pd.DataFrame:
    if len(frames) == 1:
        return frames[0]
    return pd.DataFrame(
        {
            name: Column.joined([column(frame, str(name)) for frame in frames]).categorical()
            if values.dtype == "category"
            else np.concatenate([frame[name] for frame in frames])
            for name, values in frames[0].items()
        },
        copy=False,
    )


def identify(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Every row has a group and a player afterwards."""
    paired = reading.whose(rows, lambda origin: "partner" in origin.roles)
    for role in "treatment", "stage", "session", "group", "player":
        if len(set(map(folded, texts := column(rows, role).texts))) < len(texts):
            rows[role] = _one_spelling(rows, role, reading).categorical()
    if paired.any():
        rows["group"] = _pairs(rows, paired).categorical()
        reading.notes.assumptions.add("Each player and their partner make a group, named by both ids.")
    nameless = (rows["group"] == "").to_numpy() | (rows["player"] == "").to_numpy()
    if (unused := nameless & (rows["label"] == "").to_numpy()).any():
        places = (reading.place(row) for _, row in rows[unused].head(3).iterrows())
        reading.notes.left_out.add(
            f"{counted(int(unused.sum()), 'row')} with no choice, and no group or player: {'; '.join(places)}"
            + ("; …" if unused.sum() > 3 else ".")
        )

    def explain(row: Row) -> tuple[str, str]:
        origin = reading.origin(row)
        role = "player" if not row["player"] else "partner" if "partner" in origin.roles else "group"
        return f"{quoted(origin.name_of(role))} is empty.", f"Fill in the {role} on every row."

    return reading.reject(subset(rows, ~unused), nameless[~unused], explain)


def steady_groups(rows: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Some programs number the groups anew in each round, though the same people stay together."""
    players, groups = keys(rows, "practice", "session", "stage", "match", "player"), keys(rows, *GROUP_KEY)
    if kinds(players, groups).max() == 1:
        return rows
    rounds = codes(rows, "round")
    if kinds(combined(players, rounds), groups).max() > 1:
        return rows  # the ids are seats, not people
    fellowship = spread(combined(groups, rounds), players, "min")
    # An id that stays with the same people for a block of rounds may well mean a stage.
    renumbered = kinds(groups, fellowship).max() > 1 or kinds(groups, rounds).max() == 1
    order = np.lexsort((rounds, fellowship))
    first = order[np.searchsorted(fellowship[order], fellowship)]
    if renumbered and kinds(players, fellowship).max() == kinds(groups[first], fellowship).max() == 1:
        rows["group"] = column(rows, "group").take(first).categorical()
        reading.notes.assumptions.add(
            "Group ids change between rounds but the members do not, so each group keeps its first id."
        )
    return rows


def in_natural_order(rows: pd.DataFrame) -> pd.DataFrame:
    """Sorting by ids, not by where they first appear, makes the order of the rows irrelevant."""
    for role in "session", "stage", "treatment", "match", "group", "player":
        texts = column(rows, role).texts
        if texts != (ordered := sorted(texts, key=natural_order)):
            rows[role] = rows[role].cat.reorder_categories(ordered)
    return rows


def _folded_codes(rows: pd.DataFrame, role: str) -> Ints:
    ids = column(rows, role)
    return ids.renamed(map(folded, ids.texts)).codes


def _one_spelling(rows: pd.DataFrame, role: str, reading: Reading) -> Column:
    """`G1` and `g1` are one group if they share a player, and never both have a row for the same decision."""
    ids = column(rows, role)
    alike = ids.renamed(map(folded, ids.texts))
    same = np.ones(len(rows), bool)
    if role not in ("treatment", "stage"):
        others = [_folded_codes(rows, each) for each in ("session", "stage", "group", "player", "partner")]
        decision = combined(*others, codes(rows, "round"), codes(rows, "file"))
        link = combined(alike.codes, *(others[2::2] if role == "player" else others[3:4]))
        clash = spread(alike.codes, kinds(decision, ids.codes), "max") > 1
        same = ~clash & (spread(ids.codes, kinds(link, ids.codes), "max") > 1)
    counts = np.bincount(ids.codes[same], minlength=len(ids.texts))
    spellings = defaultdict(list)
    for k in sorted(np.flatnonzero(counts), key=lambda k: (-counts[k], ids.texts[k])):
        spellings[folded(ids.texts[k])].append(ids.texts[k])
    usual = {text: texts[0] for texts in spellings.values() for text in texts[1:]}
    if usual:
        changes = listed((f"{quoted(rare)} is {quoted(common)}" for rare, common in usual.items()), 3)
        reading.notes.assumptions.add(f"Letter case does not tell one {role} from another: {changes}.")
    return ids.renamed(usual.get(text, text) for text in ids.texts)


def _pairs(rows: pd.DataFrame, paired: Mask) -> Column:
    players, partners, groups = (column(rows, role) for role in ("player", "partner", "group"))
    known = set(players.texts)
    by_case = {folded(text): text for text in players.texts}
    partners = partners.renamed(
        text if text in known else by_case.get(folded(text), text) for text in partners.texts
    )
    _, firsts, each = np.unique(
        keys(rows, "player", "partner", "group"), return_index=True, return_inverse=True
    )

    def name(row: int) -> str:
        if not paired[row] or not partners.at(row):
            return groups.at(row)
        return "+".join(sorted([players.at(row), partners.at(row)], key=natural_order))

    return Column(each, []).renamed(map(name, firsts))
