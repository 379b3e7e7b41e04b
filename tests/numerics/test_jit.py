"""The compile cache, with a kernel that is quick to compile."""

import gc
import re
import runpy
import sys

import numba
import pytest
from numba.core import base, compiler, cpu

from scirs.numerics import jit, numba_internals
from scirs.numerics.sources import PACKAGE, imported_files


def double(x):
    return 2 * x


double.__module__ = "scirs.numerics.example"


@pytest.fixture
def compiles(tmp_path, monkeypatch):
    """Calls a fresh kernel, as a new process would, and says whether that compiled."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.delenv("SCIRS_QUIET", raising=False)
    # Loading a kernel imports its module.
    monkeypatch.setitem(sys.modules, double.__module__, sys.modules[__name__])
    monkeypatch.setattr(jit._announcer, "spoken", False)

    def call(**options):
        gc.collect()  # or numba finds parts of the last call in memory
        heard = []
        monkeypatch.setattr(jit, "on_compile", [heard.append])
        assert jit.kernel(double, **options)(21) == 42
        return heard == ["numerics"]

    return call


@pytest.mark.filterwarnings("error")
def test_the_first_call_says_that_it_compiles_and_the_next_finds_the_code(compiles, capsys):
    assert compiles()
    output = capsys.readouterr()
    assert (output.out, output.err.count("\n")) == ("", 1)
    assert "compiling" in output.err
    jit._announcer.spoken = False
    assert not compiles()
    assert not capsys.readouterr().err


def test_a_job_can_silence_the_line(compiles, capsys, monkeypatch):
    monkeypatch.setenv("SCIRS_QUIET", "1")
    assert compiles()
    assert not capsys.readouterr().err


@pytest.mark.parametrize("damage", [lambda data: data[:99], lambda data: data[:-900] + bytes(900)])
def test_a_damaged_file_is_compiled_again(compiles, tmp_path, damage):
    compiles()
    (file,) = tmp_path.glob("*/*")
    file.write_bytes(damage(file.read_bytes()))
    assert compiles()
    assert not compiles()


def test_a_folder_that_cannot_be_written_only_costs_a_compilation(compiles, tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "file"))
    assert compiles()
    assert compiles()


@pytest.mark.parametrize(
    ("owner", "name"),
    [
        (compiler.CompileResult, "_reduce"),
        (compiler.CompileResult, "_rebuild"),
        (numba.core.codegen.CPUCodegen, "magic_tuple"),
    ],
)
def test_a_cache_that_numba_has_broken_warns_and_compiles(compiles, monkeypatch, owner, name):
    monkeypatch.delattr(owner, name)
    with pytest.warns(RuntimeWarning, match=f"does not fit numba.*{name}"):
        assert all([compiles(), compiles()])


@pytest.mark.parametrize(("owner", "name"), [(cpu, "CPUTargetOptions"), (base.BaseContext, "cast")])
def test_any_other_inside_that_moves_is_named(monkeypatch, owner, name):
    monkeypatch.delattr(owner, name)
    with pytest.raises(ImportError, match=name):
        runpy.run_path(numba_internals.__file__)


def test_one_file_reaches_into_numba():
    inside = re.compile(r"numba\.(core|np|cpython|misc)\b|cgutils|\bcontext\.(cast|make_array)")
    found = [path.name for path in PACKAGE.rglob("*.py") if inside.search(path.read_text("utf-8"))]
    assert found == ["numba_internals.py"]


def test_a_kernel_depends_on_what_it_imports_and_no_more():
    files = imported_files("scirs.sir.outbreak")
    assert {"sir/outbreak.py", "numerics/history.py", "numerics/simd.py"} <= set(files)
    assert "sir/solvers.py" not in files


@pytest.mark.parametrize("collecting", [True, False])
def test_compiling_leaves_the_collector_as_it_was_even_if_it_fails(compiles, collecting):
    (gc.enable if collecting else gc.disable)()
    try:
        assert compiles()
        with pytest.raises(numba.TypingError):
            jit.kernel(double)(None)
        assert gc.isenabled() == collecting
    finally:
        gc.enable()
