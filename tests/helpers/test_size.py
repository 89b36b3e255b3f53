"""`helpers` stays small enough for a student to read, and each topic opens on its formulas."""

import inspect
from pathlib import Path

import pytest

import helpers
from helpers import backcalc, curves, si, weibull

PACKAGE = Path(helpers.__file__).parent


def lines(paths):
    return sum(path.read_text(encoding="utf-8").count("\n") for path in paths)


def test_the_package_stays_small():
    assert lines(PACKAGE.rglob("*.py")) < 3400


def test_the_models_are_a_short_read():
    topics = ["backcalc", "curves", "forecast", "si", "survival"]
    assert lines([PACKAGE / "weibull.py", *(PACKAGE / t / "model.py" for t in topics)]) < 600


@pytest.mark.parametrize(
    ("function", "formula"),
    [
        (curves.logistic, "A + C / (1 + np.exp(-B * (x - M)))"),
        (curves.gompertz, "A + C * np.exp(-np.exp(-B * (x - M)))"),
        (si.slopes, "susceptible / everyone * (rates @ infected)"),
        (weibull.cumulative_hazard, "** gamma"),
        (backcalc.diagnoses, "chance * infections"),
    ],
)
def test_a_functions_source_shows_its_formula(function, formula):
    assert formula in inspect.getsource(function)
