"""Choose a problem's numbers from a draw: any text, which gives the same numbers every time."""

import itertools
import warnings
from functools import cache
from random import Random

import numpy as np

from hiv_notebooks.exercises._parts import Number, Numbers, Parts, Problem, matches, rounded

OVERRULE = "HIV_NOTEBOOKS_DRAW"  # While marking, this variable names the draw.
_TRIES = 2000


@cache
def numbers(problem: Problem, draw: str) -> Numbers:
    """Return the first fair choice of numbers for a draw, or the standard ones if it is empty."""
    if not draw or not problem.numbers:
        standard = {name: drawn.standard for name, drawn in problem.numbers.items()}
        return Numbers(own=False, **standard)
    random = Random(f"{draw} {min(problem.exercises)}")
    for _ in range(_TRIES):
        chosen = Numbers(own=True)
        for name, (_standard, choices) in problem.numbers.items():
            setattr(chosen, name, choices(random) if callable(choices) else random.choice(choices))
        with warnings.catch_warnings(action="ignore"):  # An unsuitable choice may overflow.
            if problem.sensible(chosen) and _is_fair(problem, chosen):
                return chosen
    raise RuntimeError(f"No fair numbers for exercise {min(problem.exercises)}: widen its choices.")


@cache
def parts(problem: Problem, exercise: str, draw: str) -> Parts:
    """Return an exercise's answers and usual mistakes for a draw."""
    with warnings.catch_warnings(action="ignore"):
        return problem.exercises[exercise](numbers(problem, draw))


def _is_fair(problem: Problem, chosen: Numbers) -> bool:
    """Tell whether each usual mistake can be named, and no standard answer would pass."""
    for exercise, key in problem.exercises.items():
        pairs = itertools.zip_longest(key(chosen).values(), parts(problem, exercise, "").values())
        for part, standard in pairs:
            if not isinstance(part, Number):
                continue
            if not _mistakes_stand_apart(part):
                return False
            if isinstance(standard, Number):
                forms = [standard.right, rounded(standard.right, 2), rounded(standard.right, 3)]
                if any(matches(form, part.right, part) for form in forms):
                    return False
    return True


def _mistakes_stand_apart(part: Number) -> bool:
    """Tell whether the mistakes differ from each other, and clearly from the right answer."""
    slips = np.sort(list(part.mistakes.values()))
    if not np.isfinite([part.right, *slips]).all():
        return False
    if np.isclose(slips[1:], slips[:-1], rtol=1e-3).any():
        return False
    lenient = part._replace(tolerance=2 * part.tolerance)
    return not any(matches(slip, part.right, lenient) for slip in [*slips, *rounded(slips, 3)])
