"""One style for every figure, and a way to show a figure with its caption."""

from typing import Any

import matplotlib as mpl
from cycler import cycler
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter

from hiv_notebooks import _display

__all__ = [
    "BLACK",
    "BLUE",
    "GREEN",
    "GREY",
    "ORANGE",
    "PINK",
    "RED",
    "figure",
    "log_axis",
    "show",
    "year_axis",
]

# From Okabe and Ito's palette, which readers with any common colour blindness can tell apart.
BLUE, RED, GREEN, PINK, ORANGE = "#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00"
BLACK, GREY = "#222222", "#777777"

_STYLE: dict[Any, Any] = {
    # An opaque white ground keeps the text legible in a dark theme.
    "figure.facecolor": "white",
    "axes.facecolor": "white",
    "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, PINK, ORANGE]),
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 11,
    "axes.formatter.useoffset": False,
    "figure.titlesize": 12,
    "grid.color": "#e8e8e8",
    "font.size": 10,
    "legend.fontsize": 9,
    "legend.frameon": False,
    "lines.linewidth": 2,
    "lines.markersize": 5,
}


def figure(
    panels: int = 1, *, rows: int = 1, size: tuple[float, float] | None = None, **options: Any
) -> tuple[Figure, Any]:
    """Start a figure in the collection's style.

    Parameters
    ----------
    panels, rows
        How many panels across, and how many down.
    size
        Width and height, in inches of 100 pixels.
    **options
        Passed to Matplotlib's ``subplots``, such as ``sharey=True``.

    Returns
    -------
    fig, ax
        The figure, and its axes (an array of them if there are several).
    """
    mpl.rcParams.update(_STYLE)
    size = size or (7.2 if panels == 1 else 8.6, 0.8 + 3 * rows)
    fig = Figure(figsize=size, dpi=100, layout="constrained")
    FigureCanvasAgg(fig)
    return fig, fig.subplots(rows, panels, **options)


def year_axis(ax: Axes) -> None:
    """Label the horizontal axis as years, with ticks on whole years only."""
    ax.set_xlabel("Year")
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))


def log_axis(ax: Axes, which: str = "y") -> None:
    """Make the ``"y"`` or ``"x"`` axis logarithmic, with plain numbers such as 1,000 as ticks."""
    axis = {"x": ax.xaxis, "y": ax.yaxis}[which]
    if axis.get_scale() != "log":
        ax.set(**{f"{which}scale": "log"})
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:,.10g}"))
    axis.set_minor_formatter(NullFormatter())


def show(fig: Figure, caption: str) -> None:
    """Display a figure above its caption, which also serves readers who cannot see the picture.

    Parameters
    ----------
    fig
        A figure from `figure`.
    caption
        Plain text that says what is drawn.
    """
    fig.canvas.draw()
    display(_display.bundle(fig, caption), raw=True)
