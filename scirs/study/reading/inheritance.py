"""`based_on`: a scenario takes every key of another that it does not give itself."""

from collections.abc import Callable, Iterator
from typing import Any

from scirs.model.by_group import ByGroup
from scirs.settings.measures import is_layered
from scirs.settings.population import ContactsFile, SizesFile
from scirs.settings.problems import KeyPath
from scirs.settings.values import lookup
from scirs.spelling import fold, suggestion
from scirs.study.reading import numbers

#: The values of all scenarios together, with what they inherit written out.
MAX_INHERITED_VALUES = 1_000_000
_NOT_INHERITED = ("title", "description", "published", "based_on")
_SECTIONS = ("disease", "vaccination", "confinement")
_FILE = "file directed header weighted encoding format"
#: The inherited keys that give way to a key, as they say the same thing in another way.
_DISPLACES = {
    "r0": "beta",
    "beta": "r0",
    "horizon": "times",
    "times": "horizon",
    "shape": "rate",
    "rate": "shape",
    "index_cases": "initial_infectious",
    "initial_infectious": "index_cases",
    "walkers": "density",
    "density": "walkers",
    "lattice": "graph",
    "graph": "lattice",
    "file": "generator vertices degree rewiring largest_part seed",
    "generator": _FILE,
    "degree": _FILE,
    "sweep": "animation",
}


def inherit(scenarios: dict[str, Any], refuse: Callable[[KeyPath, str], None]) -> dict[str, Any]:
    """The scenarios as typed, each with what it inherits. Those with a faulty base are left out."""
    done: dict[str, Any] = {}
    failed: set[str] = set()
    size = 0
    for start in scenarios:
        chain, fault = _chain(start, scenarios, done.keys() | failed)
        if fault:
            refuse(("scenarios", chain[-1], "based_on"), fault)
            failed.update(chain)
        for name in reversed(chain):
            base = lookup(scenarios[name], "based_on")
            if name in failed or base in failed:
                failed.add(name)
            elif base is None:
                done[name] = scenarios[name]
            else:
                done[name] = _scenario(done[base], scenarios[name])
                if (size := size + _size(done[name])) > MAX_INHERITED_VALUES:
                    cause = f"inherits past the limit of {MAX_INHERITED_VALUES:,} values in all"
                    refuse(("scenarios", name, "based_on"), cause)
                    return {}
    return {name: done[name] for name in scenarios if name in done}


def _chain(name: str, scenarios: dict[str, Any], known: set[str]) -> tuple[list[str], str | None]:
    """`name` and its bases, as far as they are not `known`, and what is wrong with the last."""
    chain: dict[str, None] = {}
    while name not in known:
        chain[name] = None
        base = lookup(scenarios[name], "based_on")
        if base is None:
            break
        if not isinstance(base, str):
            return list(chain), "must be the name of one scenario"
        if base not in scenarios:
            others = [other for other in scenarios if other != name]
            return list(chain), f"there is no scenario {base!r}; {suggestion(base, others)}"
        if base in chain:
            circle = list(chain)[list(chain).index(base) :]
            return list(chain), f"goes in a circle: {' → '.join([name, *circle[:20]])}"
        name = base
    return list(chain), None


def _size(value: Any) -> int:
    inner = value.values() if isinstance(value, dict) else value if isinstance(value, list) else ()
    return 1 + sum(map(_size, inner))


def _scenario(base: Any, own: dict[str, Any]) -> dict[str, Any]:
    base = _without(base, *_NOT_INHERITED) if isinstance(base, dict) else {}
    if lookup(own, "confinement") is not None:  # an engine's own would hide it
        base = {key: _without(value, "confinement") for key, value in base.items()}
    base = {k: _without(value, "refit") if fold(k) == "fit" else value for k, value in base.items()}
    result = _merge(base, own)
    if lookup(result, "simulation") is None and lookup(own, "animation") is None:
        result = _without(result, "animation")
    sweep, own_sweep = lookup(result, "sweep"), lookup(own, "sweep")
    for key in sweep if isinstance(sweep, dict) else ():
        try:
            paths = [number.path for number in numbers.named(key, result)]
        except ValueError:  # it is reported when the sweep is filled in
            continue
        if lookup(own_sweep, key) is not None:
            for rival in _rivals(paths):
                if numbers.value_at(own, rival) is None:
                    result = _removed(result, rival)
        elif any(numbers.value_at(own, path) is not None for path in [*paths, *_rivals(paths)]):
            result = _removed(result, ("sweep", key))  # it would override what is given here
    return _without(result, "sweep") if lookup(result, "sweep") == {} else result


def _rivals(paths: list[KeyPath]) -> Iterator[KeyPath]:
    for *parents, last in paths:
        yield from ((*parents, key) for key in _DISPLACES.get(fold(str(last)), "").split())


def _merge(base: Any, own: Any, name: str = "") -> Any:
    """Mappings merge key by key, and an empty value removes a key. All else is replaced."""
    if not (isinstance(base, dict) and isinstance(own, dict)) or _replaces(base, own, name):
        return own
    theirs, mine = lookup(base, "by_group"), lookup(own, "by_group")
    if (theirs is None) != (mine is None):
        if name not in _SECTIONS:  # numbers by name, of which only one side says by_group
            return {"by_group": _merge(base, mine) if theirs is None else _merge(theirs, own)}
        # A change for all groups reaches each, and a change for one starts from that for all.
        if not (parts := theirs or mine) or not isinstance(parts, list | dict):
            return own
        each = ByGroup(parts).map(lambda _, p: _merge(p, own) if theirs else _merge(base, p))
        return each.describe()
    given = [key for key, value in own.items() if value is not None]
    displaced = [other for key in given for other in _DISPLACES.get(fold(key), "").split()]
    if _changes(base, own, "generator"):
        displaced.append("rewiring")
    inherited = {fold(key): value for key, value in base.items()}
    merged = _without(base, *own, *displaced) | {
        key: _merge(inherited.get(fold(key)), value, fold(key))
        for key, value in own.items()
        if value is not None or fold(key) not in inherited  # so that a misspelt key is noticed
    }
    # The order of the groups is that of their matrix.
    places = {key: place for place, key in enumerate(inherited)}
    return dict(sorted(merged.items(), key=lambda item: places.get(fold(item[0]), len(places))))


def _replaces(base: dict[str, Any], own: dict[str, Any], name: str) -> bool:
    """Whether `own` is another form of the value under the key `name`, and so no change to it."""
    if name == "contact" and is_layered(base) != is_layered(own):
        return True
    if name in ("sizes", "contacts", "population"):
        options = {*SizesFile.model_fields, *ContactsFile.model_fields}
        if options.issuperset(map(fold, own)) != (lookup(base, "file") is not None):
            return True
    if name == "imports" and (lookup(base, "by_group") is None) != (
        lookup(own, "by_group") is None
    ):
        return True
    return _changes(base, own, "distribution") or _changes(base, own, "kind")


def _changes(base: dict[str, Any], own: dict[str, Any], key: str) -> bool:
    old, new = (fold(str(lookup(each, key))).replace("_", "") for each in (base, own))
    return lookup(own, key) is not None and old != new


def _without(data: Any, *keys: str) -> Any:
    if not isinstance(data, dict):
        return data
    folded = set(map(fold, keys))
    return {key: value for key, value in data.items() if fold(key) not in folded}


def _removed(data: Any, path: KeyPath) -> Any:
    if numbers.value_at(data, path) is None:
        return data
    parent = _without(numbers.value_at(data, path[:-1]), str(path[-1]))
    return numbers.with_value(data, path[:-1], parent)


def spelt_out(base: dict[str, Any], plain: dict[str, Any], name: str = "") -> dict[str, Any]:
    """`plain`, with an empty value for each key that it would otherwise inherit from `base`."""
    if _replaces(base, plain, name) or ("by_group" in base) != ("by_group" in plain):
        return plain
    result = plain | {key: None for key in _without(base, *_NOT_INHERITED) if key not in plain}
    for key, value in plain.items():
        if isinstance(value, dict) and isinstance(base.get(key), dict):
            result[key] = spelt_out(base[key], value, key)
    return result
