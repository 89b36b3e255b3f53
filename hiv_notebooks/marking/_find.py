"""Find the notebooks in a folder, and tell which set each one is and who handed it in."""

import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from nbformat import NotebookNode

from hiv_notebooks.marking import course
from hiv_notebooks.marking._cells import CHECK_CALL, exercise, grade_id, read_cells, role

OURS = ("feedback", "_gradebook")  # the folders that marking makes among the submissions
# How each platform starts a name. The student chose the rest, so it says nothing of who they are.
_MOODLE = re.compile(r"(.+?)_\d+(?=_assignsubmission_)")
_BLACKBOARD = re.compile(r"(.+?_.+?)_attempt_\d{4}(-\d\d){5}")
_CANVAS = re.compile(r"([^_ ]+?)_(?:LATE_|late_)?(\d{2,})_\d{2,}_")
_COPY_MARKS = re.compile(r"\(\d+\)|\bcopy( of|\d*)\b|\buntitled\d*\b|\.ipynb.*|\.json$", re.I)


@dataclass(eq=False)
class Submission:
    """One student's file for one set, and what is learned about it on the way to a mark."""

    file: str  # its path within the folder
    student: str = ""
    other_names: list[str] = field(default_factory=list)  # to look for on the class list
    set_name: str = ""
    cells: list[NotebookNode] = field(default_factory=list)
    named_draw: str = ""  # the numbers that the file says it has
    draw: str = ""  # the numbers that it is marked against
    notes: list[str] = field(default_factory=list)  # for the student and the teacher
    flags: list[str] = field(default_factory=list)  # for the teacher alone
    problem: str = ""  # why it cannot be marked


def printable(text: str) -> str:
    """Replace the characters with which a student's text could command the terminal."""
    return "".join(letter if letter.isprintable() else "\ufffd" for letter in text)


def find(folder: Path) -> list[Submission]:
    """Return a Submission for each notebook, and for each student who sent something else."""
    sets = {name: _exercises_in(course.read(path).cells) for name, path in course.masters().items()}
    notebooks, others = [], []
    paths = list(_files(folder))
    # Blackboard joins a title to a username, and either may hold an underscore.
    starts = {match[1] for path in paths if (match := _BLACKBOARD.match(path.name))}
    shared = Counter(start[: gap.end()] for start in starts for gap in re.finditer("_", start))
    titles = [title for title, count in shared.items() if count > 1]
    for path in paths:
        place = path.relative_to(folder)
        submission = Submission(place.as_posix())
        submission.student, *submission.other_names = _names(place, list(sets), titles)
        if re.search(r"\.ipynb|\.json$", path.name, re.I) and ".secret." not in path.name:
            _read(path, submission, sets)
            notebooks.append(submission)
        elif len(place.parts) > 1 or _from_platform(path.name, titles) or path.suffix == ".zip":
            submission.problem = "It is not a notebook. Unzip it, or ask for the .ipynb file."
            others.append(submission)
    found = [submission for submission in notebooks if submission.set_name]
    # A stray file matters only if it is all that the student sent, or may be their work.
    students = {submission.student for submission in found}
    for submission in notebooks + others:
        matters = submission.student not in students or submission.file.endswith(".ipynb")
        if matters and not submission.set_name:
            found.append(submission)
            students.add(submission.student)
    return found


def _files(folder: Path) -> Iterator[Path]:
    for parent, folders, files in os.walk(folder):
        skipped = ["__MACOSX", "__pycache__", *(OURS if Path(parent) == folder else [])]
        folders[:] = sorted(name for name in folders if name[0] != "." and name not in skipped)
        yield from (Path(parent, name) for name in sorted(files) if name[0] != ".")


def _from_platform(name: str, titles: list[str]) -> list[str]:
    """Return the student's id and other names, if a platform wrote this name."""
    if match := _MOODLE.match(name):  # The id keeps the number: two students may share a name.
        return [match[0], match[1]]
    if match := _BLACKBOARD.match(name):
        title = max(filter(match[1].startswith, titles), key=len, default="")
        return [match[1].removeprefix(title) if title else match[1].rpartition("_")[2], match[1]]
    if match := _CANVAS.match(name):
        return [f"{match[1]}_{match[2]}", match[2], match[1]]
    return []


def _names(place: Path, sets: list[str], titles: list[str]) -> list[str]:
    """Return the id that a path gives its student, or "", and then any other names."""
    parts = [printable(unicodedata.normalize("NFC", part)) for part in place.parts]
    parts = [part for part in parts if part not in sets] or [""]
    if names := _from_platform(parts[0], titles) or _from_platform("".join(parts[1:2]), titles):
        return [names[0].strip(". "), *names[1:]]
    if len(parts) > 1:
        return [parts[0]]
    rest = re.sub("|".join(map(re.escape, sets)), "", parts[0], flags=re.I)
    rest = _COPY_MARKS.sub("", rest).strip(" _-.")
    return [rest if re.search(r"\w\w|\D", rest) else ""]  # A lone digit counts downloads.


def _read(path: Path, submission: Submission, sets: dict[str, set[str]]) -> None:
    """Fill in the cells and the set. The file's name counts only if nothing in it can be read."""
    try:
        submission.cells, submission.named_draw, damaged = read_cells(path.read_bytes())
    except OSError as error:
        submission.problem = f"It cannot be opened: {error.strerror}."
        return
    present = _exercises_in(submission.cells)
    shares = {name: len(present & numbers) / len(numbers) for name, numbers in sets.items()}
    fits = [name for name, share in shares.items() if share > max(shares.values()) / 2]
    if not fits and (damaged or not submission.cells) and ".ipynb" in path.name:
        fits = [name for name in sets if name in submission.file]
    if len(fits) == 1:
        submission.set_name = fits[0]
    elif fits:
        submission.problem = f"It mixes {' and '.join(fits)}. Ask for a file for each."
    else:
        submission.problem = "It is damaged." if damaged else "It is none of the exercise sets."
    if damaged:
        submission.notes.append(
            f"The file is damaged. {len(submission.cells)} cells could be read, and were marked."
        )


def _exercises_in(cells: list[NotebookNode]) -> set[str]:
    named = {exercise(name) for name in map(grade_id, cells) if role(name) in ("answer", "check")}
    return named | {number for cell in cells for number in CHECK_CALL.findall(cell.source)}
