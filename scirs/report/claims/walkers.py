"""What the paper and the slides say of the walkers. Each ensemble has the attribute `printed`."""

import json
import math

import numpy as np
import xarray as xr

from scirs.analysis.estimators import ratios
from scirs.analysis.shapes import gaps, swings
from scirs.analysis.validation import random_groups
from scirs.figures.words import joined, measured
from scirs.report.claims.claim import NOTABLE, Finding, claim
from scirs.settings.arguments import argument

#: The paper's "a few percent".
_FEW = 0.03
#: A swing that keeps more than this share has not faded.
_KEPT = 0.95


def _ensembles(*figures: str) -> list[str]:
    return [f"fig{figure}/ensemble" for figure in figures]


def _R0(ensemble: xr.Dataset) -> str:
    return measured(ensemble["measured_R0"], ensemble["measured_R0_error"])


def _printed(ensemble: xr.Dataset, name: str) -> str:
    return ensemble.attrs["printed"].get(name, "nothing")


def _varies(values: xr.DataArray | list[float]) -> bool:
    return bool(np.max(values) > (1 + NOTABLE) * np.min(values))


@claim(
    "In the walkers' endemic state, the incubating, the infectious and the recovered are in the "
    "ratio of the mean stays, whatever their distributions.",
    "paper, Secs. IV B and V; letter; slides",
    *_ensembles("4", "5", "6a", "6b", "7a", "7b", "9", "10a", "10b"),
)
def ratio_of_the_means(*ensembles: xr.Dataset) -> Finding:
    misses = np.array([abs(each["ratio"].values - 1).max() for each in ensembles])
    return misses < _FEW, (
        f"With the means of the rounded stays, the stationary ratios of {len(misses)} scenarios "
        f"differ from 1 by at most {misses.max():.1%}. The paper allows a few per cent."
    )


@claim(
    "The variance of the stays changes R0.",
    "paper, Secs. IV B and V",
    "stay_spread",
    *_ensembles("6b", "9", "10b"),
)
def variance(spread: xr.Dataset, *broad: xr.Dataset) -> Finding:
    R0 = 1 / spread["susceptible"]
    stationary, calm = (R0.sel(estimator=name) for name in ("stationary", "contacts"))
    settled = [float(each["measured_R0"]) for each in broad]
    averages = [each["run_average"][:, 0] for each in broad]
    alive = [1 / s[~each["run_extinct"]].mean() for s, each in zip(averages, broad, strict=True)]

    def listed(values: list) -> str:
        return joined(f"{value:.1f}" for value in values)

    return [_varies(settled), _varies(stationary), _varies(calm)], (
        f"Figs. 6b, 9 and 10b print {joined(_printed(each, 'R0') for each in broad)}. All our runs "
        f"give {listed([1 / s.mean() for s in averages])}; the surviving ones {listed(alive)}; and "
        f"those without their start {listed(settled)}. From fixed stays to a spread of "
        f"{spread['spread'][-1]:g} the stationary R0 goes from "
        f"{stationary[0]:.1f} to {stationary[-1]:.1f}, and without the effect "
        f"of the waves from {calm[0]:.1f} to {calm[-1]:.1f}."
    )


@claim(
    "The R0 that is measured as 1/Se is the number of walkers whom the first case infects.",
    "paper, Secs. III and IV B; letter; slides",
    "stay_spread",
)
def first_case(spread: xr.Dataset) -> Finding:
    R0, own = 1 / spread["susceptible"].sel(estimator="stationary"), spread["infects"]
    alike = abs(own / R0 - 1).values < NOTABLE
    return alike, (
        f"A first case infects {own.min():.1f} to {own.max():.1f} walkers, while "
        f"1/Se is {R0.min():.1f} to {R0.max():.1f}. They agree within {NOTABLE:.0%} "
        f"at {alike.sum()} of {alike.size} spreads of the stays. "
        "The claim is exact in the equations."
    )


@claim(
    "The mean over time of Eq. (47) tends to the endemic state.",
    "paper, Sec. IV B",
    *_ensembles("6a", "10a", "4", "6b"),
)
def time_average(long: xr.Dataset, short: xr.Dataset, *others: xr.Dataset) -> Finding:
    levels = [float(each["time_average"][0]) for each in (short, long)]
    Se = float(long["stationary"][0])
    sentences = [
        f"Figs. 10a and 6a are one model, and print Se = {_printed(short, 'Se')} and "
        f"{_printed(long, 'Se')}. We get {levels[0]:.3f} over {short.attrs['steps']:,} steps and "
        f"{levels[1]:.3f} over {long.attrs['steps']:,}, against a stationary {Se:.3f}. An extinct "
        "run counts as susceptible for ever."
    ]
    parts = [abs(levels[1] - Se) < abs(levels[0] - Se)]
    for name, each in zip(("4", "6b"), others, strict=True):
        lost, level = float(each["extinct_share"]), float(each["stationary"][0])
        parts.append(lost * (1 - level) < NOTABLE * level)
        sentences.append(
            f"In Fig. {name}, {lost:.1%} of the runs die out, so the limit is at least "
            f"{lost + (1 - lost) * level:.3f} for a stationary {level:.3f}{_needs_one(each)}."
        )
    return parts, " ".join(sentences)


def _needs_one(ensemble: xr.Dataset) -> str:
    alive = ensemble.isel(realization=~ensemble["run_extinct"].values)
    if not alive.sizes["realization"] or "Se" not in ensemble.attrs["printed"]:
        return ""
    high = np.quantile(random_groups(alive, ensemble.attrs["group_size"])[:, 0], 0.975)
    printed = _printed(ensemble, "Se")
    return f", and the printed {printed} needs such a run" * bool(float(printed) > high)


@claim(
    "The ratio rC misses 1 because the runs are short, and longer ones bring it there.",
    "paper, Sec. IV B; letter",
    *_ensembles("10a", "6a"),
)
def longer_runs(short: xr.Dataset, long: xr.Dataset) -> Finding:
    disease = argument("disease", json.loads(long.attrs["disease"]))
    means = np.array([stay.mean for stay in disease.stays])
    states = short["time_average"], long["time_average"], long["stationary"]
    first, second, limit = (ratios(state.values, means)[0] for state in states)
    return [abs(second - 1) < abs(first - 1), abs(limit - 1) < _FEW], (
        f"In the model of Fig. 10a, rC is {first:.3f} over {short.attrs['steps']:,} steps and "
        f"{second:.3f} over {long.attrs['steps']:,}. Its stationary value is {limit:.3f}, or "
        f"{long['ratio'][0]:.3f} with the means of the rounded stays."
    )


@claim(
    "The waves of Fig. 6a are attenuated, and those of Fig. 7a persist.",
    "paper, Sec. IV B",
    *_ensembles("6a", "7a"),
)
def attenuation(six: xr.Dataset, seven: xr.Dataset) -> Finding:
    (early_mean, early), (late_mean, late) = swings(six, 2), swings(six, 3)
    before, after = swings(seven, 2)[1], swings(seven, 3)[1]
    return [late < _KEPT * early, after >= _KEPT * before], (
        "From the third quarter of the time to the last, the standard deviation of j in single "
        f"runs goes from {early:.3f} to {late:.3f} in Fig. 6a, and from {before:.3f} to "
        f"{after:.3f} in Fig. 7a. In the mean of the runs of Fig. 6a, which drift out of phase, it "
        f"goes from {early_mean:.3f} to {late_mean:.3f}."
    )


def _onset(stability: xr.Dataset) -> float:
    """The R0 above which the sharp stays oscillate."""
    points = stability["hopf_R0"].values[stability["hopf_destabilizing"].values.astype(bool)]
    return float(points.min(initial=math.inf))


def _hopf(stability: xr.Dataset) -> str:
    if math.isinf(onset := _onset(stability)):
        return "With these sharp stays the equations have no Hopf point."
    return f"With these sharp stays the equations are unstable above R0 = {onset:.2f}."


@claim(
    "Fewer walkers, and so a lower R0, lead from Fig. 6a towards the Hopf instability.",
    "paper, Sec. IV B",
    *_ensembles("7a", "6a"),
    "fig8/stability",
)
def direction(seven: xr.Dataset, six: xr.Dataset, stability: xr.Dataset) -> Finding:
    before, after = (float(each["oscillation_strength"]) for each in (six, seven))
    ends = stability["hopf_R0"].values[~stability["hopf_destabilizing"].values.astype(bool)]
    return [(ends < float(six["measured_R0"])).any(), after > before], (
        f"{_hopf(stability)} From Fig. 6a to Fig. 7a the stationary R0 goes from {_R0(six)} to "
        f"{_R0(seven)}, and the strength of the waves from {before:.3f} to {after:.3f}."
    )


@claim(
    "The broader stays of Fig. 7b damp the waves, and do so by raising R0.",
    "paper, Sec. IV B",
    *_ensembles("7b", "7a"),
    "fig8/stability",
)
def damped_by_R0(broad: xr.Dataset, sharp: xr.Dataset, stability: xr.Dataset) -> Finding:
    before, after = (float(each["oscillation_strength"].fillna(0)) for each in (sharp, broad))
    crossed = (stability["hopf_R0"] < broad["measured_R0"]).sum()
    return [after < (1 - NOTABLE) * before, int(crossed) % 2 == 0], (
        f"The strength of the waves goes from {before:.3f} to {after:.3f}, and the stationary R0 "
        f"from {_R0(sharp)} to {_R0(broad)}. {_hopf(stability)}"
    )


@claim(
    "The walkers with the sharp stays of Figs. 7a and 10a are beyond the Hopf instability.",
    "paper, Sec. IV B; slides",
    *_ensembles("7a", "6a"),
    "fig8/stability",
)
def beyond_hopf(seven: xr.Dataset, six: xr.Dataset, stability: xr.Dataset) -> Finding:
    least = [each["measured_R0"] - 2 * each["measured_R0_error"] for each in (seven, six)]
    return [each > _onset(stability) for each in least], (
        f"{_hopf(stability)} The stationary R0 is {_R0(seven)} in Fig. 7a, and {_R0(six)} in the "
        f"model of Fig. 10a, run for as long as in Fig. 6a. The paper prints "
        f"{_printed(seven, 'R0')} and {_printed(six, 'R0')} for these runs."
    )


@claim(
    "The equations of Figs. 8 and 11 agree with the mean of the walkers of Figs. 6a and 10a.",
    "paper, Secs. IV B and V; slides",
    *("fig8/equations", "fig8/stability", "fig6a/ensemble"),
    *("fig11/equations", "fig11/stability", "fig10a/ensemble"),
)
def agreement(*results: xr.Dataset) -> Finding:
    parts, sentences = [], []
    for name, (solution, stability, walkers) in (("8", results[:3]), ("11", results[3:])):
        period, own = float(stability["wave_period"]), float(walkers["oscillation_period"])
        found = gaps(walkers, solution)
        gap = math.nan if found is None else float(found.sel(compartment="infectious").max())
        levels = [float(each["infectious"].mean()) for each in (solution, walkers)]
        parts += [abs(own / period - 1) < NOTABLE, not _varies(levels), gap < NOTABLE]
        sentences.append(
            f"Fig. {name} has the period {period:.0f} against the walkers' {own:.0f}, and a mean j "
            f"of {levels[0]:.2f} against {levels[1]:.2f}; "
            f"at one time the two j differ by {gap:.2f}."
        )
    return parts, " ".join(sentences)


@claim(
    "Confining some of the cases for 90% of their illness curbs an epidemic with R0 = 1.4.",
    "slides",
    "confinement",
)
def confinement(data: xr.Dataset) -> Finding:
    levels = [data[name].fillna(0).values for name in ("equations_level", "walkers_level")]
    return [each[-1] < (1 - NOTABLE) * each[0] for each in levels], (
        f"With {data['share'][-1]:.0%} of the cases confined, the endemic j goes from "
        f"{levels[0][0]:.3f} to {levels[0][-1]:.3f} in the equations, and from {levels[1][0]:.3f} "
        f"to {levels[1][-1]:.3f} in the walkers. The equations' threshold is a share of "
        f"{data['threshold']:.3f}."
    )
