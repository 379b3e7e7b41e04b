"""What the caller of any reader asks of a table, checked."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from scirs.formats.tables.words import tidy


@dataclass
class Request:
    """The file, which messages call a `what`, must have the `columns` and those of `where`."""

    path: str | os.PathLike[str]
    what: str
    columns: list[str]
    where: Any
    sheet: str | int | None
    decimal: str | None
    encoding: str | None

    def __post_init__(self) -> None:
        check_choice("decimal", self.decimal, (None, ".", ","))
        self.path, self.where = os.fspath(self.path), _wanted_values(self.where)
        self.columns = [*self.columns, *self.where]
        if not isinstance(self.sheet, str | int | None) or isinstance(self.sheet, bool):
            raise TypeError(f"sheet must be a sheet's name or its place, not {self.sheet!r}")

    @property
    def values(self) -> list[str]:
        return [value for values in self.where.values() for value in values]


def check_choice(name: str, value: Any, choices: tuple[Any, ...]) -> None:
    if not (value is None or np.isscalar(value)) or value not in choices:
        known = " or ".join(repr(choice) for choice in choices if choice is not None)
        raise ValueError(f"{name} must be {known}, not {value!r}")


def column_name(argument: str, name: Any) -> str:
    if isinstance(name, bool) or not isinstance(name, str | int):
        raise TypeError(f"{argument} must be the name of a column, not {name!r}")
    return str(name)


def as_list(value: Any) -> list[Any]:
    return list(value) if isinstance(value, Iterable) and not isinstance(value, str) else [value]


def _wanted_values(where: Any) -> dict[str, list[str]]:
    """The values of `where` as the texts that a cell would hold."""
    if not isinstance(where, Mapping | None):
        raise TypeError(f"where must map a column's name to a value or a list, not {where!r}")
    wanted = {}
    for name, values in (where or {}).items():
        texts = list(dict.fromkeys(map(_as_cell, as_list(values))))
        if not texts:
            raise ValueError(f"where lists no value for {name!r}")
        wanted[column_name("each key of where", name)] = texts
    return wanted


def _as_cell(value: Any) -> str:
    if value is None or value is pd.NA or (isinstance(value, Real) and value != value):
        return ""
    if isinstance(value, float) and value.is_integer():
        return f"{value:.0f}"
    return tidy(str(value)).removesuffix(" 00:00:00" if hasattr(value, "hour") else "")
