"""Every sentence and cell of the comparison, against the curves of random scenarios."""

import numpy as np
import pytest
import xarray as xr

import scirs
from scirs.analysis.comparison import run_outcomes
from scirs.analysis.large_outbreaks import large_values
from scirs.figures.comparison import drawing, measures
from scirs.figures.results import ScenarioResults
from scirs.settings.arguments import arguments
from scirs.study.reading.load import load_study
from tests.figures.chance_claims import add_claims, is_chance
from tests.figures.sentences import Claims, near, number, split
from tests.studies import CITY, LOCKDOWN, changed, child, run_in_process, write

pytestmark = pytest.mark.filterwarnings("ignore::scirs.model.errors.ScirsWarning")
claim = Claims()


class Case:
    """A scenario with one engine, and its runs over (realization, time)."""

    def __init__(self, name, model, walkers, seed, horizon, R0, base=None):
        given = arguments(model)
        self.base, self.people = base, model.get("population", walkers)
        if walkers:
            given.pop("population", None)
            given |= {"walkers": walkers, "lattice": 11, "infection_probability": R0 / 8}
            self.runs = scirs.simulate(**given, steps=horizon, realizations=12, seed=seed)
            data = self.runs.mean("realization", keep_attrs=True).assign(run_outcomes(self.runs))
            large, values = large_values(
                {name: v.values for name, v in data.items()}, walkers, None, horizon
            )
            data = data.assign(values | {"run_large": ("realization", large)})
            data["incidence_quantile"] = self.runs.incidence.quantile([0.025, 0.975], "realization")
            data.attrs |= {"population": self.people} if "population" in model else {}
        else:
            data = scirs.integrate(**given, R0=R0, initial_infectious=1e-3, horizon=horizon)
            self.runs = data.expand_dims("realization")
        self.results = ScenarioResults(name, name, model=model, based_on=base and base.results.name)
        self.results.data = {"ensemble" if walkers else "equations": data}

    def each(self, what):
        """In people, or for each 100 of them."""
        runs = self.runs
        if what == "infections" and "walkers" in runs.attrs:
            fractions = runs.incidence.sum("time")
        else:
            fractions = runs.get(f"cumulative_{what}", xr.zeros_like(runs.incidence))[:, -1]
        return fractions.values * (self.people or 100)

    def total(self, what):
        return self.each(what).mean()

    @property
    def peak(self):
        return self.runs.infectious.idxmax("time").mean().item()

    @property
    def height(self):
        return self.runs.infectious.max("time").mean().item()


def close(value, text):
    """Three digits, and for people a whole number."""
    return value == near(text) or abs(value - number(text)) <= (1e-4 if "." in text else 0.501)


@claim(
    r"(?:\w+:|On average over all runs,) # infections?( per 100 people)?"
    r"(?: and # deaths?(?: per 100 people)?)? by (?:day|time) #(?:, (.*))?\."
)
def _(case, infections, relative, deaths, end, change):
    assert bool(relative) == (case.people is None)
    assert close(case.total("infections"), infections)
    assert close(case.total("deaths"), deaths or "0.0")
    assert case.runs.time[-1] == number(end)
    assert bool(change) == bool(case.base)
    claim.verify(change.split(", and ") if change else [], case)


@claim(r"(over )?#% (fewer|more) (infections|deaths)(?: than in “base”)?")
def _(case, over, percent, direction, what):
    change = 100 * (case.total(what) / case.base.total(what) - 1)
    assert (change > 0) == (direction == "more")
    assert abs(change) > number(percent) if over else abs(change) == near(percent)


@claim(r"# (infection|death)s?(?: per 100 people)? more(?: than in “base”)?")
def _(case, count, what):
    assert close(case.total(f"{what}s") - case.base.total(f"{what}s"), count)


@claim("as many infections as in “base”")
def _(case):
    assert case.total("infections") == pytest.approx(case.base.total("infections"), rel=2e-5)


@claim("with no clear difference in (infections|deaths)(?: from “base”)?")
def _(case, what):
    differences = case.each(what) - case.base.each(what)
    assert abs(differences.mean()) < 2.201 * differences.std(ddof=1) / np.sqrt(12)


def check_height(case, text):
    count, unit = text.split(" ", 1)
    if text.endswith("one person"):
        assert case.height * case.people < (1 if count == "less" else 1.5)
    elif unit == "of the population":
        assert 100 * case.height == near(count[:-1])
    else:
        assert close(case.height * case.people, count)


@claim(r"The peak is (?:on day|at time) #, with (.*) infectious\.")
def _(case, time, height):
    assert case.peak == pytest.approx(number(time), abs=0.5)
    check_height(case, height)


@claim(r"The number infectious is highest at the (start|end): (.*)\.")
def _(case, when, height):
    assert case.peak == case.runs.time[-(when == "end")]
    check_height(case, height)


@claim(r"\w+: the epidemic is still growing when it is cut off at \w+ #, so what is averted .*")
def _(case, end):
    cases = case.runs.infectious.mean("realization")
    assert cases[-1] > cases.sel(time=slice(0.94 * number(end), None)).min()
    assert any(case.total(what) < case.base.total(what) for what in ("infections", "deaths"))


add_claims(claim, lambda case, name: case.runs[name].values * case.people)


@claim(r"In “base” large means more than # infections, which #% of these runs have\.")
def _(case, other, percent):
    sizes, theirs = (each.each("infections").round(6) for each in (case, case.base))
    assert (case.base.large == (theirs > number(other))).all()
    assert 100 * (sizes > number(other)).mean() == near(percent)


@claim(r"other: its chance of a large outbreak and its base's are for different sizes\. .*")
def _(case):
    own, other = (each.results.data["ensemble"].large_threshold for each in (case, case.base))
    assert own != other


def random_pair(seed):
    rng = np.random.default_rng(seed)
    stays = {"incubation": rng.uniform(1, 4), "illness": rng.uniform(3, 8)}
    disease = {k: {"distribution": "gamma", "mean": v, "shape": 2} for k, v in stays.items()}
    disease |= {"immunity": {"distribution": "forever"}, "fatality": float(rng.choice([0, 0.1]))}
    model = {"disease": disease} | ({"population": 5000} if rng.random() < 0.5 else {})
    start, level = rng.uniform(1, 60), float(rng.choice([0, 0.3, 0.97, 1, 1.9]))
    contact = {"kind": "steps", "times": [0, start, start + 40], "values": [1, level, 1]}
    if rng.random() < 0.2:
        contact = level
    given = 100 * (seed % 3 == 0) or None, seed, int(rng.choice([30, 120])), rng.choice([0.7, 2, 4])
    base = Case("base", model, *given)
    return base, Case("other", model | {"contact": contact}, *given, base=base)


def test_every_sentence_and_cell_is_true():
    model = random_pair(1)[0].results.model
    mild = Case("base", model, None, 0, 120, 0.7)
    fierce = Case("other", model | {"contact": 4.0}, None, 0, 120, 0.7, base=mild)
    for cases in [(mild, fierce), *map(random_pair, range(45))]:
        lead = drawing.lead([case.results for case in cases])
        header, *rows = lead.table
        for case, sentences, row in zip(cases, lead.answer, rows, strict=True):
            own = [w for w in lead.warnings if w.startswith(case.results.name)]
            claim.verify([*split(sentences), *own], case)
            cells = dict(zip(header, row, strict=True))
            mean = "Infections" if "Infections" in cells else "Infections, mean of all"
            expected = {mean: case.total("infections")}
            if "walkers" in case.runs.attrs:
                assert is_chance(cells["Chance of a large outbreak"], case.large)
            if "Infections in a large one" in cells and case.large.any():
                expected["Infections in a large one"] = case.each("infections")[case.large].mean()
            if case.base and "Deaths averted" in cells:
                expected["Deaths averted"] = case.base.total("deaths") - case.total("deaths")
            for column, value in expected.items():
                shown, *ends = (
                    cells[column].replace("%", "").strip(")").replace("\n(", " to ").split(" to ")
                )
                low, high = map(number, ends or [shown] * 2)
                assert low <= number(shown) <= high
                assert close(value, shown) or abs(value - number(shown)) < (high - low) / 5
    assert not claim.unseen()


def test_deaths_are_told_where_they_do_not_follow_the_infections():
    model = random_pair(1)[0].results.model
    base, other = (model | {"disease": model["disease"] | {"fatality": f}} for f in (0.2, 0.1))
    cases = [Case("base", base, None, 0, 120, 3)]
    cases.append(Case("care", other, None, 0, 120, 3, base=cases[0]))
    answer = drawing.lead([case.results for case in cases]).answer
    assert "as many infections as in “base”, and 50% fewer deaths." in answer[1]


def test_a_change_to_the_walkers_alone_is_told_by_the_walkers():
    model = random_pair(1)[0].results.model
    solved, base = (Case("base", model, walkers, 0, 60, 4) for walkers in (None, 100))
    other = Case("other", model, 100, 0, 60, 1, base=base)
    for case in (base, other):
        case.results.data |= solved.results.data
    first, second = drawing.lead([base.results, other.results]).answer
    assert "walkers" not in first and "fewer infections than in the walkers of “base”" in second


def test_only_the_runs_are_said_to_be_large():
    model = random_pair(1)[0].results.model
    solved, walked = (Case("base", model, walkers, 0, 60, 2) for walkers in (None, 100))
    assert 0 < walked.results.data["ensemble"].run_large.mean() < 1
    assert "Infectious at the peak, if large" in drawing.lead([walked.results]).table[0]
    plain = dict(zip(*drawing.lead([solved.results]).table, strict=True))

    walked.results.data |= solved.results.data
    header, *rows = drawing.lead([walked.results]).table
    equations, runs = (dict(zip(header, row, strict=True)) for row in rows)
    assert {name: cell for name, cell in equations.items() if cell} == plain | {"From": "equations"}
    assert runs["Infectious at the peak"].endswith("\nif large")
    assert runs["Infections"].endswith("\nmean of all") and runs["Infections in a large one"]


def test_measures_are_drawn_where_they_hold_and_seasons_are_none():
    steps = {"kind": "steps", "times": [0, 40.25, 100, 150], "values": [1, 0.3, 0.8, 1]}
    ramp = {"kind": "table", "times": [50, 90], "values": [0, 0.01]}
    model = {
        "contact": [steps, {"kind": "seasonal", "amplitude": 0.5}],
        "vaccination": {"rate": ramp},
    }
    contact, vaccination = measures.schedules(ScenarioResults("a", "a", model=model))
    assert measures.stretches(contact, 120) == [(40.25, 100, "×0.3"), (100, 120, "×0.8")]
    assert measures.stretches(vaccination, 120) == [(50, 120, "up to 1%")]


def test_no_measure_is_shaded_after_its_scenario_ends():
    model = random_pair(1)[0].results.model
    steps = {"kind": "steps", "times": [0, 10], "values": [1, 0.3]}
    short, long = Case("a", model | {"contact": steps}, 0, 0, 30, 2), Case("b", model, 0, 0, 90, 2)
    (shading,) = drawing.draw([short.results, long.results]).axes[0].collections
    times = np.concatenate([path.vertices[:, 0] for path in shading.get_paths()])
    assert (times.min(), times.max()) == pytest.approx((10, 30), abs=0.1)


def test_no_peak_is_claimed_between_a_few_times():
    model = random_pair(1)[0].results.model
    results = ScenarioResults("a", "a", model=model)
    solution = scirs.integrate(**arguments(model), R0=3, initial_infectious=0.01, times=[0, 300])
    results.data = {"equations": solution}
    lead = drawing.lead([results])
    assert len(split(lead.answer[0])) == 1
    assert "only the highest value at its few times" in lead.warnings[0]


@pytest.mark.parametrize(
    ("start", "words"),
    [
        ({"history": "endemic"}, "The number infectious stays at 500 people."),
        ({"index_cases": 1}, "The number infectious is highest at the end: 500 people."),
    ],
)
def test_a_level_curve_has_no_peak(start, words):
    disease = scirs.Disease(scirs.Fixed(0), scirs.Exponential(5), scirs.Fixed(0))
    results = ScenarioResults("a", "a", model={"population": 1000})
    solution = scirs.integrate(disease, R0=2, population=1000, horizon=600, **start)
    results.data = {"equations": solution}
    lead = drawing.lead([results])
    assert lead.answer[0].endswith(words) and lead.table[1][1] == "no peak"


def test_the_report_opens_with_it_and_names_stay_text(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    text = changed(CITY, "base:", "comparison:")
    text += child("'=_$x^{<b>$'", f"contact: {LOCKDOWN}", "comparison")
    run_in_process(tmp_path, text)
    page = (tmp_path / "results/flu/report.html").read_text(encoding="utf-8")
    assert page.index("<th>Infections averted</th>") < page.index("<img")
    assert "<b>" not in page
    assert "\n'=_$x" in (tmp_path / "results/flu/summary.csv").read_text(encoding="utf-8")
    swept = text + child("c", "sweep: {R0: [1]}", "comparison")
    with pytest.raises(ValueError, match="and no sweep"):
        load_study(write(tmp_path, swept + "figures: {f: {kind: comparison, scenarios: [c]}}"))


def test_a_peak_that_the_horizon_cuts_off_has_no_time():
    stay = {"distribution": "exponential", "mean": 5}
    model = {"disease": dict.fromkeys(("incubation", "illness", "immunity"), stay)}
    assert drawing.lead([Case("early", model, 0, 0, 20, 2).results]).table[1][1] == "not reached"


def test_a_constant_campaign_has_its_strip():
    model = {"disease": random_pair(1)[0].results.model["disease"]}
    cases = [Case("base", model, None, 0, 60, 3)]
    cases.append(Case("jabs", model | {"vaccination": {"rate": 0.01}}, None, 0, 60, 3, cases[0]))
    shown = [case.results for case in cases]
    (strip,) = drawing.draw(shown).axes[0].collections
    assert strip.get_paths()[0].get_extents().intervalx == pytest.approx([0, 60])
    assert "A strip at the top" in drawing.caption(shown)
    assert not drawing.draw(shown[:1]).axes[0].collections
