"""Read YAML into mappings, lists and text, and remember the line of each value.

Every scalar stays text until the schema says what it is. So `1e-4` is a number where a number
belongs, a scenario may be called `no` or `010`, and a printed 0.10 keeps its last digit.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path
from typing import Any

import yaml

from scirs.formats.text import decode, detect_encoding
from scirs.settings.problems import KeyPath, Message, StudyError
from scirs.spelling import fold

MAX_BYTES = 2**21
MAX_DEPTH = 20
MAX_ALIASES = 10_000
MAX_VALUES = 300_000

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_NULLS = {"", "~", "null", "Null", "NULL"}
_PLAIN_TAGS = {f"tag:yaml.org,2002:{name}" for name in ("str", "int", "float", "map", "seq")}
_BEFORE_COMMA = re.compile(r"[-+]?\d+")
_AFTER_COMMA = re.compile(r"\d+(\.\d*)?([eE][-+]?\d+)?%?")


@dataclass
class Document:
    data: Any = None
    problems: list[Message] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    lines: dict[KeyPath, int] = field(default_factory=dict)

    def problem(self, path: KeyPath, cause: str) -> Message:
        """A problem at `path`, on the line of the deepest part of it that the file spells out."""
        folded = _folded(path)
        while folded and folded not in self.lines:
            folded = folded[:-1]
        return Message(self.lines.get(folded, 1), path, cause)


def read_document(path: Path) -> Document:
    """The file's content. Faults that leave the rest readable are listed, not raised."""
    name = str(path)
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise StudyError(f"{name}: cannot be read: {error.strerror}") from None
    if len(data) > MAX_BYTES:
        raise StudyError(f"{name}: is larger than the limit of {MAX_BYTES // 2**20} MiB")
    try:
        text = decode(data, name)
    except ValueError as error:
        raise StudyError(str(error)) from None
    # Text pasted from a web page has no-break spaces where YAML needs plain ones.
    text = re.sub(r"(?m)(^|[:,-])([ \xa0]+)", lambda m: m[1] + " " * len(m[2]), text)
    try:
        document = _Reader(text, name).read()
    except yaml.YAMLError as error:
        raise StudyError.listing(name, [_syntax_problem(error, text)]) from None
    if detect_encoding(data) == "windows-1252":
        document.warnings.append(
            f"{name}: is not UTF-8, so it was read as Windows-1252. If its accents look wrong, "
            "save it as UTF-8."
        )
    return document


def _line(event: Any) -> int:
    return event.start_mark.line + 1


def _folded(path: KeyPath) -> KeyPath:
    return tuple(fold(part) if isinstance(part, str) else part for part in path)


def _syntax_problem(error: yaml.YAMLError, text: str) -> Message:
    mark = getattr(error, "problem_mark", None)
    if mark is None:
        return Message(1, (), f"not valid YAML: {' '.join(str(error).split())}")
    cause = f"not valid YAML: {getattr(error, 'problem', '')}"
    line = "".join(text.split("\n")[mark.line : mark.line + 1])
    start = getattr(error, "context_mark", None)
    if re.match(r" *\t", line):
        cause = "this line is indented with a tab; YAML needs spaces"
    elif line.startswith("```"):
        cause = "this line is a Markdown fence, not YAML; delete it"
    elif start is not None and start.line != mark.line:
        cause += f" ({getattr(error, 'context', '')} that starts on line {start.line + 1})"
    elif "mapping values" in cause:
        cause += "; check the indentation, and put text that holds ': ' in quotes"
    return Message(mark.line + 1, (), cause)


def _split_by_comma(before: Any, after: Any) -> bool:
    """Whether two neighbouring scalars read as one number with a comma in it, such as 0,9."""
    return (
        all(isinstance(e, yaml.ScalarEvent) and not e.style for e in (before, after))
        and after.start_mark.index == before.end_mark.index + 1
        and bool(_BEFORE_COMMA.fullmatch(before.value) and _AFTER_COMMA.fullmatch(after.value))
    )


class _Reader:
    """Builds values from the parser's events, so that a limit stops it before any blow-up."""

    def __init__(self, text: str, name: str) -> None:
        self.events: Any = yaml.parse(text, Loader=_LOADER)
        self.name = name
        self.document = Document()
        self.anchors: dict[str, tuple[Any, int, int]] = {}
        self.aliases = self.values = self.deepest = 0

    def read(self) -> Document:
        for event in self.events:
            if isinstance(event, yaml.DocumentStartEvent):
                value = self.value(next(self.events), ())
                if self.document.data is None:
                    self.document.data = value
                elif value is not None:
                    raise self.refusal(event, (), "a second YAML document; a file holds one study")
        return self.document

    def refusal(self, event: Any, path: KeyPath, cause: str) -> StudyError:
        return StudyError.listing(self.name, [Message(_line(event), path[:6], cause)])

    def note(self, event: Any, path: KeyPath, cause: str) -> None:
        self.document.problems.append(Message(_line(event), path, cause))

    def count(self, event: Any, path: KeyPath, values: int, depth: int) -> None:
        self.values += values
        self.deepest = max(self.deepest, depth)
        if depth > MAX_DEPTH:
            raise self.refusal(event, path, f"nested deeper than the limit of {MAX_DEPTH} levels")
        if self.values > MAX_VALUES:
            cause = f"more than the limit of {MAX_VALUES:,} values, with aliases written out"
            raise self.refusal(event, path, cause)

    def value(self, event: Any, path: KeyPath) -> Any:
        if isinstance(event, yaml.AliasEvent):
            return self.alias(event, path)
        values, deepest = self.values, self.deepest
        self.deepest = 0
        self.count(event, path, 1, len(path))
        if event.tag and event.tag not in _PLAIN_TAGS:
            self.note(event, path, f"the YAML tag {event.tag} is not supported")
        if isinstance(event, yaml.MappingStartEvent):
            value: Any = self.mapping(path)
        elif isinstance(event, yaml.SequenceStartEvent):
            value = self.sequence(path)
        else:
            value = None if not event.style and event.value in _NULLS else event.value
        if event.anchor:
            self.anchors[event.anchor] = value, self.values - values, self.deepest - len(path)
        self.deepest = max(self.deepest, deepest)
        return value

    def alias(self, event: Any, path: KeyPath) -> Any:
        self.aliases += 1
        if self.aliases > MAX_ALIASES:
            raise self.refusal(event, path, f"more than the limit of {MAX_ALIASES:,} aliases")
        if event.anchor not in self.anchors:
            raise self.refusal(event, path, f"*{event.anchor} needs a finished &anchor above it")
        value, values, depth = self.anchors[event.anchor]
        self.count(event, path, values, len(path) + depth)
        return value

    def mapping(self, path: KeyPath) -> dict[str, Any]:
        result: dict[str, Any] = {}
        merged: dict[str, Any] = {}
        lines: dict[str, int] = {}
        name, last = "", None
        while not isinstance(key := next(self.events), yaml.MappingEndEvent):
            if not isinstance(key, yaml.ScalarEvent):
                raise self.refusal(key, path, "a key must be plain text")
            event = next(self.events)
            here = path if key.value == "<<" else (*path, key.value)
            self.document.lines.setdefault(_folded(here), _line(key))
            value = self.value(event, (*path, key.value))
            if value is None and last is not None and _split_by_comma(last, key):
                # Put the number together again: the schema refuses it, and says why.
                result[name] = f"{result.get(name)},{key.value}"
                last = key
                continue
            name, last = key.value, event
            if name == "<<":
                for source in reversed(value if isinstance(value, list) else [value]):
                    if not isinstance(source, dict):
                        raise self.refusal(key, path, "<< merges mappings only")
                    merged.update(source)
            elif name in result:
                self.note(key, here, f"appears twice; the first is on line {lines[name]}")
            else:
                result[name], lines[name] = value, _line(key)
        own = {fold(key) for key in result}
        return {**{key: v for key, v in merged.items() if fold(key) not in own}, **result}

    def sequence(self, path: KeyPath) -> list[Any]:
        items: list[Any] = []
        events: list[Any] = []
        folded = _folded(path)
        while not isinstance(event := next(self.events), yaml.SequenceEndEvent):
            self.document.lines[(*folded, len(items))] = _line(event)
            items.append(self.value(event, (*path, len(items))))
            events.append(event)
        # [1,2,3] is three numbers, but [0,1, 0,2] and [0,05] were meant as decimals.
        pairs = list(pairwise(events))
        spaced = any(b.start_mark.index > a.end_mark.index + 1 for a, b in pairs)
        for a, b in pairs:
            if _split_by_comma(a, b) and (spaced or re.match(r"0\d", b.value)):
                self.note(
                    a,
                    path,
                    f"{a.value},{b.value} looks like a decimal comma; write {a.value}.{b.value} "
                    "for one number, or put a space after the comma for two",
                )
                break
        return items
