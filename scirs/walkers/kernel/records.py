"""Write a run's curves and snapshots into the results."""

from numba import int64

from scirs.numerics.jit import inline
from scirs.numerics.kernels.pointers import Array
from scirs.walkers.kernel import state
from scirs.walkers.kernel.state import Cases, Life, Results, Rules


@inline
def record_curves(
    rules: Rules, entries: Array, life: Life | None, results: Results, row: int
) -> None:
    """Each compartment holds those who have entered it and not yet left it."""
    walkers, times = rules.walkers, rules.steps + 1
    j = away = vaccinated = dead = deaths = 0  # the recovered and the dead are away
    # At time 0 the index cases are booked as leaving C, and the immune as leaving I.
    c = rules.index_cases
    if life is not None:
        j = life.recovered
    for time in range(times):
        now, at = 4 * time, row * times + time
        infected, ill = int64(entries[now + state.INFECTED]), int64(entries[now + state.ILL])
        immune, waned = int64(entries[now + state.IMMUNE]), int64(entries[now + state.WANED])
        c, j, away = c + infected - ill, j + ill - immune, away + immune - waned
        if life is not None:
            vaccinated += int64(life.entries[now + state.PROTECTED])
            vaccinated -= int64(life.entries[now + state.UNPROTECTED])
            died = int64(life.entries[now + state.DIED])
            dead, deaths = dead + died - int64(life.entries[now + state.REPLACED]), deaths + died
            if results.has_vaccinated:
                results.vaccinated[at] = vaccinated / walkers
            if results.has_dead:
                results.dead[at], results.cumulative_deaths[at] = dead / walkers, deaths / walkers
        results.susceptible[at] = walkers - c - j - away - vaccinated
        results.incubating[at], results.infectious[at] = c, j
        results.recovered[at], results.incidence[at] = away - dead, infected
    # Apart, the divisions go in vectors.
    for curve in (
        results.susceptible,
        results.incubating,
        results.infectious,
        results.recovered,
        results.incidence,
    ):
        for at in range(row * times, (row + 1) * times):
            curve[at] /= walkers


@inline
def record_snapshot(
    walkers: int,
    cases: Cases,
    sites: Array,
    life: Life | None,
    results: Results,
    place: int,
    time: int,
) -> None:
    for walker in range(walkers):
        stage = 1 + (cases.onset[walker] <= time) + (cases.recovery[walker] <= time)
        if life is not None and stage == state.RECOVERED:
            stage = life.standing[walker]
        results.sites[place * walkers + walker] = sites[walker]
        results.compartment[place * walkers + walker] = stage if time < cases.waning[walker] else 0
