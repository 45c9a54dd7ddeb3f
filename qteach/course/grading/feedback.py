"""A student's feedback: one page that loads nothing, runs nothing and shows no hidden test."""

import json
import re
from collections import defaultdict
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template
from markupsafe import Markup
from nbgrader.api import Gradebook

from qteach.course.grading.gradebook import find_entry, score_of
from qteach.course.grading.marked_notebook import DEFUSED, FILES
from qteach.course.grading.master_copy import MasterCopy
from qteach.course.grading.report import ProblemReport, Report
from qteach.course.grading.restoring import sections
from qteach.course.notebook.cells import WRITTEN_BLANK, grade_id, problem_of
from qteach.errors import UserError
from qteach.problems.formats import Compiled, Data
from qteach.problems.markup import to_html
from qteach.problems.sheets import labels
from qteach.problems.templates import fill

MOST_SHOWN = 20_000  # characters of a student's cell


def feedback_page(master: MasterCopy, gradebook: Gradebook, report: Report, *, solutions: bool) -> str:
    """The page for a report that has been saved, with the manual marks and comments that the gradebook has now."""
    student = report["student"]
    entry = find_entry(master, gradebook, student)
    notebook = json.loads(master.course.notebook("autograded", master.name, student).read_bytes())
    everything = [cell | {"source": "".join(cell["source"]).replace(DEFUSED, "<")} for cell in notebook["cells"]]
    cells = {grade_id(cell): cell for cell in everything}
    work = defaultdict(list)  # by problem: the student's code, and the cells that they added
    for owner, cell in zip(sections(everything), everything, strict=True):
        is_answer = grade_id(cell) == f"answer_{owner}" and cell["metadata"]["nbgrader"]["solution"]
        if is_answer or cell["metadata"].get("qteach", {}).get("added") or cell.get("id") == FILES:
            work["" if cell.get("id") == FILES else owner].append(_shown(cell))
    comments = {comment.name: comment.manual_comment or "" for comment in entry.comments}
    points = master.points
    marks = {
        grade.name: {
            "score": None if grade.auto_score is None and grade.manual_score is None else grade.score,
            "most": points[grade.name],
            "by_hand": grade.manual_score is not None,
        }
        for grade in entry.grades
    }
    pool = {problem["id"]: problem for problem in master.pool["problems"]}
    problems = [_problem(pool[marked["id"]], marked, cells, marks, comments) for marked in report["problems"]]
    others = [
        _ordinary(cell, marks.get(name), comments.get(name, ""))
        for name, cell in cells.items()
        if report["status"] == "graded" and problem_of(name) not in pool and (name in marks or name in comments)
    ]
    return _template().render(
        title=master.pool["title"],
        row=score_of(master, gradebook, student),
        report=report,
        waiting=sum(mark["most"] for mark in marks.values() if mark["score"] is None),
        problems=problems,
        others=others,
        work=work,
        solutions=solutions,
    )


def shows_solutions(page: Path) -> bool:
    """Whether a feedback page that was written earlier has the worked solutions in it."""
    return page.exists() and b"<summary>Worked solution" in page.read_bytes()


def _problem(problem: Compiled, marked: ProblemReport, cells: Data, marks: Data, comments: dict[str, str]) -> Data:
    id, variant = problem["id"], problem["variants"][marked["variant"]]
    verdicts = {part["name"]: part for part in marked["parts"]}
    parts: list[Data] = []
    for index, (label, spec) in enumerate(zip(labels(problem), problem["parts"], strict=True)):
        part: Data = {"prompt": label + fill(spec["prompt"], variant["given"]), "spec": spec}
        if (name := f"written_{id}_{index}") in marks:
            text = re.sub(r"^\*\*Answer to \d+(\(\w\))?\.\*\*", "", cells[name]["source"])
            text = "" if text.strip() == WRITTEN_BLANK else text
            parts.append(
                part
                | {"written": _shown(cells[name] | {"source": text}), "mark": marks[name], "comment": comments[name]}
            )
        elif verdict := verdicts.get(spec["name"]):
            mark = {"score": verdict["score"], "most": verdict["max_score"]}
            parts.append({**part, "verdict": verdict, "mark": mark})
    own = [mark for name, mark in marks.items() if problem_of(name) == id]
    return {
        "id": id,
        "title": problem["title"],
        "statement": fill(problem["statement"], variant["given"]),
        "parts": parts,
        "mark": {"score": sum(mark["score"] or 0 for mark in own), "most": sum(mark["most"] for mark in own)},
        "adjusted": marks.get(f"check_{id}", {}).get("by_hand", False),
        "is_elsewhere": any(not part["written"] and part["mark"]["score"] != 0 for part in parts if "written" in part),
        "errors": marked["errors"],
        "comment": comments.get(f"answer_{id}", ""),
        "hint": variant["hint"] if any(part["score"] < part["max_score"] for part in marked["parts"]) else "",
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
        "shown": _shown(cell | {"source": source} | ({} if is_answer else {"outputs": []})),
        "errors": detail,
        "mark": mark,
        "comment": comment,
    }


def _shown(cell: Data) -> Markup:
    """A cell with its pictures. It is empty if the cell is."""
    if cell["cell_type"] == "code":
        figures = [output["data"] for output in cell["outputs"] if "data" in output]
        return Markup("<pre>{}</pre>").format(_cut(cell["source"])) + Markup().join(map(_picture, figures))
    attachments = cell.get("attachments", {})
    pieces = re.split(r"!\[[^\]]*\]\(attachment:([^)]+)\)", cell["source"])  # text and pictures alternate
    return Markup().join(
        _picture(attachments.get(piece, {})) if i % 2 else _markdown(_cut(piece)) for i, piece in enumerate(pieces)
    )


def _cut(text: str) -> str:
    return text if len(text) <= MOST_SHOWN else text[:MOST_SHOWN] + " …"


def _picture(bundle: dict[str, str]) -> Markup:
    tag = Markup('<img alt="Your picture" src="data:{};base64,{}">')
    return Markup().join(tag.format(mime, "".join(content)) for mime, content in bundle.items())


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
