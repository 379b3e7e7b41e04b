"""The rules of the walkers, written down plainly: countdowns, and stays drawn as real numbers.

It shares no code with the engine. Arrays run over (realization, walker).
"""

import numpy as np

S, C, I, R = range(4)  # noqa: E741
MOVES = np.array([(1, 0), (-1, 0), (0, 1), (0, -1)])


def simulate_plainly(
    disease,
    *,
    walkers,
    lattice,
    infection_probability,
    steps,
    realizations,
    seed,
    index_cases=1,
    rounding="unbiased",
    superspreaders=0,
    confinement=None,
):
    """The four fractions and the incidence, over (variable, realization, time)."""
    rng = np.random.default_rng(seed)
    shape = (realizations, walkers)
    position = rng.integers(lattice, size=(*shape, 2))
    state = np.full(shape, S)
    left = np.zeros(shape)  # the records that the current stay still has to show in
    confined_for = np.zeros(shape)  # the last records of the illness that are spent confined

    def random_set(size):
        return rng.permuted(np.tile(np.arange(walkers) < size, (realizations, 1)), axis=1)

    def enter(who, compartment):
        state[who] = compartment
        count = np.count_nonzero(who)
        if compartment == S or count == 0:
            return
        stay = disease.stays[compartment - 1].inverse_survival(1 - rng.random(count))
        left[who] = np.ceil(stay) if rounding == "up" else np.floor(stay + rng.random(count))
        if compartment == I and confinement:
            free = np.floor((1 - confinement.share_of_illness) * left[who] + rng.random(count))
            is_confined = rng.random(count) < confinement.share_of_cases
            confined_for[who] = np.where(is_confined, left[who] - free, 0)

    def end_stays():
        for compartment in (C, I, R):
            enter((state == compartment) & (left == 0), (compartment + 1) % 4)

    def confined():
        return (state == I) & (left <= confined_for)

    def record(infected):
        return [(state == compartment).mean(1) for compartment in range(4)] + [infected.mean(1)]

    jumps = random_set(round(superspreaders * walkers))
    enter(random_set(index_cases), I)
    end_stays()
    records = [record(np.zeros(shape))]
    for _ in range(steps):
        moved = (position + MOVES[rng.integers(4, size=shape)]) % lattice
        moved[jumps] = rng.integers(lattice, size=(jumps.sum(), 2))
        position = np.where(confined()[..., None], position, moved)

        left -= 1
        end_stays()

        site = position @ [lattice, 1] + lattice**2 * np.arange(realizations)[:, None]
        crowd = np.bincount(site[(state == I) & ~confined()], minlength=site.max() + 1)
        chance = 1 - (1 - infection_probability) ** crowd[site]
        infected = (state == S) & (rng.random(shape) < chance)
        enter(infected, C)
        end_stays()

        records.append(record(infected))
    return np.transpose(records, (1, 2, 0))
