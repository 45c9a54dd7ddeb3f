"""Marks as CSV, for a spreadsheet, for Canvas or for Moodle."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import astuple, fields, replace
from itertools import count
from pathlib import Path

from qteach._support.locations import write
from qteach.course.grading.gradebook import Score
from qteach.course.lms.matching import letters
from qteach.course.term.totals import Mark, Scheme

Row = Sequence[str | float | None]
UNFINISHED = ("needs_review", "needs_manual_grade", "needs_time")
OUR_HEADINGS = re.compile(
    r'student_id,score,max_score,|student_id,.*,total\r?\n|<!DOCTYPE html>\n<html lang="en" class="qteach-overview">'
    # Unlike Moodle, we quote every heading of a worksheet.
    r'|"[^"]+"(,"[^"]+"){7,}\r\n"[^"\d]*\d+","'
    r'|(Student,ID,SIS User ID,SIS Login ID,Section|ID number(,Email address)?,Full name),("[^"]*"|[^,\n]*)\r?\n'
)


def rescaled(row: Score, out_of: float) -> Score:
    factor = out_of / row.max_score
    score = None if row.score is None else round(row.score * factor, 2)
    lateness = row.lateness + (f" That is out of {row.max_score:g}." if row.late_penalty and factor != 1 else "")
    penalty = round(row.late_penalty * factor, 2)
    return replace(row, score=score, max_score=out_of, late_penalty=penalty, lateness=lateness)


def is_ready(row: Score, *, provisional: bool) -> bool:
    """Whether a mark may go to an LMS. The others get no row at all, since an empty cell erases a mark there."""
    return row.score is not None and (provisional or row.status not in UNFINISHED)


def plain_csv(rows: list[Score]) -> bytes:
    """A column for each field of ``Score``. A student with no mark has an empty score, never a 0."""
    return _csv([[field.name for field in fields(Score)], *map(astuple, rows)])


def term_csv(names: Sequence[str], marks: Mapping[str, Mapping[str, Mark]], scheme: Scheme) -> bytes:
    """``marks`` is by student, and then by assignment."""
    lines: list[Row] = [["student_id", *names, "total"]]
    for student, own in marks.items():
        lines.append([student, *(own[name][0] if name in own else None for name in names), scheme.total(own)])
    return _csv(lines)


def canvas_csv(rows: list[Score], title: str, everyone: list[Score]) -> bytes:
    """Canvas finds a student by its own number, then by the two SIS ids, and last of all by name."""
    names = Counter(letters(row.last_name + row.first_name) for row in everyone)
    lines: list[Row] = [
        ["Student", "ID", "SIS User ID", "SIS Login ID", "Section", title],
        ["Points Possible", "", "", "", "", rows[0].max_score],
    ]
    for row in rows:
        name = ", ".join(filter(None, [row.last_name, row.first_name])) or row.student_id
        if row.lms_user_id:
            lines.append([name, row.lms_user_id, "", "", "", row.score])
        else:
            # Of two namesakes Canvas would take the first. Given a name that it does not know, it asks.
            shared = names[letters(row.last_name + row.first_name)] > 1
            name = f"{name} ({row.student_id})" if shared and name != row.student_id else name
            lines.append([name, "", row.student_id, row.student_id, "", row.score])
    return _csv(lines)


def moodle_csv(rows: list[Score], title: str) -> bytes:
    """Moodle lets the instructor choose the column that identifies a student, so no such column may have a gap."""
    columns: dict[str, list[str]] = {"ID number": [row.student_id for row in rows]}
    if all(row.email for row in rows):
        columns["Email address"] = [row.email for row in rows]
    columns["Full name"] = [f"{row.first_name} {row.last_name}".strip() for row in rows]
    return _csv([[*columns, title], *zip(*columns.values(), (row.score for row in rows), strict=True)])


def keep_unless_marks(path: Path) -> Path | None:
    """Copy a file that is about to be overwritten, such as a roster, unless it is an export. Return the copy."""
    content = path.read_bytes() if path.is_file() else b""
    if not content or OUR_HEADINGS.match(content.decode("utf-8-sig", errors="replace")):
        return None
    copy = next(free for n in count(1) if not (free := path.with_stem(f"{path.stem}-old{n}")).exists())
    write(copy, content)
    return copy


def as_cell(value: str | float | None) -> str:
    """A value that a spreadsheet will not take for a formula.

    >>> as_cell("=1+1"), as_cell(7.0), as_cell(None)
    ("'=1+1", '7', '')
    """
    if isinstance(value, str):
        return f"'{value}" if value.lstrip().startswith(("=", "+", "-", "@")) else value
    if isinstance(value, bool):
        return "yes" if value else ""
    return "" if value is None else f"{value:g}"


def _csv(rows: Iterable[Row]) -> bytes:
    text = io.StringIO()
    csv.writer(text).writerows(map(as_cell, row) for row in rows)
    content = text.getvalue()
    # Excel needs the byte-order mark to read accents, but other readers trip on it: write it only when it is needed.
    return content.encode("ascii" if content.isascii() else "utf-8-sig", errors="replace")
