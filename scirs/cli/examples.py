"""The shipped examples that `scirs init` starts from."""

import json
import re
from collections.abc import Iterator
from itertools import takewhile
from pathlib import Path
from typing import Any

import yaml

from scirs.settings.problems import StudyError
from scirs.spelling import fold, suggestion
from scirs.study.running.project import PROJECT

EXAMPLES = PROJECT / "config" / "examples"


def descriptions() -> dict[str, str]:
    """The first sentence of each example, by its name. The starter comes first."""
    found = {}
    for path in sorted(EXAMPLES.glob("*.yaml"), key=lambda path: (path.stem != "starter", path)):
        lines = path.read_text(encoding="utf-8").splitlines()
        comment = " ".join(line[1:].strip() for line in takewhile(lambda s: s[:1] == "#", lines))
        found[path.stem] = re.split(r"(?<=[.?])\s", comment)[0]
    return found


def copy(example: str, study: Path) -> list[Path]:
    """Write the example to `study`, and its data beside it: all of them or none."""
    names = {fold(name): name for name in descriptions()}
    if not (name := names.get(fold(example).removesuffix(".yaml"))):
        advice = suggestion(example, names.values())
        raise StudyError(f"There is no example {example!r}; {advice}\nSee: scirs init --list")
    if not study.suffix and fold(study.name) in names and not study.exists():
        raise StudyError(f"To start from that example: scirs init --example {study.name}")
    text = (EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8")
    # Named after its file, so that two studies in one folder keep their results apart.
    named = f"name: {json.dumps(study.stem, ensure_ascii=False)}"
    text = re.sub(r"^name: [^#\n]*[^#\s]", lambda _: named, text, count=1, flags=re.MULTILINE)
    files = {study: text.encode()}
    for file in _data_files(yaml.safe_load(text)):
        path, content = study.parent / file, (EXAMPLES / file).read_bytes()
        if not (path.is_file() and path.read_bytes() == content):
            files[path] = content
    for path in files:
        if path.exists() or path.is_symlink():
            raise StudyError(f"{path}: exists already, and is left as it is")
    written: list[Path] = []
    try:
        for path, content in files.items():
            if path != study:
                path.parent.mkdir(parents=True, exist_ok=True)
            with path.open("xb") as output:
                written.append(path)
                output.write(content)
    except OSError as error:
        for done in written:
            done.unlink()
        raise StudyError(f"{path}: cannot be written: {error.strerror}") from None
    return written


def _data_files(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        if isinstance(value.get("file"), str):
            yield value["file"]
        value = list(value.values())
    for inner in value if isinstance(value, list) else ():
        yield from _data_files(inner)
