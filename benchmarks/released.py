"""The source of the latest release, to time beside today's."""

import atexit
import contextlib
import functools
import os
import shutil
import subprocess
import tempfile
from collections.abc import Iterator
from pathlib import Path

RELEASE = "82b4ca1"


@contextlib.contextmanager
def one_core() -> Iterator[None]:
    """For processes that start now and take turns: a shared machine's cores differ in speed."""
    cores = os.sched_getaffinity(0) if hasattr(os, "sched_getaffinity") else None
    try:
        if cores:
            os.sched_setaffinity(0, [min(cores)])
        yield
    finally:
        if cores:
            os.sched_setaffinity(0, cores)


@functools.cache
def released_source() -> Path:
    """A folder for PYTHONPATH that holds the release's checkout. It lasts until Python exits."""
    folder = Path(tempfile.mkdtemp(prefix=f"scirs-{RELEASE}-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    archive = subprocess.check_output(["git", "archive", RELEASE], cwd=Path(__file__).parents[1])
    subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
    return folder
