"""Everything that a study keeps of an ensemble of walker runs."""

from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

from scirs.analysis import estimators
from scirs.analysis.curves import BLOCK_VALUES, Runs, curve_statistics, group_peaks, slices
from scirs.analysis.spectrum import NO_PEAK, run_spectra, spectral_peak
from scirs.analysis.stays import rounded_means, rounded_probabilities
from scirs.model import Disease
from scirs.model.disease import STAYS
from scirs.model.results import COMPARTMENTS, VARIABLES

SPECTRUM_GROUPS = 32
#: Fewer stationary records than this cannot show a period.
MIN_SPECTRUM_STEPS = 32

_MEANINGS = {
    "run_average": "a run's mean over all times from 1 on",
    "run_stationary": "a run's mean after the burn-in",
    "run_peak": "a run's highest infectious fraction",
    "run_extinct": "whether a run ends with nobody incubating or ill",
    "extinct_share": "share of the runs that are extinct at the end",
    "survivors": "number of runs that are not extinct at the end",
    "time_average": "the paper's estimator, Eq. (47), over all runs",
    "group_average": "the paper's estimator, Eq. (47), over the first group of runs",
    "group_peak": "highest mean infectious fraction of each successive group of runs",
    "stationary": "mean after the burn-in, over the surviving runs",
    "stationary_error": "standard error of the stationary mean",
    "ratio": "Eq. (48) of the stationary state, with the means of the rounded stays",
    "ratio_error": "standard error of the ratio",
    "measured_R0": "1/Se of the stationary state",
    "measured_R0_error": "standard error of 1/Se",
    "peak_infectious": "mean of the runs' highest infectious fractions",
    "stay_count": "stays drawn by the first runs; the last duration holds all longer ones",
    "stay_probability": "chance of each rounded stay; the last duration holds all longer ones",
    "spectrum": "mean power density of the infectious fraction of the surviving runs",
    "frequency": "cycles per step",
    "duration": "length of a stay, in steps",
    "oscillation_period": "period of the spectral peak, in steps",
    "oscillation_strength": "standard deviation of the infectious fraction within the peak",
    "oscillation_damping": "decay rate of the oscillation's autocovariance, per step",
}


def walker_ensemble(
    runs: Runs, disease: Disease, *, rounding: str, burn_in: int, group: int, stay_count: NDArray
) -> xr.Dataset:
    """The curves, estimates, spectrum and stays of `runs`. The first `group` runs form a group."""
    summaries, spectrum = _scan_runs(runs, burn_in)
    group = min(group, runs.count)
    subsets = {
        "survivors": (~summaries["run_extinct"].values, "mean of the runs that survive"),
        "group": (np.arange(runs.count) < group, f"mean of the first {group} runs"),
    }
    stays = ("stay", "duration")
    longest = stay_count.shape[1] - 1
    probability = [rounded_probabilities(stay, rounding, longest) for stay in disease.stays]
    result = xr.merge(
        [
            *(curve_statistics(runs, variable, subsets) for variable in VARIABLES),
            summaries,
            endemic_estimates(summaries, rounded_means(disease, rounding)),
            spectrum,
        ],
        join="exact",
        compat="identical",
    ).assign(
        group_average=("compartment", summaries["run_average"].values[:group].mean(axis=0)),
        group_peak=("group", group_peaks(runs, group)),
        stay_count=(stays, stay_count),
        stay_probability=(stays, np.array(probability)),
    )
    return describe(result.assign_coords(duration=np.arange(longest + 1)))


def endemic_estimates(summaries: xr.Dataset, means: NDArray) -> xr.Dataset:
    """Both estimators, from `run_summaries`; `means` are those of the stays as they are drawn."""
    variables = estimate_values(
        summaries["run_average"].values,
        estimators.surviving(summaries),
        summaries["run_peak"].values,
        means,
    )
    return xr.Dataset(variables, coords={"compartment": list(COMPARTMENTS), "stay": list(STAYS)})


def estimate_values(
    averages: NDArray, surviving: NDArray, peaks: NDArray, means: NDArray
) -> dict[str, tuple[Any, Any]]:
    stationary, error = estimators.mean_and_error(surviving)
    susceptible = stationary[0] or np.nan
    return {
        "extinct_share": ((), 1 - len(surviving) / len(averages)),
        "survivors": ((), len(surviving)),
        "time_average": (("compartment",), averages.mean(axis=0)),
        "stationary": (("compartment",), stationary),
        "stationary_error": (("compartment",), error),
        "ratio": (("stay",), estimators.ratios(stationary, means)),
        "ratio_error": (("stay",), estimators.ratio_errors(surviving, means)),
        "measured_R0": ((), 1 / susceptible),
        "measured_R0_error": ((), error[0] / susceptible**2),
        "peak_infectious": ((), peaks.mean()),
    }


def describe(data: xr.Dataset) -> xr.Dataset:
    """Give this module's variables their CF attributes."""
    for name in map(str, data.variables):
        if meaning := _MEANINGS.get(name):
            data[name].attrs.update(long_name=meaning, units="1")
        elif name.removesuffix("_error") in _MEANINGS:
            meaning = f"standard error of {name.removesuffix('_error')}"
            data[name].attrs.update(long_name=meaning, units="1")
    return data


def _scan_runs(runs: Runs, burn_in: int) -> tuple[xr.Dataset, xr.Dataset]:
    """Each run's summary, and the survivors' spectrum, from a few whole runs at once."""
    summaries = []
    frequency, power = np.empty(0), np.empty((SPECTRUM_GROUPS, 0))
    members = np.zeros(SPECTRUM_GROUPS, dtype=np.int64)
    for chunk in slices(runs.count, BLOCK_VALUES // len(runs.time)):
        index = np.arange(chunk.start, chunk.stop)
        curves = {c: runs.read(c, chunk, slice(None)) / runs.population for c in COMPARTMENTS}
        variables = {name: (("realization", "time"), values) for name, values in curves.items()}
        summary = estimators.run_summaries(xr.Dataset(variables, {"realization": index}), burn_in)
        summaries.append(summary)
        alive = ~summary["run_extinct"].values
        if alive.any() and len(runs.time) - burn_in >= MIN_SPECTRUM_STEPS:
            frequency, spectra = run_spectra(curves["infectious"][alive, burn_in:])
            if not members.any():
                power = np.zeros((SPECTRUM_GROUPS, len(frequency)))
            groups = index[alive] % SPECTRUM_GROUPS
            for group in np.unique(groups):
                power[group] += spectra[groups == group].sum(axis=0)
            members += np.bincount(groups, minlength=SPECTRUM_GROUPS)
    peak = spectral_peak(frequency, power, members) if members.any() else NO_PEAK
    spectrum = xr.Dataset(
        {f"oscillation_{name}": value for name, value in peak._asdict().items()}
    ).assign(spectrum=("frequency", power.sum(axis=0) / max(members.sum(), 1)))
    return xr.concat(summaries, "realization"), spectrum.assign_coords(frequency=frequency)
