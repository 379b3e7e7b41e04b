"""The `simulation`, `outbreaks` and `equations` of a scenario."""

from itertools import pairwise
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from scirs.settings.by_group import Amounts, Fractions, grouped
from scirs.settings.disease import Confinement, Confinements
from scirs.settings.measures import Flights
from scirs.settings.unions import either
from scirs.settings.values import (
    Fraction,
    NonNegative,
    Positive,
    Real,
    Section,
    Seed,
    Whole,
    keyword,
    read_number,
)
from scirs.study.schema.graph import Graph
from scirs.walkers.limits import MAX_LATTICE, MAX_STEPS, MAX_WALKERS

MAX_REALIZATIONS = 10_000_000
DEFAULT_BURN_IN = 0.4


def _rising(times: list[float]) -> list[float]:
    if any(later <= earlier for earlier, later in pairwise(times)):
        raise ValueError("must rise from each value to the next")
    return times


Times = Annotated[list[NonNegative], Field(min_length=1), AfterValidator(_rising)]
Realizations = Annotated[int, Whole(1, MAX_REALIZATIONS)]
Tolerance = Annotated[float, Real(0, 0.1, above=True)]


class Ensemble(Section):
    realizations: Realizations = 1
    seed: Seed | None = None
    """By default it follows from the study's seed and the scenario's name."""
    batch_size: Realizations | None = None
    """Realizations in one job. By default about five CPU minutes' worth."""
    threads: Annotated[int, Whole(1, 1024)] | None = None
    """Threads of one job. By default up to 4."""


class _Chance(Ensemble):
    large_outbreak: NonNegative | None = None
    """A run with more infections is large. By default it lies in the gap between the sizes."""

    def of_one_run(self, *without: str) -> dict[str, Any]:
        return self.plain(*_Chance.model_fields, *without)


class Simulation(_Chance):
    """The arguments of scirs.simulate."""

    walkers: Annotated[int, Whole(1, MAX_WALKERS)] | None = None
    density: Positive | None = None
    """Walkers per site of the lattice, in place of their number."""
    lattice: Annotated[int, Whole(1, MAX_LATTICE)] | None = None
    """The side N of the lattice. It should be odd."""
    graph: Graph | None = None
    """The places to walk on, in place of a lattice."""
    infection_probability: Fraction
    steps: Annotated[int, Whole(1, MAX_STEPS)]
    index_cases: Annotated[int, Whole(0, MAX_WALKERS)] = 1
    rounding: Annotated[Literal["unbiased", "up"], keyword("unbiased", "up")] = "unbiased"
    superspreaders: Fraction = 0.0
    flights: Flights | None = None
    confinement: Confinement | None = None
    burn_in: Annotated[int, Whole(0, MAX_STEPS)] | None = None
    """The time from which the stationary state is averaged. By default 40% of the steps."""

    def check(self) -> None:
        self.require_one("lattice", "graph")
        self.require_one("walkers", "density")
        if self.density and not self.lattice:
            raise ValueError("density needs a lattice; on a graph give walkers")
        if not 1 <= self.size <= MAX_WALKERS:
            raise ValueError(f"density gives {self.size:,} walkers, not 1 to {MAX_WALKERS:,}")
        for small, large in (("index_cases", "walkers"), ("burn_in", "steps")):
            a, b = getattr(self, small) or 0, self.size if large == "walkers" else self.steps
            if a > b:
                raise ValueError(f"{small} ({a:,}) cannot exceed {large} ({b:,})")

    @property
    def size(self) -> int:
        """The number of walkers."""
        return self.walkers or round(min((self.density or 0) * (self.lattice or 0) ** 2, 1e18))

    @property
    def stationary_from(self) -> int:
        return round(DEFAULT_BURN_IN * self.steps) if self.burn_in is None else self.burn_in


class _Timed(Section):
    horizon: Positive | None = None
    times: Times | None = None
    """Give either horizon or times."""

    def check(self) -> None:
        self.require_one("horizon", "times")

    @property
    def end(self) -> float:
        return self.times[-1] if self.times else float(self.horizon or 0)


class Solved(_Timed):
    tolerance: Tolerance = 1e-6


Reproduction: Any = either(
    lambda value: "word" if str(value).strip().isalpha() else "number",
    word=Annotated[Literal["measured", "predicted"], keyword("measured", "predicted")],
    number=NonNegative,
)


def _a_share(value: object) -> object:
    if (people := read_number(value, parts=True)) > 1 and "%" not in str(value):
        percent = f", or for {people}% write {people / 100}" if people <= 100 else ""
        raise ValueError(
            f"is a share between 0 and 1, not {people}; for a number of people write "
            f"index_cases: {people} and give the scenario a population{percent}"
        )
    return value


_Seeds: Any = grouped(Annotated[Fraction, BeforeValidator(_a_share)], "Seeds", number=True)


def _check_rate_and_cases(engine: "Equations | Outbreaks") -> None:
    engine.require_one("R0", "beta")
    if engine.initial_infectious is not None and engine.index_cases is not None:
        raise ValueError("give initial_infectious or index_cases, and not both")


class Equations(Solved):
    """The arguments of scirs.integrate."""

    R0: Reproduction | None = None
    """A number; or, beside a simulation, measured (from the walkers' Se) or predicted."""
    beta: NonNegative | None = None
    initial_infectious: _Seeds | None = None
    """By default 0; with R0 measured or predicted, the walkers' share of index cases."""
    index_cases: Amounts | None = None
    """The same as a number of people. It needs the scenario's population."""
    history: Annotated[Literal["endemic"], keyword("endemic")] | None = None
    """Start from the endemic state that the values at time 0 lead to."""
    carriers: Fractions = 0.0
    confinement: Confinements | None = None
    max_R0: Annotated[float, Real(1, 10_000, above=True)] = 100.0
    """Hopf points are sought up to here."""

    def check(self) -> None:
        super().check()
        _check_rate_and_cases(self)

    @property
    def seeded(self) -> bool:
        """Whether it says who is ill at time 0."""
        given = (self.initial_infectious, self.index_cases, self.history)
        return any(value is not None for value in given) or bool(self.carriers)


class Outbreaks(_Timed, _Chance):
    """The arguments of scirs.simulate_outbreaks."""

    R0: NonNegative | None = None
    beta: NonNegative | None = None
    index_cases: Amounts | None = None
    """The people who are ill at time 0. By default 1, unless there are others."""
    initial_infectious: _Seeds | None = None
    """The same as a share, which suits a sweep of the population."""
    carriers: Fractions | None = None
    confinement: Confinements | None = None

    def check(self) -> None:
        super().check()
        _check_rate_and_cases(self)
