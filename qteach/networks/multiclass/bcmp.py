"""The product form of a multiclass network, open, closed or mixed (Baskett, Chandy, Muntz and Palacios; Kelly).

Let ρ_k be the flow into class k times its mean service time. A station holding n_k of each of its classes, t in all,
has the weight t! / A(t) × Π ρ_k^n_k / n_k!, where A(t) is the product of its first t speeds. The chance of a state is
proportional to the product of the stations' weights.

Summing over the open classes (see ``station_law``) leaves a closed network, which convolution solves (see ``lattice``).
The arrival theorem then gives the waits: a job of an open class finds the network in its steady state, and a job of a
closed chain finds it in the steady state with one job fewer in that chain.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, reduce

import numpy as np
import scipy

from qteach.distributions.base import Floats
from qteach.networks.closed.convolution import Weights, without_each
from qteach.networks.multiclass.classes import RoutingChain
from qteach.networks.multiclass.lattice import Factor, Lattice
from qteach.networks.product_form import has_no_queue
from qteach.networks.routing import Indices
from qteach.networks.station import Station
from qteach.networks.station_law import StationLaw, log_choose, log_speed_product, open_prospects

OPEN = -1  # in place of the number of a closed chain


def textbook_stays(lam: Floats, mean_service: Floats) -> Floats:
    """Chapter 18's W_k for the open classes of one single server. The code below also allows closed chains."""
    rho = float(lam @ mean_service)
    return mean_service / (1 - rho)


@dataclass(frozen=True, eq=False)
class ClosedJobs:
    """The laws of the closed jobs at one station."""

    total: Floats
    by_chain: list[Floats]
    found_by_chain: list[Floats]  # the total that an arrival of each chain finds


class ProductForm:
    """The solution for classes that are served at ``homes`` with these mean service times."""

    def __init__(
        self, stations: Sequence[Station], homes: Indices, means: Floats, chains: Sequence[RoutingChain]
    ) -> None:
        self.stations, self.homes = stations, homes
        closed = [chain for chain in chains if chain.population]
        self.lattice = Lattice([chain.population for chain in closed])
        self.chain_of, self._flows = np.full(len(homes), OPEN), np.zeros(len(homes))
        for chain in chains:
            self._flows[chain.members] = 0 if chain.closed else chain.flow
        top_speeds = np.array([station._top_speed for station in stations])
        for c, chain in enumerate(closed):
            # Visits are known only up to a factor. This one, a bound on the throughput, keeps logarithms small.
            demands = np.bincount(homes[chain.members], chain.flow * means[chain.members], len(stations))
            self._flows[chain.members] = chain.flow / max(
                demands.sum() / chain.population, (demands / top_speeds).max()
            )
            self.chain_of[chain.members] = c
        self.rho = self._flows * means
        work = np.zeros((len(stations), len(closed) + 1))
        np.add.at(work, (homes, self.chain_of), self.rho)
        self.demands, self.open_loads = work[:, :OPEN], work[:, OPEN]
        self._populations = np.array([chain.population for chain in closed], dtype=int)
        self.alone = [
            StationLaw(station, float(load), int(self._populations[demands > 0].sum()))
            for station, load, demands in zip(stations, self.open_loads, self.demands, strict=True)
        ]
        shared = [i for i, alone in enumerate(self.alone) if alone.most]
        self._delays = [
            i for i in shared if has_no_queue(stations[i], math.inf if self.open_loads[i] else self.alone[i].most)
        ]
        self._queues = [i for i in shared if i not in self._delays]
        self._closed_jobs: dict[int, ClosedJobs] = {}

    @cached_property
    def flows(self) -> Floats:
        """The rate into each class. A closed chain's visits are scaled by G(N - e_c) / G(N)."""
        G, full = self._constants, self.lattice.full
        return np.asarray(self._flows * np.append(np.exp(G[self.lattice.fewer[:, full]] - G[full]), 1)[self.chain_of])

    def prospects(self, k: int) -> Floats:
        """The wait and time in service of class k, in mean service times, and its chance of finding all busy."""
        i = int(self.homes[k])
        if not self.alone[i].most:
            return open_prospects(self.stations[i], float(self.open_loads[i]))[0]
        if i in self._delays:
            return np.array([0.0, 1.0, 0.0])
        return self._found_by(k) @ self.alone[i].prospects

    def arrival_pmf(self, i: int, n: int) -> float:
        """The share of all arrivals at station i, of whatever class, who find n there."""
        if not self.alone[i].most:
            return self.station_pmf(i, n)
        own = np.flatnonzero(self.homes == i).tolist()
        return self.alone[i].pmf(n, np.average([self._found_by(k) for k in own], axis=0, weights=self.flows[own]))

    def station_pmf(self, i: int, n: int) -> float:
        if not self.alone[i].most:
            return open_prospects(self.stations[i], float(self.open_loads[i]))[1](n)
        return self.alone[i].pmf(n, self._jobs(i).total)

    def class_pmf(self, k: int, n: int) -> float:
        i, c = int(self.homes[k]), self.chain_of[k]
        if not self.rho[k]:
            return float(n == 0)
        here = (self.homes == i) & (self.chain_of == c)
        others = float(self.rho[here & (np.arange(len(here)) != k)].sum())
        if c != OPEN:
            # Each of the chain's jobs at the station is of this class independently, in proportion to ρ.
            law, both = self._jobs(i).by_chain[c][n:], self.rho[k] + others
            t = n + np.arange(len(law), dtype=float)
            binomial = (
                log_choose(t, np.array(n))
                + n * math.log(self.rho[k] / both)
                + scipy.special.xlogy(t - n, others / both)
            )
            return float(law @ np.exp(binomial))
        # With j closed jobs present, n more of this class weigh on the other open classes as j + n closed jobs would.
        alone = self.alone[i]
        j = np.arange(alone.most + 1.0)
        rest = StationLaw(self.stations[i], others, alone.most + n).log_phi[n:]
        given = np.exp(log_choose(j + n, j) + n * math.log(self.rho[k]) + rest - alone.log_phi)
        return float(self._jobs(i).total @ given if alone.most else given[0])

    def probability(self, state: Sequence[int]) -> float:
        """The chance of ``state[k]`` jobs in each class k."""
        n = np.array(state)
        if any(n[self.chain_of == c].sum() != population for c, population in enumerate(self._populations)):
            return 0.0
        weight = (scipy.special.xlogy(n, self.rho) - scipy.special.gammaln(n + 1)).sum()
        for i, alone in enumerate(self.alone):
            t = int(n[self.homes == i].sum())
            weight += math.lgamma(t + 1) - log_speed_product(self.stations[i], t) - alone.log_phi[0]
        return math.exp(weight - self._constants[self.lattice.full])

    def _found_by(self, k: int) -> Floats:
        """The law of the number of closed jobs that an arrival of class k finds at its station."""
        jobs, c = self._jobs(int(self.homes[k])), int(self.chain_of[k])
        return jobs.total if c == OPEN else jobs.found_by_chain[c]

    def _factor(self, i: int) -> Factor:
        alone = self.alone[i]
        phi = alone.log_phi - alone.log_phi[0]
        # Once the speed has settled at c, each further closed job multiplies φ by 1 / (c - a). If it never settles
        # within reach of the population, the ratio is never used.
        settled = int(min(alone.station._steady_from, alone.most))
        ratio = -math.log(alone.station._top_speed - alone.load) if settled < alone.most else 0.0
        return Factor(self.demands[i], Weights(phi[: settled + 1], ratio))

    def _with_queues(self, delays: Sequence[int]) -> Floats:
        pooled = self.lattice.delay(self.demands[list(delays)].sum(axis=0))
        return reduce(self.lattice.add, map(self._factor, self._queues), pooled)

    @cached_property
    def _constants(self) -> Floats:
        return self._with_queues(self._delays)

    def _jobs(self, i: int) -> ClosedJobs:
        if i not in self._closed_jobs:
            self._closed_jobs |= ((j, self._laws(j, rest)) for j, rest in self._rests(i))
        return self._closed_jobs[i]

    def _rests(self, i: int) -> Iterator[tuple[int, Floats]]:
        """The constants without station i. Those of all the queueing stations are cheapest to find together."""
        if i in self._delays:
            yield i, self._with_queues([j for j in self._delays if j != i])
        else:
            pooled = self.lattice.delay(self.demands[self._delays].sum(axis=0))
            factors = [self._factor(j) for j in self._queues]
            yield from zip(self._queues, without_each(pooled, factors, self.lattice.add), strict=True)

    def _laws(self, i: int, rest: Floats) -> ClosedJobs:
        lattice, weights = self.lattice, self.lattice.weights(self._factor(i))

        def total(law: Floats) -> Floats:
            return np.asarray(np.bincount(lattice.totals, law)[: self.alone[i].most + 1], dtype=float)

        law = lattice.law(weights, rest, lattice.full)
        return ClosedJobs(
            total=total(law),
            by_chain=[np.asarray(np.bincount(counts, law), dtype=float) for counts in lattice.vectors],
            found_by_chain=[total(lattice.law(weights, rest, fewer)) for fewer in lattice.fewer[:, lattice.full]],
        )
