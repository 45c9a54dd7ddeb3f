"""Buzen's convolution algorithm for a closed network with one kind of customer.

Station i has demand D_i (visits times mean service time) and speed α_i(k) with k present. Give k customers there the
weight f_i(k) = D_i^k / (α_i(1) ... α_i(k)). The chance of a state is the product of its weights over the constant

    G(N) = Σ f_1(n_1) ... f_M(n_M),    summed over n_1 + ... + n_M = N,

which is the convolution of the f_i. Everything else follows from G, and from the same constant G_i for the network
without station i: the throughput is G(N - 1) / G(N), and station i holds k with chance f_i(k) G_i(N - k) / G(N).

G overflows a float within a few hundred customers, so every array of weights below holds logarithms: a product is a
sum, a sum is ``np.logaddexp``, and a weight of 0 is -inf. Nothing is ever subtracted, so no digits cancel.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce
from typing import TypeVar

import numpy as np
import scipy

from qteach._support import arguments
from qteach.distributions.base import Floats
from qteach.networks.product_form import has_no_queue
from qteach.networks.station import Station
from qteach.networks.station_law import running_log_product

T = TypeVar("T")


def textbook_buzen(demands: Sequence[float], population: int) -> list[float]:
    """Chapter 21's G(0), ..., G(N) for single servers. ``convolve`` does the same in logarithms, for any speeds."""
    G = [1.0] + [0.0] * population  # a network with no stations
    for D in demands:
        for n in range(1, population + 1):
            G[n] += D * G[n - 1]
    return G


@dataclass(frozen=True, eq=False)
class Weights:
    """A sequence that is listed in ``head`` and then continues for ever by the factor ``ratio``, all in logarithms."""

    head: Floats
    ratio: float

    def upto(self, last: int) -> Floats:
        tail = self.head[-1] + self.ratio * np.arange(1, last + 2 - len(self.head))
        return np.concatenate([self.head[: last + 1], tail])


def convolve(g: Floats, f: Weights) -> Floats:
    """Σ_k f(k) g(n - k) for each n: the constants of a network after one more station joins it.

    >>> single_server = Weights(head=np.log([1.0]), ratio=math.log(2))  # f(k) = 2^k
    >>> np.exp(convolve(np.log([1.0, 3, 9]), single_server)).round()
    array([ 1.,  5., 19.])
    """
    result = np.full(len(g), -np.inf)
    for k, weight in enumerate(f.head[: len(g)]):
        if weight == -np.inf:
            continue
        # The last listed weight brings the whole geometric tail with it.
        terms = g if k < len(f.head) - 1 else geometric_sums(g, f.ratio)
        result[k:] = np.logaddexp(result[k:], weight + terms[: len(g) - k])
    return result


def geometric_sums(g: Floats, ratio: float) -> Floats:
    """g(n) + r g(n - 1) + r² g(n - 2) + ... for each n. Each pass doubles the number of terms included."""
    sums, terms = g.copy(), 1
    while terms < len(g):
        sums[terms:] = np.logaddexp(sums[terms:], terms * ratio + sums[:-terms])
        terms *= 2
    return sums


def without_each(g: Floats, stations: Sequence[T], add: Callable[[Floats, T], Floats]) -> Iterator[Floats]:
    """For each station in turn, ``g`` with all the others added. Halving needs M log M additions instead of M²."""
    if len(stations) == 1:
        yield g
    elif stations:
        left, right = stations[: len(stations) // 2], stations[len(stations) // 2 :]
        yield from without_each(reduce(add, right, g), left, add)
        yield from without_each(reduce(add, left, g), right, add)


def normalized(log_weights: Floats) -> Floats:
    weights = np.exp(log_weights - log_weights.max())
    return np.asarray(weights / weights.sum())


class Convolution:
    """The constants of a network for 0, 1, ..., ``population`` customers. Each is computed when first needed."""

    def __init__(self, stations: Sequence[Station], demands: Floats, population: int) -> None:
        self.stations, self.population = stations, population
        # Any unit of time gives the same chances. This one, a bound on the time per cycle, keeps logarithms small.
        top_speeds = np.array([station._top_speed for station in stations])
        self.unit = float(max(demands.sum() / population, (demands / top_speeds).max()))
        arguments.load(1 / self.unit, float(demands[demands > 0].min()))
        self.demands = demands / self.unit
        visited = np.flatnonzero(demands).tolist()
        self.delays = [i for i in visited if has_no_queue(stations[i], population)]
        self.queues = [i for i in visited if not has_no_queue(stations[i], population)]
        self.single_servers = all(stations[i]._is_plain for i in self.queues)
        self.faster_method = "mva" if self.single_servers else "convolution"
        self._without: dict[int, Floats] = {}

    def weights(self, i: int) -> Weights:
        """log f_i."""
        speeds = self.stations[i]._speeds(int(min(self.stations[i]._steady_from, self.population)))
        return Weights(running_log_product(self.demands[i] / speeds), math.log(self.demands[i] / speeds[-1]))

    @cached_property
    def constants(self) -> Floats:
        """log G, in this network's own unit of time."""
        return reduce(convolve, map(self.weights, self.queues), self._pooled(self.delays))

    def without(self, i: int) -> Floats:
        """log G_i."""
        if i not in self._without:
            weights = [self.weights(j) for j in self.queues]
            if i in self.delays:
                self._without[i] = reduce(convolve, weights, self._pooled([j for j in self.delays if j != i]))
            else:
                self._without |= zip(
                    self.queues, without_each(self._pooled(self.delays), weights, convolve), strict=True
                )
        return self._without[i]

    def marginal(self, i: int, population: int) -> Floats:
        """The chances of 0, 1, ..., ``population`` customers at station i, when the network holds that many."""
        if self.demands[i] == 0:
            return np.append(1.0, np.zeros(population))
        return normalized(self.weights(i).upto(population) + self.without(i)[population::-1])

    def probability(self, state: Sequence[int]) -> float:
        """The chance of this state in the network that holds exactly ``sum(state)`` customers."""
        if any(n and self.demands[i] == 0 for i, n in enumerate(state)):
            return 0.0
        weight = math.fsum(self.weights(i).upto(n)[n] for i, n in enumerate(state) if n)
        return math.exp(weight - self.constants[sum(state)])

    def throughputs(self) -> Floats:
        """Cycles per unit time with 1, 2, ..., N customers."""
        return np.exp(-np.diff(self.constants)) / self.unit

    def waiting(self, i: int) -> Floats:
        """The mean number waiting at a queueing station for n = 1, ..., N: Σ (k - s) f(k) G_i(n - k) / G(n)."""
        f, rest = self.weights(i), self.without(i)
        m = len(f.head) - 1
        with np.errstate(divide="ignore"):
            listed = f.head + np.log((np.arange(m + 1) - self.stations[i].servers).clip(min=0))
        # Beyond the head, k - s = (m - s) + j, and Σ j r^j is a geometric sum of geometric sums.
        growth = Weights(np.append(np.full(m + 1, -np.inf), f.head[m] + f.ratio), f.ratio)
        total = np.logaddexp(convolve(rest, Weights(listed, f.ratio)), convolve(geometric_sums(rest, f.ratio), growth))
        return np.asarray(np.exp(total - self.constants)[1:])

    def occupied(self, i: int) -> Floats:
        """The chance that a queueing station is not empty, with 1, 2, ..., N customers."""
        f = self.weights(i)
        total = convolve(self.without(i), Weights(np.append(-np.inf, f.head[1:]), f.ratio))
        return np.asarray(np.exp(total - self.constants)[1:])

    def _pooled(self, delays: Sequence[int]) -> Floats:
        """Stations where nobody waits act as one, with their total demand Z: their constant is Z^n / n!."""
        n = np.arange(self.population + 1)
        return np.asarray(scipy.special.xlogy(n, self.demands[list(delays)].sum()) - scipy.special.gammaln(n + 1))
