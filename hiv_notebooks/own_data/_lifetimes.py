"""The report on survival times: Kaplan-Meier, four models, two groups and hazard ratios."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes

from helpers import InputError, survival
from hiv_notebooks import hazards, plots
from hiv_notebooks._readers.reading import BLANK, Reading, listed
from hiv_notebooks.own_data._report import LOOKS, Report, p_value, plain, rounded, within


def report(frame: pd.DataFrame, settings: Reading) -> Report:
    """Estimate survival, compare any two groups, and give hazard ratios for any chosen columns."""
    unit = frame.attrs["unit"] or "time units"
    frame = _without_zeros(frame, settings)
    fig, axes = plots.figure(2 if "group" in frame else 1, squeeze=False)
    caption = "The Kaplan-Meier curve with its 95% band, and the fitted models."
    result = Report([], fig, caption, {}, {})
    if frame["event"].all():
        result.sentences.append(
            "Nobody is censored. Unless everyone was followed until the event, every time below is "
            "too short, and the intervals do not show it."
        )
    _add_models(result, axes[0, 0], frame, unit)
    if "group" in frame:
        try:
            _add_groups(result, axes[0, 1], _two_groups(frame, settings))
            result = result._replace(caption=f"{caption} On the right, the two groups.")
        except InputError as error:
            result.sentences.append(f"The groups were not compared. {error}")
            axes[0, 1].remove()
    if frame.attrs["covariates"]:
        try:
            _add_hazard_ratios(result, frame)
        except InputError as error:
            result.sentences.append(f"There are no hazard ratios. {error}")
    for ax in fig.axes:
        ax.set(xlabel=f"Time ({unit})", ylabel="Share without the event", ylim=(0, 1.02))
    plots.legend(fig)
    result.sentences.extend(settings.notes)
    return result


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
    if rule == "drop":
        return frame[times > 0]
    if "entry" in frame:
        frame = frame.assign(entry=frame["entry"].mask(frame["entry"] > 0, frame["entry"] + half))
    return frame.assign(time=times + half)


def _draw_steps(ax: Axes, people: pd.DataFrame, colour: str, dash: str, label: str) -> Any:
    estimate = survival.kaplan_meier(people["time"], people["event"], entry=people.get("entry"))
    steps = estimate.steps
    steps = steps.iloc[np.unique(np.linspace(0, len(steps) - 1, 2000).astype(int))]
    edges = steps["lower"], steps["upper"]
    ax.fill_between(steps.index, *edges, step="post", color=colour, alpha=0.15, lw=0)
    ax.step(steps.index, steps["survival"], dash, where="post", color=colour, label=label)
    return estimate


def _two_groups(frame: pd.DataFrame, settings: Reading) -> pd.DataFrame:
    """Keep the people in two groups. A number, such as age, is split at its median."""
    labels = frame["group"]
    sizes = labels.value_counts(sort=False).drop(BLANK, errors="ignore")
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


def _intervals(table: pd.DataFrame, columns: list[str], infinite: str) -> list[str]:
    return [within(a, b, c, infinite) for a, b, c in table[columns].to_numpy()]


def _add_models(result: Report, ax: Axes, frame: pd.DataFrame, unit: str) -> None:
    estimate = _draw_steps(ax, frame, plots.BLACK, "-", "Kaplan-Meier")
    rows = [["Kaplan-Meier", np.nan, estimate.median, *estimate.median_interval, *[np.nan] * 3, ""]]
    grid, fits, failures = np.linspace(0, frame["time"].max(), 200), {}, {}
    for model, (colour, dash) in zip(survival.MODELS, LOOKS, strict=True):
        name = model.capitalize()
        try:
            fit = survival.fit(frame["time"], frame["event"], model, entry=frame.get("entry"))
        except InputError as error:
            failures[str(error)] = f"Not every model could be fitted. {error}"
            continue
        fits[name] = fit
        ax.plot(grid, fit.survival(grid), dash, color=colour, lw=1.4, label=name)
        summaries = fit.table().loc[["median", "mean"], ["estimate", "lower", "upper"]]
        params = "; ".join(f"{key} = {value:.8g}" for key, value in fit.params.items())
        rows.append([name, fit.aic, *summaries.to_numpy().ravel(), params])
    median, mean = ["median", "median_lower", "median_upper"], ["mean", "mean_lower", "mean_upper"]
    models = pd.DataFrame(rows, columns=["model", "aic", *median, *mean, "parameters"])
    models = models.sort_values("aic", na_position="first")
    shown = models[["model"]].copy()
    shown["AIC above the best"] = (models["aic"] - models["aic"].min()).round(1).map(rounded)
    shown["median"] = _intervals(models, median, "not reached")
    shown["mean"] = _intervals(models, mean, "infinite")
    half = "not reached" if np.isinf(estimate.median) else f"{rounded(estimate.median)} {unit}"
    ax.set_title(f"Median survival: {half}")
    result.sentences.append(
        f"Of {len(frame):,} people, {frame['event'].sum():,} had the event and the rest are "
        f"censored. The Kaplan-Meier median, in {unit}, is {shown['median'].iloc[0]}."
    )
    result.sentences.extend(estimate.warnings)
    if fits:
        best = min(fits, key=lambda name: fits[name].aic)
        result.sentences.append(f"The {best} model has the lowest AIC.")
        result.sentences.extend(fits[best].warnings)
    result.sentences.extend(failures.values())
    result.shown[f"Survival in {unit}, with 95% intervals"] = shown
    result.exact.update({"models": models, "kaplan-meier": estimate.steps.reset_index()})


def _add_groups(result: Report, ax: Axes, pair: pd.DataFrame) -> None:
    test = survival.logrank(pair["time"], pair["event"], pair["group"], entry=pair.get("entry"))
    rows, looks = [], [(plots.ORANGE, "-"), (plots.GREY, "--")]
    for (name, people), (colour, dash) in zip(pair.groupby("group"), looks, strict=True):
        label = f"{plain(pair.attrs['group'], 16)}: {plain(name, 20)}"
        estimate = _draw_steps(ax, people, colour, dash, label)
        rows.append([name, len(people), people["event"].sum(), estimate.median])
        rows[-1] += [*estimate.median_interval, test.chi2, test.pvalue]
    columns = ["group", "people", "events", "median", "lower", "upper", "chi2", "p"]
    groups = result.exact["groups"] = pd.DataFrame(rows, columns=columns)
    median = _intervals(groups, ["median", "lower", "upper"], "not reached")
    result.shown["The two groups"] = groups[["group", "people", "events"]].assign(median=median)
    verdict = "The groups differ" if test.pvalue < 0.05 else "No clear difference"
    ax.set_title(f"{verdict} ({p_value(test.pvalue)})")
    result.sentences.append(
        f"{verdict} by the log-rank test: χ² = {test.chi2:.2f}, {p_value(test.pvalue)}."
    )


def _add_hazard_ratios(result: Report, frame: pd.DataFrame) -> None:
    names = frame.attrs["covariates"]
    people = frame.dropna(subset=names)
    if len(people) < len(frame):
        left_out = len(frame) - len(people)
        result.sentences.append(f"The hazard ratios leave out {left_out:,} with a blank cell.")
    table = hazards.cox(people["time"], people["event"], people[names], entry=people.get("entry"))
    result.exact["hazard-ratios"] = table.reset_index()
    terms = [f"{term}, for each step of 1" if term in names else term for term in table.index]
    shown = pd.DataFrame({"term": terms})
    # A ratio for a small step, such as a day, is close to 1 and needs more decimals.
    decimals = np.clip(1 - np.floor(np.log10(table["upper"] - table["lower"])), 2, 10).astype(int)
    shown["hazard ratio (95% interval)"] = [
        f"{row.hazard_ratio:.{n}f} ({row.lower:.{n}f} to {row.upper:.{n}f})"
        for row, n in zip(table.itertuples(), decimals, strict=True)
    ]
    shown["test that it is constant"] = table["p_proportional"].map(p_value).to_numpy()
    result.shown["Hazard ratios by Cox regression, each adjusted for the others"] = shown
    if drifting := list(table.index[table["p_proportional"] < 0.05]):
        result.sentences.append(
            f"The hazards are not proportional for {listed(drifting)}. Such a ratio changes with "
            "time, so read it as an average over this follow-up."
        )
    else:
        result.sentences.append(
            "No hazard ratio clearly changes with time, though few events can hide a change."
        )
    if people["event"].sum() < 10 * len(table):
        result.sentences.append("With under ten events for each hazard ratio, they are unsteady.")
