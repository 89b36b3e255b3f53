"""Diagnoses are infections, spread over the later years by a delay::

    diagnoses[t] = sum over k of infections[t - k] * delay[k]

``delay[k]`` is the chance of diagnosis k years after infection. Nobody is infected before year 0.
"""

import numpy as np
from numpy.typing import ArrayLike

from helpers import _checks, weibull
from helpers._checks import Floats


def diagnoses(infections: ArrayLike, delay: ArrayLike) -> Floats:
    """Return the diagnoses to expect in each year, from the infections of consecutive years."""
    infections, delay = _checks.amounts(infections, "infections"), _checks.delay(delay)
    expected = np.zeros(len(infections))
    for k, chance in enumerate(delay[: len(infections)]):
        expected[k:] += chance * infections[: len(infections) - k]
    return expected


def weibull_delay(median: float, shape: float, longest: int = 40) -> Floats:
    """Return the chance of diagnosis 0, 1, ... `longest` years after infection.

    The wait is Weibull, with this `median` in years and this `shape` (γ). Infection is taken to
    be at mid-year, so ``delay[k]`` is S(k - 1/2) - S(k + 1/2), and ``delay[0]`` is 1 - S(1/2).
    The chances fall short of 1 by the share of people who wait longer still.
    """
    lam, gamma = weibull.from_convention("median", median=median, gamma=shape)
    year_ends = np.arange(_checks.whole(longest, "longest", 0, 1000) + 1) + 0.5
    still_waiting = weibull.survival(year_ends, lam, gamma)
    return -np.diff(still_waiting, prepend=1)


def em_step(infections: Floats, cases: Floats, chances: Floats) -> Floats:
    """Improve a guess at the infections by one step of the EM algorithm.

    ``chances[t, s]`` is the chance that a person infected in year s is among ``cases[t]``.
    Each year's cases are shared among the years of infection that could have led to them. Each
    share is then scaled up for the people whose diagnosis is still to come.
    """
    expected = chances @ infections
    ratio = cases / np.where(expected > 0, expected, 1)
    diagnosed = infections * (ratio @ chances)
    seen = chances.sum(axis=0)
    # The counts say nothing of a year from which nobody can have been diagnosed: keep its guess.
    return np.divide(diagnosed, seen, out=infections.copy(), where=seen > 0)


def smoothed(infections: Floats) -> Floats:
    """Average each year with its neighbours, by weights 1/4, 1/2, 1/4 (2/3, 1/3 at the ends)."""
    total = np.convolve(infections, [1, 2, 1], "same")
    return total / np.convolve(np.ones(len(infections)), [1, 2, 1], "same")
