"""From a column of text cells to years, or to the quarters, months, weeks or days within them."""

import re
from functools import lru_cache

import numpy as np
import pandas as pd

from hiv_notebooks._readers import cells, dates, words
from hiv_notebooks._readers.reading import Reading, listed

# By how many make a year
NAMES = {2: "half-years", 4: "quarters", 12: "months", 52: "weeks", 365: "days"}
_GAPS = {52: (7, 7), 12: (28, 31), 4: (89, 92), 1: (300, np.inf)}  # in days
_CENTURIES = {"calendar": "1970 to 2069", "1900s": "1900 to 1999", "as written": "a count of years"}
_YEAR = re.compile(
    r"(?:X|Y|YR|FY ?|[*†])?['’‘`]?(\d{4}|\d\d?)(?:[.,]0+)?(?: ?[/–-] ?(\d{4}|\d\d))?"
    rf"({cells.MARK}| ?[a-z]\)?| ?\([^()]*\)| (?i:preliminary|provisional|ytd)| ?г\.?|[年년])?"
)


def _whole_year(cell: str) -> int | None:
    """Read 1989, '89 (as 89), 1989/90, or 1,989 and 1.989E+03 as a spreadsheet may show it."""
    match = _YEAR.fullmatch(re.sub(r"^([12])[,. ](\d{3})(0*[eE]\+?0*3)?$", r"\1\2", cell))
    year = int(match[1]) if match else -1
    if match and match[2] and int(match[2]) not in (year + 1, (year + 1) % 100):
        return None
    return year if 0 <= year < 100 or 1900 <= year <= 2100 else None


def size_named(text: str) -> int:
    """Return how many of the periods that a text names make a year, or 0 if it names none."""
    return max((n for n, names in words.PARTS.items() if words.says(text, names)), default=0)


def part_of(text: str) -> tuple[int, int] | None:
    """Read March as (12, 3), Q2 or Apr-Jun as (4, 2), and a bare 7 as (0, 7)."""
    plain = words.fold(text)
    months = [words.MONTHS.get(word, 0) for word in plain.split() if word != "to"]
    if months and all(months):
        last, length = months[-1], months[-1] - months[0] + 1
        regular = length in (1, 3, 6, 12) and last % length == 0
        return (12 // length, last // length) if regular else None
    match = re.fullmatch(r"(\D*)(\d\d?)(?: 0)?", plain)
    size = size_named(match[1]) if match else 0
    return (size, int(match[2])) if match and (size or not match[1]) else None


def _year_and_part(cell: str) -> tuple[int, int, int] | None:
    """Read 2012-03, 2012W03, Q1 2012 or Mar-12 as the year, and then as `part_of` does."""
    if short := re.fullmatch(r"([^\W\d]{3,4})-(\d\d)", cell):
        cell = f"{short[1]} {19 if int(short[2]) >= 70 else 20}{short[2]}"
    year = re.search(r"^(19|20)\d\d(?!\d)|(?<!\d)(19|20)\d\d$", cell)
    part = year and re.search(r"[^\d .,]", cell) and part_of(cell.replace(year[0], ""))
    return (int(year[0]), *part) if year and part and not cell.startswith("-") else None


@lru_cache(50_000)
def year_of(cell: str) -> int | None:
    """Return the year that a cell stands for or falls in, as written (1989, or 89), or None."""
    if dates.is_date(cell):
        return int(year[0]) if (year := re.search(r"\d{4}", cell)) else 2000
    return found[0] if (found := _year_and_part(cell)) else _whole_year(cell)


def is_period(cell: str) -> bool:
    """Tell whether a cell is a year written in full, or a part of one."""
    return (year_of(cell) or 0) >= 1900


def cut_short(labels: pd.Series, footnotes: str) -> list[str]:
    """Return the years among whole ones that are marked as parts: 2021 YTD, 2021 (to May)."""
    signs = {word for word, month in words.MONTHS.items() if month < 12}
    signs |= words.of("ytd partial incomplete q1 q2 q3")
    years = sorted(filter(_whole_year, set(labels)))
    marked = [cell for cell in years if words.says(cell, signs)]
    short = {cell for cell in marked if part_of(cell.partition("(")[2]) != (1, 1)}  # not (Jan-Dec)
    if years and re.search(f"{cells.MARK}$", years[-1]):  # 2021*, and below: to 30 June 2021
        until = rf"\b(?:to|until|through|as of|as at) (?:\d+ )?(\w+) (?:\d+ )?{year_of(years[-1])}"
        if signs.intersection(re.findall(until, words.fold(footnotes))):
            short.add(years[-1])
    return sorted(short) if len(short) < len(years) else []


def _in_full(column: pd.Series, years: dict[str, int], reading: Reading) -> dict[str, int]:
    if spelt := [cell for cell in years if not re.fullmatch(r"['’‘`]?[\d.,]+", cell)]:
        reading.note(f"Took the year from {listed((f'{c!r} as {years[c]}' for c in spelt), 3)}.")
    if short := [cell for cell, year in years.items() if year < 100]:
        marked = any(years[cell] >= 70 or re.match(r"['’‘`]|0\d", cell) for cell in short)
        likely = "calendar" if marked and not any(50 <= y < 70 for y in years.values()) else None
        problem = f"{cells.holds(column, short[0])}. Is that a calendar year, or a count of years?"
        rule = reading.decide("short_years", "Two-digit years are", _CENTURIES, likely, problem)
        for cell in short if rule != "as written" else []:
            years[cell] += 2000 if rule == "calendar" and years[cell] < 70 else 1900
        reading.note(f"Two-digit years are {_CENTURIES[rule]}: {short[0]} is {years[short[0]]}.")
    return years


def _from_dates(column: pd.Series, people: bool, reading: Reading) -> pd.DataFrame:
    days = np.floor(dates.days(column, reading, ask=False).to_numpy())
    gap = 1 if people else np.median(np.diff(np.unique(days)) if np.ptp(days) else np.inf)
    size = next((size for size, (low, high) in _GAPS.items() if low <= gap <= high), 365)
    when = pd.to_datetime(days, unit="D")
    parts = {1: 1, 4: when.quarter, 12: when.month, 52: (when.day_of_year + 6) // 7}
    reading.note(f"Took the year from each date, such as {column.iloc[0]!r} as {when.year[0]}.")
    part = parts.get(size, when.day_of_year)
    return pd.DataFrame({"year": when.year.astype("int64"), "size": size, "part": part})


def read(
    column: pd.Series, parts: pd.Series | None, people: bool, reading: Reading
) -> pd.DataFrame:
    """Return each row's ``year``, how many such periods make a year (``size``), and which ``part``.

    `parts` is a separate column of months or the like. With `people`, a date is only a day.
    """
    if all(dates.is_date(cell) or re.fullmatch(r"\d{8}", cell) for cell in column.unique()):
        return _from_dates(column, people, reading)
    split = {c: _year_and_part(re.sub(r"^(\d{4})(\d\d)$", r"\1-\2", c)) for c in column.unique()}
    # 2001-02 is a financial year, unless other cells such as 2001-03 show it to be a month.
    if all(_whole_year(cell) for cell, found in split.items() if found and not found[1]):
        split = {cell: None if _whole_year(cell) else found for cell, found in split.items()}
    years = {c: year for c in split if not split[c] and (year := year_of(c)) is not None}
    if odd := [cell for cell in split if cell not in years and not split[cell]]:
        why = "which is not one year from 1900 to 2100, or a part of one."
        raise cells.refuse(column, odd[0], why)
    years = _in_full(column, years, reading)
    rows = [split[cell] or (years[cell], 1, 1) for cell in column]
    frame, source = pd.DataFrame(rows, columns=["year", "size", "part"]), column
    if parts is not None:
        found = {c: (1, 1) if words.is_total(c) else part_of(c) or (0, 0) for c in parts.unique()}
        frame[["size", "part"]], source = [found[cell] for cell in parts], parts
    bare = size_named(source.name) or (52 if frame["part"].max() > 12 else 12)
    frame["size"] = frame["size"].replace(0, bare)
    if (wrong := ~frame["part"].between(1, frame["size"].replace(52, 53))).any():
        raise cells.refuse(source, source.iloc[wrong.argmax()], "which is no part of a year.")
    return frame
