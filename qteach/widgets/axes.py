"""A chart's axes, and the choice of their ends."""

import math
from typing import Any

import numpy as np

from qteach._support import arguments
from qteach.errors import ModelError
from qteach.widgets import marks
from qteach.widgets.controls import round_step
from qteach.widgets.diagram import state_name
from qteach.widgets.marks import Floats

Limits = tuple[float | None, float | None]
Span = tuple[float, float]

NOTHING: Span = (math.inf, -math.inf)


class Axis:
    """What the user asked of one axis, and the categories met so far."""

    def __init__(self, name: str, label: str, limits: Limits, log: bool) -> None:
        if not isinstance(limits, tuple | list) or len(limits) != 2:
            raise ModelError(f"{name} limits must be (low, high), with None for an automatic end, not {limits!r}.")
        check = arguments.positive if log else arguments.number
        low, high = (None if end is None else check(f"{name} limits", end) for end in limits)
        if low is not None and high is not None and low >= high:
            raise ModelError(f"{name} limits must go from low to high, not from {low:g} to {high:g}.")
        self.name, self.label, self.limits, self.log = name, label, (low, high), bool(log)
        self.categories: list[str] = []
        self.numeric = False

    def places(self, given: Any) -> Floats:
        """Positions along the axis. Words and tuples are categories, which stand at 0, 1, 2, ..."""
        is_numbers = isinstance(given, np.ndarray) and given.dtype.kind in "iuf"
        if not self.categories and (is_numbers or not any(isinstance(item, str | tuple) for item in given)):
            self.numeric = True
            return marks.numbers(self.name, given)
        if self.numeric or self.log:
            raise ModelError(f"The {self.name} axis holds numbers, so it cannot hold categories too.")
        words = [state_name(item) for item in given]
        self.categories += [word for word in dict.fromkeys(words) if word not in self.categories]
        return np.array([self.categories.index(word) for word in words], float)

    def edges(self, centres: Floats) -> Floats:
        """The borders of cells around increasing centres."""
        if self.log and centres[0] <= 0:
            raise ModelError(f"The {self.name} axis is logarithmic, so a heat map's {self.name} must be above 0.")
        at = np.log(centres) if self.log else centres
        before, after = (2 * at[0] - at[1], 2 * at[-1] - at[-2]) if len(at) > 1 else (at[0] - 1, at[0] + 1)
        edges: Floats = (np.append(before, at) + np.append(at, after)) / 2
        return np.exp(edges) if self.log else edges

    def spec(self) -> dict[str, Any]:
        return {"label": self.label, "limits": self.limits, "log": self.log, "categories": list(self.categories)}


def union(a: Span, b: Span) -> Span:
    return min(a[0], b[0]), max(a[1], b[1])


def bar_gap(panel: dict[str, Any]) -> float:
    """The distance between the closest bars, in decades on a log axis."""
    x = np.unique(np.concatenate([[], *(mark["x"] for mark in panel["marks"] if mark["kind"] == "bars")]))
    x = np.log10(x[x > 0]) if panel["axes"]["x"]["log"] else x[np.isfinite(x)]
    return float(np.diff(x).min()) if len(x) > 1 else 1.0


def span(panel: dict[str, Any], name: str) -> Span:
    """The least and greatest values that the axis has to show."""
    axis = panel["axes"][name]
    if axis["categories"]:
        return -0.5, len(axis["categories"]) - 0.5
    values = np.concatenate([[], *(part for mark in panel["marks"] for part in _extent(panel, mark, name))])
    values = values[values > 0] if axis["log"] else values[np.isfinite(values)]
    return (float(values.min()), float(values.max())) if len(values) else NOTHING


def _extent(panel: dict[str, Any], mark: dict[str, Any], name: str) -> list[Any]:
    if name not in mark:
        return []
    if f"{name}_edges" in mark:
        return [mark[f"{name}_edges"]]
    if name == "x" and mark["kind"] == "bars":
        half = 0.6 * bar_gap(panel)
        return [mark["x"] * 10**side if panel["axes"]["x"]["log"] else mark["x"] + side for side in (-half, half)]
    if name != "y" or "x" not in mark:
        return [mark[name]]
    # What lies beyond the ends of the x axis should not stretch the y axis.
    low, high = panel["axes"]["x"]["limits"]
    seen = (mark["x"] >= (-math.inf if low is None else low)) & (mark["x"] <= (math.inf if high is None else high))
    if mark.get("steps"):
        seen[:-1] |= seen[1:]
    if mark["kind"] == "bars":
        return [(mark["y"] + mark.get("base", 0))[seen], [0]]
    return [mark[part][seen] for part in ("y", "base", "low", "high") if part in mark]


def ends(panel: dict[str, Any], name: str, data: Span) -> Span:
    """The user's limits where given, and otherwise ends that fit the data."""
    axis, kinds = panel["axes"][name], {mark["kind"] for mark in panel["marks"]}
    given_low, given_high = axis["limits"]
    low, high = ((1, 10) if axis["log"] else (0, 1)) if data == NOTHING else data
    low, high = low if given_low is None else given_low, high if given_high is None else given_high
    if high - low <= 1e-9 * abs(high):  # a constant, but for rounding errors
        at = high if given_high is not None else low
        low, high = (at / 10, at * 10) if axis["log"] else (at - abs(at), at + (abs(at) or 1))
    elif name == "z":
        low, high = _rounded(low, high, axis["log"])
        low, high = (-max(-low, high), max(-low, high)) if low < 0 < high else (low, high)
    elif "heatmap" not in kinds and not axis["categories"]:
        if name == "y":
            low, high = _rounded(low, high, axis["log"])
        elif not kinds & {"line", "area", "bars"}:
            low, high = _padded(low, high, axis["log"])
    return low if given_low is None else given_low, high if given_high is None else given_high


def _padded(low: float, high: float, log: bool) -> Span:
    margin = (high / low) ** 0.05 if log else 0.05 * (high - low)
    return (low / margin, high * margin) if log else (low - margin, high + margin)


def _rounded(low: float, high: float, log: bool) -> Span:
    if log:
        return 10.0 ** math.floor(math.log10(low) + 1e-9) or low, 10.0 ** math.ceil(math.log10(high) - 1e-9)
    if 0 < low < 0.6 * high:  # an axis that nearly reaches zero misleads if it stops short
        low = 0
    step = round_step((high - low) / 10)
    return step * math.floor(low / step + 1e-9), step * math.ceil(high / step - 1e-9)
