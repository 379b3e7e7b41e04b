"""A scenario: a disease with walkers, equations or both, or an SIR epidemic on a graph."""

import math
from dataclasses import fields
from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, model_validator

from scirs.sir.rates import RateTable
from scirs.study.arguments import arguments
from scirs.study.schema.disease import Confinement, Disease, WaitingTime
from scirs.study.schema.unions import either, is_mapping
from scirs.study.values import (
    Flag,
    Fraction,
    NonNegative,
    Positive,
    Printed,
    Real,
    Section,
    Seed,
    Whole,
    keyword,
    read_flag,
)
from scirs.walkers import limits
from scirs.walkers.limits import MAX_LATTICE, MAX_STEPS, MAX_WALKERS

MAX_REALIZATIONS = 10_000_000
MAX_SWEEP_POINTS = 20_000
#: Walkers × frames, which a snapshot file holds at about ten bytes each.
MAX_SNAPSHOT_VALUES = 200_000_000
DEFAULT_BURN_IN = 0.4


def _rising(times: list[float]) -> list[float]:
    if any(later <= earlier for earlier, later in pairwise(times)):
        raise ValueError("must rise from each value to the next")
    return times


def _distinct(values: list[float]) -> list[float]:
    if len(set(values)) < len(values):
        raise ValueError("holds the same value twice")
    return sorted(values)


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


class Simulation(Ensemble):
    """The arguments of scirs.simulate."""

    walkers: Annotated[int, Whole(1, MAX_WALKERS)]
    lattice: Annotated[int, Whole(1, MAX_LATTICE)]
    """The side N of the lattice. It should be odd."""
    infection_probability: Fraction
    steps: Annotated[int, Whole(1, MAX_STEPS)]
    index_cases: Annotated[int, Whole(0, MAX_WALKERS)] = 1
    rounding: Annotated[Literal["unbiased", "up"], keyword("unbiased", "up")] = "unbiased"
    superspreaders: Fraction = 0.0
    confinement: Confinement | None = None
    burn_in: Annotated[int, Whole(0, MAX_STEPS)] | None = None
    """The time from which the stationary state is averaged. By default 40% of the steps."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for small, large in (("index_cases", "walkers"), ("burn_in", "steps")):
            a, b = getattr(self, small) or 0, getattr(self, large)
            if a > b:
                raise ValueError(f"{small} ({a:,}) cannot exceed {large} ({b:,})")
        return self

    @property
    def stationary_from(self) -> int:
        return round(DEFAULT_BURN_IN * self.steps) if self.burn_in is None else self.burn_in


class Range(Section):
    """Evenly spaced values, both ends included."""

    start: Annotated[NonNegative, Field(alias="from")]
    stop: Annotated[NonNegative, Field(alias="to")]
    count: Annotated[int, Whole(2, MAX_SWEEP_POINTS)]
    scale: Annotated[Literal["linear", "log"], keyword("linear", "log")] = "linear"

    @model_validator(mode="after")
    def _spans(self) -> Self:
        if self.start >= self.stop:
            raise ValueError(f"from ({self.start:g}) must be below to ({self.stop:g})")
        if self.scale == "log" and self.start == 0:
            raise ValueError("a log scale cannot start from 0")
        return self

    def values(self) -> list[float]:
        shares = [i / (self.count - 1) for i in range(self.count)]
        if self.scale == "log":
            exact = [self.start ** (1 - share) * self.stop**share for share in shares]
        else:
            exact = [self.start + (self.stop - self.start) * share for share in shares]
        # Rounded so that 0.3 is the 0.3 that a user types, in a study or in `.sel`.
        return [float(f"{value:.12g}") for value in exact]


if TYPE_CHECKING:
    Reproduction = Any
    Rate = Any
    Cases = Any
    Axis = Any
else:
    Reproduction = either(
        lambda value: "word" if str(value).strip().isalpha() else "number",
        word=Annotated[Literal["measured", "predicted"], keyword("measured", "predicted")],
        number=NonNegative,
    )
    Cases = either(
        lambda value: "names" if isinstance(value, list) else "share",
        names=Annotated[list[str], Field(min_length=1)],
        share=Fraction,
    )
    Axis = either(
        lambda value: "range" if is_mapping(value) else "list",
        range=Range,
        list=Annotated[list[NonNegative], Field(min_length=1), AfterValidator(_distinct)],
    )


class Solved(Section):
    horizon: Positive | None = None
    times: Times | None = None
    """Give either horizon or times."""
    tolerance: Tolerance = 1e-6

    @model_validator(mode="after")
    def _has_times(self) -> Self:
        self.require_one("horizon", "times")
        return self


class Equations(Solved):
    """The arguments of scirs.integrate."""

    R0: Reproduction | None = None
    """A number; or, beside a simulation, measured (1/Se of the walkers) or predicted."""
    beta: NonNegative | None = None
    initial_infectious: Fraction | None = None
    """By default 0; with R0 measured or predicted, the walkers' share of index cases."""
    carriers: Fraction = 0.0
    confinement: Confinement | None = None
    max_R0: Annotated[float, Real(1, 10_000, above=True)] = 100.0
    """Hopf points are sought up to here."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("R0", "beta")
        if (cases := self.initial_infectious or 0) + self.carriers > 1:
            raise ValueError(
                f"initial_infectious ({cases:g}) and carriers ({self.carriers:g}) add up to "
                "more than the whole population, which is 1"
            )
        return self


class Table(Section):
    """A rate that is linear between the times. A repeated time makes a jump."""

    times: list[NonNegative]
    values: list[NonNegative]

    @model_validator(mode="after")
    def _buildable(self) -> Self:
        RateTable(self.times, self.values)
        return self


if not TYPE_CHECKING:
    Rate = either(
        lambda value: "table" if is_mapping(value) else "number", table=Table, number=NonNegative
    )


def _flag_or_name(value: Any) -> Any:
    try:
        return read_flag(value)
    except ValueError:
        return value


class Graph(Section):
    """A tree (degree), a random regular graph (degree and vertices), or a file."""

    degree: Annotated[int, Whole(2, 1_000_000)] | None = None
    vertices: Annotated[int, Whole(3, 100_000_000)] | None = None
    file: str | None = None
    """An edge list or GraphML, relative to the study file."""
    directed: Flag | None = None
    header: Flag | None = None
    weighted: Annotated[bool | str | None, BeforeValidator(_flag_or_name)] = None
    """Whether edges have weights, or the column or attribute that holds them."""
    encoding: str | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one("degree", "file")
        if self.degree is None:
            if self.vertices is not None:
                raise ValueError("vertices goes with degree, not with file")
        elif options := self.file_options:
            raise ValueError(f"{' and '.join(options)} can only go with file")
        elif self.vertices and (self.vertices <= self.degree or self.vertices * self.degree % 2):
            raise ValueError("vertices must exceed degree, and one of the two must be even")
        return self

    @property
    def file_options(self) -> dict[str, Any]:
        return {k: v for k, v in self.plain().items() if k not in ("degree", "vertices", "file")}


class Sir(Ensemble, Solved):
    """The arguments of scirs.sir.simulate and scirs.sir.solve_tree."""

    graph: Graph
    infection_rate: Rate
    recovery: WaitingTime | None = None
    """By default nobody recovers."""
    self_infection_rate: Rate = 0.0
    initial_infectious: Cases = 0.0
    """A share, or a list of a graph file's vertices."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if isinstance(self.initial_infectious, list) and self.graph.file is None:
            raise ValueError("initial_infectious can name vertices only of a graph's file")
        return self

    @property
    def simulated(self) -> bool:
        return self.graph.file is not None or self.graph.vertices is not None


class Animation(Section):
    """One run on the lattice, beside its curves."""

    frames: Annotated[int, Whole(2, 1000)] = 100
    until: Annotated[int, Whole(1, MAX_STEPS)] | None = None
    """The last time shown. By default the simulation's steps."""


class Published(Section):
    """Values from a paper, to compare with. They never feed a computation."""

    runs: Annotated[int, Whole(1, 1000)]
    """How many runs the paper averaged."""
    Se: Printed | None = None
    Ce: Printed | None = None
    Je: Printed | None = None
    Re: Printed | None = None
    rC: Printed | None = None
    rI: Printed | None = None
    rR: Printed | None = None
    R0: Printed | None = None
    peak_j: Printed | None = None


def _by_key(sweep: dict[str, Any]) -> dict[str, Any]:
    return dict(sorted(sweep.items()))


def _switch(value: Any) -> Any:
    """`animation: true` asks for the defaults."""
    if value is None or is_mapping(value):
        return value
    return {} if read_flag(value) else None


class Scenario(Section):
    title: str | None = None
    """Heads the scenario's panel in a figure. By default its name."""
    description: str | None = None
    disease: Disease | None = None
    simulation: Simulation | None = None
    equations: Equations | None = None
    sir: Sir | None = None
    sweep: Annotated[dict[str, Axis], Field(min_length=1), AfterValidator(_by_key)] | None = None
    """Keys of this scenario's numbers, each with its values. Every combination runs."""
    animation: Annotated[
        Animation | None, BeforeValidator(_switch, json_schema_input_type=Animation | bool | None)
    ] = None
    published: Published | None = None

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.sir and (self.disease or self.simulation or self.equations):
            raise ValueError("sir cannot be mixed with disease, simulation or equations")
        if not (self.sir or self.simulation or self.equations):
            raise ValueError("needs simulation, equations or both; or else sir")
        if not (self.sir or self.disease):
            raise ValueError("needs a disease")
        for key in ("animation", "published"):
            if getattr(self, key) and (self.sweep or not self.simulation):
                raise ValueError(f"{key} needs a simulation, and no sweep")
        if self.equations:
            self._check_reproduction(self.equations)
        if self.simulation:
            self._check_runs(self.simulation)
        return self

    def parameters(self) -> dict[str, Any]:
        """The scenario without what only describes it."""
        own = ("title", "description", "published")
        return {key: value for key, value in self.plain().items() if key not in own}

    def _check_reproduction(self, equations: Equations) -> None:
        assert self.disease
        means = [stay.mean for stay in arguments(self.disease.plain()).stays]
        if equations.R0 is not None and not 0 < means[1] < math.inf:
            raise ValueError(
                f"equations.R0 does not exist, since the illness's mean is {means[1]:g}; give beta"
            )
        if not isinstance(equations.R0, str):
            return
        if not self.simulation:
            raise ValueError(f"equations.R0: {equations.R0} needs a simulation beside it")
        if math.inf in means:
            raise ValueError(f"equations.R0: {equations.R0} needs stays with finite means")
        if equations.R0 == "predicted" and self.simulation.confinement:
            raise ValueError("equations.R0: predicted does not cover confinement; use measured")

    def _check_runs(self, simulation: Simulation) -> None:
        assert self.disease
        if simulation.confinement:  # the one limit of the engine that joins several keys
            given = simulation.plain() | {"disease": self.disease.plain()}
            limits.Scenario(**arguments({f.name: given[f.name] for f in fields(limits.Scenario)}))
        if self.published and simulation.realizations < 2 * self.published.runs:
            raise ValueError(
                "simulation.realizations must be at least twice published.runs to give a band"
            )
        if self.animation and (self.animation.until or 0) > simulation.steps:
            raise ValueError("animation.until cannot exceed simulation.steps")
        if self.animation and self.animation.frames * simulation.walkers > MAX_SNAPSHOT_VALUES:
            raise ValueError(
                f"animation.frames × simulation.walkers is past the limit of "
                f"{MAX_SNAPSHOT_VALUES:,}; ask for fewer frames"
            )
