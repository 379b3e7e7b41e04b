"""Captions of the figures on the equilibria."""

import json
import math

import xarray as xr


def triple(text: str) -> str:
    """An attribute that lists three stays, as incubation/illness/immunity."""
    return "/".join(f"{value:g}" for value in json.loads(text))


def endemic_curves(data: xr.Dataset) -> str:
    R0, start = data["R0"].values, data["infectious"].isel(carriers=0).values
    levels = ", ".join(f"{j:.3g} at R0 = {value:g}" for value, j in zip(R0, start, strict=True))
    return (
        "The endemic infectious fraction Je against the fraction j0 of carriers, who never "
        "recover, from Eq. (26). Only the mean stays matter, here "
        f"{triple(data.attrs['means'])}. Without "
        f"carriers Je is {levels}. Every curve ends at 1, where everyone is a carrier."
    )


def healthy_stability(data: xr.Dataset) -> str:
    pairs = list(zip(data["R0"].values, data["root"].values, strict=True))
    growing = ", ".join(f"{root:.4g} at R0 = {R0:g}" for R0, root in pairs if root > 0)
    fading = ", ".join(f"{R0:g}" for R0, root in pairs if root <= 0)
    return (
        "The stability function g of the healthy state, Eq. (37), for an incubation "
        f"{data.attrs['incubation_over_illness']:g} times as long as the illness. An outbreak "
        "grows if its curve meets the diagonal at a positive exponent."
        + (f" Per mean illness that exponent (dots) is {growing}." if growing else "")
        + (f" At R0 = {fading} the curve stays below, and there is no outbreak." if fading else "")
    )


def slow_tail(data: xr.Dataset) -> str:
    attrs, end = data.attrs, data.isel(time=-1).sel(model="fractional")
    settled = f"is within {attrs['settled_within']:g} of its endemic state from time"
    settling = float(data["settling_time"])
    exponential = "has not yet settled" if math.isnan(settling) else f"{settled} {settling:,.0f} on"
    return (
        f"One outbreak (β = {attrs['beta']:g}, carriers {attrs['carriers']:g}, time scales "
        f"{triple(attrs['scales'])}) with two kinds of stay. (a) With exponential stays it "
        f"{exponential}. (b) Mittag-Leffler stays of order {attrs['order']:g} have no mean, and "
        f"ever more people are held in very long ones: at time {float(end['time']):,.0f} the "
        f"susceptible fraction is {float(end['susceptible']):.2g}. (c) There the incidence goes "
        f"as the power {float(data['final_slope']):.3f} of time. Theory gives "
        f"{attrs['order'] - 1:.3g} in the limit (dashed), and the run has reached "
        f"{float(end['incidence'] / end['asymptote']):.1%} of that line's value."
    )
