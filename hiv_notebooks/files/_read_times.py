"""Choose the columns of a table, and turn them into survival times."""

import re
from pathlib import Path

import numpy as np
import pandas as pd

from helpers import InputError
from hiv_notebooks._readers.reading import NONE, Reading, listed, only
from hiv_notebooks._types import Floats
from hiv_notebooks.files import _cells, _table, _words
from hiv_notebooks.files._table import Table
from hiv_notebooks.files._words import says

_STATUS = _words.EVENT | _words.OPPOSITE | _words.EITHER_WAY
_TIME_ROLES = (_words.TIME, _STATUS, _words.START, _words.END)
_WEIGHTS = ("count", "n", "freq", "frequency", "weight", "weights")
_DAY = frozenset(["day", "date"])
_DEATH = _words.DIED - {"d", "event"}
_NAME = frozenset(["name"])  # REDCap's "Event Name" is a visit
_FOLLOW_UP = _words.TIME | _STATUS | _words.END | {"up", "to", "in", "of", "overall", "os"}
DATES = "(end minus start)"


def _time_columns(table: Table) -> tuple[list[str], list[str], list[str]]:
    """Return the columns that are headed like durations, that could be durations, and of dates."""
    dated = [name for name in table.names if table.mostly(name, _cells.is_date)]
    numbered = [name for name in table.numeric() if says(name, _DAY)]  # as days since some date
    if all(any(says(name, words) for name in numbered) for words in (_words.START, _words.END)):
        dated += numbered
    numeric = [n for n in table.numeric(*dated) if not says(n, _words.NOT_TIME | _words.PLACE)]
    varied = [n for n in numeric if not {_cells.code(c) for c in table.sample(n)} <= set("012")]
    named = [
        name
        for name in table.others(*dated)
        if says(name, _words.TIME)
        and not says(name, _words.NOT_TIME | {"start", "entry"})
        and (name in varied or not says(name, _STATUS))
    ]
    return named, varied, dated


def _span(table: Table, dated: list[str], reading: Reading) -> list[str]:
    dated = [name for name in dated if not says(name, _words.NOT_TIME)]
    starts, ends = ([n for n in dated if says(n, w)] for w in (_words.START, _words.END))
    pair = dated if len(dated) == 2 else []
    first = [name for name in pair if name not in ends][:1] if ends or not table.headed else []
    start = reading.column("start", "start dates", table.others(), only(starts, first), dated)
    rest = [name for name in dated if name != start]
    likely = only(rest if pair else [name for name in ends if name != start])
    # Registers often give a date of death for those who died, and a last visit for the others.
    deaths = [name for name in rest if says(name, _DEATH)]
    both = {f"{a}, or else {b}": [a, b] for a in deaths[:1] for b in rest if b != a}
    end = reading.column("end", "end dates", [*both, *table.others(start)], likely, [*both, *rest])
    return [start, *both.get(end, [end])]


def _elapsed(table: Table, span: list[str], reading: Reading) -> tuple[Floats, str]:
    column = table.column(*span)
    if all(re.fullmatch(r"\d{1,5}([.,]\d+)?", cell) for cell in column.distinct()):
        points = _cells.durations(column, table.separator, reading)
        unit = "days" if all(says(name, frozenset(["day"])) for name in span) else ""
    else:
        points, unit = _cells.dates(column, reading), "days"
    start, *ends = points.reshape(len(span), -1)
    end = np.where(np.isnan(ends[0]), ends[-1], ends[0])
    if (backwards := np.flatnonzero(end < start)).size:
        i = backwards[0]
        j = i + len(start) * (2 if np.isnan(ends[0][i]) else 1)
        raise InputError(
            f"{column.place(j)} holds {column.cells[j]!r}, which is before the start, "
            f"{column.cells[i]!r}. Correct one of them, and write years in full."
        )
    last = " or else ".join(map(repr, span[1:]))
    reading.note(f"Each time is {last} minus {span[0]!r}{', in days' if unit else ''}.")
    return end - start, unit


def _status_column(table: Table, span: list[str], dated: list[str], reading: Reading) -> str:
    others = [name for name in table.others(*span, *dated) if not table.is_index(name)]
    coded = [name for name in others if table.mostly(name, _cells.is_status)]
    few = [name for name in others if len({_cells.code(c) for c in table.sample(name)}) <= 12]
    named = [name for name in few if says(name, _STATUS) and not says(name, _NAME)]
    # "HIV status" or "marital status" is not how follow-up ended.
    plain = _STATUS | _words.TIME | {"vital", "final", "patient", "indicator", "is", "at", "end"}
    exact = [n for n in named if set(_words.fold(re.split(r"[(\[]", n)[0]).split()) <= plain]
    spoken = [n for n in coded if {_cells.code(c) for c in table.sample(n)} & (_words.DIED - {"d"})]
    telling = [name for name in named if says(name, _STATUS - {"status"})]
    foreign = len(table.others()) == 2 and not says(span[0], _words.TIME)  # headings unknown to us
    unheaded = others if not table.headed else coded if foreign else []
    deaths = [name for name in dated if says(name, _DEATH) and name not in span]
    needless = len(span) == 3 or not (others or deaths)  # with two ends, the dates tell who died
    likely = only(exact, telling, spoken, unheaded, [NONE] * needless)
    menu = [*table.others(*span), NONE]
    return reading.column("event", "status", menu, likely, named or coded)


def survival(source: str | Path, reading: Reading) -> pd.DataFrame:
    """Read ``time`` and ``event``, and ``group`` if one is asked for."""

    def usable(table: Table) -> bool:
        named, varied, dated = _time_columns(table)
        coded = any(table.mostly(name, _cells.is_status) for name in table.names)
        return len(table.rows) > 1 and bool(named or len(dated) > 1 or (varied and coded))

    table = _table.load(source, _TIME_ROLES, usable, reading)
    named, varied, dated = _time_columns(table)
    late = any(says(name, frozenset(["start", "entry", "tstart"])) for name in varied)
    alone = [
        name for name in varied if not table.mostly(name, lambda c: (_cells.year_of(c) or 0) > 99)
    ]
    alone = alone if not table.headed or len(table.others()) <= 2 else []
    # Beside two dates, "Days to ART" need not be the time that is meant.
    rival = len(dated) > 1 and any(set(_words.fold(n).split()) - _FOLLOW_UP for n in named)
    likely = None if late or rival else only(named, [DATES] * (len(dated) > 1), alone)
    if reading.answers.get("start") or reading.answers.get("end"):
        likely = DATES
    fitting = (named or varied) + [DATES] * (late or len(dated) > 1)
    time = reading.column("time", "times", [*table.others(), DATES], likely, fitting)
    span = _span(table, dated, reading) if time == DATES else [time]
    status = _status_column(table, span, dated, reading)
    menu = [NONE, *table.others(*span, status)]
    group = reading.decide("group", "Compare groups in", menu, NONE)
    extra = [name for name in (status, group) if name != NONE]

    table.drop_summaries()
    values = span[1:] + [status] * (status != NONE)
    table.trim(span[0], lambda c: _cells.is_number(c) or _cells.is_date(c), values, reading)
    table.report(span + extra, reading)
    if any(_words.fold(name) in _WEIGHTS for name in table.others(*span, *extra)):
        reading.note("Each row counts as one person, whatever a column of frequencies may say.")
    if time == DATES:
        times, unit = _elapsed(table, span, reading)
    else:
        times = _cells.durations(table.column(time), table.separator, reading)
        unit = next((unit for unit, words in _words.UNITS.items() if says(time, words)), "")
        reading.note(f"Took the times from {time!r}.")
    frame = pd.DataFrame({"time": times, "event": 1.0})
    if status == NONE and len(span) == 3:
        frame["event"] = [float(not _cells.is_blank(c)) for c in table.column(span[1]).cells]
        reading.note(f"Took a date in {span[1]!r} for an event, and none for a censored time.")
    elif status == NONE:
        reading.note("There is no status column, so every time is taken to end in the event.")
    else:
        around = " ".join(cell for _, row in table.skipped for cell in row)
        frame["event"] = _cells.events(table.column(status), around, reading)
    if group != NONE:
        frame["group"] = [label or "(blank)" for label in table.column(group).labels()]
    frame = _complete(frame, table, span, status, reading)
    frame.attrs.update(unit=unit, group=group if group != NONE else "")
    return frame


def _complete(
    frame: pd.DataFrame, table: Table, span: list[str], status: str, reading: Reading
) -> pd.DataFrame:
    gaps = np.flatnonzero(frame.isna().any(axis=1))
    if gaps.size:
        untimed = frame["time"].isna()
        columns = map(table.column, span if untimed[gaps[0]] else [status])
        blank = next(column for column in columns if _cells.is_blank(column.cells[gaps[0]]))
        problem = (
            f"{blank.place(gaps[0])} has no value ({gaps.size:,} such row(s) in all). Fill it in "
            "if you can: someone still alive needs the time or date when last seen. Leaving such "
            "people out makes survival look shorter than it is."
        )
        if gaps.size == len(frame):
            raise InputError(problem)
        menu = {"drop": "leave them out"}
        if not untimed.any():  # some registers mark the deaths and leave the rest blank
            menu["censored"] = "count them as censored"
        rows = listed(table.numbers[i] for i in gaps)
        if reading.decide("incomplete", "Incomplete rows", menu, None, problem) == "drop":
            reading.note(f"Left out {gaps.size:,} incomplete row(s): {rows}.")
        else:
            frame = frame.fillna({"event": 0})
            reading.note(f"Counted {gaps.size:,} row(s) with no status as censored: {rows}.")
    return frame.dropna().astype({"event": "int64"}).reset_index(drop=True)
