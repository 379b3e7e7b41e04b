"""Carry draws of the posterior forward, perhaps under other measures."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from scirs.inference.count_model import CountModel
from scirs.inference.forecasts.changes import Changed
from scirs.inference.forecasts.checks import checked
from scirs.inference.observed.noise import draw_counts
from scirs.inference.posterior.density import Density
from scirs.model.datasets import epidemic_dataset
from scirs.model.results import provenance
from scirs.model.waiting_time import Floats

#: Draws × periods × groups, of which a projection holds about 100 bytes each.
MAX_VALUES = 10_000_000
#: The grid is refined until the expected counts are right to this share of their peak.
_TOLERANCE = 1e-3
_LONG_NAMES = {
    "time": "end of the period",
    "expected": "expected count in the period",
    "counts": "count in the period, with the observation noise",
    "incidence": "fraction newly infected per unit of time, over the period",
}


def changed_model(
    density: Density, changes: Mapping[str, Any], periods: int, draws: int
) -> Changed:
    """Raises what the changed model says, or that the projection would be too large."""
    changed = Changed(density, changes, periods)
    groups = len(changed.drawn(density.typical_values).epidemic.groups)
    if draws * changed.model.times.size * groups > MAX_VALUES:
        raise ValueError(
            f"{draws:,} draws of {changed.model.times.size:,} periods"
            f"{f' in {groups:,} groups' * (groups > 1)} are past the limit of {MAX_VALUES:,} in all"
        )
    return changed


def project(
    density: Density,
    fitted: Floats,
    periods: int,
    changes: Mapping[str, Any],
    level: int,
    seed: int,
) -> xr.Dataset:
    """The fitted periods and `periods` more, for each of the `fitted` rows."""
    changed = changed_model(density, changes, periods, len(fitted))
    model, rows = changed.model, changed.rows(fitted, [seed, 5])
    epidemic, countings = model.drawn(rows[0])
    curves = model.curves(rows, _enough_level(model, rows[:: -(-len(rows) // 4)], level))
    expected, spread = curves.pop("expected"), curves.pop("overdispersion")
    noisy = draw_counts(expected, spread, np.random.default_rng([seed, 4]))
    observed = np.concatenate([each.values for each in model.counts.values()])
    (name, first), several = next(iter(model.counts.items())), "" not in model.counts

    people = np.full(len(rows), epidemic.people)
    if "population" in changed.kept:
        people = fitted[:, list(density.paths).index("population")]
    attrs = provenance(
        "Projection from a fit",
        population=float(np.mean(people)),
        observe=countings[name].observe,
        period=first.period,
        fitted_periods=int(np.searchsorted(model.times, density.model.times[-1] * (1 + 1e-12))),
        changed=json.dumps(list(changes)),
        kept_estimates=json.dumps(changed.kept),
        replaced_estimates=json.dumps(changed.replaced),
        outcomes={name: each.describe() for name, each in epidemic.outcomes.items()} or None,
        seed=seed,
    )
    dims = ("draw", "time", "series")[: 2 + several]
    data = epidemic_dataset(epidemic, model.times, curves, attrs, dims[:2]).assign(
        expected=(dims, _by_series(model, expected)),
        counts=(dims, _by_series(model, noisy)),
        observed=(dims[1:], _by_series(model, observed), {"long_name": first.name}),
    )
    data.coords["draw"] = np.arange(len(rows))
    if "population" in density.paths:
        data["population"] = "draw", people
    if density.origin is not None:
        days = np.datetime64(density.origin, "D") + (model.times.astype(int) - 1)
        data.coords["date"] = "time", days.astype("M8[us]"), {"long_name": "last day of the period"}
    if several:
        data.coords["series"] = np.array(list(model.counts), object)
        data.coords["observe"] = "series", np.array([c.observe for c in countings.values()], object)
        data.coords["period"] = (
            "series",
            np.array([c.period for c in model.counts.values()], object),
        )
    for key, text in _LONG_NAMES.items():
        data[key].attrs = {"long_name": text}
    return checked(data, changed, fitted, rows, level)


def _by_series(model: CountModel, values: Floats) -> Floats:
    """From series that lie end to end to a column for each, NaN where it has no period's end."""
    if "" in model.counts:
        return values
    result = np.full((*values.shape[:-1], model.times.size, len(model.counts)), np.nan)
    for column, (name, counts) in enumerate(model.counts.items()):
        places = np.searchsorted(model.times, counts.edges[1:] - model.step / 2)
        result[..., places, column] = values[..., model.parts[name]]
    return result


def _enough_level(model: CountModel, rows: Floats, level: int) -> int:
    coarse = model.curves(rows, level)["expected"]
    while level < model.finest_level:
        fine = model.curves(rows, level + 1)["expected"]
        if all(
            (np.abs(fine - coarse)[:, part].max(1) <= _TOLERANCE * fine[:, part].max(1)).all()
            for part in model.parts.values()
        ):
            break
        level, coarse = level + 1, fine
    return level
