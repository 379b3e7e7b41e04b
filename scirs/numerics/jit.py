"""Compile kernels with numba, into a disk cache that many jobs can share.

numba's own cache falls short in three ways. It misses a change to a function that a kernel
calls in another file. It numbers its files through an index, so two processes that compile for
different processors at once can swap their code. And it fails where it cannot write.
"""

import contextlib
import functools
import hashlib
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs
from numba.core import caching

from scirs.numerics.sources import source_digest


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` for a function that Python calls: cached on disk, and free of the GIL."""
    if function is None:
        return functools.partial(kernel, **options)
    dispatcher = numba.njit(function, **{"nogil": True, "error_model": "numpy", **options})
    if not numba.config.DISABLE_JIT:
        dispatcher._cache = _SharedCache(function)
    return dispatcher


def helper(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` for a function that only kernels call. It is cached as part of them."""
    if function is None:
        return functools.partial(helper, **options)
    return numba.njit(function, **{"nogil": True, "error_model": "numpy", **options})


def cache_folder() -> Path:
    return Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("scirs"))


class _Files(caching.IndexDataCacheFile):
    """One file for each signature and processor, named after them and written atomically."""

    def _name(self, key: object) -> str:
        digest = hashlib.sha256(repr(key).encode()).hexdigest()[:16]
        return f"{Path(self._index_name).stem}.{digest}.nbc"

    def save(self, key: object, data: object) -> None:
        self._save_data(self._name(key), data)

    def load(self, key: object) -> object:
        try:
            return self._load_data(self._name(key))
        except Exception:  # absent, or cut short by a crash: compile again
            return None


class _Locator:
    def __init__(self, folder: Path) -> None:
        self.folder = folder

    def ensure_cache_path(self) -> None:
        self.folder.mkdir(parents=True, exist_ok=True)


class _Serializer(caching.CompileResultCacheImpl):
    def __init__(self, function: Callable[..., Any], folder: Path) -> None:
        self._lineno = function.__code__.co_firstlineno
        self._locator = _Locator(folder)


class _SharedCache(caching.FunctionCache):
    def __init__(self, function: Callable[..., Any]) -> None:
        engine = function.__module__.split(".")[1]
        tools = f"numba{numba.__version__}-{sys.implementation.cache_tag}"
        folder = cache_folder() / f"{engine}-{source_digest(engine, 'numerics')}-{tools}"
        name = f"{function.__module__}.{function.__name__}"
        self._name = name
        self._py_func = function
        self._impl = _Serializer(function, folder)
        self._cache_path = str(folder)
        self._cache_file = _Files(str(folder), name, None)
        self.enable()

    def save_overload(self, sig: object, data: object) -> None:
        with contextlib.suppress(OSError):  # a read-only or full disk only costs a compilation
            super().save_overload(sig, data)
