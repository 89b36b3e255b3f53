"""A form that checks any paper with no code: its numbers, its formulas and its data."""

from hiv_notebooks.own_paper._form import form

__all__ = ["form"]
