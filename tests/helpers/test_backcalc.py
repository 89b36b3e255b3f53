"""Back-calculation, against R's `surveillance::backprojNP` and cases that can be worked by hand."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

from helpers import InputError, backcalc
from hiv_notebooks import datasets

pytestmark = pytest.mark.filterwarnings("error")

YEARS = np.arange(1977, 1994)
BELGIUM = np.append([0, 0, 0, 0], datasets.load("belgium_aids")["cases"])
DELAY = backcalc.weibull_delay(median=8, shape=2.5)
FROM_R = (
    "53.8 68.0 96.4 133.4 174.9 217.8 259.3 295.8 322.2 333.1 324.8 297.2 253.9 202.5 154.6 "
    "120.6 105.7"
)


def test_belgium_matches_r():
    fit = backcalc.fit(YEARS, BELGIUM, DELAY)
    assert_allclose(fit.infections, np.array(FROM_R.split(), dtype=float), atol=0.05)
    assert_allclose(fit.fitted, np.convolve(fit.infections, DELAY)[:17])
    assert list(fit.infections.index) == list(fit.fitted.index) == list(YEARS)
    assert "from 1988 on" in repr(fit)


def test_a_longer_delay_moves_the_peak_back():
    infections = backcalc.fit(YEARS, BELGIUM, backcalc.weibull_delay(10, 2.5)).infections
    assert (infections.idxmax(), round(infections.sum())) == (1985, 3973)


def test_the_weibull_delay_matches_scipy():
    waiting = stats.weibull_min(2.5, scale=8 / np.log(2) ** (1 / 2.5)).sf
    k = np.arange(41)
    assert_allclose(DELAY, waiting(k - 0.5) - waiting(k + 0.5))


@pytest.mark.parametrize("delay", [[0.2, 0.5, 0.3], [0.2, 0.5, 0.2, 0.05, 0.05]])
def test_diagnoses_by_hand(delay):
    assert_allclose(backcalc.diagnoses([100, 200], delay), [20, 90])


def test_without_smoothing_exact_counts_give_the_infections_back():
    fit = backcalc.fit(range(2000, 2004), [60, 150, 100, 41], [0.6, 0.3, 0.1], smooth=False)
    assert_allclose(fit.infections, [100, 200, 50, 10], rtol=1e-6)


def test_without_smoothing_belgium_is_spiky_and_says_it_has_not_settled():
    fit = backcalc.fit(YEARS, BELGIUM, DELAY, smooth=False)
    assert fit.infections.max() > 700 and (fit.infections < 1).sum() > 5
    assert fit.fitted.sum() == pytest.approx(BELGIUM.sum())
    assert "still moving" in fit.warnings[-1]


@pytest.mark.parametrize("delay", [[0.5, 0.5], [0, 0.5, 0.5], [1e-300, 1], [0, 0, 1], [0.2, 0.3]])
@pytest.mark.parametrize("size", [100, 1e-10, 0])
def test_level_infections_come_back_whatever_the_delay(delay, size):
    cases = np.convolve(np.full(10, size), delay)[:10]
    assert_allclose(backcalc.fit(range(2000, 2010), cases, delay).infections, size, rtol=1e-6)


def test_without_smoothing_a_year_that_cannot_be_seen_is_unknown():
    fit = backcalc.fit([2000, 2001, 2002], [0, 5, 9], [0, 1], smooth=False)
    assert_allclose(fit.infections, [5, 9, np.nan])
    assert_allclose(fit.fitted, [0, 5, 9])


def test_a_year_left_out_is_unknown_and_order_does_not_matter():
    fit = backcalc.fit([2004, 2000, 2001, 2003], [100, 50, 100, 100], [0.5, 0.5])
    assert_allclose(fit.infections.loc[[2000, 2001, 2002, 2003, 2004]], 100, rtol=1e-6)
    assert "No count for 2002" in repr(fit)
    assert "2000 already has cases" in repr(fit)


def test_people_who_are_never_diagnosed_are_mentioned():
    assert "add up to 0.5" in repr(backcalc.fit([1, 2, 3], [0, 5, 9], [0.2, 0.3]))


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"delay": [20, 50, 30]}, "add up to 100"),
        ({"delay": [0.2, 0.7, 1]}, "each year's own chance"),
        ({"delay": []}, "add up to 0"),
        ({"delay": [1.2, -0.2]}, "negative"),
        ({"delay": [0.5, np.nan]}, "missing"),
        ({"delay": pd.Series([0.5, 0.5], [1, 2])}, "labelled 0, 1, 2"),
        ({"delay": [0, 1]}, "diagnosed in 2000.*Add earlier years"),
        ({"cases": [3, -5, 9]}, "2001 has a negative count"),
        ({"cases": [3, 5]}, "Unequal lengths"),
        ({"years": [2000, 2000, 2001]}, "appears twice"),
        ({"years": [2000], "cases": [3]}, "at least 3 years"),
    ],
)
def test_bad_input_is_explained(change, words):
    good = {"years": [2000, 2001, 2002], "cases": [3, 5, 9], "delay": [0.5, 0.5]}
    with pytest.raises(InputError, match=words):
        backcalc.fit(**good | change)
