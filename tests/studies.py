"""Small studies for the tests to vary."""

CLEAN = """\
name: flu
seed: 7
scenarios:
  town:
    disease:
      incubation: {distribution: gamma, mean: 5, shape: 2}
      illness: {distribution: fixed, duration: 10}
      immunity: {distribution: exponential, mean: 35}
    simulation: {walkers: 150, lattice: 11, infection_probability: 0.9, steps: 500, realizations: 20}
    equations: {R0: 4, initial_infectious: 0.0001, horizon: 300}
"""
TOWN = CLEAN[CLEAN.index("  town:") :]
CITY = """\
name: flu
scenarios:
  base:
    population: 1e6
    disease:
      incubation: {distribution: gamma, mean: 3, shape: 2}
      illness: {distribution: gamma, mean: 6, shape: 3}
      immunity: {distribution: forever}
      fatality: 0.5%
    equations: {R0: 2.5, index_cases: 10, horizon: 200}
"""
LOCKDOWN = "{kind: steps, times: [0, 40, 100], values: [1, 0.3, 0.8]}"


def child(name, keys="", base="base"):
    """A scenario to append to a study."""
    return f"  {name}: {{based_on: {base}, {keys}}}\n"


def changed(text, *pairs):
    for old, new in zip(pairs[::2], pairs[1::2], strict=True):
        assert old in text
        text = text.replace(old, new, 1)
    return text


def write(folder, text, name="study.yaml"):
    path = folder / name
    path.write_bytes(text if isinstance(text, bytes) else text.encode())
    return path


def run_in_process(folder, text, *rules):
    """Run a study's jobs without Snakemake, in the current folder, and give its plan."""
    from pathlib import Path

    from scirs.study.plan.study import plan_study
    from scirs.study.reading.load import load_study
    from scirs.study.running.runner import run_task

    plan = plan_study(load_study(write(folder, text)))
    done = set()

    def make(path):
        job = plan.makers[path]
        if id(job) in done or ("manifest" in job.settings and Path(path).exists()):
            return
        for needed in job.inputs:
            make(needed)
        run_task(job.task, job.settings, job.outputs, job.threads, str(folder / "log"))
        done.add(id(job))

    for path in plan.outputs(*rules or ["write_report"]):
        make(path)
    return plan
