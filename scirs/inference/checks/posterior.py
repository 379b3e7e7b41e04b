"""Draws that cannot be trusted, and estimates that their priors decide."""

import re
from collections.abc import Iterator

import numpy as np
from scipy import special

from scirs.inference.posterior.density import Density
from scirs.inference.posterior.priors import Prior
from scirs.model.waiting_time import Floats

_MOST_NAMED = 5
_NUMBERS = re.compile(r"\d[\d.e+-]*")


def about_peaks(density: Density, values: Floats) -> Iterator[str]:
    """From the draws, with a column for each name."""
    for name, draws in zip(density.priors, values.T, strict=False):
        ladder = np.quantile(draws, np.linspace(0.04, 0.96, 93), method="nearest")
        steps = np.diff(ladder)
        # One step of 1% in a skewed tail may be long, but its neighbours are then long too.
        widest = int(steps[1:-1].argmax()) + 1
        if draws.size >= 400 and steps[widest] > max(
            0.3 * steps.sum(), 8 * max(steps[widest - 1], steps[widest + 1])
        ):
            low, high = draws[draws <= ladder[widest]], draws[draws > ladder[widest]]
            yield (
                f"the posterior of {name} has separate peaks, near {np.median(low):.4g} "
                f"({low.size / draws.size:.0%}) and {np.median(high):.4g}: its median and its "
                "interval say little, so look at the plot, or narrow its prior to one of them"
            )


def about_estimates(density: Density, rows: Floats) -> Iterator[str]:
    """What would be warned of, had the mean of the draws been given: a reporting above 1, say."""
    known = {_NUMBERS.sub("", text) for text in density.warnings()}
    for text in density.drawn(rows.mean(axis=0)).warnings(density.fitted):
        if _NUMBERS.sub("", text) not in known:
            yield f"at the estimates, {text}"


def about_priors(density: Density, scores: Floats) -> Iterator[str]:
    """From the normal scores of the draws, with a column for each name."""
    vague, drifts_sd = [], [(*each.path, "sd") for each in density.model.latents.values()]
    for (name, prior), z in zip(density.priors.items(), scores.T, strict=False):
        unasked = name in density.unasked
        low, high = special.ndtr(np.quantile(z, [0.05, 0.95]))
        side = 1 if np.median(z) > 0 else -1
        # Counts as steady as Poisson's are no fault, and nor is a drift that stands still.
        if side < 0 and (unasked or (density.paths[name] in drifts_sd and prior.low == 0)):
            continue
        if edge := _edge(prior, z, side):
            advice = (
                "the model may not fit these counts" if unasked else "widen the prior if you can"
            )
            yield f"the estimate of {name} {edge}: {advice}"
        elif high - low > 0.78 and not unasked:  # the prior's own 90% interval holds 0.9
            vague.append(name)
    if len(vague) > _MOST_NAMED:
        vague = [f"{', '.join(vague[:_MOST_NAMED])} and {len(vague) - _MOST_NAMED} more"]
    for name in vague:
        yield f"the counts say little about {name}: its posterior is hardly narrower than its prior"


def _edge(prior: Prior, z: Floats, side: int) -> str | None:
    near, middle = np.quantile(special.ndtr(-side * z), [0.1, 0.5])
    edge, end = (prior.high, "upper") if side > 0 else (prior.low, "lower")
    inner, outer = prior.from_scores(side * np.array([3.0, 4.0]))
    abrupt = np.isfinite(edge) and prior.frozen.pdf(outer) > 0.7 * prior.frozen.pdf(inner)
    # A density that is level at the edge has a tenth of its mass a fifth as far out as half of it.
    if abrupt and middle < 0.3 and near <= 0.25 * middle:
        return f"piles up at the {end} edge of its prior, {edge:.4g}"
    if not abrupt and middle < 0.005:
        return f"lies at the far {end} edge of its prior, beyond 99.5% of it"
    return None
