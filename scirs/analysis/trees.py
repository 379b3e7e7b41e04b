"""SIR with memory: theory against simulation, the limit of many neighbours, and special cases."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from scirs import sir
from scirs.analysis import tree_references as references
from scirs.model import Exponential, Fixed, MittagLeffler, WaitingTime
from scirs.model.errors import positive, whole
from scirs.model.results import provenance
from scirs.model.waiting_time import Floats

_TIMES = 241


def tree_theory(
    *,
    degrees: Sequence[int],
    vertices: int,
    infection_rate: float,
    recovery: WaitingTime | None,
    self_infection_rate: float,
    initial_infectious: float,
    horizon: float,
    realizations: int,
    seed: int,
    threads: int | None,
) -> xr.Dataset:
    """`solve_tree` beside the mean of simulations on a random regular graph of each degree."""
    degrees, times = _degrees(degrees, least=1), _times(horizon)
    realizations = whole("realizations", realizations, 2)
    model: dict[str, Any] = {
        "infection_rate": infection_rate,
        "recovery": recovery,
        "self_infection_rate": self_infection_rate,
        "initial_infectious": initial_infectious,
    }

    def compare(index: int, degree: int) -> xr.Dataset:
        runs = sir.simulate(
            sir.random_regular(vertices, degree, seed),
            **model,
            times=times,
            realizations=realizations,
            first_realization=index * realizations,
            seed=seed,
            threads=threads,
        ).to_dataarray("compartment")
        error = runs.std("realization", ddof=1) / np.sqrt(realizations)
        theory = sir.solve_tree(degree, **model, times=times).to_dataarray("compartment")
        columns = {"theory": theory, "simulated": runs.mean("realization"), "standard_error": error}
        return xr.Dataset(columns).drop_attrs()

    result = xr.concat([compare(*item) for item in enumerate(degrees)], "degree")
    result.attrs = provenance(
        "The tree's theory against simulation",
        **model,
        vertices=vertices,
        realizations=realizations,
        seed=seed,
    )
    return result.assign_coords(degree=degrees)


def tree_limit(
    *,
    degrees: Sequence[int],
    infection_rate: float,
    recovery: WaitingTime | None,
    self_infection_rate: float,
    initial_infectious: float,
    horizon: float,
) -> xr.Dataset:
    """`solve_tree` at the rate `infection_rate`/degree, and its gap to `solve_master`."""
    degrees, times = _degrees(degrees, least=2), _times(horizon)
    model: dict[str, Any] = {
        "recovery": recovery,
        "self_infection_rate": self_infection_rate,
        "initial_infectious": initial_infectious,
        "tolerance": 1e-9,
    }
    master = sir.solve_master(infection_rate=infection_rate, **model, times=times).susceptible
    trees = [
        sir.solve_tree(degree, infection_rate=infection_rate / degree, **model, times=times)
        for degree in degrees
    ]
    tree = xr.concat([result.susceptible for result in trees], "degree")
    gap = abs(tree - master).max("time").drop_attrs()
    resolved = bool((gap[-2:] > 100 * model["tolerance"]).all())
    slope = np.log(gap.values[-1] / gap.values[-2]) if resolved else np.nan
    return xr.Dataset(
        {
            "tree": tree,
            "master": master,
            "gap": gap,
            "exponent": slope / np.log(degrees[-1] / degrees[-2]),
        },
        coords={"degree": degrees},
        attrs=provenance("The limit of many neighbours", infection_rate=infection_rate, **model),
    )


def tree_examples(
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
    parameters = dict(locals())
    times, n = _times(horizon), whole("degree", degree, 2) - 1
    rate, outside, total, share, illness, latency = (
        positive(name, parameters[name])
        for name in (
            "infection_rate",
            "self_infection_rate",
            "total_infection_rate",
            "initial_infectious",
            "illness",
            "latent_period",
        )
    )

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
    result = xr.concat([solved for solved, _ in cases.values()], "example")
    result["reference"] = (("example", "time"), [reference for _, reference in cases.values()])
    result["gap"] = abs(result.reference - result.susceptible).max("time")
    result.attrs = provenance("Special cases of SIR with memory", **parameters)
    return result.assign_coords(example=list(cases))


def _times(horizon: float) -> Floats:
    return np.linspace(0, positive("horizon", horizon), _TIMES)


def _degrees(degrees: Sequence[int], *, least: int) -> list[int]:
    checked = sorted({whole("each of degrees", degree, 2) for degree in degrees})
    whole("the number of different degrees", len(checked), least)
    return checked
