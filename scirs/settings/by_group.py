"""`{by_group: …}`, which gives a value for each group of the population."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field, create_model

from scirs.settings.problems import KeyPath
from scirs.settings.unions import either, list_or
from scirs.settings.values import Fraction, NonNegative, Rate, Section, lookup


class ByGroup(Section):
    by_group: Any


def grouped(kind: Any, name: str, *, number: bool = False) -> Any:
    """The type of one `kind` for all groups, or of one for each. `name` is for the JSON schema.

    A `number` cannot be a mapping or a list itself, so those need no `by_group` before them.
    """
    named: Any = Annotated[dict[str, kind], Field(min_length=1)]
    listed: Any = Annotated[list[kind], Field(min_length=1)]
    section = create_model(
        f"{name}ByGroup",
        __base__=ByGroup,
        __doc__="A list in the groups' order, or a mapping by their names.",
        by_group=(list_or(listed, named), ...),
    )

    def choose(value: Any) -> str:
        if isinstance(value, ByGroup) or lookup(value, "by_group") is not None:
            return "each"
        if number and isinstance(value, list):
            raise ValueError("is a list; for a value for each group, write {by_group: [...]}")
        return "named" if number and isinstance(value, dict) else "one"

    return either(choose, one=kind, each=section, **({"named": named} if number else {}))


def each_of(value: Any, *keys: str) -> Iterator[tuple[KeyPath, Any]]:
    """`value` or, by group, each of its values, with the `keys` that lead there."""
    if isinstance(value, ByGroup):
        parts = value.by_group
        for name, part in parts.items() if isinstance(parts, dict) else enumerate(parts):
            yield (*keys, "by_group", str(name)), part
    elif value is not None:
        yield keys, value


Fractions: Any = grouped(Fraction, "Fraction", number=True)
Amounts: Any = grouped(NonNegative, "Amount", number=True)
Rates: Any = grouped(Rate, "Rate", number=True)
