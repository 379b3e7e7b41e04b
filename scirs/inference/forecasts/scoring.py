"""A projection's quantiles, and their score against counts that it has not seen."""

from typing import Any

import numpy as np
import xarray as xr
from scipy import fft

from scirs.model.waiting_time import Floats

#: The quantiles that the forecast hubs ask for.
QUANTILES = np.round(np.r_[0.01, 0.025, np.arange(1, 20) * 0.05, 0.975, 0.99], 3)
_MOST_CELLS = 2**13


def bands(projection: xr.Dataset) -> xr.Dataset:
    """The hubs' quantiles of the counts, their expected values and the reproduction number."""
    result = projection[["observed"]].assign_coords(quantile=QUANTILES)
    for name in ("expected", "counts", "reproduction_number"):
        draws = projection[name]
        endless = np.isinf(draws.values).any()
        table: Any = np.quantile(
            draws.values, QUANTILES, axis=0, method="nearest" if endless else "linear"
        )
        result[name] = (("quantile", *draws.dims[1:]), table, draws.attrs)
    return result


def weighted_interval_score(quantiles: Floats, observed: Floats) -> Floats:
    """For each column of `quantiles`. Lower is better, and a single number scores its error.

    Over a median and 11 central intervals, the score is twice the mean of the quantile losses.
    """
    gaps = observed - quantiles
    losses = gaps * (QUANTILES.reshape(-1, 1) - (gaps < 0))
    return 2 * losses.mean(axis=0)


def baseline_quantiles(history: Floats, periods: int) -> Floats:
    """The forecast hubs' baseline for the `periods` after `history`, a column for each.

    It walks on from the last count, by the past changes and their negatives. Its distribution is
    found by convolution, where the hubs draw samples.
    """
    last = np.flatnonzero(~np.isnan(history))[-1]
    changes = np.diff(history)
    changes = changes[~np.isnan(changes)]
    steps = history.size - last + np.arange(periods)
    table = np.full((QUANTILES.size, periods), history[last])
    if not changes.any():
        return table
    # Eight standard deviations of a walk of the largest change, which no sum passes in practice.
    reach = np.abs(changes).max() * min(steps[-1], 8 * steps[-1] ** 0.5)
    unit = np.ceil(reach / _MOST_CELLS)
    size = fft.next_fast_len(2 * int(reach / unit + steps[-1]) + 3, real=True)
    cells = np.round(np.r_[changes, -changes] / unit).astype(int) % size
    spectrum = fft.rfft(np.bincount(cells, minlength=size) / cells.size).real
    lower = np.extract(QUANTILES < 0.5, QUANTILES)
    for column, count in enumerate(steps):
        below = np.roll(fft.irfft(spectrum**count, size), size // 2).cumsum()
        reaches = unit * (size // 2 - np.searchsorted(below, lower - 1e-9))
        table[:, column] += np.r_[-reaches, 0, reaches[::-1]]
    return np.maximum(table, 0)
