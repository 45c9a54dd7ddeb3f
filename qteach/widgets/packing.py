"""Frames made small: numbers are rounded, a repeated part is stored once, and the whole is compressed.

``static/packing.js`` undoes it.
"""

import base64
import math
import zlib
from collections.abc import Hashable
from typing import Any

import numpy as np

from qteach.widgets.base import to_json
from qteach.widgets.marks import Floats

DIGITS = 4  # finer than a pixel, and as many as a tooltip shows


def pack(frames: list[dict[str, Any]]) -> str:
    """The frames as text. Inside, ``{"$": k}`` stands for the k-th of the shared parts."""
    shared: list[Any] = []
    known: dict[Hashable, dict[str, int]] = {}

    def share(key: Hashable, part: Any) -> dict[str, int]:
        if key not in known:
            known[key] = {"$": len(shared)}
            shared.append(part)
        return known[key]

    def array(values: Floats, digits: int) -> dict[str, int]:
        key = (values.tobytes(), digits)
        return known.get(key) or share(key, rounded(values, digits))

    def panel(whole: dict[str, Any]) -> dict[str, Any]:
        if diagram := whole["diagram"]:
            arrows = [arrow | {"curve": share(tuple(arrow["curve"]), arrow["curve"])} for arrow in diagram["arrows"]]
            return whole | {"diagram": diagram | {"arrows": arrows}}
        # An array's first letter names its axis, except that base, low and high are along y.
        digits = {name: _digits(axis) for name, axis in whole["axes"].items()}
        marks = [
            mark | {k: array(v, digits.get(k[0], digits["y"])) for k, v in mark.items() if isinstance(v, np.ndarray)}
            for mark in whole["marks"]
        ]
        axes = {name: axis | {"digits": digits[name]} for name, axis in whole["axes"].items()}
        return whole | {"marks": marks, "axes": axes}

    slim = [frame | {"panels": [panel(each) for each in frame["panels"]]} for frame in frames]
    return compressed({"frames": slim, "shared": shared})


def compressed(data: Any, level: int = 6) -> str:
    return base64.b64encode(zlib.compress(to_json(data).encode(), level)).decode()


def rounded(values: Floats, digits: int) -> list[float | None]:
    """Whole numbers stay exact, and None marks a gap.

    >>> rounded(np.array([1 / 3, 123456.0, math.nan]), 4)
    [0.3333, 123456, None]
    """
    return [
        None if math.isnan(v) else int(v) if v.is_integer() and abs(v) < 1e15 else float(f"{v:.{digits}g}")
        for v in values.tolist()
    ]


def _digits(axis: dict[str, Any]) -> int:
    """An axis from 1000 to 1001 needs three more digits than one from 0 to 1."""
    low, high = axis["limits"]
    return DIGITS + max(0, round(math.log10(max(abs(low), abs(high)) / (high - low))))
