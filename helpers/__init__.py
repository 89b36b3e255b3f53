"""The code behind the HIV notebooks. Import a part by name: ``from helpers import curves``."""

from importlib import import_module as _import_module
from pathlib import Path as _Path
from types import ModuleType as _ModuleType

__all__ = [
    "InputError",
    "claims",
    "curves",
    "datasets",
    "exercises",
    "explore",
    "files",
    "forecast",
    "own_data",
    "plots",
    "si",
    "survival",
    "weibull",
]

# Where data/ and notebooks/ are: inside the package in a wheel, and beside it in a checkout.
_BUNDLED = _Path(__file__).resolve().parent / "_bundled"
_HOME = _BUNDLED if _BUNDLED.is_dir() else _BUNDLED.parents[1]


class InputError(ValueError):
    """Input that cannot be used. The message names the cause and the cure."""

    def _render_traceback_(self) -> list[str]:
        # IPython shows this in place of the traceback, which would bury the sentence.
        return [f"InputError: {self}"]


def __getattr__(name: str) -> _ModuleType:
    # Parts load on first use, so that the Jupyter server and the launcher never wait for SciPy.
    if name in __all__:
        return _import_module(f"{__name__}.{name}")
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
