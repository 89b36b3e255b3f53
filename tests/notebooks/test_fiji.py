"""The figures that lessons 1 and 4 state in words, held to values worked out without the project.

nbval shows that the saved outputs are true. These tests run the lessons' own cells.
"""

import json
from pathlib import Path

import numpy as np
import pytest

NOTEBOOKS = Path(__file__).parents[2] / "notebooks"


def run(name):
    """Run a lesson's code, and return the names that it defines."""
    names = {}
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HIV_NOTEBOOKS_BATCH", "save")
        for cell in json.loads((NOTEBOOKS / name).read_text(encoding="utf-8"))["cells"]:
            if cell["cell_type"] == "code":
                exec("".join(cell["source"]), names)
    return names


@pytest.fixture(scope="module")
def fiji():
    return run("01_fiji_growth_curves.ipynb")


@pytest.fixture(scope="module")
def comparing():
    return run("04_comparing_models.ipynb")


def test_the_open_profile_finds_the_least_rss(fiji):
    profile, X, cases = fiji["profile"], fiji["X"], fiji["cases"]
    assert profile(X, cases, 28.9396) == pytest.approx(36.246549, abs=1e-5)
    assert profile(X[:13], cases[:13], 52.822) == pytest.approx(35.1499, abs=1e-4)
    falling = [profile(X[:13], cases[:13], C) for C in fiji["rises"]]
    assert all(np.diff(falling) < 0) and falling[-1] > 34.596056  # The exponential's RSS.


def test_circular_passes_are_set_apart_and_the_misprint_still_differs(fiji):
    table = fiji["ledger"].table()
    parameters = {f"{name}.{p}" for name in fiji["FITS"] for p in "ABCM"}
    set_apart = set(table.loc[table["verdict"] == "no misprint found", "id"])
    assert set_apart == parameters - {"gompertz_2001.C"} | {"observed.2002"}
    assert set(table.loc[table["id"] == "gompertz_2001.C", "verdict"]) == {"differs"}


def test_table_5_held_seven_counts_or_five_by_the_other_source(fiji):
    assert list(fiji["inside"]) == [False] + [True] * 7
    other = fiji["later"]["other_reported"].fillna(fiji["later"]["cases"]).loc[2003:2010]
    assert other.between(fiji["table_5"].min(axis=1), fiji["table_5"].max(axis=1)).sum() == 5


def test_the_ministrys_total_needs_26_cases_in_2002(fiji):
    assert fiji["cases_26"].sum() + fiji["later"].loc[2003:2006, "cases"].sum() == 236


@pytest.mark.parametrize(
    ("last_year", "count", "plateau"),
    [(2002, 20, 49), (2002, 21, 116), (2002, 22, np.inf), (2001, 19, np.inf), (1998, 19, 6)],
)
def test_the_answers_about_one_count(fiji, last_year, count, plateau):
    assert np.round(fiji["refit"](last_year, count)[1].plateau) == plateau


@pytest.mark.parametrize("params", [(3.7, 0.5, 29, 12.7), (3.3, 0.36, 100, 17.6)])
def test_the_answers_by_eye_bring_the_rss_below_40(fiji, params):
    assert fiji["rss"](fiji["cases"], fiji["logistic"](fiji["X"], *params)) < 40


def test_both_of_fijis_ranges_are_scored(comparing):
    coverage = comparing["scores"]["coverage (%)"]
    assert coverage["range of four curves"] == 33 and coverage["gap between two curves"] == 5


def test_the_invented_epidemic_settles_when_r0_is_one(comparing):
    living, intakes = comparing["living"], [100, 200, 300, 400]
    assert living(intakes) == 400 + 240 + 100 + 20
    for _ in range(50):
        intakes.append(0.4 * living(intakes))
    # The renewal theorem: the future years of life of those now alive, over the mean generation.
    assert living(intakes) == pytest.approx((400 * 2.5 + 300 * 1.5 + 200 * 0.7 + 100 * 0.2) / 1.96)


@pytest.mark.parametrize(
    ("survival", "fall"),
    [
        ("East Africa, no delay", 15),
        ("Thailand, no delay", 32),
        ("East Africa, diagnosed after 3 years", 35),
    ],
)
def test_realistic_survival_lowers_the_forecast_by_a_range(comparing, survival, fall):
    table = comparing["compare"](lambda P: comparing["matrix"])
    assert table.loc[survival, "lower by (%)"] == fall
