"""From a fit's plain settings to the values that `scirs.inference` takes."""

from typing import Any

from scirs.inference.counted_epidemic import DEFAULTS
from scirs.inference.observed.counting import Counting, Observed
from scirs.inference.posterior.density import Density
from scirs.inference.posterior.priors import frozen_prior
from scirs.inference.storage import counts_from
from scirs.settings.arguments import arguments


def problem_of(
    cases: dict[str, Any], model: dict[str, Any], priors: list[list[Any]], hold_out: int
) -> Density:
    estimate = {name: frozen_prior(prior) for name, prior in priors}
    counts: Any = counts_from(cases)
    given = arguments({key: value for key, value in model.items() if key != "series"})
    if "series" in model:
        counts = {k: Observed(v, **arguments(model["series"][k])) for k, v in counts.items()}
    return Density(counts, given, estimate, hold_out)


def changes_from(plain: dict[str, Any]) -> dict[str, Any]:
    """None takes an argument back to its default."""
    changes = arguments({key: new for key, new in plain.items() if key != "series"})
    if "series" in plain:
        changes["series"] = {k: Counting(**arguments(v)) for k, v in plain["series"].items()}
    return {key: DEFAULTS[key] if new is None else new for key, new in changes.items()}
