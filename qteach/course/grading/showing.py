"""A student's marked notebook as HTML that runs nothing and loads nothing."""

import json
import re
from collections import defaultdict

from markupsafe import Markup

from qteach.course.grading.marked_notebook import DEFUSED, FILES
from qteach.course.grading.master_copy import MasterCopy
from qteach.course.grading.restoring import sections
from qteach.course.notebook.cells import WRITTEN_BLANK, grade_id
from qteach.errors import UserError
from qteach.problems.formats import Data
from qteach.problems.markup import to_html

MOST_SHOWN = 20_000  # characters of a student's cell


def graded_cells(master: MasterCopy, student: str) -> list[Data]:
    """The cells of the notebook that Formgrader shows, with their text as the student typed it."""
    notebook = json.loads(master.course.notebook("autograded", master.name, student).read_bytes())
    return [cell | {"source": "".join(cell["source"]).replace(DEFUSED, "<")} for cell in notebook["cells"]]


def work_by_problem(cells: list[Data]) -> defaultdict[str, list[Data]]:
    """The student's code, and the cells that they added. What belongs to no problem is under ""."""
    work = defaultdict(list)
    for owner, cell in zip(sections(cells), cells, strict=True):
        is_answer = grade_id(cell) == f"answer_{owner}" and cell["metadata"]["nbgrader"]["solution"]
        if is_answer or cell["metadata"].get("qteach", {}).get("added") or cell.get("id") == FILES:
            work["" if cell.get("id") == FILES else owner].append(cell)
    return work


def written_text(cell: Data) -> str:
    """What a student put in the cell of a written part, without the lines that it came with."""
    text = re.sub(r"^\*\*Answer to \d+(\(\w\))?\.\*\*", "", cell["source"])
    return "" if text.strip() == WRITTEN_BLANK else text


def shown(cell: Data, alt: str = "Your picture") -> Markup:
    """A cell with its pictures. It is empty if the cell is."""
    if cell["cell_type"] == "code":
        figures = [picture(output["data"], alt) for output in cell["outputs"] if "data" in output]
        return Markup("<pre>{}</pre>").format(cut(cell["source"])) + Markup().join(figures)
    attachments = cell.get("attachments", {})
    pieces = re.split(r"!\[[^\]]*\]\(attachment:([^)]+)\)", cell["source"])  # text and pictures alternate
    return Markup().join(
        picture(attachments.get(piece, {}), alt) if i % 2 else markdown(cut(piece)) for i, piece in enumerate(pieces)
    )


def cut(text: str) -> str:
    return text if len(text) <= MOST_SHOWN else text[:MOST_SHOWN] + " …"


def picture(bundle: dict[str, str], alt: str) -> Markup:
    tag = Markup('<img alt="{}" src="data:{};base64,{}">')
    return Markup().join(tag.format(alt, mime, "".join(content)) for mime, content in bundle.items())


def markdown(text: str) -> Markup:
    try:
        return Markup(to_html(text))
    except UserError:  # a student's TeX need not be valid
        return Markup("<pre>{}</pre>").format(text)
