"""From a column of text cells to dates."""

import re
from datetime import date

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import cells, words
from hiv_notebooks._readers.reading import Reading

_DATE = re.compile(
    r"(\d{1,4}|[^\W\d]{3,9})(?:st|nd|rd|th)?(?:[ ./-]{1,2}|(?<=\d)(?=\D{3}\d))"
    r"(\d\d?|[^\W\d]{3,9})(?:st|nd|rd|th)?(?:[ ./,-]{1,2}|(?<=\d[^\W\d]{3}))(\d{1,4})"
    r"(?:[T ,:]+(\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[AaPp][Mm])?(?:Z|[+-]\d\d:?\d\d)?))?"
)
_NO_DATE = "which is not a date from 1901 to 2100. Write it as year-month-day, such as 2001-03-25."


def is_date(cell: str) -> bool:
    """Tell whether a cell has the shape of a date."""
    match = _DATE.fullmatch(cell)
    if not match or (match[1] + match[2]).isalpha():  # Jan-Jun 2021 is a span of months
        return False
    return all(part.isdecimal() or words.fold(part) in words.MONTHS for part in match.group(1, 2))


def _day_first(column: pd.Series, parts: dict[str, tuple], ask: bool, reading: Reading) -> bool:
    pairs = {c: (int(a), int(b)) for c, (a, b, *_) in parts.items() if (a + b).isdecimal()}
    pairs = {cell: (a, b) for cell, (a, b) in pairs.items() if a < 100 and a != b}
    if not pairs:
        return True
    day = next((cell for cell, (a, b) in pairs.items() if a > 12 >= b), None)
    month = next((cell for cell, (a, b) in pairs.items() if b > 12 >= a), None)
    if day and month:
        both = f"{cells.holds(column, day)}, day first. {cells.holds(column, month)}, month first."
        raise InputError(f"{both} Write every date as year-month-day, such as 2001-03-25.")
    # A spreadsheet set to the other order turns what it can into dates, wrongly, and leaves text.
    turned = [int(c) for a, _, c, _ in parts.values() if len(a) == 4 and a.isdecimal()]
    if len(turned) >= 3 and max(turned) <= 12 < min(map(max, pairs.values())):
        why = "text among real dates. A spreadsheet has probably swapped their days and months."
        raise cells.refuse(column, next(iter(pairs)), f"{why} Import the original again, as text.")
    if not (ask or day or month):  # a table by month keeps to one day, so its months vary more
        return len({a for a, _ in pairs.values()}) <= len({b for _, b in pairs.values()})
    menu = {True: "day first: 03/04 is 3 April", False: "month first: 03/04 is 4 March"}
    problem = f"{cells.holds(column, next(iter(pairs)))}, which could be day-first or month-first."
    likely = bool(day) if day or month else None
    first = reading.decide("dayfirst", "Dates have the", menu, likely, problem)
    reading.note(f"Read dates with the {menu[first]}.")
    return first


def days(column: pd.Series, reading: Reading, ask: bool = True) -> pd.Series:
    """Read dates as days since 1970. Blank cells become NaN."""
    parts, values = {}, {}
    for cell in cells.filled(column):
        if not (match := _DATE.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell))):
            raise cells.refuse(column, cell, _NO_DATE)
        parts[cell] = match.groups("")
    day_first = _day_first(column, parts, ask, reading)
    for cell, (day, month, year, clock) in parts.items():
        if len(day) == 4 and day.isdecimal():
            year, day = day, year
        elif month.isdecimal() and not (day_first and day.isdecimal()):
            month, day = day, month
        if len(year) == 2:
            year = ("19" if int(year) >= 70 else "20") + year
            reading.note("Took the last two digits of each date for a year from 1970 to 2069.")
        try:
            when = date(int(year), words.MONTHS.get(words.fold(month)) or int(month), int(day))
            seconds = pd.Timestamp(f"1970-01-01 {clock}").timestamp() if clock else 0
        except ValueError:
            raise cells.refuse(column, cell, _NO_DATE) from None
        if not 1900 < when.year <= 2100:
            raise cells.refuse(column, cell, _NO_DATE)
        values[cell] = (when - date(1970, 1, 1)).days + seconds / 86_400
    return column.map(values).astype(float)
