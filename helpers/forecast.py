"""Forecasts of yearly counts, and a backtest to judge them. docs/forecast.md gives the scores.

"Log counts" means log(count + 1) throughout, so that a year with no cases is allowed.
"""

from collections.abc import Callable, Mapping
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special

from helpers import InputError, _checks, curves
from helpers._checks import Floats

__all__ = ["backtest", "curve_gap", "predict", "random_walk", "score"]

_FEWEST_YEARS = 5
_LONGEST_SPAN = 1000
_LONGEST_HORIZON = 100
_LARGEST_COUNT = 1e12
_COLUMNS = ["median", "lower", "upper"]

# These settings were chosen on the tuning series. Changing one in the light of the held-out
# scores spends the held-out series: see docs/forecast.md.
_DAMPING = 0.9  # the share of the growth rate that lasts into the next year
_MEMORY = 0.9  # how much a year counts in a version's record, against the one after it
_FIRST_GROWTH_SD = 0.3
_LEAST_WIDENING = 1.01
# One version of the model for each mixture of three kinds of surprise (variances of log counts).
_SHIFT, _TURN, _BLIP = (
    sd.ravel() ** 2
    for sd in np.meshgrid(np.geomspace(0.02, 1.5, 7), np.geomspace(0.02, 0.4, 4), [0, 0.15, 0.5])
)

# For each version: the log count, its growth rate, and their variance, covariance and variance.
_State = tuple[Floats, Floats, Floats, Floats, Floats]


def predict(years: ArrayLike, cases: ArrayLike, horizon: int, level: float = 0.95) -> pd.DataFrame:
    """Forecast yearly counts by a damped trend on log counts, with a prediction interval.

    The recent growth rate carries on, but fades by a tenth each year. Counts stray from that
    path by chance, one-year blips, lasting shifts and turns in the growth rate. Many mixtures
    of these are tried, and each is weighted by how well it has foreseen the series so far.
    Nothing is drawn at random, so the same data always give the same forecast.

    Parameters
    ----------
    years
        At least five different calendar years, in any order. Leave out a year with no report.
    cases
        New cases in each year (not a running total). Zeros are allowed.
    horizon
        How many years to forecast after the last one, from 1 to 100.
    level
        The chance that the interval should hold a year's count, such as 0.8.

    Returns
    -------
    DataFrame
        Indexed by ``year``, with ``median``, ``lower`` and ``upper`` in cases a year. They are
        not rounded and never negative, and the interval widens every year.
    """
    years, cases, horizon = _checked(years, cases, horizon, level)
    state, weights = _learn(years, np.log1p(cases))
    means, variances = np.empty((2, horizon, len(weights)))
    for ahead in range(horizon):
        state = _next_year(state)
        means[ahead], variances[ahead] = state[0], state[2]
    means = np.maximum(means, 0)
    variances += _BLIP + np.exp(-means)
    logs = _pooled_quantiles(means, np.sqrt(variances), weights, (1 - level) / 2)
    median, lower, upper = np.expm1(np.maximum(logs, 0))
    # A steep fall would shrink the whole interval with it. Falls can stall, so keep the top up.
    widening = _LEAST_WIDENING ** np.arange(horizon)
    upper = lower + widening * np.maximum.accumulate((upper - lower) / widening)
    return _table(years, median, lower, upper)


def random_walk(
    years: ArrayLike, cases: ArrayLike, horizon: int, level: float = 0.95
) -> pd.DataFrame:
    """Forecast "the same as last year": the baseline that any method should beat.

    Log counts take independent normal steps with mean zero. The interval is Student's t, from
    the past steps, and widens with the square root of the horizon. The variance of a step is
    never taken below that of Poisson chance in the last count.

    Parameters
    ----------
    years, cases, horizon, level
        As for `predict`.

    Returns
    -------
    DataFrame
        As for `predict`.
    """
    years, cases, horizon = _checked(years, cases, horizon, level)
    logs = np.log1p(cases)
    variance = max(np.mean(np.diff(logs) ** 2 / np.diff(years)), 1 / (cases[-1] + 1))
    t = special.stdtrit(len(years) - 1, (1 + level) / 2)
    reach = t * np.sqrt(variance * np.arange(1, horizon + 1))
    lower = np.expm1(np.maximum(logs[-1] - reach, 0))
    with np.errstate(over="ignore"):
        return _table(years, np.full(horizon, cases[-1]), lower, np.expm1(logs[-1] + reach))


def curve_gap(
    years: ArrayLike, cases: ArrayLike, horizon: int, level: float = 0.95
) -> pd.DataFrame:
    """Give the gap between the fitted logistic and Gompertz curves, for `backtest` to score.

    The gap is not a prediction interval: most later counts fall outside it.

    Parameters
    ----------
    years, cases, horizon, level
        As for `predict`, but `level` has no effect.

    Returns
    -------
    DataFrame
        Indexed by ``year``, in cases a year: ``lower`` and ``upper`` are the two curves (cut
        off at zero), and ``median`` lies halfway between them.
    """
    years, cases, horizon = _checked(years, cases, horizon, level)
    x = years - years[0]
    future = x[-1] + np.arange(1, horizon + 1)
    both = [curves.fit(x, cases, model).predict(future) for model in ("logistic", "gompertz")]
    lower, upper = np.sort(np.maximum(both, 0), axis=0)
    return _table(years, (lower + upper) / 2, lower, upper)


def backtest(
    years: ArrayLike,
    cases: ArrayLike,
    methods: Mapping[str, Callable[..., Any]] | None = None,
    *,
    horizon: int = 3,
    level: float = 0.8,
    start: int = 8,
) -> pd.DataFrame:
    """Refit each method year by year, on the past alone, and compare it with what came next.

    Parameters
    ----------
    years, cases
        The whole series, as for `predict`.
    methods
        Functions by name, each called as ``method(years, cases, horizon, level)`` with the
        years in order. It returns a table like that of `predict` or, if it has no interval,
        just one number for each year ahead. Negative forecasts count as zero. The default is
        `predict`, `random_walk` and `curve_gap`.
    horizon
        How many years ahead to forecast each time.
    level
        The level of the intervals to ask for and to score.
    start
        How many years of data the first fit gets, at least five.

    Returns
    -------
    DataFrame
        A row for each ``method``, ``origin`` (the last year it saw) and later ``year`` that
        has a count, to be summarised by `score`. ``ahead`` is in years; ``observed``,
        ``median``, ``lower`` and ``upper`` are in cases. ``error`` is the distance from median
        to observed in log counts. ``covered`` is 1 inside the interval and 0 outside.
        ``interval_score`` is the interval's width plus 2 / (1 - level) times any miss, in log
        counts. ``failed`` marks a method that raised `InputError` or gave a NaN median. No
        method is scored on that row's origin and year, so none gains by skipping hard cases.
    """
    years, cases, horizon = _checked(years, cases, horizon, level)
    start = _whole(start, "start", _FEWEST_YEARS, _LONGEST_SPAN)
    if methods is None:
        methods = {"damped trend": predict, "random walk": random_walk, "curve gap": curve_gap}
    if not (isinstance(methods, Mapping) and methods and all(map(callable, methods.values()))):
        raise InputError('methods must name its functions, as in {"mine": forecast.predict}.')
    rows = []
    for seen in range(start, len(years)):
        origin = int(years[seen - 1])
        later = np.flatnonzero((years > origin) & (years <= origin + horizon))
        for name, method in methods.items() if later.size else ():
            try:
                result = method(years[:seen].astype(int), cases[:seen].copy(), horizon, level)
            except InputError:
                result = np.full(horizon, np.nan)
            forecasts = _read_forecast(result, name, origin, horizon)
            for year, count in zip(years[later].astype(int), cases[later], strict=True):
                ahead = year - origin
                rows.append((name, origin, year, ahead, count, *forecasts[ahead - 1]))
    if not rows:
        raise InputError(
            f"Nothing to test: no count follows the first {start} within {horizon} year(s). "
            "Give a longer series, a smaller start or a longer horizon."
        )
    table = pd.DataFrame(rows, columns=["method", "origin", "year", "ahead", "observed", *_COLUMNS])
    observed, median, lower, upper = np.log1p(table[["observed", *_COLUMNS]].to_numpy().T)
    miss = np.maximum(lower - observed, 0) + np.maximum(observed - upper, 0)
    table["error"] = np.abs(median - observed)
    table["covered"] = np.where(np.isnan(miss), np.nan, miss == 0)
    width = np.subtract(upper, lower, out=np.full(len(table), np.inf), where=~np.isinf(lower))
    table["interval_score"] = width + 2 / (1 - level) * miss
    table["failed"] = np.isnan(median)
    unfair = table.groupby(["origin", "year"])["failed"].transform("any")
    table.loc[unfair, ["error", "covered", "interval_score"]] = np.nan
    return table


def score(results: pd.DataFrame, by: str | list[str] = "method") -> pd.DataFrame:
    """Average the rows of one backtest, or of several joined by ``pandas.concat``.

    Parameters
    ----------
    results
        What `backtest` returned.
    by
        The column or columns to group by, such as ``["method", "ahead"]``.

    Returns
    -------
    DataFrame
        For each group: how many ``forecasts`` were scored and how many ``failed``; the mean
        ``error`` and ``interval_score`` (log counts, lower is better); and ``coverage``, the
        share of counts inside the interval. A method with no interval has NaN for the last two.
    """
    needed = {"error", "covered", "interval_score", "failed"}
    if not (isinstance(results, pd.DataFrame) and needed <= set(results.columns)):
        raise InputError("results must be the table that forecast.backtest returns.")
    by = list(by) if isinstance(by, list | tuple) else [by]
    for column in by:
        _checks.one_of(column, map(str, results.columns), "column")
    return results.groupby(by, sort=False, observed=True).agg(
        forecasts=("error", "count"),
        failed=("failed", "sum"),
        error=("error", "mean"),
        coverage=("covered", "mean"),
        interval_score=("interval_score", "mean"),
    )


def _next_year(state: _State) -> _State:
    """Move every version on by a year: growth fades, and doubt grows."""
    height, growth, var_height, cov, var_growth = state
    growth = _DAMPING * growth
    cov = _DAMPING * cov
    var_growth = _DAMPING**2 * var_growth + _TURN
    var_height = var_height + 2 * cov + var_growth + _SHIFT
    return height + growth, growth, var_height, cov + var_growth, var_growth


def _learn(years: Floats, logs: Floats) -> tuple[_State, Floats]:
    """Run a Kalman filter for every version; return the last state and the versions' weights."""
    zero = np.zeros_like(_BLIP)
    state = (zero + logs[0], zero, _BLIP + np.exp(-logs[0]), zero, zero + _FIRST_GROWTH_SD**2)
    penalty = zero
    for gap, observed in zip(np.diff(years).astype(int), logs[1:], strict=True):
        for _ in range(gap):
            state = _next_year(state)
        height, growth, var_height, cov, var_growth = state
        # Poisson chance gives a log count a variance of about 1 / count.
        chance = 2 / (np.exp(observed) + np.exp(np.maximum(height, 0)))
        variance = var_height + _BLIP + chance
        surprise = observed - height
        penalty = _MEMORY * penalty + np.log(variance) + surprise**2 / variance
        to_height, to_growth = var_height / variance, cov / variance
        state = (
            height + to_height * surprise,
            growth + to_growth * surprise,
            var_height - to_height * var_height,
            cov - to_height * cov,
            var_growth - to_growth * cov,
        )
    weights = np.exp((penalty.min() - penalty) / 2)
    return state, weights / weights.sum()


def _pooled_quantiles(means: Floats, sds: Floats, weights: Floats, tail: float) -> Floats:
    """Find the median and both limits of each row's weighted mixture of normals, by bisection."""
    matter = weights > 1e-6 * tail
    means, sds, weights = means[:, matter], sds[:, matter], weights[matter]
    # The upper limit is the lower limit of the mirror image, which keeps small tails exact.
    sign = np.array([[1], [1], [-1]])
    means = sign[..., None] * means
    chances = np.array([[0.5], [tail], [tail]])
    each = means + special.ndtri(chances)[..., None] * sds
    low, step = each.min(axis=-1), np.ptp(each, axis=-1)
    for _ in range(18):
        step = step / 2
        low += step * (special.ndtr(((low + step)[..., None] - means) / sds) @ weights < chances)
    median, lower, upper = sign * (low + step / 2)
    return np.array([median, np.minimum(lower, median), np.maximum(upper, median)])


def _table(years: Floats, median: Floats, lower: Floats, upper: Floats) -> pd.DataFrame:
    index = pd.Index(int(years[-1]) + np.arange(1, len(median) + 1), name="year")
    return pd.DataFrame({"median": median, "lower": lower, "upper": upper}, index=index)


def _read_forecast(result: Any, name: str, origin: int, horizon: int) -> Floats:
    """Turn what a method returned into a row of median, lower and upper for each year ahead."""
    try:
        table = result if isinstance(result, pd.DataFrame) else pd.DataFrame({"median": result})
        values = table.reindex(columns=_COLUMNS).to_numpy(dtype=float)
        index = list(table.index)
        usable = (
            index in (list(range(horizon)), list(range(origin + 1, origin + horizon + 1)))
            and "median" in table
            and ("lower" in table) == ("upper" in table)
            and not (values[:, 1] > values[:, 2]).any()
        )
    except (TypeError, ValueError):
        usable = False
    if not usable:
        raise InputError(
            f"Method {name!r} must return one number for each year from {origin + 1} to "
            f"{origin + horizon}, or a table of those years with median, lower and upper "
            "(lower no greater than upper)."
        )
    return np.maximum(values, 0)


def _whole(value: Any, name: str, least: int, most: int) -> int:
    if not (isinstance(value, Real) and least <= float(value) <= most and float(value) % 1 == 0):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}.")
    return int(float(value))


def _checked(
    years: ArrayLike, cases: ArrayLike, horizon: int, level: float
) -> tuple[Floats, Floats, int]:
    """Check the arguments that every method shares, and put the series in order of year."""
    given = {"years": years, "cases": cases}
    years, cases = _checks.numbers(years, "years"), _checks.numbers(cases, "cases")
    _checks.paired(**given)
    _checks.level(level)
    if len(years) < _FEWEST_YEARS:
        raise InputError(
            f"A forecast needs counts for at least {_FEWEST_YEARS} years, but there are "
            f"{len(years)}. Add more years."
        )
    order = np.argsort(years)
    years, cases = years[order], cases[order]
    for wrong, problem in [
        (years % 1 != 0, "is not a whole year. Give one count for each calendar year"),
        (np.append(np.diff(years) == 0, False), "appears twice. Add its counts up or keep one"),
        (np.abs(years) > 9999, "is not a calendar year. Check that years come before cases"),
        (years[-1] - years > _LONGEST_SPAN, "is far from the last year. Check it for a slip"),
        (cases < 0, "has a negative count. Correct it, or leave out a year with no report"),
        (cases > _LARGEST_COUNT, "has a count above a million million. Check it for a slip"),
    ]:
        if wrong.any():
            raise InputError(f"Year {years[wrong][0]:.10g} {problem}.")
    return years, cases, _whole(horizon, "horizon", 1, _LONGEST_HORIZON)
