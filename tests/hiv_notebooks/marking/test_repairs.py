"""Mishandled cells are mended without losing work, and runaway cells cost only themselves."""

import copy
import json

import pytest
from nbformat import v4

from benchmarks.marking import named
from hiv_notebooks.marking import _kernel, course
from hiv_notebooks.marking._cells import grade_id, read_cells
from hiv_notebooks.marking._gradebook import written_text
from hiv_notebooks.marking._keys import key_flags
from hiv_notebooks.marking._mend import mend
from hiv_notebooks.marking._run import run
from tests.hiv_notebooks.marking.copies import blank


def mended(notebook):
    cells, _ = mend(read_cells(json.dumps(notebook).encode())[0], blank())
    names = list(filter(None, map(grade_id, cells)))
    assert names == list(filter(None, map(grade_id, blank().cells)))
    return v4.new_notebook(cells=cells)


def test_an_untouched_duplicate_does_not_wipe_the_answer():
    notebook = blank()
    answer = named(notebook, "answer")[0]
    notebook.cells.insert(notebook.cells.index(answer) + 1, copy.deepcopy(answer))
    stub, answer.source = answer.source, "median_months = 16.9"
    sources = [cell.source for cell in mended(notebook).cells]
    assert answer.source in sources and stub not in sources


@pytest.mark.parametrize("keeps_the_cell", [True, False])
def test_writing_in_a_new_cell_counts_as_the_written_answer(keeps_the_cell):
    notebook = blank()
    place = notebook.cells.index(named(notebook, "written")[0])
    notebook.cells[place + keeps_the_cell : place + 1] = [v4.new_markdown_cell("It falls.")]
    texts = [written_text(cell) for cell in named(mended(notebook), "written")]
    assert texts == ["It falls.", "", ""]


def test_an_answer_typed_in_the_check_is_kept():
    notebook = blank()
    check = named(notebook, "check")[0]
    original, check.source = check.source, f"median_months = 16.9\n{check.source}"
    sources = [cell.source for cell in mended(notebook).cells]
    assert sources[sources.index(original) - 1] == "median_months = 16.9"


def test_cells_are_known_without_their_metadata():
    notebook = blank()
    named(notebook, "answer")[0].source = "median_months = 16.9"
    for cell in notebook.cells:
        cell.metadata = None
    assert named(mended(notebook), "answer")[0].source == "median_months = 16.9"


def test_a_break_in_the_middle_of_a_file_costs_one_cell():
    notebook = blank("abc")
    named(notebook, "answer")[0].source = "BROKEN"
    content = json.dumps(notebook, sort_keys=True).replace("BROKEN", '"').encode("utf-16")
    cells, draw, damaged = read_cells(content)
    assert (len(cells), draw, damaged) == (len(notebook.cells) - 1, "abc", True)


def test_a_cell_that_takes_too_much_memory_is_left_out(monkeypatch):
    monkeypatch.setattr(_kernel, "_MOST_BYTES", 2**29)
    greedy = "x = 2\nheld = b'x' * 2**29\nwhile True:\n    pass"
    cells = [v4.new_code_cell(source) for source in ("x = 1", greedy, "x")]
    notes, stopped = run(cells, "", 120)
    assert stopped and "memory" in notes[0]
    assert cells[-1].outputs[0].data["text/plain"] == "1"


@pytest.mark.parametrize(
    ("code", "flagged"),
    [
        ("from hiv_notebooks.exercises._keys import set_3_survival", True),
        ("import helpers.exercises as e\nkey = e._EXERCISES['3.1']", True),
        ("from helpers.exercises import (\n    _answers_survival as a,\n)", True),
        ("__import__('helpers.exercises._answers')", True),
        ("%run ../solutions/3_survival.ipynb", True),
        ("from hiv_notebooks.exercises import check", False),
        ("my_answers = [1, 2]  # I did not look in solutions/", False),
        ("for _ in range(3):\n    print('exercises done')", False),
    ],
)
def test_reaching_for_the_keys_is_flagged(code, flagged):
    assert bool(key_flags([v4.new_code_cell(code)])) == flagged


@pytest.mark.parametrize("name", course.masters())
def test_no_worked_solution_is_flagged(name):
    assert not key_flags(course.read(course.masters()[name]).cells)
