"""Which figures a study gets unasked, and whether its own suit its scenarios."""

from collections.abc import Iterator, Mapping

from scirs.figures.fit.projection import MOST_BESIDE
from scirs.figures.kind import Figure, OfScenarios
from scirs.figures.kinds import KINDS
from scirs.figures.scenarios import Scenarios
from scirs.figures.snapshots import Snapshots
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


def _figure(kind: str, scenarios: list[str], title: str | None = None) -> Figure:
    return KINDS[kind].model_validate({"kind": kind, "scenarios": scenarios, "title": title})


def _implied(study: Study) -> Iterator[tuple[str, Figure]]:
    scenarios = study.scenarios
    #: The scenarios that the study's own figures show, by their kind.
    shown = {kind: set[str]() for kind in KINDS}
    for figure in study.figures.values():
        if isinstance(figure, OfScenarios) and not figure.on_request:
            shown[figure.kind].update(figure.scenarios)

    def about(name: str, kind: str, *beside: str) -> tuple[str, Figure]:
        title = f"{kind.capitalize()}: {scenarios[name].title or name}"
        return f"{name}-{kind}", _figure(kind, [name, *beside], title)

    for name, scenario in scenarios.items():
        if forecast := scenario.forecast:
            kinds = ["forecast", "trend", *["skill"] * (forecast.rounds != "latest")]
            yield from (about(name, kind) for kind in kinds if name not in shown[kind])
    for name, group in fits(scenarios).items():
        fit = scenarios[name].fit
        assert fit
        if name not in shown["fit"]:
            yield about(name, "fit")
        others = [each for each in group[1:] if each not in shown["projection"]]
        alone = name not in shown["projection"] and fit.project != 0
        for part, at in enumerate(range(0, len(others) or alone, MOST_BESIDE)):
            key, figure = about(name, "projection", *others[at : at + MOST_BESIDE])
            yield key + f"-{part + 1}" * bool(part), figure
        if name not in shown["pairs"] and len(fit.estimate) >= 2:
            yield about(name, "pairs")
    own = [
        (name, _figure("scenarios", [name]))
        for name, scenario in scenarios.items()
        if name not in shown["scenarios"] and (scenario.extents() or scenario.sir)
    ]
    parts = [(each.kind, each) for each in _of_groups(scenarios) if not shown[each.kind]]
    # Everyone together comes first: in the comparison, or else in the scenario's own figure.
    names = [name for name, scenario in scenarios.items() if _has_curves(scenario)]
    alone = len(names) < 2
    yield from own[:1] * alone + parts + own[alone:]
    # A study that reproduces a paper compares its scenarios with that, and not with each other.
    if not (alone or shown["comparison"] or any(s.published for s in scenarios.values())):
        yield "comparison", _figure("comparison", names)
    for name, scenario in scenarios.items():
        if scenario.uncertain and name not in shown["uncertain"]:
            yield f"{name}-uncertain", _figure("uncertain", [name])


def _of_groups(scenarios: Mapping[str, Scenario]) -> Iterator[Figure]:
    alike: dict[tuple[str, ...], list[str]] = {}
    matrices: dict[bytes, str] = {}
    for name, scenario in scenarios.items():
        if groups := scenario.groups:
            matrices.setdefault(groups.matrix.tobytes(), name)
            if _has_curves(scenario):
                alike.setdefault(groups.names, []).append(name)
    for names in alike.values():
        yield _figure("groups", names[:8], "Who is hit")
    if names := [name for name, each in scenarios.items() if _has_outcomes(each)]:
        yield _figure("outcomes", names[:8], "Outcomes")
    for name in list(matrices.values())[:_MOST_MATRICES]:
        yield _figure("contacts", [name], "Contacts")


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
    kind = figure.kind
    names = [figure.scenario] if isinstance(figure, Snapshots) else figure.scenarios
    for name in names:
        if (scenario := scenarios.get(name)) is None:
            yield f"there is no scenario {name!r}; {suggestion(fold(name), scenarios)}"
        elif isinstance(figure, Scenarios) and scenario.sweep and len(names) > 1:
            yield f"{name!r} is a sweep, so it must be alone"
        elif isinstance(figure, Scenarios) and figure.quantities and not scenario.sweep:
            yield f"quantities are those of a sweep, and {name!r} has none"
        elif kind in ("groups", "contacts") and not scenario.groups:
            yield f"{name!r} has no groups"
        elif kind == "outcomes" and not _has_outcomes(scenario):
            yield f"{name!r} needs outcomes, equations or a fit, and no sweep"
        elif kind in ("comparison", "groups") and not _has_curves(scenario):
            yield f"{name!r} needs a simulation or equations, and no sweep"
        elif kind in ("fit", "pairs") and name not in fits(scenarios):
            yield f"{name!r} has no fit of its own"
        elif kind in ("forecast", "trend", "skill") and not scenario.forecast:
            yield f"{name!r} has no forecast"
        elif kind == "uncertain" and not scenario.uncertain:
            yield f"{name!r} has nothing that is uncertain"
        elif isinstance(figure, Snapshots):
            if scenario.sweep or not scenario.simulation:
                yield f"{name!r} needs a simulation, and no sweep"
            elif max(figure.times) > scenario.simulation.steps:
                yield f"times cannot exceed the {scenario.simulation.steps} steps of {name!r}"
    held = [scenarios[name].groups for name in names if name in scenarios]
    if kind == "groups" and len({groups.names for groups in held if groups}) > 1:
        yield "its scenarios must have the same groups"
    known = kind == "projection" and {*names} <= scenarios.keys()
    if known and not any({*names} <= {*group} for group in fits(scenarios).values()):
        yield "its scenarios must all project from one fit"
