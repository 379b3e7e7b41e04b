"""The names and attributes that the engines' datasets share."""

import json
from typing import Any

from scirs.version import __version__

FORMAT_VERSION = 1
COMPARTMENTS = ("susceptible", "incubating", "infectious", "recovered")
SIR_COMPARTMENTS = ("susceptible", "infectious", "recovered")
VARIABLES = (*COMPARTMENTS, "incidence")


def variable_attrs(name: str) -> dict[str, str]:
    """The CF attributes of one of `VARIABLES`, or of `time`."""
    long_name = {"time": "time", "incidence": "fraction newly infected per unit of time"}
    return {"long_name": long_name.get(name, f"{name} fraction"), "units": "1"}


def provenance(title: str, **parameters: Any) -> dict[str, Any]:
    """A dataset's attributes, in types that NetCDF stores.

    None is left out. Diseases, lists and mappings become JSON text, and so does an integer
    beyond 63 bits.
    """
    attrs: dict[str, Any] = {
        "title": title,
        "Conventions": "CF-1.11",
        "source": f"scirs {__version__}",
        "scirs_version": __version__,
        "format_version": FORMAT_VERSION,
    }
    for name, value in parameters.items():
        if value is None:
            continue
        if isinstance(value, int):
            attrs[name] = int(value) if abs(value) < 2**63 else str(value)
        elif isinstance(value, str | float):
            attrs[name] = value
        else:
            attrs[name] = json.dumps(value, default=_plain, ensure_ascii=False)
    return attrs


def _plain(value: Any) -> Any:
    if hasattr(value, "describe"):
        return value.describe()
    return value.tolist() if hasattr(value, "tolist") else repr(value)
