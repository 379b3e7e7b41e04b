"""Linear algebra for a dozen unknowns, where a call to LAPACK costs more than the work."""

import numpy as np

from scirs.numerics.history import inner
from scirs.numerics.panels import Floats


@inner
def _span(start: int, stop: int) -> range:
    """Unsigned indices, which numba need not test for counting from the end."""
    return range(np.uint64(start), np.uint64(stop))


@inner
def multiply(a: Floats, b: Floats, product: Floats) -> None:
    """product = a @ b. With long delays both are often all zero, which costs next to nothing."""
    product[:] = 0.0
    for k in range(a.shape[1]):
        size = 0.0
        for j in range(b.shape[1]):
            size += abs(b[k, j])
        for i in range(a.shape[0] if size != 0.0 else 0):
            factor = a[i, k]
            if factor != 0.0:
                for j in range(b.shape[1]):
                    product[i, j] += factor * b[k, j]


@inner
def multiply_add(matrix: Floats, vector: Floats, offset: Floats, result: Floats) -> None:
    for i in range(matrix.shape[0]):
        total = offset[i]
        for k in range(vector.size):
            total += matrix[i, k] * vector[k]
        result[i] = total


@inner
def solve_in_place(matrix: Floats, vector: Floats) -> None:
    """Gaussian elimination with pivoting. A singular matrix leaves values that are not finite."""
    size = vector.size
    for k in range(size):
        pivot = k
        for i in _span(k + 1, size):
            if abs(matrix[i, k]) > abs(matrix[pivot, k]):
                pivot = int(np.int64(i))
        vector[k], vector[pivot] = vector[pivot], vector[k]
        for j in _span(k, size if pivot != k else k):
            matrix[k, j], matrix[pivot, j] = matrix[pivot, j], matrix[k, j]
        inverse = 1.0 / matrix[k, k]
        for i in _span(k + 1, size):
            factor = matrix[i, k] * inverse
            vector[i] -= factor * vector[k]
            for j in _span(k + 1, size):
                matrix[i, j] -= factor * matrix[k, j]
    for i in range(size - 1, -1, -1):
        for j in _span(i + 1, size):
            vector[i] -= matrix[i, j] * vector[j]
        vector[i] /= matrix[i, i]
