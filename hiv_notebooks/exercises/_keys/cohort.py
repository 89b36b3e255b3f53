"""Weibull curves and the Australian AIDS cohort, for the answer keys."""

from functools import cache
from typing import Any

import numpy as np
import pandas as pd
from scipy import optimize, stats

from hiv_notebooks import datasets
from hiv_notebooks.exercises._parts import Drawn, Numbers

SCALE = "That takes λ as the scale, as if S(t) were exp(-(t/λ)^γ)."
# Who is studied: those diagnosed from year `first` to year `last`, and split at `age`.
WHO = {
    "first": Drawn(1982, range(1982, 1989)),
    "last": Drawn(1991, range(1987, 1992)),
    "age": Drawn(50, range(40, 58)),
}


def weibull(lam: float, gamma: float) -> Any:
    """Return SciPy's form of the distribution with S(t) = exp(-λ t^γ)."""
    return stats.weibull_min(gamma, scale=lam ** (-1 / gamma))


def fit_weibull(times: Any, died: Any) -> tuple[float, float]:
    """Return the most likely λ and γ. For any γ the best λ has a formula, so only γ is sought."""
    times, died = np.asarray(times), np.asarray(died)

    def slope(gamma: float) -> float:
        weighted = np.average(np.log(times), weights=times**gamma)
        return 1 / gamma + np.average(np.log(times), weights=died) - weighted

    gamma = optimize.brentq(slope, 0.05, 20)
    return died.sum() / np.sum(times**gamma), gamma


@cache
def _everyone() -> pd.DataFrame:
    cohort = datasets.load("australia_aids")
    cohort["months"] = (cohort["last_day"] - cohort["diagnosis_day"] + 0.9) / (365.25 / 12)
    cohort["year"] = 1960 + cohort["diagnosis_day"] // 365.25
    return cohort


def people(n: Numbers, youngest: int = 0, oldest: int = 200) -> tuple[pd.Series, pd.Series]:
    """Return the months and deaths of an age group, among those diagnosed in the drawn years."""
    cohort = _everyone()
    chosen = cohort["year"].between(n.first, n.last) & cohort["age"].between(youngest, oldest)
    return cohort["months"][chosen], cohort["died"][chosen]


def enough_older(n: Numbers) -> bool:
    """Tell whether the years make a period, with enough deaths in its older group to fit."""
    return n.last > n.first and people(n, n.age)[1].sum() >= 40


def who_code(n: Numbers, table: str) -> list[str]:
    """Return the notebook's code that picks the years into `table`, and its older group."""
    return [
        f'{table} = cohort[(cohort["year"] >= {n.first}) & (cohort["year"] <= {n.last})]',
        f'{table}["age"] >= {n.age}',
    ]
