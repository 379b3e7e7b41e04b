"""The special cases of SIR with memory."""

from typing import Any

import numpy as np
import xarray as xr

from scirs import sir
from scirs.figures.trees.examples import references
from scirs.model import Exponential, Fixed, MittagLeffler, WaitingTime


def compute(
    *,
    degree: int,
    infection_rate: float,
    self_infection_rate: float,
    total_infection_rate: float,
    initial_infectious: float,
    illness: float,
    latent_period: float,
    fractional_order: float,
    horizon: float,
) -> xr.Dataset:
    """The tree paper's special cases from the general solvers, each beside a second solution.

    The corollaries take `degree`, `infection_rate` and `self_infection_rate`. The cases of the
    master equation take `total_infection_rate`, and `initial_infectious` but for the logistic one.
    """
    times, n = np.linspace(0, horizon, 241), degree - 1
    rate, outside, total = infection_rate, self_infection_rate, total_infection_rate
    share, latency = initial_infectious, latent_period

    def tree(recovery: WaitingTime | None) -> xr.Dataset:
        rates: dict[str, Any] = {"infection_rate": rate, "self_infection_rate": outside}
        return sir.solve_tree(degree, **rates, recovery=recovery, times=times)

    def master(recovery: WaitingTime | None, profile: Any = total) -> xr.Dataset:
        return sir.solve_master(
            infection_rate=profile, recovery=recovery, initial_infectious=share, times=times
        )

    heavy_tailed = master(MittagLeffler(fractional_order, illness))
    fractional = sir.solve_kernel(
        infection_kernel=total,
        recovery_kernel=sir.FractionalKernel(illness**-fractional_order, order=fractional_order),
        initial_infectious=share,
        times=times,
    )
    cases = {
        "tree, no recovery": (tree(None), references.no_recovery(n, rate, outside, times)),
        "tree, fixed illness": (
            tree(Fixed(illness)),
            references.fixed_recovery(n, rate, outside, illness, times),
        ),
        "tree, exponential": (
            tree(Exponential(illness)),
            references.exponential_recovery(n, rate, outside, illness, times),
        ),
        "logistic limit": (
            sir.solve_master(infection_rate=total, self_infection_rate=outside, times=times),
            references.logistic(total, outside, times),
        ),
        "latent period": (
            master(None, sir.RateTable([latency, latency], [0, total])),
            references.latent_period(total, latency, share, times),
        ),
        "classic SIR": (
            master(Exponential(illness)),
            references.kermack_mckendrick(total, illness, share, times),
        ),
        "fixed illness": (
            master(Fixed(illness)),
            references.fixed_illness(total, illness, share, times),
        ),
        "fractional": (fractional, heavy_tailed.susceptible.values),
    }
    result = xr.concat([solved for solved, _ in cases.values()], "example", combine_attrs="drop")
    result["reference"] = (("example", "time"), [reference for _, reference in cases.values()])
    result["gap"] = abs(result.reference - result.susceptible).max("time")
    return result.assign_coords(example=list(cases))
