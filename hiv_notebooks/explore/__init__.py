"""Sliders beside a figure."""

import base64
import os
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from html import escape
from typing import Any

import ipywidgets as widgets

from helpers import InputError
from hiv_notebooks import _display
from hiv_notebooks.explore._redraw import SIZE, Stage, frozen

__all__ = ["Choice", "Slider", "Text", "explore"]


@dataclass(frozen=True)
class Slider:
    """A number to drag.

    Parameters
    ----------
    label
        Its name in words, with units.
    low, high
        The ends of its range.
    value
        Where it starts, and where the reset button returns it.
    step
        The smallest move, counted from `value`. If all four numbers are integers,
        so is every value.
    """

    label: str
    low: float
    high: float
    value: float
    step: float = 1

    def __post_init__(self) -> None:
        if not (self.low <= self.value <= self.high and self.low < self.high and self.step > 0):
            raise InputError(
                f"The slider {self.label!r} needs low < high, a value between them and a positive "
                f"step; it has {self.low}, {self.high}, {self.value} and {self.step}."
            )

    def _widget(self) -> Any:
        low, high = self._ends()
        numbers = {"min": low, "max": high, "value": self.value, "step": self.step}
        if all(hasattr(number, "__index__") for number in numbers.values()):
            return widgets.IntSlider(**{key: int(number) for key, number in numbers.items()})
        digits = (Decimal(f"{number:.7g}").as_tuple().exponent for number in numbers.values())
        places = max(0, *(-int(exponent) for exponent in digits))
        return widgets.FloatSlider(**numbers, readout_format=f".{places}f")

    def _ends(self) -> Sequence[Any]:
        # The browser snaps to whole steps from the low end, so those steps must meet the start.
        ends = [
            round(self.value + self.step * int(round((end - self.value) / self.step, 6)), 12)
            for end in (self.low, self.high)
        ]
        return min(ends[0], self.value), max(ends[1], self.value)


@dataclass(frozen=True)
class Choice:
    """One of a few named options.

    Parameters
    ----------
    label
        Its name in words.
    options
        What the reader may choose. It starts on the first.
    """

    label: str
    options: Sequence[Any]

    def __post_init__(self) -> None:
        if not len(self.options):
            raise InputError(f"The choice {self.label!r} needs at least one option.")

    def _widget(self) -> Any:
        return widgets.Dropdown(options=list(self.options))

    def _ends(self) -> Sequence[Any]:
        return self.options


@dataclass(frozen=True)
class Text:
    """A box to type in. Its text is passed on when the reader presses Enter or leaves the box.

    Parameters
    ----------
    label
        Its name, in a word or two.
    value
        What it holds at first.
    """

    label: str
    value: str

    def _widget(self) -> Any:
        return widgets.Text(self.value, continuous_update=False)

    def _ends(self) -> Sequence[Any]:
        return "", self.value


_Control = Slider | Choice | Text


class _Explorer:
    """The widgets of one explorer, and what happens when a control moves."""

    def __init__(self, stage: Stage, controls: dict[str, _Control], reset: str) -> None:
        self.stage, self.controls = stage, controls
        self.inputs = {name: control._widget() for name, control in controls.items()}
        self.start = self.values()
        self.picture = widgets.Image(format="url", layout={"width": "100%"})
        self.picture.add_class("explorer-picture")
        self.sentence = widgets.HTML(layout={"min_height": "3.2em"})
        self.button = widgets.Button(description=reset, layout={"width": "auto"})
        self.button.on_click(self.reset)
        self._resetting = False

        rows = []
        for name, widget in self.inputs.items():
            widget.layout.width, widget.layout.margin = "auto", "0 0 4px 0"
            widget.tooltip = controls[name].label
            widget.observe(self.update, "value")
            label = widgets.HTML(_text(controls[name].label), layout={"margin": "0"})
            # A short box sits beside its label, so that a long form still fits the screen.
            if isinstance(widget, widgets.Text) and len(widget.value) < 16:
                label.layout.flex, widget.layout.width = "0 0 98px", "150px"
                rows.append(widgets.HBox([label, widget], layout={"align_items": "center"}))
            else:
                rows += [label, widget]
        side = {"flex": "0 0 250px", "margin": "0 10px 0 0"}
        main = {"flex": "1 1 420px", "max_width": f"{SIZE[0] * 100:.0f}px"}
        self.box = widgets.HBox(
            [
                widgets.VBox([*rows, self.button], layout=side),
                widgets.VBox([self.picture, self.sentence], layout=main),
            ],
            layout={"flex_flow": "row wrap", "align_items": "flex-start"},
        ).add_class("explorer")

    def values(self) -> dict[str, Any]:
        return {name: widget.value for name, widget in self.inputs.items()}

    def paint(self) -> str:
        """Show the picture for the current values, and return its sentence."""
        sentence = self.stage.paint(self.values())
        # As a data address the picture shows a frame sooner than as a file to fetch.
        self.picture.value = b"data:image/jpeg;base64," + base64.b64encode(self.stage.jpeg())
        self.picture.layout.visibility = "visible"
        self.sentence.value = _text(sentence)
        return sentence

    def update(self, _change: object = None) -> None:
        if self._resetting:
            return
        try:
            self.paint()
        except Exception as error:  # A traceback from a widget goes to a log that no reader sees.
            kind = "" if isinstance(error, InputError) else f"{type(error).__name__}: "
            self.picture.layout.visibility = "hidden"
            self.sentence.value = _text(f"That setting does not work. {kind}{error}")

    def reset(self, _button: object = None) -> None:
        self._resetting = True
        for name, value in self.start.items():
            self.inputs[name].value = value
        self._resetting = False
        self.update()

    def sweep(self) -> None:
        """Take each control to its ends, then all together, letting any fault raise."""
        ends = {name: control._ends() for name, control in self.controls.items()}
        settings = [{name: value} for name in ends for value in ends[name]]
        settings += [{name: ends[name][side] for name in ends} for side in (0, -1)]
        for setting in settings:
            try:
                self.stage.paint(self.start | setting)
            except InputError:
                continue
            except Exception as error:
                error.add_note(f"The explorer failed at {setting}.")
                raise


def _text(words: str) -> str:
    return f'<div class="tex2jax_ignore" style="line-height:1.35">{escape(words)}</div>'


def explore(
    draw: Callable[..., str | None],
    caption: str,
    *,
    panels: int = 1,
    reset: str = "Reset to the paper's values",
    **controls: _Control,
) -> None:
    """Show controls beside a figure that follows them.

    Parameters
    ----------
    draw
        Called as ``draw(ax, name=value, ...)`` on emptied axes whenever a control moves. It may
        return a sentence to show under the figure, or raise `helpers.InputError` to refuse a
        setting. Whatever it draws with a ``label`` goes in a legend. It is fastest when its
        limits, titles and labels stay the same. It keeps the notebook's variables as they are
        now, whatever later cells do to them.
    caption
        Plain text that says what is drawn.
    panels
        How many panels side by side; with more than one, ``ax`` is an array.
    reset
        The words on the button that restores the starting values.
    **controls
        A `Slider`, `Choice` or `Text` for each argument of `draw`.
    """
    explorer = _Explorer(Stage(frozen(draw), panels), controls, reset)
    if os.environ.get("HIV_NOTEBOOKS_BATCH") == "test":
        explorer.sweep()
    sentence = explorer.paint()
    settings = "; ".join(
        f"{controls[name].label}: {value:g}" if isinstance(value, float) else
        f"{controls[name].label}: {value}" for name, value in explorer.start.items()
    )  # fmt: skip
    words = f"{caption} {sentence} Run this cell to use the controls, shown here at: {settings}."
    live = widgets.VBox([explorer.box, widgets.HTML(f"<em>{_text(caption)}</em>")])
    _display.show_live(live, _display.bundle(explorer.stage.fig, words))
