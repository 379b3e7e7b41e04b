"""The claims of the paper, the letter and the slides, each with a function that judges it."""

from scirs.report.claims import equations, letter, walkers
from scirs.report.claims.claim import Claim

_PARTS = walkers, equations, letter
CLAIMS = [each for part in _PARTS for each in vars(part).values() if isinstance(each, Claim)]
