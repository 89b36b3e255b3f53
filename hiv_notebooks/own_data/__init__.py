"""Forms that run the collection's methods on your own file, with no code."""

from hiv_notebooks.own_data.forms import counts_form, groups_form, survival_form

__all__ = ["counts_form", "groups_form", "survival_form"]
