"""Growth curves (generalised logistic, logistic, Gompertz) and their least-squares fits."""

from helpers.curves.fitting import Fit, evaluate, fit
from helpers.curves.model import generalised, gompertz, growth_rate, inflection, logistic, plateau

__all__ = [
    "Fit",
    "evaluate",
    "fit",
    "generalised",
    "gompertz",
    "growth_rate",
    "inflection",
    "logistic",
    "plateau",
]
