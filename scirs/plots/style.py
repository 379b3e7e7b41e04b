"""The one style of all figures."""

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from contextvars import ContextVar
from pathlib import Path
from typing import Any, ParamSpec, TypeVar

import matplotlib.style
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import LogLocator, NullFormatter

from scirs.plots.fonts import cover_letters
from scirs.plots.room import check_room, wrap_labels

STYLE = Path(__file__).with_name("scirs.mplstyle")
#: A journal's full text width, in inches.
WIDTH = 7.0
_PAGE = 9.3
_WIDTH: ContextVar[float | None] = ContextVar("width", default=None)
#: The papers' hues, in the shades of Okabe and Ito's palette for colour-blind readers.
COLOURS = {
    "susceptible": "#0072B2",
    "incubating": "#E6B800",
    "infectious": "#D53E00",
    "recovered": "#009E73",
    "vaccinated": "#CC79A7",
    "dead": "#333333",
}
GREY, BLUE, RED = "#666666", COLOURS["susceptible"], COLOURS["infectious"]

P = ParamSpec("P")
T = TypeVar("T")


def styled(draw: Callable[P, T]) -> Callable[P, T]:
    """Run `draw` in our style, leaving the caller's matplotlib settings alone."""

    @functools.wraps(draw)
    def wrapper(*args: P.args, **kwargs: P.kwargs) -> T:
        with matplotlib.style.context(["default", STYLE]):
            return draw(*args, **kwargs)

    return wrapper


@contextlib.contextmanager
def at_width(inches: float | None) -> Iterator[None]:
    """Give the figures that are drawn within it this width, in place of their own."""
    token = _WIDTH.set(inches)
    try:
        yield
    finally:
        _WIDTH.reset(token)


def text_width() -> float:
    return _WIDTH.get() or WIDTH


def new_figure(height: float, width: float = WIDTH) -> Figure:
    """A figure that needs neither pyplot nor a screen."""
    return Figure(figsize=(_WIDTH.get() or width, height))


def panels(
    titles: Sequence[str], columns: int, height: float, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A panel for each title, lettered in reading order, in rows of this `height`.

    A narrow figure has fewer columns, and its rows shrink so that it fits a page.
    """
    columns = max(1, min(columns, len(titles), int(columns * text_width() / (0.85 * WIDTH))))
    rows = -(-len(titles) // columns)
    height = min(height, 0.7 * text_width(), max(_PAGE / rows, 1.5))
    figure = new_figure(rows * height)
    grid = list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)
    for axes in grid[len(titles) :]:
        axes.remove()
    for index, (axes, text) in enumerate(zip(grid, titles, strict=False)):
        axes.tick_params(labelbottom=True)
        if len(titles) > 1:
            title(axes, index, text)
    return figure, grid[: len(titles)]


def letters(first: int, last: int | None = None) -> str:
    """One panel or several in a row, counted from 0, as in (a) or (b–d)."""
    ends = dict.fromkeys((first, first if last is None else last))
    names = [chr(ord("a") + index % 26) * (1 + index // 26) for index in ends]
    return f"({(', ' if last == first + 1 else '–').join(names)})"


def title(axes: Axes, index: int, text: str = "") -> None:
    """Head a panel with its letter. The text may be a user's, so it is never read as math."""
    axes.set_title(f"{letters(index)} {text}".strip(), parse_math=False)


def entry(label: str, colour: str = GREY, **style: Any) -> Line2D:
    """A line or a marker that stands only in a legend."""
    return Line2D([], [], color=colour, label=label, **style)


def key(figure: Figure, handles: Sequence[Artist], columns: int = 4, **style: Any) -> None:
    """One legend for all panels, read row by row. Its labels may be a user's, with _ or $."""
    lengths = sorted((len(str(each.get_label())) for each in handles), reverse=True)
    while columns > 1 and sum(0.55 + 0.06 * n for n in lengths[:columns]) > figure.get_figwidth():
        columns -= 1
    columns = -(-len(handles) // -(-len(handles) // columns))
    handles = [each for column in range(columns) for each in handles[column::columns]]
    style = {"loc": "outside upper center", "ncols": columns, **style}
    legend = figure.legend(handles, [" "] * len(handles), **style)
    for text, handle in zip(legend.get_texts(), handles, strict=True):
        text.set(text=handle.get_label(), parse_math=False)


def plain_log(axis: Axis) -> None:
    """A log axis of about one decade would label every minor tick, and they would overprint."""
    low, high = axis.get_view_interval()
    axis.set_major_locator(LogLocator(subs=(1, 2, 5) if high < 300 * low else (1,)))
    axis.set_major_formatter("{x:,.10g}")
    axis.set_minor_formatter(NullFormatter())


def show_dates(axis: Axis, **counts: int) -> None:
    """`counts` are `minticks` and `maxticks`."""
    axis.set_major_locator(locator := AutoDateLocator(**counts))
    axis.set_major_formatter(ConciseDateFormatter(locator))


def count_people(axis: Axis) -> None:
    axis.set_major_formatter(lambda people, _: f"{people:,.10g}")


@styled
def save(figure: Figure, path: Path, kind: str) -> None:
    """Write `figure` as a "png" or "pdf" that holds no date.

    It is laid out once. Left to itself, matplotlib would lay it out and draw it twice per file.
    """
    if engine := figure.get_layout_engine():
        cover_letters(figure)
        engine.execute(figure)
        if wrap_labels(figure):
            engine.execute(figure)
        if _WIDTH.get():
            check_room(figure)
        with matplotlib.rc_context({"figure.constrained_layout.use": False}):
            figure.set_layout_engine(None)
    if kind == "pdf":
        figure.savefig(path, format=kind, metadata={"CreationDate": None})
    else:
        figure.savefig(path, format=kind)
