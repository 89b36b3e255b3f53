"""Answers and usual mistakes for exercise sets 3 and 4, on the same plan as `_answers`."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, special, stats

from hiv_notebooks import datasets
from hiv_notebooks._types import Floats
from hiv_notebooks.exercises._answers import PERCENT, Function, Number, Parts, series

_SCALE = "That takes λ as the scale, as if S(t) were exp(-(t/λ)^γ)."
_POWER = "That raises λt to the power γ. Only t should be raised."
_DROPPED = "That drops the censored rows, which hold what we know of the people who lived on."
_AS_DEATHS = "That counts censored times as deaths."
_IN_YEARS = "That is in years. Give months."


def _weibull(lam: float, gamma: float) -> Any:
    return stats.weibull_min(gamma, scale=lam ** (-1 / gamma))


def _censored(times: Any, died: Any) -> Any:
    return stats.CensoredData.right_censored(times, np.asarray(died) == 0)


def _cohort(youngest: int, oldest: int = 200) -> tuple[pd.Series, pd.Series]:
    """Return the months and deaths of an age group in the Australian cohort."""
    cohort = datasets.load("australia_aids")
    cohort = cohort[cohort["age"].between(youngest, oldest)]
    return (cohort["last_day"] - cohort["diagnosis_day"] + 0.9) / (365.25 / 12), cohort["died"]


@cache
def _older_fit(censored: str = "kept") -> tuple[float, float]:
    """Return SciPy's Weibull shape and scale for people aged 50 or more."""
    months, died = _cohort(50)
    samples = {"kept": _censored(months, died), "dropped": months[died == 1], "deaths": months}
    shape, _, scale = stats.weibull_min.fit(samples[censored], 1, floc=0, scale=10)
    return shape, scale


def _read_a_weibull() -> Parts:
    curve, as_scale, as_rate = _weibull(0.01, 1.5), _weibull(1e3, 1.5), _weibull(1e-3, 1.5)
    alive = {
        "That puts t in years, but λ is for months.": curve.sf(2),
        "That is the share who have died.": curve.cdf(24),
        PERCENT: 100 * curve.sf(24),
        _POWER: as_rate.sf(24),
        _SCALE: as_scale.sf(24),
    }
    median = {
        _IN_YEARS: curve.median() / 12,
        "That is the mean.": curve.mean(),
        "That would be the median if γ were 1.": np.log(2) / 0.01,
        _POWER: as_rate.median(),
        _SCALE: as_scale.median(),
    }
    return {
        "alive_at_two_years": Number(curve.sf(24), alive),
        "median_months": Number(curve.median(), median),
    }


def _another_year() -> Parts:
    curve = _weibull(0.01, 1.5)
    share = np.exp(curve.logsf(24) - curve.logsf(12))
    mistakes = {
        "That restarts the clock, which is right only if the hazard is constant.": curve.sf(12),
        "That is a share of everyone, not of those alive at 12 months.": curve.sf(24),
        "That is the share of everyone who die in the second year.": curve.sf(12) - curve.sf(24),
        "That is the share who die.": 1 - share,
        PERCENT: 100 * share,
    }
    return {"another_year": Number(share, mistakes)}


def _by_hand() -> Parts:
    times, died = np.array([2, 3, 5, 7, 8, 11, 12, 15]), np.array([1, 0, 1, 0, 1, 1, 0, 1])
    share = float(stats.ecdf(_censored(times, died)).sf.evaluate(10))
    mistakes = {
        _DROPPED: np.mean(times[died == 1] > 10),
        _AS_DEATHS: np.mean(times > 10),
        "That keeps censored people at risk after they were last seen.": 1 - 3 / 8,
        "That leaves out the people censored before 10 months. They were at risk until then.": (
            np.mean(times[(died == 1) | (times > 10)] > 10)
        ),
        "That includes the death at 11 months. Stop at 10.": share * 2 / 3,
        "That is the share who have died.": 1 - share,
        PERCENT: 100 * share,
    }
    return {"alive_at_10": Number(share, mistakes)}


def _change_of_units() -> Parts:
    # The cumulative hazard at t = 1 is λ, whatever the unit of time.
    def right(lam: float, gamma: float) -> float:
        return -_weibull(lam, gamma).logsf(12)

    mistakes = {
        "Multiplying by 12 works only if γ is 1.": lambda lam, gamma: 12 * lam,
        "That converts the wrong way, from years to months.": lambda lam, gamma: lam / 12**gamma,
        _SCALE: lambda lam, gamma: lam / 12,
        _POWER: lambda lam, gamma: (12 * lam) ** gamma,
    }
    cases = [(0.01, 1.5), (0.05, 1), (0.2, 0.6), (0.0001, 2.5)]
    return {"lambda_for_years": Function(right, cases, mistakes)}


def _constant_hazard() -> Parts:
    def right(times: Floats, died: Floats) -> float:
        return 1 / stats.expon.fit(_censored(times, died), floc=0)[1]

    cases = [
        (np.array([2.0, 3, 5, 7, 8]), np.array([1, 0, 1, 0, 1])),
        (np.array([1.5, 4, 12]), np.array([1, 1, 1])),
        (np.array([6.0, 24, 24, 24, 10, 0.5]), np.array([1, 0, 0, 0, 0, 1])),
    ]
    mistakes = {
        _DROPPED: lambda times, died: 1 / times[died == 1].mean(),
        _AS_DEATHS: lambda times, died: 1 / times.mean(),
        "That is the mean time, not the rate.": lambda times, died: 1 / right(times, died),
        "That is the share who died. A rate needs the time at risk.": lambda _, died: died.mean(),
    }
    return {"death_rate": Function(right, cases, mistakes)}


def _older_mean() -> Parts:
    def mean(censored: str = "kept", power: float | None = None) -> float:
        """Return the fitted mean, with λ to some `power` in place of the scale if one is given."""
        shape, scale = _older_fit(censored)
        return (scale ** (-shape * power) if power else scale) * special.gamma(1 + 1 / shape)

    mistakes = {
        "That is your colleague's answer. Both mistakes are still in it.": mean("dropped", 1),
        f"One mistake is left. {_DROPPED}": mean("dropped"),
        f"One mistake is left. {_SCALE}": mean(power=1),
        f"{_AS_DEATHS} Give the fit the `died` column too.": mean("deaths"),
        "That takes the scale as 1/λ, which is right only if γ is 1.": mean(power=-1),
        _IN_YEARS: mean() / 12,
    }
    return {"older_mean": Number(mean(), mistakes)}


def _medians_by_age() -> Parts:
    def median(months: pd.Series, died: pd.Series) -> float:
        curve = stats.ecdf(_censored(months, died)).sf
        return curve.quantiles[curve.probabilities <= 0.5][0]

    def part(months: pd.Series, died: pd.Series, others: dict[str, float]) -> Number:
        right = median(months, died)
        usual = {_DROPPED: months[died == 1].median(), _AS_DEATHS: months.median()}
        return Number(right, usual | {_IN_YEARS: right / 12} | others)

    everyone = {"That is the whole cohort's median.": median(*_cohort(0))}
    over_50 = {"That leaves out people aged exactly 50.": median(*_cohort(51))}
    shape, scale = _older_fit()
    fitted = {"That is a fitted Weibull's median.": stats.weibull_min.median(shape, scale=scale)}
    return {
        "median_younger": part(*_cohort(0, 49), everyone),
        "median_older": part(*_cohort(50), everyone | over_50 | fitted),
    }


def _si_as_logistic() -> Parts:
    curve = stats.logistic(scale=1 / 0.5)  # I/N, against the time from the peak
    peak = -curve.ppf(500 / 6000)
    when = {
        "That uses N where it needs the number susceptible at the start.": np.log(12) / 0.5,
        "That assumes exponential growth all the way. S/N falls.": np.log(6) / 0.5,
        "Check the sign: the peak is still to come.": -peak,
    }
    height = {
        "That is the running total at the peak, not the new infections a year.": 6000 / 2,
        "That is the final total, not the new infections a year.": 6000,
        "That treats everyone as susceptible. Only a share S/N are.": 0.5 * 6000 / 2,
    }
    return {"peak_time": Number(peak, when), "peak_rate": Number(6000 * curve.pdf(0), height)}


def _undo_totals() -> Parts:
    def right(totals: Floats) -> Any:
        return np.linalg.solve(np.tri(len(totals)), totals)

    cases = [(np.array(t),) for t in ([3, 8, 20, 26], [0, 0, 5, 5, 9], [120, 410, 655])]
    mistakes: dict[str, Callable[..., Any]] = {
        "Those are still the running totals, not new cases.": lambda totals: totals,
        "That adds the totals up again. Undo the adding.": np.cumsum,
        "The first year's cases are lost. The total before it was zero.": (
            lambda totals: np.diff(totals, prepend=totals[0])
        ),
    }
    return {"new_cases": Function(right, cases, mistakes, 0)}


def _reproduction_number() -> Parts:
    scale = optimize.brentq(lambda scale: stats.weibull_min.sf(11, 2, scale=scale) - 0.5, 1, 50)
    R0 = 0.25 * stats.weibull_min.mean(2, scale=scale)
    mistakes = {
        "That multiplies a rate per year by a time in months.": 12 * R0,
        "That uses the median time. R0 needs the mean.": 0.25 * 11,
        "That assumes a constant hazard, but γ is 2.": 0.25 * 11 / np.log(2),
        "That uses the Weibull's scale, not its mean.": 0.25 * scale,
        "That takes the median as the scale. Find λ from it first.": 0.25 * 11 * special.gamma(1.5),
    }
    return {"R0": Number(R0, mistakes)}


def _living() -> Parts:
    def living(share: Callable[..., Floats], first: float = 0.5, order: int = 1) -> Callable:
        def count(infections: Floats, lam: float, gamma: float) -> float:
            shares = share(np.arange(len(infections)) + first, lam, gamma)
            return np.convolve(infections[::order], shares, "valid")[0]

        return count

    def alive(t: Floats, lam: float, gamma: float) -> Floats:
        return _weibull(lam, gamma).sf(t)

    cases = [
        (np.array([100, 200, 400]), 0.2, 1.5),
        (np.array([900, 500, 200, 50, 10]), 0.3, 1),
        (np.array([10, 30, 80, 150, 220, 260, 240, 200]), 0.02, 2.5),
    ]
    mistakes = {
        "That is the running total of infections. Some have died.": lambda n, lam, gamma: n.sum(),
        "The times run backwards. The first year's people have had longest.": living(
            alive, 0.5, -1
        ),
        "That puts infections at the end of each year, not the middle.": living(alive, 0),
        "That puts infections at the start of each year, not the middle.": living(alive, 1),
        "That counts those who have died.": living(lambda *values: 1 - alive(*values)),
        _SCALE: living(lambda t, lam, gamma: alive(t / lam, 1, gamma)),
    }
    return {"living": Function(living(alive), cases, mistakes)}


def _backtest() -> Parts:
    def part(order: int) -> Number:
        # The two rules' misses are the first and second differences of the series.
        misses = np.diff(series("Australia HIV"), order)
        scored = misses[-12:]
        mistakes = {
            "Misses above and below have cancelled. Take their sizes first.": scored.mean(),
            "That is the sum of the misses, not their mean.": np.abs(scored).sum(),
            "That scores every year. Use 2000 to 2011 only.": np.abs(misses).mean(),
            "The forecast has seen the count that it is meant to forecast.": 0,
        }
        if order == 2:
            mistakes |= {
                "That loses the first forecasts. Shift the whole series, then pick the years.": (
                    np.abs(scored[2:]).mean()
                ),
                "That forecasts the count of two years before. Add the last change instead.": (
                    series("Australia HIV").diff(2).abs().loc[2000:].mean()
                ),
            }
        return Number(np.abs(scored).mean(), mistakes)

    return {"error_same": part(1), "error_trend": part(2)}


def _aic_gap() -> Parts:
    months, died = _cohort(50)
    shape, scale = _older_fit()

    def aic(curve: Any, parameters: int) -> float:
        return 2 * parameters - 2 * np.where(died, curve.logpdf(months), curve.logsf(months)).sum()

    exponential = stats.expon(scale=months.sum() / died.sum())
    gap = aic(exponential, 1) - aic(stats.weibull_min(shape, scale=scale), 2)
    mistakes = {
        "That is your colleague's answer. It compares times in years with times in months.": (
            gap - 2 * died.sum() * np.log(12)
        ),
        "Subtract the other way round: exponential minus Weibull.": -gap,
        "That leaves out the charge for each parameter.": gap + 2,
    }
    return {"aic_gap": Number(gap, mistakes)}


def _coverage() -> Parts:
    def right(y: Floats, low: Floats, high: Floats) -> float:
        return np.mean(np.clip(y, low, high) == y)

    rows = [
        [[5, 12, 30, 41], [4, 15, 20, 20], [9, 25, 35, 40]],
        [[7, 9, 3, 8, 20], [7, 2, 4, 1, 10], [10, 9, 6, 12, 30]],
        [[50, 80, 130], [20, 20, 20], [60, 70, 80]],
    ]
    mistakes = {
        PERCENT: lambda y, low, high: 100 * right(y, low, high),
        "That is a count. Give a share.": lambda y, low, high: len(y) * right(y, low, high),
        "That is the share outside.": lambda y, low, high: 1 - right(y, low, high),
        "That tests only the upper limit.": lambda y, low, high: np.mean(y <= high),
        "That tests only the lower limit.": lambda y, low, high: np.mean(y >= low),
        "A count that equals a limit is inside.": lambda y, low, high: np.mean(
            (low < y) & (y < high)
        ),
    }
    return {"coverage": Function(right, [tuple(np.array(case)) for case in rows], mistakes)}


EXERCISES: dict[str, Callable[[], Parts]] = {
    "3.1": _read_a_weibull,
    "3.2": _another_year,
    "3.3": _by_hand,
    "3.4": _change_of_units,
    "3.5": _constant_hazard,
    "3.6": _older_mean,
    "3.7": _medians_by_age,
    "4.1": _si_as_logistic,
    "4.2": _reproduction_number,
    "4.3": _undo_totals,
    "4.4": _living,
    "4.5": _backtest,
    "4.6": _aic_gap,
    "4.7": _coverage,
}
