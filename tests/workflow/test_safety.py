"""Killed runs, full disks and two runs at once."""

import os
import resource
import signal
import subprocess
import time

import pytest
import xarray as xr

from tests.studies import CLEAN, changed, write
from tests.workflow.commands import SCIRS, jobs, results, run

pytestmark = pytest.mark.xdist_group("safety")

STUDY = changed(CLEAN, "realizations: 20", "realizations: 200, batch_size: 50")
ENSEMBLE = "results/flu/town/ensemble.nc"


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    write(folder, changed(STUDY, ", batch_size: 50", ""))
    run(folder, ENSEMBLE)
    return results(folder)


def batches(folder):
    return {path.name: path.stat().st_mtime_ns for path in folder.glob("results/*/*/batches/*.nc")}


def test_a_second_run_stops_and_a_killed_run_resumes(tmp_path, expected):
    write(tmp_path, STUDY)
    log = tmp_path / "first.log"
    with log.open("w") as output:
        first = subprocess.Popen(
            [*SCIRS, "run", "study.yaml", ENSEMBLE, "--cores", "1"],
            cwd=tmp_path,
            stdout=output,
            stderr=output,
            start_new_session=True,
        )
    try:
        while "Finished jobid" not in log.read_text():
            assert first.poll() is None, log.read_text()
            time.sleep(0.02)
        os.killpg(first.pid, signal.SIGSTOP)
        done = dict([min(batches(tmp_path).items(), key=lambda batch: batch[1])])
        refusal = run(tmp_path, ENSEMBLE, status=1)
    finally:
        os.killpg(first.pid, signal.SIGKILL)
        first.wait()
    assert f"Another run (process {first.pid}" in refusal
    assert "Traceback" not in refusal
    assert 0 < jobs(run(tmp_path, ENSEMBLE))["simulate town"] < 4
    assert done.items() <= batches(tmp_path).items()
    xr.testing.assert_identical(results(tmp_path), expected)


def test_a_write_that_fails_leaves_no_file_and_the_rerun_finishes(tmp_path, expected):
    def room_for_batches_only():
        resource.setrlimit(resource.RLIMIT_FSIZE, (170_000, 170_000))

    write(tmp_path, STUDY)
    output = run(tmp_path, ENSEMBLE, status=1, preexec_fn=room_for_batches_only)
    assert f"could not make {ENSEMBLE}" in output
    assert [path.name for path in (tmp_path / "results/flu/town").iterdir()] == ["batches"]
    assert jobs(run(tmp_path, ENSEMBLE)) == {"ensemble town": 1}
    xr.testing.assert_identical(results(tmp_path), expected)


def test_a_warning_comes_before_any_job(tmp_path):
    write(tmp_path, changed(CLEAN, "lattice: 11", "lattice: 20"))
    output = run(tmp_path, "--dry-run")
    assert output.index("lattice = 20 is even") < output.index("rule simulate")
