"""What stands in for ``Assignment`` while a notebook is marked. It has one student's numbers, and no keys."""

import builtins
import copy
import json
from typing import Any

from IPython.display import display

from qteach.course.execution.protocol import RECORD
from qteach.course.notebook.answers import Variables, record
from qteach.course.notebook.assignment import unpacked


class Recorder:
    """``problems`` is JSON that maps each problem's id to its ``given`` numbers and its ``questions``."""

    def __init__(self, problems: str, namespace: dict[str, Any]) -> None:
        self._problems, self._namespace, self._variables = json.loads(problems), namespace, Variables()
        vars(builtins)["_qteach"] = self  # the marker's own handle, where a student's %reset does not reach

    def given(self, problem: str) -> Any:
        self.forget_others(problem)
        given = self._problems[problem]["given"]
        print(", ".join(f"{name} = {value!r}" for name, value in given.items()))
        return unpacked(given)

    def check(self, problem: str) -> None:
        answers = self._variables.check(problem, self._problems[problem]["questions"], self._namespace)
        display({RECORD: {"problem": problem, "answers": answers, "checked": True}}, raw=True)

    # A student's notebook calls only those two. The rest are the marker's own steps.

    def look(self, problem: str) -> None:
        """Record answers that the student has not checked."""
        answers = record(self._problems[problem]["questions"], self._namespace)
        display({RECORD: {"problem": problem, "answers": answers, "checked": False}}, raw=True)

    def forget_others(self, problem: str) -> None:
        self._variables.forget_others(problem, self._problems[problem]["questions"], self._namespace)

    def begin(self, problem: str) -> None:
        """Set a problem's numbers and clear its answers, as running its blank answer cell would."""
        for question in self._problems[problem]["questions"]:
            self._namespace.pop(question["name"], None)
        self._namespace.update(copy.deepcopy(self._problems[problem]["given"]), homework=self)
