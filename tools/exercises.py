"""Make the student copies of the exercises from the solutions, or set up a course to mark.

python start.py exercises                 write notebooks/exercises
python start.py exercises course FOLDER   make a new nbgrader course, ready for submissions
"""

import argparse
import os
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

import nbformat
from nbgrader import preprocessors, utils
from traitlets.config import Config

NOTEBOOKS = Path(__file__).resolve().parents[1] / "notebooks"
SETTINGS: dict[str, dict[str, object]] = {
    "ClearSolutions": {
        # nbgrader's own stub raises an error, and an untouched copy must run to its end.
        "code_stub": {
            "python": "# Replace each ... above. Working goes above the line that uses it."
        },
        "text_stub": "*Double-click here, and replace this line with your answer.*",
    },
    # The banner that marks a notebook as the solutions is in an ordinary text cell.
    "ClearMarkScheme": {"enforce_metadata": False},
}
# The steps of `nbgrader generate_assignment` that need no gradebook, in its order.
_STEPS = [
    preprocessors.LockCells,
    preprocessors.ClearSolutions,
    preprocessors.ClearOutput,
    preprocessors.ClearHiddenTests,
    preprocessors.ClearMarkScheme,
    preprocessors.ComputeChecksums,
    preprocessors.CheckCellMetadata,
]


def student_copy(master: Path) -> nbformat.NotebookNode:
    """Return a solutions notebook without its answers, marking guides and outputs."""
    notebook = nbformat.read(master, as_version=4)
    for step in _STEPS:
        notebook, _ = step(config=Config(SETTINGS)).preprocess(notebook, {})
    return notebook


def _has_answers(path: Path) -> bool:
    cells = filter(utils.is_solution, nbformat.read(path, as_version=4).cells)
    return any(
        cell.metadata.nbgrader.get("checksum") != utils.compute_checksum(cell) for cell in cells
    )


def write_copies(notebooks: Path) -> None:
    """Write a student copy of each solutions notebook, but never over someone's answers."""
    folder = notebooks / "exercises"
    if worked := [path.name for path in sorted(folder.glob("*.ipynb")) if _has_answers(path)]:
        sys.exit(f"There are answers in {', '.join(worked)}. Move them out of {folder} first.")
    folder.mkdir(exist_ok=True)
    for master in sorted(notebooks.glob("solutions/*.ipynb")):
        nbformat.write(student_copy(master), folder / master.name)
        print(f"Wrote exercises/{master.name}")


def set_up_course(folder: Path) -> None:
    """Make an nbgrader course with one assignment for each set, and fill its gradebook."""
    try:
        folder.mkdir(parents=True)
    except OSError as error:
        sys.exit(f"Cannot make {folder}: {error.strerror}. Name a new folder.")
    (folder / ".gitignore").write_text("# Students' work and marks stay on this machine.\n*\n")
    lines = ["c = get_config()  # noqa: F821"]
    for section, values in SETTINGS.items():
        lines += [f"c.{section}.{name} = {value!r}" for name, value in values.items()]
    (folder / "nbgrader_config.py").write_text("\n".join(lines) + "\n")
    (folder / "submitted").mkdir()
    for master in sorted(NOTEBOOKS.glob("solutions/*.ipynb")):
        (folder / "source" / master.stem).mkdir(parents=True)
        shutil.copy(master, folder / "source" / master.stem)
    command = [sys.executable, "-m", "nbgrader", "generate_assignment", "*", "--log-level=WARN"]
    # To start a gradebook nbgrader runs `alembic`, which is on PATH only in an active environment.
    path = os.pathsep.join([sysconfig.get_path("scripts"), *os.get_exec_path()])
    subprocess.run(command, cwd=folder, env=os.environ | {"PATH": path}, check=True)
    print(f"Ready. Put each student's work in {folder / 'submitted'}/STUDENT/SET/SET.ipynb")


def main(arguments: list[str]) -> None:
    """Do what the command line asks."""
    parser = argparse.ArgumentParser(
        prog="python start.py exercises", description="Write the student copies of the exercises."
    )
    course = parser.add_subparsers().add_parser("course", help="set up a course to mark instead")
    course.add_argument("folder", type=Path, help="a folder that does not exist yet")
    options = parser.parse_args(arguments)
    if "folder" in options:
        set_up_course(options.folder)
    else:
        write_copies(NOTEBOOKS)


if __name__ == "__main__":
    main(sys.argv[1:])
