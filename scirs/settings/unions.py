"""Values that can take one of several forms, with errors about the intended form only."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any

from pydantic import Field, TypeAdapter
from pydantic_core import core_schema

from scirs.settings.values import Section, lookup, match_keyword, shown


@dataclass(frozen=True, eq=False)
class Choice:
    """Annotates a value whose form is `forms[choose(value)]`.

    A form is looked up, and its validator built, only once a value takes it.
    """

    choose: Callable[[Any], str]
    forms: Mapping[str, Any]
    #: The key that names the form, where one does.
    key: str | None = None

    def read(self, value: Any) -> Any:
        name = self.choose(value)
        if self.key and isinstance(value, str):
            value = {self.key: name}
        elif self.key and isinstance(value, dict):
            typed = next(k for k, v in value.items() if lookup({k: v}, self.key) is not None)
            value = {self.key: name, **{k: v for k, v in value.items() if k != typed}}
        return _adapter(self, name).validate_python(value)

    def __get_pydantic_core_schema__(self, *_: Any) -> Any:
        return core_schema.no_info_plain_validator_function(self.read)

    def __get_pydantic_json_schema__(self, _: Any, handler: Any) -> dict[str, Any]:
        forms: list[Any] = [_adapter(self, name).core_schema for name in self.forms]
        schema = handler(core_schema.union_schema(forms))
        for name, form in zip(self.forms, schema["anyOf"], strict=True) if self.key else ():
            handler.resolve_ref_schema(form)["properties"][self.key]["const"] = name
        return schema


@functools.cache
def _adapter(choice: Choice, name: str) -> TypeAdapter:
    form = choice.forms[name]
    if isinstance(form, type) and issubclass(form, Section):
        form.model_rebuild()  # pydantic 2.11 cannot dump a section whose class is still deferred
    adapter = TypeAdapter(form)
    adapter.rebuild()
    return adapter


class Derived(Mapping[str, Any]):
    """`derive` of each value of `source`, which may still grow."""

    def __init__(self, source: Mapping[str, Any], derive: Callable[[Any], Any]) -> None:
        self.source, self.derive = source, functools.cache(derive)

    def __getitem__(self, name: str) -> Any:
        return self.derive(self.source[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.source)

    def __len__(self) -> int:
        return len(self.source)


def either(choose: Callable[[Any], str], **forms: Any) -> Any:
    """The type whose form is `forms[choose(value)]`."""
    return Annotated[Any, Choice(choose, forms)]


def list_or(listed: Any, other: Any) -> Any:
    """The type whose form is `listed` for a list, and else `other`."""
    forms = {"listed": listed, "other": other}
    return either(lambda value: "listed" if isinstance(value, list) else "other", **forms)


#: One text, or a list of them.
Texts: Any = list_or(Annotated[list[str], Field(min_length=1)], str)


def is_mapping(value: object) -> bool:
    return isinstance(value, dict | Section)


def by_key(key: str, forms: Mapping[str, type[Section]]) -> Any:
    """The type of a mapping whose `key` names its form. A form with no other key is just named."""

    def choose(value: Any) -> str:
        if isinstance(value, Section):
            return getattr(value, key)
        name = lookup(value, key)
        if isinstance(value, str) and value[:1].isalpha():
            name = value
        if name is None:
            found = "" if isinstance(value, dict) else f", not {shown(value)}"
            raise ValueError(f"must be a mapping with {key}: one of {', '.join(forms)}{found}")
        try:
            return match_keyword(name, forms)
        except ValueError as error:
            raise ValueError(f"{key} {error}") from None

    return Annotated[Any, Choice(choose, forms, key)]
