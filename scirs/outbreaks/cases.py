"""Follow one person until they are susceptible again.

All that will happen to them is drawn at once, and booked in the ledger. Only what changes a rate
goes into the queue. Turnover has no memory, so a life can be drawn anew at each infection.
"""

import math
from typing import NamedTuple

from numba import int64

from scirs.numerics.jit import inline
from scirs.numerics.kernels.stream import Stream, happens
from scirs.outbreaks import state
from scirs.outbreaks.queue import Queue, push
from scirs.outbreaks.state import People, Results, Room
from scirs.outbreaks.tables import BATCH, GUIDE, draw_stays, find


class Run(NamedTuple):
    people: People
    room: Room
    queue: Queue
    results: Results


@inline
def number(people: People, group: int, which: int) -> float:
    return people.numbers[group * (state.SHARES + people.outcomes) + which]


@inline
def _stay(people: People, group: int, which: int) -> int:
    return people.stays[group * (state.DELAYS + 2 * people.outcomes) + which]


@inline
def _take(run: Run, stay: int, stream: Stream) -> tuple[float, Stream]:
    room = run.room
    if not room.left[stay]:
        stream = draw_stays(run.people.quantiles, run.people.guides, stay, room.drawn, stream)
        room.left[stay] = BATCH
    room.left[stay] -= 1
    return room.drawn[stay * BATCH + room.left[stay]], stream


@inline
def _draw(run: Run, group: int, which: int, stream: Stream) -> tuple[float, Stream]:
    return _take(run, _stay(run.people, group, which), stream)


@inline
def draw_clock(run: Run, stream: Stream) -> tuple[float, Stream]:
    return _take(run, int64(state.EXPONENTIAL), stream)


@inline
def first_time_from(results: Results, time: float) -> int:
    part = int64(min(time * results.parts_per_time, GUIDE))
    return (
        find(results.times, results.guide, part, time)
        if time <= results.horizon
        else results.length
    )


@inline
def book(run: Run, group: int, time: float, source: int, target: int, total: int) -> None:
    """A move between two columns of the ledger, counted in a total. Each may be ABSENT."""
    groups, ledger = run.people.groups, run.room.ledger
    at, column = (
        first_time_from(run.results, time) * groups + group,
        (run.results.length + 1) * groups,
    )
    if source != state.ABSENT:
        ledger[at + source * column] -= 1
    if target != state.ABSENT:
        ledger[at + target * column] += 1
    if total != state.ABSENT:
        ledger[at + total * column] += 1


@inline
def _draw_replacement(run: Run, group: int, now: float, stream: Stream) -> tuple[float, Stream]:
    life = number(run.people, group, state.LIFE)
    if life == math.inf:
        return life, stream
    wait, stream = draw_clock(run, stream)
    return now + wait * life, stream


@inline
def _release(run: Run, group: int, column: int, back: float, replaced: float) -> None:
    """The place is susceptible again when the person is `back`, or is `replaced` by a newborn."""
    time = min(back, replaced)
    if time <= run.results.horizon:
        book(run, group, time, column, state.S, state.ABSENT)
        born = replaced < back and number(run.people, group, state.AT_BIRTH) > 0
        push(run.queue, time, group * state.KINDS + (state.BIRTH if born else state.RETURN))


@inline
def _draw_immunity(run: Run, group: int, stream: Stream) -> tuple[float, Stream]:
    lasting = number(run.people, group, state.LASTING)
    if lasting < 1:
        lasts, stream = happens(lasting, stream)
        if not lasts:
            return _draw(run, group, state.IMMUNITY, stream)
    return math.inf, stream


@inline
def shelter(run: Run, group: int, now: float, column: int, stream: Stream) -> Stream:
    """A susceptible person is VACCINATED, or starts in R."""
    replaced, stream = _draw_replacement(run, group, now, stream)
    if column == state.R:
        stay, stream = _draw_immunity(run, group, stream)
    else:
        stay, stream = _draw(run, group, state.PROTECTION, stream)
    book(run, group, now, state.S, column, state.ABSENT)
    _release(run, group, column, now + stay, replaced)
    return stream


@inline
def _follow_outcomes(run: Run, group: int, onset: float, stream: Stream) -> Stream:
    for outcome in range(run.people.outcomes):
        enters, stream = happens(number(run.people, group, state.SHARES + outcome), stream)
        if enters:
            stays, entries = state.DELAYS + 2 * outcome, state.OUTCOMES + 2 * outcome
            delay, stream = _draw(run, group, stays, stream)
            book(run, group, onset + delay, state.ABSENT, entries + 1, entries)
            if _stay(run.people, group, stays + 1) != state.ABSENT:
                stay, stream = _draw(run, group, stays + 1, stream)
                book(run, group, onset + delay + stay, entries + 1, state.ABSENT, state.ABSENT)
    return stream


@inline
def _fall_ill(
    run: Run, group: int, onset: float, replaced: float, stream: Stream
) -> tuple[float, int, float, Stream]:
    """Returns when the illness ends, the column that follows, and when the person is back."""
    people = run.people
    illness, stream = _draw(run, group, state.ILLNESS, stream)
    confined, stream = happens(number(people, group, state.CONFINED), stream)
    free = illness * number(people, group, state.KEPT) if confined else illness
    dies, stream = happens(number(people, group, state.FATALITY), stream)
    if _stay(people, group, state.DEATH) != state.ABSENT:
        clock, stream = _draw(run, group, state.DEATH, stream)
        illness, dies = min(clock, illness), dies or clock < illness
    end = min(onset + illness, replaced)
    stop = min(onset + free, end)
    if onset < stop:
        for kind in (state.START, state.STOP):
            time = stop if kind == state.STOP else onset
            if time <= run.results.horizon:
                push(run.queue, time, group * state.KINDS + kind)
    if end == replaced:
        return end, state.I, math.inf, stream
    if dies:
        book(run, group, end, state.I, state.DEAD, state.DEATHS)
        return end, state.DEAD, math.inf, stream
    book(run, group, end, state.I, state.R, state.ABSENT)
    immunity, stream = _draw_immunity(run, group, stream)
    return end, state.R, end + immunity, stream


@inline
def infect(run: Run, group: int, now: float, index: bool, stream: Stream) -> tuple[float, Stream]:
    """Returns when the person ceases to be a case. An `index` case is ill from the start."""
    replaced, stream = _draw_replacement(run, group, now, stream)
    onset, end, column, back = now, replaced, int64(state.C), math.inf
    if index:
        book(run, group, now, state.S, state.I, state.ABSENT)
    else:
        book(run, group, now, state.S, state.C, state.INFECTIONS)
        incubation, stream = _draw(run, group, state.INCUBATION, stream)
        onset += incubation
        if onset < replaced:
            book(run, group, onset, state.C, state.I, state.ONSETS)
            stream = _follow_outcomes(run, group, onset, stream)
    if onset < replaced:
        end, column, back, stream = _fall_ill(run, group, onset, replaced, stream)
    _release(run, group, column, back, replaced)
    return end, stream
