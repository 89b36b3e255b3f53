"""Split a typed formula into numbers, names and signs, whatever its typography."""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping
from typing import NamedTuple

from helpers import InputError
from hiv_notebooks.claims._functions import CONSTANTS, FUNCTIONS, STATISTICS
from hiv_notebooks.claims._printed import SUPERSCRIPTS

_LETTERS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi omicron pi rho "
    "sigma tau upsilon phi chi psi omega"
)
GREEK = dict(zip(_LETTERS.split(), "αβγδεζηθικλμνξοπρστυφχψω", strict=True))
_SIGNS = str.maketrans("−–‐‑×·⋅∗÷⁄∕[]{};", "----****///()(),")
_NUMBER = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][+-]?\d+)?", re.ASCII)
_NAME = re.compile(r"[^\W\d]\w*(?:\.\w+)*")
_RAISED = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_ADVICE = {
    "=": "Give only what the result equals, and not an equation to be solved.",
    "±": "Give each end of the interval a row: one with -, and one with +.",
    "\\": "Type it without LaTeX, as in ln(2) / r.",
    "|": "For an absolute value, write abs(x).",
    "!": "For n factorial, write gamma(n + 1).",
}


class Word(NamedTuple):
    """A piece of a formula. `kind` is "number", "name", "end" or the sign itself."""

    kind: str
    text: str
    spaced: bool = True


def plain(text: str) -> str:
    """Give signs and letters one spelling each: × is *, x² is x^(2), t₀ is t0."""
    text = _RAISED.sub(lambda power: f"^({power[0].translate(SUPERSCRIPTS)})", text)
    text = re.sub("[¼½¾⅓⅔]", r"(\g<0>)", text)
    text = unicodedata.normalize("NFKC", text).translate(_SIGNS)
    text = re.sub(r"(?i)\bln(2|10)\b", r"ln(\1)", text)
    text = re.sub(r"(?i)\bnorm\.s\.(dist|inv)\b", r"norms\1", text)  # Excel's newer names.
    text = re.sub(r"(?i),\s*true\s*\)", ")", text)
    return text.replace("**", "^").replace("√", " sqrt ").strip()


def greek(name: str) -> str:
    """Write the Greek letters that are spelt out in a name: lambda_1 is λ_1."""
    return re.sub("[A-Za-z]+", lambda word: GREEK.get(word[0], word[0]), name)


class Names:
    """The ids that formulas may use, found however they are spelt.

    `curves` gives the id of each curve by its name: ``{"N": "N(t)"}``.
    """

    def __init__(self, ids: Collection[str], curves: Mapping[str, str]) -> None:
        self.ids, self.curves = ids, {greek(name): key for name, key in curves.items()}
        self._by_spelling = {greek(plain(key)): key for key in ids} | {plain(k): k for k in ids}
        # An id such as "1987.c1" or "aged 15-24" is recognised whole, the longest first.
        odd = [k for k in self._by_spelling if not self._reads_as_formula(k)]
        self._odd = sorted(odd, key=len, reverse=True)

    def _reads_as_formula(self, key: str) -> bool:
        """Whether an id needs no special care: it is a name, a call such as N(30), or a number."""
        is_call = "(" in key and self.is_callable(key.partition("(")[0])
        return bool(_NAME.fullmatch(key)) or is_call or not any(map(str.isalpha, key))

    def curve(self, name: str) -> str | None:
        """Return the id of the curve called `name`, if any."""
        return self.curves.get(greek(name))

    def is_callable(self, name: str) -> bool:
        """Whether `name` is a curve or a function."""
        return bool(self.curve(name)) or name.lower() in (*FUNCTIONS, *STATISTICS)

    def find(self, name: str) -> str | None:
        """Return the id that `name` spells, if any."""
        return self._by_spelling.get(name) or self._by_spelling.get(greek(name))

    def odd_id_at(self, text: str, start: int) -> str | None:
        """Return the id that stands at `start`, if it is one that is not an ordinary name."""
        for key in self._odd:
            if text.startswith(key, start) and not re.match(r"\w|\.\w", text[start + len(key) :]):
                first = _NAME.match(key)
                if first and self.find(first[0]) and re.search("[-+*/^]", key):
                    raise InputError(
                        f"{key!r} could be a row or a calculation. Rename the row of that name."
                    )
                return key
        return None


def split(text: str, names: Names, notes: list[str]) -> Iterator[Word]:
    """Yield a formula's words, and add to `notes` any reading that its author should confirm."""
    at = 0
    while at < len(text):
        if text[at].isspace():
            at += 1
            continue
        spaced = text[at - 1].isspace()
        if piece := names.odd_id_at(text, at):
            yield Word("name", piece, spaced)
        elif match := _NUMBER.match(text, at):
            yield Word("number", piece := match[0], spaced)
        elif match := _NAME.match(text, at):
            parts = _factors(piece := match[0], names, text.startswith("^", match.end()))
            if len(parts) > 1:
                notes.append(f"{piece} is read as {' '.join(parts)}.")
            for number, part in enumerate(parts):
                yield Word("name", part, spaced and number == 0)
        elif (piece := text[at]) in "+-*/^(),%":
            yield Word(piece, piece, spaced)
        else:
            advice = _ADVICE.get(piece, "It is arithmetic only.")
            raise InputError(f'A formula cannot contain "{piece}". {advice}')
        at += len(piece)
    yield Word("end", "")


def _factors(name: str, names: Names, is_raised: bool) -> list[str]:
    """Part symbols that a paper runs together, as in rt, λt or Kexp. Leave any other name whole."""
    if names.find(name) or greek(name) in CONSTANTS or names.is_callable(name):
        return [name]
    parts = re.findall(r"exp$|ln$|[^\W\d_]\d*|.", name)
    known = all(map(names.find, parts[:-1])) and (
        names.find(parts[-1]) or parts[-1] in (*FUNCTIONS, "Γ") or (parts[-1] == "e" and is_raised)
    )
    if known and len(set(parts)) == len(parts) <= 3:
        return parts
    return [name]
