"""A sweep as lines over one dimension, or as heat maps over two."""

import json
from typing import Any, NamedTuple

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke
from matplotlib.ticker import PercentFormatter

from scirs.figures.results import ScenarioResults
from scirs.figures.scenarios.quantities import QUANTITIES, Quantity
from scirs.figures.words import outcome_labels
from scirs.plots.style import GREY, count_people, entry, key, new_figure, panels, plain_log

_TOTALS = ("infections", "deaths", "outcomes", "infections_averted", "deaths_averted")
_ENDEMIC = ("endemic_susceptible", "endemic_infectious")
#: A second dimension of at most this many values is drawn as separate lines.
MOST_LINES = 4


class Border(NamedTuple):
    """A line on a map, where a variable crosses a level."""

    variable: str
    level: float
    style: str
    label: str
    meaning: str


_BORDERS = (
    Border(
        "effective_R0", 1, "-", "threshold", "the equations' threshold, where a case infects one"
    ),
    Border("extinct_share", 0.5, ":", "half of the runs die out", "where half of the runs die out"),
    Border(
        "eigenvalue_real", 0, "--", "Hopf line", "where the equations' endemic state turns unstable"
    ),
)


def section(data: xr.Dataset) -> tuple[xr.Dataset, list[str]]:
    """The part that is drawn, and its dimensions. Beyond two, the middle value is taken."""
    swept = data.attrs["swept"].split()
    part = data.isel({name: data.sizes[name] // 2 for name in swept[2:]})
    return with_endemic(part), swept[:2]


def with_endemic(data: xr.Dataset) -> xr.Dataset:
    """Where every run dies out the survivors have no mean, but everybody ends susceptible."""
    data = data.copy()
    for name, level in (("susceptible", 1), ("infectious", 0)) if "stationary" in data else ():
        lives = (data["survivors"] > 0) | ~data["settles"]
        errors = data["stationary_error"].sel(compartment=name, drop=True)
        data[name], data[f"{name}_error"] = data[name].where(lives, level), errors.where(lives, 0)
    return data


def quantities(data: xr.Dataset, asked: list[str] | None) -> list[Quantity]:
    """Those asked for, or else those that say something here, with the variables that they have."""

    def known(name: str | None) -> str | None:
        values = data[name].values if name in data else np.array(np.nan)
        return name if (np.isfinite(values) & ((values != 0) | bool(asked))).any() else None

    def held(*names: str) -> list[Quantity]:
        found = [QUANTITIES[name] for name in dict.fromkeys(names)]
        found = [each for q in found for each in ([q] if q.variables else _outcomes(data))]
        found = [q._replace(simulated=known(q.simulated), solved=known(q.solved)) for q in found]
        return [q for q in found if q.variables or asked]

    if asked:
        return held(*asked)
    if "stationary" not in data and "extinct_share" in data:  # outbreaks that could persist
        return held(*["large_chance"] * fizzles(data), "extinct_share", "extinction_time", *_TOTALS)
    if not held(*_ENDEMIC) and fizzles(data):
        return held("large_chance", "large_infections", "large_peak", *_TOTALS)
    if not held(*_ENDEMIC):
        return held("peak_infectious", *(_TOTALS if held(*_TOTALS) else ["final_susceptible"]))
    counted = _TOTALS if "population" in data.attrs or held(*_TOTALS[1:]) else ()
    long_run = (*_ENDEMIC, "measured_R0", "extinct_share", "eigenvalue_real")
    return held("peak_infectious", *counted, *long_run)


def fizzles(data: xr.Dataset) -> bool:
    """Whether some runs are no large outbreak, so that a mean of all describes none."""
    return "large_chance" in data and bool((data["large_chance"] < 1).any())


def _outcomes(data: xr.Dataset) -> list[Quantity]:
    labels = outcome_labels(json.loads(data.attrs.get("scenario", "{}")).get("outcomes", {}))
    found = [Quantity(text, name, f"equations_{name}") for name, text in labels.items()]
    return [each for each in found if any(name in data for name in each.variables)]


def is_map(data: xr.Dataset, swept: list[str]) -> bool:
    return len(swept) == 2 and data.sizes[swept[1]] > MOST_LINES


def drawn(data: xr.Dataset, swept: list[str], asked: list[str] | None) -> list[Quantity]:
    """A quantity for each panel. A map that is asked for has one for each engine."""
    found = quantities(data, asked)
    if not is_map(data, swept):
        return found
    maps = []
    for q in found:
        halves = [q._replace(solved=None), q._replace(simulated=None)]
        each = [half for half in halves if half.variables] or [q]
        # A map of one colour says nothing.
        maps += each if asked else [h for h in each if not _is_flat(data[h.variables[0]])][:1]
    return maps


def borders(data: xr.Dataset) -> list[Border]:
    held = [each for each in _BORDERS if each.variable in data]
    return [b for b in held if data[b.variable].min() < b.level < data[b.variable].max()]


def label(data: xr.Dataset, name: str) -> str:
    """A swept number in words."""
    return data[name].attrs.get("label", data[name].attrs["long_name"])


def unit(data: xr.Dataset, kind: str) -> str:
    days = "population" in data.attrs or "population" in data.coords
    time = "day" if days else "step" if "time_average" in data else ""
    people = "people" if "population" in data.attrs else "fraction"
    units = {"people": people, "time": time and f"{time}s", "rate": time and f"per {time}"}
    return units.get(kind, "")


def solver(variable: str) -> str:
    return "theory" if variable == "theory_chance" else "equations"


def _with_unit(text: str, name: str) -> str:
    return f"{text} ({name})" if name else text


def draw(scenario: ScenarioResults, asked: list[str] | None) -> Figure:
    data, swept = section(scenario.data["sweep"])
    population, mapped = data.attrs.get("population"), is_map(data, swept)
    if not (chosen := drawn(data, swept, asked)):
        figure = new_figure(1)
        figure.text(0.5, 0.5, "No result varies over this sweep.", ha="center")
        return figure
    titles = [
        ("simulation" if q.simulated else solver(q.solved or "")) * bool(mapped and q.variables)
        for q in chosen
    ]
    figure, grid = panels(titles, 2 if len(chosen) == 4 or mapped else 3, 2.6)
    keys: dict[Any, Any] = {}
    for axes, quantity in zip(grid, chosen, strict=True):
        names = [n for n in (*quantity.variables, f"{quantity.simulated}_error") if n in data]
        people = population if quantity.unit == "people" else None
        shown = (data[names] * (people or 1)).assign_coords(data[swept].coords)
        text = _with_unit(quantity.label, unit(data, quantity.unit))
        if not quantity.variables:
            axes.set(ylabel=text, yticks=[], xlim=data[swept[0]].values[[0, -1]])
            axes.text(0.5, 0.5, "no point has one", ha="center", transform=axes.transAxes)
        elif mapped:
            twins = [q.variables[0] for q in chosen if q.label == quantity.label]
            reach = (people or 1) * np.concatenate([data[name].values.ravel() for name in twins])
            _heat_map(axes, shown[quantity.variables[0]], text, reach[np.isfinite(reach)])
            keys |= {each.label: _border(axes, data, swept, each) for each in borders(data)}
        else:
            _lines(axes, shown, swept, quantity)
            axes.set_ylabel(text)
            keys |= {each.get_label(): each for each in axes.get_legend_handles_labels()[0]}
            if people:
                count_people(axes.yaxis)
        _label_axes(axes, data, swept if axes.collections and mapped else swept[:1])
    if len(keys) > (not mapped):
        key(figure, list(keys.values()), 3)
    return figure


def _label_axes(axes: Axes, data: xr.Dataset, swept: list[str]) -> None:
    for which, name in zip("xy", swept, strict=False):
        text = _with_unit(label(data, name), unit(data, data[name].attrs.get("kind", "")))
        axes.set(**{f"{which}label": text, f"{which}scale": _scale(data[name].values)})
    for axis in (axes.xaxis, axes.yaxis):
        if axis.get_scale() == "log":
            plain_log(axis)
    if axes.get_xscale() == "linear" and data[swept[0]].max() >= 10_000:
        axes.locator_params(axis="x", nbins=2)
        count_people(axes.xaxis)


def _is_flat(values: xr.DataArray) -> bool:
    return bool(np.isfinite(values).all() and np.allclose(values, values.values.flat[0], 1e-9, 0))


def _scale(values: np.ndarray) -> str:
    """Logarithmic where the values are spaced more evenly that way."""
    if len(values) < 3 or values[0] <= 0 or values[-1] < 10 * values[0]:
        return "linear"
    plain, logged = np.diff(values), np.diff(np.log(values))
    return "log" if logged.std() / logged.mean() < plain.std() / plain.mean() else "linear"


def _lines(axes: Axes, data: xr.Dataset, swept: list[str], quantity: Quantity) -> None:
    x, simulated, solved = data[swept[0]].values, quantity.simulated, quantity.solved
    others = data[swept[1]].values if len(swept) == 2 else [None]
    for index, value in enumerate(others):
        line = data if value is None else data.isel({swept[1]: index})
        note = "" if value is None else f", {label(data, swept[1])} = {value:g}"
        style: dict[str, Any] = {"color": f"C{index}", "ms": 3.5 * (len(x) < 40), "lw": 1}
        if simulated:
            error = line.get(f"{simulated}_error")
            axes.errorbar(x, line[simulated], error, fmt="o-", label=f"simulation{note}", **style)
        if solved:
            axes.plot(x, line[solved], "x--", label=f"{solver(solved)}{note}", **style)
    axes.update_datalim([(x[0], 0), (x[-1], 0)], updatey=False)  # also where points are blank
    if quantity.unit == "chance":
        axes.set_ylim(-0.03, 1.03)
        axes.yaxis.set_major_formatter(PercentFormatter(1))
    if quantity.unit == "rate":
        axes.axhline(0, color=GREY, lw=0.6)
    if simulated == "extinction_time" and data[simulated].max() > 10 * data[simulated].min() > 0:
        axes.set_yscale("log")


def _heat_map(axes: Axes, values: xr.DataArray, text: str, scale: np.ndarray) -> None:
    """`scale` holds the values of both engines, whose maps must have the same colours."""
    x, y = (values[name].values for name in values.dims)
    colours: dict[str, Any] = {"vmin": scale.min(), "vmax": scale.max()}
    if signed := values.name in ("eigenvalue_real", "growth_rate"):  # red grows
        reach = float(np.quantile(np.abs(scale), 0.8)) or 1.0
        colours = {"cmap": "RdBu_r", "vmin": -reach, "vmax": reach}
    mesh = axes.pcolormesh(_edges(x), _edges(y), values.T, rasterized=True, **colours)
    axes.figure.colorbar(mesh, ax=axes, label=text, extend="both" if signed else "neither")


def _border(axes: Axes, data: xr.Dataset, swept: list[str], border: Border) -> Line2D:
    values = data[border.variable].T
    style: dict[str, Any] = {"colors": "black", "linewidths": 1.1, "linestyles": border.style}
    line = axes.contour(*(data[name] for name in swept), values, [border.level], **style)
    line.set_path_effects([withStroke(linewidth=2.6, foreground="white")])
    return entry(border.label, "black", lw=1.1, ls=border.style)


def _edges(values: np.ndarray) -> np.ndarray:
    log = _scale(values) == "log"
    centres = np.log(values) if log else values.astype(float)
    middles = (centres[1:] + centres[:-1]) / 2
    edges = np.r_[2 * centres[0] - middles[0], middles, 2 * centres[-1] - middles[-1]]
    return np.exp(edges) if log else edges
