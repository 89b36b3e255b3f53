"""The way in and out of `helpers.survival`: checking a cohort's rows, and showing a result."""

import math
from collections.abc import Sequence
from html import escape

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from helpers import InputError, _checks
from helpers._checks import Floats
from helpers.survival._likelihoods import Flags

_CODING = "Use 1 (or True) for a death and 0 (or False) for a censored time."


def checked(times: ArrayLike, events: ArrayLike | None) -> tuple[Floats, Flags]:
    """Return the times, and which of them ended in death."""
    t = _checks.numbers(times, "times")
    if not t.size:
        raise InputError("times is empty. Give one time for each person.")
    if t.min() < 0:
        raise InputError(
            f"times has {_count(t < 0, 'negative')}. A time is the end date minus the start date: "
            "check whether the dates are swapped."
        )
    if events is None:
        return t, np.ones(t.size, dtype=bool)
    try:
        codes = _checks.numbers(events, "events")
    except InputError as error:
        raise InputError(f"{error} {_CODING}") from None
    _checks.paired(times=times, events=events)
    died = codes == 1
    other = ~died & (codes != 0)
    if other.any():
        if np.isin(codes, (1, 2)).all():
            raise InputError(
                "events is coded 1/2, and either code could mean a death. Look it up, then pass "
                "events == 2 if 2 is a death (as in R), or events == 1 if 1 is."
            )
        raise InputError(f"events has {_count(other, 'unknown')} ({codes[other][0]:g}). {_CODING}")
    return t, died


def need_deaths(died: Flags) -> None:
    """Require at least one death."""
    if not died.any():
        raise InputError(
            "There are no events: every time is censored, so no death rate can be estimated. "
            "Check that 1 marks a death and 0 a censored time, or follow the cohort for longer."
        )


def need_fittable(t: Floats, died: Flags) -> None:
    """Require what the likelihood of every model needs."""
    if t.min() == 0:
        raise InputError(
            f"times has {_count(t == 0, 'zero')}, and these models need times above 0. Either "
            "add a little to every time (half a day, if times are in whole days), or leave those "
            "rows out, which overstates survival if they are deaths. Say which you chose: it "
            "can move the fit."
        )
    need_deaths(died)
    if t.min() == t.max():
        raise InputError(
            f"All times are equal ({t[0]:g}), so they show nothing of a curve's shape. Check "
            "that this is the column of survival times, and give at least two different times."
        )


def two_groups(groups: ArrayLike, times: ArrayLike) -> dict[object, Flags]:
    """Return the rows of each of two groups, by label."""
    labels = np.asarray(groups, dtype=object)
    if labels.ndim != 1:
        raise InputError("groups must be one list, with a label for each person.")
    codes, names = pd.factorize(labels, sort=True)
    _checks.paired(times=times, groups=groups)
    if codes.min() < 0:
        raise InputError(f"groups has {_count(codes < 0, 'missing')}. Label or drop those rows.")
    if len(names) != 2:
        raise InputError(
            f"The log-rank test compares two groups, but groups has {len(names)} different "
            "label(s). Keep the rows of two groups, or merge labels until two are left."
        )
    return {name: codes == code for code, name in enumerate(names)}


def reading_times(t: ArrayLike) -> Floats:
    """Check one time, or one list of times, and return a list."""
    return _checks.numbers(np.atleast_1d(_checks.times(t)), "t")


def shaped_like(t: ArrayLike, values: Floats) -> Floats | float:
    """Answer a single time with a single number."""
    return values if np.ndim(t) else float(values[0])


def _count(rows: Flags, kind: str) -> str:
    return f"{rows.sum()} {kind} value(s), the first in row {rows.argmax() + 1}"


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """Write a table's numbers to four digits, and say what an infinite one means."""

    def cell(value: float, row: str) -> str:
        if math.isinf(value):
            return "not reached" if row == "median" else "infinite"
        if math.isnan(value):
            return ""
        if row == "C" and 0 < abs(value - 1) < 0.1:  # its distance from 1 is what matters
            return f"{value:.{2 - math.floor(math.log10(abs(value - 1)))}f}"
        return f"{value:,.0f}" if 999.5 <= value < 1e9 else f"{value:#.4g}"

    rows = [[cell(value, row) for value in values] for row, values in table.iterrows()]
    return pd.DataFrame(rows, index=table.index, columns=table.columns)


class Shown:
    """A result that shows itself as a heading, a table and its warnings."""

    def _parts(self) -> tuple[str, pd.DataFrame, Sequence[str]]:
        raise NotImplementedError

    def __repr__(self) -> str:
        heading, table, warnings = self._parts()
        return "\n".join([heading, table.to_string(), *(f"Warning: {w}" for w in warnings)])

    def _repr_html_(self) -> str:
        heading, table, warnings = self._parts()
        notes = "".join(f"<p><b>Warning:</b> {escape(w)}</p>" for w in warnings)
        return f"<div><p>{escape(heading)}</p>{table.to_html(border=0)}{notes}</div>"
