"""Choose the columns of a table, and turn them into yearly counts."""

from pathlib import Path

import numpy as np
import pandas as pd

from helpers import InputError
from hiv_notebooks._readers.reading import ALL, NONE, Choice, Question, Reading, listed, only
from hiv_notebooks._types import Floats
from hiv_notebooks.files import _cells, _table, _words
from hiv_notebooks.files._table import Table
from hiv_notebooks.files._words import says

_COUNT_ROLES = (_words.YEAR, _words.CASES | _words.COUNT)


def _year_columns(table: Table) -> list[str]:
    if table.across:
        return table.names[:1]
    found = {
        n: [y for c in table.sample(n) if (y := _cells.year_of(c)) is not None] for n in table.names
    }
    fitting = [n for n, years in found.items() if years and 2 * len(years) >= len(table.sample(n))]
    unclaimed = [n for n in fitting if not says(n, _words.CASES | _words.NOT_CASES)]
    full = [n for n in unclaimed if 2 * sum(y >= 1900 for y in found[n]) > len(found[n])]
    # Counts can look like years, but they seldom go up in ones.
    running = [
        n
        for n in unclaimed
        if 2 * len({(y + 1) % 100 for y in found[n]} & {y % 100 for y in found[n]})
        > len(set(found[n]))
        and (n in full or (not full and max(found[n]) >= 70))
    ]
    named = [n for n in fitting if says(n, _words.YEAR)]
    return (
        [n for n in named if n in full] or [n for n in named if n in unclaimed] or running or full
    )


def _open_counts(source: str | Path, reading: Reading) -> tuple[Table, str]:
    def usable(table: Table) -> bool:
        years = _year_columns(table)[:1]
        return bool(years and len(table.sample(years[0])) > 1 and table.numeric(*years))

    table = _table.load(source, _COUNT_ROLES, usable, reading)
    fitting = _year_columns(table)
    named = [name for name in table.names if _words.fold(name) in _words.YEAR]
    if len(table.others()) == 1 and not (fitting or named):
        raise InputError(
            f"The table has one column, {table.others()[0]!r}. Give the years and the counts a "
            "column each. In a spreadsheet, Text to Columns splits cells such as 2001,950."
        )
    year = reading.column("year", "years", table.others(), only(fitting, named), fitting)
    table.fill_down(year, reading)
    return table, year


def _countable(table: Table, year: str) -> list[str]:
    """Return the columns of numbers, without those of ages, months or codes."""

    def describes(name: str) -> bool:
        words = _words.fold(name).split() or [""]
        coded = words[-1] in ("id", "code") and not says(name, _words.COUNT)
        return coded or (words[0] in _words.LABEL and set(words) <= _words.LABEL | _words.YEAR)

    return [name for name in table.numeric(year) if table.across or not describes(name)]


def _cases_column(table: Table, year: str, reading: Reading) -> str:
    menu, numeric = table.others(year), dict.fromkeys(_countable(table, year))
    possible = [
        name
        for name in menu
        if not says(name, _words.NOT_CASES)
        and (name in numeric or _words.fold(name) in _words.CASES)
    ]
    yearly = [name for name in possible if not says(name, _words.CUMULATIVE)] or possible
    named = [name for name in yearly if says(name, _words.CASES)]
    plain = _words.CASES | _words.COUNT | _words.FILLER
    if len(named) == 1 and not table.across and table.unnamed.isdisjoint(yearly):
        named = [name for name in named if set(_words.fold(name).split()) <= plain]
    else:
        named = []
    counted = [name for name in yearly if not says(name, _words.PLACE - {"group"})] or yearly
    likely = only(named, counted if says(counted[0] if counted else "", plain) else yearly)
    return reading.column("cases", "counts", menu, likely, yearly or list(numeric))


def _labels(table: Table, name: str, reading: Reading) -> list[str]:
    """Return a column of labels. Each may be written once, above the rows that it covers."""
    cells = table.column(name).labels()
    if cells[0] and "" in cells:
        reading.note(f"Gave each blank cell of {name!r} the label above it.")
        return pd.Series([cell or None for cell in cells]).ffill().tolist()
    return cells


def _splitters(table: Table, year: str, used: list[str]) -> list[str]:
    """Return the columns that seem to divide the rows into several series, likeliest first."""
    years = table.column(year).cells
    distinct, found = len(set(years)), []
    for name in table.others(year, *used):
        labelled = says(name, _words.PLACE) and not says(name, _words.CASES | _words.NOT_CASES)
        if not labelled and (distinct == len(years) or table.mostly(name, _cells.is_number)):
            continue
        cells = table.column(name).cells
        kinds = len(set(cells) - {""})
        parts = len(set(zip(years, cells, strict=True))) > distinct
        divides = parts and (labelled or kinds < len(cells))
        if kinds > 1 and (divides or (labelled and not table.mostly(name, _cells.is_number))):
            found.append((not labelled, name))
    return [name for _, name in sorted(found, key=lambda pair: pair[0])]


def _select(table: Table, year: str, used: list[str], reading: Reading) -> list[str]:
    """Keep one country, sex and so on. Return the columns that were used to choose."""
    asked = {}
    for option in [key for key in reading.answers if key.startswith("where:")]:
        alike = [name for name in table.names if name.casefold() == option[6:].strip().casefold()]
        if not alike:
            raise InputError(
                f"There is no column {option[6:]!r}. Choose from: {listed(table.names)}."
            )
        asked[alike[0]] = reading.answers[option]
    reading.answers |= {f"where:{name}": value for name, value in asked.items()}
    done: list[str] = []
    while names := [n for n in [*asked, *_splitters(table, year, used)] if n not in done + used]:
        done.append(name := names[0])
        labels = _labels(table, name, reading)
        found = list(dict.fromkeys(filter(None, labels)))
        problem = f"Column {name!r} holds several series: {listed(found)}. Which do you want?"
        likely = ALL if reading.answers.get("repeated") else None
        chosen = reading.decide(f"where:{name}", name, [*found, ALL], likely, problem)
        if chosen != ALL:
            table.keep(label == chosen for label in labels)
            reading.note(f"Kept only the rows where {name!r} is {chosen!r}.")
        elif total := next(filter(_table.is_total, found), None):
            raise InputError(
                f"{table.column(name).holds(total)}, so taking all the rows would count people "
                f"twice. Choose one value of {name!r}."
            )
    return done


def _one_row_a_year(
    frame: pd.DataFrame, keys: list[Floats], years: _cells.Column, reading: Reading
) -> pd.DataFrame:
    frame.index = pd.MultiIndex.from_arrays(keys) if len(keys) > 1 else pd.Index(keys[0])
    again = frame.index.duplicated()
    if not again.any():
        return frame
    i = int(again.argmax())
    problem = (
        f"{years.place(i)} repeats the year {keys[0][i]:.0f}. Correct it, or say what to do with "
        "the rows of a repeated year."
    )
    menu = {"sum": "add them up", "first": "keep the first", "last": "keep the last"}
    rule = reading.decide("repeated", "Repeated years", menu, None, problem)
    reading.note(f"Repeated years ({listed(np.unique(keys[0][again]))}): chose to {menu[rule]}.")
    if rule != "sum":
        return frame[~frame.index.duplicated(keep=rule)]
    levels = list(range(len(keys))) if len(keys) > 1 else 0
    groups = frame.groupby(level=levels)
    if groups.size().nunique() > 1:
        reading.note("Some years have more rows than others. Check that each year is complete.")
    return groups.sum().mask(frame.isna().groupby(level=levels).any())


def _finish(frame: pd.DataFrame, headings: list[str], reading: Reading) -> pd.DataFrame:
    """Take counts indexed by year, deal with running totals and gaps, and tidy the result."""
    frame = frame.reindex(range(frame.index.min(), frame.index.max() + 1))
    known = frame.dropna()
    if known.empty:
        each = "each of " * (frame.shape[1] > 1) + listed(map(repr, frame.columns))
        raise InputError(f"No year has a count in {each}. Check the names, and fill in the counts.")
    if known.shape[1] > 2 and (sums := known.eq(known.sum(axis=1) / 2, axis=0).all()).any():
        reading.note(f"{sums.idxmax()!r} is the sum of the other groups. Leave it out if a total.")
    if missing := sorted(set(frame.index) - set(known.index)):
        reading.note(f"No count for {listed(missing, 20)}: left out as missing, not taken as 0.")
    if any(says(name, _words.THOUSANDS) for name in headings):
        reading.note("A heading mentions thousands or millions. The numbers are used as written.")
    falls = (known.diff() < 0).any(axis=1)
    named = any(says(name, _words.CUMULATIVE) for name in headings)
    rising = len(known) >= 4 and not falls.any() and (known.iloc[-1] > known.iloc[0]).any()
    if named or rising or reading.answers.get("cumulative"):
        menu = {False: "new cases in each year", True: "running totals (cumulative)"}
        if not reading.decide("cumulative", "The counts are", menu, False):
            clue = "Going by the heading" if named else "As they never fall"
            reading.note(
                f"{clue}, the counts may be cumulative. They are used as written. If they are "
                "running totals, say so (cumulative=True) to get each year's new cases."
            )
        elif falls.any():
            raise InputError(f"The count falls in {falls.idxmax()}, so it is no running total.")
        else:
            known = frame.diff().dropna()
            if known.empty:
                raise InputError("Running totals need two years in a row to give new cases.")
            reading.note(
                "Took the differences of the cumulative counts. That loses the first year, and "
                "any year after a gap."
            )
    whole = (known % 1 == 0).all(axis=None)
    known = known.astype("int64") if whole else known
    return known.rename_axis(index="year", columns=None).reset_index(allow_duplicates=True)


def _yearly(
    table: Table, year: str, names: list[str], by: str | None, reading: Reading
) -> pd.DataFrame:
    """Read the counts in the columns `names`, or in one column that the labels `by` divide."""
    table.trim(year, lambda cell: _cells.year_of(cell) is not None, names, reading)
    used = [*names, by] if by else names
    table.report([year, *used, *_select(table, year, used, reading)], reading)
    column = table.column(year)
    keys = [_cells.years(column, reading).astype("int64")]
    values = _cells.counts(table.column(*names), table.separator, reading)
    frame = pd.DataFrame(values.reshape(len(names), -1).T, columns=names)
    if by:
        keys.append(np.array(_labels(table, by, reading), dtype=object))
    frame = _one_row_a_year(frame, keys, column, reading)
    if by:
        found = list(dict.fromkeys(keys[1]))
        frame = frame[names[0]].unstack()[_some_groups(found, found, reading)]
    return _finish(frame, names, reading)


def counts(source: str | Path, reading: Reading) -> pd.DataFrame:
    """Read ``year`` and ``cases``."""
    table, year = _open_counts(source, reading)
    cases = _cases_column(table, year, reading)
    reading.note(f"Took the years from {year!r} and the counts from {cases!r}.")
    return _yearly(table, year, [cases], None, reading).set_axis(["year", "cases"], axis=1)


def _some_groups(menu: list[str], fitting: list[str], reading: Reading) -> list[str]:
    left_out = (_words.LEFTOVER | _words.NOT_CASES | _words.CUMULATIVE | {"total"}) - {"population"}
    usual = [name for name in fitting if not (says(name, left_out) or _table.is_total(name))]
    usual = [name for name in usual if _words.fold(name) not in ("", "population")]
    answer = reading.answers.get("groups")
    wanted = usual if answer is None else [answer] if isinstance(answer, str) else list(answer)
    lookup = {name.casefold(): name for name in menu} | {name: name for name in menu}
    found = [lookup.get(name, lookup.get(str(name).strip().casefold())) for name in wanted]
    chosen = list(dict.fromkeys(filter(None, found)))
    reading.choices["groups"] = Choice("Groups", {name: name for name in menu}, tuple(chosen))
    if None in found or not chosen or "year" in chosen:
        problem = f"Choose one or more groups from: {listed(map(repr, menu))}."
        raise Question.of(problem, "Pass them as groups=[...].")
    taken = set(chosen)
    rest = listed(repr(name) for name in fitting if name not in taken)
    reading.note(f"The groups are {listed(map(repr, chosen))}{rest and f', without {rest}'}.")
    return chosen


def groups(source: str | Path, reading: Reading) -> pd.DataFrame:
    """Read ``year`` and a column of counts for each group."""
    table, year = _open_counts(source, reading)
    numeric = _countable(table, year)
    years = table.sample(year)
    series = [name for name in numeric if not says(name, _words.NOT_CASES)]
    stacked = len(set(years)) < len(years) and len(series) == 1
    labels = table.others(year, *numeric)
    by = NONE
    if labels or reading.answers.get("by"):
        fitting = _splitters(table, year, numeric) if stacked else []
        menu = [NONE, *table.others(year)]
        by = reading.column("by", "group names", menu, only(fitting, [NONE]), fitting)
    if by != NONE:
        return _yearly(table, year, [_cases_column(table, year, reading)], by, reading)
    return _yearly(table, year, _some_groups(table.others(year), numeric, reading), None, reading)
