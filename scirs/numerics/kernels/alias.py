"""Draw from any finite law in constant time, by Walker's alias method in Vose's form.

A table has a column of three numbers for each outcome: a threshold, the outcome itself and its
alias. A draw picks a column uniformly, and then one of the two by the threshold.
"""

from typing import Any

import numpy as np
from numba import uint64

from scirs.numerics.jit import inline, kernel
from scirs.numerics.kernels.pointers import Array
from scirs.numerics.kernels.stream import take_digit


def alias_tables(starts: Array, weights: Array, outcomes: Array) -> Array:
    """The tables of several laws, end to end. Law i has the entries from starts[i] on.

    `weights` need not sum to 1, and are overwritten.
    """
    table = np.empty((len(weights), 3), np.uint32)
    table[:, 0], table[:, 1], table[:, 2] = 0, outcomes, outcomes
    queue = np.empty(np.diff(starts).max(), np.uint32)
    _pair_columns(starts.astype(np.int64), weights, table, queue)
    return table


@kernel(_nrt=False)
def _pair_columns(starts: Array, weights: Array, table: Array, queue: Array) -> None:
    """Top up each light column from a heavy one. The light wait at the front of the queue."""
    for law in range(len(starts) - 1):
        first, size = starts[law], starts[law + 1] - starts[law]
        whole = 0.0
        for column in range(first, first + size):
            whole += weights[column]
        light, heavy = 0, size
        for column in range(first, first + size):
            weights[column] *= size / whole
            if weights[column] < 1:
                queue[light] = column
                light += 1
            else:
                heavy -= 1
                queue[heavy] = column
        for place in range(size):
            if place == heavy or heavy == size:  # the rest are full, but for rounding
                break
            column, donor = queue[place], queue[heavy]
            table[column, 0] = weights[column] * 2.0**32
            table[column, 2] = table[donor, 1]
            weights[donor] = (weights[donor] + weights[column]) - 1
            if weights[donor] < 1:
                heavy += 1


@inline
def pick(table: Array, first: int, size: int, word: Any) -> int:
    """The outcome for 64 random bits, of the law with `size` columns from `first` on."""
    column, rest = take_digit(word, size)
    at = 3 * (first + column)
    return table[at + 1 + (rest >> uint64(32) >= table[at])]
