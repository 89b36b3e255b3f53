"""Estimate yearly infections by EM with smoothing (Becker, Watson and Carlin 1991)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy import linalg

from helpers import InputError, _checks
from helpers._checks import Floats
from helpers._shown import Parts, Shown
from helpers.backcalc.model import em_step, smoothed

_MOST_STEPS = 10_000


@dataclass(frozen=True, repr=False, eq=False)
class Fit(Shown):
    """Infections estimated by `fit`. It shows itself as a table, with any warnings.

    Attributes
    ----------
    infections, fitted : Series
        For every year from the first to the last: people infected, and the diagnoses they imply.
    warnings : tuple
        Sentences on what in this fit cannot be trusted.
    """

    infections: pd.Series
    fitted: pd.Series
    warnings: tuple[str, ...]

    def _parts(self) -> Parts:
        table = pd.concat([self.infections, self.fitted], axis=1).round(1)
        return "Back-calculated infections, and the diagnoses they imply.", table, self.warnings


def fit(years: ArrayLike, cases: ArrayLike, delay: ArrayLike, *, smooth: bool = True) -> Fit:
    """Estimate the infections of each year from the diagnoses, given the delay between them.

    Parameters
    ----------
    years
        At least three calendar years, in any order. Nobody is infected before the first, so begin
        some years before the first diagnosis, with counts of 0. Leave out a year with no report.
    cases
        New diagnoses in each year (not a running total).
    delay
        ``delay[k]`` is the chance of diagnosis k years after infection, as from `weibull_delay`.
        If the chances add up to less than 1, the rest are not diagnosed within these years.
    smooth
        False leaves out the smoothing, to show the spikes that plain maximum likelihood gives.
        A year of which the counts say nothing then has NaN infections.
    """
    years, cases = _checks.yearly_counts(years, cases, "Back-calculation", fewest=3)
    delay = _checks.delay(delay)
    calendar = pd.Index(np.arange(int(years[0]), int(years[-1]) + 1), name="year")
    padded = np.append(delay, np.zeros(len(calendar)))[: len(calendar)]
    every_year = np.tril(linalg.toeplitz(padded))  # delay[t - s] in row t and column s
    chances = every_year[calendar.isin(years)]
    too_soon = (cases > 0) & ~chances.any(axis=1)
    if too_soon.any():
        raise InputError(
            f"With this delay, nobody infected from {calendar[0]} on can be diagnosed in "
            f"{years[too_soon][0]:.0f}, yet that year has cases. Add earlier years with 0 cases."
        )

    seen = chances.sum(axis=0)
    warnings = _warnings(calendar, years, cases, delay, seen)
    infections = np.full(len(calendar), cases.mean())  # A level guess, to improve until it rests.
    for _ in range(_MOST_STEPS):
        before = infections
        infections = em_step(infections, cases, chances)
        if smooth:
            infections = smoothed(infections)
        if np.abs(infections - before).max() <= 1e-9 * infections.max():
            break
    else:
        warnings.append(f"The estimates were still moving after {_MOST_STEPS:,} steps.")
    fitted = every_year @ infections
    if not smooth:
        infections[seen == 0] = np.nan
    return Fit(
        pd.Series(infections, calendar, name="infections"),
        pd.Series(fitted, calendar, name="fitted"),
        tuple(warnings),
    )


def _warnings(
    calendar: pd.Index, years: Floats, cases: Floats, delay: Floats, seen: Floats
) -> list[str]:
    """Name what the estimates assume. `seen` is the share of each year's infections counted."""
    notes = []
    barely_seen = np.maximum.accumulate(seen[::-1])[::-1] < 0.25
    if barely_seen.any():
        notes.append(
            f"Under a quarter of those infected from {calendar[barely_seen][0]} on are diagnosed "
            f"by {calendar[-1]}, so the estimates for those years are little more than a guess."
        )
    if cases[0] > 0 and delay[1:].any():
        notes.append(
            f"{calendar[0]} already has cases, but the model infects nobody before then, which "
            "overstates the first years. Add earlier years with 0 cases, if none were diagnosed."
        )
    if missing := [str(year) for year in calendar[~calendar.isin(years)]]:
        notes.append(f"No count for {', '.join(missing)}: taken as unknown, not as 0.")
    if delay.sum() < 0.99 and len(delay) < len(calendar):
        notes.append(
            f"The delay's chances add up to {delay.sum():.3g}. The other infections are taken "
            "never to be diagnosed, and are included in the estimates."
        )
    return notes
