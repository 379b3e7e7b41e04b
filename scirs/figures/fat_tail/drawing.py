"""The figure and its caption."""

import xarray as xr
from matplotlib.figure import Figure

from scirs.figures.words import triple
from scirs.plots.style import GREY, key, panels


def draw(data: xr.Dataset) -> Figure:
    titles = ["growth of a small outbreak", f"outbreaks at β × scale = {data.attrs['checked']:g}"]
    figure, (rates, outbreaks) = panels(titles, 2, 3.1)
    for name in data["illness"].values:
        part = data.sel(illness=name)
        style = "--" if part["has_mean"] else "-"
        rates.loglog(data["contacts"], part["growth"].where(part["growth"] > 0), style, label=name)
        outbreaks.loglog(part["time"], part["multiple"].where(part["multiple"] > 1e-3), style)
    rates.axvline(1, color=GREY, lw=0.6, ls=":")
    rates.set(xlabel="contact rate β × scale of the illness", ylabel="growth rate")
    outbreaks.set(xlabel="time", ylabel="infectious, over those at the start")
    key(figure, rates.get_legend_handles_labels()[0], 6)
    return figure


def caption(data: xr.Dataset) -> str:
    fat, thin = (data.isel(illness=data["has_mean"].values == has) for has in (False, True))
    grows = thin["contacts"].where(thin["growth"] > 0).min()
    return (
        f"Mittag-Leffler stays of time scales {triple(data.attrs['scales'])}, which have no mean "
        "(solid), and three kinds of stay with those means (dashed). (a) The root of Eq. (B9), "
        f"where it is positive. With a mean, the least β⟨tI⟩ drawn that has one is "
        f"{grows:.3g}. Without, {int((fat['growth'] > 0).sum())} of the "
        f"{fat['growth'].size} points have one, the smallest being "
        f"{fat['growth'].min():.1e}. (b) The full equations, from an infectious share of "
        "10⁻⁹. The fat-tailed outbreaks end at the rates of (a), to a relative "
        f"{abs(fat['observed'] / fat['expected'] - 1).max():.0e}."
    )
