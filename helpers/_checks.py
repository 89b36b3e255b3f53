"""Checks of input that every model shares."""

from collections.abc import Iterable
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from helpers import InputError

Floats = NDArray[np.float64]


def floats(values: Any, name: str) -> Floats:
    """Return `values` as a new array of floats, of any shape. A masked value becomes NaN."""
    try:
        # pandas knows that dates with a time zone are dates; NumPy sees only objects.
        dtypes = np.asarray(values).dtype, getattr(values, "dtype", None)
        if any(getattr(dtype, "kind", "") in ("m", "M", "c") for dtype in dtypes):
            raise TypeError("dates, durations and complex numbers have no plain value")
        array = np.array(values, dtype=float)
    except (TypeError, ValueError) as error:
        raise InputError(
            f"{name} must hold plain numbers only, in a list, array or Series ({error})."
        ) from None
    return np.where(values.mask, np.nan, array) if np.ma.isMaskedArray(values) else array


def numbers(values: ArrayLike, name: str) -> Floats:
    """Return `values` as a new one-dimensional array of finite floats."""
    array = floats(values, name)
    if array.ndim != 1:
        raise InputError(f"{name} must be one list of numbers, but its shape is {array.shape}.")
    bad = np.flatnonzero(~np.isfinite(array))
    if bad.size:
        raise InputError(
            f"{name} has {bad.size} missing (NaN) or infinite value(s), the first in row "
            f"{bad[0] + 1}. Correct those rows or leave them out."
        )
    return array


def times(t: ArrayLike) -> Floats:
    """Check the time or times, of any shape, at which to read off a survival curve."""
    array = floats(t, "t")
    if np.any(numbers(array.ravel(), "t") < 0):
        raise InputError("t cannot be negative. Measure time forwards from the start, t = 0.")
    return array


def paired(**columns: Any) -> None:
    """Require two named columns, as the reader gave them, to pair up row by row."""
    first, second = columns.values()
    if len(first) != len(second):
        lengths = " and ".join(f"{name} has {len(rows)}" for name, rows in columns.items())
        raise InputError(f"Unequal lengths: {lengths} values. Give one of each for every row.")
    if (
        isinstance(first, pd.Series)
        and isinstance(second, pd.Series)
        and not first.index.equals(second.index)
        and set(first.index) == set(second.index)
    ):
        raise InputError(
            f"{' and '.join(columns)} have the same row labels in different orders. Sort the whole "
            "table, not one column; or add .to_numpy() to pair the rows by position."
        )


def named(values: Any, name: str) -> dict[str, float]:
    """Return a dict or Series of parameters as a dict of finite floats."""
    if not hasattr(values, "items"):
        raise InputError(f"{name} must be a dict of names and their values, not {values!r}.")
    return {key: numbers([value], f"The value of {key}").item() for key, value in values.items()}


def one_of(value: object, choices: Iterable[str], name: str) -> None:
    """Require `value` to be one of `choices`."""
    options = list(choices)
    if value not in options:
        raise InputError(f"Unknown {name} {value!r}. Choose from: {', '.join(options)}.")


def level(value: float) -> None:
    """Require a confidence level to be a fraction."""
    if not (isinstance(value, Real) and 0 < float(value) < 1):
        raise InputError(f"level must lie between 0 and 1 (0.95 for 95%), not {value!r}.")


def generator(seed: int | np.random.Generator) -> np.random.Generator:
    """Return the random generator that `seed` stands for."""
    try:
        return np.random.default_rng(seed)
    except (TypeError, ValueError):
        raise InputError(f"seed must be a whole number, 0 or more, not {seed!r}.") from None
