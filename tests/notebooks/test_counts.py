"""Lessons 7 and 9, against R 4.2 (glm, MASS's glm.nb, surveillance's backprojNP) and closed forms.

Saved outputs are compared to the digits that they print. The rest runs the lessons' own cells.
"""

import math
import re

import numpy as np
import pytest

from hiv_notebooks import plots
from tests.notebooks.test_fiji import run
from tests.notebooks.test_nigeria import rows, saved_text

COUNTS = saved_text("07_counts_and_likelihood.ipynb")
BACK = re.sub(r"(?<=\d),(?=\d)", "", saved_text("09_back_calculation.ipynb"))
BELGIAN_INFECTIONS = (
    "53.8 68. 96.4 133.4 174.9 217.8 259.3 295.8 322.2 333.1 324.8 297.2 253.9 202.5 154.6 "
    "120.6 105.7"
)


@pytest.fixture(scope="module")
def counts():
    return run("07_counts_and_likelihood.ipynb")


@pytest.fixture(scope="module")
def back():
    return run("09_back_calculation.ipynb")


def test_the_saved_estimates_agree_with_r():
    def estimates(label):
        return [row[0] for row in rows(COUNTS, label)]

    assert rows(COUNTS, "a =") == [[3.1406, 0.2021, 81.18]]
    assert estimates("Intercept")[:3] == pytest.approx([3.1405895, 1.9014586, 0.838074], abs=5e-5)
    assert estimates("t ") == pytest.approx([0.2021212, 0.55600327, 0.316017], abs=5e-5)
    assert estimates("t_squared") == pytest.approx([-0.021346272], abs=5e-5)
    assert estimates("X ") == pytest.approx([0.151794], abs=5e-5)
    assert estimates("Best α") == pytest.approx([1 / 12.2049], abs=5e-5)
    assert estimates("Dispersion") == [293]


@pytest.mark.parametrize(
    ("label", "expected"),
    [
        ("Deviance by hand", [80.686486, 80.686486]),
        ("Deviance with the bend", [9.2402477]),
        ("AIC without the bend", [166.36982, 166.36982 - 80.686486 + 9.2402477 + 2]),
        ("Deviance of steady growth", [7.9563]),
        ("AIC of steady growth", [63.364, 64.99]),
    ],
)
def test_the_saved_scores_agree_with_r(label, expected):
    assert rows(COUNTS, label) == [pytest.approx(expected, abs=0.005)]


@pytest.mark.parametrize(
    ("label", "rate", "error"),
    [
        ("Fiji:", 0.151794, 0.027059),
        ("Poisson:", 0.240421, 0.001178),
        ("Negative binomial:", 0.316017, 0.019092),
    ],
)
def test_the_saved_doubling_times_follow_from_rs_growth_rates(label, rate, error):
    expected = math.log(2) / (rate + np.array([0, 1.96, -1.96]) * error)
    assert rows(COUNTS, label) == [pytest.approx(expected, abs=0.005)]


def test_neither_half_of_the_philippine_counts_overlaps_the_whole():
    [[_, _, first_longest]] = rows(COUNTS, "2006-2012:")
    [[_, shortest, longest]] = rows(COUNTS, "Negative binomial:")
    [[_, second_shortest, _]] = rows(COUNTS, "2013-2019:")
    assert first_longest < shortest < longest < second_shortest


def test_fijis_profile_rules_out_only_the_smallest_rise():
    smallest, *others = rows(COUNTS, "Badness ")[:5]
    assert others == [[28.607, 20], [28.528, 30], [28.495, 100], [28.496, 100_000]]
    assert smallest[0] > 28.495 + 1.92


def test_the_answers_on_the_poisson_distribution(counts):
    draw, ax = counts["draw_chances"], plots.figure()[1]
    assert "2.0 cases, or 50%" in draw(ax, 4) and "4.0 cases, or 25%" in draw(ax, 16)
    assert f"{19**19 / math.factorial(19) / math.exp(19):.4f}" in draw(ax, 19)


def test_the_answers_on_extra_scatter(counts):
    draw, ax = counts["draw_scatter"], plots.figure()[1]
    assert "holds 13 of" in draw(ax, 0.06) and "holds 14 of" in draw(ax, 0.07)
    assert max([0.07, 0.08, 0.09], key=lambda alpha: counts["fit_with"](alpha)[0].llf) == 0.08


def test_em_by_hand_and_from_the_library_both_agree_with_r():
    assert " ".join(BACK.split()).count(BELGIAN_INFECTIONS) == 2
    assert rows(BACK, "Peak in") == [[1986]]
    assert rows(BACK, "In all:") == [[3414, 1622]]


def test_other_delays_agree_with_r():
    assert rows(BACK, "Belgium, median") == [[10, 1985, 3973]]
    assert [row[:2] for row in rows(BACK, "In 2012, median")] == [[3, 8512], [5, 12357]]


def test_the_worked_table_goes_forwards_and_backwards(back):
    infections, delay, cases = [100, 200, 300], np.array([0.2, 0.5, 0.3]), [20, 90, 190]
    assert back["forwards"](infections, delay) == pytest.approx(cases)
    assert back["invert"](cases, delay) == pytest.approx(infections)
    assert back["em_step"](infections, cases, delay) == pytest.approx(infections)


def test_the_simulation_finds_the_first_wave_but_not_the_last_years(back):
    for name in "fading", "returning":
        truth, found = back[name], back[f"{name}_fit"].infections
        assert found.idxmax() == 1985
        assert found.loc[:1988].sum() == pytest.approx(truth[:12].sum(), rel=0.05)
        assert abs(found[1993] - truth[-1]) > 50


def test_a_wrong_delay_fits_the_simulated_counts_best():
    trials, [[truth]] = rows(BACK, "Median "), rows(BACK, "The truth:")
    closest_total = min(trials, key=lambda trial: abs(trial[1] - truth))
    least_miss = min(trials, key=lambda trial: trial[2])
    assert closest_total[0] == 8 != least_miss[0]


def test_the_answers_on_the_philippines(back):
    def draw(median, last_year):
        axes = plots.figure(2)[1]
        sentence = back["draw_philippines"](axes, median, last_year)
        return sentence, dict(axes[0].lines[0].get_xydata())

    sentence, thousands = draw(2, 2025)
    assert "6,500 new" in sentence and "48,000 undiagnosed" in sentence
    assert round(thousands[2024]) == 21
    assert "134,000 undiagnosed" in draw(5, 2025)[0]
    with_2020, without = draw(3, 2025)[1], draw(3, 2019)[1]
    assert with_2020[2018] < with_2020[2015] and without[2018] > without[2015]
