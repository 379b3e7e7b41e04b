"""The caption of the figure on the walkers across the Hopf point."""

from collections.abc import Iterable

import numpy as np
import xarray as xr

_FINDINGS = {
    "noise": "is noise that fades with size",
    "cycle": "is a true cycle",
    "undecided": "is undecided",
}
#: The walkers' oscillation counts as lost when it keeps less than this share.
_LOST = 0.5


def hopf_crossing(data: xr.Dataset) -> str:
    hopf = float(data["hopf_R0"])
    sentences = [
        f"The spectral peak of j in surviving runs of {_listed(data['walkers'].values)} walkers, "
        f"at {data.attrs['density']:g} per site, from step {data.attrs['burn_in']:,} to "
        f"{data.attrs['steps']:,}, with jackknife errors. R0 is 1/Se in the pair approximation, "
        "and is moved by P. Walkers that all jump are the control without space.",
        f"The equations have a Hopf point at R0 = {hopf:.2f}."
        if np.isfinite(hopf)
        else "The equations have no Hopf point in this range.",
        "(a–c) The strength of noise falls as Z to the power −1/2, and that of a cycle stays. "
        "A point is undecided if it lies between the two, has no peak, or is still fading.",
        *(_findings(data.sel(move=move), move) for move in data["move"].values),
        "(d, e) Period and damping, beside the leading eigenvalue's. Where that grows, a cycle's "
        "damping is only the drift of its phase.",
        _period(data),
        _wide(data),
    ]
    return " ".join(filter(None, sentences))


def _listed(values: Iterable[float]) -> str:
    *others, last = (f"{value:,g}" if value < 1e6 else f"{value:,.0f}" for value in values)
    return f"{', '.join(others)} and {last}" if others else last


def _findings(part: xr.Dataset, move: str) -> str:
    meanings = np.array(part["verdict"].attrs["flag_meanings"].split())[part["verdict"].values]
    clauses = []
    for verdict, finding in _FINDINGS.items():
        chosen = part.isel(R0=meanings == verdict)
        if chosen.sizes["R0"]:
            mean = float(chosen["exponent"].mean())
            exponent = "" if verdict == "undecided" else f" (mean exponent {mean:z.2f})"
            clauses.append(f"{finding} at R0 = {_listed(chosen['R0'].values)}{exponent}")
    return f"With {move}, the oscillation {'; it '.join(clauses)}."


def _period(data: xr.Dataset) -> str:
    linear = data["linear_period"].sel(linear_R0=data["R0"])
    gap = abs(data["period"] / linear - 1).values
    if np.isnan(gap).all():
        return ""
    return f"The periods differ from the eigenvalue's by at most {np.nanmax(gap):.1%}."


def _wide(data: xr.Dataset) -> str:
    end = data.isel(window=-1)
    scattered, single, jumping = end["whole_spread"].values
    text = (
        f"(f) Single runs on a lattice of side {data.attrs['wide_lattice']} at R0 = "
        f"{data['R0'].values[-1]:g}: the whole (solid), and a patch as large as the smallest "
        f"lattice (dashed). In the end the whole varies by {scattered:.3f} after a start from "
        f"scattered cases, as in (a–e), by {single:.3f} after a start from one case, and by "
        f"{jumping:.3f} if all jump. A patch varies by "
        f"{_listed(end['patch_spread'].values.round(3))}."
    )
    if 0 < single < _LOST * min(scattered, jumping):
        text += (
            " So the cycle of the whole depends on the start: a front from one case reaches the "
            "regions at different times, and they have not fallen into step by the end."
        )
        if end["patch_spread"].values[1] < _LOST * end["patch_spread"].values[0]:
            text += " Out of step, a single patch loses most of its oscillation too."
    return text
