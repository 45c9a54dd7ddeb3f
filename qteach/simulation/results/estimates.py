"""Estimates with 95% confidence intervals."""

import math
import operator
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from numbers import Real

import numpy as np
import scipy
from numpy.typing import ArrayLike

from qteach._support import arguments
from qteach.errors import ModelError


@dataclass(frozen=True, repr=False)
class Estimate:
    """A simulated ``value``, and an interval from ``low`` to ``high`` that holds the true value in 95% of runs.

    >>> estimate = Estimate.of_mean([2.9, 3.1, 3.4, 2.6])
    >>> estimate
    3.00 ± 0.54
    >>> 3.2 in estimate, f"{estimate:.1f}", round(float(estimate), 1)
    (True, '3.0 ± 0.5', 3.0)

    Changing its unit, or adding a known number, carries the interval along. For anything else, use ``.value``.

    >>> 60 * estimate, estimate - 1
    (180 ± 32, 2.00 ± 0.54)
    """

    value: float
    low: float
    high: float

    @classmethod
    def of_mean(cls, values: ArrayLike, *, batches: int | None = None) -> "Estimate":
        """Student's interval for the mean of independent ``values``.

        Successive values from one run are seldom independent. Give a number of ``batches``, such as 20, to cut them
        into that many stretches and treat only the stretches as independent.
        """
        try:
            series = np.asarray(values, dtype=float)
        except (TypeError, ValueError, OverflowError):
            raise ModelError("values must be a list of numbers.") from None
        if series.ndim != 1 or not np.isfinite(series).all():
            raise ModelError("values must be a flat list of finite numbers. Leave out customers who have not finished.")
        count = max(len(series), 2) if batches is None else arguments.whole("batches", batches, least=2)
        if len(series) < count:
            raise ModelError(f"This interval needs at least {count} values, and there are {len(series)}.")
        edges = np.arange(count + 1) * len(series) // count
        return ratio(np.add.reduceat(series, edges[:-1]), np.diff(edges), least=-math.inf)

    @property
    def half_width(self) -> float:
        """How far the interval reaches from the value. A side is shorter only where it would pass 0 or 1."""
        return max(self.high - self.value, self.value - self.low)

    def __contains__(self, value: float) -> bool:
        rounding = 1e-9 * abs(self.value)  # a model with no randomness has intervals of no width
        return bool(self.low - rounding <= value <= self.high + rounding)

    def __float__(self) -> float:
        return self.value

    def __mul__(self, number: float) -> "Estimate":
        return self._moved(operator.mul, number)

    def __truediv__(self, number: float) -> "Estimate":
        return self._moved(operator.truediv, number)

    def __add__(self, number: float) -> "Estimate":
        return self._moved(operator.add, number)

    def __sub__(self, number: float) -> "Estimate":
        return self._moved(operator.sub, number)

    def __rsub__(self, number: float) -> "Estimate":
        return self * -1 + number

    __rmul__, __radd__ = __mul__, __add__

    def _moved(self, operation: Callable[[float, float], float], number: object) -> "Estimate":
        if isinstance(number, Estimate):
            raise TypeError("The intervals of two estimates do not combine. Calculate with .value, as in run.W.value.")
        if not isinstance(number, Real):
            return NotImplemented  # type: ignore[no-any-return]
        value, *ends = (operation(x, float(number)) for x in (self.value, self.low, self.high))
        return Estimate(value, *sorted(ends))

    def __format__(self, spec: str) -> str:
        # A width is for the whole text, a sign for the value, and the rest for both numbers.
        align, sign, width, digits = re.split(r"^(.?[<>^])?([-+ ]?)0?(\d*)", spec, maxsplit=1)[1:]
        text = f"{self.value:{sign}{digits}} ± {self.half_width:{digits}}" if sign or digits else repr(self)
        return f"{text:{align or '>'}{width}}"

    def __repr__(self) -> str:
        return "nan" if math.isnan(self.value) else f"{self._text(self.value)} ± {self._text(self.half_width)}"

    def _text(self, number: float) -> str:
        """A number with as many decimals as give the half-width two digits."""
        if not 1e-9 * abs(self.value) < self.half_width < math.inf:
            return f"{number:.6g}" if not abs(number) <= 1e-9 * abs(self.value) else "0"
        decimals = 1 - math.floor(math.log10(self.half_width))
        return f"{number:.{max(decimals, 0)}f}" if decimals <= 8 else f"{number:.4g}"

    def _interval(self) -> str:
        return f"{self._text(self.low)} to {self._text(self.high)}"


UNKNOWN = Estimate(math.nan, math.nan, math.nan)


def ratio(tops: ArrayLike, bottoms: ArrayLike, *, least: float = 0.0, most: float = math.inf) -> Estimate:
    """The ratio Σ tops / Σ bottoms, from batches that are nearly independent.

    Every measure is such a ratio, like area over time or total wait over customers. With r the ratio, the residuals
    top − r·bottom have mean 0, and their standard error over the mean bottom is that of r (the delta method).
    """
    top, bottom = np.asarray(tops, dtype=float), np.asarray(bottoms, dtype=float)
    if not bottom.sum() > 0 or math.isnan(top.sum()):
        return UNKNOWN
    n, value = len(top), float(top.sum() / bottom.sum())
    if np.count_nonzero(bottom) < 2:
        half_width = math.inf
    else:
        half_width = _student(n - 1) * float(_deviation(top - value * bottom) / (math.sqrt(n) * bottom.mean()))
    value = min(max(value, least), most)
    return Estimate(value, max(value - half_width, least), min(value + half_width, most))


def share(tops: ArrayLike, bottoms: ArrayLike) -> Estimate:
    return ratio(tops, bottoms, most=1.0)


def grouped(slices: Sequence[object] | np.ndarray, batches: int) -> list[slice]:
    """Cut a run's slices into at most so many batches."""
    count = min(batches, len(slices))
    return [slice(b * len(slices) // count, (b + 1) * len(slices) // count) for b in range(count)]


def _deviation(values: np.ndarray) -> float:
    """The standard deviation. Scaling by a power of 2 changes no digit, and keeps the squares within range."""
    _, power = math.frexp(abs(values).max())
    return math.ldexp(np.ldexp(values, -power).std(ddof=1), power)


@cache
def _student(degrees: int) -> float:
    return float(scipy.special.stdtrit(degrees, 0.975))
