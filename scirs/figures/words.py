"""Numbers as captions write them."""

import json
import math
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scirs.model.disease import STAYS

#: The quantiles that `with_interval` tells.
WITH_INTERVAL = [0.5, 0.025, 0.975]


def triple(text: str) -> str:
    """An attribute that has a number for each stay."""
    return joined(
        f"{value:g} ({name})" for value, name in zip(json.loads(text), STAYS, strict=True)
    )


def joined(words: Iterable[str], last: str = "and") -> str:
    *others, final = words
    return f"{', '.join(others)} {last} {final}" if others else final


def listed(values: Iterable[float]) -> str:
    return joined(f"{value:,g}" if value < 1e6 else f"{value:,.0f}" for value in values)


def measured(value: Any, error: Any = math.nan) -> str:
    """A value and its standard error, to the digit that the error warrants."""
    value, error = float(value), float(error)
    if not math.isfinite(value):
        return "none"
    if not 1e-12 < error < math.inf:
        return f"{value:,.0f}" if 1000 <= abs(value) < 1e15 else f"{value:.4g}"
    digits = max(0, -math.floor(math.log10(error / 3)))  # two digits up to 29, then one
    return f"{value:,.{digits}f} ± {error:,.{digits}f}"


def rounded(value: float) -> str:
    """Three significant digits, written out: 152,000 or 0.0312."""
    value = float(f"{value:.3g}")
    return f"{value:,.0f}" if 100 <= abs(value) < 1e15 else f"{value:g}"


def share(fraction: float) -> str:
    return f"{rounded(100 * fraction)}%" if fraction >= 1e-6 else "under 0.0001%"


def likelihood(chance: float) -> str:
    return "under 1%" if chance < 0.01 else "over 99%" if chance > 0.99 else f"{chance:.0%}"


def fewer_or_more(change: float) -> str:
    """A relative change, which reads as 100% fewer only if nothing is left."""
    size = "over 99.9%" if -1 < change < -0.999 else share(abs(change))
    return f"{size} {'fewer' if change < 0 else 'more'}"


def whole(count: float) -> str:
    return rounded(round(count))


def per_100(fraction: float) -> str:
    return rounded(round(100 * fraction, 4))


def total(fraction: float, population: float | None, what: str = "") -> str:
    """A number of events, which can exceed the population."""
    if population:
        return f"{whole(fraction * population)} {what}".strip()
    return f"{per_100(fraction)} {what}".strip() + " per 100 people"


def plural(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def quantity(value: float, unit: str = "") -> str:
    return rounded(100 * value if unit == "%" else value) + unit


def interval(low: float, high: float, unit: str = "") -> str:
    return f"{quantity(low, unit * (unit == '%'))} to {quantity(high, unit)}"


def with_interval(middle: float, low: float, high: float, unit: str = "") -> str:
    return f"{quantity(middle, unit)} (95% interval {interval(low, high, unit)})"


def of_draws(draws: ArrayLike) -> str:
    return with_interval(*np.round(np.quantile(np.asarray(draws), WITH_INTERVAL)))


def day(date: Any, *, year: bool = True) -> str:
    moment = np.datetime64(date, "D").item()
    return f"{moment.day} {moment:%B %Y}" if year else f"{moment.day} {moment:%b}"


def peakless(where: str, size: str) -> str:
    verb = "stays at" if where == "throughout" else f"is highest at the {where}:"
    return f"number infectious {verb} {size}"


def short(text: str, most: int = 40) -> str:
    text = " ".join(text.split())
    return text if len(text) <= most else text[: most - 1] + "…"


_WARDS = {"hospital": "hospital", "icu": "ICU", "intensive_care": "intensive care"}


def entries(name: str) -> str:
    """What the total of infections, of deaths or of an outcome counts."""
    if name in ("infections", "deaths"):
        return name
    own = _WARDS.get(name.lower())
    return f"{own} admissions" if own else f"entries into {name.replace('_', ' ')}"


def occupied(name: str) -> str:
    """What an outcome's stays add up to."""
    own = _WARDS.get(name.lower())
    return f"{own} beds in use" if own else f"people in {name.replace('_', ' ')}"


def outcome_labels(names: Iterable[str]) -> dict[str, str]:
    """What `summarize` can give of these outcomes: their totals, and their peaks."""
    labels: dict[str, str] = {}
    for name in names:
        labels |= {name: entries(name), f"peak_in_{name}": f"{occupied(name)} at their peak"}
    return labels


def called(group: object) -> str:
    """A name such as 20-29 would read as one more number in a sentence."""
    return str(group) if str(group)[:1].isalpha() else f"the group {group}"


def ward(name: str) -> str:
    return "the ICU" if name.lower() == "icu" else name.replace("_", " ")


def capital(text: str) -> str:
    return text[:1].upper() + text[1:]
