import io

import numpy as np
import pytest
from PIL import Image

from helpers import InputError
from hiv_notebooks import _display, explore, plots
from hiv_notebooks._server import STILL, WIDGET_VIEW, keep_pictures
from hiv_notebooks.explore import Choice, Slider
from hiv_notebooks.explore._redraw import Stage, frozen


def line(ax, slope, top=5):
    if slope == 3:
        raise InputError("Three is impossible.")
    ax.plot([0, 1], [0, slope], label="Line")
    ax.fill_between([0, 1], [0, slope])
    ax.set(xlim=(0, 1), ylim=(0, top))
    return f"Slope {slope} <b>"


def pixels(picture):
    return np.asarray(Image.open(io.BytesIO(picture)).convert("RGB"))


@pytest.fixture
def shown(monkeypatch):
    outputs = []
    for module in _display, plots:
        monkeypatch.setattr(module, "display", lambda data, **_: outputs.append(data))
    return outputs


@pytest.mark.parametrize("earlier", [{"slope": 4}, {"slope": 4, "top": 9}])
def test_a_repaint_leaves_no_trace_of_the_picture_before(earlier):
    used, new = Stage(line, 1), Stage(line, 1)
    used.paint(earlier)
    before = pixels(used.jpeg())
    for stage in used, new:
        stage.paint({"slope": 1})
    assert np.array_equal(pixels(used.jpeg()), pixels(new.jpeg()))
    assert not np.array_equal(before, pixels(new.jpeg()))


def test_moving_refusing_and_resetting():
    explorer = explore._Explorer(Stage(line, 1), {"slope": Slider("Slope", 0, 4, 1)}, "Reset")
    explorer.paint()
    first = explorer.picture.value
    explorer.inputs["slope"].value = 2
    assert explorer.picture.value != first and "Slope 2 &lt;b&gt;" in explorer.sentence.value
    explorer.inputs["slope"].value = 3
    assert "Three is impossible." in explorer.sentence.value
    assert explorer.picture.layout.visibility == "hidden"
    explorer.button.click()
    assert explorer.picture.value == first and explorer.picture.layout.visibility == "visible"


@pytest.mark.parametrize(
    "control", [Slider("n", 0, 4, 2), Slider("n", -4, 0, -2), Choice("n", [1, 0, 2])]
)
def test_a_fault_at_a_controls_end_fails_under_test(control, shown):
    with pytest.raises(ZeroDivisionError):
        explore.explore(lambda ax, n: str(1 / n), "Caption.", n=control)


def test_slider_steps_meet_the_starting_value():
    widget = Slider("B", -1.5, 1.5, 0.516, 0.02)._widget()
    assert (widget.min, widget.value, widget.max) == (-1.484, 0.516, 1.496)
    assert widget.readout_format == ".3f"
    with pytest.raises(InputError, match="between"):
        Slider("B", 0, 1, 2)


def test_later_cells_cannot_reach_an_explorer():
    notebook = {"data": np.array([1, 2]), "scale": 10}
    exec("def total(): return sum(v for v in data)\ndef draw(): return scale * total()", notebook)
    draw = frozen(notebook["draw"])
    exec("data[0] = 99; scale = 0; total = None", notebook)
    assert draw() == 30


def test_saving_drops_our_widget_and_keeps_its_picture_and_other_widgets(shown, monkeypatch):
    monkeypatch.delenv("HIV_NOTEBOOKS_BATCH")
    explore.explore(line, "A line.", slope=Slider("Slope (m)", 0, 4, 1))
    (data,) = shown
    assert WIDGET_VIEW in data and "Slope (m): 1" in data["text/plain"]
    outputs = [{"data": data, "metadata": {STILL: True}}, {"data": {WIDGET_VIEW: {}}}]
    notebook = {"cells": [{"outputs": outputs}], "metadata": {"widgets": {}}}
    keep_pictures({"type": "notebook", "content": notebook})
    assert set(data) == {"image/png", "text/html", "text/plain"}
    assert WIDGET_VIEW in outputs[1]["data"] and "widgets" in notebook["metadata"]


def test_a_figure_carries_alt_text_and_a_summary_of_its_data(shown):
    fig, ax = plots.figure()
    ax.plot([1, 2, 3], [10, 20, 60], label="Cases")
    ax.bar([1, 2], [5, 7], label="Bars")
    ax.set_title('A "rise"')
    plots.show(fig, "Caption.")
    assert 'alt="A &quot;rise&quot;"' in shown[0]["text/html"]
    assert "Cases: x 1 to 3, y 10 to 60, mean 30" in shown[0]["text/plain"]
    assert "y 5 to 7, mean 6" in shown[0]["text/plain"]
