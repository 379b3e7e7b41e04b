"""Solve the SIR epidemic on a tree."""

from pathlib import Path
from typing import Any

from scirs.formats.files import write_dataset
from scirs.model.errors import recorded_warnings
from scirs.model.results import SIR_COMPARTMENTS
from scirs.sir import solve_tree
from scirs.study.store.batch_files import write_solutions
from scirs.study.tasks.engine_arguments import sir_arguments
from scirs.study.tasks.tables import write_curves


def run(outputs: list[Path], threads: int, parameters: dict[str, Any]) -> None:
    with recorded_warnings() as warned:
        solution = solve_tree(**sir_arguments(parameters))
    write_dataset(outputs[0], solution.assign_attrs(warnings="\n".join(warned)))
    write_curves(outputs[1], solution, SIR_COMPARTMENTS)


def points(outputs: list[Path], threads: int, manifest: str) -> None:
    def row(settings: dict[str, Any]) -> dict[str, Any]:
        solution = solve_tree(**sir_arguments(settings["parameters"]))
        return {
            "equations_final_susceptible": solution["susceptible"].values[-1],
            "equations_peak_infectious": solution["infectious"].values.max(),
        }

    write_solutions(outputs[0], manifest, row)
