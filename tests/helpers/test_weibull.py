"""The Weibull formulas, against SciPy, numerical integration and the paper."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from helpers import InputError, weibull

PAPER = 0.0256, 1.156
CASES = [PAPER, (0.3, 0.5), (2.0, 1.0), (4e-6, 2.5), (50.0, 8.0)]


def peer(lam, gamma):
    return stats.weibull_min(gamma, scale=lam ** (-1 / gamma))


@pytest.mark.parametrize("case", CASES)
def test_curves_and_summaries_match_scipy(case):
    law, p = peer(*case), np.array([1e-9, 0.1, 0.5, 0.999])
    t = law.ppf(p)
    np.testing.assert_allclose(weibull.percentile(p, *case), t)
    np.testing.assert_allclose(weibull.survival(t, *case), law.sf(t))
    np.testing.assert_allclose(weibull.density(t, *case), law.pdf(t))
    np.testing.assert_allclose(weibull.hazard(t, *case), law.pdf(t) / law.sf(t))
    np.testing.assert_allclose(weibull.cumulative_hazard(t, *case), -law.logsf(t))
    assert weibull.mean(*case) == pytest.approx(law.mean())
    assert weibull.median(*case) == pytest.approx(law.median())
    assert weibull.variance(*case) == pytest.approx(law.var())
    assert weibull.moment(3, *case) == pytest.approx(law.moment(3))


def test_mean_is_the_area_under_the_survival_curve():
    area, _ = integrate.quad(weibull.survival, 0, np.inf, args=PAPER)
    assert weibull.mean(*PAPER) == pytest.approx(area)


def test_the_ends_of_the_curves():
    assert [weibull.hazard(0, 0.1, gamma) for gamma in (0.8, 1, 1.2)] == [math.inf, 0.1, 0]
    assert weibull.survival(0, *PAPER) == 1
    assert weibull.density(1e200, 1, 3) == 0
    assert weibull.percentile([0, 1], *PAPER).tolist() == [0, math.inf]


def test_a_number_gives_a_plain_float_and_an_array_keeps_its_shape():
    assert type(weibull.survival(12, *PAPER)) is float
    assert weibull.hazard(np.ones((2, 3)), *PAPER).shape == (2, 3)


def test_log_interval_gives_the_papers_interval_for_gamma():
    assert weibull.log_interval(1.156, 0.00519) == pytest.approx((1.023, 1.306), abs=5e-4)


def test_log_interval_is_a_lognormal_interval():
    expected = stats.lognorm(0.25, scale=2).interval(0.8)
    assert weibull.log_interval(2, 0.5**2, level=0.8) == pytest.approx(expected)


def test_samples_repeat_with_the_seed_and_follow_the_law():
    times = weibull.sample(20_000, *PAPER, seed=1)
    assert np.array_equal(times, weibull.sample(20_000, *PAPER, seed=1))
    assert not np.array_equal(times, weibull.sample(20_000, *PAPER, seed=2))
    assert stats.kstest(times, peer(*PAPER).cdf).pvalue > 0.01


# Each convention's survival function, as its own documentation defines it.
FORMULAS = {
    "paper": lambda t, lam, gamma: math.exp(-lam * t**gamma),
    "median": lambda t, median, gamma: 0.5 ** ((t / median) ** gamma),
    "scipy": lambda t, **params: stats.weibull_min.sf(t, **params),
    "dweibull": lambda t, shape, scale: math.exp(-((t / scale) ** shape)),
    "survreg": lambda t, intercept, scale: stats.gumbel_l.sf(math.log(t), intercept, scale),
    "lifelines": lambda t, lambda_, rho_: math.exp(-((t / lambda_) ** rho_)),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("name", weibull.CONVENTIONS)
def test_every_convention_describes_the_same_curve(name, case):
    params = weibull.to_convention(name, *case)
    assert FORMULAS[name](peer(*case).isf(0.3), **params) == pytest.approx(0.3)
    assert weibull.from_convention(name, **params) == pytest.approx(case, rel=1e-12)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: weibull.survival(-1, *PAPER), "negative"),
        (lambda: weibull.survival([1, np.nan], *PAPER), "missing"),
        (lambda: weibull.survival("soon", *PAPER), "plain numbers"),
        (lambda: weibull.survival([1, [2]], *PAPER), "plain numbers"),
        (lambda: weibull.sample(5, *PAPER, seed=-1), "seed must"),
        (lambda: weibull.log_interval(1, 1, "95%"), "level must"),
        (lambda: weibull.mean(0, 1), "lam must"),
        (lambda: weibull.hazard(1, 1, np.nan), "gamma must"),
        (lambda: weibull.median([1, 2], 1), "one finite number"),
        (lambda: weibull.percentile(90, *PAPER), "Use 0.9"),
        (lambda: weibull.sample(2.5, *PAPER, seed=1), "whole number"),
        (lambda: weibull.log_interval(1, 1, level=95), "0.95 for 95%"),
        (lambda: weibull.to_convention("stata", *PAPER), "Choose from"),
        (lambda: weibull.from_convention("scipy", shape=1, scale=2), "needs scale= and c="),
        (lambda: weibull.from_convention("survreg", intercept=1, scale=-1), "scale must"),
        (lambda: weibull.from_convention("scipy", scale=1e6, c=100), "too small or too large"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(InputError, match=words):
        call()
