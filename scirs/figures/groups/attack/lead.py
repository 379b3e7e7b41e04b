"""Who is hit and who is spared, in words and in a table."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr

from scirs.analysis.summary import counted_groups, outcomes_of
from scirs.figures.groups.axes import MOST_NAMED
from scirs.figures.results import Lead, ScenarioResults, table_of
from scirs.figures.words import called, capital, entries, fewer_or_more, per_100, share, whole
from scirs.model.waiting_time import Floats

#: Of many groups, a table has this many at each end.
_ENDS = 8


class Toll(NamedTuple):
    """A scenario's curves by group."""

    scenario: ScenarioResults
    curves: xr.Dataset

    @property
    def names(self) -> list[str]:
        return self.curves["group"].values.tolist()

    @property
    def sizes(self) -> Floats:
        return self.curves["group_size"].values

    @property
    def kinds(self) -> list[str]:
        deaths = ["deaths"] * ("cumulative_deaths" in self.curves)
        return ["infections", *deaths, *outcomes_of(self.curves)]

    def of(self, kind: str) -> Floats:
        """The total at the end, for each member of each group."""
        if kind not in self.kinds:
            return 0 * self.sizes
        return self.curves[f"cumulative_{kind}"].isel(time=-1).values.clip(0)


def tolls(shown: list[ScenarioResults]) -> list[Toll]:
    return [Toll(each, curves) for each in shown if (curves := each.by_group) is not None]


def lead(shown: list[ScenarioResults]) -> Lead:
    found = tolls(shown)
    first, named = found[0], {toll.scenario.name: toll for toll in found}
    mean = ", on average over all runs" * ("realizations" in first.curves.attrs)
    answer = [f"{first.scenario.title}{mean}: {' '.join(_hit(first))}"]
    spared = {}
    for toll in found:
        base = named.get(toll.scenario.based_on or "")
        if base and base.curves["time"][-1] == toll.curves["time"][-1]:
            before = base.of("infections")
            # A change of less than one case is no change, however large a share it is.
            seen = np.where(before * base.sizes >= 1, before, np.nan)
            spared[toll.scenario.title] = change = toll.of("infections") / seen - 1
            answer.append(f"{toll.scenario.title}: {_spared(toll, base, change)}.")
    return Lead("Who is hit, and who is spared?", answer, _table(first, spared), [*_late(found)])


def _late(found: list[Toll]) -> Iterator[str]:
    for toll in found:
        infectious = toll.curves["infectious"]
        rising = infectious.argmax("time") == max(infectious.sizes["time"] - 1, 1)
        if count := int(rising.sum()):
            yield (
                f"{toll.scenario.title}: in {count:,} of the {rising.size:,} groups the cases are "
                "highest at the end, so those may only be hit later, and not spared."
            )


def _hit(toll: Toll) -> Iterator[str]:
    rates, names = toll.of("infections"), toll.names
    most, least = rates.argmax(), rates.argmin()
    if rates @ toll.sizes < 1:
        yield "nobody is infected."
        return
    if rates[most] - rates[least] <= 0.01 * rates[most]:
        yield f"every group has about {per_100(rates[most])} infections per 100."
    else:
        yield (
            f"the rate of infection is highest in {called(names[most])}, at "
            f"{per_100(rates[most])} per 100, and lowest in {called(names[least])}, at "
            f"{per_100(rates[least])}."
        )
    toll = toll._replace(curves=counted_groups(toll.curves))  # shares are of the report's totals
    for kind in toll.kinds[1:]:
        counts = toll.of(kind) * toll.sizes
        top = counts.argmax()
        part, size = counts[top] / max(counts.sum(), 1e-300), toll.sizes[top] / toll.sizes.sum()
        if counts.sum() >= 1 and part > 1.5 * size:
            yield (
                f"Of the {entries(kind)}, {share(part)} are in {called(toll.names[top])}, which "
                f"is {share(size)} of the population."
            )


def _spared(toll: Toll, base: Toll, change: Floats) -> str:
    against = f"“{base.scenario.title}”"
    if not (np.abs(change) > 0.005).any():
        return f"each group has about as many infections as in {against}"
    best, worst = int(np.nanargmin(change)), int(np.nanargmax(change))
    if change[worst] - change[best] < 0.01:
        return f"against {against}, each group has about {fewer_or_more(change[best])} infections"
    ends = (f"{fewer_or_more(change[at])} in {called(toll.names[at])}" for at in (best, worst))
    return f"against {against}, infections range from {' to '.join(ends)}"


def _table(toll: Toll, changes: dict[str, Floats]) -> list[list[str]]:
    infectious = toll.curves["infectious"]
    peaks, end = infectious.idxmax("time").values, float(toll.curves["time"][-1])
    columns = {
        "Group": toll.names,
        "Size": [f"{size:,.0f}" for size in toll.sizes],
        f"Infections per 100 in “{toll.scenario.title}”": [*map(per_100, toll.of("infections"))],
        "Day of the peak": [
            toll.scenario.moment(t) if 0 < t < end else "later" if t else "none" for t in peaks
        ],
    }
    for kind in toll.kinds[1:]:
        columns[capital(entries(kind))] = [*map(whole, toll.of(kind) * toll.sizes)]
    for title, change in changes.items():
        cells = [
            "" if np.isnan(c) else f"{round(c, 2) + 0.0:+,.0%}".replace("-", "−") for c in change
        ]
        columns[f"Infections in “{title}”"] = cells
    header, *rows = table_of(columns)
    if len(rows) > MOST_NAMED:
        ranked = [rows[at] for at in np.argsort(-toll.of("infections"), kind="stable")]
        gap = [f"{len(rows) - 2 * _ENDS:,} more", *["…"] * (len(columns) - 1)]
        rows = [*ranked[:_ENDS], gap, *ranked[-_ENDS:]]
    return [header, *rows]
