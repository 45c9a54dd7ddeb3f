"""The cells of an assignment that a person marks: written parts, and the instructor's own answer and task cells."""

import re
from dataclasses import dataclass

from qteach.course.grading.master_copy import MasterCopy
from qteach.course.notebook.cells import grade_id, problem_of
from qteach.course.notebook.reading import read_cells
from qteach.course.written.record import Item, Rubric
from qteach.problems.attachments import PICTURE, embedded
from qteach.problems.formats import Compiled, RubricItem
from qteach.problems.sheets import filled, labels
from qteach.problems.templates import PLACEHOLDER

# For a question that came without a rubric. These marks are out of 1.
USUAL_RUBRIC: list[RubricItem] = [
    {"comment": "Right, and well explained.", "marks": 1},
    {"comment": "Partly right, or not fully explained.", "marks": 0.5},
    {"comment": "This is wrong, or does not answer the question.", "marks": 0},
]


@dataclass(frozen=True)
class Question:
    """``name`` is the cell's, in nbgrader. ``blank`` is its text as released, and ``solution`` the instructor's in it.

    With a ``problem``, the ``statement`` and the ``prompt`` are templates for a student's numbers.
    """

    name: str
    title: str
    worth: float
    rubric: Rubric
    statement: str
    prompt: str
    blank: str
    solution: str
    problem: Compiled | None = None

    def for_variant(self, variants: dict[str, int]) -> tuple[str, str, str]:
        """The statement, the prompt and the model answer in Markdown, given a student's variant of each problem."""
        if self.problem is None:
            return self.statement, self.prompt, self.solution
        problem, variant = self.problem, variants[self.problem["id"]]
        model = embedded(problem, variant, f"{self.solution}\n\n{problem['variants'][variant]['solution']}")
        return filled(problem, variant, self.statement), filled(problem, variant, self.prompt), model


def questions_of(master: MasterCopy) -> dict[str, Question]:
    """By name, in the notebook's order."""
    source = master.course.notebook("source", master.name)
    solutions = {cell.name: cell.source for cell in read_cells(source)} if source.exists() else {}
    parts = _written_parts(master, solutions)
    questions, above = {}, ""
    for cell in master.cells:
        name, about = grade_id(cell), cell["metadata"].get("nbgrader", {})
        if name in parts:
            questions[name] = parts[name]
        elif name in master.points and (about["solution"] or about.get("task")):
            worth, solution = master.points[name], solutions.get(name, "")
            solution = "" if solution == cell["source"] else _without_markers(solution)
            is_code = cell["cell_type"] == "code"
            questions[name] = Question(
                name=name,
                title=name,
                worth=worth,
                rubric=_scaled(USUAL_RUBRIC, 1, worth),
                statement="",
                prompt=cell["source"] if about.get("task") else above,
                blank=cell["source"],
                solution=f"~~~~\n{solution}\n~~~~" if is_code and solution else solution,
            )
        elif cell["cell_type"] == "markdown":
            above = "" if problem_of(name) else cell["source"]
    return questions


def _written_parts(master: MasterCopy, solutions: dict[str, str]) -> dict[str, Question]:
    released = {grade_id(cell): cell["source"] for cell in master.cells}

    def as_asked(template: str, cell: str) -> str:
        """The instructor may have reworded the notebook, and that is what the students read."""
        text, fixed = released.get(cell, template), PLACEHOLDER.sub("\0", PICTURE.sub("\0", template)).split("\0")
        return template if all(piece in text for piece in fixed) else text.replace("<<", "< <")

    parts = {}
    for number, problem in enumerate(master.pool["problems"], 1):
        for index, (label, spec) in enumerate(zip(labels(problem), problem["parts"], strict=True)):
            if (name := f"written_{problem['id']}_{index}") not in master.points:
                continue
            worth, items = master.points[name], problem.get("rubrics", {}).get(spec["name"])
            solution = _without_markers(solutions.get(name, ""))
            parts[name] = Question(
                name=name,
                title=f"{number}{label.strip('* ')} {problem['title']}",
                worth=worth,
                rubric=_scaled(items, spec["points"], worth) if items else _scaled(USUAL_RUBRIC, 1, worth),
                statement=as_asked(problem["statement"], f"problem_{problem['id']}"),
                prompt=as_asked(spec["prompt"], f"prompt_{problem['id']}_{index}"),
                blank=released[name],
                solution="" if "See the worked solution below." in solution else solution,
                problem=problem,
            )
    return parts


def _scaled(items: list[RubricItem], out_of: float, worth: float) -> Rubric:
    marks = [min(worth, round(item["marks"] / out_of * worth, 4)) for item in items]
    return Rubric(worth, [Item(str(i), item["comment"].strip(), marks[i]) for i, item in enumerate(items)])


def _without_markers(solution: str) -> str:
    return re.sub(r"^.*\b(BEGIN|END) (SOLUTION|MARK SCHEME)\b.*\n?", "", solution, flags=re.M).strip()
