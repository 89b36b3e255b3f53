"""A table of text cells under named columns, and the setting aside of rows that are not data."""

import re
from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from functools import cache
from itertools import compress, filterfalse, pairwise

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import cells, periods, status, words
from hiv_notebooks._readers.cells import Column
from hiv_notebooks._readers.grid import Row
from hiv_notebooks._readers.reading import Reading, listed, quoted


def at(row: Row, j: int) -> str:
    """Return a cell, which is blank past the end of a short row."""
    return row[j] if j < len(row) else ""


def first(row: Row) -> str:
    """Return the first cell that holds something."""
    return next(filter(None, row), "")


def show(number: int, row: Row) -> str:
    """Quote a row in a message."""
    text = " | ".join(filter(None, row))
    return f"{number} ({text if len(text) <= 60 else text[:60] + '…'})"


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number, a date or a period."""
    return cells.is_number(cell) or periods.year_of(cell) is not None


@dataclass
class Table:
    """Named columns. If the years ran across the top, `rows` holds the sheet's columns."""

    names: list[str]
    rows: list[Row]
    numbers: list[int]  # where each of `rows` is in the sheet
    separator: str
    skipped: dict[int, Row] = field(default_factory=dict)
    titles: list[Row] = field(default_factory=list)  # the rows above the table
    file: str = ""  # the file's name, unless the cells were pasted
    across: list[int] = field(default_factory=list)  # if turned, the sheet's row for each name
    labels: list[dict[str, str]] = field(default_factory=list)  # and that row's labels

    def __post_init__(self) -> None:
        self.headed, seen = any(self.names), Counter[str]()
        self.position: dict[str, int] = {}
        for j, heading in enumerate(self.names):
            name = heading = heading or f"column {j + 1}"
            while name in self.position:
                seen[heading] += 1
                name = f"{heading} ({seen[heading] + 1})"
            self.position[name] = j
        self.unnamed = {name for name, j in self.position.items() if not self.names[j]}
        self.names = list(self.position)
        # What a column holds is judged by the first rows, and some from all through the file.
        some = self.rows[:300] + self.rows[300 :: len(self.rows) // 300 + 1]
        some = [row for row in some if any(map(is_value, row))]
        self.samples = {name: [at(row, j) for row in some] for name, j in self.position.items()}
        for sample in self.samples.values():
            sample[:] = filterfalse(cache(cells.is_blank), sample)
        self._figures = {name for name in self.names if self.mostly(name, cells.is_figure)}

    def __getitem__(self, name: str) -> list[str]:
        return self.column(name).cells

    def column(self, *names: str) -> Column:
        """Return one column, or several end to end, so that they are read in the same way."""
        rows, numbers, places = self.rows, self.numbers, [self.position[name] for name in names]

        def place(index: int) -> str:
            which, i = divmod(index, len(rows))
            if self.across:
                return f"Row {self.across[places[which]]}, column {numbers[i]}"
            name = names[which]
            return f"Row {numbers[i]}, {name if name in self.unnamed else f'column {name!r}'}"

        return Column(names[0], [at(row, j) for j in places for row in rows], place, self.separator)

    def distinct(self, *names: str) -> int:
        """Count the rows that differ in some columns."""
        return len(set(zip(*(self[name] for name in names), strict=True)))

    def mostly(self, name: str, test: Callable[[str], object]) -> bool:
        """Tell whether at least half of a column's cells pass a test."""
        sample = self.samples[name]
        return bool(sample) and 2 * len(list(filter(cache(test), sample))) >= len(sample)

    def others(self, *taken: str) -> list[str]:
        """Return the columns not yet taken, leaving out those with neither heading nor cells."""
        gone = {*taken, *(name for name in self.unnamed if not self.samples[name])}
        return [name for name in self.names if name not in gone]

    def numeric(self, *taken: str) -> list[str]:
        """Return the columns not yet taken that hold numbers, leaving out row numbers."""
        return [n for n in self.others(*taken) if n in self._figures and not self.is_index(n)]

    def ids(self) -> list[str]:
        """Return the columns whose headings say that they number the rows or the people."""
        return [name for name in self.names if name not in self.unnamed and self.is_index(name)]

    def is_index(self, name: str) -> bool:
        """Tell whether a column only numbers the rows or the people."""
        if name in self.unnamed:
            start = self.samples[name][:3]
            counting = start in (["0", "1", "2"], ["1", "2", "3"]) and len(self.names) > 2
            return name == self.names[0] and (self.headed or counting)
        said = words.of(name) - {"0", "1"}
        if self.across or not said <= words.INDEX | {"case", "person", "study", "number"}:
            return False
        dozen = [int(cell) for cell in self.samples[name][:12] if cell.isdecimal()]
        serial = len(dozen) == 12 and all(b == a + 1 for a, b in pairwise(dozen))
        return serial or "id" in said or (bool(said & words.INDEX) and name != self.names[-1])

    def keep(self, wanted: Iterable[bool]) -> None:
        """Keep only some rows."""
        flags = list(wanted)
        self.rows = list(compress(self.rows, flags))
        self.numbers = list(compress(self.numbers, flags))

    def trim(self, key: str, valid: Callable[[str], object], values: list[str]) -> None:
        """Set aside the totals and notes, whose `key` is not `valid`. What might be data stays."""
        keys, others = self[key], [self.position[name] for name in values]
        good = [bool(flag) for flag in map(cache(valid), keys)]
        last = max((i for i, flag in enumerate(good) if flag), default=len(good))
        for i in (i for i, flag in enumerate(good) if not flag):
            row, cell = self.rows[i], keys[i]
            data = any(is_value(at(row, j)) or status.is_status(at(row, j)) for j in others)
            prose = cell.count(" ") >= 2 and i > last
            wordy = not re.search(r"\d", cell) or re.search(r"[^\W\d]{3}", cell)
            apart = i > last and self.numbers[i] - self.numbers[last] > i - last  # a blank row
            good[i] = cell.startswith("=") or not (
                words.is_total(first(row))
                or words.is_total(cell)
                or (words.NOTE.match(first(row)) and (i > last or not data))
                or (not data and (prose or (others and wordy)))
                or (apart and " " in cell and not re.search(r"\d", cell))
            )
            if not good[i]:
                self.skipped[self.numbers[i]] = row
        self.keep(good)
        if not self.rows:
            raise InputError(f"Column {key!r} holds no data. Choose another, or fill it in.")

    def around(self) -> str:
        """Return the text of the titles and notes that were set aside."""
        return " ".join(cell for row in self.skipped.values() for cell in row)

    def check(self, used: list[str], reading: Reading) -> None:
        """Refuse a row with too many cells, and note every row and column that is left out."""
        width, widths = len(self.names), set(map(len, self.rows))
        ragged = self.separator and not self.across and widths != {width}
        shortest = min(widths - {1}, default=1)
        for number, row in zip(self.numbers, self.rows, strict=True) if ragged else []:
            thousands = re.search(r"(^|,)\d{1,3},\d{3}(,|$)", ",".join(row)) and len(row) > shortest
            spaced = self.separator == " " and 1 < len(row) < width
            if (thousands and self.separator == ",") or spaced or any(row[width:]):
                cure = 'Give each row a cell for each column, and write 1234 or "1,234" for 1,234.'
                raise InputError(f"Row {show(number, row)} has {len(row)} cells. {cure}")
            if len(row) < width:
                reading.note("Took the cells that are missing from the end of a row as blank.")
        if self.skipped:
            kind = "column" if self.across else "row"
            rows = (f"{kind} {show(*skipped)}" for skipped in sorted(self.skipped.items()))
            reading.note(f"Skipped {listed(rows)}.")
        if unused := self.others(*used):
            reading.note(f"Not used: {quoted(unused)}.")

    def people(self) -> pd.Series:
        """Return each row's id, or a number of its own if it has none."""
        name = next((n for n in self.ids() if not words.says(n, words.ROW_NUMBER)), None)
        ids = [cell or i for i, cell in enumerate(self[name])] if name else range(len(self.rows))
        return pd.Series(ids, name=name)


def one_row_each(ids: pd.Series, every: str, visits: bool, reading: Reading) -> pd.Series:
    """Tell which rows to keep if ids repeat. Ask if they may be `visits`; `every` keeps all."""
    again, rule = ids.duplicated().sum(), every
    if again:
        menu = {"first": "the first row", "last": "the last row", every: "all the rows"}
        problem = f"{again:,} row(s) repeat an earlier {ids.name!r}, as visits would."
        likely = None if visits and again >= 0.05 * len(ids) else every
        rule = reading.decide("repeated", "Of repeated people, keep", menu, likely, problem)
        reading.note(f"{problem} Kept {menu[rule]} of each.")
    return pd.Series(True, ids.index) if rule == every else ~ids.duplicated(keep=rule)
