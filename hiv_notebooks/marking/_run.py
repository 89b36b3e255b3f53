"""Run one student's cells, so that a cell that goes wrong costs only its own marks."""

import tempfile
from pathlib import Path
from typing import Any

from nbformat import NotebookNode

from hiv_notebooks.marking._cells import describe, grade_id, role
from hiv_notebooks.marking._kernel import VERDICT, Kernel, Lost

_MOST_RESTARTS = 10


def verdict(cell: NotebookNode) -> dict[str, Any]:
    """Return what a check cell found: its `verdict`, `mistakes` and `text`. Empty if it failed."""
    for output in reversed(cell.outputs):
        if found := output.get("metadata", {}).get(VERDICT):
            return {**found, "text": output.data["text/plain"]}
    return {}


def is_right(cell: NotebookNode) -> bool:
    """Tell whether a check cell has earned its marks."""
    return verdict(cell).get("verdict") == "right"


def run(cells: list[NotebookNode], draw: str, seconds: float) -> tuple[list[str], bool]:
    """Fill in the cells' outputs. Return notes on any trouble, and whether a cell was stopped.

    A cell that takes the kernel with it is left out, and the others are run again in a new one.
    """
    code = [cell for cell in cells if cell.cell_type == "code" and cell.source.strip()]
    trouble: dict[str, str] = {}  # by cell id
    stopped: set[str] = set()
    for _ in range(_MOST_RESTARTS):
        with (
            tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder,
            Kernel(Path(folder), draw) as kernel,
        ):
            if _run_all(code, kernel, seconds, trouble, stopped):
                break
    notes = []
    for found in dict.fromkeys(filter(None, trouble.values())):
        names = [grade_id(cell) for cell in code if trouble.get(cell.id) == found]
        notes.append(f"{describe(*names)} {found}.")
    return notes, bool(stopped)


def _run_all(
    code: list[NotebookNode],
    kernel: Kernel,
    seconds: float,
    trouble: dict[str, str],
    stopped: set[str],
) -> bool:
    """Run each cell that was not stopped before. Return whether the kernel lasted."""
    checks = [cell for cell in code if role(grade_id(cell)) == "check"]
    # A failed check gets a second try at the end, in case its answer was typed below it.
    for count, cell in enumerate(code + checks, start=1):
        again = count > len(code)
        if cell.id in stopped or (again and is_right(cell)):
            continue
        source = cell.source
        if cell in checks:  # A student may have used the name for something else.
            source = f"from hiv_notebooks.exercises import check\n{source}"
        try:
            outputs, found = kernel.run(source, seconds)
        except Lost as lost:
            cell.outputs, trouble[cell.id] = [], f"{lost}. The rest was run again"
            stopped.add(cell.id)
            return False
        if found.endswith("stopped"):
            stopped.add(cell.id)
        if not again or is_right(NotebookNode(outputs=outputs)):
            cell.outputs, cell.execution_count, trouble[cell.id] = outputs, count, found
    return True
