"""Survival times with right censoring: four fitted models, Kaplan-Meier and the log-rank test.

Everywhere, `times` holds one time for each person, in any one unit, and results are in that unit.
`events` is 1 (or True) where the time ended in death and 0 (or False) where it is censored: the
person was still alive when last seen. Without `events`, every time is a death.
"""

import math
import warnings as _warnings
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import special, stats

from helpers import InputError, _checks
from helpers._checks import Floats
from helpers.survival import _cohort, _likelihoods
from helpers.survival._likelihoods import Flags

__all__ = ["MODELS", "Fit", "KaplanMeier", "LogRank", "compare", "fit", "kaplan_meier", "logrank"]

MODELS = tuple(_likelihoods.MODELS)
"""The names that `fit` accepts."""

_FEW_DEATHS = 20


class Fit(_cohort.Shown):
    """A fitted survival model, made by `fit`. It shows itself as a table, with any warnings.

    Attributes
    ----------
    model : str
    params, stderr : dict
        Estimates and their standard errors, by the names listed under `fit`.
    loglik, aic : float
        The maximised log-likelihood, and 2 × parameters - 2 × loglik.
    mean, median : float
        Survival times. Either can be ``inf`` for a Gompertz curve with C < 1.
    n, deaths : int
    """

    def __init__(self, t: Floats, died: Flags, model: str) -> None:
        self.model, self.n, self.deaths = model, len(t), int(np.count_nonzero(died))
        self._law, self._unit = _likelihoods.MODELS[model], float(t.max())
        self._theta, loglik, information = self._law.maximise(t / self._unit, died)
        self._axes = np.linalg.inv(np.linalg.cholesky(information))
        with np.errstate(all="ignore"):
            values = np.exp(self._log_params(self._theta))
            errors = values * self._spread(self._log_params)
            self.mean, self.median = map(float, self._unit * self._law.mean_and_median(self._theta))
        if not np.all((values > 1e-300) & np.isfinite(errors)):
            raise ArithmeticError("a parameter is beyond floating point")
        self.params = dict(zip(self._law.names, map(float, values), strict=True))
        self.stderr = dict(zip(self._law.names, map(float, errors), strict=True))
        self.loglik = float(loglik - self.deaths * math.log(self._unit))
        self.aic = 2 * len(values) - 2 * self.loglik

    @property
    def covariance(self) -> pd.DataFrame:
        """The covariance matrix of the estimates, from the observed information."""
        slopes = self._slopes(self._log_params) * list(self.params.values())
        return pd.DataFrame(slopes.T @ slopes, index=list(self.params), columns=list(self.params))

    @property
    def warnings(self) -> tuple[str, ...]:
        """Sentences on what in this fit cannot be trusted; empty if there is nothing to say."""
        notes = _few(self.deaths)
        if self.model == "gompertz" and math.isinf(self.mean):
            never = math.exp(math.exp(self._theta[0]) / self._theta[1])
            share = f"{never:.1%}" if never >= 0.001 else "under 0.1%"
            notes.append(
                f"The mean is infinite: with C below 1 the hazard fades so fast that a share of "
                f"people ({share}) never die. Do not use this curve beyond the data."
            )
        elif (alive := self.survival(self._unit)) > 0.1:
            notes.append(
                f"The curve has {alive:.0%} still alive at the longest time, {self._unit:.4g}, so "
                "the mean rests on the model's tail, which these data cannot check."
            )
        if math.isinf(self.median):
            notes.append("The median is not reached: this curve never falls to one half.")
        elif self.median > self._unit:
            notes.append("The median is not reached within follow-up: it is an extrapolation.")
        return tuple(notes)

    def survival(self, t: ArrayLike) -> Floats | float:
        """Return the fitted share still alive at time `t`, a number or a list."""
        u = _cohort.reading_times(t) / self._unit
        with np.errstate(over="ignore"):
            return _cohort.shaped_like(t, np.exp(-self._law.cumulative_hazard(self._theta, u)))

    def hazard(self, t: ArrayLike) -> Floats | float:
        """Return the fitted deaths per unit time per person still alive at `t`."""
        u = _cohort.reading_times(t) / self._unit
        with np.errstate(divide="ignore", over="ignore"):
            return _cohort.shaped_like(t, self._law.hazard(self._theta, u) / self._unit)

    def band(self, t: ArrayLike, level: float = 0.95) -> pd.DataFrame:
        """Return S(t) by time, as ``survival``, ``lower`` and ``upper``.

        Each interval holds for its own time, and is built on the scale of ln(-ln S).
        """
        times = _cohort.reading_times(t)
        total, _, low, high = self._interval(
            lambda theta: self._law.cumulative_hazard(theta, times / self._unit), level
        )
        limits = np.where(np.isnan(low), total, [total, high, low])  # where S is exactly 0 or 1
        columns = ["survival", "lower", "upper"]
        return pd.DataFrame(np.exp(-limits.T), pd.Index(times, name="time"), columns)

    def table(self, level: float = 0.95) -> pd.DataFrame:
        """Return ``estimate``, ``stderr``, ``lower``, ``upper`` of the parameters, mean and median.

        Intervals are built on the log scale by the delta method. ``upper`` is ``inf`` where the
        data allow an infinite value. An infinite estimate has no ``stderr`` or ``lower`` (NaN).
        """

        def quantities(theta: Floats) -> Floats:
            summaries = self._unit * self._law.mean_and_median(theta)
            return np.concatenate([np.exp(self._log_params(theta)), summaries])

        values, errors, lower, upper = self._interval(quantities, level)
        doubt = special.ndtri((1 + level) / 2) * self._spread(self._law.margins)
        upper[-2:][self._law.margins(self._theta) <= doubt] = math.inf
        rows, columns = [*self.params, "mean", "median"], ["estimate", "stderr", "lower", "upper"]
        return pd.DataFrame(np.column_stack([values, errors, lower, upper]), rows, columns)

    def _log_params(self, theta: Floats) -> Floats:
        return self._law.log_params(theta, self._unit)

    def _slopes(self, function: Callable[[Floats], Floats]) -> Floats:
        """How far `function` moves per standard error, along each independent axis of error."""
        steps = 1e-4 * self._axes
        return (
            np.array([function(self._theta + s) - function(self._theta - s) for s in steps]) / 2e-4
        )

    def _spread(self, function: Callable[[Floats], Floats]) -> Floats:
        return np.sqrt((self._slopes(function) ** 2).sum(axis=0))

    def _interval(self, positive: Callable[[Floats], Floats], level: float) -> tuple[Floats, ...]:
        _checks.level(level)
        with np.errstate(all="ignore"):
            values = positive(self._theta)
            spread = self._spread(lambda theta: np.log(positive(theta)))
            factor = np.exp(special.ndtri((1 + level) / 2) * spread)
            return values, values * spread, values / factor, values * factor

    def _parts(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        heading = (
            f"{self._law.title} fit, {self._law.formula}. {self.n:,} people, {self.deaths:,} "
            f"deaths. Log-likelihood {self.loglik:.2f}, AIC {self.aic:.2f}."
        )
        labels = ["estimate", "standard error", "95% lower", "95% upper"]
        return heading, _cohort.in_words(self.table().set_axis(labels, axis=1)), self.warnings


def fit(times: ArrayLike, events: ArrayLike | None = None, model: str = "weibull") -> Fit:
    """Fit a survival model by maximum likelihood. No starting guess is needed.

    Parameters
    ----------
    times
        One time above 0 for each person, in any one unit.
    events
        1 for a death, 0 for a censored time. By default all are deaths.
    model
        ``"weibull"``: S = exp(-lambda t^gamma).
        ``"exponential"``: S = exp(-lambda t).
        ``"gamma"``: shape ``alpha`` and rate ``lambda``, so that the mean is alpha / lambda.
        ``"gompertz"``: hazard ``B`` × ``C``^t, with C on either side of 1.

    Returns
    -------
    Fit
    """
    _checks.one_of(model, MODELS, "model")
    t, died = _cohort.checked(times, events)
    _cohort.need_fittable(t, died)
    if model != "exponential" and not np.any(died & (t < t.max())):
        raise InputError(
            "Every death is at the longest time, so a steeper curve always fits better and none "
            'is best. Use model="exponential", or data with an earlier death.'
        )
    try:
        return Fit(t, died, model)
    except (ArithmeticError, np.linalg.LinAlgError):
        raise InputError(
            f"The best {model} curve for these times is too extreme to compute. Check that they "
            "are durations, not dates or years of death. If they are, use a unit in which a "
            "typical time is near 1, or try another model."
        ) from None


def compare(times: ArrayLike, events: ArrayLike | None = None) -> pd.DataFrame:
    """Fit all four models and rank them by AIC, best first.

    Returns
    -------
    DataFrame
        A row for each model: ``parameters``, ``loglik``, ``aic``, ``delta_aic`` (above the best),
        ``median``, ``mean``, and a ``note``. The note names an infinite mean or a median that is
        not reached; for a model that cannot be fitted it gives the reason, beside NaNs.
    """
    _cohort.need_fittable(*_cohort.checked(times, events))
    rows = {}
    for model, law in _likelihoods.MODELS.items():
        try:
            one = fit(times, events, model)
        except InputError as error:
            rows[model] = [len(law.names), *[math.nan] * 4, str(error)]
            continue
        flags = {
            "infinite mean": math.isinf(one.mean),
            "median not reached": one.median > one._unit,
        }
        note = "; ".join(words for words, holds in flags.items() if holds)
        rows[model] = [len(law.names), one.loglik, one.aic, one.median, one.mean, note]
    columns = ["parameters", "loglik", "aic", "median", "mean", "note"]
    table = pd.DataFrame.from_dict(rows, orient="index", columns=columns).rename_axis("model")
    table.insert(3, "delta_aic", table["aic"] - table["aic"].min())
    return table.sort_values("aic")


@dataclass(frozen=True, repr=False, eq=False)
class KaplanMeier(_cohort.Shown):
    """A Kaplan-Meier estimate, made by `kaplan_meier`. It shows itself as a summary.

    Attributes
    ----------
    steps : DataFrame
        A row for time 0 and each distinct time: ``at_risk``, ``deaths``, ``censored``,
        ``survival``, ``lower``, ``upper``. Values hold until the next row, so plot them with
        ``step="post"``. The band is NaN once survival is 0.
    median : float
        ``inf`` if it is not reached.
    median_interval : tuple
        Where the band's edges reach one half; ``inf`` for an edge that does not.
    level : float
    """

    steps: pd.DataFrame
    median: float
    median_interval: tuple[float, float]
    level: float

    def survival(self, t: ArrayLike) -> Floats | float:
        """Return the share alive after time `t`; NaN if follow-up ended earlier with survivors."""
        times, alive = _cohort.reading_times(t), self.steps["survival"].to_numpy()
        values = alive[self.steps.index.searchsorted(times, side="right") - 1]
        values[(times > self.steps.index[-1]) & (values > 0)] = math.nan
        return _cohort.shaped_like(t, values)

    def at_risk(self, t: ArrayLike) -> pd.Series:
        """Return, by time, how many people were alive and still followed just before each `t`."""
        counts = np.append(self.steps["at_risk"], 0)[
            self.steps.index.searchsorted(_cohort.reading_times(t))
        ]
        return pd.Series(counts, pd.Index(np.atleast_1d(t), name="time"), name="at_risk")

    def _parts(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        n, deaths = self.steps["at_risk"].iloc[0], self.steps["deaths"].sum()
        labels = ["estimate", f"{100 * self.level:g}% lower", f"{100 * self.level:g}% upper"]
        table = pd.DataFrame([[self.median, *self.median_interval]], ["median"], labels)
        notes = _few(deaths)
        if math.isinf(self.median):
            notes.append("The median is not reached: the curve ends above one half.")
        heading = f"Kaplan-Meier estimate. {n:,} people, {deaths:,} deaths."
        return heading, _cohort.in_words(table), notes


def kaplan_meier(
    times: ArrayLike, events: ArrayLike | None = None, level: float = 0.95
) -> KaplanMeier:
    """Estimate survival without a model, by ``scipy.stats.ecdf``.

    The band is Greenwood's, on the scale of ln(-ln S), at confidence `level`. Unlike `fit`, this
    needs no likelihood, so it accepts zero times, equal times and a group with no deaths.
    """
    _checks.level(level)
    t, died = _cohort.checked(times, events)
    curve = stats.ecdf(stats.CensoredData.right_censored(t, ~died)).sf
    with _warnings.catch_warnings():
        _warnings.simplefilter("ignore", RuntimeWarning)  # the band is undefined at S = 1 and 0
        band = curve.confidence_interval(level, method="log-log")
    grid = np.union1d(t, [0.0])
    row = np.searchsorted(grid, t)
    deaths, censored = (np.bincount(row[kind], minlength=len(grid)) for kind in (died, ~died))
    alive = curve.evaluate(grid)
    lower, upper = (np.where(alive == 1, 1, edge.evaluate(grid)) for edge in (band.low, band.high))
    at_risk = (deaths + censored)[::-1].cumsum()[::-1]
    counts = {"at_risk": at_risk, "deaths": deaths, "censored": censored}
    shares = {"survival": alive, "lower": lower, "upper": upper}
    steps = pd.DataFrame(counts | shares, pd.Index(grid, name="time"))
    interval = _halfway(grid, np.nan_to_num(lower)), _halfway(grid, upper)
    return KaplanMeier(steps, _halfway(grid, alive), interval, level)


@dataclass(frozen=True, repr=False, eq=False)
class LogRank(_cohort.Shown):
    """A log-rank test, made by `logrank`. It shows itself as a summary.

    Attributes
    ----------
    chi2, pvalue : float
        The statistic, on one degree of freedom, and its two-sided p-value.
    groups : DataFrame
        A row for each group: ``people``, ``deaths`` and the Kaplan-Meier ``median``.
    """

    chi2: float
    pvalue: float
    groups: pd.DataFrame

    def _parts(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        p = "p < 0.0001" if self.pvalue < 0.0001 else f"p = {self.pvalue:.2g}"
        medians = _cohort.in_words(self.groups[["median"]].T).T["median"]
        heading = f"Log-rank test of equal survival: χ² = {self.chi2:.2f}, {p}."
        return heading, self.groups.assign(median=medians), _few(self.groups["deaths"].sum())


def logrank(times: ArrayLike, events: ArrayLike | None, groups: ArrayLike) -> LogRank:
    """Test whether two groups share one survival curve, by ``scipy.stats.logrank``.

    `groups` holds a label for each person, with exactly two different labels.
    """
    t, died = _cohort.checked(times, events)
    _cohort.need_deaths(died)
    members = _cohort.two_groups(groups, times)
    samples = [stats.CensoredData.right_censored(t[rows], ~died[rows]) for rows in members.values()]
    with np.errstate(invalid="ignore", divide="ignore"):
        test = stats.logrank(*samples)
    if not np.isfinite(test.statistic):
        raise InputError(
            "The groups cannot be compared: no death happens while both are being followed and "
            "someone survives it. Check that the groups share one start and one unit of time."
        )
    summary = [
        [r.sum(), died[r].sum(), kaplan_meier(t[r], died[r]).median] for r in members.values()
    ]
    table = pd.DataFrame(summary, list(members), ["people", "deaths", "median"])
    return LogRank(float(test.statistic**2), float(test.pvalue), table)


def _halfway(grid: Floats, curve: Floats) -> float:
    """When a step curve reaches one half: the middle of the step if it rests exactly there."""
    reached, passed = curve <= 0.5 + 1e-9, curve < 0.5 - 1e-9
    if not reached.any():
        return math.inf
    first = grid[reached.argmax()]
    return float((first + grid[passed.argmax()]) / 2 if passed.any() else first)


def _few(deaths: int) -> list[str]:
    if deaths >= _FEW_DEATHS:
        return []
    return [f"With only {deaths} death(s), intervals and tests are rough: treat them as a guide."]
