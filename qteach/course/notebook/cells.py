"""The cells of an assignment's notebook, as plain JSON in nbgrader's format.

Each problem is a statement, an answer cell, a check cell that carries its automatic marks, and a cell for each written
part. Their nbgrader ids are ``problem_ID``, ``answer_ID``, ``check_ID`` and ``written_ID_N``.
"""

import hashlib
import json
import re
import textwrap

from qteach.course.notebook.answers import automatic
from qteach.course.notebook.pool import Pool, for_students, to_text, variant_of
from qteach.course.notebook.setting_up import setup_source
from qteach.problems import attachments
from qteach.problems.formats import Compiled, Data, Spec
from qteach.problems.sheets import given_text, labels, task_text
from qteach.problems.templates import unfilled

SETUP = "qteach_setup"
SECRET = "qteach-solution"  # the tag of a cell that is left out of the released notebook
WRITTEN_BLANK = "*Double-click here, and replace this line with your answer.*"
# A picture in Markdown, in HTML, or as a word processor exports it. The last group to match holds its address.
PICTURE = re.compile(
    r"""!\[[^\]\n]*\]\(\s*<?((?:[^()<>"\n]|\([^()\n]*\))+)>?(?:"[^"\n]*")?\s*\)"""
    r"""|<img\b[^<>]*?\bsrc\s*=\s*(?:"([^"]+)"|'([^']+)'|([^\s<>]+))[^<>]*>"""
    r"|^\[[^\]\n]+\]: *<?(data:image/[^\s>]+)>?",
    re.I | re.M,
)

INSTRUCTIONS = """\
1. Type your student id in the next cell. It decides your numbers. On your course's JupyterHub leave it empty, and \
your login is used; if you are studying alone, any word will do. Run that cell and the folded set-up cell under it, \
and do so again whenever the kernel restarts.
2. Run a problem's answer cell to read it with your numbers in the blanks. Then replace each `...` with your answer. \
Add cells if you need them.
3. Run the check under it. {checks} {policy}
4. Before you hand in, restart the kernel, run all cells and save: your notebook is marked by running it from the top. \
The last cell sums up, and says what is unanswered.\
"""
CHECKS = {
    False: "It tells you what is right, and names the likely slip in what is not.",
    True: "This assignment is graded, so it only catches answers that cannot be right, and records the rest.",
}
POLICIES = {
    "fair": "A part that is partly right, or that follows from an earlier mistake, still earns marks.",
    "strict": "Each part earns all its marks or none.",
}


def solution_notebook(pool: Pool) -> Data:
    """The notebook that nbgrader calls the source."""
    metadata = {
        "kernelspec": {"display_name": "Python 3", "language": "python", "name": "python3"},
        "language_info": {"name": "python"},
    }
    policy = POLICIES[pool["problems"][0].get("policy", "strict")]
    instructions = _reading(pool) + INSTRUCTIONS.format(checks=CHECKS[pool["graded"]], policy=policy)
    cells = [
        _cell("markdown", "qteach_title", f"# {pool['title']}\n\n{instructions}"),
        _cell("code", "qteach_id", 'student_id = ""  # between the quotes, as your instructor has it', role=None),
        setup_cell(pool["name"], to_text(for_students(pool)), pool.get("install_from", "")),
    ]
    for number, problem in enumerate(pool["problems"], 1):
        variant = variant_of(pool["name"], problem, "")
        cells += [*problem_cells(number, problem), _worked_solution(problem, variant)]
    cells.append(_cell("code", "qteach_summary", "homework.summary()  # where you stand, and what is left"))
    return {"cells": cells, "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}


def setup_cell(name: str, data: str, install_from: str = "") -> Data:
    cell = _cell("code", SETUP, setup_source(name, data, install_from))
    cell["metadata"]["jupyter"] = {"source_hidden": True}
    return cell


def problem_cells(number: int, problem: Compiled) -> list[Data]:
    """A problem's cells. Without the model answer in ``problem``, the answer cell holds the student's blanks."""
    id, parts = problem["id"], list(zip(labels(problem), problem["parts"], strict=True))
    blocks = [f"## Problem {number}. {problem['title']}", problem["statement"]]
    blocks += [label + task_text(spec) for label, spec in parts if spec["kind"] != "written"]
    blocks += ["*Run the next cell to read this with your own numbers.*"] if problem["variants"][0]["given"] else []
    cells = [_cell("markdown", f"problem_{id}", _fixed(problem, "\n\n".join(blocks)))]
    if specs := automatic(problem):
        blanks = "\n".join(map(_blank, specs)).strip()
        body = f"### BEGIN SOLUTION\n{problem['code']}\n### END SOLUTION" if "code" in problem else blanks
        cells.append(_cell("code", f"answer_{id}", f"{given_line(problem)}\n\n{body}", role="answer", blanks=blanks))
        points = sum(spec["points"] for spec in specs)
        cells.append(_cell("code", f"check_{id}", f'homework.check("{id}")', role="test", points=points))
    elif problem["variants"][0]["given"]:
        cells.append(_cell("code", f"answer_{id}", given_line(problem)))
    for index, (label, spec) in enumerate(parts):
        if spec["kind"] == "written":
            cells.append(_cell("markdown", f"prompt_{id}_{index}", _fixed(problem, label + task_text(spec))))
            source = "=== BEGIN SOLUTION ===\nSee the worked solution below.\n=== END SOLUTION ==="
            source = f"**Answer to {number}{label.strip('* ')}.**\n\n{source if 'code' in problem else WRITTEN_BLANK}"
            name = f"written_{id}_{index}"
            cells.append(_cell("markdown", name, source, role="written", points=spec["points"], blanks=WRITTEN_BLANK))
    return cells


def grade_id(cell: Data) -> str:
    """A cell's name in nbgrader, or "" if it has none."""
    return str(cell["metadata"].get("nbgrader", {}).get("grade_id", ""))


def problem_of(name: str) -> str:
    """The id of the problem that a cell with this nbgrader id belongs to, or "".

    >>> problem_of("written_07-desk_2"), problem_of("cell-a41f")
    ('07-desk', '')
    """
    found = re.fullmatch(r"(?:problem|answer|check|prompt|written)_([a-z0-9-]+)(?:_\d+)?", name)
    return found[1] if found else ""


def notebook_bytes(notebook: Data) -> bytes:
    """A notebook as Jupyter would save it."""
    cells = [cell | {"source": cell["source"].splitlines(keepends=True)} for cell in notebook["cells"]]
    text = json.dumps(notebook | {"cells": cells}, indent=1, sort_keys=True, ensure_ascii=False)
    return (text + "\n").encode(errors="replace")


def _reading(pool: Pool) -> str:
    """A paragraph that names the chapters, if the problems have any."""
    chapters = [str(number) for number in sorted({problem["chapter"] or 0 for problem in pool["problems"]} - {0})]
    if not chapters:
        return ""
    listed = f"chapters {', '.join(chapters[:-1])} and {chapters[-1]}" if chapters[1:] else f"chapter {chapters[0]}"
    solutions = "" if pool["graded"] else " Problems from the book have worked solutions there."
    return f"This goes with {listed} of the book.{solutions}\n\n"


def _fixed(problem: Compiled, template: str) -> str:
    """Text that is the same for every student: with blanks for their numbers, and words for their figures."""
    drawn = problem["variants"][0].get("figures", {})
    text = attachments.PICTURE.sub(
        lambda found: f"*(A figure of your own: {found[1]})*" if found[2] in drawn else found[0], template
    )
    for name in problem.get("datasets", {}):
        text = re.sub(rf"<<\s*{name}\s*>>", f"`{attachments.file_name(problem, name)}`", text)
    return attachments.embedded(problem, 0, unfilled(text))


def _blank(spec: Spec) -> str:
    if spec["kind"] == "function":
        return f"\ndef {spec['name']}({', '.join(spec['parameters'])}):\n    ...\n"
    if spec["kind"] == "choice":
        note = " or ".join(f'"{word}"' for word, _ in spec["options"])
    elif spec["kind"] == "formula":
        note = f"a formula in {', '.join(spec['variables'])}: in quotes, or from SymPy"
    elif spec["kind"] == "array":
        note = " by ".join(map(str, spec["shape"])) + (" numbers" if len(spec["shape"]) == 1 else " matrix")
    else:
        note = spec["unit"]
    return f"{spec['name']} = ..." + (f"  # {note}" if note else "")


def given_line(problem: Compiled) -> str:
    # It stands in the answer cell, so that going back to a problem never finds another problem's numbers.
    names, call = ", ".join(problem["variants"][0]["given"]), f'homework.given("{problem["id"]}")'
    if not names:
        return f'# Your answer to "{problem["id"]}"'
    if len(names + call) < 96:
        return f"{names} = {call}"
    return "(\n" + textwrap.indent(textwrap.fill(names, 92), "    ") + f"\n) = {call}"


def _worked_solution(problem: Compiled, variant: int) -> Data:
    numbers, text = given_text(problem, variant), problem["variants"][variant]["solution"]
    source = (
        f"**Worked solution**{f', for {numbers}' if numbers else ''}.\n\n{attachments.embedded(problem, variant, text)}"
    )
    cell = _cell("markdown", f"solution_{problem['id']}", source, role=None)
    cell["metadata"]["tags"] = [SECRET]
    return cell


def _cell(
    kind: str, name: str, source: str, *, role: str | None = "locked", points: float = 0, blanks: str = ""
) -> Data:
    metadata: Data = {"qteach": {"blanks": blanks}} if blanks else {}
    if role:
        metadata["nbgrader"] = {
            "schema_version": 3,
            "grade_id": name,
            "grade": role in ("test", "written"),
            "solution": role in ("answer", "written"),
            "locked": role in ("locked", "test"),
            "task": False,
        } | ({"points": points} if points else {})
    cell = {"cell_type": kind, "id": hashlib.sha256(name.encode()).hexdigest()[:12], "metadata": metadata}
    return cell | {"source": source} | ({"execution_count": None, "outputs": []} if kind == "code" else {})
