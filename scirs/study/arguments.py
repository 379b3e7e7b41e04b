"""Turn a study's plain values into the arguments of the package's functions."""

from typing import Any

from scirs import model

_DISTRIBUTIONS = {
    "fixed": "Fixed",
    "exponential": "Exponential",
    "gamma": "Gamma",
    "lognormal": "LogNormal",
    "weibull": "Weibull",
    "mittag_leffler": "MittagLeffler",
    "empirical": "Empirical",
}


def waiting_time(plain: dict[str, Any]) -> model.WaitingTime:
    parameters = dict(plain)
    return getattr(model, _DISTRIBUTIONS[parameters.pop("distribution")])(**parameters)


def arguments(plain: Any) -> Any:
    """`plain`, with each waiting time, disease, confinement and rate table as its object."""
    if isinstance(plain, list):
        return [arguments(item) for item in plain]
    if not isinstance(plain, dict):
        return plain
    if "distribution" in plain:
        return waiting_time(plain)
    built = {key: arguments(value) for key, value in plain.items()}
    if built.keys() == {"incubation", "illness", "immunity"}:
        return model.Disease(**built)
    if built.keys() == {"share_of_cases", "share_of_illness"}:
        return model.Confinement(**built)
    return built
