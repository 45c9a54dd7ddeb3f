"""The marks as an export sees them: who is given 0 for handing in nothing, and which marks are ready."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from qteach.course.folder import Course
from qteach.course.grading.gradebook import Score, scores
from qteach.course.ledger import Ledger
from qteach.course.lms.export import is_ready
from qteach.course.term.deadlines import extensions
from qteach.course.term.record import Term
from qteach.course.term.times import now
from qteach.course.term.totals import Mark
from qteach.errors import UserError

AWAITED = "Moodle's worksheet shows work, but no file came. Download again. --missing-zero gives no 0 to"


def standings(course: Course, name: str, say: Callable[[str], None], *, missing_zero: bool) -> list[Score]:
    rows, ledger = scores(course, name), Ledger.load(course, name)
    if ledger.waiting:
        say(f"WARNING: these were handed in for {name}, but `qteach collect` matched them to nobody:")
        for path in ledger.waiting.values():
            say(f"  {path}")
    missing = {row.student_id for row in rows if row.status == "missing" and row.score is None}
    if awaited := missing.intersection(ledger.awaited):
        say(f"WARNING: {AWAITED}: {', '.join(sorted(awaited))}")
    if not missing_zero:
        return rows
    if ledger.waiting:
        raise UserError("A student who seems to be missing may have sent those. Settle them with collect --match.")
    with course.gradebook() as gradebook:
        assignment = gradebook.find_assignment(name)
        due, own = assignment.duedate, extensions(assignment, Term.load(course).rules(name))
    if missing and due and due > now():
        say(f"WARNING: {name} is not due yet.")
    elif running := {student for student in missing & own.keys() if own[student] > now()}:
        say(f"No 0 for {name} while their extension runs: {', '.join(sorted(running))}")
        missing -= running
    return [replace(row, score=0) if row.student_id in missing - awaited else row for row in rows]


def by_student(
    students: Iterable[str], rows: Mapping[str, list[Score]], *, provisional: bool
) -> dict[str, dict[str, Mark]]:
    """From each assignment's rows to each student's marks, for the assignments that they were set or handed in."""
    marks: dict[str, dict[str, Mark]] = {student: {} for student in students}
    for name, its_rows in rows.items():
        for row in its_rows:
            score = row.score if is_ready(row, provisional=provisional) else None
            marks.setdefault(row.student_id, {})[name] = (score, row.max_score)
    return dict(sorted(marks.items()))
