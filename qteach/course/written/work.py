"""Which of a student's cells and files a marker needs for one question."""

from dataclasses import dataclass, field
from pathlib import Path

from qteach.course.grading.hand_in import FOR_CODE, RECEIPTS, submitted_files
from qteach.course.grading.marked_notebook import FILES
from qteach.course.grading.master_copy import MasterCopy
from qteach.course.grading.restoring import sections
from qteach.course.grading.showing import written_text
from qteach.course.notebook.cells import grade_id, problem_of
from qteach.course.written.questions import Question
from qteach.problems.formats import Data


@dataclass
class Work:
    """``answer`` holds the question's own cell, unless that is blank. More of the answer may be ``near``."""

    answer: list[Data] = field(default_factory=list)
    near: list[Data] = field(default_factory=list)
    rest: list[Data] = field(default_factory=list)


def work_for(question: Question, cells: list[Data]) -> Work:
    theirs = [
        (owner, _as_written(cell)) for owner, cell in zip(sections(cells), cells, strict=True) if _is_theirs(cell)
    ]
    theirs = [(owner, cell) for owner, cell in theirs if cell["source"].strip() or cell.get("outputs")]
    work = Work()
    for _, cell in theirs:
        if grade_id(cell) == question.name and cell["source"].split() != question.blank.split():
            work.answer.append(cell)
    for owner, cell in theirs:
        if grade_id(cell) == question.name:
            continue
        is_here, is_added = owner == problem_of(question.name), not grade_id(cell)
        # When the cell is blank, its answer could be in any cell of the problem, or in a new cell anywhere.
        is_near = (is_here and is_added) if work.answer else (is_here or is_added)
        (work.near if is_near or cell.get("id") == FILES else work.rest).append(cell)
    return work


def other_files(master: MasterCopy, student: str) -> dict[str, Path]:
    """What was handed in that is neither code nor data nor the instructor's own."""
    files, ours = submitted_files(master, student), {*RECEIPTS, *master.files}
    return {name: files[name] for name in sorted(files) if name not in ours and not name.lower().endswith(FOR_CODE)}


def _is_theirs(cell: Data) -> bool:
    about = cell["metadata"]
    return bool(
        about.get("qteach", {}).get("added") or about.get("nbgrader", {}).get("solution") or cell.get("id") == FILES
    )


def _as_written(cell: Data) -> Data:
    return cell | {"source": written_text(cell)} if grade_id(cell).startswith("written_") else cell
