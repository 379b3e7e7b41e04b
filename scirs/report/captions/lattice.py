"""The caption of a run's snapshots."""

import xarray as xr


def snapshots(run: xr.Dataset) -> str:
    side, times = run.attrs["lattice"], ", ".join(map(str, run["snapshot"].values))
    return (
        f"The {run.attrs['walkers']:,} walkers of run {int(run['realization'])} on their "
        f"{side} × {side} periodic lattice, coloured by compartment, at the times {times}. "
        "It is the ensemble's first run that survives, if any does."
    )
