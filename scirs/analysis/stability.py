"""All that linear theory says of a scenario, with the reason for whatever it cannot say."""

import math
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
import xarray as xr

from scirs.equations import endemic_state, growth_rate, hopf_points, leading_eigenvalue
from scirs.equations.transmission import contact_rate, free_spell, reproduction_number
from scirs.model import Confinement, Disease
from scirs.model.disease import check_disease
from scirs.model.errors import fraction, positive
from scirs.model.notes import noted
from scirs.model.results import COMPARTMENTS, provenance

T = TypeVar("T")


def stability_summary(
    disease: Disease,
    *,
    R0: float | None = None,
    beta: float | None = None,
    carriers: float = 0,
    confinement: Confinement | None = None,
    max_R0: float | None = 100,
) -> xr.Dataset:
    """The endemic state, the growth rate, the leading eigenvalue and the Hopf points.

    What does not exist is NaN, and the attribute `notes` says why, a sentence to a line. The Hopf
    points are those without carriers. They are complete up to the attribute `max_R0`, which is
    absent if there was no search.
    """
    rate = contact_rate(check_disease(disease), R0, beta)
    free, carriers = free_spell(disease, confinement), fraction("carriers", carriers)
    limit = None if max_R0 is None else positive("max_R0", max_R0)
    R0, notes = reproduction_number(disease, R0, rate), list[str]()

    def attempt(subject: str, function: Callable[..., T], **arguments: Any) -> T | None:
        """The function's result, or None. Its refusal or its warnings go into `notes`."""
        result = None
        with noted() as remarks:
            try:
                result = function(disease, confinement=confinement, **arguments)
            except ValueError as error:
                remarks.append(str(error))
        notes.extend(f"{subject}: {remark}." for remark in remarks)
        return result

    growth = attempt("Growth rate", growth_rate, beta=rate)
    state = root = points = None
    if R0 is None or disease.illness.mean == 0:
        lack = "has no finite mean" if R0 is None else "takes no time"
        notes.append(f"The illness {lack}, so there is no R0, endemic state or Hopf point to give.")
    else:
        state = attempt("Endemic state", endemic_state, R0=R0, carriers=carriers)
        root = attempt("Leading eigenvalue", leading_eigenvalue, R0=R0, carriers=carriers)
        if limit is not None:
            points = attempt("Hopf points", hopf_points, max_R0=limit)

    scalars = {
        **{f"endemic_{name}": getattr(state, name, None) for name in COMPARTMENTS},
        "growth_rate": growth,
        "eigenvalue_real": None if root is None else root.real,
        "eigenvalue_imag": None if root is None else root.imag,
        "period": 2 * math.pi / root.imag if root is not None and root.imag else None,
    }
    variables: dict[str, Any] = {
        name: math.nan if value is None else float(value) for name, value in scalars.items()
    }
    for name, kind in (("R0", float), ("frequency", float), ("destabilizing", bool)):
        column = [getattr(point, name) for point in points or []]
        variables[f"hopf_{name}"] = ("hopf", np.array(column, dtype=kind))
    attrs = provenance(
        "Linear stability of the SCIRS equations",
        disease=disease,
        R0=R0,
        effective_R0=rate * free.mean if free.mean < math.inf else None,
        beta=rate,
        carriers=carriers,
        confinement=confinement,
        max_R0=None if points is None else limit,
        finite_means=int(all(stay.mean < math.inf for stay in disease.stays)),
        notes="\n".join(notes),
    )
    return xr.Dataset(variables, attrs=attrs)


def unstable_ranges(R0: list[float], destabilizing: list[bool]) -> list[tuple[float, float]]:
    """The ranges of R0 that these Hopf points make unstable. The last may end at ∞."""
    unstable = np.r_[False, np.cumsum(np.where(destabilizing, 1, -1)) > 0, False]
    ends = np.r_[R0, math.inf][unstable[1:] != unstable[:-1]].tolist()
    return list(zip(ends[::2], ends[1::2], strict=True))
