"""A population as a study file writes it: a number, or groups with their sizes and contacts."""

import contextlib
import functools
import hashlib
import json
import os
from collections.abc import Iterator
from contextvars import ContextVar
from pathlib import Path
from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator, Field

from scirs.model.by_group import ByGroup, refuse_unknown
from scirs.model.errors import recorded_warnings
from scirs.model.groups import ALL, Groups
from scirs.model.labels import coarser
from scirs.model.waiting_time import Floats
from scirs.settings.by_group import Amounts
from scirs.settings.problems import KeyPath, blaming
from scirs.settings.unions import Texts, either, is_mapping, list_or
from scirs.settings.values import Flag, Fraction, Positive, Rate, Section, Whole, keyword, lookup

#: The folder of the study that is being read, and what was read there: each file is read once.
_STUDY: ContextVar[tuple[Path, dict[str, Any]]] = ContextVar("study")
#: With more groups than this, a job is told where the contacts are, and not each number.
MOST_SPELT_OUT = 50
#: No survey finds more contacts a day than this.
_TOO_MANY = 500


@contextlib.contextmanager
def files_in(folder: Path) -> Iterator[None]:
    """While a study is read, its files' paths start from `folder`."""
    token = _STUDY.set((folder, {}))
    try:
        yield
    finally:
        _STUDY.reset(token)


def _located(file: str) -> str:
    folder = _STUDY.get((Path(), {}))[0]
    return os.path.relpath(folder / os.path.expanduser(file))  # noqa: PTH111 (Path's may raise)


def _blank(where: Any) -> Any:
    """An empty value picks the rows whose cell is empty."""
    if isinstance(where, dict):
        return {name: "" if value is None else value for name, value in where.items()}
    return where


class TableFile(Section):
    file: str
    """From the folder of the study file."""
    where: Annotated[dict[str, Texts], BeforeValidator(_blank)] | None = None
    """Columns, each with the value that picks the rows, or a list of values to sum."""
    sheet: str | None = None
    decimal: Literal[".", ","] | None = None
    encoding: str | None = None

    def _read(self, reader: Any, *without: str, **more: Any) -> tuple[Any, list[str]]:
        """What `reader` gives, and its warnings."""
        known, given = _STUDY.get((Path(), {}))[1], self.plain("file", *without) | more
        if (key := json.dumps([reader.__name__, self.file, given])) not in known:
            with recorded_warnings() as warnings:
                found = reader(_located(self.file), **given)
            known[key] = found, warnings
        return known[key]


class SizesFile(TableFile):
    """A table with the people in each group or place."""

    column: Texts | None = None
    """The column of the people, or a list of columns to sum."""
    label: str | None = None
    """The column of the names."""

    def read(self, **more: Any) -> tuple[Any, list[str]]:
        from scirs.formats.contacts.sizes import read_sizes

        return self._read(read_sizes, **more)


class ContactsFile(TableFile):
    """A matrix, with the arguments of `read_contacts`."""

    rows: str | None = None
    column: str | None = None
    labels: list[str] | None = None
    transpose: Flag | None = None
    per: (
        Annotated[Literal["person", "pair", "group"], keyword("person", "pair", "group")] | None
    ) = None
    """What an entry counts: the contacts of one person (the default), of a pair, or of a group."""
    commuting: Fraction | None = None
    """The entries are commuters, who have this share of their contacts where they work."""

    def read(self) -> tuple[Any, list[str]]:
        from scirs.formats.contacts.reader import read_contacts

        return self._read(read_contacts, "per", "commuting")

    def scaled(self, entries: Floats, people: Floats) -> Floats:
        """As the contacts of one person."""
        if self.commuting is None:
            return entries * {"pair": people, "group": 1 / people[:, None]}.get(self.per or "", 1)
        away = entries - np.diag(entries.diagonal())
        if self.per or (away.sum(axis=1) > people).any():
            raise ValueError("with commuting, it must count people, no more than live in a place")
        away *= self.commuting
        return ((away + away.T) / 2 + np.diag(people - away.sum(axis=1))) / people[:, None]


def names_file(value: Any) -> bool:
    if isinstance(value, str) and value.casefold().endswith((".csv", ".txt", ".xlsx", ".ods")):
        raise ValueError(f"needs the key file, as in {{file: {value}}}")
    return isinstance(value, TableFile) or lookup(value, "file") is not None


_Rows: Any = Annotated[list[list[Rate]], Field(min_length=1)]
_Matrix: Any = either(
    lambda value: "file" if names_file(value) or is_mapping(value) else "rows",
    file=ContactsFile,
    rows=_Rows,
)
_Contacts: Any = either(
    lambda value: "layers" if not names_file(value) and isinstance(value, dict) else "one",
    one=_Matrix,
    layers=Annotated[dict[str, _Matrix], Field(min_length=1)],
)
_Sizes: Any = either(
    lambda value: "file" if names_file(value) else "named",
    file=SizesFile,
    named=Annotated[dict[str, Positive], Field(min_length=1)],
)
_Merged: Any = list_or(list[str], dict[str, Texts])
_Factors: Any = Annotated[
    Amounts,
    BeforeValidator(lambda value: {"by_group": value} if isinstance(value, list) else value),
]


class Population(Section):
    """Groups, such as ages, regions or species, and who meets whom."""

    sizes: _Sizes
    """The people under each group's name, or a file. Finer ages are joined to the matrix's."""
    contacts: _Contacts
    """A matrix's rows or its file, or such a matrix under each layer's name."""
    balanced: Flag | None = None
    """Make the contacts reciprocal."""
    merged: _Merged | None = None
    """New groups, each with those that it joins; or a list of wider ages."""
    susceptibility: _Factors | None = None
    infectiousness: _Factors | None = None
    counted: Annotated[list[str], Field(min_length=1)] | None = None
    """The groups that the totals count, such as people beside mosquitoes. By default all."""

    def check(self) -> None:
        _ = self.told

    @property
    def groups(self) -> Groups:
        return self._built[0]

    @property
    def warnings(self) -> list[tuple[KeyPath, str]]:
        return self._built[1]

    @functools.cached_property
    def _built(self) -> tuple[Groups, list[tuple[KeyPath, str]]]:
        warnings: list[tuple[KeyPath, str]] = []

        def read(source: Any, *keys: str, **more: Any) -> Any:
            if not isinstance(source, SizesFile | ContactsFile):
                return source
            with blaming(*keys):
                found, texts = source.read(**more)
            warnings.extend((keys, text) for text in texts)
            return found

        layered = isinstance(self.contacts, dict)
        given = self.contacts if layered else {ALL: self.contacts}
        layers = {name: read(each, "contacts", *[name] * layered) for name, each in given.items()}
        labels = next(([*m.columns] for m in layers.values() if _is_labelled(m)), [])
        sizes = read(self.sizes, "sizes", like=labels)
        if labels and list(sizes.keys()) == list(map(str, range(len(labels)))) != sorted(labels):
            sizes = dict(zip(labels, dict(sizes).values(), strict=True))
        with blaming("contacts"):
            _check_count(sizes, layers)
            groups = Groups(sizes, layers)
            contacts = {
                name: each.scaled(groups.contacts[name], groups.people)
                for name, each in given.items()
                if isinstance(each, ContactsFile)
            }
        groups = Groups(groups.sizes, dict(groups.contacts) | contacts)
        groups = groups.balanced() if self.balanced else groups
        if self.merged:
            with blaming("merged"):
                groups = groups.merged(_joined(self.merged, groups))
        factors: dict[str, Any] = {
            key: ByGroup(value.by_group) if hasattr(value, "by_group") else value
            for key in ("susceptibility", "infectiousness")
            if (value := getattr(self, key)) is not None
        }
        if len(groups.names) > 2 and not groups.matrix.diagonal().any():
            text = "has no contact within any group; if it counts commuters, set commuting beside"
            warnings.append((("contacts",), f"{text} its file to their share of contacts at work"))
        elif (most := groups.matrix.sum(axis=1).max()) > _TOO_MANY:
            text = f"gives a person up to {most:,.0f} contacts a day; if the entries count those of"
            warnings.append((("contacts",), f"{text} a whole group, set per: group"))
        if len(groups.names) == 2 and not groups.matrix.diagonal().any() and not self.counted:
            text = "the totals add both groups up; if one is a vector, name the other, as in"
            warnings.append((("sizes",), f"{text} counted: [{groups.names[0]}]"))
        with blaming():
            return Groups(groups.sizes, groups.contacts, **factors), warnings

    @functools.cached_property
    def told(self) -> dict[str, Any]:
        """The groups as plain data for a job, whose order survives a sorting of keys."""
        names = self.groups.names
        with blaming("counted"):
            refuse_unknown("it", self.counted or [], names)
        counted = {"counted": sorted(set(self.counted))} if self.counted else {}
        if len(names) <= MOST_SPELT_OUT:
            return self.groups.describe() | {"order": list(names)} | counted
        source = json.dumps(_with_paths(self.plain()))
        return {
            "sizes": dict(self.groups.sizes),
            "source": source,
            "digest": _digest(self.groups),
        } | counted


def _is_labelled(matrix: Any) -> bool:
    return hasattr(matrix, "columns") and isinstance(matrix.columns[0], str)


def _check_count(sizes: Any, layers: dict[str, Any]) -> None:
    count = len(next(iter(layers.values())))
    if count < len(sizes) and not any(map(_is_labelled, layers.values())):
        raise ValueError(
            f"has {count} rows and no labels, but there are {len(sizes)} sizes. If those are finer "
            "ages, name the file's, as in labels: [0-4, 5-9, ..., 75+], and they are joined"
        )


def _joined(merged: Any, groups: Groups) -> dict[str, Any]:
    parts = merged if isinstance(merged, dict) else coarser(groups.names, merged)
    if parts is None:
        raise ValueError(
            "as a list, it and the groups must be ages without gaps, such as [0-19, 20-64, 65+]; "
            "else write {new: [old, old]}"
        )
    return parts


def _with_paths(plain: Any) -> Any:
    if not isinstance(plain, dict):
        return plain
    if isinstance(plain.get("file"), str):
        return plain | {"file": _located(plain["file"])}
    return {key: _with_paths(value) for key, value in plain.items()}


def _digest(groups: Groups) -> str:
    result = hashlib.sha256(
        repr([groups.sizes, groups.susceptibility, groups.infectiousness]).encode()
    )
    for matrix in groups.contacts.values():
        result.update(matrix)
    return result.hexdigest()[:16]


@functools.lru_cache(maxsize=4)
def groups_of(source: str, digest: str) -> Groups:
    """The many groups that a job was `told` of, read again."""
    with files_in(Path()):
        groups = Population.model_validate(json.loads(source)).groups
    if _digest(groups) != digest:
        raise ValueError("the population's files changed after this run began; run the study again")
    return groups


People: Any = either(
    lambda value: "places" if names_file(value) else "groups" if is_mapping(value) else "number",
    number=Annotated[int, Whole(1, 10**15)],
    groups=Population,
    places=SizesFile,
)
