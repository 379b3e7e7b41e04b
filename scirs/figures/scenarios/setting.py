"""A scenario's parameters in a caption's words. A swept one has no one value, and is left out."""

import json
from collections.abc import Mapping
from typing import Any

from scirs.figures.words import joined
from scirs.model.disease import STAYS

_NAMES = {
    "gamma": "Gamma",
    "lognormal": "log-normal",
    "weibull": "Weibull",
    "mittag_leffler": "Mittag-Leffler",
    "beta": "β",
    "initial_infectious": "initial infectious share",
    "initial_recovered": "initial immune share",
    "superspreaders": "share of superspreaders",
    "carriers": "share of carriers",
    "self_infection_rate": "rate of infection from outside",
}
_WALK = ("infection_probability", "index_cases", "superspreaders", "flights", "confinement")
_START = ("R0", "beta", "initial_infectious", "index_cases", "carriers", "history")
_SIR = ("infection_rate", "recovery", "self_infection_rate", "initial_infectious")
_ELSEWHERE = ("disease", "simulation", "outbreaks", "equations", "sweep", "based_on")
#: A list is cut off after so many items.
_MOST = 6


def walkers(given: Mapping[str, Any]) -> str:
    size, side = (_known(given, key) for key in ("walkers", "lattice"))
    text = f"{size:,} walkers" if size else "walkers"
    if density := _known(given, "density"):
        text += f" at {density:g} per site"
    ground = "lattice" if "lattice" in given else "graph"
    ground += f" of {side} × {side} sites" if side else ""
    ground += _size(_known(given, "graph") or {})
    up = ["stays rounded up to whole steps"] * (given.get("rounding") == "up")
    return f"{text} on a {ground}{_with([*_values(given, _WALK), *up])}"


def equations(given: Mapping[str, Any], engine: str = "the equations") -> str:
    """Results hold one number in two forms, of which the caption takes the first."""
    twins = {"beta": "R0", "initial_infectious": "index_cases"}
    keys = [key for key in _START if twins.get(key) not in given]
    return f"{engine}{_with(_values(given, keys))}"


def outbreaks(given: Mapping[str, Any]) -> str:
    return equations(given, "exact outbreaks")


def sir(given: Mapping[str, Any]) -> str:
    return f"SIR on a graph{_size(given)}{_with(_values(given, ('graph', *_SIR)))}"


def model(given: Mapping[str, Any]) -> str:
    """One sentence on the stays, and on all else that the engines share."""
    disease = given.get("disease")
    if not disease:
        return ""
    if isinstance(population := given.get("population"), dict):
        sizes = population.get("sizes", {})
        count = "" if "file" in sizes else f"{len(sizes):,} "
        given = {**given, "population": f"in {count}groups"}
    if "by_group" in disease:
        others = [key for key in given if key not in _ELSEWHERE]
        return f"Each group has stays of its own{_with(_values(given, others))}."
    rest = {**disease, **given}
    others = [key for key in rest if key not in (*STAYS, *_ELSEWHERE)]
    stays = [f"the {name} {'is ' * (name == STAYS[0])}{_words(disease[name])}" for name in STAYS]
    text = joined(stays)
    return f"T{text[1:]}{_with(_values(rest, others))}."


def of_figure(attrs: Mapping[str, Any]) -> str:
    """The stays of a figure that has a disease of its own."""
    return model({"disease": _known(attrs, "disease")})


def _known(given: Mapping[str, Any], key: str) -> Any:
    value = given.get(key)
    if isinstance(value, str) and value[:1] in "{[":  # as NetCDF attributes hold them
        return json.loads(value)
    return None if isinstance(value, str) and value == "swept" else value


def _size(graph: Mapping[str, Any]) -> str:
    vertices = _known(graph, "vertices")
    return f" of {vertices:,} vertices" if vertices else ""


def _values(given: Mapping[str, Any], keys: Any) -> list[str]:
    return [_clause(key, value).strip() for key in keys if (value := _known(given, key))]


def _clause(key: str, value: Any) -> str:
    if key == "priority":
        tiers = [_words(tier) for tier in value]
        return f"first for {', then '.join([*tiers[:_MOST], *['others'] * (len(tiers) > _MOST)])}"
    if key == "index_cases" and isinstance(value, dict):
        return f"index cases {_words(value)}"
    if key == "index_cases":
        return f"{_words(value)} index case{'' if value == 1 else 's'}"
    equals = " =" * (key in ("R0", "beta") and not isinstance(value, str))
    return f"{_NAMES.get(key, key.replace('_', ' '))}{equals} {_words(value)}"


def _with(clauses: list[str]) -> str:
    return f", with {joined(clauses)}" if clauses else ""


def _words(value: Any) -> str:
    if isinstance(value, list):
        return ", ".join([*map(_words, value[:_MOST]), *["…"] * (len(value) > _MOST)])
    if not isinstance(value, dict):
        return str(value) if isinstance(value, str) else f"{value:,.{4 if value < 1e4 else 15}g}"
    if "by_group" in value:
        return "by group"
    kind = str(value.get("distribution", value.get("kind", "")))
    if kind == "forever":
        return "endless"
    if kind == "fixed":
        return f"fixed at {_words(value['duration'])}".replace("at swept", "at the swept length")
    hidden = ("distribution", "kind", "digest", "file")
    inner = "; ".join(_values(value, [key for key in value if key not in hidden]))
    return f"{_NAMES.get(kind, kind)} {f'({inner})' * bool(inner)}".strip()
