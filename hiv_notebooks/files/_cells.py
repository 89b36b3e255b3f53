"""From a column of text cells to numbers, years, dates or events.

Each distinct cell is read once, so a million rows of few values cost little.
"""

import re
from collections.abc import Callable, Iterator
from datetime import UTC, datetime
from typing import NamedTuple

import numpy as np

from helpers import InputError
from hiv_notebooks._readers.reading import Reading, listed
from hiv_notebooks._readers.workbook import Exact
from hiv_notebooks._types import Floats
from hiv_notebooks.files import _words

_MARK = r" ?(?:[*†‡§#¹²³⁰⁴-⁹ᵃ-ᶻ]+|\[\w{1,6}\]|\([a-z]\))"
# After a count: a footnote mark, one of Eurostat's flags, or a range or percentage in brackets.
_AFTER = re.compile(rf"(?<=\d)(?:{_MARK}| [bep]| ?[\[(][<>\d][\d ,.<>%–-]*[\])])$")
_YEAR = re.compile(
    r"(?:X|Y|YR|FY ?|[*†])?['’‘`]?(\d{4}|\d\d?)(?:[.,]0+)?(?: ?[/–-] ?(\d{4}|\d\d))?"
    rf"({_MARK}| ?[a-z]\)?| ?\([^()]*\)| ?г\.?|[年년])?"
)
_NUMBER = {
    point: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?:(?:[{other} '’]\d{{3}})+|(?:,\d\d)+{other}\d{{3}})(?:[{point}]\d*)?)"
    )
    for point, other in (".,", (",", r"\."))
}
_UNGROUPED = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_HIDDEN = re.compile(r"[<>≤≥]=? ?\d[\d ,.]*|\d+ ?[–-] ?\d+|\*+|[xcs]|suppressed", re.IGNORECASE)
_CODES = (99, 888, 998, 999, 8888, 9998, 9999, 99999, 999999)  # usual for "not known"
_DASHES = ("-", "--", "–", "—")
_DATE = re.compile(
    r"(\d{1,4}|[^\W\d]{3,9})(?:st|nd|rd|th)?(?:[ ./-]{1,2}|(?<=\d)(?=\D{3}\d))"
    r"(\d\d?|[^\W\d]{3,9})(?:st|nd|rd|th)?(?:[ ./,-]{1,2}|(?<=\d[^\W\d]{3}))(\d{1,4})"
    r"(?:[T ,:]+(\d\d?):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?([AaPp][Mm])?(Z|[+-]\d\d:?\d\d)?)?"
)


class Column(NamedTuple):
    """Cells, and a function that says where in the file the i-th one is."""

    name: str
    cells: list[str]
    place: Callable[[int], str]

    def distinct(self) -> Iterator[str]:
        """Go through the cells that are not blank, once each, in order."""
        return (cell for cell in dict.fromkeys(self.cells) if not is_blank(cell))

    def labels(self) -> list[str]:
        """Return the cells, with those that differ only in letter case spelt like the first."""
        first = {cell.casefold(): cell for cell in reversed(dict.fromkeys(self.cells))}
        return [first[cell.casefold()] for cell in self.cells]

    def holds(self, cell: str) -> str:
        """Begin a message about the first such cell."""
        return f"{self.place(self.cells.index(cell))} holds {cell!r}"

    def refuse(self, cell: str, why: str) -> InputError:
        """Make the error for a cell that cannot be read."""
        if cell.startswith("="):
            why = (
                "a formula with no saved result. Open the file in a spreadsheet program, let it "
                "calculate, and save it again."
            )
        return InputError(f"{self.holds(cell)}, {why}")

    def spread(self, values: dict[str, float]) -> Floats:
        """Give every row the value of its cell, or NaN."""
        return np.array([values.get(cell, np.nan) for cell in self.cells], dtype=float)


def is_blank(cell: str) -> bool:
    """Tell whether a cell is empty or says that its value is missing."""
    return cell.lower() in _words.MISSING


def is_number(cell: str) -> bool:
    """Tell whether a cell stands where a number would, though it may be hidden or marked."""
    if cell.replace(".", "", 1).isdecimal():
        return True
    bare = _AFTER.sub("", cell)
    return any(pattern.fullmatch(bare) for pattern in _NUMBER.values()) or bool(
        re.match(r"[<>≤≥]=? ?\d|=", cell)
    )


def is_withheld(cell: str) -> bool:
    """Tell whether a cell is a sign that tables print in place of a count."""
    return cell in _DASHES or cell.lower() in ("*", "**", "x", "suppressed")


def is_date(cell: str) -> bool:
    """Tell whether a cell has the shape of a date."""
    match = _DATE.fullmatch(cell)
    return match is not None and all(
        p.isdecimal() or _words.fold(p) in _words.MONTHS for p in match.groups()[:2]
    )


def year_of(cell: str) -> int | None:
    """Return a cell's year as written (1989, or 89), or None if it is not one year."""
    if match := _YEAR.fullmatch(cell):
        year = int(match[1])
        if match[2] and int(match[2]) not in (year + 1, (year + 1) % 100):
            return None
    elif is_date(cell) and (found := re.search(r"\d{4}", cell)):
        year = int(found[0])
    elif re.fullmatch(r"\d\.\d+[eE]\+?0*3|[12][,. ]\d{3}", cell):
        value = float(cell if "e" in cell.lower() else cell[0] + cell[2:])
        year = int(value) if value.is_integer() else -1
    else:
        return None
    return year if 0 <= year < 100 or 1900 <= year <= 2100 else None


def years(column: Column, reading: Reading) -> Floats:
    """Read calendar years."""
    values = {}
    for cell in dict.fromkeys(column.cells):
        if (year := year_of(cell)) is None:
            raise column.refuse(
                cell, "which is not one year from 1900 to 2100. Correct it, or delete it."
            )
        values[cell] = year
    spelt = [cell for cell in values if not re.fullmatch(r"['’‘`]?[\d.,]+", cell)]
    if spelt:
        reading.note(f"Took the year from {listed((f'{c!r} as {values[c]}' for c in spelt), 3)}.")
    if short := {cell: year for cell, year in values.items() if year < 100}:
        marked = any(y >= 70 or re.match(r"['’‘`]|0\d", cell) for cell, y in short.items())
        sure = marked and not any(50 <= year < 70 for year in short.values())
        menu = {
            "calendar": "1970 to 2069",
            "1900s": "1900 to 1999",
            "as written": "years since some start",
        }
        first = next(iter(short))
        problem = f"{column.holds(first)}. Is that a calendar year, or a count of years?"
        rule = reading.decide(
            "short_years", "Two-digit years are", menu, "calendar" if sure else None, problem
        )
        for cell, year in short.items():
            if rule != "as written":
                values[cell] += 2000 if rule == "calendar" and year < 70 else 1900
        reading.note(f"Read two-digit years as {menu[rule]}: {first} is {values[first]}.")
    return column.spread(dict(values))


def _decimal_mark(
    column: Column, cells: dict[str, str], separator: str, whole: bool, reading: Reading
) -> str:
    """Work out which of point and comma is the decimal mark. `cells` maps each to its figures."""
    proof: dict[str, str] = {}
    unsure = ""
    for cell, figures in cells.items():
        if ("." in figures or "," in figures) and not isinstance(cell, Exact):
            fits = [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(figures)]
            if len(fits) == 1:
                proof.setdefault(fits[0], cell)
            elif fits:
                unsure = unsure or cell
    if len(proof) == 2:
        raise InputError(
            f"{column.holds(proof['.'])}, but {column.holds(proof[',']).replace('Row', 'row', 1)}. "
            "Points and commas cannot both be decimal marks: write the numbers in one way."
        )
    menu = {".": "a point: 1,234.5", ",": "a comma: 1.234,5"}
    likely = next(iter(proof), None)
    if not unsure:
        asked = reading.answers.get("decimal") is not None
        return reading.decide("decimal", "The decimal mark is", menu) if asked else likely or "."
    # Only cells such as 1.234 are left. Weigh what usually goes with a thousands separator.
    mark, other = ".," if "." in unsure else ",."
    digits = {len(figures) for figures in cells.values() if figures.isdecimal()}
    unusual = mark != ("," if separator == ";" else ".")
    after_hundreds = 3 in digits and any(figures[1:2] == mark for figures in cells.values())
    mixed = any(other in figures for figures in cells.values())
    if not (proof or mixed):
        clues = unusual, after_hundreds and (unusual or separator not in (",", ";"))
        if (any(clues) if whole else all(clues)) and max(digits, default=0) <= 3:
            likely = other
        elif not (whole or unusual or 3 in digits):
            likely = mark
    problem = f"{column.holds(unsure)}. Is that about {unsure.split(mark)[0]}, or in the thousands?"
    point = reading.decide("decimal", "The decimal mark is", menu, likely, problem)
    if not proof:
        reading.note(f"Read {unsure!r} as {_value(cells[unsure], point):g}.")
    return point


def _value(figures: str, point: str) -> float:
    return float(figures.translate(_UNGROUPED[point]))


def _numbers(
    column: Column, cells: dict[str, str], separator: str, whole: bool, reading: Reading
) -> dict[str, float]:
    point = _decimal_mark(column, cells, separator, whole, reading)
    values = {}
    for cell, figures in cells.items():
        if isinstance(cell, Exact) or figures.isdecimal():
            value = float(figures)
        elif _NUMBER[point].fullmatch(figures):
            value = _value(figures, point)
        else:
            cure = "Correct it, or leave the cell blank if the value is not known."
            if not whole and cell.endswith(("+", "*")):
                cure = "If the mark means censored, put 0 in a separate status column instead."
            raise column.refuse(cell, f"which is not a plain number. {cure}")
        if not 0 <= value < 1e15:
            raise column.refuse(
                cell,
                f"which is {'negative' if value < 0 else 'too large'}. Correct it, or leave the "
                "cell blank if it is a code for 'not known'.",
            )
        values[cell] = value
    largest = max(values.values(), default=0)
    for cell, value in values.items():
        # A code stands above the real values or, where they are large, is too common among them.
        common = value in _CODES[1:] and 50 * column.cells.count(cell) > len(column.cells)
        if common or (value == largest and value in _CODES):
            reading.note(
                f"{column.holds(cell)}, which is used as a number. If it is a code for 'not "
                "known', leave such cells blank."
            )
            break
    return values


def durations(column: Column, separator: str, reading: Reading) -> Floats:
    """Read numbers that are not negative. Blank cells become NaN."""
    cells = {cell: cell for cell in column.distinct()}
    return column.spread(_numbers(column, cells, separator, False, reading))


def counts(column: Column, separator: str, reading: Reading) -> Floats:
    """Read counts, which may carry footnote marks or be suppressed. Blank cells become NaN."""
    cells, hidden, dash = {}, {}, ""
    for cell in column.distinct():
        figures = _AFTER.sub("", cell)
        if cell in _DASHES:
            dash = dash or cell
        elif _HIDDEN.fullmatch(figures):
            hidden[cell] = figures
        else:
            cells[cell] = figures
    if marked := [cell for cell, figures in cells.items() if cell != figures]:
        reading.note(f"Ignored what follows the number in {listed(map(repr, marked), 4)}.")
    values = _numbers(column, cells, separator, True, reading)
    if fraction := next((cell for cell, value in values.items() if value % 1), None):
        reading.note(f"{column.holds(fraction)}, not a whole number. Check that these are counts.")
    if dash:
        problem = f"{column.holds(dash)}. Some tables mean 'none' by a dash, and some 'not known'."
        menu = {"missing": "not known", "zero": "no cases"}
        if reading.decide("dash", "A dash means", menu, None, problem) == "zero":
            values |= dict.fromkeys(_DASHES, 0.0)
            reading.note("Read each dash as 0.")
    if hidden:
        menu = {"missing": "missing years"}
        if all(re.fullmatch(r"[<≤]=? ?\d+", limit) for limit in hidden.values()):
            menu["half"] = "half the limit, rounded down"
        problem = (
            f"{column.holds(next(iter(hidden)))}, a suppressed count. Type in the true count if "
            "you can. Leaving out only the small counts pushes a fit upwards."
        )
        rule = reading.decide("suppressed", "Treat suppressed counts as", menu, None, problem)
        if rule == "half":
            values |= {cell: int(limit.lstrip("<≤= ")) // 2 for cell, limit in hidden.items()}
        reading.note(f"Treated the suppressed counts ({listed(hidden)}) as {menu[rule]}.")
    return column.spread(values)


def _day_first(column: Column, parts: dict[str, tuple[str, ...]], reading: Reading) -> bool:
    pairs = {
        cell: (int(a), int(b))
        for cell, (a, b, *_) in parts.items()
        if len(a) <= 2 and (a + b).isdecimal() and int(a) != int(b)
    }
    if not pairs:
        return True
    day = next((cell for cell, (a, b) in pairs.items() if a > 12 >= b), None)
    month = next((cell for cell, (a, b) in pairs.items() if b > 12 >= a), None)
    if day and month:
        raise InputError(
            f"{column.holds(day)}, with the day first. {column.holds(month)}, with the month "
            "first. Write every date as year-month-day, such as 2001-03-25."
        )
    # A spreadsheet set to the other order turns what it can into dates, wrongly, and leaves text.
    turned = [int(c) for a, _, c, *_ in parts.values() if len(a) == 4 and (a + c).isdecimal()]
    if len(turned) >= 3 and max(turned) <= 12 < min(map(max, pairs.values())):
        raise column.refuse(
            next(iter(pairs)),
            "which is text, while every date up to the 12th is a real date. The spreadsheet has "
            "probably swapped their days and months. Import the original again, as text.",
        )
    menu = {True: "day first: 03/04 is 3 April", False: "month first: 03/04 is 4 March"}
    problem = f"{column.holds(next(iter(pairs)))}, which could be day-first or month-first."
    likely = bool(day) if day or month else None
    first = reading.decide("dayfirst", "Dates have the", menu, likely, problem)
    reading.note(f"Read dates with the {menu[first]}.")
    return first


def dates(column: Column, reading: Reading) -> Floats:
    """Read dates as days since 1970. Blank cells become NaN."""
    cure = "which is not a date. Write it as year-month-day, such as 2001-03-25."
    parts = {}
    for cell in column.distinct():
        match = _DATE.fullmatch(re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", cell))
        if not match:
            raise column.refuse(cell, cure)
        parts[cell] = match.groups("")
    day_first = _day_first(column, parts, reading)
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
        try:
            moment = datetime(
                int(year),
                int(month if month.isdecimal() else _words.MONTHS.get(_words.fold(month), 0)),
                int(day),
                hours,
                int(minute or 0),
                int(second or 0),
                tzinfo=datetime.strptime(zone, "%z").tzinfo if zone else UTC,
            )
        except ValueError:
            raise column.refuse(cell, cure) from None
        if not 1900 < moment.year <= 2100:
            raise column.refuse(cell, "which is outside 1901 to 2100. Write the true date in full.")
        values[cell] = moment.timestamp() / 86_400
    return column.spread(values)


def code(cell: str) -> str:
    """Reduce a status to its plain form: ``'Died '`` to ``'died'``, and ``'1.0'`` to ``'1'``."""
    if re.fullmatch(r"-?\d+([.,]\d+)?([eE][+-]?\d+)?", cell):
        return f"{float(cell.replace(',', '.')):g}"
    return _words.fold(cell) or cell


def is_status(cell: str) -> bool:
    """Tell whether a cell is one of the usual ways to record an event or its absence."""
    word = code(cell)
    return any(word in words for words in (_words.YES, _words.NO, _words.DIED, _words.ALIVE))


def events(column: Column, around: str, reading: Reading) -> Floats:
    """Read 1 for an event, 0 for a censored time and NaN for a blank.

    `around` is the text above and below the table, which may hold a key to the codes.
    """
    codes = {cell: code(cell) for cell in column.distinct()}
    found = sorted(set(codes.values()))
    if not found:
        raise InputError(f"Column {column.name!r} is empty. Fill in each person's status.")
    if len(found) > 12:
        raise InputError(
            f"Column {column.name!r} holds {len(found)} different values, so it is not a status. "
            "Choose a column with 1 for an event and 0 for a censored time."
        )
    opposite = _words.says(column.name, _words.OPPOSITE)
    yes, no = (_words.NO, _words.YES) if opposite else (_words.YES, _words.NO)
    happened, censored = yes | _words.DIED, no | _words.ALIVE
    unclear = (
        _words.says(column.name, _words.EITHER_WAY | _words.NEGATION)
        or re.search(r"[01] ?[=:]|= ?[01]", column.name)
        or re.search(r"(?<![\d.])[01] ?[=:] ?[^\W\d]|= ?[01](?![.,]?\d)", around)
        or (opposite and _words.says(column.name, _words.EVENT - {"status"}))
    )
    odd = [cell for cell, word in codes.items() if word not in happened | censored]
    if unclear:
        odd += [cell for cell, word in codes.items() if word in yes | no]
    usual = None if odd else next((word for word in found if word in happened), "none")
    problem = (
        f"{column.holds((odd or list(codes))[0])}, and the values there are {listed(found, 12)}. "
        "Correct any slip, or say which value means that the event (such as death) happened. "
        "The others will count as censored."
    )
    menu = {word: word for word in found} | ({"none": "none of them"} if usual == "none" else {})
    chosen = reading.decide("event_value", "The event is coded as", menu, usual, problem)
    if chosen != usual:
        alike = (_words.YES, _words.NO, _words.DIED, _words.ALIVE)
        happened = next((words for words in alike if chosen in words), frozenset([chosen]))
    ones, zeros = ([w for w in found if (w in happened) == side] for side in (True, False))
    reading.note(
        f"In {column.name!r}, took {listed(ones) or 'nothing'} for an event and "
        f"{listed(zeros, 12) or 'nothing'} for a censored time."
    )
    return column.spread({cell: word in happened for cell, word in codes.items()})
