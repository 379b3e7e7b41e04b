"""Move the walkers of a lattice, a block at a time."""

from typing import Any

from numba import int64, uint64

from scirs.numerics.jit import inline
from scirs.numerics.kernels.alias import pick
from scirs.numerics.kernels.lanes import BLOCK, like, load, store, to_bits, to_mask, where
from scirs.numerics.kernels.pointers import Array
from scirs.numerics.kernels.stream import Stream, draw, draw_digits, take_digit
from scirs.walkers.kernel.contacts import take_census
from scirs.walkers.kernel.state import Cases, Contacts, Lattice, Mobility


@inline
def confined(cases: Cases, start: int, time: int) -> Any:
    """The mask of a block's walkers that were confined at the last record."""
    return (load(cases.isolation, start) < time) & (load(cases.recovery, start) > time - 1)


@inline
def _from_on(walker: int, start: int) -> int:
    """The bits of a block's walkers from `walker` on."""
    return -1 << min(max(walker - start, int64(0)), int64(BLOCK))


@inline
def _shift(coordinate: Any, stride: Any, side: int) -> Any:
    """(coordinate + stride) mod side. Below `side`, the difference wraps."""
    total = coordinate + stride
    wrapped = total - side
    return where(wrapped < total, wrapped, total)


@inline
def jump(lattice: Lattice, mobility: Mobility, cases: Cases, time: int, stream: Stream) -> Stream:
    """Send each superspreader that is not confined to a random site."""
    word, left = uint64(0), 0
    for walker in range(mobility.jumpers):
        if left == 0:
            word, stream = draw_digits(stream, lattice.outcomes_per_word)
            left = lattice.sites_per_word
        x, word = take_digit(word, lattice.side)
        y, word = take_digit(word, lattice.side)
        left -= 1
        if not mobility.confines or not cases.isolation[walker] < time <= cases.recovery[walker]:
            lattice.x[walker], lattice.y[walker] = x, y
    return stream


@inline
def fly(
    lattice: Lattice, mobility: Mobility, cases: Cases, leaps: Array, time: int, stream: Stream
) -> Stream:
    """Draw the size of each flight into `leaps`. Then give them their signs, and take them."""
    first, last, side = mobility.jumpers, mobility.jumpers + mobility.flyers, lattice.side
    table, size = mobility.flights.table, int64(mobility.flights.starts[1])
    for walker in range(first, last):
        word, stream = draw(stream)
        leaps[walker] = pick(table, int64(0), size, word)
    for start in range(first - first % BLOCK, last, BLOCK):
        flying = _from_on(first, start) & ~_from_on(last, start)
        if mobility.confines:
            flying &= ~to_bits(confined(cases, start, time))
        signs, stream = draw(stream)
        leap, around = load(leaps, start), like(lattice.x, side)
        dx, dy = like(lattice.x, leap), like(lattice.y, leap >> 16)
        dx = where(to_mask(signs), dx, around - dx)
        dy = where(to_mask(signs >> uint64(BLOCK)), dy, around - dy)
        store(lattice.x, start, _shift(load(lattice.x, start), where(to_mask(flying), dx, 0), side))
        store(lattice.y, start, _shift(load(lattice.y, start), where(to_mask(flying), dy, 0), side))
    return stream


@inline
def walk(
    blocks: int,
    lattice: Lattice,
    mobility: Mobility | None,
    cases: Cases,
    contacts: Contacts,
    time: int,
    stream: Stream,
) -> tuple[int, Stream]:
    """Let those step who neither jump, fly nor are confined. Returns the census's sources."""
    side, sources = lattice.side, 0
    for block in range(blocks):
        start = block * BLOCK
        word, stream = draw(stream)  # two bits for each walker: the axis and the direction
        stride = where(to_mask(word >> uint64(BLOCK)), like(lattice.x, 1), side - 1)
        if mobility is not None:
            walking = _from_on(mobility.jumpers + mobility.flyers, start)
            if mobility.confines:
                walking &= ~to_bits(confined(cases, start, time))
            stride = where(to_mask(walking), stride, 0)
        along_x = where(to_mask(word), stride, 0)
        x = _shift(load(lattice.x, start), along_x, side)
        y = _shift(load(lattice.y, start), stride - along_x, side)
        store(lattice.x, start, x)
        store(lattice.y, start, y)
        sources += take_census(cases, contacts, block, like(contacts.sites, y) * side + x, time)
    return sources, stream
