"""Run All for each lesson, in a new kernel: time from start-up to the last cell, and memory."""

import time

import nbformat
from nbclient import NotebookClient

from benchmarks.timing import Row
from tools.lab import NOTEBOOKS

_PEAK_KB = "import resource; print(resource.getrusage(resource.RUSAGE_SELF).ru_maxrss)"  # Linux
_MOST_MB = 500


def run() -> list[Row]:
    """Execute each lesson once."""
    rows = []
    for path in sorted(NOTEBOOKS.glob("*.ipynb")):
        notebook = nbformat.read(path, as_version=4)
        notebook.cells.append(nbformat.v4.new_code_cell(_PEAK_KB))
        start = time.perf_counter()
        NotebookClient(notebook, resources={"metadata": {"path": str(NOTEBOOKS)}}).execute()
        seconds = time.perf_counter() - start
        peak = int(notebook.cells[-1].outputs[0].text) / 1024
        note = f"{peak:.0f} MB" + f", OVER {_MOST_MB}" * (peak > _MOST_MB)
        rows.append(Row(f"Run All, notebook {path.name[1]}", "none", seconds, None, 15, note))
    return rows
