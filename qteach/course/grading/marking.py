"""From a restored notebook to marks: plan the steps that record answers, run them, and judge what they recorded.

This needs neither nbgrader nor a course, so ``qteach check`` gives a student the same verdicts as the marker will.
"""

import ast
import json
import re
from collections.abc import Callable
from dataclasses import dataclass, field

from qteach.course.execution.executor import Outcome
from qteach.course.grading.restoring import Restored
from qteach.course.notebook.answers import automatic, judge, questions
from qteach.course.notebook.cells import SETUP_CALL, grade_id, problem_of
from qteach.course.notebook.pool import plain_id, variant_of
from qteach.problems.marking import Verdict
from qteach.problems.parts import Data

Run = Callable[[list[str]], list[Outcome]]


@dataclass
class Work:
    """Where one problem's steps are in the plan: all its ``cells``, its ``answer`` cell, and its ``records``."""

    cells: list[int] = field(default_factory=list)
    answer: int | None = None
    records: list[int] = field(default_factory=list)


@dataclass
class Marked:
    """``problems`` is as in a report. ``outcomes`` has what each cell gave, by its place in the notebook."""

    problems: list[Data]
    outcomes: dict[int, Outcome]


def mark_notebook(pool: Data, restored: Restored, student_id: str, run: Run) -> Marked:
    """Mark every problem of the pool that has a place in the notebook."""
    problems = {problem["id"]: problem for problem in pool["problems"]}
    variants = {id: variant_of(pool["name"], problem, student_id) for id, problem in problems.items()}
    numbers = {id: problem["variants"][variants[id]]["given"] for id, problem in problems.items()}
    steps, places, work = _plan(problems, numbers, restored)
    outcomes = run(steps)
    marked = [_mark_problem(problems[id], variants[id], own, outcomes) for id, own in work.items()]
    return Marked(marked, {place: outcomes[step] for place, step in places.items()})


def typed_id(cells: list[Data]) -> str:
    """The id that the student typed into the notebook, or ""."""
    code = "\n".join(cell["source"] for cell in cells if cell["cell_type"] == "code")
    for text in reversed(re.findall(r"^student_id\s*=(.{1,200})$", code, re.M)):
        try:
            if found := plain_id(ast.literal_eval(text.strip())):
                return found
        except (ValueError, SyntaxError, TypeError):
            continue
    return ""


def _plan(problems: Data, numbers: Data, restored: Restored) -> tuple[list[str], dict[int, int], dict[str, Work]]:
    """The code to run; the step of each cell that is run; and each problem's steps."""
    steps = [
        "from qteach.course.execution.recorder import Recorder as _Recorder\n"
        f"homework = _Recorder({json.dumps(numbers)!r}, globals())"
    ]
    places: dict[int, int] = {}
    work: dict[str, Work] = {}
    current = ""

    def add(code: str) -> int:
        steps.append(code)
        return len(steps) - 1

    def record(id: str) -> None:
        work[id].records.append(add(f"_qteach.record({json.dumps(questions(problems[id]))!r})"))

    def finish(id: str) -> None:
        # An answer typed below its check was there when the student went back and ran the check again.
        if id and work[id].records and work[id].cells and work[id].cells[-1] > work[id].records[0]:
            record(id)

    for place, cell in enumerate(restored.cells):
        name = grade_id(cell)
        owner = problem_of(name) if problem_of(name) in problems else ""
        if name and owner != current:
            finish(current)
            current = owner
            if owner and owner not in work:
                work[owner] = Work()
                add(f"_qteach.begin({owner!r}, {[spec['name'] for spec in automatic(problems[owner])]!r})")
        if owner and name == f"check_{owner}":
            record(owner)
        # Blanks are not run: they would wipe out answers given in a cell above them.
        elif cell["cell_type"] == "code" and not (owner and name in restored.untouched):
            places[place] = add(SETUP_CALL.sub("homework = _qteach", cell["source"]))
            if current:
                work[current].cells.append(places[place])
            if owner:
                work[owner].answer = places[place]
    finish(current)
    return steps, places, work


def _mark_problem(problem: Data, variant: int, work: Work, outcomes: list[Outcome]) -> Data:
    answer_cell = Outcome() if work.answer is None else outcomes[work.answer]
    records = [outcomes[step] for step in work.records]
    stopped = ""
    if answer_cell.stopped:
        stopped = f"The answer cell {answer_cell.stopped}."
    elif records and (records[0].stopped or not isinstance(records[0].record, dict)):
        stopped = f"While its answers were read, the code {records[0].stopped or 'had broken the recorder'}."
    parts = []
    for spec in automatic(problem) if records else []:
        answer: Data = {}
        verdict = Verdict("stopped", stopped)
        for outcome in [] if stopped else records:
            if isinstance(outcome.record, dict) and verdict.outcome in ("stopped", "missing"):
                answer = outcome.record[spec["name"]]
                verdict = judge(problem, variant, spec, answer)
        parts.append(
            {
                "name": spec["name"],
                "answer": _abridged(answer.get("value", answer.get("examples"))),
                "error": str(answer.get("error", ""))[:300],
                "outcome": verdict.outcome,
                "message": verdict.message,
                "score": spec["points"] if verdict.right else 0,
                "max_score": spec["points"],
            }
        )
    errors = [
        f"A cell {outcomes[step].stopped}." if outcomes[step].stopped else outcomes[step].error
        for step in work.cells
        if not (step == work.answer and stopped)
    ]
    errors = list(dict.fromkeys(filter(None, errors)))[:5]
    return {"id": problem["id"], "variant": variant, "stopped": stopped, "errors": errors, "parts": parts}


def _abridged(answer: object) -> str:
    """A recorded answer as text, short enough to show."""
    if answer is None:
        return ""
    if isinstance(answer, dict):
        return str(answer.get("other"))[:100]
    text = json.dumps(json.loads(json.dumps(answer), parse_float=lambda x: float(f"{float(x):.6g}")))
    return text if len(text) <= 400 else text[:400] + " …"
