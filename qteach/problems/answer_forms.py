"""Whether an answer has the form that its part asks for. This needs no key, so a graded notebook can say."""

import math
import re

from qteach.errors import UserError
from qteach.problems.formats import Spec, Value
from qteach.problems.formulas import read_formula
from qteach.problems.units import is_per_cent
from qteach.problems.values import shape
from qteach.problems.verdict import Verdict


def unreadable(spec: Spec, answer: Value) -> Verdict | None:
    """Why an answer cannot be marked as it stands, if so."""
    name = f"`{spec['name']}`"
    if answer is None:
        return Verdict("missing", f"{name} has no answer yet.")
    answer = tidied(spec, answer)
    if spec["kind"] == "choice":
        words = [word for word, _ in spec["options"]]
        listed = ", ".join(f'`"{word}"`' for word in words)
        return None if answer in words else Verdict("unreadable", f"{name} must be one of {listed}.")
    if spec["kind"] == "formula":
        return _unreadable_formula(spec, answer)
    wanted = spec.get("shape", [])
    if shape(answer) == wanted:
        return None
    message = f"{name} must be {_shape_in_words(wanted)}, but it is {_in_words(answer)}."
    if isinstance(answer, str) and "%" in answer and not is_per_cent(spec["unit"]):
        message += " Give a fraction of 1, with no quotes and no per cent sign: `0.25` for 25%."
    elif isinstance(answer, str):
        message += " Give only digits, with no quotes and no unit, and a point for decimals."
    elif not wanted and shape(answer) == [2] and all(isinstance(half, int) for half in answer):
        message += " Write decimals with a point, not a comma."
    return Verdict("unreadable", message)


def _unreadable_formula(spec: Spec, answer: Value) -> Verdict | None:
    if not isinstance(answer, str):
        return Verdict("unreadable", f"`{spec['name']}` must be a formula in quotes, or a SymPy expression.")
    try:
        read_formula(answer, spec["variables"])
    except UserError as error:
        return Verdict("unreadable", str(error))
    return None


def tidied(spec: Spec, answer: Value) -> Value:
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


def unquoted(spec: Spec, answer: Value) -> Value:
    """The number or fraction in a text that holds nothing else, but perhaps a per cent sign or the part's own unit.

    >>> [unquoted({"kind": "number", "unit": "hours"}, text) for text in ("80.7%", "1.5 hours", "2 days")]
    [80.7, 1.5, '2 days']
    """
    if spec["kind"] in ("choice", "formula") or not isinstance(answer, str):
        return answer
    number = r"[-+]?[\d.]+(?:e[-+]?\d+)?"
    found = re.fullmatch(rf"({number})(?: */ *({number}))? *(%|{re.escape(spec['unit'])})?", answer.strip(), re.I)
    try:
        value = float(found[1]) / float(found[2] or 1) if found else math.nan
    except (ValueError, ZeroDivisionError):
        return answer
    return value if math.isfinite(value) else answer


def _shape_in_words(dimensions: list[int]) -> str:
    if len(dimensions) < 2:
        return f"a list of {dimensions[0]} numbers" if dimensions else "a single number"
    return f"a {' by '.join(map(str, dimensions))} matrix"


def _in_words(answer: Value) -> str:
    if (dimensions := shape(answer)) is not None:
        return _shape_in_words(dimensions)
    if isinstance(answer, list):
        return "a list with uneven rows, or with an entry that is not a finite number"
    if isinstance(answer, dict):
        return "".join(c for c in str(answer.get("other"))[:80] if c.isalnum() or c in " _")
    return "text" if isinstance(answer, str) else str(answer)
