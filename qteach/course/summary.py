"""What an instructor reads after a run, and after a term: the marks, who needs a look, and what the class got wrong."""

import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator
from typing import Any

from qteach._support.tables import Table
from qteach.course.folder import Course
from qteach.course.grading.gradebook import Score, current_report, find_entry, students
from qteach.course.grading.master_copy import MasterCopy, load_master_copy
from qteach.course.grading.report import Report
from qteach.course.ledger import Ledger
from qteach.course.term.overview import Part, Spread, overview_page
from qteach.course.term.times import EXAMPLE
from qteach.course.term.totals import Mark, Scheme
from qteach.problems.markup import to_plain
from qteach.problems.templates import unfilled

SLIPS = ("slip", "partial")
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
                if part["outcome"] in SLIPS:
                    self._slips[problem["id"]][f"{part['name']}: {to_plain(part['message'])}"] += 1

    def text(self) -> str:
        sections = [
            self._marks(),
            self._problems(),
            lateness_text(self.master.name, self.rows),
            self._attention(),
            self._next_steps(),
        ]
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
            lines.append(
                f"Written answers wait for you in Formgrader ({self.waiting}), or in `qteach mark {name}`. "
                "Run this again afterwards."
            )
        if self.lost_solutions:
            lines.append("The feedback no longer has the worked solutions. Run this with --solutions to put them back.")
        lines.append(f"Feedback: {course.place('feedback', name, 'STUDENT_ID').relative_to(course.root) / name}.html")
        lines.append(f"To send it: qteach feedback {name} --to moodle|canvas|folder --out PATH")
        lines.append(f"Marks: qteach export {name} --to csv --out marks.csv")
        return "\n".join(lines)


def lateness_text(name: str, rows: list[Score]) -> str:
    """Who was late and what it cost, and whose time of hand-in is wanted."""
    lines = [
        f"  {row.student_id}: {row.days_late} day{'s' * (row.days_late > 1)} late, "
        f"{round(row.late_penalty, 2):g} taken off"
        for row in rows
        if row.days_late
    ]
    unknown = [row for row in rows if row.days_late is None and row.lateness]
    for label, late in (("Late, but it is not known by how much", True), ("No time of hand-in is known", False)):
        if ids := [row.student_id for row in unknown if row.late == late]:
            who = ", ".join(ids) if len(ids) <= MOST_LISTED else f"{len(ids)} students"
            lines.append(f"  {label}, so nothing is taken off: {who}")
    if unknown:
        lines.append(f"  To supply a time: qteach due {name} --student ID --handed-in {EXAMPLE}")
    return "\n".join(["Lateness:", *lines]) if lines else ""


def term_page(course: Course, rows: dict[str, list[Score]], marks: dict[str, dict[str, Mark]], scheme: Scheme) -> str:
    """``rows`` is by assignment. ``marks`` is by student, and has ``None`` for each mark that is not ready."""
    spreads = []
    for name, its_rows in rows.items():
        own = [marks[row.student_id][name][0] for row in its_rows]
        missing = [mark for mark, row in zip(own, its_rows, strict=True) if row.status == "missing"]
        others = {
            "late": sum(row.late for row in its_rows),
            "missing": len(missing),
            "not ready": own.count(None) - missing.count(None),
        }
        most = its_rows[0].max_score if its_rows else 0
        spreads.append(Spread(name, most, [mark for mark in own if mark is not None], others))
    totals = [scheme.total(own) for own in marks.values()]
    ready = [total for total in totals if total is not None]
    spreads.insert(0, Spread("Total", scheme.most or 100, ready, {"not ready": totals.count(None)}))
    parts = [part for name in rows for part in _parts(course, name)]
    return overview_page(course.directory.course_id or course.root.name, spreads, parts, scheme.in_words())


def _parts(course: Course, name: str) -> list[Part]:
    """How the class did on each question, written ones and the instructor's own included."""
    parts: dict[str, Part] = {}
    with course.gradebook() as gradebook:
        master = load_master_copy(course, name, gradebook)
        questions = {cell: ("your own cell", f"`{cell}`") for cell in master.points}
        for problem in master.pool["problems"]:
            for index, spec in enumerate(problem["parts"]):
                key = (
                    f"written_{problem['id']}_{index}"
                    if spec["kind"] == "written"
                    else f"{problem['id']} {spec['name']}"
                )
                questions[key] = (problem["title"], unfilled(spec["prompt"]))
        for student in students(master, gradebook):
            report = current_report(master, gradebook, student)
            if report and report["status"] == "graded":
                for key, share, slip in _answers(report, find_entry(master, gradebook, student).grades):
                    part = parts.setdefault(key, Part(name, *questions[key]))
                    part.shares.append(share)
                    part.slips.update([slip] if slip else [])
    return list(parts.values())


def _answers(report: Report, grades: list[Any]) -> Iterator[tuple[str, float, str]]:
    """Each question that has a mark, the share of it that was earned, and the slip if there was one."""
    for problem in report["problems"]:
        for part in problem["parts"]:
            slip = part["message"] if part["outcome"] in SLIPS else ""
            yield f"{problem['id']} {part['name']}", part["score"] / part["max_score"], slip
    checks = {f"check_{problem['id']}" for problem in report["problems"]}
    for grade in grades:
        if grade.name not in checks and grade.max_score and (grade.auto_score, grade.manual_score) != (None, None):
            yield grade.name, grade.score / grade.max_score, ""


def _named(row: Score) -> str:
    """Formgrader lists students by name, and everything else by id."""
    return f"{row.student_id}, {row.first_name} {row.last_name}".strip(", ")
