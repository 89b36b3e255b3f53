"""From counts by period to one count a year. Frames here are indexed by year, size and part."""

from collections.abc import Iterable

import pandas as pd
from pandas import DataFrame as Frame

from helpers import InputError
from hiv_notebooks._readers import cells, measure, periods
from hiv_notebooks._readers.reading import Reading, listed, quoted

_RULES = {"sum": "add them up", "first": "keep the first", "last": "keep the last"}


def merge(frame: Frame, years: pd.Series, likely: str | None, reading: Reading) -> Frame:
    """Leave one row for each period."""
    again = frame.index.duplicated()
    if not again.any():
        return frame
    i = int(again.argmax())
    problem = f"{cells.place(years, i)} repeats {years.iloc[i]}, and no column tells them apart."
    rule = reading.decide("repeated", "Repeated rows", _RULES, likely, problem)
    repeats = listed(frame.index[again].unique("year"))
    reading.note(f"Repeated rows ({repeats}): the choice was to {_RULES[rule]}.")
    if rule != "sum":
        return frame[~frame.index.duplicated(keep=rule)]
    if reading.chosen("measure") in measure.SHARES:
        raise InputError("Percentages and rates do not add up. Choose one series.")
    groups = frame.groupby(level=frame.index.names, sort=False)
    sizes = groups.size()
    if fewer := listed(sizes.index[sizes < sizes.max()].unique("year"), 20):
        reading.note(f"There are fewer rows to add up in {fewer}. Check that nothing is missing.")
    return groups.sum().where(groups.count().eq(groups.size(), axis=0))


def are_totals(frame: Frame, named: bool, reading: Reading) -> bool:
    """Ask whether the counts are running totals, if they are `named` so or look so."""
    known = frame.dropna()
    dips, falls = ((known < share * known.shift()).any(axis=1) for share in (1, 0.95))
    rising = len(known) >= 4 and (known.iloc[-1] > known.iloc[0]).any() and not falls.any()
    corrections = (len(known) + 5) // 10  # how many small dips a running total may have
    if not (named or (rising and dips.sum() <= corrections) or reading.answers.get("cumulative")):
        return False
    menu = {False: "to be used as written", True: "running totals, to be taken apart"}
    totals = reading.decide("cumulative", "The counts are", menu, False)
    if not totals:
        clue = "Going by the heading" if named else "As they hardly ever fall"
        reading.note(f"{clue}, the counts may be cumulative. If so, say so (cumulative=True).")
    elif falls.any():
        raise InputError(f"The count falls in {falls.idxmax()[0]} by over 5%: it is no total.")
    return totals


def _unfinished(frame: Frame, rule: str, people: bool, reading: Reading) -> dict[int, str]:
    """Say what each year has, if that is less than the whole."""
    short, years = {}, frame.index.unique("year")
    for (year, size), rows in frame.dropna().groupby(level=["year", "size"]):
        parts, name = rows.index.unique("part"), periods.NAMES.get(size)
        has = f"{year} has only {name} {parts.min()} to {parts.max()} of {size}"
        if rule == "last":
            cut = parts.max() < 0.95 * size
        elif size < 365 and not people:
            cut, has = len(parts) < size, f"{year} has only {len(parts)} of {size} {name}"
        else:
            # A day with no row had no cases, so only the ends of the list can be cut short. They
            # were, if chance would hardly leave so much of the year empty.
            begins = (parts.min() - 1) / size if year == years[0] else 0
            covered = (parts.max() / size if year == years[-1] else 1) - begins
            cut = covered < 0.95 and len(parts) > 2 and covered ** rows.sum().sum() < 0.001
            if covered < 0.95 and not cut:
                reading.note(f"{has}. With so few cases it was kept: check that it is whole.")
        if cut:
            short[year] = has
    return short


def by_year(frame: Frame, rule: str | None, people: bool, reading: Reading) -> Frame:
    """Combine the periods of each year, by `rule` unless told, and leave out unfinished years."""
    name = periods.NAMES.get(frame.index.unique("size").max())
    if not name:
        return frame.droplevel(["size", "part"])
    if not people and (rule is None or "repeated" not in reading.choices):
        problem = f"The rows are {name}, of numbers that may not add up. What stands for a year?"
        rule = reading.decide("repeated", f"Of each year's {name}", _RULES, rule, problem)
    reading.note(f"Of each year's {name}, the choice was to {_RULES[str(rule)]}.")
    years = frame.dropna().groupby(level="year").agg(rule)
    short = _unfinished(frame, str(rule), people, reading)
    if short and rule != "first" and leaves_out(short.values(), len(short) < len(years), reading):
        return years.drop(list(short))
    return years


def leaves_out(reports: Iterable[str], some_whole: bool, reading: Reading) -> bool:
    """Name the unfinished years, and tell whether they are to be left out."""
    report, menu = listed(reports), {"drop": "leave them out", "keep": "keep them"}
    likely, problem = "drop" if some_whole else None, f"No year is whole: {report}."
    chosen = reading.decide("unfinished", "Unfinished years", menu, likely, problem)
    reading.note(f"{report}. The choice (unfinished=...) was to {menu[chosen]}.")
    return chosen == "drop"


def finish(frame: Frame, totals: bool, people: bool, reading: Reading) -> Frame:
    """Take counts indexed by year, deal with running totals and gaps, and tidy the result."""
    if frame.dropna().empty:
        raise InputError(f"No year has a count in each of {quoted(frame.columns)}.")
    years = range(frame.index.min(), frame.index.max() + 1)
    frame = frame.reindex(years, fill_value=0 if people else float("nan"))
    known = frame.dropna()
    if known.shape[1] > 2 and (sums := known.eq(known.sum(axis=1) / 2, axis=0).all()).any():
        reading.note(f"{sums.idxmax()!r} is the sum of the other groups. Leave it out if a total.")
    if missing := sorted(set(years) - set(known.index)):
        reading.note(f"No count for {listed(missing, 20)}: left out as missing, not taken as 0.")
    if totals:
        known = frame.diff().dropna()
        for year in known.index[(known < 0).any(axis=1)]:
            reading.note(f"Left out {year}, when the total was corrected downwards.")
            known = known.drop(year)
        if known.empty:
            raise InputError("Running totals need two years in a row to give new cases.")
        reading.note("Took differences. That loses the first year, and any year after a gap.")
    known = known.astype("int64") if (known % 1 == 0).all(axis=None) else known
    return known.rename_axis(index="year", columns=None).reset_index(allow_duplicates=True)
