"""A table of text cells under headings, and the setting aside of rows that are not data."""

import re
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from itertools import count

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import cells, periods, status, words
from hiv_notebooks._readers.reading import Reading, Row, quoted, show

Test = Callable[[str], object]  # of one cell


def first(row: Row) -> str:
    """Return the first cell that holds something."""
    return next(filter(None, row), "")


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number, a date or a period."""
    return cells.is_number(cell) or periods.year_of(cell) is not None


def at(row: Row, j: int) -> str:
    """Return a cell, which is blank beyond the end of its row."""
    return row[j] if j < len(row) else ""


def filled(row: Row) -> int:
    """Count the cells that hold something."""
    return len(row) - row.count("")


def is_record(row: Row) -> bool:
    """Tell whether a row holds a value. Headings may too, but only after one such as Year."""
    if first(row)[0].isalpha() and words.fold(first(row)) in words.YEAR:
        return False
    return any(map(str.isdecimal, row)) or any(map(is_value, row))


@dataclass
class Table:
    """Named columns of text. If the years ran across the top, each row was a column of the file."""

    rows: pd.DataFrame  # indexed by the numbers that a spreadsheet would show
    unnamed: set[str]  # the columns that go by their numbers, for want of a heading
    typed: dict[int, Row]  # the same rows as they were in the file, if they were rows
    titles: list[str]  # the rows above the table, and the file's name
    across: dict[int, dict[str, str]]  # if turned, the labels of each row of the file

    def __post_init__(self) -> None:
        self.names: list[str] = list(self.rows)
        self.width = len(self.names)  # in the file, without any column that is added
        self.headed = not self.unnamed.issuperset(self.names)
        # What a column holds is judged by the first rows, and some from all through the file.
        rows, blank = self.rows.to_numpy(), cache(words.is_blank)
        some = [*rows[:300], *rows[300 :: len(rows) // 300 + 1]]
        some = [row for row in some if any(map(is_value, row))]
        columns = ([row[j] for row in some if not blank(row[j])] for j in range(rows.shape[1]))
        self.samples = dict(zip(self.names, columns, strict=True))
        self.indexes = [name for name in self.names if self._is_index(name)]
        self.ids = [name for name in self.indexes if name not in self.unnamed]
        self.numeric = [n for n in self.others(*self.indexes) if self.mostly(n, cells.is_figure)]

    def _is_index(self, name: str) -> bool:
        """Tell whether a column only numbers the rows or the people."""
        if name in self.unnamed:  # as pandas and R save their row numbers
            start = self.samples[name][:3]
            counting = start in (["0", "1", "2"], ["1", "2", "3"]) and len(self.names) > 2
            return name == self.names[0] and (self.headed or counting)
        said = words.of(name) - {"0", "1"}
        if self.across or not said <= words.INDEX | {"case", "person", "study", "number"}:
            return False
        dozen = [int(cell) for cell in self.samples[name][:12] if cell.isdecimal()]
        serial = len(dozen) == 12 and dozen == list(range(dozen[0], dozen[0] + 12))
        return serial or "id" in said or (bool(said & words.INDEX) and name != self.names[-1])

    def column(self, *names: str) -> pd.Series:
        """Return one column, or several end to end, so that they are read in the same way."""
        places = [name.split()[1] if name in self.unnamed else repr(name) for name in names]
        if self.across:
            places = [str(list(self.across)[self.names.index(name)]) for name in names]
        column = pd.concat([self.rows[name] for name in names], keys=places).rename(names[0])
        return column if self.across else column.swaplevel()

    def distinct(self, *names: str) -> int:
        """Count the rows that differ in some columns."""
        return int((~self.rows.duplicated(list(names))).sum())

    def mostly(self, name: str, test: Test) -> bool:
        """Tell whether at least half of a column's cells pass a test."""
        sample = self.samples[name]
        return bool(sample) and 2 * len(list(filter(cache(test), sample))) >= len(sample)

    def others(self, *taken: str) -> list[str]:
        """Return the columns not yet taken, leaving out those with neither heading nor cells."""
        gone = {*taken, *(name for name in self.unnamed if not self.samples[name])}
        return [name for name in self.names if name not in gone]

    def put(self, name: str, labels: pd.Series) -> None:
        """Fill or add a column, with labels that the file gives in some other way."""
        self.rows[name], self.samples[name] = labels, list(filter(None, labels.unique()))
        self.names = list(self.rows)

    def keep(self, wanted: pd.Series) -> None:
        """Keep only some rows."""
        self.rows = self.rows[wanted.to_numpy(bool)].copy()

    def trim(self, key: str, valid: Test, values: list[str], reading: Reading) -> None:
        """Set aside the totals and notes, whose `key` is not `valid`. What might be data stays."""
        good, aside = self.rows[key].map(cache(valid)).astype(bool), {}
        last = max(good.index[good], default=float("inf"))
        gap = next(number for number in count(last) if number not in good.index)  # a blank row
        doubtful = self.rows[~good]
        for number, padded in zip(doubtful.index, doubtful.to_numpy(), strict=True):
            row = dict(zip(self.names, padded, strict=True))
            whole = self.typed.get(number, tuple(padded))  # a note may be wider than the table
            cell, label, below = row[key], first(whole), number > last
            data = any(is_value(row[name]) or status.is_status(row[name]) for name in values)
            wordy = not re.search(r"\d", cell) or re.search(r"[^\W\d]{3}", cell)
            prose = not data and ((values and wordy) or (below and cell.count(" ") >= 2))
            apart = number > gap and re.fullmatch(r"\D+ \D+", cell)
            note = apart or (words.NOTE.match(label) and (below or not data))
            if (words.is_total(label) or words.is_total(cell) or note or prose) and cell[:1] != "=":
                aside[number] = whole
        self.rows = self.rows.drop(list(aside))
        reading.skip(aside, "column" if self.across else "row")
        if self.rows.empty:
            raise InputError(f"Column {key!r} holds no data. Choose another, or fill it in.")

    def check(self, used: list[str], reading: Reading) -> None:
        """Refuse a row with too many cells, and name the columns that are left out."""
        width, separator = self.width, reading.chosen("separator")
        rows = {n: self.typed[n] for n in self.rows.index} if separator and self.typed else {}
        shortest = min((len(row) for row in rows.values() if len(row) > 1), default=width)
        for number, row in rows.items():
            longer = separator == "," and len(row) > shortest
            thousands = longer and re.search(r"(^|,)\d{1,3},\d{3}(,|$)", ",".join(row))
            if thousands or any(row[width:]) or (separator == " " and 1 < len(row) < width):
                cure = 'Give each row a cell for each column, and write 1234 or "1,234" for 1,234.'
                raise InputError(f"Row {show(number, row)} has {len(row)} cells. {cure}")
        if shortest < width:
            reading.note("Took the cells that are missing from the end of a row as blank.")
        if unused := self.others(*used, *self.names[width:]):
            reading.note(f"Not used: {quoted(unused)}.")

    def people(self) -> pd.Series:
        """Return each row's id, or its own number if it has none."""
        numbers = self.rows.index.to_series()
        for name in self.ids:
            if not words.says(name, words.ROW_NUMBER):
                return self.rows[name].where(self.rows[name] != "", numbers)
        return numbers

    def one_row_each(self, ids: pd.Series, every: str, visits: bool, reading: Reading) -> None:
        """Keep one row for each id, or `every` row. Ask if many repeat, and may be `visits`."""
        if again := ids.duplicated().sum():
            menu = {"first": "the first row", "last": "the last row", every: "all the rows"}
            kind = next((name for name in self.names if words.says(name, words.ENDPOINT)), None)
            cause = f"a row for each {kind!r}" if kind else "visits"
            problem = f"{again:,} row(s) repeat an earlier {ids.name!r}, as {cause} would."
            likely = None if (visits or kind) and again >= 0.05 * len(ids) else every
            rule = reading.decide("repeated", "Of repeated people, keep", menu, likely, problem)
            reading.note(f"{problem} Kept {menu[rule]} of each.")
            if rule != every:
                self.keep(~ids.duplicated(keep=rule))
            if kind:
                reading.note(f"In the rows kept, {kind!r} is {quoted(self.rows[kind].unique())}.")


def make(headings: list[str], rows: dict[int, Row], above: list[Row], across: dict) -> Table:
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
