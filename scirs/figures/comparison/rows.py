"""What is compared: a row for each scenario and engine."""

from dataclasses import dataclass

import xarray as xr

from scirs.analysis.comparison import OF_CHANCE, Estimate, Outcomes, outcomes
from scirs.figures.results import ScenarioResults

STEMS = {"equations": "equations", "walkers": "ensemble", "outbreaks": "ensemble"}


@dataclass
class Row:
    scenario: ScenarioResults
    outcomes: Outcomes
    estimates: dict[str, Estimate]
    #: The row against which its averted numbers are counted.
    base: "Row | None" = None

    @property
    def engine(self) -> str:
        return self.outcomes.engine

    @property
    def data(self) -> xr.Dataset:
        return self.scenario.data[STEMS[self.engine]]

    @property
    def runs(self) -> int:
        return len(self.outcomes.samples["infections"])

    @property
    def simulated(self) -> bool:
        return self.engine in OF_CHANCE

    @property
    def has_chance(self) -> bool:
        return self.simulated and self.scenario.has_chance


def rows_of(shown: list[ScenarioResults]) -> list[Row]:
    rows = {
        (scenario.name, engine): Row(scenario, each, {})
        for scenario in shown
        for engine, each in outcomes(scenario.data).items()
    }
    for row in rows.values():
        base = rows.get((row.scenario.based_on or "", row.engine))
        row.base = base if base and row.outcomes.compares_with(base.outcomes) else None
        row.estimates = row.outcomes.estimates(row.base.outcomes if row.base else None)
    return list(rows.values())
