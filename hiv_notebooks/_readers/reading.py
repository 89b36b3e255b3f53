"""The record of one reading of a file: the reader's answers, the choices made, and the notes."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from helpers import InputError

ALL, NONE = "(all)", "(none)"


class Choice(NamedTuple):
    """Something that the reader may decide. Each one is a keyword in code and a menu in a form."""

    label: str
    menu: dict[Any, str]  # each possible answer, and how to put it in words
    chosen: Any  # None while the question is open


class Question(InputError):
    """The file can be read in more than one way. `problem` leaves out the cure for programmers."""

    problem = ""

    @classmethod
    def of(cls, problem: str, cure: str) -> "Question":
        """Make a question from its two halves."""
        question = cls(f"{problem} {cure}")
        question.problem = problem
        return question


def only(*shortlists: list[str]) -> str | None:
    """Return the sole name on the first list that has any."""
    names = next(filter(None, shortlists), [])
    return names[0] if len(names) == 1 else None


def listed(items: Iterable[object], most: int = 8) -> str:
    """Join the first few items, for a message."""
    first = [str(item) for item in islice(items, most + 1)]
    return ", ".join(first[:most]) + (" and more" if len(first) > most else "")


def quoted(names: Iterable[object], most: int = 8) -> str:
    """Join the first few names, each in quotation marks."""
    return listed(map(repr, names), most)


@dataclass
class Reading:
    """Carries the answers into a reader, and its choices and notes out, even if it stops early."""

    answers: dict[str, Any] = field(default_factory=dict)
    choices: dict[str, Choice] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    top: dict[int, tuple[str, ...]] = field(default_factory=dict)  # the file's first rows

    def given(self, option: str) -> bool:
        """Tell whether the user has answered."""
        return self.answers.get(option) is not None

    def note(self, text: str) -> None:
        """Tell the reader something, once."""
        if text not in self.notes:
            self.notes.append(text)

    def decide(
        self, option: str, label: str, menu: Iterable[Any], default: Any = None, problem: str = ""
    ) -> Any:
        """Return the reader's answer, or else the default. With neither, stop and ask.

        An option named ``where:country`` stands for the keyword ``where={"country": ...}``.
        """
        words = dict(menu) if isinstance(menu, Mapping) else {item: str(item) for item in menu}
        answer = self.answers.get(option)
        if answer is not None:
            wanted = str(answer).strip().casefold()
            alike = (item for item in words if str(item).casefold() == wanted)
            default = answer if isinstance(answer, str) and answer in words else next(alike, None)
            problem = f"{answer!r} is not one of the choices for '{label}'."
        self.choices[option] = Choice(label, words, default)
        if default is not None:
            return default
        keyword, _, column = option.partition(":")
        call = f"{keyword}={{{column!r}: ...}}" if column else f"{keyword}=..."
        raise Question.of(problem, f"Pass {call} with one of: {listed(map(repr, words), 12)}.")

    def column(
        self, option: str, what: str, menu: list[str], likely: str | None, fitting: list[str]
    ) -> str:
        """Decide which column holds something. `fitting` lists those that look as if they might."""
        if not menu:
            raise InputError(
                f"There is no column left for the {what}. Give each column its own cell in every "
                "row, split by commas, semicolons or tabs."
            )
        clue = f"It could be {listed(map(repr, fitting))}." if fitting else "None clearly does."
        problem = f"Which column holds the {what}? {clue}"
        return self.decide(option, what.capitalize(), menu, likely, problem)
