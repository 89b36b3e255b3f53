"""What a form reports on a reader's data, and the wording that the three reports share."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from helpers import InputError
from hiv_notebooks import plots
from hiv_notebooks._readers.reading import Reading

LOOKS = [(plots.BLUE, "-"), (plots.RED, "--"), (plots.GREEN, "-."), (plots.PINK, ":")]


class Report(NamedTuple):
    """`shown` holds tables in rounded words, for the page, and `exact` those that are saved."""

    sentences: list[str]
    figure: Figure
    caption: str
    shown: dict[str, pd.DataFrame]
    exact: dict[str, pd.DataFrame]


def plain(text: object, most: int = 28) -> str:
    """Keep a file's words as they are in a plot, where $ starts mathematics and _ hides a label."""
    words = str(text) if len(str(text)) <= most else str(text)[: most - 1] + "…"
    if words.startswith("_"):
        words = " " + words
    return words.replace("$", r"\$")


def name_indicator(fig: Figure, frame: pd.DataFrame) -> None:
    """Put the file's own words for its numbers above a figure, if they add anything."""
    if frame.attrs["indicator"].lower() not in ("", "cases"):
        fig.suptitle(plain(frame.attrs["indicator"], 90))


def rounded(value: float, infinite: str = "no limit") -> str:
    """Write a number to three figures, or in full from 100 up."""
    if not np.isfinite(value):
        return "–" if np.isnan(value) else infinite
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def within(estimate: float, low: float, high: float, infinite: str) -> str:
    """Write an estimate with its interval."""
    if not np.isfinite(estimate):
        return rounded(estimate, infinite)
    return f"{rounded(estimate)} ({rounded(low)} to {rounded(high)})"


def p_value(p: float) -> str:
    """Write a p value."""
    return "p < 0.0001" if p < 0.0001 else f"p = {p:.2g}"


def window(frame: pd.DataFrame, settings: Reading) -> pd.DataFrame:
    """Keep the years that the reader wants fitted, unless most of them are suppressed."""
    suppressed = set(frame.attrs["suppressed"])
    years = sorted(suppressed.union(frame["year"]))
    first = settings.decide("first", "First year to fit", years, years[0])
    last = settings.decide("last", "Last year to fit", years, years[-1])
    wanted = {year for year in years if first <= year <= last}
    if 2 * len(wanted & suppressed) > len(wanted):
        raise InputError(
            f"{len(wanted & suppressed)} of {len(wanted)} counts are suppressed, so nothing is "
            "fitted: a fit would only describe the rule that hid them. Choose years whose counts "
            "are printed, or ask the source for the true ones."
        )
    if len(wanted - suppressed) < 2:
        raise InputError(f"The years run from {first} to {last}. A fit needs several, in order.")
    return frame[frame["year"].between(first, last)]
