"""When work came in, and what that cost. Where the time is not known, nothing is taken off and that is said."""

import math
from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import lru_cache
from pathlib import Path
from typing import Any, cast

from nbgrader.api import Gradebook
from nbgrader.preprocessors import AssignLatePenalties
from nbgrader.utils import parse_utc

from qteach.course.folder import QUIET, Course
from qteach.course.ledger import Ledger, Receipt
from qteach.course.term.record import Rules, Term
from qteach.course.term.times import read_time, show_duration, show_time
from qteach.errors import UserError

DAY = 24 * 60 * 60


@dataclass(frozen=True)
class Lateness:
    """``days`` is ``None`` if it is not known, and ``sentence`` is for the student.

    ``needs_time`` says that a penalty may well be owed, but cannot be worked out.
    """

    late: bool = False
    days: int | None = None
    penalty: float = 0
    sentence: str = ""
    needs_time: bool = False


def settle(course: Course, gradebook: Gradebook, entry: Any) -> Lateness:
    """Bring a marked notebook's time, extension and penalty up to date in the gradebook. Any may have changed."""
    submission = entry.assignment
    name, student, due = submission.name, submission.student_id, submission.assignment.duedate
    rules, receipt, stamp = _evidence(course, name, student)
    before = (submission.timestamp, submission.extension, entry.late_submission_penalty)
    # Otherwise the gradebook's own time stands, as it does in any nbgrader course.
    if receipt.time or student in rules.handed_in or (stamp and rules.penalty_per_day is not None):
        submission.timestamp = time_of_hand_in(course, name, student)
    if due and student in rules.extensions:
        submission.extension = max(datetime.fromisoformat(rules.extensions[student]), submission.duedate) - due
    seconds = submission.total_seconds_late if due else 0
    entry.late_submission_penalty = _penalty(course, rules, entry, seconds) if seconds else None
    if before != (submission.timestamp, submission.extension, entry.late_submission_penalty):
        gradebook.db.commit()

    if due is None:
        return Lateness(receipt.late, sentence="This is listed as late. Nothing was taken off." if receipt.late else "")
    deadline = f"{'your extended' if submission.extension else 'the'} deadline, "
    deadline += show_time(submission.duedate, rules.zone)
    if submission.timestamp is None:
        return _unknown(rules, receipt, deadline, has_stamp=bool(stamp))
    if not seconds:
        return Lateness(days=0, sentence=f"Handed in by {deadline}." if submission.extension else "")
    penalty = float(submission.late_submission_penalty or 0)
    sentence = f"Handed in {show_duration(seconds)} after {deadline}. {_cost(rules, entry, seconds, penalty)}"
    return Lateness(True, math.ceil(seconds / DAY), penalty, sentence)


def time_of_hand_in(course: Course, name: str, student: str) -> datetime | None:
    """The instructor's word counts first, until the student hands in again. Then come Moodle and ``timestamp.txt``."""
    rules, receipt, stamp = _evidence(course, name, student)
    supplied, version = rules.handed_in.get(student, ("", ""))
    if time := (supplied if version == receipt.digests[-1] + stamp else "") or receipt.time:
        return datetime.fromisoformat(time)
    with suppress(UserError):
        return read_time(stamp, rules.zone)[0]
    if stamp and rules.penalty_per_day is None:  # nbgrader takes a time for UTC if it does not know the zone
        with suppress(ValueError, OverflowError):
            return cast(datetime, parse_utc(stamp))
    return None


def supply_time(course: Course, name: str, rules: Rules, student: str, time: datetime) -> None:
    if not course.place("submitted", name, student).is_dir():
        raise UserError(f"There is no work of {student}'s for {name} to give a time to. Collect it first.")
    _, receipt, stamp = _evidence(course, name, student)
    rules.handed_in[student] = [time.isoformat(), receipt.digests[-1] + stamp]


def is_listed_late(course: Course, name: str, student: str) -> bool:
    """Whether Canvas or Moodle calls the work late."""
    return _evidence(course, name, student)[1].late


def has_useless_stamp(course: Course, name: str, student: str) -> bool:
    """Whether to flag the work. With a penalty per day there is no need, since the mark then waits for a time."""
    rules, _, stamp = _evidence(course, name, student)
    return bool(stamp) and not rules.penalty_per_day and time_of_hand_in(course, name, student) is None


def _penalty(course: Course, rules: Rules, entry: Any, seconds: float) -> float | None:
    if rules.penalty_per_day is not None:
        penalty = round(math.ceil(seconds / DAY) * rules.penalty_per_day / 100 * entry.max_score, 6)
    else:
        step = AssignLatePenalties(config=course.config, log=QUIET)
        step.init_plugin()
        penalty = step.plugin_inst.late_submission_penalty(entry.student.id, entry.score, seconds)
    return None if penalty is None else float(min(max(penalty, 0), entry.score))


def _cost(rules: Rules, entry: Any, seconds: float, penalty: float) -> str:
    if not penalty:
        return "Nothing was taken off."
    cost = f"{round(penalty, 2):g} of the {round(entry.score, 2):g} earned"
    if rules.penalty_per_day is None:
        return f"That cost {cost}."
    days = math.ceil(seconds / DAY)
    return f"That counts as {days} day{'s' * (days > 1)} at {rules.penalty_per_day:g}% of the maximum, and cost {cost}."


def _unknown(rules: Rules, receipt: Receipt, deadline: str, *, has_stamp: bool) -> Lateness:
    if receipt.late:
        sentence = f"This is listed as late, but how long after {deadline}, is not known. Nothing was taken off."
    elif receipt.dated:
        return Lateness(days=0)  # the LMS would have said so
    else:
        sentence = f"It is not known whether this was handed in by {deadline}. Nothing was taken off."
    needs_time = bool(rules.penalty_per_day) and (receipt.late or has_stamp)
    return Lateness(receipt.late, sentence=sentence, needs_time=needs_time)


def _evidence(course: Course, name: str, student: str) -> tuple[Rules, Receipt, str]:
    """The last is what nbgrader's exchange, or the instructor, wrote in ``timestamp.txt``."""
    paths = (Term.path(course), Ledger.path(course, name), course.place("submitted", name, student) / "timestamp.txt")
    term, collected, stamp = map(_content, paths)
    rules, ledger = _records(course, name, term, collected)
    return rules, ledger.receipts.get(student, Receipt("", [""])), stamp[:200].decode("utf-8-sig", "replace").strip()


@lru_cache(maxsize=1)
def _records(course: Course, name: str, *contents: bytes) -> tuple[Rules, Ledger]:
    """Both hold the whole class, so they are parsed again only when their ``contents`` have changed."""
    return Term.load(course).rules(name), Ledger.load(course, name)


def _content(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError:
        return b""
