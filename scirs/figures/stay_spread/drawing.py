"""The figure and its caption."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scirs.figures.words import measured, triple
from scirs.plots.style import key, panels

_ESTIMATORS = {
    "paper": "the paper's, Eq. (47)",
    "survivors": "without extinct runs",
    "stationary": "also without the start",
    "contacts": "also without the waves",
}
_CAUSES = ("extinct runs", "horizon", "waves")


def draw(data: xr.Dataset) -> Figure:
    titles = ["four ways to measure R₀", "what raises the paper's Se"]
    figure, (measures, causes) = panels(titles, 2, 3.3, sharex=True)
    x, levels = data["spread"].values, data["susceptible"].values.T
    for level, error, label in zip(
        levels, data["susceptible_error"].values.T, _ESTIMATORS.values(), strict=True
    ):
        measures.errorbar(x, 1 / level, error / level**2, fmt="o-", ms=3, lw=1, label=label)
    own = data["infects"].values, data["infects_error"].values
    measures.errorbar(x, *own, fmt="ks--", ms=3, mfc="w", lw=1, label="infected by a first case")
    colours = [f"C{index}" for index in range(len(_CAUSES))]
    causes.stackplot(x, -np.diff(levels, axis=0)[::-1], labels=_CAUSES[::-1], colors=colours[::-1])
    causes.legend(reverse=True, loc="upper left")
    for axes, label in ((measures, "reproduction number $R_0$"), (causes, "excess in $S_e$")):
        axes.set(xlabel="spread of the stays (sd over mean)", ylabel=label, ylim=(0, None))
    key(figure, measures.get_legend_handles_labels()[0], 3)
    return figure


def caption(data: xr.Dataset) -> str:
    attrs, R0 = data.attrs, 1 / data["susceptible"]
    first, last = (data.isel(spread=index) for index in (0, -1))

    def span(estimator: str) -> str:
        values = R0.sel(estimator=estimator)
        return f"{values.min():.3g} to {values.max():.3g}"

    return (
        f"{attrs['walkers']:,} walkers on {attrs['lattice']} × {attrs['lattice']} sites, with "
        f"infection probability {attrs['infection_probability']:g} and Gamma stays of means "
        f"{triple(attrs['means'])}, in {attrs['realizations']:,} runs of {attrs['steps']:,} steps "
        "from one case. A spread of 0 is a fixed stay, and 1 an exponential one. "
        f"(a) R0 = 1/Se, with standard errors. By the paper's estimator it runs from "
        f"{span('paper')}. In the surviving runs from step {attrs['burn_in']:,} on it runs from "
        f"{span('stationary')}. With each time weighted by its infectious, which in the equations "
        f"gives β⟨tI⟩ whatever the waves, it runs from {span('contacts')}. A first case itself "
        f"infects {measured(first['infects'], first['infects_error'])} at the least spread, and "
        f"{measured(last['infects'], last['infects_error'])} at the most. "
        "(b) The differences in Se between those four estimators, stacked. The horizon's part is "
        "that of the start, when nearly everybody is susceptible."
    )
