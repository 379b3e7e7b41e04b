"""The endemic state, the growth rate, eigenvalues and Hopf points."""

import numpy as np
import pytest
from scipy import optimize, special, stats

from scirs.equations import endemic_state, growth_rate, hopf_points, integrate, leading_eigenvalue
from scirs.model import (
    Confinement,
    Disease,
    Empirical,
    Exponential,
    Fixed,
    Gamma,
    LogNormal,
    MittagLeffler,
    ScirsWarning,
    Weibull,
)
from tests.equations.peers import Chain, erlang, fixed

FIG3, FIG8 = (0.5, 1, 8.5), (10, 100, 50)
HEAVY = MittagLeffler(0.7, 5)


def test_the_endemic_state_without_carriers():
    np.testing.assert_allclose(endemic_state(fixed(*FIG8), R0=5), [0.2, 0.05, 0.5, 0.25])
    assert endemic_state(fixed(*FIG8), R0=1) == endemic_state(fixed(*FIG8), R0=0) == (1, 0, 0, 0)


@pytest.mark.parametrize("R0", [0.5, 1, 9.1])
@pytest.mark.parametrize("carriers", [1e-9, 0.01, 0.7, 1])
def test_the_endemic_state_with_carriers_is_the_papers(R0, carriers):
    cycle, beta = 160, R0 / 100
    a, b = 60 * carriers / (2 * cycle) + (R0 - 1) / (2 * beta * cycle), carriers / (beta * cycle)
    state = endemic_state(fixed(*FIG8), R0=R0, carriers=carriers)
    assert state.infectious == pytest.approx(a + np.sqrt(a * a + b), abs=1e-15)
    assert state.recovered == pytest.approx(5 * state.incubating)
    assert min(state) >= 0 and sum(state) == pytest.approx(1, abs=1e-15)


def test_stays_without_a_mean():
    lasting = Disease(Fixed(1), Fixed(2), HEAVY)
    assert endemic_state(lasting, R0=4) == (0.25, 0, 0, 0.75)
    assert endemic_state(lasting, R0=4, carriers=0.1) == (0, 0, 0.1, 0.9)
    assert hopf_points(lasting) == []
    with pytest.raises(ValueError, match="immunity has no finite mean"):
        leading_eigenvalue(lasting, R0=4)
    with pytest.raises(ValueError, match="both lack a finite mean"):
        endemic_state(Disease(HEAVY, Fixed(2), HEAVY), R0=4)
    with pytest.raises(ValueError, match="R0 does not exist"):
        hopf_points(Disease(Fixed(1), HEAVY, Fixed(1)))


@pytest.mark.parametrize("illness", [Fixed(10), Gamma(10, 2.5), Empirical([5, 15])])
def test_confinement_lowers_R0_and_ends_the_disease_at_its_threshold(illness):
    disease, threshold = Disease(Fixed(2), illness, Exponential(30)), (1 - 1 / 1.4) / 0.9
    state = endemic_state(disease, R0=1.4, confinement=Confinement(0.2))
    assert state.susceptible == pytest.approx(1 / (1.4 * (1 - 0.9 * 0.2)))
    below, above = (Confinement(threshold + shift) for shift in (-1e-6, 1e-6))
    assert growth_rate(disease, R0=1.4, confinement=below) > 0
    assert growth_rate(disease, R0=1.4, confinement=above) < 0
    assert endemic_state(disease, R0=1.4, confinement=above) == (1, 0, 0, 0)
    for function in (endemic_state, growth_rate, leading_eigenvalue):
        assert function(disease, R0=3, confinement=Confinement(0)) == function(disease, R0=3)


def test_confining_everyone_is_a_shorter_illness_and_a_longer_immunity():
    policy, short = Confinement(1, share_of_illness=0.75), fixed(1, 1, 9)
    root = leading_eigenvalue(fixed(1, 4, 6), R0=12, confinement=policy)
    assert root == pytest.approx(leading_eigenvalue(short, R0=3), abs=1e-12)
    points = hopf_points(fixed(1, 4, 6), max_R0=200, confinement=policy)
    expected = [(4 * R0, *rest) for R0, *rest in hopf_points(short, max_R0=50)]
    assert points
    np.testing.assert_allclose(points, expected, rtol=1e-10)


@pytest.mark.parametrize(
    ("R0", "rate"), [(1, 0), (1.5, 0.4125465205), (2, 0.7143179255), (3, 1.1534451722)]
)
def test_reference_growth_rates(R0, rate):
    assert growth_rate(fixed(*FIG3), R0=R0) == pytest.approx(rate, abs=1e-9)


@pytest.mark.parametrize("R0", [1e-9, 0.5, 1.001, 1e4])
def test_the_growth_rate_of_exponential_stays(R0):
    exact = np.roots([10, 7, 1 - R0]).max()
    assert growth_rate(erlang([2, 5, 1], [1, 1, 1]), R0=R0) == pytest.approx(exact, rel=1e-11)


@pytest.mark.parametrize("beta", [1e-4, 2])
def test_an_illness_without_a_mean_always_spreads(beta):
    mu = growth_rate(Disease(Fixed(0), HEAVY, Fixed(1)), beta=beta)
    assert mu == pytest.approx(beta * (1 - 1 / (1 + (5 * mu) ** 0.7)), rel=1e-8, abs=0) and mu > 0


@pytest.mark.parametrize("illness", [LogNormal(5, 1), Weibull(5, 2), stats.uniform(2, 6)])
def test_an_infection_dies_out_at_its_growth_rate(illness):
    disease = Disease(Gamma(2, 2), illness, Fixed(1))
    j = integrate(disease, R0=0.6, initial_infectious=1e-9, times=[100, 120]).infectious.values
    assert np.log(j[1] / j[0]) / 20 == pytest.approx(growth_rate(disease, R0=0.6), rel=1e-5)


@pytest.mark.parametrize("incubation", [HEAVY, stats.lomax(2.5)])
def test_a_heavy_tail_has_no_exponent_of_decay(incubation):
    with pytest.warns(ScirsWarning, match="more slowly than any exponential"):
        assert growth_rate(Disease(incubation, Fixed(1), Fixed(1)), R0=0.5) == 0


@pytest.mark.parametrize(
    ("disease", "max_R0", "expected"),
    [
        (fixed(*FIG3), 8, [(1.6272023155, 0.3522971634, 1), (7.1739475115, 1.0561275170, 1)]),
        (fixed(*FIG8), 40, [(11.4222066377, 0.0346113916, 1), (37.8875565366, None, 1)]),
        (fixed(10, 10, 10), 100, []),
        (erlang(FIG3, [1] * 3), 100, []),
        (erlang(FIG3, [4] * 3), 100, []),
        (
            erlang(FIG3, [8] * 3),
            100,
            [(2.3043759862, 0.4151887899, 1), (3.9515331908, 0.5314460211, 0)],
        ),
        (erlang(FIG3, [16] * 3), 100, [(1.8237698072, None, 1), (6.6577449249, None, 0)]),
    ],
)
def test_reference_hopf_points(disease, max_R0, expected):
    for point, (R0, frequency, rising) in zip(
        hopf_points(disease, max_R0=max_R0), expected, strict=True
    ):
        assert point == pytest.approx((R0, frequency or point.frequency, bool(rising)), abs=1e-9)


def test_a_very_narrow_window_is_found():
    def peak(shape):
        return -optimize.minimize_scalar(
            lambda R0: -leading_eigenvalue(erlang(FIG3, [shape] * 3), R0=R0).real, (2.5, 3.2)
        ).fun

    shape = optimize.brentq(peak, 6.5, 8, xtol=1e-8)
    first, last = hopf_points(erlang(FIG3, [shape + 1e-6] * 3))
    assert 0 < last.R0 - first.R0 < 0.01
    assert hopf_points(erlang(FIG3, [shape - 1e-6] * 3)) == []


@pytest.mark.parametrize(
    ("R0", "root"),
    [
        (6.6, -0.00097234910 + 0.03162474974j),
        (9.1, -0.00028202054 + 0.03351502226j),
        (12.7, 0.000087915741 + 0.03505935333j),
    ],
)
def test_reference_eigenvalues(R0, root):
    assert leading_eigenvalue(fixed(*FIG8), R0=R0) == pytest.approx(root, abs=1e-10)


@pytest.mark.parametrize("seed", range(60))
def test_no_root_is_missed_on_random_erlang_chains(seed):
    rng = np.random.default_rng(seed)
    means, shapes = 10 ** rng.uniform(0, 2, 3), rng.integers(1, [3, 12][seed % 2], 3)
    R0, carriers = 1 + 10 ** rng.uniform(-2, 2), rng.choice([0, 0, 0.05])
    disease = erlang(means, shapes)
    state = endemic_state(disease, R0=R0, carriers=carriers)
    roots = Chain(means, shapes, R0 / means[1]).eigenvalues(state)
    expected = max(roots, key=lambda root: (root.real, root.imag))
    assert leading_eigenvalue(disease, R0=R0, carriers=carriers) == pytest.approx(
        expected, rel=1e-8
    )


@pytest.mark.parametrize("seed", range(10))
def test_hopf_points_count_the_unstable_pairs_of_erlang_chains(seed):
    rng = np.random.default_rng(seed)
    means, shapes = rng.uniform([0.1, 1, 10], [1, 2, 60]), rng.integers([1, 1, 10], [5, 5, 90])
    disease = erlang(means, shapes)
    points = hopf_points(disease)
    assert points
    for R0 in [*np.geomspace(1.01, 99, 12), *(point.R0 * 1.0001 for point in points)]:
        roots = Chain(means, shapes, R0 / means[1]).eigenvalues(endemic_state(disease, R0=R0))
        crossed = sum(1 if p.destabilizing else -1 for p in points if p.R0 < R0)
        assert (roots.real > 0).sum() == 2 * crossed


@pytest.mark.parametrize("R0", [1.5, 2, 2 + 1e-6, 7])
def test_the_sis_model_where_the_root_passes_a_pole(R0):
    disease = Disease(Fixed(0), Exponential(1), Fixed(0))
    assert leading_eigenvalue(disease, R0=R0) == pytest.approx(1 - R0, abs=1e-8)


def test_a_fixed_illness_alone_has_lamberts_roots():
    """μ = −(R0 − 2)(1 − exp(−μ)), whose principal branch is the root that is divided out."""
    expected = special.lambertw(np.e, 1) - 1
    assert leading_eigenvalue(fixed(0, 1, 0), R0=3) == pytest.approx(expected, abs=1e-10)


def random_stay(rng, mean):
    return [
        Fixed(mean),
        Gamma(mean, rng.uniform(4, 20)),
        LogNormal(mean, mean * rng.uniform(0.1, 0.3)),
        Weibull(mean, rng.uniform(2, 6)),
        Empirical(mean * rng.integers(6, 15, 3) / 10),
        stats.uniform(0.6 * mean, 0.8 * mean),
    ][rng.integers(6)]


def dominant_exponent(values, step):
    """The exponent of the slowest mode of an evenly sampled signal, by a matrix pencil."""
    hankel = np.lib.stride_tricks.sliding_window_view(values, 40)
    _, sizes, modes = np.linalg.svd(hankel, full_matrices=False)
    modes = modes[sizes > 1e-3 * sizes[0]].T
    exponents = np.log(np.linalg.eigvals(np.linalg.pinv(modes[:-1]) @ modes[1:]) + 0j) / step
    return max(exponents, key=lambda mu: (mu.real, mu.imag))


@pytest.mark.parametrize("seed", range(8))
def test_perturbations_fade_as_the_leading_eigenvalue_says(seed):
    rng = np.random.default_rng(seed)
    means = rng.uniform([1, 4, 4], [3, 8, 8])
    disease = Disease(*(random_stay(rng, mean) for mean in means))
    options = {
        "R0": rng.uniform(2.5, 4),
        "carriers": rng.choice([0, 0.01]),
        "confinement": Confinement(rng.choice([0, 0.3])),
    }
    root, state = leading_eigenvalue(disease, **options), endemic_state(disease, **options)
    assert root.real < 0
    step = means.sum() / 10
    times = -9 / root.real + step * np.arange(80)
    run = integrate(disease, **options, initial_infectious=0.1, times=times, tolerance=1e-7)
    found = dominant_exponent(run.infectious.values - state.infectious, step)
    assert found.real == pytest.approx(root.real, rel=0.01)
    assert found.imag == pytest.approx(root.imag, rel=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_perturbations_grow_as_the_leading_eigenvalue_says(seed):
    """Just past a Hopf point a run sinks slowly onto a small cycle, from above, and the Landau
    equation d(log a)/dt = Re μ − g·a² gives the growth at zero amplitude."""
    rng = np.random.default_rng(seed)
    disease = Disease(
        *(Gamma(mean, rng.uniform(20, 40)) for mean in rng.uniform([0.3, 1, 7], [1, 2, 10]))
    )
    R0 = 1.005 * hopf_points(disease)[0].R0
    root = leading_eigenvalue(disease, R0=R0)
    period = 2 * np.pi / root.imag
    times = period * np.arange(40 * 32, 120 * 32) / 32
    s = integrate(disease, R0=R0, initial_infectious=0.01, times=times, tolerance=1e-4).susceptible
    cycles = np.lib.stride_tricks.sliding_window_view(s.values - 1 / R0, 256)[::128]
    amplitude = np.abs(cycles @ (np.hanning(256) * np.exp(2j * np.pi * np.arange(256) / 32)))
    rates = np.diff(np.log(amplitude)) / (4 * period)
    at_zero = np.polynomial.polynomial.polyfit(amplitude[1:] * amplitude[:-1], rates, 1)[0]
    assert root.real > 0
    assert at_zero == pytest.approx(root.real, rel=0.1)


@pytest.mark.parametrize(
    "immunity", [Gamma(20, 0.5), LogNormal(20, 20), Weibull(20, 0.7)], ids=repr
)
def test_a_tail_that_outlasts_the_leading_mode_is_reported(immunity):
    with pytest.warns(ScirsWarning, match="tail of the immunity"):
        root = leading_eigenvalue(Disease(Fixed(1), Fixed(2), immunity), R0=3)
    assert root.real < immunity.branch_point and root.imag > 0


def test_refusals_give_their_reason():
    with pytest.raises(ValueError, match="no endemic state"):
        leading_eigenvalue(fixed(*FIG8), R0=0.9)
    with pytest.raises(ValueError, match=r"is stable.*diverges or is unknown"):
        leading_eigenvalue(Disease(Fixed(1), Fixed(2), stats.lomax(2.5, scale=10)), R0=3)
    with pytest.raises(ValueError, match="max_R0"):
        hopf_points(fixed(1, 1e-4, 1e5))
    with pytest.raises(ValueError, match="max_R0"):
        hopf_points(fixed(*FIG8), max_R0=-1)
    with pytest.raises(TypeError, match="disease"):
        growth_rate(Fixed(1), R0=2)
