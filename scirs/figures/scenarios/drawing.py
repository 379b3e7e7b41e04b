"""The figure, its caption and its lead: those of a sweep, or of curves."""

from matplotlib.figure import Figure

from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.scenarios import curves, curves_words, sweep, sweep_words

Shown = list[ScenarioResults]
Asked = list[str] | None


def draw(shown: Shown, stays: str, quantities: Asked = None) -> Figure:
    swept = "sweep" in shown[0].files
    return sweep.draw(shown[0], quantities) if swept else curves.draw(shown, stays)


def caption(shown: Shown, stays: str, quantities: Asked = None) -> str:
    if "sweep" in shown[0].files:
        return sweep_words.caption(shown[0], quantities)
    return curves_words.caption(shown, stays)


def lead(shown: Shown, stays: str, quantities: Asked = None) -> Lead:
    swept = "sweep" in shown[0].files
    return sweep_words.lead(shown[0], quantities) if swept else curves_words.lead(shown)
