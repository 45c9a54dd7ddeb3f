"""Manual marks and comments in nbgrader's gradebook. A whole class is read at once, since every keystroke needs it."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from nbgrader.api import Assignment, BaseCell, Comment, Grade, Gradebook, SubmittedAssignment, SubmittedNotebook
from sqlalchemy import select, update
from sqlalchemy.exc import OperationalError

from qteach.errors import UserError


@dataclass(frozen=True)
class Mark:
    """What the gradebook has for one cell of one student. The ids are those of its rows."""

    manual: float | None
    comment: str
    automatic: float | None
    is_flagged: bool
    grade_id: str
    comment_id: str
    notebook_id: str


@contextmanager
def locked(gradebook: Gradebook, name: str) -> Iterator[None]:
    """Keep every other writer waiting, Formgrader included, and commit at the end."""
    try:
        # An update that changes nothing still takes the lock, in every database that nbgrader can use.
        gradebook.db.execute(update(Assignment.__table__).where(Assignment.name == name).values(name=name))
        yield
        gradebook.db.commit()
    except OperationalError as error:
        raise UserError(f"Nothing was saved, because of the gradebook: {error.orig}. Try again.") from error
    finally:
        gradebook.db.rollback()


def read_marks(gradebook: Gradebook, name: str, cells: Collection[str]) -> dict[tuple[str, str], Mark]:
    """By cell and student."""

    def rows(table: Any, *columns: Any) -> Any:
        return gradebook.db.execute(
            select(BaseCell.name, SubmittedAssignment.student_id, table.id, *columns)
            .join_from(table, BaseCell, table.cell_id == BaseCell.id)
            .join(SubmittedNotebook, table.notebook_id == SubmittedNotebook.id)
            .join(SubmittedAssignment, SubmittedNotebook.assignment_id == SubmittedAssignment.id)
            .join(Assignment, SubmittedAssignment.assignment_id == Assignment.id)
            .where(Assignment.name == name, BaseCell.name.in_(cells))
        )

    comments = {(cell, student): (id, text) for cell, student, id, text in rows(Comment, Comment.manual_comment)}
    grades = rows(Grade, Grade.manual_score, Grade.auto_score, SubmittedNotebook.flagged, SubmittedNotebook.id)
    marks = {}
    for cell, student, id, manual, automatic, is_flagged, notebook_id in grades:
        comment_id, comment = comments[cell, student]
        marks[cell, student] = Mark(manual, comment or "", automatic, is_flagged, id, comment_id, notebook_id)
    return marks


def write_mark(gradebook: Gradebook, mark: Mark) -> None:
    is_waiting = mark.manual is None and mark.automatic is None
    grade = update(Grade.__table__).where(Grade.id == mark.grade_id)
    comment = update(Comment.__table__).where(Comment.id == mark.comment_id)
    gradebook.db.execute(grade.values(manual_score=mark.manual, needs_manual_grade=is_waiting))
    gradebook.db.execute(comment.values(manual_comment=mark.comment or None))
