"""What an engine may ask of a waiting time."""

from abc import ABC, abstractmethod
from dataclasses import fields
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]


class WaitingTime(ABC):
    """The distribution of a stay X ≥ 0. Subclasses are frozen dataclasses."""

    __dataclass_fields__: ClassVar[dict[str, Any]]
    #: The value of `distribution` in a study file.
    name: ClassVar[str]

    if TYPE_CHECKING:  # a field in some subclasses, a property in others

        @property
        def mean(self) -> float:
            """⟨X⟩, which may be infinite."""

    @abstractmethod
    def survival(self, t: ArrayLike) -> Floats:
        """Φ(t) = P(X > t), which is 1 for t < 0."""

    @abstractmethod
    def inverse_survival(self, q: ArrayLike) -> Floats:
        """The least t with Φ(t) ≤ q. Unlike `quantile`, it keeps its digits in the far tail."""

    @abstractmethod
    def laplace(self, z: ArrayLike) -> Complexes:
        """K̂(z) = ⟨exp(−zX)⟩."""

    def quantile(self, p: ArrayLike) -> Floats:
        """The least t with P(X ≤ t) ≥ p."""
        return self.inverse_survival(1.0 - np.asarray(p, dtype=float))

    @property
    def atoms(self) -> tuple[Floats, Floats]:
        """The durations that have a chance of their own, ascending, and those chances."""
        return np.empty(0), np.empty(0)

    def describe(self) -> dict[str, Any]:
        """The distribution as a study file writes it."""
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {"distribution": self.name, **values}


def as_waiting_time(name: str, value: object) -> WaitingTime:
    """`value` as a waiting time, or a TypeError that names the argument."""
    if isinstance(value, WaitingTime):
        return value
    raise TypeError(f"{name} must be a waiting time, such as scirs.Fixed(10), not {value!r}")
