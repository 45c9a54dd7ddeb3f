"""What a released notebook calls. Notebooks outlive releases, so these signatures never change."""

import copy
import os
import sys
from collections import defaultdict
from collections.abc import Callable, Collection, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from qteach._support.tracebacks import one_line_in_jupyter
from qteach.course.notebook import outputs
from qteach.course.notebook.answers import Variables, questions
from qteach.course.notebook.judging import judge
from qteach.course.notebook.pool import from_text, plain_id, variant_of
from qteach.errors import UserError
from qteach.problems.attachments import data_files
from qteach.problems.formats import Compiled
from qteach.problems.given import with_arrays
from qteach.problems.sheets import hint_text

NO_ID = f"{outputs.badge('!', outputs.RED)} `student_id` is empty, so these are not your numbers. Type it at the top."


class Assignment:
    """A notebook's problems. Its set-up cell makes one, from the assignment's name and its packed data.

    Its methods read the notebook's own variables: ``student_id``, which decides the numbers, and the answers.
    """

    @one_line_in_jupyter()
    def __init__(self, name: str, data: str) -> None:
        self._name, self._data = name, from_text(data)
        self._latest: tuple[str, str] | None = None  # the problem and the id whose numbers were last given
        self._variables = Variables()
        self._results: dict[str, dict[str, outputs.Verdicts]] = defaultdict(dict)  # by student id and problem

    def __repr__(self) -> str:
        return f"<Assignment {self._name}>"

    def given(self, problem: str) -> Any:
        """Show a problem with your numbers in it, and return them: one value, or a tuple of several."""
        found, namespace = self._problem(problem), sys._getframe(1).f_globals
        student_id = own_id(namespace.get("student_id", ""))
        self._latest = problem, student_id
        self._variables.forget_others(problem, questions(found), namespace)
        variant, every = variant_of(self._name, found, student_id), range(len(found["variants"]))
        save_data(data_files(found, variant), lambda name, text: any(data_files(found, v)[name] == text for v in every))
        outputs.show(outputs.own_question(found, variant, student_id))
        return unpacked(found["variants"][variant]["given"], found.get("datasets", ()))

    def check(self, problem: str) -> None:
        """Say which answers are right or, in a graded assignment, which have been recorded."""
        if os.environ.get("NBGRADER_EXECUTION") == "autograde":
            # Stock nbgrader would read the absence of an error as full marks.
            raise UserError("nbgrader_config.py must call qteach.course.configure(c) for this notebook to be marked.")
        found, namespace = self._problem(problem), sys._getframe(1).f_globals
        student_id = own_id(namespace.get("student_id", ""))
        variant, results = variant_of(self._name, found, student_id), self._results[student_id]
        answers = self._variables.check(problem, questions(found), namespace)
        results[problem] = verdicts = judge(found, variant, answers)
        lines = outputs.verdict_lines(found, answers, verdicts)
        outcomes = {verdict.outcome for verdict in verdicts.values()}
        is_stale = found["variants"][variant]["given"] and self._latest not in (None, (problem, student_id))
        if is_stale and outcomes != {"right"}:
            lines.append("*Other numbers have been given out since this problem's. Run its answer cell again first.*")
        if self._data["graded"] and not student_id:
            outcomes.add("unreadable")
            lines.append(NO_ID)
        complete = outcomes <= {"right", "recorded"}
        if not complete and os.environ.get("NBGRADER_VALIDATING"):
            raise Incomplete(outputs.plain("\n".join(lines)))
        so_far = f"**{outputs.tally([found], results)}** here; {outputs.tally(self._data['problems'], results)} in all."
        lines.append(so_far + " *Recorded does not mean right.*" * ("recorded" in outcomes))
        outputs.show("\n\n".join(lines), hint="" if complete else hint_text(found, variant))

    def summary(self) -> None:
        """Sum up each problem's latest check, and say what is still unanswered."""
        student_id = own_id(sys._getframe(1).f_globals.get("student_id", ""))
        text = outputs.summary_text(self._data["problems"], self._results[student_id])
        outputs.show(f"{text}\n\n{NO_ID}" if self._data["graded"] and not student_id else text)

    def _problem(self, id: str) -> Compiled:
        problems = {problem["id"]: problem for problem in self._data["problems"]}
        if id not in problems:
            raise UserError(f"{self._name} has no problem {id!r}. It has: {', '.join(problems)}.")
        return problems[id]


class Incomplete(AssertionError):
    """nbgrader's Validate button looks only for errors. This one shows the verdicts, and no traceback."""

    def _render_traceback_(self) -> list[str]:
        return [str(self)]


def unpacked(given: Mapping[str, Any], datasets: Collection[str]) -> Any:
    """The values as the left side of ``a, b = ...`` expects them, copied so that a student cannot spoil them."""
    values = copy.deepcopy(tuple(with_arrays(given, datasets).values()))
    return values[0] if len(values) == 1 else values


def save_data(files: Mapping[str, str], is_ours: Callable[[str, str], bool] = lambda name, text: False) -> None:
    """Put data sets beside the notebook. A file that is there stays, unless ``is_ours`` finds it unedited."""
    for name, text in files.items():
        with suppress(OSError, ValueError):  # the array is still there, if the folder is read-only
            if not Path(name).exists() or is_ours(name, Path(name).read_text("utf-8")):
                Path(name).write_text(text, "utf-8")


def own_id(typed: object) -> str:
    """The id that was typed or else, on a JupyterHub, the login."""
    return plain_id(typed) or plain_id(os.environ.get("JUPYTERHUB_USER", ""))
