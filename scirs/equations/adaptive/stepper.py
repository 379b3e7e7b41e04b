"""The compiled time stepper.

Each group is followed as the streams and the occupancies of `equations/streams.py`. Nothing is
formed as 1 − c − j − r, so s and j keep their digits in the deep troughs between waves. The two
cohorts, of those who are ill or immune at time 0, are known in advance. They are kept out of the
streams, where they would be a delta function.
"""

import math

import numpy as np

from scirs.equations.adaptive.newton import fill_forms, gained, solve_infections
from scirs.equations.adaptive.system import (
    BACK,
    BROUGHT,
    DEAD,
    FADE,
    FOR_LIFE,
    FORCE,
    FREE,
    KIND_ROWS,
    KNOWN,
    LAPSED,
    NEWLY_BACK,
    NOISE,
    OWN,
    PENDING,
    RELATIVE,
    RETURNED,
    STILL_FREE,
    TOTAL,
    UNCHECKED,
    VACCINATIONS,
    WANING,
    WHOLE_S,
    C,
    Mixing,
    Run,
    S,
    System,
)
from scirs.numerics.collocation import (
    LIVE,
    NODES,
    SHORTEST_STEP,
    SIDES,
    VECTORS,
    Rule,
    cell_weights,
    next_width,
    past_sums,
    roughness,
    series_of,
    step_end,
)
from scirs.numerics.convolution import convolve_at, survival_at
from scirs.numerics.history import POWERS, History, as_int, close_cells, count_up_to, outer
from scirs.numerics.jit import apart
from scirs.numerics.memory import OUTFLOW
from scirs.numerics.panels import TINY, TO_POWERS
from scirs.numerics.simd import combine, largest, load, polynomial, store, total


@outer
def advance(
    system: System,
    mixing: Mixing | None,
    rule: Rule,
    tolerance: float,
    negligible: float,
    run: Run,
    cells: int,
) -> bool:
    """Step to the last stop, or until there are `cells`. False if the solution is not finite."""
    history, memory, rejections = run.history, system.memory, as_int(0)
    while history.count[0] < cells:
        start = history.edges[history.count[0]]
        if start >= system.stops[system.stops.size - 1]:
            break
        shortest = SHORTEST_STEP * max(start, system.time_scale)
        wanted = max(min(run.width[0], system.widest), shortest)
        end = step_end(start, wanted, system.stops)
        width = end - start
        for stay in range(len(memory.first) - 2):
            cell_weights(memory, stay, rule, start, width, negligible, run.weights)
        for index in range(system.sums.size):
            each = system.sums[index]
            streams, into = (each.stream, each.streams), run.past[each.slot :]
            past_sums(
                history, streams, memory, each.stay, rule, width, negligible, run.scratch, into
            )
        _look_up(system, rule, run, start, width)
        fill_forms(system, rule, run, width)
        excess = np.inf
        if solve_infections(system, mixing, rule, run, width, tolerance):
            excess = _finish(system, rule, run, width, tolerance) / tolerance
        proposed = next_width(width, excess, rule.points, rejections)
        if excess <= 1.0 or (width <= 1.2 * shortest and excess < np.inf):
            _accept(system, rule, run, end)
            close_cells(history, history.count[0] + 1)
            # A step that a stop cut short says nothing against the width that was planned.
            cut = width < 0.5 * wanted and proposed > width
            run.width[0] = wanted if cut else max(proposed, 2 * shortest)
            rejections = as_int(0)
        elif width <= 1.2 * shortest:
            return False
        else:
            run.width[0], rejections = proposed, rejections + 1
    return True


@apart
def _look_up(system: System, rule: Rule, run: Run, start: float, width: float) -> None:
    """Fill in what is known in advance: the rates, the cohorts, and s without any stream."""
    table, values, shared, edges = rule.table, run.values, run.kind_values, system.rate_edges
    panel = count_up_to(edges, edges.size - 1, start + 0.5 * width) - 1
    offsets, live = width * load(table, VECTORS, NODES), load(table, VECTORS, LIVE)
    x = (start - edges[panel] + offsets) * (2 / (edges[panel + 1] - edges[panel])) - 1
    for rate in range(run.rates.shape[0]):
        store(run.rates, rate, polynomial(system.rates, panel, rate, x))
    fewest = 1.0
    for index in range(system.groups.size):
        fewest = min(fewest, run.state[index, WHOLE_S])

    for index in range(system.kinds.size):
        kind, state, fates = system.kinds[index], run.kind_state, system.fates
        first, spare = kind.first_cell, kind.first_cell + kind.cells
        own = History(fates.count[index:], fates.edges[first : spare + 1], fates.cells[first:spare])
        store(shared, index, FADE, 1.0)
        for node in range(rule.points + 1):
            offset, side = width * table[VECTORS, NODES, node], table[VECTORS, SIDES, node]
            fade = shared[index, FADE, node] = math.exp(-kind.turnover * offset)
            if kind.ill:
                free = survival_at(system.memory, kind.free, start + offset, side)
                shared[index, STILL_FREE, node] = free
            for cohort in range(2):
                back, pending = state[index, BACK + cohort] * fade, state[index, PENDING + cohort]
                pending, newly = pending * fade, 0.0
                # Of the share that is back and the rest, compute the smaller: it keeps its digits.
                early = back < pending or (kind.cut_short > 0 and not cohort)
                most = kind.immune_back if cohort else kind.ill_back
                if most and (early or most * pending > 1e-18 * fewest):
                    stay = len(system.memory.first) - 2 if cohort else kind.illness
                    fate = LAPSED if early else WANING, as_int(1)
                    convolve_at(
                        own, fate, system.memory, stay, start, offset, side, 1e-16, run.scratch
                    )
                    share = total(load(run.scratch, 0, OUTFLOW))
                    if early:
                        newly = share - back
                        back, pending = share, pending - newly
                    else:
                        share += survival_at(system.memory, stay, start + offset, side)
                        newly = pending - share
                        back, pending = back + newly, share
                shared[index, BACK + cohort, node] = back
                shared[index, PENDING + cohort, node] = pending
                shared[index, NEWLY_BACK + cohort, node] = newly

    for index in range(system.groups.size):
        group = system.groups[index]
        of, kind = group.kind, system.kinds[group.kind]
        known = group.carriers * live + group.ill * load(shared, of, STILL_FREE)
        susceptible = run.state[index, WHOLE_S] * load(shared, of, FADE) * live
        returned, noisy = 0 * live, 0.0
        for cohort in range(2):
            size = group.immune_back if cohort else group.ill_back
            susceptible = susceptible + size * load(shared, of, NEWLY_BACK + cohort)
            returned = returned + size * load(shared, of, BACK + cohort)
            back, pending = run.kind_state[of, BACK + cohort], run.kind_state[of, PENDING + cohort]
            noisy += size * (back if kind.cut_short and not cohort else min(back, pending))
        store(values, index, KNOWN, known)
        store(values, index, WHOLE_S, susceptible)
        store(values, index, RETURNED, returned)
        run.sizes[index, NOISE] = kind.rounding * noisy


@apart
def _finish(system: System, rule: Rule, run: Run, width: float, tolerance: float) -> float:
    """Pass the infections and the vaccinations down all links. Returns the step's error."""
    values, state, points, error = run.values, run.state, rule.points, 0.0
    live = load(rule.table, VECTORS, LIVE)
    for index in range(system.groups.size):
        group = system.groups[index]
        kind, fade = system.kinds[group.kind], load(run.kind_values, group.kind, FADE)
        s = load(values, index, WHOLE_S)
        vaccinations = load(run.rates, group.uptake) * s + group.newborn * live
        store(values, index, VACCINATIONS, vaccinations)
        for row in range(FREE, system.rows.size):
            store(values, index, row, 0.0)
        store(values, index, S, s - load(values, index, RETURNED))
        for number in range(kind.first, kind.last):
            link = system.links[number]
            flow, stay, slot = load(values, index, link.source), link.stay, link.slot
            if stay < 0:
                kept = fade if stay == FOR_LIFE else 0 * fade + 1
                flow = state[index, slot] * kept * live + gained(rule, width, kept, flow)
                store(values, index, slot, flow)
            else:
                flow = combine(run.weights, stay, link.kernel, flow)
                flow = flow + load(run.past, slot + group.place, link.kernel)
            flow = flow * system.shares[index, number - kind.first]
            store(values, index, link.target, load(values, index, link.target) + flow)

        # A pulse that passes between the nodes shows as people who go missing.
        everyone, before = 0.0, state[index, TOTAL]
        for row in range(S, DEAD + 1):
            everyone += values[index, row, points]
        values[index, TOTAL, points] = everyone
        left = 1 - run.kind_values[group.kind, FADE, points]
        missing = abs(everyone - before - left * (1 - group.carriers - before))
        if not missing < np.inf:
            return np.inf
        error = max(error, missing, width * roughness(rule, vaccinations))

        # Where a stream starts from nothing, measure it against what is on its way.
        coming = largest(load(values, index, OWN)) * largest(s) * largest(load(values, index, C))
        noise = largest(load(values, index, FORCE)) * run.sizes[index, NOISE] + TINY
        scale = 0.01 * (coming + run.sizes[index, BROUGHT]) + noise / tolerance
        for row in range(system.rows.size):
            check = system.rows[row].check
            if check != UNCHECKED:
                rough = roughness(rule, load(values, index, row))
                if check == RELATIVE:
                    scale = max(scale, largest(load(values, index, row)))
                    rough *= min(1.0, width / system.time_scale) / scale
                error = max(error, rough)
    return error


@apart
def _accept(system: System, rule: Rule, run: Run, end: float) -> None:
    """Write the step into the next cell, which is still to be closed."""
    values, cells, cell = run.values, run.history.cells, run.history.count[0]
    groups, run.history.edges[cell + 1] = system.groups.size, end
    for index in range(groups):
        for number in range(system.rows.size):
            row = system.rows[number]
            if row.remembered >= 0 and largest(load(values, index, number)) < TINY:
                store(values, index, number, 0.0)
            run.state[index, number] = values[index, number, rule.points]
            if row.remembered >= 0 or row.stored >= 0:
                series = series_of(rule, load(values, index, number))
                if row.stored >= 0:
                    stored = row.stored * groups + index
                    store(run.powers, cell, stored, combine(TO_POWERS, series))
                else:
                    stream = row.remembered * groups + system.groups[index].place
                    store(cells, cell, stream, POWERS, series)
    for index in range(system.kinds.size):
        for number in range(KIND_ROWS):
            run.kind_state[index, number] = run.kind_values[index, number, rule.points]
