"""Turn what a reader passes to `si` into arrays, or say what is wrong with it."""

from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from helpers import InputError, _checks
from helpers._checks import Floats
from helpers.si._solver import Population, Problem


def _listed(values: Any) -> Any:
    return values if np.iterable(values) and not isinstance(values, str) else [values]


def _not_negative(values: Any, name: str) -> Floats:
    array = _checks.numbers(values, name)
    if (array < 0).any():
        raise InputError(f"{name} cannot be negative, but holds {array.min():g}. Use 0 or more.")
    return array


def _named(values: Any) -> bool:
    """Tell a dict or labelled Series from a Series that only has row numbers."""
    if isinstance(values, pd.Series):
        return list(values.index) != list(range(len(values)))
    return isinstance(values, Mapping)


def group_names(infected: Any, at_risk: Any) -> list[Hashable]:
    """Take the groups' names from whichever argument has them, or else number the groups."""
    for values in (infected, at_risk):
        if _named(values):
            return list(values.keys())
    return list(range(len(_checks.numbers(_listed(infected), "infected"))))


def per_group(values: Any, name: str, groups: Sequence[Hashable], shared: bool = False) -> Floats:
    """Return a non-negative number for each group. If `shared`, one number may serve for all."""
    if _named(values):
        if set(values.keys()) != set(groups):
            raise InputError(
                f"{name} names the groups {list(values.keys())}, but they are {list(groups)}. "
                "Use the same names throughout."
            )
        values = [values[group] for group in groups]
    array = _not_negative(_listed(values), name)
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
    _require_room(start, people.at_risk, groups)
    return start


def _require_room(cases: Floats, sizes: Floats, groups: Sequence[Hashable]) -> None:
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


def matrix(rates: Any, groups: Sequence[Hashable] = ()) -> Floats:
    """Return `rates` as a square matrix, in the order of `groups` if those are given."""
    if isinstance(rates, Mapping):
        raise InputError("rates must be one matrix here, not a dict. Choose one period's rates.")
    if isinstance(rates, pd.DataFrame) and set(rates.index) == set(rates.columns):
        order = list(groups if set(groups) == set(rates.index) else rates.index)
        rates = rates.loc[order, order]
    cells = np.atleast_2d(np.asarray(rates, dtype=object))
    size = len(groups) or len(cells)
    if cells.shape != (size, size):
        raise InputError(
            f"rates has shape {cells.shape}, but must be {size} x {size}. "
            "Give a row and a column for each group."
        )
    return _not_negative(cells.ravel(), "rates").reshape(size, size)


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
    columns = [_not_negative(table[group], f"The column {group!r}") for group in table.columns]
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
        names = np.asarray(contacts, dtype=object)
        if names.shape != (size, size) or not all(isinstance(n, str) or n == 0 for n in names.flat):
            raise InputError(
                f"contacts must be a {size} x {size} table. Put a rate's name in each cell, "
                "or 0 for no contact."
            )
    return {name: (names == name).astype(float) for name in names.flat if name != 0}


def fixed(rates: Mapping[str, float], names: Sequence[str]) -> dict[str, float]:
    """Check the rates that a fit is to hold."""
    held = _checks.named(rates, "fixed")
    for name in held:
        _checks.one_of(name, names, "rate")
    _not_negative(list(held.values()), "fixed")
    return held


def require_fittable(problem: Problem, groups: Sequence[Hashable]) -> None:
    """Refuse counts that are too few, or that no choice of rates could produce."""
    unknowns = len(problem.ceiling)
    if problem.counts.size <= unknowns:
        raise InputError(
            f"{problem.counts.size} count(s) cannot fit {unknowns} unknown(s). Add years, "
            'or fit fewer rates with contacts="within".'
        )
    if not problem.counts.any():
        raise InputError("Every count is 0, so there is nothing to fit. Add years with cases.")
    if problem.infected is not None and not problem.infected.any():
        raise InputError(
            "Nobody is infected at the start, so no rates can produce a case. "
            "Leave infected out to have it estimated."
        )
    people = problem.population
    cases = problem.counts.sum(axis=0) if problem.new else problem.counts.max(axis=0)
    _require_room(cases, people.at_risk * np.exp(people.growth * problem.elapsed[-1]), groups)
