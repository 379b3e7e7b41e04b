"""What a kind of figure is: a folder, and a line in `kinds` that gives its name.

The folder's `__init__.py` holds its settings, a subclass of `Computed` or `OfScenarios`. Checking
a study reads nothing else, so it imports neither matplotlib nor an engine. `drawing.py` holds
`draw`, `caption` and, if the figure `leads`, `lead`. The three take the same arguments.
"""

import re
from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, Field

from scirs.model.disease import STAYS
from scirs.settings.disease import Disease
from scirs.settings.values import Flag, Fraction, Positive, Real, Section, Whole, read_number, up_to

Count = Annotated[int, Whole(1, 10**8)]
AtLeastTwo = Annotated[int, Whole(2, 10**8)]
Step = Annotated[int, Whole(0, 10**8)]
Order = Annotated[float, Real(0, 1, above=True)]
AboveOne = Annotated[float, Real(1, above=True)]
Several = up_to(200)
Positives = Annotated[list[Positive], Several]
Fractions = Annotated[list[Fraction], Several]
Counts = Annotated[list[Count], Several]
Triple = Annotated[list[Positive], Field(min_length=3, max_length=3)]

_PER_INCH = {"mm": 25.4, "cm": 2.54, "in": 1.0}


def _inches(width: str) -> float:
    if not (parts := re.fullmatch(r"(.*\d) *(mm|cm|in)", width)):
        raise ValueError(f"must be a length with its unit, such as 8.6 cm or 3.4 in, not {width!r}")
    inches = float(read_number(parts[1])) / _PER_INCH[parts[2]]
    if not 6 <= 2.54 * inches <= 50:
        raise ValueError(f"must be between 6 cm and 50 cm, not {width}")
    return inches


def _length(value: object) -> str:
    _inches(width := str(value).strip().lower())
    return width


class LabelledDisease(Section):
    label: str
    disease: Disease


class Figure(Section):
    #: Above 0, its `lead` opens the report and ends a run. The highest comes first.
    leads: ClassVar[int] = 0

    kind: str
    title: str | None = None
    description: str | None = None
    width: Annotated[str, BeforeValidator(_length)] | None = None
    """Such as 8.6 cm, a journal's column. The text keeps its size, and the panels rearrange."""
    on_request: Flag = False
    """Leave it out of the report, and make it only as a target of its own."""

    @property
    def inches(self) -> float | None:
        return _inches(self.width) if self.width else None

    def conflict(self) -> str | None:
        """What is wrong between its own keys."""
        return None

    def parameters(self) -> dict[str, Any]:
        own = ("kind", "title", "description", "width", "on_request", "published")
        return {key: value for key, value in self.plain().items() if key not in own}

    def check(self) -> None:
        if conflict := self.conflict():
            raise ValueError(conflict)


class Computed(Figure):
    """Its keys are the arguments of `compute` in `data.py`, whose Dataset is drawn.

    That gets the arguments as its attributes, and the module's first line as its title.
    """

    #: Whether `compute` also takes `threads`, and a `seed` unless the figure lists `seeds`.
    simulates: ClassVar[bool] = False

    def seconds(self) -> float:
        """The rough CPU time of `compute`, which orders jobs and sizes a cluster's requests."""
        return 300.0 if self.simulates else 1.0

    def check(self) -> None:
        """Their formulas and captions know neither deaths nor a stay without an end."""
        super().check()
        disease = self.plain().get("disease", {})
        extras = [key for key, value in disease.items() if value and key not in STAYS]
        if extras or any(disease[s]["distribution"] == "forever" for s in STAYS if s in disease):
            what = extras[0] if extras else "a stay that lasts for ever"
            raise ValueError(f"a figure of kind {self.kind} cannot take a disease with {what}")


class Walked(Computed):
    """One that measures walkers from their `burn_in` on."""

    simulates = True
    #: The steps after the burn-in that it needs.
    window: ClassVar[int] = 2
    steps: Count
    burn_in: Step

    def check(self) -> None:
        super().check()
        if self.burn_in > self.steps - self.window:
            raise ValueError(f"burn_in must end at least {self.window} before steps")


class OfScenarios(Figure):
    """Its drawing takes a list of `ScenarioResults`, and its other keys by name."""

    #: The stems of the result files that it needs, where a scenario has them.
    reads: ClassVar[tuple[str, ...]]
    scenarios: list[str]
