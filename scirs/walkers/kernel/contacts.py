"""Count the contagious walkers on the site of each susceptible one.

Contagious walkers are sources, and susceptible ones targets. There are three ways to count, and
each step takes the cheapest. All find the exposed in the same order.
"""

from typing import Any

from numba import int64, uint32

from scirs.numerics.jit import inline
from scirs.numerics.kernels.lanes import (
    BLOCK,
    like,
    load,
    load_eight,
    popcount,
    store,
    to_bits,
    totals,
    where,
)
from scirs.numerics.kernels.pointers import Array
from scirs.walkers.kernel.state import WORD, Cases, Contacts

#: Up to this many sites, a count for each fits in a core's own cache.
_CACHED_SITES = 2**17


@inline
def take_census(cases: Cases, contacts: Contacts, block: int, sites: Any, time: int) -> int:
    """Note where a block has moved to, and mark its sources and targets. Returns its sources."""
    start = block * BLOCK
    contagious = (load(cases.onset, start) <= time) & (load(cases.isolation, start) > time)
    susceptible = load(cases.waning, start) <= time
    store(contacts.sites, start, sites)
    if contacts.compares:
        store(contacts.source_sites, start, where(contagious, sites, -1))
    contacts.contagious[block] = to_bits(contagious)
    contacts.susceptible[block] = to_bits(susceptible)
    return popcount(to_bits(contagious))


@inline
def list_walkers(blocks: int, masks: Array, set_bits: Array, listed: Array) -> int:
    """Write out the walkers whose bit is set, and return their number."""
    count, start, following = 0, load_eight(set_bits, 0) & 0, int64(masks[0])
    for block in range(blocks):
        # All is read before anything is written: a load may have to wait for a store's address.
        mask, following = following, int64(masks[block + 1])
        bits_a, bits_b, bits_c, bits_d = mask & 255, mask >> 8 & 255, mask >> 16 & 255, mask >> 24
        a = load_eight(set_bits, 8 * bits_a) + start
        b = load_eight(set_bits, 8 * bits_b) + start + 8
        c = load_eight(set_bits, 8 * bits_c) + start + 16
        d = load_eight(set_bits, 8 * bits_d) + start + 24
        store(listed, count, a)
        store(listed, count + popcount(bits_a), b)
        store(listed, count + popcount(mask & 0xFFFF), c)
        store(listed, count + popcount(mask) - popcount(bits_d), d)
        count, start = count + popcount(mask), start + BLOCK
    return count


@inline
def compare_pairs(blocks: int, contacts: Contacts, targets: int) -> None:
    """Compare the sites of four targets at a time with those of all sources. One word holds all."""
    sites, listed, exposed = contacts.sites, contacts.targets, 0
    for index in range(0, targets, 4):
        # Past its end the list holds other walkers, whose bits are dropped below.
        a, b, c, d = listed[index], listed[index + 1], listed[index + 2], listed[index + 3]
        met_a = met_b = met_c = met_d = like(sites, 0)
        for block in range(blocks):
            here = load(contacts.source_sites, block * BLOCK)
            met_a, met_b = met_a + (here == sites[a]), met_b + (here == sites[b])
            met_c, met_d = met_c + (here == sites[c]), met_d + (here == sites[d])
        met = totals(met_a, met_b, met_c, met_d)
        store(contacts.met, index, met)
        exposed |= to_bits(like(contacts.met, met) > 0) << index
    contacts.exposed[0] = exposed & ~(-1 << targets)


@inline
def _wipe(words: Array, size: int, shift: int, sites: Array, listed: Array, count: int) -> None:
    """Zero the words, of 2**shift sites each, that the listed walkers have written to."""
    if size >> shift < 16 * count:  # then it is quicker to zero them all
        for word in range(((size - 1) >> shift) + 1):
            words[word] = 0
    else:
        for index in range(count):
            words[int64(sites[listed[index]]) >> shift] = 0


@inline
def _sieve(
    contacts: Contacts, marks: Array, few: Array, marking: int, many: Array, count: int
) -> int:
    """Bring those of `many` that share a site with one of `few` to its front, in their order."""
    sites = contacts.sites
    for index in range(marking):
        site = sites[few[index]]
        marks[site >> uint32(5)] |= uint32(1) << (site & uint32(31))
    kept = 0
    for index in range(count):
        walker = many[index]
        site = sites[walker]
        if (marks[site >> uint32(5)] >> (site & uint32(31))) & uint32(1):
            many[index], many[kept] = many[kept], walker
            kept += 1
    _wipe(marks, contacts.site_count, int64(5), sites, few, marking)
    return kept


@inline
def count_on_sites(blocks: int, contacts: Contacts, marks: Array | None, targets: int) -> None:
    """Count the sources on their sites, let the targets look, and wipe the counts.

    Where sites are many, a bit for each spares most visits to the counts, which miss the cache.
    """
    sites, crowd = contacts.sites, contacts.crowd
    sources = list_walkers(blocks, contacts.contagious, contacts.set_bits, contacts.sources)
    if marks is not None and contacts.site_count > _CACHED_SITES:
        if targets < sources:
            sources = _sieve(contacts, marks, contacts.targets, targets, contacts.sources, sources)
        targets = _sieve(contacts, marks, contacts.sources, sources, contacts.targets, targets)
    for index in range(sources):
        crowd[sites[contacts.sources[index]]] += 1
    for index in range(targets):
        contacts.met[index] = crowd[sites[contacts.targets[index]]]
    for first in range(0, targets, WORD):
        low, high = load(contacts.met, first) > 0, load(contacts.met, first + BLOCK) > 0
        beyond = -2 << min(targets - first - 1, int64(WORD - 1))
        contacts.exposed[first // WORD] = (to_bits(low) | to_bits(high) << BLOCK) & ~beyond
    _wipe(crowd, contacts.site_count, int64(0), sites, contacts.sources, sources)
