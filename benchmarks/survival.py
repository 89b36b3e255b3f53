"""The censored Weibull fit, against SciPy and lifelines."""

from collections.abc import Callable
from functools import partial

import numpy as np
from lifelines import WeibullFitter
from numpy.typing import NDArray
from scipy import stats

from benchmarks.timing import Row, best_time
from helpers import survival, weibull

TARGETS = {500: 20, 10_000: 20, 1_000_000: 10}


def _ours(times: NDArray, died: NDArray) -> tuple[float, float]:
    params = survival.fit(times, died).params
    return params["lambda"], params["gamma"]


def _scipy(times: NDArray, died: NDArray) -> tuple[float, float]:
    c, _, scale = stats.weibull_min.fit(stats.CensoredData.right_censored(times, ~died), floc=0)
    return weibull.from_convention("scipy", scale=scale, c=c)


def _lifelines(times: NDArray, died: NDArray) -> tuple[float, float]:
    fitted = WeibullFitter().fit(times, died)
    return weibull.from_convention("lifelines", lambda_=fitted.lambda_, rho_=fitted.rho_)


def _timed(
    fit: Callable[[], tuple[float, float]], repeat: int
) -> tuple[float, tuple[float, float]]:
    answers = []
    return best_time(lambda: answers.append(fit()), repeat=repeat), answers[0]


def run() -> list[Row]:
    """Time each fit on the same simulated cohorts, and check that the answers agree."""
    rows = []
    for n, target in TARGETS.items():
        rng = np.random.default_rng(n)
        death, leaving = weibull.sample(n, 0.0256, 1.156, seed=rng), rng.exponential(60, n)
        data = np.minimum(death, leaving), death <= leaving
        work = f"Censored Weibull fit, {n:,} rows"
        ours, answer = _timed(partial(_ours, *data), 20 if n < 1_000_000 else 3)
        for name, peer in ("SciPy", _scipy), ("lifelines", _lifelines):
            theirs, other = _timed(partial(peer, *data), 5 if n < 1_000_000 else 1)
            np.testing.assert_allclose(answer, other, rtol=1e-3, err_msg=f"{name} disagrees")
            rows.append(Row(work, name, ours, theirs, target))
    return rows
