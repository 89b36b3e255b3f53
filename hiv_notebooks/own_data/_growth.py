"""The report on one yearly series: two growth curves and, for counts, a forecast."""

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from helpers import InputError, curves, forecast
from hiv_notebooks import plots
from hiv_notebooks._readers import measure
from hiv_notebooks._readers.reading import Reading
from hiv_notebooks.own_data import _growth_rate
from hiv_notebooks.own_data._report import LOOKS, Report, name_indicator, rounded, window, within

_AXES = {
    "cases": "New cases a year",
    "deaths": "Deaths a year",
    "people": "People at one time",
    "percentage": "Percentage",
    "rate": "Rate",
    "other": "Value",
}
_RATES = {"all": "over all the years fitted", "last": "over the last five", "none": "not asked for"}


def report(frame: pd.DataFrame, settings: Reading) -> Report:
    """Fit the logistic and Gompertz curves. Forecast, and find the growth rate of, counts only."""
    kind = frame.attrs["measure"]
    values = window(frame, settings).set_index("year")["cases"]
    counted, horizon = kind in measure.EVENTS, 0
    if counted:
        horizon = settings.decide("horizon", "Years to forecast", range(1, 11), 3)
        span = settings.decide("rate", "Growth rate and doubling time", _RATES, "all")
    fig, axes = plots.figure(2 if counted else 1, squeeze=False)
    result = Report([], fig, "The two growth curves.", {}, {})
    _add_curves(result, axes[0, 0], values, values.index[-1] + horizon, kind)
    later = frame.set_index("year")["cases"].loc[values.index[-1] + 1 : values.index[-1] + horizon]
    highest = max([values.max(), *later])
    if counted:
        _add_forecast(result, axes[0, 1], values, horizon, kind)
        highest = max(highest, result.exact["forecast"]["median"].max(), 1)
        if span != "none":
            _growth_rate.add(result, values if span == "all" else values.iloc[-5:], kind)
        caption = "Left: the two growth curves. Right: a damped-trend forecast, with its intervals."
        result = result._replace(caption=caption)
    else:
        result.sentences.insert(
            0,
            f"These numbers are {measure.KINDS[kind]}. The form can fit its two curves to them. It "
            "gives no forecast or growth rate, as both hold only for yearly counts of events.",
        )
    for ax in fig.axes:
        ax.plot(values, "o", color=plots.BLACK, label="Data")
        if len(later):
            ax.plot(later, "s", color=plots.BLACK, mfc="white", label="Later data, not fitted")
        ax.set(ylabel=_AXES[kind], ylim=(0, min(1.05 * ax.get_ylim()[1], 3 * highest or 1)))
        plots.year_axis(ax)
    name_indicator(fig, frame)
    plots.legend(fig)
    return result


def _verdict(fits: pd.DataFrame, values: pd.Series, kind: str) -> tuple[str, str]:
    """Return the verdict on the plateau, and the reason for it."""
    counted = kind in measure.EVENTS
    smooth = values.rolling(3).mean().dropna()
    peak, ends = smooth.max(), max(smooth.iloc[0], smooth.iloc[-1])
    if peak - ends > max(0.25 * peak, 3 * np.sqrt(peak) if counted else 0):
        return "These curves cannot rise and then fall", "the data do, so a plateau means little."
    low, high = fits["plateau_lower"].min(), fits["plateau_upper"].max()
    if np.isinf(fits["plateau"]).any():
        return "The data do not determine a plateau", "a curve that never levels off fits best."
    if np.isinf(high):
        return "The data do not determine a plateau", "they put no upper limit on it."
    span = f"{rounded(max(low, 0))} to {rounded(high)}"
    if counted:
        span = f"{span} {kind} a year"
    if high > 2 * low:
        return "The data determine a plateau only loosely", f"anything from {span} fits."
    return "The data determine a plateau", f"{span}, if one of these curves is the right shape."


def _add_curves(result: Report, ax: Axes, values: pd.Series, until: int, kind: str) -> None:
    try:
        fitted = [curves.fit(values.index, values, model) for model in ("logistic", "gompertz")]
        intervals = [fit.plateau_interval() for fit in fitted]
    except InputError as error:
        result.sentences.append(f"No curve was fitted. {error}")
        return
    grid, rows = np.linspace(values.index[0], until, 200), []
    for fit, (low, high), (colour, dash) in zip(fitted, intervals, LOOKS, strict=False):
        ax.plot(grid, fit.predict(grid), dash, color=colour, label=fit.model.capitalize())
        rows.append(
            {"curve": fit.model.capitalize(), **{name: fit.params[name] for name in "ABCM"}}
            | {"rss": fit.rss, "plateau": fit.plateau, "plateau_lower": low, "plateau_upper": high}
            | {"limiting_curve": fit.limit or ""}
        )
    fits = result.exact["curves"] = pd.DataFrame(rows)
    verdict, reason = _verdict(fits, values, kind)
    ax.set_title(verdict)
    result.sentences.append(f"{verdict}: {reason}")
    for row in rows:
        if row["limiting_curve"]:
            result.sentences.append(
                f"The {row['curve']} fit has no finite optimum, but nears {row['limiting_curve']}."
            )
    shown = fits[["curve"]].join(fits[["A", "B", "C"]].map(rounded))
    shown["M"] = ["–" if np.isnan(year) else f"{year:.1f}" for year in fits["M"]]
    shown["RSS"] = fits["rss"].map(rounded)
    plateaus = fits[["plateau", "plateau_lower", "plateau_upper"]].to_numpy()
    shown["plateau (95% interval)"] = [within(a, b, c, "none") for a, b, c in plateaus]
    result.shown["The two curves"] = shown


def _add_forecast(result: Report, ax: Axes, counts: pd.Series, horizon: int, kind: str) -> None:
    ahead = pd.DataFrame()
    for level in (80, 95):
        table = forecast.predict(counts.index, counts, horizon, level / 100)
        ahead["median"] = table["median"]
        ahead[f"lower_{level}"], ahead[f"upper_{level}"] = table["lower"], table["upper"]
    whole = ahead.map("{:,.0f}".format)
    shown = whole[["median"]].copy()
    joined = pd.concat([pd.DataFrame(dict.fromkeys(ahead, counts.iloc[-1:])), ahead])
    for level, alpha in ((80, 0.28), (95, 0.13)):
        name, lower, upper = f"{level}% interval", f"lower_{level}", f"upper_{level}"
        shown[name] = whole[lower] + " to " + whole[upper]
        ax.fill_between(
            joined.index,
            joined[lower],
            joined[upper],
            color=plots.GREEN,
            alpha=alpha,
            lw=0,
            label=name,
        )
    ax.plot(joined["median"], color=plots.GREEN, label="Median forecast")
    year, median, span = shown.index[0], shown["median"].iloc[0], shown["80% interval"].iloc[0]
    ax.set_title(f"{year}: probably {span} {kind}")
    result.sentences.append(f"The forecast for {year} is {median} {kind} (80% interval {span}).")
    if (np.diff(counts.index)[7:] <= 3).any():
        past = forecast.backtest(counts.index, counts, {"ours": forecast.predict})["covered"]
        result.sentences.append(
            f"Refitted year by year on this series, its 80% intervals held {past.sum():.0f} of "
            f"{past.count()} later counts, one to three years ahead."
        )
    result.exact["forecast"] = ahead.reset_index()
    result.shown[f"The forecast, in {kind} a year"] = shown.reset_index()
