"""Score the forecasts on real series: ``python -m benchmarks.forecast_accuracy``.

Every series is refitted each year from its fifth, and forecast one to three years ahead.
docs/forecast.md explains the tuning and held-out sets.
"""

from collections.abc import Callable, Iterator

import numpy as np
import pandas as pd

from helpers import forecast
from hiv_notebooks import datasets

START = 5
OURS, BASELINE, GAP = "damped trend", "random walk", "curve gap"
PAIR: dict[str, Callable[..., pd.DataFrame]] = {
    OURS: forecast.predict,
    BASELINE: forecast.random_walk,
}


def all_series() -> Iterator[tuple[str, str, str, pd.DataFrame]]:
    """Yield each series' use, group, name and table of year and cases."""
    fiji = pd.concat([datasets.load("fiji_yearly"), datasets.load("fiji_after_2002")])
    yield "tuning", "notebooks", "Fiji", fiji
    yield "tuning", "notebooks", "Belgium", datasets.load("belgium_aids")
    philippines = datasets.load("philippines_yearly")
    for column in ["heterosexual", "bisexual", "homosexual"]:
        table = philippines.rename(columns={column: "cases"})
        yield "tuning", "notebooks", f"Philippines {column}", table
    for group, file in [("HIV and AIDS", "forecast_hiv"), ("other diseases", "forecast_other")]:
        for (use, name), table in datasets.load(file).groupby(["use", "series"]):
            yield use, group, name, table


def recent_walk(years: np.ndarray, cases: np.ndarray, horizon: int, level: float) -> pd.DataFrame:
    """Be a tougher baseline: a random walk that forgets all but the last ten counts."""
    return forecast.random_walk(years[-10:], cases[-10:], horizon, level)


def backtests(level: float, methods: dict[str, Callable[..., pd.DataFrame]]) -> pd.DataFrame:
    """Backtest every series, and label each forecast by what was known when it was made."""
    parts = []
    for use, group, name, table in all_series():
        part = forecast.backtest(table.year, table.cases, methods, level=level, start=START)
        cases = table.set_index("year").cases
        part["last"] = part.origin.map(cases)
        part["rose"] = part.origin.map(cases.diff(3) > 0)
        part["seen"] = part.origin.map(cases.expanding().count())
        parts.append(part.assign(use=use, group=group, series=name))
    results = pd.concat(parts, ignore_index=True)
    return results.assign(
        direction=np.where(results.rose, "rising", "flat or falling"),
        size=pd.cut(results["last"], [-1, 19, 999, np.inf], labels=["0-19", "20-999", "1000+"]),
        history=pd.cut(results.seen, [0, 9, np.inf], labels=["5-9 years", "10 or more"]),
    )


def compare(results: pd.DataFrame, by: list[str]) -> pd.DataFrame:
    """Set the damped trend beside the random walk; a ratio below 1 favours the damped trend."""
    ours, walk = (forecast.score(results[results.method == name], by) for name in PAIR)
    columns = {
        "forecasts": ours.forecasts,
        "coverage": ours.coverage,
        "walk coverage": walk.coverage,
        "score": ours.interval_score,
        "walk score": walk.interval_score,
        "score ratio": ours.interval_score / walk.interval_score,
        "error ratio": ours.error / walk.error,
    }
    return pd.DataFrame(columns).sort_index()


def uncertainty(results: pd.DataFrame) -> pd.DataFrame:
    """Bootstrap whole series, because forecasts within one series are far from independent."""
    each = compare(results, ["series"])
    draws = np.random.default_rng(0).multinomial(len(each), [1 / len(each)] * len(each), 4000)
    weights = draws * each.forecasts.to_numpy()
    values = {
        "coverage": weights @ each.coverage.to_numpy() / weights.sum(axis=1),
        "score ratio": weights @ each.score.to_numpy() / (weights @ each["walk score"].to_numpy()),
    }
    return pd.DataFrame(values).quantile([0.025, 0.975])


def show(title: str, table: pd.DataFrame) -> None:
    """Print a table under its title."""
    print(f"\n{title}\n{table.round(3).to_string()}", flush=True)


def main() -> None:
    """Print all the scores."""
    results = backtests(0.8, PAIR)
    held_out = results[results.use == "held out"]
    show("80% intervals", compare(results, ["use"]))
    show("80% intervals, by group", compare(results, ["use", "group"]))
    show("Held out, by years ahead", compare(held_out, ["ahead"]))
    for column in ["ahead", "direction", "size", "history", "series"]:
        show(f"Held out, by group and {column}", compare(held_out, ["group", column]))
    for name, part in [("all", held_out), *held_out.groupby("group")]:
        show(f"Held out, {name}: 95% bootstrap limits", uncertainty(part))
    show("95% intervals", compare(backtests(0.95, PAIR), ["use", "group"]))
    tougher = backtests(0.8, {OURS: forecast.predict, BASELINE: recent_walk})
    show("Against a random walk on the last ten counts", compare(tougher, ["use", "group"]))
    with_gap = backtests(0.8, {**PAIR, GAP: forecast.curve_gap})
    show("Beside the gap between the curves", forecast.score(with_gap, ["use", "group", "method"]))
    gaps = with_gap[(with_gap.method == GAP) & ~with_gap.failed]
    closed = gaps.assign(share=gaps.upper <= gaps.lower + 0.01).groupby(["use", "group"])
    show("Forecasts where the two curves coincide", closed[["share"]].mean())


if __name__ == "__main__":
    main()
