"""Laws that take separate values: one fixed time, or the times in a sample."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from qteach._support import arguments
from qteach.distributions.averaging import EVERYWHERE, Averaged, Integrand, Window, weighted_sum
from qteach.distributions.base import Floats, Numbers, real_numbers
from qteach.errors import ModelError


class Discrete(Averaged):
    """X equals ``_times[j]`` with probability ``_weights[j]``. The times are in increasing order."""

    _times: Floats
    _weights: Floats

    def _set_values(self, times: Floats, weights: Floats) -> None:
        mean = float(weights @ times)
        arguments.squarable(times[-1], 1 / mean)
        variance = float(weights @ (times - mean) ** 2)
        arguments.store(self, _times=times, _weights=weights, mean=mean, variance=variance, scv=variance / mean**2)

    def _average(self, f: Integrand, a: Numbers, within: Window = EVERYWHERE) -> Numbers:
        return weighted_sum(f, a, self._times, self._weights, within)

    def _moment(self, k: int) -> float:
        with np.errstate(over="ignore"):
            return float(self._weights @ self._times ** float(k))

    def _sum_above(self, terms: Floats, t: Floats) -> Floats:
        return np.append(terms[::-1].cumsum()[::-1], 0.0)[np.searchsorted(self._times, t, side="right")]

    def _sf(self, t: Floats) -> ArrayLike:
        return np.where(t < self._times[0], 1.0, self._sum_above(self._weights, t))

    def _cdf(self, t: Floats) -> ArrayLike:
        below = np.concatenate(([0.0], self._weights.cumsum()[:-1], [1.0]))
        return below[np.searchsorted(self._times, t, side="right")]

    def _excess(self, t: Floats) -> ArrayLike:
        return self._sum_above(self._weights * self._times, t) - t * self.sf(t)

    def _sample(self, n: int, rng: np.random.Generator) -> ArrayLike:
        return rng.choice(self._times, size=n, p=self._weights)


@dataclass(frozen=True)
class Deterministic(Discrete):
    """A time that is always ``value``.

    >>> Deterministic(0.5).scv, Deterministic(0.5).sample(2, seed=1)
    (0.0, array([0.5, 0.5]))
    """

    value: float

    def __post_init__(self) -> None:
        value = arguments.positive("value", self.value)
        arguments.store(self, value=value, mean=value, variance=0.0, scv=0.0)
        arguments.store(self, _times=np.array([value]), _weights=np.array([1.0]))

    def _sample(self, n: int, rng: np.random.Generator) -> ArrayLike:
        return np.full(n, self.value)


@dataclass(frozen=True, repr=False)
class Empirical(Discrete):
    """Each of the measured ``samples`` is equally likely. So the variance divides by n, and not by n - 1.

    >>> measured = Empirical([1, 1, 2, 4])
    >>> measured.mean, measured.variance, measured.sf(1)
    (2.0, 1.5, 0.5)
    """

    samples: Sequence[float] | Floats

    def __post_init__(self) -> None:
        samples = real_numbers("samples", self.samples)
        if samples.ndim != 1 or not samples.size:
            raise ModelError("samples must be a flat list with at least one measured time in it.")
        for i in np.flatnonzero((samples < 0) | np.isinf(samples)):
            arguments.non_negative(f"samples[{i}]", samples[i])
        if not samples.any():
            raise ModelError("samples are all 0, but the mean time must be greater than 0.")
        times, counts = np.unique(samples, return_counts=True)
        arguments.store(self, samples=tuple(samples.tolist()))
        self._set_values(times, counts / len(samples))

    def __repr__(self) -> str:
        if len(self.samples) <= 10:
            return f"Empirical({list(self.samples)})"
        return f"Empirical({len(self.samples)} samples, mean {self.mean:.6g}, SCV {self.scv:.6g})"
