"""The figures of a forecast: the counts to come, their trend, and how past rounds fared."""

from scirs.figures.kind import OfScenarios
from scirs.settings.values import up_to


class OfForecast(OfScenarios):
    """A figure of one scenario's forecast, which each of them gets unasked."""

    reads = ("forecasts",)
    scenarios: list[str] = up_to(1)
