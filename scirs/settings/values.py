"""The kinds of value in a study file, read from text as people type them."""

import ast
import functools
import inspect
import math
import re
import sys
import textwrap
from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal
from itertools import pairwise
from typing import Annotated, Any, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, WithJsonSchema, model_validator

from scirs.model import errors
from scirs.settings.problems import brief
from scirs.spelling import fold, suggestion

_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d{1,4})?", re.ASCII)
_GROUPED = re.compile(r"[-+]?\d{1,3}([_'’ \xa0\u202f]\d{3})+(\.\d*)?")
_FLAGS = {"true": True, "yes": True, "on": True, "false": False, "no": False, "off": False}


def shown(value: object) -> str:
    if isinstance(value, dict | list):
        return "a mapping" if isinstance(value, dict) else "a list"
    return "empty" if value is None else repr(brief(str(value)))


def read_number(value: object, *, parts: bool = False) -> Decimal:
    """The exact number that `value` spells; with `parts` also 5% or 1/365, but nothing unclear."""
    text = str(value).strip().replace("−", "-")
    if _GROUPED.fullmatch(text):
        text = re.sub(r"[^-+.\d]", "", text)
    if parts and text.endswith("%"):
        return read_number(text[:-1]) / 100
    if parts and text.count("/") == 1:
        above, below = map(read_number, text.split("/"))
        if below:
            return above / below
    if re.fullmatch(r"[-+]?[\d.]*(,\d+)+(\.\d*)?([eE][-+]?\d+)?", text):
        raise ValueError(
            f"{brief(text)} has a decimal comma or a thousands separator; write decimals with a "
            "point, as in 0.9, and thousands without a mark, as in 1500"
        )
    if re.fullmatch(r"[\d.]{1,20} ?(d|days?|weeks?|months?|years?)", text, re.IGNORECASE):
        raise ValueError(
            f"must be a number, not {shown(value)}; give all times in one unit, such as days, "
            "and leave its name out"
        )
    if len(text) > 100 or not _NUMBER.fullmatch(text):
        raise ValueError(f"must be a number, not {shown(value)}")
    return Decimal(text)


@dataclass(frozen=True)
class Real:
    """Annotates a float in [low, high]; with `above`, `low` itself is refused."""

    low: float = 0.0
    high: float = math.inf
    above: bool = False
    #: Whether 5% and 1/365 are numbers here. They always are for a share.
    parts: bool = False

    def read(self, value: object) -> float:
        result = float(read_number(value, parts=self.parts or self.high == 1))
        if self.high == 1 and 1 < result <= 100:
            raise ValueError(
                f"must be between 0 and 1, not {result:g}; for {result:g}% write {result / 100:g}"
            )
        return errors.number("", result, self.low, self.high, above=self.above)

    def schema(self) -> dict[str, Any]:
        low = {"exclusiveMinimum" if self.above else "minimum": self.low}
        return {"type": "number"} | (low if self.low > -math.inf else {})

    def __get_pydantic_core_schema__(self, source: Any, handler: Any) -> Any:
        return BeforeValidator(self.read).__get_pydantic_core_schema__(source, handler)

    def __get_pydantic_json_schema__(self, *_: Any) -> dict[str, Any]:
        return self.schema() | ({"maximum": self.high} if self.high < sys.maxsize else {})


class Whole(Real):
    """Annotates an int in [low, high]."""

    def read(self, value: object) -> int:
        if re.fullmatch(r"[1-9]\d{0,2}\.\d{3}", text := str(value).strip()):
            raise ValueError(f"{text} is ambiguous; write a whole number without separators")
        result = read_number(value)
        if result != result.to_integral_value() or result.adjusted() > 40:
            raise ValueError(f"must be a whole number in range, not {shown(value)}")
        return errors.whole("", int(result), int(self.low), self.high)

    def schema(self) -> dict[str, Any]:
        return {"type": "integer", "minimum": self.low}


def read_flag(value: object) -> bool:
    if fold(str(value)) not in _FLAGS:
        raise ValueError(f"must be true or false, not {shown(value)}")
    return _FLAGS[fold(str(value))]


def _printed(value: object) -> str:
    return str(read_number(value))


def keyword(*choices: str) -> BeforeValidator:
    """Reads one of `choices`, in any letter case."""
    return BeforeValidator(lambda value: match_keyword(value, choices))


def up_to(most: int) -> Any:
    """The field of a list with one to `most` entries."""
    return Field(min_length=1, max_length=most)


def match_keyword(value: object, choices: Iterable[str]) -> str:
    """The choice that `value` spells, where MittagLeffler and mittag-leffler are the same."""
    choices = list(choices)
    for choice in choices:
        if fold(choice).replace("_", "") == fold(str(value)).replace("_", ""):
            return choice
    raise ValueError(f"cannot be {shown(value)}; {suggestion(str(value), choices)}")


Number = Annotated[float, Real(-math.inf)]
NonNegative = Annotated[float, Real()]
Rate = Annotated[float, Real(parts=True)]
Positive = Annotated[float, Real(above=True)]
Fraction = Annotated[float, Real(0, 1)]
Seed = Annotated[int, Whole(0, 2**63 - 1)]
Flag = Annotated[bool, BeforeValidator(read_flag)]
#: A number from a paper, kept as text because its last digit sets its precision.
Printed = Annotated[str, BeforeValidator(_printed), WithJsonSchema({"type": ["number", "string"]})]


@dataclass(frozen=True)
class BadKey:
    """Stands for the value of a key that its section refuses, and carries what to say."""

    choices: tuple[str, ...]
    repeats: str | None = None


class Section(BaseModel):
    """A mapping with fixed keys, which may be typed in any letter case."""

    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)

    @classmethod
    def __get_pydantic_json_schema__(cls, source: Any, handler: Any) -> dict[str, Any]:
        """Pydantic could read the keys' docstrings itself, but would at every import."""
        schema = handler(source)
        keys = handler.resolve_ref_schema(schema)["properties"]
        for base in reversed(cls.__mro__[: cls.__mro__.index(Section)]):
            for key, text in _docstrings(base).items():
                keys[key] = {**keys[key], "description": text}
        return schema

    @model_validator(mode="before")
    @classmethod
    def _spell_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        keys = tuple(field.alias or name for name, field in cls.model_fields.items())
        spelling = {fold(key): key for key in keys}
        result: dict[str, Any] = {}
        for typed, value in data.items():
            key = spelling.get(fold(typed))
            if key is None:
                result[typed] = BadKey(keys)
            elif key in result:
                result[f"{typed} "] = BadKey(keys, repeats=key)
            else:
                result[key] = value
        return result

    @model_validator(mode="after")
    def _checked(self) -> Self:
        self.check()
        return self

    def check(self) -> None:
        """Raise a ValueError, or a KeyFault, for what is wrong between its own keys."""

    def plain(self, *without: str) -> dict[str, Any]:
        """The section as JSON's types, with the defaults filled in, and some keys left out."""
        return self.model_dump(mode="json", by_alias=True, exclude_none=True, exclude={*without})

    def require_one(self, *keys: str) -> None:
        if sum(getattr(self, key) is not None for key in keys) != 1:
            raise ValueError(f"needs exactly one of {' and '.join(keys)}")


@functools.cache
def _docstrings(section: type) -> dict[str, str]:
    """The text below each key in the class's source, which a derived class does not have."""
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(section))).body
    except (OSError, TypeError):
        return {}
    return {
        ast.unparse(key.target): inspect.cleandoc(ast.literal_eval(below.value))
        for key, below in pairwise(getattr(definition, "body", []))
        if isinstance(key, ast.AnnAssign) and isinstance(below, ast.Expr)
    }


def lookup(data: object, key: str) -> Any:
    """The value of `key` in a mapping as it was typed, or None."""
    if not isinstance(data, dict):
        return None
    return next((value for typed, value in data.items() if fold(typed) == fold(key)), None)
