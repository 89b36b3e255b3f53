"""Answers and usual mistakes for exercise sets 1 and 2. Students: try the hints first.

Each answer is reached by another route than the worked solution's, and never through the
project's own models, so that the two test each other.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import integrate, linalg, optimize, special, stats

from helpers import datasets
from helpers._checks import Floats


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
_LOG_10 = "That uses logarithms to base 10. Use natural logarithms, `np.log`."
_NO_DEATHS = "That leaves out deaths, which slow the growth."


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
    with_a = "That uses the plateau A + C. Adding a constant to a curve does not change its slope."
    return {
        "logistic_slope": Number(first, {with_a: first * 56 / 50} | only_b),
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
        _LOG_10: lambda p, B, M, origin: origin + x(p, B * np.log(10), M),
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
    calendar = {"That is a calendar year. Fit against X, the years since 1985.": 1985 + M}
    return {
        "fitted_M": Number(M, calendar | {why: p[3] for why, p in others.items()}),
        "fitted_plateau": Number(A + C, {_RISE: C} | {w: p[0] + p[2] for w, p in others.items()}),
    }


def _mexico_forecast() -> Parts:
    counts = series("Mexico AIDS").loc[:1995]
    yearly, totals = _fit(counts), _fit(counts.cumsum())
    mistakes = {
        "That is your colleague's answer. Both mistakes are still in it.": _logistic(1996, *totals),
        f"One mistake is left. {_TOTALS}": _logistic(13, *totals),
        "One mistake is left. A calendar year is standing in for X.": _logistic(1996, *yearly),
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


def _flows(S: float, infected: float, k: float, b: float, mu: float) -> tuple[float, float, float]:
    """Return dS/dt, dI/dt and the new infections a year, in the one-group model."""
    new = k * infected * (1 - infected / (S + infected))
    return b * (S + infected) - new, new - mu * infected, new


def _run(infected: float, k: float, b: float, mu: float, years: float) -> Floats:
    """Return S, I and all infections so far, in a town that starts with 20,000 people at risk."""
    start = [20_000 - infected, infected, 0]

    def slopes(t: float, y: Floats) -> tuple[float, float, float]:
        return _flows(y[0], y[1], k, b, mu)

    return integrate.solve_ivp(slopes, (0, years), start, rtol=1e-9).y[:, -1]


def _count_the_flows() -> Parts:
    dS, dI, new = _flows(15_000, 5000, 0.4, 0.03, 0.08)
    everyone = "That treats everyone as susceptible. Only a share S/N are."
    return {
        "new_infections": Number(
            new, {everyone: 0.4 * 5000, "That multiplies by S, not by S/N.": new * 20_000}
        ),
        "change_in_I": Number(dI, {_NO_DEATHS: new, everyone: (0.4 - 0.08) * 5000}),
        "change_in_S": Number(
            dS,
            {
                "That leaves out population growth.": -new,
                "That takes growth as bS. In this model it is bN.": 0.03 * 15_000 - new,
                "Check the sign: is S rising or falling?": -dS,
                everyone: 0.03 * 20_000 - 0.4 * 5000,
            },
        ),
    }


def _early_growth() -> Parts:
    doubling = optimize.brentq(lambda t: np.exp(0.4 * t) * np.exp(-0.08 * t) - 2, 0, 50)
    cut = optimize.brentq(lambda cut: _flows(1e12, 1, 0.4 * (1 - cut), 0, 0.08)[1], 0, 1)
    mistakes = {
        _NO_DEATHS: np.log(2) / 0.4,
        "That is in months. Give years.": 12 * doubling,
        "That is the time to grow by a factor of e, not 2.": doubling / np.log(2),
        "That compounds once a year, but the model grows all the time.": np.log(2) / np.log(1.32),
        _LOG_10: doubling / np.log(10),
    }
    left = "That is the share of k that may remain. How much must go?"
    return {
        "doubling_years": Number(doubling, mistakes),
        "cut_needed": Number(cut, {PERCENT: 100 * cut, left: 1 - cut}),
    }


def _settled_prevalence() -> Parts:
    S, infected, _ = _run(5000, 0.4, 0.03, 0.08, 100)
    share = infected / (S + infected)
    mistakes = {
        PERCENT: 100 * share,
        "That sets dI/dt to zero. But N changes too, so I/N can settle while I does not.": 0.8,
        "That takes dN/dt as bN. Deaths also change N.": 1 - (0.08 + 0.03) / 0.4,
        "That is the share who are susceptible.": 1 - share,
    }
    return {"settled_prevalence": Number(share, mistakes)}


def _treatment() -> Parts:
    def model(counted: int = 1, infectious: int = 0, leave: int = 1) -> Callable[..., Any]:
        def slopes(state: Floats, k: float, b: float, mu: float, tau: float) -> Floats:
            people = state @ [1, 1, counted]
            infection = k * state[0] / people * (state @ [0, 1, infectious])
            arrows = np.array([[1, -1, 0, 0], [0, 1, -1, -leave], [0, 0, 0, 1]])
            return arrows @ [b * people, infection, mu * state[1], tau * state[1]]

        return slopes

    cases = [
        (np.array([700.0, 100, 200]), 0.4, 0.03, 0.08, 0.5),
        (np.array([15_000.0, 5000, 0]), 0.4, 0.03, 0.08, 0),
        (np.array([4000.0, 900, 2500]), 0.7, 0.01, 0.1, 0.15),
    ]
    mistakes = {
        "That leaves people on treatment out of N.": model(counted=0),
        "That lets people on treatment pass HIV on.": model(infectious=1),
        "People who start treatment must also leave I.": model(leave=0),
    }
    return {"with_treatment": Function(model(), cases, mistakes)}


def _matrix_doubling() -> Parts:
    def growth(rates: Floats) -> float:
        before, after = (linalg.expm(rates * t).sum() for t in (200, 201))
        return np.log(after / before)

    def doubling(rate: Callable[[Floats], float]) -> Callable[..., float]:
        return lambda rates, mu: np.log(2) / (rate(rates) - mu)

    cases = [
        (np.array([[0.1, 0.2], [0.2, 0.3]]), 0.08),
        (np.array([[0.5, 0.05], [0.3, 0.2]]), 0.1),
        (np.array([[0.15, 0.02, 0], [0.02, 0.1, 0.25], [0, 0.25, 0.2]]), 0.05),
    ]
    mistakes = {
        _NO_DEATHS: lambda rates, mu: np.log(2) / growth(rates),
        "That is the growth rate. Turn it into a time.": lambda rates, mu: growth(rates) - mu,
        "That uses the largest entry, not the largest eigenvalue.": doubling(np.max),
        "The first eigenvalue in NumPy's list need not be the largest.": doubling(
            lambda rates: np.linalg.eigvals(rates)[0].real
        ),
    }
    return {"doubling_time": Function(doubling(growth), cases, mistakes)}


def _turkey_rate() -> Parts:
    counts = series("Turkey HIV").loc[2001:]
    r = stats.linregress(counts.index, np.log(counts)).slope
    mistakes = {
        "That is your colleague's answer. Both mistakes are still in it.": r / np.log(10) + 1 / 132,
        "One mistake is left. A rate per month is being added to a rate per year.": r + 1 / 132,
        f"One mistake is left. {_LOG_10}": r / np.log(10) + 1 / 11,
    }
    return {"turkey_k": Number(r + 1 / 11, mistakes)}


def _infections_averted() -> Parts:
    def gap(years: int, k: float = 0.3) -> Floats:
        return _run(200, 0.4, 0.03, 0.08, years) - _run(200, k, 0.03, 0.08, years)

    averted, without = gap(10)[2], gap(10, k=0)[2]
    mistakes = {
        "That compares people living with HIV, and so misses those who have died.": gap(10)[1],
        "That is a quarter of the infections. Each one averted also averts others.": without / 4,
        "That is the tenth year alone. Add up all ten.": averted - gap(9)[2],
        "That stops a year early. Run from year 0 to year 10.": gap(9)[2],
        "That cuts k to a quarter, not by a quarter.": gap(10, k=0.1)[2],
    }
    return {"averted": Number(averted, mistakes)}


EXERCISES: dict[str, Callable[[], Parts]] = {
    "1.1": _read_a_curve,
    "1.2": _steepest_slopes,
    "1.3": _year_reached,
    "1.4": _variance,
    "1.5": _singapore_fit,
    "1.6": _mexico_forecast,
    "1.7": _beyond_the_interval,
    "2.1": _count_the_flows,
    "2.2": _early_growth,
    "2.3": _settled_prevalence,
    "2.4": _treatment,
    "2.5": _matrix_doubling,
    "2.6": _turkey_rate,
    "2.7": _infections_averted,
}
