"""A fit's names and times in plain words."""

import json
from datetime import date, timedelta

import xarray as xr

from scirs.figures.words import capital, day

_STAYS = {
    "incubation": "incubation",
    "illness": "infectious period",
    "immunity": "immunity",
    "time_to_death": "time to death",
    "delay": "delay to a report",
    "vaccination.protection": "protection by a vaccination",
}
_SHARES = {
    "reporting": "the share that is counted",
    "lasting_immunity": "the share that stays immune for ever",
    "fatality": "the share of cases that die",
    "initial_infectious": "the share that is infectious at the start",
    "initial_recovered": "the share that is immune at the start",
    "carriers": "the share of carriers",
    "vaccination.efficacy": "the vaccine's efficacy",
    "vaccination.at_birth": "the share that is vaccinated at birth",
    "confinement.share_of_cases": "the share of cases that are confined",
    "confinement.share_of_illness": "the share of an illness that is spent confined",
}
_OTHERS = {
    "R0": "the number that one case infects where all are susceptible (R0)",
    "beta": "the rate at which one case infects where all are susceptible",
    "index_cases": "the number of cases at the start",
    "population": "the population",
    "turnover": "the rate of births and deaths",
    "overdispersion": "the counts' scatter beyond Poisson's",
}
_SCHEDULES = {
    "contact": "the factor on transmission",
    "imports": "the rate of infection from outside",
    "vaccination.rate": "the rate of vaccination",
    "reporting": "the share that is counted",
}
_DRIFTS = {"sd": "the typical step of the drift", "persistence": "the persistence of the drift"}


def meaning(name: str, fit: xr.Dataset) -> tuple[str, str]:
    """What an estimated name stands for, and its unit."""
    owner, _, key = name.rpartition(".")
    series, _, own = name.partition(".")
    if series in fit.get("series", ()):
        what, unit = meaning(own, fit.drop_vars("series"))
        return f"{what}, for {series}", unit
    if key in _DRIFTS and (drift := owner.partition(".")[0]) in _SCHEDULES:
        return f"{_DRIFTS[key]} in {_SCHEDULES[drift]}", ""
    days = " days" if "origin" in fit.attrs else ""
    if name in _SHARES:
        return _SHARES[name], "%"
    if owner in _STAYS and key in ("mean", "duration"):
        return f"the {'mean ' * (key == 'mean')}{_STAYS[owner]}", days
    if owner in _STAYS and key == "shape":
        return f"the shape of the {_STAYS[owner]} (1 is exponential, more is more regular)", ""
    if owner in _STAYS:
        return f"the {key} of the {_STAYS[owner]}", days * (key in ("sd", "scale"))
    for head, words in _SCHEDULES.items():
        if name == head:
            return words, ""
        if not name.startswith(f"{head}."):
            continue
        if (time := json.loads(fit.attrs["step_times"]).get(name)) is not None:
            return f"{words} as of {moment(time, fit)}", ""
        if key in ("amplitude", "peak", "period"):
            return f"the {key} of the seasons in {words}", days * (key != "amplitude")
        if owner.endswith("times"):
            return f"the time from the start to a change in {words}", days
        return f"{words} ({name})", ""
    if series in ("susceptibility", "infectiousness") and own:
        return f"the relative {series} of the group {own}", ""
    if key == "share":
        return f"the share of cases with the outcome {owner}", "%"
    if owner in _SHARES or owner.rpartition(".")[0] in _STAYS:  # of one group
        what, unit = meaning(owner, fit)
        return f"{what}, in the group {key}", unit
    return _OTHERS.get(name, name), ""


def moment(time: float, data: xr.Dataset) -> str:
    if "origin" not in data.attrs:
        return f"time {time:g}"
    return day(date.fromisoformat(data.attrs["origin"]) + timedelta(days=time))


def period_end(index: int, data: xr.Dataset) -> str:
    if "date" not in data.coords:
        return f"time {data['time'].values[index]:g}"
    return day(data["date"].values[index])


def sentence(text: str) -> str:
    return f"{capital(text)}."
