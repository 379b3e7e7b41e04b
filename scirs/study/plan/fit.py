"""The jobs that fit a scenario to case counts, and project from the fit."""

from scirs.numerics.sources import code_digest
from scirs.settings.arguments import counting
from scirs.settings.names import digest
from scirs.study.plan.scenarios import ScenarioJobs
from scirs.study.reading.checked import CheckedStudy
from scirs.study.reading.fit import KnownCases, changes_of, fitted_scenario, problem_settings
from scirs.study.store.batches import usable_name

#: Rough costs: the CPU seconds of one likelihood for each period, and likelihoods for each name.
_SECONDS, _WARM_UP, _PER_DRAW = 6e-6, 500, 3
#: The code digests of earlier releases, whose chains are carried on if today's code confirms them.
_EARLIER_CODES = ["6db42a52f206ae7c"]


def add_fits(checked: CheckedStudy, scenarios: dict[str, ScenarioJobs]) -> None:
    fitted = {name: jobs for name, jobs in scenarios.items() if name in checked.cases}
    sources = {name: fitted_scenario(name, checked.study.scenarios) for name in fitted}
    for name in dict.fromkeys(sources.values()):
        _add_fit(fitted[name], checked.cases[name])
    for name, jobs in fitted.items():
        source, fit = fitted[sources[name]], jobs.scenario.fit
        assert fit
        periods = checked.cases[name].periods - fit.hold_out
        ahead = fit.periods_ahead(periods)
        changes = changes_of(jobs.scenario, source.scenario)
        jobs.add(
            "project",
            "projection",
            "fit_projection:run",
            {
                "fit": source.files["fit"],
                "periods": ahead,
                "changes": changes,
                "counted": counting(jobs.scenario.model_arguments().get("population")),
            },
            seconds=1 + 2000 * _SECONDS * (periods + ahead),
            megabytes=0.3 * (periods + ahead),
        )


def _add_fit(jobs: ScenarioJobs, cases: KnownCases) -> None:
    from scirs.inference.posterior.chains import CHAINS

    plan, fit = jobs.plan, jobs.scenario.fit
    assert fit
    seed = jobs.seed if fit.seed is None else fit.seed
    problem = problem_settings(jobs.scenario, cases)
    cost = _SECONDS * (30 + cases.periods) * (1 + len(fit.estimate))
    if "drift" in str(problem["model"]):
        cost *= 1 + cases.periods / 50
    if fit.method == "laplace":
        whole = {"problem": problem, "goal": [seed, fit.effective_draws, fit.method]}
        jobs.add("fit", "fit", "fit:run", whole, seconds=2 + cost * _WARM_UP)
        return
    first = {"problem": problem, "seed": seed}
    start = jobs.path("start")
    plan.add("start_fit", jobs.key, "fit_chains:start", [start], first, seconds=cost * _WARM_UP)
    shared = {"problem": problem, "goal": [seed, fit.effective_draws], "start": start}
    codes = [code_digest("scirs.study.tasks.fit_chains"), *_EARLIER_CODES]
    folder, chains = jobs.store("sample_chain"), []
    seconds = cost * _PER_DRAW * fit.effective_draws / CHAINS
    for number in range(CHAINS):
        names = [f"{number}-{digest([first, fit.effective_draws, number, c])}" for c in codes]
        name = usable_name(
            folder, next((n for n in names if (folder / f"{n}.nc").exists()), names[0])
        )
        job = name, "fit_chains:chain", shared | {"number": number}
        chains.append(jobs.add_stored("sample_chain", *job, seconds=seconds))
    jobs.add("fit", "fit", "fit:run", shared | {"chains": chains}, seconds=2 + CHAINS * seconds)
