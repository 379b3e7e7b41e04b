"""Read a fit's case counts, and check its model against them."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scirs.model.dates import as_time
from scirs.model.errors import recorded_warnings
from scirs.settings.problems import KeyFault, KeyPath, blaming
from scirs.settings.values import Section, read_number
from scirs.spelling import fold
from scirs.study.schema.fit import Cases, Fit, spelt
from scirs.study.schema.model import key_named_in
from scirs.study.schema.scenario import Scenario

if TYPE_CHECKING:
    import pandas as pd

    from scirs.inference.posterior.density import Density

MAX_ADDED = 1000
Tell = Callable[[KeyPath, str], None]


@dataclass(frozen=True)
class KnownCases:
    """By the name of each series. A single one has the empty name."""

    #: As plain data, so that the jobs depend on the counts and not on their file.
    counts: dict[str, dict[str, Any]]
    descriptions: list[str]

    @property
    def periods(self) -> int:
        """Those of the first series, in which `hold_out` and `project` count."""
        return len(next(iter(self.counts.values()))["values"])


def _read_all(fit: Fit, resolve: Callable[[str], Path], warn: Tell) -> KnownCases:
    from scirs.inference.observed.counts import aligned

    series, descriptions = {}, []
    for name, cases in fit.files().items():
        place = ("fit", "series", name, "cases") if name else ("fit", "cases")
        try:
            with recorded_warnings() as warnings:
                series[name], description = _read(cases, resolve(cases.file))
        except KeyFault as fault:
            raise KeyFault((*place, *fault.path[2:]), str(fault)) from None
        descriptions.append(f"{name}, from {description}" if name else description)
        if unit := series[name].attrs.get("unit"):
            days = 7 if unit == "week" else 30.4
            warnings.append(
                f"the {unit}s are numbered, so one {unit} is the unit of time; if the disease's "
                f"stays are in days, set step to {days}, and if in {unit}s, to 1"
            )
        counting = fit.series[name] if fit.series else fit
        if cases.absent == "next" and not (cases.per or counting.accumulate):
            warnings.append("a count holds the gap before it, so the fit needs accumulate: true")
        for text in warnings:
            warn(place, text)
    with blaming("fit", "series"):
        return KnownCases({k: each.plain() for k, each in aligned(series).items()}, descriptions)


def read_series(cases: Cases, path: Path) -> Any:
    """A Series, or with `by` or `as_of` a DataFrame."""
    from scirs.formats.cases.reader import read_cases

    given = cases.plain("file", "first", "last", "by", "as_of")
    if (cases.column or "").lower() == "false":
        given["column"] = False
    by = [column for column in (cases.as_of, cases.by) if column]
    try:
        with blaming("fit", "cases"):
            return _between(read_cases(path, by=by or None, **given), cases)
    except OSError as error:
        raise KeyFault(("fit", "cases", "file"), f"{path}: {error.strerror}") from None


def _read(cases: Cases, path: Path) -> tuple["pd.Series", str]:
    """The counts, and what they are in words."""
    from scirs.formats.cases.description import describe_cases
    from scirs.inference.observed.counts import as_counts

    series = read_series(cases, path)
    with blaming("fit", "cases"):
        as_counts(series)
    described = describe_cases(series, week_start=bool(cases.week_start))
    return series, f"{cases.file}: {described}"


def _between(series: "pd.Series", cases: Cases) -> "pd.Series":
    import pandas as pd

    dated, bounds = isinstance(series.index, pd.DatetimeIndex), []
    for key, text in (("first", cases.first), ("last", cases.last)):
        try:
            bounds.append(
                text
                and (as_time("", text) if dated else float(read_number(text)) * (cases.step or 1))
            )
        except ValueError:
            form = "a date written as 2020-03-09" if dated else "a number, as the file's times are"
            raise KeyFault(("fit", "cases", key), f"must be {form}, not {text!r}") from None
    if bounds[0] is not None and bounds[0] < series.index[0]:
        series = series.reindex(_reaching(series.index, "first", bounds[0]))
    if bounds[1] is not None and bounds[1] > series.index[-1] and "absent" in series.attrs:
        series = series.reindex(_reaching(series.index, "last", bounds[1]), fill_value=0)
    part = series.loc[bounds[0] : bounds[1]]
    if part.empty:
        span = " to ".join(str(end).removesuffix(" 00:00:00") for end in series.index[[0, -1]])
        raise KeyFault(("fit", "cases"), f"first and last leave no period of those from {span}")
    return part


def _reaching(index: "pd.Index", key: str, bound: Any) -> "pd.Index":
    """The same grid as far as `bound`.

    An outbreak often starts before its counts do, and a list of cases ends before the watch does.
    """
    import pandas as pd

    step = getattr(index, "freq", None) or (index[1] - index[0] if len(index) > 1 else 1)
    end, sign, side = (index[0], -1, "before") if key == "first" else (index[-1], 1, "after")
    added = [end + sign * k * step for k in range(1, MAX_ADDED + 2)]
    if isinstance(bound, float):
        bound += sign * 1e-9 * step
    added = [time for time in added if (time >= bound if key == "first" else time <= bound)]
    if len(added) > MAX_ADDED:
        cause = f"is past the limit of {MAX_ADDED} periods {side} the {key} count"
        raise KeyFault(("fit", "cases", key), cause)
    times = sorted([*index, *added])
    return pd.DatetimeIndex(times, freq=step) if hasattr(index, "freq") else pd.Index(times)


def model_of(scenario: Scenario) -> dict[str, Any]:
    assert scenario.fit
    model = scenario.model_arguments() | scenario.fit.model_arguments()
    if isinstance(population := model.get("population"), dict) and "counted" in population:
        for counting in model.get("series", {"": model}).values():
            counting.setdefault("group", population["counted"])
    return model


def problem_settings(scenario: Scenario, cases: KnownCases) -> dict[str, Any]:
    """The arguments of `problem_of`."""
    assert scenario.fit
    return {
        "cases": cases.counts.get("", cases.counts),
        "model": model_of(scenario),
        "priors": priors_of(scenario),
        "hold_out": scenario.fit.hold_out,
    }


def priors_of(scenario: Scenario) -> list[list[Any]]:
    """Each name and its prior. A series, group or layer in a name is spelt as the study has it."""
    model = model_of(scenario) if scenario.fit else scenario.model_arguments()
    priors = scenario.fit.estimate if scenario.fit else scenario.uncertain or {}
    population = model["population"] if isinstance(model.get("population"), dict) else {}
    named = [model.get("series"), model.get("outcomes"), *population.values()]
    own = {fold(key): key for each in named if isinstance(each, dict) for key in each}
    return [
        [".".join(own.get(part, part) for part in name.split(".")), prior.scipy()]
        for name, prior in priors.items()
    ]


def changes_of(scenario: Scenario, fitted: Scenario) -> dict[str, Any]:
    """The arguments that differ from those of the fit, with None for one that is taken away."""
    old, new = model_of(fitted), model_of(scenario)
    changes = {key: new.get(key) for key in old | new if old.get(key) != new.get(key)}
    assert fitted.fit
    typed = {spelt(name): value for name, value in _newly_typed(scenario, fitted)}
    return changes | {name: typed[name] for name in fitted.fit.estimate if name in typed}


def _newly_typed(new: Section, old: Any, prefix: str = "") -> Iterator[tuple[str, float]]:
    """The numbers inside a section that `old` leaves to their defaults, which mark no estimate."""
    for key in new.model_fields_set:
        value, before = getattr(new, key), getattr(old, key, None)
        if isinstance(value, float) and prefix and key not in getattr(old, "model_fields_set", ()):
            yield prefix + key, value
        for part in value if isinstance(value, list) else [value]:
            if isinstance(part, Section) and not hasattr(part, "distribution") and key != "fit":
                kin = before if isinstance(before, list) else [before]
                same = next((each for each in kin if type(each) is type(part)), None)
                yield from _newly_typed(part, same, f"{prefix}{key}.")


def check_fits(
    scenarios: Mapping[str, Scenario], resolve: Callable[[str], Path], refuse: Tell, warn: Tell
) -> dict[str, KnownCases]:
    """The counts of each scenario with a fit. Its faults and warnings are told on the way."""
    known: dict[str, KnownCases] = {}
    for source, group in fits(scenarios).items():
        name, fitted = source, scenarios[source]
        assert fitted.fit
        try:
            cases = _read_all(fitted.fit, resolve, functools.partial(_tell, warn, source))
            problem = _problem(fitted, cases)
            for name in group:
                for text in _check_projection(problem, scenarios[name], fitted):
                    warn(("scenarios", name, *key_named_in(text)), text)
                known[name] = cases
        except KeyFault as fault:
            refuse(("scenarios", name, *fault.path), str(fault))
    return known


def _tell(tell: Tell, name: str, path: KeyPath, text: str) -> None:
    tell(("scenarios", name, *path), text)


def _problem(scenario: Scenario, cases: KnownCases) -> "Density":
    from scirs.study.tasks.fit_settings import problem_of

    assert scenario.fit
    try:
        return problem_of(**problem_settings(scenario, cases))
    except (TypeError, ValueError) as error:
        named = [name for name in scenario.fit.estimate if repr(name) in str(error)]
        raise KeyFault(("fit", "estimate", *named[:1]) if named else ("fit",), str(error)) from None


def _check_projection(problem: "Density", scenario: Scenario, fitted: Scenario) -> list[str]:
    """The warnings of the scenario's model, whose dates only a fit can count."""
    from scirs.inference.forecasts.projection import changed_model
    from scirs.inference.record import PROJECTED_DRAWS
    from scirs.study.tasks.fit_settings import changes_from

    assert scenario.fit
    ahead = scenario.fit.periods_ahead(next(iter(problem.fitted.values())).values.size)
    try:
        changes = changes_from(changes_of(scenario, fitted))
        changed = changed_model(problem, changes, ahead, PROJECTED_DRAWS)
        return changed.drawn(problem.typical_values).epidemic.warnings()
    except (TypeError, ValueError) as error:
        too_long = "past the limit" in str(error)
        raise KeyFault(("fit", "project") if too_long else (), str(error)) from None


def fitted_scenario(name: str, scenarios: Mapping[str, Any]) -> str:
    """The scenario whose draws `name` projects from: itself, or one that it is based on."""
    while (base := scenarios.get(scenarios[name].based_on)) and base.fit and not base.forecast:
        if not scenarios[name].fit.shares_draws_with(base.fit):
            break
        name = scenarios[name].based_on
    return name


def fits(scenarios: Mapping[str, Any]) -> dict[str, list[str]]:
    """Each scenario that is fitted, with itself and the others that project from it."""
    fitted = [name for name, each in scenarios.items() if each.fit and not each.forecast]
    sources = {name: fitted_scenario(name, scenarios) for name in fitted}
    groups = {name: [name] for name, source in sources.items() if source == name}
    for name, source in sources.items():
        groups[source] += [name] * (name != source)
    return groups
