"""Whose a file is, which set, and which numbers. Where that is unclear, nothing is guessed."""

import json
import os

import pytest

from benchmarks.marking import named
from hiv_notebooks.marking import _command, course, main
from hiv_notebooks.marking._handout import load
from hiv_notebooks.marking._mark import Options, _gather
from tests.hiv_notebooks.marking.copies import SET, blank, hand_in

CLASS = "Name;Surname;Student ID\nAnn;Lee;007\nJosé Luis;Núñez;jn2\nSam;Roy;sr1\nSam;Roy;sr2\n"


def gather(folder, secret=None, trust=False):
    return {each.file: each for each in _gather(folder, Options(secret, trust, 30))}


@pytest.fixture(scope="module")
def copies(tmp_path_factory):
    scratch = tmp_path_factory.mktemp("teacher")
    (scratch / "class.csv").write_text(CLASS, encoding="utf-8-sig")
    main(["handout", str(scratch / "class.csv"), str(scratch / "copies"), "--sets", "3"])
    return scratch / "copies"


def own(copies, student):
    return course.read(copies / student / f"{SET}.ipynb")


@pytest.mark.parametrize(
    ("file", "student"),
    [
        ("ann/3_survival.ipynb", "ann"),
        ("ann/work/1_curves.ipynb", "ann"),
        ("3_survival/ann.ipynb", "ann"),
        ("ann_3_survival (1).ipynb.txt", "ann"),
        ("Ann Lee_81_assignsubmission_file_final.ipynb", "Ann Lee_81"),
        ("week 3/Ann Lee_81_assignsubmission_file/final.ipynb", "Ann Lee_81"),
        ("leeann_4567_998877_3_survival-1.ipynb", "leeann_4567"),
        ("leeann_LATE_4567_998877_bob.ipynb", "leeann_4567"),
        ("Week_3_al12_attempt_2026-03-01-10-22-33_set 3.ipynb", "al12"),
    ],
)
def test_the_name_gives_the_student_and_the_content_gives_the_set(tmp_path, file, student):
    hand_in(blank(), tmp_path / file)
    hand_in(blank(), (tmp_path / file).parent / ".ipynb_checkpoints" / "old.ipynb")
    (found,) = gather(tmp_path).values()
    assert (found.student, found.set_name, found.problem) == (student, SET, "")


def test_a_username_may_hold_an_underscore(tmp_path):
    for student in ("ann_lee", "bo_lee"):
        hand_in(blank(), tmp_path / f"Week_3_{student}_attempt_2026-03-01-10-22-33_a.ipynb")
    assert [each.student for each in gather(tmp_path).values()] == ["ann_lee", "bo_lee"]


def test_unclear_files_are_named_and_the_rest_go_on(tmp_path):
    second = blank()
    named(second, "answer")[0].source = "median_months = 3"
    for file in ("3_survival (2).ipynb", "ann/a.ipynb", "bob/a.ipynb", "bob/same.ipynb"):
        hand_in(blank(), tmp_path / file)
    hand_in(second, tmp_path / "ann/b.ipynb")
    hand_in(blank("practice"), tmp_path / "cy/a.ipynb")
    hand_in([1, 2], tmp_path / "di/a.ipynb")
    hand_in("a report", tmp_path / "ed/a.pdf")
    hand_in("a report", tmp_path / "bob/a.pdf")
    problems = {file: each.problem for file, each in gather(tmp_path).items()}
    assert problems.pop("bob/a.ipynb") == ""
    assert "whose" in problems.pop("3_survival (2).ipynb")
    assert "also ann/b.ipynb" in problems.pop("ann/a.ipynb")
    assert "secret was not found" in problems.pop("cy/a.ipynb")
    assert "damaged" in problems.pop("di/a.ipynb")
    assert "not a notebook" in problems.pop("ed/a.pdf")
    assert not problems


def test_a_platform_s_names_are_found_on_the_list(copies):
    folder, handout = copies.with_name("download"), load(copies.with_name("copies.secret.json"))
    hand_in(own(copies, "jn2"), folder / "Ann Lee_81_assignsubmission_file_jn2.ipynb")
    hand_in(own(copies, "jn2"), folder / "nunezjoseluis_45_9988_a.ipynb")
    hand_in(own(copies, "sr1"), folder / "Sam Roy_82_assignsubmission_file_a.ipynb")
    hand_in(blank(), folder / "sr2" / "a.ipynb")
    hand_in(own(copies, "007"), folder / "stranger" / "a.ipynb")
    found = {each.student: each for each in gather(folder).values()}
    for student in ("007", "jn2", "sr2"):
        assert (found[student].draw, found[student].problem) == (handout.draw(student), "")
    assert found["007"].flags == ["It is the copy that was made for jn2."]
    assert "own numbers" in found["sr2"].notes[0] and not found["jn2"].notes
    assert "could be sr1 or sr2" in found["Sam Roy_82"].problem
    assert "not on the class list" in found["stranger"].problem
    assert found["sr1"].problem == "No file was found."


def test_without_the_secret_nothing_is_marked(copies, tmp_path, capsys):
    hand_in(own(copies, "007"), tmp_path / "007_final.ipynb")
    hand_in(blank(), tmp_path / "jn2" / "a.ipynb")
    with pytest.raises(SystemExit, match="Nothing could be marked"):
        main(["mark", str(tmp_path)])
    assert "--secret" in capsys.readouterr().out and not (tmp_path / "grades.csv").exists()
    draw = own(copies, "007").metadata.hiv_notebooks_draw
    assert gather(tmp_path, copies.with_name("copies.secret.json"))["007_final.ipynb"].draw == draw
    assert gather(tmp_path, trust=True)["007_final.ipynb"].draw == draw


def test_a_handout_is_private_and_can_be_added_to(tmp_path):
    names, folder, secret = (tmp_path / name for name in ("list.txt", "out", "out.secret.json"))
    command = ["handout", str(names), str(folder), "--sets", SET]
    names.write_text("Ann Lee\n", encoding="utf-8")
    main(command)
    first = json.loads(secret.read_bytes())["secret"]
    ann = folder / "Ann Lee" / f"{SET}.ipynb"
    assert first not in ann.read_text(encoding="utf-8")
    assert "BEGIN SOLUTION" not in ann.read_text(encoding="utf-8")
    assert os.name == "nt" or secret.stat().st_mode & 0o077 == 0
    draw = own(folder, "Ann Lee").metadata.hiv_notebooks_draw
    ann.write_text("her work", encoding="utf-8")
    names.write_text("Ann Lee\nBo\n", encoding="utf-8")
    main(command)
    assert ann.read_text(encoding="utf-8") == "her work"
    assert load(secret).draw("Ann Lee") == draw != own(folder, "Bo").metadata.hiv_notebooks_draw
    secret.unlink()
    with pytest.raises(SystemExit, match="Put that file back"):
        main(command)


@pytest.mark.parametrize(
    ("text", "words"),
    [("ann\nAnn", "Two students"), ("../ann", "cannot name a folder"), ("id\n", "no students")],
)
def test_a_bad_list_is_refused_before_anything_is_written(tmp_path, text, words):
    (tmp_path / "list.txt").write_text(text, encoding="utf-8")
    with pytest.raises(SystemExit, match=words):
        main(["handout", str(tmp_path / "list.txt"), str(tmp_path / "out")])
    assert [path.name for path in tmp_path.iterdir()] == ["list.txt"]


def test_without_nbgrader_the_cure_is_named(monkeypatch):
    monkeypatch.setattr(_command, "find_spec", lambda name: None)
    with pytest.raises(SystemExit, match="pip install nbgrader"):
        main(["mark", "anywhere"])
