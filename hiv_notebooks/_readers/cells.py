"""From a column of text cells to numbers. Each distinct cell is read once."""

import re
from collections.abc import Callable, Iterator, Mapping
from typing import NamedTuple

import numpy as np

from helpers import InputError
from hiv_notebooks._readers import words
from hiv_notebooks._readers.reading import Reading, listed, quoted, spelling
from hiv_notebooks._readers.workbook import Exact
from hiv_notebooks._types import Floats

MARK = r" ?(?:[*†‡§#¹²³⁰⁴-⁹ᵃ-ᶻ]+|\[\w{1,6}\]|\([a-z]\))"
# After a count: a footnote mark, one of Eurostat's flags, or a range or percentage in brackets.
_AFTER = re.compile(rf"(?<=\d)(?:{MARK}| [bep]| ?[\[(][<>\d][\d ,.<>%–-]*[\])])$")
_NUMBER = {
    point: re.compile(
        rf"[+-]?(?:(?:\d+(?:[{point}]\d*)?|[{point}]\d+)(?:[eE][+-]?\d+)?"
        rf"|[1-9]\d{{0,2}}(?:(?:[{other} '’]\d{{3}})+|(?:,\d\d)+{other}\d{{3}})(?:[{point}]\d*)?)"
    )
    for point, other in (".,", (",", r"\."))
}
_UNGROUPED = {".": str.maketrans("", "", ", '’"), ",": str.maketrans(",", ".", ". '’")}
_HIDDEN = re.compile(r"(?i)[<>≤≥]=? ?\d[\d ,.]*%?|\d+ ?[–-] ?\d+|\*+|[xcs]|(data )?suppressed")
_SCALED = re.compile(r"(?<=\d) ?(%| m| million)$")
_CODES = (99, 888, 998, 999, 8888, 9998, 9999, 99999, 999999)  # usual for "not known"
_DASHES = ("-", "--", "–", "—")
Figures = dict[str, str]  # each distinct cell, and what is left of it without its marks


class Column(NamedTuple):
    """Cells, and a function that says where in the file the i-th one is."""

    name: str
    cells: list[str]
    place: Callable[[int], str]
    separator: str = ""  # of the file, which is a clue to its decimal mark

    def distinct(self) -> Iterator[str]:
        """Go through the cells that are not blank, once each, in order."""
        return (cell for cell in dict.fromkeys(self.cells) if not is_blank(cell))

    def labels(self, reading: Reading) -> list[str]:
        """Return the cells, with each way of writing a label changed to the first."""
        first: dict[str, str] = {}
        label = {cell: first.setdefault(spelling(cell), cell) for cell in dict.fromkeys(self.cells)}
        if changed := [f"{cell!r} as {new!r}" for cell, new in label.items() if cell != new]:
            reading.note(f"In {self.name!r}, read {listed(changed, 4)}.")
        return [label[cell] for cell in self.cells]

    def holds(self, cell: str) -> str:
        """Begin a message about the first such cell."""
        return f"{self.place(self.cells.index(cell))} holds {cell!r}"

    def refuse(self, cell: str, why: str) -> InputError:
        """Make the error for a cell that cannot be read."""
        if cell.startswith("="):
            why = "a formula with no saved result. Open the file, let it calculate, and save it."
        return InputError(f"{self.holds(cell)}, {why}")

    def spread(self, values: Mapping[str, float]) -> Floats:
        """Give every row the value of its cell, or NaN."""
        return np.array([values.get(cell, np.nan) for cell in self.cells], dtype=float)


def is_blank(cell: str) -> bool:
    """Tell whether a cell is empty or says that its value is missing."""
    return bool(words.MISSING.fullmatch(cell))


def is_number(cell: str) -> bool:
    """Tell whether a cell is a number, perhaps with a mark after it, or a formula."""
    if cell.replace(".", "", 1).isdecimal() or cell.startswith("="):
        return True
    bare = _SCALED.sub("", _AFTER.sub("", cell))
    return any(pattern.fullmatch(bare) for pattern in _NUMBER.values())


def is_figure(cell: str) -> bool:
    """Tell whether a cell is a number, or a sign that tables print in place of one."""
    signs = r"(?i)[<>≤≥]=? ?\d.*|\*+|x|(data )?suppressed"
    return is_number(cell) or cell in _DASHES or bool(re.fullmatch(signs, cell))


def _decimal_mark(column: Column, cells: Figures, whole: bool, reading: Reading) -> str:
    """Work out which of point and comma is the decimal mark."""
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
        both = f"{column.holds(proof['.'])}, but {column.holds(proof[',']).replace('Row', 'row')}"
        raise InputError(f"{both}. Points and commas cannot both be decimal marks: keep to one.")
    menu = {".": "a point: 1,234.5", ",": "a comma: 1.234,5"}
    likely = next(iter(proof), None)
    if not unsure and reading.given("decimal"):
        return reading.decide("decimal", "The decimal mark is", menu, None)
    if not unsure:
        return likely or "."
    # Only cells such as 1.234 are left. Weigh what usually goes with a thousands separator.
    mark, other = ".," if "." in unsure else ",."
    digits = {len(figures) for figures in cells.values() if figures.isdecimal()}
    unusual = mark != ("," if column.separator == ";" else ".")
    after_hundreds = 3 in digits and any(figures[1:2] == mark for figures in cells.values())
    mixed = any(other in figures for figures in cells.values())
    if not (proof or mixed):
        clues = unusual, after_hundreds and (unusual or column.separator not in (",", ";"))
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


def _numbers(column: Column, cells: Figures, whole: bool, reading: Reading) -> dict[str, float]:
    point = _decimal_mark(column, cells, whole, reading)
    values = {}
    for cell, figures in cells.items():
        if isinstance(cell, Exact) or figures.isdecimal():
            values[cell] = float(figures)
        elif _NUMBER[point].fullmatch(figures):
            values[cell] = _value(figures, point)
        else:
            cure = "Correct it, or leave the cell blank if the value is not known."
            if not whole and cell.endswith(("+", "*")):
                cure = "If the mark means censored, put 0 in a separate status column instead."
            raise column.refuse(cell, f"which is not a plain number. {cure}")
        if abs(values[cell]) >= 1e15 or (whole and values[cell] < 0):
            fault = "negative" if values[cell] < 0 else "too large"
            raise column.refuse(cell, f"which is {fault}. Correct it, or leave the cell blank.")
    largest = max(values.values(), default=0)
    for cell, value in values.items():
        # A code stands above the real values or, where they are large, is too common among them.
        common = value in _CODES[1:] and 50 * column.cells.count(cell) > len(column.cells)
        if common or (value == largest and value in _CODES):
            advice = "If it is a code for 'not known', leave such cells blank."
            reading.note(f"{column.holds(cell)}, which is used as a number. {advice}")
            break
    return values


def numbers(column: Column, reading: Reading) -> Floats:
    """Read plain numbers. Blank cells become NaN."""
    return column.spread(_numbers(column, {c: c for c in column.distinct()}, False, reading))


def in_percent(column: Column) -> bool:
    """Tell whether every number in a column ends with a percent sign."""
    return {cell[-1] for cell in column.distinct() if is_number(cell)} == {"%"}


def counts(column: Column, reading: Reading) -> tuple[Floats, Floats]:
    """Read counts, with NaN for a blank. Also return 1 for each that is suppressed, else 0."""
    bare = {cell: _AFTER.sub("", cell) for cell in column.distinct()}
    hidden = {cell: text for cell, text in bare.items() if _HIDDEN.fullmatch(text)}
    cells = {c: text for c, text in bare.items() if c not in hidden and c not in _DASHES}
    if marked := [cell for cell, figures in cells.items() if cell != figures]:
        reading.note(f"Ignored what follows the number in {quoted(marked, 4)}.")
    millions = {c for c, text in cells.items() if text.endswith((" m", " million"))}
    cells |= {c: _SCALED.sub("", cells[c]) for c in (cells if in_percent(column) else millions)}
    values = _numbers(column, cells, True, reading)
    values |= {cell: round(1e6 * values[cell]) for cell in millions}
    if dash := next((cell for cell in bare if cell in _DASHES), None):
        problem = f"{column.holds(dash)}. Some tables mean 'none' by a dash, and some 'not known'."
        menu = {"missing": "not known", "zero": "no cases"}
        if reading.decide("dash", "A dash means", menu, None, problem) == "zero":
            values |= dict.fromkeys(_DASHES, 0.0)
            reading.note("Read each dash as 0.")
    suppressed, lack = column.spread({c: c in hidden for c in bare}), "has no figures"
    if hidden:
        limits = {c: re.fullmatch(r"[<≤]=? ?(\d+|0\.\d+)%?", text) for c, text in hidden.items()}
        halves = {cell: float(limit[1]) / 2 for cell, limit in limits.items() if limit}
        menu = {"missing": "missing"} | ({"half": "half the limit"} if all(limits.values()) else {})
        tally = f"{np.sum(suppressed == 1)} of {np.sum(suppressed >= 0)} counts are suppressed"
        advice, lack = "Leaving out only the small counts pushes a fit upwards.", f"{lack}: {tally}"
        problem = f"{column.holds(next(iter(hidden)))}, a suppressed count. {tally}. {advice}"
        rule = reading.decide("suppressed", "Treat suppressed counts as", menu, None, problem)
        if rule == "half":
            values |= {cell: half if half < 0.5 else half // 1 for cell, half in halves.items()}
        reading.note(f"{tally} ({listed(hidden, 4)}). They were treated as {menu[rule]}.")
    if not values:
        raise InputError(f"No year has a count, as {column.name} {lack}. Choose another series.")
    return column.spread(values), suppressed
