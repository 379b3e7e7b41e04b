"""Infect walkers. A new case gets its whole course at once, so nothing has to age later."""

import math

from numba import uint64

from scirs.walkers.inline import inline
from scirs.walkers.state import Rules, Tally, Workspace
from scirs.walkers.stays import ILLNESS, IMMUNITY, INCUBATION, StayTables, draw_stay
from scirs.walkers.stream import Stream, draw_uniform


@inline
def _pass_through(rules: Rules, tally: Tally, stay: int, start: int, duration: int) -> int:
    """Book a stay, and return its end. All times beyond the horizon count as steps + 1."""
    beyond = rules.steps + 1
    if tally.stays.shape[1] and start < beyond:
        tally.stays[stay, min(duration, beyond)] += 1
    end = min(start + duration, beyond)
    tally.entries[uint64(end), stay + 1] += 1
    return end


@inline
def _draw_free_steps(rules: Rules, illness: int, stream: Stream) -> tuple[int, Stream]:
    """The steps of an illness that pass before confinement, if any comes."""
    if not rules.confines:
        return illness, stream
    chance, stream = draw_uniform(stream)
    dither, stream = draw_uniform(stream)
    free = min(int(rules.free_share * illness + dither), illness)
    return free if chance < rules.confined_share else illness, stream


@inline
def fall_ill(
    rules: Rules, tables: StayTables, space: Workspace, walker: int, onset: int, stream: Stream
) -> tuple[int, Stream]:
    """Lay out a case from its onset on. Returns the time of its recovery."""
    illness, stream = draw_stay(tables, ILLNESS, stream)
    immunity, stream = draw_stay(tables, IMMUNITY, stream)
    free, stream = _draw_free_steps(rules, illness, stream)
    recovery = _pass_through(rules, space.tally, ILLNESS, onset, illness)
    space.walkers.onset[walker] = onset
    space.walkers.isolation[walker] = min(onset + free, recovery)
    space.walkers.recovery[walker] = recovery
    space.walkers.waning[walker] = _pass_through(rules, space.tally, IMMUNITY, recovery, immunity)
    return recovery, stream


@inline
def _infection_chance(rules: Rules, met: int) -> float:
    if met < len(rules.infection_chance):
        return rules.infection_chance[met]
    return -math.expm1(met * rules.log_escape)


@inline
def infect(
    rules: Rules, tables: StayTables, space: Workspace, exposed: int, time: int, stream: Stream
) -> tuple[int, Stream]:
    """Give each exposed walker its chance. Returns the last recovery among the new cases."""
    last_recovery = 0
    for index in range(exposed):
        chance, stream = draw_uniform(stream)
        if chance < _infection_chance(rules, space.contacts.met[index]):
            space.tally.entries[uint64(time), 0] += 1
            incubation, stream = draw_stay(tables, INCUBATION, stream)
            onset = _pass_through(rules, space.tally, INCUBATION, time, incubation)
            walker = space.contacts.exposed[index]
            recovery, stream = fall_ill(rules, tables, space, walker, onset, stream)
            last_recovery = max(last_recovery, recovery)
    return last_recovery, stream
