"""A scenario: a disease with runs, equations or both, or an SIR epidemic on a graph."""

from typing import TYPE_CHECKING, Annotated, Any

from pydantic import AfterValidator, Field, model_validator

from scirs.analysis import bridge
from scirs.equations.theory.equilibrium import rest_of
from scirs.model.epidemic import Epidemic
from scirs.outbreaks.start import OutbreakSetup
from scirs.settings.arguments import arguments
from scirs.settings.population import SizesFile
from scirs.settings.problems import KeyFault, blaming
from scirs.settings.unions import either, is_mapping
from scirs.settings.values import Flag, Printed, Section, Whole
from scirs.study.schema.engines import Equations, Outbreaks, Simulation
from scirs.study.schema.fit import Fit, Priors, fill_estimated
from scirs.study.schema.forecast import Forecast, check_forecast
from scirs.study.schema.model import Model, key_named_in
from scirs.study.schema.sir import Sir
from scirs.study.schema.sweep import Axis
from scirs.walkers.limits import MAX_STEPS
from scirs.walkers.walk import Walk

#: Walkers × frames, which a snapshot file holds at about ten bytes each.
MAX_SNAPSHOT_VALUES = 200_000_000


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


if TYPE_CHECKING:
    Animated = Animation
else:
    Animated = either(
        lambda value: "keys" if is_mapping(value) else "flag",
        keys=Animation,
        flag=Annotated[Flag, AfterValidator(lambda wanted: Animation() if wanted else None)],
    )


class _Heading(Section):
    title: str | None = None
    """Heads the scenario's panel in a figure. By default its name."""
    description: str | None = None
    based_on: str | None = None
    """Another scenario. This one inherits its keys, and is compared with it."""


class Scenario(Model, _Heading):
    simulation: Simulation | None = None
    outbreaks: Outbreaks | None = None
    equations: Equations | None = None
    fit: Fit | None = None
    forecast: Forecast | None = None
    sir: Sir | None = None
    sweep: Annotated[dict[str, Axis], Field(min_length=1), AfterValidator(_by_key)] | None = None
    """Keys of this scenario's numbers, each with its values. Every combination runs."""
    uncertain: Priors | None = None
    """Numbers of the equations, named as in a fit's estimate, each with its distribution."""
    draws: Annotated[int, Whole(2, 2**16)] | None = None
    """Of the uncertain numbers. By default 1,024."""
    animation: Animated | None = None
    published: Published | None = None

    def parameters(self) -> dict[str, Any]:
        """The scenario without what only describes it."""
        return self.plain("title", "description", "published")

    def walker_arguments(self) -> dict[str, Any]:
        """What `simulate` is told of one run, but for its seed, as plain data."""
        assert self.simulation
        own = self.simulation.of_one_run("burn_in", "density")
        own["walkers"] = self.simulation.size
        # Only doses make the runs depend on the people that the walkers stand for.
        dosed = getattr(self.vaccination, "doses", None)
        return self.model_arguments(*() if dosed else ("population",)) | own

    def outbreak_arguments(self) -> dict[str, Any]:
        """The same for `simulate_outbreaks`."""
        assert self.outbreaks
        return self.model_arguments() | self.outbreaks.of_one_run()

    def large_threshold(self) -> float | None:
        """The user's `large_outbreak`, as a share of the people whom the runs count."""
        runs = self.simulation or self.outbreaks
        if runs is None or runs.large_outbreak is None:
            return None
        return runs.large_outbreak / (self.people or getattr(runs, "size", 1))

    def equation_arguments(self) -> dict[str, Any]:
        """The arguments of `integrate` as plain data, where R0 may still be a word."""
        assert self.equations
        result = self.model_arguments() | self.equations.plain("max_R0")
        if self.simulation and isinstance(self.equations.R0, str) and not self.equations.seeded:
            result["initial_infectious"] = self.simulation.index_cases / self.simulation.size
        return result

    def epidemic(self, own: dict[str, Any] | None = None) -> Epidemic:
        """The checked model, with an engine's `own` keys. An R0 that is a word counts as 1."""
        given = arguments(self.model_arguments() | (own or {}))
        return Epidemic.of(given | ({"R0": 1.0} if isinstance(given.get("R0"), str) else {}))

    def extents(self) -> dict[str, tuple[float, int | None]]:
        """For each engine, its last time and how many people it counts. Equal ones compare."""
        result: dict[str, tuple[float, int | None]] = {}
        if simulation := self.simulation:
            result["walkers"] = simulation.steps, self.people or simulation.size
        if outbreaks := self.outbreaks:
            result["outbreaks"] = outbreaks.end, self.people
        if equations := self.equations:
            result["equations"] = equations.end, self.people
        return result

    def check_walk(self, graph: Any) -> Walk:
        """The walkers' own check of their arguments, on the `graph` that the scenario names."""
        return Walk.of(arguments(self.walker_arguments()) | {"graph": graph})

    @model_validator(mode="before")
    @classmethod
    def _estimated(cls, data: Any) -> Any:
        return fill_estimated(data)

    def check(self) -> None:
        if self.sir and (mixed := [*self.model_arguments(), *self.extents()]):
            raise ValueError(
                f"sir cannot be mixed with {mixed[0].replace('walkers', 'simulation')}"
            )
        if not (self.sir or self.extents() or self.fit):
            raise ValueError("needs equations, outbreaks or a simulation; or else sir, or a fit")
        for key in ("simulation", "outbreaks", "equations", "sir", "sweep") if self.fit else ():
            if getattr(self, key):
                raise KeyFault((key,), "cannot stand beside a fit, whose estimates it would ignore")
        if self.fit and not self.population:
            raise ValueError("needs a population, as a fit counts people")
        if not (self.sir or self.disease):
            raise ValueError("needs a disease")
        for key in ("animation", "published"):
            if getattr(self, key) and (self.sweep or not self.simulation):
                raise ValueError(f"{key} needs a simulation, and no sweep")
        if self.extents():
            self.refuse_what_needs_a_fit()
        check_forecast(self.forecast, self.fit)
        if isinstance(self.population, SizesFile) and not self.forecast:
            raise KeyFault(
                ("population",),
                "as a file, it gives each place of a forecast its people; for groups that meet, "
                "write {sizes: {file: ...}, contacts: {file: ...}}",
            )
        if self.simulation and (self.groups or self.outcomes):
            raise KeyFault(
                ("simulation",),
                "walkers have no groups and no outcomes; use equations, or outbreaks for chance",
            )
        if self.equations:
            self._check_equations(self.equations)
        if self.uncertain and (
            not self.equations or self.sweep or isinstance(self.equations.R0, str)
        ):
            raise KeyFault(
                ("uncertain",),
                "needs equations with R0 or beta as a number, and no sweep; if it is inherited, "
                "write uncertain: null",
            )
        if self.outbreaks:
            self._check_outbreaks()
        if self.simulation:
            self._check_runs(self.simulation)

    def _check_model(self) -> None:
        try:
            self.epidemic()
        except (TypeError, ValueError) as error:
            raise KeyFault(key_named_in(str(error)), str(error)) from None

    def _check_equations(self, equations: Equations) -> None:
        if equations.index_cases is not None and not self.population:
            raise KeyFault(
                ("equations", "index_cases"),
                "counts people, so the scenario needs a population, such as population: 100000",
            )
        self._check_model()
        with blaming("equations"):
            epidemic = self.epidemic(self.equation_arguments())
        if equations.history:
            with blaming("equations", "history"):
                rest_of(epidemic)
        if not isinstance(equations.R0, str):
            return
        if not self.simulation:
            raise ValueError(f"equations.R0: {equations.R0} needs a simulation beside it")
        walk = bridge.epidemic_of(arguments(self.walker_arguments()))
        why = (bridge.unmeasured if equations.R0 == "measured" else bridge.unpredicted)(walk)
        if why:
            other = "use measured" if not bridge.unmeasured(walk) else "give R0 as a number"
            raise KeyFault(("equations", "R0"), f"cannot be {equations.R0} ({why}); {other}")

    def _check_outbreaks(self) -> None:
        keys = ("outbreaks",)
        if self.simulation:
            raise KeyFault(keys, "cannot stand beside a simulation; give each a scenario")
        if not self.population:
            raise KeyFault(keys, "counts people, so it needs a population, such as population: 80")
        self._check_model()
        with blaming(*keys):
            OutbreakSetup.of(arguments(self.outbreak_arguments()))

    def _check_runs(self, simulation: Simulation) -> None:
        self._check_model()
        if not simulation.graph:  # else the study's reader does this, once it has the graph
            self.check_walk(None)
        if self.published and bridge.extensions(
            bridge.epidemic_of(arguments(self.walker_arguments()))
        ):
            raise KeyFault(("published",), "is for the papers' model, without deaths or measures")
        if self.published and simulation.realizations < 2 * self.published.runs:
            raise ValueError(
                "simulation.realizations must be at least twice published.runs to give a band"
            )
        if self.animation and (self.animation.until or 0) > simulation.steps:
            raise ValueError("animation.until cannot exceed simulation.steps")
        if self.animation and self.animation.frames * simulation.size > MAX_SNAPSHOT_VALUES:
            raise ValueError(
                f"animation.frames × simulation.walkers is past the limit of "
                f"{MAX_SNAPSHOT_VALUES:,}; ask for fewer frames"
            )
