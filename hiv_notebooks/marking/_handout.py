"""Give each student on a list their own numbers, and keep the secret that they come from."""

import hmac
import json
import re
import secrets
import unicodedata
from collections import Counter
from dataclasses import asdict, dataclass
from pathlib import Path

import nbformat

from helpers import InputError
from hiv_notebooks import exercises
from hiv_notebooks._readers import grid
from hiv_notebooks._readers.reading import Reading
from hiv_notebooks.marking import course
from hiv_notebooks.marking._cells import DRAW_KEY

SUFFIX = ".secret.json"
# Headings of the column of ids, the likeliest first, with only their letters kept.
_ID_HEADINGS = ["studentid", "id", "username", "idnumber", "studentnumber", "student", "email"]
_ID_HEADINGS += ["emailaddress", "name", "fullname", "students"]
_FOLDER_NAME = re.compile(r"(?!(con|prn|aux|nul|com\d|lpt\d)(\.|$))\w([\w .@'+-]{0,78}\w)?", re.I)


def words(name: str) -> list[str]:
    """Split a name into words, without capitals, accents or punctuation."""
    letters = unicodedata.normalize("NFKD", name.casefold())
    return re.findall(r"[^\W_]+", "".join(c for c in letters if not unicodedata.combining(c)))


@dataclass
class Handout:
    """What `handout` tells `mark`: the secret, each student's other names, and the sets given."""

    secret: str
    students: dict[str, list[str]]
    sets: list[str]

    def draw(self, student: str) -> str:
        """Return the text from which a student's numbers are drawn."""
        return hmac.new(self.secret.encode(), student.encode(), "sha256").hexdigest()[:12]

    def owners(self) -> dict[str, str]:
        """Return whose each draw is."""
        return {self.draw(student): student for student in self.students}

    def called(self, names: list[str]) -> list[str]:
        """Return the students who fit the first of these names that fits anybody."""
        for name in names:
            if name in self.students:
                return [name]
            wanted = "".join(words(name))
            if fits := [student for student in self.students if wanted in self._spellings(student)]:
                return fits
        return []

    def _spellings(self, student: str) -> set[str]:
        """Return a student's names as a platform may write them: "annlee" and "leeann"."""
        cells = [student, *self.students[student]]
        names = cells + [cell.partition("@")[0] for cell in cells]
        names += [f"{first} {last}" for first in cells for last in cells]  # in two columns
        return {"".join(w[i:] + w[:i]) for w in map(words, names) for i in range(len(w))}


def load(path: Path) -> Handout:
    """Read a secret file."""
    try:
        handout = Handout(**json.loads(path.read_text(encoding="utf-8")))
        handout.owners()
    except (ValueError, TypeError, AttributeError):
        raise InputError(f"{path} is damaged, or handout did not make it.") from None
    return handout


def nearby(folder: Path) -> list[Path]:
    """Return the secret files in a folder, in those above it, and in the current folder."""
    places = dict.fromkeys([folder, *folder.parents[:2], Path.cwd()])
    return [path for place in places for path in sorted(place.glob(f"*{SUFFIX}"))]


def hand_out(class_list: Path, folder: Path, wanted: list[str] | None) -> None:
    """Write the copies that `folder` lacks. The secret goes beside it, so that it can be shared."""
    students, sets = _read_list(class_list), _choose_sets(wanted)
    path = folder.with_name(folder.name + SUFFIX)
    if path.exists():
        handout = load(path)
    elif any(folder.glob("*/*.ipynb")):
        raise InputError(
            f"{folder} holds notebooks, but {path.name} is not beside it. "
            "Put that file back, or name a new folder."
        )
    else:
        handout = Handout(secrets.token_hex(16), {}, [])
    handout.students |= students
    handout.sets = sorted({*handout.sets, *sets})
    _refuse_repeats(list(handout.students), class_list)
    course.keep_out_of_git(folder)
    _save(handout, path)

    written = 0
    for name in sets:
        master = course.read(course.masters()[name])
        for student in students:
            target = folder / student / f"{name}.ipynb"
            if not target.exists():
                own = course.student_copy(exercises.personalise(master, handout.draw(student)))
                own.metadata[DRAW_KEY] = handout.draw(student)
                target.parent.mkdir(exist_ok=True)
                nbformat.write(own, target)
                written += 1
        print(f"{name} is ready.")
    print(f"Students: {len(students)}, from {next(iter(students))} to {list(students)[-1]}.")
    print(f"New copies in {folder}: {written}. Send each student their own folder.")
    print(f"Keep {path} to yourself, and keep a backup: marking needs it.")


def _save(handout: Handout, path: Path) -> None:
    """Write the secret file in one step, for its owner's eyes only."""
    partial = path.with_suffix(".partial")
    partial.touch(mode=0o600)
    partial.write_text(json.dumps(asdict(handout), indent=1, ensure_ascii=False), encoding="utf-8")
    partial.replace(path)


def _choose_sets(wanted: list[str] | None) -> list[str]:
    names = list(course.masters())
    known = {name: name for name in names} | {name.partition("_")[0]: name for name in names}
    if unknown := [name for name in wanted or [] if name not in known]:
        raise InputError(f"There is no set {unknown[0]}. Choose from: {', '.join(names)}.")
    return [known[name] for name in wanted or names]


def _read_list(path: Path) -> dict[str, list[str]]:
    """Return the other cells of each student's row, by id."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. It should have one student's id on each line.")
    separator = chr(max(b",;\t", key=path.read_bytes().count))  # never the space within a name
    table = grid.read(path, Reading({"separator": separator})).rows
    rows = [[unicodedata.normalize("NFC", cell) for cell in row] for row in table]
    headings = ["".join(words(cell)) for cell in rows[0]] if rows else []
    column = 0
    if named := [heading for heading in _ID_HEADINGS if heading in headings]:
        column, rows = headings.index(named[0]), rows[1:]
    if not rows:
        raise InputError(f"{path} names no students. Put one id on each line.")
    ids = [row[column] if column < len(row) else "" for row in rows]
    for student, row in zip(ids, rows, strict=True):
        if not _FOLDER_NAME.fullmatch(student):
            raise InputError(
                f"The id {student!r}, in the line {', '.join(row)!r} of {path.name}, cannot name "
                "a folder. Use letters and digits, with spaces, dots or hyphens between them."
            )
    _refuse_repeats(ids, path)
    return {
        student: [cell for cell in row if cell and cell != student]
        for student, row in zip(ids, rows, strict=True)
    }


def _refuse_repeats(ids: list[str], path: Path) -> None:
    """Windows and macOS would give "Ann" and "ann" one folder."""
    student, count = Counter(student.casefold() for student in ids).most_common(1)[0]
    if count > 1:
        raise InputError(f"Two students have the id {student!r}, capitals aside. Mend {path.name}.")
