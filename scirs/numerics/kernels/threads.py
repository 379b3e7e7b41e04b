"""Run a kernel on several threads, while the caller's shows progress and listens for Ctrl-C.

The threads share a small array, the board: the next row to fill, the steps done, and a stop flag.
"""

import contextlib
import functools
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import FIRST_EXCEPTION, Future, ThreadPoolExecutor, wait
from threading import Event
from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic

from scirs.numerics.jit import inline
from scirs.numerics.kernels.pointers import Array

_NEXT_ROW, _STEPS_DONE, _STOP = range(3)
#: Seconds before a run counts as long, and between two updates of its bar.
_PATIENCE, _REFRESH = 1.0, 0.1


def new_board() -> Array:
    return np.zeros(3, np.int64)


@intrinsic
def _fetch_and_add(_: Any, board: Any, index: Any, amount: Any) -> Any:
    def build(_context: Any, builder: Any, _signature: Any, args: Any) -> Any:
        return builder.atomic_rmw("add", builder.gep(args[0], [args[1]]), args[2], "monotonic")

    return types.int64(board, types.int64, types.int64), build


@inline
def claim_row(board: Array) -> int:
    return _fetch_and_add(board, _NEXT_ROW, 1)


@inline
def report_steps(board: Array, steps: int) -> bool:
    """Add to the steps done. Returns whether to go on."""
    _fetch_and_add(board, _STEPS_DONE, steps)
    return _fetch_and_add(board, _STOP, 0) == 0


def run_threads(
    jobs: Sequence[Callable[[], None]], board: Array, total_steps: int, progress: bool | None
) -> None:
    """Run each job on a thread of its own. On any exception here, they all stop."""
    # The pool does not wait for a thread that it was interrupted in starting. So no job begins
    # before all threads are there.
    all_started = Event()

    def run(job: Callable[[], None]) -> None:
        all_started.wait()
        if not board[_STOP]:
            job()

    with ThreadPoolExecutor(len(jobs), thread_name_prefix="scirs") as pool:
        try:
            futures = [pool.submit(run, job) for job in jobs]
            all_started.set()
            _watch(futures, board, total_steps, progress)
        finally:
            board[_STOP] = 1
            all_started.set()


def share_out(run: Callable[[int], None], count: int, threads: int) -> None:
    """Call `run` on 0 … count − 1. An error or Ctrl-C stops all threads after their current run."""
    board = new_board()

    def work(first: int) -> None:
        for row in range(first, count, threads):
            if not board[_STOP]:
                run(row)

    jobs = [functools.partial(work, first) for first in range(min(threads, count))]
    return run_threads(jobs, board, count, False) if len(jobs) > 1 else work(0)


def _watch(
    futures: list[Future[None]], board: Array, total_steps: int, progress: bool | None
) -> None:
    due = time.monotonic() + (0 if progress else _PATIENCE)
    wanted = has_audience() if progress is None else progress
    bar, running = None, set(futures)
    with contextlib.ExitStack() as stack:
        while running:
            if bar is None and wanted and time.monotonic() >= due:
                bar = stack.enter_context(_new_bar(total_steps, int(board[_STEPS_DONE])))
            finished, running = wait(running, _REFRESH, FIRST_EXCEPTION)
            for future in finished:
                future.result()
            if bar is not None:
                bar.update(int(board[_STEPS_DONE]) - bar.n)


def has_audience() -> bool:
    """Whether we write to a terminal or run in a notebook."""
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    return hasattr(shell, "kernel") or (sys.stderr is not None and sys.stderr.isatty())


def _new_bar(total: int, done: int) -> Any:
    from tqdm import tqdm  # its text bar needs no widgets in a notebook

    return tqdm(total=total, initial=done, desc="simulate", unit=" steps", unit_scale=True)
