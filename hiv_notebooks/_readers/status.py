"""From a column of text cells to events and censored times."""

import re

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import cells, words
from hiv_notebooks._readers.reading import Reading, listed

_SYNONYMS = (words.YES, words.NO, words.DIED, words.ALIVE)


def code(cell: str) -> str:
    """Reduce a status to its plain form: ``'Died '`` to ``'died'``, and ``'1.0'`` to ``'1'``."""
    if re.fullmatch(r"-?\d+([.,]\d+)?([eE][+-]?\d+)?", cell):
        return f"{float(cell.replace(',', '.')):g}"
    return words.fold(cell) or cell


def is_status(cell: str) -> bool:
    """Tell whether a cell is one of the usual ways to record an event or its absence."""
    return any(code(cell) in synonyms for synonyms in _SYNONYMS)


def events(column: pd.Series, reading: Reading) -> pd.Series:
    """Read 1 for an event, 0 for a censored time and NaN for a blank."""
    codes = {cell: code(cell) for cell in cells.filled(column)}
    found = sorted(set(codes.values()))
    if not 0 < len(found) <= 12:
        cure = "Choose a column with 1 for an event and 0 for a censored time."
        raise InputError(f"{column.name!r} has {len(found)} values, so it is no status. {cure}")
    opposite = words.says(column.name, words.OPPOSITE)
    yes, no = (words.NO, words.YES) if opposite else (words.YES, words.NO)
    happened, censored = yes | words.DIED, no | words.ALIVE
    unclear = (
        words.says(column.name, words.EITHER_WAY | words.NEGATION)
        or re.search(r"[01] ?[=:]|= ?[01]", column.name)
        or re.search(r"(?<![\d.])[01] ?[=:] ?[^\W\d]|= ?[01](?![.,]?\d)", reading.remarks)
        or (opposite and words.says(column.name, words.EVENT - {"status"}))
    )
    odd = [cell for cell, word in codes.items() if word not in happened | censored]
    if unclear:
        odd += [cell for cell, word in codes.items() if word in yes | no]
    usual = None if odd else next((word for word in found if word in happened), "none")
    problem = f"{cells.holds(column, [*odd, *codes][0])}, and the values there are {listed(found)}."
    problem += " Which means that the event (such as death) happened? The others count as censored."
    menu = {word: word for word in found} | ({"none": "none of them"} if usual == "none" else {})
    chosen = reading.decide("event_value", "The event is coded as", menu, usual, problem)
    if chosen != usual:
        happened = next((synonyms for synonyms in _SYNONYMS if chosen in synonyms), {chosen})
    ones = listed(word for word in found if word in happened) or "nothing"
    zeros = listed((word for word in found if word not in happened), 12) or "nothing"
    reading.note(f"In {column.name!r}, took {ones} for an event and {zeros} for a censored time.")
    return column.map({cell: float(word in happened) for cell, word in codes.items()})
