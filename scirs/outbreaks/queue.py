"""The events to come, each one integer: the bits of its time, with a tag in the last few.

The nearest lie in a short sorted array, into which a key is merged by vectors, without a branch.
A small outbreak needs no more. Keys from a limit on lie unsorted in the buckets of a radix heap,
by the first digit in which they differ from a time that has passed. As the clock reaches a bucket,
it is split by the next digit, until it fits the array. So an event is moved about three times, in
the order of memory, whatever the scale of time.
"""

from typing import Any, NamedTuple

import numpy as np
from numba import int64

from scirs.numerics.jit import apart, inline
from scirs.numerics.kernels.lanes import (
    BLOCK,
    highest_bit,
    like,
    load,
    lowest_bit,
    shift_in,
    store,
    where,
)
from scirs.numerics.kernels.pointers import Array, aligned

_DIGIT_BITS = 6
_DIGITS, _LEVELS = 2**_DIGIT_BITS, 11
_BUCKETS = _DIGITS * _LEVELS
#: The keys in the sorted array, and in a chunk of a bucket.
_NEAR, _CHUNK = 4 * BLOCK, 128
_NEVER = int(np.array(np.inf).view(np.int64))
#: The places in `Queue.state`. The digits in use at each level follow.
_COUNT, _LIMIT, _PASSED, _FREE, _FRESH, _USED = range(6)


class Queue(NamedTuple):
    tag_bits: int
    state: Array
    #: Falling keys. The first has the time of the limit and a tag of ones, and calls for `refill`.
    near: Array
    #: For each bucket, how many keys it has, and where in `pool` the next goes.
    sizes: Array
    tops: Array
    pool: Array
    #: For each chunk, the one before it in its bucket, or among the free.
    below: Array


def new_queue(events: int, tags: int) -> Queue:
    """For so many `events` at a time. The pool takes memory only as it is used."""
    chunks = events // _CHUNK + _BUCKETS + 4
    state, near, sizes, tops = (
        aligned(size, np.int64) for size in (_USED + _LEVELS, _NEAR, _BUCKETS, _BUCKETS)
    )
    pool, below = np.empty(chunks * _CHUNK, np.int64), np.empty(chunks, np.int64)
    return Queue(max((tags - 1).bit_length(), 1), state, near, sizes, tops, pool, below)


@inline
def _restart(queue: Queue, limit: int) -> None:
    for start in range(0, _NEAR, BLOCK):
        store(queue.near, start, like(queue.near, 0))
    queue.near[0] = limit | ~(-1 << queue.tag_bits)
    queue.state[_COUNT], queue.state[_LIMIT] = 1, limit


@inline
def empty(queue: Queue) -> None:
    """The buckets are laid out when they are first needed."""
    _restart(queue, int64(_NEVER))
    queue.state[_FRESH] = 0


@inline
def peek(queue: Queue, ahead: int) -> tuple[float, int]:
    """The time and the tag of the event after so many. None may lie behind a call for `refill`."""
    key, mask = queue.near[queue.state[_COUNT] - 1 - ahead], -1 << queue.tag_bits
    return np.int64(key & mask).view(np.float64), key & ~mask


@inline
def pop(queue: Queue, events: int) -> None:
    queue.state[_COUNT] -= events


@inline
def _merged(before: Any, keys: Any, key: int) -> Any:
    """Falling `keys`, which follow those `before`, with `key` in its place."""
    shifted = shift_in(before, keys)
    later = where(shifted < key, shifted, key)
    return where(keys > later, keys, later)


@inline
def push(queue: Queue, time: float, tag: int) -> None:
    """The time is rounded up, so that the key exceeds all those that `pop` has left behind."""
    key = (np.float64(time).view(np.int64) | ~(-1 << queue.tag_bits)) + 1 + tag
    if key >= queue.state[_LIMIT]:
        _put(queue, queue.state[_PASSED], key)
        return
    count, before = queue.state[_COUNT], like(queue.near, key)
    for start in range(0, count + 1, BLOCK):
        keys = load(queue.near, start)
        store(queue.near, start, _merged(before, keys, key))
        before = keys
    queue.state[_COUNT] = count + 1
    if count + 1 == _NEAR:
        _spill(queue)


@inline
def _put(queue: Queue, passed: int, key: int) -> None:
    level = int64(np.uint32(highest_bit((key ^ passed) >> queue.tag_bits | 1)) // _DIGIT_BITS)
    digit = key >> (queue.tag_bits + _DIGIT_BITS * level) & (_DIGITS - 1)
    bucket = level * _DIGITS + digit
    top = queue.tops[bucket]
    queue.pool[top], queue.tops[bucket] = key, top + 1
    queue.sizes[bucket] += 1
    queue.state[_USED + level] |= 1 << digit
    if (top + 1) % _CHUNK == 0:
        chunk = queue.state[_FREE]
        if chunk:
            queue.state[_FREE] = queue.below[chunk]
        else:
            chunk = queue.state[_FRESH]
            queue.state[_FRESH] += 1
        queue.below[chunk], queue.tops[bucket] = top // _CHUNK, chunk * _CHUNK


@inline
def _take(queue: Queue, top: int) -> int:
    """The place of the key under `top`. A chunk that is left behind becomes free."""
    if top % _CHUNK == 0:
        chunk = top // _CHUNK
        top = (queue.below[chunk] + 1) * _CHUNK
        queue.below[chunk], queue.state[_FREE] = queue.state[_FREE], chunk
    return top - 1


@apart
def _spill(queue: Queue) -> None:
    """Move all the near keys into buckets. The next event is then a `refill`."""
    if not queue.state[_FRESH]:
        for place in range(_PASSED, _USED + _LEVELS):
            queue.state[place] = 0
        for bucket in range(_BUCKETS):
            queue.sizes[bucket], queue.tops[bucket] = 0, (bucket + 1) * _CHUNK
        queue.state[_FRESH] = _BUCKETS + 1
    for place in range(1, _NEAR):
        _put(queue, queue.state[_PASSED], queue.near[place])
    _restart(queue, int64(0))


@apart
def refill(queue: Queue, now: float) -> None:
    """Sort the first buckets into the empty array."""
    keys, count, limit, level = like(queue.near, 0), 1, _NEVER, 0
    while level < _LEVELS:
        used = queue.state[_USED + level]
        if not used:
            level += 1
            continue
        digit, shift = lowest_bit(used), queue.tag_bits + _DIGIT_BITS * level
        bucket = level * _DIGITS + digit
        start = (queue.state[_PASSED] >> shift & -_DIGITS | digit) << shift
        top, size = queue.tops[bucket], queue.sizes[bucket]
        taken = size
        if count + size > BLOCK:
            if count > 1 or start > np.float64(now).view(np.int64):
                limit = start
                break
            taken = size if level else BLOCK - 1  # keys of one time cannot be split
        if count + taken > BLOCK:
            queue.state[_PASSED], level = start, 0
            for _ in range(taken):
                top = _take(queue, top)
                _put(queue, start, queue.pool[top])
        else:
            for _ in range(taken):
                top = _take(queue, top)
                keys = _merged(like(queue.near, _NEVER), keys, queue.pool[top])
            count += taken
        queue.tops[bucket], queue.sizes[bucket] = top, size - taken
        queue.state[_USED + bucket // _DIGITS] ^= (size == taken) << digit
    store(queue.near, 0, shift_in(like(queue.near, limit | ~(-1 << queue.tag_bits)), keys))
    queue.state[_COUNT], queue.state[_LIMIT] = count, limit
