"""Turn a figure or a widget into a notebook's output."""

import base64
import io
import os
from html import escape
from typing import Any

import numpy as np
from IPython.display import display
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from PIL import Image

from hiv_notebooks._server import STILL, WIDGET_VIEW


def show_live(widget: Any, still: dict[str, str]) -> None:
    """Display a widget, together with the output that stands in for it where no kernel runs."""
    view = {"version_major": 2, "version_minor": 0, "model_id": widget.model_id}
    live = {} if os.environ.get("HIV_NOTEBOOKS_BATCH") else {WIDGET_VIEW: view}
    display(still | live, metadata={STILL: True}, raw=True)


def pixels(fig: Figure) -> Image.Image:
    """Return what was last drawn on the figure's canvas."""
    assert isinstance(fig.canvas, FigureCanvasAgg), "start the figure with plots.figure"
    return Image.fromarray(np.asarray(fig.canvas.buffer_rgba())).convert("RGB")


def bundle(fig: Figure, caption: str) -> dict[str, str]:
    """Return a drawn figure as a notebook output: picture, HTML with alt text, and plain text."""
    buffer = io.BytesIO()
    pixels(fig).save(buffer, "png")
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
