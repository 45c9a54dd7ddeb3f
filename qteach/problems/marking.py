"""Marking numbers, arrays and choices as a fair teaching assistant would. No student's code runs here.

The book marks in the browser by the same rules, in ``widgets/static/marking.js``.
"""

from dataclasses import dataclass, field

from qteach.problems.answer_forms import tidied, unreadable
from qteach.problems.arithmetic import evaluate, names_in
from qteach.problems.formats import Key, Spec, Value
from qteach.problems.formulas import read_formula
from qteach.problems.rules import ruled_out
from qteach.problems.values import close, entries, scaled, shape
from qteach.problems.verdict import RIGHT, Verdict

FOLLOWS = "This follows correctly from your earlier answer."
HALF = 0.5
OTHER_ORDER = 0.75  # the share for the right entries in another order
ZEROS = 0.1  # the most that an array's zeros earn between them
ABSURD = 10  # an unexplained answer that is out by more than this factor is carried no further
MOST_REORDERED = 8  # states
FACTORS = (24, 60, 100, 1000, 3600)  # between units of time, and from a fraction to a percentage


@dataclass
class Earlier:
    """The student's earlier answers that a later part may follow from, and the order of states that they chose."""

    values: dict[str, Value] = field(default_factory=dict)
    wrong: set[str] = field(default_factory=set)
    order: tuple[int, ...] = ()

    def add(self, spec: Spec, key: Key, answer: Value, verdict: Verdict) -> None:
        if spec["kind"] == "formula" or unreadable(spec, answer):
            return
        answer, self.order = tidied(spec, answer), verdict.order or self.order
        if verdict.right or verdict.order:
            self.values[spec["name"]] = key["value"] if verdict.order else answer
        elif spec["kind"] == "choice" or _is_sensible(spec, key, answer, explained=verdict.outcome != "wrong"):
            self.values[spec["name"]] = answer
            self.wrong.add(spec["name"])


def mark(spec: Spec, key: Key, answer: Value, earlier: Earlier | None = None) -> Verdict:
    """Mark a number, an array, a choice, a formula or a simulated estimate.

    >>> spec = {"kind": "number", "name": "W"}
    >>> key = {"value": 2.0, "rel": 0.005, "abs": 0, "slips": [{"value": 1.5, "message": "That is Wq."}]}
    >>> [mark(spec, key, answer).outcome for answer in (2.001, 1.5, 7, True, None)]
    ['right', 'slip', 'wrong', 'unreadable', 'missing']
    """
    if fault := unreadable(spec, answer):
        return fault
    answer, value, earlier = tidied(spec, answer), key["value"], earlier or Earlier()
    if spec["kind"] == "formula":
        return _mark_formula(spec, key, answer)
    if "conditions" in key:
        return _by_conditions(spec, key, answer, earlier)
    if close(answer, value, key.get("rel", 0), key.get("abs", 0)):
        return RIGHT
    if _near(answer, value, key):
        return Verdict("right", "Right, allowing for rounding in the working.", 1)
    slip = next((slip for slip in key["slips"] if _near(answer, slip["value"], key)), None)
    if _follows(spec, key, answer, earlier, only_errors=True):
        return Verdict("carried", f"{FOLLOWS} {slip['message']}" if slip else FOLLOWS, 1)
    if not slip and _follows(spec, key, answer, earlier, only_errors=False):
        return Verdict("carried", "This follows from your earlier answer, whose rounding has grown.", 1)
    if spec["kind"] == "array" and len(earlier.order) == len(value) and _is_in_order(answer, earlier.order, key):
        return Verdict("carried", "This is right for your own order of the states.", 1, order=earlier.order)
    if slip:
        wrong = _wrong_entries(answer, key) if spec["kind"] == "array" else ()
        return (
            Verdict("partial", slip["message"], HALF)
            if slip.get("unit")
            else Verdict("slip", slip["message"], 0, wrong)
        )
    for scale in key.get("scales", []):
        if _near(scaled(answer, 1 / scale["factor"]), value, key):
            return Verdict("partial", scale["message"], HALF)
        if _follows(spec, key, scaled(answer, 1 / scale["factor"]), earlier, only_errors=True):
            return Verdict("partial", f"{FOLLOWS} {scale['message']}", HALF)
    if spec["kind"] == "array" and (verdict := _rearranged(answer, key)):
        return verdict
    if spec["kind"] != "choice" and (misfit := wrong_scale(answer, value, key.get("rel", 0), key.get("abs", 0))):
        return Verdict("wrong", misfit)
    if spec["kind"] == "array":
        return _by_entry(spec, key, answer)
    if spec["kind"] == "simulated" and not ruled_out(spec, answer):
        return Verdict("wrong", "That is further from the true value than chance can explain in a run of this length.")
    return Verdict("wrong", f"Not right. {ruled_out(spec, answer)}".strip())


def wrong_scale(answer: Value, value: Value, rel: float, floor: float) -> str:
    """What to say if the answer is a multiple of the right one that mixed units would explain, or else ""."""
    for factor in FACTORS if rel or floor > 1e-9 else []:
        for scale, way in ((1 / factor, "large"), (factor, "small")):
            if close(scaled(answer, scale), value, rel, floor):
                return f"That is {factor} times too {way}. Check your units."
    return ""


def _mark_formula(spec: Spec, key: Key, answer: str) -> Verdict:
    tree = read_formula(answer, spec["variables"])
    values = [evaluate(tree, point) for point in key["points"]]
    if _near(values, key["value"], key):
        return RIGHT
    if slip := next((slip for slip in key["slips"] if _near(values, slip["value"], key)), None):
        return Verdict("slip", slip["message"])
    first = next(i for i, value in enumerate(values) if not _near(value, key["value"][i], key))
    point = ", ".join(f"{name} = {x}" for name, x in key["points"][first].items())
    return Verdict("wrong", f"Not right. Try it with {point}.")


def _by_conditions(spec: Spec, key: Key, answer: Value, earlier: Earlier) -> Verdict:
    if why := ruled_out(spec, answer):
        return Verdict("wrong", why)
    for condition in key["conditions"]:
        if not names_in(condition["test"]) <= {*earlier.values, spec["name"]}:
            return Verdict("wrong", "This can be judged only together with a sensible answer to an earlier part.")
        met = entries(evaluate(condition["test"], earlier.values | {spec["name"]: answer})).values()
        if not all(each == 1 for each in met):
            return Verdict("wrong", condition["message"])
    return RIGHT


def _near(answer: Value, target: Value, key: Key) -> bool:
    return close(answer, target, key.get("allowance", key.get("rel", 0)), key.get("abs", 0))


def _follows(spec: Spec, key: Key, answer: Value, earlier: Earlier, *, only_errors: bool) -> bool:
    """``only_errors`` leaves out what follows from mere rounding, which must not excuse a slip."""
    for route in key.get("follows", []):
        used = names_in(route)
        if used <= earlier.values.keys() and (used & earlier.wrong or not only_errors):
            target = evaluate(route, earlier.values)
            if _near(answer, target, key) and (spec["kind"] == "choice" or _is_sensible(spec, key, answer)):
                return True
    return False


def _is_sensible(spec: Spec, key: Key, answer: Value, explained: bool = True) -> bool:
    """Whether a wrong answer is an honest attempt: possible, not trivial, and of about the right size."""
    size, right_size = (sum(map(abs, entries(value).values())) for value in (answer, key["value"]))
    is_wild = not explained and right_size > 0 and not right_size / ABSURD <= size <= right_size * ABSURD
    is_trivial = _is_trivial(answer, key) and not (explained and answer == 1)
    return not (ruled_out(spec, answer) or is_trivial or is_wild)


def _is_trivial(answer: Value, key: Key) -> bool:
    """Nothing but zeros and ones, or one number repeated, where the right answer is not."""

    def is_plain(value: Value) -> bool:
        numbers = list(entries(value).values())
        return set(numbers) <= {0, 1} or (len(numbers) > 1 and len(set(numbers)) == 1)

    return is_plain(answer) and not is_plain(key["value"])


def _rearranged(answer: Value, key: Key) -> Verdict | None:
    """The verdict on an array with the right numbers in it: in another order, or not scaled to add up to 1."""
    value, dimensions = key["value"], shape(key["value"]) or []
    total = sum(answer) if len(dimensions) == 1 else 0
    if total > 0 and _near(scaled(answer, 1 / total), value, key):
        return Verdict("partial", "Those are in the right proportions, but they must add up to 1.", HALF)
    # Two numbers swapped are more often a misconception than a matter of order.
    if dimensions != [2] and len(value) <= MOST_REORDERED and (order := _find_order(answer, key)):
        what = "entries" if len(dimensions) == 1 else "states"
        message = f"The numbers are right, but the {what} are in another order than the question's."
        return Verdict("partial", message, OTHER_ORDER, order=order)
    return None


def _find_order(answer: Value, key: Key, start: tuple[int, ...] = ()) -> tuple[int, ...]:
    if not _is_in_order(answer, start, key):
        return ()
    if len(start) == len(answer):
        return start
    longer = (_find_order(answer, key, (*start, place)) for place in range(len(answer)) if place not in start)
    return next(filter(None, longer), ())


def _is_in_order(answer: Value, order: tuple[int, ...], key: Key) -> bool:
    """Whether the question's first states are right, if ``order`` says where the student has each."""
    value, count = key["value"], len(order)
    if shape(value) == [len(value)] * 2:
        return _near([[answer[i][j] for j in order] for i in order], [row[:count] for row in value[:count]], key)
    return isinstance(value, list) and _near([answer[i] for i in order], value[:count], key)


def _wrong_entries(answer: Value, key: Key) -> tuple[tuple[int, ...], ...]:
    given = entries(answer)
    return tuple(place for place, wanted in entries(key["value"]).items() if not _near(given[place], wanted, key))


def _by_entry(spec: Spec, key: Key, answer: Value) -> Verdict:
    wanted, wrong = entries(key["value"]), _wrong_entries(answer, key)
    zeros = {place for place, number in wanted.items() if abs(number) <= key["abs"]}
    others = wanted.keys() - zeros
    if others <= set(wrong) or _is_trivial(answer, key):
        return Verdict("wrong", f"Not right. {ruled_out(spec, answer)}".strip(), wrong_entries=wrong)
    weight = min(ZEROS, len(zeros) / len(wanted))
    share = (1 - weight) * len(others - set(wrong)) / len(others) + weight * len(zeros - set(wrong)) / (len(zeros) or 1)
    first = [place + 1 for place in wrong[0]]
    where = f"row {first[0]}, column {first[1]}" if len(first) == 2 else f"entry {first[0]}"
    count = f"{len(wrong)} of the {len(wanted)} entries {'is' if len(wrong) == 1 else 'are'} wrong."
    return Verdict("partial", f"{count} Look again at {where}, counting from 1.", share, wrong)
