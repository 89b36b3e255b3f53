"""Read the cells of a file that a student handed in, and tell what each cell is for."""

import json
import re
from typing import Any

from nbformat import NotebookNode, v4

from hiv_notebooks import exercises

_CELL_START = re.compile(r'\{\s*"(?:attachments|cell_type)"\s*:')
# `handout` also records the draw here, in case the cell that names it is deleted.
DRAW_KEY = "hiv_notebooks_draw"
_RECORDED_DRAW = re.compile(rf'"{DRAW_KEY}":\s*"(\w*)"')
CHECK_CALL = re.compile(r"""^check\(["']([\d.]+)["']\).*$""", re.MULTILINE)


def grade_id(cell: NotebookNode) -> str:
    """Return nbgrader's name for a cell, such as "check_3_1", or "" if it has none."""
    return cell.metadata.get("nbgrader", {}).get("grade_id", "")


def role(name: str) -> str:
    """Return "given", "answer", "check" or "written", for the cell with this grade id."""
    return name.partition("_")[0]


def exercise(name: str) -> str:
    """Return "3.1" for "check_3_1"."""
    return name.partition("_")[2].replace("_", ".")


def describe(*names: str) -> str:
    """Start a sentence about the cells with these grade ids."""
    kinds = {"answer": "answer cell", "check": "check", "written": "written answer"}
    first = "A given cell" if names[0] else "An added cell"
    if role(names[0]) in kinds:
        first = f"The {kinds[role(names[0])]} of {exercise(names[0])}"
    return f"{first}, like {len(names) - 1} more after it," if len(names) > 1 else first


def same_version(cells: list[NotebookNode], master: NotebookNode) -> bool:
    """Tell whether these cells come from this version of a set. Another has other given cells."""
    names = {grade_id(cell) for cell in master.cells}
    return all(name in names for name in map(grade_id, cells) if role(name) == "given")


def new_cell(cell_type: str, source: str) -> NotebookNode:
    """Return a plain cell. Whatever is not code is Markdown."""
    return v4.new_code_cell(source) if cell_type == "code" else v4.new_markdown_cell(source)


def read_cells(content: bytes) -> tuple[list[NotebookNode], str, bool]:
    """Return every cell that is whole, the draw that the file names, and whether it is damaged.

    Only a cell's type, text, id, grade id and checksum are kept. Saved outputs are not trusted.
    """
    text = content.decode(json.detect_encoding(content), errors="replace")
    try:
        found, damaged = list(json.loads(text)["cells"]), False
    except (ValueError, LookupError, TypeError, RecursionError):
        found, damaged = _salvage(text), True
    cells = [_tidy(cell) for cell in found if isinstance(cell, dict)]
    draw = exercises.draw_of(NotebookNode(cells=cells))
    if not draw and (recorded := _RECORDED_DRAW.search(text)):
        draw = recorded[1]
    return cells, draw, damaged or len(cells) < len(found)


def _salvage(text: str) -> list[Any]:
    """Pick the cells out of a file that is cut short, or broken in the middle."""
    cells = []
    for start in _CELL_START.finditer(text):
        try:
            cells.append(json.JSONDecoder(strict=False).raw_decode(text, start.start())[0])
        except (ValueError, RecursionError):
            continue
    return [cell for cell in cells if "source" in cell]  # nbgrader's metadata starts alike.


def _tidy(found: dict[str, Any]) -> NotebookNode:
    cell = new_cell(_text(found, "cell_type"), _text(found, "source"))
    cell.id = _text(found, "id")
    cell.metadata.nbgrader = {
        key: _text(found, "metadata", "nbgrader", key) for key in ("grade_id", "checksum")
    }
    return cell


def _text(value: Any, *keys: str) -> str:
    """Return the text under these keys, or "" if anything else is there."""
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    lines = value if isinstance(value, list) else [value]
    text = "".join(line for line in lines if isinstance(line, str))
    return text.encode(errors="replace").decode()  # Half of an emoji cannot be saved again.
