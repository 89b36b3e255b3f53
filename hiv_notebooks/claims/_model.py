"""Work out a table's formulas. They compute numbers and nothing else, within a time limit."""

import ast
import graphlib
import re
import time
from collections.abc import Callable, Collection, Mapping
from functools import partial
from typing import Any

import numpy as np
from simpleeval import SimpleEval

from helpers import InputError
from hiv_notebooks.claims._formula import Formula, parse
from hiv_notebooks.claims._functions import FUNCTIONS
from hiv_notebooks.claims._words import Names, plain

SECONDS = 20
_CURVE = re.compile(r"([^\W\d][\w.]*)\(\s*([^\W\d]\w*)\s*\)")
_OPERATORS = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
}
_CALLS = {name: function.call for name, function in FUNCTIONS.items()}


class TooSlow(Exception):
    """The time for one table has run out. It is no `InputError`, since it is no one row's fault."""


def nan_if_refused(function: Callable[..., Any]) -> Callable[..., Any]:
    """Wrap a formula for a search, which may stray to values that the formula refuses."""

    def lenient(*values: Any) -> Any:
        try:
            return function(*values)
        except InputError:
            return np.nan

    return lenient


class Model:
    """A table's formulas, read and ready to work out.

    Parameters
    ----------
    formulas
        Text by id, empty for a row with none. An id such as ``N(t)`` that is not `given` is a
        curve: a function of ``t``.
    given
        The ids that have a value of their own. A formula that names one gets that value, even if
        the row has a formula too, so that one slip in a paper does not spoil every later check.

    Attributes
    ----------
    problems : dict
        What is wrong with each formula that cannot be used.
    variables : dict
        Each curve's variable.
    """

    def __init__(self, formulas: Mapping[str, str], given: Collection[str]) -> None:
        self._deadline = time.process_time() + SECONDS
        self._given = set(given)
        self.formulas: dict[str, Formula] = {}
        self.problems: dict[str, str] = {}
        self.variables: dict[str, str] = {}
        curves: dict[str, str] = {}
        for key in formulas:
            if key not in self._given and (curve := _CURVE.fullmatch(plain(key))):
                self.variables[key] = curve[2]
                if curves.setdefault(curve[1], key) != key:
                    self.problems[key] = f"Another curve is called {curve[1]}. Rename one."
        ids = [key for key in dict.fromkeys([*given, *formulas]) if key not in self.variables]
        names = Names(ids, curves)
        for key, text in formulas.items():
            if not text:
                continue
            self._mind_the_time()
            own = Names([*ids, self.variables[key]], curves) if key in self.variables else names
            try:
                self.formulas[key] = parse(text, own)
            except InputError as error:
                self.problems[key] = str(error)
        self._refuse_circles()

    def _uses(self, key: str) -> list[str]:
        return [used for used in self.formulas[key].uses if used != self.variables.get(key)]

    def _refuse_circles(self) -> None:
        while True:
            try:
                graphlib.TopologicalSorter({k: self._uses(k) for k in self.formulas}).prepare()
                return
            except graphlib.CycleError as error:
                circle = error.args[1][::-1]
            for key in circle[1:]:
                del self.formulas[key]
                self.problems[key] = (
                    f"The formulas go round in a circle: {' needs '.join(circle)}. "
                    "Leave one of them without a formula."
                )

    def _mind_the_time(self) -> None:
        if time.process_time() > self._deadline:
            raise TooSlow(f"The formulas take over {SECONDS} seconds. Use fewer or simpler ones.")

    def _chain(self, key: str) -> list[str]:
        """Return `key`, and every row that its formula needs, itself or through other formulas."""
        if key in self.problems:
            raise InputError(self.problems[key])
        chain, seen = [key], {key}
        for row in chain:
            if row != key and row in self._given:
                continue
            if row in self.problems:
                raise InputError(f"It needs {row!r}, which has a mistake.")
            if row not in self.formulas:
                raise InputError(f"It needs {row!r}, which has no value that can be used.")
            chain += [used for used in dict.fromkeys(self._uses(row)) if used not in seen]
            seen.update(self._uses(row))
        return chain

    def inputs(self, key: str) -> list[str]:
        """Return the given values that a formula needs."""
        return [row for row in self._chain(key)[1:] if row in self._given]

    def steps(self, key: str) -> list[Formula]:
        """Return a row's formula, and those that are worked out along with it."""
        working = [row for row in self._chain(key)[1:] if row not in self._given]
        return [self.formulas[row] for row in [key, *working]]

    def value(self, key: str, values: Mapping[str, Any], at: Any = None) -> Any:
        """Work out a formula from the `values` of its inputs, and a curve `at` some points."""
        try:
            with np.errstate(all="ignore"):
                return self._evaluate(key, dict(values), at)
        except RecursionError:
            raise InputError(
                "The chain of formulas is too long. Give some of them a value."
            ) from None

    def _evaluate(self, key: str, known: dict[str, Any], at: Any = None) -> Any:
        self._mind_the_time()
        names = {measure: known[measure] for measure in self.formulas[key].measures}
        calls = dict(_CALLS)
        for used in self._uses(key):
            if used in self.variables:
                calls[used] = partial(self._evaluate, used, known)
                continue
            if used not in known:
                known[used] = self._evaluate(used, known)
            names[used] = known[used]
        if key in self.variables:
            names[self.variables[key]] = at
        evaluator = SimpleEval(_OPERATORS, calls, names)
        return evaluator.eval(key, previously_parsed=self.formulas[key].tree)
