"""The formulas of the growth curves. Use them through `helpers.curves`."""

import numpy as np
from numpy.typing import ArrayLike

from helpers import InputError
from helpers._checks import Floats, floats
from helpers.curves._search import LOG_T_GOMPERTZ, log_shape, log_slope


def log_of(T: float) -> float:
    """Return log T, with T = 0 standing for the Gompertz."""
    if not 0 <= T < np.inf:
        raise InputError(f"T must be positive, or 0 for the Gompertz curve, not {T}.")
    return max(float(np.log(T)), LOG_T_GOMPERTZ) if T > 0 else LOG_T_GOMPERTZ


def generalised(x: ArrayLike, A: float, B: float, C: float, M: float, T: float) -> Floats:
    """The generalised logistic curve, A + C / (1 + T exp(-B (x - M)))^(1/T).

    Parameters
    ----------
    x
        Time, in years.
    A
        The level at one end of the curve (the start, if B > 0), in cases a year.
    B
        Steepness, per year. It may have either sign.
    C
        The change from A to the level at the other end, in cases a year.
    M
        The time of fastest change, on the scale of `x`.
    T
        Asymmetry, without units: 1 is the logistic curve and 0 the Gompertz.

    Returns
    -------
    ndarray
        Cases a year, at each `x`.
    """
    return A + C * np.exp(log_shape(B * (floats(x, "x") - M), log_of(T)))


def logistic(x: ArrayLike, A: float, B: float, C: float, M: float) -> Floats:
    """The logistic curve, A + C / (1 + exp(-B (x - M))). Units are as in `generalised`."""
    return generalised(x, A, B, C, M, 1)


def gompertz(x: ArrayLike, A: float, B: float, C: float, M: float) -> Floats:
    """The Gompertz curve, A + C exp(-exp(-B (x - M))). Units are as in `generalised`."""
    return generalised(x, A, B, C, M, 0)


def growth_rate(x: ArrayLike, A: float, B: float, C: float, M: float, T: float) -> Floats:
    """The slope of `generalised` at `x`, in cases a year, per year."""
    z, log_t = B * (floats(x, "x") - M), log_of(T)
    return B * C * np.exp(log_shape(z, log_t)) * log_slope(z, log_t)


def inflection(A: float, B: float, C: float, M: float, T: float) -> tuple[float, float]:
    """The time (years) and height (cases a year) at which `generalised` changes fastest."""
    return float(M), float(generalised(M, A, B, C, M, T))


def plateau(A: float, B: float, C: float, M: float, T: float) -> float:
    """The level that `generalised` ends at, in cases a year: A + C if B > 0, and A if B < 0."""
    if B == 0:
        return float(generalised(M, A, B, C, M, T))
    return float(A + C if B > 0 else A)


def derivatives(x: Floats, A: float, B: float, C: float, M: float, T: float) -> dict[str, Floats]:
    """Return how `generalised` responds to each of its parameters."""
    z, log_t = B * (x - M), log_of(T)
    log_g, slope = log_shape(z, log_t), log_slope(z, log_t)
    g = np.exp(log_g)
    return {
        "A": np.ones_like(x),
        "B": C * g * slope * (x - M),
        "C": g,
        "M": -C * g * slope * B,
        "T": -C * g * (log_g + slope) * np.exp(-log_t),
    }
