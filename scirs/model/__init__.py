"""What every engine shares: waiting times, the disease, and the form of a result."""

from scirs.model.disease import Confinement, Disease, EndemicState
from scirs.model.distributions import Exponential, Fixed, Gamma
from scirs.model.errors import ScirsWarning
from scirs.model.waiting_time import WaitingTime, as_waiting_time

__all__ = [
    "Confinement",
    "Disease",
    "EndemicState",
    "Exponential",
    "Fixed",
    "Gamma",
    "ScirsWarning",
    "WaitingTime",
    "as_waiting_time",
]
