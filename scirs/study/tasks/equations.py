"""Integrate a scenario's equations, and find their stability."""

import math
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scirs.analysis.bridge import reproduction_number
from scirs.analysis.stability import stability_summary
from scirs.equations import integrate
from scirs.study.arguments import arguments
from scirs.study.batch_files import write_table
from scirs.study.batches import Batch
from scirs.study.files import read_dataset, write_dataset
from scirs.study.notes import noted

_STABILITY_KEYS = ("disease", "R0", "beta", "carriers", "confinement")


def _with_reproduction(parameters: dict[str, Any], source: dict[str, Any] | None) -> dict[str, Any]:
    """The arguments, with R0 from the walkers' Se where `source` says how to find it."""
    result = arguments(parameters)
    if source is None:
        return result
    if "ensemble" in source:
        susceptible = float(read_dataset(source["ensemble"])["stationary"][0])
    else:
        from scirs.analysis.prediction import predict_endemic_state

        susceptible = predict_endemic_state(result["disease"], **source["walkers"]).susceptible
    result["R0"] = reproduction_number(susceptible, arguments(source.get("confinement")))
    if math.isnan(result["R0"]):
        raise ValueError(
            "R0 cannot be taken from the walkers, since no run survives or nobody stays "
            "susceptible. Give R0 as a number, or change the simulation."
        )
    return result


def run(outputs: list[Path], threads: int, parameters: dict[str, Any], source: dict | None) -> None:
    with noted() as notes:
        solution = integrate(**_with_reproduction(parameters, source))
    origin = "given" if source is None else "measured" if "ensemble" in source else "predicted"
    write_dataset(outputs[0], solution.assign_attrs(R0_source=origin, warnings="\n".join(notes)))


def stability(
    outputs: list[Path], threads: int, parameters: dict[str, Any], source: dict | None
) -> None:
    write_dataset(outputs[0], stability_summary(**_with_reproduction(parameters, source)))


def point_summary(parameters: dict[str, Any], source: dict | None) -> dict[str, NDArray]:
    """What a sweep keeps of the equations at one point, as a table of one row."""
    with noted() as notes:
        given = _with_reproduction(parameters, source)
        solution = integrate(**given)
        summary = stability_summary(
            **{key: given[key] for key in _STABILITY_KEYS if key in given}, max_R0=None
        )
    values = {
        **{str(name): float(value) for name, value in summary.items() if value.ndim == 0},
        "equations_R0": float(solution.attrs.get("R0", math.nan)),
        "equations_final_susceptible": solution["susceptible"].values[-1],
        "equations_peak_infectious": solution["infectious"].values.max(),
        "notes": " ".join([*notes, summary.attrs.get("notes", "")]).strip(),
    }
    return {name: np.array([value]) for name, value in values.items()}


def points(outputs: list[Path], threads: int, manifest: str) -> None:
    batch = Batch.from_manifest(manifest)
    settings = [batch.settings[piece.key] for piece in batch.pieces]
    write_table(outputs[0], batch, [point_summary(s["parameters"], s["source"]) for s in settings])
