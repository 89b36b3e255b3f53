"""Sliders beside a figure."""

from hiv_notebooks.explore._controls import Choice, Slider, Text
from hiv_notebooks.explore._explorer import explore

__all__ = ["Choice", "Slider", "Text", "explore"]
