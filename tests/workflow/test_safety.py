"""Killed runs, full disks, two runs at once, and file systems without locks."""

import contextlib
import os
import resource
import shutil
import signal
import subprocess
import sys

import psutil
import pytest
import xarray as xr

from scirs.cli import PROJECT
from tests.studies import CLEAN, changed, run_in_process, write
from tests.workflow.commands import PLAIN, batches, call, jobs, results, run, started, wait_for

pytestmark = pytest.mark.xdist_group("safety")

STUDY = changed(CLEAN, "realizations: 20", "realizations: 200, batch_size: 10")
ENSEMBLE = "results/flu/town/ensemble.nc"
ON_SLURM = [*PLAIN, "--configfile", "study.yaml", "--executor", "slurm", "--jobs", "2"]
ENDLESS = changed(CLEAN, "150", "1e5", "steps: 500", "steps: 1e6")
NO_FLOCK = "#include <errno.h>\nint flock(int file, int operation) { errno = 524; return -1; }\n"


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    with contextlib.chdir(folder):
        run_in_process(folder, changed(STUDY, ", batch_size: 10", ""), "ensemble")
    return results(folder)


@pytest.fixture
def no_flock(tmp_path):
    """An environment in which flock fails as it does on Lustre."""
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("needs Linux and a C compiler")
    library = tmp_path / "no_flock.so"
    command = ["cc", "-shared", "-fPIC", "-o", library, "-x", "c", "-"]
    subprocess.run(command, input=NO_FLOCK, text=True, check=True)
    env = {"LD_PRELOAD": str(library)}
    attempt = "import fcntl; fcntl.flock(1, fcntl.LOCK_SH)"
    assert "524" in call(tmp_path, sys.executable, "-c", attempt, env=env, status=1)
    return env | {"HDF5_USE_FILE_LOCKING": ""}


def test_a_second_run_stops_and_a_killed_run_resumes_without_flock(tmp_path, expected, no_flock):
    write(tmp_path, STUDY)
    slurm_logs = tmp_path / ".snakemake/slurm_logs/rule_simulate/town"
    slurm_logs.mkdir(parents=True)
    with started(tmp_path, ENSEMBLE, "--cores", "1", env=no_flock) as first:
        wait_for(lambda: batches(tmp_path) or first.poll() is not None)
        os.killpg(first.pid, signal.SIGSTOP)
        done = batches(tmp_path)
        refusal = call(tmp_path, *ON_SLURM, status=1, env=no_flock)
        assert "rule simulate" in run(tmp_path, "--dry-run", "--verbose", env=no_flock)
    assert f"Another run (process {first.pid}" in refusal and "Traceback" not in refusal
    assert slurm_logs.is_dir()
    resumed = jobs(run(tmp_path, ENSEMBLE, "--verbose", env=no_flock))
    assert 0 < resumed["simulate town"] == 20 - len(done) < 20
    assert done.items() <= batches(tmp_path).items()
    xr.testing.assert_identical(results(tmp_path), expected)


def test_a_write_that_fails_says_so_briefly_and_the_rerun_finishes(tmp_path, expected):
    def room_for_batches_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (170_000, 170_000))

    write(tmp_path, STUDY)
    output = run(tmp_path, ENSEMBLE, status=1, preexec_fn=room_for_batches_only)
    assert f"error: could not make {ENSEMBLE}" in output and "disk is full" in output
    assert "results/flu/logs/ensemble/town.log" in output and "same command again" in output
    assert len(output.splitlines()) <= 7 and "Traceback" not in output
    assert [path.name for path in (tmp_path / "results/flu/town").iterdir()] == ["batches"]
    assert jobs(run(tmp_path, ENSEMBLE, "--verbose")) == {"ensemble town": 1}
    xr.testing.assert_identical(results(tmp_path), expected)


@pytest.mark.parametrize(
    ("victim", "number", "status", "said"),
    [
        ("all", signal.SIGINT, 130, "Interrupted. What has finished is kept"),
        ("run", signal.SIGTERM, 130, "Run the same command again"),
        ("run", signal.SIGKILL, -9, ""),
        ("worker", signal.SIGKILL, 1, "its process was killed. If memory ran out"),
    ],
)
def test_a_signal_ends_a_long_job_and_leaves_no_process(tmp_path, victim, number, status, said):
    def worker():
        family = psutil.Process(process.pid).children(recursive=True)
        forks = (child for child in family if child.cmdline() == child.parent().cmdline())
        return next(forks, None)

    def is_gone(child):
        with contextlib.suppress(psutil.NoSuchProcess):
            return child.status() == psutil.STATUS_ZOMBIE
        return True

    write(tmp_path, ENDLESS)
    with started(tmp_path, "simulations", "--cores", "1") as process:
        wait_for(lambda: list(tmp_path.glob("results/flu/town/batches/.*")))
        children = psutil.Process(process.pid).children(recursive=True)
        os.kill({"all": -process.pid, "run": process.pid, "worker": worker().pid}[victim], number)
        assert process.wait(120) == status
        wait_for(lambda: all(map(is_gone, children)), 60)
    output = (tmp_path / "run.log").read_text()
    assert said in output and "Traceback" not in output and len(output.splitlines()) <= 7
    assert status == -9 or not list(tmp_path.glob("results/flu/town/batches/.*"))


def test_ctrl_c_ends_a_compilation_that_all_workers_wait_for(tmp_path):
    shutil.copy(PROJECT / "config/examples/starter.yaml", tmp_path / "study.yaml")
    cache, log = tmp_path / "cache", tmp_path / "run.log"
    with started(tmp_path, "--cores", "2", env={"NUMBA_CACHE_DIR": str(cache)}) as process:
        wait_for(lambda: "Compiling" in log.read_text())
        family = psutil.Process(process.pid).children(recursive=True)
        (server,) = (
            child for child in family if child.cmdline()[1:3] == ["-P", "-c"]
        )  # and no worker
        os.killpg(process.pid, signal.SIGINT)
        assert process.wait(120) == 130 and not server.is_running()
    assert "Traceback" not in log.read_text() and not list(cache.glob("*/*stepper*"))
