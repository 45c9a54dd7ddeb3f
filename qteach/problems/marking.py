"""Marking an answer, as data from ``values.to_data``, against a compiled key. No student's code runs here.

The book marks in the browser by the same rules, in ``widgets/static/answers.js``.
"""

from dataclasses import dataclass
from typing import Any

from qteach.problems.formats import FunctionKey, Key, Spec
from qteach.problems.values import close, shape

NEAR = 4  # an answer within this many tolerances was probably rounded too early
FACTORS = (24, 60, 100, 1000, 3600)  # between units of time, and from a fraction to a percentage


@dataclass(frozen=True)
class Verdict:
    """``outcome`` is right, slip, wrong, unreadable or missing. ``message`` is Markdown and holds no student's text."""

    outcome: str
    message: str

    @property
    def right(self) -> bool:
        return self.outcome == "right"


RIGHT = Verdict("right", "Right.")


def mark(spec: Spec, key: Key, answer: Any) -> Verdict:
    """Mark a number, an array, a choice or a simulated estimate.

    >>> spec = {"kind": "number", "name": "W"}
    >>> key = {"value": 2.0, "rel": 0.005, "abs": 0, "slips": [{"value": 1.5, "message": "That is Wq."}]}
    >>> [mark(spec, key, answer).outcome for answer in (2.001, 1.5, 7, True, None)]
    ['right', 'slip', 'wrong', 'unreadable', 'missing']
    """
    if fault := unreadable(spec, answer):
        return fault
    answer = _tidied(spec, answer)
    rel, floor = key.get("rel", 0), key.get("abs", 0)
    if close(answer, key["value"], rel, floor):
        return RIGHT
    for slip in key["slips"]:
        if close(answer, slip["value"], rel, floor):
            return Verdict("slip", slip["message"])
    total = sum(answer) if len(spec.get("shape", [])) == 1 else 0
    if total and close(_scaled(answer, 1 / total), key["value"], rel, floor):
        return Verdict("wrong", "Those are in the right proportions, but they must add up to 1.")
    if (rel or spec["kind"] == "simulated") and (misfit := _wrong_scale(answer, key["value"], rel, floor)):
        return Verdict("wrong", misfit)
    if spec["kind"] == "simulated":
        return Verdict("wrong", "That is further from the true value than chance can explain in a run of this length.")
    if rel and close(answer, key["value"], NEAR * rel, floor):
        return Verdict("wrong", "Close, but outside the tolerance. Keep more digits until the last step.")
    if spec["kind"] == "array":
        rows = [i + 1 for i, target in enumerate(key["value"]) if not close(answer[i], target, rel, floor)]
        if len(rows) < len(answer):
            noun = "row" if len(spec["shape"]) > 1 else "entry"
            return Verdict("wrong", f"Partly right. Look again at {noun} {rows[0]}, counting from 1.")
    if shape(answer) == [] and answer < 0 < key["value"]:
        return Verdict("wrong", "That is negative, and the answer is not. Check your signs and your units.")
    return Verdict("wrong", "Not right.")


def unreadable(spec: Spec, answer: Any) -> Verdict | None:
    """Why an answer cannot be marked at all, if so. This needs no key, so a graded notebook can tell the student."""
    name = f"`{spec['name']}`"
    if answer is None:
        return Verdict("missing", f"{name} has no answer yet.")
    answer = _tidied(spec, answer)
    if spec["kind"] == "choice":
        words = [word for word, _ in spec["options"]]
        listed = ", ".join(f'`"{word}"`' for word in words)
        return None if answer in words else Verdict("unreadable", f"{name} must be one of {listed}.")
    wanted = spec.get("shape", [])
    if shape(answer) == wanted:
        return None
    message = f"{name} must be {_shape_in_words(wanted)}, but it is {_in_words(answer)}."
    if isinstance(answer, str):
        message += " Leave out the quotes."
    elif not wanted and shape(answer) == [2] and all(isinstance(half, int) for half in answer):
        message += " Write decimals with a point, not a comma."
    return Verdict("unreadable", message)


def mark_function(key: FunctionKey, results: list[Any]) -> Verdict:
    """Mark what a function returned on each of the key's cases, with ``None`` where it raised an error."""
    cases, rel, floor = key["cases"], key["rel"], key["abs"]
    if len(results) != len(cases):
        return Verdict("unreadable", "The function could not be run on the test inputs.")
    pairs = zip(cases, results, strict=True)
    failed = [(case["about"], got) for case, got in pairs if not close(got, case["value"], rel, floor)]
    if not failed:
        return RIGHT
    for slip in key["slips"]:
        if close(results, slip["values"], rel, floor):
            return Verdict("slip", slip["message"])
    if all(got is None for got in results):
        return Verdict("missing", "The function gave nothing back: it raised an error, or it has no `return`.")
    if misfit := _wrong_scale(results, [case["value"] for case in cases], rel, floor):
        return Verdict("wrong", misfit)
    about, got = failed[0]
    how = "raises an error or returns nothing" if got is None else "gives a wrong result"
    count = f"Right on {len(cases) - len(failed)} of {len(cases)} test inputs, and the marks need them all."
    return Verdict("wrong", f"{count} One where it {how}: {about}.")


def tolerance_note(spec: Spec) -> str:
    """How close is close enough, to stand beside the question."""
    if spec["kind"] == "simulated":
        return "within the sampling error of the run"
    if spec["kind"] in ("choice", "written"):
        return ""
    if spec["tolerance"] == 0:
        return "exactly"
    each = "each entry " if spec["kind"] == "array" else ""
    return f"{each}within {100 * spec['tolerance']:g}%"


def _wrong_scale(answer: Any, value: Any, rel: float, floor: float) -> str:
    """What to say if the answer is a multiple of the right one that a slip explains, or else ""."""
    for factor in FACTORS:
        for scale, way in ((1 / factor, "large"), (factor, "small")):
            if close(_scaled(answer, scale), value, rel, floor):
                return f"That is {factor} times too {way}. Check your units."
    return ""


def _scaled(data: Any, factor: float) -> Any:
    if isinstance(data, list):
        return [_scaled(entry, factor) for entry in data]
    return data * factor if shape(data) == [] else data


def _tidied(spec: Spec, answer: Any) -> Any:
    """Forgive what is only a matter of form: a word's case, or a vector held as a single row or column."""
    if spec["kind"] == "choice":
        typed = answer.strip().lower() if isinstance(answer, str) else str(answer).lower()
        return next((word for word, _ in spec["options"] if word.lower() == typed), answer)
    wanted, found = spec.get("shape", []), shape(answer)
    if found and found != wanted and len(wanted) < 2 and [n for n in found if n != 1] == wanted:
        while isinstance(answer, list) and len(answer) == 1:
            answer = answer[0]
        if len(shape(answer) or []) == 2:
            answer = [row[0] for row in answer]
    return answer


def _shape_in_words(dimensions: list[int]) -> str:
    if len(dimensions) < 2:
        return f"a list of {dimensions[0]} numbers" if dimensions else "a single number"
    return f"a {' by '.join(map(str, dimensions))} matrix"


def _in_words(answer: Any) -> str:
    if (dimensions := shape(answer)) is not None:
        return _shape_in_words(dimensions)
    if isinstance(answer, list):
        return "a list with uneven rows, or with an entry that is not a finite number"
    if isinstance(answer, dict):
        return "".join(c for c in str(answer.get("other"))[:80] if c.isalnum() or c in " _")
    return "text" if isinstance(answer, str) else str(answer)
