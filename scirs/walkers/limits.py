"""What a simulation accepts, and the memory that it takes. Nothing here imports numba."""

import contextlib
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path

import psutil

from scirs.model.disease import Confinement, Disease, check_confinement, check_disease
from scirs.model.errors import fraction, whole
from scirs.numerics.cores import available_cores
from scirs.walkers.rounding import reach

#: Walkers are numbered and counted in 32 bits.
MAX_WALKERS = 1_000_000_000
#: The sum of two coordinates must fit in 16 bits.
MAX_LATTICE = 32_768
#: Times are held in 32 bits.
MAX_STEPS = 1_000_000_000
#: Realizations are numbered in 63 bits.
MAX_REALIZATIONS = 2**62
#: Under confinement an illness is tabulated beyond the horizon, but for no more steps than this.
MAX_CONFINED_ILLNESS = 10_000_000
ROUNDINGS = ("unbiased", "up")
#: Walkers are stored and moved in blocks of this many.
BLOCK = 32


@dataclass(frozen=True)
class Scenario:
    """The arguments of `simulate` that say what is simulated. They are checked on creation."""

    disease: Disease
    walkers: int
    lattice: int
    infection_probability: float
    steps: int
    index_cases: int = 1
    rounding: str = "unbiased"
    superspreaders: float = 0.0
    confinement: Confinement | None = None

    def __post_init__(self) -> None:
        check_disease(self.disease)
        check_confinement(self.confinement)
        walkers = whole("walkers", self.walkers, 1, MAX_WALKERS)
        checked = {
            "walkers": walkers,
            "lattice": whole("lattice", self.lattice, 1, MAX_LATTICE),
            "infection_probability": fraction("infection_probability", self.infection_probability),
            "steps": whole("steps", self.steps, 0, MAX_STEPS),
            "index_cases": whole("index_cases", self.index_cases, 0, walkers),
            "superspreaders": fraction("superspreaders", self.superspreaders),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if not isinstance(self.rounding, str) or self.rounding not in ROUNDINGS:
            raise ValueError(f"rounding must be 'unbiased' or 'up', not {self.rounding!r}")
        longest_illness(self)

    @property
    def jumpers(self) -> int:
        """The number of superspreaders."""
        return round(self.superspreaders * self.walkers)


def snapshot_times(snapshots: object, steps: int) -> list[int]:
    """The times at which to record the walkers: ascending, each once."""
    if isinstance(snapshots, str | bytes) or not isinstance(snapshots, Iterable):
        raise TypeError(f"snapshots must be a list of times, such as [0, 100], not {snapshots!r}")
    return sorted({whole("each time in snapshots", time, 0, steps) for time in snapshots})


def confines(confinement: Confinement | None) -> bool:
    """Whether anybody can be confined at all."""
    return confinement is not None and 0 not in confinement.describe().values()


def longest_illness(scenario: Scenario) -> int:
    """The length of an illness matters for as long as its free part can end within the horizon."""
    beyond, confinement = scenario.steps + 1, scenario.confinement
    if confinement is None or not confines(confinement) or confinement.share_of_illness == 1:
        return beyond
    longest = math.ceil(beyond / (1 - confinement.share_of_illness)) + 1
    longest = max(reach(scenario.disease.illness, longest), beyond)
    if longest > max(MAX_CONFINED_ILLNESS, beyond):
        raise ValueError(
            f"confinement with share_of_illness = {confinement.share_of_illness} over "
            f"{scenario.steps:,} steps needs this illness up to {longest:,} steps, and the limit "
            f"is {MAX_CONFINED_ILLNESS:,}. Lower steps or share_of_illness, or set the latter to 1."
        )
    return longest


def even_lattice_warning(
    lattice: int, superspreaders: float, confinement: Confinement | None
) -> str | None:
    """What to tell the user when the walkers fall into two classes that never meet."""
    if lattice % 2 or superspreaders or confines(confinement):
        return None
    odd = lattice + 1 if lattice < MAX_LATTICE else lattice - 1
    return (
        f"lattice = {lattice} is even, so walkers that start on the black and on the white squares "
        f"of a chessboard never meet, and an index case reaches only half of them. "
        f"Use an odd side, such as {odd}."
    )


def memory_needed(
    *, walkers: int, lattice: int, steps: int, realizations: int, threads: int, snapshots: int = 0
) -> int:
    """An upper bound on the bytes that `simulate` allocates. `snapshots` is their number.

    It leaves out the table of a heavy-tailed illness under confinement, at most 0.3 GB.
    """
    times = steps + 2
    result = realizations * (40 * times + 8 + (9 * snapshots + 1) * walkers * (snapshots > 0))
    coordinates = 8 * times + 8 * walkers * (snapshots > 0)
    stay_tables = 72 * times + 2**24
    workspace = 41 * (walkers + 2 * BLOCK) + lattice**2 * 33 // 8 + 40 * times + 2**12
    return result + coordinates + stay_tables + min(threads, realizations) * workspace


def available_memory() -> int:
    """The bytes left to this process: by the machine, and by a container or a cluster job."""
    return min([psutil.virtual_memory().available, *cgroup_headrooms()])


def cgroup_headrooms(root: Path = Path("/")) -> Iterator[int]:
    """The room under the memory limit of our Linux control group and of each one above it."""
    try:
        memberships = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for membership in memberships:
        _, controllers, group = membership.split(":", 2)
        if not controllers:  # version 2
            mount, limit, usage, prefix = "", "memory.max", "memory.current", ""
        elif "memory" in controllers.split(","):
            mount, prefix = "memory", "total_"
            limit, usage = "memory.limit_in_bytes", "memory.usage_in_bytes"
        else:
            continue
        own = Path(group.lstrip("/"))
        for level in (own, *own.parents):
            folder = root / "sys/fs/cgroup" / mount / level
            with contextlib.suppress(OSError, ValueError):  # not mounted here, or "max"
                room = int((folder / limit).read_text()) - int((folder / usage).read_text())
                yield max(room + _file_cache(folder, prefix), 0)


def _file_cache(folder: Path, prefix: str) -> int:
    """Cached files count as used, but the kernel drops them on demand."""
    stat = dict(line.split() for line in (folder / "memory.stat").read_text().splitlines())
    return sum(int(stat.get(prefix + name, 0)) for name in ("active_file", "inactive_file"))


def plan_threads(scenario: Scenario, realizations: int, threads: object, snapshots: int) -> int:
    """The threads to use. A size that cannot fit is refused; `None` takes as many as do fit."""

    def needed(count: int) -> int:
        return memory_needed(
            walkers=scenario.walkers,
            lattice=scenario.lattice,
            steps=scenario.steps,
            realizations=realizations,
            threads=count,
            snapshots=snapshots,
        )

    count = available_cores() if threads is None else whole("threads", threads, 1)
    count = min(count, realizations)
    if needed(count) < 2**26:  # asking the system would take longer than a small run
        return count
    available = available_memory()
    while threads is None and count > 1 and needed(count) > available:
        count -= 1
    if needed(count) > available:
        raise ValueError(
            f"walkers = {scenario.walkers:,}, lattice = {scenario.lattice:,}, "
            f"steps = {scenario.steps:,}, realizations = {realizations:,}, "
            + (f"{snapshots:,} snapshots " if snapshots else "")
            + f"and threads = {count} would need {needed(count) / 1e9:,.2f} GB of memory, "
            f"but {available / 1e9:,.2f} GB is available. Lower one of them, or run the "
            f"realizations in batches with first_realization."
        )
    return count
