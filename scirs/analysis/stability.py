"""All that linear theory says of a scenario, with the reason for whatever it cannot say."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from scirs.equations.theory.characteristic import Characteristic
from scirs.equations.theory.course import Course, Varying, courses, steady
from scirs.equations.theory.eigenvalue import WAVE, NoLeadingRoot, leading, leading_wave, linearize
from scirs.equations.theory.equilibrium import equilibria
from scirs.equations.theory.growth import effective_R0, growth
from scirs.equations.theory.hopf import crossings
from scirs.model.epidemic import Epidemic
from scirs.model.errors import recorded_warnings
from scirs.model.results import COMPARTMENTS, provenance

T = TypeVar("T")

#: The values of the attribute `regime`.
REGIMES = {
    "varies": "a rate changes in time, so the linear theory does not apply",
    "no_contacts": "β is 0, and there are no imports",
    "all_vaccinated": "the protection has no finite mean, so in the end nobody is susceptible",
    "dies_out": "the effective R0 is not above 1, and there are no carriers or imports",
    "burns_out": "it spreads, and then ends, as it has lasting immunity or deaths but no turnover",
    "endless_illness": "the illness has no finite mean, so the cases pile up",
    "endless_stay": "another stay has no finite mean, so the incidence fades as a power of time",
    "stable": "perturbations of the endemic state fade",
    "unstable": "perturbations of the endemic state grow",
    "unknown": "the search for roots failed",
}


def stability_summary(epidemic: Epidemic, *, max_R0: float | None = 100) -> xr.Dataset:
    """The endemic state, the growth rate, the leading eigenvalue and wave, and the Hopf points.

    The wave is the rightmost root whose mode outlives half a period. It shows even where a real
    root leads. What does not exist is NaN, and the attribute `notes` says why, a sentence to a
    line. The Hopf points are those without carriers or imports. With groups, `endemic_*` is of
    everyone together, and `group_endemic_*` of each.

    The attributes for captions are `regime`, one of `REGIMES`; `slow_tail`, whether a stay's tail
    outlasts the leading mode; `waves_known`, whether a NaN wave means that there is none; and
    `max_R0`, up to which the Hopf points are complete, absent if there was no search.
    """
    ask, every = _Questions(), courses(epidemic)
    burnout = any(course.burnout for course in every)
    rate = rests = root = wave = points = effective = None
    regime, waves_known = "varies", False
    try:
        steady(epidemic)
    except Varying as error:
        ask.notes.append(f"Linear theory: {error}.")
    else:
        effective, rate = effective_R0(epidemic), ask(_GROWTH, growth, epidemic)
        rests = ask("Endemic state", equilibria, epidemic)
        chi = None if burnout else ask(_ROOT, linearize, epidemic)
        root = ask(_ROOT, leading, chi) if chi else None
        meets = any(layer.contact.constant for layer in epidemic.layers)
        if max_R0 is not None and meets and not burnout:
            points = ask("Hopf points", crossings, epidemic, max_R0)
        regime = _without_roots(every, bool(meets and epidemic.contact_rate), effective)
        regime = regime or _by_root(root, ask)
        if chi and regime in ("stable", "unstable"):
            wave, waves_known = _wave(root, chi)

    names = [*COMPARTMENTS, *["vaccinated"] * any(k.group.vaccination for k in every)]
    names += ["dead"] * any(course.disease.kills for course in every)
    sizes = np.array([course.group.size or 1.0 for course in every])
    states = {
        name: [getattr(rest.state, name) for rest in rests] if rests else sizes * math.nan
        for name in names
    }
    scalars = {
        **{f"endemic_{name}": sizes / sizes.sum() @ each for name, each in states.items()},
        "growth_rate": rate,
        **_parts(root, "eigenvalue_real", "eigenvalue_imag", "period"),
        **_parts(wave, "wave_real", "wave_imag", "wave_period"),
    }
    variables: dict[str, Any] = {
        name: math.nan if value is None else float(value) for name, value in scalars.items()
    }
    for name, kind in (("R0", float), ("frequency", float), ("destabilizing", bool)):
        column = [getattr(point, name) for point in points or []]
        variables[f"hopf_{name}"] = ("hopf", np.array(column, dtype=kind))
    if epidemic.names:
        variables |= {f"group_endemic_{name}": ("group", each) for name, each in states.items()}
        variables["group"] = "group", list(epidemic.names)
    stays = [stay for course in every if not course.turnover for stay in course.stays.values()]
    attrs = provenance(
        "Linear stability of the SCIRS equations",
        **{"carriers": 0.0} | epidemic.attributes(),
        effective_R0=None if effective == math.inf else effective,
        max_R0=None if points is None or max_R0 is None else float(max_R0),
        finite_means=int(all(stay.mean < math.inf for stay in stays)),
        regime=regime,
        slow_tail=int((_GROWTH if regime == "dies_out" else _ROOT) in ask.warned),
        waves_known=int(waves_known),
        notes="\n".join(ask.notes),
    )
    return xr.Dataset(variables, attrs=attrs)


_GROWTH, _ROOT = "Growth rate", "Leading eigenvalue"


class _Questions:
    """Calls the linear theory, and keeps its refusals and warnings by subject."""

    def __init__(self) -> None:
        self.notes: list[str] = []
        self.warned: set[str] = set()
        self.refused: dict[str, ValueError] = {}

    def __call__(self, subject: str, function: Callable[..., T], *given: Any) -> T | None:
        result = None
        with recorded_warnings() as remarks:
            try:
                result = function(*given)
            except ValueError as error:
                self.refused[subject] = error
        if remarks:
            self.warned.add(subject)
        if subject in self.refused:
            remarks.append(str(self.refused[subject]))
        self.notes.extend(f"{subject}: {remark}." for remark in remarks)
        return result


def _without_roots(every: list[Course], meets: bool, effective: float) -> str:
    """The regime, if it is one without an endemic flow."""
    imports = any(course.group.imports.constant for course in every)
    if not (meets or imports):
        return "no_contacts"
    if all(course.dilution == math.inf for course in every):
        return "all_vaccinated"
    if effective <= 1 + 1e-12 and not (imports or any(k.group.carriers for k in every)):
        return "dies_out"
    if any(course.burnout for course in every):
        return "burns_out"
    if endless := [course.ill.mean for course in every if course.cycle == math.inf]:
        return "endless_illness" if math.inf in endless else "endless_stay"
    return ""


def _by_root(root: complex | None, ask: _Questions) -> str:
    if root is None:
        return "stable" if isinstance(ask.refused[_ROOT], NoLeadingRoot) else "unknown"
    return "unstable" if root.real > 0 else "stable"


def _wave(root: complex | None, chi: list[Characteristic]) -> tuple[complex | None, bool]:
    """The leading wave or None, and whether the search for it came to an end."""
    if root is not None and root.imag > -WAVE * root.real:
        return root, True
    try:
        return leading_wave(chi), True
    except ValueError:
        return None, False


def _parts(root: complex | None, *names: str) -> dict[str, float | None]:
    """The real part, the imaginary part and the period, under `names`."""
    if root is None:
        return dict.fromkeys(names)
    period = 2 * math.pi / root.imag if root.imag else None
    return dict(zip(names, (root.real, root.imag, period), strict=True))


def unstable_ranges(R0: list[float], destabilizing: list[bool]) -> list[tuple[float, float]]:
    """The ranges of R0 that these Hopf points make unstable. The last may end at ∞."""
    unstable = np.r_[False, np.cumsum(np.where(destabilizing, 1, -1)) > 0, False]
    ends = np.r_[R0, math.inf][unstable[1:] != unstable[:-1]].tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))
