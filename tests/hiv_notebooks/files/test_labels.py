"""Labels that are written once, or above the rows that they cover. Every figure is invented."""

import pytest

from helpers import InputError
from hiv_notebooks import files

ARLAND = {"Country": "Arland"}
SEXES = """Country,Sex,2018,2019
Arland,Male,200,245
,Female,20,25
Borland,Male,900,950
,Female,90,95"""
WITH_TOTAL = SEXES.replace("Arland,Male", "Arland,Total,220,270\n,Male")
INDICATORS = """Indicator,Country,2018,2019
Deaths,Arland,5,4
,Borland,9,8
New cases,Arland,50,40
,Borland,90,80"""
SECTIONS = """Country,2018,2019
Deaths,,
Arland,5,4
Borland,9,8
New cases,,
Arland,50,40
Borland,90,80"""
COUNTS_AND_RATES = """Country,2018,,2019,
,N,Rate,N,Rate
Arland,200,2.3,245,2.8
Borland,900,7.9,950,8.3"""
RATES_ABOVE = ",N,Rate,N,Rate\nCountry,2018,2018,2019,2019\nArland,200,2.3,245,2.8\nBorland,9,1,8,1"
SECTIONS_DOWN = "Year,Number\nDeaths,\n2018,5\n2019,4\nNew cases,\n2018,50\n2019,40\nSource: a,"
SEXES_DOWN = "Year,Cases\nMen,\n2018,50\n2019,40\nWomen,\n2018,5\n2019,4"
NESTED = """Country,Sex,Year,Cases
Arland,Male,2018,200
,,2019,245
,Female,2018,20
,,2019,25
Borland,Male,2018,900
,,2019,950"""

READINGS = {
    "a section of years": (SECTIONS_DOWN, {"where": {"(section)": "Deaths"}}, [5, 4], "deaths"),
    "the last section": (SECTIONS_DOWN, {"repeated": "last"}, [50, 40], "cases"),
    "a subtitle for two columns": (
        "Year,Cases,Deaths\nAIDS cases and deaths,,\n2018,50,5\n2019,40,4",
        {},
        [50, 40],
        "cases",
    ),
    "the only section": ("Year,Number\nDeaths,\n2018,5\n2019,4", {}, [5, 4], "deaths"),
    "sections that add up": (SEXES_DOWN, {"repeated": "sum"}, [55, 44], "cases"),
    "sections in a column of their own": (
        "Country,Year,Cases\nArland,,\n,2018,5\n,2019,4\nBorland,,\n,2018,9\n,2019,8",
        {"where": {"Country": "Borland"}},
        [9, 8],
        "cases",
    ),
    "a first year with no count": ("Year,Cases\n2017,\n2018,5\n2019,4", {}, [5, 4], "cases"),
    "a country written once": (SEXES, {"where": ARLAND | {"Sex": "Female"}}, [20, 25], "cases"),
    "the labels in the other order": (
        SEXES,
        {"where": {"Sex": "Female", "Country": "Borland"}},
        [90, 95],
        "cases",
    ),
    "a row's name as typed": (SEXES, {"cases": "Female (2)"}, [90, 95], "cases"),
    "a total above its parts": (WITH_TOTAL, {"where": ARLAND}, [220, 270], "cases"),
    "a total with no word for it": (
        WITH_TOTAL.replace("Total", ""),
        {"where": ARLAND},
        [220, 270],
        "cases",
    ),
    "a part under its total": (
        WITH_TOTAL,
        {"where": ARLAND | {"Sex": "Male"}},
        [200, 245],
        "cases",
    ),
    "an indicator written once": (INDICATORS, {"cases": "Borland"}, [9, 8], "deaths"),
    "the next indicator": (INDICATORS, {"cases": "Borland (2)"}, [90, 80], "cases"),
    "a section": (SECTIONS, {"cases": "Borland"}, [9, 8], "deaths"),
    "the next section": (SECTIONS, {"where": ARLAND, "cases": "Arland (2)"}, [50, 40], "cases"),
    "an empty row is no section": (
        "Indicator,2018,2019\nDeaths,,\nNew cases,50,40",
        {"cases": "New cases"},
        [50, 40],
        "cases",
    ),
    "a code is not repeated": (
        "Code,Entity,2018,2019\nARL,Arland,5,4\n,Asia,90,80",
        {"where": {"Code": "ARL"}},
        [5, 4],
        "cases",
    ),
    "labels with no headings": (
        ",,2018,2019\nDeaths,Arland,5,4\nDeaths,Borland,9,8",
        {"cases": "Borland"},
        [9, 8],
        "deaths",
    ),
    "a unit under the years": (
        "Country,2018,2019\n,Rate,Rate\nArland,2,3\nBorland,9,8",
        {"where": ARLAND},
        [2, 3],
        "rate",
    ),
    "counts beside rates": (
        COUNTS_AND_RATES,
        {"where": ARLAND | {"row 2": "N"}},
        [200, 245],
        "cases",
    ),
}


@pytest.mark.parametrize("name", READINGS)
def test_a_row_is_read_with_all_its_labels(name):
    text, answers, counts, measure = READINGS[name]
    frame = files.read_counts(text, **answers)
    assert frame.to_dict("list") == {"year": [2018, 2019], "cases": counts}
    assert frame.attrs["measure"] == measure


@pytest.mark.parametrize(
    ("text", "answers", "message"),
    [
        (SECTIONS_DOWN, {"repeated": "sum"}, "Deaths, New cases.*cannot be added"),
        (NESTED, {"where": ARLAND}, "'Sex' holds several series: Male, Female"),
        (SEXES, {"where": ARLAND}, "one of: 'Male', 'Female'"),
        (SEXES.replace("\n,Female,20", "\narland,Female,20"), {"where": ARLAND}, "'Female'"),
        (SEXES, {}, r"'Female \(2\)' \(Borland, Female\)"),
        (SECTIONS, {"where": ARLAND}, r"'Arland' \(Deaths, Arland\)"),
        (COUNTS_AND_RATES, {"where": ARLAND, "repeated": "sum"}, "N, Rate.*cannot be added"),
        (RATES_ABOVE, {"where": ARLAND, "repeated": "sum"}, "N, Rate.*cannot be added"),
    ],
)
def test_a_question_says_what_tells_the_rows_apart(text, answers, message):
    with pytest.raises(InputError, match=message):
        files.read_counts(text, **answers)


def test_the_groups_of_a_country_that_is_written_once():
    frame = files.read_groups(SEXES, where={"Country": "Borland"})
    assert frame.to_dict("list") == {"year": [2018, 2019], "Male": [900, 950], "Female": [90, 95]}


def test_the_notes_name_a_label_that_was_filled_in():
    notes = " ".join(files.read_counts(SEXES, cases="Female").attrs["notes"])
    assert "the counts from 'Female' (Arland, Female)" in notes


def test_quarters_under_their_years_leave_out_an_unfinished_one():
    text = "Country,2018,,,,2019,\n,Q1,Q2,Q3,Q4,Q1,Q2\nArland,1,2,3,4,5,6\nBorland,9,9,9,9,9,9"
    frame = files.read_counts(text, where=ARLAND, repeated="sum")
    assert frame.to_dict("list") == {"year": [2018], "cases": [10]}
    assert "2019 has only 2 of 4 quarters" in " ".join(frame.attrs["notes"])


def test_sections_are_groups():
    frame = files.read_groups(SEXES_DOWN)
    assert frame.to_dict("list") == {"year": [2018, 2019], "Men": [50, 40], "Women": [5, 4]}


def test_a_row_in_a_section_with_too_many_cells_is_refused():
    with pytest.raises(InputError, match="Row 3 .* has 3 cells"):
        files.read_counts("Year,Number\nDeaths,\n2018,12,5\n2019,4")


@pytest.mark.parametrize("text", [INDICATORS, SECTIONS])
def test_deaths_are_no_group_beside_cases(text):
    frame = files.read_groups(text)
    assert frame.to_numpy().tolist() == [[2018, 50, 90], [2019, 40, 80]]
    assert frame.attrs["measure"] == "cases"


def test_headings_with_no_rows_below_them_get_a_message():
    with pytest.raises(InputError, match="no column left for the counts"):
        files.read_counts("x\n,2018\n2018,Deaths,Note: a,Deaths\n,,Year\n", year="Year")
