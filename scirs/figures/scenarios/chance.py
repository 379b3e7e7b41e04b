"""What chance does to a scenario's runs: their sizes, and their dying out. In words and panels."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from scirs.figures.results import ScenarioResults
from scirs.figures.words import joined, rounded, whole
from scirs.model.waiting_time import Floats
from scirs.plots.style import GREY, RED, count_people

SIZES, DIED_OUT = "sizes of the outbreaks", "dying out"
_MOST_BARS = 100
#: From this share of large runs on that are still growing at the end, they have no one peak.
GROWING = 0.25


def people(scenario: ScenarioResults) -> tuple[float, str]:
    """Whom its runs' fractions are of, and the word for them."""
    if scenario.population:
        return scenario.population, "people"
    return scenario.ensemble.attrs["walkers"], "walkers"


def percent(data: xr.Dataset, name: str, said: str = "") -> str:
    """A chance with its interval, to the digit that the interval warrants."""
    value, low, high = (100 * float(data[name + end]) for end in ("", "_low", "_high"))
    # What happened in some runs and not in others never rounds to 0% or 100%.
    finest = min((high - low) / 2.5, min(value, 100 - value) or 1)
    digits = int(np.clip(np.ceil(-np.log10(finest) - 1e-9), 0, 6))
    return f"{value:.{digits}f}% ({said}{low:.{digits}f}% to {high:.{digits}f}%)"


def threshold(scenario: ScenarioResults) -> str:
    """In infections. Where walkers stand for people, it is the next whole number."""
    infections = people(scenario)[0] * float(scenario.ensemble["large_threshold"])
    scaled = scenario.population and scenario.has_walkers and infections > 10
    return f"{math.ceil(infections - 1e-3) if scaled else infections:,.10g}"


def is_cut_off(ensemble: xr.Dataset) -> bool:
    return bool(ensemble["large_growing"] >= GROWING)


def large_ones(scenario: ScenarioResults) -> str:
    """Their size and peak, or nothing if there are none."""
    ensemble, (scale, who) = scenario.ensemble, people(scenario)
    large = ensemble["run_large"].values
    if not large.any():
        return ""
    sizes = scale * ensemble["run_infections"].values[large]
    mean, peak, deaths = (
        scale * float(ensemble[f"large_{name}"])
        for name in ("infections", "peak_infectious", "deaths")
    )
    text = f"The one large outbreak has {whole(mean)} infections"
    if sizes.size > 1:
        low, high = map(whole, np.quantile(sizes, [0.025, 0.975]))
        text = f"A large one has {whole(mean)} infections on average (95% have {low} to {high})"
    text += f" and {rounded(round(deaths, 1))} deaths" * bool(deaths)
    if is_cut_off(ensemble):
        growing = float(ensemble["large_growing"])
        return f"{text} so far: {growing:.0%} of the large ones are still growing at the end."
    time = scenario.at(ensemble["large_peak_time"])
    return f"{text}, and peaks {time} with {whole(peak)} {who} infectious."


def sentences(scenario: ScenarioResults) -> list[str]:
    """The chance of a large outbreak, their size and peak, and the chance of dying out."""
    ensemble = scenario.ensemble
    runs, scale = ensemble["run_large"].size, people(scenario)[0]
    among = f" of {ensemble.attrs['walkers']:,} walkers" if "walkers" in ensemble.attrs else ""
    theory = float(ensemble.get("theory_chance", np.nan))
    found = [
        f"The chance of a large outbreak, of more than {threshold(scenario)} infections by "
        f"{scenario.when(ensemble['time'][-1])}, is "
        f"{percent(ensemble, 'large_chance', '95% interval ')} in {runs:,} runs{among}"
        + f"; theory gives {rounded(100 * theory)}% for a large population" * bool(theory >= 0)
        + "."
    ]
    if not (ensemble["large_gap"] or ensemble["run_large"].all()):
        sizes = scale * ensemble["run_infections"].values
        half, most = np.quantile(sizes, [0.5, 0.95], method="inverted_cdf")
        found.append(
            f"The sizes have no gap between small and large: half of the runs have at most "
            f"{whole(half)} infection{'s' * (round(half) != 1)}, "
            f"95% at most {whole(most)}, and the largest {whole(sizes.max())}."
        )
    found += filter(None, [large_ones(scenario)])
    if "died_out" in ensemble:
        found.insert(0 if ensemble["large_chance"] > 0.95 else len(found), _dying(scenario))
        found += ["The disease dies out in every run."] * bool(ensemble["died_out"][-1] == 1)
    return found


def _dying(scenario: ScenarioResults) -> str:
    ensemble = scenario.ensemble
    time, shares = ensemble["time"].values, ensemble["died_out"].values
    places = np.unique(time.searchsorted(time[-1] * np.array([0.1, 0.5, 1])))
    places = places[np.diff(shares[places], append=2) > 0]
    ends = [ensemble.isel(time=place) for place in places]
    told = [f"{percent(e, 'died_out')} by {scenario.when(e.time)}" for e in ends]
    return f"The chance that the disease has died out is {joined(told)}."


def warnings(scenario: ScenarioResults) -> Iterator[str]:
    """What makes the chance of a large outbreak too low."""
    ensemble = scenario.ensemble
    small = ~ensemble["run_large"].values
    undecided = int((small & ~ensemble["run_extinct"].values).sum())
    if undecided > 0.01 * small.size and "imports" not in ensemble.attrs:
        yield (
            f"{undecided:,} of the {small.size:,} runs count as small, but still have cases at the "
            "end. Over a longer time more may be large."
        )
    if (small.any() or ensemble["run_extinct"].any()) and "short_index" in ensemble.attrs:
        yield ensemble.attrs["short_index"]


def panels(scenario: ScenarioResults) -> list[str]:
    """A paper's scenario keeps the paper's panels."""
    if scenario.published or not scenario.has_chance:
        return []
    return [SIZES, DIED_OUT] if np.any(scenario.ensemble.get("died_out", 0)) else [SIZES]


def caption(panel: str) -> str:
    if panel == DIED_OUT:
        return "The share of the runs with no case left by each time, and its 95% interval."
    return "The runs by their size, on a square-root scale: small in grey, and large in red."


def draw(axes: Axes, scenario: ScenarioResults, panel: str) -> None:
    ensemble = scenario.ensemble
    if panel == SIZES:
        _sizes(axes, scenario)
    else:
        time, low, high = (ensemble[name] for name in ("time", "died_out_low", "died_out_high"))
        axes.fill_between(time, low, high, color=GREY, alpha=0.25, lw=0, rasterized=True)
        axes.plot(time, ensemble["died_out"], color="black", lw=1)
        axes.set(xlabel="day" if scenario.population else "time (steps)", xmargin=0, ylim=(0, None))
    axes.set_ylabel("share of the runs")
    axes.yaxis.set_major_formatter(lambda share, _: f"{100 * share:g}%")
    axes.xaxis.set_major_locator(MaxNLocator(4, integer=True, steps=[1, 2, 5, 10]))
    count_people(axes.xaxis)


def _sizes(axes: Axes, scenario: ScenarioResults) -> None:
    ensemble = scenario.ensemble
    scale, large = people(scenario)[0], ensemble["run_large"].values
    counted = ensemble.attrs.get("walkers", scale)  # each bar holds as many whole numbers
    sizes: Floats = (counted * ensemble["run_infections"].values).round()
    width = sizes.max() // _MOST_BARS + 1
    edges = np.arange(0, sizes.max() + width + 1, width) - 0.5
    style: dict[str, Any] = {"color": [GREY, RED], "stacked": True, "histtype": "stepfilled"}
    parts = [sizes[chosen] * scale / counted for chosen in (~large, large)]
    weights = [np.full(part.size, 1 / sizes.size) for part in parts]
    axes.hist(parts, edges * scale / counted, weights=weights, **style)
    top = 1.1 * axes.dataLim.y1
    axes.set_yscale("function", functions=(lambda y: np.sqrt(np.abs(y)), np.square))
    ticks = [tick for tick in (0.01, 0.05, 0.2, 0.5, 1) if top / 40 < tick < top]
    axes.set(xlabel="infections in a run", ylim=(0, top), yticks=[0, *ticks])
