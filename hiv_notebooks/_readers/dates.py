"""From a column of text cells to dates."""

import re
from datetime import UTC, datetime

from helpers import InputError
from hiv_notebooks._readers import words
from hiv_notebooks._readers.cells import Column
from hiv_notebooks._readers.reading import Reading
from hiv_notebooks._types import Floats

_DATE = re.compile(
    r"(\d{1,4}|[^\W\d]{3,9})(?:st|nd|rd|th)?(?:[ ./-]{1,2}|(?<=\d)(?=\D{3}\d))"
    r"(\d\d?|[^\W\d]{3,9})(?:st|nd|rd|th)?(?:[ ./,-]{1,2}|(?<=\d[^\W\d]{3}))(\d{1,4})"
    r"(?:[T ,:]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([AaPp][Mm])?(Z|[+-]\d\d:?\d\d)?)?"
)


def is_date(cell: str) -> bool:
    """Tell whether a cell has the shape of a date."""
    match = _DATE.fullmatch(cell)
    if not match or (match[1] + match[2]).isalpha():  # Jan-Jun 2021 is a span of months
        return False
    return all(part.isdecimal() or words.fold(part) in words.MONTHS for part in match.group(1, 2))


def _day_first(column: Column, parts: dict[str, tuple], ask: bool, reading: Reading) -> bool:
    pairs = {c: (int(a), int(b)) for c, (a, b, *_) in parts.items() if (a + b).isdecimal()}
    pairs = {cell: (a, b) for cell, (a, b) in pairs.items() if a < 100 and a != b}
    if not pairs:
        return True
    day = next((cell for cell, (a, b) in pairs.items() if a > 12 >= b), None)
    month = next((cell for cell, (a, b) in pairs.items() if b > 12 >= a), None)
    if day and month:
        both = f"{column.holds(day)}, day first. {column.holds(month)}, month first."
        raise InputError(f"{both} Write every date as year-month-day, such as 2001-03-25.")
    # A spreadsheet set to the other order turns what it can into dates, wrongly, and leaves text.
    turned = [int(c) for a, _, c, *_ in parts.values() if len(a) == 4 and (a + c).isdecimal()]
    if len(turned) >= 3 and max(turned) <= 12 < min(map(max, pairs.values())):
        why = "text among real dates. A spreadsheet has probably swapped their days and months."
        raise column.refuse(next(iter(pairs)), f"{why} Import the original again, as text.")
    menu = {True: "day first: 03/04 is 3 April", False: "month first: 03/04 is 4 March"}
    problem = f"{column.holds(next(iter(pairs)))}, which could be day-first or month-first."
    likely = bool(day) if day or month else None
    if not ask:  # the year is the same either way, and a table by month keeps to one day
        days, months = map(set, zip(*pairs.values(), strict=True))
        return len(days) <= len(months) if likely is None else likely
    first = reading.decide("dayfirst", "Dates have the", menu, likely, problem)
    reading.note(f"Read dates with the {menu[first]}.")
    return first


def days(column: Column, reading: Reading, ask: bool = True) -> Floats:
    """Read dates as days since 1970. Blank cells become NaN."""
    cure = "which is not a date. Write it as year-month-day, such as 2001-03-25."
    parts = {}
    for cell in column.distinct():
        match = _DATE.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell))
        if not match:
            raise column.refuse(cell, cure)
        parts[cell] = match.groups("")
    day_first = _day_first(column, parts, ask, reading)
    values = {}
    for cell, (a, b, c, hour, minute, second, noon, zone) in parts.items():
        if len(a) == 4 and a.isdecimal():
            year, month, day = a, b, c
        elif a.isdecimal() and (day_first or not b.isdecimal()):
            day, month, year = a, b, c
        else:
            month, day, year = a, b, c
        if len(year) == 2:
            year = ("19" if int(year) >= 70 else "20") + year
            reading.note("Took the last two digits of each date for a year from 1970 to 2069.")
        hours = int(hour or 0) % (12 if noon else 100) + 12 * (noon.lower() == "pm")
        number = int(month if month.isdecimal() else words.MONTHS.get(words.fold(month), 0))
        try:
            offset = datetime.strptime(zone, "%z").tzinfo if zone else UTC
            clock = hours, int(minute or 0), int(second or 0)
            moment = datetime(int(year), number, int(day), *clock, tzinfo=offset)
        except ValueError:
            raise column.refuse(cell, cure) from None
        if not 1900 < moment.year <= 2100:
            raise column.refuse(cell, "which is outside 1901 to 2100. Write the true date in full.")
        values[cell] = moment.timestamp() / 86_400
    return column.spread(values)
