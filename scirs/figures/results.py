"""What a figure of scenarios is given, and what it can give the top of the report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import xarray as xr

from scirs.analysis.curves import Runs
from scirs.analysis.summary import everyone, group_curves
from scirs.figures.measures import measures
from scirs.figures.words import share, whole
from scirs.formats.files import read_dataset
from scirs.model.groups import Groups
from scirs.model.schedules import Schedule
from scirs.settings.arguments import argument, people_in


@dataclass
class ScenarioResults:
    name: str
    title: str
    #: The result files, by their stem, such as ensemble, theory, equations, stability or sweep.
    files: dict[str, str] = field(default_factory=dict)
    #: The values that a paper prints for it.
    published: dict[str, Any] | None = None
    #: What its engines share, as plain data: disease, population, contact, vaccination and so on.
    model: dict[str, Any] = field(default_factory=dict)
    based_on: str | None = None
    #: The single runs, where it has printed values.
    runs: Runs | None = None

    @cached_property
    def stored(self) -> dict[str, xr.Dataset]:
        """The NetCDF files among them, but for an animation's many snapshots."""
        stems = [s for s, path in self.files.items() if path.endswith(".nc") and s != "snapshots"]
        return {stem: read_dataset(self.files[stem]) for stem in stems}

    @cached_property
    def data(self) -> dict[str, xr.Dataset]:
        """Those files, with the equations' curves of everyone together."""
        return {stem: everyone(d) if stem == "equations" else d for stem, d in self.stored.items()}

    @property
    def by_group(self) -> xr.Dataset | None:
        """Each group's curves: those of the equations, or else the mean of the runs."""
        for stem, curves in (("equations", xr.Dataset.copy), ("ensemble", group_curves)):
            if stem in self.stored and "group_size" in self.stored[stem].coords:
                return curves(self.stored[stem])
        return None

    @cached_property
    def groups(self) -> Groups | None:
        population = argument("population", self.model.get("population"))
        return population if isinstance(population, Groups) else None

    @property
    def ensemble(self) -> xr.Dataset:
        """What is kept of its runs: of walkers, outbreaks or SIR on a graph. Empty without any."""
        return self.data["ensemble"] if "ensemble" in self.data else xr.Dataset()

    @property
    def has_walkers(self) -> bool:
        return "survivors" in self.ensemble

    @property
    def has_outbreaks(self) -> bool:
        return "sample_infectious" in self.ensemble

    @property
    def has_chance(self) -> bool:
        """Whether it has several runs, sorted into small and large."""
        return len(self.ensemble.get("run_large", ())) > 1

    @cached_property
    def population(self) -> float | None:
        return people_in(self.model.get("population"))

    @cached_property
    def measures(self) -> dict[str, Schedule]:
        return measures(self.model)

    @property
    def schedules(self) -> dict[str, Schedule]:
        """Those of its measures that vary in time, and a constant campaign."""
        return {
            name: rate
            for name, rate in self.measures.items()
            if rate.constant is None or (name in ("vaccination", "doses") and rate.constant)
        }

    @property
    def settles(self) -> bool:
        """Whether it has walkers with a stationary state."""
        return self.has_walkers and not self.ensemble.attrs.get("unsettled")

    @property
    def stability(self) -> xr.Dataset | None:
        return None if self.solution is None else self.data.get("stability")

    @property
    def solution(self) -> xr.Dataset | None:
        solution = self.data.get("equations")
        return None if solution is None or "unsolved" in solution.attrs else solution

    def warnings(self, stem: str) -> list[str]:
        return self.data[stem].attrs.get("warnings", "").splitlines() if stem in self.data else []

    def amount(self, fraction: float) -> str:
        """So many people where the population is known, and else a share of it."""
        if not self.population:
            return f"{share(fraction)} of the population"
        people = fraction * self.population
        if people < 1.5:
            return "less than one person" if people < 1 else "one person"
        return f"{whole(people)} people"

    def moment(self, time: Any) -> str:
        return f"{time:,.0f}" if time >= (10 if self.population else 100) else f"{time:.3g}"

    def when(self, time: Any) -> str:
        """Who counts people counts days. The report's method says so."""
        return f"{'day' if self.population else 'time'} {self.moment(time)}"

    def at(self, time: Any) -> str:
        return f"{'on' if self.population else 'at'} {self.when(time)}"


class Lead(NamedTuple):
    """What a report opens with, above the figure. All of it is plain text for a newcomer."""

    question: str
    #: Whole sentences. A run ends by printing the first few, so each must stand alone.
    answer: Sequence[str]
    #: Rows of cells, under a header.
    table: Sequence[Sequence[str]] = ()
    warnings: Sequence[str] = ()
    #: What the table opens under, if it is too long to stand between the answer and the figure.
    folded: str = ""


def table_of(columns: Mapping[str, Sequence[str]]) -> list[list[str]]:
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]
