"""Key press to new picture in Chromium, for every explorer that has a slider."""

import socket
import statistics
import tempfile
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import nbformat

from benchmarks.tab import Tab
from benchmarks.timing import Row
from tools import lab as driver

_BOXES = "document.querySelectorAll('.explorer:has(.noUi-handle)')"
_FOCUS = "box.scrollIntoView({block: 'center'}); box.querySelector('.noUi-handle').focus()"
# Time from the key going down to the first frame after a new image has loaded.
_WATCH = """void (window.lag = new Promise((resolve, reject) => {
    box.addEventListener('keydown', down => box.addEventListener('load',
        () => requestAnimationFrame(() => resolve(performance.now() - down.timeStamp)),
        {capture: true, once: true}), {capture: true, once: true})
    setTimeout(() => reject(new Error('No new picture came.')), 20000)
}))"""


@contextmanager
def lesson(lab: driver.Lab, port: int, name: str) -> Iterator[Tab]:
    """Open a notebook and run it."""
    with closing(Tab(lab.browser, port, lab.address(name))) as tab:
        tab.wait_for(driver.OPENED)
        tab.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
        tab.wait_for(driver.DRAWN)
        yield tab
        tab.evaluate(f"{driver.SESSION}.shutdown()")


def lag(tab: Tab, key: str) -> float:
    """Press a key on the slider that has the focus, and return the seconds until its picture."""
    tab.evaluate(_WATCH)
    tab.press(key)
    time.sleep(0.6)  # Leave the page alone while it works.
    return tab.evaluate("window.lag") / 1000


def compare(*tabs: Tab) -> Iterator[list[float]]:
    """Yield each explorer's median lag in each tab. They take turns, so drift hits both."""
    counts = [tab.evaluate(f"{_BOXES}.length") for tab in tabs]
    if len(set(counts)) > 1:
        raise RuntimeError(f"The pages hold different numbers of explorers: {counts}.")
    for index in range(counts[0]):
        for tab in tabs:
            tab.evaluate(f"window.box = {_BOXES}[{index}]; {_FOCUS}")
            time.sleep(1)
        lags = [[lag(tab, key) for tab in tabs] for key in ["ArrowRight", "ArrowLeft"] * 8]
        yield [statistics.median(side) for side in zip(*lags[1:], strict=True)]


def run() -> list[Row]:
    """Run each lesson as it is, and again with `interact` in place of the explorer."""
    rows = []
    with socket.create_server(("127.0.0.1", 0)) as spare:
        port = spare.getsockname()[1]
    with (
        tempfile.TemporaryDirectory() as scratch,
        driver.serve(Path(scratch), all_cells=False, devtools_port=port) as lab,
    ):
        for path in sorted(lab.folder.glob("*.ipynb")):
            notebook = nbformat.read(path, as_version=4)
            if not any("Slider(" in cell.source for cell in notebook.cells):
                continue
            notebook.cells.insert(0, nbformat.v4.new_code_cell("import benchmarks.interact_peer"))
            nbformat.write(notebook, lab.folder / f"peer_{path.name}")
            with lesson(lab, port, path.name) as one, lesson(lab, port, f"peer_{path.name}") as two:
                for number, (ours, theirs) in enumerate(compare(one, two), 1):
                    work = f"Key press, notebook {path.name[:2]}, explorer {number}"
                    rows.append(Row(work, "interact", ours, theirs, 5))
    return rows
