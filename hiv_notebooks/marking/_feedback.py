"""What one student earned, part by part, and the page that tells them."""

import re
from dataclasses import dataclass, field
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup, escape
from nbformat import NotebookNode
from nbgrader.api import SubmittedNotebook

from hiv_notebooks.marking._cells import exercise, grade_id, role
from hiv_notebooks.marking._find import Submission
from hiv_notebooks.marking._gradebook import written_text
from hiv_notebooks.marking._run import verdict


@dataclass
class Part:
    """A check or a written answer."""

    number: str
    title: str
    written: bool
    score: float
    max_score: float
    by_teacher: bool  # The teacher gave the score.
    waiting: bool  # The teacher has yet to read it, or it has changed since.
    comment: str
    answer: str = ""
    errors: list[str] = field(default_factory=list)
    verdict: str = ""
    advice: list[str] = field(default_factory=list)
    mistakes: list[str] = field(default_factory=list)


@dataclass
class Result:
    """A marked submission."""

    submission: Submission
    parts: list[Part]
    late_penalty: float

    @property
    def score(self) -> float:
        return max(0, sum(part.score for part in self.parts) - self.late_penalty)

    @property
    def max_score(self) -> float:
        return sum(part.max_score for part in self.parts)


def result(submission: Submission, marked: NotebookNode, record: SubmittedNotebook) -> Result:
    """Join a marked notebook to its entry in the gradebook."""
    cells = {grade_id(cell): cell for cell in marked.cells}
    text = "\n".join(cell.source for cell in marked.cells if cell.cell_type == "markdown")
    titles = dict(re.findall(r"^#+ (\d+\.\d+) (.+)", text, re.MULTILINE))
    comments = {comment.name: comment.manual_comment or "" for comment in record.comments}
    parts = []
    for grade in sorted(record.grades, key=lambda grade: (exercise(grade.name), grade.name)):
        number, written = exercise(grade.name), role(grade.name) == "written"
        answer_name = grade.name.replace("check", "answer")
        part = Part(
            number=number,
            title=titles.get(number, ""),
            written=written,
            score=grade.score,
            max_score=grade.max_score,
            by_teacher=grade.manual_score is not None,
            waiting=grade.needs_manual_grade,
            comment=comments.get(answer_name, ""),
        )
        if written:
            part.answer = written_text(cells[grade.name])
        else:
            _add_check(part, marked.cells, cells[answer_name], cells[grade.name])
        parts.append(part)
    return Result(submission, parts, record.late_submission_penalty or 0)


def _add_check(
    part: Part, cells: list[NotebookNode], answer: NotebookNode, check: NotebookNode
) -> None:
    """Fill in the student's code, with any cells that they added to it, and the verdict."""
    between = cells[cells.index(answer) + 1 : cells.index(check)]
    work = [answer, *(cell for cell in between if cell.cell_type == "code" and not grade_id(cell))]
    part.answer = "\n\n".join(cell.source for cell in work).strip()
    outputs = [output for cell in work for output in cell.outputs]
    errors = [output for output in outputs if output.output_type == "error"]
    part.errors = [error.traceback[0] for error in errors if error.ename != "KeyboardInterrupt"]
    found = verdict(check)
    part.verdict, part.mistakes = found.get("verdict", ""), found.get("mistakes", [])
    # Advice on which cell to run next makes sense only in the notebook.
    advice = re.sub(r"(?m) [^.\n]*, then this one\.$", "", found.get("text", ""))
    part.advice = advice.splitlines()[1:]


def _with_code(line: str) -> Markup:
    """Escape a line of a check's advice, and set what is between backticks as code."""
    return Markup(re.sub("`([^`]+)`", r"<code>\1</code>", str(escape(line))))


_PAGES = Environment(
    loader=FileSystemLoader(Path(__file__).parent),
    autoescape=True,
    undefined=StrictUndefined,
    trim_blocks=True,
    lstrip_blocks=True,
)
_PAGES.filters |= {"with_code": _with_code, "number": "{:g}".format}


def page(result: Result) -> str:
    """Return a page that needs no network, and shows the student's text only as text."""
    return _PAGES.get_template("feedback.html").render(result=result)
