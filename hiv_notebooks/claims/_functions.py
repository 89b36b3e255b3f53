"""Everything that a formula can call or name, besides the rows of its table."""

import math
from collections.abc import Callable, Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from scipy import special

from helpers import InputError, si


class Function(NamedTuple):
    """What to call, and the numbers of arguments that it takes."""

    call: Callable[..., Any]
    arguments: Sequence[int] = (1,)


_TWO, _SEVERAL = (2,), range(1, 100)
_GROUPS = range(1, 7)
_LONGEST_RUN = 1000  # The fastest rate times the years. Beyond it the solver may take minutes.
SI_LIMITS = (
    "This is the SI model, in which nobody recovers or is treated. It does not cover SIR, SIS or "
    "SEIR models: a recovery rate entered as a death rate gives a false difference."
)


def _sloped(call: Callable[..., Any]) -> Callable[..., Any]:
    """Let a function of real numbers pass on the tiny imaginary part that carries a refit's slope.

    See `Problem.slopes`. NumPy's smooth functions do so by themselves.
    """

    def extended(*values: Any) -> Any:
        real = [np.real(value) for value in values]
        result = call(*real)
        for i, value in enumerate(values):
            if np.any(np.imag(value)):
                step = 1e-5 * (abs(real[i]) + (real[i] == 0))
                up, down = (call(*real[:i], real[i] + h, *real[i + 1 :]) for h in (step, -step))
                result = result + 1j * np.imag(value) * (up - down) / (2 * step)
        return result

    return extended


def _si_infected(group: float, years: Any, growth: float, mortality: float, *rest: float) -> Any:
    """Count the infected in a group, or in all if it is 0, so many years after the start.

    `rest` is each group's infected, then each group's size, then the rates row by row.
    """
    if any(np.ndim(value) for value in (group, growth, mortality, *rest)):
        raise InputError("In si_infected, only the years can be a curve's variable.")
    n = math.isqrt(len(rest) + 1) - 1
    if group not in range(n + 1):
        raise InputError(f"si_infected starts with an exact group, 1 to {n}, or 0 for all.")
    if np.min(years) < 0 or not np.max(years) * max(mortality, *rest[2 * n :]) <= _LONGEST_RUN:
        raise InputError(f"si_infected needs years times each rate to be 0 to {_LONGEST_RUN:,}.")
    times = np.union1d(0, years)
    rates = np.reshape(rest[2 * n :], (n, n))
    run = si.simulate(rates, rest[:n], times, rest[n : 2 * n], growth, mortality)
    people = run.infected.to_numpy()[np.searchsorted(times, years)]
    return people[..., int(group) - 1] if group else people.sum(axis=-1)


def _si_doubling(mortality: float, *rates: float) -> float:
    if any(np.ndim(value) for value in (mortality, *rates)):
        raise InputError("si_doubling cannot take a curve's variable.")
    return si.doubling_time(np.reshape(rates, (math.isqrt(len(rates)), -1)), mortality)


CONSTANTS = {"e": math.e, "π": math.pi}
# What a refit measures, as in rmse(N) for the curve N(t). se(K) is the standard error of K.
STATISTICS = ("rss", "rmse", "r2", "deviance", "aic", "se")
FUNCTIONS = {
    "exp": Function(np.exp),
    "ln": Function(np.log),
    "log10": Function(np.log10),
    "log2": Function(np.log2),
    "log": Function(lambda x, base: np.log(x) / np.log(base), _TWO),
    "sqrt": Function(np.sqrt),
    "power": Function(np.power, _TWO),
    "abs": Function(_sloped(np.abs)),
    "gamma": Function(_sloped(special.gamma)),
    "gammaln": Function(_sloped(special.gammaln)),
    "sin": Function(np.sin),
    "cos": Function(np.cos),
    "tanh": Function(np.tanh),
    "normsdist": Function(special.ndtr),
    "normsinv": Function(_sloped(special.ndtri)),
    "min": Function(lambda *values: reduce(np.minimum, values), _SEVERAL),
    "max": Function(lambda *values: reduce(np.maximum, values), _SEVERAL),
    "sum": Function(lambda *values: sum(values), _SEVERAL),
    "average": Function(lambda *values: sum(values) / len(values), _SEVERAL),
    "si_infected": Function(_sloped(_si_infected), [4 + 2 * n + n * n for n in _GROUPS]),
    "si_doubling": Function(_sloped(_si_doubling), [1 + n * n for n in _GROUPS]),
}
