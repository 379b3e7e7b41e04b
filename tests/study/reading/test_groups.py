"""Groups, doses and outcomes in a study file."""

import json

import numpy as np
import pytest

import scirs
from scirs.model.epidemic import Epidemic
from scirs.settings.arguments import arguments
from scirs.study.reading import sweeps
from tests.studies import child
from tests.study.reading.reading import loaded, refusal, understood

TOWN = """scenarios:
  base:
    population:
      sizes: {young: 2000, adults: 6000, old: 2000}
      contacts:
        home: [[1, 3, 0.2], [1, 2, 0.3], [0.2, 0.9, 1]]
        school: [[8, 0, 0], [0, 0, 0], [0, 0, 0]]
    disease:
      incubation: {distribution: gamma, mean: 3, shape: 2}
      illness: {distribution: gamma, mean: 5, shape: 2}
      immunity: forever
      fatality: {by_group: [0.002%, 0.2%, 5%]}
    outcomes:
      hospital:
        share: {by_group: {adults: 2%, old: 15%}}
        stay: {distribution: fixed, duration: 9}
    equations: {R0: 2, index_cases: 10, horizon: 200}
"""


def epidemic(checked, name="a", point=0):
    """As a job builds it, whose settings have had their keys sorted."""
    plain = json.dumps(checked.points[name][point].equation_arguments(), sort_keys=True)
    return Epidemic.of(arguments(json.loads(plain)))


def test_a_study_says_what_python_does(tmp_path):
    keys = "contact: {school: 0.5}, vaccination: {doses: 50, priority: [old, [young, adults]]}"
    checked = loaded(tmp_path, TOWN + child("a", keys))
    layers = {"home": [[1, 3, 0.2], [1, 2, 0.3], [0.2, 0.9, 1]], "school": np.diag([8, 0, 0])}
    fatality = {"young": 2e-5, "adults": 0.002, "old": 0.05}
    expected = Epidemic(
        scirs.Disease(
            scirs.Gamma(3, shape=2), scirs.Gamma(5, shape=2), scirs.Forever(), fatality=fatality
        ),
        R0=2,
        population=scirs.Groups({"young": 2000, "adults": 6000, "old": 2000}, layers),
        index_cases=10,
        contact={"school": 0.5},
        vaccination=scirs.Vaccination(doses=50, priority=["old", ["young", "adults"]]),
        outcomes={"hospital": scirs.Outcome({"adults": 0.02, "old": 0.15}, stay=scirs.Fixed(9))},
    )
    assert epidemic(checked).groups == expected.groups
    for ours, theirs in zip(epidemic(checked).layers, expected.layers, strict=True):
        np.testing.assert_array_equal(ours.matrix, theirs.matrix)
    assert not checked.warnings
    assert "2,000 people, 12.2 contacts a day (home 4.2, school 8)" in checked.facts()[1]


def test_files_are_joined_scaled_and_merged(tmp_path):
    (tmp_path / "ages.csv").write_text(
        "age,m,f\n0-9,50,50\n10-19,60,40\n20-64,300,300\n65+,90,110\n"
    )
    (tmp_path / "pairs.csv").write_text("0.04 0.005 0.001\n0.005 0.01 0.002\n0.001 0.002 0.008\n")
    files = "sizes: {file: ages.csv}, contacts: {file: pairs.csv%s}"
    text = TOWN + child("a", f"population: {{{files}}}, outcomes: null").replace("%s", "@")
    assert "name the file's, as in labels:" in refusal(tmp_path, text.replace("@", ""))
    labels = ", labels: [0-19, 20-64, 65+]"
    groups = epidemic(loaded(tmp_path, text.replace("@", labels + ", per: pair"))).population
    assert dict(groups.sizes) == {"0-19": 200, "20-64": 600, "65+": 200}
    np.testing.assert_allclose(groups.matrix[0], [8, 3, 0.2])
    text += child("b", "population: {merged: [0-64, 65+]}, disease: {fatality: 1%}", "a")
    merged = epidemic(loaded(tmp_path, text.replace("@", labels + ", per: pair")), "b").population
    assert merged == groups.merged({"0-64": ["0-19", "20-64"]})


def test_commuters_become_contacts(tmp_path):
    (tmp_path / "flows.csv").write_text("from,to,n\nyoung,adults,600\nadults,old,900\nold,old,50\n")
    keys = "population: {contacts: {file: flows.csv, commuting: 1/3}}"
    with pytest.warns(scirs.ScirsWarning, match="only one of the two columns"):
        scirs.read_contacts(tmp_path / "flows.csv")
    matrix = epidemic(loaded(tmp_path, TOWN + child("a", keys))).population.matrix
    # 200 of the young's 2,000 contacts are with adults, and 300 of the adults' 6,000 with the old.
    totals = [[1800, 100, 0], [100, 5700, 150], [0, 150, 2000]]
    np.testing.assert_allclose(matrix * [[2000], [6000], [2000]], totals)


def test_a_job_reads_many_regions_itself_and_notices_a_change(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = [f"r{at}" for at in range(80)]
    (tmp_path / "people.csv").write_text("code,people\n" + "".join(f"{n},900\n" for n in names))
    pairs = [f"{a},{a},9\n{a},{b},1\n" for a, b in zip(names, np.roll(names, 1), strict=True)]
    (tmp_path / "flows.csv").write_text("from,to,n\n" + "".join(pairs))
    keys = "population: {sizes: {file: people.csv}, contacts: {file: flows.csv}}"
    checked = loaded(tmp_path, TOWN + child("a", keys + ", outcomes: null, disease: {fatality: 0}"))
    assert len(json.dumps(checked.points["a"][0].model_arguments())) < 3000
    (tmp_path / "flows.csv").write_text("from,to,n\n" + "".join(pairs).replace("9\n", "8\n"))
    with pytest.raises(ValueError, match="changed after this run began"):
        epidemic(checked)
    (tmp_path / "flows.csv").write_text("from,to,n\n" + "".join(pairs))
    assert epidemic(checked).population == checked.points["a"][0].groups


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("disease: {fatality: {by_group: [1%, 2%]}}", "disease.fatality: fatality has 2 values"),
        ("turnover: {by_group: {olld: 1e-4}}", "a.turnover: turnover names 'olld'"),
        ("disease: {fatality: [1%, 2%, 3%]}", "write {by_group: [...]}"),
        ("contact: {work: 0.5}", "a.contact: contact names 'work', which is no layer"),
        ("contact: {by_group: [1, 1, 0.5]}", "acts on layers"),
        ("vaccination: {doses: 5, priority: [elderly]}", "vaccination.priority: "),
        ("population: {contacts: [[1, 2], [3, 4]]}", "population.contacts: has 2 rows"),
        ("population: {contacts: {home: [[1, 2, -3]]}}", "home[0][2]: must be at least 0"),
        ("population: {contacts: home.csv}", "{file: home.csv}"),
        ("population: {sizes: {file: absent.csv}}", "population.sizes: "),
        ("population: 1000", "the population has no groups"),
        ("simulation: {walkers: 9, lattice: 3, infection_probability: 1, steps: 5}", "use equat"),
    ],
)
def test_a_fault_says_where_and_what(tmp_path, keys, words):
    assert words in refusal(tmp_path, TOWN + child("a", keys))


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ("population: {contacts: [[1, 1, 0.2], [3, 2, 3], [0.2, 1, 1]]}", "looks transposed"),
        ("population: {contacts: [[900, 0, 0], [0, 900, 0], [0, 0, 900]]}", "per: group"),
        ("population: {contacts: [[0, 9, 3], [3, 0, 1], [3, 3, 0]]}", "set commuting"),
        ("population: {contacts: [[1e-3, 0, 0], [0, 1e-3, 0], [0, 0, 1e-3]]}", "per: pair"),
        ("disease: {fatality: {by_group: {old: 1%}}}", "so young, adults get the default"),
        ("outcomes: {hospital: {share: {by_group: {old: 1%}}}}", None),
        ("turnover: {by_group: {young: 1/14}}", None),
        ("population: {susceptibility: 0.5}", "R0 stays that of 'base'"),
    ],
)
def test_what_is_probably_not_meant(tmp_path, keys, words):
    keys += ", equations: {R0: 3}" * bool(words and "R0" not in words)
    warnings = loaded(tmp_path, TOWN + child("a", keys)).warnings
    assert [words in warning for warning in warnings] == [True] * bool(words)


def test_inheritance_keeps_the_groups_order_and_reaches_each_group(tmp_path):
    each = "{young: {illness: {mean: 2}}, adults: {}, old: {illness: {mean: 9}}}"
    text = TOWN + child(
        "a", f"population: {{sizes: {{young: 2100}}}}, disease: {{by_group: {each}}}"
    )
    text += child("b", "disease: {incubation: {mean: 1}}, contact: {school: 0}", "a")
    text += child("c", "contact: {kind: steps, times: [0, 9], values: [1, 0.5]}", "b")
    groups = epidemic(loaded(tmp_path, text), "c").groups
    found = [(g.name, g.size, g.disease.incubation.mean, g.disease.illness.mean) for g in groups]
    assert found == [("young", 2100, 1, 2), ("adults", 6000, 1, 5), ("old", 2000, 1, 9)]
    assert understood(tmp_path, spelt := understood(tmp_path, text)) == spelt


@pytest.mark.parametrize(
    ("keys", "key", "name", "read"),
    [
        (
            "",
            "susceptibility.young",
            "susceptibility_young",
            lambda e: e.population.susceptibility["young"],
        ),
        ("", "fatality.2", "fatality_old", lambda e: e.groups[2].disease.fatality),
        (
            "population: {susceptibility: [1, 2, 3]},",
            "susceptibility.adults",
            "susceptibility_adults",
            lambda e: e.population.susceptibility["adults"],
        ),
        ("", "hospital.share.old", "hospital_share_old", lambda e: e.groups[2].shares[0]),
        ("", "share.young", "hospital_share_young", lambda e: e.groups[0].shares[0]),
        (
            "",
            "initial_recovered.old",
            "initial_recovered_old",
            lambda e: e.groups[2].initial_recovered,
        ),
        ("contact: {school: 1},", "school", "contact_school", lambda e: e.layers[0].contact(0.0)),
        ("", "contact.school", "contact_school", lambda e: e.layers[0].contact(0.0)),
        ("", "doses", "doses", lambda e: e.vaccination.doses),
    ],
)
def test_a_groups_number_can_be_swept(tmp_path, keys, key, name, read):
    checked = loaded(tmp_path, TOWN + child("a", f"{keys} sweep: {{{key}: [0.25, 0.5]}}"))
    assert [d.name for d in sweeps.dimensions(checked.study.scenarios["a"])] == [name]
    assert [read(epidemic(checked, point=at)) for at in (0, 1)] == [0.25, 0.5]


def test_an_empty_list_by_group_in_a_derived_scenario_is_refused(tmp_path):
    text = TOWN + child("a", "equations: {by_group: []}")
    assert "scenarios.a.equations.by_group: unknown key" in refusal(tmp_path, text)
