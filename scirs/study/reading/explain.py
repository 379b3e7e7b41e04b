"""Say in a user's words what Pydantic found wrong."""

from collections.abc import Iterator

from pydantic import ValidationError

from scirs.settings.disease import Disease
from scirs.settings.problems import KeyFault, KeyPath
from scirs.settings.values import BadKey, Section, shown
from scirs.spelling import fold, nearest, suggestion
from scirs.study.schema.engines import Equations, Outbreaks, Simulation
from scirs.study.schema.scenario import Scenario

_EXPECTED = {
    "model_type": "a mapping of keys to values",
    "dict_type": "a mapping of names to their settings",
    "list_type": "a list, such as [1, 2]",
    "string_type": "text",
}


#: What other tools and everyday speech call our keys.
_SYNONYMS = {
    "initial_recovered": "initial_immune initial_immunity immune recovered",
    "index_cases": "initial_cases initial_infected initial_infections seeds",
    "fatality": "ifr cfr mortality death_rate",
    "turnover": "birth_rate births",
    "contact": "lockdown seasonality",
    "incubation": "latent latent_period latency exposed",
    "illness": "infectious infectious_period",
    "horizon": "days end",
    "steps": "days horizon",
    "realizations": "runs",
    "based_on": "extends inherits base",
    "R0": "ro r_0 reproduction_number",
    "duration": "mean days",
    "sizes": "groups ages people",
    "contacts": "matrix contact_matrix mixing",
    "stay": "length_of_stay",
}
#: Keys that we say in another way, after two keys that tell their section. Here the nearest
#: spelling would be another quantity.
_OTHERWISE = {
    ("shape", "rate", "sd std"): "give shape, which is (mean/sd)²",
    ("shape", "rate", "scale"): "give mean, which is shape × scale, and shape",
    ("shape", "mean", "scale"): "give mean, which is scale × Γ(1 + 1/shape), and shape",
    ("mean", "sd", "meanlog sdlog mu sigma median"): "give the mean and the sd of the stay itself, "
    "not of its logarithm",
    ("rate", "efficacy", "start end from until"): "make the rate a schedule, such as "
    "{kind: steps, times: [0, 30, 90], values: [0, 1%, 0]}",
}
_PLACES: dict[str, type[Section]] = {
    "directly under the scenario's name, and holds for all its engines": Scenario,
    "under disease": Disease,
    "under simulation": Simulation,
    "under equations": Equations,
    "under outbreaks": Outbreaks,
}


def _spellings(key: str) -> list[str]:
    return [fold(key), *(ours for ours, others in _SYNONYMS.items() if fold(key) in others.split())]


def _meant(key: str, choices: tuple[str, ...]) -> str | None:
    return next((word for word in _spellings(key) if word in choices), nearest(key, choices))


def _instead(path: KeyPath, choices: tuple[str, ...]) -> str:
    """What to write in place of the unknown key at the end of `path`."""
    key = str(path[-1])
    if ":" in key:
        return "put a space after the colon"
    for (*keys, typed), text in _OTHERWISE.items():
        if fold(key) in typed.split() and set(keys) <= set(choices):
            return text
    if _meant(key, choices) in _spellings(key):
        return f"did you mean {_meant(key, choices)!r}?"
    if path[-2:] == ("simulation", key) and fold(key) == "initial_infectious":
        return "the walkers who are ill at time 0 are counted in 'index_cases'"
    for word in _spellings(key) if len(path) <= 4 and path[0] != "figures" else ():
        homes = [
            (p, k)
            for p, form in _PLACES.items()
            for k in form.model_fields
            if fold(k) == fold(word)
        ]
        if homes and (word == fold(key) or not nearest(key, choices) or word.startswith("initial")):
            places = [place for place, _ in homes]
            where = places[0] if _PLACES[places[0]] is Scenario else " or ".join(places)
            return f"{homes[0][1]!r} belongs {where}"
    return suggestion(key, choices)


def explain(error: ValidationError) -> Iterator[tuple[KeyPath, str]]:
    """Each fault's key and cause. A misspelt key is not also reported as missing."""
    found = [
        (tuple(p for p in e["loc"] if p != "[key]"), e) for e in error.errors(include_url=False)
    ]
    misspelt = {
        (*path[:-1], _meant(str(path[-1]), e["input"].choices))
        for path, e in found
        if isinstance(e["input"], BadKey)
    }
    for path, e in found:
        kind, value, context = e["type"], e["input"], e.get("ctx", {})
        if isinstance(value, BadKey) and value.repeats:
            yield (*path[:-1], value.repeats), "appears twice, spelt in two ways"
        elif isinstance(value, BadKey):
            yield path, f"unknown key; {_instead(path, value.choices)}"
        elif kind == "missing":
            if path not in misspelt:
                yield path, "is missing"
        elif kind == "value_error":
            fault = context["error"]
            yield (*path, *(fault.path if isinstance(fault, KeyFault) else ())), str(fault).strip()
        elif kind in _EXPECTED:
            yield path, f"must be {_EXPECTED[kind]}, not {shown(value)}"
        elif kind == "too_short":
            yield path, f"needs at least {context['min_length']} entry"
        elif kind == "too_long":
            yield path, f"can have at most {context['max_length']} entries"
        else:
            yield path, e["msg"]
