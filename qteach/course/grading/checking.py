"""A student's own run of the marker, with nothing but the notebook."""

from pathlib import Path

from qteach.course.execution.executor import execute
from qteach.course.execution.sandbox import Sandbox
from qteach.course.grading.marking import mark_notebook, typed_id
from qteach.course.grading.restoring import restore
from qteach.course.notebook.assignment import own_id
from qteach.course.notebook.cells import problem_cells, setup_cell
from qteach.course.notebook.pool import from_text
from qteach.course.notebook.reading import read_cells, setup_of
from qteach.errors import UserError
from qteach.problems.markup import to_plain

SIGNS = {"right": "ok", "recorded": "ok", "carried": "~~", "partial": "~~", "missing": "--"}


def check_notebook(path: Path) -> list[str]:
    """Run a notebook from the top as the marker will, and return the lines of a report."""
    cells = read_cells(path)
    if (setup := setup_of(cells)) is None:
        raise UserError(f"{path.name} has no qteach set-up cell. Copy that cell from a fresh copy of the assignment.")
    pool = from_text(setup[1])
    template = [setup_cell(*setup)]
    for number, compiled in enumerate(pool["problems"], 1):
        template += problem_cells(number, compiled)
    restored = restore(template, cells)
    student_id, sandbox = own_id(typed_id(restored.cells)), Sandbox(home=path.resolve().parent)
    marked = mark_notebook(pool, restored, student_id, lambda steps: execute(steps, sandbox, {}))

    whose = f"the numbers of '{student_id}'" if student_id else "the example numbers, because student_id is empty"
    lines = [f"{pool['title']}, with {whose}"]
    titles = {problem["id"]: problem["title"] for problem in pool["problems"]}
    for number, problem in enumerate(marked.problems, 1):
        lines += ["", f"Problem {number}. {titles[problem['id']]}"]
        for part in problem["parts"]:
            message = f"{to_plain(part['message'])} {part['error']}".strip()
            label = "" if message.startswith(f"{part['name']} ") else f"{part['name']}: "
            lines.append(f"  {SIGNS.get(part['outcome'], 'NO')}  {label}{message}")
        lines += [] if problem["parts"] else ["      A person marks this one."]
        lines += [f"      {error}" for error in problem["errors"]]

    parts = [part for problem in marked.problems for part in problem["parts"]]
    if pool["graded"]:
        count = sum(part["outcome"] == "recorded" for part in parts)
        lines += [
            "",
            f"{count} of {len(parts)} answers recorded. This assignment is graded, so they are not marked here.",
        ]
    else:
        score, most = (sum(part[name] for part in parts) for name in ("score", "max_score"))
        lines += ["", f"Automatic marks: {score:g} of {most:g}."]
    if blank := sum(name.startswith("written_") for name in restored.untouched):
        lines.append(f"Written answers still blank: {blank}.")
    return lines
