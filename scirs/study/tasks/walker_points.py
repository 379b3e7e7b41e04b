"""Simulate a batch of a sweep's points, and keep a summary of each run."""

from pathlib import Path

from scirs.analysis.comparison import run_outcomes
from scirs.analysis.estimators import run_summaries
from scirs.analysis.sweeps import kept_waves
from scirs.model.results import ALL_COMPARTMENTS
from scirs.study.store.batch_files import in_chunks, pieces, write_table
from scirs.study.tasks.engine_arguments import walk_arguments
from scirs.walkers import simulate


def run(outputs: list[Path], threads: int, manifest: str, graph_file: dict | None = None) -> None:
    parts = []
    for settings, runs in pieces(manifest):
        walk = walk_arguments(settings["parameters"], graph_file)
        walk["progress"] = False
        for chunk in in_chunks(simulate, walk, runs, walk["steps"] + 1, threads):
            summaries = run_summaries(chunk, settings["burn_in"]).assign(run_outcomes(chunk))
            summaries = summaries.reindex(compartment=list(ALL_COMPARTMENTS), fill_value=0)
            waves = kept_waves(chunk, settings["burn_in"], walk["disease"].illness.mean)
            parts.append({str(name): summaries[name].values for name in summaries} | waves)
    write_table(outputs[0], manifest, parts)
