"""Sixteen floats that compiled code treats as one value, in the processor's vector registers.

A `Vector` is a row of an array whose last axis has `TERMS` entries. It adds, subtracts,
multiplies, divides and compares (`<=` gives 1 or 0) with another, or with a number. Loops over
such rows take numba longer to compile, and run several times slower, because it keeps their
values in memory. Each function's body says what it does, and runs if numba is switched off.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import lower_builtin, models, register_model, type_callable

from scirs.numerics.numba_internals import address, cast
from scirs.numerics.panels import TERMS, Floats

Vector = Floats
Function = TypeVar("Function", bound=Callable[..., Any])

_MACHINE = ir.VectorType(ir.DoubleType(), TERMS)
_INDEX = ir.IntType(32)


class _VectorType(types.Type):
    pass


_VECTOR = _VectorType("ScirsVector")


@register_model(_VectorType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, _MACHINE)


class _Code:
    """Writes the instructions of one call."""

    def __init__(self, context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        # Loops over vectors gain nothing from being unrolled, which is slow to compile.
        builder.function.attributes.add("optsize")
        self.context, self.builder = context, builder
        self.kinds, self.arguments = signature.args, arguments

    def address(self, stop: int | None = None) -> Any:
        """Of the first argument, an array, at the indices that follow it up to `stop`."""
        indices = [self.number(k, types.intp) for k in range(len(self.kinds))[1:stop]]
        indices += [ir.IntType(types.intp.bitwidth)(0)] * (self.kinds[0].ndim - len(indices))
        return address(self.context, self.builder, self.kinds[0], self.arguments[0], indices)

    def number(self, position: int, kind: Any) -> Any:
        value = self.arguments[position]
        return cast(self.context, self.builder, value, self.kinds[position], kind)

    def row(self, address: Any, number: int = 0) -> Any:
        rows = self.builder.bitcast(address, _MACHINE.as_pointer())
        return self.builder.gep(rows, [_INDEX(number)], source_etype=_MACHINE)

    def load(self, address: Any, number: int = 0) -> Any:
        return self.builder.load(self.row(address, number), align=8, typ=_MACHINE)

    def shuffle(self, vector: Any, lanes: list[int]) -> Any:
        mask = ir.Constant(ir.VectorType(_INDEX, len(lanes)), lanes)
        return self.builder.shuffle_vector(vector, vector, mask)

    def spread(self, number: Any) -> Any:
        first = self.builder.insert_element(_MACHINE(ir.Undefined), number, _INDEX(0))
        return self.shuffle(first, [0] * TERMS)

    def vector(self, position: int) -> Any:
        if self.kinds[position] == _VECTOR:
            return self.arguments[position]
        return self.spread(self.number(position, types.float64))

    def call(self, name: str, *values: Any) -> Any:
        kind = values[0].type
        suffix = f"v{kind.count}f64" if isinstance(kind, ir.VectorType) else "f64"
        signature = ir.FunctionType(kind, [kind] * len(values))
        function = self.builder.module.declare_intrinsic(f"llvm.{name}.{suffix}", (), signature)
        return self.builder.call(function, values)

    def fold(self, vector: Any, pair: Callable[[Any, Any], Any]) -> Any:
        """Halve the vector until a number is left: always in this order, so results repeat."""
        while half := vector.type.count // 2:
            lanes = list(range(2 * half))
            vector = pair(self.shuffle(vector, lanes[:half]), self.shuffle(vector, lanes[half:]))
        return self.builder.extract_element(vector, _INDEX(0))


def _compiled_as(write: Callable[[_Code], Any], result: Any) -> Callable[[Function], Function]:
    """`result` is the type that the function returns, or None for that of its last argument."""

    # With *arguments numba would pack them into a tuple.
    def typer(
        a: Any, b: Any = None, c: Any = None, d: Any = None, e: Any = None, f: Any = None
    ) -> Any:
        return result or next(kind for kind in (f, e, d, c, b, a) if kind is not None)

    def decorate(function: Function) -> Function:
        type_callable(function)(lambda _: typer)
        lower_builtin(function, types.VarArg(types.Any))(lambda *call: write(_Code(*call)))
        return function

    return decorate


def _operation(write: Callable[[Any, Any, Any], Any], symbol: Any) -> None:
    type_callable(symbol)(lambda _: lambda a, b: _VECTOR if _VECTOR in (a, b) else None)
    for left, right in ((_VECTOR, _VECTOR), (_VECTOR, types.Number), (types.Number, _VECTOR)):
        lower_builtin(symbol, left, right)(
            lambda *call: write(call[1], *map(_Code(*call).vector, (0, 1)))
        )


_operation(ir.IRBuilder.fadd, operator.add)
_operation(ir.IRBuilder.fsub, operator.sub)
_operation(ir.IRBuilder.fmul, operator.mul)
_operation(ir.IRBuilder.fdiv, operator.truediv)
_operation(lambda code, a, b: code.uitofp(code.fcmp_ordered("<=", a, b), _MACHINE), operator.le)


@_compiled_as(lambda code: code.load(code.address()), _VECTOR)
def load(array: Floats, *indices: int) -> Vector:
    """The row at `indices`. Here and below they are not checked, and not counted from the end."""
    return array[indices].copy()


def _store(code: _Code) -> None:
    code.builder.store(code.vector(-1), code.row(code.address(-1)), align=8)


@_compiled_as(_store, types.none)
def store(array: Floats, *indices_and_vector: Any) -> None:
    array[indices_and_vector[:-1]] = indices_and_vector[-1]


@_compiled_as(lambda code: code.builder.extract_element(*code.arguments), types.float64)
def lane(vector: Vector, index: int) -> float:
    return vector[index]


@_compiled_as(lambda code: code.fold(code.vector(0), code.builder.fadd), types.float64)
def total(vector: Vector) -> float:
    return vector.sum()


@_compiled_as(lambda code: code.call("fabs", code.vector(0)), _VECTOR)
def sizes(vector: Vector) -> Vector:
    return np.abs(vector)


def _largest(code: _Code) -> Any:
    def larger(a: Any, b: Any) -> Any:
        return code.builder.select(code.builder.fcmp_ordered(">", a, b), a, b)

    return code.fold(code.call("fabs", code.vector(0)), larger)


@_compiled_as(_largest, types.float64)
def largest(vector: Vector) -> float:
    """The largest size. A NaN may go unnoticed."""
    return np.abs(vector).max()


def _polynomial(code: _Code) -> Any:
    address, x = code.address(-1), code.arguments[-1]

    def coefficient(power: int) -> Any:
        number = code.builder.load(code.builder.gep(address, [_INDEX(power)]))
        return code.spread(number) if x.type == _MACHINE else number

    # Here and below, several short chains of operations run side by side, and one long one cannot.
    square, odd, even = code.builder.fmul(x, x), coefficient(TERMS - 1), coefficient(TERMS - 2)
    for power in range(TERMS - 4, -1, -2):
        odd = code.call("fmuladd", odd, square, coefficient(power + 1))
        even = code.call("fmuladd", even, square, coefficient(power))
    return code.call("fmuladd", odd, x, even)


@_compiled_as(_polynomial, None)
def polynomial(array: Floats, *indices_and_x: Any) -> Any:
    """Σ row[n]·xⁿ, for the row at the indices. x is a float or a vector."""
    return np.polynomial.polynomial.polyval(indices_and_x[-1], array[indices_and_x[:-1]])


def _combine(code: _Code) -> Any:
    address, weights = code.address(-1), code.vector(-1)
    sums, add = [_MACHINE(None)] * 4, code.builder.fadd
    for row in range(TERMS):
        weight = code.shuffle(weights, [row] * TERMS)
        sums[row % 4] = code.call("fmuladd", weight, code.load(address, row), sums[row % 4])
    return add(add(*sums[:2]), add(*sums[2:]))


@_compiled_as(_combine, _VECTOR)
def combine(array: Floats, *indices_and_weights: Any) -> Vector:
    """Σ weights[k]·matrix[k], for the square matrix at the indices."""
    return indices_and_weights[-1] @ array[indices_and_weights[:-1]]
