"""A scenario's results, in words and small tables."""

import math
from collections.abc import Iterator

import numpy as np
import xarray as xr

from scirs.analysis.shapes import crests
from scirs.analysis.validation import RATIOS
from scirs.figures.groups.axes import MOST_NAMED
from scirs.figures.results import ScenarioResults
from scirs.figures.scenarios import chance
from scirs.figures.scenarios.stability import stability_sentence
from scirs.figures.words import capital, measured
from scirs.model.results import ALL_COMPARTMENTS


def endemic_table(scenario: ScenarioResults) -> list[list[str]]:
    """Rows of a label and each compartment, under a header; empty if there is no estimate."""
    scale, ensemble, rows = scenario.population or 1, scenario.ensemble, dict[str, dict[str, str]]()

    def walked(*variables: str) -> dict[str, str]:
        """From each compartment's value, and perhaps its error."""
        cells = map(measured, *(scale * ensemble[name].values for name in variables))
        return dict(zip(ensemble["compartment"].values, cells, strict=True))

    if scenario.settles:
        if ensemble["survivors"]:
            rows["Stationary, survivors"] = walked("stationary", "stationary_error")
        rows["Mean over time of all runs, Eq. (47)"] = walked("time_average")
    if (stability := scenario.stability) is not None:
        state = {name: stability.get(f"endemic_{name}", math.nan) for name in ALL_COMPARTMENTS}
        rows["Equations"] = {n: measured(scale * v) for n, v in state.items() if np.isfinite(v)}
        sizes = scenario.groups.sizes if scenario.groups else {}
        for name, size in sizes.items() if len(sizes) <= MOST_NAMED else ():
            own = {n: stability[f"group_endemic_{n}"].sel(group=name) for n in rows["Equations"]}
            rows[f"Group {name}"] = {n: measured(size * v) for n, v in own.items()}
    columns = [name for name in ALL_COMPARTMENTS if any(name in row for row in rows.values())]
    cells = [[label, *(row.get(n, "") for n in columns)] for label, row in rows.items() if row]
    unit = "people" if scenario.population else "fractions"
    return [[f"Endemic state, {unit}", *columns], *cells] if cells else []


def warnings(scenario: ScenarioResults) -> Iterator[str]:
    if scenario.has_chance and not scenario.published:
        yield from chance.warnings(scenario)
    for stem in ("equations", "ensemble", "sweep"):
        yield from scenario.warnings(stem)


def facts(scenario: ScenarioResults) -> Iterator[tuple[str, str]]:
    """Each topic, with what this scenario shows of it."""
    data, solution, ensemble = scenario.data, scenario.solution, scenario.ensemble
    runs, seed = ensemble.attrs.get("realizations", 0), ensemble.attrs.get("seed")
    if scenario.settles:
        yield from _walker_facts(ensemble, data["theory"])
    elif scenario.has_walkers:
        yield "Runs", f"{runs:,}, with the seed {seed}."
        yield "Stationary state", f"None: {ensemble.attrs['unsettled'].rstrip('.')}."
    elif scenario.has_outbreaks:
        yield "Runs", f"{runs:,} exact outbreaks, with the seed {seed}."
        if reason := ensemble.attrs.get("no_theory"):
            yield "Chance from theory", f"None: {reason}."
    elif ensemble:
        end = ensemble.isel(time=-1)
        left = measured(end["susceptible"], end["susceptible_sd"] / math.sqrt(runs))
        yield "Simulation", f"Runs: {runs:,}. {_peak(ensemble)} At the end s = {left}."
    if solution is not None and "beta" in solution.attrs:
        yield from _equation_facts(solution, scenario)
        if scenario.stability is not None:
            yield from _linear_facts(scenario.stability, len(crests(solution["infectious"].values)))
    elif solution is not None:
        left = measured(solution["susceptible"][-1])
        yield "Equations", f"On the infinite tree. {_peak(solution)} At the end s = {left}."
    if "sweep" in data:
        yield from _sweep_facts(data["sweep"])


def _peak(curves: xr.Dataset) -> str:
    top = curves["infectious"].isel(time=int(curves["infectious"].values.argmax()))
    return f"Among the stored times, j peaks at {top:.3g}, at time {top['time']:.4g}."


def _walker_facts(ensemble: xr.Dataset, theory: xr.Dataset) -> Iterator[tuple[str, str]]:
    runs, survivors = ensemble.attrs["realizations"], int(ensemble["survivors"])
    yield (
        "Runs",
        f"{runs:,}, of which {runs - survivors:,} ({ensemble['extinct_share']:.1%}) died "
        f"out. The stationary state is averaged from time {ensemble.attrs['burn_in']:,} on. "
        f"Seed {ensemble.attrs['seed']}. "
        f"{ensemble.attrs.get('short_index', '') * bool(survivors < runs)}".strip(),
    )
    if np.isfinite(ensemble["ratio"]).any():
        pairs = zip(RATIOS, ensemble["ratio"].values, ensemble["ratio_error"].values, strict=True)
        ratios = ", ".join(f"{name} = {measured(value, error)}" for name, value, error in pairs)
        yield "Stationary ratios", f"With the means of the rounded stays, {ratios}."
    if np.isfinite(ensemble["measured_R0"]):
        yield "Measured R0", f"{measured(ensemble['measured_R0'], ensemble['measured_R0_error'])}."
    if survivors:
        yield "Oscillation", _oscillation(ensemble, theory)
    warnings = theory.attrs["warnings"].replace("\n", " ")
    if math.isfinite(predicted := float(theory["predicted_susceptible"])):
        text = f"Se = {predicted:.4g} without simulating"
        if survivors and (simulated := float(ensemble["stationary"][0])):
            text += f", {predicted / simulated - 1:+.1%} from the stationary value"
        if ensemble.attrs["rounding"] == "up":
            text += " (the prediction is for unbiased rounding)"
        yield "Prediction", f"{text}. " + (f"Warning: {warnings}" if warnings else "")
    elif reason := theory.attrs.get("unpredicted"):
        yield "Prediction", f"None: {reason.rstrip('.')}."


def _oscillation(ensemble: xr.Dataset, theory: xr.Dataset) -> str:
    def estimate(name: str) -> str:
        return measured(ensemble[f"oscillation_{name}"], ensemble[f"oscillation_{name}_error"])

    text = "The runs' spectrum has no significant peak."
    if np.isfinite(ensemble["oscillation_period"]):
        text = (
            f"Single runs oscillate with period {estimate('period')}, strength "
            f"{estimate('strength')} (the standard deviation of j within the peak) and damping "
            f"{estimate('damping')} per step."
        )
    if math.isfinite(period := float(theory.get("wave_period", math.nan))):
        growth = float(theory["wave_real"])
        confined = " without confinement" if "confinement" in ensemble.attrs else ""
        text += (
            f" At the measured R0 = {theory.attrs['R0']:.3g}{confined} the leading wave "
            f"has period {period:.1f} and {'growth' if growth > 0 else 'damping'} "
            f"{abs(growth):.2g} per step."
        )
    return text


def _equation_facts(solution: xr.Dataset, scenario: ScenarioResults) -> Iterator[tuple[str, str]]:
    attrs = solution.attrs
    origin = {"measured": ", measured from the walkers", "predicted": ", predicted for the walkers"}
    strength = f"β = {attrs['beta']:.4g}"
    if "R0" in attrs:
        strength = f"R0 = {attrs['R0']:.4g}{origin.get(attrs['R0_source'], '')} ({strength})"
    yield "Equations", f"At {strength}, with an estimated error of {attrs['error_estimate']:.1e}."
    cases = [
        f"{scenario.amount(attrs[key])} {kind}"
        for key, kind in (
            ("carriers", "as carriers, the paper's j0, who never recover"),
            ("initial_infectious", "at the start of a fresh illness"),
        )
        if attrs.get(key)
    ]
    if cases:
        yield "Initial cases", "; ".join(cases) + "."


def _linear_facts(stability: xr.Dataset, waves: int) -> Iterator[tuple[str, str]]:
    sentence = stability_sentence(stability, waves)
    yield "Stability", capital(sentence).rstrip(".") + "."
    numbers = []
    if math.isfinite(growth := float(stability["growth_rate"])):
        numbers.append(f"Growth rate of the healthy state: {measured(growth)}.")
    if math.isfinite(real := float(stability["eigenvalue_real"])):
        numbers.append(f"Leading eigenvalue: {real:.6g} + {stability['eigenvalue_imag']:.6g}i.")
    points = [
        f"R0 = {R0:.6g} (period {2 * math.pi / frequency:.4g}, {'de' if up else ''}stabilizing)"
        for R0, frequency, up in zip(
            *(stability[f"hopf_{name}"].values for name in ("R0", "frequency", "destabilizing")),
            strict=True,
        )
    ]
    if points:
        more = f"; and {len(points) - 6} more" if len(points) > 6 else ""
        numbers.append(f"Hopf points: {'; '.join(points[:6])}{more}.")
    if numbers:
        yield "Eigenvalues", " ".join(numbers)
    if notes := stability.attrs.get("notes"):
        yield "Note", notes


def _sweep_facts(sweep: xr.Dataset) -> Iterator[tuple[str, str]]:
    swept = sweep.attrs["swept"].split()
    yield "Sweep", " × ".join(f"{sweep.sizes[name]} values of {name}" for name in swept) + "."
    if "ratio" in sweep and np.isfinite(ratios := sweep["ratio"].values).any():
        span = f"{np.nanmin(ratios):.3f} to {np.nanmax(ratios):.3f}"
        yield "Stationary ratios", f"Eq. (48) gives {span} over all points; theory gives 1."
    if "notes" in sweep and (notes := [str(note) for note in sweep["notes"].values.flat if note]):
        yield "Note", f"{len(notes):,} points have a note in sweep.nc. The first: {notes[0]}"
