"""Watch a notebook's cells: give a tip under one that fails, and note what it failed to set."""

import ast
import re
import traceback
from collections.abc import Mapping
from typing import Any, NamedTuple

from IPython.core.getipython import get_ipython
from IPython.core.interactiveshell import ExecutionResult, InteractiveShell

from hiv_notebooks.exercises import _box, _tips

# A line that sets names. A pattern can still read a cell that Python's own parser refuses.
_SETTING = re.compile(r"^\s*(?:def\s+(\w+)|(\w[\w, ]*?)\s*(?:[-+*/]?=(?!=)|\s\d))", re.MULTILINE)


class Stop(NamedTuple):
    """The error that stopped the last cell to set a name."""

    error: str
    tip: str
    stale: bool  # whether it came before the name's last line, so that any value is an old one


class _Watcher:
    """Keeps the `stops` of one kernel, by name."""

    def __init__(self, shell: InteractiveShell) -> None:
        self.shell = shell
        self.stops: dict[str, Stop] = {}
        shell.events.register("post_run_cell", self.after_cell)

    def after_cell(self, result: ExecutionResult | None) -> None:
        if result is None or result.info is None:
            return
        source = result.info.raw_cell or ""
        error = result.error_before_exec or result.error_in_exec
        if error is None:
            tip = _tips.silent_slip(source)
            for name in _names_set(source):
                self.stops.pop(name, None)
        else:
            tip = _tips.explain(error)
            stale = _names_set(self._not_run(source, error) if result.error_in_exec else source)
            for name in _names_set(source):
                self.stops[name] = Stop(type(error).__name__, tip, name in stale)
        if tip:
            _box.show("Tip", [tip], _box.BLUE)

    def _not_run(self, source: str, error: BaseException) -> str:
        """Return a cell from the statement that failed to its end."""
        code = self.shell.transform_cell(source)
        for frame, line in traceback.walk_tb(error.__traceback__):
            if frame.f_globals is self.shell.user_ns:
                for statement in ast.parse(code).body:
                    if statement.lineno <= line <= (statement.end_lineno or line):
                        return "\n".join(code.splitlines()[statement.lineno - 1 :])
                break
        return source


def _names_set(source: str) -> set[str]:
    return {
        name for found in _SETTING.findall(source) for name in re.findall(r"\w+", "".join(found))
    }


def stops(answers: Mapping[str, Any]) -> Mapping[str, Stop]:
    """Return the names that a failed cell was to set, if `answers` are the notebook's own."""
    if _watcher and answers is _watcher.shell.user_ns:
        return _watcher.stops
    return {}


# Watching starts on import, because a set's first answer cell runs before its first check.
_shell = get_ipython()
_watcher = _Watcher(_shell) if _shell else None
