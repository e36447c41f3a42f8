"""A small simulated session to try things on."""

from dataclasses import replace

import numpy as np

from analysis.data.play import Dataset
from analysis.simulation.simulate import simulate

_PAIRS, _ROUNDS = 12, 300
_TREATMENTS = {"simulated cautious": (0.08, 0.9), "simulated restless": (0.3, 1.0)}  # ν1 and q
_NU0 = 0.001


def example() -> Dataset:
    """Simulated agents, not people: two treatments of 12 pairs, with 300 rounds of `route_choice_2`.

    It is always the same. The agents follow the paper's model with ν0 = 0.001 and memory 2. The cautious
    ones have ν1 = 0.08 and q = 0.9, the restless ones ν1 = 0.3 and q = 1.
    """
    plays = []
    for k, (treatment, (nu1, q)) in enumerate(_TREATMENTS.items()):
        play = simulate(
            "route_choice_2", groups=_PAIRS, rounds=_ROUNDS, seed=k, nu0=_NU0, nu1=nu1, q=q, engine="numpy"
        )
        groups = np.array([f"pair-{k * _PAIRS + number}" for number in range(1, _PAIRS + 1)], object)
        players = groups[:, None] + np.array(["a", "b"], object)
        plays.append(replace(play, treatment=treatment, group_ids=groups, player_ids=players))
    return Dataset(plays=tuple(plays), sources=("the simulated example",))
