"""The equations with memory: trajectories, the endemic state, and its stability."""

from scirs.equations.eigenvalue import leading_eigenvalue
from scirs.equations.equilibrium import endemic_state
from scirs.equations.healthy import growth_rate
from scirs.equations.hopf import hopf_points
from scirs.equations.trajectory import integrate

__all__ = ["endemic_state", "growth_rate", "hopf_points", "integrate", "leading_eigenvalue"]
