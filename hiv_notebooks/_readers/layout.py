"""From a grid to a table: headings on top and a row a record or, failing that, years across."""

import re
from collections import Counter
from collections.abc import Callable
from itertools import filterfalse, islice, pairwise
from pathlib import Path
from statistics import median_high

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import cells, grid, limits, periods, words
from hiv_notebooks._readers.grid import Grid
from hiv_notebooks._readers.reading import Question, Reading, Row, match, show
from hiv_notebooks._readers.table import Table, first, is_value

_FAMILIAR = words.PERIOD | words.TIME | words.START | words.CASES


def read(source: str | Path, usable: Callable, yearly: bool, reading: Reading) -> Table:
    """Return a file's table. In a workbook, that is on the first sheet with a `usable` one."""

    def find(sheet: Grid, reading: Reading) -> Table:
        years = _row_of_years(sheet.rows) if yearly else None
        return _turned(sheet, *years, reading) if years else _ordinary(sheet, reading)

    def holds_data(sheet: Grid) -> object:
        try:
            return sheet.rows and usable(find(sheet, Reading()))
        except InputError as error:
            return isinstance(error, Question)

    table = find(grid.read(source, reading, holds_data), reading)
    table.titles.append("" if re.search(r"[\r\n]", str(source)) else Path(source).stem)
    return table


def _at(row: Row, j: int) -> str:
    return row[j] if j < len(row) else ""


def _filled(row: Row) -> int:
    return len(row) - row.count("")


def _is_record(row: Row) -> bool:
    """Tell whether a row holds a value. Headings may too, but only after one such as Year."""
    if first(row)[0].isalpha() and words.fold(first(row)) in words.YEAR:
        return False
    return any(map(str.isdecimal, row)) or any(map(is_value, row))


def _table(headings: list[str], rows: dict[int, Row], above: list[Row], across: dict) -> Table:
    """Give each column a name of its own, and each row a cell for each column."""
    names, seen = dict[str, str](), Counter[str]()
    for j, heading in enumerate(headings, 1):
        name = stem = heading or f"column {j}"
        while name in names:
            seen[stem] += 1
            name = f"{stem} ({seen[stem] + 1})"
        names[name] = heading
    padded = (row[: len(names)] + ("",) * (len(names) - len(row)) for row in rows.values())
    frame = pd.DataFrame(padded, list(rows), list(names), dtype=object)
    titles = [" ".join(filter(None, row)) for row in above[:3]]
    return Table(frame, {n for n in names if not names[n]}, {} if across else rows, titles, across)


def _headings(rows: list[Row]) -> dict[int, int]:
    """Return the first record of each table, by the row of its headings (-1 if it has none)."""
    sample = list(islice(filter(_is_record, rows), 500))
    if not sample:
        raise InputError("No rows of numbers were found. Give a row of headings, with data below.")
    width = median_high(map(_filled, sample))
    lead = median_high(list(map(is_value, row)).index(True) for row in sample)
    known = {pair for row in sample for pair in enumerate(row)}
    found, top = dict[int, int](), -1
    for i, row in enumerate(rows):
        if _is_record(row):
            # A line such as "Exported, 2024-01-31" is not shaped like the records.
            shaped = top not in found and (is_value(_at(row, lead)) or sum(map(is_value, row)) > 1)
            remark = words.NOTE.match(first(row)) and _filled(row) < width
            if shaped and not remark and _filled(row) >= min(2, width):
                found[top] = i
        elif _filled(row) >= (max(2, width / 2) if found else min(width, 1 + bool(row[0]))):
            # Headings are words that their columns do not hold, or else familiar ones.
            fresh = [cell for j, cell in enumerate(row) if cell and (j, cell) not in known]
            gaps = sum(words.is_blank(c) or cells.is_figure(c) or c[0] == "#" for c in fresh)
            familiar = any(words.fold(cell) in _FAMILIAR for cell in fresh)
            if familiar or (len(fresh) == _filled(row) and 2 * gaps < len(fresh)):
                top = i
    return found or {top: top + 1}


def _needs(upper: Row, lower: Row) -> bool:
    """Tell whether a row of headings makes sense only with the row above it."""
    named = list(filter(None, lower))
    whole = any(words.says(cell, words.PERIOD) and cell[0] != "(" for cell in named)
    lacking = any(words.fold(cell) in words.PERIOD for cell in upper)
    lacking |= any(cell and not _at(lower, j) for j, cell in enumerate(upper))
    repeats = len(set(named)) < len(named)
    return _filled(upper) > 1 and not _is_record(upper) and (repeats or (lacking and not whole))


def _joined(rows: list[Row]) -> list[str]:
    """Join rows of headings. One that is merged across columns belongs to each of them."""
    names = list(rows[0])
    for row in rows[1:]:
        names += [""] * (len(row) - len(names))
        over = ""
        for j, cell in enumerate(row):
            over = names[j] or over
            names[j] = f"{over} {cell}".strip() if cell.strip("-–") else names[j]
    return names


def _ordinary(sheet: Grid, reading: Reading) -> Table:
    rows, numbers = sheet.rows, sheet.numbers
    found = _headings(rows)
    top = min(found)
    if len(found) > 1 or reading.given("header"):
        menu = {numbers[i]: f"row {show(numbers[i], rows[i])}" for i in found if i >= 0}
        i = found[-1] if top < 0 else max(found)
        fault = "is data, but lies above the headings" if top < 0 else "starts a second table"
        problem = f"Row {show(numbers[i], rows[i])} {fault}. Which headings do you want?"
        top = numbers.index(reading.decide("header", "The headings are in", menu, None, problem))
    start, end = top + 1 or found[-1], min((i for i in found if i > top), default=len(rows))
    upper = top if top >= 0 else start
    while 0 < upper < start and _needs(rows[upper - 1], rows[upper]):
        upper -= 1
        reading.note("The headings take more than one row, and were joined.")
    body = rows[start:end]
    names = _joined(rows[upper:start]) if top >= 0 else [""] * len(body[0])
    if all(row[0] == str(i) and len(row) == len(names) + 1 > 2 for i, row in enumerate(body, 1)):
        names.insert(0, "")  # R gives its row numbers no heading
    reading.skip({numbers[i]: rows[i] for i in (*range(upper), *range(end, len(rows)))})
    titles = rows[:upper] if top == min(found) else rows[upper - 1 : upper]
    return _table(names, dict(zip(numbers[start:end], body, strict=True)), titles, {})


def _row_of_years(rows: list[Row]) -> tuple[int, int] | None:
    """Return the row and column at which years start to run across the top, if they do."""
    for i, row in enumerate(rows[: min(50, len(rows) - 1)]):
        years = {j: y for j, y in enumerate(map(periods.year_of, row)) if y is not None}
        full, values = [j for j in years if years[j] >= 1900], sum(map(is_value, row))
        marked = [j for j in years if row[j][0] in "'’‘"]  # as '89 is
        in_order = {(b - a) % 100 for a, b in pairwise(years.values())} == {1}
        short = in_order and (marked or (len(years) > 4 and max(years.values()) >= 70))
        if not full and (short or len(marked) == len(years) > 2):
            return i, min(years)
        if len(full) > 1 and 2 * len(full) > values:
            # In a record, a year has more years below it, and a heading above.
            below = list(filter(_is_record, rows[i + 1 : i + 30]))
            more = {j: sum(periods.is_period(_at(record, j)) for record in below) for j in full}
            down = [j for j in full if 2 * more[j] > len(below)]
            headed = i and _filled(rows[i - 1]) > 1 and any(_at(rows[i - 1], j) for j in down)
            if not (down and _is_record(row) and (headed or len(full) == 2 or down == full)):
                return i, full[0]
        if _is_record(row) and (values > 1 or (any(row[1:]) and is_value(row[0]))):
            break
    return None


def _series(sheet: Grid, top: int, start: int, reading: Reading) -> dict[int, Row]:
    """Return the rows that go with a row of years, by their numbers, if the user wants them."""
    head, series = sheet.rows[top], {}
    years = list(filter(None, head[start:]))
    if top and len(set(years)) < len(years):  # the row above tells repeated years apart
        series[sheet.numbers[top - 1]] = sheet.rows[top - 1]
    for number, row in zip(sheet.numbers[top + 1 :], sheet.rows[top + 1 :], strict=True):
        values = list(filter(is_value, row[start:]))
        if values and row[:start] == head[:start] and all(map(periods.is_period, values)):
            raise InputError(f"Row {number} starts more years. Put all the years in one row.")
        if words.NOTE.match(first(row)) and 2 * len(values) < len(years):
            continue
        if values and (any(row[len(head) :]) or (sheet.separator == " " and len(row) < len(head))):
            raise InputError(f"Row {number} has {len(row)} cells, and the years' row {len(head)}.")
        series[number] = row
    everything = zip(sheet.numbers, sheet.rows, strict=True)
    reading.skip({n: row for n, row in everything if n not in series and row is not head})
    for option in list(reading.answers):
        if option.startswith("where:") and (name := match(option[6:], filterfalse(is_value, head))):
            labels = {number: _at(row, head.index(name)) for number, row in series.items()}
            chosen = reading.decide(option, name, filter(None, labels.values()), None)
            series = {number: row for number, row in series.items() if labels[number] == chosen}
            reading.note(f"Kept only the rows where {name!r} is {chosen!r}.")
    return series


def _turned(sheet: Grid, top: int, start: int, reading: Reading) -> Table:
    """Make a column of each series, from a sheet whose years run along row `top` from `start`."""
    head = sheet.rows[top]
    while start > 1 and re.fullmatch(r"\d\w?\d+", head[start - 1]):
        start -= 1  # a mistyped first year is no label
    reading.note(f"The years run across row {sheet.numbers[top]}, so each row below is a series.")
    series = _series(sheet, top, start, reading)
    limits.check_shape(len(head), len(series))
    rows = [head, *series.values()]
    # A series is named by the first label that tells it from the others, or else by all that vary.
    counted = [row for row in rows[1:] if any(map(cells.is_figure, row[start:]))] or rows[1:]
    kinds = {j: len({_at(row, j) for row in counted}) for j in range(start)}
    naming = [j for j in kinds if kinds[j] == len(counted)][:1]
    naming = naming or [j for j in kinds if kinds[j] > 1]
    names = [", ".join(filter(None, (_at(row, j) for j in naming))) for row in rows[1:]]
    names = ["year", *(name or f"row {n}" for name, n in zip(names, series, strict=True))]
    columns = {j + 1: tuple(_at(row, j) for row in rows) for j in range(start, len(head))}
    worded = {n: column for n, column in columns.items() if re.search(r"[^\W\d]{3}|%", column[0])}
    skipped = {n: column[:1] for n, column in worded.items() if not periods.is_period(column[0])}
    reading.skip(skipped, "column")
    kept = {n: column for n, column in columns.items() if any(column) and n not in skipped}
    texts = [*(n - 1 for n in skipped if not any(map(is_value, columns[n]))), *range(start)]
    numbered = {sheet.numbers[top]: head} | series
    labels = {number: {head[j]: _at(row, j) for j in texts} for number, row in numbered.items()}
    return _table(names, kept, sheet.rows[:top], labels)
