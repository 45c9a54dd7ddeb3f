"""Adding to a compiled problem all that fair marking needs, so that the marker never has to run the definition."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from qteach.errors import UserError
from qteach.problems.arithmetic import names_in, parse
from qteach.problems.definition import Problem, Scope
from qteach.problems.formats import Compiled, Expression, Key, Policy
from qteach.problems.parts import ZERO, Choice, Number, Simulated, Written
from qteach.problems.templates import value_of
from qteach.problems.units import other_units
from qteach.problems.values import close, entries, rounded, scaled, shape, to_data

FORMAT = 2
LAST_DIGIT = 0.005  # the most that rounding a result to three digits changes it
WORKING = 0.002  # what rounding an intermediate value changes it by, nine times in ten or more
MOST = 0.1
NUDGE = 1e-5


def with_credit(compiled: Compiled, definition: Problem, policy: Policy = "fair") -> Compiled:
    """The problem in format 2. Under the strict policy the additions only explain a wrong answer."""
    result = copy.deepcopy(compiled)
    result["format"], result["policy"] = FORMAT, policy
    result["rubrics"] = {part.name: part._rubric() for part in definition.parts if isinstance(part, Written)}
    parts = {part.name: part for part in definition.parts if isinstance(part, Number | Simulated | Choice)}
    specs = [spec for spec in result["parts"] if spec["name"] in parts]
    for spec in specs:
        spec.pop("must_be", None)
        if must_be := getattr(parts[spec["name"]], "must_be", None):
            spec["must_be"] = must_be
        if getattr(parts[spec["name"]], "conditions", None):
            spec["many"] = True
    for variant in result["variants"]:
        scope = Scope(definition, variant["given"])
        sensitivity = _sensitivities(scope) if policy == "fair" else {}
        for place, spec in enumerate(specs):
            part, key = parts[spec["name"]], variant["keys"][spec["name"]]
            earlier = {other["name"] for other in specs[:place]}
            if not isinstance(part, Choice):
                key["scales"] = other_units(part.unit, key["value"])
            if not isinstance(part, Simulated) and part.follows:
                key["follows"] = [_tree(text, earlier, scope) for text in np.atleast_1d(part.follows).tolist()]
            if isinstance(part, Number) and part.conditions:
                tests = {
                    message: _tree(text, earlier | {part.name}, scope) for message, text in part.conditions.items()
                }
                key["conditions"] = [{"test": test, "message": message} for message, test in tests.items()]
            if isinstance(part, Number) and policy == "fair" and part.tolerance >= LAST_DIGIT:
                key["allowance"] = _allowance(key, sensitivity.get(part.name, 0))
    for spec in specs:
        _note_units([variant["keys"][spec["name"]] for variant in result["variants"]])
    return result


def _note_units(keys: list[Key]) -> None:
    """Find the slips that are only another unit. A misconception can look like one, but not in every variant."""
    slips = [(key, slip) for key in keys for slip in key["slips"]]
    others = set()
    for key, slip in slips:
        in_units = (scaled(key["value"], scale["factor"]) for scale in key.get("scales", []))
        if not any(close(slip["value"], value, 1e-6, key["abs"]) for value in in_units):
            others.add(slip["message"])
    for _, slip in slips:
        if slip["message"] not in others:
            slip["unit"] = True


def _tree(text: str, answers: set[str], scope: Scope) -> Expression:
    """An author's expression in the student's ``answers``. All else in it is worked out now."""
    try:
        tree = parse(text, answers, lambda source: rounded(to_data(value_of(source, scope)), 10))
        if not names_in(tree):
            raise UserError(f"It must use one of these answers: {', '.join(sorted(answers)) or 'there are none yet'}.")
    except UserError as error:
        raise UserError(f"{scope.definition.id}: in {text!r}: {error}") from error
    return tree


def _sensitivities(scope: Scope) -> dict[str, float]:
    """For each part, the per cent by which it moves when every given number moves by one per cent, the worst way.

    A rounded load or rate is as if a given number had been a little different, so this is how rounding is amplified.
    """
    parts = scope.definition.parts
    names = [part.name for part in parts if isinstance(part, Number)]
    if not names or any(isinstance(part, Simulated) for part in parts):  # its model answer is slow, and random
        return {}
    exact = {name: _flat(scope, name) for name in names}
    moves = {name: np.zeros(len(exact[name])) for name in names}
    for given, value in scope.given.items():
        if shape(value) is None or given in scope.definition._datasets:
            continue
        try:
            nudged = scope.definition.working(scope.given | {given: scaled(value, 1 + NUDGE)})
            changes = {name: np.abs(_flat(nudged, name) - exact[name]) for name in names}
        except Exception:  # it is a count, or a row of probabilities, and the model answer takes no other value
            continue
        moves = {name: moves[name] + changes[name] for name in names}
    sizes = {name: np.where(np.abs(exact[name]) > ZERO, np.abs(exact[name]), np.inf) for name in names}
    return {name: float(np.max(moves[name] / sizes[name])) / NUDGE for name in names}


def _flat(variables: Mapping[str, Any], name: str) -> Any:
    return np.array(list(entries(to_data(variables[name])).values()), dtype=float)


def _allowance(key: Key, sensitivity: float) -> float:
    """In steps of 0.1%. It stops halfway to the nearest slip, so that a rounded slip is still told from the answer."""
    steps = int(1000 * min(LAST_DIGIT + WORKING * max(sensitivity, 2), MOST) + 0.87654)  # seldom on a tie
    while steps and any(close(slip["value"], key["value"], steps / 500, key["abs"]) for slip in key["slips"]):
        steps -= 1
    return max(steps / 1000, key["rel"])
