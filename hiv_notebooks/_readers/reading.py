"""The record of one reading of a file: the user's answers, the choices made, and the notes."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Any, NamedTuple

from helpers import InputError

ALL, NONE, BLANK, SECTION = "(all)", "(none)", "(blank)", "(section)"
Row = tuple[str, ...]
Menu = Iterable[Any]  # the possible answers, or a dict of each and how to put it in words


class Choice(NamedTuple):
    """Something that the user may decide. Each one is a keyword in code and a menu in a form."""

    label: str
    menu: dict[Any, str]
    chosen: Any  # None while the question is open, and a tuple if several may be chosen


class Question(InputError):
    """The file can be read in more than one way. `problem` leaves out the cure for programmers."""

    def __init__(self, problem: str, cure: str = "") -> None:
        super().__init__(f"{problem} {cure}".strip())
        self.problem = problem


def only(*shortlists: Sequence[str]) -> str | None:
    """Return the sole name on the first list that has any."""
    names = next(filter(None, shortlists), ())
    return names[0] if len(names) == 1 else None


def listed(items: Iterable[object], most: int = 8) -> str:
    """Join the first few items, for a message."""
    first = [str(item) for item in islice(items, most + 1)]
    return ", ".join(first[:most]) + (" and more" if len(first) > most else "")


def quoted(names: Iterable[object], most: int = 8) -> str:
    """Join the first few names, each in quotation marks."""
    return listed(map(repr, names), most)


def show(number: int, row: Row) -> str:
    """Quote a row in a message."""
    text = " | ".join(filter(None, row))
    return f"{number} ({text if len(text) <= 60 else text[:60] + '…'})"


def spelling(label: object) -> str:
    """Reduce a label to what is left without letter case, curly marks and a full stop."""
    return str(label).strip().casefold().replace("’", "'").replace("–", "-").rstrip(".")


def match(answer: object, menu: Iterable[Any]) -> Any:
    """Return the item that an answer stands for, or None."""
    alike = [item for item in menu if spelling(item) == spelling(answer)]
    return answer if answer in alike else next(iter(alike), None)


@dataclass
class Reading:
    """Carries the answers into a reader, and its choices and notes out, even if it stops early."""

    answers: dict[str, Any] = field(default_factory=dict)
    choices: dict[str, Choice] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    top: dict[int, Row] = field(default_factory=dict)  # the file's first rows
    remarks: str = ""  # the text of the titles and notes that were skipped
    glosses: dict[str, str] = field(default_factory=dict)  # what a series' name leaves unsaid

    def gloss(self, name: str, quote: Callable[[str], str] = repr) -> str:
        """Return a series' name, with its labels in full if it needs them."""
        return quote(name) + (f" ({self.glosses[name]})" if name in self.glosses else "")

    def given(self, option: str) -> bool:
        """Tell whether the user has answered."""
        return self.answers.get(option) is not None

    def chosen(self, option: str) -> Any:
        """Return what was decided, or None if the matter has not come up."""
        return self.choices[option].chosen if option in self.choices else None

    def where_columns(self) -> dict[str, str]:
        """Return each answer such as ``where:country``, with the column that it names."""
        options = [option for option in self.answers if option.startswith("where:")]
        return {option: option.removeprefix("where:") for option in options}

    def skip(self, rows: Mapping[int, Row], kind: str = "row") -> None:
        """Name the rows that are not data, and keep their text, which may explain the data."""
        if rows:
            self.note(f"Skipped {listed(f'{kind} {show(*row)}' for row in rows.items())}.")
            self.remarks += " ".join(["", *map(" ".join, rows.values())])

    def note(self, text: str) -> None:
        """Tell the user something, once."""
        if text not in self.notes:
            self.notes.append(text)

    def decide(
        self, option: str, label: str, menu: Menu, default: Any, problem: str = "", best: Menu = ()
    ) -> Any:
        """Return the user's answer, or else the default. With neither, stop and ask."""
        words = dict(menu) if isinstance(menu, Mapping) else {item: str(item) for item in menu}
        if self.given(option):
            default = match(self.answers[option], words)
            problem = f"{self.answers[option]!r} is not one of the choices for '{label}'. {problem}"
        self.choices[option] = Choice(label, words, default)
        if default is not None:
            return default
        keyword, _, column = option.partition(":")  # where:country is where={"country": ...}
        call = f"{keyword}={{{column!r}: ...}}" if column else f"{keyword}=..."
        raise Question(problem.strip(), f"Pass {call} with one of: {quoted(best or words, 12)}.")

    def column(self, option: str, what: str, likely: str | None, *menus: list[str]) -> str:
        """Decide which column holds something. A question names only the first menu's columns."""
        fitting, menu = menus[0], {name: self.gloss(name, str) for names in menus for name in names}
        if not menu:
            raise InputError(f"There is no column left for the {what}. Give it one of its own.")
        clue = (
            f"It could be {listed(map(self.gloss, fitting))}." if fitting else "None clearly does."
        )
        problem = f"Which column holds the {what}? {clue}"
        return self.decide(option, what.capitalize(), menu, likely, problem, fitting)

    def several(self, option: str, label: str, menu: list[str], default: list[str]) -> list[str]:
        """Return the items that the user has picked, or else the default ones."""
        answer = self.answers[option] if self.given(option) else default
        wanted = [answer] if isinstance(answer, str) else list(answer)
        chosen = list(dict.fromkeys(match(item, menu) for item in wanted))
        words = {name: self.gloss(name, str) for name in menu}
        self.choices[option] = Choice(label, words, tuple(filter(None, chosen)))
        if None in chosen:
            raise Question(f"Choose one or more {option} from {quoted(menu)}, not {wanted}.")
        return chosen
