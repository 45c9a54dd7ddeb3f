"""The class's marked notebooks, in brief. Each is read again only when one of its files has changed."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path

from nbgrader.api import Gradebook

from qteach.course.folder import Course
from qteach.course.grading.gradebook import current_report
from qteach.course.grading.hand_in import submitted_files
from qteach.course.grading.master_copy import MasterCopy, digest_of, load_master_copy
from qteach.course.grading.report import Report
from qteach.course.grading.showing import graded_cells
from qteach.course.written.questions import Question, questions_of
from qteach.course.written.work import other_files, work_for
from qteach.errors import UserError
from qteach.problems.formats import Data

Stamp = list[tuple[Path, int, int]]


@dataclass(frozen=True)
class Submission:
    """``handed_in`` is a digest of all the student's files, and the rest are by question.

    ``digests`` change with anything that a mark rests on, pictures and documents included. ``wordings`` are equal where
    two answers are the same but for case and spacing, and "" where the cell is blank.
    """

    report: Report
    handed_in: str
    digests: dict[str, str]
    wordings: dict[str, str]


class Submissions:
    """``ready`` is by student. ``ungraded`` has those whose work is new or has changed since it was graded."""

    master: MasterCopy
    questions: dict[str, Question]

    def __init__(self, course: Course, name: str) -> None:
        self.course, self.name = course, name
        self.ready: dict[str, Submission] = {}
        self.ungraded: set[str] = set()
        self._own_stamp: Stamp | None = None
        self._stamps: dict[str, Stamp] = {}

    def refresh(self, gradebook: Gradebook) -> None:
        course, name = self.course, self.name
        stamp = _stamp([course.pool(name), course.notebook("source", name), course.notebook("release", name)])
        if stamp != self._own_stamp:
            self.master = load_master_copy(course, name, gradebook)
            self.questions = questions_of(self.master)
            if not self.questions:
                raise UserError(f"{name} has no written answers: `qteach grade {name}` marks all of it.")
            self._own_stamp, self._stamps, self.ready, self.ungraded = stamp, {}, {}, set()
        stamps = {
            student: _stamp([course.report(name, student), *submitted_files(self.master, student).values()])
            for student in course.submitters(name)
        }
        changed = [id for id in {*stamps, *self._stamps} if stamps.get(id) != self._stamps.get(id)]
        if changed and self._stamps:  # collecting work changes the master copy's doubts
            self.master = load_master_copy(course, name, gradebook)
        for student in changed:
            self._read(gradebook, student)
        self._stamps = stamps

    def _read(self, gradebook: Gradebook, student: str) -> None:
        self.ready.pop(student, None)
        self.ungraded.discard(student)
        report = current_report(self.master, gradebook, student)
        if report is None and submitted_files(self.master, student):
            self.ungraded.add(student)
        if report is None or report["status"] != "graded":
            return
        cells = graded_cells(self.master, student)
        files = digest_of(other_files(self.master, student), "")
        digests, wordings = {}, {}
        for name, question in self.questions.items():
            work = work_for(question, cells)
            digests[name] = digest([files, *map(_content, work.answer + work.near)])
            wordings[name] = digest(_wording(work.answer[0])) if work.answer else ""
        handed_in = digest_of(submitted_files(self.master, student), "")[:16]
        self.ready[student] = Submission(report, handed_in, digests, wordings)


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, default=vars).encode()).hexdigest()[:16]


def _content(cell: Data) -> list[object]:
    """Outputs are left out: marking the same code again can give others."""
    return [cell["source"], cell.get("attachments") or {}]


def _wording(cell: Data) -> list[object]:
    return _content(cell | {"source": cell["source"].casefold().split()})


def _stamp(paths: Iterable[Path]) -> Stamp:
    stamp = []
    for path in paths:
        try:
            about = path.stat()
        except OSError:
            continue
        stamp.append((path, about.st_ctime_ns + about.st_mtime_ns, about.st_size))
    return stamp
