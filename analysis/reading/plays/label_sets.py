"""Files with more than two labels, since stages, treatments, roles or groups each have their own."""

import numpy as np
import pandas as pd

from analysis.reading.cells import label
from analysis.reading.plays.rows import GROUP_KEY, Reading, column, keys
from analysis.reading.table import Ints, Mask, combined, kinds
from analysis.support.errors import InputError
from analysis.support.phrases import listed, quoted

_STAGE = ("practice", "stage")
# What may have labels of its own, likeliest first. Only stages and treatments may share a label, since
# small parts of a game with three actions often show just two.
_PARTS = [_STAGE, (*_STAGE, "treatment"), ("session",), ("match",), ("file",), (*_STAGE, "role"), GROUP_KEY]


def wanted_labels(rows: pd.DataFrame, own: Mask, reading: Reading) -> tuple[list[str], dict[str, str]]:
    """What `--choice-one` makes choice 1: for everybody (`in|left`), and by role (`row=up|column=left`)."""
    text = reading.options.choice_one
    if text is None:
        return [], {}
    if own.all():
        if label(text) != "1":
            raise InputError("turnlab's own files say which choice is 1. Leave out --choice-one.")
        return [], {}
    origin = reading.origin(rows.iloc[int(own.argmin())])
    name = origin.name_of("choice")
    seen = {label(each): each for each in column(rows, "label").take(~own).texts if each}
    numbers = {number: label(each) for each, number in origin.table.values.get(name, {}).items()}
    roles = set(map(label, column(rows, "role").texts)) - {""}
    wanted, by_role = [], {}
    for part in [text] if label(text) in seen else text.split("|"):
        role, equals, value = map(str.strip, part.partition("="))
        is_for_role = bool(equals) and label(role) in roles
        value = label(value if is_for_role else part.strip())
        value = value if value in seen else numbers.get(value, value)
        if value not in seen and len(seen) > 1:
            raise InputError(
                f"{origin.table.name}: --choice-one is {quoted(part)}, but {quoted(name)} holds "
                f"{listed(map(quoted, seen.values()), 6)}. Give one of these."
            )
        if value not in seen:
            reading.notes.warnings.add(
                f"--choice-one is {quoted(part)}, which never occurs: every choice is 2."
            )
        if is_for_role:
            by_role[label(role)] = value
        else:
            wanted.append(value)
    return wanted, by_role


def split_by_labels(rows: pd.DataFrame, own: Mask, by_role: bool) -> Ints:
    """A number for each part that has one pair of labels. turnlab's own rows are a part of their own."""
    texts = column(rows, "label")
    labels = texts.renamed(map(label, texts.texts))
    chosen = labels.where(bool) & ~own
    best = np.zeros(len(rows), np.int64)
    if by_role:
        best = keys(rows, "role")
    elif len(labels.take(chosen).texts) > 2:
        groups, fewest = keys(rows, *GROUP_KEY), _pairs(best, labels.codes, chosen, may_overlap=True)[1]
        for names in _PARTS:
            parts = keys(rows, *names)
            if "role" in names or kinds(groups, parts).max() == 1:
                pairs, strays = _pairs(parts, labels.codes, chosen, may_overlap=names in _PARTS[:2])
                if strays < fewest / 2:
                    best, fewest = pairs, strays
    return combined(np.where(own, 0, best + 1))


def _pairs(parts: Ints, labels: Ints, chosen: Mask, may_overlap: bool) -> tuple[Ints, float]:
    """The parts, joined where their two commonest labels are the same, and how many choices have another."""
    counts = pd.DataFrame({"part": parts[chosen], "label": labels[chosen]}).value_counts()
    commonest = counts.groupby("part").head(2)
    own: dict[int, frozenset[int]] = {}
    for part, code in commonest.index:
        own[part] = own.get(part, frozenset()) | {code}
    distinct: list[frozenset[int]] = []
    numbers = np.zeros(int(parts.max()) + 1, np.int64)
    for part, pair in sorted(own.items(), key=lambda item: (-len(item[1]), item[0])):
        if not any(pair <= other for other in distinct):
            distinct.append(pair)
        numbers[part] = next(k for k, other in enumerate(distinct) if pair <= other)
    overlap = len(frozenset().union(*distinct)) < sum(map(len, distinct))
    if (overlap and not may_overlap) or any(len(pair) < 2 for pair in distinct):
        return numbers[parts], np.inf
    return numbers[parts], int(counts.sum() - commonest.sum())
