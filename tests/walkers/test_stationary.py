"""The stationary susceptible fraction, against independent values."""

import numpy as np
import pytest
from scipy.optimize import brentq

import scirs
from scirs import Confinement, Disease, Exponential, Fixed, Gamma


def gammas(means, rates):
    return Disease(*(Gamma(mean, rate=rate) for mean, rate in zip(means, rates, strict=True)))


def stationary(runs, burn_in):
    """The mean of s over the surviving runs, its standard error, and the share that survives."""
    alive = (runs.incubating + runs.infectious).values[:, -1] > 0
    means = runs.susceptible.values[alive, burn_in:].mean(axis=1)
    return means.mean(), means.std(ddof=1) / np.sqrt(len(means)), alive.mean()


MEANS = (10, 100, 50)
DELTA = Disease(*map(Fixed, MEANS))
LETTER = gammas(MEANS, (0.1, 0.1, 0.05))
# Disease, Z, N, P, superspreaders; then Se and its standard error, from a separate plain
# simulation of the rules over the times 2000 to 5000.
REFERENCE = {
    "4": (gammas((5, 10, 35), (0.1, 0.2, 0.3)), 100, 11, 0.9, 0, 0.24229, 25e-5),
    "5": (Disease(*[Fixed(10)] * 3), 500, 11, 0.9, 0, 0.01593, 2e-5),
    "6a": (DELTA, 150, 21, 0.9, 0, 0.07894, 32e-5),
    "6b": (Disease(*map(Exponential, MEANS)), 150, 21, 0.9, 0, 0.04902, 8e-5),
    "7a": (DELTA, 140, 21, 0.9, 0, 0.07804, 33e-5),
    "7b": (
        Disease(Exponential(10), Fixed(100), Gamma(50, rate=0.1)),
        140,
        21,
        0.9,
        0,
        0.05404,
        8e-5,
    ),
    "9": (gammas(MEANS, (0.5, 0.2, 0.01)), 150, 21, 0.9, 0, 0.04876, 7e-5),
    "10b": (LETTER, 150, 21, 0.9, 0, 0.04923, 6e-5),
    "letter 2": (LETTER, 150, 21, 0.8, 0, 0.05413, 9e-5),
    "letter 3a": (LETTER, 150, 21, 0.8, 0.4, 0.03936, 5e-5),
    "letter 3b": (LETTER, 150, 21, 0.8, 0.9, 0.03436, 4e-5),
    "all jump": (LETTER, 150, 21, 0.8, 1, 0.03428, 4e-5),
}


@pytest.mark.parametrize("scenario", REFERENCE)
def test_reference_values(scenario):
    disease, walkers, lattice, chance, share, expected, expected_error = REFERENCE[scenario]
    runs = scirs.simulate(
        disease,
        walkers=walkers,
        lattice=lattice,
        infection_probability=chance,
        superspreaders=share,
        steps=5000,
        realizations=300,
        seed=1,
    )
    value, error, _ = stationary(runs, 2000)
    assert value == pytest.approx(expected, abs=4 * np.hypot(error, expected_error))


@pytest.mark.parametrize("confined", [0, 0.4])
def test_many_jumping_walkers_follow_the_mean_field_of_the_stepwise_rules(confined):
    """Each contagious walker lands on a given site with chance 1/N², and then infects with P.

    So a susceptible walker is infected with h = 1 − (1 − P/N²)^(Z·j) in each step, the step in
    which its immunity ends included. It thus shows as susceptible in 1/h − 1 records of a cycle
    of 1/h − 1 + T, and is contagious in tI·(1 − a·f) of them.

    Confined cases lie where they last jumped to, and meet nobody, so the argument holds for them.
    """
    walkers, lattice, chance = 40_000, 127, 0.2
    disease = Disease(Fixed(2), Gamma(12, shape=2), Exponential(6))

    def excess(s):
        contagious = walkers * (1 - s) * 12 / 20 * (1 - 0.9 * confined)
        wait = 1 / (1 - (1 - chance / lattice**2) ** contagious) - 1
        return wait / (wait + 20) - s

    runs = scirs.simulate(
        disease,
        walkers=walkers,
        lattice=lattice,
        infection_probability=chance,
        superspreaders=1,
        confinement=Confinement(confined),
        index_cases=10_000,
        steps=400,
        realizations=20,
        seed=1,
    )
    value, error, _ = stationary(runs, 150)
    assert error < 2e-4
    assert value == pytest.approx(brentq(excess, 0.01, 0.9), abs=4 * error)


def test_an_even_lattice_warns_and_shields_half_of_the_walkers():
    with pytest.warns(scirs.ScirsWarning, match="odd side, such as 21"):
        runs = scirs.simulate(
            LETTER,
            walkers=150,
            lattice=20,
            infection_probability=0.9,
            steps=3000,
            realizations=100,
            seed=1,
        )
    value, error, _ = stationary(runs, 2000)
    assert value == pytest.approx(0.52, abs=0.005 + 4 * error)
