"""Marking one student's folder. Whatever is in it, the result is a report; nothing here writes to the course.

A report is JSON. The manual's page on grading lists its fields.
"""

import hashlib
import re
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from qteach.course.execution.executor import Outcome
from qteach.course.grading.instructor_cells import mark_test
from qteach.course.grading.marking import Marked, mark_notebook, typed_id
from qteach.course.grading.master_copy import Paper, digest_of
from qteach.course.grading.restoring import Restored, restore
from qteach.course.notebook.cells import SETUP_CALL, grade_id, problem_of
from qteach.course.notebook.pool import plain_id
from qteach.course.notebook.reading import files_in, read_cells, setup_of
from qteach.errors import UserError
from qteach.problems.parts import Data

FORMAT = 1
MOST_FILES_MB = 200
RECEIPTS = ("timestamp.txt", "submission_secret.txt")  # what nbgrader's exchange adds to a submission
DEFUSED = "<\u200b"  # with a zero-width space after it, "<" opens no tag, and still reads well in a formula
Execute = Callable[[list[str], Mapping[str, Path]], list[Outcome]]


@dataclass(frozen=True)
class Graded:
    """A report, and the notebook that Formgrader shows."""

    report: Data
    notebook: Data


class Refused(Exception):
    """There is nothing to mark. The arguments are a status and the reason."""


@dataclass(frozen=True)
class Candidate:
    path: Path
    restored: Restored
    packed: str | None


def submitted_files(paper: Paper, student: str) -> dict[str, Path]:
    folder = paper.course.place("submitted", paper.name, student)
    return {path.relative_to(folder).as_posix(): path for path in files_in(folder)}


def fingerprint(paper: Paper, student: str) -> str:
    """Changes whenever the submission or the assignment does. It is "" if the submission cannot be read."""
    try:
        return digest_of(submitted_files(paper, student), paper.digest)
    except OSError:
        return ""


def grade_submission(paper: Paper, student: str, execute: Execute) -> Graded:
    report: Data = {"format": FORMAT, "student": student, "fingerprint": fingerprint(paper, student), "file": ""}
    report |= {"status": "graded", "notes": [], "flags": [], "problems": [], "scores": {}, "digests": {}}
    try:
        cells = _grade(paper, student, execute, report)
    except Exception as error:  # no submission may stop the batch
        cause = error if isinstance(error, UserError) else f"{type(error).__name__}: {error}"
        status, why = error.args if isinstance(error, Refused) else ("failed", f"Marking failed. {cause}")
        report |= {"status": status, "flags": [why], "problems": [], "scores": {}, "digests": {}}
        cells = restore(paper.cells, []).cells
    if remarks := report["flags"] + report["notes"]:
        text = "".join(f"\n    {' '.join(remark.split())}" for remark in remarks)
        cells.insert(0, {"cell_type": "markdown", "id": "remarks", "metadata": {}, "source": f"**Marker:**\n{text}"})
    return Graded(report, {"cells": cells, "metadata": paper.metadata, "nbformat": 4, "nbformat_minor": 5})


def _grade(paper: Paper, student: str, execute: Execute, report: Data) -> list[Data]:
    files = submitted_files(paper, student)
    chosen = _choose(paper, files, report)
    restored = chosen.restored
    beside = {name: path for name, path in files.items() if ".ipynb" not in name}
    if sum(path.stat().st_size for path in beside.values()) > MOST_FILES_MB * 2**20:
        report["flags"].append(f"The files beside the notebook were left out: they exceed {MOST_FILES_MB} MB.")
        beside = {}
    work = {f"work/{name}": path for name, path in (beside | paper.files).items()}
    marked = mark_notebook(paper.pool, restored, student, lambda steps: execute(steps, work))
    report["problems"] = marked.problems
    _score(paper, restored, marked, report)
    report["flags"] += _doubts(paper, chosen, marked, report)
    _compare_ids(student, typed_id(restored.cells), report)
    report["flags"] = list(dict.fromkeys(report["flags"]))[:20]
    return [_for_display(cell, marked.outcomes.get(place), report) for place, cell in enumerate(restored.cells)]


def _choose(paper: Paper, files: dict[str, Path], report: Data) -> Candidate:
    """The notebook to mark, whatever it is called: of those that are this assignment's, the one with most answers."""
    found, refusals = [], []
    for path in (path for name, path in files.items() if re.search(r"\.ipynb|\.json$", name, re.I)):
        try:
            cells = read_cells(path)
        except UserError as error:
            refusals.append(Refused("unreadable", str(error)))
            continue
        setup, restored = setup_of(cells), restore(paper.cells, cells)
        if setup and setup[0] != paper.name:
            refusals.insert(0, Refused("wrong_assignment", f"{path.name} is the notebook of {setup[0][:64]}."))
        elif not setup and not restored.recognised:
            refusals.insert(0, Refused("wrong_assignment", f"{path.name} has none of the problems of {paper.name}."))
        else:
            found.append(Candidate(path, restored, setup[1] if setup else None))
    if not found:
        others = [name for name in files if name not in RECEIPTS]
        if refusals:
            raise refusals[0]
        if others:
            raise Refused("unreadable", f"There is no notebook, only {', '.join(others[:3])}.")
        raise Refused("missing", "Nothing was handed in.")
    best = max(found, key=lambda one: (one.restored.answered, one.path.name == f"{paper.name}.ipynb"))
    report["file"] = best.path.name
    rivals = [one.path.name for one in found if one.restored.answered and one.restored.cells != best.restored.cells]
    if rivals:
        report["flags"].append(f"{best.path.name} was marked, but {rivals[0]} holds other answers.")
    if damaged := [why for status, why in (refusal.args for refusal in refusals) if ".ipynb is" in why]:
        report["flags"].append(f"{best.path.name} was marked, but {damaged[0]}")
    return best


def _score(paper: Paper, restored: Restored, marked: Marked, report: Data) -> None:
    """Fill in each cell's automatic marks, with ``None`` where a person must give them."""
    checks = {f"check_{problem['id']}": problem["parts"] for problem in marked.problems}
    points = paper.points
    for place, cell in enumerate(restored.cells):
        if (name := grade_id(cell)) not in points:
            continue
        about = cell["metadata"]["nbgrader"]
        if parts := checks.get(name):
            # In proportion, in case the instructor has changed what the cell is worth.
            share = sum(part["score"] for part in parts) / sum(part["max_score"] for part in parts)
            report["scores"][name] = round(share * points[name], 6)
        elif about["solution"] or about.get("task"):
            blank = name in restored.untouched and name not in restored.doubts
            report["scores"][name] = 0 if blank else None
        else:
            report["scores"][name], doubt = mark_test(marked.outcomes[place], points[name])
            report["flags"] += [f"The test {name} {doubt}."] if doubt else []
        # What a manual mark for this cell would be a mark of.
        answer = parts and [part["outcome"] for part in parts]
        report["digests"][name] = hashlib.sha256(repr(answer or cell["source"]).encode()).hexdigest()[:16]


def _doubts(paper: Paper, chosen: Candidate, marked: Marked, report: Data) -> Iterator[str]:
    """Why a person should look. What cost no marks is not worth their time."""
    restored, points = chosen.restored, paper.points
    lost = {name for name, score in report["scores"].items() if score is not None and score < points[name]}
    lost_ordinary = any(not problem_of(name) for name in lost)
    for name, doubt in restored.doubts.items():
        id = problem_of(name)
        if name in points or (f"check_{id}" in lost if id else lost_ordinary):
            yield f"{id or name}: {doubt}."
    for problem in marked.problems:
        if problem["stopped"]:
            yield f"{problem['id']}: {problem['stopped']}"
    if not any(not name.startswith("written_") for name in lost):
        return
    if chosen.packed not in (None, paper.packed):
        yield "The set-up cell differs from the released one, so the student may have seen other numbers."
    stops = " ".join(problem["stopped"] for problem in marked.problems)
    for place, outcome in marked.outcomes.items():
        # Students read these too, and the error of a test can quote its hidden lines.
        error = outcome.error.partition(":")[0] if grade_id(restored.cells[place]) in points else outcome.error
        unknown = re.match(r"NameError: name '(\w+)'", error)
        if outcome.stopped and outcome.stopped not in stops:
            yield f"A cell {outcome.stopped}."
        elif error.startswith(("ModuleNotFoundError", "FileNotFoundError")):
            yield f"The notebook needs something that the marker lacks ({error})."
        elif unknown and (restored.reordered or _is_defined(unknown[1], restored.cells[place + 1 :])):
            yield f"'{unknown[1]}' is used before it is defined, so the cells may be out of order."


def _is_defined(name: str, cells: list[Data]) -> bool:
    """Whether one of the student's own cells seems to define a name."""
    definition = re.compile(rf"\b(def|class|as|import) {name}\b|^{name} *=", re.M)
    return any(definition.search(cell["source"]) for cell in cells if not grade_id(cell))


def _compare_ids(student: str, typed: str, report: Data) -> None:
    if typed == plain_id(student):
        return
    says = f"says student_id is '{typed[:64]}'" if typed else "has no student_id"
    remark = f"The notebook {says}. It was marked with the numbers of '{student}', who handed it in."
    wrong = any(part["outcome"] in ("wrong", "slip") for problem in report["problems"] for part in problem["parts"])
    report["flags" if typed or wrong else "notes"].append(remark)


def _for_display(cell: Data, outcome: Outcome | None, report: Data) -> Data:
    """A cell for Formgrader. It renders a notebook's HTML, so a student's is defused and outputs hold none."""
    name, source = grade_id(cell), SETUP_CALL.sub(r'homework = qt.Assignment("\1", ...)', cell["source"])
    if cell["cell_type"] != "code":
        locked = name and not cell["metadata"]["nbgrader"]["solution"]
        return cell | {"source": source if locked else re.sub(r"<(?=[A-Za-z/!?])", DEFUSED, source)}
    outcome = outcome or Outcome()
    text = outcome.text + outcome.result
    for problem in report["problems"]:
        if name == f"check_{problem['id']}":
            lines = [
                f"{p['name']} = {p['answer'] or '?'}: {p['score']:g}/{p['max_score']:g}. {p['message']}"
                for p in problem["parts"]
            ]
            text = "\n".join(lines)
    outputs: list[Data] = [{"output_type": "stream", "name": "stdout", "text": text}] if text else []
    outputs += [{"output_type": "display_data", "data": {"image/png": png}, "metadata": {}} for png in outcome.images]
    if why := f"This cell {outcome.stopped}." if outcome.stopped else outcome.error:
        ename = "Stopped" if outcome.stopped else why.partition(":")[0]
        traceback = why if outcome.stopped else outcome.traceback or why
        outputs.append({"output_type": "error", "ename": ename, "evalue": why, "traceback": [traceback]})
    return cell | {"source": source, "outputs": outputs}
