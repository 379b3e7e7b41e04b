"""The name of each number in a model, such as `illness.mean`, and how to set it."""

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import fields, is_dataclass
from numbers import Real
from typing import Any

from scirs.model import Confinement, Disease, Empirical, Fixed, Groups, Seasonal, Vaccination
from scirs.model.by_group import REQUIRED, ByGroup, spread
from scirs.model.epidemic import ARGUMENTS, RIVALS, Epidemic
from scirs.model.from_scipy import ScipyStay
from scirs.model.parameters import Typed
from scirs.spelling import suggestion

#: The way from the arguments to a number: keys, fields and places in lists.
Path = tuple[Any, ...]
#: In a path, it stands for each group that no other path names.
EVERY = "*"
BY_GROUP = tuple(each.name for each in fields(Epidemic) if each.metadata["by_group"])
_NOT_BY_GROUP = ((), ("contact",), ("outcomes",), ("series",))
#: Numbers that set a fit up, and are not estimated.
_SETTINGS = ("step", "weekdays", "accumulate", "completeness")

#: These can be estimated whether or not they are given.
_SCALARS = (
    *RIVALS,
    *("population", "initial_recovered", "carriers", "turnover", "reporting", "overdispersion"),
)
#: What stands in for an argument that is not given, when one of its numbers is estimated.
_ABSENT = {
    "contact": 1.0,
    "imports": 0.0,
    "contact.": Seasonal(0),
    "vaccination.": Vaccination(),
    "confinement.": Confinement(0),
}


def completed(given: Mapping[str, Any], names: Iterable[str]) -> dict[str, Any]:
    """`given`, with a place for each of `names`, and without the rivals that they override."""
    result, names = dict(given), list(names)
    heads = [name.partition(".")[0] for name in names]
    for name, head in zip(names, heads, strict=True):
        if RIVALS.get(head) in heads:
            raise ValueError(f"estimate either {head} or {RIVALS[head]}, and not both")
        result.pop(RIVALS.get(head, ""), None)
        if name in _SCALARS and heads.count(name) == 1 and isinstance(result.get(name), Mapping):
            del result[name]
        elif name == "index_cases" and heads.count(name) > 1:
            raise ValueError("index_cases is the total: estimate it, or those of single groups")
        if head == "contact" and isinstance(groups := result.get("population"), Groups):
            layer, dot, _ = name.removeprefix("contact.").partition(".")
            layers = result.get(head)
            if layer in groups.contacts and (layers is None or isinstance(layers, Mapping)):
                own = {layer: _ABSENT[head + dot]}
                result[head] = {**(layers or {}), **own} if layer not in (layers or ()) else layers
        if result.get(head) is None and (key := name[: len(head) + 1]) in _ABSENT:
            result[head] = _ABSENT[key]
        if name == "reporting" or (head in result.get("series", ()) and name.endswith("reporting")):
            result = _with_share(result, (name,) if name == head else ("series", head, "reporting"))
    if isinstance(groups := result.get("population"), Groups):
        known = _paths(result)
        for name in names:
            if name not in known or EVERY in known[name]:
                result = _by_group(result, name, groups)
    return result


def _with_share(given: dict[str, Any], path: Path) -> dict[str, Any]:
    """With a number among the factors of a `reporting` that is a schedule."""
    value = value_at(given, path)
    factors = value if isinstance(value, tuple) else (value,)
    return replaced(given, {path: (*factors, 1.0)}) if all(map(callable, factors)) else given


def _by_group(given: dict[str, Any], name: str, groups: Groups) -> dict[str, Any]:
    """With a value for each group in the argument that holds `name`, if it is one by group."""
    head, _, rest = name.removeprefix("outcomes.").partition(".")
    path: Path
    default: Any
    if head in (given.get("outcomes") or ()) and rest.startswith("share"):
        path, default = ("outcomes", head, "share"), 0.0
    elif head == "fatality" and isinstance(given.get("disease"), Disease):
        path, default = ("disease", head), 0.0
    elif head in _fields(Disease):
        path, default = ("disease",), REQUIRED
    elif head in ("index_cases", *BY_GROUP):
        path, default = (head,), ARGUMENTS[head] or _ABSENT.get(f"{head}.", 0.0)
    else:
        return given
    value = value_at(given, path)
    if not isinstance(value, Mapping):
        if not name.endswith(tuple(f".{group}" for group in groups.names)):
            return given
        if isinstance(value, Vaccination) and value.has_doses:
            raise ValueError(f"the groups share the vaccination's doses, so {name} must serve all")
        if head == "index_cases" and value:
            value = ByGroup((value * groups.people / groups.people.sum()).tolist())
    value = ByGroup(value) if isinstance(value, dict) else default if value is None else value
    values = spread(head, value, groups.names, default)
    return replaced(given, {path: dict(zip(groups.names, values, strict=True))})


def find(given: Mapping[str, Any], names: Iterable[str]) -> dict[str, Path]:
    """The path of each name."""
    known = _paths(given)
    found: dict[str, Path] = {}
    for name in names:
        if name not in known:
            raise ValueError(f"the model has no number named {name!r}; {_advice(name, known)}")
        for other, path in found.items():
            if path == known[name]:
                raise ValueError(f"{other} and {name} are the same number")
        found[name] = known[name]
    return found


def _advice(name: str, known: Mapping[str, Path]) -> str:
    head = name.partition(".")[0]
    if within := [each for each in known if each.partition(".")[0] == head]:
        return f"{head} has {', '.join(within[:12])}{', …' if len(within) > 12 else ''}"
    if within := [each for each in known if each.endswith(f".{name}")]:
        return f"say whose, as in {within[0]}"
    if head in ("delay", "time_to_death", "immunity", "illness"):
        return f"give {head} a distribution that has such a number"
    return suggestion(name, known)


def _paths(given: Mapping[str, Any]) -> dict[str, Path]:
    series = given.get("series", {})
    known: dict[str, Path] = {name: (name,) for name in _SCALARS}
    for name in ("reporting", "overdispersion") if series else ():
        del known[name]
        known |= {f"{key}.{name}": ("series", key, name) for key in series}
    if isinstance(given.get("population"), Groups):
        del known["population"]
    shorter: dict[str, list[Path]] = {}
    common: dict[tuple[str, Path], list[Path]] = {}
    for path, place in _numbers(dict(given), (), None):
        keys = [key for k, key in enumerate(path) if k != place]
        if len(keys) > 1 and keys[0] in ("disease", "population", "series"):
            del keys[0]
        spellings = [keys]
        if path[-1] == "duration" and isinstance(value_at(given, path[:-1]), Fixed):
            spellings.append([*keys[:-1], "mean"])
        for keys in spellings:
            # In a product of schedules, a name that only one of them has needs no place.
            short = [key for key in keys[:-1] if not isinstance(key, int)]
            short += [] if short[-1:] == ["reporting"] and isinstance(keys[-1], int) else keys[-1:]
            group = "" if place is None else f".{path[place]}"
            known[_joined(keys) + group] = path
            for name in {_joined(short), _joined(short).removeprefix("outcomes.")}:
                shorter.setdefault(name + group, []).append(path)
                if place is not None:
                    every = (*path[:place], EVERY, *path[place + 1 :])
                    common.setdefault((name, every), []).append(path)
    for (name, every), paths in common.items():
        if len(paths) == len(value_at(given, every[: every.index(EVERY)])):
            shorter.setdefault(name, []).append(every)
    for name, paths in shorter.items():
        if len(paths) == 1:
            known[name] = paths[0]
        elif name in known and isinstance(value_at(given, known[name]), tuple):
            del known[name]  # it has several numbers, and would replace them all
    return known


def _joined(keys: Iterable[Any]) -> str:
    return ".".join(map(str, keys))


def parts(value: Any) -> dict[Any, Any]:
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, list | tuple):
        return dict(enumerate(value))
    if type(value) is ScipyStay:
        given = {key: each for key, each in value.describe().items() if key != "distribution"}
        return {"loc": 0.0, "scale": 1.0} | given
    kind: Any = type(value)
    return {name: getattr(value, name) for name in _fields(kind)}


@functools.cache
def _fields(kind: Any) -> tuple[str, ...]:
    ours = is_dataclass(kind) and kind.__module__.startswith("scirs.")
    return tuple(field.name for field in fields(kind)) if ours else ()


def _numbers(value: Any, path: Path, place: int | None) -> Iterator[tuple[Path, int | None]]:
    """The path of each number, and the place in it of a group's name."""
    if isinstance(value, Real):
        yield path, place
    elif not (isinstance(value, Empirical) and len(value.durations) > 100):
        if isinstance(value, Mapping) and path not in _NOT_BY_GROUP:
            place = len(path)
        for key, part in parts(value).items():
            if key not in _SETTINGS or (isinstance(value, Mapping) and path):
                yield from _numbers(part, (*path, key), place)


def value_at(given: Any, path: Path) -> Any:
    """What lies at the end of `path`, or None. The first group stands for `EVERY`."""
    for key in path:
        own = given if type(given) is dict else parts(given)
        given = next(iter(own.values()), None) if key == EVERY else own.get(key)
    return given


def unsaid(given: Mapping[str, Any], paths: Mapping[str, Path]) -> list[str]:
    """The names for which `given` has no number, or only a default that nobody typed."""

    def typed(path: Path) -> bool:
        owner = value_at(dict(given), path[:-1])
        return path[-1] in (owner.typed if isinstance(owner, Typed) else parts(owner))

    return [name for name, path in paths.items() if not typed(path)]


def tree(paths: Iterable[Path]) -> dict[Any, Any]:
    """Nested keys, which end in the place of each path among `paths`."""
    root: dict[Any, Any] = {}
    for place, path in enumerate(paths):
        functools.reduce(lambda node, key: node.setdefault(key, {}), path[:-1], root)[path[-1]] = (
            place
        )
    return root


def assign(value: Any, places: dict[Any, Any] | int, numbers: Sequence[Any]) -> Any:
    """`value`, with `numbers` at the `places` of a `tree`. Each rebuilt part checks itself."""
    if isinstance(places, int):
        return numbers[places]
    new = parts(value)
    if EVERY in places:
        new = {key: assign(part, places[EVERY], numbers) for key, part in new.items()}
    for key, place in places.items():
        if key != EVERY:
            new[key] = assign(new.get(key), place, numbers)
    return rebuilt(value, new)


def replaced(given: Any, changes: Mapping[Path, Any]) -> Any:
    """`given`, with other values at the ends of some paths."""
    return assign(given, tree(changes), list(changes.values())) if changes else given


def builder(value: Any, paths: Sequence[Path]) -> Callable[[Sequence[float]], Any]:
    """`assign` for many draws of the numbers at `paths`."""
    kind: Any = type(value)
    if kind is ScipyStay or not _fields(kind) or max(map(len, paths)) > 1:
        return functools.partial(assign, value, tree(paths))
    keys = [path[0] for path in paths]
    rest = {key: part for key, part in parts(value).items() if key not in keys}
    return lambda numbers: kind(**rest, **dict(zip(keys, numbers, strict=True)))


def rebuilt(value: Any, parts: dict[Any, Any]) -> Any:
    """A value of the same kind, from its `parts`."""
    if isinstance(value, Mapping):
        return ByGroup(parts.values()) if getattr(value, "listed", False) else parts
    if isinstance(value, list | tuple):
        return tuple(parts.values())
    if type(value) is ScipyStay:
        from scirs.model.from_scipy import from_scipy

        return from_scipy("an estimated stay", value.frozen.dist(**parts))
    return type(value)(**parts)
