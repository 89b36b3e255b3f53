"""Work through a set without a kernel, and read what its checks show."""

import contextlib
import io
import re
from functools import cache
from pathlib import Path
from unittest import mock

import nbformat

from hiv_notebooks import exercises
from hiv_notebooks.exercises import _box, _draws, _sets

NOTEBOOKS = Path(__file__).resolve().parents[3] / "notebooks"
SETS = _sets.SETS
PROBLEMS = _sets.exercises()
NUMBERS = list(PROBLEMS)


@cache
def read(folder, digit, draw=""):
    notebook = nbformat.read(NOTEBOOKS / folder / f"{SETS[digit]}.ipynb", as_version=4)
    return exercises.personalise(notebook, draw)


def role(cell):
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def answer_cell(number, draw=""):
    cells = {role(cell): cell for cell in read("solutions", number[0], draw).cells}
    return cells[f"answer_{number.replace('.', '_')}"].source


def question(number, draw=""):
    cells = read("exercises", number[0], draw).cells
    (source,) = [cell.source for cell in cells if cell.source.startswith(f"### {number} ")]
    return source


def colleagues_code(number, draw=""):
    return "".join(re.findall("```python\n(.*?)```", question(number, draw), re.S))


def run(source, names):
    with contextlib.redirect_stdout(io.StringIO()):
        exec(source, names)
    return names


@cache
def _variables(folder, digit, draw, roles):
    cells = [cell for cell in read(folder, digit, draw).cells if role(cell).startswith(roles)]
    # Folded cells only draw and lay out tables, which is slow.
    sources = [cell.source for cell in cells if "hide-input" not in cell.metadata.get("tags", [])]
    return run("\n".join(sources), {})


def given(number, draw=""):
    """What the given cells of an exercise's set define."""
    return dict(_variables("exercises", number[0], draw, ("given",)))


def untouched(number, draw=""):
    """What Run All defines in a student copy."""
    return dict(_variables("exercises", number[0], draw, ("given", "answer")))


def solved(number, draw=""):
    """What Run All defines in the solutions."""
    return dict(_variables("solutions", number[0], draw, ("given", "answer")))


def parts(number, draw=""):
    return _draws.parts(PROBLEMS[number], number, draw)


def output(number, answers):
    """The call that displays a check's verdict."""
    with mock.patch.object(_box, "display") as display:
        assert exercises.check(number, answers) is None  # nbgrader reads a result as a mark.
    return display.call_args


def shown(number, answers, kind="text/plain"):
    return output(number, answers).args[0][kind]
