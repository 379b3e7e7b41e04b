"""What a claim is, and how its parts give a verdict."""

from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

#: Whether each part of a claim is true, and the numbers behind that.
Finding = tuple[Iterable[Any], str]
Judge = Callable[..., Finding]
#: Where a claim is that two numbers differ, or that they are alike, this share parts the two.
NOTABLE = 0.1
#: A simulated difference is more than chance from this many of its standard errors on.
CLEAR = 3


class Claim(NamedTuple):
    text: str
    source: str
    #: The results that `judge` takes: a figure's data by its kind, or "scenario/stem" with the
    #: name that the papers' study gives the scenario. The first one's figure shows the claim.
    needs: tuple[str, ...]
    judge: Judge

    def verdict(self, *results: Any) -> tuple[str, str]:
        """It "holds" if every part is true, "fails" if none is, and else holds "partly"."""
        parts, evidence = self.judge(*results)
        truths = {bool(part) for part in parts}
        return "partly" if len(truths) > 1 else "holds" if True in truths else "fails", evidence


def claim(text: str, source: str, *needs: str) -> Callable[[Judge], Claim]:
    """Make the function below it the judge of this claim."""
    return lambda judge: Claim(text, source, needs, judge)
