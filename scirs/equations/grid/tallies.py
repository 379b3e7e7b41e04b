"""From the flows on the cells to people in periods, and the transpose of that."""

from typing import NamedTuple

import numpy as np

from scirs.equations.grid.cells import WEIGHTS
from scirs.model.waiting_time import Floats
from scirs.numerics.jit import kernel


class Tally(NamedTuple):
    """Those who pass through one row of the flows in each period, or are in it at its end."""

    row: int
    occupancy: bool
    #: How many of each group are counted.
    people: Floats
    #: The cells with which the periods start, and the one after the last.
    edges: np.ndarray
    width: float
    #: Nobody is counted up to this time, though a parabola spreads a stream over its whole cell.
    #: There is one for all draws, or one for each.
    earliest: Floats


@kernel(_nrt=False)
def count(t: Tally, flows: Floats, out: Floats, offset: int) -> None:
    """Into each draw's row of `out`, from the column `offset` on."""
    for draw in range(len(flows)):
        earliest = t.earliest[draw % t.earliest.size] / t.width + 1e-9
        for period in range(t.edges.size - 1):
            start, stop, total = 3 * t.edges[period], 3 * t.edges[period + 1], 0.0
            for group in range(t.people.size):
                flow = flows[draw, group, t.row]
                if t.occupancy:
                    total += t.people[group] * flow[stop - 3]
                elif t.edges[period + 1] > earliest:
                    for at in range(start, stop, 3):
                        mean = WEIGHTS[0] * (flow[at] + flow[at + 2]) + WEIGHTS[1] * flow[at + 1]
                        total += t.people[group] * t.width * mean
            out[draw, offset + period] = max(total, 0.0)


@kernel(_nrt=False)
def add_count_slopes(t: Tally, slopes: Floats, offset: int, out: Floats, lasts: np.ndarray) -> None:
    """From the `slopes` of some results by the counts, add to `out` those by the flows.

    `lasts` rises to the last cell that each result depends on.
    """
    for result in range(len(slopes)):
        for period in range(t.edges.size - 1):
            slope, stop = slopes[result, offset + period], t.edges[period + 1]
            if slope == 0:
                continue
            lasts[result] = max(lasts[result], stop - 1)
            for group in range(t.people.size):
                flow, each = out[result, group, t.row], slope * t.people[group]
                if t.occupancy:
                    flow[3 * stop - 3] += each
                else:
                    for at in range(3 * t.edges[period], 3 * stop):
                        flow[at] += each * t.width * WEIGHTS[at % 3]
