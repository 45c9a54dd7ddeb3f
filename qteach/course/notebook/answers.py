"""Recording a problem's answers as data, where the student's code runs."""

import copy
import sys
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from types import FrameType
from typing import Any, NotRequired, TypedDict

from qteach.problems.formats import Compiled, Spec, Value
from qteach.problems.values import to_data

SOLVERS = ("qteach.markov", "qteach.queues", "qteach.networks", "qteach.simulation", "qteach.inference")


class Question(TypedDict):
    """What to record: a part's name and, for a function, the arguments to call it with. No answer is in it."""

    name: str
    formula: NotRequired[bool]
    examples: NotRequired[list[list[Value]]]
    cases: NotRequired[list[list[Value]]]


class Answer(TypedDict, total=False):
    """A variable's ``value``, or else what a function returned, with ``None`` where it failed."""

    value: Value
    examples: list[Value]
    cases: list[Value]
    solver: bool  # whether it called one of qteach's
    error: str  # the first that an example raised
    errors: list[str]  # the kind that each case raised, or ""


def automatic(problem: Compiled) -> list[Spec]:
    """The parts that need no person to mark them."""
    return [spec for spec in problem["parts"] if spec["kind"] != "written"]


def questions(problem: Compiled) -> list[Question]:
    asked = []
    for spec in automatic(problem):
        question: Question = {"name": spec["name"]}
        if spec["kind"] == "function":
            cases = problem["keys"][spec["name"]]["cases"] if "keys" in problem else []
            question["examples"] = [case["arguments"] for case in spec["examples"]]
            question["cases"] = [case["arguments"] for case in cases]
        elif spec["kind"] == "formula":
            question["formula"] = True
        asked.append(question)
    return asked


def record(asked: list[Question], namespace: Mapping[str, Any]) -> dict[str, Answer]:
    """Read the answers out of a notebook's variables."""
    found: dict[str, Answer] = {}
    for question in asked:
        value = namespace.get(question["name"])
        if "cases" in question and callable(value):
            found[question["name"]] = _try_out(value, question)
        else:
            is_sympy = "formula" in question and hasattr(value, "free_symbols")
            value = str(getattr(value, "rhs", value)) if is_sympy else value
            found[question["name"]] = {"value": _as_data(value)}
    return found


class Variables:
    """Remembers which problem each variable answered. A notebook and the marker share it, so they see the same."""

    def __init__(self) -> None:
        self._checked: dict[str, tuple[str, Any]] = {}  # by name: the problem that last read it, and what it held

    def check(self, problem: str, asked: list[Question], namespace: Mapping[str, Any]) -> dict[str, Answer]:
        self._checked |= {question["name"]: (problem, namespace.get(question["name"])) for question in asked}
        return record(asked, namespace)

    def forget_others(self, problem: str, asked: list[Question], namespace: dict[str, Any]) -> None:
        """Another problem's answer ``W`` must not be taken for this one's. Any other ``W`` is left alone."""
        for name in (question["name"] for question in asked):
            owner, value = self._checked.get(name, (problem, None))
            if owner != problem and namespace.get(name) is value:
                namespace.pop(name, None)


def _as_data(value: Any) -> Any:
    try:
        return to_data(value)
    except Exception:  # a student's own class can fail in any way while it is converted
        return {"other": f"an object of type {type(value).__name__}"}


class _Discard(StringIO):
    def write(self, text: str) -> int:
        return len(text)


def _try_out(function: Callable[..., Any], question: Question) -> Answer:
    found: Answer = {"examples": [], "cases": [], "solver": False, "error": "", "errors": []}

    def watch(frame: FrameType, event: str, argument: Any) -> None:
        # Watching the calls, rather than reading the source, also sees through an alias or a helper.
        if event == "call" and str(frame.f_globals.get("__name__")).startswith(SOLVERS):
            found["solver"] = found["solver"] or frame.f_code.co_name != "<module>"

    for group in ("examples", "cases"):
        for arguments in question[group]:
            result, kind, previous = None, "", sys.getprofile()
            fresh = copy.deepcopy(arguments)
            sys.setprofile(watch)
            try:
                # What the function prints, and the errors that it raises on unseen cases, could give those away.
                with redirect_stdout(_Discard()), redirect_stderr(_Discard()):
                    result = function(*fresh)
            except MemoryError:
                raise
            except Exception as error:
                kind = type(error).__name__
                if group == "examples" and not found["error"]:
                    found["error"] = f"{type(error).__name__}: {error}"[:300]
            finally:
                sys.setprofile(previous)
            found[group].append(_as_data(result))
            found["errors"] += [kind] if group == "cases" else []
    return found
