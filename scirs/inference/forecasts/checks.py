"""How a projection may mislead. Each check yields warnings."""

import json
from collections.abc import Iterator

import numpy as np
import xarray as xr
from scipy import stats

from scirs.inference.forecasts.changes import Changed
from scirs.inference.observed.noise import log_probabilities
from scirs.model.errors import recorded_warnings
from scirs.model.waiting_time import Floats

#: A change contradicts the counts if it costs the typical draw this much of its log-likelihood.
_CONTRADICTS = 5.0
#: The share of the draws that a warning must concern.
_NOTABLE = 0.05
_MEASURES = ("contact", "imports", "vaccination")


def checked(
    projection: xr.Dataset, changed: Changed, fitted: Floats, rows: Floats, level: int
) -> xr.Dataset:
    """`projection` with the attribute `warnings`, and `what_if` where it contradicts the counts.

    `fitted` are the draws as the fit has them, and `rows` as the changed model does.
    """
    model, keys = changed.model, json.loads(projection.attrs["changed"])
    own = model.drawn(rows[0]).epidemic.warnings(model.times[-1])
    known = changed.density.drawn(fitted[0]).epidemic.warnings(changed.density.model.times[-1])
    found = [*changed.warnings, *(text for text in own if text not in known)]
    found += _of_integrate(projection, changed, rows)
    some = slice(None, None, -(-len(rows) // 32))
    if keys and (what_if := _contradiction(changed, fitted[some], rows[some], level)):
        projection.attrs["what_if"] = what_if
        # Other measures in the past are asked about on purpose.
        if not changed.same_drifts:
            found.append(f'{what_if}. To keep the fitted drift, write "fitted" among the factors')
        elif not all(key.startswith(_MEASURES) for key in keys):
            found.append(
                f"{what_if}. It is no forecast: for one, fit again with this change, which a "
                "study does with fit: {refit: true}"
            )
    return projection.assign_attrs(warnings="\n".join(found))


def _of_integrate(projection: xr.Dataset, changed: Changed, rows: Floats) -> Iterator[str]:
    """What `integrate` says of a draw in which fewer than one is infected, where that matters."""
    from scirs.equations import integrate

    people = projection.get("group_size", projection.get("population"))
    people = projection.attrs["population"] if people is None else people
    cases = (projection["incubating"] + projection["infectious"]) * people
    infected = (cases.sum("group") if "group" in cases.dims else cases).values
    lowest = np.minimum.accumulate(infected, axis=1)
    regrown = np.where(lowest < 1, infected, 0).max(axis=1)
    troubled = np.flatnonzero((regrown > 2) | (lowest[:, -1] < 1e-200))
    if troubled.size < _NOTABLE * len(rows):
        return
    typical = rows[troubled[np.argsort(regrown[troubled])[troubled.size // 2]]]
    arguments = changed.model.drawn(typical).epidemic.arguments()
    with recorded_warnings() as warnings:
        integrate(horizon=changed.model.times[-1], **arguments)
    for text in warnings:
        yield f"in {troubled.size / len(rows):.0%} of the draws, of which this is one, {text}"


def _contradiction(changed: Changed, fitted: Floats, rows: Floats, level: int) -> str | None:
    density, model, counts = changed.density, changed.model, changed.density.observed
    periods = np.concatenate(
        [model.parts[k].start + np.arange(each.values.size) for k, each in density.fitted.items()]
    )
    expected, spread = (
        each[:, periods] for each in model.expected(rows, level, extra=model.finest_level)
    )
    own = density.model.expected(fitted, level, extra=density.finest_level)[0]
    own, expected, spread = *map(density.reported, (own, expected)), spread[:, density.known]
    before, after = (log_probabilities(counts, each, spread).sum(1) for each in (own, expected))
    if not np.median(before - after) > _CONTRADICTS:
        return None
    # Draws that scatter widely have a band that holds anything, so each is judged by its own.
    spread = np.maximum(spread, 1e-9)
    law = stats.nbinom(1 / spread, 1 / (1 + spread * expected))
    held = np.median(((law.cdf(counts) > 0.025) & (law.sf(counts - 1) > 0.025)).sum(axis=1))
    return (
        "this is a what-if that contradicts the counts, as the change holds from the start: a "
        f"typical draw's 95% band holds {held:,.0f} of the {counts.size:,}"
    )
