"""A random stream for each realization: Doty-Humphrey's SFC64, which NumPy also has.

The state is a tuple that each function takes and returns, so that it stays in registers.
"""

import math
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types, uint64
from numba.extending import intrinsic
from numpy.typing import NDArray

from scirs.numerics.jit import inline

Stream = tuple[Any, Any, Any, Any]


def seed_key(seed: int) -> NDArray[np.uint64]:
    """The 192 bits that all realizations of a seed share."""
    return np.random.SeedSequence(seed).generate_state(3, np.uint64).astype(np.uint64)


@inline
def _scramble(word: Any) -> Any:
    """The output function of SplitMix64, which maps distinct words to distinct words."""
    word = (word ^ (word >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    word = (word ^ (word >> uint64(27))) * uint64(0x94D049BB133111EB)
    return word ^ (word >> uint64(31))


@inline
def open_stream(key: NDArray[np.uint64], realization: int) -> Stream:
    """The state holds a counter, so streams that start apart cannot overlap within 2⁶⁴ draws."""
    a = _scramble(key[0] + uint64(realization))
    b = _scramble(key[1] + a)
    stream = (a, b, _scramble(key[2] + b), uint64(1))
    for _ in range(12):
        stream = draw(stream)[1]
    return stream


@inline
def draw(stream: Stream) -> tuple[Any, Stream]:
    """64 random bits."""
    a, b, c, counter = stream
    word = a + b + counter
    rotated = (c << uint64(24)) | (c >> uint64(40))
    return word, (b ^ (b >> uint64(11)), c + (c << uint64(3)), rotated + word, counter + uint64(1))


@inline
def draw_uniform(stream: Stream) -> tuple[float, Stream]:
    """A number in [0, 1)."""
    word, stream = draw(stream)
    return np.int64(word >> uint64(11)) * 2.0**-53, stream


@inline
def happens(chance: float, stream: Stream) -> tuple[bool, Stream]:
    """What cannot happen draws no number, so an option that does nothing changes no run."""
    if chance == 0:
        return False, stream
    level, stream = draw_uniform(stream)
    return level < chance, stream


@inline
def draw_exponential(stream: Stream) -> tuple[float, Stream]:
    """A waiting time of mean 1."""
    level, stream = draw_uniform(stream)
    return -math.log(1 - level), stream


@intrinsic
def take_digit(_: Any, word: Any, base: Any) -> Any:
    """The first digit of the fraction word/2⁶⁴ in `base`, and the fraction that remains."""
    pair = types.Tuple((types.int64, types.uint64))

    def build(context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        wide = ir.IntType(128)
        product = builder.mul(*(builder.zext(arg, wide) for arg in args))
        halves = builder.lshr(product, wide(64)), product
        return context.make_tuple(builder, pair, [builder.trunc(h, ir.IntType(64)) for h in halves])

    return pair(types.uint64, types.uint64), build


@inline
def draw_digits(stream: Stream, outcomes: int) -> tuple[Any, Stream]:
    """A word whose first digits, with `outcomes` joint values, are exactly uniform.

    This is Lemire's rejection of the 2⁶⁴ mod `outcomes` words that would favour some values.
    """
    size = uint64(outcomes)
    while True:
        word, stream = draw(stream)
        rest = word * size
        if rest >= size or rest >= (uint64(0) - size) % size:
            return word, stream
