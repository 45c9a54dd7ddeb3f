"""Marks for the cells that an instructor adds by hand, by nbgrader's rules but without its silent mistakes."""

import math
import re

from qteach.course.execution.executor import Outcome


def mark_test(outcome: Outcome, points: float) -> tuple[float, str]:
    """The marks for a test cell, and a doubt if a person should look.

    An error earns nothing, a number at the end is partial credit, and anything else is a pass. Unlike in stock
    nbgrader, a warning does not fail a test, and ``False``, NaN and ``np.float64(0)`` do not pass one.

    >>> [mark_test(Outcome(result=text), 2)[0] for text in ("", "1.5", "np.float64(0.0)", "np.False_", "nan", "'ok'")]
    [2, 1.5, 0.0, 0, 0, 2]
    """
    if outcome.error or outcome.stopped:
        return 0, ""
    text = re.sub(r"^(?:np\.\w+|array)\((.*)\)$", r"\1", outcome.result.strip())
    if text in ("False", "np.False_"):
        return 0, ""
    try:
        value = float(text)
    except ValueError:
        return points, ""
    if math.isnan(value) or not 0 <= value <= points:
        return 0, f"gave {value:g}, which is not a mark from 0 to {points:g}"
    return value, ""
