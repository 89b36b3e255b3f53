"""From a table to survival times: which columns are meant, and the rows that cannot be used."""

import re
from pathlib import Path

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import cells, dates, layout, periods, status, words
from hiv_notebooks._readers.reading import BLANK, NONE, Reading, listed, only, quoted
from hiv_notebooks._readers.table import Table, first, is_value
from hiv_notebooks._readers.words import says

DATES = "(end minus start)"
Sources = dict[str, list[str]]  # the columns behind each of time, event and entry
_STATUS = words.EVENT | words.OPPOSITE | words.EITHER_WAY
_DEATH = words.DIED - {"d", "event"}
_PLAIN = words.TIME | words.EITHER_WAY | words.of("status event indicator censored to up in of at")
_FOLLOW_UP = _PLAIN | _STATUS | words.END | words.of("overall os vital final patient is")
_EARLIER = re.compile(r"\b(at (baseline|entry|enrol\w+)|before|prior|previous)\b")
_ONLY_EVENTS = """Everyone here had the event. If people are in the data only because they had it, \
the long times are missing, and survival will look much shorter than it is."""


def _saying(names: list[str], said: set[str]) -> list[str]:
    return [name for name in names if says(name, said)]


def _topic(heading: str) -> set[str]:
    """Return the words that pair a time with its status: the d of time_d and censor_d."""
    return words.of(re.split(r"[(\[]", heading)[0]) - _PLAIN


def _time_columns(table: Table) -> tuple[list[str], list[str], list[str]]:
    """Return the columns that are headed like durations, that could be durations, and of dates."""
    dated = [name for name in table.names if table.mostly(name, dates.is_date)]
    numbered = _saying(table.numeric, {"day", "date"})  # as days since some date
    if _saying(numbered, words.START) and _saying(numbered, words.END):
        dated += numbered
    undated = [name for name in table.numeric if name not in dated]
    numeric = [name for name in undated if not says(name, words.BIRTH | words.PLACE)]
    varied = [n for n in numeric if not set(map(status.code, table.samples[n])) <= set("012")]
    timed = [n for n in _saying(numeric, words.TIME) if not says(n, words.ENTRY)]
    return [n for n in timed if n in varied or not says(n, _STATUS)], varied, dated


def _unnumbered(headings: list[str]) -> list[str]:
    """Leave out the headings of a second endpoint, such as time2 and event2."""
    return [heading for heading in headings if not re.search(r"[A-Za-z]\d$", heading)]


def _one_time(table: Table, named: list[str], reading: Reading) -> str | None:
    """Of columns headed like durations, return the only one that can be meant."""
    topic, main = _topic(str(reading.answers.get("event") or "")), _unnumbered(named)
    # With one status between them, time and time2 may be the start and end of an interval.
    if len(named) == 2 and len(_saying(table.others(*named), _STATUS)) < 2:
        a, b = (pd.to_numeric(table.rows[name], errors="coerce") for name in named)
        main = main if (a < b).any() and (a > b).any() else []
    return only([name for name in named if topic and _topic(name) == topic], main, named)


def _span(table: Table, reading: Reading) -> list[str]:
    """Return the column of times, or those of the start, the end and any stand-in for the end."""
    named, varied, dated = _time_columns(table)
    two = [DATES] if len(dated) > 1 else []
    dated = [name for name in dated if not says(name, words.BIRTH)]
    starts, ends = _saying(dated or varied, words.START), _saying(dated or varied, words.END)
    late, short = _saying(varied, words.ENTRY), _saying(varied, words.SHORT_TIME)
    alone = [name for name in varied if not table.mostly(name, periods.is_period)]
    bare = not table.headed or len(table.others()) <= 2
    likely = _one_time(table, named, reading) if named else only(two, short, alone if bare else [])
    # Beside two dates or another time, "Days to ART" need not be the time that is meant.
    odd = [name for name in named if words.of(name) - _FOLLOW_UP]
    earlier = any(_EARLIER.search(words.fold(name)) for name in odd) and len(varied) > len(odd)
    doubt = earlier or (odd and (two or set(short) - set(named)))
    likely = None if doubt or (late and not reading.given("entry")) else likely
    likely = DATES if reading.given("start") or reading.given("end") else likely
    fitting = [*(name for name in named if name not in odd), *short, *odd]
    fitting += _saying(varied, {"stop", "tstop"}) if late else []
    fitting += [DATES] if two or late or (starts and ends) else []
    fitting = list(dict.fromkeys(fitting)) if fitting and not earlier else varied
    time = reading.column("time", "times", likely, fitting, table.others(), [DATES])
    if time != DATES:
        return [time]
    pair = dated if len(dated) == 2 else []
    other = [name for name in pair if name not in ends][:1] if ends or not table.headed else []
    start = reading.column("start", "start dates", only(starts, other), dated, table.others())
    rest = [name for name in dated or ends if name != start]
    likely = only(rest if pair else [name for name in ends if name != start])
    # Registers often give a date of death for those who died, and a last visit for the others.
    both = {f"{a}, or else {b}": [a, b] for a in _saying(rest, _DEATH)[:1] for b in rest if b != a}
    end = reading.column("end", "end dates", likely, [*both, *rest], table.others(start))
    return [start, *both.get(end, [end])]


def _status_column(table: Table, span: list[str], reading: Reading) -> str:
    """Take a status unasked only if every other is spoken for by another column of times."""
    timed, _, dated = _time_columns(table)
    others = table.others(*span, *dated, *table.indexes)
    codes = {name: set(map(status.code, table.samples[name])) for name in others}
    few = [name for name in others if len(codes[name]) <= 12 and name not in timed]
    coded = [name for name in few if table.mostly(name, status.is_status)]
    spoken = [name for name in coded if codes[name] & _DEATH]
    # "HIV status", "Event name" and "Cause of death" are not how follow-up ended.
    named = [n for n in _saying(few, _STATUS) if not says(n, words.BIRTH | {"name", "cause"})]
    topic = _topic(span[0]) if len(span) == 1 else set()
    own = [name for name in named if topic and topic <= _topic(name)]
    own = own or [name for name in coded if topic and topic == _topic(name)]
    named = [n for n in named if says(n, _STATUS - {"status"}) or _topic(n) <= _FOLLOW_UP]
    taken = [_topic(name) for name in timed if _topic(name) != topic and len(span) == 1]
    free = [name for name in named if not any(other <= _topic(name) for other in taken)]
    foreign = len(table.others()) == 2 and not says(span[0], words.TIME)  # headings unknown to us
    unheaded = others if not table.headed else coded if foreign else []
    # With two ends, the dates tell who died.
    needless = len(span) == 3 or not (others or set(_saying(dated, _DEATH)) - set(span))
    if own or named:
        likely = only(own, _unnumbered(free), free)
    else:
        likely = only(spoken, unheaded, [NONE] if needless else [])
    fitting = list(dict.fromkeys(own + free + named + spoken)) or coded
    return reading.column("event", "status", likely, fitting, table.others(*span), [NONE])


def _drop_summaries(table: Table, reading: Reading) -> None:
    """Set aside a total or mean below a list of people. Only its label shows what it is."""
    labels, end = [first(table.typed[number]) for number in table.rows.index], len(table.rows)
    for i in range(end - 1, max(end - 20, 0), -1):
        if labels[i].lower() in ("all", "both") or labels.count(labels[i]) > 1:
            break
        if words.is_total(labels[i]) or words.fold(labels[i]) in words.SPREAD:
            end = i
        elif any(map(is_value, table.rows.iloc[i])):
            break
    if any(map(words.is_total, labels[end:])):  # "Max" alone may be a person
        reading.skip({number: table.typed[number] for number in table.rows.index[end:]})
        table.rows = table.rows.iloc[:end]


def _clock(table: Table, span: list[str], entry: list[str], reading: Reading) -> pd.DataFrame:
    """Return each row's ``start``, ``end`` and any ``entry``, as numbers on one clock."""
    column, unit = table.column(*span, *entry), "days"
    if len(span) == 1 or all(re.fullmatch(r"-?\d{1,5}([.,]\d+)?", c) for c in cells.filled(column)):
        unit = next((u for u, said in words.UNITS.items() if _saying(span, said) == span), "")
        values = cells.numbers(column, reading)
    else:
        values = dates.days(column, reading)
    points = values.to_numpy().reshape(len(span + entry), -1)
    frame = pd.DataFrame({"start": 0.0, "end": points[0]}, table.rows.index)
    if len(span) == 1:
        reading.note(f"Took the times from {span[0]!r}.")
    else:
        ends = " or else ".join(map(repr, span[1:]))
        reading.note(f"Each time is {ends} minus {span[0]!r}{unit and f', in {unit}'}.")
        frame = frame.assign(start=points[0], end=points[1])
        frame["end"] = frame["end"].where(frame["end"].notna(), points[len(span) - 1])
    frame.attrs["unit"] = unit
    return frame.assign(entry=points[-1]) if entry else frame


def _people(frame: pd.DataFrame, table: Table, reading: Reading) -> pd.DataFrame:
    """Leave one row for each person, if the rows are visits, intervals or different endpoints."""
    ids = table.people()
    if ids.is_unique:
        return frame
    # No visit finds someone alive after their event. Such rows are pairs, or ids used again.
    alive = frame["end"].where(frame["event"] == 0).groupby(ids, sort=False).transform("max")
    outlived = (frame["event"] == 1) & (frame["end"] < alive)
    table.one_row_each(ids, "keep", outlived.sum() <= 0.05 * frame["event"].sum(), reading)
    if len(table.rows) < len(frame):  # follow-up began with the person's earliest row
        for name in frame.columns.intersection(["start", "entry"]):
            frame[name] = frame[name].groupby(ids, sort=False).transform("min")
    return frame.loc[table.rows.index]


def _possible(frame: pd.DataFrame, table: Table, sources: Sources, reading: Reading) -> pd.Series:
    """Tell which rows end after their start, and after the person entered the study."""
    time, entry = frame["time"], frame.get("entry", 0)
    wrong = (time < 0) | (entry < 0) | ((entry > 0) & (entry >= time))
    if wrong.any():
        i, span = int(wrong.argmax()), sources["time"]
        names, fault = sources["entry"], "not between that person's start and end"
        if time.iloc[i] < 0:
            names = span[1:] or span
            fault = f"before the start, {table.rows[span[0]].iloc[i]!r}" if span[1:] else "negative"
        column = next(c for c in map(table.column, names) if not words.is_blank(c.iloc[i]))
        count = f"{wrong.sum():,} impossible row(s)"
        problem = f"{cells.place(column, i)} holds {column.iloc[i]!r}, which is {fault}"
        problem += f" ({count} in all)."
        if wrong.all():
            raise InputError(f"{problem} Check that the columns are the right way round.")
        reading.decide("impossible", "Impossible rows", {"drop": "leave them out"}, None, problem)
        reading.note(f"Left out {count}: {listed(frame.index[wrong])}.")
    return ~wrong


def _complete(frame: pd.DataFrame, table: Table, sources: Sources, reading: Reading) -> pd.Series:
    """Tell which rows have a time, a status and any entry, or are to be counted as censored."""
    blank = frame.filter(list(sources)).isna()
    gaps = blank.any(axis=1)
    if not gaps.any():
        return ~gaps
    i, count = int(gaps.argmax()), f"{gaps.sum():,} incomplete row(s)"
    columns = map(table.column, sources[blank.iloc[i].idxmax()])
    place = next(cells.place(column, i) for column in columns if words.is_blank(column.iloc[i]))
    problem = f"{place} has no value ({count} in all). Someone still alive needs the time or date "
    problem += "when last seen. Leaving such people out makes survival look shorter than it is."
    if gaps.all():
        raise InputError(problem)
    menu = {"drop": "leave them out"}
    if not blank.drop(columns="event").any(axis=None):  # some registers mark only the deaths
        menu["censored"] = "count them as censored"
    rule = reading.decide("incomplete", "Incomplete rows", menu, None, problem)
    reading.note(f"{count}: {listed(frame.index[gaps])}. Chose to {menu[rule]}.")
    return ~gaps | (rule == "censored")


def _usable(table: Table) -> bool:
    named, varied, dated = _time_columns(table)
    coded = any(table.mostly(name, status.is_status) for name in table.names)
    return len(table.rows) > 1 and bool(named or len(dated) > 1 or (varied and coded))


def read(source: str | Path, reading: Reading) -> pd.DataFrame:
    """Read ``time`` and ``event``, and any ``entry``, ``group`` and covariates."""
    table = layout.read(source, _usable, False, reading)
    span = _span(table, reading)
    event = _status_column(table, span, reading)
    spare = table.others(*span, event)
    late = reading.decide("entry", "Late entry is in", [NONE, *spare], NONE)
    entry = [] if late == NONE else [late]
    group = reading.decide("group", "Compare groups in", [NONE, *spare], NONE)
    covariates = reading.several("covariates", "Hazard ratios for", spare, [])
    _drop_summaries(table, reading)
    table.trim(span[0], is_value, [name for name in (*span[1:], event) if name != NONE], reading)
    table.check([*span, event, *entry, group, *covariates], reading)
    if weights := [n for n in spare if words.fold(n) in words.of("count n freq frequency weights")]:
        reading.note(f"Each row counts as one person, whatever {quoted(weights)} may say.")
    if not entry and (unused := _saying(spare, words.ENTRY)):
        reading.note(f"If {unused[0]!r} says when people entered the study, choose it (entry=...).")
    frame = _clock(table, span, entry, reading)
    if event != NONE:
        frame["event"] = status.events(table.column(event), reading).to_numpy()
    elif len(span) == 3:
        frame["event"] = 1.0 - table.rows[span[1]].map(words.is_blank)
        reading.note(f"Took a date in {span[1]!r} for an event, and none for a censored time.")
    else:
        frame["event"] = 1.0
        reading.note("There is no status column, so every time is taken to end in the event.")
    frame = _people(frame, table, reading)
    start = frame.pop("start")
    frame.insert(0, "time", frame.pop("end") - start)
    if entry:
        frame["entry"] = (frame.pop("entry") - start).clip(lower=0 if span[1:] else None)
    sources = {"time": span, "event": [event], "entry": entry}
    usable = _possible(frame, table, sources, reading) & _complete(frame, table, sources, reading)
    if group != NONE:
        frame["group"] = cells.labels(table.rows[group], reading).replace("", BLANK)
    names = [f"{name} (2)" if name in (*frame, "entry", "group") else name for name in covariates]
    for name, heading in zip(names, covariates, strict=True):
        if table.mostly(heading, cells.is_number):
            frame[name] = cells.numbers(table.column(heading), reading).to_numpy()
        else:
            labels = cells.labels(table.rows[heading], reading)
            frame[name] = [None if words.is_blank(label) else label for label in labels]
    frame = frame[usable].fillna({"event": 0}).astype({"event": "int64"}).reset_index(drop=True)
    if frame["event"].all():
        reading.note(_ONLY_EVENTS)
    frame.attrs.update(group=group if group != NONE else "", covariates=names)
    return frame
