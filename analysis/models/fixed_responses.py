"""The paper's situations without its learning."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from analysis.models.base import Ranges, Round
from analysis.models.lookup import Lookup


class FixedResponses(Lookup):
    """A chance of choice 1 for each situation: `after_2_with_1_of_4` follows choice 2 when N1 was 1 of 4."""

    name = "fixed_responses"

    @classmethod
    def ranges(cls, sizes: Iterable[int]) -> Ranges:
        return {
            f"after_{own}_with_{size - others_on_two - (own == 2)}_of_{size}": (0, 1)
            for size in sorted(set(sizes))
            for own in (1, 2)
            for others_on_two in range(size)
        }

    def rule(self, last: Round) -> tuple[NDArray[np.intp], int]:
        return last.situation, 1
