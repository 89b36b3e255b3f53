"""Workbooks, and the limits on size."""

import tracemalloc
import zipfile
from datetime import date, datetime

import openpyxl
import pytest

from helpers import InputError
from hiv_notebooks import files

COUNTS = [["Year", "Cases"], [2001, 950], [2002, 1234], [2003, 870]]
EXPECTED = [[2001, 950], [2002, 1234], [2003, 870]]


def workbook(tmp_path, change=None, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    if change:
        change(book)
    book.save(tmp_path / "book.xlsx")
    return tmp_path / "book.xlsx"


def rewrite(path, old, new):
    with zipfile.ZipFile(path) as archive:
        parts = {name: archive.read(name) for name in archive.namelist()}
    assert any(old in part for part in parts.values())
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part.replace(old, new))


def values(path, **answers):
    return files.read_counts(path, **answers).to_numpy().tolist()


def test_the_first_sheet_that_holds_data_is_read_and_another_can_be_named(tmp_path):
    about = [["Annual report"], ["Published", 2004], ["Pages", 12]]
    later = [["Year", "Cases"], [2010, 1], [2011, 0]]
    path = workbook(tmp_path, Empty=[], About=about, Data=COUNTS, Later=later)
    assert values(path) == EXPECTED
    assert "Read sheet 'Data'" in files.read_counts(path).attrs["notes"][0]
    assert values(path, sheet="later") == later[1:]


def test_a_hidden_sheet_comes_last(tmp_path):
    def hide(book):
        book.active = 1
        book["Old"].sheet_state = "hidden"

    assert values(workbook(tmp_path, hide, Old=COUNTS[:3], Data=COUNTS)) == EXPECTED


def test_a_merged_title_a_margin_and_a_total_formula(tmp_path):
    rows = [["New diagnoses by year"], [], *COUNTS, ["Total", "=SUM(C4:C6)"], ["Source: registry"]]
    path = workbook(tmp_path, lambda b: b["A"].merge_cells("B1:E1"), A=[[None, *r] for r in rows])
    assert values(path) == EXPECTED


def test_the_contents_count_and_not_the_name_or_the_stated_size(tmp_path):
    path = workbook(tmp_path, A=COUNTS)
    rewrite(path, b'ref="A1:B4"', b'ref="A1:B2"')
    assert values(path.rename(tmp_path / "book.csv")) == EXPECTED


@pytest.mark.parametrize("stored", [b"</f><v />", b"</f><v>0</v>"])
def test_a_formula_that_was_never_calculated_is_neither_blank_nor_zero(tmp_path, stored):
    path = workbook(tmp_path, A=[*COUNTS, [2004, "=B2+B3"]])
    rewrite(path, b"</f><v />", stored)
    with pytest.raises(InputError, match="Row 5, column 'Cases' .* formula with no saved result"):
        files.read_counts(path)


def test_a_formula_gives_its_saved_result(tmp_path):
    path = workbook(tmp_path, A=[*COUNTS, [2004, "=B2+B3"]])
    rewrite(path, b"</f><v />", b"</f><v>2184</v>")
    assert values(path) == [*EXPECTED, [2004, 2184]]


def test_a_raised_footnote_figure_is_not_a_digit(tmp_path):
    path = workbook(tmp_path, A=[*COUNTS, [2004, "191"]])
    raised = b'<rPr><vertAlign val="superscript"/><sz val="11"/></rPr><t>1</t>'
    rewrite(path, b"<t>191</t>", b"<r><t>19</t></r><r>" + raised + b"</r>")
    assert values(path)[-1] == [2004, 19]


def test_a_percentage_is_not_a_count(tmp_path):
    def as_percentage(book):
        book["A"]["B5"].number_format = "0%"

    with pytest.raises(InputError, match="holds '25%'"):
        files.read_counts(workbook(tmp_path, as_percentage, A=[*COUNTS, [2004, 0.25]]))


def test_real_dates_need_no_question(tmp_path):
    rows = [["Start", "End", "Died"], [date(2001, 2, 1), date(2001, 3, 1), True]]
    rows += [[datetime(2001, 1, 1, 6), datetime(2001, 1, 2, 18), False]]
    assert files.read_survival(workbook(tmp_path, A=rows)).to_numpy().tolist() == [
        [28, 1],
        [1.5, 0],
    ]
    yearly = [COUNTS[0], *([date(year, 12, 31), count] for year, count in EXPECTED)]
    assert values(workbook(tmp_path, A=yearly)) == EXPECTED


def test_a_stored_number_needs_no_question(tmp_path):
    path = workbook(tmp_path, A=[["time", "event"], [1.234, 1], [950, 0], ["2,5", 1]])
    assert files.read_survival(path)["time"].tolist() == [1.234, 950, 2.5]


def test_a_damaged_sheet(tmp_path):
    path = workbook(tmp_path, A=COUNTS)
    rewrite(path, b"</sheetData>", b"</sheet")
    with pytest.raises(InputError, match="damaged"):
        files.read_counts(path)


def peak_bytes(read):
    tracemalloc.start()
    try:
        read()
        return tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()


def test_files_past_the_limits_are_refused_before_they_are_read(tmp_path):
    large, long = tmp_path / "large.csv", tmp_path / "long.csv"
    with large.open("wb") as file:
        file.truncate(50_000_001)
    long.write_bytes(b"time,event\n" + b"5,1\n" * 1_000_001)
    packed = workbook(tmp_path, A=COUNTS)
    rewrite(packed, b"</sheetData>", b" " * 50_000_000 + b"</sheetData>")
    for path, message in ((large, "50 MB"), (long, "1,000,000 rows"), (packed, "Unpacked")):

        def refused(path=path, message=message):
            with pytest.raises(InputError, match=message):
                files.read_survival(path)

        assert peak_bytes(refused) < 20e6


def test_memory_grows_in_step_with_the_file():
    def peak(rows):
        text = "time,event\n" + "".join(f"{i}.5,{i % 2}\n" for i in range(rows))
        return peak_bytes(lambda: files.read_survival(text))

    assert peak(8_000) < 5 * peak(2_000)
