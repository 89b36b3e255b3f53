"""The mathematics of the HIV notebooks. Import a topic by name: ``from helpers import curves``."""

from helpers import _moved
from helpers._errors import InputError

__all__ = ["InputError", "backcalc", "curves", "forecast", "si", "survival", "weibull"]
__all__ += _moved.PUBLIC  # ``from helpers import *`` gives the old names too.
__getattr__ = _moved.load_part
