"""From a column of text cells to labels or numbers. Each distinct cell is read once.

A column is a Series of text, indexed by each cell's row and column in the file.
"""

import re

import pandas as pd

from helpers import InputError
from hiv_notebooks._readers import words
from hiv_notebooks._readers.reading import Reading, listed, quoted, spelling
from hiv_notebooks._readers.workbook import Exact

MARK = r" ?(?:[*†‡§#¹²³⁰⁴-⁹ᵃ-ᶻ]+|\[\w{1,6}(?: \d\d?)?\]|\([a-z]\))"
# After a count: a footnote mark, one of Eurostat's flags, or a range or percentage in brackets.
_AFTER = re.compile(rf"(?<=\d)(?:{MARK}| [bep]| ?[\[(][<>\d][\d ,.<>%–-]*[\])])$")
_PLAIN = r"(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?"
_GROUPED = r"[1-9]\d{0,2}(([, '’]\d\d\d)+|(,\d\d)+,\d\d\d)(\.\d*)?"  # 1,234,567 or 12,34,567
_NUMBER = re.compile(f"[+-]?({_PLAIN}|{_GROUPED})")
_SWAP = str.maketrans(".,", ",.")
_HIDDEN = re.compile(r"(?i)[<>≤≥]=? ?\d[\d ,.]*%?|\d+ ?[–-] ?\d+|\*+|[xcs]|(data )?suppressed")
_SCALED = re.compile(r"(?<=\d) ?(%| m| million)$")
_CODES = (99, 888, 998, 999, 8888, 9998, 9999, 99999, 999999)  # usual for "not known"
_DASHES = ("-", "--", "–", "—")


def filled(column: pd.Series) -> list[str]:
    """Return the cells that are not blank, once each, in order."""
    return [cell for cell in column.unique() if not words.is_blank(cell)]


def place(column: pd.Series, i: int) -> str:
    """Say where in the file a column's i-th cell is."""
    row, heading = column.index[i]
    return f"Row {row}, column {heading}"


def holds(column: pd.Series, cell: str) -> str:
    """Begin a message about the first such cell."""
    return f"{place(column, column.eq(cell).argmax())} holds {cell!r}"


def refuse(column: pd.Series, cell: str, why: str) -> InputError:
    """Make the error for a cell that cannot be read."""
    if cell.startswith("="):
        why = "a formula with no saved result. Open the file, let it calculate, and save it."
    return InputError(f"{holds(column, cell)}, {why}")


def labels(column: pd.Series, reading: Reading) -> pd.Series:
    """Change each way of writing a label to the first."""
    first: dict[str, str] = {}
    label = {cell: first.setdefault(spelling(cell), cell) for cell in column.unique()}
    if changed := [f"{cell!r} as {new!r}" for cell, new in label.items() if cell != new]:
        reading.note(f"In {column.name!r}, read {listed(changed, 4)}.")
    return column.map(label)


def _value(figures: str, point: str) -> float | None:
    """Read a number whose decimal mark is `point`, if it can be read so."""
    if point == ",":
        figures = figures.translate(_SWAP)
    return float(re.sub("[, '’]", "", figures)) if _NUMBER.fullmatch(figures) else None


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number, perhaps with a mark after it, or a formula."""
    if cell.replace(".", "", 1).isdecimal() or cell.startswith("="):
        return True
    bare = _SCALED.sub("", _AFTER.sub("", cell))
    return any(_value(bare, point) is not None for point in ".,")


def is_figure(cell: str) -> bool:
    """Tell whether a cell is a number, or a sign that tables print in place of one."""
    signs = r"(?i)[<>≤≥]=? ?\d.*|\*+|x|(data )?suppressed"
    return is_number(cell) or cell in _DASHES or bool(re.fullmatch(signs, cell))


def _decimal_mark(column: pd.Series, bare: dict[str, str], whole: bool, reading: Reading) -> str:
    """Work out whether the point or the comma is the decimal mark. Counts are `whole`."""
    fits: dict[str, str] = {}  # the first cell that fits only ".", only ",", or both
    for cell, figures in bare.items():
        if isinstance(cell, Exact) or figures.isdecimal():
            continue
        if (point := _value(figures, ".")) != (comma := _value(figures, ",")):
            fits.setdefault("." if comma is None else "," if point is None else "both", cell)
    if "." in fits and "," in fits:
        both = f"{holds(column, fits['.'])}, but {holds(column, fits[',']).replace('Row', 'row')}"
        raise InputError(f"{both}. Points and commas cannot both be decimal marks: keep to one.")
    likely = "." if "." in fits else "," if "," in fits else None
    menu = {".": "a point: 1,234.5", ",": "a comma: 1.234,5"}
    if "both" not in fits and reading.given("decimal"):
        return reading.decide("decimal", "The decimal mark is", menu, None)
    if "both" not in fits:
        return likely or "."
    cell, separator = fits["both"], reading.chosen("separator")
    mark, other = ".," if "." in cell else ",."
    if not likely and other not in "".join(bare.values()):
        # Only cells such as 1.234 are left. Weigh what usually goes with a thousands separator.
        digits = {len(figures) for figures in bare.values() if figures.isdecimal()}
        unusual = mark != ("," if separator == ";" else ".")
        after_hundreds = 3 in digits and any(figures[1:2] == mark for figures in bare.values())
        clues = unusual, after_hundreds and (unusual or separator not in (",", ";"))
        if (any(clues) if whole else all(clues)) and max(digits, default=0) <= 3:
            likely = other
        elif not (whole or unusual or 3 in digits):
            likely = mark
    problem = f"{holds(column, cell)}. Is that about {cell.split(mark)[0]}, or in the thousands?"
    point = reading.decide("decimal", "The decimal mark is", menu, likely, problem)
    if len(fits) == 1:  # no other cell proves it
        reading.note(f"Read {cell!r} as {_value(bare[cell], point):g}.")
    return point


def _read(column: pd.Series, bare: dict[str, str], whole: bool, reading: Reading) -> dict:
    """Return the value of each cell, given what is left of it when `bare` of its marks."""
    point, values = _decimal_mark(column, bare, whole, reading), {}
    cure = "Correct it, or leave the cell blank if the value is not known."
    for cell, figures in bare.items():
        value = float(cell) if isinstance(cell, Exact) else _value(figures, point)
        if value is None:
            if not whole and cell.endswith(("+", "*")):
                cure = "If the mark means censored, put 0 in a separate status column instead."
            raise refuse(column, cell, f"which is not a plain number. {cure}")
        if abs(value) >= 1e15 or (whole and value < 0):
            fault = "negative" if value < 0 else "too large"
            raise refuse(column, cell, f"which is {fault}. {cure}")
        values[cell] = value
    for cell in [cell for cell, value in values.items() if value in _CODES]:
        # A code stands above the real values or, where they are large, is too common among them.
        common = values[cell] > 99 and column.eq(cell).mean() > 0.02
        if common or values[cell] == max(values.values()):
            advice = "If it is a code for 'not known', leave such cells blank."
            reading.note(f"{holds(column, cell)}, which is used as a number. {advice}")
    return values


def numbers(column: pd.Series, reading: Reading) -> pd.Series:
    """Read plain numbers. Blank cells become NaN."""
    return column.map(_read(column, {c: c for c in filled(column)}, False, reading)).astype(float)


def in_percent(column: pd.Series) -> bool:
    """Tell whether every number in a column ends with a percent sign."""
    return {cell[-1] for cell in filled(column) if is_number(cell)} == {"%"}


def counts(column: pd.Series, reading: Reading) -> tuple[pd.Series, pd.Series]:
    """Read counts, with NaN for a blank. Also return 1 for each that is suppressed, else 0."""
    texts = {cell: _AFTER.sub("", cell) for cell in filled(column)}
    hidden = {cell: text for cell, text in texts.items() if _HIDDEN.fullmatch(text)}
    bare = {c: text for c, text in texts.items() if c not in hidden and c not in _DASHES}
    if marked := [cell for cell, figures in bare.items() if cell != figures]:
        reading.note(f"Ignored what follows the number in {quoted(marked, 4)}.")
    millions = {cell for cell, text in bare.items() if text.endswith((" m", " million"))}
    bare |= {c: _SCALED.sub("", bare[c]) for c in (bare if in_percent(column) else millions)}
    values = _read(column, bare, True, reading)
    values |= {cell: round(1e6 * values[cell]) for cell in millions}
    if dash := next((cell for cell in texts if cell in _DASHES), None):
        problem = f"{holds(column, dash)}. Some tables mean 'none' by a dash, and some 'not known'."
        menu = {"missing": "not known", "zero": "no cases"}
        if reading.decide("dash", "A dash means", menu, None, problem) == "zero":
            values |= dict.fromkeys(_DASHES, 0.0)
            reading.note("Read each dash as 0.")
    suppressed = column.map({cell: float(cell in hidden) for cell in texts})
    tally = f"{suppressed.sum():.0f} of {suppressed.count()} counts are suppressed"
    if hidden:
        limits = {c: re.fullmatch(r"[<≤]=? ?(\d+|0\.\d+)%?", text) for c, text in hidden.items()}
        halves = {cell: float(limit[1]) / 2 for cell, limit in limits.items() if limit}
        menu = {"missing": "missing"} | ({"half": "half the limit"} if all(limits.values()) else {})
        problem = f"{holds(column, next(iter(hidden)))}, a suppressed count. {tally}. "
        problem += "Leaving out only the small counts pushes a fit upwards."
        rule = reading.decide("suppressed", "Treat suppressed counts as", menu, None, problem)
        if rule == "half":
            values |= {cell: half if half < 0.5 else half // 1 for cell, half in halves.items()}
        reading.note(f"{tally} ({listed(hidden, 4)}). They were treated as {menu[rule]}.")
    if not values:
        lack = tally if hidden else f"{column.name} has no figures"
        raise InputError(f"No year has a count, as {lack}. Choose another series.")
    return column.map(values).astype(float), suppressed
