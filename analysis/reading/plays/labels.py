"""Which of a file's two labels is choice 1."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.errors import InputError
from analysis.reading.cells import key, label, natural_order
from analysis.reading.plays.rows import Reading, Row, column
from analysis.wording import counted, listed, quoted

# Usual labels as `key` spells them: choice 1, then choice 2.
_DILEMMA = (
    "c coop cooperate cooperated cooperation kooperieren",
    "d def defect defected defection defektieren",
)
_USUAL = [
    ("1 route1 road1 choice1 option1 r1", "2 route2 road2 choice2 option2 r2"),
    _DILEMMA,
    ("a routea roada optiona", "b routeb roadb optionb"),
    ("freeway highway motorway main mainroad autobahn", "side sideroad nebenstrasse landstrasse"),
    ("go enter in", "stay stayout out"),
]
_COOPERATES = ("cooperate", "cooperated", "cooperates", "coop", "cooperation", "contribute", "contributed")


@dataclass(frozen=True)
class Labels:
    """The labels of choices 1 and 2, as written. One that never occurs is empty."""

    one: str
    two: str
    basis: str  # option, usual, dilemma (one cooperates), flag (1 and 0) or none

    @property
    def seen(self) -> list[str]:
        return [text for text in (self.one, self.two) if text]

    def swapped(self) -> "Labels":
        return Labels(self.two, self.one, self.basis)

    def are_plain(self) -> bool:
        return label(self.one) in ("1", "") and label(self.two) in ("2", "")

    def __str__(self) -> str:
        both = enumerate([self.one, self.two], start=1)
        return listed(f"{quoted(text)} is choice {choice}" for choice, text in both if text)


def read_choices(rows: pd.DataFrame, reading: Reading) -> tuple[pd.DataFrame, Labels]:
    """Adds `choice`. Where the labels' basis is flag or none, the payoffs may yet swap them."""
    texts, own = column(rows, "label"), reading.whose(rows, lambda origin: origin.is_own)
    counts = np.bincount(texts.codes[~own], minlength=len(texts.texts))
    seen: Counter[str] = Counter()
    written: dict[str, str] = {}
    for count, text in sorted(zip(counts, texts.texts, strict=True), key=lambda pair: (-pair[0], pair[1])):
        if count and text:
            seen[label(text)] += int(count)
            written.setdefault(label(text), text)
    wanted = reading.options.choice_one
    if own.all() and wanted is not None and label(wanted) != "1":
        raise InputError("turnlab's own files say which choice is 1. Leave out --choice-one.")
    first = reading.origin(rows.iloc[int(own.argmin())])
    name = first.name_of("choice") if "choice" in first.roles else ""
    one, two, basis = (
        ("1", "2", "usual") if own.all() else _order(seen, wanted, key(name).removeprefix("player"))
    )
    if wanted is not None and len(seen) > 1 and one not in seen:
        raise InputError(
            f"{first.table.name}: --choice-one is {quoted(wanted)}, but {quoted(name)} holds "
            f"{listed(map(quoted, written.values()), 6)}. Give one of these."
        )

    if wanted is not None and len(seen) == 1 and one not in seen:
        reading.notes.warnings.add(
            f"--choice-one is {quoted(wanted)}, which never occurs: every choice is 2."
        )

    def coded(one: str, two: str) -> np.ndarray:
        meanings = {one: 1, two: 2, "": 0}
        return np.array([meanings.get(label(text), -1) for text in texts.texts], np.int8)[texts.codes]

    rows["choice"] = np.where(own, coded("1", "2"), coded(one, two))
    labels = Labels(written.get(one, ""), written.get(two, ""), basis)

    def explain(row: Row) -> tuple[str, str]:
        origin = reading.origin(row)
        known = ("1", "2") if origin.is_own else labels.seen
        count = counted(int((rows["label"] == row["label"]).sum()), "row")
        timeouts = " oTree writes 0 when a page times out: empty those cells to mark a drop-out."
        return (
            f"{quoted(row['label'])} is a third choice value ({count}), beside {listed(map(quoted, known))}.",
            "A game has two choices: correct it, or name the right column with --columns choice=NAME."
            + timeouts * (origin.is_otree and label(row["label"]) == "0"),
        )

    return reading.reject(rows, (rows["choice"] < 0).to_numpy(), explain), labels


def _order(seen: Counter[str], wanted: str | None, name: str) -> tuple[str, str, str]:
    common = [text for text, _ in seen.most_common()]
    if wanted is not None:
        return label(wanted), next((text for text in common if text != label(wanted)), ""), "option"
    # Of three values, those that make a usual pair are the real ones, however rare.
    for pair in _USUAL:
        one, two = (next((text for text in common if _is_among(text, names)), "") for names in pair)
        if (one and two and set(common[:2]) != {"0", "1"}) or (
            (one or two) and len(common) == 1 and name not in _COOPERATES
        ):
            return one, two, "dilemma" if pair is _DILEMMA else "usual"
    if set(common[:2]) <= {"0", "1"}:
        if name.startswith("defect"):
            return "0", "1", "dilemma"
        return "1", "0", "dilemma" if name in _COOPERATES else "flag"
    one, two, *_ = [*sorted(common[:2], key=natural_order), ""]
    return one, two, "none"


def _is_among(text: str, names: str) -> bool:
    # `key` drops the sign of -1 and the point of .1.
    return (key(text) if text[0].isalpha() else text) in names.split()
