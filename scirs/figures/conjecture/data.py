"""Hopf points against fatality, turnover and vaccination, and trajectories on each side of them."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from scirs.analysis.stability import unstable_ranges
from scirs.equations import endemic_state, hopf_points, integrate
from scirs.equations.theory.hopf import HopfPoint
from scirs.model import Disease, Fixed, Gamma, Steps, Vaccination
from scirs.model.disease import mean_cycle
from scirs.model.waiting_time import Floats

STAYS = ("fixed", "gamma")
CHANGES = ("fatality", "turnover", "vaccination")
#: A check lies this factor below or above a Hopf point.
_ASIDE = 1.08
_EXAMPLE_CYCLES = 100


def compute(
    *,
    means: Sequence[float],
    shape: float,
    fatality: float,
    turnover: float,
    max_fatality: float,
    max_turnover: float,
    max_vaccination: float,
    max_R0: float,
    points: int,
) -> xr.Dataset:
    """Where the endemic state is unstable, as each change grows from 0.

    `onset` is the first Hopf point, or NaN. `margin` is the distance in log R0 to the nearest edge
    of an unstable range, positive inside, so that its zero contour draws the edges.
    A vaccine protects for as long as an infection does.
    """
    diseases = Disease(*map(Fixed, means)), Disease(*(Gamma(mean, shape) for mean in means))
    amounts = np.outer([max_fatality, max_turnover, max_vaccination], np.linspace(0, 1, points))
    R0, checks = np.geomspace(1, max_R0, 200), []
    onset = np.full((len(STAYS), *amounts.shape), math.nan)
    margin = np.empty((*onset.shape, R0.size))
    for kind, change in np.ndindex(onset.shape[:2]):
        models = [
            _model(diseases[kind], CHANGES[change], each, turnover) for each in amounts[change]
        ]
        found = [hopf_points(**model, max_R0=max_R0) for model in models]
        onset[kind, change] = [each[0].R0 if each else math.nan for each in found]
        margin[kind, change] = [_margin(each, R0) for each in found]
        some = np.flatnonzero(list(map(len, found)))
        for step in np.unique(some[[some.size // 3, 2 * some.size // 3]]) if some.size else ():
            place = kind, change, amounts[change, step]
            checks += [(*place, *each) for each in _checks(models[step], found[step], max_R0)]

    names = ("stays", "change", "amount", "R0", "unstable", "growth")
    columns = np.reshape(checks, (-1, len(names))).T
    data = xr.Dataset(
        {
            "amount": (("change", "step"), amounts),
            "onset": (("stays", "change", "step"), onset),
            "margin": (("stays", "change", "step", "R0"), margin),
            **{f"check_{name}": ("check", each) for name, each in zip(names, columns, strict=True)},
        },
        {"stays": list(STAYS), "change": list(CHANGES), "R0": R0},
    )
    return judge(data.merge(_examples(diseases, fatality, turnover, max_R0)))


def judge(data: xr.Dataset) -> xr.Dataset:
    """Add what deaths do to the waves of each example's own curves: stop, keep or start them."""
    names: dict[Any, str] = {(True, False): "stop", (True, True): "keep", (False, True): "start"}
    seen = [names.get((_lasts(a), _lasts(b)), "unclear") for a, b, _ in data["infectious"].values]
    return data.assign(example_seen=("example", np.array(seen, dtype=str)))


def _lasts(curve: np.ndarray) -> bool | None:
    """Whether the waves are as high in the last fifth as in the third. None if it is unclear."""
    # The lesser of all rises and all falls is 0 for a drift.
    middle, last = (
        min(steps[steps > 0].sum(), -steps[steps < 0].sum())
        for steps in np.array_split(np.diff(curve), 5)[2::2]
    )
    if last < 0.6 * middle or last <= 1e-2 * curve[-1]:
        return False
    return True if last > 0.85 * middle else None


def _model(disease: Disease, change: str, amount: float, turnover: float) -> dict[str, Any]:
    if change == "fatality":
        return {"disease": replace(disease, fatality=amount), "turnover": turnover}
    if change == "turnover":
        return {"disease": disease, "turnover": amount}
    return {"disease": disease, "vaccination": Vaccination(amount, protection=disease.immunity)}


def _margin(points: list[HopfPoint], R0: Floats) -> Floats:
    ranges = unstable_ranges([p.R0 for p in points], [p.destabilizing for p in points])
    inside = [np.minimum(np.log(R0 / low), np.log(high / R0)) for low, high in ranges]
    return np.clip(np.max([np.full(R0.shape, -np.inf), *inside], axis=0), -0.2, 0.2)


def _checks(
    model: dict[str, Any], points: list[HopfPoint], max_R0: float
) -> Iterator[tuple[float, bool, float]]:
    """R0, whether theory calls it unstable, and the growth, on each side of each lone edge."""
    for point in points:
        sides = point.R0 * np.array([1 / _ASIDE, _ASIDE])
        unstable = _margin(points, sides) > 0
        # Beside a second Hopf point, a short trajectory cannot tell the two modes apart.
        alone = all(p is point or abs(math.log(p.R0 / point.R0)) > 0.25 for p in points)
        endemic = endemic_state(**model, R0=sides[0]).infectious > 0
        if alone and endemic and unstable[0] != unstable[1] and sides[1] < max_R0:
            for R0, expected in zip(sides, unstable, strict=True):
                yield R0, expected, _growth(model, R0, 2 * math.pi / point.frequency)


def _growth(model: dict[str, Any], R0: float, period: float) -> float:
    """By what factor the waves after a nudge grow in 12 periods."""
    nudge = Steps(period * np.array([0, 0.1, 0.35]), [1, 1.001, 1])
    times = period * np.arange(8 * 16, 24 * 16) / 16
    run = integrate(**model, R0=R0, history="endemic", contact=nudge, times=times, tolerance=1e-6)
    # Second differences leave out the slow drift that deaths bring.
    waves = np.diff(run["susceptible"].values, 2)
    return float(waves[-64:].std() / waves[:64].std())


def _examples(
    diseases: Sequence[Disease], fatality: float, turnover: float, max_R0: float
) -> xr.Dataset:
    """Outbreaks from 1% ill, without deaths, with them, and with them but without births."""
    times = mean_cycle(diseases[0]) * np.linspace(0, _EXAMPLE_CYCLES, 20 * _EXAMPLE_CYCLES + 1)
    chosen = list(_telling(diseases, fatality, turnover, max_R0))
    settings = {
        "no deaths": (0, turnover),
        "deaths": (fatality, turnover),
        "deaths, no births": (fatality, 0),
    }
    curves = [
        integrate(
            replace(diseases[kind], fatality=share),
            R0=R0,
            turnover=rate,
            initial_infectious=0.01,
            times=times,
            tolerance=1e-4,
        )["infectious"].values
        for _, kind, R0, _ in chosen
        for share, rate in settings.values()
    ]
    infectious = np.reshape(curves, (len(chosen), len(settings), times.size))
    names, kinds, levels, ranges = zip(*chosen, strict=True) if chosen else ((),) * 4
    return xr.Dataset(
        {
            "infectious": (("example", "setting", "time"), infectious),
            "example_stays": ("example", np.array(kinds, dtype=int)),
            "example_R0": ("example", np.array(levels, dtype=float)),
            "example_range": (("example", "end"), np.reshape(ranges, (-1, 2))),
        },
        {"example": np.array(names, dtype=str), "setting": list(settings), "time": times},
    )


def _telling(
    diseases: Sequence[Disease], fatality: float, turnover: float, max_R0: float
) -> Iterator[tuple[str, int, float, Floats]]:
    """Where theory says that deaths stop the waves, keep them or start them: an R0 and a range."""
    R0 = np.geomspace(1, max_R0, 5000)
    unstable = np.zeros((len(diseases), 2, R0.size), dtype=bool)
    for kind, deadly in np.ndindex(unstable.shape[:2]):
        disease = replace(diseases[kind], fatality=deadly * fatality)
        found = hopf_points(disease, turnover=turnover, max_R0=max_R0)
        unstable[kind, deadly] = _margin(found, R0) > 0
    for name, pattern in (("stop", [1, 0]), ("keep", [1, 1]), ("start", [0, 1])):
        kinds, where = np.nonzero((unstable == np.reshape(pattern, (2, 1))).all(axis=1))
        if kinds.size:
            where = where[kinds == kinds[0]]
            within = R0[where[where - where[0] == np.arange(where.size)]]
            # The middle of the range, but near its start where it is long: waves get violent.
            middle = float(f"{min(np.median(within), 1.25 * within[0]):.3g}")
            yield name, int(kinds[0]), middle, within[[0, -1]]
