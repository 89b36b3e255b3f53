"""The `hiv-notebooks` command: copy the notebooks to a folder and open them."""

import argparse
import os
from importlib.metadata import version
from pathlib import Path

from hiv_notebooks._home import NOTEBOOKS

_PRIVATE = ("my_data", "my_results", "__pycache__")
# Settings for a JupyterLab that we start. They stop the browser tab's icon from changing to "busy"
# and back at every move of a slider, which flickers and delays the picture.
LAB_SETTINGS = Path(__file__).resolve().parent / "_lab"


def copy_notebooks(folder: Path) -> None:
    """Copy the notebooks that `folder` lacks, and say which of its own files were kept."""
    source, copied, same = NOTEBOOKS, 0, 0
    for file in sorted(source.rglob("*")):
        name = file.relative_to(source)
        if file.is_dir() or any(part.startswith(".") or part in _PRIVATE for part in name.parts):
            continue
        target = folder / name
        target.parent.mkdir(parents=True, exist_ok=True)
        if not os.path.lexists(target):
            # An interrupted copy must not be mistaken for the student's work next time.
            partial = target.with_name(f".{target.name}.partial")
            partial.write_bytes(file.read_bytes())
            partial.replace(target)
            copied += 1
        elif target.is_file() and target.read_bytes() == file.read_bytes():
            same += 1
        else:
            print(f"Kept your {name.as_posix()}. For a fresh copy, rename it and run this again.")
    print(f"Copied {copied} files to {folder}; {same} were already there, unchanged.", flush=True)


def main(arguments: list[str] | None = None) -> None:
    """Run the command."""
    parser = argparse.ArgumentParser(
        prog="hiv-notebooks",
        description="Copy the HIV notebooks to a folder, keeping your work, and open JupyterLab.",
        epilog="Other options go to JupyterLab. Write them with an equals sign: --port=9000.",
        allow_abbrev=False,
    )
    parser.add_argument(
        "folder", metavar="FOLDER", nargs="?", default="hiv-notebooks", help="default: %(default)s"
    )
    parser.add_argument("--copy-only", action="store_true", help="do not open JupyterLab")
    parser.add_argument("--version", action="version", version=f"%(prog)s {version(parser.prog)}")
    options, for_lab = parser.parse_known_args(arguments)
    if options.copy_only and for_lab:
        parser.error(f"unrecognised arguments: {' '.join(for_lab)}")
    folder = Path(options.folder).expanduser()
    try:
        copy_notebooks(folder)
    except OSError as error:
        parser.exit(1, f"Cannot write to {folder}: {error.strerror}. Name another folder.\n")
    if not options.copy_only:
        from jupyterlab.labapp import main as open_lab

        os.chdir(folder)
        paths = os.environ.get("JUPYTER_CONFIG_PATH"), str(LAB_SETTINGS)
        os.environ["JUPYTER_CONFIG_PATH"] = os.pathsep.join(filter(None, paths))
        open_lab(["--LabApp.default_url=/lab/tree/00_start_here.ipynb", *for_lab])
