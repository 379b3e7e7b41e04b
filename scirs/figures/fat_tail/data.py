"""The root of Eq. (B9) down to tiny contact rates, and outbreaks that check it."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from scirs.equations import growth_rate, integrate
from scirs.model import Disease, Exponential, Fixed, Gamma, MittagLeffler
from scirs.model.errors import recorded_warnings

#: β times the illness's scale, in the outbreaks. With a mean, that would be R0.
_CHECKED = 0.5


def compute(*, orders: Sequence[float], scales: Sequence[float]) -> xr.Dataset:
    """`growth` over (illness, contacts), where `contacts` is β times the illness's scale.

    A fat-tailed illness has an incubation and an immunity of its own order. `observed` is the
    exponent at which the incidence of each outbreak ends.
    """
    scale, contacts = scales[1], np.union1d(np.geomspace(0.01, 5, 60), [0.99, 1.01])
    diseases = {
        **{f"order {v:g}": Disease(*(MittagLeffler(v, each) for each in scales)) for v in orders},
        "exponential": Disease(*map(Exponential, scales)),
        "Gamma, shape 4": Disease(*(Gamma(each, 4) for each in scales)),
        "fixed": Disease(*map(Fixed, scales)),
    }
    with recorded_warnings():  # only the sign of a negative rate is used, and not its tail
        growth = [[growth_rate(d, beta=x / scale) for x in contacts] for d in diseases.values()]
        expected = np.array([growth_rate(d, beta=_CHECKED / scale) for d in diseases.values()])
    observed, curves = np.full(len(diseases), np.nan), []
    for index, (disease, rate) in enumerate(zip(diseases.values(), expected, strict=True)):
        own = np.geomspace(scale / 10, 12 / rate if rate > 0 else 30 * scale, 300)
        run = integrate(disease, beta=_CHECKED / scale, initial_infectious=1e-9, times=own)
        curves.append([own, run["infectious"].values / 1e-9])
        if rate > 0:
            observed[index] = np.diff(np.log(run["incidence"][-2:]))[0] / (own[-1] - own[-2])
    return xr.Dataset(
        {
            "growth": (("illness", "contacts"), growth),
            "has_mean": ("illness", [d.illness.mean < np.inf for d in diseases.values()]),
            "time": (("illness", "sample"), np.array(curves)[:, 0]),
            "multiple": (("illness", "sample"), np.array(curves)[:, 1]),
            "expected": ("illness", expected),
            "observed": ("illness", observed),
        },
        {"illness": list(diseases), "contacts": contacts},
        {"checked": _CHECKED},
    )
