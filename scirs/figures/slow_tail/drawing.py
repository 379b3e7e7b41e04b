"""The figure and its caption."""

import math

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scirs.figures.words import triple
from scirs.model.results import COMPARTMENTS
from scirs.plots.style import (
    COLOURS,
    panels,
)


def draw(data: xr.Dataset) -> Figure:
    time, order = data["time"].values, data.attrs["order"]
    titles = ["exponential", "Mittag-Leffler", "incidence"]
    figure, (*fractions, incidence) = panels(titles, 3, 2.7, sharex=True)
    for axes, model, label in zip(fractions, data["model"].values, titles, strict=False):
        run = data.sel(model=model)
        for name in COMPARTMENTS:
            axes.plot(time, run[name], color=COLOURS[name], label=name)
        axes.set(ylim=(0, 1), xlabel="time", ylabel="fraction of the population")
        incidence.plot(time, run["incidence"], label=label)
    late = time > np.sqrt(time[0] * time[-1]) / 10
    power = f"$\\propto t^{{{order - 1:.3g}}}$"
    incidence.plot(time[late], data["asymptote"][late], "k--", linewidth=0.8, label=power)
    incidence.set(yscale="log", ylabel="new infections per unit of time")
    incidence.set(xscale="log", xlim=(time[0], time[-1]), xlabel="time")
    fractions[0].legend(loc="upper right")
    incidence.legend(loc="lower left")
    return figure


def caption(data: xr.Dataset) -> str:
    attrs, end = data.attrs, data.isel(time=-1).sel(model="fractional")
    settled = f"is within {attrs['settled_within']:g} of its endemic state from time"
    settling = float(data["settling_time"])
    exponential = "has not yet settled" if math.isnan(settling) else f"{settled} {settling:,.0f} on"
    return (
        f"One outbreak, with β = {attrs['beta']:g}, carriers {attrs['carriers']:g} and time scales "
        f"{triple(attrs['scales'])}. (a) With exponential stays it "
        f"{exponential}. (b) Mittag-Leffler stays of order {attrs['order']:g} have no mean, and "
        f"people pile up in very long ones: at time {end['time']:,.0f} the "
        f"susceptible fraction is {end['susceptible']:.2g}. (c) Their incidence ends "
        f"as the power {data['final_slope']:.3f} of time. Theory gives "
        f"{attrs['order'] - 1:.3g} in the limit (dashed), and the run has reached "
        f"{end['incidence'] / end['asymptote']:.1%} of that line's value."
    )
