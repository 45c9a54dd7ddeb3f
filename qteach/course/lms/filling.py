"""Marks written into Moodle's own worksheet. Unlike an import under Grades, this leaves the assignment open."""

import csv
import io
import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from qteach._support.csv_files import Sheet
from qteach.course.ledger import Ledger
from qteach.course.lms.export import as_cell
from qteach.course.lms.matching import Matcher
from qteach.course.lms.roster import Student, find_column
from qteach.course.lms.senders import Sender
from qteach.course.lms.worksheet import FIX, IDENTIFIERS, open_worksheet, read_worksheet, time_columns
from qteach.errors import UserError

NUMBER = re.compile(r"(\d+)(?:[.,\u06d4\u066b](\d+))?")  # with Urdu's and Arabic's decimal marks too


@dataclass(frozen=True)
class Worksheet:
    """``rows`` are the cells exactly as Moodle wrote them, and ``places`` has each student's row among them."""

    rows: list[list[str]]
    places: dict[str, int]
    grade_column: int
    feedback_column: int
    maximum: float
    unmatched: list[str]

    @classmethod
    def read(cls, path: Path, students: list[Student], ledger: Ledger) -> "Worksheet":
        sheet, participants = open_worksheet(path), read_worksheet(path)
        senders = [Sender("moodle", key, row.name) for key, row in participants.items()]
        sent = {one.sender: student for student, one in ledger.receipts.items() if one.sender.startswith("moodle")}
        if sent and sent.keys().isdisjoint(map(str, senders)):
            raise UserError(f"{path.name} has nobody whose work was collected, so it is another assignment's. {FIX}")
        rows = _as_written(path, sheet)
        earlier = {student: sender for sender, student in sent.items()}
        matches = Matcher(students, ledger.told, participants, {}).match_all(senders, earlier)
        places, unmatched = {}, []
        for place, (sender, match) in enumerate(matches.items(), 1):
            student = match.student or sent.get(str(sender), "")
            if sent.get(str(sender), student) != student or earlier.get(student, str(sender)) != str(sender):
                unmatched.append(f"{sender.name} ({sender.key}): the worksheet and the collected work disagree")
            elif student:
                places[student] = place
            else:
                unmatched.append(f"{sender.name} ({sender.key}): {match.doubt}")
        marked = time_columns(sheet)[-1:]
        column, maximum = _maximum(sheet, marked[0] if marked else len(sheet.headings))
        return cls(rows, places, column - 1, marked[0] if marked else len(sheet.headings), maximum, unmatched)

    def was_graded(self, student: str) -> bool:
        """Moodle reads that date back in the server's zone and in English, so it often takes such a row for stale."""
        return any(re.search(r"\d", cell) for cell in self.rows[self.places[student]][self.feedback_column :][:1])

    def filled(self, marks: Mapping[str, float | None]) -> bytes:
        """Every other grade is left empty, which Moodle passes over."""
        by_place = {self.places[student]: mark for student, mark in marks.items()}
        text = io.StringIO()
        writer = csv.writer(text, quoting=csv.QUOTE_ALL)
        writer.writerow(self.rows[0])
        for place, row in enumerate(self.rows[1:], 1):
            # Moodle reads the feedback back in, so that alone must stay exactly as it is.
            cells = [cell if cell == "-" else as_cell(cell) for cell in row[: self.feedback_column]]
            cells[self.grade_column] = as_cell(by_place.get(place))
            writer.writerow(cells + row[self.feedback_column :])
        return text.getvalue().encode("utf-8-sig")


def _as_written(path: Path, sheet: Sheet) -> list[list[str]]:
    """A sheet's cells have been tidied, which would take the line breaks out of comments."""
    try:
        text = io.StringIO(path.read_bytes().decode("utf-8-sig"), newline="")
        rows = [row for row in csv.reader(text, delimiter=sheet.separator) if "".join(row).strip()]
    except (UnicodeError, csv.Error):
        rows = []
    number = find_column(sheet, IDENTIFIERS) or 0
    is_whole = all(len(row) == len(sheet.headings) for row in rows)
    if not is_whole or [row[number] for row in rows[1:]] != [row[number] for row in sheet.rows.values()]:
        raise UserError(f"{path.name} has been saved by another program, and Moodle may not take it back. {FIX}")
    return rows


def _maximum(sheet: Sheet, end: int) -> tuple[int, float]:
    """It is the last column that is one number throughout, and the grades stand before it."""
    for column in reversed(range(1, end)):
        cells = {cell.text for cell in sheet.column(column)}
        found = NUMBER.fullmatch(cells.pop())
        has_grades = all(NUMBER.fullmatch(cell.text or "0") for cell in sheet.column(column - 1))
        if found and not cells and has_grades and (maximum := float(f"{found[1]}.{found[2] or 0}")):
            return column, maximum
    raise UserError(f"{sheet.name} has no columns of grades and one maximum: the grading must be by points. {FIX}")
