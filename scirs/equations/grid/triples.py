"""Algebra on a cell's three values. They are tuples, which the compiler keeps in registers."""

from scirs.model.waiting_time import Floats
from scirs.numerics.jit import LEAN, helper

Vector = tuple[float, float, float]
Matrix = tuple[Vector, Vector, Vector]

ZERO, ONES = (0.0, 0.0, 0.0), (1.0, 1.0, 1.0)

#: For the parts of a sweep, which allocate nothing and so need count no references.
part = helper(fastmath={"reassoc", "contract"}, **LEAN)


@part
def get(array: Floats, at: int) -> Vector:
    return array[at], array[at + 1], array[at + 2]


@part
def put(array: Floats, at: int, x: Vector) -> None:
    array[at], array[at + 1], array[at + 2] = x


@part
def gain(array: Floats, at: int, x: Vector) -> None:
    put(array, at, add(get(array, at), x))


@part
def get_matrix(array: Floats) -> Matrix:
    return (
        (array[0], array[1], array[2]),
        (array[3], array[4], array[5]),
        (array[6], array[7], array[8]),
    )


@part
def put_matrix(array: Floats, a: Matrix) -> None:
    array[0], array[1], array[2], array[3], array[4], array[5], array[6], array[7], array[8] = (
        a[0] + a[1] + a[2]
    )


@part
def add(x: Vector, y: Vector) -> Vector:
    return x[0] + y[0], x[1] + y[1], x[2] + y[2]


@part
def times(x: Vector, y: Vector) -> Vector:
    return x[0] * y[0], x[1] * y[1], x[2] * y[2]


@part
def scaled(factor: float, x: Vector) -> Vector:
    return factor * x[0], factor * x[1], factor * x[2]


@part
def dot(x: Vector, y: Vector) -> float:
    return x[0] * y[0] + x[1] * y[1] + x[2] * y[2]


@part
def norm(x: Vector) -> float:
    return abs(x[0]) + abs(x[1]) + abs(x[2])


@part
def apply(a: Matrix, x: Vector) -> Vector:
    return dot(a[0], x), dot(a[1], x), dot(a[2], x)


@part
def apply_transposed(a: Matrix, x: Vector) -> Vector:
    return add(add(scaled(x[0], a[0]), scaled(x[1], a[1])), scaled(x[2], a[2]))


@part
def product(a: Matrix, b: Matrix) -> Matrix:
    return apply_transposed(b, a[0]), apply_transposed(b, a[1]), apply_transposed(b, a[2])


@part
def rows_scaled(x: Vector, a: Matrix) -> Matrix:
    return scaled(x[0], a[0]), scaled(x[1], a[1]), scaled(x[2], a[2])


@part
def diagonal_less(x: Vector, a: Matrix) -> Matrix:
    """diag(x) − a."""
    return (
        (x[0] - a[0][0], -a[0][1], -a[0][2]),
        (-a[1][0], x[1] - a[1][1], -a[1][2]),
        (-a[2][0], -a[2][1], x[2] - a[2][2]),
    )


@part
def _cross(x: Vector, y: Vector) -> Vector:
    return x[1] * y[2] - x[2] * y[1], x[2] * y[0] - x[0] * y[2], x[0] * y[1] - x[1] * y[0]


@part
def inverted(a: Matrix) -> tuple[Matrix, float]:
    """The inverse, and the determinant."""
    x, y, z = _cross(a[1], a[2]), _cross(a[2], a[0]), _cross(a[0], a[1])
    determinant = dot(a[0], x)
    adjugate = (x[0], y[0], z[0]), (x[1], y[1], z[1]), (x[2], y[2], z[2])
    return rows_scaled(scaled(1 / determinant, ONES), adjugate), determinant
