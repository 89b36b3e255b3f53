"""Narrow a table to one series: one country, one sex, one indicator."""

import re
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import pairwise

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import cells, measure, periods, words
from hiv_notebooks._readers.reading import ALL, BLANK, SECTION, Reading, listed, match, quoted
from hiv_notebooks._readers.table import Table, is_value
from hiv_notebooks._readers.words import says


def fill_years(table: Table, year: str, reading: Reading) -> None:
    """Repeat each year that is written once above a block of rows, if the blocks are equal."""
    years = table.rows[year].tolist()
    if "" not in years:
        return
    starts = [i for i, cell in enumerate(years) if cell[:1].isdecimal()]
    sizes, rows = {b - a for a, b in pairwise(starts)}, table.rows.to_numpy()
    if len(sizes) == 1 and (size := sizes.pop()) > 1:
        for i in range(starts[0], min(starts[-1] + size, len(years))):
            if not years[i] and any(map(is_value, rows[i])):
                years[i] = years[i - (i - starts[0]) % size]
                reading.note(f"Gave each blank cell of {year!r} the year before it.")
        table.rows[year] = pd.Series(years, table.rows.index, dtype=object)


def add_sections(table: Table, year: str, reading: Reading) -> None:
    """Give each row its section, if the rows lie under headings such as Deaths and New cases."""
    opening = table.rows.columns[table.rows.head(1).ne("").any()]  # the first row's filled cells
    if table.across or len(opening) != 1:
        return
    column, dated = table.rows[opening[0]], table.rows[year].map(cache(is_value))
    headings = column[(table.rows.ne("").sum(axis=1) == 1) & ~dated]
    headings = headings[[not (words.is_blank(c) or words.NOTE.match(c)) for c in headings]]
    if column.index[0] in headings.index and (column.name == year or not column[dated].any()):
        name = SECTION if column.name == year else column.name
        table.put(name, headings.reindex(column.index).ffill().where(dated, ""))
        reading.note(f"Each row's {name!r} is the heading above it: {quoted(headings)}.")


def labels(table: Table, name: str, reading: Reading) -> pd.Series:
    """Return a column of labels. Each may be written once, above the rows that it covers."""
    column = cells.labels(table.rows[name], reading)
    after = [b for a, b in pairwise(column) if a] if column.iloc[0] and column.eq("").any() else []
    if 2 * after.count("") > len(after) and not says(name, words.REMARK):
        reading.note(f"Gave each blank cell of {name!r} the label before it.")
        return column.mask(column == "").ffill()
    return column.replace("", BLANK)


def dividers(table: Table, keys: list[str], used: list[str]) -> Iterator[str]:
    """Yield the columns that tell apart rows with the same `keys`. Codes and remarks come last."""
    distinct, names = table.distinct(*keys), table.others(*keys, *used, *table.indexes)
    for name in sorted(names, key=lambda n: (says(n, words.REMARK), table.mostly(n, str.isupper))):
        coded = says(name, words.LABEL | words.PLACE | words.CODE) and not measure.kind_of(name)
        if name in table.numeric and not coded:
            continue
        # Two countries are two series, even if they share no year.
        place = says(name, words.PLACE) and not (says(name, words.REMARK) or name in table.numeric)
        apart = place and not keys[1:] and len(set(table.rows[name]) - {""}) > 1
        if apart or (distinct < len(table.rows) and table.distinct(*keys, name) > distinct):
            yield name


def overlap(found: Iterable[str]) -> bool:
    """Tell whether labels may count someone twice, as Men does beside Adults, or 15+ and 15-24."""
    found = [label for label in found if not says(label, words.LEFTOVER | {"transgender"})]
    ages = [re.search(r"(\d+) ?(?:(?:[–-]|to) ?(\d+)|\+)", label) for label in found]
    spans = sorted((int(age[1]), int(age[2] or 200)) for age in ages if age)
    mixed = len({words.fold(label) in words.SEX for label in found}) > 1
    return mixed or any(later[0] < earlier[1] for earlier, later in pairwise(spans))


def _doubt(table: Table, name: str, keys: list[str], used: list[str]) -> str:
    """Return the reason, if any, why a column's series are added up only if the user insists."""
    found = set(table.rows[name]) - {""}
    measures = says(name, words.INDICATOR | words.UNIT) or table.mostly(name, measure.kind_of)
    if measures and not set(map(words.fold, found)) <= words.SEX:
        return "If they measure different things, they cannot be added up."
    # Each breakdown has its own labels in another column. So has each region, but regions add up.
    finer = [] if says(name, words.PLACE) else dividers(table, [*keys, name], used)
    if overlap(found) or any(table.distinct(name, n) == table.distinct(n) for n in finer):
        return "Some may be breakdowns of the same people."
    return ""


def _choose(table: Table, name: str, keys: list[str], used: list[str], reading: Reading) -> str:
    column = labels(table, name, reading)
    table.rows[name] = column.replace(BLANK, "")
    menu = found = sorted(column.unique(), key=words.is_total, reverse=True)
    if words.is_total(found[0]):
        warning = f"Adding them up would count people twice, as {found[0]!r} is among them."
    elif any(measure.kind_of(n) in measure.SHARES or says(n, {"estimate"}) for n in found):
        warning = "They measure different things, so they cannot be added up."
    else:
        menu = [*found, ALL]
        warning = "" if reading.given(f"where:{name}") else _doubt(table, name, keys, used)
    problem = f"Column {name!r} holds several series: {listed(found)}. Which do you want? {warning}"
    likely = ALL if reading.given("repeated") and not warning else None
    if name == SECTION and warning:  # the first of each repeated year is the first section
        ends = {"first": column.iloc[0], "last": column.iloc[-1]}
        likely = ends.get(reading.answers.get("repeated") or "")
    chosen = reading.decide(f"where:{name}", name, menu, likely, problem, found if warning else ())
    if chosen == ALL:
        reading.note(f"Took all the rows of {name!r} together: {listed(found)}.")
        return ALL
    years = table.rows[keys[0]].map(periods.year_of)
    table.keep(column == chosen)
    reading.note(f"Kept only the rows where {name!r} is {chosen!r}.")
    if (lost := years.notna() & ~years.isin(years[column == chosen])).any():
        # A label that only those years have is probably an earlier name for the chosen one.
        others = quoted(sorted(set(column[lost]) - set(column[~lost]) or set(column[lost])), 3)
        gone = listed(sorted(set(years[lost].astype(int))), 20)
        reading.note(f"That leaves out {gone}, where it is {others}.")
    return chosen


def select(table: Table, keys: list[str], used: list[str], reading: Reading) -> dict[str, str]:
    """Keep one series, with a row for each value of `keys`. Return each label that was chosen.

    With no column `used` for counts, the rows are people and are meant to repeat.
    """
    chosen = {}
    pending = {o: asked for o, asked in reading.where_columns().items() if o not in reading.choices}
    for option, asked in pending.items():
        if (name := match(asked, table.names)) is None:
            raise InputError(f"There is no column {asked!r} among {quoted(table.names)}.")
        reading.answers[f"where:{name}"] = reading.answers[option]
        chosen[name] = _choose(table, name, keys, used, reading)
    for name in [] if used else table.others(*keys, *chosen):
        if 1 < len(found := set(table.rows[name])) <= 30 and not table.mostly(name, is_value):
            tests = any(says(label, words.NEGATIVE) for label in found)
            problem = f"Column {name!r} has negative results. Which rows are cases?"
            menu = [*sorted(found - {""}), ALL]
            reading.decide(f"where:{name}", name, menu, None if tests else ALL, problem)
    while used and (name := next(dividers(table, [*keys, *chosen], used), None)):
        chosen[name] = _choose(table, name, keys, used, reading)
    return chosen
