"""Move the walkers of a graph. Each move takes a few look-ups, whatever its degree or range."""

from numba import int64

from scirs.numerics.jit import inline
from scirs.numerics.kernels.alias import pick
from scirs.numerics.kernels.lanes import BLOCK, load, store, where
from scirs.numerics.kernels.pointers import Array
from scirs.numerics.kernels.stream import Stream, draw, take_digit
from scirs.walkers.kernel.contacts import take_census
from scirs.walkers.kernel.lattice_moves import confined
from scirs.walkers.kernel.routes import Edges, Flights
from scirs.walkers.kernel.state import Cases, Contacts, Graph, Mobility, Rules


@inline
def _fly(flights: Flights, contacts: Contacts, first: int, last: int, stream: Stream) -> Stream:
    """Draw a distance, and then any vertex at that distance."""
    sites, places = contacts.sites, contacts.sources
    for walker in range(first, last):
        vertex = int64(sites[walker])
        start = int64(flights.starts[vertex])
        word, stream = draw(stream)
        ring = int64(pick(flights.table, start, flights.starts[vertex + 1] - start, word))
        word, stream = draw(stream)
        member = take_digit(word, ring & 0xFFFF)[0]
        places[walker] = vertex * contacts.site_count + (ring >> 16) + member
    for walker in range(first, last):  # in a loop of their own, the cache's misses overlap
        sites[walker] = flights.by_distance[places[walker]]
    return stream


@inline
def _step(edges: Edges, sites: Array, first: int, last: int, stream: Stream) -> Stream:
    if edges.shares_words:
        while first + 4 <= last:
            word, stream = draw(stream)
            for offset in range(4):
                vertex = sites[first + offset]
                edge, word = take_digit(word, edges.degrees[vertex])
                sites[first + offset] = edges.ends[edges.starts[vertex] + edge]
            first += 4
    for walker in range(first, last):
        word, stream = draw(stream)
        start, degree = int64(edges.starts[sites[walker]]), int64(edges.degrees[sites[walker]])
        if edges.weighted:
            sites[walker] = pick(edges.table, start, degree, word)
        else:
            sites[walker] = edges.ends[start + take_digit(word, degree)[0]]
    return stream


@inline
def move_on_graph(
    rules: Rules,
    graph: Graph,
    mobility: Mobility,
    cases: Cases,
    contacts: Contacts,
    time: int,
    stream: Stream,
) -> tuple[int, Stream]:
    """Move everybody, and then put the confined back. Returns the census's sources."""
    sites, vertices = contacts.sites, contacts.site_count
    if mobility.confines:
        for start in range(0, rules.walkers, BLOCK):
            store(graph.origins, start, load(sites, start))
    for walker in range(mobility.jumpers):
        word, stream = draw(stream)
        sites[walker] = take_digit(word, vertices)[0]
    stepping = mobility.jumpers + mobility.flyers
    stream = _fly(mobility.flights, contacts, mobility.jumpers, stepping, stream)
    stream = _step(graph.edges, sites, stepping, rules.walkers, stream)
    sources = 0
    for block in range(rules.blocks):
        start = block * BLOCK
        here = load(sites, start)
        if mobility.confines:
            here = where(confined(cases, start, time), load(graph.origins, start), here)
        sources += take_census(cases, contacts, block, here, time)
    return sources, stream
