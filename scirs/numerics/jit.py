"""Compile kernels with numba, into a disk cache that many jobs can share."""

import contextlib
import functools
import gc
import os
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba
import platformdirs

from scirs.numerics.numba_internals import Listener, SharedCache, listen
from scirs.numerics.sources import imported_files, source_digest

#: Each is called with the name of a kernel's package, such as "walkers", before it compiles.
on_compile: list[Callable[[str], None]] = []


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` for a function that Python calls: cached on disk, and free of the GIL."""
    if function is None:
        return functools.partial(kernel, **options)
    dispatcher = helper(function, **options)
    if not numba.config.DISABLE_JIT:
        _announcer.kernels.add(function)
        SharedCache(dispatcher, _cache_folder(function))
    return dispatcher


def helper(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` for a function that only kernels call. It is cached as part of them."""
    if function is None:
        return functools.partial(helper, **options)
    return numba.njit(function, **{"nogil": True, "error_model": "numpy", **options})


#: For a helper that allocates nothing. numba's reference counting is off, as its atomic operations
#: would cost more than the arithmetic. Python cannot call it, which saves compiling a wrapper.
LEAN: dict[str, Any] = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}
#: A few instructions, which melt into their caller.
inline = helper(forceinline=True, **LEAN)
#: A function that is large, seldom called, or called from many places.
apart = helper(**LEAN)


def require_compiler(caller: str) -> None:
    """For kernels that are partly written in LLVM's language, which Python cannot run."""
    if numba.config.DISABLE_JIT:
        raise RuntimeError(
            f"{caller} needs numba's compiler, which NUMBA_DISABLE_JIT has switched off. "
            f"Remove that setting from the environment, or set it to 0, and start again."
        )


def _cache_folder(function: Callable[..., Any]) -> Path:
    """It is named after the code that a kernel can call, as that is on disk when it is imported."""
    package, files = _package(function), imported_files(function.__module__)
    digest = source_digest(*(file for file in files if file.startswith((package, "numerics"))))
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("scirs"))
    return root / f"{package}-{digest}-numba{numba.__version__}-{sys.implementation.cache_tag}"


def _package(function: Callable[..., Any]) -> str:
    return function.__module__.split(".")[1]


def is_quiet() -> bool:
    """Whether SCIRS_QUIET asks for no notices and no bars."""
    return os.environ.get("SCIRS_QUIET", "") not in ("", "0")


class _Announcer(Listener):
    """Explains the wait, in one line for each process. SCIRS_QUIET=1 silences it.

    Meanwhile it pauses the collection of garbage, which would take a tenth of that time.
    """

    def __init__(self) -> None:
        self.kernels: set[Callable[..., Any]] = set()
        self.spoken, self.paused_for = False, None

    def on_start(self, started: Any) -> None:
        function = getattr(started.data.get("dispatcher"), "py_func", None)
        if function not in self.kernels:
            return
        if gc.isenabled():
            gc.disable()
            self.paused_for = started.data
        for listener in on_compile:
            listener(_package(function))
        if not self.spoken and not is_quiet() and sys.stderr:
            self.spoken = True
            with contextlib.suppress(OSError, ValueError):  # a closed stream
                sys.stderr.write("scirs: compiling for first use, which takes a few seconds\n")
                sys.stderr.flush()

    def on_end(self, ended: Any) -> None:
        if ended.data is self.paused_for:
            self.paused_for = None
            gc.enable()


_announcer = _Announcer()
listen("numba:compile", _announcer)
