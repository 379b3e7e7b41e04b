"""The table that a report opens with, and what it says in words."""

import math
from collections.abc import Iterator

import numpy as np

from scirs.analysis.comparison import AVERTED, Estimate, mean_difference
from scirs.analysis.shapes import highest, is_sparse
from scirs.analysis.summary import outcomes_of
from scirs.figures.comparison.rows import Row, rows_of
from scirs.figures.results import Lead, ScenarioResults, table_of
from scirs.figures.scenarios import chance
from scirs.figures.words import (
    capital,
    fewer_or_more,
    joined,
    occupied,
    outcome_labels,
    peakless,
    rounded,
    share,
    total,
    ward,
)

#: An epidemic is still growing if the last twentieth of the time raised its cases by this factor.
_GROWING = 1.1


def lead(shown: list[ScenarioResults]) -> Lead:
    rows = rows_of(shown)
    told = {
        name: max((row for row in rows if row.scenario.name == name), key=_news)
        for name in {row.scenario.name for row in rows}
    }
    answer = [_sentence(told[each.name], told) for each in shown if each.name in told]
    answer = [*_best(list(told.values()), shown), *answer]
    based = any(row.base for row in rows)
    question = "What do the changes avert?" if based else "How do the scenarios compare?"
    return Lead(question, answer, _table(rows), list(_warnings(rows)))


def _best(rows: list[Row], shown: list[ScenarioResults]) -> Iterator[str]:
    """With groups or outcomes, the best scenario may differ from one aim to the next."""
    rows = [row for each in shown for row in rows if row.scenario is each]
    alike = all(
        row.engine == "equations" and row.outcomes.compares_with(rows[0].outcomes) for row in rows
    )
    if len(rows) < 3 or not alike or not any(row.scenario.groups or _extras([row]) for row in rows):
        return
    aims = {name: f"the fewest {name}" for name in reversed(_totals(*rows))}
    aims |= {f"peak_in_{name}": f"the lowest peak of {occupied(name)}" for name in _beds(rows)}
    winners: dict[str, list[str]] = {}
    for name, aim in aims.items():
        if all(name in row.estimates for row in rows):
            least = min(row.estimates[name].value for row in rows)
            best = [row for row in rows if row.estimates[name].value <= 1.001 * least]
            if len(best) < len(rows):
                titles = joined(f"“{row.scenario.title}”" for row in best)
                winners.setdefault(f"{titles} {'have' if len(best) > 1 else 'has'}", []).append(aim)
    if winners:
        yield "; ".join(f"{who} {joined(what)}" for who, what in winners.items()) + "."


def _extras(rows: list[Row]) -> dict[str, str]:
    """The outcomes' totals and peaks, with their headers."""
    labels = outcome_labels(name for row in rows for name in outcomes_of(row.data))
    return {k: capital(text) for k, text in labels.items() if any(k in r.estimates for r in rows)}


def _beds(rows: list[Row]) -> list[str]:
    """The outcomes in which people stay."""
    return [name.removeprefix("peak_in_") for name in _extras(rows) if name.startswith("peak_in_")]


def _totals(*rows: Row) -> list[str]:
    return ["infections", "deaths"] if any(map(_kills, rows)) else ["infections"]


def _news(row: Row) -> int:
    """A scenario is told by its first engine, unless only the other shows what it changes."""
    if row.engine == "outbreaks":
        return 3
    return 0 if row.base is None else 1 + any(_differs(row, what) for what in AVERTED.values())


def _differs(row: Row, what: str) -> bool:
    assert row.base
    return abs(row.estimates[f"{what}_averted"].value) > 1e-5 * row.base.estimates[what].value


def _kills(row: Row) -> bool:
    return "cumulative_deaths" in row.data or bool(row.base and _kills(row.base))


def _table(rows: list[Row]) -> list[list[str]]:
    days = all(row.scenario.population for row in rows)
    headers = {
        "peak_time": "Day of the peak" if days else "Time of the peak",
        "peak_infectious": "Infectious at the peak",
        "infections": "Infections",
        "deaths": "Deaths",
        **_extras(rows),
        "infections_averted": "Infections averted",
        "deaths_averted": "Deaths averted",
    }
    kills = any(map(_kills, rows))
    columns = {"Scenario": [row.scenario.title for row in rows]}
    if len({row.engine for row in rows}) > 1:
        columns["From"] = [row.engine for row in rows]
    if len({row.outcomes.end for row in rows}) > 1:
        columns["Until"] = [f"{row.outcomes.end:,g}" for row in rows]
    if any(row.has_chance for row in rows):
        columns["Chance of a large outbreak"] = [_chance_cell(row) for row in rows]
    if fizzle := any(row.has_chance and not row.data["run_large"].all() for row in rows):
        columns["Infections in a large one"] = [
            _large_cell(row, "infections") if row.has_chance else "" for row in rows
        ]
    for name, header in headers.items():
        if fizzle and name.startswith("peak_"):
            columns |= _of_runs(rows, header, "if large", [_large_cell(row, name) for row in rows])
        elif fizzle and name in _totals(*rows):
            columns |= _of_runs(rows, header, "mean of all", [_cell(row, name) for row in rows])
        elif any(name in row.estimates for row in rows) and (kills or "deaths" not in name):
            columns[header] = [_cell(row, name) for row in rows]
    if len({row.base.scenario.name for row in rows if row.base}) > 1:
        columns["Against"] = [row.base.scenario.title if row.base else "" for row in rows]
    return table_of(columns) if rows else []


def _of_runs(rows: list[Row], header: str, which: str, cells: list[str]) -> dict[str, list[str]]:
    """A column that says `which` runs it is of. Beside a single course, only their cells do."""
    if all(row.has_chance for row in rows):
        return {f"{header}, {which}": cells}
    notes = [f"\n{which}" * row.has_chance for row in rows]
    return {header: [cell and cell + note for cell, note in zip(cells, notes, strict=True)]}


def _chance_cell(row: Row) -> str:
    if not row.has_chance:
        return ""
    value, interval = chance.percent(row.data, "large_chance").split(" ", 1)
    return f"{value} for over {chance.threshold(row.scenario)}\n{interval}"


def _large_cell(row: Row, name: str) -> str:
    """The equations know only the one course."""
    if not row.has_chance or name not in row.estimates:
        return _cell(row, name)
    if name.startswith("peak_") and chance.is_cut_off(row.data):
        return "not reached"
    values = row.outcomes.samples[name][row.data["run_large"].values]
    return _with_interval(mean_difference(values)) if values.size else "none"


def _cell(row: Row, name: str) -> str:
    if name not in row.estimates:
        return ""
    estimate = row.estimates[name]
    if name == "peak_time" and _levels_off(row):
        return "no peak"
    if name == "peak_time" and row.engine == "equations":
        if _highest(row) == "end":
            return "not reached"
        return row.scenario.moment(estimate.value)
    if name != "peak_time" and not row.outcomes.people:
        return _with_interval(Estimate(*(100 * each for each in estimate)), "%")
    return _with_interval(estimate, whole=not row.simulated and name != "peak_time")


def _with_interval(estimate: Estimate, unit: str = "", *, whole: bool = False) -> str:
    """Three digits, or as many as tell the ends of the interval apart."""
    value, _, low, high = estimate
    if not high - low > 1e-9 * abs(value):
        return rounded((round(value) if whole else round(value, 4)) + 0.0) + unit
    digits = -math.floor(math.log10((high - low) / 10))
    value_, low_, high_ = (
        f"{round(x, digits) + 0.0:,.{max(digits, 0)}f}{unit}" for x in (value, low, high)
    )
    return f"{value_}\n({low_} to {high_})"


def _count(row: Row, value: float, what: str) -> str:
    if not row.outcomes.people:
        return total(value, None, what)
    number = rounded(value if row.simulated else round(value))
    return f"{number} {what.removesuffix('s') if number == '1' else what}"


def _sentence(row: Row, told: dict[str, Row]) -> str:
    counts = " and ".join(_count(row, row.estimates[name].value, name) for name in _totals(row))
    text = f"{row.scenario.title}: "
    if row.has_chance:
        sentences = filter(None, [*chance.sentences(row.scenario), _beyond_the_base(row)])
        text += f"{' '.join(sentences)} On average over all runs, "
    elif row.simulated:
        text += f"on average over {row.runs:,} runs" if row.runs > 1 else "in one run"
        text += f" of {row.data.attrs['walkers']:,} walkers, " if row.engine == "walkers" else ", "
    text += f"{counts} by {row.scenario.when(row.outcomes.end)}"
    if base := row.base:
        other = f"“{base.scenario.title}”"
        if told[base.scenario.name] is not base:
            other = f"the {base.engine} of {other}"
        text += f", {_change(row, 'infections', other)}"
        # Deaths mostly follow the infections. Treatment is a measure for which they do not.
        if _differs(row, "deaths") and abs(_part(row, "deaths") - _part(row, "infections")) > 0.05:
            text += f", and {_change(row, 'deaths')}"
    if row.has_chance or _sparse(row):
        return f"{text}."
    text += f". {_peak(row)}"
    if beds := _beds([row]):
        text += f"; at most {_amount(row, f'peak_in_{beds[0]}')} are in {ward(beds[0])}"
    return f"{text}."


def _amount(row: Row, name: str) -> str:
    return row.scenario.amount(row.estimates[name].value / (row.outcomes.people or 1))


def _beyond_the_base(row: Row) -> str:
    """Where the two have different thresholds, the chance that compares with the base's."""
    if not (row.has_chance and row.base and row.base.has_chance):
        return ""
    own, other = (chance.threshold(each.scenario) for each in (row, row.base))
    if own == other:
        return ""
    exceed = row.data["run_infections"] > row.base.data["large_threshold"] * (1 + 1e-9)
    return (
        f"In “{row.base.scenario.title}” large means more than {other} infections, which "
        f"{share(float(exceed.mean()))} of these runs have."
    )


def _sparse(row: Row) -> bool:
    return row.engine == "equations" and is_sparse(row.data)


def _part(row: Row, what: str) -> float:
    """The share of the base's total that is averted."""
    assert row.base
    averted, before = row.estimates[f"{what}_averted"].value, row.base.estimates[what].value
    return averted / before if before else -math.inf if averted else 0.0


def _change(row: Row, what: str, other: str = "") -> str:
    def against(words: str) -> str:
        return f" {words} {other}" if other else ""

    averted, part = row.estimates[f"{what}_averted"], _part(row, what)
    if not _differs(row, what):
        return f"as many {what}{against('as in')}"
    if averted.low < 0 < averted.high:
        return f"with no clear difference in {what}{against('from')}"
    if abs(part) > 10:
        return f"{_count(row, -averted.value, what)} more{against('than in')}"
    return f"{fewer_or_more(-part)} {what}{against('than in')}"


def _highest(row: Row) -> str:
    """For walkers this is of each run's own peak, which the mean curve does not show."""
    where = highest(row.data["infectious"].values)
    if row.engine == "equations" or where == "throughout":
        return where
    time = row.estimates["peak_time"].value
    return "start" if time <= 0 else "end" if time >= row.outcomes.end else "peak"


def _levels_off(row: Row) -> bool:
    early = row.estimates["peak_time"].value < row.outcomes.end
    return _highest(row) == "throughout" or (_highest(row) == "end" and early)


def _peak(row: Row) -> str:
    time, height = (row.estimates[name].value for name in ("peak_time", "peak_infectious"))
    size = _amount(row, "peak_infectious")
    if row.engine == "walkers" and not row.scenario.population:
        size = _count(row, height, "walkers")
    if not height:
        return "Nobody is infectious"
    if (where := _highest(row)) != "peak":
        return f"The {peakless(where, size)}"
    return f"The peak is {row.scenario.at(time)}, with {size} infectious"


def _warnings(rows: list[Row]) -> Iterator[str]:
    for title, row in {row.scenario.title: row for row in rows if _postpones(row)}.items():
        end = row.scenario.when(row.outcomes.end)
        yield (
            f"{title}: the epidemic is still growing when it is cut off at {end}, so what is "
            "averted may only be postponed."
        )
    for row in rows:
        if _beyond_the_base(row):
            yield (
                f"{row.scenario.title}: its chance of a large outbreak and its base's are for "
                "different sizes. For one threshold, give large_outbreak."
            )
        if _sparse(row):
            yield (
                f"{row.scenario.title}: its peak is only the highest value at its few times; "
                "give a horizon in place of times to find the true one."
            )


def _postpones(row: Row) -> bool:
    """With births an epidemic always returns, so there it is no news."""
    averts = any(row.estimates[name].value > 0 for name in AVERTED if name in row.estimates)
    time, cases = row.data["time"].values, row.data["infectious"].values
    grows = cases[-1] > _GROWING * np.interp(0.95 * time[-1], time, cases)
    return averts and bool(grows) and not row.scenario.model.get("turnover")
