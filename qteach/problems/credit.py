"""Adding to a compiled problem all that fair marking needs, so that the marker never has to run the definition."""

import copy
from collections.abc import Mapping
from typing import Any

import numpy as np

from qteach.errors import UserError
from qteach.problems.arithmetic import names_in, parse
from qteach.problems.definition import Problem, Scope
from qteach.problems.formats import Compiled, Expression, Key, Policy, Value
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
    for variant in result["variants"]:
        scope = Scope(definition, variant["given"])
        sensitivity = _sensitivities(scope) if policy == "fair" else {}
        for place, spec in enumerate(specs):
            part, key = parts[spec["name"]], variant["keys"][spec["name"]]
            if not isinstance(part, Choice):
                key["scales"] = other_units(part.unit, key["value"])
            if not isinstance(part, Simulated) and part.follows:
                key["follows"] = _routes(part, {earlier["name"] for earlier in specs[:place]}, scope)
            if isinstance(part, Number) and policy == "fair" and part.tolerance >= LAST_DIGIT:
                key["allowance"] = _allowance(key, sensitivity.get(part.name, 0))
    return result


def _routes(part: Number | Choice, earlier: set[str], scope: Scope) -> list[Expression]:
    def constant(source: str) -> Value:
        return rounded(to_data(value_of(source, scope)), 10)

    try:
        routes = [parse(text, earlier, constant) for text in np.atleast_1d(part.follows).tolist()]
        if not all(map(names_in, routes)):
            raise UserError(f"It must use an earlier answer. Those are: {', '.join(sorted(earlier)) or 'none'}.")
    except UserError as error:
        raise UserError(f"{scope.definition.id}: in `follows` of '{part.name}': {error}") from error
    return routes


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
        if shape(value) is None:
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
