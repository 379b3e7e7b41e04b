"""Count the contagious walkers on the site of each susceptible one.

Contagious walkers are sources, and susceptible ones targets. There are three ways to count, and
each step takes the cheapest. All list the exposed in the same order, so no result depends on it.
"""

import numpy as np
from numba import uint32, uint64

from scirs.walkers.inline import inline
from scirs.walkers.lanes import like, load, load_eight, popcount, store, to_bits
from scirs.walkers.limits import BLOCK
from scirs.walkers.state import Array, Census, Contacts

#: For each byte, the positions of its set bits, padded to eight.
_SET_BITS = np.array(
    [sorted(range(8), key=lambda bit: not byte >> bit & 1) for byte in range(256)], np.uint8
).ravel()
#: Up to this many sites, a count for each fits in a core's own cache.
_CACHED_SITES = 2**17


@inline
def _list_walkers(masks: Array, listed: Array) -> None:
    """Write out the walkers whose bit is set."""
    count = 0
    for block in range(len(masks)):
        mask = np.int64(masks[block])
        for offset in range(0, BLOCK, 8):
            byte = (mask >> offset) & 255
            positions = like(listed, load_eight(_SET_BITS, 8 * byte))
            store(listed, count, positions + (block * BLOCK + offset))
            count += popcount(byte)


@inline
def _keep_if_met(contacts: Contacts, exposed: int, walker: int, met: int) -> int:
    """Write in any case, and count if kept: a branch here could not be predicted."""
    contacts.exposed[uint64(exposed)], contacts.met[uint64(exposed)] = walker, met
    return exposed + (met > 0)


@inline
def _compare_pairs(census: Census, contacts: Contacts, targets: int) -> int:
    """Compare the sites of four targets at a time with those of each block."""
    sites, listed, exposed = census.sites, contacts.targets, 0
    for index in range(0, targets, 4):
        # Past its end the list holds other walkers, whose counts are dropped below.
        at = uint32(index)
        a, b, c, d = listed[at], listed[at + 1], listed[at + 2], listed[at + 3]
        met_a = met_b = met_c = met_d = 0
        for block in range(len(census.contagious_mask)):
            here, contagious = load(sites, block * BLOCK), census.contagious_mask[block]
            met_a += popcount(to_bits(here == sites[a]) & contagious)
            met_b += popcount(to_bits(here == sites[b]) & contagious)
            met_c += popcount(to_bits(here == sites[c]) & contagious)
            met_d += popcount(to_bits(here == sites[d]) & contagious)
        exposed = _keep_if_met(contacts, exposed, a, met_a)
        exposed = _keep_if_met(contacts, exposed, b, met_b * (index + 1 < targets))
        exposed = _keep_if_met(contacts, exposed, c, met_c * (index + 2 < targets))
        exposed = _keep_if_met(contacts, exposed, d, met_d * (index + 3 < targets))
    return exposed


@inline
def _wipe(words: Array, shift: int, sites: Array, listed: Array, count: int) -> None:
    """Zero the words, of 2**shift sites each, that the listed walkers have written to."""
    if len(words) < 16 * count:  # then it is quicker to zero them all
        for word in range(len(words)):
            words[word] = 0
    else:
        for index in range(count):
            words[sites[listed[index]] >> uint32(shift)] = 0


@inline
def _count_on_lattice(census: Census, contacts: Contacts, sources: int, targets: int) -> int:
    """Count the sources on their sites, let the targets look, and wipe the counts."""
    for index in range(sources):
        contacts.crowd[census.sites[contacts.sources[index]]] += 1
    exposed = 0
    for index in range(targets):
        walker = contacts.targets[index]
        exposed = _keep_if_met(contacts, exposed, walker, contacts.crowd[census.sites[walker]])
    _wipe(contacts.crowd, 0, census.sites, contacts.sources, sources)
    return exposed


@inline
def _sieve(sites: Array, marks: Array, few: Array, marking: int, many: Array, count: int) -> int:
    """Keep those of `many` that share a site with one of `few`. It takes one bit for each site."""
    for index in range(marking):
        site = sites[few[index]]
        marks[site >> uint32(5)] |= uint32(1) << (site & uint32(31))
    kept = 0
    for index in range(count):
        walker = many[index]
        site = sites[walker]
        if (marks[site >> uint32(5)] >> (site & uint32(31))) & uint32(1):
            many[uint64(kept)] = walker
            kept += 1
    _wipe(marks, 5, sites, few, marking)
    return kept


@inline
def find_exposed(census: Census, contacts: Contacts, sources: int, targets: int) -> int:
    """List the exposed walkers in `contacts.exposed` and `contacts.met`; return their number."""
    _list_walkers(census.susceptible_mask, contacts.targets)
    blocks = len(census.contagious_mask)
    if (targets - 4) * blocks <= 3 * sources:  # roughly where the two costs meet
        return _compare_pairs(census, contacts, targets)
    _list_walkers(census.contagious_mask, contacts.sources)
    if len(contacts.crowd) > _CACHED_SITES:
        sites, marks = census.sites, contacts.marks
        if targets < sources:
            sources = _sieve(sites, marks, contacts.targets, targets, contacts.sources, sources)
        targets = _sieve(sites, marks, contacts.sources, sources, contacts.targets, targets)
    return _count_on_lattice(census, contacts, sources, targets)
