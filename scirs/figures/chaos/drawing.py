"""The figure and its caption."""

import xarray as xr
from matplotlib.figure import Figure

from scirs.figures.words import triple
from scirs.plots.style import key, letters, panels, plain_log


def draw(data: xr.Dataset) -> Figure:
    figure, grid = panels(data["stays"].values.tolist(), 2, 3.0, sharey=True)
    for axes, stays in zip(grid, data["stays"].values, strict=True):
        axes.axhspan(-data.attrs["resolution"], data.attrs["resolution"], color="0.85", lw=0)
        for amplitude in data["amplitude"].values:
            part = data.sel(stays=stays, amplitude=amplitude)
            bars = [part["exponent"] - part["lowest"], part["highest"] - part["exponent"]]
            label = f"seasons of amplitude {amplitude:g}" if amplitude else "no seasons"
            axes.errorbar(part["R0"], part["exponent"], bars, fmt="o-", ms=2.5, lw=0.8, label=label)
        axes.set(xscale="log", xlabel="reproduction number $R_0$")
        axes.set_ylabel("largest Lyapunov exponent")
        plain_log(axes.xaxis)
    key(figure, grid[0].get_legend_handles_labels()[0])
    return figure


def caption(data: xr.Dataset) -> str:
    attrs = data.attrs
    sentences = [
        f"The largest Lyapunov exponent of the equations with mean stays {triple(attrs['means'])}, "
        f"per unit of time, over {attrs['cycles']:,} of their sums from 1% infectious. The seasons "
        f"have the period {attrs['period']:g}. Bars span two stretches of time, each at steps of "
        f"{attrs['step']:.3g} and twice that. A steady state is negative, and a cycle without "
        f"seasons is 0, to ±{attrs['resolution']:.2g} (grey). Chaos needs a whole bar above that."
    ]
    for index, stays in enumerate(data["stays"].values):
        part = data.sel(stays=stays)
        plain, seasonal = (_count(part.isel(amplitude=k)) for k in ([0], slice(1, None)))
        sentences.append(
            f"{letters(index)} With {stays}, {plain} without seasons, and {seasonal} with them."
        )
    return " ".join([*sentences, "Nothing follows for other stays or parameters."])


def _count(part: xr.Dataset) -> str:
    chaotic, undecided = (int(part[name].sum()) for name in ("chaotic", "undecided"))
    doubt = f" ({undecided} undecided)" * bool(undecided)
    return f"{chaotic or 'none'} of {part['chaotic'].size} points are chaotic{doubt}"
