"""The kernel that a thread runs: outbreaks, each from its start to the horizon.

Between two events of the queue the susceptible are struck at a constant rate, which runs down one
exponential clock. Where a schedule varies that rate is a ceiling, and a strike may do nothing.
"""

import math

from numba import int64

from scirs.numerics.jit import apart, inline, kernel
from scirs.numerics.kernels.pointers import Array
from scirs.numerics.kernels.stream import Stream, draw_uniform, happens, open_stream
from scirs.numerics.kernels.threads import claim_row, report_steps
from scirs.outbreaks import state
from scirs.outbreaks.cases import Run, book, draw_clock, first_time_from, infect, number, shelter
from scirs.outbreaks.queue import empty, peek, pop, push, refill
from scirs.outbreaks.state import Rates, Room
from scirs.outbreaks.tables import value_at

#: A thread reports, and looks for an interruption, after this many people or rare events.
_REPORT_EVERY = 2**14


@inline
def _ceiling(rates: Rates, room: Room, schedule: int) -> float:
    return rates.pieces.ceilings[room.pieces[schedule]]


@inline
def _spread(rates: Rates, room: Room, group: int, cases: float) -> float:
    """Add the hazard from so many free cases of a group. Returns what that adds to the rate."""
    links, added = rates.onward, 0.0
    for link in range(links.starts[group], links.starts[group + 1]):
        hazard = cases * links.weights[link] * _ceiling(rates, room, links.layers[link])
        room.hazards[links.groups[link]] += hazard
        added += hazard * room.susceptible[links.groups[link]]
    return added


@inline
def _births(run: Run, group: int) -> float:
    """The rate at which a susceptible person gives way to a protected newborn."""
    return number(run.people, group, state.AT_BIRTH) / number(run.people, group, state.LIFE)


@apart
def _whole_rate(run: Run, rates: Rates) -> float:
    """Work out each group's hazard anew."""
    room, rate = run.room, 0.0
    for group in range(run.people.groups):
        steady = _ceiling(rates, room, rates.imports[group]) + _births(run, group)
        room.hazards[group] = steady + _ceiling(rates, room, rates.uptakes[group])
        rate += room.hazards[group] * room.susceptible[group]
    for group in range(run.people.groups):
        if room.free[group]:
            rate += _spread(rates, room, group, room.free[group])
    return rate


@inline
def _strike(run: Run, rates: Rates, level: float, now: float) -> tuple[int, int]:
    """The group and the column that `level`, uniform below the rate, sends a susceptible to."""
    room, links, group = run.room, rates.inward, 0
    while level >= room.susceptible[group] * room.hazards[group]:
        level -= room.susceptible[group] * room.hazards[group]
        group += 1
        if group == run.people.groups:  # by rounding
            return int64(0), state.S
    # The true hazard comes from whole counts, so rounding never infects where no case is left.
    level = level / room.susceptible[group] - _at(rates, room, rates.imports[group], now)
    layer, contact = -1, 0.0
    for link in range(links.starts[group], links.starts[group + 1]):
        if links.layers[link] != layer:
            layer = links.layers[link]
            contact = _at(rates, room, layer, now)
        level -= contact * links.weights[link] * room.free[links.groups[link]]
    if level < 0:
        return group, state.C
    protected = level < _at(rates, room, rates.uptakes[group], now) + _births(run, group)
    return group, state.VACCINATED if protected else state.S


@inline
def _at(rates: Rates, room: Room, schedule: int, now: float) -> float:
    return value_at(rates.pieces, room.pieces[schedule], now)


@inline
def _pass_plainly(
    run: Run, weight: float, imports: float, now: float, clock: float
) -> tuple[float, float, float]:
    """With one group at constant rates, pass the events up to a strike, all in registers."""
    susceptible, free, passed = run.room.susceptible[0], run.room.free[0], 0
    while True:
        rate = susceptible * (weight * free + imports)
        then, kind = peek(run.queue, passed)
        needed = rate * (then - now)
        if needed > clock or kind > state.RETURN:
            break
        now, clock, passed = then, clock - needed, passed + 1
        free += (kind == state.START) - (kind == state.STOP)
        susceptible += kind == state.RETURN
    pop(run.queue, passed)
    run.room.susceptible[0], run.room.free[0] = susceptible, free
    return now, clock, rate


@inline
def _start(run: Run, board: Array, stream: Stream) -> tuple[float, Stream]:
    """Returns when the last initial case ends. Odd cases fall on the groups in proportion."""
    people, room, last, placed = run.people, run.room, 0.0, 0
    odd, stream = draw_uniform(stream)
    for group in range(people.groups):
        size, carriers = number(people, group, state.SIZE), number(people, group, state.CARRIERS)
        cases = int64(number(people, group, state.CASES) + odd) - placed
        placed += cases
        cases = min(cases, int64(size - carriers))
        immune = int64(min(number(people, group, state.IMMUNE), size - carriers - cases))
        room.susceptible[group], room.free[group] = size - carriers - cases - immune, carriers
        room.ledger[group] += int64(size)
        for person in range(cases + immune + int64(carriers)):
            if person < cases:
                end, stream = infect(run, group, 0.0, True, stream)
            elif person < cases + immune:
                end, stream = 0.0, shelter(run, group, 0.0, state.R, stream)
            else:
                end = math.inf
                book(run, group, 0.0, state.S, state.I, state.ABSENT)
            last = max(last, end)
            if (person + 1) % _REPORT_EVERY == 0 and not report_steps(board, 0):
                break
    return last, stream


@inline
def _record(run: Run, row: int) -> None:
    """Add up the ledger into the results, and clear it."""
    results, ledger, groups = run.results, run.room.ledger, run.people.groups
    values, column = results.length * groups, (results.length + 1) * groups
    source = state.INFECTIONS * column
    target = (results.variables * results.rows + row) * values
    for at in range(values):
        results.curves[target + at] = ledger[source + at] / results.exposures[at]
    for variable in range(results.variables):
        source = results.columns[variable] * column
        for group in range(groups):
            people = 0
            for at in range(source + group, source + values, groups):
                people += ledger[at]
                ledger[at] = people
        target = (variable * results.rows + row) * values
        for at in range(values):  # apart, the divisions go in vectors
            results.curves[target + at] = ledger[source + at] / results.sizes[at]
            ledger[source + at] = 0


@kernel(_nrt=False, no_cfunc_wrapper=True)
def run_outbreaks(run: Run, rates: Rates, board: Array, key: Array, first_realization: int) -> None:
    """Take rows of the results that no other thread has taken, until none is left."""
    people, room, queue, results = run
    weight = rates.onward.weights[0] * rates.pieces.ceilings[0]
    while True:
        row = claim_row(board)
        if row >= results.rows or not report_steps(board, 0):
            return
        empty(queue)
        for stay in range(people.tables):
            room.left[stay] = 0
        for schedule in range(rates.schedules):
            room.pieces[schedule] = rates.firsts[schedule]
        push(queue, rates.change_times[0], state.CHANGE)
        last, stream = _start(run, board, open_stream(key, first_realization + row))
        clock, stream = draw_clock(run, stream)
        now, rate, change, work, reported = 0.0, _whole_rate(run, rates), 0, 0, 0
        while True:
            if rates.plain:
                now, clock, rate = _pass_plainly(run, weight, rates.plain_imports, now, clock)
            then, tag = peek(queue, int64(0))
            then = max(then, now)
            needed = rate * (then - now)
            if needed > clock:
                now = min(now + clock / rate, then)
                clock, stream = draw_clock(run, stream)
                group, column = int64(0), int64(state.C)
                if not rates.plain:
                    level, stream = draw_uniform(stream)
                    group, column = _strike(run, rates, level * rate, now)
            else:
                now, clock = then, clock - needed
                pop(queue, int64(1))
                group, kind, column = tag // state.KINDS, tag % state.KINDS, int64(state.S)
                if kind <= state.BIRTH:
                    cases, back = (kind == state.START) - (kind == state.STOP), kind >> 1
                    room.free[group] += cases
                    room.susceptible[group] += back
                    rate += room.hazards[group] if back else _spread(rates, room, group, cases)
                    if kind != state.BIRTH:
                        continue
                    protected, stream = happens(number(people, group, state.AT_BIRTH), stream)
                    column = state.VACCINATED if protected else state.S
                elif now >= last and not people.restless:
                    break
                elif kind == state.REFILL:
                    refill(queue, now)
                elif now >= results.horizon:
                    break
                else:
                    while rates.change_times[change] <= now:
                        room.pieces[rates.changes[change]] += 1
                        change += 1
                    push(queue, rates.change_times[change], state.CHANGE)
                    rate = _whole_rate(run, rates)
            if column != state.S:
                room.susceptible[group] -= 1
                rate -= room.hazards[group]
                if column == state.C:
                    end, stream = infect(run, group, now, False, stream)
                    last = max(last, end)
                else:
                    stream = shelter(run, group, now, state.VACCINATED, stream)
            work += 1
            if work % _REPORT_EVERY == 0:
                passed = first_time_from(results, now)
                if not report_steps(board, passed - reported):
                    return
                reported = passed
        _record(run, row)
        results.extinction_times[row] = last if last <= results.horizon else math.nan
        report_steps(board, results.length - reported)
