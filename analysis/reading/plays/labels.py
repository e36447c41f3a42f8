"""Which labels a game's two choices have, and which of them is choice 1."""

from collections import Counter
from dataclasses import dataclass

import numpy as np
import pandas as pd

from analysis.reading.cells import key, label, natural_order
from analysis.reading.plays.label_sets import split_by_labels, wanted_labels
from analysis.reading.plays.rows import GROUP_KEY, Reading, Row, codes, column, keys, spread
from analysis.reading.table import Column, Ints, combined, kinds
from analysis.support.errors import InputError
from analysis.support.phrases import counted, listed, quoted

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
    ("stag", "hare rabbit"),
]
_COOPERATES = ("cooperate", "cooperated", "cooperates", "coop", "cooperation", "contribute", "contributed")
_COMMON = 0.05  # a third value with this share of the choices is an action, not a slip


@dataclass(frozen=True)
class Labels:
    """The labels of choices 1 and 2, as written. One that never occurs is empty."""

    one: str
    two: str
    # Known from an option, as usual, since one cooperates (dilemma), or since it is a role's favourite; or
    # still open: flag (1 and 0), swapped (for one role), roles (each has its own), none or unknown.
    basis: str
    roles: tuple[tuple[str, str, str], ...] = ()  # where they differ by role: who, and their two labels

    @classmethod
    def by_role(cls, rows: pd.DataFrame, choices: Ints, roles: Column, basis: str) -> "Labels":
        texts, found = column(rows, "label"), []
        for code, who in enumerate(roles.texts):
            masks = ((roles.codes == code) & (choices == choice) for choice in (1, 2))
            one, two = (texts.at(mask.argmax()) if mask.any() else "" for mask in masks)
            found.append((who, one, two))
        return cls("", "", basis, tuple(sorted(found)))

    @property
    def seen(self) -> list[str]:
        return [text for text in (self.one, self.two) if text]

    def swapped(self) -> "Labels":
        return Labels(self.two, self.one, self.basis, tuple((who, b, a) for who, a, b in self.roles))

    def are_plain(self) -> bool:
        return not self.roles and label(self.one) in ("1", "") and label(self.two) in ("2", "")

    def are_crossed(self) -> bool:
        """Whether one role's choice 1 has the label of another's choice 2."""
        ones, twos = ({label(role[k]) for role in self.roles} for k in (1, 2))
        return bool(ones & twos - {""})

    def __str__(self) -> str:
        if self.roles:
            return "Choice 1 is " + listed(
                f"{quoted(one) if one else f'not {quoted(two)}'} for {who}" for who, one, two in self.roles
            )
        both = enumerate([self.one, self.two], start=1)
        return listed(f"{quoted(text)} is choice {choice}" for choice, text in both if text)


def read_choices(rows: pd.DataFrame, reading: Reading) -> tuple[pd.DataFrame, list[Labels]]:
    """Adds `choice`, and `labelling`: a position in the list. The payoffs may yet swap open labels."""
    own = reading.whose(rows, lambda origin: origin.is_own)
    wanted, by_role = wanted_labels(rows, own, reading)
    texts, parts = column(rows, "label"), split_by_labels(rows, own, bool(by_role))
    choices, labellings = np.zeros(len(rows), np.int8), []
    for number in range(int(parts.max()) + 1):
        within = parts == number
        first = rows.iloc[int(within.argmax())]
        part, role = texts.take(within), label(first["role"])
        labels, meanings = _read_part(part, first, [by_role[role]] if role in by_role else wanted, reading)
        choices[within] = np.array([meanings.get(label(text), -1) for text in part.texts])[part.codes]
        labellings.append(labels)
    rows["choice"], rows["labelling"] = choices, parts.astype(np.int16)
    rows = _without_third_values(rows, labellings, reading)
    return rows, _joined_roles(rows, labellings)


def _read_part(
    texts: Column, first: Row, wanted: list[str], reading: Reading
) -> tuple[Labels, dict[str, int]]:
    seen: Counter[str] = Counter()
    written: dict[str, str] = {}
    counts = zip(np.bincount(texts.codes), texts.texts, strict=True)
    for count, text in sorted(counts, key=lambda pair: (-pair[0], pair[1])):
        if text:
            seen[label(text)] += int(count)
            written.setdefault(label(text), text)
    origin = reading.origin(first)
    name = origin.name_of("choice") if "choice" in origin.roles else ""
    asked = next((text for text in wanted if text in seen), None)
    if asked is None and len(wanted) == 1 == len(seen):
        asked = wanted[0]
    one, two, basis = (
        ("1", "2", "usual") if origin.is_own else _order(seen, asked, key(name).removeprefix("player"))
    )
    return Labels(written.get(one, ""), written.get(two, ""), basis), {one: 1, two: 2, "": 0}


def _joined_roles(rows: pd.DataFrame, labellings: list[Labels]) -> list[Labels]:
    """Where the roles of a group have labels of their own, the group gets one labelling for all of them."""
    groups, labelling = keys(rows, *GROUP_KEY), codes(rows, "labelling").copy()
    mixed = kinds(groups, labelling) > 1 if len(labellings) > 1 else np.zeros(len(rows), bool)
    if mixed.any() and (rows["role"] != "").to_numpy()[mixed].all():
        games = combined(spread(groups, labelling, "min"), spread(groups, labelling, "max"))
        for game in np.unique(games[mixed]):
            within = games == game
            roles = column(rows, "role").take(within)
            roles = roles.renamed(f"role {quoted(text)}" for text in roles.texts)
            bases = {labellings[k].basis for k in np.unique(labelling[within])}
            # One's own payoffs fit the other's labels either way round.
            unpaid = rows["payoff"].isna().to_numpy()[within & rows["other_seat"].to_numpy()].any()
            settled = len(bases) == 1 and bases <= {"option", "usual", "dilemma"}
            basis = bases.pop() if settled else "unknown" if unpaid else "roles"
            labellings.append(Labels.by_role(rows[within], codes(rows, "choice")[within], roles, basis))
            labelling[within] = len(labellings) - 1
        rows["labelling"] = labelling
    return labellings


def _without_third_values(rows: pd.DataFrame, labellings: list[Labels], reading: Reading) -> pd.DataFrame:
    odd = (rows["choice"] < 0).to_numpy()
    if not odd.any():
        return rows
    row = rows.iloc[int(odd.argmax())]
    origin = reading.origin(row)
    timeouts = origin.is_otree and label(row["label"]) == "0"
    part = rows[np.all([rows[name] == row[name] for name in ("labelling", "stage", "treatment")], axis=0)]
    if (part["choice"] < 0).sum() >= max(2, _COMMON * len(part)) and not (
        timeouts or reading.options.skip_broken
    ):
        actions = {
            label(text): text for text in sorted(filter(None, part["label"].unique()), key=natural_order)
        }
        raise InputError(
            f"{reading.place(row)}: the game has {'three' if len(actions) == 3 else len(actions)} actions, "
            f"{listed(map(quoted, actions.values()), 6)}, and only games with two can be analysed. If "
            f"{quoted(origin.name_of('choice'))} is the wrong column, give --columns choice=NAME. If a value "
            "marks a missed choice, --skip-broken leaves out the groups that have it."
            + reading.rest_advice(row)
        )
    known = ("1", "2") if origin.is_own else labellings[row["labelling"]].seen
    count = counted(int((rows["label"] == row["label"]).sum()), "row")
    problem = (
        f"{quoted(row['label'])} is a third choice value ({count}), beside {listed(map(quoted, known))}."
    )
    remedy = "A game has two choices: correct it, or name the right column with --columns choice=NAME."
    remedy += " oTree writes 0 when a page times out: empty those cells to mark a drop-out." * timeouts
    return reading.reject(rows, odd, lambda _: (problem, remedy))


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
