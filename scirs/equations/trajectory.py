"""`integrate`: the trajectory of the equations, with an estimate of its error."""

import contextlib
import math
import warnings

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from scirs.equations import stepper
from scirs.equations.healthy import healthy_exponent
from scirs.equations.solution import Solution, build_system, known_cases, solve
from scirs.equations.stepper import System
from scirs.equations.transmission import (
    contact_rate,
    free_spell,
    reproduction_number,
    typical_duration,
)
from scirs.model import Confinement, Disease, ScirsWarning, WaitingTime
from scirs.model.disease import check_disease
from scirs.model.errors import fraction, number, numbers, positive
from scirs.model.results import VARIABLES, provenance, variable_attrs
from scirs.model.waiting_time import Floats
from scirs.numerics.refinement import Level, refine

#: The error is also estimated at these shares of the horizon, in case the caller asks for few.
_PROBES = np.linspace(0.0, 1.0, 257)


def integrate(
    disease: Disease,
    *,
    R0: float | None = None,
    beta: float | None = None,
    initial_infectious: float = 0,
    carriers: float = 0,
    horizon: float | None = None,
    times: ArrayLike | None = None,
    tolerance: float = 1e-6,
    confinement: Confinement | None = None,
) -> xr.Dataset:
    """Solve the SCIRS equations. With the incidence A = β·s·j and ⋆ for convolution,

        c = A ⋆ ΦC
        j = carriers + initial_infectious·ΦI + A ⋆ KC ⋆ ΦI
        r = initial_infectious·KI ⋆ ΦR + A ⋆ KC ⋆ KI ⋆ ΦR
        s = 1 − c − j − r

    Args:
        disease: The three waiting times.
        R0: β⟨tI⟩, without confinement. Give this or `beta`.
        beta: The contact rate β, for an illness with or without a mean.
        initial_infectious: The fraction that starts a fresh illness at time 0.
        carriers: The fraction that is infectious for ever and never confined.
        horizon: The last time, for a grid of round times from 0. Give this or `times`.
        times: Ascending times, from 0 on, at which to give the fractions.
        tolerance: The largest absolute error of a fraction that is accepted.
        confinement: Confined cases count as infectious, but do not enter A.

    Returns:
        The four fractions and the incidence over `time`. At a jump they have the value just
        after it. The attribute `error_estimate` is the estimated largest error of a fraction.
        If it exceeds `tolerance`, a `ScirsWarning` says so.
    """
    rate = contact_rate(check_disease(disease), R0, beta)
    free = free_spell(disease, confinement)
    initial, carriers = _seeds(initial_infectious, carriers)
    tolerance = number("tolerance", tolerance, 0.0, 1.0, above=True)
    grid = _output_times(disease, horizon, times)

    # Time 0 alone still needs an interval to solve on.
    end = grid[-1] or 1e-9 * (typical_duration(disease.illness) or 1.0)
    system = build_system(disease, free, rate, initial, carriers, end)
    probes = np.append(grid, end * _PROBES)
    finest: list[Solution] = []

    def fractions_at(level: Level) -> Floats:
        finest[:] = [solve(system, level)]
        return finest[0](probes)

    rows, estimate = refine(fractions_at, tolerance)
    rows = rows[:, : grid.size].copy()
    rows[:, grid == 0] = np.eye(stepper.STORED, 1) * (1.0 - initial - carriers)
    rows += known_cases(system, disease, free, grid)
    fractions, adjustment = _normalized(rows[:4])
    estimate = min(estimate + adjustment, 1.0)
    if _regrowth(finest[0], system, disease, free) > math.log(1e-20 / stepper.FAINTEST):
        estimate = 1.0
        _warn(
            f"the prevalence fell below {stepper.FAINTEST:.0e} at time {finest[0].underflow:.6g} "
            "and was lost to underflow, so a later wave may be missing: shorten the horizon, "
            "or add a few carriers"
        )
    elif estimate > tolerance:
        _warn(f"the tolerance {tolerance:g} was not reached: the error may be {estimate:.2g}")

    incidence = rate * fractions[stepper.S] * np.maximum(rows[stepper.FREE], 0.0)
    attrs = provenance(
        "SCIRS equations",
        disease=disease,
        R0=reproduction_number(disease, R0, rate),
        beta=rate,
        initial_infectious=initial,
        carriers=carriers,
        confinement=confinement,
        horizon=float(grid[-1]),
        tolerance=tolerance,
        error_estimate=estimate,
        solver_steps=len(finest[0].series),
    )
    variables = zip(VARIABLES, (*fractions, incidence), strict=True)
    return xr.Dataset(
        {name: ("time", values, variable_attrs(name)) for name, values in variables},
        {"time": ("time", grid, variable_attrs("time"))},
        attrs,
    )


def _warn(message: str) -> None:
    warnings.warn(message, ScirsWarning, stacklevel=3)


def _seeds(initial_infectious: float, carriers: float) -> tuple[float, float]:
    initial = fraction("initial_infectious", initial_infectious)
    carriers = fraction("carriers", carriers)
    if initial + carriers > 1:
        raise ValueError(
            f"initial_infectious and carriers must add up to at most 1, not {initial + carriers:g}"
        )
    return initial, carriers


def _output_times(disease: Disease, horizon: float | None, times: ArrayLike | None) -> Floats:
    if (horizon is None) == (times is None):
        raise ValueError("give either horizon or times, and not both")
    if times is None:
        return _round_times(disease, positive("horizon", horizon))
    grid = numbers("times", times)
    if (np.diff(grid) <= 0).any():
        raise ValueError("times must be ascending, and none given twice")
    return grid


def _round_times(disease: Disease, horizon: float) -> Floats:
    """1,000 to 50,000 steps of 1, 2 or 5 times a power of ten: whole times, where they fit."""
    generation = typical_duration(disease.incubation) + typical_duration(disease.illness)
    wanted = min(horizon / 1000, max(min(1.0, generation / 5 or 1.0), horizon / 20_000))
    power = math.floor(math.log10(wanted) + 1e-9)
    digit = max(d for d in (1, 2, 5) if d * 10.0**power <= wanted * (1 + 1e-8))
    multiples = digit * np.arange(math.ceil(horizon / (digit * 10.0**power) - 1e-6))
    # Dividing gives the float nearest to each decimal, which `sel` needs.
    return np.append(multiples * 10.0**power if power >= 0 else multiples / 10.0**-power, horizon)


def _normalized(fractions: Floats) -> tuple[Floats, float]:
    """The fractions clipped at 0 and scaled to a sum of 1, and the most that this moved one."""
    clipped = np.maximum(fractions, 0.0)
    clipped /= clipped.sum(axis=0)
    return clipped, float(np.abs(clipped - fractions).max())


def _regrowth(solution: Solution, system: System, disease: Disease, free: WaitingTime) -> float:
    """The most e-folds by which an infection could have grown again after underflow ended it."""
    edges = solution.edges[solution.edges >= solution.underflow]
    if edges.size < 2 or system.initial + system.carriers == 0 or system.beta * free.mean <= 1:
        return 0.0
    # With no infection s only rises, so its value at the end of a cell bounds it in the cell.
    susceptible = (solution(edges[1:]) + known_cases(system, disease, free, edges[1:]))[stepper.S]
    levels, level = np.unique(
        np.ceil(8 * np.log2(np.maximum(susceptible, 1e-9))), return_inverse=True
    )
    exponents = np.zeros(levels.size)
    for index, gain in enumerate(system.beta * 2 ** (levels / 8)):
        with contextlib.suppress(ValueError):  # a decay that cannot be computed counts as none
            exponents[index] = healthy_exponent(disease.incubation, free, gain)
    return float(np.cumsum(exponents[level] * np.diff(edges)).max())
