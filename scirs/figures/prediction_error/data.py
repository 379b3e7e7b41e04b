"""The error of the predicted Se, over random scenarios."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from scirs.analysis.estimators import measure
from scirs.analysis.prediction.state import WARNINGS, predictions
from scirs.figures.data import over
from scirs.figures.prediction_error.sample import Setting, draw_movement, draw_scenario
from scirs.model.disease import STAYS, mean_cycle
from scirs.walkers import simulate

THEORIES = ("mean_field", "pairs", "clusters")
#: A prediction within this relative error of the simulated Se counts as right.
TOLERANCE = 0.1
#: A simulated Se with a larger relative standard error counts as noisy.
NOISY = 0.02
_BURN_IN = 0.4
_INDEX_SHARE = 0.05


def compute(
    *,
    seeds: Sequence[int],
    scenarios: int,
    ranges: Mapping[str, Sequence[float]],
    cycles: float,
    movement: bool = False,
    **running: Any,
) -> xr.Dataset:
    """Compare three theories with simulation, on one sample of `scenarios` for each of the `seeds`.

    `ranges` has the keys of `prediction.SURVEYED`. Each scenario is run `realizations` times for
    `cycles` mean cycles ⟨T⟩. One in which fewer than two runs survive has died out, and its Se is
    1. No scenario is dropped. The last sample is the one to report: the warning's rule was set
    on the sample of seed 1.
    """
    rows = []
    for seed in seeds:
        for index in range(scenarios):
            rng = np.random.default_rng([seed, index])
            scenario = (draw_movement if movement else draw_scenario)(rng, ranges)
            measured = _measure(scenario, cycles, seed=int(rng.integers(2**63)), **running)
            rows.append(_describe(scenario) | measured)

    data = over(rows, sample=range(1, len(seeds) + 1), scenario=range(scenarios))
    data["predicted"] = data[list(THEORIES)].to_dataarray("theory")
    data["doubt"].attrs = {
        "flag_values": np.arange(len(WARNINGS) + 1),
        "flag_meanings": " ".join(("none", *WARNINGS)),
    }
    return score(data.drop_vars(THEORIES)).assign_attrs(tolerance=TOLERANCE, noisy=NOISY)


def score(data: xr.Dataset) -> xr.Dataset:
    """Add each relative `error`, and over three groups of scenarios how many are `right`."""
    endemic, warned = data["survivors"] >= 2, data["doubt"] > 0
    # A simulated Se of 0, where nobody is ever seen susceptible, gives an infinite error.
    with np.errstate(divide="ignore", invalid="ignore"):
        error = data["predicted"] / data["simulated"] - 1
    groups = {"unwarned": ~warned, "unwarned_endemic": ~warned & endemic, "endemic": endemic}
    member = xr.concat(list(groups.values()), "group").assign_coords(group=list(groups))
    return data.assign(
        error=error,
        endemic=endemic,
        noisy=data["simulated_error"] > NOISY * data["simulated"],
        members=member.sum("scenario"),
        right=(member & (abs(error) <= TOLERANCE)).sum("scenario"),
        median_error=abs(error).where(member).median("scenario"),
    )


def _describe(scenario: Setting) -> dict[str, float]:
    result = predictions(*scenario[:5], graph=scenario.graph, flights=scenario.flights)
    return {
        "walkers": scenario.walkers,
        "density": scenario.walkers / scenario.sites,
        "infection_probability": scenario.infection_probability,
        "superspreaders": scenario.superspreaders,
        **{name: getattr(scenario.disease, name).mean for name in STAYS},
        **{name: getattr(result, name).susceptible for name in THEORIES},
        "doubt": min((1 + WARNINGS.index(doubt) for doubt in result.warnings), default=0),
    }


def _measure(scenario: Setting, cycles: float, **running: Any) -> dict[str, float]:
    steps = math.ceil(cycles * mean_cycle(scenario.disease))
    # Many index cases seldom fail by chance, but their first wave may burn out. Then try one.
    for index_cases in (math.ceil(_INDEX_SHARE * scenario.walkers), 1):
        own: dict[str, Any] = {"index_cases": index_cases, "steps": steps, **running}
        found = measure(simulate(**scenario._asdict(), **own), int(_BURN_IN * steps))
        if endemic := found["survivors"] >= 2:
            break
    return {
        "simulated": found["susceptible"] if endemic else 1.0,
        "simulated_error": found["susceptible_error"],
        "survivors": found["survivors"],
    }
