"""From a grid whose years run across the top to a table with a column for each of its rows."""

import re
from collections import Counter
from itertools import filterfalse, pairwise, takewhile

from helpers import InputError
from hiv_notebooks._readers import cells, limits, measure, periods, words
from hiv_notebooks._readers.grid import Grid
from hiv_notebooks._readers.reading import SECTION, Reading, Row, listed, match, spelling
from hiv_notebooks._readers.table import Table, at, filled, first, is_record, is_value, make

Rows = dict[int, Row]  # by their numbers in the file


def row_of_years(rows: list[Row]) -> tuple[int, int] | None:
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
            below = list(filter(is_record, rows[i + 1 : i + 30]))
            more = {j: sum(periods.is_period(at(record, j)) for record in below) for j in full}
            down = [j for j in full if 2 * more[j] > len(below)]
            headed = i and filled(rows[i - 1]) > 1 and any(at(rows[i - 1], j) for j in down)
            if not (down and is_record(row) and (headed or len(full) == 2 or down == full)):
                return i, full[0]
        if is_record(row) and (values > 1 or (any(row[1:]) and is_value(row[0]))):
            break
    return None


def _series(sheet: Grid, top: int, start: int, reading: Reading) -> Rows:
    """Return the rows that go with a row of years."""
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
    return series


def _filled_in(series: Rows, head: Row, start: int) -> Rows:
    """Fill in the labels that are written once, to the left of the rows that they cover."""
    full: Rows = {}
    above: Row = ()
    for number, row in series.items():
        full[number] = row
        if any(row[:start]):
            lead = range(row.index(first(row)))
            shared = ["" if words.says(head[j], words.REMARK) else at(above, j) for j in lead]
            full[number] = above = (*shared, *row[len(lead) :])
    return full


def _sections(full: Rows, start: int) -> dict[int, str]:
    """Return the heading, such as Deaths, that a row lies under and is unclear without."""
    seen = Counter(row[:start] for row in full.values() if any(row[start:]))
    found, section = {}, ""
    for number, row in full.items():
        if not any(row[start:]):
            section = first(row) if filled(row) == 1 else section
        elif section and section not in row:
            unmeasured = measure.kind_of(section) and not measure.kind_of(" ".join(row[:start]))
            if unmeasured or seen[row[:start]] > 1:
                found[number] = section
    return found


def _is_subheading(values: Row) -> bool:
    """Tell whether the cells under the years are words, such as N and Rate, and hold no number."""
    worded = any(not (words.is_blank(cell) or cells.is_figure(cell)) for cell in values)
    return not any(map(cells.is_number, values)) and (worded or not any(values))


def _is_whole(row: Row, j: int, start: int) -> bool:
    """Tell whether a row holds the total for its j-th label: the labels after it name no part."""
    return bool(at(row, j) and any(row[start:])) and all(
        words.is_total(label) for label in row[j + 1 : start] if label
    )


def _wanted(series: Rows, full: Rows, head: Row, start: int, reading: Reading) -> Rows:
    """Keep the rows that the user has picked by a label, and any that finish the headings."""
    leading = takewhile(lambda n: _is_subheading(series[n][start:]), series)
    headings = {n: series[n] for n in leading if any(series[n][start:])}
    columns = list(filterfalse(is_value, head))
    names = {option: match(asked, columns) for option, asked in reading.where_columns().items()}
    picked = {head.index(name): option for option, name in names.items() if name}
    for j, option in sorted(picked.items()):
        labels = {number: at(full[number], j) for number in series}
        chosen = reading.decide(option, head[j], filter(None, labels.values()), None)
        series = {n: row for n, row in series.items() if spelling(labels[n]) == spelling(chosen)}
        if j == max(picked) and any(_is_whole(row, j, start) for row in series.values()):
            series = {n: row for n, row in series.items() if at(row, j)}  # not its parts as well
        series = {n: (*row[:j], chosen, *row[j + 1 :]) for n, row in series.items()}
        reading.note(f"Kept only the rows where {head[j]!r} is {chosen!r}.")
    return headings | series


def _names(series: Rows, start: int) -> list[str]:
    """Name each row by the first label that tells it from the others, or else by all that vary."""
    rows = list(series.values())
    counted = [row for row in rows if any(map(cells.is_figure, row[start:]))] or rows
    kinds = {j: len({at(row, j) for row in counted}) for j in range(start)}
    naming = [j for j in kinds if kinds[j] == len(counted)][:1]
    naming = naming or [j for j in kinds if kinds[j] > 1] or list(kinds)[:1]
    names = {n: ", ".join(filter(None, (at(row, j) for j in naming))) for n, row in series.items()}
    return [name or f"row {number}" for number, name in names.items()]


def turned(sheet: Grid, top: int, start: int, reading: Reading) -> Table:
    """Make a column of each series, from a sheet whose years run along row `top` from `start`."""
    head = sheet.rows[top]
    while start > 1 and re.fullmatch(r"\d\w?\d+", head[start - 1]):
        start -= 1  # a mistyped first year is no label
    reading.note(f"The years run across row {sheet.numbers[top]}, so each row below is a series.")
    typed = _series(sheet, top, start, reading)
    full = _filled_in(typed, head, start)
    series, sections = _wanted(typed, full, head, start, reading), _sections(full, start)
    headings = set(sections.values())
    series = {n: row for n, row in series.items() if any(row[start:]) or first(row) not in headings}
    limits.check_shape(len(head), len(series))
    rows = [head, *series.values()]
    columns = {j + 1: tuple(at(row, j) for row in rows) for j in range(start, len(head))}
    worded = {n: column for n, column in columns.items() if re.search(r"[^\W\d]{3}|%", column[0])}
    skipped = {n: column[:1] for n, column in worded.items() if not periods.is_period(column[0])}
    reading.skip(skipped, "column")
    kept = {n: column for n, column in columns.items() if any(column) and n not in skipped}
    texts = [*(n - 1 for n in skipped if not any(map(is_value, columns[n]))), *range(start)]
    labels: dict[int, dict[str, str]] = {sheet.numbers[top]: {}}
    for n in series:
        labels[n] = {head[j] or f"column {j + 1}": at(full[n], j) for j in texts}
        labels[n][SECTION] = sections.get(n, "")
    table = make(["year", *_names(series, start)], kept, sheet.rows[:top], labels)
    for name, n in zip(table.names[1:], series, strict=True):
        if n in sections or full[n] != typed[n]:
            reading.glosses[name] = ", ".join(filter(None, [sections.get(n), *full[n][:start]]))
    if reading.glosses:
        glossed = listed(map(reading.gloss, reading.glosses), 4)
        reading.note(f"Some rows take a label from a row above them: {glossed}.")
    return table
