"""Recording a problem's answers where the student's code runs, and judging the record, which can happen anywhere."""

import copy
import sys
from collections.abc import Callable, Mapping
from contextlib import redirect_stderr, redirect_stdout
from io import StringIO
from types import FrameType
from typing import Any, NotRequired, TypedDict

from qteach.problems.compiling import key_of
from qteach.problems.formats import Compiled, Spec, Value
from qteach.problems.marking import Verdict, mark, mark_function, unreadable
from qteach.problems.parts import ZERO
from qteach.problems.sheets import call_text
from qteach.problems.values import close, rounded, shape, to_data

SOLVERS = ("qteach.markov", "qteach.queues", "qteach.networks", "qteach.simulation", "qteach.inference")
RECORDED = Verdict("recorded", "Recorded.")


class Question(TypedDict):
    """What to record: a part's name and, for a function, the arguments to call it with. No answer is in it."""

    name: str
    examples: NotRequired[list[list[Value]]]
    cases: NotRequired[list[list[Value]]]


class Answer(TypedDict, total=False):
    """A variable's ``value``, or else what a function returned, with ``None`` where it failed."""

    value: Value
    examples: list[Value]
    cases: list[Value]
    solver: bool  # whether it called one of qteach's
    error: str  # the first that an example raised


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


def judge(problem: Compiled, variant: int, spec: Spec, answer: Answer) -> Verdict:
    """The verdict on one recorded answer. For a problem without its keys, only on the answer's form."""
    if spec["kind"] != "function" and "keys" in problem:
        return mark(spec, key_of(problem, variant, spec["name"]), answer.get("value"))
    if spec["kind"] != "function":
        return unreadable(spec, answer.get("value")) or RECORDED
    key = problem.get("keys", {}).get(spec["name"])
    name = f"`{spec['name']}`"
    if "cases" not in answer:
        if answer.get("value") is None:
            return Verdict("missing", f"{name} has no answer yet.")
        return Verdict("unreadable", f"{name} must be a function, defined with `def`.")
    if answer["solver"]:
        return Verdict("slip", f"{name} calls one of qteach's solvers. The marks are for writing the method yourself.")
    if all(got is None for got in answer["examples"] + answer["cases"]):
        if answer["error"]:
            return Verdict("unreadable", f"{name} raised an error when it was called.")
        return Verdict("missing", f"{name} returns nothing yet. It needs a `return`: printing is not enough.")
    if key and all(got is None for got in answer["cases"]):
        return Verdict("wrong", f"{name} runs on an example, but fails on every other input. It must work in general.")
    if key:
        verdict = mark_function(key, answer["cases"])
        example = _missed_example(spec, answer) if verdict.outcome == "wrong" else ""
        return Verdict(verdict.outcome, verdict.message + example)
    for case, got in zip(spec["examples"], answer["examples"], strict=True):
        if got is None or shape(got) != shape(case["value"]):
            return Verdict("unreadable", f"{name} must return a result of the same form as in each example.")
    return RECORDED


def _missed_example(spec: Spec, answer: Answer) -> str:
    """A sentence on the first of the question's own examples that comes out wrong, which the student can debug."""
    for case, got in zip(spec["examples"], answer["examples"], strict=False):
        if shape(got) is not None and not close(got, case["value"], spec["tolerance"], ZERO):
            return f" For example, `{call_text(spec, case)}` gave `{str(rounded(got))[:200]}`, not `{case['value']}`."
    return ""


def _as_data(value: Any) -> Any:
    try:
        return to_data(value)
    except Exception:  # a student's own class can fail in any way while it is converted
        return {"other": f"an object of type {type(value).__name__}"}


class _Discard(StringIO):
    def write(self, text: str) -> int:
        return len(text)


def _try_out(function: Callable[..., Any], question: Question) -> Answer:
    found: Answer = {"examples": [], "cases": [], "solver": False, "error": ""}

    def watch(frame: FrameType, event: str, argument: Any) -> None:
        # Watching the calls, rather than reading the source, also sees through an alias or a helper.
        if event == "call" and str(frame.f_globals.get("__name__")).startswith(SOLVERS):
            found["solver"] = found["solver"] or frame.f_code.co_name != "<module>"

    for group in ("examples", "cases"):
        for arguments in question[group]:
            result, previous = None, sys.getprofile()
            fresh = copy.deepcopy(arguments)
            sys.setprofile(watch)
            try:
                # What the function prints, and the errors that it raises on unseen cases, could give those away.
                with redirect_stdout(_Discard()), redirect_stderr(_Discard()):
                    result = function(*fresh)
            except MemoryError:
                raise
            except Exception as error:
                if group == "examples" and not found["error"]:
                    found["error"] = f"{type(error).__name__}: {error}"[:300]
            finally:
                sys.setprofile(previous)
            found[group].append(_as_data(result))
    return found
