"""The same walkers, at one density, as they step, fly, jump, or walk on a random graph."""

import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import xarray as xr

from scirs.analysis.estimators import measure
from scirs.analysis.prediction.state import predictions
from scirs.figures.data import over
from scirs.model import LevyFlights
from scirs.model.random_graphs import KINDS, random_graph
from scirs.walkers import simulate


def compute(
    *,
    diseases: Sequence[Mapping[str, Any]],
    walkers: int,
    lattice: int,
    infection_probability: float,
    index_cases: int,
    exponents: Sequence[float],
    degree: int,
    rewiring: float,
    burn_in: int,
    realizations: int,
    seed: int,
    **running: Any,
) -> xr.Dataset:
    """1/Se, measured and predicted, and the standard deviation of j in time, over (disease, move).

    Each graph has as many vertices as the lattice has sites. Only its largest part is walked on,
    by as many walkers as keep the density.
    """
    falling = sorted(set(exponents), reverse=True)
    plain = {"walkers": walkers, "lattice": lattice, "superspreaders": 0.0}
    moves: dict[str, dict[str, Any]] = {
        "steps": plain,
        **{f"{exponent:.10g}": plain | {"flights": LevyFlights(exponent)} for exponent in falling},
        "jumps": plain | {"superspreaders": 1.0},
    }
    for kind in KINDS:
        graph = random_graph(
            kind,
            vertices=lattice**2,
            degree=degree,
            seed=seed,
            rewiring=rewiring if kind == "watts_strogatz" else None,
            largest_part=True,
        )
        present = math.ceil(walkers * graph.vertices / lattice**2)
        moves[kind] = plain | {"walkers": present, "lattice": None, "graph": graph}

    rows: list[dict[str, float]] = []
    for disease, move in itertools.product((d["disease"] for d in diseases), moves.values()):
        runs = simulate(
            disease,
            **move,
            infection_probability=infection_probability,
            index_cases=min(index_cases, move["walkers"]),
            realizations=realizations,
            first_realization=len(rows) * realizations,
            seed=seed,
            **running,
        )
        expected = predictions(disease, probability=infection_probability, **move)
        level = expected.clusters.susceptible
        rows.append(
            measure(runs, burn_in)
            | {"predicted_R0": 1 / level if level else math.nan, "doubted": bool(expected.warnings)}
        )
    data = over(rows, disease=[entry["label"] for entry in diseases], move=list(moves))
    data = data.rename(fluctuation="strength", fluctuation_error="strength_error")
    # Without an error, which takes two surviving runs, a mean cannot be compared.
    data = data.assign(data[["measured_R0", "strength"]].where(data["survivors"] >= 2))
    return data.assign_coords(on_graph=("move", [move in KINDS for move in moves]))
