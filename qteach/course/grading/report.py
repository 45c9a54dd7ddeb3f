"""What marking one submission found. It is stored as JSON, in ``autograded/STUDENT_ID/NAME.json``."""

from typing import Literal, NotRequired, TypedDict

from qteach.problems.formats import Value

FORMAT = 1
Status = Literal["graded", "missing", "unreadable", "wrong_assignment", "failed"]


class PartReport(TypedDict):
    """``answer`` is abridged text. ``outcome`` and ``message`` are a ``Verdict``'s. ``error`` is a function's."""

    name: str
    answer: str
    error: str
    outcome: str
    message: str
    score: float
    max_score: float
    changed: NotRequired[bool]  # the answer that earned the marks is not the last one checked
    entries: NotRequired[Value]  # of a vector or matrix
    wrong_entries: NotRequired[list[list[int]]]  # their positions, counting from 0


class ProblemReport(TypedDict):
    """``stopped`` says why its answer cell or its check did not finish. ``errors`` are those of its cells."""

    id: str
    variant: int
    stopped: str
    errors: list[str]
    parts: list[PartReport]


class Report(TypedDict):
    """``flags`` call a person, and ``notes`` only inform. The student reads both."""

    format: int
    student: str
    status: Status
    file: str
    flags: list[str]
    notes: list[str]
    problems: list[ProblemReport]
    scores: dict[str, float | None]  # by nbgrader id; None where a person must give the mark
    fingerprint: str  # of the submission and the assignment: if it changes, the report is out of date
    digests: dict[str, str]  # by nbgrader id: of what a manual mark would be a mark of


def empty_report(student: str, fingerprint: str, status: Status = "graded") -> Report:
    return Report(
        format=FORMAT,
        student=student,
        status=status,
        file="",
        flags=[],
        notes=[],
        problems=[],
        scores={},
        fingerprint=fingerprint,
        digests={},
    )
