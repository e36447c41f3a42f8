"""Arrays that are indexed [group, round, player], as the columns of a long table."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeAlias

import numpy as np
from numpy.typing import ArrayLike

# pandas is imported on use, so that simulating does not pay for it.
if TYPE_CHECKING:
    import pandas as pd

Column: TypeAlias = "np.ndarray | pd.Categorical"


@dataclass(frozen=True)
class Cells:
    """Spreads values over every cell of an array of this shape."""

    shape: tuple[int, ...]

    def of(self, values: ArrayLike) -> np.ndarray:
        return np.broadcast_to(values, self.shape).ravel()

    def text(self, labels: ArrayLike, positions: np.ndarray | int = 0) -> pd.Categorical:
        """Categorical, which keeps millions of rows small."""
        import pandas as pd

        codes, distinct = pd.factorize(np.asarray(labels).ravel().astype(str).astype(object))
        return pd.Categorical.from_codes(self.of(codes.astype(np.int32)[positions]), pd.Index(distinct))


def long_table(parts: Sequence[dict[str, Column]], without: Collection[str]) -> pd.DataFrame:
    """The parts, which have the same columns, one below the other."""
    import pandas as pd

    def joined(columns: list[Column]) -> Column:
        texts = [column for column in columns if isinstance(column, pd.Categorical)]
        return pd.api.types.union_categoricals(texts) if texts else np.concatenate(columns)

    names = [name for name in parts[0] if name not in without]
    return pd.DataFrame({name: joined([part[name] for part in parts]) for name in names}, copy=False)
