"""Read your own counts or survival times from CSV, TSV, a workbook or pasted text.

A file that can be read in two ways is never guessed at: the message names the row, the column and
the keyword that settles it. ``result.attrs["notes"]`` lists what was chosen and what was skipped.
"""

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import counts, times
from hiv_notebooks._readers.reading import Reading

__all__ = ["read_counts", "read_groups", "read_survival"]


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
    unfinished: str | None = None,
    measure: str | None = None,
    short_years: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read one series of yearly counts. Keywords are needed only when a message asks for one.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx, xls or ods file. A string of several lines is taken as pasted cells.
    year, cases
        Headings of the columns to use. With no headings, ``"column 1"`` and so on.
        ``cases="(count the rows)"`` reads a list with a row for each person.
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
    unfinished
        ``"drop"`` or ``"keep"`` a year that lacks some of its months, quarters or weeks.
    measure
        The numbers are ``"cases"``, ``"deaths"``, ``"people"`` (at one time), ``"percentage"``,
        ``"rate"`` or ``"other"``. By default the file's own words decide.
    short_years
        Two-digit years are ``"calendar"`` (1970 to 2069), ``"1900s"`` or ``"as written"``.
    decimal
        The decimal mark, ``"."`` or ``","``.
    sheet, header
        A sheet's name and, if it holds several tables, the number of the row of headings.
    separator
        A tab, ``";"``, ``"|"``, ``","``, ``" "``, or ``"none"`` for a single column.
    encoding
        The code page of a file that is not Unicode, such as ``"cp1250"``.

    Returns
    -------
    DataFrame
        ``year`` and ``cases``, in order of year, without the years that have no count.
        ``attrs`` holds the ``notes``, the ``measure``, the file's words for it (``indicator``)
        and the years that are ``suppressed``.
    """
    return _read(counts.read, **locals())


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
    unfinished: str | None = None,
    measure: str | None = None,
    short_years: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read yearly counts for several groups, from a column each or from one row a year and group.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx, xls or ods file. A string of several lines is taken as pasted cells.
    groups
        The groups to keep. The default leaves out totals, "other", "unknown", deaths and rates.
    by
        The heading of the column that names each row's group, if there is one.
    year, cases, where, and the rest
        As for `read_counts`. `cases` is used only together with a column of group names.

    Returns
    -------
    DataFrame
        ``year`` and a column of counts for each group, without the years that lack any of them.
        ``attrs`` is as for `read_counts`.
    """
    return _read(counts.read_groups, **locals())


def read_survival(
    path: str | Path,
    *,
    time: str | None = None,
    event: str | None = None,
    start: str | None = None,
    end: str | None = None,
    entry: str | None = None,
    group: str | None = None,
    covariates: Sequence[str] | None = None,
    event_value: str | int | None = None,
    dayfirst: bool | None = None,
    incomplete: str | None = None,
    impossible: str | None = None,
    repeated: str | None = None,
    decimal: str | None = None,
    sheet: str | None = None,
    header: int | None = None,
    separator: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read survival times, one person a row. Keywords are needed only when a message asks for one.

    Parameters
    ----------
    path
        A CSV, TSV, xlsx, xls or ods file. A string of several lines is taken as pasted cells.
    time, event
        Headings of the columns to use. ``event="(none)"`` says that no time is censored.
    start, end
        Headings of two columns of dates, in place of `time`.
    entry
        For people who came under observation late: a column of times or dates, like the others.
    group, covariates
        A column of labels to return as well, and a list of columns for `hazards.cox`.
    event_value
        The status that means the event happened, such as ``2`` in a column coded 1/2.
    dayfirst
        True if 03/04/2001 is 3 April, and False if it is 4 March.
    incomplete
        ``"drop"`` leaves out rows that lack a time or a status. ``"censored"`` takes a blank
        status for a censored time.
    impossible
        ``"drop"`` leaves out rows that end before their start or their entry.
    repeated
        If ids repeat: ``"keep"`` every row, or only each person's ``"first"`` or ``"last"``.
    decimal, sheet, header, separator, encoding
        As for `read_counts`.

    Returns
    -------
    DataFrame
        ``time`` (in the file's unit, or days between dates), ``event`` (1, or 0 if censored) and,
        if asked for, ``entry``, ``group`` and the covariates, in the file's order. ``attrs`` holds
        the ``notes``, and the ``unit`` of time if the file names it.
    """
    return _read(times.read, **locals())


def _read(reader: Callable, path: str | Path, where: Any = None, **answers: Any) -> pd.DataFrame:
    """Hand a reader the keywords of a call (its ``locals()``) as the answers to its questions."""
    if not isinstance(where or {}, Mapping):
        raise InputError(f'where must be a dict such as {{"country": "Fiji"}}, not {where!r}.')
    reading = Reading(answers | {f"where:{name}": label for name, label in (where or {}).items()})
    frame = reader(path, reading)
    frame.attrs["notes"] = reading.notes
    return frame
