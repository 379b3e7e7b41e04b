"""Forecasts as the table that the hubs take, and `score`, which judges any such table."""

import reprlib
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from scirs.inference.forecasts.rounds import Record, Round
from scirs.inference.forecasts.scoring import (
    QUANTILES,
    baseline_quantiles,
    weighted_interval_score,
)
from scirs.model.errors import warn
from scirs.model.waiting_time import Floats

COLUMNS = (
    *("reference_date", "target", "horizon", "target_end_date"),
    *("location", "output_type", "output_type_id", "value"),
)
NO_FORECAST = "there is no forecast, as "
#: What tells one forecast from another.
_KEYS = ["reference_date", "location", "horizon", "target_end_date"]


def by_quantile(rounds: Sequence[xr.Dataset], name: str = "counts") -> pd.DataFrame:
    """A row for each round, place and horizon with a forecast, and a column for each quantile."""
    parts = []
    for each in rounds:
        places, ends = each["location"].values, each["target_end_date"].values
        keys = (
            np.full(places.size * ends.size, ends[0]),
            places.repeat(ends.size),
            np.tile(each["horizon"].values, places.size),
            np.tile(ends, places.size),
        )
        index = pd.MultiIndex.from_arrays(keys, names=_KEYS)
        parts.append(pd.DataFrame(each[name].values.reshape(-1, QUANTILES.size), index, QUANTILES))
    return pd.concat(parts).dropna()


def hub_table(quantiles: pd.DataFrame, target: str) -> pd.DataFrame:
    """What `by_quantile` gives, with a row for each quantile."""
    rows = quantiles.index.repeat(QUANTILES.size).to_frame(index=False)
    return rows.assign(
        target=target,
        output_type="quantile",
        output_type_id=np.tile(QUANTILES, len(quantiles)),
        value=quantiles.to_numpy().ravel().astype(np.int64),
    )[list(COLUMNS)]


def round_warnings(rounds: Sequence[xr.Dataset], labels: Mapping[str, str] = {}) -> list[str]:
    """One for each thing that went amiss, with its places and rounds. The latest come first."""
    found: dict[str, dict[str, list[str]]] = {}
    for each in reversed(rounds):
        day = str(each["target_end_date"].values[0].astype("M8[D]"))
        for place, lines in zip(each["location"].values, each["warning"].values, strict=True):
            for line in lines.splitlines():
                found.setdefault(line, {}).setdefault(place, []).append(day)
    result = []
    for line, places in found.items():
        days = sorted({day for each in places.values() for day in each})
        when = f"{len(days):,} rounds from {days[0]} to" if days[1:] else "the round of"
        named = [f"{labels[place]} ({place})" if place in labels else place for place in places]
        if len(named) > 6 and not line.startswith(NO_FORECAST):
            named[5:] = [f"and {len(named) - 5:,} more"]
        result.append(f"{', '.join(named)}, in {when} {days[-1]}: {line}")
    return result


def baseline(known: Round, periods: int) -> Floats:
    """By place, horizon and quantile. NaN for a place without counts."""
    table = np.full((len(known.places), periods, QUANTILES.size), np.nan)
    for row, history in zip(table, _usable(known.values), strict=True):
        if not np.isnan(history).all():
            row[:] = baseline_quantiles(history, periods).T
    return table


def _usable(values: Floats) -> Floats:
    return np.where(np.isfinite(values) & (values >= 0), values, np.nan)


def scores(quantiles: pd.DataFrame, baselines: pd.DataFrame, latest: Round) -> pd.DataFrame:
    """For the rows of `by_quantile` whose counts have come in."""
    keys = quantiles.index.to_frame(index=False)
    rows = pd.Index(latest.places).get_indexer(keys["location"])
    columns = pd.DatetimeIndex(latest.dates()).get_indexer(keys["target_end_date"])
    observed = np.where((rows >= 0) & (columns >= 0), _usable(latest.values)[rows, columns], np.nan)
    result = keys.assign(
        observed=observed,
        wis=weighted_interval_score(quantiles.to_numpy().T, observed),
        baseline_wis=weighted_interval_score(baselines.reindex(quantiles.index).T.values, observed),
    )
    for name, band in (("in_50", [0.25, 0.75]), ("in_95", [0.025, 0.975])):
        low, high = quantiles[band].to_numpy().T
        result[name] = (low <= observed) & (observed <= high)
    return result.dropna(subset="observed").reset_index(drop=True)


def score(forecasts: pd.DataFrame, cases: Any) -> pd.DataFrame:
    """Score forecasts against the counts that have come in since.

    Args:
        forecasts: In the hubs' columns, as `forecast` gives them or as any team's file has them.
        cases: As for `forecast`. Where it has versions, the baseline starts from that of each
            round, and the score is against the latest.

    Returns:
        A row for each round, place and horizon with a count: `observed`; the weighted interval
        score `wis` and that of the hubs' baseline, `baseline_wis`, where lower is better; and
        `in_50` and `in_95`, whether those central bands hold the count.
    """
    quantiles = _quantiles_of(forecasts)
    places = quantiles.index.unique("location")
    record = Record(cases, places[0] if len(places) == 1 else None)
    spelt = dict(zip(places, record.spelt(places), strict=True))
    if {*spelt.values()}.isdisjoint(record.places):
        raise ValueError(f"cases has none of the forecasts' places, such as {places[0]!r}")
    quantiles = quantiles.rename(index=spelt, level="location")

    ends = record.latest.dates()
    asked = quantiles.index.get_level_values("target_end_date").to_numpy().astype("M8[D]")
    if (stray := asked[(asked >= ends[0]) & (asked <= ends[-1]) & ~np.isin(asked, ends)]).size:
        raise ValueError(f"a forecast is for {stray[0]}, on which no period of the counts ends")
    _check_periods(quantiles.index.to_frame(index=False), record.latest)
    versions = {each.reference_date: each for each in record.rounds("all")}
    baselines = pd.DataFrame(np.nan, quantiles.index, QUANTILES)
    for day, positions in quantiles.groupby("reference_date").indices.items():
        day = np.datetime64(day, "D")
        known = versions.get(day) or record.known_on(day)
        known = known.between(0, min(known.values.shape[1], int(np.searchsorted(ends, day))))
        ahead = np.searchsorted(ends, asked[positions]) - known.values.shape[1]
        rows = pd.Index(known.places).get_indexer(
            quantiles.index[positions].get_level_values("location")
        )
        if (fit := (ahead >= 0) & (rows >= 0)).any():
            baselines.iloc[positions[fit]] = baseline(known, ahead.max() + 1)[rows[fit], ahead[fit]]
    result = scores(quantiles, baselines, record.latest)
    if unknown := [place for place in spelt.values() if place not in record.places]:
        warn(f"cases has no counts for {reprlib.repr(unknown)}, so those forecasts are not scored")
    if lacking := int(result["baseline_wis"].isna().sum()):
        warn(
            f"{lacking:,} of the {len(result):,} rows have no baseline, as they are for a period "
            "before their round or no count came before it; drop them for a relative WIS"
        )
    return result


def _check_periods(keys: pd.DataFrame, counts: Round) -> None:
    """Every week ends on some day, so daily counts would pass for those of weekly forecasts."""
    rounds = keys.sort_values("horizon").groupby(["reference_date", "location"])
    days = (rounds["target_end_date"].diff().dt.days / rounds["horizon"].diff()).fillna(
        (keys["target_end_date"] - keys["reference_date"]).dt.days
        / keys["horizon"].where(keys["horizon"] > 1)
    )
    length = np.diff(counts.dates(1)[-2:]).astype(int)[0]
    if days.min() > 1.5 * length:
        raise ValueError(
            f"the forecasts' horizons are {days.min():.0f} days apart, but cases has a count for "
            f"each {counts.grid.period}; sum them to the forecasts' periods, as read_cases does "
            "with per"
        )


def _quantiles_of(forecasts: object) -> pd.DataFrame:
    if not isinstance(forecasts, pd.DataFrame):
        raise TypeError(f"forecasts must be a DataFrame, not a {type(forecasts).__name__}")
    if missing := [name for name in COLUMNS if name not in forecasts]:
        raise ValueError(f"forecasts lacks the hubs' column {missing[0]}")
    # A hub's file also has targets of the whole season, such as its peak, which have no horizon.
    rows = forecasts[(forecasts["output_type"] == "quantile") & forecasts["horizon"].notna()]
    if len(targets := rows["target"].unique()) != 1:
        raise ValueError(
            f"forecasts must have quantiles of one target, but has {list(targets)}; "
            "pick the rows of the one that cases counts"
        )
    rows = rows.assign(
        **{name: pd.to_datetime(rows[name]) for name in ("reference_date", "target_end_date")},
        location=rows["location"].astype(str),
        horizon=rows["horizon"].astype(float).astype(int),
        output_type_id=rows["output_type_id"].astype(float).round(3),
    )
    if rows.duplicated([*_KEYS, "output_type_id"]).any():
        raise ValueError("forecasts has a quantile twice: score one model at a time")
    table = rows.pivot(index=_KEYS, columns="output_type_id", values="value")
    table = table.reindex(columns=QUANTILES).astype(float)
    if table.isna().any(axis=None):
        day, place, *_ = table.index[table.isna().any(axis=1)][0]
        raise ValueError(
            f"the forecast of {day:%Y-%m-%d} for {place} lacks one of the 23 quantiles"
        )
    return table
