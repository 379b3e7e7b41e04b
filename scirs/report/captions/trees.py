"""The captions of the figures of SIR with memory on trees."""

import json
import math

import xarray as xr


def tree_theory(data: xr.Dataset) -> str:
    curves = data.sel(compartment="susceptible")
    gap = abs(curves.simulated - curves.theory)
    worst = gap.argmax(...)
    error = float(curves.standard_error[worst])
    scale = f", or {float(gap.max()) / error:.1f} standard errors" if error else ""
    return (
        "The exact solution on an infinite homogeneous tree (lines) against the mean of "
        f"{data.realizations} simulations on a random regular graph of {data.vertices:,} vertices "
        "(circles). Such a graph looks like a tree around most vertices, and has no leaves. "
        f"Each neighbour is infected at the rate {data.infection_rate:g}. {_setting(data)} "
        "Panel (c) gives the difference in the susceptible fraction, with bands of two standard "
        f"errors. It is largest for degree {int(curves.degree[worst['degree']])}: "
        f"{float(gap.max()):.2g}{scale}."
    )


def tree_limit(data: xr.Dataset) -> str:
    degrees, gap, exponent = data.degree.values, data.gap.values, float(data.exponent)
    trend = (
        "At the two highest degrees it is too small to show how it scales."
        if math.isnan(exponent)
        else f"From degree {degrees[-2]:,} on it scales as the degree to the power "
        f"{exponent:.2f}; the limit for high degrees is −1."
    )
    return (
        f"(a) Trees on which a case shares the total infection rate {data.infection_rate:g} among "
        f"its neighbours, and the master equation, which is their limit. {_setting(data)} "
        f"(b) The largest gap between the two over time is {gap[0]:.2g} at degree {degrees[0]:,} "
        f"and {gap[-1]:.2g} at degree {degrees[-1]:,}. {trend}"
    )


def tree_examples(data: xr.Dataset) -> str:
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
        "(h) The kernel form with a fractional recovery kernel of order "
        f"{data.fractional_order:g}; here the circles are the master equation with a "
        "Mittag-Leffler illness. In all panels the two methods differ by at most "
        f"{float(data.gap.max()):.1e}."
    )


def _setting(data: xr.Dataset) -> str:
    if "recovery" in data.attrs:
        stay = json.loads(data.attrs["recovery"])
        name = stay.pop("distribution").replace("_", "-")
        values = [f"{key} {value:g}" for key, value in stay.items() if isinstance(value, float)]
        recovery = f"The time to recovery is {name}" + (f" ({', '.join(values)})" if values else "")
    else:
        recovery = "Nobody recovers"
    return (
        f"{recovery}, a share of {data.initial_infectious:g} is infectious at time 0, and the rate "
        f"of infection from outside is {data.self_infection_rate:g}."
    )
