"""The words and figures in which survival results are shown."""

import math

import pandas as pd

_FEW_DEATHS = 20


def few_deaths(deaths: int) -> list[str]:
    """Return a warning if there are too few deaths for large-sample intervals."""
    if deaths >= _FEW_DEATHS:
        return []
    return [f"With only {deaths} death(s), intervals and tests are rough: treat them as a guide."]


def in_words(table: pd.DataFrame) -> pd.DataFrame:
    """Write a table's numbers to four digits, and say what an infinite one means."""

    def cell(value: float, row: str) -> str:
        if math.isinf(value):
            return "not reached" if row == "median" else "infinite"
        if math.isnan(value):
            return ""
        if row == "C" and 0 < abs(value - 1) < 0.1:  # its distance from 1 is what matters
            return f"{value:.{2 - math.floor(math.log10(abs(value - 1)))}f}"
        return f"{value:,.0f}" if 999.5 <= value < 1e9 else f"{value:#.4g}"

    rows = [[cell(value, row) for value in values] for row, values in table.iterrows()]
    return pd.DataFrame(rows, index=table.index, columns=table.columns)
