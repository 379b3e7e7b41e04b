"""Exact draws of the time to recovery."""

import numpy as np

from scirs.model import Exponential, Gamma
from scirs.model.waiting_time import Floats, WaitingTime


def draw_illnesses(recovery: WaitingTime | None, count: int, rng: np.random.Generator) -> Floats:
    """Any waiting time is drawn by inversion. The others here have a much faster way."""
    if recovery is None:
        return np.full(count, np.inf)
    if type(recovery) is Exponential:
        return rng.exponential(recovery.mean, count)
    if type(recovery) is Gamma:
        return rng.gamma(recovery.shape, 1 / recovery.rate, count)
    return np.require(recovery.inverse_survival(1.0 - rng.random(count)), float, ("C", "W"))
