"""The checks: each passes its solution, names the usual mistakes, and survives any answer."""

import contextlib
import io
import re
from decimal import Decimal
from fractions import Fraction
from functools import cache
from pathlib import Path
from unittest import mock

import nbformat
import numpy as np
import pandas as pd
import pytest

from helpers import InputError, si
from hiv_notebooks import exercises
from hiv_notebooks.exercises._answers import Function

NOTEBOOKS = Path(__file__).resolve().parents[3] / "notebooks"
SETS = {"1": "1_curves", "2": "2_si_model", "3": "3_survival", "4": "4_capstone"}
NUMBERS = list(exercises._EXERCISES)


def read(folder, name):
    return nbformat.read(NOTEBOOKS / folder / f"{name}.ipynb", as_version=4)


def role(cell):
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def run(source, names):
    with contextlib.redirect_stdout(io.StringIO()):
        exec(source, names)
    return names


@cache
def variables(folder, name):
    """What a notebook has defined once every cell but the checks has run."""
    cells = [
        cell for cell in read(folder, name).cells if role(cell).startswith(("given", "answer"))
    ]
    return run("\n".join(cell.source for cell in cells), {})


def solved(number):
    return dict(variables("solutions", SETS[number[0]]))


def shown(number, answers, kind="text/plain"):
    with mock.patch.object(exercises, "display") as display:
        assert exercises.check(number, answers) is None  # nbgrader reads a result as a mark.
    return display.call_args.args[0][kind]


@pytest.mark.parametrize("number", NUMBERS)
def test_the_solution_is_right_and_a_blank_is_not_attempted(number, monkeypatch):
    blank = variables("exercises", SETS[number[0]])
    assert shown(number, blank).startswith("○ Not yet attempted")
    assert shown(number, {}).startswith("○ Not yet attempted")
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    assert shown(number, solved(number)).startswith("✓ Right")
    with pytest.raises(AssertionError, match="Not yet attempted"):
        shown(number, blank)


@pytest.mark.parametrize("number", NUMBERS)
def test_an_answer_three_percent_out_is_wrong_and_the_right_one_stays_hidden(number):
    for name, part in exercises._EXERCISES[number]().items():
        good = solved(number)[name]
        if isinstance(part, Function):
            right = np.ravel(part.right(*part.cases[0]))
            bad = lambda *case, good=good: 1.03 * np.array(good(*case))  # noqa: E731
        else:
            right, bad = [part.right], 1.03 * good
        title, *lines = shown(number, solved(number) | {name: bad}).splitlines()
        assert title.startswith("✗ Wrong")
        # Quoted code holds only names and inputs.
        words = re.sub("`.*?`", "", " ".join([*lines, *part.mistakes]))
        for figure in re.findall(r"-?\d+\.?\d*", words):
            assert not np.isclose(float(figure), right[-1], rtol=0.002)


@pytest.mark.parametrize("number", NUMBERS)
def test_each_usual_mistake_is_told_from_the_answer_and_from_the_others(number):
    for name, part in exercises._EXERCISES[number]().items():
        assert part.mistakes
        for advice, slip in part.mistakes.items():
            text = shown(number, solved(number) | {name: slip})
            assert text.startswith("✗ Wrong") and advice in text


@pytest.mark.parametrize("number", NUMBERS)
def test_sensible_rounding_is_accepted(number):
    for name, part in exercises._EXERCISES[number]().items():
        if not isinstance(part, Function) and part.within is None:
            for figures in (2, 3, 4):
                answers = solved(number)
                answers[name] = float(f"{answers[name]:.{figures}g}")
                assert shown(number, answers).startswith("✓ Right")


# Slips made in the worked solutions' own code, so the checks' values for them are tested too.
@pytest.mark.parametrize(
    ("number", "good", "slip", "advice"),
    [
        ("1.1", "6 + 50 / 2", "(6 + 50) / 2", "half the plateau"),
        ("1.2", "0.4 * 50 / 4", "0.4 * 56 / 4", "uses the plateau"),
        ("1.3", "np.log(", "np.log10(", "base 10"),
        ("1.3", "M - np", "M + np", "wrong side"),
        ("1.3", "origin + X", "round(origin + X)", "whole year"),
        ("1.4", " - parameters", " - 4", "four parameters"),
        ("1.5", "seen.index - 1985", "seen.index", "calendar year"),
        ("1.5", "seen.index - 1985", "seen.index - 1989", "counts from 1989"),
        ("1.5", "seen, ", "seen.cumsum(), ", "running totals"),
        ("1.5", '"logistic"', '"gompertz"', "Gompertz"),
        ("1.6", "1996 - 1983", "1996", "calendar year"),
        ("1.6", "1996 - 1983", "14", "forecasts 1997"),
        ("1.6", "mexico, ", "mexico.cumsum(), ", "running totals"),
        ("1.7", "> upper", "> fit_2000.plateau", "plateau itself"),
        ("2.1", " * (15000 / 20000)", "", "everyone as susceptible"),
        ("2.2", "(0.4 - 0.08)", "0.4", "leaves out deaths"),
        ("2.3", "0.03 / (0.4 - 0.08)", "0.08 / 0.4", "N changes too"),
        ("2.4", " + treated", "", "out of N"),
        ("2.4", " - tau * infected", "", "must also leave"),
        ("2.4", "dT = tau * infected", "dT = tau * infected - mu * treated", "do not die"),
        ("2.4", "b * people", "b * N", "define your own"),
        ("2.5", ".real.max()", "[0]", "first eigenvalue"),
        ("2.6", "12 / 132", "1 / 132", "per month"),
        ("2.6", "np.log(", "np.log10(", "base 10"),
        ("2.7", "0.75", "0.25", "to a quarter"),
        # These two slips give numbers less than 1% apart.
        ("2.7", "averted = without_programme - ", "averted = ", "still happen"),
        (
            "2.7",
            "without_programme - programme.new_infections[0].sum()",
            "(no_change.new_infections - programme.new_infections)[0].loc[:9].sum()",
            "a year early",
        ),
        ("3.1", "0.01 * 24**1.5", "(24 / 0.01) ** 1.5", "λ as the scale"),
        ("3.1", "24**1.5", "2**1.5", "t in years"),
        ("3.2", " / np.exp(-0.01 * 12**1.5)", "", "share of everyone"),
        ("3.3", "(7 / 8) * (5 / 6) * (3 / 4)", "(4 / 5) * (3 / 4) * (2 / 3)", "drops the censored"),
        ("3.4", "lam * 12**gamma", "lam * 12", "only if γ is 1"),
        ("3.5", "np.sum(times)", "np.sum(times * died)", "drops the censored"),
        ("3.6", "lam ** (-1 / gamma)", "lam", "λ as the scale"),
        ("3.6", 'older["months"], older["died"]', 'rows["months"]', "drops the censored"),
        ("3.6", ', older["died"]', "", "censored times as deaths"),
        ("3.6", "lam ** (-1 / gamma)", "1 / lam", "as 1/λ"),
        ("3.7", "kaplan_meier(older", "fit(older", "fitted Weibull"),
        ("3.7", ', older["died"]', "", "censored times as deaths"),
        ("4.1", "500 - 1", "500", "susceptible at the start"),
        ("4.2", "11**2", "132**2", "in months"),
        ("4.3", "np.diff(totals, prepend=0)", "totals", "still the running totals"),
        ("4.4", "len(infections) - 0.5 -", "0.5 +", "run backwards"),
        ("4.4", "np.arange(len(infections))", "np.arange(3)", "any length"),
        ("4.5", ".abs()", "", "have cancelled"),
        ("4.5", "australia.shift", "australia.loc[2000:].shift", "loses the first"),
        ("4.5", "(last + (last - before_last))", "before_last", "two years before"),
        ("4.6", "30.4375", "365.25", "times in years"),
        ("4.7", ">=", ">", "Some other inputs work"),
    ],
)
def test_a_slip_in_the_working_is_named(number, good, slip, advice):
    cells = {role(cell): cell for cell in read("solutions", SETS[number[0]]).cells}
    source = cells[f"answer_{number.replace('.', '_')}"].source
    assert good in source
    text = shown(number, run(source.replace(good, slip), solved(number)))
    assert text.startswith("✗ Wrong") and advice in text


@pytest.mark.parametrize(
    "answer",
    [Fraction(35, 64), Decimal("0.547"), np.float32(0.547), [0.547], pd.Series([0.547], [10])],
)
def test_any_kind_of_number_is_accepted(answer):
    assert shown("3.3", {"alive_at_10": answer}).startswith("✓ Right")


def test_rounding_is_blamed_only_for_a_near_miss():
    assert "three figures" in shown("3.3", {"alive_at_10": 0.53})
    assert "three figures" not in shown("3.3", {"alive_at_10": 0.9})


@pytest.mark.parametrize(
    ("name", "result"), [("3_survival", "their_fit"), ("4_capstone", "damped")]
)
def test_working_with_an_obvious_name_does_not_break_a_later_cell(name, result):
    names = {}
    for cell in read("exercises", name).cells:
        if role(cell).startswith("given"):
            run(cell.source, names)
        elif role(cell) in ("answer_3_3", "answer_4_2", "answer_4_5"):
            names |= {"survival": 0.5, "forecast": 740}
    assert result in names


def test_other_valid_methods_are_accepted():
    assert shown("2.5", {"doubling_time": si.doubling_time}).startswith("✓ Right")

    def in_place(totals):
        for i in reversed(range(1, len(totals))):
            totals[i] -= totals[i - 1]
        return pd.Series(totals)

    assert shown("4.3", {"new_cases": in_place}).startswith("✓ Right")


@pytest.mark.parametrize(
    ("answer", "advice"),
    [
        (None, "None"),
        ("0.547", "text"),
        (np.nan, "NaN"),
        (np.inf, "infinite"),
        ((0, 547), "2 numbers, but should be one number"),
        (np.ones((2, 2)), "4 numbers"),
        ([], "0 numbers"),
        ([1, [2, 3]], "type list"),
        ({"a": 1}, "type dict"),
        (True, "type bool"),
        (1j, "type complex"),
        (10**400, "type int"),
        (pd.NA, "type NAType"),
        (pd.Series([1]).mean, "brackets"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_an_odd_answer_gets_a_sentence_and_no_traceback(answer, advice):
    for text in (
        shown("3.3", {"alive_at_10": answer}),
        shown("3.4", {"lambda_for_years": lambda lam, gamma: answer}),
    ):
        assert text.startswith("✗ Wrong") and advice in text


@pytest.mark.parametrize(
    ("function", "advice"),
    [
        (lambda lam, gamma: 1 / 0, "ZeroDivisionError"),
        (lambda lam: lam, "TypeError"),
        (lambda lam, gamma: lam * 12 ^ gamma, "not `^`"),
        (lambda lam, gamma: np.array([lam]) ^ 2, "not `^`"),
        (lambda lam, gamma: np.ln(lam), "`np.log`"),
        (lambda lam, gamma: eval("exp(1)"), "`np.exp`"),
        (lambda lam, gamma: lam * ..., "still a `...`"),
        (lambda lam, gamma: lam(12**gamma), "`*` missing"),
        (lambda lam, gamma: 0 < np.ones(2) < 2, "use `&`"),
        (lambda lam, gamma: __import__("sys").exit(), "SystemExit"),
        (lambda lam, gamma: 0.4157, "Some other inputs work"),
        (0.4157, "should be a function"),
    ],
)
def test_a_faulty_function_gets_a_sentence_and_no_traceback(function, advice):
    text = shown("3.4", {"lambda_for_years": function})
    assert text.startswith("✗ Wrong") and advice in text


@pytest.mark.filterwarnings("error")
def test_a_warning_does_not_cost_marks():
    def noisy(lam, gamma):
        return lam * 12**gamma + np.exp(np.log(0))

    assert shown("3.4", {"lambda_for_years": noisy}).startswith("✓ Right")


def test_only_marking_raises(monkeypatch):
    half_done, wrong = {"doubling_years": 2.17, "cut_needed": ...}, {"doubling_years": 1}
    assert shown("2.2", half_done).startswith("○ Not yet finished")
    assert shown("2.2", wrong).startswith("✗ Wrong")
    monkeypatch.setenv("NBGRADER_EXECUTION", "autograde")
    for answers in (half_done, wrong):
        with pytest.raises(AssertionError):
            shown("2.2", answers)


def test_a_message_cannot_add_html():
    html = shown("3.4", {"lambda_for_years": lambda lam, gamma: float("<b>")}, "text/html")
    assert "&lt;b&gt;" in html and "<b>" not in html


def test_an_unknown_exercise_is_refused():
    with pytest.raises(InputError, match="Choose from: 1.1"):
        exercises.check("9.9")


@pytest.mark.parametrize("digit", SETS)
def test_every_exercise_has_a_hint_and_a_check(digit):
    sources = [cell.source for cell in read("exercises", SETS[digit]).cells]
    questions = [source for source in sources if source.startswith("### ")]
    numbers = [number for number in NUMBERS if number[0] == digit]
    assert len(numbers) >= 6
    assert [question.split()[1] for question in questions] == numbers
    assert all("<summary>Hint</summary>" in question for question in questions)
    assert re.findall(r'^check\("(.*)"\)', "\n".join(sources), re.M) == numbers


@pytest.mark.parametrize("name", SETS.values())
def test_the_stated_marks_are_the_marks_given(name):
    cells = read("solutions", name).cells
    marks = {"code": 0, "markdown": 0}
    for before, cell in zip(cells, cells[1:], strict=False):
        if points := cell.metadata.get("nbgrader", {}).get("points"):
            marks[cell.cell_type] += points
            assert f"{points} mark" in (cell if cell.cell_type == "code" else before).source
    assert "{code} from the checks and {markdown} for writing".format(**marks) in cells[0].source


@pytest.mark.parametrize("name", SETS.values())
def test_no_solution_leaks_into_the_student_copy(name):
    student = read("exercises", name).cells
    assert not any(cell.get("outputs") or cell.get("execution_count") for cell in student)
    text = "\n".join(cell.source for cell in student)
    assert not re.search("SOLUTION|MARK SCHEME|Model answer|Marking guide|are the worked", text)
    for master, copy in zip(read("solutions", name).cells, student, strict=True):
        if role(master).startswith("written"):
            assert "**Model answer.**" in master.source and "**Marking guide.**" in master.source
            assert not any(line in text for line in master.source.splitlines() if line)
        elif role(master).startswith("answer"):
            working = re.search("BEGIN SOLUTION\n(.*)### END", master.source, re.S)[1].strip()
            assert not set(working.splitlines()) & set(copy.source.splitlines())
            assert working not in text
