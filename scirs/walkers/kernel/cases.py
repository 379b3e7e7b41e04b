"""Start a run, and infect walkers. A case gets its whole course at once, so nothing has to age."""

import math

from numba import int64

from scirs.numerics.jit import inline
from scirs.numerics.kernels.lanes import BLOCK, lowest_bit
from scirs.numerics.kernels.pointers import Array
from scirs.numerics.kernels.stream import Stream, draw_digits, draw_uniform, happens, take_digit
from scirs.walkers.kernel import state
from scirs.walkers.kernel.state import WORD, Cases, Contacts, Lattice, Life, Mobility, Rules
from scirs.walkers.kernel.stays import draw_stay


@inline
def _draw_free_steps(mobility: Mobility, illness: int, stream: Stream) -> tuple[int, Stream]:
    """The steps of an illness that pass before confinement, if any comes."""
    chance, stream = draw_uniform(stream)
    dither, stream = draw_uniform(stream)
    free = min(int64(mobility.free_share * illness + dither), illness)
    return free if chance < mobility.confined_share else illness, stream


@inline
def _draw_fate(life: Life, illness: int, stream: Stream) -> tuple[int, bool, bool, Stream]:
    """How long a case is ill, whether it then dies, and whether it never is susceptible again."""
    # Both are drawn in any case: stays are cut at the horizon, which must change no run.
    dies, stream = happens(life.fatality, stream)
    lasts, stream = happens(life.lasting_immunity, stream)
    if life.has_death_clock:
        clock, stream = draw_stay(life.time_to_death, stream)
        if clock < illness:
            return clock, True, True, stream
    return illness, dies, dies or lasts, stream


@inline
def fall_ill(
    steps: int,
    cases: Cases,
    mobility: Mobility | None,
    life: Life | None,
    walker: int,
    onset: int,
    stream: Stream,
) -> tuple[int, Stream]:
    """Lay out a case from its onset on, and book it. Returns when its illness ends.

    All that is due after the walker's replacement, or beyond the horizon, is booked at that end.
    """
    illness, stream = draw_stay(cases.illness, stream)
    immunity, stream = draw_stay(cases.immunity, stream)
    end, free, ill_for, for_ever = steps + 1, illness, illness, False
    if mobility is not None and mobility.confines:
        free, stream = _draw_free_steps(mobility, illness, stream)
    if life is not None:
        end = int64(life.replacement[walker])
        ill_for, dies, for_ever, stream = _draw_fate(life, illness, stream)
        life.standing[walker] = state.DEAD if dies else state.RECOVERED
        if dies and onset + ill_for <= end:
            life.entries[4 * (onset + ill_for) + state.DIED] += 1
            life.entries[4 * end + state.REPLACED] += 1
    if cases.counts_stays:
        cases.stays[3 * min(illness, steps + 1) + 1] += onset < end
        cases.stays[3 * immunity + 2] += onset + ill_for < end and not for_ever
    recovery = min(onset + ill_for, end)
    waning = end if for_ever else min(recovery + immunity, end)
    cases.onset[walker], cases.isolation[walker] = min(onset, end), min(onset + free, recovery)
    cases.recovery[walker], cases.waning[walker] = recovery, waning
    cases.entries[4 * min(onset, end) + state.ILL] += 1
    cases.entries[4 * recovery + state.IMMUNE] += 1
    cases.entries[4 * waning + state.WANED] += 1
    return recovery, stream


@inline
def _catches(rules: Rules, life: Life | None, met: int, time: int, level: float) -> bool:
    """Whether `level`, uniform on [0, 1), is below the chance of infection."""
    if life is not None and life.chance.varies and met:
        each = life.chance.values[time - 1]
        # The chance lies between `each` and met·each, which mostly settles it.
        return level < met * each and (level < each or level < -math.expm1(met * math.log1p(-each)))
    if met < state.TABULATED:
        return level < rules.infection_chance[met]
    return level < -math.expm1(met * rules.log_escape)


@inline
def infect(
    rules: Rules,
    cases: Cases,
    contacts: Contacts,
    mobility: Mobility | None,
    life: Life | None,
    targets: int,
    time: int,
    stream: Stream,
) -> tuple[int, Stream]:
    """Give each exposed walker its chance. Returns the last recovery among the new cases."""
    last_recovery = int64(0)
    for word in range((targets + WORD - 1) // WORD):
        exposed, contacts.exposed[word] = contacts.exposed[word], 0
        while exposed:
            index = word * WORD + lowest_bit(exposed)
            exposed &= exposed - 1
            level, stream = draw_uniform(stream)
            if not _catches(rules, life, int64(contacts.met[index]), time, level):
                continue
            cases.entries[4 * time + state.INFECTED] += 1
            incubation, stream = draw_stay(cases.incubation, stream)
            if cases.counts_stays:
                cases.stays[3 * incubation] += 1
            walker, onset = int64(contacts.targets[index]), time + incubation
            recovery, stream = fall_ill(rules.steps, cases, mobility, life, walker, onset, stream)
            last_recovery = max(last_recovery, recovery)
    return last_recovery, stream


@inline
def scatter(
    rules: Rules, cases: Cases, contacts: Contacts, lattice: Lattice | None, stream: Stream
) -> Stream:
    """Start with susceptible walkers on random sites, and nothing booked."""
    for walker in range(rules.blocks * BLOCK):
        cases.onset[walker] = cases.isolation[walker] = cases.recovery[walker] = 0
        cases.waning[walker] = rules.steps + 1  # the lanes that fill up the last block stay so
        if walker >= rules.walkers:
            continue
        cases.waning[walker] = 0
        word, stream = draw_digits(stream, contacts.site_count)
        contacts.sites[walker] = take_digit(word, contacts.site_count)[0]
        if lattice is not None:
            x, word = take_digit(word, lattice.side)
            y = take_digit(word, lattice.side)[0]
            lattice.x[walker], lattice.y[walker] = x, y
            contacts.sites[walker] = y * lattice.side + x
    for index in range(4 * (rules.steps + 2)):
        cases.entries[index] = 0
    return stream


@inline
def seed_cases(
    rules: Rules,
    cases: Cases,
    mobility: Mobility | None,
    life: Life | None,
    chosen: Array,
    stream: Stream,
) -> tuple[int, Stream]:
    """Make a random set of walkers ill, by Floyd's sampling. Returns their last recovery."""
    last_recovery = int64(0)
    for walker in range(rules.walkers):
        chosen[walker] = 0
    for last in range(rules.walkers - rules.index_cases, rules.walkers):
        word, stream = draw_digits(stream, last + 1)
        pick = take_digit(word, last + 1)[0]
        walker = last if chosen[pick] else pick
        chosen[walker] = 1
        recovery, stream = fall_ill(rules.steps, cases, mobility, life, walker, int64(0), stream)
        last_recovery = max(last_recovery, recovery)
    return last_recovery, stream
