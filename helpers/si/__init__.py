"""The susceptible-infected (SI) model for any number of groups: run it, and fit it to counts.

Time is in years, and a row labelled with a year describes the end of that year. Where an argument
has labels (a dict, Series or DataFrame), they must be the groups' names, and it is read by them.
"""

from helpers.si.fitting import Fit, fit
from helpers.si.model import doubling_time, growth_rate, rate_matrix, slopes
from helpers.si.simulation import Run, simulate

__all__ = ["Fit", "Run", "doubling_time", "fit", "growth_rate", "rate_matrix", "simulate", "slopes"]
