"""What a released notebook calls. Notebooks outlive releases, so these signatures never change."""

import copy
import os
import sys
from collections.abc import Mapping
from typing import Any

from qteach.course.notebook.answers import Answer, Variables, automatic, questions
from qteach.course.notebook.judging import judge
from qteach.course.notebook.pool import from_text, plain_id, variant_of
from qteach.errors import UserError
from qteach.problems.formats import Compiled
from qteach.problems.templates import fill
from qteach.problems.values import shape
from qteach.problems.verdict import Verdict

SIGNS = {"right": "✓", "recorded": "●", "carried": "◐", "partial": "◐", "missing": "○"}


class Assignment:
    """A notebook's problems. Its set-up cell makes one, from the assignment's name and its packed data.

    Both methods read the notebook's own variables: ``student_id``, which decides the numbers, and the answers.
    """

    def __init__(self, name: str, data: str) -> None:
        self._name, self._data = name, from_text(data)
        self._latest: tuple[str, str] | None = None  # the problem and the id whose numbers were last given
        self._variables = Variables()

    def __repr__(self) -> str:
        return f"<Assignment {self._name}>"

    def given(self, problem: str) -> Any:
        """Show your numbers for a problem and return them: one value, or a tuple of several."""
        found, namespace = self._problem(problem), sys._getframe(1).f_globals
        student_id = _student_id(namespace)
        self._latest = problem, student_id
        self._variables.forget_others(problem, questions(found), namespace)
        variant = found["variants"][variant_of(self._name, found, student_id)]
        numbers = ", ".join(f"`{name} = {value!r}`" for name, value in variant["given"].items())
        if student_id:
            heading = f"**Your numbers** (id `{student_id.replace('`', '')}`): {numbers}"
        else:
            heading = (
                f"**Example numbers, not yours:** {numbers}\n\nType your `student_id` at the top, and run that cell."
            )
        prompts = [f"- `{spec['name']}`: {' '.join(spec['prompt'].split())}" for spec in automatic(found)]
        statement = fill(found["statement"] + "\n\n" + "\n".join(prompts), variant["given"])
        _show(heading, folded=("The problem with these numbers in it", statement))
        return unpacked(variant["given"])

    def check(self, problem: str) -> None:
        """Say which answers are right or, in a graded assignment, which have been recorded."""
        if os.environ.get("NBGRADER_EXECUTION") == "autograde":
            # Stock nbgrader would read the absence of an error as full marks.
            raise UserError("nbgrader_config.py must call qteach.course.configure(c) for this notebook to be marked.")
        found, namespace = self._problem(problem), sys._getframe(1).f_globals
        student_id = _student_id(namespace)
        variant = variant_of(self._name, found, student_id)
        answers = self._variables.check(problem, questions(found), namespace)
        verdicts = judge(found, variant, answers)
        lines = [_line(name, answers[name], verdict) for name, verdict in verdicts.items()]
        outcomes = {verdict.outcome for verdict in verdicts.values()}
        is_stale = found["variants"][variant]["given"] and self._latest not in (None, (problem, student_id))
        if is_stale and outcomes != {"right"}:
            lines.append("*Other numbers have been given out since this problem's. Run its answer cell again first.*")
        if self._data["graded"] and not student_id:
            outcomes.add("unreadable")
            lines.append("**✗** `student_id` is empty, so these are not your numbers. Type it at the top.")
        elif "recorded" in outcomes:
            lines.append("*This checks the form of an answer, not whether it is right.*")
        complete = outcomes <= {"right", "recorded"}
        hint = "" if complete else found["variants"][variant].get("hint", "")
        _show("\n\n".join(lines), folded=("Hint", hint))
        if not complete and os.environ.get("NBGRADER_VALIDATING"):
            raise AssertionError("\n".join(lines))  # nbgrader's Validate button looks only for errors

    def _problem(self, id: str) -> Compiled:
        problems = {problem["id"]: problem for problem in self._data["problems"]}
        if id not in problems:
            raise UserError(f"{self._name} has no problem {id!r}. It has: {', '.join(problems)}.")
        return problems[id]


def unpacked(given: Mapping[str, Any]) -> Any:
    """The values as the left side of ``a, b = ...`` expects them, copied so that a student cannot spoil them."""
    values = copy.deepcopy(tuple(given.values()))
    return values[0] if len(values) == 1 else values


def _student_id(namespace: Mapping[str, Any]) -> str:
    return plain_id(namespace.get("student_id", ""))


def _line(name: str, answer: Answer, verdict: Verdict) -> str:
    """A verdict, with the number that it is about: that shows up a variable left over from an earlier try."""
    message = verdict.message
    if not message.startswith(f"`{name}`"):
        value = f" = {answer['value']:.6g}" if shape(answer.get("value")) == [] else ""
        message = f"`{name}{value}`: {message}"
    error = f" `{' '.join(answer['error'].replace('`', '').split())}`" if answer.get("error") else ""
    return f"**{SIGNS.get(verdict.outcome, '✗')}** {message}{error}"


def _show(text: str, folded: tuple[str, str]) -> None:
    from IPython.display import display

    summary, body = folded
    more = f"\n\n<details><summary>{summary}</summary>\n\n{body}\n\n</details>" if body else ""
    display({"text/markdown": text + more, "text/plain": text.replace("**", "")}, raw=True)
