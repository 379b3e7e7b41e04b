"""The posterior chance that the disease keeps coming back in waves."""

import warnings
from collections.abc import Sequence

from scirs.equations.theory.course import Varying, courses, steady
from scirs.equations.theory.eigenvalue import NoLeadingRoot, leading, linearize
from scirs.equations.theory.equilibrium import equilibria
from scirs.inference.counted_epidemic import CountedEpidemic
from scirs.model import ScirsWarning

#: Each takes some hundredths of a second, and these give the chance to within about 0.035.
DRAWS = 200
_UNCOVERED = "the theory of waves covers neither imports nor rates that vary in time"


def oscillation_chance(draws: Sequence[CountedEpidemic]) -> tuple[float | None, str]:
    """The share of `draws` whose endemic state is unstable; or None, and the reason."""
    unstable = endemic = unknown = 0
    reason = "the disease dies out, so it has no endemic state"
    for epidemic, _ in draws:
        try:
            if any(group.imports.constant for group in steady(epidemic).groups):
                return None, _UNCOVERED
            if burnouts := [course.burnout for course in courses(epidemic) if course.burnout]:
                reason = burnouts[0]
                continue
            if not any(rest.incidence for rest in equilibria(epidemic)):
                continue
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", ScirsWarning)  # of slow tails, in a stable state
                unstable += leading(linearize(epidemic)).real > 0
        except Varying:
            return None, _UNCOVERED
        except NoLeadingRoot:  # which only a stable state lacks
            pass
        except ValueError as error:
            unknown, reason = unknown + 1, str(error)
            continue
        endemic += 1
    if not endemic or unknown > 0.02 * len(draws):
        return None, reason
    return unstable / (len(draws) - unknown), ""
