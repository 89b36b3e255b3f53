"""Read your own yearly counts or survival times from CSV, TSV, xlsx or pasted text.

A file that can be read in two ways is never guessed at: the message names the row, the column and
the keyword that settles it. ``result.attrs["notes"]`` lists what was chosen and what was skipped.
docs/input-files.md describes the forms that are accepted.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from hiv_notebooks._readers.reading import Reading
from hiv_notebooks.files import _read_counts, _read_times

__all__ = ["read_counts", "read_groups", "read_survival"]


def _read(reader: Callable[[str | Path, Reading], pd.DataFrame], **options: Any) -> pd.DataFrame:
    path, where = options.pop("path"), options.pop("where", None) or {}
    reading = Reading(options | {f"where:{name}": value for name, value in where.items()})
    frame = reader(path, reading)
    frame.attrs["notes"] = reading.notes
    return frame


def read_counts(
    path: str | Path,
    *,
    year: str | None = None,
    cases: str | None = None,
    where: Mapping[str, str] | None = None,
    repeated: str | None = None,
    suppressed: str | None = None,
    dash: str | None = None,
    cumulative: bool = False,
    short_years: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read one series of yearly counts. Keywords are needed only when a message asks for one.

    Parameters
    ----------
    path
        A CSV, TSV or xlsx file. A string of several lines is taken as pasted cells.
    year, cases
        Headings of the columns to use. With no headings, ``"column 1"`` and so on.
    where
        The rows to keep, such as ``{"country": "Fiji"}``.
    repeated
        What to do with a repeated year: ``"sum"``, ``"first"`` or ``"last"``.
    suppressed
        What to do with a count such as ``<5``: ``"missing"``, or ``"half"`` the limit rounded down.
    dash
        What a dash means: ``"missing"`` or ``"zero"``.
    cumulative
        True if the file holds running totals, to be turned into new cases a year.
    short_years
        Two-digit years are ``"calendar"`` (1970 to 2069), ``"1900s"`` or ``"as written"``.
    decimal
        The decimal mark, ``"."`` or ``","``.
    sheet
        A sheet's name. The default is the first that holds data.
    separator
        A tab, ``";"``, ``"|"``, ``","``, ``" "``, or ``"none"`` for a single column.
    encoding
        The code page of a file that is not Unicode, such as ``"cp1250"``.

    Returns
    -------
    DataFrame
        ``year`` and ``cases``, in order of year, without the years that have no count.
        ``attrs["notes"]`` lists what was chosen and skipped.
    """
    return _read(_read_counts.counts, **locals())


def read_groups(
    path: str | Path,
    *,
    groups: Sequence[str] | None = None,
    by: str | None = None,
    year: str | None = None,
    cases: str | None = None,
    where: Mapping[str, str] | None = None,
    repeated: str | None = None,
    suppressed: str | None = None,
    dash: str | None = None,
    cumulative: bool = False,
    short_years: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read yearly counts for several groups, from a column each or from one row a year and group.

    Parameters
    ----------
    path
        A CSV, TSV or xlsx file. A string of several lines is taken as pasted cells.
    groups
        The groups to keep. The default leaves out totals, "other", "unknown", deaths and rates.
    by
        The heading of the column that names each row's group, if there is one.
    year, cases, where, repeated, suppressed, dash, cumulative, short_years
        As for `read_counts`. `cases` is used only together with a column of group names.
    decimal, sheet, separator, encoding
        As for `read_counts`.

    Returns
    -------
    DataFrame
        ``year`` and a column of counts for each group, without the years that lack any of them.
        ``attrs["notes"]`` lists what was chosen and skipped.
    """
    return _read(_read_counts.groups, **locals())


def read_survival(
    path: str | Path,
    *,
    time: str | None = None,
    event: str | None = None,
    start: str | None = None,
    end: str | None = None,
    group: str | None = None,
    event_value: str | int | None = None,
    dayfirst: bool | None = None,
    incomplete: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read survival times, one person a row. Keywords are needed only when a message asks for one.

    Parameters
    ----------
    path
        A CSV, TSV or xlsx file. A string of several lines is taken as pasted cells.
    time, event
        Headings of the columns to use. ``event="(none)"`` says that no time is censored.
    start, end
        Headings of two columns of dates, in place of `time`.
    group
        The heading of a column of labels to return as well.
    event_value
        The status that means the event happened, such as ``2`` in a column coded 1/2.
    dayfirst
        True if 03/04/2001 is 3 April, and False if it is 4 March.
    incomplete
        ``"drop"`` leaves out rows that lack a time or a status. ``"censored"`` takes a blank
        status for a censored time.
    decimal, sheet, separator, encoding
        As for `read_counts`.

    Returns
    -------
    DataFrame
        ``time`` (in the file's unit, or days between dates), ``event`` (1, or 0 if censored) and,
        if asked for, ``group``, in the file's order. ``attrs["notes"]`` lists what was chosen and
        skipped, and ``attrs["unit"]`` names the unit of time if the file does.
    """
    return _read(_read_times.survival, **locals())
