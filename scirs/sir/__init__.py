"""SIR with memory: exact on homogeneous trees, in the limit of many neighbours, and on graphs."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from scirs.sir.graphs import ContactGraph, random_regular
    from scirs.sir.rates import RateTable
    from scirs.sir.simulation import simulate

__all__ = [
    "ContactGraph",
    "RateTable",
    "random_regular",
    "simulate",
]

# Names load on first use, so that checking a study needs no compiler.
_HOMES = {
    "ContactGraph": "graphs",
    "RateTable": "rates",
    "random_regular": "graphs",
    "simulate": "simulation",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'scirs.sir' has no attribute {name!r}")
    return getattr(import_module(f"scirs.sir.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)
