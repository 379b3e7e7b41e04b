"""What a report folds away under a scenario, against its runs and a direct call of the engines."""

import re

import numpy as np
import pytest
from scipy.stats import ttest_rel

import scirs
from scirs.report.facts import endemic_table, facts
from scirs.settings.arguments import arguments
from scirs.study.tasks.subjects import scenario_results
from tests.figures.sentences import Claims, near, number, split
from tests.figures.test_scenario_sentences import (
    AMOUNT,
    RARE,
    alive,
    counts,
    drawn,
    is_amount,
    plain,
    random_scenario,
)

pytestmark = pytest.mark.filterwarnings("ignore::scirs.model.errors.ScirsWarning")
claim = Claims()
MEASURED = r"(\S+(?: ± \S+)?)"
#: Their own tests hold the first to the trajectory; the notes are the engines' error messages.
TESTED_ELSEWHERE = ("Stability", "Note")


def agrees(text, value):
    """Whether `value` rounds to the number that `text` begins with."""
    shown = text.split()[0]
    digits = len(shown.partition(".")[2])
    return value == (
        pytest.approx(number(shown), abs=0.51 / 10**digits) if "±" in text else near(shown, 4)
    )


def model(s, *keys):
    return arguments({key: s.given[key] for key in ("disease", *keys) if key in s.given})


def linear(s, function, R0=None, **more):
    given = model(s, "vaccination", "turnover")
    return function(given.pop("disease"), **given, **more, **({"R0": R0} if R0 else {}))


def stationary(s, name, start=None):
    """Each surviving run's mean from the burn-in on, tapered if that clearly matters."""
    start = round(0.4 * s.given["simulation"]["steps"]) if start is None else start
    names = s.results.ensemble["compartment"].values.tolist()
    curves = np.array([counts(s, each)[alive(s), start:] for each in names])
    plain = curves.mean(axis=2)
    tapered = np.average(curves, 2, np.hanning(2 * curves.shape[2] + 1)[1::2])
    cut = plain.shape[1] == 1 or (abs(ttest_rel(plain.T, tapered.T).statistic) > 3).any()
    return (tapered if cut else plain)[names.index(name)]


@claim(r"Runs: A walker index case infects for one step less .* which is #% of this illness\.")
def _(s, percent):
    mean = [v for k, v in s.given["disease"]["illness"].items() if k in ("mean", "duration")]
    assert not alive(s).all() and number(percent) == pytest.approx(100 / mean[0], rel=0.2)


@claim(r"Runs: So too many runs die out at once; .*")
def _(s):
    assert not alive(s).all()


@claim(r"Runs: #, (?:of which # \(#%\) died out|with the seed (\d+))\.")
def _(s, count, lost, percent, seed):
    assert number(count) == s.runs.count and (
        not seed or claim.checks[r"Runs: Seed (\d+)\."](s, seed)
    )
    if lost:
        assert (~alive(s)).sum() == number(lost)
        assert 100 * (~alive(s)).mean() == pytest.approx(number(percent), abs=0.051)


@claim(r"Runs: The stationary state is averaged from time # on\.")
def _(s, time):
    if alive(s).any():
        mean = stationary(s, "susceptible", int(time)).mean()
        assert mean == pytest.approx(float(s.results.ensemble["stationary"][0]))


@claim(r"Runs: Seed (\d+)\.")
def _(s, seed):
    given = model(s, "vaccination", "turnover", "contact", "imports") | s.given["simulation"]
    run = scirs.simulate(**given | {"realizations": 1}, seed=int(seed))
    assert run["infectious"].values[0] == pytest.approx(counts(s, "infectious")[0])
    return True


@claim(r"Stationary state: None: .*(schedule|burns out|no finite mean).*")
def _(s, reason):
    if reason == "schedule":
        assert "contact" in s.given
    else:
        assert "turnover" not in s.given and re.search("forever|fatality|vaccination", str(s.given))


@claim(r"Stationary state: None: .* in the end everybody is protected by vaccination\.")
def _(s):
    given = model(s, "vaccination", "turnover", "imports")
    end = scirs.integrate(**given, R0=2, initial_infectious=0.01, times=[0, 1e4])
    assert end["vaccinated"][-1] + end.get("dead", [0])[-1] > 0.999


@claim(rf"Stationary ratios: With .* stays, rC = {MEASURED}, rI = {MEASURED}, rR = {MEASURED}\.")
def _(s, *ratios):
    stays = np.array([stay.mean for stay in model(s)["disease"].stays])
    shares = np.array([stationary(s, n).mean() for n in ("incubating", "infectious", "recovered")])
    for text, ratio in zip(ratios, shares / shares.sum() / (stays / stays.sum()), strict=True):
        # Rounding to at least one step lengthens the short stays a little.
        assert ratio == pytest.approx(number(text.split()[0]), rel=0.1)


@claim(rf"Measured R0: {MEASURED}\.")
def _(s, R0):
    state = linear(s, scirs.endemic_state, number(R0.split()[0]))
    assert state.susceptible == pytest.approx(stationary(s, "susceptible").mean(), rel=0.03)


def spectrum(s):
    j = counts(s, "infectious")[alive(s), s.results.ensemble.attrs["burn_in"] :]
    power = abs(np.fft.rfft(j - j.mean(axis=1, keepdims=True))) ** 2
    return j, np.fft.rfftfreq(j.shape[1]), power.mean(axis=0)


@claim(r"Oscillation: The runs' spectrum has no significant peak\.")
def _(s):
    _, _, power = spectrum(s)
    assert alive(s).sum() < 10 or power.argmax() < 4 or power.max() < 10 * power[1:4].mean()


@claim(rf"Oscillation: Single runs oscillate with period {MEASURED}, strength {MEASURED} \(.*")
def _(s, period, strength):
    j, frequency, power = spectrum(s)
    assert abs(frequency[power.argmax()] - 1 / number(period.split()[0])) < 2 * frequency[1]
    assert 0.5 < number(strength.split()[0]) / j.std(axis=1).mean() < 1.2


@claim(r"Oscillation: At the measured R0 = # the leading wave has period # and (\w+) # per step\.")
def _(s, R0, period, kind, rate):
    exact = s.results.data["theory"].attrs["R0"]
    assert exact == near(R0)
    if (root := linear(s, scirs.leading_eigenvalue, exact)).imag > abs(root.real):
        assert 2 * np.pi / root.imag == pytest.approx(number(period), abs=0.051)
        assert root.real == near(rate if kind == "growth" else f"-{rate}", 2)


@claim(r"Prediction: Se = # without simulating(?:, \+?#% from the stationary value)?\.")
def _(s, Se, off):
    given = {k: s.given["simulation"][k] for k in ("walkers", "lattice", "infection_probability")}
    predicted = scirs.predict_endemic_state(**model(s), **given).susceptible
    assert predicted == near(Se, 4) and bool(off) == alive(s).any()
    if off:
        miss = 100 * (predicted / stationary(s, "susceptible").mean() - 1)
        assert miss == pytest.approx(number(off), abs=0.051)


@claim(r"Prediction: None: .*")
def _(s):
    assert re.search("forever|fatality|vaccination|turnover|imports", str(s.given))


@claim(r"Equations: At R0 = # \(β = #\), with an estimated error of #\.")
def _(s, R0, beta, error):
    given = model(s, "vaccination", "turnover", "contact", "imports") | s.given["equations"]
    assert given["R0"] == near(R0, 4) and given["R0"] / given["disease"].illness.mean == near(
        beta, 4
    )
    given = {key: value for key, value in given.items() if key not in ("horizon", "max_R0")}
    line = s.lines["equations"]
    finer = scirs.integrate(**given | {"times": line["time"]}, tolerance=1e-8)
    assert abs(finer["infectious"].values - line["infectious"]).max() < 3 * number(error) + 2e-8


@claim(rf"Initial cases: {AMOUNT} (as carriers, .*|at the start of a fresh illness)\.")
def _(s, size, kind):
    assert is_amount(s, size, s.lines["equations"]["infectious"][0])
    assert ("carriers" in kind) == ("carriers" in s.given["equations"])


@claim(r"Eigenvalues: Growth rate of the healthy state: #\.")
def _(s, rate):
    assert linear(s, scirs.growth_rate, s.given["equations"]["R0"]) == near(rate, 4)


@claim(r"Eigenvalues: Leading eigenvalue: # \+ #i\.")
def _(s, real, imag):
    if "imports" in s.given:  # leading_eigenvalue takes none
        return
    carriers = s.given["equations"].get("carriers", 0)
    root = linear(s, scirs.leading_eigenvalue, s.given["equations"]["R0"], carriers=carriers)
    assert (root.real, root.imag) == (near(real, 6), near(imag, 6))


@claim(r"Eigenvalues: Hopf points: R0 = # \(period #, (de)?stabilizing\).*")
def _(s, R0, period, up):
    below, above = (linear(s, scirs.leading_eigenvalue, number(R0) * f) for f in (0.999, 1.001))
    assert (below.real < 0 < above.real) == bool(up) and below.real * above.real < 0
    assert 2 * np.pi / above.imag == pytest.approx(number(period), rel=2e-3)


@claim(r"Simulation: Runs: #\.")
def _(s, count):
    assert number(count) == s.runs.count


@claim(r"Equations: On the infinite tree\.")
def _(s):
    assert "sir" in s.given and s.lines["equations"]


@claim(r"(Simulation|Equations): Among the stored times, j peaks at #, at time #\.")
def _(s, topic, height, time):
    line = s.lines["runs" if topic == "Simulation" else "equations"]
    assert line["infectious"].max() == near(height)
    assert line["time"][line["infectious"].argmax()] == near(time, 4)


@claim(rf"(Simulation|Equations): At the end s = {MEASURED}\.")
def _(s, topic, left):
    assert agrees(
        left, s.lines["runs" if topic == "Simulation" else "equations"]["susceptible"][-1]
    )


def check_table(s):
    header, *rows = endemic_table(s.results) or [[]]
    for label, *cells in rows:
        assert header[0].endswith("people" if s.people else "fractions")
        for name, text in zip(header[1:], cells, strict=True):
            if label == "Equations":
                if "imports" in s.given or "carriers" in s.given["equations"]:
                    continue
                value = getattr(linear(s, scirs.endemic_state, s.given["equations"]["R0"]), name)
            elif "survivors" in label:
                value = stationary(s, name).mean()
            else:
                value = counts(s, name)[:, 1:].mean()
            assert agrees(text, value * (s.people or 1)), (label, name)


def test_every_fact_is_true(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    rng = np.random.default_rng(12)
    waves = plain((2, 10, 30), walkers=600, lattice=21, steps=600, realizations=12)
    scenarios = [RARE[0], *RARE[-2:], waves, *(random_scenario(rng) for _ in range(16))]
    for index, scenario in enumerate(scenarios):
        (folder := tmp_path / f"s{index}").mkdir()
        s = drawn(folder, scenario, "theory")
        reported = s.plan.jobs["write_report"][""].settings["scenarios"]["town"]
        s.results = scenario_results(**reported["results"])
        sentences = [
            f"{topic}: {sentence}"
            for topic, text in facts(s.results)
            for sentence in split(text.partition("Warning: ")[0])
            if topic not in TESTED_ELSEWHERE
        ]
        try:
            claim.verify(sentences, s)
            check_table(s)
        except AssertionError as error:
            error.add_note(f"in scenario {index}: {scenario}")
            raise
    assert not claim.unseen()
