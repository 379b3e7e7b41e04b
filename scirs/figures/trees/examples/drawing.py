"""The figure and its caption."""

import xarray as xr
from matplotlib.figure import Figure

from scirs.figures.trees.drawing import CIRCLES
from scirs.model.results import SIR_COMPARTMENTS
from scirs.plots.style import (
    COLOURS,
    key,
    panels,
)


def draw(data: xr.Dataset) -> Figure:
    figure, grid = panels(data.example.values.tolist(), 4, 2.0, sharex=True, sharey=True)
    for axes, example in zip(grid, data.example.values, strict=True):
        case = data.sel(example=example)
        for name in SIR_COMPARTMENTS:
            axes.plot(case.time, case[name], color=COLOURS[name], label=name)
        label = "susceptible, by a second method"
        axes.plot(case.time, case.reference, color="k", label=label, **CIRCLES)
        axes.set(xlabel="time", ylabel="fraction")
        axes.label_outer()
    key(figure, grid[0].get_legend_handles_labels()[0])
    return figure


def caption(data: xr.Dataset) -> str:
    return (
        "The tree paper's special cases from the general solvers (lines), and the susceptible "
        "fraction from each case's own formula or differential equation (circles). "
        f"(a–c) Corollaries 1–3: a tree of degree {data.degree}, infection at the rate "
        f"{data.infection_rate:g} for each neighbour and {data.self_infection_rate:g} from "
        f"outside, and an illness that never ends, lasts {data.illness:g}, or is exponential with "
        "that mean. "
        f"(d–h) The limit of many neighbours, with the total rate {data.total_infection_rate:g}. "
        "(d) Infection from outside and no recovery give the logistic curve of Eq. (65). "
        f"(e–g) Examples 1–3, from an infectious share of {data.initial_infectious:g}: a latent "
        f"period of {data.latent_period:g} and no recovery, with latent cases counted as "
        "infectious; the Kermack–McKendrick model; and an illness of fixed length. "
        "Our Example 3 differs from the printed one: our initial cases recover, while in its "
        "equations they never do. "
        "(h) The kernel form with a fractional recovery kernel of order "
        f"{data.fractional_order:g}; here the circles are the master equation with a "
        "Mittag-Leffler illness. In all panels the two methods differ by at most "
        f"{data.gap.max():.1e}."
    )
