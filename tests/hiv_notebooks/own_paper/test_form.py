"""The form, driven through its widgets. tests/browser does the same in a real page."""

from datetime import datetime
from html.parser import HTMLParser

import ipywidgets as widgets
import pytest

from hiv_notebooks import datasets
from hiv_notebooks.claims import table_files
from hiv_notebooks.claims.table import Entry, Table
from hiv_notebooks.own_paper._form import Form

DOUBLING = table_files.paste("r | 0.21\nT | 3.3 | ln(2) / r")
MARKUP = "<em>$x^$</em>"


@pytest.fixture(autouse=True)
def in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("HIV_NOTEBOOKS_BATCH", "1")


def controls(box):
    for child in getattr(box, "children", []):
        yield from controls(child)
    if not isinstance(box, widgets.Box | widgets.HTML):
        yield box


def control(form, name):
    (found,) = [widget for widget in controls(form.box) if widget.description == name]
    return found


def test_an_edit_changes_the_ledger_and_can_be_undone():
    form = Form(DOUBLING)
    control(form, "Printed, row 2").value = "4.3"
    assert "agree 0, differ 1" in form.results.value
    control(form, "Start from").value = "An empty table"
    control(form, "Undo").click()
    assert control(form, "Printed, row 2").value == "4.3"
    control(form, "Undo").click()
    assert form.table() == DOUBLING and control(form, "Undo").disabled


def test_a_mistake_in_one_row_leaves_the_others_checked():
    form = Form(DOUBLING)
    control(form, "Id, row 3").value = "later"
    control(form, "Formula, row 3").value = "N exp(r)"
    assert "Row &#x27;later&#x27;" in form.read_as.value
    assert "agree 1" in form.results.value


def test_a_bad_upload_or_paste_loses_nothing():
    form = Form(DOUBLING)
    when = datetime(2020, 1, 1)
    file = {"name": "a.csv", "type": "", "size": 4, "last_modified": when, "content": b"1,2\n"}
    form.upload.value = (file,)
    assert "No row of headings" in form.opened.value
    control(form, "Use as the table").click()
    assert "Paste some rows" in form.opened.value
    assert form.table() == DOUBLING


def test_a_long_table_is_edited_page_by_page():
    form = Form(Table(tuple(Entry(f"a{i}", "1") for i in range(39))))
    control(form, "Rows shown").value = 20
    control(form, "Id, row 40").value = "last"
    control(form, "Rows shown").value = 40
    control(form, "Id, row 41").value = "more"
    assert [entry.id for entry in form.table().entries[-3:]] == ["a38", "last", "more"]


def test_holding_a_parameter_and_every_control_has_a_name():
    form = Form(table_files.read(datasets.path("south_africa_claims")))
    control(form, "Printed, row 2").value = "1.7"
    assert "The best fit is better than the printed one" in form.results.value
    control(form, "Hold y0").value = True
    assert "agree 8, differ 0" in form.results.value
    names = [widget.description for widget in controls(form.box)]
    assert all(names) and len(set(names)) == len(names)


def test_a_users_text_stays_text_and_the_report_needs_no_other_file(tmp_path):
    entries = (
        Entry(MARKUP, "2.0", "", MARKUP, MARKUP),
        Entry("f(t)", "", f"t {MARKUP}"),
        Entry("b", "4.0", f"2 * {MARKUP}", note=MARKUP),
        Entry("c", MARKUP),
    )
    data = f"{MARKUP}\t{MARKUP}\n1\t2\n2\t4.1\n3\t5.9"
    form = Form(Table(entries, f"../{MARKUP}", data, refit=("f(t)",)))
    control(form, "Save the report").click()
    (path,) = (tmp_path / "my_results").glob("*.html")
    report = path.read_text(encoding="utf-8")
    assert "Checks made: 2 (agree 2" in report and "Left out" in report
    assert "<em>$" not in report + form.read_as.value + form.results.value

    addresses, page = [], HTMLParser()
    page.handle_starttag = lambda _, pairs: addresses.extend(
        value[:15] for name, value in pairs if name in ("src", "href")
    )
    page.feed(report)
    assert addresses == ["data:image/png;"]
