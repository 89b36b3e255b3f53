"""The report on counts by group: the rates of the SI model."""

import re

import numpy as np
import pandas as pd

from helpers import InputError, si
from hiv_notebooks import plots
from hiv_notebooks._readers import measure
from hiv_notebooks._readers.reading import Choice, Question, Reading, listed
from hiv_notebooks.own_data._report import LOOKS, Report, name_indicator, plain, window

_MOST_GROUPS = 4


def _typed(settings: Reading, option: str, label: str, default: str = "") -> str:
    text = str(settings.answers.get(option, default)).strip()
    settings.choices[option] = Choice(label, {}, text)
    return text


def _people(text: str, group: str) -> float:
    if not re.fullmatch(r"[1-9]\d{0,11}|[1-9]\d{0,2}([ ,.]\d{3}){1,3}", text):
        problem = f"How many people are at risk in {group!r}? Type a whole number, such as 250000."
        raise Question(problem)
    return float(re.sub(r"\D", "", text))


def _share(text: str) -> float:
    if not re.fullmatch(r"\d{0,2}([.,]\d+)?", number := text.rstrip("% ")):
        raise InputError(f"{text!r} is not a percentage from 0 to 99. Type 2.5 for 2.5% a year.")
    return float(number.replace(",", ".") or 0) / 100


def report(frame: pd.DataFrame, settings: Reading) -> Report:
    """Fit the SI model to yearly counts by group, with population sizes that the reader types."""
    if frame.attrs["measure"] != "cases":
        kind = measure.KINDS[frame.attrs["measure"]]
        raise InputError(f"These numbers are {kind}. The SI fit needs each year's new cases.")
    groups = list(frame.columns[1:])
    if len(groups) > _MOST_GROUPS:
        raise InputError(f"Choose at most {_MOST_GROUPS} groups: more rates cannot be told apart.")
    counts = window(frame, settings).set_index("year")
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
    listing = f": {listed(known, 10)}." if known else "."
    sentences = [
        f"At the fitted rates, and while few have HIV, infections {pace}.",
        f"The data determine {len(known)} of {len(rates)} fitted rates to within a factor of two"
        + listing,
    ]
    fig, ax = plots.figure()
    colours = plots.BLUE, plots.GREEN, plots.RED, plots.PINK  # As in the Philippine lesson.
    for name, colour, (_, dash), marker in zip(groups, colours, LOOKS, "os^D", strict=False):
        ax.plot(counts[name], marker, color=colour, label=plain(name))
        ax.plot(fit.fitted[name], dash, color=colour)
    ax.set(ylabel="New cases a year", title=f"In the fitted model, infections {pace}")
    if loss == "log" and counts.to_numpy().min() > 0:
        plots.log_axis(ax)
        ax.set_ylabel("New cases a year (log scale)")
    plots.year_axis(ax)
    name_indicator(fig, frame)
    plots.legend(fig)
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
