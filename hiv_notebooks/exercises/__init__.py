"""Check an answer to an exercise, and say what went wrong without giving the answer away."""

import copy
import inspect
import os
import re
import sys
import warnings
from collections.abc import Mapping
from html import escape
from typing import Any

import numpy as np
from IPython.display import display

from helpers import InputError
from hiv_notebooks._types import Floats
from hiv_notebooks.exercises import _answers, _answers_si, _answers_survival
from hiv_notebooks.exercises._answers import Function, Number

__all__ = ["check"]

_EXERCISES = _answers.EXERCISES | _answers_si.EXERCISES | _answers_survival.EXERCISES
_TOLERANCE = 0.01
_RIGHT, _BLANK, _WRONG = "✓ Right", "○ Not yet attempted", "✗ Wrong"
_PART_DONE = "○ Not yet finished"
# Colour goes on the frame only. The text keeps the theme's own, so it reads in light and dark.
_COLOURS = {_RIGHT: "#009E73", _BLANK: "#888888", _PART_DONE: "#888888", _WRONG: "#D55E00"}
# Python's messages for a beginner's commonest slips, and what they mean.
_TIPS = {
    r"bitwise_xor|for \^": "In Python a power is written `**`, not `^`.",
    r"'(ln|log)'": "The natural logarithm is `np.log`.",
    r"name '(e|exp)'": "The exponential function is `np.exp`.",
    r"name '[NSIT]'": "Use the names in the function's first lines, or define your own there.",
    r"could not be broadcast": "Two arrays differ in length. The inputs may be of any length.",
    r"'ellipsis'": "There is still a `...` to replace.",
    r"(float|int)\d*' object is not callable": "Is a `*` missing before a bracket?",
    r"truth value of an array": "To join tests on arrays, use `&`, with each test in brackets.",
}


class _Unreadable(Exception):
    """An answer that cannot be compared. The message completes "It is ..."."""


def check(exercise: str, answers: Mapping[str, Any] | None = None) -> None:
    """Show whether an exercise is right, wrong or not yet attempted.

    A number passes if it is within 1% of the answer, or is the answer rounded to two figures.
    Counts must be exact, and calendar years good to one decimal place. A function is tried on
    several inputs.

    Parameters
    ----------
    exercise
        Its number, such as ``"1.3"``.
    answers
        The answers, by the names that the exercise asks for. The default is the notebook's
        own variables.

    Raises
    ------
    AssertionError
        Only while nbgrader is marking, for anything but a right answer.
    """
    exercise = str(exercise)
    if exercise not in list(_EXERCISES):
        raise InputError(f"Unknown exercise {exercise!r}. Choose from: {', '.join(_EXERCISES)}.")
    if answers is None:
        answers = sys._getframe(1).f_globals
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # nbgrader gives no marks to a cell that shows a warning.
        parts = [_judge(name, part, answers) for name, part in _EXERCISES[exercise]().items()]
    found = {verdict for verdict, _ in parts}
    verdict = _WRONG if _WRONG in found else found.pop() if len(found) == 1 else _PART_DONE
    title, lines = f"{verdict}: exercise {exercise}", [line for _, line in parts]
    display(_bundle(title, lines, _COLOURS[verdict]), raw=True)
    if verdict != _RIGHT and os.environ.get("NBGRADER_EXECUTION"):
        raise AssertionError(title)


def _judge(name: str, part: Number | Function, answers: Mapping[str, Any]) -> tuple[str, str]:
    """Return the verdict on one part of an exercise, and a sentence about it."""
    if name not in answers:
        return _BLANK, f"`{name}` does not exist yet. Run the answer cell above, then this one."
    given = answers[name]
    if _is_blank(given):
        return _BLANK, f"`{name}` has no answer yet. Fill it in and run its cell, then this one."
    if isinstance(part, Function):
        return _judge_function(name, part, given)
    try:
        value = _read(given, 1)
    except _Unreadable as problem:
        return _WRONG, f"`{name}` is {problem}."
    if _matches(value, part.right, part.within):
        return _RIGHT, f"`{name}` is right."
    usual = [why for why, slip in part.mistakes.items() if _matches(value, slip, part.within)]
    advice = "Check your working against the hint."
    if usual:  # Two mistakes can give nearly the same number, so name the nearer.
        advice = min(usual, key=lambda why: abs(value[0] - part.mistakes[why]))
    elif part.within is None and np.isclose(value[0], part.right, rtol=0.1):
        advice += " Keep at least three figures as you go."
    return _WRONG, f"`{name}` is not {_brief(value)}. {advice}"


def _judge_function(name: str, part: Function, given: Any) -> tuple[str, str]:
    """Try a function on every case. A mistake is named only if it explains all the results."""
    if not callable(given):
        return _WRONG, f"`{name}` should be a function. Keep the line that starts with `def`."
    results, failures = [], []
    for case in part.cases:
        call = f"`{name}({', '.join(map(_brief, case))})`"
        right = part.right(*case)
        try:
            result = given(*copy.deepcopy(case))
        except (Exception, SystemExit) as error:
            tips = (tip for sign, tip in _TIPS.items() if re.search(sign, str(error)))
            cause = next(tips, str(error)[:200])
            return _WRONG, f"{call} stopped with {type(error).__name__}. {cause}"
        if _is_blank(result):
            return (
                _BLANK,
                f"`{name}` has no answer yet. Fill it in and run its cell, then this one.",
            )
        try:
            results.append(_read(result, np.size(right)))
        except _Unreadable as problem:
            return _WRONG, f"The result of {call} is {problem}."
        if not _matches(results[-1], right, part.within):
            failures.append(f"{call} should not give {_brief(results[-1])}.")
    if not failures:
        return _RIGHT, f"`{name}` is right on all {len(results)} inputs that were tried."
    for why, slip in part.mistakes.items():
        pairs = zip(results, part.cases, strict=True)
        if all(_matches(result, slip(*case), part.within) for result, case in pairs):
            return _WRONG, f"{failures[0]} {why}"
    if len(failures) < len(results):
        return _WRONG, f"{failures[0]} Some other inputs work. What is different about this one?"
    return _WRONG, f"{failures[0]} Work this case by hand, and compare each step."


def _is_blank(value: object) -> bool:
    """Tell whether the answer cell's three dots are still there."""
    return value is ... or (isinstance(value, list | tuple) and any(v is ... for v in value))


def _read(value: Any, size: int) -> Floats:
    """Return an answer as `size` finite floats, or say why it is not that."""
    wanted = "one number" if size == 1 else f"{size} numbers"
    if value is None:
        raise _Unreadable("None. A function must `return` its answer, and `print` gives none back")
    if inspect.isroutine(value):
        raise _Unreadable(f"a function, not {wanted}. Add the brackets that call it")
    try:
        array = np.asarray(value)
        if array.dtype.kind in "US":
            raise _Unreadable(f"text, not {wanted}. Leave out the quotation marks and any units")
        array = np.real_if_close(array)  # Eigenvalues can be complex with no imaginary part.
        if array.dtype.kind not in "iufO":
            raise TypeError
        array = array.astype(float)
    except (TypeError, ValueError, OverflowError):
        raise _Unreadable(f"of type {type(value).__name__}, but should be {wanted}") from None
    if array.size != size or array.squeeze().ndim > 1:
        held = "one number" if array.size == 1 else f"{array.size} numbers"
        comma = ". Write numbers with no commas in them" * (isinstance(value, tuple) and size == 1)
        raise _Unreadable(f"{held}, but should be {wanted}{' in a row' * (size > 1)}{comma}")
    if not np.isfinite(array).all():
        raise _Unreadable(
            "missing (NaN) or infinite. Look for a missing value, a division by zero, or the "
            "logarithm of a number that is not positive"
        )
    return array.ravel()


def _matches(value: Floats, target: Any, within: float | None) -> bool:
    target = np.ravel(target).astype(float)
    if within is not None:
        return bool(np.allclose(value, target, rtol=1e-9, atol=within + 1e-9))
    rounded = [float(f"{number:.2g}") for number in target]
    close = np.isclose(value, target, rtol=_TOLERANCE, atol=1e-12)
    return bool(np.all(close | np.isclose(value, rounded, rtol=1e-9, atol=0)))


def _brief(value: Any) -> str:
    """Write a number, or an array of them, as a student would type it."""
    value = np.squeeze(value)
    return f"[{', '.join(map(_brief, value))}]" if value.ndim else f"{float(value):.6g}"


def _bundle(title: str, lines: list[str], colour: str) -> dict[str, str]:
    """Return a verdict as a notebook output, in HTML and in plain text."""
    body = re.sub("`([^`]+)`", r"<code>\1</code>", "<br>".join(map(escape, lines)))
    style = f"border-left:6px solid {colour};background:{colour}22;padding:.5em 1em;max-width:52em"
    html = (
        f'<div role="status" class="tex2jax_ignore" style="{style}">'
        f"<strong>{title}</strong><br>{body}</div>"
    )
    return {"text/html": html, "text/plain": "\n".join([title, *lines])}
