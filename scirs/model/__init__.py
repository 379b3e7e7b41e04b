"""What every engine shares: waiting times, the disease, and the form of a result."""

from scirs.model.disease import Confinement, Disease, EndemicState
from scirs.model.distributions import Exponential, Fixed, Gamma
from scirs.model.empirical import Empirical
from scirs.model.errors import ScirsWarning
from scirs.model.mittag_leffler import MittagLeffler
from scirs.model.skewed import LogNormal, Weibull
from scirs.model.waiting_time import WaitingTime, as_waiting_time

__all__ = [
    "Confinement",
    "Disease",
    "Empirical",
    "EndemicState",
    "Exponential",
    "Fixed",
    "Gamma",
    "LogNormal",
    "MittagLeffler",
    "ScirsWarning",
    "WaitingTime",
    "Weibull",
    "as_waiting_time",
]
