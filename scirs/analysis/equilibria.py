"""Data for the figures on the two equilibria, and on how slowly one can be approached."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.equations import endemic_state, growth_rate, integrate
from scirs.model import Disease, Exponential, MittagLeffler
from scirs.model.errors import number, numbers, positive
from scirs.model.results import provenance


def endemic_curves(*, disease: Disease, R0: Sequence[float]) -> xr.Dataset:
    """Je against the fraction of carriers, Eq. (26), for each `R0`."""
    values = np.unique(numbers("R0", R0))
    # Denser near 0, where Je rises as a square root if R0 is close to 1.
    carriers = np.linspace(0, 1, 101) ** 2
    levels = [
        [endemic_state(disease, R0=value, carriers=share).infectious for share in carriers]
        for value in values
    ]
    return xr.Dataset(
        {"infectious": (("R0", "carriers"), levels)},
        {"R0": values, "carriers": carriers},
        provenance(
            "Endemic level against carriers",
            disease=disease,
            means=[stay.mean for stay in disease.stays],
        ),
    )


def healthy_stability(*, disease: Disease, R0: Sequence[float]) -> xr.Dataset:
    """g = R0·K̂C·(1 − K̂I) of Eq. (37), and its root g = μ̃, with μ̃ in units of 1/⟨tI⟩."""
    values, unit = np.unique(numbers("R0", R0)), disease.illness.mean
    roots = np.array([growth_rate(disease, R0=value) * unit for value in values])
    exponent = np.linspace(0, max(1.6 * roots.max(), 1.0), 201)
    mu = exponent / unit
    shape = (disease.incubation.laplace(mu) * mu * disease.illness.survival_transform(mu)).real
    return xr.Dataset(
        {"gain": (("R0", "exponent"), np.outer(values, shape)), "root": ("R0", roots)},
        {"R0": values, "exponent": exponent},
        provenance(
            "Stability of the healthy state",
            disease=disease,
            incubation_over_illness=disease.incubation.mean / unit,
        ),
    )


def slow_tail(
    *, order: float, scales: Sequence[float], beta: float, carriers: float, horizon: float
) -> xr.Dataset:
    """The same outbreak with exponential stays of means `scales`, and with Mittag-Leffler ones.

    In the second nearly everyone ends up in a long stay. The transform of c + j + r = 1 then gives
    the `asymptote` of the incidence, (1 − carriers)·t^(order − 1)/(Γ(order)·Σ scale^order).
    """
    lengths = numbers("scales", scales)
    if lengths.size != 3:
        raise ValueError(f"scales must be three numbers, not {lengths.size}")
    if number("order", order, 0.0, 1.0, above=True) == 1:
        raise ValueError("order must be below 1 for the tail to be slow")
    beta, carriers = positive("beta", beta), number("carriers", carriers, 0.0, 0.99, above=True)
    diseases = {
        "exponential": Disease(*map(Exponential, lengths)),
        "fractional": Disease(*(MittagLeffler(order, scale) for scale in lengths)),
    }
    times = np.geomspace(min(lengths.min(), positive("horizon", horizon)) / 4, horizon, 500)
    runs = [
        integrate(each, beta=beta, carriers=carriers, times=times) for each in diseases.values()
    ]
    data = xr.concat(runs, "model", combine_attrs="drop").assign_coords(model=list(diseases))
    weight = math.gamma(order) * np.sum(lengths**order)
    data["asymptote"] = ("time", (1 - carriers) * times ** (order - 1) / weight)
    before, last = runs[1]["incidence"].values[-2:]
    data["final_slope"] = math.log(last / before) / math.log(times[-1] / times[-2])
    state = endemic_state(diseases["exponential"], R0=beta * lengths[1], carriers=carriers)
    gap = np.abs(runs[0][list(state._fields)].to_dataarray().values.T - state).max(axis=1)
    settled = np.maximum.accumulate(gap[::-1])[::-1] < 1e-3
    data["settling_time"] = times[settled][0] if settled.any() else math.nan
    data.attrs = provenance(
        "The slow tail of the fractional model",
        order=float(order),
        scales=lengths,
        beta=beta,
        carriers=carriers,
        settled_within=1e-3,
    )
    return data
