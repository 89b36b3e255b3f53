"""Key press to new picture in Chromium, for every explorer that has a slider."""

import statistics
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import nbformat

from benchmarks.timing import Row
from tools import lab as driver

# Time from the key going down to the first frame after a new image has loaded.
_WATCH = """box => { window.lag = new Promise(resolve => {
    box.addEventListener('keydown', down => box.addEventListener('load',
        () => requestAnimationFrame(() => resolve(performance.now() - down.timeStamp)),
        {capture: true, once: true}), {capture: true, once: true})
    setTimeout(() => resolve(null), 20000)
}) }"""


def lag(box: Any, key: str) -> float:
    """Press a key on an explorer's first slider, and return the seconds until its new picture."""
    box.evaluate(_WATCH)
    box.page.keyboard.press(key)
    box.page.wait_for_timeout(600)  # Leave the page alone while it works.
    return box.page.evaluate("window.lag") / 1000


def compare(lab: driver.Lab, name: str) -> Iterator[list[float]]:
    """Yield each explorer's median lag and its peer's. They take turns, so drift hits both."""
    with lab.open(name) as ours, lab.open(f"peer_{name}") as theirs:
        for page in ours, theirs:
            driver.run_all(page)
        boxes = (page.locator(".explorer:has(.noUi-handle)").all() for page in (ours, theirs))
        for pair in zip(*boxes, strict=True):
            for box in pair:
                box.evaluate("box => box.scrollIntoView({block: 'center'})")
                box.locator(".noUi-handle").first.focus()
                box.page.wait_for_timeout(1000)
            lags = [[lag(box, key) for box in pair] for key in ["ArrowRight", "ArrowLeft"] * 8]
            yield [statistics.median(side) for side in zip(*lags[1:], strict=True)]


def run() -> list[Row]:
    """Run each lesson as it is, and again with `interact` in place of the explorer."""
    rows = []
    with (
        tempfile.TemporaryDirectory() as scratch,
        driver.serve(Path(scratch), all_cells=False) as lab,
    ):
        for path in sorted(lab.folder.glob("*.ipynb")):
            notebook = nbformat.read(path, as_version=4)
            if not any("Slider(" in cell.source for cell in notebook.cells):
                continue
            notebook.cells.insert(0, nbformat.v4.new_code_cell("import benchmarks.interact_peer"))
            nbformat.write(notebook, lab.folder / f"peer_{path.name}")
            for number, (ours, theirs) in enumerate(compare(lab, path.name), 1):
                work = f"Key press, notebook {path.name[1]}, explorer {number}"
                rows.append(Row(work, "interact", ours, theirs, 5))
    return rows
