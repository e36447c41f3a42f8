"""Rounds as bits: round position t is bit t % 64 of word t // 64. Arrays end with a spare word of zeros."""

# mypy: allow-untyped-defs, allow-untyped-calls, allow-untyped-decorators
from typing import Any

import numpy as np
from numba import extending, types

# Numba's own annotations count the typing context among an intrinsic's arguments, which callers never pass.
intrinsic: Any = extending.intrinsic
# These allocate nothing, and counting references to their arrays would cost more than their work.
helper: Any = extending.register_jitable(_nrt=False, error_model="numpy", no_cfunc_wrapper=True)


@intrinsic
def ones(typing, word):
    return types.int64(types.int64), lambda context, builder, signature, values: builder.ctpop(values[0])


@intrinsic
def lowest(typing, word):
    """The position of the lowest bit that is set, or 64."""

    def generate(context, builder, signature, values):
        return builder.cttz(values[0], context.get_constant(types.boolean, False))

    return types.int64(types.int64), generate


@helper
def before(position, word):
    """In this word, the bits of the positions before `position`."""
    within = position - 64 * word
    return (~(-1 << (within & 63)) | -np.int64(within >= 64)) & -np.int64(within > 0)


@helper
def bit(rows, row, position):
    return (rows[row, position >> 6] >> (position & 63)) & 1


@helper
def ahead(rows, row, word, by):
    """The word whose bit for each round is that of the round so many later."""
    return ((rows[row, word] >> by) & ~(-1 << (64 - by))) | (rows[row, word + 1] << (64 - by))


@helper
def count(rows, row, first, end):
    """The bits that are set from position `first` up to, but without, `end`."""
    total = 0
    for word in range(first >> 6, (end + 63) >> 6):
        total += ones(rows[row, word] & before(end, word) & ~before(first, word))
    return total
