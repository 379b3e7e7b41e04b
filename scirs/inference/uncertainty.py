"""`vary`: the equations over uncertain inputs, and which of them matters most."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike
from scipy import special
from scipy.stats import qmc
from tqdm.auto import tqdm

from scirs.analysis.summary import everyone, summarize
from scirs.equations.adaptive.integrate import trajectory
from scirs.inference.posterior.inputs import MAX_DRAWS, MAX_INPUTS, Inputs, start_of
from scirs.model import Disease
from scirs.model.epidemic import Epidemic
from scirs.model.errors import recorded_warnings, warn, whole
from scirs.model.results import provenance
from scirs.model.seeds import check_seed
from scirs.model.waiting_time import Floats
from scirs.numerics.jit import is_quiet

QUANTILES = (0.025, 0.05, 0.25, 0.5, 0.75, 0.95, 0.975)
#: The curves of all draws are held at once: at so many times of a horizon, and so many values.
_MOST_TIMES, _MOST_VALUES = 2001, 250_000_000
#: The draws that are summarized at once.
_CHUNK = 64


def vary(
    disease: Disease | Mapping[str, Disease],
    *,
    uncertain: Mapping[str, Any],
    draws: int = 1024,
    seed: int | str | None = None,
    horizon: float | None = None,
    times: ArrayLike | None = None,
    tolerance: float = 1e-6,
    **model: Any,
) -> xr.Dataset:
    """Solve the equations for draws of their uncertain inputs, from a scrambled Sobol sequence.

    Args:
        disease: The waiting times.
        uncertain: Names of the model's numbers, each with a frozen `scipy.stats` distribution, as
            in a fit's `estimate`. The inputs are independent.
        draws: How many. A power of 2 is most exact. With n > 1 inputs, each costs n + 1 solutions.
        seed: Calls with one seed share the draws of their first input, their second, and so on.
        horizon, times, tolerance, **model: As in `integrate`.

    Returns:
        Each input, and each variable of `summarize`, over `draw`; each curve of `integrate` over
        (`quantile`, `time`), of all groups together; and over (`summary`, `input`), `sensitivity`
        and its standard error. That is the total Sobol index: the share of a summary's variance
        that is left if all other inputs are known. It is NaN for a summary that does not vary.

    Warns:
        ScirsWarning: The model refuses some draws, which are then NaN; or `integrate` warns.
    """
    solving = {"horizon": horizon, "times": times, "tolerance": tolerance}
    return varied(Inputs({"disease": disease, **model}, uncertain), solving, draws, seed)


def varied(
    inputs: Inputs,
    solving: Mapping[str, Any],
    draws: int,
    seed: int | str | None,
    base: Inputs | None = None,
    counted: Mapping[str, Any] | None = None,
) -> xr.Dataset:
    """`vary`. With a `base` under the same draws, also what is averted against it.

    `counted` are the attributes by which `everyone` leaves out groups.
    """
    draws, seed = whole("draws", draws, 2, MAX_DRAWS), check_seed(seed)
    if not inputs.priors:
        raise ValueError("uncertain must name at least one number")
    order = list(dict.fromkeys([*(base.priors if base else ()), *inputs.priors]))
    first, second = _scores(order, draws, seed)
    names = list(inputs.priors)
    mixed = [first | {name: second[name]} for name in names] if len(names) > 1 else []
    inputs.typical.warn()
    quiet = is_quiet()
    total = draws * (1 + len(mixed) + bool(base and base.priors))
    with tqdm(total=total, delay=2, leave=False, disable=quiet or None, unit=" solutions") as bar:
        runs = _Runs(inputs, solving, counted or {}, bar)
        summary, bands = runs.solve(first, bands=True)
        before, told = xr.Dataset(), runs.warnings(draws)
        others = [runs.solve(scores)[0] for scores in mixed]
        if base:
            theirs = _Runs(base, solving, counted or {}, bar)
            before = theirs.solve(first)[0] if base.priors else summarize(theirs.typical)
            told += [
                f"in the scenario that it is compared with, {k}" for k in theirs.warnings(draws)
            ]
    result = xr.merge([summary, bands], combine_attrs="drop_conflicts")
    result.update(_sensitivity(summary, others, names, float(solving.get("tolerance", 1e-6))))
    for name, values in zip(names, inputs.values(first).T, strict=True):
        result[name] = "draw", values
    for name in map(str, summary):
        if name in before and not name.startswith("peak_"):
            result[f"{name}_averted"] = before[name] - summary[name]
    for text in told:
        warn(text)
    priors = {name: prior.plain() for name, prior in inputs.priors.items()}
    result.attrs = runs.typical.attrs | provenance(
        "SCIRS equations with uncertain inputs",
        uncertain=priors,
        step_times={k: start_of(inputs.model, path) for k, path in inputs.paths.items()},
        draws=draws,
        seed=seed,
        error_estimate=runs.error,
    )
    return result.assign_coords(draw=np.arange(draws))


def _scores(names: Sequence[str], draws: int, seed: int) -> list[dict[str, Floats]]:
    """Two independent sets of normal scores. Those of a place do not depend on the other names."""
    sequence = qmc.Sobol(4 * MAX_INPUTS, rng=np.random.default_rng(seed))
    points = sequence.random_base2(math.ceil(math.log2(draws)))[:draws]
    scores = special.ndtri(points + 0.5**31)  # the middle of each point's cell, which is never 0
    return [dict(zip(names, scores[:, half::2].T, strict=False)) for half in (0, 1)]


class _Runs:
    """Solves one model for sets of draws, and keeps what went wrong in the latest set."""

    def __init__(
        self, inputs: Inputs, solving: Mapping[str, Any], counted: Mapping[str, Any], bar: Any
    ) -> None:
        self.inputs, self.solving, self.counted, self.bar = inputs, solving, counted, bar
        with recorded_warnings():
            self.typical = self._solved(inputs.typical)
        self.solving = {**solving, "horizon": None, "times": self.typical["time"].values}
        count = self.typical.sizes["time"]
        spread = np.linspace(0, count - 1, 1 + (count - 1) // math.ceil(count / _MOST_TIMES))
        self.kept = np.arange(count) if solving.get("times") is not None else spread.astype(int)
        self.refusals: list[str] = []
        self.warned: list[str] = []
        self.error = 0.0

    def _solved(self, epidemic: Epidemic) -> xr.Dataset:
        run = trajectory(epidemic, **self.solving)
        run.attrs.update(self.counted)
        return everyone(run)

    def solve(self, scores: Mapping[str, Floats], *, bands: bool = False) -> tuple[Any, Any]:
        """The summary of each draw, and the curves' quantiles."""
        rows, names = self.inputs.values(scores).tolist(), list(map(str, self.typical))
        if bands and len(rows) * len(names) * self.kept.size > _MOST_VALUES:
            raise ValueError(
                f"the curves of {len(rows):,} draws at {self.kept.size:,} times are more than "
                f"{_MOST_VALUES:,} values: ask for fewer draws or fewer times"
            )
        kept = np.empty((len(names), len(rows) * bands, self.kept.size))
        self.refusals, self.warned = [], []
        summaries = []
        for at in range(0, len(rows), _CHUNK):
            curves = np.stack([self._curves(row, names) for row in rows[at:][:_CHUNK]], 1)
            if bands:
                kept[:, at : at + _CHUNK] = curves[..., self.kept]
            variables = {k: (("draw", "time"), v) for k, v in zip(names, curves, strict=True)}
            chunk = xr.Dataset(variables, self.typical.coords, self.typical.attrs).fillna(0.0)
            summaries.append(summarize(chunk).where(xr.Variable("draw", curves[0, :, 0] >= 0)))
        return xr.concat(summaries, "draw"), self._bands(names, kept) if bands else None

    def _curves(self, row: list[float], names: list[str]) -> Floats:
        self.bar.update()
        try:
            with recorded_warnings() as texts:
                run = self._solved(Epidemic(**self.inputs.arguments(row)))
        except ValueError as refusal:
            self.refusals.append(str(refusal))
            return np.full((len(names), self.typical.sizes["time"]), np.nan)
        self.warned += texts[:1]
        self.error = max(self.error, run.attrs["error_estimate"])
        zero = np.zeros(run.sizes["time"])
        return np.array([run.variables[k].values if k in run.variables else zero for k in names])

    def _bands(self, names: list[str], curves: Floats) -> xr.Dataset:
        solved = curves[0, :, 0] >= 0
        if 2 * solved.sum() <= solved.size:
            raise ValueError(f"the model refuses most draws of its inputs: {self.refusals[0]}")
        variables = {}
        for name, each in zip(names, curves, strict=True):
            # Without a mean illness R(t) is infinite, and no line can be drawn between two draws.
            draws = each[solved]
            method: Any = "linear" if np.isfinite(draws).all() else "nearest"
            bands = np.quantile(draws, QUANTILES, axis=0, method=method)
            variables[name] = ("quantile", "time"), bands, self.typical[name].attrs
        time = self.typical["time"][self.kept]
        return xr.Dataset(variables, {"quantile": list(QUANTILES), "time": time})

    def warnings(self, draws: int) -> list[str]:
        found = {
            "are left out, which cuts the distributions short, as the model refuses them": (
                self.refusals
            ),
            "get a warning": self.warned,
        }
        return [
            f"{len(texts):,} of the {draws:,} draws {what}; the first: {texts[0]}"
            for what, texts in found.items()
            if texts
        ]


def _sensitivity(
    summary: xr.Dataset, others: list[xr.Dataset], names: list[str], tolerance: float
) -> xr.Dataset:
    """Jansen's estimator, from draws that each differ from `summary`'s in one input."""
    values = summary.to_dataarray("summary").values
    index = np.zeros((2, len(values), len(names)))  # and its error
    index[0] = 1.0  # that of a single input, which has no `others`
    variance = np.nanvar(values, axis=1)
    # What varies by no more than the solver's error has no cause to be named.
    still = np.sqrt(variance) <= 10 * tolerance * np.nanmean(np.abs(values), axis=1)
    for place, other in enumerate(others):
        changed = other.to_dataarray("summary").values
        with np.errstate(all="ignore"):
            terms = 0.5 * (values - changed) ** 2 / np.where(still, 1.0, variance)[:, None]
        count = np.isfinite(terms).sum(axis=1)
        index[:, :, place] = np.nanmean(terms, axis=1), np.nanstd(terms, axis=1) / np.sqrt(count)
    index[:, still] = np.nan
    dims = "summary", "input"
    return xr.Dataset(
        {
            "sensitivity": (dims, index[0], {"long_name": "total Sobol index"}),
            "sensitivity_error": (dims, index[1], {"long_name": "standard error of the index"}),
        },
        {"summary": list(map(str, summary)), "input": names},
    )
