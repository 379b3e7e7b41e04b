"""Draw the scores of past rounds, and say how they compare with the baseline's."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, PercentFormatter

from scirs.figures.forecast import places
from scirs.figures.results import Lead, ScenarioResults
from scirs.figures.words import plural
from scirs.plots.style import BLUE, COLOURS, GREY, panels, show_dates


def _scores(scenarios: list[ScenarioResults]) -> pd.DataFrame:
    data = scenarios[0].data["forecasts"]
    names = [str(name) for name in data if str(name).startswith("scored_")]
    return pd.DataFrame({name.removeprefix("scored_"): data[name].values for name in names})


def _means(scores: pd.DataFrame, by: str) -> pd.DataFrame:
    return scores.groupby(by)[["wis", "baseline_wis", "in_50", "in_95"]].mean()


def draw(scenarios: list[ScenarioResults]) -> Figure:
    scores, attrs = _scores(scenarios), scenarios[0].data["forecasts"].attrs
    figure, (errors, bands) = panels(["Error of each round", "Counts inside the bands"], 2, 2.7)
    rounds, horizons = _means(scores, "reference_date"), _means(scores, "horizon")
    steps = rounds.index.to_series().diff()
    for _, part in rounds.groupby((steps > 3 * steps.median()).cumsum().to_numpy()):
        lines = [
            errors.plot(part.index, part[name], ".-", color=colour, ms=3)[0]
            for name, colour in (("wis", BLUE), ("baseline_wis", GREY))
        ]
        errors.legend(lines, ["forecast", "baseline"])
    if len(rounds):
        show_dates(errors.xaxis, minticks=2, maxticks=6)
    errors.set(xlabel="round", ylabel="mean weighted interval score", ylim=(0, None))
    for share, name, colour in ((0.95, "in_95", BLUE), (0.5, "in_50", COLOURS["recovered"])):
        bands.plot(
            horizons.index + 1, horizons[name], "o-", color=colour, label=f"{share:.0%} band"
        )
        bands.axhline(share, color=colour, lw=0.7, ls="--")
    bands.set(
        xlabel=f"{attrs['period']}s after the last count", ylabel="share held", ylim=(0, 1.02)
    )
    bands.xaxis.set_major_locator(MaxNLocator(integer=True))
    bands.yaxis.set_major_formatter(PercentFormatter(1))
    bands.legend(loc="lower left")
    return figure


def caption(scenarios: list[ScenarioResults]) -> str:
    return (
        "(a) The weighted interval score is the forecast hubs' measure of error, in counts: lower "
        "is better. Their baseline has no skill: it walks on from the last count, by the series' "
        "past changes. (b) A band that is honest lies on its dashed line."
    )


def lead(scenarios: list[ScenarioResults]) -> Lead:
    scores, data = _scores(scenarios), scenarios[0].data["forecasts"]
    question = "How did past forecasts fare?"
    if scores.empty:
        return Lead(question, ["No forecast's counts have come in yet."])
    ours, theirs = scores["wis"].mean(), scores["baseline_wis"].mean()
    verdict = "had an error where the no-skill baseline had none" if ours else "had no error"
    if theirs:
        change = f"{abs(ours / theirs - 1):.0%} {'less' if ours < theirs else 'more'}"
        verdict = (
            f"had {change} error than the no-skill baseline (relative WIS {ours / theirs:.2f})"
        )
    rounds = plural(scores["reference_date"].nunique(), "round")
    answer = (
        f"Over {rounds}, the forecasts {verdict}. Their 95% bands held "
        f"{scores['in_95'].mean():.0%} of the {len(scores):,} counts, and their 50% bands "
        f"{scores['in_50'].mean():.0%}."
    )
    labels = dict(zip(data["location"].values, data["label"].values, strict=True))
    table = [["Place", "Error over the baseline's", "In the 50% band", "In the 95% band"]]
    for place, row in _means(scores, "location").iterrows():
        ratio = f"{row['wis'] / row['baseline_wis']:.2f}" if row["baseline_wis"] else "none"
        table.append(
            [labels.get(place, place), ratio, f"{row['in_50']:.0%}", f"{row['in_95']:.0%}"]
        )
    return Lead(question, [answer], table if len(table) > 2 else (), folded=places.folded(table))
