"""What several kinds' `compute` share."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import xarray as xr

from scirs.equations import leading_eigenvalue
from scirs.model import Disease
from scirs.model.waiting_time import Floats


def over(rows: Sequence[Mapping[str, Any]], **coords: Sequence[Any]) -> xr.Dataset:
    """A variable for each key of `rows`, which follow the product of `coords`."""
    axes = {name: list(values) for name, values in coords.items()}
    shape = [len(values) for values in axes.values()]
    columns = {key: np.reshape([row[key] for row in rows], shape) for key in rows[0]}
    return xr.Dataset({key: (tuple(coords), each) for key, each in columns.items()}, axes)


def eigenvalue_branch(disease: Disease, R0: Floats) -> tuple[Floats, Floats]:
    """The leading eigenvalue's real part and its period, which is NaN for a real one."""
    roots = np.array([leading_eigenvalue(disease, R0=value) for value in R0])
    return roots.real, 2 * np.pi / np.where(roots.imag > 0, roots.imag, np.nan)
