"""Move every walker, a block at a time, and note who is where."""

from typing import Any

from numba import uint64

from scirs.walkers.inline import inline
from scirs.walkers.lanes import like, load, popcount, store, to_bits, to_mask, where
from scirs.walkers.limits import BLOCK
from scirs.walkers.state import Census, Rules, Walkers
from scirs.walkers.stream import Stream, draw, draw_digits, take_digit


@inline
def draw_site(side: int, stream: Stream) -> tuple[int, int, Stream]:
    word, stream = draw_digits(stream, side * side)
    x, word = take_digit(word, side)
    return x, take_digit(word, side)[0], stream


@inline
def jump(rules: Rules, walkers: Walkers, time: int, stream: Stream) -> Stream:
    """Send each superspreader that is not confined to a random site."""
    word, left = uint64(0), 0
    for walker in range(rules.jumpers):
        if left == 0:
            word, stream = draw_digits(stream, rules.outcomes_per_word)
            left = rules.sites_per_word
        x, word = take_digit(word, rules.side)
        y, word = take_digit(word, rules.side)
        left -= 1
        if not rules.confines or not walkers.isolation[walker] < time <= walkers.recovery[walker]:
            walkers.x[walker], walkers.y[walker] = x, y
    return stream


@inline
def _shift(coordinate: Any, stride: Any, moving: int, side: int) -> Any:
    """(coordinate + stride) mod side in the moving lanes. Below `side`, the difference wraps."""
    total = where(to_mask(moving), coordinate + stride, coordinate)
    wrapped = total - side
    return where(wrapped < total, wrapped, total)


@inline
def _walking(rules: Rules, walkers: Walkers, start: int, time: int) -> int:
    """The bits of a block's walkers that neither jump nor were confined at the last record."""
    walking = -1 << min(max(rules.jumpers - start, 0), BLOCK)
    if rules.confines:
        before = time - 1
        isolated = load(walkers.isolation, start) <= before
        walking &= ~to_bits(isolated & (load(walkers.recovery, start) > before))
    return walking


@inline
def walk(
    rules: Rules, walkers: Walkers, census: Census, time: int, stream: Stream
) -> tuple[int, int, Stream]:
    """Move, and fill in the census. Returns the numbers of contagious and susceptible walkers."""
    side = rules.side
    plain = rules.jumpers == 0 and not rules.confines
    contagious = susceptible = 0
    for block in range(len(census.contagious_mask)):
        start = block * BLOCK
        word, stream = draw(stream)  # two bits for each walker: the axis and the direction
        along_x, forward = word, word >> uint64(BLOCK)
        walking = uint64(-1 if plain else _walking(rules, walkers, start, time))
        stride = where(to_mask(forward), like(walkers.x, 1), side - 1)
        x = _shift(load(walkers.x, start), stride, walking & along_x, side)
        y = _shift(load(walkers.y, start), stride, walking & ~along_x, side)
        store(walkers.x, start, x)
        store(walkers.y, start, y)
        store(census.sites, start, like(census.sites, y) * side + x)

        ill = (load(walkers.onset, start) <= time) & (load(walkers.isolation, start) > time)
        sources, targets = to_bits(ill), to_bits(load(walkers.waning, start) <= time)
        census.contagious_mask[block], census.susceptible_mask[block] = sources, targets
        contagious += popcount(sources)
        susceptible += popcount(targets)
    return contagious, susceptible, stream
