"""A realization from its start to the horizon, and the kernel that a thread runs."""

from scirs.numerics.jit import kernel
from scirs.walkers.cases import fall_ill, infect
from scirs.walkers.contacts import find_exposed
from scirs.walkers.inline import inline
from scirs.walkers.moves import draw_site, jump, walk
from scirs.walkers.records import record_curves, record_snapshot
from scirs.walkers.state import Array, Results, Rules, Workspace
from scirs.walkers.stays import StayTables
from scirs.walkers.stream import Stream, draw_digits, open_stream, take_digit
from scirs.walkers.threads import claim_row, report_steps

#: A thread reports, and looks for an interruption, after about this many walker-steps.
_REPORT_EVERY = 2**20


@inline
def _scatter(rules: Rules, space: Workspace, stream: Stream) -> Stream:
    """Start with susceptible walkers on random sites, and an empty tally."""
    walkers, entries = space.walkers, space.tally.entries
    for walker in range(len(walkers.x)):
        walkers.onset[walker] = walkers.isolation[walker] = walkers.recovery[walker] = 0
        # The lanes that fill up the last block are immune for ever.
        walkers.waning[walker] = 0 if walker < rules.walkers else rules.steps + 1
    for walker in range(rules.walkers):
        walkers.x[walker], walkers.y[walker], stream = draw_site(rules.side, stream)
    for index in range(entries.size):
        entries.flat[index] = 0
    return stream


@inline
def _seed_cases(
    rules: Rules, tables: StayTables, space: Workspace, stream: Stream
) -> tuple[int, Stream]:
    """Make a random set of walkers ill, by Floyd's sampling. Returns their last recovery."""
    chosen, last_recovery = space.contacts.met, 0
    for walker in range(rules.walkers):
        chosen[walker] = 0
    for last in range(rules.walkers - rules.index_cases, rules.walkers):
        word, stream = draw_digits(stream, last + 1)
        pick = take_digit(word, last + 1)[0]
        walker = last if chosen[pick] else pick
        chosen[walker] = 1
        recovery, stream = fall_ill(rules, tables, space, walker, 0, stream)
        last_recovery = max(last_recovery, recovery)
    return last_recovery, stream


@inline
def _step(
    rules: Rules, tables: StayTables, space: Workspace, time: int, stream: Stream
) -> tuple[int, Stream]:
    """Move and infect. Returns the last recovery among the new cases."""
    stream = jump(rules, space.walkers, time, stream)
    sources, targets, stream = walk(rules, space.walkers, space.census, time, stream)
    if sources == 0 or targets == 0:
        return 0, stream
    exposed = find_exposed(space.census, space.contacts, sources, targets)
    return infect(rules, tables, space, exposed, time, stream)


@inline
def _run(
    rules: Rules,
    tables: StayTables,
    space: Workspace,
    results: Results,
    board: Array,
    row: int,
    stream: Stream,
) -> bool:
    """Fill one row of the results. Returns False if it was interrupted."""
    stream = _scatter(rules, space, stream)
    extinction, stream = _seed_cases(rules, tables, space, stream)
    times, snapshot, time = results.snapshot_times, 0, 0
    while snapshot < len(times) or time < min(extinction, rules.steps):
        watched, start = snapshot < len(times), time
        pause = times[snapshot] if watched else rules.steps
        pause = min(pause, time + 1 + _REPORT_EVERY // rules.walkers)
        # After extinction the curves are settled, and only a snapshot still needs the walk.
        while time < pause and (watched or time < extinction):
            time += 1
            recovery, stream = _step(rules, tables, space, time, stream)
            extinction = max(extinction, recovery)
        if watched and time == times[snapshot]:
            record_snapshot(space.walkers, results, row, snapshot)
            snapshot += 1
        if not report_steps(board, time - start):
            return False
    record_curves(rules, space.tally, results, row)
    return report_steps(board, rules.steps - time)


@kernel(_nrt=False)
def run_realizations(
    rules: Rules,
    tables: StayTables,
    space: Workspace,
    results: Results,
    board: Array,
    key: Array,
    first_realization: int,
) -> None:
    """Take rows of the results that no other thread has taken, until none is left."""
    row = claim_row(board)
    while row < len(results.x):
        stream = open_stream(key, first_realization + row)
        if not _run(rules, tables, space, results, board, row, stream):
            return
        row = claim_row(board)
