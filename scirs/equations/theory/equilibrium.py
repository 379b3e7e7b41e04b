"""`endemic_state`: the fractions at which the equations are at rest."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from scirs.equations.theory.course import Course, courses, mixing, steady
from scirs.model import Confinement, Disease, EndemicState, Groups, Vaccination
from scirs.model.epidemic import Epidemic
from scirs.model.groups import spectral_radius
from scirs.model.results import ALL_COMPARTMENTS
from scirs.model.waiting_time import Floats


class Equilibrium(NamedTuple):
    """A state of rest, and its flows for each unit of time."""

    state: EndemicState
    incidence: float
    onsets: float
    recoveries: float
    deaths: float
    #: The flow into the vaccinated, with the newborn.
    vaccinations: float
    #: The fraction that infects, with the carriers.
    free: float


def endemic_state(
    disease: Disease | Mapping[str, Disease],
    *,
    R0: float | None = None,
    beta: float | None = None,
    carriers: float = 0,
    confinement: Confinement | None = None,
    vaccination: Vaccination | None = None,
    turnover: Any = 0,
    population: float | Groups | None = None,
) -> EndemicState:
    """The fractions Se, Ce, Je and Re, with `.vaccinated` and `.dead`. Je includes the `carriers`.

    In the plain model, Eqs. (21)–(26), Se = 1/R0, and the others share the rest in proportion to
    their mean stays. In general 1/Se is β times the mean time that a newly infected person spends
    free and infectious. At or below the threshold the state is the healthy one.

    If just one stay has no finite mean, its compartment takes all the rest: the paper's limit.
    With `Groups` each fraction is an array in their order, and of its own group.

    Raises:
        ValueError: The disease burns out, as it has lasting immunity or deaths but no turnover;
            or the vaccination's rate is a schedule.
    """
    epidemic = steady(Epidemic.of(locals())).warn()
    states = [rest.state for rest in equilibria(epidemic)]
    if not epidemic.names:
        return states[0]
    arrays: Any = {name: np.array([getattr(k, name) for k in states]) for name in ALL_COMPARTMENTS}
    return EndemicState(**arrays)


def equilibria(epidemic: Epidemic) -> list[Equilibrium]:
    """Each group's state of rest, under the schedules' values at time 0."""
    return rests_under(courses(epidemic), epidemic.contact_rate * mixing(epidemic))


def rests_under(every: list[Course], contacts: Floats) -> list[Equilibrium]:
    """`equilibria`, where the force of infection is `contacts` times the free, plus imports."""
    carriers = np.array([course.group.carriers for course in every])
    imports = np.array([float(course.group.imports(0.0)) for course in every])
    own = float(contacts[0, 0])
    if len(every) > 1:
        own, imports = 0.0, _forces(every, contacts, contacts @ carriers + imports)
    rates = zip(every, carriers.tolist(), imports.tolist(), strict=True)
    return [equilibrium(course, own, *outside) for course, *outside in rates]


def parts(contacts: Floats) -> list[Any]:
    """The places of each set of groups that all infect each other, directly or not."""
    if len(contacts) == 1:
        return [[0]]
    from scipy.sparse.csgraph import connected_components

    count, labels = connected_components(contacts > 0, connection="strong")
    return [np.flatnonzero(labels == label) for label in range(count)]


def _forces(every: list[Course], contacts: Floats, outside: Floats) -> Floats:
    """The largest F = outside + contacts·j(F). As j is concave, Newton's steps fall towards it."""
    cycle = np.array([course.cycle for course in every])
    if math.inf in cycle:
        raise ValueError("an endemic state of groups needs stays with finite means, or turnover")
    dilution = np.array([course.dilution for course in every])
    reach = contacts * [(1 - c.group.carriers) * c.unprotected * c.infecting for c in every]
    reach[:, dilution == math.inf] = 0.0
    dilution[dilution == math.inf] = 1.0
    infected = outside > 0
    for part in parts(reach):
        infected[part] |= spectral_radius((reach / dilution)[np.ix_(part, part)]) > 1 + 1e-14
    while (more := ~infected & reach[:, infected].any(axis=1)).any():
        infected |= more
    forces, (some,) = np.zeros(len(every)), np.nonzero(infected)
    reach, cycle, dilution = reach[np.ix_(some, some)], cycle[some], dilution[some]
    force = outside[some] + reach @ (1 / np.maximum(cycle, 1e-300))
    for _ in range(200):
        pool = dilution + force * cycle
        slope = np.eye(some.size) - reach * (dilution / pool**2)
        step = np.linalg.solve(slope, force - outside[some] - reach @ (force / pool))
        force = np.maximum(force - step, 0.0)
        # The steps only fall, until rounding is all that is left.
        if (step <= 1e-13 * force).all():
            break
    forces[some] = force
    return forces


def rest_of(epidemic: Epidemic) -> list[Equilibrium]:
    """The `equilibria` that an endemic history starts from, if it can."""
    every = courses(epidemic)
    rests = rests_under(every, epidemic.contact_rate * mixing(epidemic))
    for course, (state, *_) in zip(every, rests, strict=True):
        group, held = course.group, 1 - state.susceptible - course.group.carriers
        if (cohorts := group.initial_infectious + group.initial_recovered) > state[0] + 1e-15:
            raise ValueError(
                f"the initial cases and the initially recovered come to {cohorts:.4g}, but only "
                f"{state.susceptible:.4g} are susceptible in the endemic state"
                f"{group.name and f' of the group {group.name}'}, which has its own"
            )
        if math.inf in (course.cycle, course.dilution) and held > 1e-15:
            raise ValueError(
                'history="endemic" needs a state of rest, but a stay without a finite mean keeps '
                "filling its compartment; turnover gives it one"
            )
    return rests


def equilibrium(
    course: Course, beta: float, carriers: float = 0.0, imports: float = 0.0
) -> Equilibrium:
    """The state at which A = Se·(β·(j0 + A·F) + imports) and Se·W + A·⟨T⟩ = (1 − j0)·U.

    F is the course's `infecting`, W its `dilution` and U its `unprotected`.
    """
    times, dilution, others = course.times, course.dilution, (1.0 - carriers) * course.unprotected
    outside = beta * carriers + imports
    if math.inf in (course.cycle, dilution):
        return _limit(course, beta, carriers, outside)
    pool, incidence = _solve(
        others, beta * course.infecting / dilution, outside / dilution, course.cycle
    )
    susceptible = pool / dilution
    vaccinations = course.vaccinating * susceptible
    vaccinations += course.turnover * course.group.at_birth * (1.0 - carriers)
    c, j, r, dead = (incidence * time for time in times)
    vaccinated = vaccinations * course.mean("vaccinated") if vaccinations else 0.0
    return Equilibrium(
        EndemicState(susceptible, c, j + carriers, r, vaccinated=vaccinated, dead=dead),
        incidence,
        incidence * course.mean("onsets"),
        incidence * course.mean("recoveries"),
        incidence * course.mean("deaths"),
        vaccinations,
        carriers + incidence * course.infecting,
    )


def R0_of(course: Course, susceptible: float) -> float:
    """The R0 whose endemic state has this Se. In the plain model it is 1/Se."""
    cycle, mean, carriers = course.cycle, course.disease.illness.mean, course.group.carriers
    if mean == math.inf:
        raise ValueError("R0 does not exist, because the illness has no finite mean")
    healthy = (1.0 - carriers) * course.healthy
    infected = (healthy - susceptible) * course.dilution
    if not 0 < susceptible <= healthy:
        raise ValueError(
            f"no R0 gives an endemic state with Se = {susceptible:.4g}: it must be above 0, and "
            f"at most the {healthy:.4g} of the healthy state"
        )
    if carriers:
        return mean * infected / (susceptible * (carriers * cycle + infected * course.infecting))
    if course.infecting == 0:
        raise ValueError("no R0 gives an endemic state, as no case is ever free and infectious")
    return mean / course.infecting / susceptible


def _solve(others: float, effective: float, outside: float, cycle: float) -> tuple[float, float]:
    """x and A, from A = x·(outside + effective·A) and x + A·cycle = others."""
    if outside == 0:
        if not effective * others > 1 + 4e-16:
            return others, 0.0
        return 1.0 / effective, (others - 1.0 / effective) / cycle
    # Each root is written in the form that subtracts nothing.
    imported = outside * cycle
    middle = effective * others - 1.0 - imported
    root = math.hypot(middle, 2 * math.sqrt(effective * imported * others))
    left = 2 * others / (effective * others + 1.0 + imported + root)
    if middle > 0:
        return left, (root + middle) / (2 * effective) / cycle
    return left, 2 * outside * others / (root - middle) if root else 0.0


def _limit(course: Course, beta: float, carriers: float, outside: float) -> Equilibrium:
    """Where a stay has no finite mean, all flows die away, and its compartment takes the rest."""
    endless = [name for name, stay in course.stays.items() if stay.mean == math.inf]
    if course.dilution == math.inf and "protection" not in endless:
        endless.append("protection")
    susceptible, others = 0.0, 1.0 - carriers
    if outside == 0 and course.dilution < math.inf:
        susceptible = min(
            others / course.dilution,
            1 / (beta * course.infecting) if beta and course.infecting else 1.0,
        )
    vaccinated = (course.dilution - 1) * susceptible if susceptible else 0.0
    rest = max(others - susceptible - vaccinated, 0.0)
    if not (beta or outside) and "protection" in endless:
        endless = ["protection"]
    if len(endless) > 1 and rest > 1e-15:
        raise ValueError(
            f"the {endless[0]} and the {endless[1]} both lack a finite mean, so the means do not "
            "determine an endemic state: follow the approach to it with integrate"
        )
    c, j, r, v = (
        rest * (name == endless[0]) for name in ("incubation", "illness", "immunity", "protection")
    )
    state = EndemicState(susceptible, c, j + carriers, r, vaccinated=vaccinated + v)
    return Equilibrium(state, 0.0, 0.0, 0.0, 0.0, course.vaccinating * susceptible, carriers + j)
