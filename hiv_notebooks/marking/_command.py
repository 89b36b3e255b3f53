"""The command line. It imports nbgrader late, so that it can say when nbgrader is missing."""

import argparse
import io
import sys
from importlib.util import find_spec
from pathlib import Path

from helpers import InputError

_NO_NBGRADER = (
    "Marking and handing out need nbgrader. Install it, then run this again:\n"
    f'    "{sys.executable}" -m pip install nbgrader'
)


def main(arguments: list[str]) -> None:
    """Run `mark` or `handout`. Exit with a sentence if it cannot be done."""
    parser = _parser()
    options, for_lab = parser.parse_known_args(arguments)
    if for_lab and not getattr(options, "formgrader", False):
        parser.error(f"unrecognised arguments: {' '.join(for_lab)}")
    if find_spec("nbgrader") is None:
        sys.exit(_NO_NBGRADER)
    if isinstance(sys.stdout, io.TextIOWrapper):  # A name may not fit the terminal's alphabet.
        sys.stdout.reconfigure(errors="replace", line_buffering=True)

    from hiv_notebooks.marking._handout import hand_out
    from hiv_notebooks.marking._mark import Options, mark

    try:
        if options.command == "handout":
            hand_out(options.list, options.folder, options.sets)
        else:
            choices = Options(options.secret, options.trust_copies, options.timeout)
            mark(options.folder, choices, for_lab if options.formgrader else None)
    except InputError as error:
        sys.exit(str(error))
    except OSError as error:
        sys.exit(f"Cannot use {error.filename}: {error.strerror}. Is it open in another program?")
    except KeyboardInterrupt:
        sys.exit("Stopped. Run the same command to carry on.")


def _path(text: str) -> Path:
    return Path(text).expanduser().resolve()


def _seconds(text: str) -> int:
    if not text.isdecimal() or int(text) == 0:
        raise argparse.ArgumentTypeError("give a whole number of seconds, 1 or more")
    return int(text)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="hiv-notebooks", description="Set and mark coursework.")
    commands = parser.add_subparsers(dest="command", required=True)

    handout = commands.add_parser(
        "handout", description="Write each student's own copies, as FOLDER/STUDENT/SET.ipynb."
    )
    handout.add_argument(
        "list",
        metavar="LIST",
        type=_path,
        help="a text, CSV or Excel file with a student on each line: the id, then any other names",
    )
    handout.add_argument("folder", metavar="FOLDER", type=_path, help="where the copies go")
    handout.add_argument("--sets", nargs="+", metavar="SET", help="such as 1 2; default: all")

    mark = commands.add_parser(
        "mark",
        description="Mark the notebooks in FOLDER, and write grades.csv and feedback pages there. "
        "This runs students' code with your permissions.",
    )
    mark.add_argument(
        "folder",
        metavar="FOLDER",
        type=_path,
        help="holds STUDENT/SET.ipynb, or a learning platform's download, unzipped",
    )
    mark.add_argument(
        "--formgrader",
        action="store_true",
        help="then open the written answers for marking; unknown options go to JupyterLab",
    )
    numbers = mark.add_mutually_exclusive_group()
    numbers.add_argument(
        "--secret", metavar="FILE", type=_path, help="the file that handout made, if not nearby"
    )
    numbers.add_argument(
        "--trust-copies",
        action="store_true",
        help="mark each notebook against the numbers in it, whoever they were drawn for",
    )
    mark.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=_seconds,
        default=30,
        help="how long one cell may run; default: %(default)s",
    )
    return parser
