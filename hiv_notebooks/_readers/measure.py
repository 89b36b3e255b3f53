"""What a column's numbers are, going by its heading, its labels, the title or the file's name."""

import re

from hiv_notebooks._readers import cells, words
from hiv_notebooks._readers.reading import SECTION, Reading
from hiv_notebooks._readers.table import Table
from hiv_notebooks._readers.words import says

KINDS = {"cases": "new cases", "deaths": "deaths", "percentage": "percentages", "rate": "rates"}
KINDS |= {"people": "people at one time, such as those living with HIV", "other": "something else"}
EVENTS = ("cases", "deaths")  # which add up over time, and scatter as counts do
SHARES = ("percentage", "rate")  # which never add up
_CURE = "If they are not, say so (measure=...)."
_SIGNS = [  # in a folded text. The first that fits decides.
    ("percentage", r"%|\b(percent\w*|pct|proportion|share|coverage|porcentaje|pourcentage)\b"),
    ("rate", r"\b(rates?|ratio|tasa|taux|taxa|capita)\b|\b(per|pour|por|pro|n) ?(10+|1 000|mil)"),
    ("other", r"\b(thousands|millions|000s?|1000s|milliers|miles|tausend|averted)\b"),
    ("deaths", rf"\b({'|'.join(words.DEATHS)})\b"),
    ("cases", r"\bnewly\b|\bnew (\w+ )?(cases|infections|diagnoses)"),
    ("people", r"\b(living|prevalen\w+|plhiv|plwh\w*|pvvih|viv(en|ant|\w*ndo)|receiving|on art)\b"),
    ("people", r"\b(in care|on treatment|currently|current number|tx curr|active patients)\b"),
    ("cases", rf"\b({'|'.join(words.CASES)})\b"),
    ("other", r"(?<!key )(?<!general )\b(population|pop|tests|tested|poblacion|bevolkerung)\b"),
]


def kind_of(text: str) -> str | None:
    """Return the key in `KINDS` that a text names, if any."""
    plain = re.sub(r"\b(9[05]|n|no|number) %", "", words.fold(text))  # as in 95% CI, or n (%)
    return next((kind for kind, sign in _SIGNS if re.search(sign, plain)), None)


def _clues(table: Table, names: list[str]) -> list[str]:
    """Return what the headings say, and any label that is the same in every row."""
    labels = [*table.across.values()][table.names.index(names[0])] if table.across else {}
    for name in table.others(*table.numeric):
        if len(found := set(table.rows[name]) - {""}) == 1:
            labels = labels | {name: found.pop()}
    labels = {name: text for name, text in labels.items() if not says(name, words.REMARK)}
    if says(labels.get(SECTION, ""), {"and"}) and any(map(kind_of, names)):
        del labels[SECTION]  # under "Cases and deaths", the heading says which
    clues = [text for name, text in labels.items() if says(name, words.INDICATOR)]
    clues += [text for text in labels.values() if kind_of(text) not in (None, "other")]
    clues += [n for n in names if kind_of(n) or says(n, words.CUMULATIVE) or "umber of" in n]
    units = [text for name, text in labels.items() if says(name, words.UNIT) and clues]
    percent = ["%"] if cells.in_percent(table.column(*names)) else []
    return list(dict.fromkeys(filter(None, clues + units + percent)))


def decide(table: Table, names: list[str], whole: bool, reading: Reading) -> tuple[str, str]:
    """Return the kind of the numbers in some columns, and the file's own words for them, if any."""
    clues = _clues(table, names)
    if clues and not whole and kind_of(", ".join(clues)) not in SHARES:  # a title may give the unit
        clues += [title for title in table.titles if kind_of(title) in SHARES][:1]
    indicator = ", ".join(clues) or next(filter(kind_of, table.titles), "")
    kind = kind_of(indicator) or ("other" if words.of(indicator) - words.TALLY else None)
    if whole and not clues and says(indicator, {"and"}) and says(indicator, words.CASES):
        kind = "cases"  # "Cases and rates" is the title of a table of both
    totals = says(indicator, words.CUMULATIVE) and not reading.answers.get("cumulative")
    counted = whole or says(indicator, (words.CASES | words.COUNT | words.DEATHS) - {"incidence"})
    if kind not in SHARES and (totals or not counted):
        kind = "other"
    chosen = reading.decide("measure", "The numbers are", KINDS, kind or "cases")
    reason = f"going by {indicator!r}" if indicator else "as the file does not say what they are"
    reason = "as you said." if reading.given("measure") else f"{reason}. {_CURE}"
    reading.note(f"The numbers are taken for {KINDS[chosen]}, {reason}")
    if not whole and chosen not in SHARES:
        reading.note("The numbers are not all whole, as counts would be.")
    return chosen, indicator
