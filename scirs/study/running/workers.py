"""Warm processes for the jobs of one machine.

Imports, fonts and compiled kernels cost a job more than most tasks do. So a server loads them
once, while Snakemake is still starting, and forks a worker for each job that runs at the same
time as the others. A worker then takes one job after another. All end with this process.
"""

import contextlib
import os
import socket
import subprocess
import sys
import threading
from collections.abc import Callable
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any

from scirs.numerics.sources import PACKAGE

# The package is found by its path, so that the jobs run the very code that was planned.
_SERVE = """\
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_IGN)  # the workflow decides what Ctrl-C ends
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
spec = PathFinder.find_spec("scirs", [sys.argv[1]])
sys.modules["scirs"] = module_from_spec(spec)
spec.loader.exec_module(sys.modules["scirs"])
from scirs.study.running.server import serve
serve(int(sys.argv[2]))
"""
# Jobs bring their own threads, and a sum's last digits must not depend on the machine's cores.
_ONE_THREAD = ("OMP", "OPENBLAS", "MKL", "NUMEXPR")


class WorkerLost(Exception):
    """The process ended before its call did."""


class Workers:
    def __init__(self) -> None:
        self._server: subprocess.Popen | None = None
        #: Each idle worker, and the topics that it has dealt with.
        self._idle: dict[Connection, set[str]] = {}
        self._rehearsals: dict[str, threading.Thread] = {}
        self._lock = threading.RLock()
        self._stopped = False
        #: Functions for the server to call before its next fork, so that no worker has to.
        self.shared: list[str] = []
        #: Called with an engine's name when a worker begins to compile it.
        self.on_compile: Callable[[str], None] = lambda engine: None

    def start(self) -> None:
        with self._lock:
            if self._server or self._stopped:
                return
            self._control, theirs = socket.socketpair()
            environment = os.environ | {f"{name}_NUM_THREADS": "1" for name in _ONE_THREAD}
            with theirs:
                self._server = subprocess.Popen(
                    [sys.executable, "-P", "-c", _SERVE, PACKAGE.parent, str(theirs.fileno())],
                    env=environment | {"SCIRS_QUIET": "1"},
                    stdin=subprocess.DEVNULL,
                    pass_fds=[theirs.fileno()],
                )

    def call(self, topic: str, function: str, log: str, *arguments: Any) -> str | None:
        """Call "module:function", with its output in `log`, and give the cause if it fails.

        A worker that has dealt with `topic` is preferred, as it has loaded what that needs.
        """
        rehearsal = self._rehearsals.get(topic)
        if rehearsal and rehearsal is not threading.current_thread():
            rehearsal.join()
        try:
            worker, topics = self._take(topic)
            worker.send((function, str(Path.cwd()), log, arguments))
            while isinstance(answer := worker.recv(), str):
                self.on_compile(answer)
        except (EOFError, OSError):
            raise WorkerLost from None
        cause, stays = answer
        if stays:
            with self._lock:
                self._idle[worker] = topics | {topic}
        else:
            worker.close()
        return cause

    def rehearse(self, topic: str, function: str) -> None:
        """Have a spare worker call `function` now, for the sake of later calls on `topic`."""

        def attempt() -> None:
            with contextlib.suppress(WorkerLost):
                self.call(topic, function, os.devnull)

        self._rehearsals[topic] = threading.Thread(target=attempt, daemon=True)
        self._rehearsals[topic].start()

    def _take(self, topic: str) -> tuple[Connection, set[str]]:
        with self._lock:
            if self._stopped:
                raise EOFError
            while self._idle:
                worker = max(reversed(self._idle), key=lambda idle: topic in self._idle[idle])
                topics = self._idle.pop(worker)
                if not worker.poll():  # only a dead one has anything to say
                    return worker, topics
            self.start()
            ours, theirs = socket.socketpair()
            with theirs:
                socket.send_fds(
                    self._control, [" ".join(["", *self.shared, ""]).encode()], [theirs.fileno()]
                )
                self.shared = []
                # macOS may lose a descriptor that is closed while it is on its way.
                if not self._control.recv(1):
                    raise EOFError
            return Connection(ours.detach()), set()

    def interrupt(self) -> None:
        """End every job now. A signal's handler may call this."""
        self._stopped = True
        if self._server:
            with contextlib.suppress(OSError):
                self._server.terminate()

    def stop(self) -> None:
        self.interrupt()
        if self._server:
            self._control.close()
            self._server.wait()


WORKERS = Workers()
