"""Back-calculation: from yearly diagnoses and the delay to diagnosis, back to yearly infections."""

from helpers.backcalc.fitting import Fit, fit
from helpers.backcalc.model import diagnoses, weibull_delay

__all__ = ["Fit", "diagnoses", "fit", "weibull_delay"]
