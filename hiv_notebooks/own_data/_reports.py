"""What each form reports on a reader's data: sentences, a figure and tables."""

import re
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from helpers import InputError, curves, forecast, si, survival
from hiv_notebooks import plots
from hiv_notebooks._readers.reading import Choice, Question, Reading, listed

_LOOKS = [(plots.BLUE, "-"), (plots.RED, "--"), (plots.GREEN, "-."), (plots.PINK, ":")]
_MOST_GROUPS = 4


class Report(NamedTuple):
    """`shown` holds tables in rounded words, for the page, and `exact` those that are saved."""

    sentences: list[str]
    figure: Figure
    caption: str
    shown: dict[str, pd.DataFrame]
    exact: dict[str, pd.DataFrame]


def _label(text: object) -> str:
    """Keep a file's words as they are in a plot, where $ starts mathematics and _ hides a label."""
    words = str(text) if len(str(text)) <= 28 else str(text)[:27] + "…"
    return " " * words.startswith("_") + words.replace("$", r"\$")


def _n(value: float, infinite: str = "no limit") -> str:
    if not np.isfinite(value):
        return "–" if np.isnan(value) else infinite
    return f"{value:,.0f}" if abs(value) >= 99.95 else f"{value:.3g}"


def _within(estimate: float, low: float, high: float, infinite: str) -> str:
    if not np.isfinite(estimate):
        return _n(estimate, infinite)
    return f"{_n(estimate)} ({_n(low)} to {_n(high)})"


def _window(frame: pd.DataFrame, settings: Reading) -> pd.DataFrame:
    years = frame["year"].tolist()
    first = settings.decide("first", "First year to fit", years, years[0])
    last = settings.decide("last", "Last year to fit", years, years[-1])
    if first >= last:
        raise InputError(f"The years run from {first} to {last}. A fit needs several, in order.")
    return frame[frame["year"].between(first, last)]


def _plateau_sentence(fits: pd.DataFrame) -> tuple[str, str]:
    """Return the verdict, and the reason for it."""
    low, high = fits["plateau_lower"].min(), fits["plateau_upper"].max()
    if np.isinf(fits["plateau"]).any():
        return "The data do not determine a plateau", "a curve that never levels off fits best."
    if np.isinf(high):
        return "The data do not determine a plateau", "they put no upper limit on it."
    span = f"{_n(max(low, 0))} to {_n(high)} cases a year"
    if high > 2 * low:
        return "The data determine a plateau only loosely", f"anything from {span} fits."
    return "The data determine a plateau", f"{span}, if one of these curves is the right shape."


def _curves(ax: Axes, counts: pd.Series, until: int) -> tuple[pd.DataFrame, list[str]]:
    grid, rows = np.linspace(counts.index[0], until, 200), []
    for model, (colour, dash) in zip(("logistic", "gompertz"), _LOOKS, strict=False):
        fit = curves.fit(counts.index, counts, model)
        ax.plot(grid, fit.predict(grid), dash, color=colour, label=model.capitalize())
        low, high = fit.plateau_interval()
        rows.append(
            {"curve": model.capitalize(), **{name: fit.params[name] for name in "ABCM"}}
            | {"rss": fit.rss, "plateau": fit.plateau, "plateau_lower": low, "plateau_upper": high}
            | {"limiting_curve": fit.limit or ""}
        )
    fits = pd.DataFrame(rows)
    verdict, reason = _plateau_sentence(fits)
    sentences = [f"{verdict}: {reason}"]
    sentences += [
        f"The {row['curve']} fit has no finite optimum. It tends to {row['limiting_curve']}."
        for row in rows
        if row["limiting_curve"]
    ]
    smooth = counts.rolling(3).mean().dropna()
    peak, ends = smooth.max(), max(smooth.iloc[0], smooth.iloc[-1])
    if peak - ends > max(0.25 * peak, 3 * np.sqrt(peak)):
        verdict = "These curves cannot rise and then fall"
        sentences[0] = f"{verdict}, as the counts do, so their plateau means little."
    ax.set_title(verdict)
    return fits, sentences


def growth(frame: pd.DataFrame, settings: Reading) -> Report:
    """Fit the logistic and Gompertz curves to yearly counts, and forecast them."""
    counts = _window(frame, settings).set_index("year")["cases"]
    horizon = settings.decide("horizon", "Years to forecast", range(1, 11), 3)
    wide, narrow = (forecast.predict(counts.index, counts, horizon, p) for p in (0.95, 0.8))
    edges = [t[["lower", "upper"]].add_suffix(f"_{p}") for t, p in ((narrow, 80), (wide, 95))]
    ahead = pd.concat([wide["median"], *edges], axis=1)
    fig, (left, right) = plots.figure(2)
    shown, exact = {}, {}
    try:
        fits, sentences = _curves(left, counts, ahead.index[-1])
    except InputError as error:
        sentences = [f"No curve was fitted. {error}"]
    else:
        exact["curves"] = fits
        plateaus = fits[["plateau", "plateau_lower", "plateau_upper"]].to_numpy()
        shown["The two curves"] = fits[["curve"]].assign(
            **{name: fits[name].map(_n) for name in "ABC"},
            M=fits["M"].map(lambda year: "–" if np.isnan(year) else f"{year:.1f}"),
            RSS=fits["rss"].map(_n),
            **{"plateau (95% interval)": [_within(a, b, c, "none") for a, b, c in plateaus]},
        )
    year, (median, low, high) = ahead.index[0], narrow.iloc[0]
    span = f"{low:,.0f} to {high:,.0f}"
    sentences.append(f"The forecast for {year} is {median:,.0f} cases (80% interval {span}).")
    if (np.diff(counts.index)[7:] <= 3).any():
        past = forecast.backtest(counts.index, counts, {"ours": forecast.predict})["covered"]
        sentences.append(
            f"Refitted year by year on this series, its 80% intervals held {past.sum():.0f} of "
            f"{past.count()} later counts, one to three years ahead."
        )
    joined = pd.concat([pd.DataFrame(dict.fromkeys(ahead, counts.iloc[-1:])), ahead])
    for level, alpha in ((95, 0.13), (80, 0.28)):
        edges = [joined[f"lower_{level}"], joined[f"upper_{level}"]]
        right.fill_between(
            joined.index, *edges, color=plots.GREEN, alpha=alpha, lw=0, label=f"{level}% interval"
        )
    right.plot(joined["median"], color=plots.GREEN, label="Median forecast")
    right.set_title(f"{year}: probably {span} cases")
    later = frame[frame["year"].isin(ahead.index)].set_index("year")["cases"]
    for ax in (left, right):
        ax.plot(counts, "o", color=plots.BLACK, label="Counts")
        if len(later):
            ax.plot(later, "s", color=plots.BLACK, mfc="white", label="Later counts, not fitted")
        top = 3 * max(counts.max(), ahead["median"].max(), *later, 1)
        ax.set(ylabel="New cases a year", ylim=(0, min(ax.get_ylim()[1], top)))
        plots.year_axis(ax)
        ax.legend()
    exact["forecast"] = ahead.reset_index()
    whole = ahead.map("{:,.0f}".format)
    intervals = {
        f"{p}% interval": whole[f"lower_{p}"] + " to " + whole[f"upper_{p}"] for p in (80, 95)
    }
    shown["The forecast, in cases a year"] = whole[["median"]].assign(**intervals).reset_index()
    caption = "Left: the two growth curves. Right: a damped-trend forecast, with its intervals."
    return Report(sentences, fig, caption, shown, exact)


def _without_zeros(frame: pd.DataFrame, settings: Reading) -> pd.DataFrame:
    times = frame["time"]
    zeros = int((times == 0).sum())
    if zeros in (0, len(times)):
        return frame
    half = 0.5 if (times % 1 == 0).all() else times[times > 0].min() / 2
    menu = {"add": f"add {half:.3g} to every time", "drop": "leave them out"}
    problem = (
        f"Times of zero: {zeros:,}. The models need times above zero. Adding a little to "
        "every time keeps everyone. Leaving out those who died overstates survival."
    )
    rule = settings.decide("zeros", "Times of zero", menu, None, problem)
    settings.note(f"Times of zero: {zeros:,}. The choice was to {menu[rule]}.")
    return frame.assign(time=times + half) if rule == "add" else frame[times > 0]


def _draw_steps(ax: Axes, people: pd.DataFrame, colour: str, dash: str, label: str) -> Any:
    estimate = survival.kaplan_meier(people["time"], people["event"])
    steps = estimate.steps
    steps = steps.iloc[np.unique(np.linspace(0, len(steps) - 1, 2000).astype(int))]
    edges = steps["lower"], steps["upper"]
    ax.fill_between(steps.index, *edges, step="post", color=colour, alpha=0.15, lw=0)
    ax.step(steps.index, steps["survival"], dash, where="post", color=colour, label=label)
    return estimate


def _two_groups(frame: pd.DataFrame, settings: Reading) -> pd.DataFrame:
    """Keep the people in two groups. A number, such as age, is split at its median."""
    labels = frame["group"]
    sizes = labels.value_counts(sort=False).drop("(blank)", errors="ignore")
    values = pd.to_numeric(labels.str.replace(r"^(\d+),(\d\d?)$", r"\1.\2", regex=True), "coerce")
    if len(sizes) > 5 and values.count() >= 0.9 * sizes.sum():
        middle = values.median()
        halves = np.where(values <= middle, f"{middle:g} or under", f"over {middle:g}")
        pair = frame.assign(group=halves)[values.notna()]
    elif len(sizes) > 2:
        menu = list(sizes.nlargest(50).index)
        one = settings.decide("one", "First group", menu, menu[0])
        other = settings.decide("other", "Second group", menu, menu[1])
        pair = frame[labels.isin([one, other])]
    else:
        pair = frame[labels.isin(sizes.index)]
    if len(pair) < len(frame):
        settings.note(f"{len(frame) - len(pair):,} people are in neither of the groups compared.")
    return pair


def _comparison(ax: Axes, pair: pd.DataFrame) -> tuple[pd.DataFrame, str]:
    test = survival.logrank(pair["time"], pair["event"], pair["group"])
    rows = []
    for (name, people), look in zip(pair.groupby("group"), _LOOKS, strict=False):
        estimate = _draw_steps(ax, people, *look, _label(name))
        rows.append([name, len(people), people["event"].sum(), estimate.median])
        rows[-1] += [*estimate.median_interval, test.chi2, test.pvalue]
    p = "p < 0.0001" if test.pvalue < 0.0001 else f"p = {test.pvalue:.2g}"
    verdict = "The groups differ" if test.pvalue < 0.05 else "No clear difference"
    ax.set_title(f"{verdict} ({p})")
    columns = ["group", "people", "events", "median", "lower", "upper", "chi2", "p"]
    sentence = f"{verdict} by the log-rank test: χ² = {test.chi2:.2f}, {p}."
    return pd.DataFrame(rows, columns=columns), sentence


def lifetimes(frame: pd.DataFrame, settings: Reading) -> Report:
    """Estimate survival by Kaplan-Meier and four models, and compare any two groups."""
    unit, grouping = frame.attrs.get("unit") or "time units", frame.attrs.get("group", "")
    frame = _without_zeros(frame, settings)
    times, events = frame["time"], frame["event"]
    fig, axes = plots.figure(2 if "group" in frame else 1, squeeze=False)
    ax, grid = axes[0, 0], np.linspace(0, times.max(), 200)
    estimate = _draw_steps(ax, frame, plots.BLACK, "-", "Kaplan-Meier")
    rows = [["Kaplan-Meier", np.nan, estimate.median, *estimate.median_interval, *[np.nan] * 3, ""]]
    fits, failures = {}, {}
    for model, (colour, dash) in zip(survival.MODELS, cycle(_LOOKS)):
        name = model.capitalize()
        try:
            fit = fits[name] = survival.fit(times, events, model)
        except InputError as error:
            failures[str(error)] = f"Not every model could be fitted. {error}"
            continue
        ax.plot(grid, fit.survival(grid), dash, color=colour, lw=1.4, label=name)
        summaries = fit.table().loc[["median", "mean"], ["estimate", "lower", "upper"]]
        params = "; ".join(f"{key} = {value:.8g}" for key, value in fit.params.items())
        rows.append([name, fit.aic, *summaries.to_numpy().ravel(), params])
    columns = [f"{kind}{end}" for kind in ("median", "mean") for end in ("", "_lower", "_upper")]
    models = pd.DataFrame(rows, columns=["model", "aic", *columns, "parameters"])
    models = models.sort_values("aic", na_position="first")

    def words(table: pd.DataFrame, columns: list[str], infinite: str) -> list[str]:
        return [_within(a, b, c, infinite) for a, b, c in table[columns].to_numpy()]

    medians = words(models, columns[:3], "not reached")
    half = "not reached" if np.isinf(estimate.median) else f"{_n(estimate.median)} {unit}"
    ax.set_title(f"Median survival: {half}")
    sentences = [
        f"Of {len(frame):,} people, {events.sum():,} had the event and the rest are censored. "
        f"The Kaplan-Meier median, in {unit}, is {medians[0]}."
    ]
    if fits:
        best = min(fits, key=lambda name: fits[name].aic)
        sentences.append(" ".join([f"The {best} model has the lowest AIC.", *fits[best].warnings]))
    summary = {
        "model": models["model"],
        "AIC above the best": (models["aic"] - models["aic"].min()).round(1).map(_n),
        "median": medians,
        "mean": words(models, columns[3:], "infinite"),
    }
    shown = {f"Survival in {unit}, with 95% intervals": pd.DataFrame(summary)}
    exact = {"models": models, "kaplan-meier": estimate.steps.reset_index()}
    caption = "The Kaplan-Meier curve with its 95% band, and the fitted models."
    if "group" in frame:
        try:
            groups, sentence = _comparison(axes[0, 1], _two_groups(frame, settings))
        except InputError as error:
            sentence = f"The groups were not compared. {error}"
            axes[0, 1].remove()
        else:
            exact["groups"], caption = groups, f"{caption} On the right, the two groups."
            median = words(groups, ["median", "lower", "upper"], "not reached")
            shown["The two groups"] = groups[["group", "people", "events"]].assign(median=median)
        sentences.append(sentence)
    for ax in fig.axes:
        ax.set(xlabel=f"Time ({unit})", ylabel="Share without the event", ylim=(0, 1.02))
        ax.legend()
    if "groups" in exact:
        axes[0, 1].legend(title=_label(grouping))
    return Report([*sentences, *failures.values(), *settings.notes], fig, caption, shown, exact)


def _typed(settings: Reading, option: str, label: str, default: str = "") -> str:
    text = str(settings.answers.get(option, default)).strip()
    settings.choices[option] = Choice(label, {}, text)
    return text


def _people(text: str, group: str) -> float:
    if not re.fullmatch(r"[1-9]\d{0,11}|[1-9]\d{0,2}([ ,.]\d{3}){1,3}", text):
        problem = f"How many people are at risk in {group!r}? Type a whole number, such as 250000."
        raise Question.of(problem, "")
    return float(re.sub(r"\D", "", text))


def _share(text: str) -> float:
    if not re.fullmatch(r"\d{0,2}([.,]\d+)?", number := text.rstrip("% ")):
        raise InputError(f"{text!r} is not a percentage from 0 to 99. Type 2.5 for 2.5% a year.")
    return float(number.replace(",", ".") or 0) / 100


def transmission(frame: pd.DataFrame, settings: Reading) -> Report:
    """Fit the SI model to yearly counts by group, with population sizes that the reader types."""
    groups = list(frame.columns[1:])
    if len(groups) > _MOST_GROUPS:
        raise InputError(f"Choose at most {_MOST_GROUPS} groups: more rates cannot be told apart.")
    counts = _window(frame, settings).set_index("year")
    mixing = {"symmetric": "within and between groups", "within": "within groups only"}
    contacts = settings.decide("contacts", "Infection passes", mixing, "symmetric")
    losses = {"log": "percentage errors (log)", "raw": "errors in cases (raw)"}
    loss = settings.decide("loss", "The fit minimises", losses, "log")
    sizes = {
        name: _typed(settings, f"at risk:{name}", f"People at risk: {name}") for name in groups
    }
    births = _typed(settings, "growth", "Population growth (% a year)", "0")
    deaths = _typed(settings, "mortality", "Deaths with HIV (% a year)", "0")
    at_risk = {name: _people(text, name) for name, text in sizes.items()}
    fit = si.fit(counts, at_risk, _share(births), _share(deaths), contacts=contacts, loss=loss)
    rates, doubling = fit.table, si.doubling_time(fit.rates, _share(deaths))
    pace = "do not grow" if np.isinf(doubling) else f"double every {doubling:.1f} years"
    known = list(rates.index[rates["determined"]])
    sentences = [
        f"At the fitted rates, and while few have HIV, infections {pace}.",
        f"The data determine {len(known)} of {len(rates)} fitted rates to within a factor of two"
        + (f": {listed(known, 10)}." if known else "."),
    ]
    fig, ax = plots.figure()
    colours = plots.BLUE, plots.GREEN, plots.RED, plots.PINK  # As in the Philippine lesson.
    for name, colour, (_, dash), marker in zip(groups, colours, _LOOKS, "os^D", strict=False):
        ax.plot(counts[name], marker, color=colour, label=_label(name))
        ax.plot(fit.fitted[name], dash, color=colour)
    ax.set(ylabel="New cases a year", title=f"In the fitted model, infections {pace}")
    if loss == "log" and counts.to_numpy().min() > 0:
        plots.log_axis(ax)
        ax.set_ylabel("New cases a year (log scale)")
    plots.year_axis(ax)
    ax.legend()
    two = rates[["estimate", "lower", "upper"]].map("{:.2f}".format)
    interval = two["lower"] + " to " + two["upper"].replace("inf", "no limit")
    table = {
        "estimate": two["estimate"],
        "95% interval": interval.replace("0.00 to 0.00", "under 0.01"),
        "determined": rates["determined"].map({True: "yes", False: "no"}),
    }
    shown = {"New infections a year per person with HIV": pd.DataFrame(table).reset_index()}
    exact = {"rates": rates.reset_index(), "fitted": fit.fitted.reset_index()}
    caption = "New cases in each group (points), and the fitted SI model (lines)."
    return Report(sentences, fig, caption, shown, exact)
