"""Marking a function by what it returned on each case, with ``None`` where it failed."""

from collections.abc import Sequence

from qteach.problems.formats import FunctionKey, Value
from qteach.problems.marking import HALF, wrong_scale
from qteach.problems.values import close, shape
from qteach.problems.verdict import RIGHT, Verdict

LUCK = 0.25  # the most for a function that gets none of the question's own examples right


def mark_function(
    key: FunctionKey, results: list[Value], errors: Sequence[str] = (), *, fails_the_examples: bool = False
) -> Verdict:
    """``errors`` has the kind of error on each case, or "". The message describes a case, and never quotes it."""
    cases, rel, floor = key["cases"], key["rel"], key["abs"]
    if len(results) != len(cases):
        return Verdict("unreadable", "The function could not be run on the test inputs.")
    failed = [i for i, case in enumerate(cases) if not close(results[i], case["value"], rel, floor)]
    if not failed:
        return RIGHT
    share = 1 - len(failed) / len(cases)
    count = f"Right on {len(cases) - len(failed)} of {len(cases)} test inputs."
    for slip in key["slips"]:
        if close(results, slip["values"], rel, floor):
            # One that spoils most cases is a wrong method. One that spoils few is an edge that was overlooked.
            is_method = share <= HALF or fails_the_examples
            return (
                Verdict("slip", slip["message"])
                if is_method
                else Verdict("partial", f"{count} {slip['message']}", share)
            )
    if misfit := wrong_scale(results, [case["value"] for case in cases], rel, floor):
        return Verdict("partial", misfit, HALF)
    different = {repr(got) for got in results if got is not None}
    if len(different) == 1 and None not in results:
        return Verdict("wrong", "It gives the same result on every test input. It must work in general.")
    faults = [
        f"“{cases[i]['about']}”, it {_fault(results[i], cases[i]['value'], errors[i] if errors else '')}."
        for i in failed
    ]
    share = min(share, LUCK) if fails_the_examples or len(different) == 1 else share
    return Verdict(
        "partial" if share else "wrong", " ".join([count, *(f"Given {fault}" for fault in faults[:3])]), share
    )


def _fault(got: Value, wanted: Value, error: str) -> str:
    if error:
        return f"raises `{error}`"
    if got is None:
        return "returns nothing"
    if isinstance(got, dict) and got.get("other") in ("NaN", "infinite"):
        return "gives NaN or infinity"
    return "gives a wrong result" if shape(got) == shape(wanted) else "gives the wrong shape"
