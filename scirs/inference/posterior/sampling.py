"""Draws of the posterior by either method, on a grid that agrees with `integrate`."""

import functools
import threading
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import Any, NamedTuple

import numpy as np
from tqdm import tqdm

from scirs.inference.likelihood import TOLERANCE
from scirs.inference.posterior.chains import CHAINS, Chain, Goal, Start
from scirs.inference.posterior.density import Density
from scirs.inference.posterior.diagnostics import bulk_ess, r_hat, tail_ess
from scirs.inference.posterior.ensemble import Ensemble
from scirs.inference.posterior.laplace import corrected
from scirs.inference.posterior.modes import climb
from scirs.inference.posterior.normal import Normal
from scirs.inference.posterior.nuts import Nuts
from scirs.inference.posterior.resolution import largest_error
from scirs.inference.posterior.search import Tick, find_peaks
from scirs.inference.posterior.warmup import warm_up
from scirs.model.waiting_time import Floats
from scirs.numerics.cores import available_cores
from scirs.numerics.jit import is_quiet
from scirs.numerics.kernels.threads import has_audience

METHODS = ("sampling", "laplace")
MAX_EFFECTIVE_DRAWS = 100_000
#: The largest R-hat of a name; and of a drift's steps, of which some always stray by chance.
MAX_R_HAT, _MAX_LATENT_R_HAT = 1.01, 1.05
_MOST_DIVERGING = 0.02
_MOST_RESTARTS = 2
#: With fewer cells Python's own share is most of the time, and threads only wait for each other.
_CELLS_FOR_THREADS = 1000
Sampler = Ensemble | Nuts


def check_method(method: object) -> None:
    if not isinstance(method, str) or method not in METHODS:
        raise ValueError(f"method must be {' or '.join(map(repr, METHODS))}, not {method!r}")


class Sample(NamedTuple):
    #: Normal scores, by chain, draw and column.
    points: Floats
    level: int
    #: The largest error of the log-likelihood that was found.
    error: float
    warnings: list[str]
    #: Of the importance weights, for the method laplace.
    worth: float | None = None
    pareto_k: float | None = None


class Runner:
    """Runs chains side by side, shows how far they are, and stops them all at Ctrl-C."""

    def __init__(self, threads: int | None, quiet: bool = False) -> None:
        self.threads, self.stopped = threads, threading.Event()
        quiet |= not has_audience() or is_quiet()
        style: dict[str, Any] = {"bar_format": "{desc} [{elapsed}]", "miniters": 1, "leave": False}
        self.bar = tqdm(desc="fit: finding a start", disable=quiet, mininterval=0.2, **style)

    def tick(self) -> None:
        if self.stopped.is_set():
            raise KeyboardInterrupt
        self.bar.update()

    def sampling(self, progress: str = "") -> None:
        self.bar.set_description_str(f"fit: sampling{progress}", refresh=False)

    def map(self, work: Callable[[Any], Chain], items: Iterable[Any], by: Sampler) -> list[Chain]:
        cells = max(counts.ticks[-1] for counts in by.density.fitted.values()) << by.start.level
        threads = self.threads or (available_cores() if cells >= _CELLS_FOR_THREADS else 1)
        if threads == 1:
            return list(map(work, items))
        with ThreadPoolExecutor(min(threads, CHAINS)) as pool:
            try:
                return list(pool.map(work, items))
            except BaseException:
                self.stopped.set()
                raise


def sample(density: Density, goal: Goal, runner: Runner) -> Sample:
    if goal.method == "laplace":
        return _approximated(density, goal, runner.tick)
    return finish(sampler_for(density, warm_up(density, goal.seed, runner.tick), goal), [], runner)


def sampler_for(density: Density, start: Start, goal: Goal) -> Sampler:
    return (Ensemble if start.proposal else Nuts)(density, start, goal)


def _approximated(density: Density, goal: Goal, tick: Tick) -> Sample:
    peaks, random = find_peaks(density, goal.seed, tick), np.random.default_rng([goal.seed, 3])
    mode, wanted = peaks.modes[0], goal.effective_draws
    while True:
        found = corrected(Normal(mode), goal.seed, max(1000, 2 * wanted), wanted)
        error, coarse = largest_error(density, found.points, found.level, random)
        if not (coarse and (finer := climb(density, mode.point, found.level + 1))):
            break
        mode = finer
    told = [*filter(None, [found.warning]), *peaks.beyond_the_first(), *_about_error(error)]
    return Sample(found.points[None], found.level, error, told, found.worth, found.pareto_k)


def run_chain(sampler: Sampler, number: int, tick: Tick = bool) -> Chain:
    """Run until the chain has its share of the effective draws. It needs no other chain."""
    chain, steps = sampler.begin(number), sampler.fewest_steps
    while True:
        chain = sampler.extend(chain, steps, tick)
        named = _draws(sampler, chain).T[: len(sampler.density.priors), None]
        worth = min(map(bulk_ess, named), default=np.inf)
        enough = worth >= sampler.goal.effective_draws / CHAINS or steps >= sampler.most_steps
        if enough or _about_divergences([chain]):
            return chain
        steps = sampler.longer(steps)


def _draws(sampler: Sampler, chain: Chain) -> Floats:
    """By draw and column. Each walker's path stays in one piece, so its memory shows."""
    kept = sampler.kept(chain)
    thinning = -(-kept[..., 0].size // max(2500, 2 * sampler.goal.effective_draws))
    return kept[::-thinning][::-1].swapaxes(0, 1).reshape(-1, kept.shape[2])


def finish(sampler: Sampler, chains: list[Chain], runner: Runner) -> Sample:
    """Run the chains until they agree, and anew if they mix badly or the grid is too coarse."""
    density, restarts = sampler.density, 0
    while True:
        if not chains:
            runner.sampling()
            work = functools.partial(run_chain, sampler, tick=runner.tick)
            chains = runner.map(work, range(CHAINS), sampler)
        points, worth, shortfall = _converge(sampler, chains, runner)
        pooled, goal, level = points.reshape(-1, density.size), sampler.goal, sampler.start.level
        random = np.random.default_rng([goal.seed, 3, goal.attempt])
        if shortfall and restarts < _MOST_RESTARTS - isinstance(sampler, Nuts):
            restarts += 1
        else:
            error, coarse = largest_error(density, pooled, level, random)
            if not coarse:
                told = [*shortfall, *sampler.start.warnings, *_about_error(error)]
                return Sample(points, level, error, told)
            level += 1
        start = sampler.restart(pooled, worth, level, random)
        sampler, chains = sampler_for(density, start, goal._replace(attempt=goal.attempt + 1)), []


def _converge(
    sampler: Sampler, chains: list[Chain], runner: Runner
) -> tuple[Floats, float, list[str]]:
    """The draws, their least effective number, and a warning if they fall short of the goal."""
    density, wanted = sampler.density, sampler.goal.effective_draws
    names, steps = list(density.priors), max(chain.steps for chain in chains)
    named = np.arange(density.size) < len(names)
    for name, latent in density.model.latents.items():
        names += [f"a step of {name}"] * (latent.columns.stop - latent.columns.start)
    while True:
        work = functools.partial(sampler.extend, steps=steps, tick=runner.tick)
        chains = runner.map(work, chains, sampler)
        points = np.array([_draws(sampler, chain) for chain in chains])
        values = density.values(points.reshape(-1, density.size)).reshape(points.shape)
        columns = np.moveaxis(values, 2, 0)
        ess, apart = (np.array([*map(each, columns)]) for each in (bulk_ess, r_hat))
        tails = min(map(tail_ess, columns[named]), default=np.inf)
        worth = float(np.where(named, ess, 2 * ess).min())
        excess = apart - np.where(named, MAX_R_HAT, _MAX_LATENT_R_HAT)
        runner.sampling(f", {worth:.0f} of {wanted} effective draws, R-hat {apart.max():.3f}")
        told = _about_divergences(chains)
        if worth >= wanted and excess.max() < 0 and tails >= wanted / 2:
            return points, worth, told
        if (told and not sampler.goal.attempt) or steps >= sampler.most_steps * (
            3 if worth > wanted / 2 else 1
        ):
            told.append(
                f"the sampler gave up: {names[ess.argmin()]} has {ess.min():.0f} of {wanted} "
                f"effective draws, and {names[excess.argmax()]} an R-hat of "
                f"{apart[excess.argmax()]:.3f}, so the estimates are rough; estimate fewer "
                "numbers, or narrow their priors"
            )
            return points, worth, told
        steps = sampler.longer(steps)


def _about_divergences(chains: list[Chain]) -> list[str]:
    share = sum(chain.divergences for chain in chains) / sum(chain.steps for chain in chains)
    warning = (
        f"the sampler could not follow {share:.0%} of its steps through, so it may miss a corner "
        "of the posterior: narrow the priors, above all where they reach values that the model "
        "refuses, and let a drift start nearer to the first count"
    )
    return [warning] * (share > _MOST_DIVERGING)


def _about_error(error: float) -> list[str]:
    warning = (
        f"the log-likelihood differs by up to {error:.2g} from that of a finer solution, where "
        f"{TOLERANCE} was the aim, so the estimates may be biased"
    )
    return [] if error <= TOLERANCE else [warning]
