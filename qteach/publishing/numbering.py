"""Numbering the self-checks under a chapter's *Problems*, once its page has run."""

import re
from typing import Any

from qteach.problems.formats import Data
from qteach.publishing import myst

ROOT = '<div class="qt-widget qt-self-check"'


def number_problems(page: Any, chapter: int) -> list[Data]:
    """Returns what each self-check has told the builder, with its ``number`` and its ``anchor``."""
    problems: list[Data] = []
    section = ""
    for cell in page.cells:
        if cell.cell_type == "markdown":
            section = myst.last_section(cell.source) or section
        for output in cell.get("outputs", []) if section == myst.PROBLEMS else []:
            if problem := output.get("metadata", {}).pop("problem", None):
                # An address has the id and not the number, so it holds when the problems are put in another order.
                anchor = f"problem-{problem['id']}"
                if any(earlier["id"] == problem["id"] for earlier in problems):
                    anchor += f"-{len(problems) + 1}"
                problems.append({**problem, "number": f"{chapter}.{len(problems) + 1}", "anchor": anchor})
                _show_number(output.data, problems[-1])
    return problems


def _show_number(data: Data, problem: Data) -> None:
    number, anchor = problem["number"], problem["anchor"]
    if "text/html" in data:
        data["text/html"] = data["text/html"].replace(ROOT, f'{ROOT} id="{anchor}" data-number="{number}"', 1)
    else:
        opening = rf"\1 Problem {number}. \3 *(\2)*\n:name: {anchor}"
        data["text/markdown"] = re.sub(r"\A(\S+) (.*?): (.*)", opening, data["text/markdown"])
