"""Solutions of special cases by methods that share no code with the solver."""

import bisect
import decimal
import itertools

import numpy as np
from scipy.integrate import solve_ivp

from scirs.model import Disease, Fixed, Gamma
from scirs.model.results import COMPARTMENTS


def fixed(*durations):
    return Disease(*map(Fixed, durations))


def erlang(means, shapes):
    return Disease(*map(Gamma, means, map(float, shapes)))


def fractions(result):
    return np.array([result[name] for name in COMPARTMENTS])


class Chain:
    """Erlang stays as a chain of ODEs: the state is s, and then every stage."""

    def __init__(self, means, shapes, beta, carriers=0.0):
        self.beta, self.carriers = beta, carriers
        self.compartment = np.repeat([0, 1, 2, 3], [1, *shapes])
        self.rates = np.repeat([0, *np.divide(shapes, means)], [1, *shapes])
        self.flow = np.roll(np.diag(self.rates), 1, axis=0) - np.diag(self.rates)
        self.ill = (self.compartment == 2).astype(float)

    def slope(self, t, y):
        change = self.flow @ y
        change[:2] += self.beta * y[0] * (self.carriers + self.ill @ y) * np.array([-1, 1])
        return change

    def solve(self, initial, times, method="DOP853", rtol=1e-12):
        y = np.zeros(self.rates.size)
        y[0], y[self.ill.argmax()] = 1 - self.carriers - initial, initial
        options = {"rtol": rtol, "atol": 1e-100, "first_step": 1e-9, "t_eval": times}
        stages = solve_ivp(self.slope, (0, times[-1]), y, method, **options).y
        result = np.array([stages[self.compartment == k].sum(axis=0) for k in range(4)])
        result[2] += self.carriers
        return result

    def eigenvalues(self, state):
        """Those of the Jacobian at `state`, with s eliminated so that 0 is not among them."""
        jacobian = self.flow[1:, 1:].copy()
        jacobian[0] += self.beta * (state.susceptible * self.ill[1:] - state.infectious)
        return np.linalg.eigvals(jacobian)


def method_of_steps(durations, beta, initial, carriers, times):
    """Fixed stays, as ODEs for (s, c, j, r) between all the times at which they kink."""
    c, i, r = durations
    counts = itertools.product(*(range(int(times[-1] / lag) + 1) for lag in (c, c + i, c + i + r)))
    kinks = np.add.outer(np.array(list(counts)) @ [c, c + i, c + i + r], [0, i, i + r]).ravel()
    edges = np.append(np.unique(kinks[kinks < times[-1]].round(11)), times[-1])
    pieces = []

    def past(t, inside):
        index = bisect.bisect(edges, inside) - 1
        return 0.0 if index < 0 else beta * np.prod(pieces[index](t)[[0, 2]])

    def slope(t, y, middle):
        flows = [
            beta * y[0] * y[2],
            *(past(t - lag, middle - lag) for lag in (c, c + i, c + i + r)),
        ]
        return np.roll(flows, 1) - flows

    y = np.array([1 - initial - carriers, 0, initial + carriers, 0])
    for start, end in itertools.pairwise(edges):
        y = y + initial * (abs(start - i) < 1e-10) * np.array([0, 0, -1, 1])
        y = y + initial * (abs(start - i - r) < 1e-10) * np.array([1, 0, 0, -1])
        options = {"rtol": 1e-13, "atol": 1e-14, "args": [(start + end) / 2]}
        step = solve_ivp(slope, (start, end), y, "DOP853", dense_output=True, **options)
        pieces.append(step.sol)
        y = step.y[:, -1]
    return np.array([pieces[bisect.bisect(edges[:-1], t) - 1](t) for t in times]).T


def taylor_steps(durations, beta, initial, horizon, terms=30):
    """Fixed stays of whole lengths, by Taylor series with 80 digits. Rows at times 0, 1, …"""
    with decimal.localcontext(prec=80):
        beta, initial, zero = decimal.Decimal(beta), decimal.Decimal(initial), decimal.Decimal(0)
        lags, incidences, rows = np.cumsum([0, *durations]), [], []
        y = [1 - initial, zero, initial, zero]
        for t in range(horizon + 1):
            for compartment, time in ((2, durations[1]), (3, durations[1] + durations[2])):
                if t == time:
                    y[compartment] -= initial
                    y[(compartment + 1) % 4] += initial
            rows.append([float(value) for value in y])
            series = [[value] for value in y]
            incidences.append([])
            for n in range(terms):
                incidences[t].append(
                    beta * sum(series[0][k] * series[2][n - k] for k in range(n + 1))
                )
                flows = [incidences[t - lag][n] if t >= lag else zero for lag in lags]
                for k in range(4):
                    series[k].append((flows[k - 1] - flows[k]) / (n + 1))
            y = [sum(row) for row in series]
    return np.array(rows).T
