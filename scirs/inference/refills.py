"""Names that need new tables for each draw, but no new model: stays, shares and the like."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from scirs.equations.grid.stays import Variants
from scirs.equations.streams import links
from scirs.inference.counted_epidemic import CountedEpidemic
from scirs.inference.posterior import names
from scirs.inference.posterior.names import Path
from scirs.model import Disease, WaitingTime
from scirs.model.epidemic import Epidemic
from scirs.model.schedules import Schedule, as_schedule
from scirs.model.waiting_time import Floats

_ILLNESS, _PEOPLE = ("disease", "illness"), ("population",)
#: For a number that is estimated: what the model is built with, and its range. That population
#: holds any index cases, and no link is left out at a share of a half.
_NUMBERS = {
    _PEOPLE: (2.0**100, 1, math.inf),
    ("turnover",): (1, 0, math.inf),
    ("carriers",): (0, 0, 1),
}
_SHARE = 0.5, 0, 1


class Changes(NamedTuple):
    """How some draws differ from one epidemic."""

    #: The places of the draws that the model takes, which the rest is about.
    kept: list[int]
    variants: Variants
    #: By draw, factors on β, on the initial cases and on the people.
    gains: Floats
    #: By draw and layer, if it varies.
    contacts: list[list[Schedule]] | None


def refills_of(counted: CountedEpidemic, paths: Mapping[Path, int]) -> "Refills | None":
    """For the numbers at `paths`, each with its column. None if one of them needs a new model."""
    epidemic, given = counted.epidemic, counted.arguments() if paths else {}
    if paths and (epidemic.history or not isinstance(epidemic.disease, Disease)):
        return None
    # Doses turn into rates by the population, and a value by group would need its group.
    dosed = getattr(epidemic.vaccination, "has_doses", False)
    shared = {name for name, value in given.items() if not isinstance(value, Mapping)}
    schedules = {"contact", *(shared & ({"imports"} if dosed else {"imports", "vaccination"}))}
    parts: dict[Path, dict[Path, int]] = {}
    numbers = {}
    for path, column in paths.items():
        homes = (path[:k] for k in range(1, len(path)))
        home = next((p for p in homes if isinstance(names.value_at(given, p), WaitingTime)), None)
        if names.EVERY in path or "doses" in path or (home == _ILLNESS and not _plain(epidemic)):
            return None
        if home or path[0] in schedules:
            home = home or path[:1]
            parts.setdefault(home, {})[path[len(home) :]] = column
        elif path[0] in ("disease", "outcomes") or (
            path in _NUMBERS and not (dosed and path == _PEOPLE)
        ):
            numbers[path] = column
        else:
            return None
    return Refills(counted, parts, numbers)


def _plain(epidemic: Epidemic) -> bool:
    """β follows from the mean illness, and confinement makes another stay of one with atoms."""
    illness = epidemic.disease.illness
    return 0 < illness.mean < math.inf and not (epidemic.confinement and illness.atoms[0].size)


class Refills:
    """One `counted` epidemic, and how draws differ from it.

    `parts` are the stays, schedules and vaccination that have estimated numbers: the path of each,
    and within it the columns of those. `numbers` has the column of each other estimate.
    """

    def __init__(
        self,
        counted: CountedEpidemic,
        parts: Mapping[Path, Mapping[Path, int]],
        numbers: Mapping[Path, int],
    ) -> None:
        given = counted.arguments() if parts or numbers else {}
        # A stay is known by its identity, so each needs an object of its own.
        values = {home: names.value_at(given, home) for home in parts}
        own = {k: names.assign(v, {}, ()) for k, v in values.items() if isinstance(v, WaitingTime)}
        own |= {path: _NUMBERS.get(path, _SHARE)[0] for path in numbers}
        given = names.replaced(given, own)
        self.counted, self._numbers = CountedEpidemic.of(given) if own else counted, numbers
        shares = {path: column for path, column in numbers.items() if path not in _NUMBERS}
        self._parts = [
            (home, names.value_at(given, home), list(columns), list(columns.values()))
            for home, columns in parts.items()
        ]
        self._builders = [names.builder(part, paths) for _, part, paths, _ in self._parts]
        self._columns = list(shares.values())
        #: A link's share is linear in the model's: by link, its value at 0 and its slopes.
        self._shares: dict[Any, tuple[float, Floats]] = {}
        here = _shares(self.counted.epidemic) if shares else {}
        for k, path in enumerate(shares):
            for link, share in _shares(Epidemic.of(names.replaced(given, {path: 0.25}))).items():
                if share != here[link]:
                    value, slopes = self._shares.get(link, (here[link], np.zeros(len(shares))))
                    slopes[k] = 4 * (here[link] - share)
                    self._shares[link] = value - slopes[k] / 2, slopes

    def of(self, rows: Floats) -> Changes:
        epidemic, refused = self.counted.epidemic, set()
        built: list[list[Any]] = []
        for (*_, columns), build in zip(self._parts, self._builders, strict=True):
            own, before, part = [], None, None
            for draw, values in enumerate(rows.take(columns, axis=1).tolist()):
                if values != before:
                    try:
                        part, before = build(values), values
                    except (ValueError, ArithmeticError):
                        refused.add(draw)
                own.append(part)
            built.append(own)
        valid = np.ones(len(rows), bool)
        for path, column in self._numbers.items():
            _, low, high = _NUMBERS.get(path, _SHARE)
            valid &= (low <= rows[:, column]) & (rows[:, column] <= high)
        kept = [draw for draw in np.flatnonzero(valid).tolist() if draw not in refused]
        if len(kept) < len(rows):
            rows, built = rows[kept], [[x[k] for k in kept] for x in built]

        stays, gains, contacts = {}, np.ones((len(kept), 3)), None
        fields: dict[str, Any] = {
            p[0]: rows[:, k] for p, k in self._numbers.items() if p in _NUMBERS
        }
        for (home, part, *_), each in zip(self._parts, built, strict=True):
            if home == ("contact",):
                contacts = [_schedules(contact, epidemic) for contact in each]
            elif home == ("imports",):
                fields["imports"] = [as_schedule("imports", imports) for imports in each]
            elif home == ("vaccination",):
                fields["uptake"] = [policy.effective_rate for policy in each]
                fields["at_birth"] = [policy.effective_at_birth for policy in each]
            else:
                stays[id(part)] = each
            if home == _ILLNESS and epidemic.R0 is not None:
                gains[:, 0] = [
                    part.mean / x.mean if 0 < x.mean < math.inf else math.nan for x in each
                ]
        if _PEOPLE in self._numbers:
            gains[:, 2] = fields.pop("population") / _NUMBERS[_PEOPLE][0]
            gains[:, 1] /= 1 if epidemic.index_cases is None else gains[:, 2]
        shares = rows.take(self._columns, axis=1)
        of_links = {
            link: at_zero + (shares * slopes).sum(axis=1)
            for link, (at_zero, slopes) in self._shares.items()
        }
        return Changes(kept, Variants(len(kept), stays, of_links, fields), gains, contacts)


def _shares(epidemic: Epidemic) -> dict[tuple[int, str, int], float]:
    """Those of its links, under the keys of `Variants`."""
    shares = {}
    for group, own in enumerate(links(epidemic)):
        for k, link in enumerate(own):
            shares[group, link.target, sum(x.target == link.target for x in own[:k])] = link.share
    return shares


def _schedules(contact: Any, epidemic: Epidemic) -> list[Schedule]:
    """Those of `epidemic`'s layers under another `contact`."""
    parts = contact.values() if isinstance(contact, Mapping) else [contact]
    own = [as_schedule("contact", part) for part in parts]
    return own + [layer.contact for layer in epidemic.layers[len(own) :]]
