"""How a result shows itself in a notebook."""

from collections.abc import Sequence
from html import escape

import pandas as pd

Parts = tuple[str, pd.DataFrame, Sequence[str]]


class Shown:
    """A result that shows itself as a heading, a table and its warnings."""

    def _parts(self) -> Parts:
        raise NotImplementedError

    def __repr__(self) -> str:
        heading, table, warnings = self._parts()
        return "\n".join([heading, table.to_string(), *(f"Warning: {w}" for w in warnings)])

    def _repr_html_(self) -> str:
        heading, table, warnings = self._parts()
        notes = "".join(f"<p><b>Warning:</b> {escape(w)}</p>" for w in warnings)
        return f"<div><p>{escape(heading)}</p>{table.to_html(border=0)}{notes}</div>"
