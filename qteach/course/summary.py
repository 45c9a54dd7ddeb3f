"""What an instructor reads after a run: the marks, who needs a look, and what the class got wrong."""

import statistics
from collections import Counter, defaultdict

from qteach._support.tables import Table
from qteach.course.grading.gradebook import Score
from qteach.course.grading.master_copy import MasterCopy
from qteach.course.grading.report import Report
from qteach.course.ledger import Ledger
from qteach.problems.markup import to_plain

MOST_LISTED = 40  # a larger class gets its figures here, and its rows from `qteach export`


class Summary:
    def __init__(self, master: MasterCopy, marked_now: int) -> None:
        self.master, self.marked_now = master, marked_now
        self.rows: list[Score] = []
        self.waiting = 0  # students with a written answer still to mark
        self.lost_solutions = False  # whether feedback that had the worked solutions was written without them
        self._earned: dict[str, float] = defaultdict(float)
        self._offered: dict[str, float] = defaultdict(float)
        self._slips: dict[str, Counter[str]] = defaultdict(Counter)

    def add(self, row: Score, report: Report | None) -> None:
        self.rows.append(row)
        for problem in report["problems"] if report else []:
            for part in problem["parts"]:
                self._earned[problem["id"]] += part["score"]
                self._offered[problem["id"]] += part["max_score"]
                if part["outcome"] in ("slip", "partial"):
                    self._slips[problem["id"]][f"{part['name']}: {to_plain(part['message'])}"] += 1

    def text(self) -> str:
        sections = [self._marks(), self._problems(), self._attention(), self._next_steps()]
        text = "\n\n".join(filter(None, sections))
        # File names and ids are students' text, and must not be able to steer the terminal.
        return "".join(c if c.isprintable() or c == "\n" else "?" for c in text)

    def _marks(self) -> str:
        marks = [row.score for row in self.rows if row.score is not None]
        caption = (
            f"{self.master.name}: {len(marks)} of {len(self.rows)} students have a mark ({self.marked_now} run now)."
        )
        if marks:
            caption += (
                f"\nOut of {self.rows[0].max_score:g}: mean {statistics.mean(marks):.1f}, "
                f"median {statistics.median(marks):g}, lowest {min(marks):g}, highest {max(marks):g}."
            )
        if len(self.rows) > MOST_LISTED:
            return caption
        rows = [[row.student_id, "" if row.score is None else f"{row.score:g}", row.status] for row in self.rows]
        return Table(caption + "\n", ["student", "score", "status"], rows).text()

    def _problems(self) -> str:
        lines = []
        for id, offered in self._offered.items():
            lines.append(f"  {id}: {self._earned[id] / offered:.0%}")
            lines += [f"    {count} x {slip}" for slip, count in self._slips[id].most_common(3)]
        return "\n".join(["Automatic marks earned, and the commonest slips:", *lines]) if lines else ""

    def _attention(self) -> str:
        lines = [
            f"  {_named(row)} ({row.status}): {row.notes or 'Flagged in Formgrader.'}"
            for row in self.rows
            if row.status in ("needs_review", "unreadable", "wrong_assignment", "failed")
        ]
        course, name = self.master.course, self.master.name
        ledger = Ledger.load(course, name)
        for label, status, is_awaited in (
            ("Nothing handed in", "missing", False),
            ("Moodle shows work, but no file has come", "missing", True),
            ("Not marked yet", "not_graded", False),
        ):
            rows = [row for row in self.rows if (row.status, row.student_id in ledger.awaited) == (status, is_awaited)]
            lines += [f"  {label}: {', '.join(row.student_id for row in rows)}"] if rows else []
        for student in (row.student_id for row in self.rows if row.status == "missing"):
            place = course.place("submitted", name, student).relative_to(course.root)
            strays = sorted((course.root / place).parent.glob("*.ipynb"))
            lines += [f"  {path.relative_to(course.root)} is not marked: move it into {place}/" for path in strays]
        for path in ledger.waiting.values():
            lines.append(f"  Handed in, but not matched to a student (see `qteach collect --match`): {path}")
        return "\n".join(["Needs a look:", *lines]) if lines else ""

    def _next_steps(self) -> str:
        course, name = self.master.course, self.master.name
        lines = []
        if not self.master.pool["graded"]:
            lines.append("This is a practice assignment: its notebook told students which answers were right.")
        if any(row.status == "needs_review" for row in self.rows):
            lines.append(f"When you have looked at a flagged submission: qteach grade {name} --accept STUDENT_ID")
        if self.waiting:
            lines.append(f"Written answers wait for you in Formgrader ({self.waiting}). Run this again afterwards.")
        if self.lost_solutions:
            lines.append("The feedback no longer has the worked solutions. Run this with --solutions to put them back.")
        lines.append(f"Feedback: {course.place('feedback', name, 'STUDENT_ID').relative_to(course.root) / name}.html")
        lines.append(f"Marks: qteach export {name} --to csv --out marks.csv")
        return "\n".join(lines)


def _named(row: Score) -> str:
    """Formgrader lists students by name, and everything else by id."""
    return f"{row.student_id}, {row.first_name} {row.last_name}".strip(", ")
