"""Answers as plain data, so that they can leave a student's kernel and be stored as JSON."""

import math
from collections.abc import Collection, Mapping, ValuesView
from decimal import Decimal
from numbers import Integral, Real
from typing import Any

MOST_ENTRIES = 20_000
MOST_LEVELS = 8


def to_data(value: Any) -> Any:
    """Numbers, text, ``None``, booleans and nested lists of them. Anything else becomes ``{"other": description}``.

    >>> from fractions import Fraction
    >>> import numpy as np
    >>> to_data([Fraction(1, 4), np.int64(2), np.array([0.5]), float("nan"), print])
    [0.25, 2, [0.5], {'other': 'NaN'}, {'other': 'an object of type builtin_function_or_method'}]
    """
    budget = MOST_ENTRIES

    def convert(item: Any, level: int) -> Any:
        nonlocal budget
        budget -= 1
        if budget < 0 or level > MOST_LEVELS:
            raise OverflowError
        item = _unwrapped(item)
        if item is None or item is Ellipsis:
            return None
        if isinstance(item, bool):
            return item
        if isinstance(item, str):
            return item[:400]
        if _is_in_order(item):
            return [convert(entry, level + 1) for entry in item]
        if isinstance(item, Real | Decimal):
            if not math.isfinite(item):
                return {"other": "NaN" if math.isnan(item) else "infinite"}
            return int(item) if isinstance(item, Integral) else float(item)
        return {"other": f"an object of type {type(item).__name__}"}

    try:
        return convert(value, 0)
    except OverflowError:
        return {"other": "too large to be an answer"}


def _is_in_order(item: Any) -> bool:
    """Whether something is a row of entries: a list or its like, or a set of one, as SymPy's solvers return."""
    if isinstance(item, Mapping | bytes) or not isinstance(item, Collection):
        return False
    return hasattr(item, "__getitem__") or isinstance(item, ValuesView) or len(item) == 1


def _unwrapped(item: Any) -> Any:
    """The plain Python value inside a NumPy, SciPy, pandas or SymPy object, or a simulation's estimate."""
    if isinstance(item, type):
        return item
    if math.prod(getattr(item, "shape", ()) or ()) > MOST_ENTRIES:
        raise OverflowError
    for method in ("toarray", "to_numpy", "tolist"):
        if hasattr(item, method):
            item = getattr(item, method)()
    if all(hasattr(item, name) for name in ("value", "low", "high")):
        return item.value
    if isinstance(item, Real | Decimal | str) or not (hasattr(item, "__float__") or isinstance(item, complex)):
        return item
    try:
        number = complex(item)
    except (TypeError, ValueError):
        return item
    # Eigenvector routines and roots of cubics give real answers a complex type.
    return number.real if abs(number.imag) <= 1e-12 * max(1, abs(number.real)) else item


def rounded(data: Any, digits: int = 9) -> Any:
    """Data with fewer digits, so that the same seed stores the same bytes whatever the machine's last bits are."""
    if isinstance(data, list):
        return [rounded(entry, digits) for entry in data]
    if not isinstance(data, float):
        return data
    # In two steps, so that a value on a tie, such as 0.34375, goes the same way whichever side its last bit fell.
    return float(f"{float(f'{data:.12g}'):.{digits}g}") + 0.0


def shape(data: Any) -> list[int] | None:
    """The shape of a number (``[]``) or of a rectangular array of numbers; ``None`` for anything else."""
    if isinstance(data, list):
        inner = [shape(entry) for entry in data]
        if not inner:
            return [0]
        return None if inner[0] is None or any(s != inner[0] for s in inner) else [len(data), *inner[0]]
    return [] if isinstance(data, int | float) and not isinstance(data, bool) else None


def entries(data: Any) -> dict[tuple[int, ...], Any]:
    """The numbers in an answer by position, counting from 0. A lone number's position is ``()``."""
    if not isinstance(data, list):
        return {(): data}
    return {(i, *rest): number for i, row in enumerate(data) for rest, number in entries(row).items()}


def scaled(data: Any, factor: float) -> Any:
    if isinstance(data, list):
        return [scaled(entry, factor) for entry in data]
    return data * factor if shape(data) == [] else data


def close(answer: Any, target: Any, rel: float, floor: float) -> bool:
    """Whether every entry of ``answer`` is within ``rel`` of ``target``'s, relatively, or within ``floor`` of it."""
    if isinstance(target, list):
        same_length = isinstance(answer, list) and len(answer) == len(target)
        return same_length and all(close(a, t, rel, floor) for a, t in zip(answer, target, strict=True))
    if shape(target) is None:
        return type(answer) is type(target) and answer == target
    # The slack lets an answer exactly on the edge count, whichever way its decimals were rounded to binary.
    return shape(answer) == [] and bool(abs(answer - target) <= max(rel * abs(target), floor) * (1 + 1e-9))
