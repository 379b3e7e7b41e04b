"""Compute what a figure shows."""

from importlib import import_module
from pathlib import Path
from typing import Any

from scirs.formats.files import write_dataset
from scirs.model.errors import recorded_warnings
from scirs.model.results import provenance
from scirs.settings.arguments import arguments


def run(
    outputs: list[Path], threads: int, module: str, parameters: dict[str, Any], threaded: bool
) -> None:
    """The result keeps the arguments as its attributes, which captions read."""
    kind, given = import_module(module), arguments(parameters)
    with recorded_warnings() as warned:
        data = kind.compute(**given, **({"threads": threads} if threaded else {}))
    title = (kind.__doc__ or module).splitlines()[0].rstrip(".")
    data.attrs = provenance(title, **given | data.attrs, warnings="\n".join(warned))
    write_dataset(outputs[0], data)
