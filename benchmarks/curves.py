"""The global curve fit and its bootstrap, against SciPy and lmfit, on Fiji's 14 counts."""

import warnings
from contextlib import suppress
from typing import Any

import numpy as np
from lmfit import Model
from numpy.typing import NDArray
from scipy import optimize

from benchmarks.timing import Row, best_time, in_turns
from helpers import curves
from hiv_notebooks import datasets

Floats = NDArray[np.float64]


def logistic(x: Floats, A: float, B: float, C: float, M: float) -> Floats:
    """The plain formula that a user of a peer would write."""
    return A + C / (1 + np.exp(-B * (x - M)))


def gompertz(x: Floats, A: float, B: float, C: float, M: float) -> Floats:
    """The same for the Gompertz with B > 0."""
    return A + C * np.exp(-np.exp(-B * (x - M)))


def mirrored(x: Floats, A: float, B: float, C: float, M: float) -> Floats:
    """The Gompertz with B < 0, written so that the same starts give a rising curve."""
    return A + C - C * np.exp(-np.exp(B * (x - M)))


def run() -> list[Row]:
    """Time one fit, and a thousand refits."""
    y = datasets.load("fiji_yearly")["cases"].to_numpy(float)
    x = np.arange(len(y), dtype=float)
    rng = np.random.default_rng(0)
    starts = list(rng.uniform([0, 0.1, 5, 0], [10, 1.5, 60, 20], (20, 4)))
    fit = curves.fit(x, y)
    best = [fit.params[name] for name in "ABCM"]
    residuals = (y - fit.predict(x)) * np.sqrt(14 / 10)
    draws = fit.predict(x) + np.random.default_rng(0).choice(residuals, (1000, len(y)))

    def loop(series: list[Floats], guesses: list[Floats], curve: Any = logistic) -> int:
        finished = 0
        for counts, guess in zip(series, guesses, strict=True):
            with suppress(RuntimeError):  # curve_fit gives up when there is no finite optimum.
                optimize.curve_fit(curve, x, counts, guess)
                finished += 1
        return finished

    with warnings.catch_warnings(action="ignore"):
        ours, many, single, skewed, either, told = in_turns(
            lambda: curves.fit(x, y),
            lambda: loop([y] * 20, starts),
            lambda: Model(logistic).fit(y, x=x, A=4, B=0.5, C=20, M=11),
            lambda: curves.fit(x, y, "gompertz"),
            lambda: loop([y] * 10, starts[:10], gompertz) + loop([y] * 10, starts[10:], mirrored),
            lambda: loop([y] * 20, starts, mirrored),
        )
        refits = list(draws), [np.array(best)] * 1000
        band, looped = best_time(lambda: fit.band(x)), best_time(lambda: loop(*refits), 3)
        dropped = f"the loop drops {1000 - loop(*refits)} refits"
    return [
        Row("Logistic fit, 14 points", "20-start curve_fit", ours, many, 3),
        Row("Logistic fit, 14 points", "lmfit, one good start", ours, single, 0, "reference"),
        Row("Gompertz fit, 14 points", "20-start curve_fit", skewed, either, 3),
        Row("Gompertz fit, 14 points", "the same, told B's sign", skewed, told, 0, "reference"),
        Row("1,000 bootstrap refits", "curve_fit loop", band, looped, 5, dropped),
    ]
