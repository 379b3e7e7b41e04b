"""What rounding to whole steps does to a waiting time."""

import numpy as np

from scirs.model import Disease, WaitingTime
from scirs.model.waiting_time import Floats
from scirs.walkers.rounding import rounded_survival

_SUMMED_STEPS = 100_000


def rounded_probabilities(stay: WaitingTime, rounding: str, longest: int) -> Floats:
    """The chance of a stay of 0, 1, … steps; the last, `longest`, stands for all longer too."""
    longer = rounded_survival(stay, rounding, longest)
    return -np.diff(np.concatenate([[1.0], longer, [0.0]]))


def rounded_means(disease: Disease, rounding: str) -> Floats:
    """The mean of each stay in steps, as the walkers draw it."""
    if rounding == "unbiased":
        return np.array([stay.mean for stay in disease.stays])
    return np.array([_mean_rounded_up(stay) for stay in disease.stays])


def _mean_rounded_up(stay: WaitingTime) -> float:
    end = float(stay.inverse_survival(1e-10))
    if not end < _SUMMED_STEPS:  # so long a stay gains half a step, or too little to matter
        return stay.mean + 0.5
    return float(stay.survival(np.arange(np.ceil(end) + 1)).sum())
