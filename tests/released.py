"""The files of the released version, read from Git's history."""

import subprocess
from pathlib import Path

import nbformat
import pytest

COMMIT = "b7641fb"


def text(path):
    """Return a released file, such as "docs/reference.md"."""
    try:
        content = subprocess.check_output(
            ["git", "show", f"{COMMIT}:{path}"], cwd=Path(__file__).parent
        )
    except (OSError, subprocess.CalledProcessError):
        pytest.skip("this test needs Git, and a clone with its history")
    return content.decode("utf-8")


def notebook(name):
    """Return a released notebook, such as "solutions/1_curves"."""
    return nbformat.reads(text(f"notebooks/{name}.ipynb"), as_version=4)
