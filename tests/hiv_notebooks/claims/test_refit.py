"""Refits, against R's glm and other people's printed fits."""

import numpy as np
import pandas as pd
import pytest

from helpers import InputError
from hiv_notebooks import claims, datasets

BELGIUM = datasets.load("belgium_aids")
T, CASES = BELGIUM["year"] - 1980, BELGIUM["cases"]
FIJI = datasets.load("fiji_yearly")
PREVALENCE = datasets.load("south_africa_claims")["data y"][1:].astype(float).to_numpy()


def digits(values):
    return pytest.approx(values, rel=5e-6)


def test_woods_straight_line():
    fit = claims.refit("exp(a + b*x)", T, CASES, {"a": 1, "b": 1}, errors="poisson")
    assert fit.params == digits({"a": 3.1405895, "b": 0.2021212})
    assert [fit.statistics["deviance"], fit.statistics["aic"]] == digits([80.686486, 166.36982])
    assert "standard errors are too small" in repr(fit)


@pytest.mark.parametrize("start", [0, 1])
def test_woods_quadratic(start):
    fit = claims.refit("exp(a + bx + cx²)", T, CASES, dict.fromkeys("abc", start), "poisson")
    assert fit.params == digits({"a": 1.9014586, "b": 0.55600327, "c": -0.021346272})
    assert fit.stderr == digits({"a": 0.18687746, "b": 0.04577975, "c": 0.0026586093})
    assert (fit.statistics["deviance"], fit.warnings) == (digits(9.2402477), [])


def test_south_africas_logistic_with_its_start_held():
    formula = "K / (1 + (K - y0) / y0 exp(-r x))"
    fit = claims.refit(formula, range(34), PREVALENCE, {"K": 1, "r": 1}, fixed={"y0": 1.7})
    assert fit.params == digits({"K": 17.970626, "r": 0.348892, "y0": 1.7})
    assert (fit.statistics["rmse"], fit.stderr["y0"]) == (digits(0.551171), 0)


@pytest.mark.parametrize(("year", "unit"), [(0, 1), (1990, 1e-9)])
def test_south_africas_gompertz_from_a_bad_start_on_any_scale(year, unit):
    x, start = year + np.arange(34), {"K": 100, "r": -1, "t0": 50}
    fit = claims.refit("K exp(-exp(-r (x - t0)))", x, unit * PREVALENCE, start)
    found = [fit.params["K"] / unit, fit.params["r"], fit.params["t0"] - year]
    assert found == digits([18.411425, 0.209346, 4.353687])
    assert fit.statistics["rmse"] / unit == digits(0.346687)


def test_least_squares_errors_are_those_of_a_regression():
    line, covariance = np.polyfit(T, CASES, 1, cov=True)
    fit = claims.refit("b x + a", T, CASES, {"b": 0, "a": 0})
    assert list(fit.params.values()) == digits(list(line))
    assert list(fit.stderr.values()) == digits(list(np.sqrt(np.diag(covariance))))


def test_zero_counts_are_fitted():
    fit = claims.refit("rate x", [0, 1, 2, 3], [0, 0, 5, 4], {"rate": 1}, "poisson")
    assert (fit.params["rate"], fit.stderr["rate"]) == digits((9 / 6, 3 / 6))


def test_parameters_that_stand_in_for_each_other_are_not_determined():
    fit = claims.refit("a b x + c", T, CASES, {"a": 1, "b": 1, "c": 0})
    assert fit.undetermined == ["a", "b"]
    assert fit.stderr["a"] == np.inf > fit.stderr["c"]


def test_fijis_plateau_is_not_determined():
    start = {"A": 4, "B": 0.5, "C": 30, "M": 13}
    fit = claims.refit("A + C / (1 + exp(-B (x - M)))", FIJI["year"] - 1989, FIJI["cases"], start)
    assert "C" in fit.undetermined and "A" not in fit.undetermined
    assert "Not determined" in fit._repr_html_()


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"formula": "a + b t"}, "can name x"),
        ({"formula": "a x"}, "does not use b"),
        ({"formula": ""}, "missing"),
        ({"formula": abs}, "as text"),
        ({"formula": "ln(-1 - a^2 - b^2)"}, "From no start"),
        ({"start": [1, 1]}, "by name"),
        ({"start": {"a": 1, "b": "big"}}, "numbers only"),
        ({"start": {"a": 1, "b": 1, "x": 1}}, "x stands for the data"),
        ({"x": [1, 2]}, "one y for each x"),
        ({"x": [1, 2], "y": [1, 2]}, "needs 3 to"),
        ({"y": [1, np.nan, 3]}, "none missing"),
        ({"x": pd.Series([1, 2, 3]), "y": pd.Series([1, 2, 3], index=[0, 1, 5])}, "labels"),
        ({"errors": "binomial"}, "normal"),
        ({"errors": "poisson", "y": [1, 2.5, 3]}, "2.5"),
        ({"fixed": {"a": 1, "b": 1}}, "not held"),
    ],
)
def test_bad_input_is_refused_in_words(change, words):
    usual = {"formula": "a + b x", "x": [1, 2, 3], "y": [2, 4, 7], "start": {"a": 1, "b": 1}}
    with pytest.raises(InputError, match=words):
        claims.refit(**usual | change)
