"""Narrow a table to one series: one country, one sex, one indicator."""

import re
from collections.abc import Iterator
from itertools import pairwise

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import measure, periods, words
from hiv_notebooks._readers.reading import ALL, BLANK, Reading, listed, match, quoted
from hiv_notebooks._readers.table import Table, is_value
from hiv_notebooks._readers.words import says


def fill_years(table: Table, year: str, reading: Reading) -> None:
    """Repeat each year that is written once above a block of rows, if the blocks are equal."""
    j, cells = table.position[year], table[year]
    starts = [i for i, cell in enumerate(cells) if cell[:1].isdecimal()] if "" in cells else []
    sizes = {b - a for a, b in pairwise(starts)}
    if len(sizes) == 1 and (size := sizes.pop()) > 1:
        for i in range(starts[0], min(starts[-1] + size, len(cells))):
            if not cells[i] and any(map(is_value, row := table.rows[i])):
                table.rows[i] = (*row[:j], cells[i - (i - starts[0]) % size], *row[j + 1 :])
                reading.note(f"Gave each blank cell of {year!r} the year before it.")


def labels(table: Table, name: str, reading: Reading) -> list[str]:
    """Return a column of labels. Each may be written once, above the rows that it covers."""
    cells = table.column(name).labels(reading)
    after = [b for a, b in pairwise(cells) if a] if cells[0] and "" in cells else []
    if after and 2 * after.count("") > len(after) and not says(name, words.REMARK):
        reading.note(f"Gave each blank cell of {name!r} the label before it.")
        return pd.Series([cell or None for cell in cells]).ffill().tolist()
    return [cell or BLANK for cell in cells]


def _distinct(table: Table, *names: str) -> int:
    return len(set(zip(*(table[name] for name in names), strict=True)))


def dividers(table: Table, keys: list[str], used: list[str]) -> Iterator[str]:
    """Yield the columns that tell apart rows with the same `keys`. Codes and remarks come last."""
    distinct, numeric = _distinct(table, *keys), table.numeric()
    names = sorted(table.others(*keys, *used), key=lambda name: table.mostly(name, str.isupper))
    for name in sorted(names, key=lambda name: says(name, words.REMARK)):
        coded = says(name, words.LABEL | words.PLACE | words.CODE) and not measure.kind_of(name)
        if table.is_index(name) or (name in numeric and not coded):
            continue
        # Two countries are two series, even if they share no year.
        apart = says(name, words.PLACE) and not says(name, words.REMARK) and name not in numeric
        divides = distinct < len(table.rows) and _distinct(table, *keys, name) > distinct
        if divides or (apart and not keys[1:] and len(set(table[name]) - {""}) > 1):
            yield name


def _against_adding(name: str, found: list[str]) -> str:
    """Return the reason, if any, why the series in a column cannot be added up."""
    if total := next(filter(words.is_total, found), None):
        return f"Adding them up would count people twice, as {total!r} is among them."
    mixed = any(measure.kind_of(n) in measure.SHARES or says(n, {"estimate"}) for n in found)
    if mixed or says(name, words.INDICATOR | words.UNIT):
        return "They measure different things, so they cannot be added up."
    return ""


def _may_overlap(table: Table, name: str, keys: list[str], used: list[str]) -> bool:
    """Tell whether a column may hold several breakdowns, such as one by sex and one by age."""
    found = [n for n in set(table[name]) if not says(n, words.LEFTOVER | {"transgender"})]
    ages = [re.search(r"(\d+) ?(?:(?:[–-]|to) ?(\d+)|\+)", label) for label in found]
    spans = sorted((int(age[1]), int(age[2] or 200)) for age in ages if age)
    if len({words.fold(label) in words.SEX for label in found}) > 1:
        return True
    if any(later[0] < earlier[1] for earlier, later in pairwise(spans)):
        return True
    # Each breakdown has its own labels in another column. So has each region, but regions add up.
    finer = [] if says(name, words.PLACE) else dividers(table, [*keys, name], used)
    return any(_distinct(table, name, other) == _distinct(table, other) for other in finer)


def _choose(table: Table, name: str, keys: list[str], used: list[str], reading: Reading) -> str:
    cells = labels(table, name, reading)
    found = sorted(dict.fromkeys(cells), key=words.is_total, reverse=True)
    warning = _against_adding(name, found)
    menu = found if warning else [*found, ALL]
    if not (warning or reading.given(f"where:{name}")) and _may_overlap(table, name, keys, used):
        warning = "Some may be breakdowns of the same people."
    problem = f"Column {name!r} holds several series: {listed(found)}. Which do you want? {warning}"
    likely = ALL if reading.given("repeated") and not warning else None
    chosen = reading.decide(f"where:{name}", name, menu, likely, problem)
    if chosen == ALL:
        reading.note(f"Took all the rows of {name!r} together: {listed(found)}.")
        return ALL
    before = dict(zip(map(periods.year_of, table[keys[0]]), cells, strict=True))
    table.keep(label == chosen for label in cells)
    reading.note(f"Kept only the rows where {name!r} is {chosen!r}.")
    if lost := sorted(set(before) - {None, *map(periods.year_of, table[keys[0]])}, key=str):
        others = quoted(dict.fromkeys(before[year] for year in lost), 3)
        reading.note(f"That leaves out {listed(lost, 20)}, where it is {others}.")
    return chosen


def select(table: Table, keys: list[str], used: list[str], reading: Reading) -> dict[str, str]:
    """Keep one series, with a row for each value of `keys`. Return each label that was chosen.

    With no column `used` for counts, the rows are people and are meant to repeat: nothing is asked.
    """
    chosen = {}
    for option in [o for o in reading.answers if o[:6] == "where:" and o not in reading.choices]:
        if (name := match(option[6:], table.names)) is None:
            raise InputError(f"There is no column {option[6:]!r} among {quoted(table.names)}.")
        reading.answers[f"where:{name}"] = reading.answers[option]
        chosen[name] = _choose(table, name, keys, used, reading)
    for name in [] if used else table.others(*keys, *chosen):
        if 1 < len(found := set(table[name])) <= 30 and not table.mostly(name, is_value):
            reading.decide(f"where:{name}", name, [*sorted(found - {""}), ALL], ALL)
    while used and (name := next(dividers(table, [*keys, *chosen], used), None)):
        chosen[name] = _choose(table, name, keys, used, reading)
    return chosen
