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


def in_turns(*works: Callable[[], object], rounds: int = 15) -> list[float]:
    """Return the shortest run of each. They take turns, so that a slow spell hits them all."""
    times = [[best_time(work, 2) for work in works] for _ in range(rounds)]
    return [min(each) for each in zip(*times, strict=True)]
