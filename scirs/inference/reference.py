"""The expected counts by way of `integrate`, which shares no solver with the fit that it checks."""

from collections.abc import Mapping

import numpy as np
from scipy import special
from scipy.interpolate import CubicSpline

from scirs.equations import integrate
from scirs.equations.grid.rates import means
from scirs.equations.theory.equilibrium import rest_of
from scirs.inference.counted_epidemic import CountedEpidemic
from scirs.inference.observed.counting import Counting
from scirs.inference.observed.counts import Counts
from scirs.model import WaitingTime
from scirs.model.epidemic import Epidemic
from scirs.model.schedules import as_schedule
from scirs.model.waiting_time import Floats


def reference_expected(counted: CountedEpidemic, series: Mapping[str, Counts]) -> Floats:
    """The complete counts of every period, with the series end to end."""
    epidemic, countings = counted
    times = np.unique(np.concatenate([[0.0], *(each.edges for each in series.values())]))
    fine, jumps = times, np.zeros(1)
    if any(each.delay is not None for each in countings.values()):
        steps = round(times[-1] / min(each.step for each in series.values()))
        fine = np.linspace(0, times[-1], steps * max(4, 64 * min(times.size, 500) // steps) + 1)
        # The initial cases die together at each atom of an illness or of a time to death.
        diseases = [group.disease for group in epidemic.groups if group.disease.kills]
        stays = [stay for each in diseases for stay in (each.illness, each.time_to_death) if stay]
        jumps = np.unique(np.concatenate([jumps, *(stay.atoms[0] for stay in stays)]))
        jumps = jumps[jumps <= times[-1]]
        times = np.unique(np.concatenate([times, fine, jumps, jumps * (1 - 1e-10)]))
    sizes = {name: _shares(countings[name], counts) for name, counts in series.items()}
    most = (epidemic.people or 1.0) * max(each.max() for each in sizes.values())
    tolerance = float(np.clip(1e-3 / max(most, 1), 1e-10, 1e-6))
    run = integrate(**epidemic.arguments(), times=times, tolerance=tolerance)

    parts = []
    for name, counts in series.items():
        counting, edges = countings[name], counts.edges
        variable = counting.observe if counting.occupancy else f"cumulative_{counting.observe}"
        people = np.zeros(times.size)
        if variable in run:
            people = run[variable].values.reshape(times.size, -1) @ counting.people(epidemic)
        if counting.delay is None:
            totals = people[times.searchsorted(edges)] * (edges > 0)
        else:
            leaps = people[times.searchsorted(jumps)]
            leaps[1:] -= people[times.searchsorted(jumps[1:] * (1 - 1e-10))]
            leapt = leaps.cumsum()[jumps.searchsorted(fine, side="right") - 1]
            smooth = CubicSpline(fine, people[times.searchsorted(fine)] - leapt)
            totals = _delayed(smooth, _rate_before(epidemic, counting), counting.delay, edges)
            totals += (1 - counting.delay.survival(edges[:, None] - jumps)) @ leaps * (edges > 0)
        parts.append(sizes[name] * (totals[1:] if counting.occupancy else np.diff(totals).clip(0)))
    return np.concatenate(parts)


def _shares(counting: Counting, counts: Counts) -> np.ndarray:
    terms = means(as_schedule("reporting", counting.reporting), (), counts.edges)
    shares = np.bincount(terms.outputs, terms.weights)
    if counting.weekdays:
        shares *= np.take(counting.weekdays, counts.weekdays)
    return shares


def _rate_before(epidemic: Epidemic, counting: Counting) -> float:
    """The rate of the counted events before time 0, in people."""
    if not epidemic.history:
        return 0.0
    rests, name = rest_of(epidemic), counting.observe
    if name in epidemic.outcomes:
        place = list(epidemic.outcomes).index(name)
        rates = [r.onsets * g.shares[place] for r, g in zip(rests, epidemic.groups, strict=True)]
    else:
        rates = [getattr(rest, name.replace("infections", "incidence")) for rest in rests]
    return float(np.dot(rates, counting.people(epidemic)))


def _delayed(total: CubicSpline, before: float, delay: WaitingTime, times: Floats) -> Floats:
    """A running `total`, which rose at the rate `before` until time 0, as known at `times`."""
    delays, chances = delay.atoms
    if not chances.sum() > 1 - 1e-9:  # quantiles at even steps of the log-odds
        levels = special.expit(np.linspace(-25, 25, 2501))
        delays, chances = delay.inverse_survival(levels), levels * (1 - levels)
    delays, chances = np.minimum(delays, 1e12), chances / chances.sum()
    ages = (t - delays for t in times)
    return np.array([chances @ np.where(x > 0, total(x.clip(0)), before * x) for x in ages])
