"""What lessons 2 and 10 say in words, and the answers to their things to try.

nbval shows that the saved outputs are true. These tests run the lessons' own cells.
"""

import re

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from helpers import si
from hiv_notebooks import plots
from tests.notebooks.test_fiji import run

PERIODS = {1987: 1993, 1994: 1999, 2000: 2005, 2006: 2012}


@pytest.fixture(scope="module")
def lesson():
    return run("02_philippines_si_model.ipynb")


@pytest.fixture(scope="module")
def ending():
    return run("10_ending_an_epidemic.ipynb")


@pytest.fixture(scope="module")
def ax():
    return plots.figure()[1]


def first_number(after, sentence):
    return float(re.search(after + r" ([\d,.]*\d)", sentence)[1].replace(",", ""))


def ids(lesson, verdict):
    table = lesson["ledger"].table()
    return set(table.loc[table["verdict"] == verdict, "id"])


def test_the_open_fit_finds_the_rates_of_an_independent_refit(lesson):
    assert lesson["best"].x[[0, 4]] == pytest.approx([0.112, 0.289], abs=5e-4)
    assert lesson["best"].x == pytest.approx(list(lesson["last_period"].params.values()), abs=1e-3)


def test_passes_that_chose_our_equations_are_set_apart(lesson):
    forecasts = {f"{kind}.{group}" for kind in ["forecast", "rise"] for group in lesson["groups"]}
    chosen = forecasts - {"rise.bisexual"} | {"at_risk.upper", "male.all"}
    assert ids(lesson, "no misprint found") == chosen


def test_the_five_numbers_that_differ(lesson):
    sizes = {"sex_workers", "share.bisexual", "share.homosexual"}
    assert ids(lesson, "differs") == sizes | {"1987.c1", "rise.bisexual"}


def test_every_rate_and_every_traceable_input_gets_a_verdict(lesson):
    rates = {f"{first}.{name}" for first in PERIODS for name in lesson["RATES"]}
    inputs = {"deaths", "asymptomatic", "aids", "b", "population.1985", "female.all"}
    assert not ids(lesson, "cannot be checked") & (rates | inputs)


def test_yearly_counts_never_determine_c9_and_allow_the_first_c1(lesson):
    tables = {}
    for first, last in PERIODS.items():
        tables[first] = si.fit(
            lesson["yearly"].loc[first:last],
            lesson["at_risk"](first - 1),
            lesson["b"],
            lesson["mu"],
            infected=lesson["totals"].loc[first - 1],
            contacts=lesson["contacts"],
        ).table
    assert not any(table.loc["c9", "determined"] for table in tables.values())
    assert tables[1987].loc["c1", "lower"] < 0.28 < tables[1987].loc["c1", "upper"]


@pytest.mark.parametrize("five", [(0.1, 0.01, 0.14, 0.14, 0.26), (0.11, 0, 0.44, 0, 0.33)])
def test_the_suggested_rates_bring_the_rss_below_a_million(lesson, ax, five):
    assert first_number("RSS", lesson["draw_rates"](ax, *five)) < 1


def test_the_answers_about_prevention(lesson, ax):
    def prevented(target, cut=30, year=2015, matrix="the paper's"):
        return first_number("prevents", lesson["draw_prevention"](ax, target, cut, year, matrix))

    three = "male-male sex (c5, c6, c9)"
    assert prevented(three, 30, 2013) > prevented(three, 60, 2019)
    assert prevented("c6 alone", matrix="rival: c6 = 0") == 0
    assert prevented("c6 alone", matrix="rival: c6 = 0.2") > 30_000
    assert all(prevented(three, matrix=matrix) > 50_000 for matrix in lesson["MATRICES"])


def test_two_percent_at_risk_cuts_the_forecast_by_over_a_third(lesson, ax):
    living = first_number("has", lesson["draw_assumptions"](ax, 3, 5, 2, 0.0021))
    assert living < 2 / 3 * (10_801 + 49_856 + 78_999)


def test_balancing_the_philippine_rates_hardly_changes_growth():
    balanced = np.array([[0.1, 0.02, 0], [0.02 * 3 / 92, 0.14, 0.14], [0, 0.14, 0.28]])
    assert max(np.linalg.eigvals(balanced).real) == pytest.approx(0.367, abs=0.002)


@pytest.mark.parametrize(
    ("setting", "expected"),
    [((5.3, 95, 95, 95, 20), 0.97), ((26, 99, 99, 99, 0), 1.31), ((5.3, 61, 67, 88, 0), 2.58)],
)
def test_the_answers_about_the_cascade(ending, ax, setting, expected):
    assert first_number("R =", ending["draw_programme"](ax, 3, *setting)) == expected


@pytest.mark.parametrize(("basic", "grows"), [(2.4, False), (2.55, True)])
def test_a_simulated_epidemic_turns_at_the_stated_threshold(ending, monkeypatch, basic, grows):
    monkeypatch.setitem(ending, "k", basic / (5.3 * 0.25 + 9.75))
    solved = solve_ivp(ending["slopes"], [0, 100], [0, 1e-6, 0], t_eval=[50, 100], atol=1e-14)
    earlier, later = solved.y[1]
    assert (later > earlier) == grows
