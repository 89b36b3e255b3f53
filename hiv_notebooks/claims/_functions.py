"""Everything that a formula can call or name, besides the rows of its table."""

import math
from collections.abc import Callable
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from scipy import special


class Function(NamedTuple):
    """What to call, and the numbers of arguments that it takes."""

    call: Callable[..., Any]
    arguments: range = range(1, 2)


_TWO, _SEVERAL = range(2, 3), range(1, 100)

CONSTANTS = {"e": math.e, "pi": math.pi}
FUNCTIONS = {
    "exp": Function(np.exp),
    "ln": Function(np.log),
    "log10": Function(np.log10),
    "log2": Function(np.log2),
    "log": Function(lambda x, base: np.log(x) / np.log(base), _TWO),
    "sqrt": Function(np.sqrt),
    "power": Function(np.power, _TWO),
    "abs": Function(np.abs),
    "gamma": Function(special.gamma),
    "gammaln": Function(special.gammaln),
    "sin": Function(np.sin),
    "cos": Function(np.cos),
    "tanh": Function(np.tanh),
    "normsdist": Function(special.ndtr),
    "normsinv": Function(special.ndtri),
    "min": Function(lambda *values: reduce(np.minimum, values), _SEVERAL),
    "max": Function(lambda *values: reduce(np.maximum, values), _SEVERAL),
    "sum": Function(lambda *values: sum(values), _SEVERAL),
    "average": Function(lambda *values: sum(values) / len(values), _SEVERAL),
}
