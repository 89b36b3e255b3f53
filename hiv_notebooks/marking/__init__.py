"""For teachers: hand out exercises with each student's own numbers, and mark a class."""

from hiv_notebooks.marking._command import main

__all__ = ["main"]
