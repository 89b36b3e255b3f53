"""One style for every figure, and a way to show a figure with its caption."""

import base64
import io
from html import escape
from typing import Any

import matplotlib as mpl
import numpy as np
from cycler import cycler
from IPython.display import display
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator, NullFormatter
from PIL import Image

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
    display(_bundle(fig, caption), raw=True)


def _pixels(fig: Figure) -> Image.Image:
    """Return what was last drawn on the figure's canvas."""
    assert isinstance(fig.canvas, FigureCanvasAgg), "start the figure with plots.figure"
    return Image.fromarray(np.asarray(fig.canvas.buffer_rgba())).convert("RGB")


def _bundle(fig: Figure, caption: str) -> dict[str, str]:
    """Return a drawn figure as a notebook output: picture, HTML with alt text, and plain text."""
    buffer = io.BytesIO()
    _pixels(fig).save(buffer, "png")
    png = base64.b64encode(buffer.getvalue()).decode()
    titles = [fig.get_suptitle(), *(ax.get_title() for ax in fig.axes)]
    alt = ". ".join(title for title in titles if title) or caption
    html = (
        f'<div><img src="data:image/png;base64,{png}" alt="{escape(alt)}" style="max-width:100%">'
        f'<p class="tex2jax_ignore" style="max-width:52em"><em>{escape(caption)}</em></p></div>'
    )
    return {"image/png": png, "text/html": html, "text/plain": "\n".join([caption, *_data(fig)])}


def _data(fig: Figure) -> list[str]:
    """Summarise each line, band and set of bars. Tests compare this text, as pixels vary."""
    lines = []
    for ax in fig.axes:
        drawn: list[tuple[Any, Any]] = [(line, line.get_xydata()) for line in ax.lines]
        for collection in ax.collections:
            points = np.asarray(collection.get_offsets())
            if not points.any() and collection.get_paths():
                points = np.vstack([np.asarray(path.vertices) for path in collection.get_paths()])
            drawn.append((collection, points))
        for bars in ax.containers:
            drawn.append((bars, list(enumerate(getattr(bars, "datavalues", [])))))
        for artist, points in drawn:
            points = np.asarray(points, dtype=float).reshape(-1, 2)
            x, y = points[np.isfinite(points).all(axis=1)].T
            if len(y):
                # Rounding noise around zero must not show as a figure.
                low, mean, high = np.round([y.min(), y.mean(), y.max()], 9) + 0.0
                label = str(artist.get_label())
                lines.append(
                    f"  {'(unlabelled)' if label.startswith('_') else label}: "
                    f"x {x.min():.4g} to {x.max():.4g}, y {low:.3g} to {high:.3g}, mean {mean:.3g}"
                )
    return lines
