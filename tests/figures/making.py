"""Make a figure as a study does, from a stored file."""

import re
import tempfile
from importlib import import_module
from pathlib import Path

from scirs.figures.kinds import KINDS
from scirs.formats.files import read_dataset
from scirs.model.errors import warn
from scirs.plots.style import styled
from scirs.study.tasks import figure_data


def part(kind, name):
    return import_module(f"{KINDS[kind].__module__}.{name}")


def computed(kind, **arguments):
    threaded, threads = "threads" in arguments, arguments.pop("threads", None)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "data.nc")
        figure_data.run([path], threads, part(kind, "data").__name__, arguments, threaded)
        data = read_dataset(path)
    for line in data.attrs["warnings"].splitlines():
        warn(line)
    return data


def presented(kind, data):
    """Draw the figure, and give its caption."""
    drawing = part(kind, "drawing")
    figure, caption = styled(drawing.draw)(data), drawing.caption(data)
    figure.set_layout_engine("none")
    figure.draw_without_rendering()
    assert any(a.get_xlabel() for a in figure.axes) and any(a.get_ylabel() for a in figure.axes)
    assert not re.search(r"\b(nan|inf)\b", caption)
    return caption
