"""Slips in ordinary cells, run by IPython as a notebook would run them."""

from unittest import mock

import pytest
from IPython.core.interactiveshell import InteractiveShell
from traitlets.config import Config

from hiv_notebooks.exercises import _box, _watch

RIGHT = "another_year = 0.468"


@pytest.fixture(scope="module")
def shell():
    with mock.patch.dict("sys.modules"):  # A shell takes the place of __main__.
        shell = InteractiveShell(config=Config(HistoryManager={"enabled": False}))
        shell.showtraceback = shell.showsyntaxerror = lambda *args, **kwargs: None
        with mock.patch.object(_watch, "_watcher", _watch._Watcher(shell)):
            yield shell


@pytest.fixture
def cell(shell):
    """Run a cell in a fresh notebook, and return the text of the boxes that it shows."""

    def run(source):
        with mock.patch.object(_box, "display") as display:
            shell.run_cell(source)
        return "\n".join(call.args[0]["text/plain"] for call in display.call_args_list)

    shell.user_ns.clear()
    shell.init_user_ns()
    _watch._watcher.stops.clear()
    run("import numpy as np\nfrom hiv_notebooks.exercises import check\nsingapore = np.ones(3)")
    return run


@pytest.mark.filterwarnings("ignore::SyntaxWarning")
@pytest.mark.parametrize("before", ["", "another_year = ...", RIGHT])
@pytest.mark.parametrize(
    ("working", "tip"),
    [
        ("24^1.5", "`**`"),
        ("np.exp(2)^2", "`**`"),
        ("ln(2)", "`np.log`"),
        ("np.ln(2)", "`np.log`"),
        ("e**2", "`np.exp`"),
        ("sqrt(2)", "`np.sqrt`"),
        ("80%", "percent sign"),
        ("80% * 3  # a share", "percent sign"),
        ("2(3 + 4)", "`*` missing"),
        ("(1 + 2)(3 + 4)", "`*` missing"),
        ("2x", "`*` missing"),
        ("0.4 np.log(2)", "`*` missing"),
        ("17 months", "units"),
        ("3 × 4", "keyboard"),
        ("3 − 4", "keyboard"),
        ("np.exp(-(1 + 2)", "brackets"),
        ("np.exp[2]", "round brackets"),
        ("0.5 * [1 - 0.2]", "round brackets"),
        ("5,050", "no commas"),
        ("... 0.5", "`...`"),
        ("np.exp(-lambda * 2)", "`lam`"),
        ("np.sum(singapor)", "Did you mean `singapore`"),
        ("np.sum(Singapore)", "Did you mean `singapore`"),
        ("np.meen(singapore)", "Did you mean `.mean`"),
        ("np.exp(-lam * 24**gamma)", "does not know `lam`"),
        ("1\n  another_year = 2", "spaces at the start"),
    ],
)
def test_a_slip_is_explained_under_its_cell_and_by_the_check(cell, before, working, tip):
    cell(before)
    assert tip in cell(f"another_year = {working}")
    verdict = cell('check("3.2")')
    assert verdict.startswith("✗ Wrong") and "stopped with" in verdict and tip in verdict
    assert cell(RIGHT) == ""
    assert cell('check("3.2")').startswith("✓ Right")


@pytest.mark.parametrize(
    "source",
    [
        "step = 1 / 0\nanother_year = step",
        "another_year = (\n    1 / 0\n)",
        "\n\nanother_year = 0.468\nfor i in range(2):\n    another_year = another_year / i",
        "another_year = ...\nstep = 1 / 0",
        "step, another_year = 1, 1 / 0",
    ],
)
def test_an_old_value_is_not_judged_after_any_error(cell, source):
    cell(RIGHT)
    cell(source)
    assert "stopped with ZeroDivisionError" in cell('check("3.2")')


def test_a_function_that_cannot_be_defined_is_not_judged_by_its_old_self(cell):
    cell("def lambda_for_years(lam, gamma):\n    return lam * 12**gamma")
    cell("def lambda_for_years(lam, gamma)\n    return lam")
    assert "stopped with SyntaxError" in cell('check("3.4")')


def test_an_error_after_the_answer_or_in_another_cell_costs_nothing(cell):
    assert "Did you mean `print`" in cell(f"{RIGHT}\nprnt(another_year)")
    cell("another_year + oops")
    assert cell('check("3.2")').startswith("✓ Right")


def test_a_slip_that_python_accepts_gets_a_tip_but_a_comment_does_not(cell):
    assert "`**`" in cell("x = 11^2")
    assert "percent sign" in cell("x = 80% - 3")
    assert cell('x = "11^2"  # e^x, 80% - 3') == ""


@pytest.mark.parametrize("name", ["another_yaer", "Another_Year", "anotheryear"])
def test_a_misspelt_answer_is_found(cell, name):
    cell(f"another_year = ...\n{name} = 0.468")
    assert f"Did you call it `{name}`" in cell('check("3.2")')
