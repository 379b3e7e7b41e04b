import csv
import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scirs import Groups, ScirsWarning, read_contacts
from scirs.formats.contacts.sizes import read_sizes

MATRIX = np.array([[8.1, 4.9, 0.4], [1.8, 8.3, 0.9], [0.5, 3.0, 1.7]])
AGES = ["[0,20)", "[20,65)", "[65,Inf)"]
FRAME = pd.DataFrame(MATRIX, AGES, AGES)
BARE = FRAME.to_csv(header=False, index=False)
PAIRS = FRAME.stack().rename_axis(["from", "to"]).rename("n").reset_index()


@pytest.fixture(scope="module")
def file(tmp_path_factory):
    path = tmp_path_factory.mktemp("contacts") / "file.csv"

    def file(content):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return file


@pytest.mark.parametrize(
    "text",
    [
        FRAME.to_csv(),
        FRAME.to_csv(sep=";", decimal=","),
        FRAME.to_csv(sep=" ", index_label=False, quoting=csv.QUOTE_NONNUMERIC),
        FRAME.to_csv(index=False),
        FRAME.to_csv(header=False),
        FRAME.iloc[:, ::-1].to_csv(index_label="participant"),
        FRAME.set_axis(["X.0.20.", "X.20.65.", "X.65.Inf."], axis=1).to_csv(),
        FRAME.set_axis(["V1", "V2", "V3"], axis=1).to_csv(),
        "Contacts a day\nYear,2020\n\n" + FRAME.to_csv() + "\nSource: a survey, 2020\n",
        FRAME.assign(Total=FRAME.sum(axis=1)).to_csv() + "Total,1,2,3,6\n",
        FRAME.assign(age=AGES, note="survey").to_csv(index=False),
        PAIRS.to_csv(),
        PAIRS[::-1][["n", "to", "from"]].to_csv(index=False),
        PAIRS.set_axis(["age.group", "contact.age.group", "contacts"], axis=1).to_csv(index=False),
    ],
)
def test_labelled_layouts(file, text):
    pd.testing.assert_frame_equal(read_contacts(file(text)), FRAME)


@pytest.mark.parametrize(
    "text",
    [
        BARE,
        BARE.replace(",", "  "),
        "# saved by hand\n" + BARE,
        "X1,X2,X3\n" + BARE,
        pd.DataFrame(MATRIX).to_csv(),
        pd.DataFrame(MATRIX).to_csv(index=False),
        pd.DataFrame(MATRIX, [1, 2, 3], ["V1", "V2", "V3"]).to_csv(),
    ],
)
def test_layouts_without_labels(file, text):
    pd.testing.assert_frame_equal(read_contacts(file(text)), pd.DataFrame(MATRIX))
    pd.testing.assert_frame_equal(read_contacts(file(text), labels=AGES, transpose=True), FRAME.T)


def test_where_picks_and_sums_layers(file):
    layers = {"home": 1, "work": 2}
    long = pd.concat(PAIRS.assign(place=name, n=k * PAIRS.n) for name, k in layers.items())
    path = file(long.to_csv(index=False))
    with pytest.raises(ValueError, match=r"`where`, as in \{'place': 'home'\}"):
        read_contacts(path)
    pd.testing.assert_frame_equal(read_contacts(path, where={"place": "work"}), 2 * FRAME)
    pd.testing.assert_frame_equal(read_contacts(path, where={"place": "*"}), 3 * FRAME)
    stacked = pd.concat({name: k * FRAME for name, k in layers.items()}, names=["place", "age"])
    found = read_contacts(file(stacked.to_csv()), where={"place": "work"})
    pd.testing.assert_frame_equal(found, 2 * FRAME)


def test_pairs_keep_their_codes_and_their_direction(file):
    text = "ori,dest,amount\n01,02,5\n02,03,7\n03,01,2\n"
    flows = read_contacts(file(text))
    assert (flows.loc["01", "02"], flows.loc["02", "01"]) == (5, 0)
    with pytest.raises(ValueError, match="set `rows`"):
        read_contacts(file(text.replace("ori,dest", "a,b")), column="amount")
    assert read_contacts(file(text.replace("ori,dest", "a,b")), rows="b").equals(
        flows.T.iloc[[1, 2, 0], [1, 2, 0]]
    )


def test_a_workbook_with_a_sheet_for_each_country(file):
    book = openpyxl.Workbook()
    book.active.append(["About these matrices", 2017])
    for factor, name in enumerate(("Alba", "Borea"), 1):
        sheet = book.create_sheet(name)
        for row in (factor * MATRIX).tolist():
            sheet.append([None, *row])
    book.save(content := io.BytesIO())
    with pytest.raises(ValueError, match=r"set `sheet` to one of 'Alba', 'Borea'$"):
        read_contacts(file(content.getvalue()))
    np.testing.assert_allclose(read_contacts(file(content.getvalue()), sheet="borea"), 2 * MATRIX)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (BARE + "1,2,4\n", "has 4 rows of 3 numbers"),
        ("3,1,4\n" + BARE, "has 4 rows of 3 numbers"),
        (FRAME[:2].to_csv(), "must be square"),
        (FRAME.iloc[:, :2].to_csv(), "must be square"),
        (BARE.replace("8.3,", ""), ":2: the entry .. is not a number"),
        (BARE.replace("8.3", "-8.3"), ":2: the entry '-8.3' is negative"),
        (BARE.replace("8.3", "NA"), ":2: the entry 'NA' is not a number"),
        (BARE.replace("8.3", "inf"), ":2: the entry 'inf' is not a number"),
        (FRAME.set_axis(["a", "b", "c"], axis=1).to_csv(), "must name the same groups"),
        (",0-4,09-May\n0-4,1,2\n09-May,3,4\n", "as a spreadsheet makes of ages"),
        (BARE + "Work\n" + BARE, "a second table"),
        ("1.234;2.345\n3.456;7\n", "set `decimal`"),
        ("1,2,3\n4,5,9\n5,7,12\n", "the others' totals"),
        ("0," * 2500 + "0\n" + "0," * 2500 + "0\n", "at most 2,000 groups"),
        ("from,to,n\n" + "".join(f"a{i},a{i + 1},1\n" for i in range(2001)), "at most 2,000"),
        ("from,to,n\na,b,1\nb,a,1\na,b,1\n", "both for 'a' with 'b'"),
    ],
    ids=lambda value: value[-20:],
)
def test_faults_name_the_file_and_the_cause(file, text, message):
    with pytest.raises(ValueError, match=rf"file\.csv.*{message}"):
        read_contacts(file(text))


@settings(max_examples=300)
@given(
    st.lists(
        st.sampled_from([*',,,; \n\n\n"#-', "1", "2.5", "0", "a", "b", "from,to,n\n"]), max_size=25
    )
)
@pytest.mark.filterwarnings("ignore::scirs.model.errors.ScirsWarning")
def test_any_text_gives_a_matrix_or_a_message(file, pieces):
    for read in (read_contacts, read_sizes):
        try:
            assert len(set(read(file("".join(pieces))).shape)) == 1
        except ValueError as error:
            assert "file.csv" in str(error)


def test_sizes(file):
    pyramid = "Age,M,F\n0-9,5,6\n10-19,4,4\n20-64,30,31\n65-99,7,9\n100+,0,1\nTotal,46,51\n"
    groups = Groups(read_sizes(file(pyramid)), FRAME)
    assert dict(groups.sizes) == dict(zip(AGES, [19, 61, 17], strict=True))
    assert read_sizes(file("0.0000,20.0000\n1.0000,30.5000\n")).to_dict() == {"0": 20, "1": 30.5}
    states = "name,code,population\nAlba,02,50\nBorea,01,70\n"
    assert read_sizes(file(states), like=["1", "2"]).to_dict() == {"02": 50, "01": 70}
    for damaged in (pyramid.replace("5,6", "NA,6"), pyramid.replace("0,1", "few,1")):
        with pytest.raises(ValueError, match="is not a number"):
            read_sizes(file(damaged))
    with pytest.raises(ValueError, match="set `column`"):
        read_sizes(file("Age,M\n0-9,5\n10+,40\n"))
    by_sex = "age,sex,n\n0-9,f,5\n0-9,m,6\n0-9,all,11\n10+,f,40\n10+,m,38\n10+,all,78\n"
    with pytest.raises(ValueError, match="Pick some with `where`"):
        read_sizes(file(by_sex))
    assert read_sizes(file(by_sex), where={"sex": ["f", "m"]}).tolist() == [11, 78]
    with pytest.warns(ScirsWarning, match="'all' in 'sex' looks like a total"):
        read_sizes(file(by_sex), where={"sex": "*"})


@pytest.mark.parametrize("title", ["People\n", "People\n\n", "# Exported today\n# By age\n"])
@pytest.mark.parametrize("separator", ",;\t")
def test_sizes_under_a_title_need_no_header(file, title, separator):
    rows = "0.0,2646.0\n1.0,2758.0\n2.0,2901.0\n".replace(",", separator)
    assert read_sizes(file(title + rows)).to_dict() == {"0": 2646, "1": 2758, "2": 2901}


@pytest.mark.parametrize(
    ("title", "rows"),
    [
        ("People by age", "young 100\nold 300\n"),
        ("# people", "0,100\n1,300\n"),  # or one column, with decimal commas
        ("People, 2020", "young,100,y\nold,300,o\n"),
        ("People, by age, in Alba", "young,y,2020-01-01,100\nold,o,2020-01-01,300\n"),
    ],
)
def test_a_title_that_may_be_a_header_gets_advice_that_works(file, title, rows):
    with pytest.raises(ValueError, match="if line 1 is a title, remove it"):
        read_sizes(file(f"{title}\n{rows}"))
    assert read_sizes(file(rows)).tolist() == [100, 300]


def test_labels_are_matched_by_what_they_mean():
    groups = Groups({"65 and over": 18, "under 20": 22, "20 to 64 years": 60}, FRAME)
    np.testing.assert_array_equal(groups.matrix, MATRIX[[2, 0, 1]][:, [2, 0, 1]])
    years = pd.Series(np.ones(91))
    assert Groups(years, FRAME).people.tolist() == [20, 45, 26]
    with pytest.raises(ValueError, match=r"cannot be joined into '\[65,Inf\)'"):
        Groups({"0-19": 1, "20-59": 1, "60-79": 1, "80+": 1}, FRAME)
    with pytest.raises(ValueError, match="'80\\+' lie outside"):
        Groups(
            {"0-39": 1, "40-79": 1, "80+": 1}, pd.DataFrame(1, ["0-39", "40-79"], ["0-39", "40-79"])
        )
    with pytest.raises(ValueError, match="which is no group"):
        Groups({"0-9": 1, "20-64": 1, "65+": 1}, FRAME)


@pytest.mark.parametrize(
    "top", ["age,2020", "Population, 2020", "Details,Values\nAge group,1999", "People by age,"]
)
@pytest.mark.parametrize("labels", [("0-4", "5-9", "10+"), ("0", "1", "2"), ("kids", "mid", "old")])
def test_a_header_or_a_title_is_no_group(file, top, labels):
    sizes = dict(zip(labels, (2010, 2200, 300), strict=True))
    rows = "".join(f"{label},{size}\n" for label, size in sizes.items())
    assert read_sizes(file(f"{top}\n{rows}")).to_dict() == sizes
    assert read_sizes(file(rows)).to_dict() == sizes


@pytest.mark.parametrize("first", ["0-4,NaN", "0-4,", "0-4,1o0", "kids,NA"])
def test_a_damaged_first_group_is_no_header(file, first):
    with pytest.raises(ValueError, match=r":1: '.*' has no number of people"):
        read_sizes(file(f"{first}\n5-9,200\n10+,300\n"))


def test_a_first_group_whose_size_looks_like_a_year_is_kept(file):
    assert read_sizes(file("people,2000\nmosquitoes,9000\n")).tolist() == [2000, 9000]


def test_a_column_of_sizes_is_picked_by_its_year(file):
    path = file("age,2019,2020\n0-4,90,100\n5+,190,200\n")
    assert read_sizes(path, column="2020").to_dict() == {"0-4": 100, "5+": 200}
    with pytest.raises(ValueError, match=r"set `column`.*2019.*2020"):
        read_sizes(path)


def test_ages_and_their_people_under_a_title_are_no_decimals(file):
    path = file("People by age\n0,100\n1,200\n2,300\n")
    with pytest.raises(ValueError, match=":1: if this line is a title, remove it"):
        read_sizes(path)
    assert read_sizes(path, decimal=",").tolist() == [0.1, 1.2, 2.3]
