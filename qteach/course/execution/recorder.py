"""What stands in for ``Assignment`` while a notebook is marked. It has one student's numbers, and no keys."""

import builtins
import copy
import json
from typing import Any

from IPython.display import display

from qteach.course.execution.protocol import RECORD
from qteach.course.notebook.answers import record
from qteach.course.notebook.assignment import unpacked


class Recorder:
    """``numbers`` is JSON that maps each problem's id to its given numbers."""

    def __init__(self, numbers: str, namespace: dict[str, Any]) -> None:
        self._numbers, self._namespace = json.loads(numbers), namespace
        vars(builtins)["_qteach"] = self  # the marker's own handle, where a student's %reset does not reach

    def given(self, problem: str) -> Any:
        print(", ".join(f"{name} = {value!r}" for name, value in self._numbers[problem].items()))
        return unpacked(self._numbers[problem])

    def check(self, problem: str) -> None:
        """The marker decides when answers are recorded, so a student's own checks do nothing."""

    def begin(self, problem: str, answers: list[str]) -> None:
        """Start a problem afresh: an earlier problem's ``W`` must not be taken for this one's."""
        for name in answers:
            self._namespace.pop(name, None)
        self._namespace.update(copy.deepcopy(self._numbers[problem]), homework=self)

    def record(self, questions: str) -> None:
        display({RECORD: record(json.loads(questions), self._namespace)}, raw=True)
