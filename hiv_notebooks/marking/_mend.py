"""Put a student's cells back into the shape of the handout, without losing any of their work."""

import copy
import re

from nbformat import NotebookNode

from hiv_notebooks.marking._cells import (
    CHECK_CALL,
    describe,
    grade_id,
    new_cell,
    role,
    same_version,
)


def mend(cells: list[NotebookNode], blank: NotebookNode) -> tuple[list[NotebookNode], list[str]]:
    """Return cells that hold each of the blank copy's named cells once, and notes on repairs.

    A cell that stands for one of the blank copy's takes its id and its metadata.
    """
    originals = [_original(cell, blank) for cell in cells]
    mended: list[NotebookNode] = []
    notes: list[str] = []
    for cell, original in zip(cells, originals, strict=True):
        if original is None:
            _add_extra(cell, mended)
        elif not grade_id(original):
            mended.append(_in_place_of(original, cell.source, mended))
        else:
            _add_named(cell, original, mended, notes)
    missing = [cell for cell in blank.cells if grade_id(cell) and _position(cell, mended) is None]
    if not same_version(cells, blank):  # It has given cells of its own, and can use only imports.
        imports = next(filter(grade_id, blank.cells))
        if imports in missing:
            _put_back(imports, blank, mended)
        missing = [cell for cell in missing if role(grade_id(cell)) != "given"]
    for original in missing:
        _put_back(original, blank, mended)
    if missing:
        notes.append(f"{describe(*map(grade_id, missing))} was missing. A fresh one was put in.")
    return mended, list(dict.fromkeys(notes))


def _original(cell: NotebookNode, blank: NotebookNode) -> NotebookNode | None:
    """Return the cell of the blank copy that this one started as. An editor may drop its name."""
    for same in (
        lambda other: grade_id(cell) and grade_id(cell) == grade_id(other),
        lambda other: (
            cell.id == other.id and (grade_id(other) or cell.cell_type == other.cell_type)
        ),
        lambda other: cell.source == other.source and role(grade_id(other)) != "written",
    ):
        if original := next(filter(same, blank.cells), None):
            return original
    return None


def _position(original: NotebookNode, mended: list[NotebookNode]) -> int | None:
    return next((i for i, cell in enumerate(mended) if cell.id == original.id), None)


def _in_place_of(original: NotebookNode, source: str, mended: list[NotebookNode]) -> NotebookNode:
    """Return the original cell with this text, or a plain cell if its place is already taken."""
    if _position(original, mended) is not None:
        return new_cell(original.cell_type, source)
    cell = copy.deepcopy(original)
    cell.source = source
    return cell


def _add_extra(cell: NotebookNode, mended: list[NotebookNode]) -> None:
    """Keep a cell of the student's own. Text straight after a written answer is part of it."""
    is_text = cell.cell_type != "code" and not re.match(r"#+ \d\.\d|## |\[←", cell.source)
    if role(grade_id(cell)) == "given":
        mended.append(new_cell("code", cell.source))
    elif is_text and mended and role(grade_id(mended[-1])) == "written":
        mended[-1].source += f"\n\n{cell.source}"
    else:
        mended.append(new_cell(cell.cell_type, cell.source))


def _add_named(
    cell: NotebookNode, original: NotebookNode, mended: list[NotebookNode], notes: list[str]
) -> None:
    """Add a given cell, an answer, a check or a written answer."""
    name = grade_id(original)
    label = describe(name)
    if cell.cell_type != original.cell_type:
        notes.append(f"{label} had been changed to another type of cell, and was changed back.")
    first = _position(original, mended)
    if first is not None:
        notes.append(f"{label} is there more than once. The work in every copy counts.")
        if cell.source in (original.source, mended[first].source):
            return  # An untouched duplicate would only wipe the answer above it.
        if role(name) == "written":
            mended[first].source += f"\n\n{cell.source}"
            return

    source = cell.source
    # The given cells of another draw, or of an earlier version, belong with its answers.
    same_copy = cell.metadata.nbgrader.checksum == original.metadata.nbgrader.checksum
    if role(name) == "check" or (role(name) == "given" and same_copy):
        source = original.source
        added = CHECK_CALL.sub("", cell.source).strip()
        if cell.source != source and (added or role(name) == "given"):
            notes.append(f"{label} had been edited. The original was run after it.")
            mended.append(new_cell("code", added))
    mended.append(_in_place_of(original, source, mended))


def _put_back(original: NotebookNode, blank: NotebookNode, mended: list[NotebookNode]) -> None:
    """Insert a missing cell: a check as late as it can go, and any other as early."""
    position = blank.cells.index(original)
    kind = role(grade_id(original))
    places = [_position(cell, mended) for cell in blank.cells]
    if kind == "check":
        place = next((i for i in places[position:] if i is not None), len(mended))
    else:
        place = next((i + 1 for i in reversed(places[:position]) if i is not None), 0)
    # The dots of a blank answer would wipe an answer that was typed elsewhere.
    mended.insert(
        place, _in_place_of(original, "" if kind == "answer" else original.source, mended)
    )
    if kind == "written":  # The answer may have been typed in a new cell instead.
        known = {cell.id for cell in blank.cells}
        rest, mended[place + 1 :] = mended[place + 1 :], []
        for cell in rest:
            if cell.id in known or grade_id(mended[-1]) != grade_id(original):
                mended.append(cell)
            else:
                _add_extra(cell, mended)
