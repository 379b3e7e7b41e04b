"""Imports run one way, and never in a circle."""

import ast
import graphlib
import subprocess
import sys

import pytest

from scirs.numerics.sources import PACKAGE

LAYERS = [
    {"version", "spelling"},
    {"numerics"},
    {"model"},
    {"walkers", "equations", "outbreaks", "sir"},
    {"formats"},
    {"analysis"},
    {"plots"},
    {"inference"},
    {"settings"},
    {"figures"},
    {"report"},
    {"study"},
    {"cli"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}


def imports(package):
    """What each module imports, in functions and for types too."""
    names = {
        ".".join(path.relative_to(package.parent).with_suffix("").parts): path
        for path in package.rglob("*.py")
    }
    paths = {name.removesuffix(".__init__"): path for name, path in names.items()}
    found = {name: set() for name in paths}
    for name, path in paths.items():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                found[name] |= {alias.name for alias in node.names}
            elif isinstance(node, ast.ImportFrom):
                assert node.level == 0, f"{name} has a relative import"
                inner = (f"{node.module}.{alias.name}" for alias in node.names)
                found[name] |= {module if module in paths else node.module for module in inner}
    return found


def faults(found):
    for name, needs in found.items():
        part = name.split(".")[1] if "." in name else None
        for need in sorted(needs) if part else ():
            top, *inner = need.split(".")
            upwards = top == "scirs" and (
                not inner or (inner[0] != part and LEVEL[inner[0]] >= LEVEL[part])
            )
            if upwards or (top.startswith("snakemake") and part != "cli"):
                yield f"{name} imports {need}"
    try:
        graphlib.TopologicalSorter(found).prepare()
    except graphlib.CycleError as error:
        yield f"a circle: {' → '.join(reversed(error.args[1]))}"


def test_imports_run_down_the_layers_and_never_in_a_circle():
    found = imports(PACKAGE)
    assert {name.split(".")[1] for name in found if "." in name} == LEVEL.keys()
    assert list(faults(found)) == []


@pytest.mark.parametrize(
    ("files", "fault"),
    [
        ({"model/a": "from scirs.plots import b", "plots/b": ""}, "imports scirs.plots.b"),
        ({"sir/a": "import scirs.walkers.b", "walkers/b": ""}, "imports scirs.walkers.b"),
        ({"model/a": "from scirs import Gamma"}, "imports scirs"),
        ({"study/a": "import snakemake.api"}, "imports snakemake"),
        (
            {"model/a": "import scirs.model.b", "model/b": "def f():\n from scirs.model import a"},
            "a circle",
        ),
    ],
)
def test_each_kind_of_fault_is_found(tmp_path, files, fault):
    for name, code in files.items():
        path = tmp_path / "scirs" / f"{name}.py"
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(code)
    (found,) = faults(imports(tmp_path / "scirs"))
    assert fault in found


def test_importing_scirs_loads_no_heavy_package():
    code = "import scirs, sys; print({'numba', 'matplotlib', 'xarray'} & sys.modules.keys())"
    assert subprocess.check_output([sys.executable, "-c", code], text=True) == "set()\n"


def test_the_architecture_names_every_layer():
    text = (PACKAGE.parent / "ARCHITECTURE.md").read_text(encoding="utf-8")
    places = [text.index(f"{name}/ ") for names in LAYERS[1:] for name in [min(names)]]
    assert places == sorted(places)
