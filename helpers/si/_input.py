"""Turn what a reader passes to `si` into arrays, or say what is wrong with it."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from helpers import InputError, _checks
from helpers._checks import Floats


class Population(NamedTuple):
    """The size of each group at the start, and its yearly rates of growth and of death."""

    at_risk: Floats
    growth: Floats
    mortality: Floats

    def start(self, infected: Floats) -> Floats:
        """Stack susceptible, infected and infections so far, for each row of `infected`."""
        return np.stack([self.at_risk - infected, infected, np.zeros_like(infected)])


def _listed(values: Any) -> Any:
    return values if np.iterable(values) and not isinstance(values, str) else [values]


def _labels(values: Any) -> list[Hashable]:
    """Return the keys of a dict or Series, unless they are only row numbers."""
    if isinstance(values, pd.Series):
        return list(values.index) if _checks.has_labels(values.index) else []
    return list(values) if isinstance(values, Mapping) else []


def _as_frame(table: Any) -> Any:
    """Give a DataFrame for any table that has labels, so that none of them is lost."""
    if isinstance(table, list | tuple) and any(isinstance(row, pd.Series) for row in table):
        return pd.DataFrame([pd.Series(row) for row in table])
    return pd.DataFrame({0: table}) if isinstance(table, pd.Series) else table


def groups_of(rates: Any) -> list[Hashable]:
    """Take the groups' names from the labels on a matrix of rates, or else number the groups."""
    table = _as_frame(rates)
    if isinstance(table, pd.DataFrame):
        return list(table.index if _checks.has_labels(table.index) else table.columns)
    return list(range(len(np.atleast_2d(np.asarray(table, dtype=object)))))


def group_names(infected: Any, at_risk: Any, rates: Any) -> list[Hashable]:
    """Take the groups' names from whichever argument has them, or else number the groups."""
    matrices = rates.values() if isinstance(rates, Mapping) else [rates]
    for names in [_labels(infected), _labels(at_risk), *map(groups_of, matrices)]:
        if _checks.has_labels(pd.Index(names)):
            return names
    return list(range(len(_checks.numbers(_listed(infected), "infected"))))


def _require_names(labels: Sequence[Hashable], name: str, groups: Sequence[Hashable]) -> None:
    if set(labels) != set(groups) or len(set(labels)) < len(labels):
        raise InputError(
            f"{name} names the groups {list(labels)}, but they are {list(groups)}. "
            "Use the same names throughout, each once."
        )


def _square(table: Any, name: str, groups: Sequence[Hashable]) -> NDArray[np.object_]:
    """Return the cells of a table with a row and a column for each group, in their order."""
    table, size = _as_frame(table), len(groups)
    cells = np.atleast_2d(np.asarray(table, dtype=object))
    if cells.shape != (size, size):
        raise InputError(
            f"{name} has shape {cells.shape}, but must be {size} x {size}. "
            "Give a row and a column for each group."
        )
    if not isinstance(table, pd.DataFrame):
        return cells
    named = [axis for axis in table.axes if _checks.has_labels(axis) or set(axis) == set(groups)]
    for axis in named:
        _require_names(list(axis), name, groups)
    if len(named) == 2:
        return table.loc[groups, groups].to_numpy(dtype=object)
    if named and list(named[0]) != list(groups):
        raise InputError(f"{name} has names on one side only. Label both its rows and its columns.")
    return cells


def require_arrays(*values: Any) -> None:
    """Refuse lists and labelled tables where only positions count."""
    if not all(isinstance(value, np.ndarray | float | int) for value in values):
        raise InputError("slopes takes NumPy arrays, in one order of groups. Use np.array(...).")


def per_group(values: Any, name: str, groups: Sequence[Hashable], shared: bool = False) -> Floats:
    """Return a non-negative number for each group. If `shared`, one number may serve for all."""
    if _labels(values) or (isinstance(values, pd.Series) and set(values.index) == set(groups)):
        _require_names(list(values.keys()), name, groups)
        values = [values[group] for group in groups]
    array = _checks.amounts(_listed(values), name)
    if shared and len(array) == 1:
        return np.repeat(array, len(groups))
    if len(array) != len(groups):
        raise InputError(
            f"{name} has {len(array)} value(s) for {len(groups)} group(s). Give one for each group."
        )
    return array


def population(at_risk: Any, growth: Any, mortality: Any, groups: Sequence[Hashable]) -> Population:
    """Check the sizes of the groups and their rates of growth and death."""
    sizes = per_group(at_risk, "at_risk", groups)
    if not (len(sizes) and sizes.all()):
        raise InputError("at_risk must be above 0 in every group. Leave out a group with nobody.")
    births = per_group(growth, "growth", groups, shared=True)
    if births.max() > 1:
        raise InputError(f"growth of {births.max():g} is over 100% a year. Write 2% as 0.02.")
    return Population(sizes, births, per_group(mortality, "mortality", groups, shared=True))


def infected(values: Any, people: Population, groups: Sequence[Hashable]) -> Floats:
    """Check the numbers infected at the start."""
    start = per_group(values, "infected", groups)
    require_room(start, people.at_risk, groups)
    return start


def require_room(cases: Floats, sizes: Floats, groups: Sequence[Hashable]) -> None:
    """Refuse a group with more cases than people."""
    for group, count, size in zip(groups, cases, sizes, strict=True):
        if count > size:
            raise InputError(
                f"Group {group!r} has more infected ({count:,.0f}) than people at risk "
                f"({size:,.0f}). at_risk is a number of people, the infected among them: raise it."
            )


def years(values: Any) -> Floats:
    """Require at least one year, and increasing order."""
    times = _checks.numbers(_listed(values), "years")
    if not len(times):
        raise InputError("years is empty. Give at least one year.")
    back = np.flatnonzero(np.diff(times) <= 0)
    if back.size:
        raise InputError(
            f"years must increase, but {times[back[0] + 1]:g} follows {times[back[0]]:g}. "
            "Sort them, and give each year once."
        )
    return times


def whole_years(values: Any) -> NDArray[np.int_]:
    """Require increasing calendar years."""
    times = years(values)
    if (times % 1).any():
        raise InputError("years must be whole numbers. Add the counts up by calendar year.")
    return times.astype(int)


def matrix(rates: Any, groups: Sequence[Hashable]) -> Floats:
    """Return `rates` as a square matrix, in the order of `groups`."""
    if isinstance(rates, Mapping):
        raise InputError("rates must be one matrix here, not a dict. Choose one period's rates.")
    cells = _square(rates, "rates", groups)
    return _checks.amounts(cells.ravel(), "rates").reshape(cells.shape)


def periods(rates: Any, groups: Sequence[Hashable], start: float) -> dict[float, Floats]:
    """Return each matrix by the time it takes over: the end of the year before its first year."""
    if not isinstance(rates, Mapping):
        return {start: matrix(rates, groups)}
    firsts = _checks.numbers(list(rates), "The first years of the periods in rates")
    if not len(firsts) or firsts.min() > start + 1:
        raise InputError(f"rates has no period that covers {start + 1:g}. Add one, or start later.")
    matrices = [matrix(each, groups) for each in rates.values()]
    return {firsts[k] - 1: matrices[k] for k in np.argsort(firsts)}


def counts(table: Any) -> tuple[NDArray[np.int_], list[Hashable], Floats]:
    """Split a table of counts into its years, its groups and its numbers."""
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(
            "counts must be a pandas table with years as its index. For one group, use "
            "pd.Series(cases, index=years)."
        )
    table = pd.DataFrame(table)
    if "year" in table.columns:
        table = table.set_index("year")
    if table.empty or table.columns.has_duplicates:
        raise InputError("counts needs a row for each year and one column for each group.")
    columns = [_checks.amounts(table[group], f"The column {group!r}") for group in table.columns]
    return whole_years(table.index), list(table.columns), np.transpose(columns)


def places(contacts: Any, groups: Sequence[Hashable]) -> dict[str, Floats]:
    """Return, for each named rate, a matrix with 1 where it sits."""
    size = len(groups)
    if isinstance(contacts, str):
        _checks.one_of(contacts, ["within", "symmetric", "all"], "contacts")
        names = np.zeros((size, size), dtype=object)
        for i, j in np.ndindex(size, size):
            if i == j:
                names[i, j] = f"within {groups[i]}" if size > 1 else "rate"
            elif contacts == "symmetric":
                names[i, j] = f"between {groups[min(i, j)]} and {groups[max(i, j)]}"
            elif contacts == "all":
                names[i, j] = f"from {groups[j]} to {groups[i]}"
    else:
        names = _square(contacts, "contacts", groups)
        if not all(isinstance(name, str) or name == 0 for name in names.flat):
            raise InputError("contacts must have a rate's name in each cell, or 0 for no contact.")
    return {name: (names == name).astype(float) for name in names.flat if name != 0}


def fixed(rates: Mapping[str, float], names: Sequence[str]) -> dict[str, float]:
    """Check the rates that a fit is to hold."""
    held = _checks.named(rates, "fixed")
    for name in held:
        _checks.one_of(name, names, "rate")
    _checks.amounts(list(held.values()), "fixed")
    return held
