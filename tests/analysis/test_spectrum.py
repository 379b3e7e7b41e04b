import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import signal

from scirs.analysis.spectrum import LONGEST_SEGMENT, run_spectra, spectral_peak


def peak_of(series):
    frequency, power = run_spectra(series)
    groups = [power[g::32] for g in range(32)]
    return spectral_peak(frequency, [g.sum(axis=0) for g in groups], [len(g) for g in groups])


def filtered(rng, runs, times, denominator, numerator=(1.0,)):
    noise = rng.standard_normal((runs, times + 2000))
    return signal.lfilter(numerator, denominator, noise)[:, 2000:]


def ringing(rng, runs, times, period, damping):
    """An AR(2) process, whose autocovariance has exactly this period and damping."""
    radius = math.exp(-damping)
    return filtered(rng, runs, times, [1, -2 * radius * math.cos(2 * math.pi / period), radius**2])


def sines(rng, runs, times, period, amplitude, noise):
    phase = rng.uniform(0, 2 * np.pi, (runs, 1))
    wave = amplitude * np.sin(2 * np.pi * np.arange(times) / period + phase)
    return 0.5 + wave + noise * rng.standard_normal((runs, times))


@pytest.mark.parametrize("period", [171.6, 178.0, 185.0, 7.3])
def test_a_noisy_sine_is_found_between_the_bins(period):
    # With 1201 times, the bins nearest to 178 have the periods 171.6 and 200.2.
    peak = peak_of(sines(np.random.default_rng(1), 200, 1201, period, 0.3, 0.3))
    assert abs(peak.period - period) < 4 * peak.period_error < 0.004 * period
    # White noise adds its share of the band, which is 1/period wide.
    assert abs(peak.strength - 0.3 * math.sqrt(0.5 + 2 / period)) < 4 * peak.strength_error
    assert peak.damping < 4 * peak.damping_error + 1e-5


@pytest.mark.parametrize("damping", [0.0005, 0.002, 0.008])
def test_period_and_damping_of_a_ringing_filter(damping):
    peak = peak_of(ringing(np.random.default_rng(2), 400, 1800, 178, damping))
    assert abs(peak.period - 178) < 4 * peak.period_error < 16
    assert abs(peak.damping - damping) < 4 * peak.damping_error < 0.6 * damping


def test_the_errors_match_the_scatter_between_ensembles():
    rng = np.random.default_rng(3)
    peaks = np.array([peak_of(ringing(rng, 16, 600, 40, 0.01)) for _ in range(25)])
    ratio = peaks[:, ::2].std(axis=0, ddof=1) / np.sqrt((peaks[:, 1::2] ** 2).mean(axis=0))
    assert np.abs(np.log(ratio)).max() < 3.5 / math.sqrt(2 * 24)


@pytest.mark.parametrize("runs", [1, 3, 200])
@pytest.mark.parametrize(
    ("denominator", "numerator"),
    [([1], [1]), ([1, -0.9], [1]), ([1, -1], [1]), ([1, -1.96, 0.9604], [1]), ([1], [1] * 50)],
    ids=["white", "red", "random walk", "steep", "moving sum"],
)
def test_noise_has_no_peak(runs, denominator, numerator):
    rng = np.random.default_rng(4)
    for _ in range(20 if runs < 200 else 2):
        assert np.isnan(peak_of(filtered(rng, runs, 1200, denominator, numerator))).all()


def test_one_loud_run_does_not_pass_for_many():
    noise = np.random.default_rng(5).standard_normal((200, 1000))
    noise[7] *= 1000
    assert np.isnan(peak_of(noise)).all()


def test_a_single_run_has_a_period_but_no_errors():
    peak = peak_of(sines(np.random.default_rng(6), 1, 1800, 178, 0.3, 0.05))
    assert peak.period == pytest.approx(178, rel=0.01)
    assert np.isnan(peak[1::2]).all()


@pytest.mark.parametrize("series", [np.empty((0, 100)), np.full((5, 100), 0.1), np.eye(3), [[1.0]]])
def test_no_runs_flat_runs_and_short_runs_have_no_peak(series):
    assert np.isnan(peak_of(series)).all()


def test_a_long_run_is_cut_into_segments():
    series = sines(np.random.default_rng(7), 2, 5 * LONGEST_SEGMENT + 11, 178, 0.3, 0.1)
    frequency, power = run_spectra(series)
    assert len(frequency) == LONGEST_SEGMENT + 1
    assert power.sum(axis=1) * frequency[1] == pytest.approx(series.var(axis=1), rel=0.01)
    assert peak_of(series).period == pytest.approx(178, rel=1e-3)


@given(st.integers(1, 9), st.integers(1, 300), st.integers(0, 2**32))
def test_a_row_does_not_depend_on_its_batch(runs, times, seed):
    series = np.random.default_rng(seed).random((runs, times + 3))[:, 3:]
    together = run_spectra(np.asfortranarray(series))[1]
    for row, expected in zip(series, together, strict=True):
        assert np.array_equal(run_spectra(row[None])[1][0], expected)


def test_bad_shapes_are_refused():
    with pytest.raises(ValueError, match="series"):
        run_spectra(np.zeros(10))
    with pytest.raises(ValueError, match="group_power"):
        spectral_peak(np.zeros(5), np.zeros((2, 4)), [1, 1])
    with pytest.raises(ValueError, match="finite"):
        spectral_peak(np.zeros(5), np.full((1, 5), np.nan), [1])
