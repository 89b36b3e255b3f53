"""The words of a ledger: its routes, its verdicts and what one of its rows holds."""

from typing import NamedTuple

FOLLOWS = "follows from the printed parameters"
FOUND = "found again from the data"

REPRODUCED = "reproduced"
CONSISTENT = "consistent within rounding"
WITHIN = "within the stated range"
DIFFERS = "differs"
UNCHECKED = "cannot be checked"
COARSE = "too coarse to tell"
NO_MISPRINT = "no misprint found"
NOT_A_CLAIM = "not a claim"

UNEXPLAINED = "The gap is more than rounding explains."
MEANINGS = {
    REPRODUCED: "The recomputed value rounds to the printed one.",
    CONSISTENT: "Rounding in the printed inputs, or a stated tolerance, explains the gap.",
    WITHIN: "Not the same value, but inside the range that a stated rule allows.",
    DIFFERS: "The gap is more than the check allows.",
    UNCHECKED: "Something that the check needs is missing.",
    COARSE: "The inputs have so few digits that very different results would pass too.",
    NO_MISPRINT: "Set apart: it passes, but the check is not independent of the number checked.",
    NOT_A_CLAIM: "Set apart: a setting or a quotation, with nothing to check.",
}


class Row(NamedTuple):
    """One check, as text. The fields are the columns of `Ledger.table`."""

    id: str
    route: str
    place: str
    claim: str
    printed: str
    recomputed: str
    allowed: str
    verdict: str
    reason: str
