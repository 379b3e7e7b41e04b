"""The jobs of a forecast: its rounds, their table and scores, and a hub's file for each."""

from scirs.numerics.sources import code_digest
from scirs.settings.names import digest
from scirs.study.plan.scenarios import ScenarioJobs
from scirs.study.reading.forecast import KnownRounds, fit_settings
from scirs.study.store.batches import usable_name

#: The rough CPU seconds of one place's fit, for each period that it spans.
_SECONDS = {"laplace": 0.006, "sampling": 0.3}
#: So many places share a job. It is fixed, so that a job's file outlasts a growing history.
_PLACES = {"laplace": 64, "sampling": 8}


def add_forecast(jobs: ScenarioJobs, known: KnownRounds) -> None:
    plan, fit, forecast = jobs.plan, jobs.scenario.fit, jobs.scenario.forecast
    assert fit and forecast
    method = fit.method or "sampling"
    shared = fit_settings(jobs.scenario) | {"seed": jobs.seed if fit.seed is None else fit.seed}
    code = code_digest("scirs.study.tasks.forecast_round")
    folder, files = jobs.store("forecast_round"), []
    counted, target = known.counted, forecast.target or known.counted
    for whole in known.rounds:
        day, parts = str(whole.reference_date), []
        periods = whole.in_season(forecast.season)[0].values.shape[1] + forecast.periods
        for first in range(0, len(whole.places), _PLACES[method]):
            part = whole.of(slice(first, first + _PLACES[method]))
            people = known.people and {p: known.people[p] for p in part.places if p in known.people}
            settings = {"counts": part.plain(), "people": people, **shared}
            name = usable_name(folder, f"{day.replace('-', '')}-{digest([settings, code])}")
            cost = len(part.places) * _SECONDS[method] * (10 + periods)
            parts.append(
                jobs.add_stored(
                    "forecast_round", name, "forecast_round:run", settings, seconds=cost
                )
            )
        submission = f"{day}-{forecast.model}"
        key, table = f"{jobs.key}/{submission}", jobs.path(f"hub/{submission}", "csv")
        settings = {"parts": parts, "target": target}
        plan.add("hub_file", key, "forecast:hub_file", [table], settings, seconds=0.1)
        plan.targets[jobs.key].append(table)
        files.append(parts)
    outputs = [jobs.path("forecasts"), jobs.path("forecasts", "csv"), jobs.path("scores", "csv")]
    jobs.files["forecasts"] = plan.add(
        "gather_forecasts",
        jobs.key,
        "forecast:gather",
        outputs,
        {
            "rounds": files,
            "latest": known.latest.plain(),
            "labels": known.labels,
            "words": {"target": target, "counted": counted},
            "versioned": known.versioned,
        },
        seconds=1 + 0.05 * len(files),
        megabytes=0.01 * len(files) * len(known.latest.places) * forecast.periods,
    )
    plan.targets[jobs.key] += outputs
