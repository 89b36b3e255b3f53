"""What an answer key is made of, and when two numbers count as the same answer."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from random import Random
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

Numbers = SimpleNamespace  # a problem's numbers by name, and `own`: false if they are standard
TOLERANCE = 0.01  # leaves room for rounding along the way
CLOSE = 0.003  # for an answer that is worked out in one go


class Number(NamedTuple):
    """A numerical answer. `mistakes` maps advice to the wrong value that calls for it."""

    right: float
    mistakes: Mapping[str, float]
    within: float | None = None  # an absolute tolerance, in place of the relative one
    tolerance: float = TOLERANCE


class Function(NamedTuple):
    """A function to try on `cases`. `mistakes` maps advice to a function that makes the slip."""

    right: Callable[..., Any]
    cases: list[tuple[Any, ...]]
    mistakes: dict[str, Callable[..., Any]]
    within: float | None = None
    tolerance: float = TOLERANCE
    barred: Sequence[Callable[..., Any]] = ()  # library functions that would do all the work


Parts = dict[str, Number | Function]  # by the name of the student's variable


class Drawn(NamedTuple):
    """A number's standard value, and what other copies choose from: a list, or a function."""

    standard: Any
    choices: Sequence[Any] | Callable[[Random], Any]


@dataclass(frozen=True, eq=False)
class Problem:
    """Exercises that share their numbers.

    Attributes
    ----------
    exercises
        For each exercise, such as ``"1.3"``, a function from the numbers to its parts.
    numbers
        The numbers that differ between copies.
    phrases
        Gives every piece of the notebook's text and code that depends on the numbers. With the
        standard numbers, each must be in the solutions notebook, letter for letter.
    sensible
        Tells whether a choice of numbers suits the story. If not, another is drawn.
    """

    exercises: Mapping[str, Callable[[Numbers], Parts]]
    numbers: Mapping[str, Drawn] = field(default_factory=dict)
    phrases: Callable[[Numbers], list[str]] = lambda n: []
    sensible: Callable[[Numbers], bool] = lambda n: True


def steps(low: float, high: float, step: float) -> list[float]:
    """Return the tidy decimals from `low` to `high`, both included."""
    return [round(low + i * step, 6) for i in range(round((high - low) / step) + 1)]


def close_if_own(n: Numbers) -> float:
    """Return a tolerance that, in own copies, tells apart answers that lie in a narrow range."""
    return CLOSE if n.own else TOLERANCE


def rounded(value: Any, figures: int) -> np.ndarray:
    """Round a number, or each of several, to some significant figures."""
    return np.array([float(f"{number:.{figures}g}") for number in np.ravel(value)])


def matches(value: Any, target: Any, part: Number | Function) -> bool:
    """Tell whether `value` is within the part's tolerance of `target`, or is `target` rounded."""
    target = np.ravel(target).astype(float)
    if part.within is not None:
        return bool(np.allclose(value, target, rtol=1e-9, atol=part.within + 1e-9))
    same = np.isclose(value, target, rtol=part.tolerance, atol=1e-12)
    for figures in (2, 3):
        for nudge in (1 - 1e-6, 1 + 1e-6):  # A tie, such as 0.625, may be rounded either way.
            same |= np.isclose(value, rounded(target * nudge, figures), rtol=1e-9, atol=0)
    return bool(same.all())
