"""What the letter says of superspreaders, and asks of chaos."""

import json

import numpy as np
import xarray as xr

from scirs.figures.words import joined, measured, triple
from scirs.report.claims.claim import CLEAR, NOTABLE, Finding, claim

_SWEEP = "superspreaders/sweep"
#: A compartment that moves by less than this share of the population has hardly moved.
_LITTLE = 0.05


def _change(sweep: xr.Dataset, name: str) -> tuple[float, bool, str]:
    """From the first share to the last: the relative change, whether it is clear, and in words."""
    ends = sweep.isel({sweep.attrs["swept"]: [0, -1]})
    values, errors = ends[name].values, ends[f"{name}_error"].values
    shares = ends[sweep.attrs["swept"]].values
    words = " to ".join(
        f"{measured(value, error)} with {share:.0%}"
        for value, error, share in zip(values, errors, shares, strict=True)
    )
    clear = abs(values[1] - values[0]) > CLEAR * np.hypot(*errors)
    return values[1] / values[0] - 1, bool(clear), f"from {words} superspreaders"


@claim("R0 rises steadily with the share of superspreaders.", "letter, Sec. 3", _SWEEP)
def rising_R0(sweep: xr.Dataset) -> Finding:
    change, clear, words = _change(sweep, "measured_R0")
    R0, errors = sweep["measured_R0"].values, sweep["measured_R0_error"].values
    falls = int((np.diff(R0) < -CLEAR * np.hypot(errors[1:], errors[:-1])).sum())
    return [clear and change > 0, not falls], (
        f"The stationary R0 goes {words}. It clearly falls in {falls or 'none'} of the "
        f"{R0.size - 1} steps between."
    )


@claim("Superspreaders make the first wave much higher.", "letter, Sec. 3", _SWEEP)
def first_wave(sweep: xr.Dataset) -> Finding:
    change, clear, words = _change(sweep, "peak_infectious")
    return [clear and change > 0, change > NOTABLE], f"The peak of j goes {words} ({change:+.0%})."


@claim("Superspreaders hardly move the endemic state.", "letter, Sec. 3", _SWEEP)
def unmoved(sweep: xr.Dataset) -> Finding:
    state = sweep["stationary"].values
    moves = np.ptp(state, axis=0)
    return moves < _LITTLE, (
        f"No compartment moves by more than {moves.max():.1%} of the population. Je goes from "
        f"{state[0, 2]:.3f} to {state[-1, 2]:.3f}. "
        f"Se goes from {state[0, 0]:.3f} to {state[-1, 0]:.3f}."
    )


@claim(
    "Superspreaders visibly shrink the fluctuations around the endemic state.",
    "letter, Sec. 3",
    _SWEEP,
    "letter2/ensemble",
    "letter3b/ensemble",
)
def fluctuations(_: xr.Dataset, *ensembles: xr.Dataset) -> Finding:
    """The sweep shows it, but the letter's own scenarios have the runs to tell."""
    name = "superspreaders"
    ends = xr.concat([each[["fluctuation", "fluctuation_error"]] for each in ensembles], name)
    ends = ends.assign_coords({name: [each.attrs[name] for each in ensembles]})
    change, clear, words = _change(ends.assign_attrs(swept=name), "fluctuation")
    level, walkers = float(ensembles[1]["stationary"][2]), ensembles[1].attrs["walkers"]
    return [clear and change < 0, change < -NOTABLE], (
        f"The standard deviation of j in single runs goes {words} ({change:+.1%}). So many "
        f"independent walkers would have {np.sqrt(level * (1 - level) / walkers):.4f}."
    )


@claim(
    "These equations, or similar ones, may have chaotic attractors.",
    "letter, Sec. 4 (a question)",
    "chaos",
)
def chaos(data: xr.Dataset) -> Finding:
    parts = data.isel(amplitude=[0]), data.isel(amplitude=slice(1, None))

    def told(part: xr.Dataset) -> str:
        undecided, top = int(part["undecided"].sum()), part["exponent"].values.max(initial=-np.inf)
        return (
            f"{int(part['chaotic'].sum()) or 'none'} of {part['chaotic'].size} points are chaotic"
            + f", {undecided} undecided" * bool(undecided)
            + f", and the largest Lyapunov exponent is {top:z.3f}"
        )

    amplitudes = joined(f"{each:g}" for each in json.loads(data.attrs["amplitudes"]))
    plain, seasonal = (part["chaotic"].any() for part in parts)
    return [plain, plain or seasonal], (
        f"Searched only for mean stays {triple(data.attrs['means'])}, with "
        f"{joined(data['stays'].values)}, and R0 from {data['R0'][0]:g} to "
        f"{data['R0'][-1]:g}. Without seasons {told(parts[0])}. With seasons of period "
        f"{data.attrs['period']:g} and amplitudes {amplitudes}, {told(parts[1])}."
    )
