"""Set the equations up, run the stepper, and read the fractions off its polynomials."""

from typing import NamedTuple

import numpy as np

from scirs.equations import stepper
from scirs.equations.breakpoints import breakpoints
from scirs.equations.stepper import Run, System
from scirs.equations.transmission import typical_duration
from scirs.model import Disease, WaitingTime
from scirs.model.waiting_time import Floats
from scirs.numerics.collocation import MAX_CELLS, radau_rule
from scirs.numerics.convolution import SAME_TIME, convolve
from scirs.numerics.history import History, evaluate, history_of, new_history
from scirs.numerics.memory import Memory, tabulate
from scirs.numerics.panels import TERMS, Panels, fit_panels
from scirs.numerics.refinement import Level, TooManyCells

#: Steps between two returns to Python, where Ctrl-C is heard.
_STEPS_AT_ONCE = 128


class Solution(NamedTuple):
    """s, c, j, r and the free part of j, without the carriers and the initial cases."""

    edges: Floats
    series: Floats
    #: When the prevalence became too small for floating point, or ∞.
    underflow: float

    def __call__(self, times: Floats) -> Floats:
        return evaluate(self.edges, self.series, times)


def build_system(
    disease: Disease, free: WaitingTime, beta: float, initial: float, carriers: float, end: float
) -> System:
    # The tables reach past the end, so that a stay which ends exactly there is seen to end.
    reach = 1.001 * end
    incubation, illness, immunity = (_memory(stay, reach) for stay in disease.stays)
    confined = free is not disease.illness
    immune = lapsed = new_history(1)
    if initial > 0:
        immune, lapsed = _immunity_histories(disease.immunity, immunity, reach)
    scales = [end, typical_duration(disease.illness) or end, 1 / beta if beta else end]
    return System(
        beta,
        carriers,
        initial,
        confined,
        min(scales),
        incubation,
        illness,
        immunity,
        _memory(free, reach) if confined else illness,
        immune,
        lapsed,
        breakpoints(disease, free, initial, end),
    )


def _memory(stay: WaitingTime, reach: float) -> Memory:
    return tabulate(stay.survival, reach, atoms=stay.atoms)


def _immunity_histories(stay: WaitingTime, memory: Memory, reach: float) -> tuple[History, History]:
    """Φ and 1 − Φ of the immunity, as functions that the illness can be convolved with."""
    edges = np.unique(np.r_[memory.edges, memory.lags[memory.lags < reach], reach])
    series = np.zeros((edges.size - 1, TERMS))
    if not memory.lags.size:
        series[: len(memory.series)] = memory.series[:, 0]
    elif not len(memory.series):
        series[:, 0] = stay.survival(edges[:-1])
    else:
        edges, series = fit_panels(stay.survival, edges, scale=typical_duration(stay))
    complement = -series
    complement[:, 0] += 1.0
    return history_of(Panels(edges, series)), history_of(Panels(edges, complement))


def solve(system: System, level: Level) -> Solution:
    state = np.zeros(7)
    state[stepper.WIDTH] = system.time_scale
    state[[stepper.SUSCEPTIBLE, stepper.TOTAL]] = max(1.0 - system.carriers - system.initial, 0.0)
    state[stepper.PENDING], state[stepper.UNDERFLOW] = system.initial, np.inf
    rule, run, cells = radau_rule(level.points), _enlarged(None, state, _STEPS_AT_ONCE), 0
    while (reached := run.infections.edges[cells]) < system.stops[-1]:
        if cells >= MAX_CELLS:
            raise TooManyCells(
                f"the solution needs more than {MAX_CELLS:,} steps to pass time {reached:.6g}: "
                "shorten the horizon or loosen the tolerance"
            )
        if cells == len(run.series):
            run = _enlarged(run, state, 2 * cells)
        finite = stepper.advance(system, rule, level.step_tolerance, run, _STEPS_AT_ONCE)
        cells = run.infections.count[0]
        if not finite:
            raise TooManyCells(
                f"the solution changes too fast to follow at time {run.infections.edges[cells]:.6g}"
            )
    edges = run.infections.edges[: cells + 1]
    return Solution(edges, run.series[:cells], state[stepper.UNDERFLOW])


def _enlarged(run: Run | None, state: Floats, room: int) -> Run:
    series = np.empty((room, stepper.STORED, TERMS))
    if run is None:
        return Run(new_history(room), new_history(room), new_history(room), series, state)
    series[: len(run.series)] = run.series
    infections, onsets, recoveries = (new_history(room, past) for past in run[:3])
    return Run(infections, onsets, recoveries, series, state)


def known_cases(system: System, disease: Disease, free: WaitingTime, times: Floats) -> Floats:
    """What the carriers and the initial cases add to the rows of a `Solution` at `times`."""
    rows = np.zeros((stepper.STORED, times.size))
    if system.initial > 0:
        just_after = times * (1 + SAME_TIME)
        rows[stepper.J] = disease.illness.survival(just_after)
        # One of the two stays must outlast half the time for anyone to be still immune.
        some = sum(stay.survival(0.49 * times) for stay in disease.stays[1:]) > 1e-20
        _, rows[stepper.R, some] = convolve(system.immune, system.illness, times[some])
        rows[stepper.S] = 1.0 - rows[stepper.J] - rows[stepper.R]
        rows[stepper.FREE] = free.survival(just_after) if system.confined else rows[stepper.J]
        rows *= system.initial
    rows[[stepper.J, stepper.FREE]] += system.carriers
    return rows
