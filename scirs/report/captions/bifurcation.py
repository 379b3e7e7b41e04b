"""Captions of the figures on the birth of oscillations."""

import math

import numpy as np
import xarray as xr

from scirs.report.captions.equilibria import triple


def hopf_portraits(data: xr.Dataset) -> str:
    R0, real = data["R0"].values, data["eigenvalue_real"].values
    verdicts = [
        f"{verdict} at R0 = {', '.join(f'{value:g}' for value in R0[chosen])}"
        for verdict, chosen in (("stable", real < 0), ("unstable", real > 0))
        if chosen.any()
    ]
    return (
        "(a) The real and the imaginary part of the characteristic equation, Eq. (40), vanish on "
        f"these lines. They cross at r0 = {float(data['hopf_control']):.4g} and ω = "
        f"{float(data['hopf_frequency']):.4g}, which is R0 = {float(data['hopf_R0']):.5g}. "
        "The other panels follow the full equations from carriers "
        f"{data.attrs['carriers']:g} to time "
        f"{float(data['time'][-1]):,.0f} (grey), with the end of the orbit in red and the endemic "
        "state as a cross."
        + (
            f" By its leading eigenvalue that state is {', and '.join(verdicts)}."
            if verdicts
            else ""
        )
    )


def oscillation_region(data: xr.Dataset) -> str:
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
            f"Oscillation needs a shape of at least {least:.3g}, where it first appears at "
            f"R0 = {float(unstable['onset'][0]):.3g}. "
        )
    if (windows := unstable.dropna("shape")).sizes["shape"]:
        window = windows.isel(shape=windows.sizes["shape"] // 2)
        text += (
            f"It can be a window: at shape {float(window['shape']):.3g} it lasts from R0 = "
            f"{float(window['onset']):.3g} to {float(window['end']):.3g}. "
        )
    if math.isfinite(fixed := float(data["fixed_onset"])):
        text += f"With fixed stays it sets in at R0 = {fixed:.4g}."
    return text.strip()


def bifurcation(data: xr.Dataset) -> str:
    text = (
        f"What an outbreak without carriers has become by time {data.attrs['horizon']:,.0f}. "
        "(a) The endemic state, and the highest and lowest infectious fraction of the cycle. "
        "(b) The cycle's period, beside that of the leading eigenvalue. "
    )
    if data.sizes["hopf"]:
        text += (
            f"The endemic state loses its stability at R0 = {float(data['hopf_R0'][0]):.4g}, with "
            f"period {float(data['hopf_period'][0]):.3g}. "
        )
    else:
        text += "There is no Hopf point in this range. "
    cycles = data[["lowest", "highest", "period"]].dropna("R0")
    if cycles.sizes["R0"]:
        last = cycles.isel(R0=-1)
        text += (
            f"At R0 = {float(last['R0']):g} the infectious fraction swings between "
            f"{float(last['lowest']):.2g} and {float(last['highest']):.2g}, with period "
            f"{float(last['period']):.3g}. "
        )
    if (unsettled := data["R0"].values[np.isnan(data["highest"].values)]).size:
        listed = ", ".join(f"{value:g}" for value in unsettled)
        text += f"At R0 = {listed} the run was still changing, and is left out."
    return text.strip()
