"""Key press to new picture in Chromium, for every explorer that has a slider."""

import statistics
import tempfile
from pathlib import Path

import nbformat

from benchmarks.timing import Row
from tools import lab as driver

PRESSES = 15
# Time from the key going down to the first frame after a new image has loaded.
_WATCH = """box => { window.lag = new Promise(resolve => {
    box.addEventListener('keydown', down => box.addEventListener('load',
        () => requestAnimationFrame(() => resolve(performance.now() - down.timeStamp)),
        {capture: true, once: true}), {capture: true, once: true})
    setTimeout(() => resolve(null), 20000)
}) }"""


def lags(lab: driver.Lab, name: str) -> list[float]:
    """Return the median seconds for the first slider of each explorer in a notebook."""
    medians = []
    with lab.open(name) as page:
        driver.run_all(page)
        page.wait_for_timeout(3000)
        for box in page.locator(".explorer:has(.noUi-handle)").all():
            box.evaluate("box => box.scrollIntoView({block: 'center'})")
            box.locator(".noUi-handle").first.focus()
            times = []
            for press in range(PRESSES + 1):
                page.wait_for_timeout(250)
                box.evaluate(_WATCH)
                page.keyboard.press(["ArrowRight", "ArrowLeft"][press % 2])
                times.append(page.evaluate("window.lag") / 1000)
            medians.append(statistics.median(times[1:]))
    return medians


def run() -> list[Row]:
    """Run each lesson as it is, and again with `interact` in place of the explorer."""
    rows = []
    with tempfile.TemporaryDirectory() as scratch, driver.serve(Path(scratch)) as lab:
        for path in sorted(lab.folder.glob("*.ipynb")):
            notebook = nbformat.read(path, as_version=4)
            if not any("Slider(" in cell.source for cell in notebook.cells):
                continue
            notebook.cells.insert(0, nbformat.v4.new_code_cell("import benchmarks.interact_peer"))
            nbformat.write(notebook, lab.folder / f"peer_{path.name}")
            pairs = zip(lags(lab, path.name), lags(lab, f"peer_{path.name}"), strict=True)
            for number, (ours, theirs) in enumerate(pairs, 1):
                work = f"Key press, notebook {path.name[1]}, explorer {number}"
                rows.append(Row(work, "interact", ours, theirs, 5))
    return rows
