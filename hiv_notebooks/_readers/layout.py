"""From a grid to a table: headings on top and a row a record or, failing that, years across."""

import re
from collections.abc import Callable
from itertools import islice
from pathlib import Path
from statistics import median_high

from helpers import InputError
from hiv_notebooks._readers import across, cells, grid, words
from hiv_notebooks._readers.grid import Grid
from hiv_notebooks._readers.reading import Question, Reading, Row, show
from hiv_notebooks._readers.table import Table, at, filled, first, is_record, is_value, make

_FAMILIAR = words.PERIOD | words.TIME | words.START | words.CASES


def read(source: str | Path, usable: Callable, yearly: bool, reading: Reading) -> Table:
    """Return a file's table. In a workbook, that is on the first sheet with a `usable` one."""

    def find(sheet: Grid, reading: Reading) -> Table:
        years = across.row_of_years(sheet.rows) if yearly else None
        return across.turned(sheet, *years, reading) if years else _ordinary(sheet, reading)

    def holds_data(sheet: Grid) -> object:
        try:
            return sheet.rows and usable(find(sheet, Reading()))
        except InputError as error:
            return isinstance(error, Question)

    table = find(grid.read(source, reading, holds_data), reading)
    table.titles.append("" if re.search(r"[\r\n]", str(source)) else Path(source).stem)
    return table


def _headings(rows: list[Row]) -> dict[int, int]:
    """Return the first record of each table, by the row of its headings (-1 if it has none)."""
    sample = list(islice(filter(is_record, rows), 500))
    if not sample:
        raise InputError("No rows of numbers were found. Give a row of headings, with data below.")
    width = median_high(map(filled, sample))
    lead = median_high(list(map(is_value, row)).index(True) for row in sample)
    known = {pair for row in sample for pair in enumerate(row)}
    found, top = dict[int, int](), -1
    for i, row in enumerate(rows):
        if is_record(row):
            # A line such as "Exported, 2024-01-31" is not shaped like the records.
            shaped = top not in found and (is_value(at(row, lead)) or sum(map(is_value, row)) > 1)
            remark = words.NOTE.match(first(row)) and filled(row) < width
            if shaped and not remark and filled(row) >= min(2, width):
                found[top] = i
        elif filled(row) >= (max(2, width / 2) if found else min(width, 1 + bool(row[0]))):
            # Headings are words that their columns do not hold, or else familiar ones.
            fresh = [cell for j, cell in enumerate(row) if cell and (j, cell) not in known]
            gaps = sum(words.is_blank(c) or cells.is_figure(c) or c[0] == "#" for c in fresh)
            familiar = any(words.fold(cell) in _FAMILIAR for cell in fresh)
            if familiar or (len(fresh) == filled(row) and 2 * gaps < len(fresh)):
                top = i
    return found or {top: top + 1}


def _needs(upper: Row, lower: Row) -> bool:
    """Tell whether a row of headings makes sense only with the row above it."""
    named = list(filter(None, lower))
    whole = any(words.says(cell, words.PERIOD) and cell[0] != "(" for cell in named)
    lacking = any(words.fold(cell) in words.PERIOD for cell in upper)
    lacking |= any(cell and not at(lower, j) for j, cell in enumerate(upper))
    repeats = len(set(named)) < len(named)
    return filled(upper) > 1 and not is_record(upper) and (repeats or (lacking and not whole))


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
    return make(names, dict(zip(numbers[start:end], body, strict=True)), titles, {})
