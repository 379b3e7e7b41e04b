"""Hand arrays to the kernel as bare pointers.

To numba an array is seven values, which every call passes on and every index consults. With
pointers an engine compiles in a fraction of the time. It indexes them flat, from 0 on.
"""

import functools
import math
from collections.abc import Callable, Hashable
from typing import Any

import numpy as np
from numba import from_dtype, typeof, types
from numba.extending import NativeValue, models, register_model, typeof_impl, unbox
from numpy.typing import DTypeLike, NDArray

from scirs.numerics.headroom import HUGE_PAGE

#: An array in Python, and a pointer to its first element in the kernel.
Array = NDArray[Any]


class _Pointer(types.CPointer):
    pass


register_model(_Pointer)(models.PointerModel)


class _Address:
    """It keeps its array alive."""

    def __init__(self, array: Array) -> None:
        assert array.flags.c_contiguous
        self.array, self.address = array, array.__array_interface__["data"][0]


@typeof_impl.register(_Address)
def _type_of(value: _Address, _: Any) -> _Pointer:
    return _Pointer(from_dtype(value.array.dtype))


@unbox(_Pointer)
def _unbox(kind: _Pointer, value: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(value, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(c.builder.bitcast(pointer, c.context.get_value_type(kind)))


_compiled: dict[Hashable, Callable[..., None]] = {}


def bind(kernel: Any, *arguments: Any) -> Callable[[], None]:
    """The call of a kernel, compiled by now, with a pointer for each array in its arguments.

    numba would take longer to work out their types in each call than a short run takes.
    """
    kinds: list[Any] = [kernel]

    def convert(value: Any) -> Any:
        if isinstance(value, np.ndarray):
            kinds.append(value.dtype.str)
            return _Address(value)
        kinds.append(type(value))
        return type(value)(*map(convert, value)) if isinstance(value, tuple) else value

    converted, key = tuple(map(convert, arguments)), tuple(kinds)
    if key not in _compiled:
        _compiled[key] = kernel.compile(tuple(map(typeof, converted)))
    return functools.partial(_compiled[key], *converted)


def aligned(size: int, dtype: DTypeLike) -> Array:
    """Zeros on cache lines of their own: vectors do not straddle two, and threads share none."""
    length = size * np.dtype(dtype).itemsize
    raw = np.zeros(length + 128, np.uint8)
    start = -raw.ctypes.data % 64
    return raw[start : start + length].view(dtype)


def new_curve(*shape: int) -> Array:
    """A large one lies on whole huge pages, which the system provides several times faster."""
    size = math.prod(shape)
    if 8 * size < HUGE_PAGE // 2:
        return np.empty(shape)
    raw = np.empty(size + HUGE_PAGE // 4)
    start = -raw.ctypes.data % HUGE_PAGE // 8
    return raw[start : start + size].reshape(shape)
