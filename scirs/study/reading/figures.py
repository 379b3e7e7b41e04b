"""Which figures a study gets unasked, and whether its own suit its scenarios."""

from collections.abc import Iterator, Mapping
from typing import Any

from scirs.figures.comparison import Comparison
from scirs.figures.fit.estimates import Estimates
from scirs.figures.fit.pairs import Pairs
from scirs.figures.fit.projection import MOST_BESIDE, Projection
from scirs.figures.forecast import OfForecast
from scirs.figures.forecast.counts import ForecastCounts
from scirs.figures.forecast.skill import Skill
from scirs.figures.forecast.trend import Trend
from scirs.figures.groups.attack import Attack
from scirs.figures.groups.contacts import Contacts
from scirs.figures.groups.outcomes import Outcomes
from scirs.figures.kind import Figure, OfScenarios
from scirs.figures.scenarios import Scenarios
from scirs.figures.snapshots import Snapshots
from scirs.figures.uncertain import Uncertain
from scirs.settings.names import file_name
from scirs.spelling import fold, suggestion
from scirs.study.reading.fit import fits
from scirs.study.schema.scenario import Scenario
from scirs.study.schema.study import Study

_MOST_MATRICES = 3


def implied_figures(study: Study) -> list[tuple[str, Figure]]:
    """A scenario's own figure bears its name. Any other gives way to the user's names."""
    taken = {file_name(name).lower() for name in (*study.scenarios, *study.figures)}
    found = []
    for name, figure in _implied(study):
        while not isinstance(figure, Scenarios) and file_name(name).lower() in taken:
            name += "-2"
        taken.add(file_name(name).lower())
        found.append((name, figure))
    return found


def _implied(study: Study) -> Iterator[tuple[str, Figure]]:
    def shown(kind: type[OfScenarios]) -> set[str]:
        asked = [f for f in study.figures.values() if isinstance(f, kind) and not f.on_request]
        return {name for figure in asked for name in figure.scenarios}

    scenarios = study.scenarios
    for name, scenario in scenarios.items():
        if not scenario.forecast:
            continue
        kinds: dict[str, Any] = {"forecast": ForecastCounts, "trend": Trend, "skill": Skill}
        if scenario.forecast.rounds == "latest":
            del kinds["skill"]
        for word, kind in kinds.items():
            if name not in shown(kind):
                title = f"{word.capitalize()}: {scenario.title or name}"
                yield f"{name}-{word}", kind(kind=word, scenarios=[name], title=title)
    for name, group in fits(scenarios).items():
        fit, title = scenarios[name].fit, scenarios[name].title or name
        assert fit
        if name not in shown(Estimates):
            yield f"{name}-fit", Estimates(kind="fit", scenarios=[name], title=f"Fit: {title}")
        others = [each for each in group[1:] if each not in shown(Projection)]
        alone = name not in shown(Projection) and fit.project != 0
        for part, at in enumerate(range(0, len(others) or alone, MOST_BESIDE)):
            beside = [name, *others[at : at + MOST_BESIDE]]
            yield (
                f"{name}-projection{f'-{part + 1}' * bool(part)}",
                Projection(kind="projection", scenarios=beside, title=f"Projection: {title}"),
            )
        if name not in shown(Pairs) and len(fit.estimate) >= 2:
            yield f"{name}-pairs", Pairs(kind="pairs", scenarios=[name], title=f"Pairs: {title}")
    arranged = shown(Scenarios)
    own = [
        (name, Scenarios(kind="scenarios", scenarios=[name]))
        for name, scenario in scenarios.items()
        if name not in arranged and (scenario.extents() or scenario.sir)
    ]
    parts = [(name, each) for name, each in _of_groups(scenarios) if not shown(type(each))]
    # Everyone together comes first: in the comparison, or else in the scenario's own figure.
    alone = sum(map(_has_curves, scenarios.values())) < 2
    yield from own[:1] * alone + parts + own[alone:]
    # A study that reproduces a paper compares its scenarios with that, and not with each other.
    names = [name for name, scenario in scenarios.items() if _has_curves(scenario)]
    if (
        len(names) > 1
        and not shown(Comparison)
        and not any(s.published for s in scenarios.values())
    ):
        yield "comparison", Comparison(kind="comparison", scenarios=names)
    for name, scenario in scenarios.items():
        if scenario.uncertain and name not in shown(Uncertain):
            yield f"{name}-uncertain", Uncertain(kind="uncertain", scenarios=[name])


def _of_groups(scenarios: Mapping[str, Scenario]) -> Iterator[tuple[str, OfScenarios]]:
    alike: dict[tuple[str, ...], list[str]] = {}
    matrices: dict[bytes, str] = {}
    for name, scenario in scenarios.items():
        if groups := scenario.groups:
            matrices.setdefault(groups.matrix.tobytes(), name)
            if _has_curves(scenario):
                alike.setdefault(groups.names, []).append(name)
    for names in alike.values():
        yield "groups", Attack(kind="groups", scenarios=names[:8], title="Who is hit")
    if names := [name for name, each in scenarios.items() if _has_outcomes(each)]:
        yield "outcomes", Outcomes(kind="outcomes", scenarios=names[:8], title="Outcomes")
    for name in list(matrices.values())[:_MOST_MATRICES]:
        yield "contacts", Contacts(kind="contacts", scenarios=[name], title="Contacts")


def _has_outcomes(scenario: Scenario) -> bool:
    solved = scenario.equations or (scenario.fit and not scenario.forecast)
    return bool(scenario.outcomes and solved and not scenario.sweep)


def asked_quantities(study: Study, name: str) -> set[str]:
    """What the study wants to see of a sweep."""
    own = [f for f in study.figures.values() if isinstance(f, Scenarios) and name in f.scenarios]
    return {quantity for figure in own for quantity in figure.quantities or ()}


def _has_curves(scenario: Scenario) -> bool:
    return bool(scenario.extents()) and not scenario.sweep


def figure_problems(figure: Figure, scenarios: Mapping[str, Scenario]) -> Iterator[str]:
    if not isinstance(figure, Snapshots | OfScenarios):
        return
    names = [figure.scenario] if isinstance(figure, Snapshots) else figure.scenarios
    for name in names:
        if (scenario := scenarios.get(name)) is None:
            yield f"there is no scenario {name!r}; {suggestion(fold(name), scenarios)}"
        elif isinstance(figure, Scenarios) and scenario.sweep and len(names) > 1:
            yield f"{name!r} is a sweep, so it must be alone"
        elif isinstance(figure, Scenarios) and figure.quantities and not scenario.sweep:
            yield f"quantities are those of a sweep, and {name!r} has none"
        elif isinstance(figure, Attack | Contacts) and not scenario.groups:
            yield f"{name!r} has no groups"
        elif isinstance(figure, Outcomes) and not _has_outcomes(scenario):
            yield f"{name!r} needs outcomes, equations or a fit, and no sweep"
        elif isinstance(figure, Comparison | Attack) and not _has_curves(scenario):
            yield f"{name!r} needs a simulation or equations, and no sweep"
        elif isinstance(figure, Estimates | Pairs) and name not in fits(scenarios):
            yield f"{name!r} has no fit of its own"
        elif isinstance(figure, OfForecast) and not scenario.forecast:
            yield f"{name!r} has no forecast"
        elif isinstance(figure, Uncertain) and not scenario.uncertain:
            yield f"{name!r} has nothing that is uncertain"
        elif isinstance(figure, Snapshots):
            if scenario.sweep or not scenario.simulation:
                yield f"{name!r} needs a simulation, and no sweep"
            elif max(figure.times) > scenario.simulation.steps:
                yield f"times cannot exceed the {scenario.simulation.steps} steps of {name!r}"
    held = [scenarios[name].groups for name in names if name in scenarios]
    if isinstance(figure, Attack) and len({groups.names for groups in held if groups}) > 1:
        yield "its scenarios must have the same groups"
    known = isinstance(figure, Projection) and {*names} <= scenarios.keys()
    if known and not any({*names} <= {*group} for group in fits(scenarios).values()):
        yield "its scenarios must all project from one fit"
