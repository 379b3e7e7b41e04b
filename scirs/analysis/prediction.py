"""From the walkers' parameters to their endemic state, without simulating."""

import warnings
from collections.abc import Iterator
from typing import NamedTuple

from scipy import optimize

from scirs.analysis.closures import Hazards, Population
from scirs.analysis.encounters import Course
from scirs.analysis.response import first_trough
from scirs.model import Disease, EndemicState, ScirsWarning
from scirs.model.disease import STAYS
from scirs.walkers import limits

#: Where the prediction has been compared with simulation. The stays' ranges are of their means,
#: and the shape is mean²/variance.
SURVEYED = {
    "density": (0.05, 5.0),
    "infection_probability": (0.05, 1.0),
    "walkers": (50, 20_000),
    "incubation": (0.5, 50.0),
    "illness": (2.0, 300.0),
    "immunity": (2.0, 500.0),
    "shape": (0.3, 50.0),
}
#: The reasons to distrust a prediction, by precedence.
DOUBTS = ("oscillation", "clustering", "extinction", "range")

# The warning's rule, set on the survey's first sample. No predicted number depends on it.
_LEAST_DAMPING = 0.01  # per mean cycle
_LARGEST_CORRECTION = 1.2  # of Se, by clustering
_FEWEST_CASES = 20
_LOWEST_TROUGH = 2


class Forecast(NamedTuple):
    """The state in each theory, and a sentence for each of the `DOUBTS` that applies."""

    mean_field: EndemicState
    pairs: EndemicState
    clusters: EndemicState
    doubts: dict[str, str]


def predict_endemic_state(
    disease: Disease,
    *,
    walkers: int,
    lattice: int,
    infection_probability: float,
    superspreaders: float = 0,
) -> EndemicState:
    """Predict the stationary state of `simulate`'s surviving runs, under `unbiased` rounding.

    The theory follows the repeated meetings of two walkers, and the clustering of cases around
    their infectors. It holds no constant fitted to a simulation. 1/`susceptible` is the R0 at
    which the equations have the same endemic state.

    Parameters
    ----------
    disease
        The three waiting times, in steps. Their means must sum to at most 50,000.
    walkers, lattice, infection_probability, superspreaders
        As in `simulate`. With an even side and no superspreaders, the result is for one index
        case, which reaches half of the walkers.

    Returns
    -------
    EndemicState
        The four fractions. `susceptible` is 1 where the disease is expected to die out.

    Warns
    -----
    ScirsWarning
        Where oscillation, strong clustering or early extinction is expected, outside the range
        that was compared with simulation, and for an even side.
    """
    result = forecast(disease, walkers, lattice, infection_probability, superspreaders)
    if result.doubts:
        warnings.warn(" ".join(result.doubts.values()), ScirsWarning, stacklevel=2)
    return result.clusters


def forecast(
    disease: Disease, walkers: int, lattice: int, probability: float, superspreaders: float
) -> Forecast:
    """All that `predict_endemic_state` works out. It does not warn."""
    given = limits.Scenario(
        disease, walkers, lattice, probability, 0, superspreaders=superspreaders
    )
    population = Population(
        Course(disease), given.walkers, given.lattice, given.infection_probability, given.jumpers
    )
    pairs = population.pairs()
    solutions = population.mean_field(), pairs, population.clusters(pairs)
    states = [population.state(hazards) for hazards in solutions]
    doubts = dict(_doubts(population, pairs, states[2]))
    outside = list(_outside(given, population.course))
    if outside:
        doubts["range"] = f"The prediction is untested here: {'; '.join(outside)}."
    if text := limits.even_lattice_warning(given.lattice, given.jumpers, None):
        doubts["range"] = f"{doubts.get('range', '')} {text}".strip()
        reached = (given.walkers + 1) / (2 * given.walkers)
        states = [
            EndemicState(1 - reached * (1 - s), reached * c, reached * j, reached * r)
            for s, c, j, r in states
        ]
    return Forecast(states[0], states[1], states[2], doubts)


def probability_for(
    R0: float, disease: Disease, walkers: int, lattice: int, superspreaders: float, theory: str
) -> float:
    """The P at which 1/Se is `R0` in the `theory` "pairs" or "clusters"."""
    given = limits.Scenario(disease, walkers, lattice, 1.0, 0, superspreaders=superspreaders)
    course = Course(disease)

    def surplus(probability: float) -> float:
        population = Population(course, given.walkers, given.lattice, probability, given.jumpers)
        pairs = population.pairs()
        hazards = {"pairs": lambda: pairs, "clusters": lambda: population.clusters(pairs)}[theory]()
        return R0 * population.state(hazards).susceptible - 1

    if R0 > 1 and surplus(1.0) <= 0:
        probability = float(optimize.brentq(surplus, 0.0, 1.0, xtol=1e-14, rtol=1e-7))
        if abs(surplus(probability)) < 1e-3:
            return probability
    raise ValueError(
        f"no infection probability gives R0 = {R0:g} to {walkers} walkers on a lattice of {lattice}"
    )


def _doubts(
    population: Population, pairs: Hazards, state: EndemicState
) -> Iterator[tuple[str, str]]:
    """The reasons to distrust `state` that the theory itself shows."""
    if pairs.ordinary == 0:
        return  # clustering only helps the disease to die out
    course, walkers = population.course, population.walkers
    plain, feedback = population.state(pairs).susceptible, population.feedback(pairs)
    both = f"Se is {plain:.3g} without the clustering of cases, and {state.susceptible:.3g} with it"
    if not feedback.is_stable() or feedback.least_damping() * course.cycle < _LEAST_DAMPING:
        yield "oscillation", f"Expect oscillation, which this prediction does not follow: {both}."
    elif state.susceptible == 1 or state.susceptible > _LARGEST_CORRECTION * plain:
        yield "clustering", f"Cases cluster too strongly for a safe prediction: {both}."
    if state.susceptible == 1:
        return
    cases = walkers * (state.incubating + state.infectious)
    if cases < _FEWEST_CASES:
        yield "extinction", f"Expect runs to die out: they hold about {cases:.2g} cases at a time."
    elif first_trough(course, walkers, 1 / max(plain, 1e-12)) < _LOWEST_TROUGH:
        yield "extinction", "Expect runs to die out after their first wave, short of this state."


def _outside(given: limits.Scenario, course: Course) -> Iterator[str]:
    values = {
        "density": given.walkers / given.lattice**2,
        "infection_probability": given.infection_probability,
        "walkers": given.walkers,
    }
    for name, mean, variance in zip(STAYS, course.means, course.variances, strict=True):
        if mean > 0 or name == "illness":  # the survey also removes the other two
            values[name] = mean
        if variance * SURVEYED["shape"][0] > 1.001 * mean**2:
            yield f"{name} varies more than a Gamma of shape {SURVEYED['shape'][0]:g}"
    for name, value in values.items():
        low, high = SURVEYED[name]
        if not low <= value <= high:
            label = f"the mean {name}" if name in STAYS else name
            yield f"{label} = {value:.6g} is outside {low:g} to {high:g}"
