"""Draw each place's forecast, and say what it expects."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from scirs.figures.forecast import places
from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.words import WITH_INTERVAL, day, rounded, short, with_interval
from scirs.plots.style import BLUE, count_people, new_figure

#: The most horizons in the table, and places in the answer.
_COLUMNS, _TOLD = 6, 2


def draw(scenarios: list[ScenarioResults]) -> Figure:
    data = places.drawn(places.forecast_places(scenarios))
    count = max(data.sizes["location"], 1)
    columns = min(count, 1 if count == 1 else 2 if count <= 6 else 4)
    rows = -(-count // columns)
    figure = new_figure(0.5 + rows * {1: 2.9, 2: 1.8, 4: 1.05}[columns])
    grid = list(figure.subplots(rows, columns, squeeze=False).flat)
    for index, axes in enumerate(grid):
        if index < data.sizes["location"]:
            _place(axes, data.isel(location=index), small=columns > 2)
            axes.tick_params(labelbottom=index + columns >= count or index // columns % 4 == 3)
        else:
            axes.set_axis_off()
    label = f"{data.attrs['counted']} per {data.attrs['period']}"
    figure.supylabel(label, fontsize="medium", parse_math=False)
    figure.supxlabel("date", fontsize="medium")
    return figure


def _place(axes: Axes, place: xr.Dataset, *, small: bool) -> None:
    ends = place["target_end_date"].values
    past = place["latest"].isel(day=place["day"].values <= ends[-1])
    past = past.isel(day=slice(-max(12 if small else 20, 3 * ends.size), None))
    edges = ends if ends.size > 1 else ends + np.array([-6, 6], "m8[h]")
    for band, alpha in (([0.025, 0.975], 0.18), ([0.25, 0.75], 0.35)):
        low, high = place["counts"].sel(quantile=band).values.T
        axes.fill_between(edges, low, high, color=BLUE, alpha=alpha, lw=0)
    axes.plot(ends, place["counts"].sel(quantile=0.5), ".-", color=BLUE, ms=3)
    axes.plot(past["day"], past, ".-", color="black", lw=0.6, ms=3)
    label = short(place["label"].item(), 22 if small else 40)
    axes.set_title(label, parse_math=False, fontsize=8 if small else None)
    axes.set_ylim(bottom=0)
    axes.yaxis.set_major_locator(MaxNLocator(3 if small else 5, integer=True))
    count_people(axes.yaxis)
    first = past["day"].values[0] if past.size else ends[0]
    ticks = (first + (ends[-1] - first) * np.array([1, 3, 5]) / 6).astype("M8[D]")
    axes.set_xticks(ticks, [day(t, year=False) for t in ticks])
    axes.tick_params(labelsize=7 if small else 8)


def caption(scenarios: list[ScenarioResults]) -> str:
    data = places.forecast_places(scenarios)
    return (
        "The counts in black, and in blue the forecast: its median, and the bands that should hold "
        "half and 95% of the counts to come. Each place has its own scale."
        + places.only_the_largest(data)
    )


def lead(scenarios: list[ScenarioResults]) -> Lead:
    data = places.forecast_places(scenarios)
    counted, ends = data.attrs["counted"], data["target_end_date"].values
    warnings = [f"{scenarios[0].name}: {line}" for line in data.attrs["warnings"].splitlines()]
    question = f"How many {counted} are expected?"
    if not data.sizes["location"]:
        return Lead(question, ["No place has a forecast in the latest round."], (), warnings)
    bands = data["counts"].sel(quantile=WITH_INTERVAL).values
    labels, last = data["label"].values.tolist(), data["last_count"].values
    answer = []
    for k in places.largest(data, _TOLD):
        text = f"{labels[k]}: expect" if len(labels) > 1 else "Expect"
        text += f" {with_interval(*bands[k, 0])} {counted} {places.period_to(ends[0], data)}"
        text += f", after {last[k]:,.0f} the {data.attrs['period']} before" * bool(last[k] >= 0)
        if ends.size > 1:
            text += f"; and {with_interval(*bands[k, -1])} {places.period_to(ends[-1], data)}"
        answer.append(f"{text}.")
    if len(labels) > _TOLD:
        answer[-1] += f" These are the highest of {len(labels):,} places."
    shown = np.unique(np.linspace(0, ends.size - 1, min(ends.size, _COLUMNS)).round()).astype(int)
    table = [["Place", "Last count", *(f"{day(ends[h], year=False)}\n(95%)" for h in shown)]]
    for label, count, rows in zip(labels, last, bands[:, shown], strict=True):
        cells = ["{}\n({} to {})".format(*map(rounded, row)) for row in rows]
        table.append([label, f"{count:,.0f}" if count >= 0 else "none", *cells])
    return Lead(question, answer, table, warnings, places.folded(table))
