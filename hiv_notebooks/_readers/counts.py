"""From a table to yearly counts: which columns are meant, and the steps that follow."""

from itertools import pairwise
from pathlib import Path

import pandas as pd
from pandas import DataFrame as Frame

from helpers import InputError
from hiv_notebooks._readers import cells, dates, layout, measure, periods, series, words, yearly
from hiv_notebooks._readers.reading import ALL, NONE, Question, Reading, listed, match, only, quoted
from hiv_notebooks._readers.table import Table
from hiv_notebooks._readers.words import says

ROWS = "(count the rows)"
_PLAIN = words.CASES | words.COUNT | words.FILLER
_TALLY = words.TALLY | (words.CASES - {"case"}) | words.of("patients people persons")
_NUMBER = _TALLY | {"#", "nr"}
_PLURAL = words.of("cases diagnoses infections deaths casos fälle")
Rows = tuple[pd.MultiIndex, list[str]]


def _year_columns(table: Table) -> list[str]:
    """Return the columns that could date the rows."""
    years, full, timed, short = {}, [], [], []
    for name in table.names[:1] if table.across else table.others():
        years[name] = [periods.year_of(cell) or 0 for cell in table.samples[name]]
        measured = measure.kind_of(name) and not says(name, words.PERIOD | {"diagnosed"})
        aside = says(name, words.REMARK | words.BIRTH) or name in table.ids
        if measured or (aside and not says(name, words.YEAR)):
            continue
        # Counts can look like years, but they seldom go up in ones.
        runs = 2 * len({y + 1 for y in years[name]} & set(years[name])) > len(set(years[name]))
        if table.mostly(name, periods.is_period):
            full.append(name)
            likely = runs or says(name, words.PERIOD) or not table.mostly(name, cells.is_number)
            if likely and len(set(table.samples[name])) > 1 and not says(name, words.BIRTH):
                timed.append(name)
        elif words.fold(name) in words.PERIOD - {"time"} or (runs and max(years[name]) >= 70):
            short.append(name)
    fitting = timed or full or short
    if all(years[name] == years[fitting[0]] for name in fitting):  # 2012 beside 2012-03
        return sorted(fitting, key=lambda name: -len(set(table.samples[name])))[:1]
    return [name for name in fitting if words.fold(name) in words.YEAR] or fitting


def _usable(table: Table) -> bool:
    years = [name for name in _year_columns(table)[:1] if len(set(table.samples[name])) > 1]
    return bool(years and (set(table.numeric) - set(years) or len(table.rows) > 9))


def _open(source: str | Path, reading: Reading) -> tuple[Table, str]:
    table = layout.read(source, _usable, True, reading)
    fitting = _year_columns(table)
    if len(table.others()) == 1 and not fitting:
        cure = "In a spreadsheet, Text to Columns splits cells such as 2001,950."
        raise InputError(f"The table has one column, {table.others()[0]!r}, and no years. {cure}")
    year = reading.column("year", "years", only(fitting), fitting, table.others())
    series.fill_years(table, year, reading)
    series.add_sections(table, year, reading)
    return table, year


def _countable(table: Table, year: str) -> list[str]:
    """Return the columns of numbers, without those of years, ages, months, codes or bounds."""

    def describes(name: str) -> bool:
        said = words.of(name) - words.START - {"at", "of", "epi", "mmwr", "no", "number"}
        label = said & words.LABEL and said <= words.LABEL | words.PERIOD
        dated = said & words.PERIOD and table.mostly(name, periods.is_period)
        return bool(label or dated or said & words.CODE or words.BOUND.search(words.fold(name)))

    numeric = [n for n in table.numeric if n != year and (table.across or not describes(n))]
    # A column of cases that is empty or spoilt is reported, not passed over for another.
    rest = table.others(year, *numeric)
    empty = [name for name in rest if words.of(name) <= _PLAIN and not table.samples[name]]
    numeric += [name for name in rest if name in empty or words.fold(name) in _PLURAL]
    return numeric or (rest if table.across else [])


def _lists_people(table: Table, year: str, numeric: list[str]) -> bool:
    """Tell whether a table has ids, days, no numbers, or many rows that only numbers tell apart."""
    if table.ids or not numeric or table.mostly(year, dates.is_date):
        return True
    return 2 * table.distinct(*table.others(*numeric)) < len(table.rows)


def _may_count(table: Table, name: str) -> bool:
    """Tell whether a column of ids, headed No. or the like, could hold the counts instead."""
    numbers = [int(cell) for cell in table.samples[name][:100] if cell.isdecimal()]
    steps = {later - earlier for earlier, later in pairwise(numbers)}
    rising_in_front = name == table.names[0] and min(steps, default=1) > 0
    if steps == {1} or rising_in_front:
        return False
    return words.of(name) <= _NUMBER and table.mostly(name, cells.is_figure)


def _cases_column(table: Table, year: str, reading: Reading) -> str:
    """Take a column unasked if it is the only one, or the only one that is headed as cases."""
    numeric, years = _countable(table, year), list(map(periods.year_of, table.samples[year]))
    possible = [name for name in numeric if measure.kind_of(name) in (None, "cases")]
    possible = [name for name in possible if not says(name, words.CUMULATIVE)] or possible
    named = [name for name in possible if measure.kind_of(name)]
    plain = [name for name in possible if words.of(name) <= _PLAIN]
    fitting = list(dict.fromkeys(named + plain + possible + numeric))
    repeats = [ROWS] if len(set(years)) < len(years) and not table.across else []
    tallies = any(words.of(name) <= _TALLY or says(name, _PLURAL) for name in numeric)
    if repeats and not tallies and _lists_people(table, year, numeric):
        fitting.insert(0, ROWS)  # "CD4 count" or "Died" may describe one person
        numbered = [n for n in table.ids if not says(n, {"rownames", "unnamed"})]
        sure = numbered or not table.mostly(year, cells.is_number)
        likely = ROWS if sure and not numeric else None
    elif len(numeric) == 1:
        likely = numeric[0] if possible or not table.indexes else None  # "No." may be the cases
    elif len(possible) == 1:
        likely = only(named, [name for name in possible if words.of(name) <= _NUMBER])
    else:
        rivals = table.across or table.unnamed.intersection(possible)
        likely = only(named) if set(named) <= set(plain) and not rivals else None
    if likely in (None, ROWS) and (doubtful := [n for n in table.ids if _may_count(table, n)]):
        likely, fitting = None, doubtful + fitting
    return reading.column("cases", "counts", likely, fitting, table.others(year), repeats)


def _names_a_part(cell: str) -> bool:
    """Tell whether a cell is March or Q2, say, and not a bare number."""
    size, _ = periods.part_of(cell) or (0, 0)
    return size > 0


def _keys(table: Table, year: str, used: list[str], reading: Reading) -> list[str]:
    """Return the column of years, and any of the quarters, months or weeks within each."""
    picked = [match(asked, table.names) for asked in reading.where_columns().values()]
    for name in sorted(table.others(year, *used, *picked), key=periods.size_named, reverse=True):
        if periods.size_named(name) and name[1:]:
            parts = table.mostly(name, periods.part_of)
        elif table.across or says(name, words.PERIOD):
            parts = table.mostly(name, _names_a_part)
        else:
            continue
        if parts and not measure.kind_of(name) and table.mostly(year, cells.is_number):
            return [year, name] if table.distinct(year, name) > table.distinct(year) else [year]
    return [year]


def _rows(table: Table, year: str, used: list[str], by: list[str], reading: Reading) -> Rows:
    """Keep the rows that are wanted. Return the period and group of each, and the chosen labels."""
    values = used or table.others(year)
    table.trim(year, lambda cell: periods.year_of(cell) is not None, values, reading)
    if short := periods.cut_short(table.rows[year], reading.remarks):
        reports = [f"{cell!r} is marked as a part of a year" for cell in short]
        if yearly.leaves_out(reports, True, reading):
            table.keep(~table.rows[year].isin(short))
    if not used:
        table.one_row_each(table.people(), "sum", True, reading)
        if (undated := table.rows[year].map(words.is_blank)).any():
            numbers = listed(undated.index[undated])
            reading.note(f"Left out {undated.sum():,} row(s) with no {year!r}: {numbers}.")
            table.keep(~undated)
    keys = _keys(table, year, used + by, reading)
    chosen = series.select(table, keys + by, used, reading)
    table.check([*keys, *by, *used, *chosen], reading)
    parts = table.column(keys[1]) if keys[1:] else None
    index = periods.read(table.column(year), parts, not used, reading)
    wanted = (index["size"] == index.groupby("year")["size"].transform("min")) | (not used)
    for size, rows in index[~wanted].groupby("size"):
        years = listed(rows["year"].unique())
        reading.note(f"Left out the rows of {periods.NAMES[size]} in {years}, which others cover.")
    if by:
        index["group"] = series.labels(table, by[0], reading).to_numpy()
        found = list(index["group"].unique())
        wanted &= index["group"].isin(_some_groups(found, found, reading))
    table.keep(wanted)
    return pd.MultiIndex.from_frame(index[wanted]), list(chosen.values())


def _yearly(table: Table, year: str, names: list[str], by: list[str], reading: Reading) -> Frame:
    """Read the counts in the columns `names`, or in one column that the labels `by` divide."""
    people = names == [ROWS]
    rows, labels = _rows(table, year, [] if people else names, by, reading)
    kind, indicator, suppressed = "cases", "", []
    if people:
        frame = Frame(1.0, rows, names).groupby(rows.names).sum()
    else:
        signs = table.rows[table.names[table.names.index(names[0]) - 1]]
        if signs.isin(["", "<", ">"]).all() and signs.any():  # <100, split over two columns
            table.rows[names[0]] = signs + table.rows[names[0]]
        both = cells.counts(table.column(*names).rename(quoted(labels + names)), reading)
        values, hidden = (Frame(c.to_numpy().reshape(len(names), -1).T, rows, names) for c in both)
        shares = hidden.groupby(level=["year", "group"] if by else "year").mean()
        suppressed = shares.index[(shares >= 0.5).any(axis=1)].unique("year").tolist()
        kind, indicator = measure.decide(table, names, not (values % 1 > 0).any(axis=None), reading)
        frame = yearly.merge(values, table.column(year), "sum" if ALL in labels else None, reading)
    if by:
        frame = frame[names[0]].unstack(fill_value=0 if people else None)
        frame = frame.reindex(columns=list(reading.chosen("groups")))
    frame = frame.sort_index()
    addable = kind in (*measure.EVENTS, "other") or reading.answers.get("cumulative")
    named = says(indicator, words.CUMULATIVE)
    totals = bool(addable) and not people and yearly.are_totals(frame, named, reading)
    rule = "last" if totals else {"cases": "sum", "deaths": "sum", "people": "last"}.get(kind)
    said = indicator or people or totals or reading.given("measure")
    if not said and any(words.of(name) - words.TALLY - words.SEX for name in names):
        rule = None  # under a heading that we do not know, the parts of a year may not add up
    frame = yearly.finish(yearly.by_year(frame, rule, people, reading), totals, people, reading)
    frame.attrs.update(measure=kind, indicator=indicator, suppressed=suppressed)
    return frame


def _stacked(table: Table, year: str, reading: Reading) -> Table:
    """Give each month or quarter a row, if each has a column and the user wants no one column."""
    parts = [name for name in table.numeric if _names_a_part(name) and name != year]
    if len(parts) < 4 or match(reading.answers.get("cases"), table.names):
        return table
    reading.note(f"Took {quoted(parts, 3)} for the parts of each year.")
    labels = [year, *table.others(year, "count", *table.numeric)]
    wide = table.rows[labels + parts]
    long = wide.melt(labels, parts, "month, quarter or week", "count", ignore_index=False)
    return Table(long, table.unnamed & set(labels), {}, table.titles, {})


def read(source: str | Path, reading: Reading) -> Frame:
    """Read ``year`` and ``cases``."""
    table, year = _open(source, reading)
    table = _stacked(table, year, reading)
    cases = _cases_column(table, year, reading)
    column = f"the counts from {reading.gloss(cases)}"
    counts = "counted each row as one person" if cases == ROWS else column
    reading.note(f"Took the years from {year!r} and {counts}.")
    return _yearly(table, year, [cases], [], reading).set_axis(["year", "cases"], axis=1)


def _some_groups(menu: list[str], fitting: list[str], reading: Reading) -> list[str]:
    aside = words.LEFTOVER | words.CUMULATIVE | {"total", "blank", "tests", "tested"}
    usual = [n for n in fitting if not (says(n, aside) or words.is_total(n))]
    usual = [n for n in usual if words.fold(n) != "population"]
    unwanted = ("deaths", *measure.SHARES)
    usual = [n for n in usual if measure.kind_of(n) not in unwanted]
    usual = [n for n in usual if measure.kind_of(reading.gloss(n)) not in unwanted] or usual
    chosen = reading.several("groups", "Groups", menu, usual)
    if not chosen or "year" in chosen:
        raise Question(f"Choose one or more groups from {quoted(menu)}.", "Pass groups=[...].")
    rest = quoted(name for name in fitting if name not in chosen)
    reading.note(f"The groups are {quoted(chosen)}{rest and f', without {rest}'}.")
    if series.overlap(chosen):
        reading.note("Some of the groups may hold the same people. Choose groups that do not.")
    return chosen


def read_groups(source: str | Path, reading: Reading) -> Frame:
    """Read ``year`` and a column of counts for each group."""
    table, year = _open(source, reading)
    numeric, by = _countable(table, year), NONE
    if (table.others(year, *numeric) and not table.across) or reading.given("by"):
        # With one column of counts, or none, the groups must be named in the rows.
        stacked = sum(measure.kind_of(name) in (None, "cases") for name in numeric) <= 1
        found = series.dividers(table, _keys(table, year, numeric, reading), numeric)
        fitting = [n for n in found if not says(n, words.REMARK - {"source"})] if stacked else []
        likely = only(fitting, [NONE])
        by = reading.column("by", "group names", likely, fitting, [NONE, *table.others(year)])
    if by != NONE:
        return _yearly(table, year, [_cases_column(table, year, reading)], [by], reading)
    return _yearly(table, year, _some_groups(table.others(year), numeric, reading), [], reading)
