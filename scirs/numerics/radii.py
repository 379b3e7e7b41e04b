"""The spectral radii of K = diag(s)·Σ contact·matrix, for many s and contacts, none negative.

For any positive x the radius lies between the least and the largest of (Kx)/x.
"""

import functools
import math
from typing import Any

import numpy as np

from scirs.numerics.history import outer
from scirs.numerics.jit import apart
from scirs.numerics.panels import TERMS, Floats
from scirs.numerics.simd import Vector, load, store, total

#: The relative error of a radius.
_EXACT = 1e-7
#: So many steps of the power method cost about as much as a solution of another kind.
_STEPS = 400
#: Up to this size, that other kind is to find all eigenvalues.
SMALL = 32


class Radii:
    """`matrices` is [layer, row, column], `contacts` [layer, time], `susceptible` [row, time]."""

    def __init__(self, matrices: Floats, contacts: Floats, susceptible: Floats) -> None:
        self.matrices, self.contacts, self.susceptible = matrices, contacts, susceptible
        size = len(susceptible)
        between = (matrices * (1 - np.eye(size))).reshape(-1, size)
        rows, columns = np.nonzero(between)
        first = rows.searchsorted(np.arange(len(between) + 1))
        self.sparse = first, columns.copy(), between[rows, columns]
        self.mix_well = True
        #: The times that are done, and the logs of their eigenvectors, from which others start.
        self.done, self.logs = np.empty(0, int), np.zeros(susceptible.shape)

    def __call__(self, indices: Any) -> Floats:
        """The radii at these ascending times."""
        radii = self._by_powers(indices) if self.mix_well else np.full(indices.size, np.nan)
        (left,) = np.nonzero(np.isnan(radii))
        self.mix_well = 2 * left.size < indices.size
        for place in left:
            contacts, s = self.contacts[:, indices[place]], self.susceptible[:, indices[place]]
            if s.size > SMALL:
                radii[place] = self.inverse(contacts, s)
            else:
                matrix = s[:, None] * np.tensordot(contacts, self.matrices, 1)
                radii[place] = np.abs(np.linalg.eigvals(matrix)).max()
        return radii

    @functools.cached_property
    def inverse(self) -> "_InverseIteration":
        return _InverseIteration(self.matrices)

    def _by_powers(self, indices: Any) -> Floats:
        """NaN where that is too slow."""
        blocks = np.append(indices, indices[-1:].repeat(-indices.size % TERMS)).reshape(-1, TERMS)
        x = np.ones((len(self.logs), *blocks.shape))
        if self.done.size:
            later = self.done.searchsorted(blocks)
            around = self.done[np.clip((later - 1, later), 0, self.done.size - 1)]
            x = np.exp(self.logs[:, around].mean(axis=1))
        parts = self.contacts[:, blocks], self.susceptible[:, blocks], x
        contacts, s, x = (each.swapaxes(0, 1).copy() for each in parts)
        diagonals = np.diagonal(self.matrices, axis1=1, axis2=2).copy()
        bounds, work = np.empty((len(blocks), 2, TERMS)), np.empty((3, *x.shape[1:]))
        _power_method(*self.sparse, diagonals, contacts, s, x, work, bounds)
        self.logs[:, blocks], self.done = np.log(x.swapaxes(0, 1)), np.union1d(self.done, indices)
        low, high = bounds.swapaxes(0, 1).reshape(2, -1)[:, : indices.size]
        return np.where(high - low <= 2 * _EXACT * high, 0.5 * (low + high), np.nan)


@apart
def _larger(a: Vector, b: Vector) -> Vector:
    return (a <= b) * b + (1 - (a <= b)) * a


@outer
def _power_method(
    first: Any,
    columns: Any,
    entries: Floats,
    diagonals: Floats,
    contacts: Floats,
    s: Floats,
    x: Floats,
    work: Floats,
    bounds: Floats,
) -> None:
    """x ← (λ − D)⁻¹(K − D)·x for the diagonal D, at a vector of times at once."""
    (layers, size), met, own, before = diagonals.shape, 0, 1, 2
    for block in range(bounds.shape[0]):
        zero = 0 * load(s, block, 0)
        for row in range(size):
            diagonal = zero
            for layer in range(layers):
                diagonal = diagonal + diagonals[layer, row] * load(contacts, block, layer)
            store(work, own, row, diagonal * load(s, block, row))
            store(work, before, row, load(x, block, row))
        for step in range(_STEPS):
            low, high, least, mean, norm = zero + 1e300, zero, zero, zero, zero
            for row in range(size):
                others = zero
                for layer in range(layers):
                    part = zero
                    for k in range(first[layer * size + row], first[layer * size + row + 1]):
                        part = part + entries[k] * load(x, block, columns[k])
                    others = others + part * load(contacts, block, layer)
                store(work, met, row, others * load(s, block, row))
                ratio = load(work, own, row) + load(work, met, row) / load(x, block, row)
                low, high = 0 - _larger(0 - low, 0 - ratio), _larger(high, ratio)
                least = _larger(least, 0.8 * ratio + 0.2 * load(work, own, row))
                weight = load(x, block, row) * load(x, block, row)
                mean, norm = mean + weight * ratio, norm + weight
            store(bounds, block, 0, low)
            store(bounds, block, 1, high)
            settled: Any = high - low <= 2 * _EXACT * high
            if total(settled) == TERMS:
                break
            # λ is the Rayleigh quotient, kept well above D. Momentum is quick, and the bounds hold
            # whatever it does. A share of the old x keeps a host and its vector from swapping.
            radius, scale = _larger(mean / norm, least) * (1 + 1e-15) + 1e-300, 2 / (1 + norm)
            momentum = 0.0 if step < 4 else 0.3 if step < 40 else 0.6
            for row in range(size):
                old = load(x, block, row)
                new = 0.9 * load(work, met, row) / (radius - load(work, own, row)) + 0.1 * old
                new = _larger(new + momentum * (new - load(work, before, row)), 0.3 * new)
                store(work, before, row, old * scale)
                store(x, block, row, new * scale + 1e-150)


class _InverseIteration:
    """Noda's, which falls to the radius from above, however close the next eigenvalue is."""

    def __init__(self, matrices: Floats) -> None:
        from scipy import sparse
        from scipy.sparse import csgraph

        # Contacts that lead nowhere back leave the radius as it is.
        pattern = np.sum(matrices, axis=0) > 0
        parts = csgraph.connected_components(sparse.csr_array(pattern), connection="strong")[1]
        pattern &= parts[:, None] == parts
        self.order = csgraph.reverse_cuthill_mckee(sparse.csr_array(pattern))
        self.rows, self.columns = np.nonzero(pattern[np.ix_(self.order, self.order)])
        self.entries = matrices[:, self.order[self.rows], self.order[self.columns]]
        self.band = int(np.abs(self.rows - self.columns).max(initial=0))
        self.x = np.ones(len(pattern))

    def __call__(self, contacts: Floats, susceptible: Floats) -> float:
        entries = contacts @ self.entries * susceptible[self.order][self.rows]
        x, size = self.x + 1e-3, self.x.size
        above = (np.bincount(self.rows, entries * x[self.columns], size) / x).max()
        for _ in range(200):
            y = self._solve(entries, above, x) if above > 0 else -x
            if not ((y > 0) & (y < math.inf)).all():  # the bound is the radius, to rounding error
                break
            gap = x.max() / y.max()
            if gap <= _EXACT * above:
                return float(above - gap)
            above -= (x / y).min()
            self.x = x = np.maximum(y / y.max(), 1e-250)
        return float(above)

    def _solve(self, entries: Floats, shift: float, x: Floats) -> Floats:
        """(shift − K)⁻¹x. It is solved for its ratio to x, so that tiny parts keep their digits."""
        from scipy.linalg import lapack

        rows, columns, band, size = self.rows, self.columns, self.band, x.size
        scaled, ones = -entries * x[columns] / x[rows], np.ones(size)
        if 3 * band < size:
            matrix = np.zeros((3 * band + 1, size), order="F")
            matrix[2 * band + rows - columns, columns] = scaled
            matrix[2 * band] += shift
            *_, ratios, singular = lapack.dgbsv(band, band, matrix, ones, overwrite_ab=True)
        else:
            matrix = np.zeros((size, size), order="F")
            matrix[rows, columns] = scaled
            matrix[np.diag_indices(size)] += shift
            *_, ratios, singular = lapack.dgesv(matrix, ones, overwrite_a=True)
        return -x if singular else ratios * x
