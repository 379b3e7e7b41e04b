"""Say so when a root does not tell the whole story, because a stay's tail outlasts its mode."""

import math
import warnings

from scirs.model import ScirsWarning, WaitingTime

#: A slow tail is passed over in silence if it stays below the mode until that is this small.
_INVISIBLE = 1e-8


def warn_of_slower_tails(stays: dict[str, WaitingTime], exponent: float) -> None:
    """Warn the caller's caller if one of `stays` visibly fades more slowly than exp(exponent·t)."""
    for name, stay in stays.items():
        if stay.branch_point <= exponent:
            continue
        if stay.survival(math.log(_INVISIBLE) / exponent) > _INVISIBLE:
            pace = "more slowly than any exponential"
            if stay.branch_point < 0:
                pace = f"only at the rate {-stay.branch_point:.4g}"
            warnings.warn(
                f"the tail of the {name} fades {pace}, so the decay at the rate {-exponent:.4g} "
                "holds only at first",
                ScirsWarning,
                stacklevel=3,
            )
            return
