import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import scirs
from scirs import sir

TIMES = np.linspace(0, 30, 41)
START = {"initial_infectious": 0.01, "self_infection_rate": 0.002, "times": TIMES}


def assert_same_epidemic(kernels, rate, recovery, start=START):
    infection_kernel, recovery_kernel = kernels
    actual = sir.solve_kernel(
        infection_kernel=infection_kernel, recovery_kernel=recovery_kernel, **start
    )
    expected = sir.solve_master(infection_rate=rate, recovery=recovery, tolerance=1e-9, **start)
    assert_allclose(actual.to_dataarray(), expected.to_array(), atol=1e-6, rtol=0)
    assert expected.susceptible[-1] < 0.7


@pytest.mark.parametrize("share", [0.01, 1e-8])
def test_two_numbers_are_the_classic_model(share):
    start = {"initial_infectious": share, "times": TIMES}
    assert_same_epidemic((1.5, 0.5), 1.5, scirs.Exponential(2), start)


@pytest.mark.parametrize("order", [0.15, 0.5, 0.9, 1])
def test_fractional_recovery_is_mittag_leffler(order):
    kernel = sir.FractionalKernel(2**-order, order=order)
    assert_same_epidemic((0.9, kernel), 0.9, scirs.MittagLeffler(order, 2))


def test_two_fractional_kernels_tie_infection_to_recovery():
    """With kernels in the ratio R0, S = S0·exp(−R0·R) at all times."""
    result = sir.solve_kernel(
        infection_kernel=sir.FractionalKernel(1.2, order=0.7),
        recovery_kernel=sir.FractionalKernel(0.4, order=0.7),
        initial_infectious=0.01,
        times=TIMES,
    )
    assert_allclose(result.susceptible, 0.99 * np.exp(-3 * result.recovered), atol=1e-9)
    assert result.recovered[-1] > 0.5


def test_functions_and_sums_as_kernels():
    assert_same_epidemic((1.1, lambda u: math.exp(-2 * u)), 1.1, scirs.Gamma(2, shape=2))
    waning = [2, lambda u: -0.6 * np.exp(-0.8 * u)]
    assert_same_epidemic((waning, 0.5), lambda u: 2 * np.exp(-0.3 * u), scirs.Exponential(2))


def test_kernels_that_describe_no_epidemic_warn():
    with pytest.warns(scirs.ScirsWarning, match="negative at time"):
        sir.solve_kernel(infection_kernel=0, recovery_kernel=lambda u: 1, **START)


@pytest.mark.parametrize(
    ("recovery", "expected"),
    [
        (scirs.Exponential(2), TIMES / 2),
        (scirs.MittagLeffler(0.6, 2), (TIMES / 2) ** 0.6 / math.gamma(1.6)),
        (scirs.Gamma(2, shape=2), TIMES / 2 - (1 - np.exp(-2 * TIMES)) / 4),
        (scirs.Fixed(4.4), TIMES // 4.4),
        (scirs.Fixed(3), TIMES // 3),
    ],
)
def test_memory_kernels_meet_their_closed_forms(recovery, expected):
    kernels = sir.memory_kernels(infection_rate=0.7, recovery=recovery, times=TIMES)
    assert_allclose(kernels.recovery, expected, atol=1e-6, rtol=0)
    assert_allclose(kernels.infection, 0.7 * TIMES, atol=1e-6, rtol=0)


def test_memory_kernel_of_a_waning_infectivity():
    kernels = sir.memory_kernels(
        infection_rate=lambda u: 2 * np.exp(-0.3 * u), recovery=scirs.Exponential(2), times=TIMES
    )
    expected = 2 * TIMES - 0.75 * (TIMES - (1 - np.exp(-0.8 * TIMES)) / 0.8)
    assert_allclose(kernels.infection, expected, atol=1e-6, rtol=0)


def test_bad_kernels_are_named():
    with pytest.raises(ValueError, match="recovery_kernel"):
        sir.solve_kernel(infection_kernel=1, recovery_kernel=-1, **START)
    with pytest.raises(TypeError, match="infection_kernel"):
        sir.solve_kernel(infection_kernel="fast", recovery_kernel=1, **START)
    with pytest.raises(ValueError, match="order"):
        sir.FractionalKernel(1, order=1.5)
    with pytest.raises(ValueError, match="recovery must take some time"):
        sir.memory_kernels(infection_rate=1, recovery=scirs.Fixed(0), times=TIMES)
