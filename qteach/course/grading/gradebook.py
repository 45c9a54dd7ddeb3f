"""Putting marks into nbgrader's gradebook, and reading a class's scores back."""

import json
import os
from dataclasses import dataclass
from typing import Any

from nbgrader.api import Gradebook, MissingEntry
from nbgrader.preprocessors import AssignLatePenalties
from nbgrader.utils import parse_utc

from qteach._support.locations import write
from qteach.course.folder import QUIET, Course
from qteach.course.grading import pictures
from qteach.course.grading.hand_in import DOCUMENTS, RECEIPTS, fingerprint, submitted_files
from qteach.course.grading.master_copy import Paper, load_paper
from qteach.course.grading.submission import FORMAT, Graded
from qteach.course.notebook.cells import notebook_bytes
from qteach.course.notebook.reading import LARGEST_MB
from qteach.errors import UserError
from qteach.problems.parts import Data


@dataclass(frozen=True)
class Score:
    """Where one student stands. ``score`` is net of any late penalty, and ``None`` if there is no mark to give.

    ``status`` is graded, needs_manual_grade or needs_review, which have a score; or else missing, unreadable,
    wrong_assignment, failed or not_graded. The manual's page on grading explains each.
    """

    student_id: str
    score: float | None
    max_score: float
    status: str
    first_name: str = ""
    last_name: str = ""
    email: str = ""
    lms_user_id: str = ""
    late_penalty: float = 0
    notes: str = ""


def scores(course: Course, name: str) -> list[Score]:
    """A row for each student who is on the roster or has handed in this assignment, in order of id."""
    with course.gradebook() as gradebook:
        paper = load_paper(course, name, gradebook)
        return [score_of(paper, gradebook, student) for student in students(paper, gradebook)]


def students(paper: Paper, gradebook: Gradebook) -> list[str]:
    return sorted({student.id for student in gradebook.students}.union(paper.course.submitters(paper.name)))


def score_of(paper: Paper, gradebook: Gradebook, student: str) -> Score:
    try:
        person = gradebook.find_student(student)
        who: Data = {
            field: getattr(person, field) or "" for field in ("first_name", "last_name", "email", "lms_user_id")
        }
    except MissingEntry:
        who = {}
    most = float(gradebook.find_assignment(paper.name).max_score)
    report, entry = current_report(paper, gradebook, student), find_entry(paper, gradebook, student)
    if report is None:
        status = "not_graded" if submitted_files(paper, student) else "missing"
        return Score(student, None, most, status, **who)
    notes = " ".join(report["flags"] + report["notes"])
    by_hand = all(grade.manual_score is not None for grade in entry.grades)
    if report["status"] != "graded" and not by_hand:
        return Score(student, None, most, report["status"], **who, notes=notes)
    status = "needs_review" if entry.flagged else "needs_manual_grade" if is_waiting(entry) else "graded"
    penalty = _settle_penalty(paper, gradebook, entry)
    net = round(max(0.0, entry.assignment.score - penalty), 6)
    return Score(student, net, most, status, **who, late_penalty=penalty, notes=notes)


def _settle_penalty(paper: Paper, gradebook: Gradebook, entry: Any) -> float:
    """The late penalty, worked out afresh by nbgrader's plugin: a mark, a date or an extension may have changed."""
    penalty = None
    if (seconds := entry.assignment.total_seconds_late) > 0:
        step = AssignLatePenalties(config=paper.course.config, log=QUIET)
        step.init_plugin()
        penalty = step.plugin_inst.late_submission_penalty(entry.student.id, entry.score, seconds)
        penalty = penalty and min(max(penalty, 0), entry.score)
    if penalty != entry.late_submission_penalty:
        entry.late_submission_penalty = penalty
        gradebook.db.commit()
    return float(entry.assignment.late_submission_penalty or 0)


def is_waiting(entry: Any) -> bool:
    """Whether a person has yet to mark some answer."""
    return any(grade.auto_score is None and grade.manual_score is None for grade in entry.grades)


def clear_flag(paper: Paper, gradebook: Gradebook, student: str) -> None:
    """Record that the instructor has looked at a submission, as clearing its flag in Formgrader does."""
    if current_report(paper, gradebook, student) is None:
        raise UserError(f"'{student}' has no marked work to accept. Run this without --accept, and look at it first.")
    find_entry(paper, gradebook, student).flagged = False
    gradebook.db.commit()


def find_entry(paper: Paper, gradebook: Gradebook, student: str) -> Any:
    """nbgrader's record of a student's notebook, or ``None``."""
    try:
        return gradebook.find_submission_notebook(paper.name, paper.name, student)
    except MissingEntry:
        return None


def current_report(paper: Paper, gradebook: Gradebook, student: str) -> Data | None:
    """The report on what the student has handed in now, if that has been marked and its marks are all in place."""
    report = _stored_report(paper, student)
    if report is None or report["fingerprint"] != fingerprint(paper, student):
        return None
    saved = paper.course.notebook("autograded", paper.name, student).exists() and find_entry(paper, gradebook, student)
    return report if saved else None


def save(paper: Paper, gradebook: Gradebook, graded: Graded) -> None:
    """Store one student's marks. Manual marks and comments are left alone.

    The report is written last, and only a report makes a submission count as done. So wherever a run is killed, the
    next one does that student again.
    """
    course, report = paper.course, graded.report
    student = report["student"]
    earlier = _stored_report(paper, student) or {"flags": [], "digests": {}, "fingerprint": ""}
    if (entry := find_entry(paper, gradebook, student)) is None:
        gradebook.update_or_create_student(student)
        with gradebook.db.no_autoflush:  # or SQLAlchemy warns about the order in which nbgrader builds it
            gradebook.update_or_create_submission(paper.name, student)
        entry = find_entry(paper, gradebook, student)
    files = submitted_files(paper, student) if report["fingerprint"] else {}
    try:
        stamp = files["timestamp.txt"].read_text("utf-8-sig").strip() if "timestamp.txt" in files else ""
        entry.assignment.timestamp = parse_utc(stamp or None)
    except (ValueError, OverflowError):
        report["flags"].append("timestamp.txt does not hold a time, so lateness is not known.")

    is_new = earlier["fingerprint"] not in ("", report["fingerprint"])
    for grade in entry.grades:
        grade.auto_score = report["scores"].get(grade.name)
        grade.needs_manual_grade = grade.auto_score is None and grade.manual_score is None
        before, now = earlier["digests"].get(grade.name), report["digests"].get(grade.name)
        outdated = f"The manual mark for {grade.name} was given to an earlier answer."
        if grade.manual_score is not None and (
            (is_new and now and before != now) or (entry.flagged and outdated in earlier["flags"])
        ):
            report["flags"].append(outdated)
    # A flag that the last run did not raise is the instructor's own, and stays. So does their "I have looked".
    if (earlier["fingerprint"], earlier["flags"]) != (report["fingerprint"], report["flags"]):
        entry.flagged = bool(report["flags"] or (entry.flagged and not earlier["flags"]))
    gradebook.db.commit()
    _settle_penalty(paper, gradebook, entry)

    write(course.notebook("autograded", paper.name, student), notebook_bytes(graded.notebook))
    copy_files(paper, student, "autograded")
    write(course.report(paper.name, student), json.dumps(report, indent=1).encode())


def copy_files(paper: Paper, student: str, step: str) -> None:
    """nbgrader's exchange needs the receipts at each step, to return feedback to the right submission.

    Formgrader also needs the student's documents, which it links to, and the instructor's pictures.
    """
    files = submitted_files(paper, student)
    wanted = {name: path for name, path in files.items() if name in RECEIPTS}
    if step == "autograded":
        wanted |= {name: path for name, path in files.items() if name.lower().endswith(DOCUMENTS)}
        wanted |= {name: path for name, path in paper.files.items() if name.lower().endswith(pictures.ENDINGS)}
    for name, path in wanted.items():
        if os.access(path, os.R_OK) and path.stat().st_size <= LARGEST_MB * 2**20:
            write(paper.course.place(step, paper.name, student) / name, path.read_bytes())


def _stored_report(paper: Paper, student: str) -> Data | None:
    try:
        report: Data = json.loads(paper.course.report(paper.name, student).read_bytes())
    except (OSError, ValueError):
        return None
    return report if report.get("format") == FORMAT else None
