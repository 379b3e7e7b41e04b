"""The paper's 1/Se, freed in turn of the extinct runs, the start and the waves."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from scirs.analysis.estimators import mean_and_error, run_summaries, stationary
from scirs.analysis.spectrum import taper
from scirs.figures.data import over
from scirs.model import Disease, Fixed, Gamma
from scirs.walkers import simulate

ESTIMATORS = ("paper", "survivors", "stationary", "contacts")


def compute(
    *, means: Sequence[float], spreads: Sequence[float], steps: int, burn_in: int, **walk: Any
) -> xr.Dataset:
    """Each estimator's susceptible fraction, and the number that a first case `infects`.

    "paper" is Eq. (47) over all runs, and "survivors" the same without the extinct ones.
    "stationary" also leaves out the start. "contacts" weights each time by its infectious: as
    ⟨j⟩ = ⟨tI⟩·β·⟨s·j⟩, its inverse is β⟨tI⟩ in the equations, with waves or without.
    """
    values, rows, firsts = sorted(set(spreads)), [], []
    for index, spread in enumerate(values):
        disease = Disease(*(Gamma(mean, spread**-2) if spread else Fixed(mean) for mean in means))
        walk["first_realization"] = index * walk["realizations"]
        rows += _estimates(simulate(disease, steps=steps, **walk, progress=False), burn_in)
        firsts.append(_first_case(disease, walk))
    return over(rows, spread=values, estimator=ESTIMATORS).merge(over(firsts, spread=values))


def _estimates(runs: xr.Dataset, burn_in: int) -> list[dict[str, float]]:
    summaries = run_summaries(runs, burn_in)
    alive, averages = ~summaries["run_extinct"].values, summaries["run_average"].values[:, 0]
    s, j = (runs[name].values[alive, burn_in:] for name in ("susceptible", "infectious"))
    weights, state = j * taper(j.shape[1]), stationary(summaries)
    with np.errstate(invalid="ignore"):  # a survivor may only incubate
        met = (s * weights).sum(axis=1) / weights.sum(axis=1)
    pairs = [
        mean_and_error(averages),
        mean_and_error(averages[alive]),
        (state.mean[0], state.error[0]),
        mean_and_error(met[np.isfinite(met)]),
    ]
    return [
        {"susceptible": float(mean), "susceptible_error": float(error)} for mean, error in pairs
    ]


def _first_case(disease: Disease, walk: dict[str, Any]) -> dict[str, float]:
    """If the incubation outlasts the run, all who incubate at its end are the first case's own."""
    steps = math.ceil(disease.illness.inverse_survival(1e-4)) + 1
    runs = simulate(
        replace(disease, incubation=Fixed(steps + 1)), steps=steps, **walk, progress=False
    )
    mean, error = mean_and_error(runs["incubating"].values[:, -1] * walk["walkers"])
    return {"infects": float(mean), "infects_error": float(error)}
