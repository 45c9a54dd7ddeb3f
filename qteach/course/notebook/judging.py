"""Judging a problem's recorded answers, which can happen anywhere: in a notebook, or far from the student's code."""

import builtins
from collections.abc import Mapping
from dataclasses import replace

from qteach.course.notebook.answers import Answer, automatic
from qteach.problems.answer_forms import tidied, unquoted, unreadable
from qteach.problems.compiling import key_of
from qteach.problems.formats import Compiled, FunctionKey, Spec, Value
from qteach.problems.function_marking import mark_function
from qteach.problems.marking import Earlier, mark
from qteach.problems.parts import ZERO
from qteach.problems.rules import ruled_out
from qteach.problems.sheets import call_text
from qteach.problems.values import close, rounded, shape
from qteach.problems.verdict import Verdict

RECORDED = Verdict("recorded", "Recorded.")


def judge(problem: Compiled, variant: int, answers: Mapping[str, Answer]) -> dict[str, Verdict]:
    """The verdict on each part. For a problem without its keys, only on what the question itself rules out."""
    verdicts, earlier, is_fair = {}, Earlier(), problem.get("policy") == "fair"
    for spec in automatic(problem):
        answer = answers.get(spec["name"], {})
        value = unquoted(spec, answer.get("value")) if is_fair and spec["kind"] != "function" else answer.get("value")
        if spec["kind"] == "function":
            verdict = _judge_function(spec, problem.get("keys", {}).get(spec["name"]), answer)
        elif "keys" not in problem:
            verdict = _judge_form(spec, value)
        else:
            key = key_of(problem, variant, spec["name"])
            verdict = mark(spec, key, value, earlier)
            earlier.add(spec, key, value, verdict)
        if verdict.share and not (is_fair or verdict.right):
            verdict = replace(
                verdict, share=0, message=f"{verdict.message} Here only a fully right answer earns marks."
            )
        verdicts[spec["name"]] = verdict
    return verdicts


def _judge_form(spec: Spec, value: Value) -> Verdict:
    if fault := unreadable(spec, value):
        return fault
    return Verdict("wrong", why) if (why := ruled_out(spec, tidied(spec, value))) else RECORDED


def _judge_function(spec: Spec, key: FunctionKey | None, answer: Answer) -> Verdict:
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
    missed = _missed_examples(spec, answer["examples"])
    if key is None:
        return Verdict("wrong", f"{name} fails an example. {missed[0]}") if missed else RECORDED
    if all(got is None for got in answer["cases"]):
        return Verdict("wrong", f"{name} runs on an example, but fails on every other input. It must work in general.")
    # A class of the student's own could spell an unseen input in its name.
    errors = [kind if not kind or kind in (*dir(builtins), "LinAlgError") else "Exception" for kind in answer["errors"]]
    verdict = mark_function(key, answer["cases"], errors, fails_the_examples=len(missed) == len(spec["examples"]))
    is_unexplained = verdict.outcome in ("wrong", "partial") and missed
    return replace(verdict, message=f"{verdict.message} {missed[0]}") if is_unexplained else verdict


def _missed_examples(spec: Spec, results: list[Value]) -> list[str]:
    """A sentence on each of the question's own examples that comes out wrong, which the student can debug."""
    missed = []
    for case, got in zip(spec["examples"], results, strict=True):
        if not close(got, case["value"], spec["tolerance"], ZERO):
            gave = "no number" if shape(got) is None else f"`{str(rounded(got))[:200]}`"
            missed.append(f"`{call_text(spec, case)}` gave {gave}, not `{case['value']}`.")
    return missed
