"""The growth rate and doubling time of yearly counts, by quasi-Poisson regression."""

import warnings
from typing import Any

import numpy as np
import pandas as pd

from hiv_notebooks.own_data._report import Report, p_value, rounded


def _regress(counts: pd.Series, degree: int) -> Any:
    """Fit a polynomial in the year to the log of the mean count."""
    from statsmodels.genmod.families import Poisson  # slow to import
    from statsmodels.genmod.generalized_linear_model import GLM

    years = counts.index.to_numpy(dtype=float)
    model = GLM(counts.to_numpy(), np.vander(years - years.mean(), degree + 1), Poisson())
    with warnings.catch_warnings(action="ignore"):  # an exact fit is no fault here
        dispersion = model.fit().pearson_chi2 / model.df_resid
        # Counts that scatter less than Poisson's do so by luck, so the interval never narrows.
        return model.fit(scale=max(float(dispersion), 1.0), use_t=True)


def _pace(rate: float, low: float, high: float) -> str:
    if low > 0:
        times = [rounded(np.log(2) / value) for value in (rate, high, low)]
        return "That is a doubling time of {} years ({} to {}).".format(*times)
    if high < 0:
        times = [rounded(np.log(2) / -value) for value in (rate, low, high)]
        return "That is a halving time of {} years ({} to {}).".format(*times)
    soonest = rounded(np.log(2) / high)
    return f"They may be rising or falling, so doubling takes {soonest} years or more, if it comes."


def add(result: Report, counts: pd.Series, kind: str) -> None:
    """Add the rate, its 95% interval, and a warning if one rate does not fit all the years."""
    if (counts > 0).sum() < 3:
        result.sentences.append(f"A growth rate needs at least three years with some {kind}.")
        return
    fit = _regress(counts, 1)
    rate, (low, high) = fit.params[0], fit.conf_int()[0]
    change = [f"{np.expm1(value):+.1%}" for value in (rate, low, high)]
    result.sentences.append(
        f"From {counts.index[0]} to {counts.index[-1]}, {kind} changed by {change[0]} a year (95% "
        f"interval {change[1]} to {change[2]}). {_pace(rate, low, high)}"
    )
    if fit.scale >= 1.05:
        result.sentences.append(
            f"The interval allows for a variance {rounded(fit.scale)} times that of Poisson counts."
        )
    bent = _regress(counts, 2)
    if bent.pvalues[0] < 0.05:
        trend = "fell" if bent.params[0] < 0 else "rose"
        result.sentences.append(
            f"The growth rate {trend} over those years ({p_value(bent.pvalues[0])}), so that rate "
            "is only an average. Do not carry it forward: fit fewer years."
        )
    row = {"first_year": counts.index[0], "last_year": counts.index[-1], "dispersion": fit.scale}
    row |= {"rate": rate, "rate_lower": low, "rate_upper": high}
    for name, value in (("time", rate), ("lower", high), ("upper", low)):
        row[f"doubling_{name}"] = np.log(2) / value if value > 0 else np.inf
    result.exact["growth"] = pd.DataFrame([row])
