import numpy as np
import pytest

from analysis import Play, Schedule


@pytest.fixture(scope="session")
def pairs():
    """Makes pairs that stay on choice 1 until their onset and then take turns; an onset of 0 never comes."""

    def make(onsets, rounds=60, game="route_choice_2", **fields):
        choices = np.ones((len(onsets), rounds, 2), np.int8)
        for group, onset in zip(choices, onsets, strict=True):
            if onset:
                group[onset - 1 :: 2, 1] = group[onset::2, 0] = 2
        return Play(schedule=Schedule.parse(game), choices=choices, **fields)

    return make
