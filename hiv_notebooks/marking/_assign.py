"""Decide whose each notebook is and which numbers it answers to. Where unsure, say so."""

from collections import defaultdict
from pathlib import Path

from hiv_notebooks.marking._find import Submission
from hiv_notebooks.marking._handout import SUFFIX, Handout, load, words

_NO_SECRET = (
    f"Their secret was not found. Name the {SUFFIX} file of the handout with --secret. Without it, "
    "--trust-copies marks each notebook against the numbers in it."
)


def assign(name: str, submissions: list[Submission], secrets: list[Path], trust: bool) -> str:
    """Settle the student and the draw of one set's submissions. Return a line on how."""
    own = [each for each in submissions if each.named_draw]
    if trust:
        for submission in submissions:
            submission.draw = submission.named_draw
        how = "is marked against the numbers in each notebook."
    elif secret := _best_secret(name, submissions, secrets):
        _use_own_numbers(name, submissions, load(secret))
        how = f"is marked against each student's own numbers, from {secret}"
    elif len(own) >= len(submissions) / 2:
        for submission in submissions:
            submission.problem = "The secret of this set's numbers was not found."
        how = f"cannot be marked: its copies have their own numbers. {_NO_SECRET}"
    else:
        for submission in own:
            submission.problem = f"It has its own numbers. {_NO_SECRET}"
        how = "is marked against the standard numbers."
    _refuse_unclear(submissions)
    return f"{name} {how}"


def _best_secret(name: str, submissions: list[Submission], secrets: list[Path]) -> Path | None:
    """Return the secret that accounts for the most submissions, if that is at least half."""
    counts = {}
    for path in secrets:
        handout = load(path)
        owners = handout.owners()
        drawn = sum(each.named_draw in owners for each in submissions)
        # A listed student who hands in the standard copy still answers to their own numbers.
        listed = sum(not each.named_draw and bool(_fits(each, handout)) for each in submissions)
        if name in handout.sets and drawn + listed >= len(submissions) / 2:
            counts[path] = drawn, listed
    return max(counts, key=counts.__getitem__, default=None)


def _fits(submission: Submission, handout: Handout) -> list[str]:
    """Return the listed students whom a file's name could mean."""
    names = [submission.student, *submission.other_names]
    if fits := handout.called(names):
        return fits
    # Part of a name, as in "al12_final", is enough only if the copy is that student's too.
    owner = handout.owners().get(submission.named_draw)
    return [owner] if owner and set(words(owner)) <= set(words(names[-1])) else []


def _use_own_numbers(name: str, submissions: list[Submission], handout: Handout) -> None:
    owners = handout.owners()
    for submission in submissions:
        owner = owners.get(submission.named_draw)
        fits = _fits(submission, handout)
        if len(fits) != 1:
            doubt = f"could be {' or '.join(fits)}" if fits else "is not on the class list"
            made_for = f" The copy was made for {owner}." if owner else ""
            submission.problem = (
                f"The student {doubt}.{made_for} Move the file into a folder named with their id, "
                f"or add {submission.student or 'their name'} to their line of the list and run "
                "handout again."
            )
            continue
        submission.student = fits[0]
        submission.draw = handout.draw(submission.student)
        if submission.named_draw != submission.draw and submission.cells:
            submission.notes.append(
                "This is not the copy that was handed out to this student. "
                "It was marked against the student's own numbers."
            )
            if owner:
                submission.flags.append(f"It is the copy that was made for {owner}.")
    students = {submission.student for submission in submissions}
    for student in handout.students:
        if student not in students:
            submissions.append(Submission("", student, set_name=name, problem="No file was found."))


def _refuse_unclear(submissions: list[Submission]) -> None:
    """Leave each student one submission, with a problem if it is not clear which was meant."""
    by_student = defaultdict(list)
    for submission in submissions:
        if submission.student:
            by_student[submission.student.casefold()].append(submission)
        elif not submission.problem:
            submission.problem = "Its name does not say whose it is. Put it in a STUDENT folder."
    for first, *others in by_student.values():
        versions = {tuple(cell.source for cell in each.cells) for each in [first, *others]}
        if len(versions) > 1 or any(other.student != first.student for other in others):
            files = ", ".join(other.file for other in others)
            first.problem = f"There is also {files}. Move away those that should not count."
        for other in others:
            submissions.remove(other)
