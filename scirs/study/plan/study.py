"""The jobs of a whole study."""

from scirs.settings.names import file_name
from scirs.study.plan.fit import add_fits
from scirs.study.plan.forecast import add_forecast
from scirs.study.plan.gathering import add_summary, add_sweep
from scirs.study.plan.jobs import Plan
from scirs.study.plan.report import add_report
from scirs.study.plan.scenarios import ScenarioJobs
from scirs.study.reading.checked import CheckedStudy


def plan_study(checked: CheckedStudy) -> Plan:
    study = checked.study
    plan = Plan(f"results/{file_name(checked.name)}")
    plan.names = {file_name(name): name for name in (*study.figures, *study.scenarios)}
    scenarios = {name: ScenarioJobs(plan, checked, name) for name in study.scenarios}
    for jobs in scenarios.values():
        if jobs.scenario.sweep:
            add_sweep(jobs, scenarios.get(jobs.scenario.based_on or ""))
    add_fits(checked, scenarios)
    for name, known in checked.forecasts.items():
        add_forecast(scenarios[name], known)
    add_summary(plan, scenarios)
    add_report(plan, checked, scenarios)
    plan.prioritize()
    return plan
