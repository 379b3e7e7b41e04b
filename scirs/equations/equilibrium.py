"""`endemic_state`: the fractions at which the equations are at rest."""

import math

from scirs.equations.transmission import contact_rate, free_spell
from scirs.model import Confinement, Disease, EndemicState, WaitingTime
from scirs.model.disease import STAYS, check_disease, mean_cycle
from scirs.model.errors import fraction, number


def endemic_state(
    disease: Disease, *, R0: float, carriers: float = 0, confinement: Confinement | None = None
) -> EndemicState:
    """The fractions Se, Ce, Je and Re, from Eqs. (21)–(26). Je includes the `carriers`.

    Without carriers Se = 1/R0, and the others share the rest in proportion to their mean stays.
    Confinement turns that R0 into R0·(1 − share_of_illness·share_of_cases). At or below the
    threshold of 1 the state is the healthy one, (1, 0, 0, 0).

    If just one stay has no finite mean, its compartment takes all the rest: the paper's limit.
    """
    beta = contact_rate(check_disease(disease), number("R0", R0), None)
    free, carriers = free_spell(disease, confinement), fraction("carriers", carriers)
    endless = [name for name in STAYS if getattr(disease, name).mean == math.inf]
    if not endless:
        susceptible, incidence = equilibrium(disease, free, beta, carriers)
        c, j, r = (incidence * stay.mean for stay in disease.stays)
        return EndemicState(susceptible, c, j + carriers, r)
    susceptible = 0.0 if beta * carriers > 0 else (1 - carriers) / max(beta * free.mean, 1.0)
    rest = 1.0 - carriers - susceptible
    if len(endless) > 1 and rest > 0:
        raise ValueError(
            "the incubation and the immunity both lack a finite mean, so the means do not "
            "determine an endemic state: follow the approach to it with integrate"
        )
    c, r = (rest * (name in endless) for name in ("incubation", "immunity"))
    return EndemicState(susceptible, c, carriers, r)


def equilibrium(
    disease: Disease, free: WaitingTime, beta: float, carriers: float
) -> tuple[float, float]:
    """Se and the incidence A, from A = β·Se·(j0 + A·⟨free⟩) and Se = 1 − j0 − A·⟨T⟩."""
    cycle, effective = mean_cycle(disease), beta * free.mean
    if carriers == 0:
        susceptible = 1.0 / effective if effective > 1 + 4e-16 else 1.0
        return susceptible, (1.0 - susceptible) / cycle
    # Each root is written in the form that subtracts nothing.
    others, imported = 1.0 - carriers, beta * carriers * cycle
    middle = effective * others - 1.0 - imported
    root = math.hypot(middle, 2 * math.sqrt(effective * imported * others))
    if middle > 0:
        infected = (root + middle) / (2 * effective)
    else:
        infected = 2 * imported * others / (root - middle) if root else 0.0
    return 2 * others / (effective * others + 1.0 + imported + root), infected / cycle
