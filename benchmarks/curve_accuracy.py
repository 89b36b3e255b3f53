"""Set `curves.fit` against an independent search: ``python -m benchmarks.curve_accuracy``.

The series are simulated from a fixed seed. The search shares no code with `helpers`: it tries a
dense grid of shapes, then lets SciPy polish the best of them. It prints rows of a Markdown table.
"""

import itertools
import warnings

import numpy as np
from numpy.typing import NDArray
from scipy import optimize

from helpers import curves

Floats = NDArray[np.float64]

SEED = 2024
STARTS = 8
SERIES = {"logistic": 200, "gompertz": 200, "generalised": 60}
GRID_OF_T = {"logistic": [1.0], "gompertz": [0.0], "generalised": [0.05, 0.3, 1.0, 3.0, 10.0]}


def rise(x: Floats, B: float | Floats, M: float | Floats, T: float) -> Floats:
    """Return the curve with A = 0 and C = 1."""
    z = B * (x - M)
    if T == 0:
        return np.exp(-np.exp(-z))
    return np.exp(-np.logaddexp(0, np.log(T) - z) / T)


def simulate(rng: np.random.Generator) -> tuple[Floats, Floats]:
    """Draw 8 to 30 noisy yearly counts that rise or fall, and may stop before their inflection."""
    x = np.arange(rng.integers(8, 31), dtype=float)
    B = rng.uniform(0.15, 1.2) * rng.choice([-1, 1])
    shape = rise(x, B, M=rng.uniform(0, 1.2) * len(x), T=rng.choice([0, 0.5, 1, 3]))
    mean = 3 + 10 ** rng.uniform(1, 5) * shape
    return x, rng.poisson(mean * rng.lognormal(0, rng.uniform(0, 0.3), len(x))).astype(float)


def least_rss(x: Floats, y: Floats, model: str) -> float:
    """Return the least RSS that the independent search finds."""
    speeds, middles = np.geomspace(0.02, 8, 40), np.linspace(-0.5, 1.5, 80) * len(x)
    starts = []
    for T, B in itertools.product(GRID_OF_T[model], [*speeds, *-speeds]):
        shapes = rise(x, B, middles[:, None], T)
        centred = shapes - shapes.mean(axis=1, keepdims=True)
        heights = centred @ y / (np.sum(centred**2, axis=1) + 1e-12)
        sums = np.sum((y - y.mean() - heights[:, None] * centred) ** 2, axis=1)
        best = sums.argmin()
        A = y.mean() - heights[best] * shapes[best].mean()
        start = [A, B, heights[best], middles[best]]
        if model == "generalised":
            start.append(np.log(T))
        starts.append((sums[best], start))

    def residuals(params: Floats) -> Floats:
        A, B, C, M = params[:4]
        T = np.exp(np.clip(params[4], -30, 30)) if model == "generalised" else GRID_OF_T[model][0]
        return A + C * rise(x, B, M, T) - y

    # Every third of the best starts, since neighbours in the grid tend to share an optimum.
    chosen = [start for _, start in sorted(starts)[: 3 * STARTS : 3]]
    polished = [optimize.least_squares(residuals, s, method="lm", max_nfev=300) for s in chosen]
    return min(2 * result.cost for result in polished)


def main() -> None:
    """Print, for each model, how often and by how much either search ends above the other."""
    rng = np.random.default_rng(SEED)
    print("| Result | Against | Agreement |\n|---|---|---|")
    for model, count in SERIES.items():
        excess = np.empty(count)
        for index in range(count):
            x, y = simulate(rng)
            with warnings.catch_warnings(action="ignore"):
                theirs = least_rss(x, y, model)
            excess[index] = np.sum((y - curves.fit(x, y, model).predict(x)) ** 2) / theirs - 1
        print(
            f"| `curves.fit`, {model} | A dense grid with SciPy's polish from {STARTS} starts, on "
            f"{count} simulated series | Our RSS is higher by over 1 part in a million in "
            f"{np.sum(excess > 1e-6)}, and lower in {np.sum(excess < -1e-6)}. "
            f"The largest relative excess is {excess.max():.1e} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
