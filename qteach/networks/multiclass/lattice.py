"""Convolution with several closed chains, where a population is a vector with one count for each chain.

A station where chain c has demand D_c gives the vector n, of total k, the weight

    f(n) = φ(k) k! Π D_c^n_c / n_c!,

where φ(k) is 1 over the product of its first k speeds. So its generating function is Σ φ(k) x^k with
x = Σ D_c z_c, and adding the station to a network means multiplying by that series. As in ``convolution``, all arrays
of weights hold logarithms.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import scipy

from qteach.distributions.base import Floats
from qteach.errors import ModelError
from qteach.networks.closed.convolution import Weights, normalized
from qteach.networks.routing import Indices

MAX_VECTORS = 1_000_000


@dataclass(frozen=True, eq=False)
class Factor:
    """One station's part in the product form."""

    demands: Floats
    phi: Weights


class Lattice:
    """All population vectors from 0 up to ``populations``, numbered so that the sum of two has the sum of numbers."""

    def __init__(self, populations: Sequence[int]) -> None:
        shape = [n + 1 for n in populations]
        self.size = math.prod(shape)
        if self.size > MAX_VECTORS:
            raise ModelError(
                f"The populations {list(populations)} make {self.size:,} population vectors, above the limit of "
                f"{MAX_VECTORS:,}. Merge chains that behave alike, or use qt.simulate(model)."
            )
        self.full = self.size - 1
        self.vectors = np.indices(shape).reshape(len(shape), self.size)
        self.totals: Indices = self.vectors.sum(axis=0)
        strides = np.array([math.prod(shape[c + 1 :]) for c in range(len(shape))], dtype=np.intp)
        # The vector with one job fewer in each chain. Where there is none, point at a spare last place of weight 0.
        self.fewer = np.where(self.vectors > 0, np.arange(self.size) - strides[:, None], self.size)
        self._levels = np.split(self.totals.argsort(), np.bincount(self.totals).cumsum()[:-1])

    def delay(self, demands: Floats) -> Floats:
        """Π D_c^n_c / n_c!: the constants of stations where nobody waits, with these demands in all."""
        terms = scipy.special.xlogy(self.vectors, demands[:, None]) - scipy.special.gammaln(self.vectors + 1)
        return np.asarray(terms.sum(axis=0))

    def add(self, g: Floats, station: Factor) -> Floats:
        """The constants after one more station joins the network, by Horner's rule in x."""
        with np.errstate(divide="ignore"):
            log_demands = np.log(station.demands)[:, None]

        def times_x(y: Floats, where: Indices | slice) -> Floats:
            return np.asarray(np.logaddexp.reduce(log_demands + y[self.fewer[:, where]], axis=0))

        # The geometric tail y = g + r x y, in order of total population.
        y = np.append(g + station.phi.head[-1], -np.inf)
        for level in self._levels[1:]:
            y[level] = np.logaddexp(y[level], station.phi.ratio + times_x(y, level))
        for weight in station.phi.head[-2::-1]:
            y[:-1] = np.logaddexp(weight + g, times_x(y, slice(None)))
        return y[:-1]

    def weights(self, station: Factor) -> Floats:
        """log f(n)."""
        phi = station.phi.upto(int(self.totals[-1]))[self.totals]
        return np.asarray(phi + scipy.special.gammaln(self.totals + 1) + self.delay(station.demands))

    def law(self, weights: Floats, rest: Floats, population: int) -> Floats:
        """The chance of each vector at a station, when the network holds the vector numbered ``population``."""
        fitting = np.flatnonzero((self.vectors <= self.vectors[:, [population]]).all(axis=0))
        law = np.zeros(self.size)
        law[fitting] = normalized(weights[fitting] + rest[population - fitting])
        return law
