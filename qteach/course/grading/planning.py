"""The steps that run a notebook and record its answers."""

import json
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from itertools import groupby

from qteach.course.execution.protocol import UNCOUNTED
from qteach.course.grading.restoring import sections
from qteach.course.notebook.answers import questions
from qteach.course.notebook.cells import given_line, grade_id
from qteach.course.notebook.setting_up import SETUP_CALL
from qteach.problems.attachments import data_files
from qteach.problems.formats import Compiled, Data


@dataclass
class Plan:
    """``places`` has the step of each cell that is run, and ``work`` the places of each problem's cells."""

    steps: list[str]
    places: dict[int, int] = field(default_factory=dict)
    work: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))

    def call(self, method: str, problem: str) -> None:
        """Add a step of the marker's own, which calls its ``Recorder``."""
        self.steps.append(f"{UNCOUNTED}_qteach.{method}({problem!r})")


def plan(
    problems: dict[str, Compiled], variants: dict[str, int], cells: list[Data], blanks: Collection[str] | None = None
) -> Plan:
    """Run the cells from the top, as Jupyter would.

    Given ``blanks``, the answer cells that are untouched, it also forgives work that stands above a problem's numbers.
    """
    about = {
        id: {
            "given": problem["variants"][variants[id]]["given"],
            "datasets": list(problem.get("datasets", ())),
            "files": data_files(problem, variants[id]),
            "questions": questions(problem),
        }
        for id, problem in problems.items()
    }
    start = "from qteach.course.execution.recorder import Recorder as _Recorder"
    result = Plan([f"{UNCOUNTED}{start}\nhomework = _Recorder({json.dumps(about)!r}, globals())"])
    owners = sections(cells)
    for id, section in groupby(range(len(cells)), key=owners.__getitem__):
        code = [place for place in section if cells[place]["cell_type"] == "code" and cells[place]["source"].strip()]
        is_problem = id in problems and bool(code)
        if is_problem and _opens_as_released(problems[id], cells[code[0]]):
            if about[id]["given"]:
                result.call("forget_others", id)  # in case a syntax error keeps its first line from running
        elif is_problem and blanks is not None:
            result.call("begin", id)
            code = [place for place in code if grade_id(cells[place]) not in blanks]  # they would wipe that work out
        for place in code:
            source = SETUP_CALL.sub("homework = _qteach", cells[place]["source"])
            result.places[place] = len(result.steps)
            result.steps.append(source.replace("homework", "_qteach") if _is_check(id, source) else source)
            result.work[id].append(place)
        # An answer typed below its check was there when the student went back and ran the check again.
        if is_problem and code and not _is_check(id, cells[code[-1]]["source"]):
            result.call("look", id)
    return result


def _opens_as_released(problem: Compiled, first: Data) -> bool:
    """Whether a problem's first code is its answer cell, and that begins by fetching the numbers."""
    fetches = not problem["variants"][0]["given"] or first["source"].lstrip().startswith(given_line(problem))
    return grade_id(first) == f"answer_{problem['id']}" and fetches


def _is_check(problem: str, source: str) -> bool:
    return source.strip() == f'homework.check("{problem}")'
