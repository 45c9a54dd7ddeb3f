"""The audit's tests of fair marking: answers with each ordinary kind of fault are made up, and marked."""

import copy
from collections.abc import Iterator
from itertools import permutations

from qteach.problems.arithmetic import evaluate, names_in
from qteach.problems.by_hand import marks_by_hand
from qteach.problems.formats import Compiled, FunctionKey, Key, Spec, Value, Variant
from qteach.problems.function_marking import LUCK, mark_function
from qteach.problems.given import listed
from qteach.problems.marking import HALF, OTHER_ORDER, Earlier, mark
from qteach.problems.rules import ruled_out
from qteach.problems.values import close, entries, scaled, shape

AGREEMENT = 1e-5
LEAST_BY_HAND = 0.8  # of one problem's marks. Over the whole bank, a test asks for 0.95


class WrongKey(str):
    """A fault that would give wrong marks, and not just a poorer problem."""


def numbered(problem: Compiled, variant: Variant) -> str:
    return f"With {', '.join(listed(variant['given'], problem.get('datasets', ()))) or 'its own numbers'}"


def unfair(problem: Compiled) -> Iterator[str]:
    """What fair marking gets wrong on a problem in format 2."""
    for variant in problem["variants"]:
        keys = {name: key for name, key in variant["keys"].items() if "formula" not in key}
        specs = {spec["name"]: spec for spec in problem["parts"] if spec["name"] in keys}
        for name, spec in specs.items():
            if "conditions" in (key := keys[name]):
                verdict = mark(spec, key, key["value"], Earlier({other: keys[other]["value"] for other in keys}))
                faults: list[str] = (
                    [] if verdict.right else [WrongKey(f"fails its own conditions: {verdict.message.rstrip('.')}")]
                )
            else:
                faults = [*_carried(spec, specs, keys), *_slips(spec, key), *_units(spec, key)]
                faults += _array(spec, key) if spec["kind"] == "array" else []
            yield from (type(fault)(f"{numbered(problem, variant)}, '{name}' {fault}.") for fault in faults)
    earned, offered = marks_by_hand(problem)
    if earned < LEAST_BY_HAND * offered:
        yield f"Working to three digits earns only {earned / offered:.0%}. Widen the tolerance, or avoid such draws."
    for spec in problem["parts"]:
        if spec["kind"] == "function":
            yield from (f"'{spec['name']}' {fault}." for fault in _function(spec, problem["keys"][spec["name"]]))


def _carried(spec: Spec, specs: dict[str, Spec], keys: dict[str, Key]) -> Iterator[str]:
    key, right = keys[spec["name"]], {name: key["value"] for name, key in keys.items()}
    for route in key.get("follows", []):
        if not close(found := evaluate(route, right), key["value"], AGREEMENT, 1e-8):
            yield WrongKey(f"is {key['value']}, but `follows` gives {found} from the right answers")
            continue
        for name in names_in(route):
            for wrong in [*(slip["value"] for slip in keys[name]["slips"]), scaled(right[name], 0.9), None]:
                earlier = Earlier({other: value for other, value in right.items() if other != name})
                earlier.add(specs[name], keys[name], wrong, mark(specs[name], keys[name], wrong))
                answer = evaluate(route, right | {name: wrong})
                verdict = mark(spec, key, answer, earlier)
                if wrong is None and name in earlier.values:
                    yield f"would follow from a blank '{name}'"
                is_due = earlier.values.get(name, right[name]) == wrong and verdict.outcome != "unreadable"
                if is_due and _is_ordinary(spec, answer) and verdict.share < 1:
                    yield f"earns nothing for {answer}, which follows from {name} = {wrong}"


def _is_ordinary(spec: Spec, answer: Value) -> bool:
    if answer is None or spec["kind"] == "choice":
        return answer is not None
    numbers = list(entries(answer).values())
    return not ruled_out(spec, answer) and len({*numbers} - {0, 1}) > (len(numbers) > 1)


def _slips(spec: Spec, key: Key) -> Iterator[str]:
    for slip in key["slips"]:
        if (share := mark(spec, key, slip["value"]).share) != HALF * slip.get("unit", False):
            yield f"earns {share:.0%} for the slip {slip['message']!r}"
    if (
        spec["kind"] != "choice"
        and any(entries(key["value"]).values())
        and mark(spec, key, scaled(key["value"], 0)).share
    ):
        yield "earns marks for a guess of 0"


def _units(spec: Spec, key: Key) -> Iterator[str]:
    for scale in key.get("scales", []):
        verdict = mark(spec, key, scaled(key["value"], scale["factor"]))
        if verdict.share != HALF and verdict.outcome not in ("slip", "right"):
            yield f"earns {verdict.share:.0%} in another unit ({scale['message']})"


def _array(spec: Spec, key: Key) -> Iterator[str]:
    value = key["value"]
    others = [place for place, number in entries(value).items() if abs(number) > key["abs"]]
    if len(others) > 1:
        spoilt = row = copy.deepcopy(value)
        for index in others[0][:-1]:
            row = row[index]
        row[others[0][-1]] *= 1.37
        verdict = mark(spec, key, spoilt)
        if verdict.outcome != "slip" and not 1 - 1 / len(others) - 1e-9 <= verdict.share < 1:
            yield f"earns {verdict.share:.0%} with one entry wrong"
    if shape(value) == [len(value)] * 2 and len(value) <= 6:
        for order in list(permutations(range(len(value))))[1::7]:
            verdict = mark(spec, key, [[value[i][j] for j in order] for i in order])
            if verdict.outcome not in ("right", "slip") and verdict.share != OTHER_ORDER:
                yield f"earns {verdict.share:.0%} with its states in the order {order}"


def _function(spec: Spec, key: FunctionKey) -> Iterator[str]:
    right = [case["value"] for case in key["cases"]]
    for place, case in enumerate(key["cases"]):
        share = mark_function(key, [*right[:place], None, *right[place + 1 :]]).share
        if abs(share - (1 - 1 / len(right))) > 1e-9:
            yield f"earns {share:.0%} if it fails only on {case['about']!r}"
    known = {repr(example["arguments"]): example["value"] for example in spec["examples"]}
    for otherwise in (None, 0, 1, *known.values(), *right):
        for results in ([otherwise] * len(right), [known.get(repr(c["arguments"]), otherwise) for c in key["cases"]]):
            if mark_function(key, results).share > LUCK:
                yield f"earns over a quarter with {otherwise} and the examples hard-coded. Add cases that differ"
                return
