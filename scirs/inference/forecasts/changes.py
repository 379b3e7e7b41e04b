"""The model of a projection: the fitted one with changes, and which estimates those leave."""

import math
from collections.abc import Mapping
from dataclasses import fields
from typing import Any

import numpy as np

from scirs.inference.count_model import CountModel
from scirs.inference.counted_epidemic import DEFAULTS, CountedEpidemic, known_arguments
from scirs.inference.forecasts.schedules import Places, carry_schedule
from scirs.inference.observed.counting import COUNTING, Counting
from scirs.inference.posterior import names
from scirs.inference.posterior.density import Density
from scirs.inference.unknowns import Unknowns
from scirs.model import Fixed, Groups, Vaccination
from scirs.model.epidemic import RIVALS
from scirs.model.errors import number
from scirs.model.parameters import Typed
from scirs.model.schedules import FITTED, check_factors
from scirs.model.waiting_time import Floats

#: The arguments, and the fields of a vaccination or a series, that are schedules.
_SCHEDULES = {"contact": 1.0, "imports": 0.0, "reporting": 1.0, "rate": 0.0, "doses": 0.0}
Paths = Mapping[str, names.Path]


class Changed:
    """The model of the fitted periods and `periods` more, with `changes`.

    Those are whole arguments, or single numbers by name. Within a changed argument, a number that
    is left as it was given to the fit stays estimated.
    """

    def __init__(self, density: Density, changes: Mapping[str, Any], periods: int = 0) -> None:
        self.density, self._assumed, self.warnings = density, dict[str, str](), list[str]()
        self._dropped: dict[str, str] = {}
        # A drift's course is an estimate too. It goes with any drift that has the same step.
        drifts = {
            k: each.path for k, each in density.model.latents.items() if each.times is not None
        }
        self._paths = {**density.paths, **{f"{k}.drift": (*p, "step") for k, p in drifts.items()}}
        asked = {k for k, v in changes.items() if isinstance(v, str) and v == "fitted"}
        typed, single = self._sorted({k: v for k, v in changes.items() if k not in asked})
        given, places = self._given(typed, single)
        fixed = names.find(given, single)
        for name in asked - DEFAULTS.keys() - dict(places).keys():
            if name in density.paths:
                places += names.find(given, [name]).items()
            elif not name.endswith(".reporting"):
                raise ValueError(f"{name} cannot be 'fitted', as the fit did not estimate it")
        places = [(name, path) for name, path in places if path not in fixed.values()]
        self.kept = [name for name in self._paths if name in dict(places)]
        self.replaced = [name for name in self._paths if name not in self.kept]
        self.warnings += [text for name, text in self._assumed.items() if name in self.kept]
        self.warnings += [
            text for name, text in self._dropped.items() if name not in {*single, *asked}
        ]
        #: The fitted latent whose scores the one at each path takes.
        self._sources = {p[:-1]: n.removesuffix(".drift") for n, p in places if p[-1] == "step"}
        #: Whether each drift is as it was fitted.
        self.same_drifts = {*self._sources.values()} == drifts.keys() and all(
            names.value_at(given, path) == names.value_at(density.given, drifts[name])
            for path, name in self._sources.items()
        )
        places = [(name, path) for name, path in places if name in density.paths]
        self._columns = [list(density.paths).index(name) for name, _ in places]
        self._fixed = [number(name, value, -math.inf) for name, value in single.items()]
        paths = [*(path for _, path in places), *fixed.values()]

        (name, first), *_ = density.fitted.items()
        end = float(density.counts[name].resized(first.values.size + periods).edges[-1])
        counts = {
            name: each.until(max(end, density.fitted[name].edges[-1]))
            for name, each in density.counts.items()
        }
        values = [density.typical_values[column] for column in self._columns] + self._fixed
        typical = CountedEpidemic.of(names.assign(given, names.tree(paths), values))
        self.model = CountModel(typical, {str(k): path for k, path in enumerate(paths)}, counts)

    def rows(self, fitted: Floats, seed: int | list[int]) -> Floats:
        """Those of `model`, from the fit's. A drift goes on, in the same way under any changes."""
        density, random = self.density, np.random.default_rng(seed)
        longer = Unknowns(density.model.typical, density.paths, self.model.counts)
        rows = longer.continued(
            fitted[:, : len(density.paths)], density.model.scores(fitted), random
        )
        known, scores = longer.scores(rows), {}
        for name, latent in self.model.latents.items():
            source = name if latent.times is None else self._sources.get(latent.path)
            if source in known:
                scores[name] = known[source]
        named = np.column_stack([fitted[:, self._columns], np.tile(self._fixed, (len(fitted), 1))])
        return self.model.continued(named, scores, random)

    def drawn(self, row: Any) -> CountedEpidemic:
        """For one row of the fit."""
        return self.model.drawn(self.rows(np.array([row], dtype=float), 0)[0])

    def _sorted(self, changes: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
        """The whole arguments, and the single numbers."""
        whole: dict[str, Any] = {}
        single, series = {}, self.density.given.get("series", {})
        for key, value in changes.items():
            name, _, option = key.partition(".")
            if series and key in COUNTING:
                raise ValueError(f"each series has its own {key}, as in {next(iter(series))}.{key}")
            if name in series and option in COUNTING and not isinstance(value, float | int):
                whole["series"] = names.replaced(
                    whole.get("series", series), {(name, option): value}
                )
            elif key in DEFAULTS or (key == "series" and series):
                whole[key] = value
            else:
                single[key] = value
        return whole, single

    def _given(
        self, typed: dict[str, Any], single: dict[str, Any]
    ) -> tuple[dict[str, Any], Places]:
        whole, before = known_arguments(typed, self.density.origin), self.density.given
        heads = [*whole, *(name.partition(".")[0] for name in single)]
        dropped = {RIVALS[key] for key in heads if key in RIVALS} - whole.keys()
        if whole.get("noise") == "poisson":
            dropped.add("overdispersion")
        given = {key: value for key, value in before.items() if key not in dropped}
        places = [(n, p) for n, p in self._paths.items() if p[0] not in {*dropped, *whole}]
        for key, new in whole.items():
            wanted = {name: path[1:] for name, path in self._paths.items() if path[0] == key}
            # An argument that was estimated as a whole has no number that could mark it.
            if () in wanted.values() and not (key in _SCHEDULES and _names_fitted(new)):
                wanted = {}
            if key == "index_cases" and not isinstance(new, Mapping):  # a total, and no group's
                wanted = {}
            old = before.get(key, _SCHEDULES.get(key))
            if key == "contact" and isinstance(old, Mapping):  # a layer that it leaves out has 1
                old = dict.fromkeys(before["population"].contacts, 1.0) | dict(old)
            if key in ("contact", "imports") and isinstance(new, Mapping):
                new = self._with_rest(key, old, new)
            given[key], held = self._carry(old, new, wanted, _SCHEDULES.get(key), typed[key])
            places += [(name, (key, *path)) for name, path in held]
        return names.completed(given, single), places

    def _with_rest(self, key: str, old: Any, new: Mapping[str, Any]) -> Mapping[str, Any]:
        """Beside "fitted", a layer or a group that is left out stays as it was fitted."""
        groups, idle = self.density.given.get("population"), _SCHEDULES[key]
        if not isinstance(groups, Groups) or getattr(new, "listed", False):
            return new
        every = groups.contacts if key == "contact" else groups.names
        if getattr(old, "listed", False):
            old = dict(zip(every, old.values(), strict=True))
        named = set(map(str, new))
        rest = [name for name in every if name not in named]
        if _names_fitted(new):
            return {**new, **dict.fromkeys(rest, "fitted")}
        estimated = [(*p, names.EVERY)[1] for p in self._paths.values() if p[0] == key]
        for name in rest:
            was = old.get(name, idle) if isinstance(old, Mapping) else old
            if was not in (idle, None) or name in estimated or names.EVERY in estimated:
                self.warnings.append(
                    f"{key} leaves out {name}, so its fitted schedule gives way to {idle:g} from "
                    f'the start; give it "fitted" to keep that, or {idle:g} if you mean it'
                )
        return new

    def _carry(
        self, old: Any, new: Any, wanted: Paths, idle: float | None, typed: Any
    ) -> tuple[Any, Places]:
        """`new`, and its places for the estimates at the paths `wanted` of `old`.

        A schedule has an `idle` value. `typed` is `new` before its dates were read.
        """
        if not (wanted or _names_fitted(new)):
            return new, []
        if isinstance(old, Mapping) or isinstance(new, Mapping):
            return self._carry_each(old, new, wanted, idle, typed)
        if idle is not None:
            return self._carry_schedule(old, new, wanted, typed)
        parts, before = names.parts(new), names.parts(old)
        if not parts:
            return new, [(name, ()) for name, path in wanted.items() if not path and old == new]
        places: Places = []
        for key, part in parts.items():
            # A fixed stay's duration is its mean.
            swapped = isinstance(old, Fixed) != isinstance(new, Fixed)
            was = {"mean": "duration", "duration": "mean"}.get(key, key) if swapped else key
            inner = {
                name: path[1:]
                for name, path in wanted.items()
                if path[:1] == (was,) and self._marks(name, typed, key, part, before)
            }
            idle = _SCHEDULES.get(key) if isinstance(new, Vaccination | Counting) else None
            own = names.parts(typed).get(key, part)
            parts[key], held = self._carry(before.get(was, idle), part, inner, idle, own)
            places += [(name, (key, *path)) for name, path in held]
            if isinstance(typed, Typed) and key not in typed.typed and not held:
                self._left_out([name for name in inner if key in before], key, part)
        return names.rebuilt(new, parts), places

    def _left_out(self, estimates: list[str], key: str, default: Any) -> None:
        shown = f"the default, {default:g}," if isinstance(default, float | int) else "the default"
        for name in estimates:
            self._dropped[name] = (
                f"{key} is left out, so {shown} takes the place of the estimate of {name}; give "
                f"{key} as the fit had it to keep the estimate, or type the default if you mean it"
            )

    def _carry_each(
        self, old: Any, new: Any, wanted: Paths, idle: float | None, typed: Any
    ) -> tuple[Any, Places]:
        """For each group, layer or series. One value stands for the same in all of them."""
        if not isinstance(new, Mapping):
            if new is None or getattr(new, "has_doses", False):
                return new, []
            new, typed = dict.fromkeys(old, new), dict.fromkeys(old, typed)
        elif getattr(new, "listed", False) and len(new) == len(groups := self._groups):
            new = dict(zip(groups, new.values(), strict=True))
        if not isinstance(old, Mapping):
            old, wanted = dict.fromkeys(new, old), {n: (names.EVERY, *p) for n, p in wanted.items()}
        parts, places = dict(new), []
        for key, part in parts.items():
            own = {name: path[1:] for name, path in wanted.items() if path[:1] == (key,)}
            shared = {n: p[1:] for n, p in wanted.items() if p[:1] == (names.EVERY,)}
            inner = {name: path for name, path in shared.items() if path not in own.values()} | own
            as_typed = names.parts(typed).get(key, part)
            parts[key], held = self._carry(old.get(key, idle), part, inner, idle, as_typed)
            places += [(name, (key, *path)) for name, path in held]
        return parts, places

    @property
    def _groups(self) -> tuple[str, ...]:
        return self.density.typical.epidemic.names or ()

    def _carry_schedule(self, old: Any, new: Any, wanted: Paths, typed: Any) -> tuple[Any, Places]:
        originals = check_factors("a schedule", typed)

        def match(factor: Any, other: Any, own: Paths) -> Places:
            if hasattr(other, "times"):
                return list(own.items())
            if isinstance(other, float):
                own = {name: path for name, path in own.items() if name not in self.density.unsaid}
            original = next((each for each in originals if _is(each, other)), other)
            return self._carry(factor, other, own, None, original)[1]

        end = float(self.density.model.times[-1])
        factors, places = carry_schedule(old, new, wanted, end, match)
        if len(factors) == 1 and not isinstance(new, list | tuple):
            return factors[0], [(name, path[1:]) for name, path in places]
        return tuple(factors), places

    def _marks(self, name: str, typed: Any, key: Any, part: Any, before: Mapping) -> bool:
        """A default that nobody gave to the fit marks its estimate only if it is left out again."""
        if name not in self.density.unsaid or self._paths[name][-1] != key:
            return True
        if not isinstance(typed, Typed) or key not in typed.typed or part != before.get(key):
            return True
        if len(typed.typed) < len(fields(typed)):  # type: ignore[arg-type]
            return False
        # `dataclasses.replace` gives every argument, whether or not the user did.
        self._assumed[name] = (
            f"{name} is {part:g}, the default that the fit had for it, so it stays estimated; "
            f"for exactly {part:g}, give it by its name"
        )
        return True


def _names_fitted(value: Any) -> bool:
    inner = isinstance(value, Mapping | list | tuple | Vaccination | Counting)
    if inner:
        return any(map(_names_fitted, names.parts(value).values()))
    return value is FITTED or (isinstance(value, str) and value == "fitted")


def _is(typed: Any, read: Any) -> bool:
    """Whether `read` is the factor `typed`, whose date it may have as a number."""
    return typed is read or (type(typed) is type(read) and getattr(typed, "dated", False))
