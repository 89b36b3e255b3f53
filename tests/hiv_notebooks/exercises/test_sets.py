"""The sets as a student meets them: what they give, what they hide and what they promise."""

import inspect
import re

import numpy as np
import pytest

from hiv_notebooks.exercises._parts import Number

from .working import NUMBERS, SETS, parts, question, read, role, run, solved

# The symbols of the course's formulas, and words that anyone might give their working.
SYMBOLS = (
    "A B C M T X Y S I N R0 b k r p t x y n mu lam gamma tau shape scale slope intercept rate "
    "rates lower upper fit run years times months days rows older younger mean median"
)


@pytest.mark.parametrize("digit", SETS)
def test_no_given_cell_leaves_a_name_that_an_answer_would_reach_for(digit):
    cells = read("exercises", digit).cells
    left = run("\n".join(cell.source for cell in cells if role(cell).startswith("given")), {})
    wanted = set(SYMBOLS.split())
    for number in NUMBERS:
        if number[0] == digit:
            for name in parts(number):
                wanted.add(name)
                if inspect.isfunction(answer := solved(number)[name]):
                    wanted.update(answer.__code__.co_varnames)
    assert wanted & set(left) == set()


@pytest.mark.parametrize("digit", SETS)
def test_working_with_an_obvious_name_does_not_break_a_later_given_cell(digit):
    # `survival = 0.5` is natural working, and must not break Run All further down.
    names = {}
    for cell in read("exercises", digit).cells:
        if role(cell).startswith("given"):
            run(cell.source, names)
        elif role(cell).startswith("answer"):
            names |= {"survival": 0.5, "forecast": 740}
    assert callable(names["check"])


@pytest.mark.parametrize("number", NUMBERS)
def test_a_hint_gives_no_answer_away(number):
    hint = question(number).partition("<summary>")[2]
    figures = [float(figure) for figure in re.findall(r"\d+\.?\d*", hint)]
    for part in parts(number).values():
        if isinstance(part, Number):
            assert not np.isclose(figures, part.right, rtol=0.01).any()
    # Nor does it hold a call that is ready to run, and that shows a table of results.
    assert not re.search(r"`(survival|si)\.\w+\(.+\)`", hint)


@pytest.mark.parametrize("digit", SETS)
def test_every_exercise_has_a_hint_and_a_check(digit):
    sources = [cell.source for cell in read("exercises", digit).cells]
    questions = [source for source in sources if source.startswith("### ")]
    numbers = [number for number in NUMBERS if number[0] == digit]
    assert len(numbers) >= 6
    assert [question.split()[1] for question in questions] == numbers
    assert all("<summary>Hint</summary>" in question for question in questions)
    assert re.findall(r'^check\("(.*)"\)', "\n".join(sources), re.M) == numbers


@pytest.mark.parametrize("digit", SETS)
def test_the_stated_marks_are_the_marks_given(digit):
    cells = read("solutions", digit).cells
    marks = {"code": 0, "markdown": 0}
    for before, cell in zip(cells, cells[1:], strict=False):
        if points := cell.metadata.get("nbgrader", {}).get("points"):
            marks[cell.cell_type] += points
            assert f"{points} mark" in (cell if cell.cell_type == "code" else before).source
    assert "{code} from the checks and {markdown} for writing".format(**marks) in cells[0].source


@pytest.mark.parametrize("digit", SETS)
def test_no_solution_leaks_into_the_student_copy(digit):
    student = read("exercises", digit).cells
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in student)
    text = "\n".join(cell.source for cell in student)
    assert not re.search("SOLUTION|MARK SCHEME|Model answer|Marking guide|are the worked", text)
    for master, copy in zip(read("solutions", digit).cells, student, strict=True):
        if role(master).startswith("written"):
            assert "**Model answer.**" in master.source and "**Marking guide.**" in master.source
            assert not any(line in text for line in master.source.splitlines() if line)
        elif role(master).startswith("answer"):
            working = re.search("BEGIN SOLUTION\n(.*)### END", master.source, re.S)[1].strip()
            assert not set(working.splitlines()) & set(copy.source.splitlines())
            assert working not in text
