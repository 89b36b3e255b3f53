"""Set a paper's printed values against recomputed ones, and reach a verdict on each."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import pandas as pd

from helpers import InputError
from hiv_notebooks import _output, datasets

__all__ = ["Ledger", "Printed", "load", "rounding_range"]

_REPRODUCED, _CONSISTENT, _DIFFERS, _UNCHECKED = _VERDICTS = (
    "reproduced",
    "consistent within rounding",
    "differs",
    "cannot be checked",
)
_FOLLOWS, _FOUND = "follows from the printed parameters", "found again from the data"
_PRINTED = re.compile(
    r"(?:(?P<above>(?:a little )?(?:over|more than)|at least|>)"
    r"|(?P<below>(?:a little )?(?:under|less than)|at most|by|<)"
    r"|(?P<near>about|around|approximately|roughly))?"
    r"\s*(?P<number>[+-]?(?:(?:[1-9]\d{0,2}(?:,\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:e[+-]?\d+)?)\s*%?"
)


class Printed(float):
    """A number that remembers how it was printed: "0.10" is more exact than "0.1".

    Parameters
    ----------
    text
        The value as printed, with a decimal point. It may have thousands commas, an exponent, a
        percent sign (``"16%"`` is 16) or a hedge (``"about 23"``, ``"over 40,000"``).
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
        match = _PRINTED.fullmatch(text.strip().lower().replace("\N{MINUS SIGN}", "-"))
        if not match or not math.isfinite(float(match["number"].replace(",", ""))):
            raise InputError(
                f"{text!r} is not a printed number. Type it with a decimal point and no units, "
                "like 0.0256, 10,534 or 4.4e-5."
            )
        number = Decimal(match["number"].replace(",", ""))
        if match["near"] and not {".", "e"} & set(match["number"]):
            number = number.normalize()
        self = super().__new__(cls, number)
        self.text, self.claim, self.place = text.strip(), claim, place
        self._places = -int(number.as_tuple().exponent)
        self.rounding = float(Decimal("0.5").scaleb(-self._places))
        self._bounds = (
            -math.inf if match["below"] else self - self.rounding * (not match["above"]),
            math.inf if match["above"] else self + self.rounding * (not match["below"]),
        )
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
        whole = self._places <= 0 and (abs(value) >= 10_000 or value == round(value))
        places = 0 if whole else max(self._places + 1, 1)
        return f"{round(value, places) + 0.0:{',' if ',' in self.text else ''}.{places}f}"


def load(paper: str) -> dict[str, Printed]:
    """Read a paper's printed values, by id.

    Parameters
    ----------
    paper
        ``"fiji"``, ``"philippines"`` or ``"nigeria"``.
    """
    table = pd.read_csv(datasets.path(f"{paper}_claims"), dtype=str, keep_default_na=False)
    if repeated := sorted(set(table["id"][table["id"].duplicated()])):
        raise InputError(f"These ids stand more than once: {', '.join(repeated)}. Rename them.")
    rows = table[["id", "printed", "claim", "place"]].to_numpy()
    return {key: Printed(text, claim, place) for key, text, claim, place in rows}


def rounding_range(formula: Callable[..., float], *inputs: float) -> tuple[float, float]:
    """Return the least and greatest results that the rounding of the inputs allows.

    Each input in turn goes to whichever end of its rounding interval pushes the result further.
    That is exact for a formula that only rises or only falls in each input over so short a
    range, and otherwise errs on the narrow side.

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
            if isinstance(value, Printed):
                for end in (value - value.rounding, value + value.rounding):
                    trial = [*point[:i], end, *point[i + 1 :]]
                    if direction * (result := float(formula(*trial))) > direction * best:
                        best, point = result, trial
        return best

    return furthest(-1), furthest(1)


class _Row(NamedTuple):
    id: str
    route: str
    place: str
    claim: str
    printed: str
    recomputed: str
    allowed: str
    verdict: str
    reason: str


class Ledger:
    """A list of a paper's claims, each with a computed verdict. It displays as a report.

    A claim is *reproduced* if the recomputed value rounds to the printed one, and *consistent
    within rounding* if it would for some inputs that round to the printed inputs, or within a
    stated tolerance. Otherwise it *differs*, or it *cannot be checked*. Entering a claim again
    by the same route replaces it, so a cell can be run twice.

    Parameters
    ----------
    paper
        Printed values by id, from `load` or made with `Printed`.
    """

    def __init__(self, paper: Mapping[str, Printed]) -> None:
        self._paper = dict(paper)
        self._rows: dict[tuple[str, str], _Row] = {}

    def _printed(self, key: str) -> Printed:
        if not isinstance(self._paper.get(key), Printed):
            raise InputError(f"No printed value has the id {key!r}. Add it as a claims.Printed.")
        return self._paper[key]

    def follows(
        self,
        key: str,
        formula: Callable[..., float],
        inputs: Sequence[str | float] = (),
        *,
        reason: str = "",
        tolerance: tuple[float, str] | None = None,
        note: str = "",
    ) -> None:
        """Check that a claim follows from other printed values.

        Parameters
        ----------
        key
            The claim's id.
        formula
            Called with the inputs, in order; returns the claim's value, in the claim's units.
        inputs
            Ids of printed values, which vary by their rounding, or exact numbers.
        reason
            The explanation to show if the claim turns out to differ.
        tolerance
            A further allowance either way, in the claim's units, and the reason for it.
        note
            A caveat to show whatever the verdict.
        """
        values = [self._printed(item) if isinstance(item, str) else item for item in inputs]
        value = float(formula(*values))
        span = rounding_range(formula, *values)
        self._enter(key, _FOLLOWS, value, span, reason, tolerance, note)

    def found(
        self,
        key: str,
        value: float,
        *,
        reason: str = "",
        tolerance: tuple[float, str] | None = None,
        note: str = "",
    ) -> None:
        """Check a claim against a `value` found again from data. The rest is as in `follows`.

        NaN means that the analysis gives no such value, so the claim differs.
        """
        self._enter(key, _FOUND, float(value), (value, value), reason, tolerance, note)

    def cannot_check(self, key: str, reason: str) -> None:
        """Record that a claim cannot be checked, and as `reason` what is missing."""
        if not reason.strip():
            raise InputError(f"Say what is missing, so that readers know why {key!r} is unchecked.")
        claim = self._printed(key)
        row = _Row(key, _FOUND, claim.place, claim.claim, claim.text, "", "", _UNCHECKED, reason)
        self._rows[key, _FOUND] = row

    def _enter(
        self,
        key: str,
        route: str,
        value: float,
        span: tuple[float, float],
        reason: str,
        tolerance: tuple[float, str] | None,
        note: str,
    ) -> None:
        claim = self._printed(key)
        extra, why = tolerance or (0.0, "")
        if tolerance and not (0 <= extra < math.inf and why.strip()):
            raise InputError("A tolerance is a finite amount, 0 or more, and the reason for it.")
        low, high = span[0] - extra, span[1] + extra
        if math.isfinite(value) and claim._meets(value, value):
            verdict, reason = _REPRODUCED, ""
        elif math.isfinite(value) and claim._meets(low, high):
            verdict, reason = _CONSISTENT, ""
        else:
            verdict, reason = _DIFFERS, reason or "The gap is more than rounding explains."
        if tolerance and verdict != _REPRODUCED:
            reason += f" Tolerance ±{float(format(extra, '.2g')):,g}: {why}"
        ends = claim._format(low), claim._format(high)
        self._rows[key, route] = _Row(
            key,
            route,
            claim.place,
            claim.claim or key,
            claim.text,
            claim._format(value),
            " to ".join(ends) if ends[0] != ends[1] else "",
            verdict,
            f"{reason} {note}".strip(),
        )

    def table(self) -> pd.DataFrame:
        """Return every row, as text, in the order entered."""
        return pd.DataFrame(list(self._rows.values()), columns=list(_Row._fields))

    def counts(self) -> pd.DataFrame:
        """Return the number of claims by route (rows) and verdict (columns)."""
        table = self.table()
        counts = pd.crosstab(table["route"].to_numpy(), table["verdict"].to_numpy())
        counts = counts.reindex(index=[_FOLLOWS, _FOUND], columns=_VERDICTS, fill_value=0)
        return counts.rename_axis(index=None, columns=None)

    def save(self, path: str | Path) -> Path:
        """Save every row as CSV and return the path used. An existing file is never replaced."""
        return _output.save_csv(self.table(), path)

    def _headline(self) -> str:
        totals = ", ".join(f"{verdict} {n}" for verdict, n in self.counts().sum().items())
        return f"Checks made: {len(self._rows)} ({totals})."

    def __repr__(self) -> str:
        attention = [
            f"{row.verdict}: {row.claim}: printed {row.printed}, recomputed {row.recomputed or '-'}"
            for row in self._rows.values()
            if row.verdict in (_DIFFERS, _UNCHECKED)
        ]
        return "\n".join([self._headline(), *attention])

    def _repr_html_(self) -> str:
        parts = [f"<p><b>{self._headline()}</b></p>", self.counts().to_html(border=0)]
        for verdict in (_DIFFERS, _UNCHECKED, _CONSISTENT, _REPRODUCED):
            for route in (_FOLLOWS, _FOUND):
                rows = [r for r in self._rows.values() if (r.verdict, r.route) == (verdict, route)]
                if rows:
                    unfold = verdict == _DIFFERS or len(self._rows) <= 10
                    unfold |= verdict == _UNCHECKED and len(rows) <= 15
                    test = f". Test: {route}" * (verdict != _UNCHECKED)
                    parts.append(
                        f"<details{' open' * unfold}><summary><b>{verdict.capitalize()}</b> "
                        f"({len(rows)}){test}</summary>{_html_table(rows)}</details>"
                    )
        return '<div class="tex2jax_ignore">' + "\n".join(parts) + "</div>"


def _html_table(rows: list[_Row]) -> str:
    """Lay rows out with no empty columns, and one reason for a run of rows that share it."""
    fields = ["claim", "place", "printed", "recomputed", "allowed", "reason"]
    fields = [name for name in fields if any(getattr(row, name) for row in rows)]

    def cell(tag: str, name: str, text: str, span: int = 1) -> str:
        side = "right" if name in ("printed", "recomputed", "allowed") else "left"
        spans = f' rowspan="{span}"' if span > 1 else ""
        return f'<{tag} style="text-align:{side};vertical-align:top"{spans}>{escape(text)}</{tag}>'

    lines = ["".join(cell("th", name, name.capitalize()) for name in fields)]
    for i, row in enumerate(rows):
        line = "".join(cell("td", name, getattr(row, name)) for name in fields if name != "reason")
        if "reason" in fields and (i == 0 or rows[i - 1].reason != row.reason):
            run = next((n for n, r in enumerate(rows[i:]) if r.reason != row.reason), len(rows) - i)
            line += cell("td", "reason", row.reason, run)
        lines.append(line)
    return "<table>" + "\n".join(f"<tr>{line}</tr>" for line in lines) + "</table>"
