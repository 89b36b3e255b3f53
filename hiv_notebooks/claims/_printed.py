"""A printed number stands for a range, and so does whatever is worked out from it."""

import math
import re
from collections.abc import Callable
from decimal import Decimal
from typing import Any

from helpers import InputError

_PRINTED = re.compile(
    r"(?:(?P<above>(?:a little )?(?:over|more than)|at least|>=?|≥)"
    r"|(?P<below>(?:a little )?(?:under|less than)|at most|by|<=?|≤)"
    r"|(?P<near>about|around|approximately|roughly|~|≈)|(?P<exact>exactly))?"
    r"\s*(?P<number>[+-]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d{1,3})?)\s*%?"
)
_TIMES_TEN = re.compile(r"\s*[×x*·]\s*10(?:\^\(?([+-]?\d+)\)?|([⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+))")
_IN_WORDS = {" thousand": "e3", " million": "e6", " billion": "e9"}
_SEVERAL = re.compile(r"\d%?\s*(?:[-±/(\[]|\+/?-|to\b).*\d")
_THOUSANDS_SPACE = re.compile(r"(?<=\d)\s(?=\d{3}(?!\d))")
SUPERSCRIPTS = str.maketrans("⁺⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "+-0123456789")
_MOST_DIGITS, _HALVINGS = 300, 16


def _plain(text: str) -> str:
    """Undo a journal's typography: its minus signs, thin spaces, raised points and × 10⁻⁵."""
    text = re.sub("[−–]", "-", text.strip().lower())
    text = _TIMES_TEN.sub(lambda power: "e" + (power[1] or power[2].translate(SUPERSCRIPTS)), text)
    text = re.sub("(?:" + "|".join(_IN_WORDS) + ")$", lambda word: _IN_WORDS[word[0]], text)
    return _THOUSANDS_SPACE.sub(",", text).replace("·", ".")


class Printed(float):
    """A number that remembers how it was printed: "0.10" is more exact than "0.1".

    Parameters
    ----------
    text
        The value as printed, with a decimal point. It may have thousands commas, an exponent, a
        percent sign (``"16%"`` is 16) or a hedge (``"about 23"``, ``"over 40,000"``).
        ``"exactly 1"`` has no rounding.
    claim, place
        What the number is, with its units, and where it stands in the paper.

    Attributes
    ----------
    rounding : float
        Half a unit of the last printed digit. Trailing zeros count as digits, except in a whole
        number that is called approximate: "about 4,100" is to the nearest hundred.
    """

    text: str
    claim: str
    place: str
    rounding: float
    _bounds: tuple[float, float]
    _places: int

    def __new__(cls, text: str, claim: str = "", place: str = "") -> "Printed":
        if not isinstance(text, str):
            raise InputError(f'Put the printed value in quotes, "{text}", to keep its last zeros.')
        match = _PRINTED.fullmatch(_plain(text)) if len(text) <= _MOST_DIGITS else None
        if not match and _SEVERAL.search(_plain(text[:_MOST_DIGITS])):
            raise InputError(
                f"{text[:60]!r} is not a printed number, but several. Give an estimate, its error "
                "and each end of its interval a row each. A fraction goes in as a formula."
            )
        if not match or not math.isfinite(float(match["number"].replace(",", ""))):
            raise InputError(
                f"{text[:60]!r} is not a printed number. Type it with a decimal point and no "
                "units, like 0.0256, 10,534 or 4.4e-5."
            )
        number = Decimal(match["number"].replace(",", ""))
        if match["near"] and not {".", "e"} & set(match["number"]):
            number = number.normalize()
        self = super().__new__(cls, number)
        self.text, self.claim, self.place = text.strip(), claim, place
        self._places = -int(number.as_tuple().exponent)
        self.rounding = 0.0 if match["exact"] else float(Decimal("0.5").scaleb(-self._places))
        if match["above"]:
            self._bounds = (float(self), math.inf)
        elif match["below"]:
            self._bounds = (-math.inf, float(self))
        else:
            self._bounds = (self - self.rounding, self + self.rounding)
        return self

    def __getnewargs__(self) -> tuple[Any, ...]:
        return self.text, self.claim, self.place

    def _meets(self, low: float, high: float) -> bool:
        """Whether some value from `low` to `high` would be printed like this."""
        slack = 1e-12 * abs(self)  # A value exactly on the boundary may be rounded either way.
        return low <= self._bounds[1] + slack and high >= self._bounds[0] - slack

    def _format(self, value: float) -> str:
        """Write `value` with one more digit than was printed, unless it is a count."""
        if not math.isfinite(value):
            return "none" if math.isnan(value) else "unbounded"
        if not self.rounding or abs(value) >= 1e15 or self._places > 12:
            return f"{value:.12g}"
        whole = self._places <= 0 and (abs(value) >= 10_000 or value == round(value))
        places = 0 if whole else max(self._places + 1, 1)
        return f"{round(value, places) + 0.0:{',' if ',' in self.text else ''}.{places}f}"

    def _assumed(self) -> str:
        """Say which values this number may take as a formula's input."""
        if not self.rounding:
            return f"exactly {self:.12g}"
        return f"{self._format(self - self.rounding)} to {self._format(self + self.rounding)}"


def rounding_range(formula: Callable[..., float], *inputs: float) -> tuple[float, float]:
    """Return the least and greatest results that the rounding of the inputs allows.

    Each input in turn goes to whichever end of its rounding interval pushes the result further.
    If neither end does, the formula turns round or divides by zero in between, so the search goes
    on inside. That is exact for a formula that only rises or only falls in each input over so
    short a range, and otherwise errs on the narrow side.

    Parameters
    ----------
    formula
        Called with the inputs, in order.
    *inputs
        `Printed` values vary by their rounding; plain numbers are taken as exact.
    """
    centre = [float(value) if isinstance(value, Printed) else value for value in inputs]
    middle = float(formula(*centre))

    def furthest(direction: int) -> float:
        best, point = middle, centre
        for i, value in enumerate(inputs):
            if not (isinstance(value, Printed) and value.rounding):
                continue
            for halvings in range(_HALVINGS):
                step, before = value.rounding / 2**halvings, best
                trials = [[*point[:i], point[i] + h, *point[i + 1 :]] for h in (-step, step)]
                results = [float(formula(*trial)) for trial in trials]
                for result, trial in zip(results, trials, strict=True):
                    if direction * result > direction * best:
                        best, point = result, trial
                if halvings == 0 and (best != before or best in results):
                    break
        return best

    return furthest(-1), furthest(1)
