"""What the theory says of a walker scenario: its predicted Se, and its linear stability."""

import inspect
import math
from pathlib import Path
from typing import Any

import xarray as xr

from scirs.analysis import bridge
from scirs.analysis.stability import stability_summary
from scirs.formats.files import read_dataset, write_dataset
from scirs.model.errors import recorded_warnings
from scirs.model.results import provenance
from scirs.settings.arguments import arguments
from scirs.study.tasks.engine_arguments import walk_arguments


def predicted_susceptible(walk: dict[str, Any], graph_file: dict | None) -> float:
    from scirs.analysis.prediction.state import predict_endemic_state

    taken = inspect.signature(predict_endemic_state).parameters
    given = walk_arguments({key: walk[key] for key in taken if key in walk}, graph_file)
    return predict_endemic_state(**given).susceptible


def run(
    outputs: list[Path],
    threads: int,
    ensemble: str,
    walk: dict[str, Any],
    graph_file: dict | None = None,
) -> None:
    """The attributes `unmeasured` and `unpredicted` say why a part is missing."""
    given = bridge.epidemic_of(arguments(walk))
    unmeasured, unpredicted = bridge.unmeasured(given), bridge.unpredicted(given)
    theory, R0 = xr.Dataset(), math.nan
    if not unmeasured and 0 < given.R0_per_beta < math.inf:
        R0 = bridge.reproduction_number(float(read_dataset(ensemble)["stationary"][0]), given)
    if math.isfinite(R0):
        theory = stability_summary(given.replace(R0=R0), max_R0=None)
    predicted = math.nan
    with recorded_warnings() as warned:
        try:
            predicted = math.nan if unpredicted else predicted_susceptible(walk, graph_file)
        except ValueError as reason:  # outside the theory, as with very long stays
            unpredicted = str(reason)
    theory["predicted_susceptible"] = (), predicted, {"long_name": "predicted Se", "units": "1"}
    reasons = {"unmeasured": unmeasured, "unpredicted": unpredicted, "warnings": "\n".join(warned)}
    theory.attrs |= provenance("Theory of a walker scenario", **walk, **reasons)
    write_dataset(outputs[0], theory)
