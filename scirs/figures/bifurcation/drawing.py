"""The figure and its caption."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from scirs.plots.style import (
    GREY,
    RED,
    panels,
)


def draw(data: xr.Dataset) -> Figure:
    figure, (level, period) = panels(["amplitude", "period"], 2, 2.9, sharex=True)
    branch = data["branch"].values
    # A Hopf point is on the branch, and belongs to both of its parts.
    real = np.where(np.isin(branch, data["hopf_R0"]), 0.0, data["eigenvalue_real"])
    for part, style, label in ((real <= 0, "-", "stable"), (real >= 0, "--", "unstable")):
        endemic = np.where(part, data["endemic"], np.nan)
        level.plot(branch, endemic, style, color="k", linewidth=1, label=f"endemic state, {label}")
    cycle = data[["lowest", "highest"]].where(np.isfinite(data["period"]))
    dots: dict[str, Any] = {"color": RED, "markersize": 2.5}
    level.plot(data["R0"], cycle["highest"], "o", **dots, label="extremes of the cycle")
    level.plot(data["R0"], cycle["lowest"], "o", **dots)
    period.plot(branch, data["linear_period"], color=GREY, linewidth=1, label="leading eigenvalue")
    period.plot(data["R0"], data["period"], "o", **dots, label="cycle")
    hopf: dict[str, Any] = {"color": "k", "mfc": "w", "zorder": 3, "label": "Hopf point"}
    level.plot(data["hopf_R0"], data["endemic"].sel(branch=data["hopf_R0"]), "D", **hopf)
    period.plot(data["hopf_R0"], data["hopf_period"], "D", **hopf)
    if np.isfinite(data["period"]).any():
        period.set_ylim(0, 1.7 * float(data["period"].max()))
    level.set(xlabel="reproduction number $R_0$", ylabel="infectious fraction $j$", xlim=(1, None))
    period.set(xlabel="reproduction number $R_0$", ylabel="period")
    level.legend(loc="upper left")
    period.legend(loc="upper right")
    return figure


def caption(data: xr.Dataset) -> str:
    text = (
        f"What an outbreak without carriers has become by time {data.attrs['horizon']:,.0f}. "
        "(a) The endemic state, and the highest and lowest infectious fraction of the cycle. "
        "(b) The cycle's period, beside that of the leading eigenvalue. "
    )
    if data.sizes["hopf"]:
        text += (
            f"The endemic state loses its stability at R0 = {data['hopf_R0'][0]:.4g}, with "
            f"period {data['hopf_period'][0]:.3g}. "
        )
    else:
        text += "There is no Hopf point in this range. "
    cycles = data[["lowest", "highest", "period"]].dropna("R0")
    if cycles.sizes["R0"]:
        last = cycles.isel(R0=-1)
        text += (
            f"At R0 = {last['R0']:g} the infectious fraction swings between "
            f"{last['lowest']:.2g} and {last['highest']:.2g}, with period "
            f"{last['period']:.3g}. "
        )
    if (unsettled := data["R0"].values[np.isnan(data["highest"].values)]).size:
        listed = ", ".join(f"{value:g}" for value in unsettled)
        text += f"At R0 = {listed} the run was still changing, and is left out."
    return text.strip()
