"""The course's machinery. Import a part by name: ``from hiv_notebooks import plots``."""

__all__ = [
    "claims",
    "datasets",
    "exercises",
    "explore",
    "files",
    "hazards",
    "own_data",
    "own_paper",
    "plots",
    "primer",
]
