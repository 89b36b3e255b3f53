"""Forms that run the collection's methods on your own file, with no code."""

from pathlib import Path

from hiv_notebooks import datasets
from hiv_notebooks.files import _read_counts, _read_times
from hiv_notebooks.own_data import _reports
from hiv_notebooks.own_data._form import Example, Form

__all__ = ["counts_form", "groups_form", "survival_form"]


def counts_form(path: str | Path | None = None) -> None:
    """Show a form that fits growth curves to yearly counts and forecasts them.

    Parameters
    ----------
    path
        A file to open on, in place of the example. What it shows is saved with the notebook.
    """
    example = Example(datasets.path("belgium_aids"), "new AIDS cases in Belgium", {}, {})
    Form(_read_counts.counts, _reports.growth, example).show(path)


def survival_form(path: str | Path | None = None) -> None:
    """Show a form that estimates survival, fits four models and compares two groups.

    Parameters
    ----------
    path
        A file to open on, in place of the example. What it shows is saved with the notebook.
    """
    about = "survival after an AIDS diagnosis in Australia, before effective treatment"
    example = Example(datasets.path("australia_aids"), about, {"group": "age"}, {"zeros": "add"})
    Form(_read_times.survival, _reports.lifetimes, example).show(path)


def groups_form(path: str | Path | None = None) -> None:
    """Show a form that fits the SI model to yearly counts by group.

    Parameters
    ----------
    path
        A file to open on, in place of the example. What it shows is saved with the notebook.
    """
    about = "HIV diagnoses in the Philippines by reported route, reconstructed from a chart"
    settings = {
        "first": 2006,
        "last": 2012,
        "at risk:heterosexual": "12,500,000",
        "at risk:bisexual": "400,000",
        "at risk:homosexual": "700,000",
        "growth": "2",
    }
    example = Example(datasets.path("philippines_yearly"), about, {}, settings)
    Form(_read_counts.groups, _reports.transmission, example).show(path)
