"""Every sentence of a scenario's caption and lead, against the lines that its figure draws."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
import yaml
from scipy.signal import find_peaks

from scirs import integrate
from scirs.figures.scenarios import drawing
from scirs.plots.style import COLOURS, styled
from scirs.settings.arguments import arguments
from scirs.study.store.batch_files import StoredRuns
from scirs.study.tasks.subjects import subject
from tests.figures.chance_claims import INTERVAL, add_claims, is_chance
from tests.figures.sentences import Claims, moment, near, number, split
from tests.studies import run_in_process

pytestmark = pytest.mark.filterwarnings("ignore::scirs.model.errors.ScirsWarning")
claim = Claims()
AMOUNT = r"((?:[\d,]+ people|(?:less than )?one person|(?:under )?[\d.e-]+% of the population))"
TIME = r"(?:day|time) #"
SUBJECT = (
    r"In (the equations|the mean of \d+ \w+ runs|one \w+ run)(?:, among the \d+ stored times)?"
)


def random_scenario(rng):
    def stay(low, high):
        mean = round(rng.uniform(low, high), 1)
        gamma = {"distribution": "gamma", "mean": mean, "shape": int(rng.choice([1, 3, 30]))}
        return gamma if rng.random() < 0.7 else {"distribution": "fixed", "duration": mean}

    def sometimes(chance, **keys):
        return keys if rng.random() < chance else {}

    disease = {"incubation": stay(1, 5), "illness": stay(3, 10), "immunity": stay(10, 90)}
    disease |= sometimes(0.15, immunity={"distribution": "forever"}) | sometimes(0.15, fatality=0.1)
    horizon = int(rng.choice([12, 200, 400]))
    R0 = float(rng.choice([0.6, 1.5, 3, 6]))
    times = sometimes(0.15, times=[0, horizon / 3, horizon]) or {"horizon": horizon}
    engines = {
        "equations": {"R0": R0, "initial_infectious": 0.01, "max_R0": 2, **times},
        "simulation": {
            "walkers": 100,
            "lattice": 9,
            "infection_probability": float(rng.choice([0.1, 0.4, 0.9])),
            "steps": horizon,
            "realizations": int(rng.choice([1, 3, 30])),
        },
    }
    engines.pop(rng.choice(["equations", "simulation", "", ""]), None)
    return {
        "disease": disease,
        **engines,
        **sometimes(0.5, population=int(rng.choice([300, 10**6]))),
        **sometimes(0.15, contact={"kind": "steps", "times": [0, 8, 60], "values": [1, 0.3, 0.8]}),
        **sometimes(0.15, vaccination={"rate": 0.01}),
        **sometimes(0.15, turnover=0.005),
        **sometimes(0.1, imports=0.001),
    }


def plain(stays=(2, 6, 30), **simulation):
    names = ("incubation", "illness", "immunity")
    disease = {
        n: {"distribution": "fixed", "duration": d} for n, d in zip(names, stays, strict=True)
    }
    lattice = {"walkers": 100, "lattice": 9, "infection_probability": 0.9, "steps": 200}
    return {"disease": disease, "simulation": lattice | {"realizations": 60} | simulation}


#: What chance would take long to find.
RARE = [
    plain() | {"disease": plain()["disease"] | {"illness": {"distribution": "forever"}}},
    plain((2, 6, 8), infection_probability=0.45) | {"published": {"runs": 5, "Se": 0.6}},
    plain(infection_probability=0.01, realizations=1),
    plain((2, 6, 8)) | {"published": {"runs": 5, "R0": 3, "peak_j": 0.5}},
    plain() | {"equations": {"R0": 3, "initial_infectious": 0.01, "times": [300, 400]}},
    plain(infection_probability=0) | {"equations": {"R0": "measured", "horizon": 9}},
    {"disease": plain()["disease"], "equations": {"R0": 3, "horizon": 9}},
    {"disease": plain()["disease"], "equations": {"R0": 1.1, "history": "endemic", "horizon": 90}},
    {"disease": plain()["disease"], "equations": {"R0": 4, "carriers": 1e-6, "horizon": 600}},
    {
        "sir": {
            "graph": {"degree": 4, "vertices": 200},
            "infection_rate": 0.5,
            "initial_infectious": 0.05,
            "horizon": 4,
            "realizations": 5,
        }
    },
]


def drawn(folder, scenario, *more_rules):
    """The scenario's results, and the lines of its figure as fractions."""
    text = yaml.safe_dump({"name": folder.name, "scenarios": {"town": scenario}})
    rules = [
        rule for key, rule in (("simulation", "ensemble"), ("sir", "ensemble")) if key in scenario
    ]
    plan = run_in_process(folder, text, *rules, "integrate", "stability", *more_rules)
    shown = subject(plan.jobs["figure"]["town"].settings["source"])
    panels = styled(drawing.draw)(shown, "none").axes
    *_, axes = (each for each in panels if each.get_ylabel() != "share of the runs")
    (results,) = shown
    people, ensemble = scenario.get("population"), results.data.get("ensemble")
    assert axes.get_ylabel() == ("people" if people else "fraction of the population")
    lines = {"equations": {}, "runs": {}}
    for line in axes.lines:
        if line.get_linestyle() in ("-", "--"):
            (name,) = (name for name, colour in COLOURS.items() if colour == line.get_color())
            engine = "equations" if ensemble is None or line.get_linestyle() == "--" else "runs"
            lines[engine] |= {name: line.get_ydata() / (people or 1), "time": line.get_xdata()}
    for engine in filter(None, lines.values()):
        assert sum(v for name, v in engine.items() if name != "time") == pytest.approx(1, abs=1e-5)
    runs = ensemble is not None and StoredRuns(plan.jobs["ensemble"]["town"].settings["rows"])
    return SimpleNamespace(
        plan=plan,
        shown=shown,
        results=results,
        given=scenario,
        axes=axes,
        panels=panels,
        lines=lines,
        runs=runs,
        people=people,
    )


def counts(s, name):
    return s.runs.read(name, slice(0, s.runs.count), slice(None)) / s.runs.population


def alive(s):
    return (counts(s, "infectious") + counts(s, "incubating"))[:, -1] + s.given.get(
        "imports", 0
    ) > 0


def is_amount(s, text, fraction):
    if "person" in text:
        return (fraction * s.people < 1) == ("less" in text) and fraction * s.people < 1.5
    if "under" in text:
        return fraction < 1e-6
    value = number(text.split()[0].rstrip("%"))
    if "people" in text:
        return abs(fraction * s.people - value) <= 0.5 + 0.0051 * value
    return not s.people and 100 * fraction == near(str(value))


def about(s, subject):
    """The lines that a sentence is about. The next sentence is about the same."""
    s.line = s.lines["equations" if subject == "the equations" else "runs"]
    s.chosen = None
    if subject != "the equations":
        s.chosen = alive(s) if "surviving" in subject else np.ones(s.runs.count, bool)
        assert s.chosen.sum() == int(re.search(r"\d+|$", subject)[0] or 1)
        assert counts(s, "infectious")[s.chosen].mean(0) == pytest.approx(s.line["infectious"])
    return s.line["infectious"]


@claim(rf"{SUBJECT}, the epidemic peaks (?:on|at) {TIME}, with {AMOUNT} infectious\.")
def _(s, subject, time, height):
    j = about(s, subject)
    assert s.line["time"][j.argmax()] == moment(time) and is_amount(s, height, j.max())
    assert j.max() > 1.00001 * max(j[0], j[-1])


@claim(rf"{SUBJECT}, the number infectious is highest at the (start|end): {AMOUNT}\.")
def _(s, subject, where, height):
    j = about(s, subject)
    top = j[-(where == "end")]
    assert (j <= 1.001 * top).all() and is_amount(s, height, top)


@claim(rf"{SUBJECT}, the number infectious stays at {AMOUNT}\.")
def _(s, subject, height):
    j = about(s, subject)
    assert is_amount(s, height, j.min()) and is_amount(s, height, j.max())


@claim(rf"{SUBJECT}, nobody is infectious\.")
def _(s, subject):
    assert not about(s, subject).any()


@claim(rf"By {TIME} there have been (.*), which leaves {AMOUNT} infectious\.")
def _(s, time, totals, left):
    assert s.line["time"][-1] == moment(time) and is_amount(s, left, s.line["infectious"][-1])
    told = dict(pair[::-1] for pair in re.findall(r"(\S+) (infections|deaths)", totals))
    assert ("per 100" in totals) == (not s.people) and ("deaths" in told) == ("dead" in s.line)
    if s.chosen is None:
        end = {name: float(s.results.solution[f"cumulative_{name}"][-1]) for name in told}
    else:
        end = {"infections": counts(s, "incidence")[s.chosen, 1:].sum(axis=1).mean()}
        if "deaths" in told:
            end["deaths"] = counts(s, "cumulative_deaths")[s.chosen, -1].mean()
    for name, text in told.items():
        value = end[name] * (s.people or 100)
        assert value == pytest.approx(number(text), rel=0.0051, abs=0.5 if s.people else 1e-4)


@claim(rf"By {TIME} #% of the population has been infected, which leaves {AMOUNT} infectious\.")
def _(s, time, infected, left):
    assert "sir" in s.given and 100 * (1 - s.line["susceptible"][-1]) == near(infected)
    assert s.line["time"][-1] == moment(time) and is_amount(s, left, s.line["infectious"][-1])


@claim(r"The curve shows # waves, (?:the last two )?# (?:days|units of time) apart\.")
def _(s, count, gap):
    peaks, _ = find_peaks(np.log(s.line["infectious"].clip(1e-300)), height=np.log(1e-5))
    sure, _ = find_peaks(
        np.log(s.line["infectious"].clip(1e-300)), height=np.log(1e-5), prominence=np.log(1.05)
    )
    assert len(peaks) >= len(sure) == int(count)
    assert np.diff(s.line["time"][sure])[-1] == near(gap)


def far_ahead(s):
    """The infectious fraction, long after the drawn times."""
    given = arguments({key: value for key, value in s.given.items() if key != "simulation"})
    start = {
        k: v for k, v in given.pop("equations").items() if k not in ("horizon", "times", "max_R0")
    }
    times = np.linspace(5000, 6000, 500)
    return integrate(**given, **start, times=times, tolerance=1e-4)["infectious"].values


@claim(r"In the long run the disease dies out, as a case then infects # others on average\.")
def _(s, others):
    assert number(others) <= 1 and far_ahead(s).max() < 1e-4


@claim(r"In the long run the disease burns out, as nobody is born to replace .*")
def _(s):
    assert "turnover" not in s.given and far_ahead(s).max() < 1e-3


@claim(rf"Its endemic state has {AMOUNT} infectious, and is stable\.")
def _(s, level):
    j, state = far_ahead(s), float(s.results.stability["endemic_infectious"])
    assert is_amount(s, level, state) and j.mean() == pytest.approx(state, rel=0.05)
    assert np.ptp(j[250:]) < np.ptp(j[:250]) or np.ptp(j) < 0.01 * state


@claim(rf"Its endemic state has {AMOUNT} infectious, and is unstable, so waves keep coming\.")
def _(s, level):
    j, state = far_ahead(s), float(s.results.stability["endemic_infectious"])
    assert is_amount(s, level, state) and j.min() < 0.95 * state < 0.9 * j.max()


@claim(r"The disease dies out(?: in every run)?\.")
def _(s):
    assert not alive(s).any()


add_claims(claim, lambda s, name: counts(s, name) * (s.people or s.runs.population))


@claim(r"The chance that the disease has died out is (.*)\.")
def _(s, text):
    cases = counts(s, "infectious") + counts(s, "incubating")
    told = re.findall(rf"{INTERVAL} by (?:day|time) (\d+)", text)
    assert all(is_chance(chance, cases[:, int(time)] == 0) for chance, time in told)
    assert int(told[-1][1]) == s.runs.time[-1] and "imports" not in s.given


def panel(s, letter):
    (axes,) = (each for each in s.panels if each.get_title("left").startswith(f"({letter})"))
    return axes


@claim(r"\((\w)\) The runs by their size, on a square-root scale: .*")
def _(s, letter):
    largest = counts(s, "incidence").sum(axis=1).max() * (s.people or s.runs.population)
    bars = panel(s, letter).dataLim
    assert bars.x0 < 0 <= largest < bars.x1 < 1.02 * largest + (s.people or 100) / 50


@claim(r"\((\w)\) The share of the runs with no case left by each time, .*")
def _(s, letter):
    cases = counts(s, "infectious") + counts(s, "incubating")
    assert panel(s, letter).lines[0].get_ydata() == pytest.approx((cases == 0).mean(axis=0))


PANELS = r"(?:\(a(?:, b|–[cd])?\) )?Town: "


@claim(PANELS + r"the equations, with R0 = #(?: and (?:[\w ]+) (\S+))?\.")
def _(s, R0, start):
    given = s.given["equations"]
    assert not s.lines["runs"] and given["R0"] == near(R0)
    assert (
        start and str(given.get("initial_infectious", given.get("carriers", "endemic")))
    ) == start


@claim(
    PANELS
    + r"# walkers on a lattice of # × # sites, with (?:infection probability # and )?1 index .*\."
)
def _(s, *numbers):
    keys = ("walkers", "lattice", "lattice", "infection_probability")
    assert [float(n or 0) for n in numbers] == [s.given["simulation"][key] for key in keys]


@claim(PANELS + r"SIR on a graph of 200 vertices, with (.*)\.")
def _(s, text):
    assert all(part in text for part in ("rate 0.5", "share 0.05"))


@claim(r"The incubation is (.*), the illness (.*) and the immunity (.*?)(?:, with (.*))?\.")
def _(s, *told):
    for stay, text in zip(("incubation", "illness", "immunity"), told, strict=False):
        kind, *values = s.given["disease"][stay].values()
        assert {"gamma": "Gamma", "fixed": "fixed", "forever": "endless"}[kind] in text
        assert [float(n) for n in re.findall(r"\d[\d.]*", text)] == values
    further = {*s.given, *s.given["disease"]} - {"simulation", "equations", "published", "disease"}
    further -= {"incubation", "illness", "immunity"}
    assert bool(further) == bool(told[3]) and all(key in told[3] for key in further)


@claim(
    r"The lines are "
    r"(a single run|the one run of \d+ that survives|the mean of (?:all|the) \d+ runs[^,]*"
    r"|the mean of the large outbreaks, \d+ of \d+ runs)"
    r"(?:, with the middle #% of all runs shaded( for the infectious)?|(, with no band, .* one))?"
    r"(?:, beside (the equations, with R0 = .*|the exact solution .* of degree 4) \(dashed\))?\."
)
def _(s, which, middle, only, bandless, beside):
    chosen = alive(s) if "surviv" in which else np.ones(s.runs.count, bool)
    if "large" in which:
        chosen = (
            counts(s, "incidence").sum(axis=1) > s.results.ensemble["large_threshold"].item() + 1e-9
        )
    told = [int(n) for n in re.findall(r"\d+", which)]
    assert told in ([], [s.runs.count], [chosen.sum(), s.runs.count])
    assert ("large" in which or (chosen.sum() == 1) == ("mean" not in which)) and bool(
        beside
    ) == bool(s.lines["equations"])
    j = counts(s, "infectious")
    assert j[chosen].mean(axis=0) == pytest.approx(s.lines["runs"]["infectious"])
    bands = [c for c in s.axes.collections if c.get_zorder()]
    assert len(bands) == (0 if not middle else 1 if only else len(s.lines["runs"]) - 1)
    if "forever" in str(s.given) and "turnover" not in s.given:
        assert "-." not in [line.get_linestyle() for line in s.axes.lines]  # no stationary level
    if middle:
        band = bands[0 if only else list(s.results.data["ensemble"]).count("incubating") + 1]
        top = band.get_paths()[0].vertices[:, 1].max() / (s.people or 1)
        assert top == pytest.approx(np.quantile(j, 0.5 + int(middle) / 200, axis=0).max())


@claim(r"The lines are the mean of 5 runs, (\w+) of them extinct: of # such groups, .*")
def _(s, extinct, groups):
    means = counts(s, "infectious").reshape(12, 5, -1).mean(axis=1)
    (first,) = 5 * np.flatnonzero(np.isclose(means, s.lines["runs"]["infectious"]).all(axis=1))
    group = slice(first, first + 5)
    assert (~alive(s)[group]).sum() == int(extinct.replace("none", "0")) and groups == "12"
    if Se := s.given["published"].get("Se"):
        misses = abs(counts(s, "susceptible")[:, 1:].reshape(12, -1).mean(axis=1) - Se)
        assert misses.argmin() == int(first) // 5


@claim(r"That group has (.*)\.")
def _(s, clauses):
    Se = s.lines["runs"]["susceptible"][1:].mean()
    values = {"Se": Se, "R0": 1 / Se, "peak": s.lines["runs"]["infectious"].max()}
    for clause in clauses.split(", and "):
        name, value, printed = re.fullmatch(
            r"(\w+) (\S+) against the printed (\S+)", clause
        ).groups()
        assert values[name] == near(value)
        assert float(printed) == s.given["published"][name.replace("peak", "peak_j")]


@claim(
    rf"(?:Up to (?:day|time) \S+|At the \d+ times that both hold), the two "
    rf"differ most (?:on|at) {TIME}, by {AMOUNT} among the (\w+)"
    r"(?:; a gap first exceeds 5% of the population "
    rf"(?:on|at) {TIME}, and (?:(still) does at the end|last (?:on|at) {TIME}))?\."
)
def _(s, worst, size, name, first, still, last):
    runs, solved = s.lines["runs"], s.lines["equations"]
    time = min(solved["time"], runs["time"], key=len)
    gaps = {
        n: abs(np.interp(time, runs["time"], runs[n]) - np.interp(time, solved["time"], solved[n]))
        for n in runs.keys() - {"time"}
    }
    widest = np.max(list(gaps.values()), axis=0)
    assert is_amount(s, size, widest.max()) and gaps[name].max() == pytest.approx(widest.max())
    assert any(t == moment(worst) for t in time[widest > widest.max() - 1e-9])
    apart = time[widest > 0.05]
    assert bool(apart.size) == bool(first)
    if first:
        assert apart[0] == moment(first) and apart[-1] == (time[-1] if still else moment(last))


@claim(r"The two share no time, so they cannot be compared\.")
def _(s):
    assert s.lines["equations"]["time"][0] > s.lines["runs"]["time"][-1]


def test_every_sentence_is_true_of_the_drawn_lines(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(11)
    for index, scenario in enumerate([*RARE, *(random_scenario(rng) for _ in range(24))]):
        (folder := tmp_path / f"s{index}").mkdir()
        s = drawn(folder, scenario)
        sentences = split(drawing.caption(s.shown, "none"))
        if "published" not in scenario:
            sentences += drawing.lead(s.shown, "none").answer
        try:
            claim.verify(sentences, s)
        except AssertionError as error:
            error.add_note(f"in scenario {index}: {scenario}")
            raise
    assert not claim.unseen()
