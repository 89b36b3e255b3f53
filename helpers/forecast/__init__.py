"""Forecasts of yearly counts, and a backtest to judge them. docs/forecast.md gives the scores.

"Log counts" means log(count + 1) throughout, so that a year with no cases is allowed.
"""

from helpers.forecast.fitting import curve_gap, predict, random_walk
from helpers.forecast.scoring import backtest, score

__all__ = ["backtest", "curve_gap", "predict", "random_walk", "score"]
