"""A student's feedback: one page that loads nothing, runs nothing and shows no hidden test."""

import json
import re
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup
from nbgrader.api import Gradebook

from qteach.course.grading.gradebook import find_entry, score_of
from qteach.course.grading.master_copy import Paper
from qteach.course.grading.submission import DEFUSED
from qteach.course.notebook.cells import WRITTEN_BLANK, grade_id, problem_of
from qteach.errors import UserError
from qteach.problems.markup import to_html
from qteach.problems.parts import Data
from qteach.problems.sheets import labels
from qteach.problems.templates import fill

MOST_SHOWN = 20_000  # characters of a student's cell


def feedback_page(paper: Paper, gradebook: Gradebook, report: Data, *, solutions: bool) -> str:
    """The page for a report that has been saved, with the manual marks and comments that the gradebook has now."""
    student = report["student"]
    entry = find_entry(paper, gradebook, student)
    notebook = json.loads(paper.course.notebook("autograded", paper.name, student).read_bytes())
    cells = {grade_id(cell): cell | {"source": _as_typed(cell)} for cell in notebook["cells"]}
    comments = {comment.name: comment.manual_comment or "" for comment in entry.comments}
    points = paper.points
    marks = {
        grade.name: {
            "score": None if grade.auto_score is None and grade.manual_score is None else grade.score,
            "most": points[grade.name],
            "by_hand": grade.manual_score is not None,
        }
        for grade in entry.grades
    }
    pool = {problem["id"]: problem for problem in paper.pool["problems"]}
    problems = [_problem(pool[marked["id"]], marked, cells, marks, comments) for marked in report["problems"]]
    others = [
        _ordinary(cell, marks.get(name), comments.get(name, ""))
        for name, cell in cells.items()
        if report["status"] == "graded" and problem_of(name) not in pool and (name in marks or name in comments)
    ]
    return _template().render(
        title=paper.pool["title"],
        row=score_of(paper, gradebook, student),
        report=report,
        waiting=sum(mark["most"] for mark in marks.values() if mark["score"] is None),
        problems=problems,
        others=others,
        solutions=solutions,
    )


def shows_solutions(page: Path) -> bool:
    """Whether a feedback page that was written earlier has the worked solutions in it."""
    return page.exists() and b"<summary>Worked solution" in page.read_bytes()


def _problem(problem: Data, marked: Data, cells: Data, marks: Data, comments: dict[str, str]) -> Data:
    id, variant = problem["id"], problem["variants"][marked["variant"]]
    verdicts = {part["name"]: part for part in marked["parts"]}
    parts = []
    for index, (label, spec) in enumerate(zip(labels(problem), problem["parts"], strict=True)):
        part: Data = {"prompt": label + fill(spec["prompt"], variant["given"]), "spec": spec}
        if (name := f"written_{id}_{index}") in marks:
            text = re.sub(r"^\*\*Answer to \d+(\(\w\))?\.\*\*", "", cells[name]["source"])
            text = "" if text.strip() == WRITTEN_BLANK else text
            parts.append(part | {"written": text, "mark": marks[name], "comment": comments[name]})
        elif verdict := verdicts.get(spec["name"]):
            mark = {"score": verdict["score"], "most": verdict["max_score"]}
            parts.append({**part, "verdict": verdict, "mark": mark})
    own = [mark for name, mark in marks.items() if problem_of(name) == id]
    return {
        "title": problem["title"],
        "statement": fill(problem["statement"], variant["given"]),
        "parts": parts,
        "mark": {"score": sum(mark["score"] or 0 for mark in own), "most": sum(mark["most"] for mark in own)},
        "adjusted": marks.get(f"check_{id}", {}).get("by_hand", False),
        "code": cells[f"answer_{id}"]["source"] if marked["parts"] and f"answer_{id}" in cells else "",
        "errors": marked["errors"],
        "comment": comments.get(f"answer_{id}", ""),
        "hint": variant["hint"] if any(not part["score"] for part in marked["parts"]) else "",
        "solution": variant["solution"],
        "model": problem["code"] if marked["parts"] else "",
    }


def _ordinary(cell: Data, mark: Data | None, comment: str) -> Data:
    """A cell that the instructor added. Of a test's error only the kind is shown: the rest can quote hidden lines."""
    is_answer = cell["metadata"]["nbgrader"]["solution"]
    errors = [output for output in cell.get("outputs", []) if output["output_type"] == "error"]
    detail = [error["evalue" if is_answer or error["ename"] == "Stopped" else "ename"] for error in errors]
    source = cell["metadata"].get("qteach", {}).get("released", cell["source"])
    return {
        "name": grade_id(cell),
        "source": source,
        "is_code": cell["cell_type"] == "code",
        "errors": detail,
        "mark": mark,
        "comment": comment,
    }


def _as_typed(cell: Data) -> str:
    return "".join(cell["source"]).replace(DEFUSED, "<")[:MOST_SHOWN]


def _markdown(text: str) -> Markup:
    try:
        return Markup(to_html(text))
    except UserError:  # a student's TeX need not be valid
        return Markup("<pre>{}</pre>").format(text)


def _number(value: Any) -> str:
    return f"{round(value, 2):g}"


@cache
def _template() -> Template:
    loader = FileSystemLoader(Path(__file__).parent)
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.filters.update(markdown=_markdown, number=_number)
    return environment.get_template("feedback.html")
