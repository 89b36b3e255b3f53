"""Answers and usual mistakes for exercise set 1. Students: try the hints first.

Each answer is reached by another route than the worked solution's, and never through the
project's own models, so that the two test each other.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import linalg, optimize, special, stats

from hiv_notebooks import datasets
from hiv_notebooks._types import Floats


class Number(NamedTuple):
    """A numerical answer. `mistakes` maps advice to the wrong value that calls for it."""

    right: float
    mistakes: dict[str, float]
    within: float | None = None  # an absolute tolerance, in place of the usual relative one


class Function(NamedTuple):
    """A function to try on `cases`. `mistakes` maps advice to a function that makes the slip."""

    right: Callable[..., Any]
    cases: list[tuple[Any, ...]]
    mistakes: dict[str, Callable[..., Any]]
    within: float | None = None


Parts = dict[str, Number | Function]  # by the name of the student's variable

PERCENT = "That looks like a percentage. Give a share between 0 and 1."
_RISE = "That is the rise C alone. The curve does not start from zero."
_TOTALS = "That comes from running totals, but the curve describes each year's new cases."
LOG_10 = "That uses logarithms to base 10. Use natural logarithms, `np.log`."


def series(name: str) -> pd.Series:
    """Return a country's yearly counts, by year."""
    return datasets.load("forecast_hiv").set_index(["series", "year"])["cases"][name].astype(float)


def _logistic(x: Any, A: float, B: float, C: float, M: float) -> Any:
    return A + C * special.expit(B * (x - M))


def _gompertz(x: Any, A: float, B: float, C: float, M: float) -> Any:
    return A + C * np.exp(-np.exp(-B * (x - M)))


def _fit(counts: pd.Series, curve: Callable[..., Any] = _logistic) -> Floats:
    guess = [0, 0.2, counts.max(), len(counts) / 2]
    return optimize.curve_fit(curve, np.arange(len(counts)), counts, guess, maxfev=10_000)[0]


def _read_a_curve() -> Parts:
    params = 6, 0.4, 50, 12
    halved = "That is half the plateau. The curve turns half way up its rise, which starts at A."
    return {
        "plateau": Number(_logistic(np.inf, *params), {_RISE: 50}),
        "turning_year": Number(1990 + 12, {"That is X. Turn it into a calendar year.": 12}, 0.05),
        "turning_height": Number(
            _logistic(12, *params), {halved: 56 / 2, "That leaves out the starting level.": 50 / 2}
        ),
    }


def _steepest_slopes() -> Parts:
    x = np.linspace(0, 24, 2401)
    first, second = (np.gradient(f(x, 6, 0.4, 50, 12), x).max() for f in (_logistic, _gompertz))
    only_b = {"That is B alone. The slope also depends on the size of the rise.": 0.4}
    squared = "Differentiate 1/(1 + u) again. What happens to the power of the bracket?"
    with_a = "That uses the plateau A + C. Adding a constant to a curve does not change its slope."
    return {
        "logistic_slope": Number(first, {with_a: first * 56 / 50, squared: 2 * first} | only_b),
        "gompertz_slope": Number(
            second, {with_a: second * 56 / 50, "That is the logistic's slope.": first} | only_b
        ),
    }


def _year_reached() -> Parts:
    def x(share: float, B: float, M: float, curve: Callable[..., Any] = _logistic) -> float:
        return optimize.brentq(lambda x: curve(x, 0, B, 1, M) - share, -100, 200)

    mistakes = {
        "That is X. Turn it into a calendar year.": lambda p, B, M, origin: x(p, B, M),
        "That is on the wrong side of the inflection. Check the signs.": (
            lambda p, B, M, origin: origin + x(1 - p, B, M)
        ),
        LOG_10: lambda p, B, M, origin: origin + x(p, B * np.log(10), M),
        "That rounds to a whole year. Keep the fraction.": (
            lambda p, B, M, origin: round(origin + x(p, B, M))
        ),
        "That solves the Gompertz curve.": lambda p, B, M, origin: origin + x(p, B, M, _gompertz),
    }
    cases = [
        (0.9, 0.4, 12, 1990),
        (0.5, 0.3, 8, 1985),
        (0.1, 0.8, 5.5, 2001),
        (0.99, 0.2, 20, 1980),
    ]

    def right(p: float, B: float, M: float, origin: float) -> float:
        return origin + x(p, B, M)

    return {"year_reached": Function(right, cases, mistakes, 0.05)}


def _variance() -> Parts:
    def rss(y: Floats, f: Floats) -> float:
        return linalg.norm(y - f) ** 2

    mistakes = {
        "That is the RSS. It still needs dividing.": lambda y, f, p: rss(y, f),
        "That divides by n, but each fitted parameter uses up a count.": (
            lambda y, f, p: rss(y, f) / len(y)
        ),
        "That divides by n - 1, whatever the number of parameters.": (
            lambda y, f, p: rss(y, f) / (len(y) - 1)
        ),
        "That assumes four parameters. Use `parameters`.": lambda y, f, p: rss(y, f) / (len(y) - 4),
        "That squares the sum. Square each residual first.": (
            lambda y, f, p: np.sum(y - f) ** 2 / (len(y) - p)
        ),
        "That is s, not s squared.": lambda y, f, p: np.sqrt(rss(y, f) / (len(y) - p)),
    }
    cases = [
        (np.array([3, 5, 9, 14, 20]), np.array([2, 6, 9, 16, 17]), 2),
        (np.array([4, 4, 7, 12, 15, 21, 22]), np.array([3.5, 5, 8, 11, 16.5, 19, 23]), 4),
        (np.array([10, 0, 30, 25, 60, 55]), np.array([5, 12, 21, 33, 48, 66]), 3),
    ]
    return {"variance": Function(lambda y, f, p: rss(y, f) / (len(y) - p), cases, mistakes)}


def _singapore_fit() -> Parts:
    counts = series("Singapore HIV men")
    seen = counts.loc[:2005]
    A, _, C, M = _fit(seen)
    others = {
        _TOTALS: _fit(seen.cumsum()),
        "That is the Gompertz fit.": _fit(seen, _gompertz),
        "That fits every year. Stop at 2005.": _fit(counts),
    }
    origins = {
        "That is a calendar year. Fit against X, the years since 1985.": 1985 + M,
        "That counts from 1989, as the lesson did. Here X counts from 1985.": M - 4,
    }
    return {
        "fitted_M": Number(M, origins | {why: p[3] for why, p in others.items()}),
        "fitted_plateau": Number(A + C, {_RISE: C} | {w: p[0] + p[2] for w, p in others.items()}),
    }


def _mexico_forecast() -> Parts:
    counts = series("Mexico AIDS").loc[:1995]
    yearly, totals = _fit(counts), _fit(counts.cumsum())
    mistakes = {
        "That is your colleague's answer. Both mistakes are still in it.": _logistic(1996, *totals),
        f"One mistake is left. {_TOTALS}": _logistic(13, *totals),
        "One mistake is left. A calendar year is standing in for X.": _logistic(1996, *yearly),
        "That forecasts 1995. Which X is 1996?": _logistic(12, *yearly),
        "That forecasts 1997. Which X is 1996?": _logistic(14, *yearly),
        "Differencing a curve of totals is another model. Fit the yearly counts themselves.": (
            _logistic(13, *totals) - _logistic(12, *totals)
        ),
    }
    return {"mexico_1996": Number(_logistic(13, *yearly), mistakes)}


def _beyond_the_interval() -> Parts:
    counts = series("Singapore HIV men")
    seen, later = counts.loc[:2000], counts.loc[2001:]
    A, B, C, M = _fit(seen)
    x, spare = np.arange(len(seen)), len(seen) - 4

    def rss(top: float) -> float:
        def residuals(p: Floats) -> Floats:
            return _logistic(x, p[0], p[1], top - p[0], p[2]) - seen

        return 2 * optimize.least_squares(residuals, [A, B, M]).cost

    limit = rss(A + C) * (1 + stats.f.ppf(0.95, 1, spare) / spare)
    upper = optimize.brentq(lambda top: rss(top) - limit, A + C, 2 * (A + C), xtol=0.01)
    mistakes = {
        "That counts years above the plateau itself. Use its upper limit.": (later > A + C).sum(),
        "That counts the years below the limit.": (later <= upper).sum(),
    }
    return {"years_above": Number((later > upper).sum(), mistakes, 0)}


EXERCISES: dict[str, Callable[[], Parts]] = {
    "1.1": _read_a_curve,
    "1.2": _steepest_slopes,
    "1.3": _year_reached,
    "1.4": _variance,
    "1.5": _singapore_fit,
    "1.6": _mexico_forecast,
    "1.7": _beyond_the_interval,
}
