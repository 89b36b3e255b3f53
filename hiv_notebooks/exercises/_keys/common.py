"""Advice and data that several answer keys use."""

from functools import cache

import pandas as pd

from hiv_notebooks import datasets

PERCENT = "That looks like a percentage. Give a share between 0 and 1."
LOG_10 = "That uses logarithms to base 10. Use natural logarithms, `np.log`."
EVERYONE = "That treats everyone as susceptible. Only a share S/N are."
UNMENDED = "That is your colleague's answer. Both mistakes are still in it."


@cache
def series(name: str) -> pd.Series:
    """Return a country's yearly counts, by year."""
    table = datasets.load("forecast_hiv")
    return table[table["series"] == name].set_index("year")["cases"].astype(float)
