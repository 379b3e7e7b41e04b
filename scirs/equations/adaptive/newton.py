"""Newton's method for the infections A of all groups at the nodes of one step.

Within a step, a group's s and its free cases are affine in its own A. Each group's block of the
Jacobian is inverted exactly. What couples the blocks is solved by a Krylov method, so that a
step costs in proportion to the contacts, and not to the cube of the groups.
"""

import math

from scirs.equations.adaptive.system import (
    BROUGHT,
    CHANGE,
    DIRECTIONS,
    FADE,
    FORCE,
    FREE,
    FREE_FORM,
    INFECTING,
    INFECTIONS,
    INVERSE,
    KNOWN,
    LAPSES,
    NEARBY,
    OWN,
    RETURNS,
    S_FORM,
    UNIT_SIZE,
    VACCINATIONS,
    WHOLE_S,
    C,
    Mixing,
    Run,
    System,
)
from scirs.numerics.collocation import INTEGRAL, LIVE, VECTORS, Rule
from scirs.numerics.convolution import UNIT
from scirs.numerics.history import as_int
from scirs.numerics.jit import apart, inline
from scirs.numerics.panels import TINY, Floats
from scirs.numerics.simd import Vector, combine, lane, largest, load, sizes, store, total

#: A linear solution over the groups ends when this share of its residual is left.
_INEXACT = 1e-3


@inline
def gained(rule: Rule, width: float, fade: Vector, inflow: Vector) -> Vector:
    """What a stream adds during the step to a fraction that turns over."""
    return width * fade * combine(rule.table, INTEGRAL, inflow / fade)


@apart
def solve_infections(
    system: System, mixing: Mixing | None, rule: Rule, run: Run, width: float, tolerance: float
) -> bool:
    """After `fill_forms`. On success, the rows INFECTIONS and WHOLE_S hold A and s."""
    values, forms, points, groups = run.values, run.forms, rule.points, system.groups.size
    past, allowed = load(UNIT, points + 1), min(10 * tolerance, 1e-5)
    if mixing is not None:
        _bound_arrivals(system, mixing, run, points)
    settled = near = False
    for _ in range(11):
        for index in range(groups):
            incidence = load(values, index, INFECTIONS) + past
            store(values, index, WHOLE_S, combine(forms, index, S_FORM, incidence))
            store(values, index, INFECTING, combine(forms, index, FREE_FORM, incidence))
        if settled:
            return True
        for index in range(groups):
            s, own = load(values, index, WHOLE_S), load(values, index, OWN)
            force = own * load(values, index, INFECTING)
            force = force + load(run.rates, system.groups[index].imports)
            if mixing is not None:
                force = force + _from_others(mixing, run.rates, values, index)
            store(values, index, FORCE, force)
            # Close to the solution the last Jacobian is as good as a new one.
            if not near:
                for k in range(1, points + 1):
                    slope = force * load(forms, index, S_FORM, k)
                    slope = slope + s * own * load(forms, index, FREE_FORM, k)
                    store(forms, index, INVERSE, k, load(UNIT, k) - slope)
                _invert(forms, index, points)
            residual = s * force - load(values, index, INFECTIONS)
            store(values, index, CHANGE, combine(forms, index, INVERSE, residual))
        settled = near = True
        if mixing is not None:
            settled = _couple(mixing, run)
        for index in range(groups):
            change = load(values, index, CHANGE)
            incidence = load(values, index, INFECTIONS) + change
            store(values, index, INFECTIONS, incidence)
            size = total(sizes(incidence)) + 0.1 * run.sizes[index, BROUGHT]
            settled &= total(sizes(change)) <= allowed * size + TINY
            near &= total(sizes(change)) <= _INEXACT * size + TINY
    return False


@apart
def fill_forms(system: System, rule: Rule, run: Run, width: float) -> None:
    """Write s and the free cases as affine in A, by passing a unit at each node down the links.

    Column k of a form is what a unit at node k adds, and the last column is what the past adds.
    """
    values, forms, responses, last = run.values, run.forms, run.responses, rule.points + 1
    live = load(rule.table, VECTORS, LIVE)
    for index in range(system.groups.size):
        group = system.groups[index]
        kind, fade = system.kinds[group.kind], load(run.kind_values, group.kind, FADE)
        for k in range(1, last + 1):
            store(responses, INFECTIONS, k, load(UNIT, k) * live)
            store(responses, VACCINATIONS, k, load(UNIT, k) * live)
            for row in range(FREE, LAPSES + 1):
                store(responses, row, k, 0.0)
        store(responses, VACCINATIONS, last, group.newborn * live)
        for number in range(kind.first, kind.passive):
            link, share = system.links[number], system.shares[index, number - kind.first]
            source, target, kernel = link.source, link.target, link.kernel
            for k in range(1, last + 1):
                flow = load(run.weights, link.stay, kernel, k)  # that of a unit
                if k == last or source > VACCINATIONS:
                    flow = combine(run.weights, link.stay, kernel, load(responses, source, k))
                if k == last:
                    flow = flow + load(run.past, link.slot + group.place, kernel)
                store(responses, target, k, load(responses, target, k) + share * flow)

        births = kind.turnover * (1 - group.carriers) - group.newborn
        for k in range(1, last + 1):
            inflow = load(responses, RETURNS, k) - load(responses, INFECTIONS, k)
            free, before = load(responses, FREE, k), 0 * live
            if k == last:
                inflow = inflow + births + load(responses, LAPSES, k)
                free, before = free + load(values, index, KNOWN), load(values, index, WHOLE_S)
            store(forms, index, FREE_FORM, k, free)
            store(forms, index, S_FORM, k, before + gained(rule, width, fade, inflow))
        # The vaccinations are linear in s, so they go into its form.
        uptake = load(run.rates, group.uptake)
        if largest(uptake):
            for k in range(1, last):
                lost = gained(rule, width, fade, load(UNIT, k) - load(responses, LAPSES, k))
                store(forms, index, INVERSE, k, load(UNIT, k) + lane(uptake, k) * lost)
            _invert(forms, index, rule.points)
            for k in range(1, last + 1):
                column = combine(forms, index, INVERSE, load(forms, index, S_FORM, k))
                store(forms, index, S_FORM, k, column)

        own = 0 * live
        for layer in range(system.own.shape[1]):
            own = own + system.own[index, layer] * load(run.rates, layer)
        store(values, index, OWN, own)
        store(values, index, INFECTIONS, run.state[index, INFECTIONS] * live)


@apart
def _invert(forms: Floats, index: int, points: int) -> None:
    """Invert a group's matrix in place. Node 0 acts on no other, so its column is a unit.

    Gauss–Jordan needs no pivoting here: Radau's matrix is positive definite in the rule's own inner
    product, and where rapid growth spoils that, Newton's method fails and the step is shortened.
    """
    store(forms, index, INVERSE, 0, load(UNIT, 0))
    for k in range(1, points + 1):
        unit, pivot = load(UNIT, k), load(forms, index, INVERSE, k)
        others = 1 - unit
        factors = (unit - others * pivot) * (1 / forms[index, INVERSE, k, k])
        for j in range(1, points + 1):
            column = others * load(forms, index, INVERSE, j) + forms[index, INVERSE, j, k] * factors
            store(forms, index, INVERSE, j, column)
        store(forms, index, INVERSE, k, factors)


@apart
def _from_others(mixing: Mixing, rates: Floats, values: Floats, index: int) -> Vector:
    """The force of infection on a group from the row INFECTING of the others."""
    force = 0 * load(UNIT, 0)
    for layer in range(mixing.layers):
        row, met = index * mixing.layers + layer, 0 * load(UNIT, 0)
        for entry in range(mixing.first[row], mixing.first[row + 1]):
            met = met + mixing.weights[entry] * load(values, mixing.sources[entry], INFECTING)
        force = force + load(rates, layer) * met
    return force


@apart
def _bound_arrivals(system: System, mixing: Mixing, run: Run, points: int) -> None:
    """Find the infections that other groups will bring to each, within a few generations.

    A far region's first cases decide when its wave comes, so each group keeps its own digits. But
    a stream that starts from nothing has none to keep below what is already on its way.
    """
    bounds, forms, groups, span = run.sizes, run.forms, system.groups.size, system.time_scale
    for index in range(groups):
        imported = largest(load(run.rates, system.groups[index].imports)) * span
        imported *= largest(load(forms, index, S_FORM, points + 1))
        free = largest(load(forms, index, FREE_FORM, points + 1))
        bounds[index, NEARBY] = max(free, run.state[index, C], imported)
    for sweep in range(groups):
        spread = False
        for turn in range(groups):
            index, brought = groups - 1 - turn if sweep & 1 else turn, 0.0
            for layer in range(mixing.layers):
                row, most = index * mixing.layers + layer, 0.0
                for entry in range(mixing.first[row], mixing.first[row + 1]):
                    most = max(most, mixing.weights[entry] * bounds[mixing.sources[entry], NEARBY])
                contact = min(largest(load(run.rates, layer)), 1 / (span * mixing.strongest[layer]))
                brought = max(brought, most * contact)
            brought *= min(largest(load(forms, index, S_FORM, points + 1)), 1.0)
            bounds[index, BROUGHT] = brought
            spread |= brought * span > 10 * bounds[index, NEARBY]
            bounds[index, NEARBY] = max(bounds[index, NEARBY], brought * span)
        if not spread:
            break


@apart
def _couple(mixing: Mixing, run: Run) -> bool:
    """Turn each group's own Newton step, in the row CHANGE, into the step of all together.

    This minimises the residual over a Krylov space, as GMRES does, in units of each group's size.
    Returns whether it fell far enough.
    """
    values, forms, basis, units = run.values, run.forms, mixing.basis, run.sizes
    groups, step, residual = values.shape[0], as_int(0), as_int(1)
    for index in range(groups):
        change = load(values, index, CHANGE)
        size = max(largest(load(values, index, INFECTIONS)), largest(change), units[index, BROUGHT])
        units[index, UNIT_SIZE] = size + TINY
        store(basis, step, index, 0.0)
        store(basis, residual, index, change * (1 / (size + TINY)))
    left = _dot(basis, residual, residual)
    goal = max(_INEXACT**2 * left, 1e-32)
    for turn in range(1, DIRECTIONS + 1):
        if not left > goal:
            break
        # Each direction is followed by its image. The images are made orthonormal.
        direction, image = 2 * turn, 2 * turn + 1
        for index in range(groups):
            x = load(basis, direction - 1, index)
            store(basis, direction, index, x)
            free = combine(forms, index, FREE_FORM, x) * units[index, UNIT_SIZE]
            store(values, index, INFECTING, free)
        for index in range(groups):
            flow = load(values, index, WHOLE_S) * _from_others(mixing, run.rates, values, index)
            flow = combine(forms, index, INVERSE, flow * (1 / units[index, UNIT_SIZE]))
            store(basis, image, index, load(basis, direction, index) - flow)
        for earlier in range(2, direction, 2):
            _add(basis, direction, 1.0, earlier, -_dot(basis, image, earlier + 1))
        _add(basis, direction, 1 / math.sqrt(_dot(basis, image, image)), direction, 0.0)
        along = _dot(basis, residual, image)
        for index in range(groups):
            x = load(basis, step, index) + along * load(basis, direction, index)
            store(basis, step, index, x)
            x = load(basis, residual, index) - along * load(basis, image, index)
            store(basis, residual, index, x)
        left -= along * along
    for index in range(groups):
        store(values, index, CHANGE, load(basis, step, index) * units[index, UNIT_SIZE])
    return left <= goal


@apart
def _dot(basis: Floats, first: int, second: int) -> float:
    products = 0 * load(UNIT, 0)
    for index in range(basis.shape[1]):
        products = products + load(basis, first, index) * load(basis, second, index)
    return total(products)


@apart
def _add(basis: Floats, target: int, own: float, source: int, factor: float) -> None:
    """Make a direction `own` times itself plus `factor` times another, and its image likewise."""
    for part in range(2):
        for index in range(basis.shape[1]):
            x = own * load(basis, target + part, index) + factor * load(basis, source + part, index)
            store(basis, target + part, index, x)
