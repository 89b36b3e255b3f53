"""The one command gives each student the marks that they earned, whatever the others did."""

import re

import pandas as pd
import pytest
from nbformat import v4

from benchmarks.marking import KINDS, build_class, fill_in, named
from hiv_notebooks.marking import _mark, course, main
from tests import released
from tests.hiv_notebooks.marking.copies import SET, blank, hand_in, scores


def contents(folder):
    return {path: path.read_bytes() for path in folder.glob(f"*/{SET}.ipynb")}


@pytest.fixture(scope="module")
def marked(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("my class")
    earned = build_class(scratch, SET, len(KINDS) + 1)
    before = contents(scratch / "submitted")
    main(["mark", str(scratch / "submitted"), "--timeout", "20"])
    assert contents(scratch / "submitted") == before
    return scratch / "submitted", earned


def test_every_score_is_the_one_earned(marked):
    folder, earned = marked
    assert scores(folder) == earned
    assert [earned[kind] for kind in ("right0", "loop", "cut", "friend")] == [11, 10, 9, 4]
    grades = pd.read_csv(folder / "grades.csv")
    assert (folder / "grades.csv").read_bytes().startswith(b"student_id,assignment,score,max_score")
    assert set(grades["max_score"]) == {20}
    assert {page.parent.name for page in folder.glob(f"feedback/*/{SET}.html")} == set(earned)


@pytest.mark.parametrize(
    ("student", "words"),
    [
        ("duplicated", "more than once"),
        ("deleted", "like 1 more after it, was missing"),
        ("retyped", "another type of cell"),
        ("stderr", "wrote a warning"),
        ("loop", "still running after 20 seconds"),
        ("cut", "damaged"),
        ("friend", "made for right0"),
        ("exit", "tried to exit"),
        ("crash", "ended Python"),
        ("input", "asked for input"),
        ("flood", "printed a great deal"),
        ("keys", "answer keys"),
    ],
)
def test_each_trouble_has_a_line_in_the_report(marked, student, words):
    report = (marked[0] / "report.txt").read_text(encoding="utf-8")
    assert re.search(f"^  {student}, {SET}: .*{words}", report, re.MULTILINE)
    assert "  right0," not in report and "Flagged: 2." in report


def test_a_page_does_not_name_another_student(marked):
    page = (marked[0] / "feedback" / "friend" / f"{SET}.html").read_text(encoding="utf-8")
    assert "own numbers" in page and "right0" not in page


def test_written_marks_survive_and_text_stays_text(tmp_path, monkeypatch, capsys):
    student, script = "=1+1", "<script>alert(1)</script>"
    notebook = blank()
    named(notebook, "answer_3_1")[0].source = "alive_at_two_years = 30.9\nmedian_months = 16.9"
    named(notebook, "answer_3_3")[0].source = f"raise ValueError('{script}')"
    named(notebook, "written_3_2")[0].source = script
    # Right, but below its check, and after the check's own name was used for something else.
    right = "check = 0\ndef lambda_for_years(lam, gamma):\n    return lam * 12**gamma"
    notebook.cells.append(v4.new_code_cell(right))
    hand_in(notebook, tmp_path / student / "my work.ipynb")

    def formgrader(root, arguments):
        shown = (root / "autograded" / student / SET / f"{SET}.ipynb").read_text(encoding="utf-8")
        texts = [cell.source for cell in v4.reads(shown).cells if cell.cell_type == "markdown"]
        assert "<script" not in "".join(texts) and "Marking guide" in "".join(texts)
        with course.open_gradebook(root) as gradebook:
            grade = gradebook.find_grade("written_3_2", SET, SET, student)
            grade.manual_score, grade.needs_manual_grade = 1.5, False
            gradebook.find_comment("written_3_2", SET, SET, student).manual_comment = "Say why."
            gradebook.db.commit()

    monkeypatch.setattr(_mark, "open_lab", formgrader)
    monkeypatch.chdir(tmp_path.parent)
    main(["mark", tmp_path.name, "--formgrader"])
    assert scores(tmp_path) == {"'=1+1": 3.5}
    assert re.search(r"1  3\.1 .*percentage", capsys.readouterr().out)
    page = (tmp_path / "feedback" / student / f"{SET}.html").read_text(encoding="utf-8")
    assert "<script" not in page and "&lt;script&gt;" in page and "Say why." in page

    with monkeypatch.context() as patch:
        patch.setattr(_mark, "run", None)  # An unchanged notebook is not run again.
        main(["mark", str(tmp_path)])
    assert scores(tmp_path) == {"'=1+1": 3.5}

    named(notebook, "answer_3_1")[0].source = "alive_at_two_years = 0.309\nmedian_months = 16.9"
    named(notebook, "written_3_2")[0].source = "Second thoughts."
    hand_in(notebook, tmp_path / student / "my work.ipynb")
    main(["mark", str(tmp_path)])
    assert scores(tmp_path) == {"'=1+1": 4.5}
    assert "changed 3.2 after you marked it" in capsys.readouterr().out


@pytest.mark.parametrize("earlier_course", [False, True])
def test_copies_and_courses_of_the_earlier_version(tmp_path, monkeypatch, earlier_course):
    inbox, earlier = tmp_path, tmp_path / ".earlier.ipynb"
    hand_in(released.notebook(f"solutions/{SET}"), earlier)
    if earlier_course:
        with monkeypatch.context() as patch:
            patch.setattr(course, "masters", lambda: {SET: earlier})
            course.add_sets(tmp_path, [SET])
        inbox = tmp_path / "submitted"
    then = released.notebook(f"exercises/{SET}")
    copies = {"then": (then, earlier), "now": (blank(), course.masters()[SET])}
    for student, (notebook, solutions) in copies.items():
        fill_in(notebook, course.read(solutions))
        hand_in(notebook, inbox / student / SET / f"{SET}.ipynb")
    (inbox / "empty").mkdir()
    (inbox / "empty" / f"{SET}.ipynb").touch()
    main(["mark", str(tmp_path)])
    assert scores(tmp_path) == {"then": 11, "now": 11, "empty": 0}
    report = (tmp_path / "report.txt").read_text(encoding="utf-8")
    assert re.findall(r"^  (\w+), ", report, re.MULTILINE) == ["empty"]
