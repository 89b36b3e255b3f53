"""Show a verdict or a tip as a box under a cell."""

import re
from html import escape
from typing import Any

from IPython.display import display

# Colour goes on the frame only. The text keeps the theme's own, so it reads in light and dark.
GREEN, GREY, RED, BLUE = "#009E73", "#888888", "#D55E00", "#0072B2"


def show(title: str, lines: list[str], colour: str, metadata: dict[str, Any] | None = None) -> None:
    """Display a title and some sentences, in HTML and in plain text. Backticks mark code."""
    body = re.sub("`([^`]+)`", r"<code>\1</code>", "<br>".join(map(escape, lines)))
    style = f"border-left:6px solid {colour};background:{colour}22;padding:.5em 1em;max-width:52em"
    html = (
        f'<div role="status" class="tex2jax_ignore" style="{style}">'
        f"<strong>{title}</strong><br>{body}</div>"
    )
    bundle = {"text/html": html, "text/plain": "\n".join([title, *lines])}
    display(bundle, metadata=metadata, raw=True)
