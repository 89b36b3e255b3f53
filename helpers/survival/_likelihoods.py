"""The four survival models, and how to maximise the censored likelihood of each.

Times `u` are fractions of the longest time, `unit`, so nothing depends on the reader's unit.
`theta` holds a model's working parameters, which may take any real value. `maximise` returns the
best `theta`, and the observed information there (minus the log-likelihood's second derivatives).
A late entry takes away the hazard met before it, so it counts as a censored time of weight -1.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy import optimize, special

from helpers._checks import Flags, Floats

Optimum = tuple[Floats, Floats]
_LN2 = math.log(2)
_LEAST_LOG_SHAPE = -7  # If everybody enters late, a shape that falls this far is on its way to 0.


class NoBestShape(ArithmeticError):
    """The likelihood rises for ever as the shape falls to 0."""


class Model(ABC):
    """What `helpers.survival` needs to know about a family of survival curves."""

    title: str
    formula: str
    names: tuple[str, ...]

    @abstractmethod
    def maximise(self, u: Floats, died: Flags, entry: Floats) -> Optimum:
        """Find the optimum, or raise ArithmeticError if floating point cannot hold it."""

    @abstractmethod
    def log_params(self, theta: Floats, unit: float) -> Floats:
        """Logarithms of the named parameters, in the reader's unit of time."""

    @abstractmethod
    def cumulative_hazard(self, theta: Floats, u: Floats) -> Floats: ...

    @abstractmethod
    def log_hazard(self, theta: Floats, u: Floats) -> Floats: ...

    @abstractmethod
    def mean_and_median(self, theta: Floats) -> Floats: ...

    def margins(self, theta: Floats) -> Floats:
        """Two numbers that are positive when the mean and the median, in turn, are finite."""
        return np.ones(2)


class Exponential(Model):
    """theta = (ln λ,)."""

    title, formula, names = "Exponential", "S(t) = exp(-λ t)", ("lambda",)

    def maximise(self, u: Floats, died: Flags, entry: Floats) -> Optimum:
        deaths = float(died.sum())
        log_rate = math.log(deaths / (u - entry).sum())
        return np.array([log_rate]), np.array([[deaths]])

    def log_params(self, theta: Floats, unit: float) -> Floats:
        return theta - math.log(unit)

    def cumulative_hazard(self, theta: Floats, u: Floats) -> Floats:
        return np.exp(theta[0]) * u

    def log_hazard(self, theta: Floats, u: Floats) -> Floats:
        return np.full_like(u, theta[0])

    def mean_and_median(self, theta: Floats) -> Floats:
        return np.exp(-theta[0]) * np.array([1, _LN2])


class Weibull(Model):
    """theta = (ln λ, ln γ). For any γ the best λ is deaths / Σ u^γ, which leaves one equation."""

    title, formula, names = "Weibull", "S(t) = exp(-λ t^γ)", ("lambda", "gamma")

    def maximise(self, u: Floats, died: Flags, entry: Floats) -> Optimum:
        logs = np.log(np.append(u, entry[entry > 0]))
        deaths = np.count_nonzero(died)
        at_death = _dot(logs[: len(u)], died) / deaths
        powers = np.empty_like(logs)

        def exposure(shape: float) -> float:
            """Fill `powers` with ±u^γ and add them up. A new array each time would be slower."""
            np.exp(np.multiply(logs, shape, out=powers), out=powers)
            powers[len(u) :] *= -1  # The late entries.
            return powers.sum()

        def slope(log_shape: float) -> float:
            if log_shape < _LEAST_LOG_SHAPE and entry.all():
                raise NoBestShape
            shape = math.exp(log_shape)
            total = exposure(shape)
            return 1 + shape * (at_death - _dot(powers, logs) / total)

        log_shape = _falling_root(slope, limit=60)
        shape = math.exp(log_shape)
        total = exposure(shape)
        first = shape * _dot(powers, logs) / total
        second = shape**2 * _dot(powers * logs, logs) / total
        information = deaths * np.array([[1, first], [first, 1 + second]])
        return np.array([math.log(deaths / total), log_shape]), information

    def log_params(self, theta: Floats, unit: float) -> Floats:
        return np.array([theta[0] - np.exp(theta[1]) * math.log(unit), theta[1]])

    def cumulative_hazard(self, theta: Floats, u: Floats) -> Floats:
        return np.exp(theta[0]) * u ** np.exp(theta[1])

    def log_hazard(self, theta: Floats, u: Floats) -> Floats:
        return theta.sum() + special.xlogy(np.expm1(theta[1]), u)

    def mean_and_median(self, theta: Floats) -> Floats:
        power = np.exp(-theta[1])
        logs = np.array([special.gammaln(1 + power), power * math.log(_LN2)])
        return np.exp(logs - power * theta[0])


class Gompertz(Model):
    """theta = (ln B, c), where c = ln C has either sign. As for the Weibull, B drops out."""

    title, formula, names = "Gompertz", "S(t) = exp(-B (C^t - 1) / ln C)", ("B", "C")

    def maximise(self, u: Floats, died: Flags, entry: Floats) -> Optimum:
        deaths = np.count_nonzero(died)
        origin = entry.min()  # Count time from here, or a fading hazard is lost in rounding.
        ends, signs = _signed(u - origin, entry - origin)
        at_death = _dot(u - origin, died) / deaths

        def exposure(c: float, k: int) -> float:
            return _dot(signs * ends ** (k + 1), _tilted_power(c * ends, k))

        def slope(z: float) -> float:
            c = math.sinh(z)  # reaches a steep fall in a few steps
            if c > 690:  # e^c would overflow; a root beyond this is refused below
                return -1.0
            return at_death - exposure(c, 1) / exposure(c, 0)

        c = math.sinh(_falling_root(slope, limit=100))
        if c > 689:
            raise ArithmeticError("B underflows")
        total, first, second = (exposure(c, k) for k in range(3))
        mean, variance = first / total + origin, second / total - (first / total) ** 2
        information = deaths * np.array([[1, mean], [mean, variance + mean**2]])
        return np.array([math.log(deaths / total) - c * origin, c]), information

    def log_params(self, theta: Floats, unit: float) -> Floats:
        return np.array([theta[0] - math.log(unit), theta[1] / unit])

    def cumulative_hazard(self, theta: Floats, u: Floats) -> Floats:
        return np.exp(theta[0]) * u * special.exprel(theta[1] * u)

    def log_hazard(self, theta: Floats, u: Floats) -> Floats:
        return theta[0] + theta[1] * u

    def mean_and_median(self, theta: Floats) -> Floats:
        rate, c = np.exp(theta[0]), theta[1]
        growth = c / rate
        if growth < 0:
            mean = math.inf
        elif growth < 0.002:  # the series of z e^z E1(z) in 1/z, where e^z would overflow
            mean = np.polyval([-120, 24, -6, 2, -1, 1], growth) / rate
        else:
            mean = np.exp(1 / growth) * special.exp1(1 / growth) / c
        if growth * _LN2 <= -1:
            return np.array([mean, math.inf])
        return np.array([mean, np.log1p(growth * _LN2) / c if c else _LN2 / rate])

    def margins(self, theta: Floats) -> Floats:
        return np.array([theta[1], np.exp(theta[0]) + theta[1] * _LN2])


class Gamma(Model):
    """theta = (ln α, ln mean), which are nearly uncorrelated; λ = α / mean."""

    title, formula, names = "Gamma", "density ∝ t^(α-1) exp(-λ t)", ("alpha", "lambda")

    def maximise(self, u: Floats, died: Flags, entry: Floats) -> Optimum:
        deaths = np.count_nonzero(died)
        average, average_log = u[died].mean(), np.log(u[died]).mean()
        ends, signs = _signed(u[~died], entry)
        censored, which = np.unique(ends, return_inverse=True)
        weights = np.bincount(which, signs) / deaths

        def along_mean(log_shape: float, log_mean: float) -> Floats:
            """The log-likelihood per death, and its first two derivatives in ln mean."""
            shape, rate = np.exp([log_shape, log_shape - log_mean])
            x, log_gamma = rate * censored, special.gammaln(shape)
            log_alive = _log_upper_gamma(shape, x)
            push = np.exp(shape * np.log(x) - x - log_gamma - log_alive)
            value = shape * np.log(rate) + (shape - 1) * average_log - rate * average - log_gamma
            dead = np.array([value, rate * average - shape, -rate * average])
            alive = log_alive, push, -push * (shape - x + push)
            return dead + [_dot(weights, term) for term in alive]

        @lru_cache(maxsize=4)
        def cost(log_shape: float, log_mean: float) -> tuple[float, Floats, Floats]:
            # The incomplete gamma function has no handy derivative in α, so take differences.
            h = 5e-4
            below, here, above = (along_mean(log_shape + d, log_mean) for d in (-h, 0, h))
            change, bend = (above - below) / (2 * h), (above - 2 * here + below) / h**2
            if not np.isfinite(bend).all():
                return math.inf, np.zeros(2), np.eye(2)
            hessian = np.array([[bend[0], change[1]], [change[1], here[2]]])
            return -here[0], -np.array([change[0], here[1]]), -hessian

        with np.errstate(all="ignore"):
            theta = optimize.minimize(
                lambda theta: cost(*theta)[:2],
                [0.0, math.log((u - entry).sum() / deaths)],  # the best exponential
                jac=True,
                hess=lambda theta: cost(*theta)[2],
                method="trust-exact",
                options={"gtol": 1e-6},
            ).x
            if theta[0] < _LEAST_LOG_SHAPE and entry.all():
                raise NoBestShape
            # One Newton step gains the last digits, and its size shows whether this is the top.
            _, gradient, curvature = cost(*theta)
            step = np.linalg.solve(curvature, gradient)
            theta = theta - step
            value, _, curvature = cost(*theta)
        # Past α = a million, rounding swamps the differences.
        if not (abs(step @ gradient) < 1e-6 and value < math.inf and theta[0] < math.log(1e6)):
            raise ArithmeticError("no optimum found")
        return theta, deaths * curvature

    def log_params(self, theta: Floats, unit: float) -> Floats:
        return np.array([theta[0], theta[0] - theta[1] - math.log(unit)])

    def cumulative_hazard(self, theta: Floats, u: Floats) -> Floats:
        return -_log_upper_gamma(np.exp(theta[0]), np.exp(theta[0] - theta[1]) * u)

    def log_hazard(self, theta: Floats, u: Floats) -> Floats:
        shape, rate = np.exp([theta[0], theta[0] - theta[1]])
        log_density = special.xlogy(shape - 1, rate * u) - rate * u - special.gammaln(shape)
        return np.log(rate) + log_density + self.cumulative_hazard(theta, u)

    def mean_and_median(self, theta: Floats) -> Floats:
        shape = np.exp(theta[0])
        return np.exp(theta[1]) * np.array([1, special.gammaincinv(shape, 0.5) / shape])


MODELS: dict[str, Model] = {
    "weibull": Weibull(),
    "exponential": Exponential(),
    "gamma": Gamma(),
    "gompertz": Gompertz(),
}


def _signed(times: Floats, entry: Floats) -> tuple[Floats, Floats]:
    """Return the times followed by the late entries, and their weights of 1 and -1."""
    late = entry[entry > 0]
    return np.append(times, late), np.append(np.ones(len(times)), -np.ones(len(late)))


def _dot(a: Floats, b: Floats | Flags) -> float:
    # Not `a @ b`: waking BLAS's threads can cost more than the sum itself.
    return float(np.einsum("i,i", a, b))


def _falling_root(function: Callable[[float], float], limit: int) -> float:
    """Solve function = 0 where it crosses once, from above, by walking out from 0."""
    function = lru_cache(function)  # brentq asks again for the two ends
    step = 1.0 if function(0.0) > 0 else -1.0
    for start in range(limit):
        near, far = start * step, (start + 1) * step
        if function(far) * step <= 0:
            return optimize.brentq(function, near, far, xtol=1e-12)
    raise ArithmeticError("no root found")


def _tilted_power(x: Floats, k: int) -> Floats:
    """The integral of v^k e^(x v) over v from 0 to 1."""
    result = special.exprel(x)
    small = np.abs(x) < 0.01  # where the recurrence cancels and the series is exact enough
    for j in range(1, k + 1):
        result = (np.exp(x) - j * result) / np.where(small, 1, x)
    series = [1 / (math.factorial(j) * (k + j + 1)) for j in range(6, -1, -1)]
    result[small] = np.polyval(series, x[small])
    return result


def _log_upper_gamma(shape: float, x: Floats) -> Floats:
    """ln Q(shape, x), the log of the gamma survival function, accurate in both tails."""
    result = np.empty_like(x)
    early = x < shape + 1 if shape > 0.01 else x < 1e-3
    with np.errstate(divide="ignore"):
        result[early] = np.log1p(-special.gammainc(shape, x[early]))
        result[~early] = np.log(special.gammaincc(shape, x[~early]))
    far = result < -600  # Q is about to underflow: use Legendre's continued fraction
    if far.any():
        tail = x[far]
        fraction = tail + 21 - shape
        for j in range(10, 0, -1):
            fraction = tail + 2 * j - 1 - shape - j * (j - shape) / fraction
        result[far] = shape * np.log(tail) - tail - special.gammaln(shape) - np.log(fraction)
    return result
