"""The names and attributes that the engines' datasets share."""

import json
from typing import Any

from scirs.model.seeds import EXACT
from scirs.version import __version__

FORMAT_VERSION = 1
COMPARTMENTS = ("susceptible", "incubating", "infectious", "recovered")
SIR_COMPARTMENTS = ("susceptible", "infectious", "recovered")
VARIABLES = (*COMPARTMENTS, "incidence")
#: The compartments that a result holds only if its model has a vaccination, or deaths.
OPTIONAL_COMPARTMENTS = ("vaccinated", "dead")
ALL_COMPARTMENTS = (*COMPARTMENTS, *OPTIONAL_COMPARTMENTS)

_LONG_NAMES = {
    "time": "time",
    "incidence": "fraction newly infected per unit of time",
    "vaccinated": "fraction protected by vaccination",
    "dead": "fraction dead of the disease and not yet replaced by births",
    "cumulative_infections": "infections since time 0, as a fraction of the population",
    "cumulative_onsets": "onsets of illness since time 0, as a fraction of the population",
    "cumulative_deaths": "deaths of the disease since time 0, as a fraction of the population",
    "extinction_time": "time at which the last case ended; NaN while cases remain",
    "reproduction_number": "effective reproduction number",
}


def is_occupancy(observe: str) -> bool:
    """Whether a count is of those present as its period ends, and not of events in it."""
    return observe == "infectious" or observe.startswith("in_")


def variable_attrs(name: str, *, grouped: bool = False) -> dict[str, str]:
    """The CF attributes of a result's variable, or of `time`."""
    kind, _, outcome = name.partition("_")
    text = _LONG_NAMES.get(name) or {
        "cumulative": f"entries into {outcome} since time 0, as a fraction of the population",
        "in": f"fraction in {outcome}",
    }.get(kind, f"{name} fraction")
    return {
        "long_name": text.replace("the population", "the group") if grouped else text,
        "units": "1",
    }


def provenance(title: str, **parameters: Any) -> dict[str, Any]:
    """A dataset's attributes, in types that NetCDF stores.

    None is left out. Diseases, lists and mappings become JSON text, and so does an integer
    beyond 53 bits, which R would round.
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
            attrs[name] = int(value) if abs(value) <= EXACT else str(value)
        elif isinstance(value, str | float):
            attrs[name] = value
        else:
            attrs[name] = json.dumps(value, default=_plain, ensure_ascii=False)
    return attrs


def _plain(value: Any) -> Any:
    if hasattr(value, "describe"):
        return value.describe()
    return value.tolist() if hasattr(value, "tolist") else repr(value)
