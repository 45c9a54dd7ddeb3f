"""What stands in for ``Assignment`` while a notebook is marked. It has one student's numbers, and no keys."""

import builtins
import copy
import json
from typing import Any

from IPython.display import display

from qteach.course.execution.protocol import RECORD
from qteach.course.notebook.answers import Variables, record
from qteach.course.notebook.assignment import save_data, unpacked
from qteach.problems.given import listed, with_arrays


class Recorder:
    """``problems`` is JSON with each problem's ``given`` numbers, ``datasets``, ``files`` and ``questions``."""

    def __init__(self, problems: str, namespace: dict[str, Any]) -> None:
        self._problems, self._namespace, self._variables = json.loads(problems), namespace, Variables()
        vars(builtins)["_qteach"] = self  # the marker's own handle, where a student's %reset does not reach

    def given(self, problem: str) -> Any:
        self.forget_others(problem)
        about = self._problems[problem]
        save_data(about["files"])
        print(", ".join(listed(about["given"], about["datasets"])))
        return unpacked(about["given"], about["datasets"])

    def check(self, problem: str) -> None:
        answers = self._variables.check(problem, self._problems[problem]["questions"], self._namespace)
        display({RECORD: {"problem": problem, "answers": answers, "checked": True}}, raw=True)

    def summary(self) -> None:
        """The marker makes its own."""

    # A student's notebook calls only those. The rest are the marker's own steps.

    def look(self, problem: str) -> None:
        """Record answers that the student has not checked."""
        answers = record(self._problems[problem]["questions"], self._namespace)
        display({RECORD: {"problem": problem, "answers": answers, "checked": False}}, raw=True)

    def forget_others(self, problem: str) -> None:
        self._variables.forget_others(problem, self._problems[problem]["questions"], self._namespace)

    def begin(self, problem: str) -> None:
        """Set a problem's numbers and clear its answers, as running its blank answer cell would."""
        about = self._problems[problem]
        for question in about["questions"]:
            self._namespace.pop(question["name"], None)
        save_data(about["files"])
        self._namespace.update(with_arrays(copy.deepcopy(about["given"]), about["datasets"]), homework=self)
