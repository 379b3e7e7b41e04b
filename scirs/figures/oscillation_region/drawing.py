"""The figure and its caption."""

import math

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scirs.figures.words import triple
from scirs.plots.style import (
    GREY,
    RED,
    panels,
    plain_log,
)

_SHADES = ["#FBE0D3", "#F4B99C"]


def draw(data: xr.Dataset) -> Figure:
    titles = ["unstable endemic state (shaded)", "period on the boundary"]
    figure, (region, period) = panels(titles, 2, 3.0, sharex=True)
    shape, pairs = data["shape"].values, data["unstable_pairs"].values.T
    region.contourf(shape, data["R0"], pairs, levels=[0.5, 1.5, pairs.max() + 2], colors=_SHADES)
    for axes, suffix, fixed in ((region, "", "onset"), (period, "_period", "period")):
        axes.plot(shape, data[f"onset{suffix}"], color=RED, label="oscillation sets in")
        axes.plot(shape, data[f"end{suffix}"], color="C0", label="it is damped again")
        if np.isfinite(limit := float(data[f"fixed_{fixed}"])):
            axes.axhline(limit, color=GREY, linestyle=":", label="onset for fixed stays")
        axes.set(xscale="log", xlim=(shape[0], shape[-1]), xlabel="Gamma shape of all three stays")
    region.set(yscale="log", ylim=(1, float(data["R0"][-1])), ylabel="reproduction number $R_0$")
    period.set_ylabel("period")
    plain_log(region.xaxis)
    plain_log(region.yaxis)
    region.legend(loc="upper left")
    return figure


def caption(data: xr.Dataset) -> str:
    text = (
        f"Gamma stays with means {triple(data.attrs['means'])} and one shape. Shape 1 is "
        "exponential, and a larger one is more regular. (a) Where the endemic state is unstable. "
    )
    if data["unstable_pairs"].max() > 1:
        text += "In the darker part more than one pair of roots is. "
    text += "(b) The period of the mode that crosses over on each boundary. "
    unstable = data[["onset", "end"]].dropna("shape", subset=["onset"])
    if not unstable.sizes["shape"]:
        return text + "No shape and no R0 in this range gives a Hopf point."
    if math.isfinite(least := float(data["least_shape"])):
        text += (
            f"In this range of R0, oscillation needs a shape of at least {least:.3g}, where it "
            f"first appears at R0 = {unstable['onset'][0]:.3g}. "
        )
    if (windows := unstable.dropna("shape")).sizes["shape"]:
        window = windows.isel(shape=windows.sizes["shape"] // 2)
        text += (
            f"It can be a window: at shape {window['shape']:.3g} it lasts from R0 = "
            f"{window['onset']:.3g} to {window['end']:.3g}. "
        )
    if math.isfinite(fixed := float(data["fixed_onset"])):
        text += f"With fixed stays it sets in at R0 = {fixed:.4g}."
    return text.strip()
