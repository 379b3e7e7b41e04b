"""A value that differs between groups."""

import reprlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from scirs.spelling import suggestion

T = TypeVar("T")
#: In place of a default: every group must be given.
REQUIRED: Any = object()


class ByGroup(Mapping[Any, T]):
    """An immutable mapping by the groups' names; or, made from a list, by their places."""

    def __init__(self, values: Any) -> None:
        if not hasattr(values, "items"):
            self._values: dict[Any, T] = dict(enumerate(values))
            return
        self._values = {}
        for key, value in values.items():
            name = key if isinstance(values, ByGroup) else str(key)
            if name in self._values:
                raise ValueError(f"the name {name!r} is given twice")
            self._values[name] = value

    def __getitem__(self, key: Any) -> T:
        return self._values[key]

    def __iter__(self) -> Iterator[Any]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(frozenset(self._values.items()))

    def __repr__(self) -> str:
        return repr(list(self.values()) if self.listed else self._values)

    @property
    def listed(self) -> bool:
        return isinstance(next(iter(self._values), None), int)

    def map(self, change: Callable[[Any, T], Any]) -> "ByGroup[Any]":
        """`change(key, value)` in place of each value."""
        changed = {key: change(key, value) for key, value in self.items()}
        return ByGroup(changed.values() if self.listed else changed)

    def describe(self) -> dict[str, Any]:
        """As a study file writes it."""
        return {"by_group": list(self.values()) if self.listed else dict(self)}


def checked(name: str, value: Any, check: Callable[[str, Any], T]) -> T | ByGroup[T]:
    """`check(name, value)`; of a mapping or a Series, that of each of its values."""
    if not hasattr(value, "items"):
        return check(name, value)
    values: ByGroup[Any] = ByGroup(value)
    if not values:
        raise ValueError(f"{name} is an empty mapping; give a value for some group")
    return values.map(
        lambda key, each: check(f"{name} of group {key + 1 if values.listed else key}", each)
    )


def spread(name: str, value: Any, groups: Sequence[str] | None, default: Any) -> list[Any]:
    """The value of each of `groups`, or of the one population if there are none."""
    if not isinstance(value, ByGroup):
        return [value] * (len(groups) if groups else 1)
    if groups is None:
        raise TypeError(
            f"{name} is a mapping, which gives it by group, but the population has no groups; "
            "give one value, or Groups as the population"
        )
    if value.listed:
        if len(value) != len(groups):
            raise ValueError(f"{name} has {len(value)} values, but there are {len(groups)} groups")
        return list(value.values())
    refuse_unknown(name, list(value), groups)
    if default is REQUIRED and (missing := [group for group in groups if group not in value]):
        raise ValueError(f"{name} is needed for every group, but lacks {reprlib.repr(missing)}")
    return [value.get(group, default) for group in groups]


def refuse_unknown(
    name: str, given: Sequence[str], known: Sequence[str], kind: str = "group"
) -> None:
    names = set(known)
    for key in given:
        if key not in names:
            raise ValueError(f"{name} names {key!r}, which is no {kind}; {suggestion(key, known)}")
