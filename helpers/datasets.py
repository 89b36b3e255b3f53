"""The data sets that ship with the notebooks. data/README.md gives their sources and caveats."""

from pathlib import Path

import pandas as pd

from helpers import _HOME, _checks

__all__ = ["load", "path"]

_FOLDER = _HOME / "data"


def path(name: str) -> Path:
    """Return where a shipped CSV file is on this computer.

    Parameters
    ----------
    name
        The file's name without ``.csv``, such as ``"fiji_yearly"``.
    """
    _checks.one_of(name, sorted(file.stem for file in _FOLDER.glob("*.csv")), "data set")
    return _FOLDER / f"{name}.csv"


def load(name: str) -> pd.DataFrame:
    """Read a shipped data set.

    Parameters
    ----------
    name
        The file's name without ``.csv``, such as ``"fiji_yearly"``.

    Returns
    -------
    DataFrame
        A fresh copy, with the columns and units that data/README.md lists.
    """
    return pd.read_csv(path(name))
