"""The caption of the scenarios' curves, and what happens in them. Both read the drawn lines."""

from collections.abc import Iterator

import xarray as xr

from scirs.analysis.shapes import crests, gaps, highest, is_sparse
from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.scenarios import chance, setting
from scirs.figures.scenarios.layout import Part, is_sharp, parts
from scirs.figures.scenarios.lines import Mean, mean_of
from scirs.figures.scenarios.stability import outlook
from scirs.figures.words import capital, peakless, rounded, share, total
from scirs.plots.style import letters

#: Two fractions count as apart from here on.
VISIBLE_GAP = 0.05
_PRINTED = {"R0": "R0", "Se": "Se", "peak_j": "peak"}


def caption(shown: list[ScenarioResults], stays: str) -> str:
    layout, sentences, before = parts(shown, stays), [], ""
    for part in layout:
        scenario, mean, solution = part.scenario, part.mean, part.scenario.solution
        panels = letters(part.first, part.details.start - 1) * (layout[-1].details.stop > 1)
        model = setting.model(scenario.model)
        sentences += [
            f"{panels} {capital(scenario.title)}: {_engine(scenario)}.".strip(),
            "The disease and its measures are the same." if model and model == before else model,
        ]
        before = model
        if mean is not None:
            beside = "" if solution is None else f", beside {_equations(solution)} (dashed)"
            sentences.append(f"The lines are {_runs(scenario.ensemble, mean)}{beside}.")
            if mean.of == "group":
                sentences.append(_against_print(scenario, mean))
            if solution is not None:
                sentences.append(_parting(scenario, mean, solution))
        sentences += _details(part)
    return " ".join(filter(None, sentences))


def _engine(scenario: ScenarioResults) -> str:
    if scenario.has_walkers:
        return setting.walkers(scenario.ensemble.attrs)
    if scenario.has_outbreaks:
        return setting.outbreaks(scenario.ensemble.attrs)
    if scenario.ensemble:
        return setting.sir(scenario.ensemble.attrs)
    if (solution := scenario.solution) is None:
        return "the equations were not solved"
    tree = f"{setting.sir(solution.attrs)}, as " * ("degree" in solution.attrs)
    return tree + _equations(solution)


def _details(part: Part) -> Iterator[str]:
    for index, panel in zip(part.details, part.chance, strict=False):
        yield f"{letters(index)} {chance.caption(panel)}"
    if part.stays:
        ensemble, first = part.scenario.ensemble, part.details.start + len(part.chance)
        sharp = [is_sharp(ensemble, name) for names in part.stays for name in names]
        marks = ["bars, with their distribution after rounding as an outline"] * (not all(sharp))
        marks += ["a spike where a stay has one length, but for rounding"] * any(sharp)
        panels = letters(first, first + len(part.stays) - 1)
        yield f"{panels} The stays that the walkers drew: {'; '.join(marks)}."
    if part.spectrum:
        yield (
            f"{letters(part.details[-1])} The mean power spectrum of the infectious in single "
            f"runs, which peaks at the period {ensemble['oscillation_period']:.3g} (dotted)."
        )


def _equations(solution: xr.Dataset) -> str:
    if "degree" in solution.attrs:
        return f"the exact solution on an infinite tree of degree {solution.attrs['degree']}"
    return setting.equations(solution.attrs)


def _runs(ensemble: xr.Dataset, mean: Mean) -> str:
    count = ensemble.attrs["realizations"]
    if mean.group:
        extinct = int(ensemble["run_extinct"][mean.group].sum())
        return (
            f"the mean of {mean.runs} runs, {extinct or 'none'} of them extinct: of "
            f"{count // mean.runs:,} such groups, the nearest to the printed values (triangles)"
        )
    if count == 1:
        return "a single run"
    text = f"the mean of all {count:,} runs"
    if mean.of == "large":
        text = f"the mean of the large outbreaks, {mean.runs:,} of {count:,} runs"
    elif mean.runs == 1:
        text = f"the one run of {count:,} that survives"
    elif mean.runs < count:
        text = f"the mean of the {mean.runs:,} runs of {count:,} that survive"
    if "sample" in ensemble.dims:
        return f"{text}, with the infectious of the first {ensemble.sizes['sample']} runs (thin)"
    if not mean.shaded:
        return f"{text}, with no band, as the runs differ too widely for one"
    which = " for the infectious" if len(mean.shaded) == 1 else ""
    return f"{text}, with the middle {mean.band[1] - mean.band[0]:.0%} of all runs shaded{which}"


def _against_print(scenario: ScenarioResults, mean: Mean) -> str:
    assert scenario.published and mean.levels is not None
    Se, printed = mean.levels[0], scenario.published
    drawn = {
        "R0": 1 / Se if Se else None,
        "Se": Se,
        "peak_j": float(mean.curves["infectious"].max()),
    }
    clauses = [
        f"{_PRINTED[key]} {value:.3g} against the printed {printed[key]}"
        for key, value in drawn.items()
        if key in printed and value is not None and not (key == "R0" and "Se" in printed)
    ]
    return f"That group has {', and '.join(clauses)}." if clauses else ""


def _parting(scenario: ScenarioResults, mean: Mean, solution: xr.Dataset) -> str:
    if (gap := gaps(mean.curves, solution)) is None:
        return "The two share no time, so they cannot be compared."
    top, time = gap[gap.argmax(...)], gap["time"].values
    span = f"Up to {scenario.when(time[-1])}"
    text = (
        f"{f'At the {time.size} times that both hold' if is_sparse(gap) else span}, the two differ "
        f"most {scenario.at(top['time'])}, by {scenario.amount(float(top))} among the "
        f"{top['compartment'].item()}"
    )
    apart = time[(gap > VISIBLE_GAP).any("compartment").values]
    if not apart.size:
        return f"{text}."
    last = "still does at the end" if apart[-1] == time[-1] else f"last {scenario.at(apart[-1])}"
    first = scenario.at(apart[0])
    return f"{text}; a gap first exceeds {VISIBLE_GAP:.0%} of the population {first}, and {last}."


def lead(shown: list[ScenarioResults]) -> Lead:
    answer = [
        f"{scenario.title}: {sentence}" if len(shown) > 1 else sentence
        for scenario in shown
        for sentence in _story(scenario)
    ]
    exact = any(each.has_outbreaks for each in shown)
    question = "how likely is an outbreak?" if exact else "how does the epidemic run?"
    return Lead(f"{', '.join(each.title for each in shown)}: {question}", answer)


def _story(scenario: ScenarioResults) -> Iterator[str]:
    if scenario.has_chance and not scenario.has_walkers:  # to ask for outbreaks is to ask of chance
        yield from chance.sentences(scenario)
    if (solution := scenario.solution) is not None:
        yield _peak("In the equations", solution, scenario)
        yield _end(solution, scenario)
        if len(waves := solution["time"].values[crests(solution["infectious"].values)]) > 1:
            unit = "days" if scenario.population else "units of time"
            yield (
                f"The curve shows {len(waves)} waves, {'the last two ' * (len(waves) > 2)}"
                f"{rounded(waves[-1] - waves[-2])} {unit} apart."
            )
        if solution["infectious"].any() and (later := outlook(scenario)):
            yield later
    if scenario.has_chance and scenario.has_walkers:
        yield from chance.sentences(scenario)
    if not scenario.has_chance and (mean := mean_of(scenario)):
        kind = "surviving" if mean.of == "survivors" else "simulated"
        runs = f"the mean of {mean.runs:,} {kind} runs" if mean.runs > 1 else f"one {kind} run"
        yield _peak(f"In {runs}", mean.curves, scenario)
        yield _end(mean.curves, scenario)
        if scenario.settles and not scenario.ensemble["survivors"]:
            yield "The disease dies out."


def _peak(subject: str, curves: xr.Dataset, scenario: ScenarioResults) -> str:
    time, infectious = curves["time"].values, curves["infectious"].values
    top = int(infectious.argmax())
    if is_sparse(curves):
        subject += f", among the {time.size} stored times"
    if not infectious.any():
        return f"{subject}, nobody is infectious."
    height = scenario.amount(infectious[top])
    if (where := highest(infectious)) != "peak":
        return f"{subject}, the {peakless(where, height)}."
    return f"{subject}, the epidemic peaks {scenario.at(time[top])}, with {height} infectious."


def _end(curves: xr.Dataset, scenario: ScenarioResults) -> str:
    end = {name: float(curves[name][-1]) for name in curves}
    totals = [
        total(end[f"cumulative_{what}"], scenario.population, what)
        for what in ("infections", "deaths")
        if f"cumulative_{what}" in end
    ]
    so_far = f"{share(1 - end['susceptible'])} of the population has been infected"
    so_far = f"there have been {' and '.join(totals)}" if totals else so_far
    left = scenario.amount(end["infectious"])
    return f"By {scenario.when(curves['time'][-1])} {so_far}, which leaves {left} infectious."
