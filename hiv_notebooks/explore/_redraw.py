"""Redraw one figure again and again, painting only what a drawing function can have moved."""

import copy
import io
from collections.abc import Callable, Mapping
from types import CodeType, FunctionType
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from hiv_notebooks import _display, plots

SIZE = (6.7, 4.0)  # Inches. With the controls, it fits JupyterLab on a 1366 x 768 screen.


def frozen(function: Callable[..., Any], scope: dict[str, Any] | None = None) -> Callable[..., Any]:
    """Copy a notebook's function with the variables it uses, out of reach of later cells."""
    if not isinstance(function, FunctionType):
        return function
    home = function.__globals__
    if scope is None:
        scope = {key: value for key, value in home.items() if key.startswith("__")}
    for name in _names(function.__code__):
        if name in home and name not in scope:
            scope[name] = value = home[name]
            if isinstance(value, FunctionType) and value.__globals__ is home:
                scope[name] = frozen(value, scope)
            elif isinstance(value, list | dict | set | np.ndarray | pd.DataFrame | pd.Series):
                scope[name] = copy.deepcopy(value)
    twin = FunctionType(function.__code__, scope, None, function.__defaults__, function.__closure__)
    twin.__kwdefaults__ = function.__kwdefaults__
    return twin


def _names(code: CodeType) -> set[str]:
    inner = (_names(part) for part in code.co_consts if isinstance(part, CodeType))
    return set(code.co_names).union(*inner)


def add_legend(fig: Figure) -> None:
    """Put one legend below the panels, naming everything that was drawn with a label."""
    entries = {
        label: handle
        for ax in fig.axes
        for handle, label in zip(*ax.get_legend_handles_labels(), strict=True)
    }
    if entries:
        columns = max(1, min(len(entries), 100 // (max(map(len, entries)) + 7)))
        fig.legend(entries.values(), entries.keys(), loc="outside lower center", ncols=columns)


def _contents(ax: Axes) -> list[Artist]:
    return [*ax.lines, *ax.collections, *ax.patches, *ax.images, *ax.texts]


class Stage:
    """A figure whose axes, labels and legend are painted again only when they change."""

    def __init__(self, draw: Callable[..., str | None], panels: int) -> None:
        self.draw = draw
        self.fig, self.axes = plots.figure(panels, size=SIZE)
        self._canvas = FigureCanvasAgg(self.fig)
        self._scenery: object = None
        self._backdrop: object = None

    def paint(self, values: Mapping[str, Any]) -> str:
        """Draw the figure for these control values, and return the drawing function's sentence."""
        for ax in self.fig.axes:
            for artist in _contents(ax):
                artist.remove()
            ax.containers.clear()
            ax.set_prop_cycle(None)
            ax.relim()
            ax.set_autoscale_on(True)
        sentence = self.draw(self.axes, **values)

        contents = [a for ax in self.fig.axes for a in _contents(ax)]
        scenery = self._describe(contents)
        if scenery != self._scenery:
            self._paint_backdrop(contents)
            self._scenery = scenery
        self._canvas.restore_region(self._backdrop)
        for artist in sorted(contents, key=Artist.get_zorder):
            self.fig.draw_artist(artist)
        return sentence or ""

    def _describe(self, contents: list[Artist]) -> object:
        """Return everything that shows in the backdrop."""
        labels = [label for a in contents if not str(label := a.get_label()).startswith("_")]
        return self.fig.get_suptitle(), labels, [
            (ax.get_xlim(), ax.get_ylim(), ax.get_xscale(), ax.get_yscale())
            + (ax.get_title(), ax.get_xlabel(), ax.get_ylabel())
            + tuple(bars.get_label() for bars in ax.containers)
            for ax in self.fig.axes
        ]  # fmt: skip

    def _paint_backdrop(self, contents: list[Artist]) -> None:
        self.fig.legends.clear()
        add_legend(self.fig)
        for artist in contents:
            artist.set_animated(True)  # Left out of a full draw.
            artist.set_in_layout(False)
        self._canvas.draw()
        self._backdrop = self._canvas.copy_from_bbox(self.fig.bbox)

    def jpeg(self) -> bytes:
        """Return the last picture. At this quality it looks like a PNG, and encodes 5x faster."""
        buffer = io.BytesIO()
        _display.pixels(self.fig).save(buffer, "jpeg", quality=95, subsampling=0)
        return buffer.getvalue()
