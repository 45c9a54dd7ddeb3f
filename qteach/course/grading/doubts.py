"""Why a person should look at a submission. What cost no marks is not worth their time."""

import re
from collections.abc import Iterator
from contextlib import suppress

from qteach.course.execution.executor import Outcome
from qteach.course.grading.hand_in import MOST_FILES_MB, HandIn
from qteach.course.grading.marking import Marked
from qteach.course.grading.master_copy import MasterCopy
from qteach.course.grading.report import ProblemReport
from qteach.course.grading.restoring import Restored, sections
from qteach.course.notebook.cells import grade_id, problem_of
from qteach.course.notebook.judging import judge
from qteach.course.notebook.pool import numbers_in
from qteach.problems.formats import Compiled, Data

# Errors that a student's own Python raises as well. Any other may come from the marker's surroundings.
SLIPS = {
    *("NameError", "UnboundLocalError", "SyntaxError", "IndentationError", "TabError", "TypeError", "ValueError"),
    *("IndexError", "ZeroDivisionError", "OverflowError", "LinAlgError", "AssertionError", "NotImplementedError"),
    *("ModelError", "UnstableError"),
}
PROSE = re.compile(r"""(#|["']).*?([^\W\d_]+[ ,.;:]+){3}[^\W\d_]""")  # four words in a comment or a string


def doubts(master: MasterCopy, hand_in: HandIn, marked: Marked, scores: dict[str, float | None]) -> Iterator[str]:
    restored, points = hand_in.restored, master.points
    lost = {name for name, score in scores.items() if score is not None and score < points[name]}
    lost_ordinary = any(not problem_of(name) for name in lost)
    for name, doubt in restored.doubts.items():
        id = problem_of(name)
        if name in points or (f"check_{id}" in lost if id else lost_ordinary):
            yield f"{id or name}: {doubt}."
    if restored.reordered and lost_ordinary:
        yield "The cells were out of order, and the instructor's tests were run in the released order."
    pool = {problem["id"]: problem for problem in master.pool["problems"]}
    for problem in marked.problems:
        if problem["stopped"] and f"check_{problem['id']}" in lost:
            yield f"{problem['id']}: {problem['stopped']}"
        yield from _about_answers(pool[problem["id"]], problem, hand_in)
    if all(name.startswith("written_") for name in lost):
        return
    if hand_in.packed not in (None, master.packed) and numbers_in(hand_in.packed or "") != numbers_in(master.packed):
        yield "The set-up cell differs from the released one, so the student may have seen other numbers."
    yield from _about_files(master, hand_in)
    yield from _about_errors(master, hand_in, marked)


def may_be_answered_elsewhere(name: str, master: MasterCopy, hand_in: HandIn, marked: Marked) -> bool:
    """Whether a blank cell's answer could be in a comment, a plot, another cell or a file. Only a person can tell."""
    restored = hand_in.restored
    owners = sections(restored.cells)
    released = {line.strip() for cell in master.cells for line in cell["source"].splitlines()}
    here = [grade_id(cell) for cell in restored.cells].index(name)
    for place, original in restored.originals.items():
        is_near = abs(place - here) == 1 or (problem_of(name) and owners[place] == problem_of(name))
        lines = [line for line in map(str.strip, original.source.splitlines()) if line not in released]
        outcome = marked.outcomes.get(place, Outcome())
        is_text = original.kind != "code" or outcome.error.startswith("SyntaxError")
        is_text = is_text or all(line.startswith("#") for line in lines if line)
        if place in restored.added and (is_text or (is_near and _is_below_checks(restored, place))):
            return True
        if is_near and (outcome.images or (original.pictures and not restored.cells[place].get("attachments"))):
            return True
        if is_near and any(PROSE.search(line[:300]) or (line and original.kind != "code") for line in lines):
            return True
    return bool(hand_in.for_a_person(master))


def _is_below_checks(restored: Restored, place: int) -> bool:
    """Working above a problem's check belongs to its automatic parts."""
    above = [name for cell in restored.cells[:place] if (name := grade_id(cell))]
    below = [name for cell in restored.cells[place:] if (name := grade_id(cell))]
    return not (above and above[-1].startswith("problem_")) and not (below and below[0].startswith("check_"))


def _about_answers(problem: Compiled, marked: ProblemReport, hand_in: HandIn) -> Iterator[str]:
    id = problem["id"]
    checks = [cell.shown for cell in hand_in.cells if re.search(rf"""\.check\(\s*["']{id}["']""", cell.source)]
    for part in marked["parts"]:
        name = part["name"]
        if part["changed"]:
            yield f"{id}: {name} has more than one value, and the one that earned the marks is not the last checked."
        if part["score"] == part["max_score"] or not checks:
            continue
        for sign, value in re.findall(rf"\*\*([✓●])\*\*[^`\n]*`{name}(?: = ([^`]+))?`", checks[-1]):
            was_better = sign == "✓" or part["outcome"] in ("missing", "unreadable")
            with suppress(ValueError):
                was_better = (
                    was_better or judge(problem, marked["variant"], {name: {"value": float(value)}})[name].right
                )
            if was_better:
                yield f"{id}: the saved check shows an answer for {name} that running from the top does not give."


def _about_files(master: MasterCopy, hand_in: HandIn) -> Iterator[str]:
    beside = hand_in.beside()
    if sum(path.stat().st_size for path in hand_in.files.values()) > MOST_FILES_MB * 2**20:
        yield f"The largest files beside the notebook were left out: together they exceed {MOST_FILES_MB} MB."
    for name in sorted(beside.keys() & master.files.keys()):
        if beside[name].read_bytes().split() != master.files[name].read_bytes().split():
            yield f"The student's {name} differs from the assignment's, and the assignment's was used."


def _about_errors(master: MasterCopy, hand_in: HandIn, marked: Marked) -> Iterator[str]:
    restored = hand_in.restored
    stops = " ".join(problem["stopped"] for problem in marked.problems)
    saved = {cell.source: cell.error for cell in hand_in.cells}
    runs = [(restored.cells, marked.outcomes)]
    if marked.as_handed_in is not None:  # that is what the student saw, but it has no hidden tests
        tests = {
            place: out for place, out in marked.outcomes.items() if grade_id(restored.cells[place]) in master.points
        }
        runs = [(restored.handed_in, marked.as_handed_in), (restored.cells, tests)]
    for cells, outcomes in runs:
        for place, outcome in outcomes.items():
            kind, seen = outcome.error.partition(":")[0], saved.get(cells[place]["source"])
            # Students read these too, and the error of a test can quote its hidden lines.
            error = kind if grade_id(cells[place]) in master.points else outcome.error
            unknown = re.match(r"NameError: name '(\w+)'", error)
            if outcome.stopped:
                yield from [] if outcome.stopped in stops else [f"A cell {outcome.stopped}."]
            elif unknown and _is_defined(unknown[1], cells[place + 1 :]):
                yield f"'{unknown[1]}' is used before it is defined, so the cells may be out of order."
            elif kind and seen == "":
                yield f"A cell that ran for the student failed for the marker ({error})."
            elif kind and kind not in SLIPS and seen != kind:
                yield f"The notebook may need something that the marker lacks ({error})."
    for part in (part for problem in marked.problems for part in problem["parts"]):
        if part["outcome"] != "right" and part["error"] and part["error"].partition(":")[0] not in SLIPS:
            yield f"The function {part['name']} may need something that the marker lacks ({part['error']})."


def _is_defined(name: str, cells: list[Data]) -> bool:
    """Whether one of the student's own cells seems to define a name."""
    definition = re.compile(rf"\b(def|class|as|import) {name}\b|^{name} *=", re.M)
    return any(definition.search(cell["source"]) for cell in cells if not grade_id(cell))
