"""Streams of events whose gaps are independent and alike."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import special

from qteach._support import arguments
from qteach.distributions import Deterministic, Distribution, Exponential, as_distribution, is_exponential
from qteach.distributions.discrete import Discrete
from qteach.distributions.gamma import _GammaFamily
from qteach.markov.counting import mass_by


def textbook_poisson(n: int, lam: float, t: float) -> float:
    """Chapter 3's P(N(t) = n). Below it is P(N(t) > n - 1) - P(N(t) > n), which holds for any gaps."""
    return math.exp(-lam * t) * (lam * t) ** n / math.factorial(n)


class _Stream:
    """N(t) counts the events in [0, t]. The first gap starts at time 0, with no event there."""

    interarrival: Distribution

    def count_tail(self, n: int, t: float) -> float:
        """P(N(t) > n), which is the chance that the first n + 1 gaps sum to t or less."""
        gaps, t, gap = arguments.whole("n", n) + 1, arguments.non_negative("t", t), self.interarrival
        if isinstance(gap, _GammaFamily):
            return float(special.gammainc(gaps * gap._shape, t / gap._scale))
        if isinstance(gap, Deterministic):
            return float(gaps <= self.mean_count(t))
        if gaps == 1:
            return gap.cdf(t)
        return min(max(mass_by(t, gap, lambda F: F**gaps), 0.0), 1.0)

    def count_pmf(self, n: int, t: float) -> float:
        """P(N(t) = n). Unless the gaps are gamma (exponential, Erlang) or fixed, values below 1e-10 are rough."""
        n, t, gap = arguments.whole("n", n), arguments.non_negative("t", t), self.interarrival
        if n == 0:
            return gap.sf(t)
        if isinstance(gap, _GammaFamily) and n * gap.mean < t:
            # Both tails are near 1 here, so subtract their complements.
            fewer, at_most = special.gammaincc(np.array([n, n + 1]) * gap._shape, t / gap._scale)
            return float(at_most - fewer)
        return max(self.count_tail(n - 1, t) - self.count_tail(n, t), 0.0)

    def mean_count(self, t: float) -> float:
        """The renewal function E[N(t)], the sum over n of P(N(t) > n)."""
        t, gap = arguments.non_negative("t", t), self.interarrival
        if is_exponential(gap):
            return t / gap.mean
        if isinstance(gap, Deterministic):
            return float(math.floor(t / gap.value * (1 + 1e-15)))  # three gaps of 0.1 do fit into 0.3
        if t > 1e10 * gap.mean * (1 + gap.scv):
            return t / gap.mean + (gap.scv - 1) / 2  # by Lorden's inequality, this is within 1 + scv of the truth
        if isinstance(gap, _GammaFamily):
            reach = 12 * math.sqrt(gap.scv * t / gap.mean) + 50 * gap.scv + 2
            certain = max(0, int(t / gap.mean - reach))
            gaps = np.arange(certain + 1, t / gap.mean + reach)
            return certain + float(special.gammainc(gaps * gap._shape, t / gap._scale).sum())
        if t > 2000 * gap.mean and not isinstance(gap, Discrete):
            # The renewal function closes in on a line. If it is there already at two earlier times, it stays there.
            offset = (gap.scv - 1) / 2
            if all(abs(self.mean_count(k * gap.mean) - k - offset) < 5e-8 * t / gap.mean for k in (271.8, 314.2)):
                return t / gap.mean + offset
        return gap.cdf(t) + max(mass_by(t, gap, lambda F: F * F / (1 - F)), 0.0)

    @property
    def mean_residual_life(self) -> float:
        """The mean time from a random moment to the next event, E[X²] / 2E[X]. The mean age is the same."""
        return self.mean_inspected_gap / 2

    @property
    def mean_inspected_gap(self) -> float:
        """The mean length of the gap that covers a random moment, E[X²] / E[X]: long gaps cover more moments."""
        return self.interarrival.mean * (1 + self.interarrival.scv)

    def residual_life_tail(self, t: float) -> float:
        """The chance that, from a random moment, the next event is more than ``t`` away. The age has the same law."""
        excess = self.interarrival._excess(np.asarray(arguments.non_negative("t", t)))
        return min(max(float(np.asarray(excess)) / self.interarrival.mean, 0.0), 1.0)

    def inspected_gap_tail(self, t: float) -> float:
        """The chance that the gap that covers a random moment is longer than ``t``."""
        return min(self.residual_life_tail(t) + t * self.interarrival.sf(t) / self.interarrival.mean, 1.0)


@dataclass(frozen=True)
class RenewalProcess(_Stream):
    """Events separated by independent gaps with the law ``interarrival``.

    Buses come 10 minutes apart on average, yet the mean wait is more than 5:

    >>> import qteach as qt
    >>> buses = qt.RenewalProcess(qt.Erlang(stages=2, mean=10))
    >>> buses.mean_residual_life, round(buses.mean_count(60), 6)
    (7.5, 5.75)
    """

    interarrival: Distribution

    def __post_init__(self) -> None:
        arguments.store(self, interarrival=as_distribution("interarrival", self.interarrival))

    @property
    def rate(self) -> float:
        """The long-run number of events per unit time."""
        return 1 / self.interarrival.mean


@dataclass(frozen=True)
class PoissonProcess(_Stream):
    """Events completely at random: the gaps are exponential, and N(t) is Poisson with mean rate × t.

    >>> calls = PoissonProcess(rate=2)
    >>> round(calls.count_pmf(3, t=1.5), 4), calls.mean_residual_life
    (0.224, 0.5)
    """

    rate: float

    def __post_init__(self) -> None:
        rate = arguments.positive("rate", self.rate)
        arguments.store(self, rate=rate, interarrival=Exponential(rate=rate))
