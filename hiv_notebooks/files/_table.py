"""Find the table in a grid of cells: its headings, its rows, and what merely surrounds it."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import groupby, pairwise
from pathlib import Path

from helpers import InputError
from hiv_notebooks._readers import grid as _sheets
from hiv_notebooks._readers import limits
from hiv_notebooks._readers.grid import Grid as Sheet
from hiv_notebooks._readers.grid import Row
from hiv_notebooks._readers.reading import Reading, listed
from hiv_notebooks.files import _cells, _words
from hiv_notebooks.files._cells import Column

Roles = tuple[frozenset[str], ...]  # for each column that is wanted, the words that might head it
_LOOK = 500  # rows that are studied to find the headings and the kind of each column
_BOUND = re.compile(r"\d{4}[ _](lower|upper|footnote)", re.IGNORECASE)  # as UNAIDS heads them


@dataclass
class Table:
    """Named columns. If the years ran across the top, `rows` holds the sheet's columns."""

    names: list[str]
    rows: list[Row]
    numbers: list[int]  # where each of `rows` is in the sheet
    separator: str
    headed: bool = True
    skipped: list[tuple[int, Row]] = field(default_factory=list)
    across: list[int] = field(default_factory=list)  # the sheet's row for each name, if turned

    def __post_init__(self) -> None:
        seen: Counter[str] = Counter()
        self.position: dict[str, int] = {}
        for j, heading in enumerate(self.names):
            name = heading = heading or f"column {j + 1}"
            while name in self.position:
                seen[heading] += 1
                name = f"{heading} ({seen[heading] + 1})"
            self.position[name] = j
        self.unnamed = {name for name, j in self.position.items() if not self.names[j]}
        self.names = list(self.position)
        self._sample = [row for row in self.rows[:_LOOK] if _has_value(row)]

    def column(self, *names: str) -> Column:
        """Return one column, or several end to end, so that they are read in the same way."""
        rows, numbers, places = self.rows, self.numbers, [self.position[name] for name in names]

        def place(index: int) -> str:
            which, i = divmod(index, len(rows))
            if self.across:
                return f"Row {self.across[places[which]]}, column {numbers[i]}"
            name = names[which]
            return f"Row {numbers[i]}, {name if name in self.unnamed else f'column {name!r}'}"

        return Column(names[0], [_at(row, j) for j in places for row in rows], place)

    def sample(self, name: str) -> list[str]:
        """Return a column's first cells that are not blank."""
        cells = (_at(row, self.position[name]) for row in self._sample)
        return [cell for cell in cells if not _cells.is_blank(cell)]

    def mostly(self, name: str, test: Callable[[str], object]) -> bool:
        """Tell whether at least half of a column's first cells pass a test."""
        cells = self.sample(name)
        return bool(cells) and 2 * sum(bool(test(cell)) for cell in cells) >= len(cells)

    def others(self, *taken: str) -> list[str]:
        """Return the columns not yet taken, leaving out those with neither heading nor cells."""
        gone = set(taken)
        free = (name for name in self.names if name not in gone)
        return [name for name in free if name not in self.unnamed or self.sample(name)]

    def numeric(self, *taken: str) -> list[str]:
        """Return the columns not yet taken that hold numbers, leaving out row numbers."""
        free = (name for name in self.others(*taken) if not self.is_index(name))
        return [
            n
            for n in free
            if self.mostly(n, lambda c: _cells.is_number(c) or _cells.is_withheld(c))
        ]

    def is_index(self, name: str) -> bool:
        """Tell whether a column only numbers the rows."""
        cells = [cell for cell in self.sample(name) if cell.isdecimal()]
        if self.across or len(set(cells)) < len(cells):
            return False
        if name not in self.unnamed:
            words = set(_words.fold(name).split()) - {"0", "1"}
            return bool(words) and words <= _words.INDEX and name != self.names[-1]
        counting = [int(cell) - i for i, cell in enumerate(cells)] in (
            [0] * len(cells),
            [1] * len(cells),
        )
        return name == self.names[0] and (self.headed or (counting and len(self.names) > 2))

    def fill_down(self, name: str, reading: Reading) -> None:
        """Repeat each year that is written once above a block of rows, if the blocks are equal."""
        j, cells = self.position[name], self.column(name).cells
        starts = [i for i, cell in enumerate(cells) if cell[:1].isdecimal()] if "" in cells else []
        sizes = {b - a for a, b in pairwise(starts)}
        if self.across or len(sizes) != 1 or (size := sizes.pop()) == 1:
            return
        for i in range(starts[0], min(starts[-1] + size, len(cells))):
            if not cells[i] and _has_value(row := self.rows[i]):
                self.rows[i] = (*row[:j], cells[i - (i - starts[0]) % size], *row[j + 1 :])
                reading.note(f"Gave each blank cell of {name!r} the year above it.")
        self._sample = [row for row in self.rows[:_LOOK] if _has_value(row)]

    def drop_summaries(self) -> None:
        """Set aside a total or mean below a list of people. Only its label shows what it is."""
        labels, end = list(map(_first, self.rows)), len(self.rows)
        for i in range(end - 1, max(end - 20, 0), -1):
            if labels[i].lower() in ("all", "both") or labels.count(labels[i]) > 1:
                break
            if is_total(labels[i]) or _words.fold(labels[i]) in _words.SPREAD:
                end = i
            elif _has_value(self.rows[i]):
                break
        if any(map(is_total, labels[end:])):  # "Max" alone may be a person
            self.skipped += zip(self.numbers[end:], self.rows[end:], strict=True)
            self.keep(i < end for i in range(len(labels)))

    def keep(self, wanted: Iterable[bool]) -> None:
        """Keep only some rows."""
        kept = [i for i, flag in enumerate(wanted) if flag]
        self.rows, self.numbers = [self.rows[i] for i in kept], [self.numbers[i] for i in kept]

    def trim(
        self, key: str, valid: Callable[[str], bool], values: list[str], reading: Reading
    ) -> None:
        """Set aside totals and notes, and say so. A row that might be data stays, to be judged.

        `key` is the column whose cells are `valid` in a row of data, and `values` are the others.
        """
        k, others = self.position[key], [self.position[name] for name in values]
        good = list(map(cache(valid), self.column(key).cells))
        last = max((i for i, flag in enumerate(good) if flag), default=len(good))
        for number, row in self.skipped:
            if valid(_at(row, k)) and _is_value(_first(row)) and all(_at(row, j) for j in others):
                raise InputError(
                    f"Row {number} ({_show(row)}) looks like data, but lies above the headings. "
                    "Keep one table in the sheet, with one row of headings at the top."
                )
        heading = {_words.fold(key), _words.fold(self.names[0])}
        for i in (i for i, flag in enumerate(good) if not flag):
            row, cell = self.rows[i], _at(self.rows[i], k)
            filled = [_at(row, j) for j in others if not _cells.is_blank(_at(row, j))]
            if filled and i < last and _words.fold(cell) in heading:
                raise InputError(
                    f"Row {self.numbers[i]} ({_show(row)}) starts a second table. Keep one table "
                    "in the sheet; to compare groups, name the group in a column of its own."
                )
            data = any(_is_value(value) or _cells.is_status(value) for value in filled)
            prose, lettered = cell.count(" ") >= 2, re.search(r"[^\W\d]{3}", cell)
            apart = i > last and self.numbers[i] - self.numbers[last] > i - last  # a blank row
            aside = (
                is_total(_first(row))
                or is_total(cell)
                or (_words.NOTE.match(_first(row)) and (i > last or not data))
                or (
                    not data
                    and (prose or lettered or not cell)
                    and (others or (prose and i > last))
                )
                or (apart and " " in cell and not re.search(r"\d", cell))
            )
            good[i] = not aside or cell.startswith("=")
            if not good[i]:
                self.skipped.append((self.numbers[i], row))
        self.keep(good)
        if not self.rows:
            raise InputError(f"Column {key!r} holds no data. Choose another, or fill it in.")
        self._check_widths(reading)

    def report(self, used: Iterable[str], reading: Reading) -> None:
        """Note every row and column that was left out."""
        if self.skipped:
            kind = "column" if self.across else "row"
            rows = (f"{kind} {number} ({_show(row)})" for number, row in sorted(self.skipped))
            reading.note(f"Skipped {listed(rows)}.")
        if unused := self.others(*used):
            reading.note(f"Not used: {listed(map(repr, unused))}.")

    def _check_widths(self, reading: Reading) -> None:
        width, widths = len(self.names), set(map(len, self.rows))
        if not self.separator or self.across or widths == {width}:
            return
        shortest = min(widths - {1}, default=1)
        for number, row in zip(self.numbers, self.rows, strict=True):
            split = (
                len(row) > shortest
                and self.separator == ","
                and re.search(r"(^|,)\d{1,3},\d{3}(,|$)", ",".join(row))
            )
            if split or any(row[width:]) or (self.separator == " " and 1 < len(row) < width):
                raise InputError(
                    f"Row {number} ({_show(row)}) has {len(row)} cells, where "
                    f"{shortest if len(row) == width else width} were expected. Give every row "
                    'one cell for each column, and write 1234 or "1,234" for a number that '
                    "holds the separator."
                )
        if short := [n for n, row in zip(self.numbers, self.rows, strict=True) if len(row) < width]:
            reading.note(f"Took the cells missing from the end of row {listed(short)} as blank.")


def is_total(cell: str) -> bool:
    """Tell whether a label stands for a total or an average."""
    return bool(_words.TOTAL.fullmatch(_words.fold(cell.partition("(")[0])))


def _at(row: Row, j: int) -> str:
    return row[j] if j < len(row) else ""


def _first(row: Row) -> str:
    return next(filter(None, row), "")


def _show(row: Row) -> str:
    text = " | ".join(filter(None, row))
    return text if len(text) <= 60 else text[:60] + "…"


def _is_value(cell: str) -> bool:
    return _cells.is_number(cell) or _cells.is_date(cell) or _cells.year_of(cell) is not None


def _has_value(row: Row) -> bool:
    return any(map(_is_value, filter(None, row)))


def _years_across(row: Row, below: Row) -> int | None:
    """If the row is a run of years, return where it starts."""
    found = {j: year for j, cell in enumerate(row) if (year := _cells.year_of(cell)) is not None}
    if len(found) < 2:
        return None
    start, years = min(found), sorted(found.values())
    under = _cells.year_of(_at(below, start))
    labelled = start > 0 and _words.says(row[start - 1], _words.YEAR)
    if labelled and len(found) >= 3:
        return start
    if under is not None and under >= 1900 and abs(under - found[start]) == 1:
        return None
    step, times = Counter(b - a for a, b in pairwise(years)).most_common(1)[0]
    if years[0] >= 1900:
        regular = step in (1, 2, 5, 10) and (times >= 2 or (start > 0 and step == 1))
    else:
        regular = step == 1 and (times >= 4 and years[-1] >= 70 or row[start][0] in "'’‘")
    return start if regular and 2 * times >= len(years) - 1 else None


def _turn(sheet: Sheet, top: int, start: int, reading: Reading) -> Table:
    """Make a table from a sheet whose years run along row `top`, from column `start`."""
    head = sheet.rows[top]
    while start > 1 and re.search(r"\d\d", head[start - 1]):
        start -= 1  # a mistyped first year is no label
    rows, numbers, aside = [head], [sheet.numbers[top]], sheet.numbers[:top]
    below = list(zip(sheet.numbers[top + 1 :], sheet.rows[top + 1 :], strict=True))
    for j, name in enumerate(head[:start]):
        for option in [
            key for key in reading.answers if key.casefold() == f"where:{name}".casefold()
        ]:
            chosen = reading.decide(option, name, filter(None, (_at(row, j) for _, row in below)))
            below = [(number, row) for number, row in below if _at(row, j) == chosen]
            reading.note(f"Kept only the rows where {name!r} is {chosen!r}.")
            del reading.answers[option]
    for number, row in below:
        if not _has_value(row[start:]) or _words.NOTE.match(row[0]):
            aside.append(number)
            continue
        if row[:start] == head[:start] and _years_across(row, ()) is not None:
            raise InputError(f"Row {number} starts more years. Put all the years in one row.")
        if sheet.separator and (
            any(row[len(head) :]) or (sheet.separator == " " and len(row) != len(head))
        ):
            raise InputError(
                f"Row {number} has {len(row)} cells, but the row of years has {len(head)}. Give "
                "each row one label, then one count for each year."
            )
        if len(rows) > limits.MAX_COLUMNS:
            raise InputError(f"By row {number} there are too many series. Keep those you need.")
        rows.append(row)
        numbers.append(number)
    kinds = {j: len({_at(row, j) for row in rows[1:]}) for j in range(start)}
    enough = [j for j in kinds if kinds[j] == len(rows) - 1][:1]  # a name without its code
    labels = enough or [j for j in kinds if kinds[j] > 1] or [0][:start]
    names = [", ".join(filter(None, (_at(row, j) for j in labels))) for row in rows]
    names = ["year"] + [name or f"row {n}" for name, n in zip(names, numbers, strict=True)][1:]
    places = [j for j in range(start, max(map(len, rows))) if any(_at(row, j) for row in rows)]
    reading.note(f"The years run across row {numbers[0]}, so each row below was read as a column.")
    if aside:
        reading.note(f"Skipped row {listed(aside)}, with no counts.")
    if bounds := {j: head[j] for j in places if _BOUND.fullmatch(_at(head, j))}:
        reading.note(f"Not used: {listed(map(repr, bounds.values()), 3)}.")
        places = [j for j in places if j not in bounds]
    turned = [tuple(_at(row, j) for row in rows) for j in places]
    return Table(names, turned, [j + 1 for j in places], sheet.separator, across=numbers)


def _find(sheet: Sheet, roles: Roles, reading: Reading) -> Table | None:
    rows, numbers = sheet.rows, sheet.numbers
    look = rows[:_LOOK]
    if _words.YEAR in roles:
        passed = 0
        for i, (row, below) in enumerate(pairwise(look[:50])):
            if passed < 1 and (start := _years_across(row, below)) is not None:
                return _turn(sheet, i, start, reading)
            passed += sum(map(_is_value, row)) > 1 or (any(row[1:]) and _is_value(row[0]))

    def hits(row: Row) -> int:
        # A title may mention years and cases too, but a heading is often that word alone.
        loose = sum(any(_words.says(cell, words) for cell in row) for words in roles)
        exact = sum(any(_words.fold(cell) in words for cell in row) for words in roles)
        banner = _words.says(_at(row, 1), _words.PIVOT) and not any(row[2:])  # "Column Labels"
        return 0 if banner or (row[0] and _cells.is_blank(row[0])) else loose + exact

    # Rows of values come in runs. The table starts at the run with the most telling headings.
    is_data = [_has_value(row) and _words.fold(_first(row)) not in _words.YEAR for row in look]
    starts, above = [], range(0)
    for data, group in groupby(range(len(look)), is_data.__getitem__):
        run = list(group)
        if not data:
            above = range(run[0], run[-1] + 1)
            continue
        width = max(sum(map(bool, look[i])) for i in run[:5])
        fitting = [
            (hits(look[i]), min(count, width), i)
            for i in above
            if (count := sum(map(bool, look[i]))) >= min(2, width - (not look[i][0]))
        ]
        if fitting:  # headings have no blank row between them
            end = fitting[-1][2]
            fitting = [fit for fit in fitting if numbers[end] - numbers[fit[2]] == end - fit[2]]
        score, _, top = max(fitting, default=(0, 0, -1))
        starts.append((score, len(run), -run[0], top))
    if not starts:
        return None
    *_, first, top = max(starts)
    first = -first
    if top < 0:
        # With no headings, a row of several cells above the values may be a damaged row of data.
        width = Counter(sorted(map(len, look[first:]))).most_common(1)[0][0]
        width = max(width, len(look[first])) if sheet.separator else max(map(len, look))
        names, above = [""] * width, range(first)
    else:
        later = {pair for row in look[first:] for pair in enumerate(row) if pair[1]}
        for i in range(first - 1, top, -1):
            if later.intersection(enumerate(look[i])) or re.match(r"\d", _first(look[i])):
                first = i  # data, though none of its cells is a number
        words = list(filter(None, look[top]))
        if top and len(set(words)) < len(words) and sum(map(bool, look[top - 1])) > 1:
            top -= 1  # the row above tells repeated headings apart
        lower = [i for i in range(top + 1, first) if any(look[i][1:])]
        names = _headings([look[i] for i in (top, *lower)])
        above = [i for i in range(first) if i != top and i not in lower]  # type: ignore[assignment]
        if lower:
            reading.note(f"Joined rows {listed(numbers[i] for i in (top, *lower))} as headings.")
        if not sheet.separator:
            names += [""] * (max(map(len, look)) - len(names))
        elif len(names) > 1 and all(
            row[0] == str(i) and len(row) == len(names) + 1 for i, row in enumerate(look[first:], 1)
        ):
            names.insert(0, "")  # R gives its row numbers no heading
    skipped = [(numbers[i], look[i]) for i in above]
    return Table(names, rows[first:], numbers[first:], sheet.separator, top >= 0, skipped)


def _headings(rows: list[Row]) -> list[str]:
    """Join rows of headings. One that is merged across columns belongs to each of them."""
    names = list(rows[0])
    for row in rows[1:]:
        names += [""] * (len(row) - len(names))
        over = ""
        for j, cell in enumerate(row):
            over = names[j] or over
            names[j] = f"{over} {cell}".strip() if cell.strip("-–") else names[j]
    return names


def load(
    source: str | Path, roles: Roles, usable: Callable[[Table], bool], reading: Reading
) -> Table:
    """Return the table in a file. In a workbook, that is the first sheet with a `usable` one."""

    def holds_data(sheet: Sheet) -> bool:
        table = _find(sheet, roles, Reading())
        return table is not None and usable(table)

    sheet = _sheets.read(source, reading, holds_data)
    table = _find(sheet, roles, reading)
    if table is None:
        raise InputError(
            f"No rows of numbers were found. Row {sheet.numbers[0]} reads: {_show(sheet.rows[0])}. "
            "The file needs a table, with headings in one row and the data below."
        )
    return table
