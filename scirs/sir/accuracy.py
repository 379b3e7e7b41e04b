"""Hold a solver to the caller's tolerance."""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from scirs.model.errors import ScirsWarning, number
from scirs.model.waiting_time import Floats
from scirs.numerics.refinement import Level, refine

_PROBES = 65


def check_tolerance(tolerance: object) -> float:
    return number("tolerance", tolerance, 0.0, 1.0, above=True)


def solve_within(
    solve: Callable[[Level, Floats], Floats], times: Floats, tolerance: float, stacklevel: int
) -> tuple[Floats, dict[str, Any]]:
    """`solve` at `times`, and the attributes that say how exact that is."""
    # Two solutions could agree by chance at a few times, so they are compared at more.
    compared = np.append(times, np.linspace(0, times[-1], _PROBES))
    result, estimate = refine(lambda level: solve(level, compared), tolerance)
    if not estimate <= tolerance:
        warnings.warn(
            f"the tolerance {tolerance:g} was not reached: the error may be {estimate:.1g}",
            ScirsWarning,
            stacklevel=stacklevel + 1,
        )
    return result[:, : times.size], {"tolerance": tolerance, "error_estimate": estimate}
