"""The processes behind `workers`: a server that loads what jobs need, and the forks of it."""

import contextlib
import gc
import os
import signal
import socket
import sys
import traceback
from importlib import import_module
from importlib.util import find_spec
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NoReturn

_PRELOADED = (
    "scirs.study.running.runner",
    "scirs.study.tasks.walker_runs",
    "scirs.study.tasks.equations",
    "scirs.study.tasks.drawing",
    "scipy.optimize",
)
#: A worker that holds more bytes than this after a job makes way for a new one.
_ROOMY = 800e6


def serve(descriptor: int) -> NoReturn:
    """Fork a worker for each socket that comes, and end them all when no more can."""
    control = socket.socket(fileno=descriptor)
    _preload()
    workers: set[int] = set()
    try:
        while (request := socket.recv_fds(control, 200, 1))[1]:
            control.send(b"k")
            connection = Connection(request[1][0])
            with contextlib.suppress(Exception):
                import_module("scirs.numerics.jit").on_compile[:] = [connection.send]
            for shared in request[0].decode().split():
                _call(shared, os.curdir, os.devnull, ())
                gc.freeze()
            # Until there is a worker to end, this process may end at once.
            signal.signal(signal.SIGTERM, lambda *_: control.shutdown(socket.SHUT_RD))
            workers -= {pid for pid in workers if os.waitpid(pid, os.WNOHANG)[0]}
            if (pid := os.fork()) == 0:
                signal.signal(signal.SIGTERM, signal.SIG_DFL)
                control.close()
                _work(connection)
            workers.add(pid)
            connection.close()
    finally:
        for pid in workers:
            os.kill(pid, signal.SIGKILL)
        for pid in workers:
            os.waitpid(pid, 0)
        os._exit(0)


def _preload() -> None:
    gc.disable()
    # Whatever fails here fails again in the job that needs it, which then says so.
    with contextlib.suppress(Exception):
        _import_plain_matplotlib()
    for module in _PRELOADED:
        with contextlib.suppress(Exception):
            import_module(module)
    gc.freeze()
    gc.enable()


def _import_plain_matplotlib() -> None:
    """It reads a matplotlibrc in the current folder before any other, so show it its own."""
    os.environ["MPLBACKEND"] = "agg"
    spec = find_spec("matplotlib")
    assert spec and spec.origin
    with contextlib.chdir(Path(spec.origin).with_name("mpl-data")):
        import_module("matplotlib")


def _work(connection: Connection) -> NoReturn:
    try:
        import psutil

        stays = True
        while stays:
            failure = _call(*connection.recv())
            stays = failure is None and psutil.Process().memory_info().rss < _ROOMY
            connection.send((failure, stays))
    finally:
        os._exit(0)


def _call(function: str, folder: str, log: str, arguments: tuple) -> str | None:
    try:
        os.chdir(folder)
        output = os.open(log, os.O_WRONLY | os.O_CREAT | os.O_TRUNC | os.O_APPEND, 0o666)
        for stream in (sys.stdout, sys.stderr):
            os.dup2(output, stream.fileno())
        os.close(output)
        module, name = function.split(":")
        getattr(import_module(module), name)(*arguments)
    except SystemExit as stop:
        return str(stop)
    except Exception as error:
        with contextlib.suppress(OSError):
            traceback.print_exc()
        return f"{type(error).__name__}: {error}"
    finally:
        with contextlib.suppress(OSError):
            sys.stdout.flush()
    return None
