"""What happens to walkers without a meeting: births, vaccination, and infection from outside.

No number is drawn for each walker and step. A walker's replacement is drawn at its birth. A rate
runs down one exponential clock along the susceptible, step after step, and strikes at zero.
"""

from numba import int64

from scirs.numerics.jit import inline
from scirs.numerics.kernels.lanes import BLOCK, load, lowest_bit, to_bits
from scirs.numerics.kernels.pointers import Array
from scirs.numerics.kernels.stream import Stream, draw_exponential, draw_uniform, happens
from scirs.walkers.kernel import state
from scirs.walkers.kernel.state import WORD, Cases, Contacts, Life, Rate, Rules
from scirs.walkers.kernel.stays import draw_stay

#: A clock that has not been wound yet.
UNWOUND = -1.0


@inline
def _draw_replacement(turnover: float, steps: int, time: int, stream: Stream) -> tuple[int, Stream]:
    wait, stream = draw_exponential(stream)
    wait /= turnover
    return time + 1 + int64(wait) if wait < steps - time else steps + 1, stream


@inline
def start_lives(rules: Rules, life: Life, stream: Stream) -> Stream:
    for index in range(4 * (rules.steps + 2)):
        life.entries[index] = 0
    for walker in range(rules.blocks * BLOCK):
        end = rules.steps + 1
        if life.turnover > 0 and walker < rules.walkers:
            end, stream = _draw_replacement(life.turnover, rules.steps, int64(0), stream)
        life.replacement[walker] = end
    return stream


@inline
def seed_immunity(rules: Rules, cases: Cases, life: Life, ill: Array, stream: Stream) -> Stream:
    """Make a random set of those who are not `ill` immune, by selection sampling."""
    wanted, left = life.recovered, rules.walkers - rules.index_cases
    cases.entries[state.IMMUNE] += wanted
    for walker in range(rules.walkers if wanted else 0):
        if ill[walker]:
            continue
        level, stream = draw_uniform(stream)
        if level < wanted / left:
            immunity, stream = draw_stay(cases.immunity, stream)
            lasts, stream = happens(life.lasting_immunity, stream)
            if cases.counts_stays and not lasts:
                cases.stays[3 * immunity + 2] += 1
            end = int64(life.replacement[walker])
            waning = end if lasts else min(immunity, end)
            cases.waning[walker], life.standing[walker] = waning, state.RECOVERED
            cases.entries[4 * waning + state.WANED] += 1
            wanted -= 1
        left -= 1
    return stream


@inline
def _protect(waning: Array, life: Life, walker: int, time: int, stream: Stream) -> Stream:
    protection, stream = draw_stay(life.protection, stream)
    end = min(time + protection, int64(life.replacement[walker]))
    waning[walker], life.standing[walker] = end, state.VACCINATED
    life.entries[4 * time + state.PROTECTED] += 1
    life.entries[4 * end + state.UNPROTECTED] += 1
    return stream


@inline
def turn_over(rules: Rules, waning: Array, life: Life, time: int, stream: Stream) -> Stream:
    """Start the lives of the newborn. The stays of those whom they replace end by themselves."""
    for block in range(rules.blocks):
        due = to_bits(load(life.replacement, block * BLOCK) == time)
        while due:
            walker = block * BLOCK + lowest_bit(due)
            due &= due - 1
            end, stream = _draw_replacement(life.turnover, rules.steps, time, stream)
            life.replacement[walker] = end
            vaccinated, stream = happens(life.at_birth, stream)
            if vaccinated:
                stream = _protect(waning, life, walker, time, stream)
    return stream


@inline
def _strike(
    rate: Rate, clock: float, targets: int, struck: Array, time: int, stream: Stream
) -> tuple[int, float, Stream]:
    """List each index below `targets` with chance 1 − exp(−rate). Returns how many it has."""
    hazard = rate.values[(time - 1) * rate.varies]
    count = passed = 0
    while passed < targets and hazard > 0:
        if clock == UNWOUND:
            clock, stream = draw_exponential(stream)
        if clock >= hazard * (targets - passed):
            return count, clock - hazard * (targets - passed), stream
        passed = min(passed + int64(clock / hazard) + 1, targets)
        struck[count] = passed - 1
        count, clock = count + 1, UNWOUND
    return count, clock, stream


@inline
def import_cases(
    contacts: Contacts, targets: int, rate: Rate, clock: float, time: int, stream: Stream
) -> tuple[float, Stream]:
    """Count those infected from outside among the exposed, as having met nobody."""
    count, clock, stream = _strike(rate, clock, targets, contacts.sources, time, stream)
    for place in range(count):
        index = int64(contacts.sources[place])
        contacts.exposed[index // WORD] |= 1 << index % WORD
        contacts.met[index] = 0
    return clock, stream


@inline
def vaccinate(
    contacts: Contacts,
    targets: int,
    waning: Array,
    life: Life,
    clock: float,
    time: int,
    stream: Stream,
) -> tuple[float, Stream]:
    """Vaccinate among the targets that are still susceptible."""
    count, clock, stream = _strike(life.vaccination, clock, targets, contacts.sources, time, stream)
    for place in range(count):
        walker = int64(contacts.targets[contacts.sources[place]])
        if waning[walker] <= time:
            stream = _protect(waning, life, walker, time, stream)
    return clock, stream
