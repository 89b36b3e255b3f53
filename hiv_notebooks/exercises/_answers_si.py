"""Answers and usual mistakes for exercise set 2, on the same plan as `_answers`."""

from collections.abc import Callable
from typing import Any

import numpy as np
from scipy import integrate, linalg, optimize, stats

from hiv_notebooks._types import Floats
from hiv_notebooks.exercises._answers import LOG_10, PERCENT, Function, Number, Parts, series

_NO_DEATHS = "That leaves out deaths, which slow the growth."


def _flows(S: float, infected: float, k: float, b: float, mu: float) -> tuple[float, float, float]:
    """Return dS/dt, dI/dt and the new infections a year, in the one-group model."""
    new = k * infected * (1 - infected / (S + infected))
    return b * (S + infected) - new, new - mu * infected, new


def _run(infected: float, k: float, b: float, mu: float, years: float) -> Floats:
    """Return S, I and all infections so far, in a town that starts with 20,000 people at risk."""
    start = [20_000 - infected, infected, 0]

    def slopes(t: float, y: Floats) -> tuple[float, float, float]:
        return _flows(y[0], y[1], k, b, mu)

    return integrate.solve_ivp(slopes, (0, years), start, rtol=1e-9).y[:, -1]


def _count_the_flows() -> Parts:
    dS, dI, new = _flows(15_000, 5000, 0.4, 0.03, 0.08)
    everyone = "That treats everyone as susceptible. Only a share S/N are."
    return {
        "new_infections": Number(
            new,
            {
                everyone: 0.4 * 5000,
                "That multiplies by S, not by S/N.": new * 20_000,
                "That takes S as 20,000. The people at risk are N, which includes I.": (
                    _flows(20_000, 5000, 0.4, 0.03, 0.08)[2]
                ),
            },
        ),
        "change_in_I": Number(dI, {_NO_DEATHS: new, everyone: (0.4 - 0.08) * 5000}),
        "change_in_S": Number(
            dS,
            {
                "That leaves out population growth.": -new,
                "That takes growth as bS. In this model it is bN.": 0.03 * 15_000 - new,
                "Check the sign: is S rising or falling?": -dS,
                everyone: 0.03 * 20_000 - 0.4 * 5000,
            },
        ),
    }


def _early_growth() -> Parts:
    doubling = optimize.brentq(lambda t: np.exp(0.4 * t) * np.exp(-0.08 * t) - 2, 0, 50)
    cut = optimize.brentq(lambda cut: _flows(1e12, 1, 0.4 * (1 - cut), 0, 0.08)[1], 0, 1)
    mistakes = {
        _NO_DEATHS: np.log(2) / 0.4,
        "That is in months. Give years.": 12 * doubling,
        "That is the time to grow by a factor of e, not 2.": doubling / np.log(2),
        "That compounds once a year, but the model grows all the time.": np.log(2) / np.log(1.32),
        LOG_10: doubling / np.log(10),
    }
    left = "That is the share of k that may remain. How much must go?"
    amount = "That is the fall in k, per year. What share of k is it?"
    return {
        "doubling_years": Number(doubling, mistakes),
        "cut_needed": Number(cut, {PERCENT: 100 * cut, left: 1 - cut, amount: 0.4 * cut}),
    }


def _settled_prevalence() -> Parts:
    S, infected, _ = _run(5000, 0.4, 0.03, 0.08, 100)
    share = infected / (S + infected)
    mistakes = {
        PERCENT: 100 * share,
        "That sets dI/dt to zero. But N changes too, so I/N can settle while I does not.": 0.8,
        "That takes dN/dt as bN. Deaths also change N.": 1 - (0.08 + 0.03) / 0.4,
        "That is the share who are susceptible.": 1 - share,
    }
    return {"settled_prevalence": Number(share, mistakes)}


def _treatment() -> Parts:
    def model(counted: int = 1, infectious: int = 0, leave: int = 1) -> Callable[..., Any]:
        def slopes(state: Floats, k: float, b: float, mu: float, tau: float) -> Floats:
            people = state @ [1, 1, counted]
            infection = k * state[0] / people * (state @ [0, 1, infectious])
            arrows = np.array([[1, -1, 0, 0], [0, 1, -1, -leave], [0, 0, 0, 1]])
            return arrows @ [b * people, infection, mu * state[1], tau * state[1]]

        return slopes

    cases = [
        (np.array([700.0, 100, 200]), 0.4, 0.03, 0.08, 0.5),
        (np.array([15_000.0, 5000, 0]), 0.4, 0.03, 0.08, 0),
        (np.array([4000.0, 900, 2500]), 0.7, 0.01, 0.1, 0.15),
    ]
    mistakes = {
        "That leaves people on treatment out of N.": model(counted=0),
        "That lets people on treatment pass HIV on.": model(infectious=1),
        "People who start treatment must also leave I.": model(leave=0),
        "In this model people on treatment do not die of HIV.": lambda state, k, b, mu, tau: (
            model()(state, k, b, mu, tau) - [0, 0, mu * state[2]]
        ),
    }
    return {"with_treatment": Function(model(), cases, mistakes)}


def _matrix_doubling() -> Parts:
    def growth(rates: Floats) -> float:
        before, after = (linalg.expm(rates * t).sum() for t in (200, 201))
        return np.log(after / before)

    def doubling(rate: Callable[[Floats], float]) -> Callable[..., float]:
        return lambda rates, mu: np.log(2) / (rate(rates) - mu)

    cases = [
        (np.array([[0.1, 0.2], [0.2, 0.3]]), 0.08),
        (np.array([[0.5, 0.05], [0.3, 0.2]]), 0.1),
        (np.array([[0.15, 0.02, 0], [0.02, 0.1, 0.25], [0, 0.25, 0.2]]), 0.05),
    ]
    mistakes = {
        _NO_DEATHS: lambda rates, mu: np.log(2) / growth(rates),
        "That is the growth rate. Turn it into a time.": lambda rates, mu: growth(rates) - mu,
        "That uses the largest entry, not the largest eigenvalue.": doubling(np.max),
        "The first eigenvalue in NumPy's list need not be the largest.": doubling(
            lambda rates: np.linalg.eigvals(rates)[0].real
        ),
    }
    return {"doubling_time": Function(doubling(growth), cases, mistakes)}


def _turkey_rate() -> Parts:
    counts = series("Turkey HIV").loc[2001:]
    r = stats.linregress(counts.index, np.log(counts)).slope
    mistakes = {
        "That is your colleague's answer. Both mistakes are still in it.": r / np.log(10) + 1 / 132,
        "One mistake is left. A rate per month is being added to a rate per year.": r + 1 / 132,
        f"One mistake is left. {LOG_10}": r / np.log(10) + 1 / 11,
        "That subtracts μ. Rearrange r = k - μ.": r - 1 / 11,
        "That adds a length of life. The death rate is 1 over it.": r + 11,
    }
    return {"turkey_k": Number(r + 1 / 11, mistakes)}


def _infections_averted() -> Parts:
    def gap(years: int, k: float = 0.3) -> Floats:
        return _run(200, 0.4, 0.03, 0.08, years) - _run(200, k, 0.03, 0.08, years)

    averted, without = gap(10)[2], gap(10, k=0)[2]
    mistakes = {
        "That compares people living with HIV, and so misses those who have died.": gap(10)[1],
        "That is a quarter of the infections. Each one averted also averts others.": without / 4,
        "That is the tenth year alone. Add up all ten.": averted - gap(9)[2],
        "That stops a year early. Run from year 0 to year 10.": gap(9)[2],
        "That cuts k to a quarter, not by a quarter.": gap(10, k=0.1)[2],
        "That takes 0.25 off k. Take off a quarter of k.": gap(10, k=0.15)[2],
        "That is how many still happen with the programme, not how many it averts.": (
            without - averted
        ),
        "Subtract the other way round: without the programme, less with it.": -averted,
        "The two totals are the same. Has your run replaced the first one?": 0,
    }
    return {"averted": Number(averted, mistakes)}


EXERCISES: dict[str, Callable[[], Parts]] = {
    "2.1": _count_the_flows,
    "2.2": _early_growth,
    "2.3": _settled_prevalence,
    "2.4": _treatment,
    "2.5": _matrix_doubling,
    "2.6": _turkey_rate,
    "2.7": _infections_averted,
}
