"""Fits to case counts: the counts with their bands, posteriors, pairs and projections."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from scirs.model.datasets import each_series
from scirs.model.results import is_occupancy
from scirs.plots.style import (
    BLUE,
    GREY,
    RED,
    WIDTH,
    count_people,
    entry,
    key,
    new_figure,
    show_dates,
    styled,
    title,
)

#: The most names that the pairs show: those that are most strongly tied to another.
MAX_PAIRED = 8
#: The most series and names that get a panel.
MAX_SERIES, MAX_NAMES = 6, 24
_PAIRED_DRAWS = 1500
_TIGHT: dict[str, Any] = {"columnspacing": 1, "handlelength": 1.2, "borderaxespad": 0.1}
_DRAWS: dict[str, Any] = {"color": BLUE, "alpha": 0.55}


@styled
def draw_fit(fit: xr.Dataset) -> Figure:
    """The counts with the fit's bands, the reproduction number, and each posterior and prior."""
    series = list(each_series(fit).items())[:MAX_SERIES]
    shares = [str(name) for name in fit.data_vars if str(name).endswith("reporting.drift")]
    weekdays = [str(name) for name, each in fit.data_vars.items() if "weekday" in each.dims]
    names = [*fit["name"].values.tolist()[:MAX_NAMES], *weekdays[:MAX_SERIES]]
    rows = -(-len(names) // 4)
    ratios = [2.8 if len(series) == 1 else 1.8] * len(series)
    ratios += [1.3] * (1 + len(shares[:MAX_SERIES]))
    heights = [sum(ratios), 0.25 + 1.35 * rows][: 1 + bool(rows)]
    figure = new_figure(sum(heights))
    top, *bottom = figure.subfigures(len(heights), height_ratios=heights, squeeze=False).ravel()
    over_time = top.subplots(len(ratios), sharex=True, height_ratios=ratios)
    for index, (counts, (name, data)) in enumerate(zip(over_time, series, strict=False)):
        _band(counts, data, "counts", BLUE, 0.9, 0.18, label="90% of counts")
        _band(counts, data, "expected", BLUE, 0.9, 0.4, label="90% of expected")
        _median(counts, data, "expected", BLUE, "expected").set_linewidth(0.6 if weekdays else 1.5)
        _observed(counts, data)
        title(counts, index, name or "Counts")
    over_time[0].legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=5, **_TIGHT)
    reproduction, *drifts = over_time[len(series) :]
    _band(reproduction, fit, "reproduction_number", BLUE, 0.9, 0.4)
    _median(reproduction, fit, "reproduction_number", BLUE)
    _finish_reproduction(reproduction, fit, len(series))
    for index, (axes, name) in enumerate(zip(drifts, shares, strict=False), len(series) + 1):
        _drift(axes, fit, name)
        title(axes, index, f"Drift of {name.removesuffix('.drift')}")
    _label_time(over_time[-1], fit)

    for part in bottom:
        columns = max(-(-len(names) // rows), 3)
        panels = part.subplots(rows, columns, squeeze=False).ravel()
        for index, (axes, name) in enumerate(zip(panels, names, strict=False)):
            axes.set_ylabel("density" * (index % columns == 0))
            (_weekdays if name in weekdays else _posterior)(axes, fit, name)
            axes.set_xlabel(name, parse_math=False)
        for axes in panels[len(names) :]:
            axes.set_visible(False)
        title(panels[0], len(ratios), "Estimates")
        keys = [Patch(**_DRAWS, lw=0, label="posterior"), entry("prior", RED)]
        part.legend(handles=keys, loc="upper right", ncols=2, **_TIGHT)
    return figure


@styled
def draw_projections(projections: Mapping[str, xr.Dataset]) -> Figure:
    """The bands of each projection, with the counts of the first."""
    first, parts = next(iter(projections.values())), [*map(each_series, projections.values())]
    colours = [f"C{index}" for index in range(len(parts))] if len(parts) > 1 else [BLUE]
    names = list(parts[0])[:MAX_SERIES]
    ratios = [3.2 if len(names) == 1 else 2.0] * len(names) + [1.4]
    figure = new_figure(sum(ratios) + 0.2 * (len(projections) // 3))
    *panels, reproduction = figure.subplots(len(ratios), sharex=True, height_ratios=ratios)
    for index, (counts, name) in enumerate(zip(panels, names, strict=True)):
        lines = []
        for label, part, colour in zip(projections, parts, colours, strict=True):
            _band(counts, part[name], "counts", colour, 0.9, 0.15)
            _band(counts, part[name], "counts", colour, 0.5, 0.25)
            lines.append(_median(counts, part[name], "counts", colour, label[:40]))
        dots, seen = _observed(counts, parts[0][name]), float(parts[0][name]["observed"].max())
        peak = max(float(part[name]["counts"].sel(quantile=0.95).max()) for part in parts)
        if peak > 8 * max(seen, 1):  # else the counts would lie flat
            counts.set_yscale("symlog", linthresh=10 ** int(np.log10(max(seen / 100, 1))))
            count_people(counts.yaxis)
            counts.set_ylim(0, 1.5 * peak)
        title(counts, index, f"{name or 'Counts'}: median, 50% and 90%")
    for data, colour in zip(projections.values(), colours, strict=True):
        _band(reproduction, data, "reproduction_number", colour, 0.9, 0.25)
        _median(reproduction, data, "reproduction_number", colour)
    _finish_reproduction(reproduction, first, len(names))
    _label_time(reproduction, first)
    key(figure, lines + dots, loc="outside lower center")
    return figure


@styled
def draw_pairs(fit: xr.Dataset) -> Figure:
    """Each posterior, and below them the draws of each pair."""
    if not (names := fit["name"].values.tolist()):
        raise ValueError("this fit estimates only its drift, so it has no pairs to plot")
    if len(names) > MAX_PAIRED:
        ties = np.abs(rank_correlations(fit) - np.eye(len(names))).max(axis=1)
        names = [names[k] for k in sorted(np.argsort(-ties)[:MAX_PAIRED])]
    size = min(WIDTH, 1.2 + 1.6 * len(names))
    figure = new_figure(size, size)
    grid = figure.add_gridspec(len(names), len(names))
    draws = {name: fit[name].values.ravel() for name in names}
    limits = {name: tuple(np.quantile(each, [0.001, 0.999])) for name, each in draws.items()}
    every = -(-draws[names[0]].size // _PAIRED_DRAWS)
    for row, down in enumerate(names):
        for column, across in enumerate(names[: row + 1]):
            axes = figure.add_subplot(grid[row, column])
            if row == column:
                axes.hist(draws[down], 25, range=limits[down], histtype="stepfilled", **_DRAWS)
                axes.set_yticks([])
            else:
                points = draws[across][::every], draws[down][::every]
                axes.plot(*points, ".", color=BLUE, alpha=0.2, ms=2.5, mew=0, rasterized=True)
                axes.set_ylim(limits[down])
                axes.yaxis.set_major_locator(MaxNLocator(3))
            axes.set_xlim(limits[across])
            axes.xaxis.set_major_locator(MaxNLocator(3))
            axes.tick_params(labelbottom=row == len(names) - 1, labelleft=column == 0, labelsize=7)
            if row == len(names) - 1:
                axes.set_xlabel(across, fontsize=7.5)
            if column == 0:
                axes.set_ylabel(down if row else "draws", fontsize=7.5)
    figure.align_labels()
    return figure


def rank_correlations(fit: xr.Dataset) -> np.ndarray:
    ranks = [fit[name].values.ravel().argsort().argsort() for name in fit["name"].values]
    return np.atleast_2d(np.corrcoef(ranks))


def _times(data: xr.Dataset) -> np.ndarray:
    return data["date" if "date" in data.coords else "time"].values


def _band(
    axes: Axes, data: xr.Dataset, name: str, colour: str, share: float, alpha: float, **more: Any
) -> None:
    low, high = data[name].sel(quantile=[0.5 - share / 2, 0.5 + share / 2], method="nearest").values
    axes.fill_between(_times(data), low, high, color=colour, alpha=alpha, lw=0, **more)


def _median(axes: Axes, data: xr.Dataset, name: str, colour: str, label: str = "") -> Line2D:
    return axes.plot(_times(data), data[name].sel(quantile=0.5), color=colour, label=label)[0]


def _observed(axes: Axes, data: xr.Dataset) -> list[Line2D]:
    times, counts, fitted = _times(data), data["observed"].values, data.attrs["fitted_periods"]
    # A count of 0 lies on the axis, so the dots are not clipped.
    dot: dict[str, Any] = {"ms": 3.2 if times.size < 150 else 1.8, "clip_on": False}
    dots = axes.plot(times[:fitted], counts[:fitted], "ko", mew=0, label="fitted", **dot)
    if np.isfinite(counts[fitted:]).any():
        held: dict[str, Any] = {"color": RED, "mfc": "white", "mew": 0.9, "label": "held out"}
        dots += axes.plot(times[fitted:], counts[fitted:], "o", **dot | held)
    if fitted < times.size:
        axes.axvline(times[fitted - 1], color=GREY, lw=0.7, ls=":")
    observe, period = data.attrs["observe"], data.attrs["period"]
    if is_occupancy(observe):
        what = f"{observe.replace('_', ' ', 1)}, as counted"
    else:  # one of several series is named by its title
        what = f"reported {'' if 'series' in data.coords else f'{observe} '}per {period}"
    axes.set(ylabel=what, ylim=(0, None))
    count_people(axes.yaxis)
    return dots


def _finish_reproduction(axes: Axes, data: xr.Dataset, index: int) -> None:
    axes.axhline(1, color=GREY, lw=0.7, ls="--")
    axes.set(ylim=(0, None), ylabel="R")
    title(axes, index, "Reproduction number")
    if not np.isfinite(data["reproduction_number"].values).any():
        axes.annotate("none, as the illness has no mean", (0.3, 0.5), xycoords="axes fraction")


def _label_time(axes: Axes, data: xr.Dataset) -> None:
    axes.set_xlabel("date" if "date" in data.coords else "time")
    if "date" in data.coords:
        show_dates(axes.xaxis, minticks=4, maxticks=9)


def _drift(axes: Axes, fit: xr.Dataset, name: str) -> None:
    factors = fit[name].quantile([0.05, 0.5, 0.95], ("chain", "draw"))
    knots = factors[factors.dims[1]].values
    low, middle, high = (
        np.interp(fit["time"].values, knots, each, right=np.nan) for each in factors.values
    )
    axes.fill_between(_times(fit), low, high, color=BLUE, alpha=0.4, lw=0)
    axes.plot(_times(fit), middle, color=BLUE)
    axes.set(ylim=(0, None), ylabel="factor")


def _weekdays(axes: Axes, fit: xr.Dataset, name: str) -> None:
    low, middle, high = fit[name].quantile([0.025, 0.5, 0.975], ("chain", "draw")).values
    axes.errorbar(range(7), middle, [middle - low, high - middle], fmt=".", color=BLUE)
    axes.axhline(1, color=GREY, lw=0.7, ls="--")
    axes.set_xticks(range(7), [day[0] for day in fit["weekday"].values])
    axes.set_ylabel("factor")


def _posterior(axes: Axes, fit: xr.Dataset, name: str) -> None:
    values, density = (fit[key].sel(name=name).values for key in ("prior_value", "prior_density"))
    span = values[0], values[-1]
    draws = fit[name].values.ravel()
    heights = axes.hist(draws, 45, range=span, density=True, histtype="stepfilled", **_DRAWS)[0]
    axes.plot(values, density, color=RED)
    axes.set(xlim=span, ylim=(0, 1.15 * np.max(heights)), yticks=[])
    axes.xaxis.set_major_locator(MaxNLocator(4))
    axes.ticklabel_format(axis="x", scilimits=(-3, 5), useOffset=False)
