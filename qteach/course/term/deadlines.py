"""An assignment's due date and its extensions. They are kept in nbgrader's gradebook, so that Formgrader agrees."""

from collections.abc import Iterator
from datetime import datetime
from typing import Any

from nbgrader.api import Gradebook

from qteach.course.folder import Course
from qteach.course.term.record import Rules, Term
from qteach.course.term.times import show_time
from qteach.errors import UserError


def extensions(assignment: Any, rules: Rules) -> dict[str, datetime]:
    """The deadline of each student who has one of their own."""
    due, own = assignment.duedate, {student: datetime.fromisoformat(time) for student, time in rules.extensions.items()}
    for one in assignment.submissions if due else []:
        own[one.student_id] = max(one.duedate, own.get(one.student_id, one.duedate))
    return {student: until for student, until in own.items() if until != due}


def set_due_date(gradebook: Gradebook, assignment: Any, rules: Rules, due: datetime | None) -> list[str]:
    """Return the students whose extensions this makes needless. The others keep their dates."""
    before = extensions(assignment, rules)
    kept = {student: until for student, until in before.items() if due and until > due}
    assignment.duedate = due
    rules.extensions = {}
    for submission in assignment.submissions:
        submission.extension = None  # nbgrader counts it from the due date
    for student, until in kept.items():
        extend(gradebook, assignment, rules, student, until)
    gradebook.db.commit()
    return sorted(before.keys() - kept.keys())


def extend(gradebook: Gradebook, assignment: Any, rules: Rules, student: str, until: datetime | None) -> None:
    """Give a student a deadline of their own, or with ``None`` the class's again."""
    if assignment.duedate is None:
        raise UserError(f"{assignment.name} has no due date to extend. Set the class's first, without --student.")
    if until and until < assignment.duedate:
        due = show_time(assignment.duedate, rules.zone)
        raise UserError(f"That is before the class's due date, {due}. An extension must end later.")
    rules.extensions.pop(student, None)
    if submission := next((one for one in assignment.submissions if one.student_id == student), None):
        submission.extension = until - assignment.duedate if until else None
        gradebook.db.commit()
    elif until:
        rules.extensions[student] = until.isoformat()


def describe(course: Course, assignment: Any, term: Term, students: list[str]) -> Iterator[str]:
    name, rules = assignment.name, term.rules(assignment.name)
    has_plugin = "plugin_class" in course.config.AssignLatePenalties or course.config.LateSubmissionPlugin
    if assignment.duedate is None:
        yield f"{name} has no due date."
    else:
        due, universal = (show_time(assignment.duedate, zone) for zone in (rules.zone, "UTC"))
        yield f"{name} is due {due}{f' ({universal})' * (due != universal)}."
        if rules.penalty_per_day is not None:
            instead = ", in place of nbgrader's penalty" if has_plugin else ""
            yield f"Each day begun after that costs {rules.penalty_per_day:g}% of the maximum mark{instead}."
        else:
            yield "nbgrader's plugin decides the late penalty." if has_plugin else "There is no late penalty."
    for student, until in sorted(extensions(assignment, rules).items()):
        yield f"  {student} has until {show_time(until, rules.zone)}"
    if rules.sections:
        count = sum(term.is_set(name, student) for student in students)
        yield f"It is for the {count} of {len(students)} students in: {'; '.join(rules.sections)}."
        if nowhere := [student for student in students if not term.sections.get(student)]:
            yield f"WARNING: these are in no section, so it is not set for them: {', '.join(nowhere)}"
