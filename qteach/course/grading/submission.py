"""Marking one student's folder. Whatever is in it, the result is a report; nothing here writes to the course."""

import hashlib
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path

from qteach.course.execution.executor import Outcome
from qteach.course.grading.doubts import doubts, may_be_answered_elsewhere
from qteach.course.grading.hand_in import HandIn, Refused, fingerprint, open_hand_in
from qteach.course.grading.instructor_cells import mark_test
from qteach.course.grading.marked_notebook import marked_cells, remarks_cell
from qteach.course.grading.marking import Marked, mark_notebook, typed_id
from qteach.course.grading.master_copy import MasterCopy, digest_of
from qteach.course.grading.report import Report, empty_report
from qteach.course.grading.restoring import restore
from qteach.course.notebook.cells import grade_id
from qteach.course.notebook.pool import plain_id
from qteach.errors import UserError
from qteach.problems.formats import Data

Execute = Callable[[list[str], Mapping[str, Path]], list[Outcome]]


@dataclass(frozen=True)
class Graded:
    """A report, and the notebook that Formgrader shows."""

    report: Report
    notebook: Data


def grade_submission(master: MasterCopy, student: str, execute: Execute) -> Graded:
    report = empty_report(student, fingerprint(master, student))
    try:
        cells = _grade(master, student, execute, report)
    except Exception as error:  # no submission may stop the batch
        cause = error if isinstance(error, UserError) else f"{type(error).__name__}: {error}"
        status, why = error.args if isinstance(error, Refused) else ("failed", f"Marking failed. {cause}")
        report |= {"status": status, "flags": [why], "problems": [], "scores": {}, "digests": {}}
        cells = restore(master.cells, []).cells
    if student in master.doubts:
        report["flags"].insert(0, master.doubts[student])
    if remarks := report["flags"] + report["notes"]:
        cells.insert(0, remarks_cell(remarks))
    return Graded(report, {"cells": cells, "metadata": master.metadata, "nbformat": 4, "nbformat_minor": 5})


def _grade(master: MasterCopy, student: str, execute: Execute, report: Report) -> list[Data]:
    hand_in = open_hand_in(master, student)
    report["file"] = hand_in.files[hand_in.name].name
    work = {f"work/{name}": path for name, path in (hand_in.beside() | master.files).items()}
    marked = mark_notebook(master.pool, hand_in.restored, student, lambda steps: execute(steps, work))
    report["problems"] = marked.problems
    _score(master, hand_in, marked, report)
    report["flags"] += [*hand_in.flags, *doubts(master, hand_in, marked, report["scores"])]
    _compare_ids(student, typed_id(hand_in.restored.cells) or _shown_id(hand_in), report)
    report["flags"] = list(dict.fromkeys(report["flags"]))[:20]
    return marked_cells(master, hand_in, marked, report)


def _score(master: MasterCopy, hand_in: HandIn, marked: Marked, report: Report) -> None:
    """Fill in each cell's automatic marks, with ``None`` where a person must give them."""
    checks = {f"check_{problem['id']}": problem["parts"] for problem in marked.problems}
    restored, points = hand_in.restored, master.points
    for place, cell in enumerate(restored.cells):
        if (name := grade_id(cell)) not in points:
            continue
        about, answer = cell["metadata"]["nbgrader"], cell["source"]
        if parts := checks.get(name):
            # In proportion, in case the instructor has changed what the cell is worth.
            share = sum(part["score"] for part in parts) / sum(part["max_score"] for part in parts)
            report["scores"][name] = round(share * points[name], 6)
            answer = [part["outcome"] for part in parts]
        elif not (about["solution"] or about.get("task")):
            report["scores"][name], doubt = mark_test(marked.outcomes[place], points[name])
            report["flags"] += [f"The test {name} {doubt}."] if doubt else []
        elif name not in restored.untouched or name in restored.doubts:
            report["scores"][name] = None
            pasted = restored.originals[place].pictures if place in restored.originals else {}
            documents = {file: hand_in.files[file] for file in hand_in.for_a_person(master)}
            if documents or (pasted and cell["cell_type"] == "markdown"):
                answer = [answer, list(pasted.values()), digest_of(documents, "")]
        elif may_be_answered_elsewhere(name, master, hand_in, marked):
            report["scores"][name], answer = None, report["fingerprint"]
            report["notes"].append("An answer cell is blank, so a person will look for its answer in the other work.")
        else:
            report["scores"][name] = 0
        # What a manual mark for this cell would be a mark of.
        report["digests"][name] = hashlib.sha256(repr(answer).encode()).hexdigest()[:16]
    report["notes"] = list(dict.fromkeys(report["notes"]))


def _shown_id(hand_in: HandIn) -> str:
    """The id in the saved questions. On a JupyterHub it comes from the login, and nobody types it."""
    found = re.search(r"\(id `([^`]+)`\)", "".join(cell.shown for cell in hand_in.cells))
    return found[1] if found else ""


def _compare_ids(student: str, typed: str, report: Report) -> None:
    if typed == plain_id(student):
        return
    says = f"says student_id is '{typed[:64]}'" if typed else "has no student_id"
    remark = f"The notebook {says}. It was marked with the numbers of '{student}', who handed it in."
    wrong = any(
        part["outcome"] in ("wrong", "slip", "partial", "carried")
        for problem in report["problems"]
        for part in problem["parts"]
    )
    report["flags" if typed or wrong else "notes"].append(remark)
