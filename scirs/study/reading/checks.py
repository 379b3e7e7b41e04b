"""What is valid in a scenario but probably not meant."""

import math
from collections.abc import Iterator
from typing import Any

from scirs.model.seeds import EXACT
from scirs.outbreaks.start import OutbreakSetup
from scirs.settings.arguments import arguments
from scirs.settings.measures import Seasonal, Steps, Vaccination
from scirs.settings.population import Population
from scirs.settings.problems import KeyPath
from scirs.study.reading.sweeps import dimensions
from scirs.study.schema.model import key_named_in
from scirs.study.schema.scenario import Scenario
from scirs.walkers.checks import place_warnings

Warnings = Iterator[tuple[KeyPath, str]]


def scenario_warnings(
    scenario: Scenario, points: list[Scenario], base: list[Scenario] | None
) -> Warnings:
    """At most one warning for each key, over all the `points` of a scenario and its `base`'s."""
    found: dict[KeyPath, str] = {}
    for point in points:
        for keys, text in (*_engines(point), *_outbreaks(point), *_sir(point), *_schedules(point)):
            found.setdefault(keys, text)
    # A sweep may well begin where a measure does nothing, and end at an extreme.
    for check in (_idle, _days):
        for keys, text in check(points[0]):
            if all(keys in dict(check(point)) for point in points):
                found.setdefault(keys, text)
    found = dict(_model(points[-1])) | found
    for dimension in dimensions(scenario):
        if dimension.targets[0][-1] == "seed" and max(dimension.values) > EXACT:
            found["sweep", dimension.key] = "a swept seed above 2^53 is rounded; use smaller ones"
    if base:
        found.update(_comparison(scenario, points, base))
        for keys, text in _changes(points, base):
            found.setdefault(keys, text)
    return iter(found.items())


def _model(scenario: Scenario) -> Warnings:
    """The model's own warnings, each at the first key that it names. A fit tells its own."""
    if isinstance(scenario.population, Population):
        yield from ((("population", *keys), text) for keys, text in scenario.population.warnings)
    for text in scenario.epidemic().warnings() if scenario.disease and not scenario.fit else ():
        yield (
            key_named_in(text),
            text + ", as per: pair beside its file does" * ("each pair" in text),
        )


def _engines(scenario: Scenario) -> Warnings:
    simulation, equations = scenario.simulation, scenario.equations
    if simulation and simulation.lattice and simulation.lattice % 2 == 0:
        for text in place_warnings(scenario.check_walk(None)):
            yield ("simulation", "lattice"), text
    if equations and equations.initial_infectious == 1:
        text = "is a share, so 1 makes everybody ill at time 0; for one person use index_cases"
        yield ("equations", "initial_infectious"), text
    if equations and simulation and isinstance(equations.R0, str):
        if equations.R0 == "predicted" and simulation.rounding == "up":
            yield ("equations", "R0"), "the prediction assumes unbiased rounding, not up"
        own = equations.confinement or scenario.confinement
        if own != (simulation.confinement or scenario.confinement):
            yield ("equations", "confinement"), "differs from the simulation's confinement"


def _outbreaks(scenario: Scenario) -> Warnings:
    if not (outbreaks := scenario.outbreaks):
        return
    outbreak = OutbreakSetup.of(arguments(scenario.outbreak_arguments()))
    yield from ((("outbreaks",), text) for text in outbreak.warnings())
    if outbreaks.initial_infectious == 1:
        text = "is a share, so 1 makes everybody ill at time 0; for one person use index_cases"
        yield ("outbreaks", "initial_infectious"), text
    if 0 < (outbreaks.large_outbreak or 0) < 1:
        yield ("outbreaks", "large_outbreak"), "counts infections, and is no share"
    if outbreaks.realizations == 1:
        yield ("outbreaks",), "is one run, which gives no chance; add realizations: 1000"
    if scenario.equations:
        solved = scenario.epidemic(scenario.equation_arguments())
        if not math.isclose(solved.contact_rate, outbreak.epidemic.contact_rate, rel_tol=1e-3):
            key = "R0" if outbreaks.beta is None else "beta"
            yield (
                ("outbreaks", key),
                "differs from that of the equations, which are drawn beside it",
            )
        if solved.confinement != outbreak.epidemic.confinement:
            yield ("outbreaks", "confinement"), "differs from the equations' confinement"


def _sir(scenario: Scenario) -> Warnings:
    sir = scenario.sir
    if sir and not (sir.initial_infectious or sir.self_infection_rate):
        yield ("sir",), "nobody is ever infected; give initial_infectious or self_infection_rate"
    if sir and sir.initial_infectious == 1:
        yield ("sir", "initial_infectious"), "is a share, so 1 makes everybody ill at time 0"
    if sir and not sir.simulated and sir.realizations > 1:
        yield ("sir", "realizations"), "an infinite tree is solved, not simulated; give vertices"


def _schedules(scenario: Scenario) -> Warnings:
    numbers: set[KeyPath] = set()
    for keys, factor in scenario.factors():
        listed = isinstance(keys[-1], int)
        if listed and isinstance(factor, float):
            if keys[:-1] in numbers:
                text = "the numbers of a list are multiplied; for one after another use kind: steps"
                yield keys[:-1], text
            numbers.add(keys[:-1])
        values = [factor] if isinstance(factor, float) else getattr(factor, "values", [0])
        if keys[0] == "contact" and max(values) > 10:
            yield keys, f"multiplies transmission by {max(values):g}; for 30% of it write 0.3"
        if keys[0] != "contact" and not listed and isinstance(factor, Seasonal):
            yield keys, "seasons vary around 1; multiply a rate by them, as in [1e-5, {kind: ...}]"


def _days(scenario: Scenario) -> Warnings:
    """Who counts people counts days, and may well type a yearly rate, a total or a percentage."""
    if not (people := scenario.people):
        return
    if isinstance(scenario.turnover, float) and scenario.turnover > 1 / 365:
        text = f"is a rate a day, so people live {1 / scenario.turnover:.3g} days on average"
        yield ("turnover",), f"{text}; for a life of 80 years write 1/29200"
    for keys, rate in scenario.factors():
        if keys[-1] in ("imports", "rate") and isinstance(rate, float) and rate >= 0.1:
            text = f"is a rate a day, so {rate:g} reaches {-math.expm1(-rate):.0%} of the"
            yield keys, f"{text} susceptible every day; for 5 people a day write 5/{people}"
    cases = scenario.equations and scenario.equations.index_cases
    if isinstance(cases, float) and 0 < cases < 1:
        text = f"counts people, so {cases:g} is less than one; for a share use initial_infectious"
        yield ("equations", "index_cases"), text
    if getattr(scenario.disease, "fatality", None) == 1:
        yield ("disease", "fatality"), "is a share, so 1 makes every case die; or write 1%"


def _changes(points: list[Scenario], base: list[Scenario]) -> Warnings:
    """A change that does more, or less, than it seems to."""

    def seasonal(scenario: Scenario) -> bool:
        return any(k[0] == "contact" and isinstance(f, Seasonal) for k, f in scenario.factors())

    own, other = points[0], base[0]
    if own.groups and other.groups:
        strengths = [getattr(each.equations or each.outbreaks, "R0", None) for each in (own, other)]
        if own.groups.sizes == other.groups.sizes and strengths[0] == strengths[1] is not None:
            ours, theirs = (each.weighted(each.matrix) for each in (own.groups, other.groups))
            if len(points) == 1 and (ours != theirs).any():
                text = (
                    f"changes who infects whom, but R0 stays that of {own.based_on!r}, which undoes"
                )
                yield (
                    ("population",),
                    f"{text} any change of level; for a measure use contact, or give beta",
                )
        for keys, names in _left_out(own.plain(), other.plain(), own.groups.names):
            text = f"replaces the value of {own.based_on!r} for all groups, so {names} get"
            yield keys, f"{text} the default; to keep theirs, name them too"
    if seasonal(other) and not seasonal(own) and own.contact not in (None, 1):
        text = f"replaces the seasons of {own.based_on!r}, so their loss counts in what is averted"
        yield ("contact",), f"{text}; to keep them, list both: [{{kind: seasonal, ...}}, ...]"
    if own.equations and other.equations and own.simulation and other.simulation:
        key = "R0" if own.equations.beta is None else "beta"
        strength, before = (getattr(each.equations, key) for each in (own, other))
        same = len(points) == len(base) == 1 and own.walker_arguments() == other.walker_arguments()
        if (
            same
            and isinstance(strength, float)
            and isinstance(before, float)
            and strength != before
        ):
            text = f"changes only the equations, so the walkers are those of {own.based_on!r}"
            yield ("equations", key), f"{text}; contact changes both"


def _left_out(own: Any, base: Any, groups: tuple[str, ...], keys: KeyPath = ()) -> Warnings:
    """The groups that a mapping by group leaves out, where its base had a value for all."""
    named = own.get("by_group", own) if isinstance(own, dict) else None
    if not isinstance(named, dict) or not base or keys[-1:] in (("sizes",), ("contacts",)):
        return
    if named and set(named) < set(groups):
        if not isinstance(base, dict) or isinstance(base.get("by_group"), list):
            yield keys, ", ".join([name for name in groups if name not in named][:5])
    elif isinstance(base, dict):
        for key, value in own.items():
            yield from _left_out(value, base.get(key), groups, (*keys, key))


def _idle(scenario: Scenario) -> Warnings:
    equations, vaccination = scenario.equations, scenario.vaccination
    if equations and not scenario.imports and not equations.history:
        given = scenario.equation_arguments()
        if not any(given.get(key) for key in ("initial_infectious", "index_cases", "carriers")):
            key = "index_cases" if scenario.population else "initial_infectious"
            yield ("equations",), f"nobody is ill at first; give {key}, carriers or imports"
    if scenario.simulation and not (scenario.simulation.index_cases or scenario.imports):
        yield ("simulation", "index_cases"), "nobody is ill at first, and there are no imports"
    if isinstance(vaccination, Vaccination) and not (
        vaccination.rate or vaccination.at_birth or vaccination.doses
    ):
        yield ("vaccination",), "nobody is vaccinated; give doses, a rate or at_birth"
    end = max((end for end, _ in scenario.extents().values()), default=None)
    for keys, factor in scenario.factors() if end is not None else ():
        if isinstance(factor, Steps) and len(factor.times) > 1 and factor.times[1] >= end:
            yield (
                keys,
                f"first changes at time {factor.times[1]:g}, but the scenario ends at {end:g}",
            )


def _comparison(scenario: Scenario, points: list[Scenario], base: list[Scenario]) -> Warnings:
    theirs = {item for point in base for item in point.extents().items()}
    for engine, extent in points[0].extents().items():
        other = base[0].extents().get(engine)
        if other and not any((engine, point.extents()[engine]) in theirs for point in points):
            what = "ends at another time" if extent[0] != other[0] else "counts other people"
            text = (
                f"{what} than {scenario.based_on!r}, so nothing averted is given for its {engine}"
            )
            yield ("based_on",), text
