"""Checks of input that every model shares."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

from helpers import InputError

Floats = NDArray[np.float64]


def numbers(values: ArrayLike, name: str) -> Floats:
    """Return `values` as a new one-dimensional array of finite floats."""
    try:
        if np.asarray(values).dtype.kind in "mMc":
            raise TypeError("dates, durations and complex numbers have no plain value")
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must hold plain numbers only ({error}).") from None
    if array.ndim != 1:
        raise InputError(f"{name} must be one list of numbers, but its shape is {array.shape}.")
    bad = np.flatnonzero(~np.isfinite(array))
    if bad.size:
        raise InputError(
            f"{name} has {bad.size} missing (NaN) or infinite value(s), the first in row "
            f"{bad[0] + 1}. Correct those rows or leave them out."
        )
    return array


def same_length(**arrays: Floats) -> None:
    """Require the named arrays to pair up row by row."""
    if len({len(array) for array in arrays.values()}) > 1:
        lengths = " and ".join(f"{name} has {len(array)}" for name, array in arrays.items())
        raise InputError(f"Unequal lengths: {lengths} values. Give one of each for every row.")


def one_of(value: object, choices: Iterable[str], name: str) -> None:
    """Require `value` to be one of `choices`."""
    options = list(choices)
    if value not in options:
        raise InputError(f"Unknown {name} {value!r}. Choose from: {', '.join(options)}.")


def level(value: float) -> None:
    """Require a confidence level to be a fraction."""
    if not 0 < value < 1:
        raise InputError(f"level must lie between 0 and 1 (0.95 for 95%), not {value}.")
