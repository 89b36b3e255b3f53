"""What every benchmark shares."""

import timeit
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    """One measurement in seconds. `target` is a speed-up, or a limit where there is no peer."""

    work: str
    peer: str
    ours: float
    theirs: float | None
    target: float
    note: str = ""


def best_time(work: Callable[[], object], repeat: int = 5) -> float:
    """Return the shortest of several runs, which is the least disturbed by other programs."""
    return min(timeit.repeat(work, number=1, repeat=repeat))
