"""The SCIRS epidemic model with any waiting times: walkers, equations and stability."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from scirs.version import __version__

if TYPE_CHECKING:
    from scirs import sir
    from scirs.analysis.prediction import predict_endemic_state
    from scirs.equations import (
        endemic_state,
        growth_rate,
        hopf_points,
        integrate,
        leading_eigenvalue,
    )
    from scirs.model import (
        Confinement,
        Disease,
        Empirical,
        Exponential,
        Fixed,
        Gamma,
        LogNormal,
        MittagLeffler,
        ScirsWarning,
        Weibull,
    )
    from scirs.walkers import simulate

__all__ = [
    "Confinement",
    "Disease",
    "Empirical",
    "Exponential",
    "Fixed",
    "Gamma",
    "LogNormal",
    "MittagLeffler",
    "ScirsWarning",
    "Weibull",
    "__version__",
    "endemic_state",
    "growth_rate",
    "hopf_points",
    "integrate",
    "leading_eigenvalue",
    "predict_endemic_state",
    "simulate",
    "sir",
]

# Names load on first use, so that the command line and each workflow job start quickly.
_HOMES = {
    "simulate": "walkers",
    "predict_endemic_state": "analysis.prediction",
    **dict.fromkeys(
        ["endemic_state", "growth_rate", "hopf_points", "integrate", "leading_eigenvalue"],
        "equations",
    ),
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module 'scirs' has no attribute {name!r}")
    if name == "sir":
        return import_module("scirs.sir")
    return getattr(import_module(f"scirs.{_HOMES.get(name, 'model')}"), name)


def __dir__() -> list[str]:
    return list(__all__)
