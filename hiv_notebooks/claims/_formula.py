"""Read a formula as a paper or a spreadsheet writes it, into a tree of plain arithmetic."""

import ast
import difflib
import re
from collections.abc import Sequence
from typing import NamedTuple, cast

import numpy as np

from helpers import InputError
from hiv_notebooks.claims._functions import CONSTANTS, FUNCTIONS, SI_LIMITS, STATISTICS
from hiv_notebooks.claims._words import Names, Word, plain, split

LONGEST, DEEPEST, MOST_WORDS = 1000, 30, 300
_BARE = ("ln", "log", "log10", "sqrt", "exp")  # These can do without brackets, as in "ln 2 / r".
# The left side of "y = ..." or "S(t) = ...", or a spreadsheet's bare "=".
_LEFT_SIDE = re.compile(r"(?!(?i:ln|log|exp|sqrt)\w*\()(?:[^\W\d][\w.]*(?:\(\w+\))?)?\s*=")


class Formula(NamedTuple):
    """A formula's tree, the ids and refits' measures that it names, and remarks for its author.

    The tree holds only numbers, names, the five operations and calls. A call is to one of
    `FUNCTIONS`, or to a curve by its whole id, such as ``N(t)``. A number's `kind` is its text.
    """

    tree: ast.expr
    uses: list[str]
    measures: list[str]
    notes: list[str]


def parse(text: str, names: Names) -> Formula:
    """Read `text`, which may use `names`. A mistake raises an `InputError`."""
    if len(text) > LONGEST:
        raise InputError(f"A formula can have at most {LONGEST:,} characters.")
    if re.search(r"\d·\d", text):
        raise InputError("2·5 could be a decimal or a product. Write 2.5, or 2 * 5.")
    text = plain(text)
    if left := _LEFT_SIDE.match(text):
        text = text[left.end() :]
    parser = _Parser(text, names)
    if commas := re.search(r"(?<![\w.])\d{1,3},\d{3}(?!\d)", text):
        parser.notes.append(f"{commas[0]} is read as two numbers. For one, drop the comma.")
    tree = parser.sum()
    parser.expect("end")
    return Formula(tree, parser.uses, parser.measures, list(dict.fromkeys(parser.notes)))


class _Parser:
    """Each method reads one level of arithmetic, from sums down to single values."""

    def __init__(self, text: str, names: Names) -> None:
        self.names = names
        self.uses: list[str] = []
        self.measures: list[str] = []
        self.notes: list[str] = []
        self.words = list(split(text, names, self.notes))
        if len(self.words) > MOST_WORDS:
            raise InputError(f"A formula can have at most {MOST_WORDS} numbers, names and signs.")
        self.depth = 0

    @property
    def next(self) -> Word:
        return self.words[0]

    def take(self, *kinds: str) -> Word | None:
        return self.words.pop(0) if self.next.kind in kinds else None

    def expect(self, kind: str) -> None:
        if self.take(kind):
            return
        if self.next.kind == ",":
            raise InputError("Write a formula's numbers with a decimal point and no commas.")
        if self.next.kind in ("end", ")"):
            raise InputError("The brackets do not pair up.")
        raise InputError(f"An operator such as + or * is missing before {self.next.text!r}.")

    def value_follows(self) -> bool:
        return self.next.kind in ("name", "(")

    def sum(self) -> ast.expr:
        tree = self.product()
        while sign := self.take("+", "-"):
            tree = ast.BinOp(tree, ast.Add() if sign.kind == "+" else ast.Sub(), self.product())
        return tree

    def product(self) -> ast.expr:
        tree = self.signed()
        while True:
            if self.take("/"):
                tree = ast.BinOp(tree, ast.Div(), self.signed())
                if self.value_follows() and not self.next.spaced:
                    raise InputError("a/bc could mean a/(b c) or (a/b) c. Add brackets.")
                if self.value_follows():
                    self.notes.append("a / b c is read as (a / b) × c.")
            elif self.take("*") or self.value_follows():
                tree = ast.BinOp(tree, ast.Mult(), self.signed())
            else:
                return tree

    def signed(self) -> ast.expr:
        self.depth += 1
        if self.depth > DEEPEST:
            raise InputError(f"Brackets, signs and powers can be at most {DEEPEST} deep.")
        if self.take("-"):
            tree: ast.expr = ast.UnaryOp(ast.USub(), self.signed())
        elif self.take("+"):
            tree = self.signed()
        else:
            tree = self.power()
        self.depth -= 1
        return tree

    def power(self) -> ast.expr:
        base = self.value()
        if isinstance(base, ast.Constant) and self.take("%"):
            base = _number(cast(float, base.value) / 100, f"{base.kind}%")
        if not self.take("^"):
            return base
        opening = self.next.kind
        exponent = self.signed()
        if opening != "(" and self.value_follows() and (opening == "-" or not self.next.spaced):
            raise InputError("It is not clear where a power ends. Bracket it, as in e^(-r t).")
        return ast.BinOp(base, ast.Pow(), exponent)

    def value(self) -> ast.expr:
        if word := self.take("number"):
            return _number(float(word.text), word.text)
        if word := self.take("name"):
            return self.named(word.text)
        if self.take("("):
            tree = self.sum()
            self.expect(")")
            return tree
        where = f"before {self.next.text!r}" if self.next.text else "at the end"
        raise InputError(f"A number or a name is missing {where}.")

    def named(self, name: str) -> ast.expr:
        row, bracket = self.names.find(name), self.next.kind == "("
        function = "gamma" if name == "Γ" else name.lower()
        if (curve := self.names.curve(name)) and bracket:
            self.uses.append(curve)
            return self.call(curve, [1])
        if (
            function in STATISTICS
            and bracket
            and (not row or self.subject(function, self.words[1].text))
        ):
            return self.statistic(function)
        bare = function in _BARE and not row and self.next.kind in ("number", "name")
        if function in FUNCTIONS and (bracket or bare):
            if row and self.next.spaced:
                raise InputError(
                    f"{name} is both a row and a function. Write {name}(...) with no space for "
                    f"the function, or {name} * (...) for the row."
                )
            if row and name != "Γ":
                self.notes.append(f"{name}(...) is read as the function, and not as the row.")
            return self.call(function, FUNCTIONS[function].arguments)
        if row:
            if name == "e" and self.next.kind == "^":
                self.notes.append("e is read as the row of that name. For 2.718..., use exp.")
            self.uses.append(row)
            return ast.Name(row)
        constant = "π" if function == "pi" else name
        if constant not in CONSTANTS:
            raise InputError(self.unknown(name))
        if constant == "e" and self.next.kind in ("-", "(", "name"):
            self.notes.append("e has no ^ after it. A power that is copied from a PDF loses its ^.")
        if [word.kind for word in self.words[:2]] == ["(", ")"]:  # A spreadsheet's PI().
            del self.words[:2]
        return _number(CONSTANTS[constant], constant)

    def subject(self, kind: str, name: str) -> str | None:
        return self.names.find(name) if kind == "se" else self.names.curve(name)

    def statistic(self, kind: str) -> ast.expr:
        self.expect("(")
        word = self.take("name")
        subject = word and self.subject(kind, word.text)
        if not subject or not self.take(")"):
            needs = "a parameter, as in se(K)" if kind == "se" else f"a curve, as in {kind}(N)"
            raise InputError(f"{kind} needs the name of {needs}.")
        self.measures.append(measure(kind, subject))
        return ast.Name(self.measures[-1])

    def call(self, function: str, allowed: Sequence[int]) -> ast.expr:
        if self.take("("):
            arguments = [self.sum()]
            while self.take(","):
                arguments.append(self.sum())
            self.expect(")")
        else:
            arguments = [self.signed()]
            if self.value_follows():
                raise InputError(f"Put brackets round what {function} applies to.")
        if function == "log" and len(arguments) == 1:
            raise InputError(
                "log is the natural logarithm in most papers, but base 10 in a spreadsheet. "
                "Write ln or log10."
            )
        if len(arguments) not in allowed:
            raise InputError(f"{function} cannot take {len(arguments)} value(s) in its brackets.")
        if function.startswith("si_"):
            self.notes.append(SI_LIMITS)
        return ast.Call(ast.Name(function), arguments, [])

    def unknown(self, name: str) -> str:
        if self.names.curve(name):
            return f"{name} is a curve. Say where to read it, as in {name}(10)."
        if re.match(r"(?i)s(e?ir[sd]?|is)(_|$)", name):
            return "SIR, SIS and SEIR models are not covered. Only the SI model can be solved here."
        if name.lower() in FUNCTIONS:
            return f"{name!r} is a function. Follow it with brackets, as in {name}(2)."
        if name in ("t", "x") and not self.names.find(name.upper()):
            return (
                f"No row has the id {name!r}. Add one; or, for a curve, give this row an id such "
                f"as N({name}) and no printed value. To multiply, write *."
            )
        functions = FUNCTIONS if self.next.kind == "(" else {}
        known = {key.lower(): key for key in [*functions, *self.names.curves, *self.names.ids]}
        if close := difflib.get_close_matches(name.lower(), known, n=1, cutoff=0.75):
            joined = " Put * between names that multiply." if close[0] in name.lower()[1:] else ""
            return f"Nothing is called {name!r}. Did you mean {known[close[0]]!r}?{joined}"
        if re.fullmatch(r"[A-Z]{1,2}\d+", name):
            return f"No row has the id {name!r}. Name a row by its id, and not by its cell."
        if self.next.kind == "(":
            return f"No row or function is called {name!r}. The functions: {', '.join(FUNCTIONS)}."
        return f"No row has the id {name!r}. Add one, or put * between names that multiply."


def measure(kind: str, subject: str) -> str:
    """Return the name in a tree of one of a refit's `STATISTICS`, for a curve or a parameter."""
    return f"{kind}[{subject}]"


def _number(value: float, text: str) -> ast.expr:
    # NumPy's floats overflow to infinity, where Python's integers would grow without limit.
    return ast.Constant(np.float64(value), kind=text)
