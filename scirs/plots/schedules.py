"""Measures and seasons, as shading behind curves over time."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import Patch

from scirs.model.schedules import Schedule
from scirs.model.waiting_time import Floats
from scirs.plots.style import COLOURS

_SHADES = 8
#: Each schedule's colour, the strip of the axes that it fills, and its strongest opacity.
_LOOKS = {
    "contact": ("black", (0.0, 1.0), 0.16),
    "vaccination": (COLOURS["vaccinated"], (0.975, 0.025), 0.8),
    "doses": (COLOURS["vaccinated"], (0.975, 0.025), 0.8),
    "imports": (COLOURS["infectious"], (0.95, 0.025), 0.6),
}


def kind_of(name: str) -> str:
    """Contact in one layer, such as "contact in school", is contact too."""
    return name.split()[0]


def sampled(schedule: Schedule, start: float, end: float) -> tuple[Floats, Floats]:
    """The edges of short stretches of time, which include its breaks, and its value in each."""
    edges = np.union1d(np.linspace(start, end, 1001), np.clip(schedule.breaks, start, end))
    return edges, schedule((edges[:-1] + edges[1:]) / 2)


def shade(axes: Axes, schedules: Mapping[str, Schedule], start: float, end: float) -> list[Patch]:
    """Darken where there is less "contact", more "vaccination" or more "imports". Give the keys."""
    keys = []
    for name, schedule in schedules.items():
        kind, (edges, values) = kind_of(name), sampled(schedule, start, end)
        # A campaign shows against none at all, so also where it never changes.
        low = values.min(initial=0 if kind in ("vaccination", "doses") else np.inf)
        high = values.max(initial=0)
        if high <= low:
            continue
        strength = (high - values if kind == "contact" else values - low) / (high - low)
        levels = np.ceil(strength * _SHADES - 1e-9)
        first = np.flatnonzero(np.diff(levels, prepend=-1))
        spans = np.column_stack([edges[first], np.diff(edges[first], append=end)])
        colour, strip, opacity = _LOOKS[kind]
        shaded = levels[first] > 0
        axes.broken_barh(
            spans[shaded].tolist(),
            strip,
            facecolors=[(colour, opacity * level / _SHADES) for level in levels[first][shaded]],
            transform=axes.get_xaxis_transform(),
            zorder=0,
        )
        label = f"{name} down to ×{low:.2g}" if kind == "contact" else f"{name} up to {high:.2g}"
        if kind == "doses":
            label = f"up to {high:,.0f} doses a day"
        keys.append(Patch(color=colour, alpha=opacity, lw=0, label=label))
    return keys
