"""The fractions from the memory kernels of Eq. (10), which `integrate` never forms."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from scirs.equations import integrate
from scirs.model import Disease, WaitingTime
from scirs.model.results import COMPARTMENTS
from scirs.model.waiting_time import Floats

_STEPS = (250, 500, 1000, 2000, 4000)


def compute(
    *, diseases: Sequence[Mapping[str, Any]], beta: float, carriers: float, horizon: float
) -> xr.Dataset:
    """Both solutions over (disease, compartment, time), and their `gap` over (disease, steps)."""
    times, exact, found = np.linspace(0, horizon, _STEPS[0] + 1), [], []
    for disease in (entry["disease"] for entry in diseases):
        run = integrate(disease, beta=beta, carriers=carriers, times=times, tolerance=1e-8)
        exact.append([run[name].values for name in COMPARTMENTS])
        solutions = (solve(disease, beta, carriers, horizon, steps) for steps in _STEPS)
        found.append([each[:, :: each.shape[1] // _STEPS[0]] for each in solutions])
    dims, labels = ("disease", "compartment", "time"), [entry["label"] for entry in diseases]
    gap = abs(np.array(found) - np.array(exact)[:, None])[..., 1:].max(axis=(2, 3))
    return xr.Dataset(
        {
            "convolutions": (dims, exact),
            "kernels": (dims, np.array(found)[:, -1]),
            "gap": (("disease", "steps"), gap),
        },
        {"disease": labels, "compartment": list(COMPARTMENTS), "time": times, "steps": [*_STEPS]},
    )


def solve(disease: Disease, beta: float, carriers: float, horizon: float, steps: int) -> Floats:
    """s, c, j and r by Eq. (A1), which is Eq. (11) integrated by parts, to second order.

    Each of c, j − j0 and r obeys x′ = inflow − M ⋆ x. This is convolution quadrature: λ becomes the
    backward difference of second order, in M̂(λ) as in the derivative.
    """
    step = horizon / steps
    memory = np.array([_weights(stay, step, steps) for stay in disease.stays])
    x, own = np.zeros((3, steps + 3)), 1.5 / step + memory[:, 0]  # two times before the start
    for n in range(steps + 1):
        earlier = np.einsum("km,km->k", memory[:, n:0:-1], x[:, 2 : n + 2])
        known = (2 * x[:, n + 1] - 0.5 * x[:, n]) / step - earlier + np.append(0, earlier[:2])
        now = x[:, n + 1].copy()
        for _ in range(50):
            # The incidence jumps at time 0, where half of it counts.
            inflow = beta * (1 - carriers - now.sum()) * (carriers + now[1]) / (1 if n else 2)
            before = now.copy()
            for k in range(3):
                now[k] = (known[k] + inflow) / own[k]
                inflow = memory[k, 0] * now[k]
            if abs(now - before).max() < 1e-13:
                break
        x[:, n + 2] = now
    c, ill, r = x[:, 2:]
    return np.array([1 - carriers - c - ill - r, c, carriers + ill, r])


def _weights(stay: WaitingTime, step: float, steps: int) -> Floats:
    """The Taylor coefficients in ζ of M̂ = K̂/Φ̂, from its values on a circle inside |ζ| = 1."""
    count = 4 * (steps + 1)
    radius = 1e-12 ** (1 / count)
    zeta = radius * np.exp(2j * np.pi * np.arange(count) / count)
    z = ((1 - zeta) + (1 - zeta) ** 2 / 2) / step
    series = np.fft.fft(stay.laplace(z) / stay.survival_transform(z)).real[: steps + 1]
    return series / count / radius ** np.arange(steps + 1)
