"""Read a forecast's counts and places, and check its model against them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scirs.model.errors import recorded_warnings
from scirs.settings.population import SizesFile
from scirs.settings.problems import KeyFault, blaming
from scirs.spelling import fold
from scirs.study.reading.fit import Tell, model_of, priors_of, read_series
from scirs.study.schema.fit import Cases
from scirs.study.schema.scenario import Scenario

if TYPE_CHECKING:
    from scirs.inference.forecasts.rounds import Record, Round

#: Names of a column that say nothing of what it counts.
_BLAND = ("", "value", "values", "count", "counts", "n", "observation", "obs", "false")


@dataclass(frozen=True)
class KnownRounds:
    rounds: list["Round"]
    #: The latest count of each place and period.
    latest: "Round"
    versioned: bool
    #: By place. None stands for the scenario's own population.
    people: Mapping[str, float] | None
    labels: dict[str, str]
    counted: str
    description: str


def check_forecasts(
    scenarios: Mapping[str, Scenario], resolve: Callable[[str], Path], refuse: Tell, warn: Tell
) -> dict[str, KnownRounds]:
    """The rounds of each scenario with a forecast. Its faults and warnings are told on the way."""
    known = {}
    for name, scenario in scenarios.items():
        try:
            if scenario.forecast:
                with recorded_warnings() as warnings:
                    known[name] = _read(name, scenario, resolve)
                for text in warnings:
                    warn(("scenarios", name, "fit", "cases"), text)
        except KeyFault as fault:
            refuse(("scenarios", name, *fault.path), str(fault))
    return known


def fit_settings(scenario: Scenario) -> dict[str, Any]:
    """The arguments of `forecaster_of`, but for the seed."""
    fit, forecast, model = scenario.fit, scenario.forecast, model_of(scenario)
    assert fit and forecast
    if isinstance(scenario.population, SizesFile):
        model.pop("population", None)
    return {
        "model": model,
        "priors": priors_of(scenario),
        "method": fit.method or "sampling",
        "effective_draws": fit.effective_draws,
        "periods": forecast.periods,
        "season": forecast.season,
    }


def _read(name: str, scenario: Scenario, resolve: Callable[[str], Path]) -> KnownRounds:
    from scirs.inference.forecasts.rounds import Record
    from scirs.study.tasks.forecast_round import forecaster_of

    fit, forecast = scenario.fit, scenario.forecast
    assert fit and fit.cases and forecast
    cases = fit.cases
    table = read_series(cases, resolve(cases.file))
    with blaming("fit", "cases"):
        record = Record(table, _place(cases) or name)
    if record.versioned != bool(cases.as_of):
        key, cause = ("as_of", "must hold dates, written as 2024-01-06")
        if not cases.as_of:
            key, cause = "by", "holds dates; if the counts were known on those days, write as_of"
        raise KeyFault(("fit", "cases", key), cause)
    with blaming("forecast", "rounds"):
        rounds = record.rounds(forecast.rounds)
    people, labels = _places(scenario, record)
    with blaming("fit"):
        forecaster_of(**fit_settings(scenario), seed=0).check(rounds[-1], people)
    column = cases.column or ""
    first, last = (each.reference_date for each in (rounds[0], rounds[-1]))
    return KnownRounds(
        rounds,
        record.latest,
        record.versioned,
        people,
        labels,
        forecast.counted or (fit.observe if fold(column) in _BLAND else column),
        f"{cases.file}: {len(record.places):,} place{'s' * (len(record.places) > 1)}, with counts "
        f"for each {record.latest.grid.period} up to {record.latest.dates()[-1]}. "
        + (
            f"{len(rounds):,} rounds, from {first} to {last}."
            if rounds[1:]
            else f"The round of {last}."
        ),
    )


def _place(cases: Cases) -> str | None:
    """What `where` picks, which then names the one place."""
    picked = {fold(key): text for key, text in (cases.where or {}).items() if isinstance(text, str)}
    return picked.get("location") or (next(iter(picked.values())) if len(picked) == 1 else None)


def _places(scenario: Scenario, record: "Record") -> tuple[dict[str, float] | None, dict[str, str]]:
    """Each place's people, and its name for the report."""
    sizes, column = scenario.population, scenario.forecast and scenario.forecast.labels
    if not isinstance(sizes, SizesFile):
        if column:
            raise KeyFault(("forecast", "labels"), "needs population: {file: ..., column: ...}")
        if len(record.places) > 1:
            cause = "must give each place its own people, as in {file: places.csv, column: people}"
            raise KeyFault(("population",), cause)
        return None, {}
    with blaming("population"):
        found = sizes.read(like=record.places)[0]
        people = dict(zip(record.spelt(found.index), found.tolist(), strict=True))
        if people.keys().isdisjoint(record.places):
            raise ValueError(
                f"{sizes.file} has none of the counts' places, such as {record.places[0]!r}; "
                "set label to the column that has them"
            )
    if not column:
        return people, {}
    with blaming("forecast", "labels"):
        names = sizes.read(label=column)[0].index
        if len(names) != len(found):
            raise ValueError(f"{column!r} must give each row of {sizes.file} a name of its own")
    return people, dict(zip(people, names, strict=True))
