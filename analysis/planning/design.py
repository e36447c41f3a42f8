"""One arm of a planned study, and what its simulated groups do and earn."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from math import inf
from numbers import Real
from typing import Any

import numpy as np

from analysis.data.play import Play
from analysis.games.schedule import GameLike, Schedule
from analysis.measures.cooperation import Criterion
from analysis.measures.summary import summarise
from analysis.models.base import Floats, Model, ModelLike
from analysis.support.errors import InputError

MEASURES = (
    "cooperation",
    "onset",
    "efficiency",
    "fairness",
    "mean_payoff",
    "late_payoff",
    "change_rate",
    "S",
    "Z",
)
_DECISIONS_AT_ONCE = 4_000_000
_MOST_NAMED = 4  # parameters in a label


class Design:
    """A game, a model of its players with that model's parameters, and the pay.

    Parameters that are not given have the paper's values, or in `convention` those typical of people.
    A participant earns
    `rate` for each point, never less than nothing, plus `show_up_fee`.
    """

    def __init__(
        self,
        game: GameLike,
        *,
        model: ModelLike = "helbing",
        label: str = "",
        rate: float = 0.0001,
        show_up_fee: float = 5.0,
        **values: Any,
    ) -> None:
        self.schedule, self.model, self.values = Schedule.parse(game), Model.named(model), values
        for name, amount in ("rate", rate), ("show_up_fee", show_up_fee):
            if not isinstance(amount, Real) or not 0 <= float(amount) < inf:
                raise InputError(f"{name} must be an amount of money, 0 or more, not {amount!r:.40}.")
        self.rate, self.show_up_fee = float(rate), float(show_up_fee)
        if shared := [name for name in ("groups", "rounds", "seed") if name in values]:
            raise InputError(
                f"Both designs have the same {shared[0]}. Give it to power itself, not to a design."
            )
        self.simulate(groups=1, rounds=1, seed=0)  # refuses wrong parameters now, not midway
        if by_group := [name for name, value in values.items() if np.ndim(value) > 1]:
            raise InputError(f"In a design, {by_group[0]} is one number, or one for each player of a group.")
        games = self.schedule.games
        parts = [(games[0].name or str(games[0])) if len(games) == 1 else "changing payoffs"]
        parts += [self.model.name] * (self.model.name != "helbing")
        parts += [
            f"{name}={value:.3g}" if isinstance(value, Real) else f"{name}={value}"
            for name, value in list(values.items())[:_MOST_NAMED]
        ]
        parts += [f"{len(values) - _MOST_NAMED} more"] * (len(values) > _MOST_NAMED)
        self.label = str(label) or ", ".join(parts)

    def __repr__(self) -> str:
        return f"<Design: {self.label}>"

    def simulate(self, *, groups: int, rounds: int, seed: int) -> Play:
        return self.model.simulate(self.schedule, groups=groups, rounds=rounds, seed=seed, **self.values)


@dataclass(frozen=True, eq=False)
class Pool:
    """Many groups of one design and length, from which simulated studies are drawn."""

    values: Floats  # the measure, by group; NaN where a group has none
    pay: Floats  # [group, player]


def pools(
    design: Design,
    measure: str,
    lengths: Sequence[int],
    size: int,
    criterion: Criterion,
    random: np.random.Generator,
    advance: Callable[[int], None],
) -> list[Pool]:
    """One for each length. A shorter game is the beginning of the longest, as agents do not know the end."""
    at_once = max(1, _DECISIONS_AT_ONCE // (max(lengths) * design.schedule.players))
    parts: list[list[Pool]] = [[] for _ in lengths]
    for first in range(0, size, at_once):
        play = design.simulate(
            groups=min(at_once, size - first), rounds=max(lengths), seed=int(random.integers(2**63))
        )
        for own, rounds in zip(parts, lengths, strict=True):
            summary = summarise(replace(play, choices=play.choices[:, :rounds]), criterion, among_many=True)
            by_group = {
                "cooperation": summary.cooperates,
                "onset": np.where(summary.cooperates, summary.onset, inf),
                "efficiency": summary.efficiency,
                "fairness": summary.fairness,
            }
            values = by_group[measure] if measure in by_group else summary.group_mean(measure)
            pay = np.maximum(summary.mean_payoff * rounds * design.rate, 0) + design.show_up_fee
            own.append(Pool(np.asarray(values, np.float64), pay))
        advance(play.groups)
    return [
        Pool(np.concatenate([p.values for p in own]), np.concatenate([p.pay for p in own])) for own in parts
    ]
