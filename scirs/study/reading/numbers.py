"""Find the numbers of a scenario by the ends of their paths. The schema says where they are."""

from collections.abc import Iterator
from typing import Any, NamedTuple, get_args, get_origin

from scirs.settings.problems import KeyPath
from scirs.settings.unions import Choice
from scirs.settings.values import Real, Section, Whole, lookup
from scirs.spelling import fold, suggestion
from scirs.study.schema.model import Model
from scirs.study.schema.scenario import Scenario

ENGINES = ("simulation", "outbreaks", "equations", "sir")
#: These change no result of a sweep, but for a matrix, whose layers `contact` scales.
_IDLE = ("batch_size", "threads", "max_R0", "large_outbreak", "contacts")


class Number(NamedTuple):
    path: KeyPath
    whole: bool
    #: Whether the scenario has the mapping that holds it.
    placed: bool
    #: Whether it holds values by group, or could, so that a group's name may follow its path.
    open: bool = False


def named(key: str, scenario: Any) -> list[Number]:
    """The numbers that `key` names in `scenario`, which is plain data or as it was typed.

    A key that fits both the simulation and the equations, as confinement's do, names both.
    """
    typed = tuple(fold(part) for part in key.split("."))
    known = [number for number in _numbers(scenario) if not number.open]
    found = [number for number in known if _ends_with(number.path, typed)]
    if not found and len(typed) > 1:
        head, group = key.rsplit(".", 1)
        found = [
            Number((*number.path, group), False, number.placed)
            for number in _numbers(scenario)
            if number.open and _ends_with(number.path, tuple(map(fold, head.split("."))))
        ]
    if not found:
        ends = dict.fromkeys(_text(number.path[-len(typed) :]) for number in known)
        raise ValueError(f"is not a number of this scenario; {_hint(key, scenario, list(ends))}")
    if len({_shared_path(number.path) for number in found}) > 1:
        found = [number for number in found if number.placed] or found
    if len({_shared_path(number.path) for number in found}) > 1:
        raise ValueError(f"is ambiguous; write {' or '.join(_text(n.path) for n in found)}")
    if "confinement" in found[0].path and len(found) > 1:
        if lookup(scenario, "confinement") is not None:
            return [number for number in found if number.placed]
        return [number for number in found if number.path[0] in ENGINES]
    # Walkers are not people, so the equations' index cases follow theirs only if they have some.
    unasked = ("equations", "index_cases")
    if len(found) > 1 and value_at(scenario, unasked) is None and lookup(scenario, "simulation"):
        return [number for number in found if number.path != unasked]
    return found


def _hint(key: str, scenario: Any, ends: list[str]) -> str:
    inside = [_text(n.path) for n in _numbers(scenario) if fold(key) in map(str, n.path[:-1])]
    if inside:
        return f"name one of its numbers: {', '.join(inside[:12])}"
    return suggestion(key, ends)


def _text(path: KeyPath) -> str:
    return ".".join(map(str, path))


def _shared_path(path: KeyPath) -> KeyPath:
    return path[1:] if path[0] in ENGINES else path


def _ends_with(path: KeyPath, typed: tuple[str, ...]) -> bool:
    """The word by_group may be left out, and the position of a factor in a product."""
    named = [part for part in path if part != "by_group"]
    short = [part for part in named[:-1] if isinstance(part, str)] + named[-1:]
    return any(
        tuple(fold(str(part)) for part in each[-len(typed) :]) == typed
        for each in (path, named, short)
    )


def _numbers(scenario: Any) -> Iterator[Number]:
    sir = lookup(scenario, "sir") is not None
    keys = [key for key in ENGINES if lookup(scenario, key) is not None]
    for key in keys if sir else [*keys, *Model.model_fields]:
        field = Scenario.model_fields[key]
        yield from _walk(field.rebuild_annotation(), lookup(scenario, key), (key,), placed=True)


def _walk(kind: Any, value: Any, path: KeyPath, *, placed: bool) -> Iterator[Number]:
    """The numbers within `value`, whose type is `kind`, and those that it could be given."""
    if isinstance(kind, Real):
        yield Number(path, isinstance(kind, Whole), placed)
    elif isinstance(kind, Choice):
        named = {"each", "named"} <= kind.forms.keys() or ("layers" in kind.forms and value is None)
        nameable = named and isinstance(value, dict | list | None)
        if nameable and lookup(value, "by_group") is None:
            yield Number(path, False, placed, open=True)
        for form in _forms(kind, value, path):
            yield from _walk(form, value, path, placed=placed)
    elif get_origin(kind) is list:
        if path[-1] == "by_group" and isinstance(value, list):
            yield Number(path, False, placed, open=True)
        listed = isinstance(value, list) and (path[0] not in ENGINES or path[-1] == "by_group")
        for index, item in enumerate(value if listed else ()):
            yield from _walk(get_args(kind)[0], item, (*path, index), placed=True)
    elif get_origin(kind) is dict:
        if path[-1] == "by_group" and isinstance(value, dict):
            yield Number(path, False, placed, open=True)
        for name, item in value.items() if isinstance(value, dict) else ():
            yield from _walk(get_args(kind)[1], item, (*path, name), placed=True)
    elif isinstance(kind, type) and issubclass(kind, Section):
        for key, field in kind.model_fields.items():
            if key not in _IDLE:
                inner, here = field.rebuild_annotation(), (*path, key)
                yield from _walk(inner, lookup(value, key), here, placed=value is not None)
    else:
        for part in get_args(kind):
            yield from _walk(part, value, path, placed=placed)


def _forms(choice: Choice, value: Any, path: KeyPath) -> list[Any]:
    """The form that `value` has. A number can also take the place of a word, or of SIR's table."""
    plain = [choice.forms[name] for name in ("number", "share") if name in choice.forms]
    if plain and (not isinstance(value, dict | list) or path[0] == "sir"):
        return plain
    try:
        return [choice.forms[choice.choose(value)]]
    except ValueError:
        return []


def value_at(data: Any, path: KeyPath) -> Any:
    for part in path:
        if isinstance(part, int):
            data = data[part] if isinstance(data, list) and part < len(data) else None
        else:
            data = lookup(data, part)
    return data


def with_value(data: Any, path: KeyPath, value: object) -> Any:
    """A copy of `data` with `value` at `path`. Aliases share their mappings, hence the copy."""
    if not path:
        return value
    key, rest = path[0], path[1:]
    if isinstance(key, int):
        return [*data[:key], with_value(data[key], rest, value), *data[key + 1 :]]
    if not isinstance(data, dict | None):
        return data
    result = dict(data or {})
    key = next((typed for typed in result if fold(typed) == fold(key)), key)
    result[key] = with_value(result.get(key), rest, value)
    return result
