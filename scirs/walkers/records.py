"""Write a run's curves and snapshots into the results."""

from scirs.walkers.inline import inline
from scirs.walkers.state import Results, Rules, Tally, Walkers


@inline
def record_curves(rules: Rules, tally: Tally, results: Results, row: int) -> None:
    """Each compartment holds those who have entered it and not yet the next one."""
    susceptible, incubating, infectious, recovered, incidence = results.curves
    entries, walkers = tally.entries, rules.walkers
    c, j, r = 0, rules.index_cases, 0
    for time in range(rules.steps + 1):
        infected, ill = int(entries[time, 0]), int(entries[time, 1])
        immune, waned = int(entries[time, 2]), int(entries[time, 3])
        c, j, r = c + infected - ill, j + ill - immune, r + immune - waned
        susceptible[row, time] = (walkers - c - j - r) / walkers
        incubating[row, time] = c / walkers
        infectious[row, time] = j / walkers
        recovered[row, time] = r / walkers
        incidence[row, time] = infected / walkers


@inline
def record_snapshot(walkers: Walkers, results: Results, row: int, snapshot: int) -> None:
    time = results.snapshot_times[snapshot]
    for walker in range(results.x.shape[2]):
        stage = 1 + (walkers.onset[walker] <= time) + (walkers.recovery[walker] <= time)
        results.x[row, snapshot, walker] = walkers.x[walker]
        results.y[row, snapshot, walker] = walkers.y[walker]
        results.compartment[row, snapshot, walker] = stage if time < walkers.waning[walker] else 0
