"""The menu of starting points, which starters.toml holds."""

import tomllib
from dataclasses import replace
from pathlib import Path

from hiv_notebooks.claims import table_files
from hiv_notebooks.claims.table import Table

_FILE = tomllib.loads(Path(__file__).with_name("starters.toml").read_text(encoding="utf-8"))
_MADE_UP = (
    "These numbers are made up. Type your paper's over them, and clear any row you do not need."
)
EMPTY = "An empty table"
NAMES = [EMPTY, *_FILE["starter"]]


def table(name: str) -> Table:
    """Return one of the starting points that `NAMES` lists."""
    if name == EMPTY:
        return Table()
    starter = _FILE["starter"][name]
    family = _FILE["family"].get(starter.get("family"), {})
    rows = table_files.paste(starter["rows"] + family.get("rows", ""))
    return replace(rows, notes=(_MADE_UP, *family.get("notes", [])))
