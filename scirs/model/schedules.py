"""Rates that vary in time: steps, seasons, tables, functions, and products of them."""

import functools
import math
import reprlib
from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import asdict, dataclass
from enum import Enum
from itertools import islice, pairwise
from typing import Any, Self, cast

import numpy as np
from numpy.typing import ArrayLike

from scirs.model.by_group import ByGroup
from scirs.model.dates import Time, as_time, days_since, is_date, plain_time
from scirs.model.errors import floats, fraction, number, positive, refuse_times, warn
from scirs.model.parameters import Typed
from scirs.model.waiting_time import Floats

Rate = float | Callable[[Any], Any]
#: Whatever a caller may give as `contact`, `imports` or a vaccination's `rate`.
ScheduleLike = Rate | Sequence[Any]

MAX_POINTS = 100_000
MAX_FACTORS = 100


@dataclass(frozen=True, init=False, repr=False)
class _Points:
    """`values` at `times`, which are numbers or dates."""

    times: tuple[Any, ...]
    values: tuple[float, ...]

    def _fill(self, what: str, times: object, values: object, limit: int | None) -> None:
        moments = tuple(
            as_time(f"each of {what}'s times", t) for t in _entries(what, "times", times, limit)
        )
        levels = tuple(
            number(f"each of {what}'s values", v) for v in _entries(what, "values", values, limit)
        )
        if not moments or len(moments) != len(levels):
            raise ValueError(
                f"{what} needs as many values as times, and at least one; "
                f"it has {len(moments)} times and {len(levels)} values"
            )
        object.__setattr__(self, "times", moments)
        object.__setattr__(self, "values", levels)
        # How a number and a date are ordered shows only once there is an origin.
        for earlier, later in pairwise(sorted(self.times, key=is_date)):
            if is_date(earlier) == is_date(later) and later < earlier:
                order = f"{plain_time(later)} follows {plain_time(earlier)}"
                raise ValueError(f"{what}'s times must rise, but {order}")

    def __repr__(self) -> str:
        times = tuple(map(plain_time, self.times))
        shown = reprlib.repr if len(times) > 100 else repr
        return f"{type(self).__name__}(times={shown(times)}, values={shown(self.values)})"

    @functools.cached_property
    def dated(self) -> bool:
        return any(map(is_date, self.times))

    def in_days(self, origin: object) -> Self:
        """The same schedule, with its dates as days since `origin`."""
        if not self.dated:
            return self
        days = days_since(origin, self.times)
        try:
            return type(self)(days, self.values)  # type: ignore[call-arg]
        except ValueError as error:
            start = plain_time(as_time("the origin", origin))
            raise ValueError(f"{error}, in days since {start}") from None

    @functools.cached_property
    def _arrays(self) -> tuple[Floats, Floats]:
        _refuse_dates("this schedule", self)
        return np.array(self.times), np.array(self.values)

    @property
    def constant(self) -> float | None:
        return self.values[0] if min(self.values) == max(self.values) else None

    def describe(self) -> dict[str, Any]:
        """The schedule as a study file writes it."""
        return {"times": list(map(plain_time, self.times)), "values": list(self.values)}


class Steps(_Points):
    """`values[k]` from `times[k]` on, and the first value before that."""

    def __init__(self, times: Iterable[Any], values: Iterable[float]) -> None:
        self._fill("a step schedule", times, values, MAX_POINTS)
        for earlier, later in pairwise(self.times):
            if earlier == later:
                raise ValueError(
                    f"a step schedule's times must rise, but {plain_time(later)} is given twice"
                )

    def __call__(self, t: ArrayLike) -> Floats:
        times, values = self._arrays
        return values[np.searchsorted(times[1:], floats("t", t), side="right")]

    @property
    def breaks(self) -> Floats:
        times, values = self._arrays
        return times[1:][np.diff(values) != 0]

    def describe(self) -> dict[str, Any]:
        return {"kind": "steps", **super().describe()}


class RateTable(_Points):
    """A rate that is linear between `times` and constant beyond the first and the last.

    A time given twice makes a jump, and the second value holds from that time on.
    """

    def __init__(self, times: Iterable[Any], values: Iterable[float]) -> None:
        # The SIR solvers take a table of any length, so the limit is left to `as_schedule`.
        self._fill("a rate table", times, values, None)
        for first, third in zip(self.times, self.times[2:], strict=False):
            if first == third:
                raise ValueError(
                    f"a rate table gives the time {plain_time(first)} three times; a jump needs two"
                )

    def __call__(self, t: ArrayLike) -> Floats:
        t = floats("t", t)
        start, value, slope = self.segments(t)
        return np.maximum(value + slope * (np.clip(t, self.times[0], self.times[-1]) - start), 0.0)

    def segments(self, t: Floats) -> tuple[Floats, Floats, Floats]:
        """The start, the value there and the slope of the line that holds just after each `t`."""
        times, values = self._arrays
        following = np.searchsorted(times, t, side="right")
        left, right = np.maximum(following - 1, 0), np.minimum(following, times.size - 1)
        width = np.where(left == right, 1.0, times[right] - times[left])
        return times[left], values[left], (values[right] - values[left]) / width

    @property
    def breaks(self) -> Floats:
        times, values = self._arrays
        changes = np.r_[False, np.diff(values) != 0, False]
        return np.unique(times[changes[:-1] | changes[1:]])


@dataclass(frozen=True, init=False)
class Seasonal(Typed):
    """1 + amplitude·cos(2π·(t − peak)/period). The `peak` may be a date."""

    amplitude: float
    period: float
    peak: Any

    def __init__(self, amplitude: float, period: float = 365, peak: Time | str = 0) -> None:
        object.__setattr__(self, "amplitude", fraction("amplitude", amplitude))
        object.__setattr__(self, "period", positive("period", period))
        object.__setattr__(self, "peak", as_time("peak", peak))

    def __call__(self, t: ArrayLike) -> Floats:
        _refuse_dates("this schedule", self)
        return 1.0 + self.amplitude * np.cos(
            2 * math.pi / self.period * (floats("t", t) - self.peak)
        )

    @property
    def dated(self) -> bool:
        return is_date(self.peak)

    def in_days(self, origin: object) -> "Seasonal":
        """The same seasons, with a dated peak as days since `origin`."""
        if not self.dated:
            return self
        return Seasonal(self.amplitude, self.period, *days_since(origin, [self.peak]))

    @property
    def constant(self) -> float | None:
        return None if self.amplitude else 1.0

    @property
    def breaks(self) -> Floats:
        return np.empty(0)

    def describe(self) -> dict[str, Any]:
        """The seasons as a study file writes them."""
        return {"kind": "seasonal", **asdict(self), "peak": plain_time(self.peak)}


class Curve(ABC):
    """A factor that follows from other arguments. It is smooth between its `breaks`."""

    constant = None
    dated = False

    @abstractmethod
    def __call__(self, t: ArrayLike) -> Floats: ...

    @abstractmethod
    def over_steps(self, ends: Floats) -> Floats:
        """Its mean over each unit of time that ends at one of `ends`."""

    @property
    @abstractmethod
    def breaks(self) -> Floats: ...

    @property
    @abstractmethod
    def has_function(self) -> bool: ...


class _Fitted(Enum):
    """The word "fitted", which a projection replaces by the fitted schedule."""

    FITTED = "fitted"

    @property
    def breaks(self) -> Floats:
        return np.empty(0)

    def __call__(self, t: ArrayLike) -> Floats:
        raise ValueError('only a projection from a fit can take "fitted": write the schedule out')

    def __repr__(self) -> str:
        return repr(self.value)


FITTED = _Fitted.FITTED
_OURS = Steps | RateTable | Seasonal | Curve


@dataclass(frozen=True)
class Schedule:
    """The checked product of `factors`, as the engines read it. Errors call it `name`."""

    name: str
    factors: tuple[Rate, ...]

    def __call__(self, t: ArrayLike) -> Floats:
        """The values at `t`, finite and not negative. At a jump it is the value after it."""
        t = floats("t", t)
        result = np.ones(t.shape)
        for factor in self.factors:
            if isinstance(factor, _OURS):
                result *= factor(t)
            elif callable(factor):
                result *= sample_rate(self.name, factor, t.ravel(), signed=False).reshape(t.shape)
            else:
                result *= factor
        return result

    @functools.cached_property
    def constant(self) -> float | None:
        """The value, if it is known to be the same at all times."""
        levels = [
            each.constant if isinstance(each, _OURS) else None if callable(each) else each
            for each in self.factors
        ]
        known = [level for level in levels if level is not None]
        return float(math.prod(known)) if len(known) == len(levels) or 0 in known else None

    @functools.cached_property
    def breaks(self) -> Floats:
        """The times of the jumps and kinks, ascending. Those of a function are not known."""
        known = [each.breaks for each in self.factors if isinstance(each, _OURS)]
        return np.unique(np.concatenate(known)) if known and self.constant is None else np.empty(0)

    @property
    def has_function(self) -> bool:
        """Whether a factor is the caller's own function, which may jump where `breaks` has none."""
        return any(
            each.has_function if isinstance(each, Curve) else not isinstance(each, _OURS)
            for each in self.factors
            if callable(each) and each is not FITTED
        )

    @property
    def polynomial(self) -> bool:
        """Whether it is a polynomial between its `breaks`: a product of steps and tables."""
        return all(isinstance(each, _Points) or not callable(each) for each in self.factors)

    def over_steps(self, ends: Floats) -> Floats:
        """What holds in the unit steps that end at `ends`: the value in the middle of each."""
        only = self.factors[0] if len(self.factors) == 1 else None
        return only.over_steps(ends) if isinstance(only, Curve) else self(ends - 0.5)

    def describe(self) -> Any:
        """The schedule as a study file writes it: a number, a mapping or a list of them."""
        parts = [
            each.describe()
            if isinstance(each, _OURS) and hasattr(each, "describe")
            else describe_rate(each)
            for each in self.factors
        ]
        parts = [{"kind": "table"} | part if isinstance(part, dict) else part for part in parts]
        return parts[0] if len(parts) == 1 else parts


def as_schedule(name: str, value: object) -> Schedule:
    """`value` as a schedule: a number, a function of time, one of ours, or a list of these."""
    factors = check_factors(name, value)
    for factor in factors:
        _refuse_dates(name, factor)
        if isinstance(factor, _Fitted):
            factor(0)
    return Schedule(name, factors)


def in_days(value: Any, origin: object) -> Any:
    """A schedule, a vaccination, or a list or mapping of them, with days since `origin`."""
    if isinstance(value, Mapping):
        return ByGroup(value).map(lambda _, each: in_days(each, origin))
    if isinstance(value, list | tuple):
        return [in_days(each, origin) for each in check_factors("a schedule", value)]
    return value.in_days(origin) if hasattr(value, "in_days") else value


def check_factors(name: str, value: object) -> tuple[Rate, ...]:
    """The factors of whatever may stand for a schedule. They may still hold dates."""
    if type(value) in (float, int):  # a fit checks some for each draw
        return (number(name, value),)
    if isinstance(value, list | tuple) and not value:
        raise ValueError(f"{name} is an empty list; give a number or a schedule")
    advice = "a list is a product, so give values that follow each other as Steps(times, values)"
    factors: list[Rate] = []
    pending, seen = [value], 0
    while pending:
        each = pending.pop()
        if isinstance(each, Schedule | list | tuple):
            inner = each.factors if isinstance(each, Schedule) else each
            if (seen := seen + len(inner)) > MAX_FACTORS:
                raise ValueError(f"{name} has more than {MAX_FACTORS} factors: {advice}")
            pending.extend(reversed(inner))
        else:
            factors.append(_factor(name, each))
    if sum(len(each.times) for each in factors if isinstance(each, Steps | RateTable)) > MAX_POINTS:
        raise ValueError(_too_many(name))
    plain = isinstance(value, list | tuple) and not any(map(callable, factors))
    if plain and any(isinstance(each, list | tuple) and len(each) > 1 for each in cast(Any, value)):
        raise ValueError(f"{name} holds lists of numbers: {advice}")
    # Nobody multiplies by 1, but values that follow each other start from it.
    if plain and len(factors) > (2 if factors[0] == 1 else 3):
        message = f"the {len(factors)} numbers of {name} are multiplied: {advice}"
        warn(message)
    return tuple(factors)


def as_given(name: str, value: object) -> ScheduleLike:
    """The checked factors of a schedule: one, or a tuple if it was given as a list."""
    factors = check_factors(name, value)
    return factors if isinstance(value, list | tuple) or len(factors) != 1 else factors[0]


def _factor(name: str, value: object) -> Rate:
    if isinstance(value, str) and value == "fitted":
        return FITTED
    if callable(value) and not isinstance(value, type):
        return value
    refuse_times(name, value)
    try:
        return number(name, value)
    except TypeError:
        raise TypeError(
            f"{name} must be a number, a function of time, Steps(times, values), Seasonal(...), "
            f"a RateTable or a list of these, not {reprlib.repr(value)}"
        ) from None


def _entries(what: str, name: str, entries: object, limit: int | None) -> list[Any]:
    if isinstance(entries, str | bytes | Mapping | Set) or not isinstance(entries, Iterable):
        raise TypeError(f"{what}'s {name} must be a list of numbers, not {reprlib.repr(entries)}")
    listed = list(islice(entries, None if limit is None else limit + 1))
    if limit is not None and len(listed) > limit:
        raise ValueError(_too_many(what))
    return listed


def _too_many(what: str) -> str:
    return f"{what} has more than {MAX_POINTS:,} points; thin them out, or give a function of time"


def _refuse_dates(name: str, rate: object) -> None:
    if isinstance(rate, _OURS) and rate.dated:
        raise ValueError(
            f"{name} has dates, but nothing says which date time 0 is, as only dated case counts "
            'do; give its times as numbers, or count them from a date with .in_days("2020-03-01")'
        )


def check_rate(name: str, rate: object) -> Rate:
    """`rate` as a number or a function, which is how the SIR solvers take it."""
    if callable(rate):
        _refuse_dates(name, rate)
        return rate
    refuse_times(name, rate)
    try:
        return number(name, rate)
    except TypeError:
        raise TypeError(f"{name} must be a number or a function of time, not {rate!r}") from None


def describe_rate(rate: Rate) -> Any:
    """What a dataset's attributes say of a rate. It holds no address, so reruns give the same."""
    if not callable(rate) or hasattr(rate, "describe"):
        return rate
    return f"function {getattr(rate, '__name__', type(rate).__name__)}"


def sample_rate(name: str, rate: Callable[[Any], Any], t: Floats, *, signed: bool) -> Floats:
    """The checked values of a caller's function, whether it takes arrays or only numbers."""
    with np.errstate(all="ignore"):
        try:
            values = floats(name, rate(t.copy()))
        except Exception:  # a true fault shows again below
            values = np.empty(0)
        if values.shape != t.shape:
            values = np.array([_sample_once(name, rate, time) for time in t.tolist()])
    bad = ~np.isfinite(values) | ((values < 0) & (not signed))
    if bad.any():
        first = np.flatnonzero(bad)[t[bad].argmin()]
        rule = "finite" if signed else "finite and not negative"
        raise ValueError(f"{name} must be {rule}, but is {values[first]:g} at time {t[first]:g}")
    return values


def _sample_once(name: str, rate: Callable[[Any], Any], time: float) -> float:
    try:
        value = rate(time)
    except ArithmeticError as error:
        raise ValueError(f"{name} has no finite value at time {time:g}: {error}") from error
    refuse_times(f"the result of {name}", value)
    try:
        return float(value)
    except (TypeError, ValueError):
        raise TypeError(f"{name} must return a number, not {value!r} at time {time:g}") from None
