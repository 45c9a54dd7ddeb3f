"""What a question rules out by itself, such as a probability above 1. Saying so gives no key away."""

import math
from typing import NotRequired, TypedDict

from qteach.problems.formats import Spec, Value
from qteach.problems.values import entries

SLACK = 0.02  # a sound answer that has been rounded may pass a bound, or miss a total, by this share


class Rule(TypedDict):
    """No entry is negative, or above ``most``. Each row adds up to ``total``; if that is 0, the diagonal is exempt."""

    message: str
    most: NotRequired[float]
    whole: NotRequired[bool]
    total: NotRequired[float]


RULES: dict[str, Rule] = {
    "non-negative": {"message": "This quantity cannot be negative."},
    "count": {"message": "This is a count, so it must be a whole number, 0 or more.", "whole": True},
    "probability": {"message": "This is a probability or a share, so it must lie between 0 and 1.", "most": 1},
    "percentage": {"message": "This is a share in per cent, so it must lie between 0 and 100.", "most": 100},
    "distribution": {"message": "These are probabilities, so none is negative and they add up to 1.", "total": 1},
    "transition matrix": {
        "message": "In a transition matrix nothing is negative, and each row adds up to 1.",
        "total": 1,
    },
    "generator": {"message": "In a generator only the diagonal is negative, and each row adds up to 0.", "total": 0},
}


def ruled_out(spec: Spec, answer: Value) -> str:
    """Why an answer of the right shape cannot be right, or "" if it could be.

    >>> ruled_out({"must_be": "count"}, -4), ruled_out({"must_be": "distribution"}, [0.333, 0.333, 0.333])
    ('This is a count, so it must be a whole number, 0 or more.', '')
    """
    if (rule := RULES.get(spec.get("must_be", ""))) is None:
        return ""
    numbers = [x for place, x in entries(answer).items() if rule.get("total") != 0 or place[0] != place[-1]]
    fits = all(-1e-9 <= x <= rule.get("most", math.inf) * (1 + SLACK) for x in numbers)
    if rule.get("whole"):
        fits = fits and all(abs(x - round(x)) < 1e-9 for x in numbers)
    if "total" in rule:
        rows = answer if isinstance(answer[0], list) else [answer]
        fits = fits and all(abs(sum(row) - rule["total"]) <= SLACK * sum(map(abs, row)) for row in rows)
    return "" if fits else rule["message"]
