"""Argument checks whose messages name the argument, and the package's warnings."""

import datetime
import math
import reprlib
import sys
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import NDArray


class ScirsWarning(UserWarning):
    """A result that may not mean what the caller expects, or is less exact than asked."""


class InputWarning(ScirsWarning):
    """Valid input that is hardly meant. A study tells of it with its line, so its jobs do not."""


def warn(message: str, category: type[ScirsWarning] = ScirsWarning) -> None:
    """Warn at the line of the program that called scirs, however deep the cause lies."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__name__", "").startswith("scirs."):
        # A Snakefile has None for its name, and Python drops a warning that is blamed on such.
        if frame.f_back.f_globals.get("__name__", "") is None:
            break
        frame, level = frame.f_back, level + 1
    warnings.warn(message, category, stacklevel=level)


@contextmanager
def recorded_warnings() -> Iterator[list[str]]:
    """A list that holds the text of each distinct ScirsWarning, once the block has ended."""
    texts: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", ScirsWarning)
        warnings.simplefilter("ignore", InputWarning)
        yield texts
    ours = [str(w.message) for w in caught if issubclass(w.category, ScirsWarning)]
    texts.extend(dict.fromkeys(ours))
    for other in caught:
        if not issubclass(other.category, ScirsWarning):
            warnings.warn_explicit(other.message, other.category, other.filename, other.lineno)


def refuse_times(name: str, value: object) -> None:
    """Refuse dates and timedeltas, which NumPy would read as counts of its own unit."""
    if isinstance(value, (float, int)):
        return
    kind = getattr(getattr(value, "dtype", None), "kind", None)
    if kind == "m" or isinstance(value, datetime.timedelta):
        raise TypeError(
            f"{name} must be in plain numbers, not timedeltas, as the model has no unit of time; "
            'for days, divide by numpy.timedelta64(1, "D")'
        )
    if kind == "M" or isinstance(value, datetime.date):
        raise TypeError(f"{name} must be in plain numbers, not dates; count the time from day 0")


def floats(name: str, values: object) -> NDArray[np.float64]:
    """`values` as an array of any shape."""
    if type(values) is np.ndarray and values.dtype == float:
        return values
    refuse_times(name, array := np.asarray(values))
    return np.asarray(array, dtype=float)


def number(
    name: str, value: Any, low: float = 0.0, high: float = math.inf, *, above: bool = False
) -> float:
    """`value` as a finite float in [low, high]; with `above`, `low` itself is refused."""
    plain = isinstance(value, float) or type(value) is int  # a fit checks some for each draw
    if plain and -1e300 < value < 1e300 and low <= value <= high and (value > low or not above):
        return float(value)
    refuse_times(name, value)
    if isinstance(value, bool) or not isinstance(value, Real):
        if np.ma.isMaskedArray(value) and np.ma.is_masked(value):
            raise ValueError(f"{name} must be a number, but is masked")
        if getattr(value, "shape", None) == () and hasattr(value, "item"):
            item = value.item()  # a reduction of a NumPy or xarray array
            if type(item) in (int, float):
                return number(name, item, low, high, above=above)
        raise TypeError(f"{name} must be a number, not {value!r}")
    result = float(value)
    if not math.isfinite(result):
        raise ValueError(f"{name} must be a finite number, not {result}")
    if result < low or result > high or (above and result == low):
        lower = f"above {low:.15g}" if above else f"at least {low:.15g}"
        upper = f" and at most {high:.15g}" if high < math.inf else ""
        raise ValueError(f"{name} must be {lower}{upper}, not {result:.15g}")
    return result


def positive(name: str, value: object) -> float:
    return number(name, value, above=True)


def fraction(name: str, value: object) -> float:
    return number(name, value, 0.0, 1.0)


def whole(name: str, value: object, low: int = 0, high: float = math.inf) -> int:
    """`value` as an int in [low, high]. A float such as 1e6 counts when it is whole."""
    refuse_times(name, value)
    if isinstance(value, Integral) and not isinstance(value, bool):
        result = int(value)
    else:
        real = number(name, value, -math.inf)
        if not real.is_integer():
            raise ValueError(f"{name} must be a whole number, not {real}")
        result = int(real)
    if not low <= result <= high:
        upper = f" and at most {int(high):,}" if high < math.inf else ""
        raise ValueError(f"{name} must be at least {low:,}{upper}, not {result:,}")
    return result


def numbers(name: str, values: object) -> NDArray[np.float64]:
    """`values` as a new, flat array of at least one finite number, none of them negative."""
    try:
        array = np.asarray(values)
    except ValueError:
        raise ValueError(f"{name} must be a flat list of numbers") from None
    refuse_times(name, array.flat[0] if array.size else None)
    if np.ma.isMaskedArray(values) and np.ma.is_masked(values):
        raise ValueError(f"{name} must be numbers, but some are masked")
    if array.dtype.kind not in "iuf":
        raise TypeError(f"{name} must be a list of numbers, not {reprlib.repr(values)}")
    if array.ndim != 1 or not array.size:
        raise ValueError(f"{name} must be a flat list of at least one number")
    bad = ~(np.isfinite(array) & (array >= 0))
    if bad.any():
        raise ValueError(f"{name} must be finite and at least 0, but holds {array[bad][0]}")
    return array.astype(float)


def flag(name: str, value: object) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(f"{name} must be True or False, not {value!r}")
    return bool(value)
