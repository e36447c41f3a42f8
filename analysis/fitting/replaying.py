"""`analysis.replay`: what the paper's model makes of each recorded decision."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from analysis.data.play import Data, Dataset
from analysis.fitting.record import Record
from analysis.learning.rule import Parameters, Start
from analysis.models.helbing import Helbing
from analysis.output.display import Readable
from analysis.reading import as_dataset
from analysis.support.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Replay(Readable):
    """`decisions` has a row for each player and round, with the model's state just before that choice.

    `aspiration` is the mean payoff of the last `memory` rounds, and `shortfall` is (best − aspiration) /
    (best − worst). `standing` is the response to the situation just met, and `dissatisfied` says whether
    the mean payoff since last meeting it is below the aspiration. `flip_probability` is the chance of not
    playing the standing response, `probability` is that of what was chosen, and `scored` says whether the
    choice counts in the likelihood.
    """

    decisions: pd.DataFrame

    @property
    def impossible(self) -> pd.DataFrame:
        """The scored choices to which the model gives no chance at all."""
        return self.decisions[self.decisions["scored"] & (self.decisions["probability"] <= 0)]

    @property
    def log_likelihood(self) -> float:
        """Minus infinity if any choice is impossible."""
        return -np.inf if len(self.impossible) else self.log_likelihood_of_possible

    @property
    def log_likelihood_of_possible(self) -> float:
        chances = self.decisions["probability"].to_numpy()[self.decisions["scored"].to_numpy()]
        return float(np.log(chances[chances > 0]).sum())

    def _outline(self) -> list[str | pd.DataFrame]:
        scored, impossible = int(self.decisions["scored"].sum()), len(self.impossible)
        total = f"{self.log_likelihood_of_possible:,.4f}"
        if impossible:
            total = f"-inf. Impossible choices: {impossible:,}; the others have {total}"
        return [f"Replay of {len(self.decisions):,} decisions, {scored:,} scored. Log-likelihood {total}."]


def replay(
    data: Data,
    *,
    nu0: ArrayLike = 0.0,
    nu1: ArrayLike = 0.25,
    q: ArrayLike = 1.0,
    memory: ArrayLike = 2,
    start: Start | None = None,
    include_automatic: bool = False,
) -> Replay:
    """What the paper's model, at these parameters, makes of each recorded decision.

    Choices by timeouts and agents move the state like any other, but are scored only with
    `include_automatic`. Parameters may be arrays by agent, as in `simulate`, if the data are one `Play`.
    """
    record = Record(as_dataset(data).plays, include_automatic=include_automatic)
    values = vars(Parameters(nu0, nu1, q, memory))
    if len(record.plays) > 1 and any(np.ndim(value) for value in values.values()):
        raise InputError("Parameters by agent need a single Play. Replay each of the data's plays by itself.")
    return replay_record(Helbing.starting(start), record, [values] * len(record.blocks))


def replay_record(model: type[Helbing], record: Record, values: Sequence[Mapping[str, ArrayLike]]) -> Replay:
    """With `values` for each block."""
    by_play: dict[int, dict[str, NDArray[np.float64]]] = {}
    for block, own in zip(record.blocks, values, strict=True):
        seen = model.hindsight(block).outlook(Parameters(**own))
        stayed = block.choices[1:] == seen.standing
        chance = np.where(stayed, 1 - seen.flip_probability, seen.flip_probability)
        columns = vars(seen) | {"probability": chance, "scored": block.scored}
        for position, groups in block.plays.items():
            steps = record.plays[position].rounds - 1
            by_play[position] = {name: _rows(column[:steps, groups]) for name, column in columns.items()}
    state = pd.DataFrame(
        {name: np.concatenate([by_play[k][name] for k in sorted(by_play)]) for name in by_play[0]}
    )
    state = state.astype({"standing": "Int8", "dissatisfied": "boolean"}).assign(scored=state["scored"] == 1)
    return Replay(pd.concat([Dataset(plays=record.plays).decisions, state], axis=1))


def _rows(column: NDArray[Any]) -> NDArray[np.float64]:
    """In the order of the long table, with nothing for round 1."""
    return np.concatenate([np.full((1, *column.shape[1:]), np.nan), column]).swapaxes(0, 1).ravel()
