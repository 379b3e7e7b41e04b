"""What the paper says of its equations."""

import numpy as np
import xarray as xr

from scirs.figures.words import joined
from scirs.report.claims.claim import Finding, claim

#: Two solutions, or two levels, that differ by less than this are the same.
_SAME = 1e-4


@claim(
    "Where the stays have means, a disease spreads just if R0 = β⟨tI⟩ is above 1.",
    "paper, Sec. III and Appendix B; letter; slides",
    "fat_tail",
)
def threshold(data: xr.Dataset) -> Finding:
    thin = data.isel(illness=data["has_mean"].values)
    right = (thin["growth"] > 0) == (thin["contacts"] > 1)
    return right.all("contacts").values, (
        f"The growth rate has the sign of R0 − 1 at {int(right.sum())} of {right.size} points, "
        "with exponential, Gamma and fixed stays, among them R0 = 0.99 and 1.01."
    )


@claim(
    "A fat-tailed illness always spreads, however low the contact rate.",
    "paper, Eq. (B12)",
    "fat_tail",
)
def fat_tail(data: xr.Dataset) -> Finding:
    fat = data.isel(illness=~data["has_mean"].values)
    grows = fat["growth"] > 0
    return grows.all("contacts").values & (fat["observed"].values > 0), (
        f"The growth rate is positive at {int(grows.sum())} of {grows.size} points, down to β = "
        f"{fat['contacts'][0]:g} over the illness's scale, where it is as low as "
        f"{fat['growth'].min():.0e}. Outbreaks in the full equations grow at that rate "
        f"to a relative {abs(fat['observed'] / fat['expected'] - 1).max():.0e}."
    )


@claim(
    "The equations with memory kernels are the same model. Exponential stays make them ordinary "
    "differential equations, and Mittag-Leffler stays fractional ones.",
    "paper, Eqs. (8), (10), (11), (17) and (A1); letter",
    "memory_kernels",
)
def kernels(data: xr.Dataset) -> Finding:
    gap = data["gap"].isel(steps=-1)
    each = (f"{value:.0e} ({value['disease'].item()})" for value in gap)
    return gap.values < _SAME, (
        f"A separate solver that knows only the kernels gives the same fractions to {joined(each)}."
    )


@claim(
    "The endemic level rises with R0 and with the initial share j0, and is 1 where j0 is.",
    "paper, Sec. II E; slides",
    "endemic_curves",
)
def endemic_level(data: xr.Dataset) -> Finding:
    level = data["infectious"]
    rises = [(level[:, :-1].diff(name) > 0).all() for name in ("R0", "carriers")]
    return [*rises, abs(level[:, -1] - 1).max() < _SAME], (
        f"From R0 = {data['R0'][0]:g} to {data['R0'][-1]:g}, Je at j0 = 0 goes from "
        f"{level[0, 0]:.3f} to {level[-1, 0]:.3f}, and at j0 = 1 it is "
        f"{level[:, -1].min():.3f}. "
        "In the paper's equations those first cases never recover."
    )


def _limit(data: xr.Dataset, stay: str) -> float:
    return float(data["susceptible"].sel(stay=stay).isel(family=0, factor=-1))


@claim(
    "With an infinitely long immunity, the susceptible still end at 1/R0.",
    "paper, Sec. II E, case 1",
    "long_stays",
)
def long_immunity(data: xr.Dataset) -> Finding:
    levels = _limit(data, "immunity"), float(data["final"].sel(stay="immunity"))
    same = [abs(level - 1 / data.attrs["R0"]) < _SAME for level in levels]
    return same, (
        f"At R0 = {data.attrs['R0']:g} and a {data['factor'][-1]:g} times longer immunity, "
        f"Se is {levels[0]:.3f}. With an immunity that lasts for ever, the outbreak ends at "
        f"{levels[1]:.3f}."
        + " The limits of long immunity and long time do not commute."
        * bool(same[0] != same[1])
    )


@claim(
    "With an ever longer incubation or illness, Se is unchanged too.",
    "paper, Sec. II E, case 2",
    "long_stays",
)
def long_infection(data: xr.Dataset) -> Finding:
    before = 1 / data.attrs["R0"]
    levels = [_limit(data, stay) for stay in ("incubation", "illness")]
    return [abs(level - before) < _SAME for level in levels], (
        f"At a fixed β, a {data['factor'][-1]:g} times longer incubation takes Se from "
        f"{before:.3f} to {levels[0]:.3f}. So long an illness, which multiplies R0, takes it to "
        f"{levels[1]:.3f}."
    )


@claim(
    "In those limits the endemic state is stable, and does not oscillate.",
    "paper, Sec. II E",
    "long_stays",
)
def stable_limits(data: xr.Dataset) -> Finding:
    stable = (data["eigenvalue_real"].isel(factor=-1) < 0).to_series()
    others = [f"a long {stay} among {family} stays" for family, stay in stable.index[~stable]]
    return stable, (
        f"With one stay {data['factor'][-1]:g} times longer, it is stable in "
        f"{stable.sum()} of {stable.size} cases."
        + (f" It is unstable with {joined(others)}." if others else "")
    )


@claim(
    "Memory lets waves persist, which a model without memory cannot.",
    "paper, Sec. I",
    "oscillation_region",
)
def memory(data: xr.Dataset) -> Finding:
    unstable = (data["unstable_pairs"] > 0).any("R0")
    shapes = data["shape"].values[unstable.values]
    found = f"from a shape of {shapes[0]:.3g} on" if shapes.size else "at no shape"
    return [not unstable[0], unstable[1:].any()], (
        f"With Fig. 3's means and R0 up to {data['R0'][-1]:g}, Gamma stays have an unstable "
        f"endemic state {found}. Shape 1 has no memory."
    )


@claim(
    "With the fixed stays of Fig. 3, a limit cycle is born at the Hopf point, "
    "and widens up to R0 = 2.",
    "paper, Sec. III",
    "bifurcation",
)
def limit_cycle(data: xr.Dataset) -> Finding:
    onset = float(data["hopf_R0"].values.min(initial=np.inf))
    runs = data[["lowest", "highest", "period"]].sel(R0=slice(2)).dropna("R0", subset=["lowest"])
    cycles = runs.dropna("R0")
    if not cycles.sizes["R0"]:
        return [False], "No run up to R0 = 2 settles into a cycle."
    swing = (cycles["highest"] - cycles["lowest"]).values
    born = (runs["period"].notnull() == (runs["R0"] > onset)).all()
    return [born, (np.diff(swing) > 0).all()], (
        f"The Hopf point is at R0 = {onset:.4g}. The first cycle found is at "
        f"{cycles['R0'][0]:g}, where j swings by {swing[0]:.3f}. At "
        f"{cycles['R0'][-1]:g} it swings by {swing[-1]:.3f}."
    )


@claim(
    "In the equations of Fig. 8 the waves fade, and the endemic state is reached.",
    "paper, Sec. IV B",
    "fig8/stability",
)
def fading(stability: xr.Dataset) -> Finding:
    rate = float(stability["eigenvalue_real"])
    return [rate < 0], (
        f"At R0 = {stability.attrs['R0']:g}, small waves {'fade' if rate < 0 else 'grow'} by a "
        f"factor e in {1 / abs(rate):,.0f} steps."
    )


@claim(
    "Deaths would turn persistent waves into damped ones.",
    "paper, Sec. V (a conjecture)",
    "conjecture",
)
def deaths(data: xr.Dataset) -> Finding:
    seen = data["example_seen"].values
    left = data["infectious"].sel(setting="deaths, no births").values[:, -1].max(initial=0)
    words = {"stop": "stop waves", "keep": "leave waves", "start": "keep up waves that would fade"}
    told = [
        f"{words[name]} at R0 = {R0:g} ({('fixed', 'Gamma')[stays]} stays)"
        for name, R0, stays in zip(
            seen, data["example_R0"].values, data["example_stays"].values, strict=True
        )
        if name in words
    ]
    return seen[seen != "unclear"] == "stop", (
        f"With births, a fatality of {data.attrs['fatality']:g} is seen to "
        f"{joined(told or ['do nothing clear'])}. "
        f"Without births the infectious end at {left:.0e} or less."
    )
