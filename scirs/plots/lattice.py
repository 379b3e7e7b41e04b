"""The walkers on their lattice: as dots, or for a large population as a density of cases."""

import math

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import ListedColormap, to_rgb
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from scirs.model.results import COMPARTMENTS
from scirs.model.waiting_time import Floats
from scirs.plots.style import COLOURS, GREY, WIDTH, new_figure, styled, title

#: The most walkers that are drawn one by one.
MOST_DOTS = 2000
RGB = np.array([to_rgb(COLOURS[name]) for name in COMPARTMENTS])
_INFECTIOUS = COMPARTMENTS.index("infectious")
#: From white through the colour of the infectious to a dark shade of it.
SHADES = np.vstack(
    [np.linspace(np.ones(3), RGB[_INFECTIOUS], 10), np.outer([0.85, 0.7, 0.55], RGB[_INFECTIOUS])]
)
_MOST_PATCHES, _WALKERS_PER_PATCH = 48, 20
_MARKERS = {False: "o", True: "^"}


def check_run(run: xr.Dataset) -> None:
    if "realization" in run.dims:
        raise ValueError("run must be one realization: choose it with .isel(realization=0)")
    if not run.sizes.get("snapshot"):
        raise ValueError("run has no snapshots: pass their times to simulate, as snapshots=")


class Dots:
    """A dot for each walker, and a triangle for a superspreader. Cases lie on top."""

    def __init__(self, axes: Axes, run: xr.Dataset, points: float) -> None:
        """`points` is roughly the width of the axes."""
        side, walkers = run.attrs["lattice"], run.sizes["walker"]
        self.jumps = run["superspreader"].values
        # Each walker keeps a place of its own within a site, so that a crowd shows as one.
        turn = np.arange(walkers) * math.pi * (3 - math.sqrt(5))
        radius = 0.2 if walkers < side**2 else 0.42 * np.sqrt(np.arange(walkers) / walkers)
        self.dx, self.dy = radius * np.cos(turn), radius * np.sin(turn)
        size = np.clip(0.42 * points / math.sqrt(walkers), 1.5, 7)
        self.layers = {
            (code, jumps): axes.plot(
                [],
                [],
                _MARKERS[jumps],
                color=RGB[code],
                markersize=size * (1.2 if jumps else 1),
                markeredgewidth=0,
            )[0]
            for code in (3, 0, 1, 2)
            for jumps in (False, True)
        }
        if side <= 40:
            borders = np.arange(side - 1) + 0.5
            for lines in (axes.hlines, axes.vlines):
                lines(borders, -0.5, side - 0.5, color="#E6E6E6", linewidth=0.5, zorder=0)

    def show(self, snapshot: xr.Dataset) -> list[Artist]:
        x, y = snapshot["x"].values + self.dx, snapshot["y"].values + self.dy
        for (code, jumps), layer in self.layers.items():
            chosen = (snapshot["compartment"].values == code) & (self.jumps == jumps)
            layer.set_data(x[chosen], y[chosen])
        return list(self.layers.values())

    def add_key(self, figure: Figure, axes: list[Axes]) -> None:
        add_legend(figure, _MARKERS[False], superspreaders=bool(self.jumps.any()))


class Density:
    """The infectious walkers per site, averaged over square patches, on one scale for the run."""

    def __init__(self, axes: Axes, run: xr.Dataset) -> None:
        self.side = run.attrs["lattice"]
        most = min(_MOST_PATCHES, math.isqrt(run.sizes["walker"] // _WALKERS_PER_PATCH))
        self.count = min(self.side, most)
        widths = np.bincount(np.arange(self.side) * self.count // self.side)
        self.areas = np.outer(widths, widths)
        everything = np.array(
            [self.per_site(run.isel(snapshot=i)) for i in range(run.snapshot.size)]
        )
        top = np.quantile(everything[everything > 0], 0.99) if everything.any() else 1.0
        edges = np.append(0, widths.cumsum()) - 0.5
        self.mesh = axes.pcolormesh(
            edges,
            edges,
            everything[0],
            cmap=ListedColormap(SHADES),
            vmin=0,
            vmax=top,
            rasterized=True,
        )

    def per_site(self, snapshot: xr.Dataset) -> Floats:
        ill = snapshot["compartment"].values == _INFECTIOUS
        column, row = (snapshot[axis].values[ill] * self.count // self.side for axis in "xy")
        counts = np.bincount(row * self.count + column, minlength=self.areas.size)
        return counts.reshape(self.areas.shape) / self.areas

    def show(self, snapshot: xr.Dataset) -> list[Artist]:
        self.mesh.set_array(self.per_site(snapshot))
        return [self.mesh]

    def add_key(self, figure: Figure, axes: list[Axes]) -> None:
        figure.colorbar(
            self.mesh, ax=axes, label="infectious walkers per site", extend="max", shrink=0.8
        )


def lattice_view(axes: Axes, run: xr.Dataset, points: float) -> Dots | Density:
    """Set `axes` up as the lattice. The view's `show` then draws any snapshot on it."""
    view = Dots(axes, run, points) if run.sizes["walker"] <= MOST_DOTS else Density(axes, run)
    limits = (-0.5, run.attrs["lattice"] - 0.5)
    axes.set(xlim=limits, ylim=limits, aspect="equal", xlabel="$x$ (sites)", ylabel="$y$ (sites)")
    axes.spines[:].set_visible(True)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(MaxNLocator(5, integer=True, min_n_ticks=1, steps=[1, 2, 5, 10]))
    return view


def add_legend(figure: Figure, marker: str, *, superspreaders: bool = False) -> None:
    keys = [(marker, COLOURS[name], name) for name in COMPARTMENTS]
    if superspreaders:
        keys.append((_MARKERS[True], GREY, "superspreader"))
    handles = [Line2D([], [], ls="", marker=m, ms=6, mew=0, color=c, label=s) for m, c, s in keys]
    figure.legend(handles=handles, loc="outside lower center", ncols=5, handletextpad=0.1)


@styled
def snapshots(run: xr.Dataset) -> Figure:
    """The lattice at each snapshot time of one realization."""
    check_run(run)
    count = run.sizes["snapshot"]
    columns = 2 if count == 4 else min(count, 3)
    rows, inches = -(-count // columns), WIDTH / max(columns, 2)
    height = inches + 0.1 if run.sizes["walker"] <= MOST_DOTS else inches - 0.3
    figure = new_figure(rows * height + 0.3, max(columns * inches, 5.5))
    for index, time in enumerate(run["snapshot"].values):
        axes = figure.add_subplot(rows, columns, index + 1)
        view = lattice_view(axes, run, points=72 * (inches - 0.5))
        view.show(run.isel(snapshot=index))
        title(axes, index, f"t = {time}")
    view.add_key(figure, figure.axes)
    return figure
