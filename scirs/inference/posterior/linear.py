"""The posterior near a point, with the logarithms of the expected counts taken as linear.

The *spreads* are the estimated overdispersions, and the drifts' sd and persistence. All other
numbers make up the *course*. Given the spreads the course is then normal, and can be integrated
out. That matters: a peak over all numbers at once would follow the noise, and call it drift.
"""

from typing import NamedTuple

import numpy as np

from scirs.inference.observed.noise import log_probabilities
from scirs.inference.posterior.density import Density
from scirs.model.waiting_time import Floats

#: Added to each expected count, so that a search can leave a place where the counts are impossible.
FLOOR = 1e-9
_SPREADS = ("overdispersion", "sd", "persistence")


def has_drift(density: Density) -> bool:
    return any(latent.times is not None for latent in density.model.latents.values())


def split(density: Density) -> tuple[np.ndarray, np.ndarray]:
    """The columns of the spreads, and those of the course."""
    drifts = [each.path for each in density.model.latents.values()]
    spreads = [
        column
        for column, path in enumerate(density.paths.values())
        if path[-1] == "overdispersion" or (path[:-1] in drifts and path[-1] in _SPREADS)
    ]
    return np.array(spreads, dtype=int), np.delete(np.arange(density.size), spreads)


class Given(NamedTuple):
    """The course for each of several values of the spreads.

    It is *centred*: a drift is there as its path x, which stays put as the spreads vary. Its
    normal scores are exp(log_scale)·(x − memory·the x before).
    """

    log_scale: Floats
    memory: Floats
    #: The same as a matrix.
    scoring: Floats
    mean: Floats
    precision: Floats
    #: Minus the log posterior of the spreads alone, but for a constant.
    cost: Floats


class Linear:
    def __init__(self, density: Density, z: Floats, level: int) -> None:
        self.density, self.z, self.level = density, z, level
        self.spreads, self.course = split(density)
        expected, self.overdispersion, slopes, self._widening = density.jacobian(z, level)
        self.expected = expected + FLOOR
        #: Of the logarithms, by count and column of the course.
        self.slopes = np.nan_to_num(
            slopes[:, self.course] / self.expected[:, None], nan=0, posinf=0, neginf=0
        ).clip(-1e6, 1e6)

    def covariance(self) -> Floats:
        """The posterior's shape in normal scores, from the counts' Fisher information."""
        weights = np.nan_to_num(self.expected / (1 + self.overdispersion * self.expected))
        roots = np.zeros((2, weights.size, self.z.size))
        roots[0][:, self.course] = self.slopes * weights[:, None] ** 0.5
        roots[1] = np.nan_to_num(self._widening) * weights[:, None] / 2**0.5
        stacked = np.vstack([*roots, np.eye(self.z.size)])
        _, sizes, axes = np.linalg.svd(stacked, full_matrices=False)
        return axes.T / np.minimum(sizes, 1e7) ** 2 @ axes

    def weights(self, overdispersion: Floats) -> Floats:
        """The curvature of each count's log probability, in the logarithm of its expectation."""
        widened = 1 + overdispersion * self.expected
        return self.expected * (1 + overdispersion * self.density.observed) / widened**2

    def given(self, spreads: Floats) -> Given:
        """For each row of normal scores of the `spreads`."""
        density, size = self.density, self.course.size
        z = np.tile(self.z, (len(spreads) + 1, 1))
        z[1:, self.spreads] = spreads
        values = density.values(z)
        log_scale, memory = (each[:, self.course] for each in _centring(density, values))
        scoring = np.exp(log_scale)[..., None] * (
            np.eye(size) - memory[..., None] * np.eye(size, k=-1)
        )
        here, slopes = np.linalg.solve(scoring[0], self.z[self.course]), self.slopes @ scoring[0]
        scoring, counts, mean = scoring[1:], density.observed, self.expected
        spread = np.tile(self.overdispersion, (len(spreads), 1))
        for column in self.spreads:
            spread[:, self._widening[:, column] != 0] = values[1:, column, None]
        scores = scoring @ here
        precision = slopes.T * self.weights(spread)[:, None] @ slopes + scoring.mT @ scoring
        pull = (counts - mean) / (1 + spread * mean) @ slopes - (scores[:, None] @ scoring)[:, 0]
        step = np.linalg.solve(precision, pull[..., None])[..., 0]
        squares = (scores**2 - pull * step).sum(axis=1) + (spreads**2).sum(axis=1)
        cost = (squares + np.linalg.slogdet(precision)[1]) / 2 - log_scale[1:].sum(axis=1)
        cost -= log_probabilities(counts, mean, spread).sum(axis=1)
        return Given(log_scale[1:], memory[1:], scoring, here + step, precision, cost)


def _centring(density: Density, values: Floats) -> tuple[Floats, Floats]:
    """`Given.log_scale` and `Given.memory` for every column, at each row of `values`."""
    log_scale, memory = np.zeros((2, *values.shape))
    estimated = dict(zip(density.paths.values(), values.T, strict=False))
    for latent in density.model.latents.values():
        first, last = latent.columns.start, latent.columns.stop
        if (sd := estimated.get((*latent.path, "sd"))) is not None:
            log_scale[:, first:last] = -np.log(np.maximum(sd, 1e-6))[:, None]
        if (persistence := estimated.get((*latent.path, "persistence"))) is not None:
            persistence = persistence.clip(0, 1 - 1e-9)
            if density.typical.epidemic.history and latent.path[0] == "contact":
                first += 1  # it starts from the endemic state, so its first score is unused
            memory[:, first + 1 : last] = persistence[:, None]
            log_scale[:, first] += np.log1p(-(persistence**2)) / 2
    return log_scale, memory
