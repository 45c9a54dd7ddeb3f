"""The steady state of a closed network: its means, and its laws over time, at completions and at arrivals."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cache

import numpy as np

from qteach.distributions.base import Floats
from qteach.errors import ModelError
from qteach.networks import product_form
from qteach.networks.closed.convolution import Convolution
from qteach.networks.closed.curves import StationCurves
from qteach.networks.result import NetworkResult, State, StationResult
from qteach.networks.station import services
from qteach.queues.result import Pmf


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class ClosedResult(NetworkResult):
    """The steady state of a closed network. ``throughput`` counts cycles, and ``W`` is the time that one takes."""

    _network: Convolution = field(compare=False)

    def completion_probability(self, state: Sequence[int]) -> float:
        """The share of service completions, at any station, that leave the network in this state.

        This is the law of the chain embedded at completions. It weights the share of time in a state by the rate at
        which services end there, so states with many busy servers count for more.
        """
        stations = self._network.stations
        counts = self._holding(state, self._network.population, "")
        rate = sum(
            s._speeds(n)[-1] / law.mean for s, law, n in zip(stations, services(stations), counts, strict=True) if n
        )
        return float(self.probability(counts) * rate / sum(station.throughput for station in self.stations))

    def arrival_probability(self, state: Sequence[int]) -> float:
        """The chance that a customer on the way to a station sees the other N - 1 in this state.

        By the arrival theorem it is the share of time in that state in the network with one customer fewer.
        """
        others = self._holding(state, self._network.population - 1, ", leaving out the customer who is moving")
        return self._network.probability(others)

    def _holding(self, state: Sequence[int], total: int, why: str) -> State:
        counts = self._checked(state)
        if sum(counts) != total:
            raise ModelError(f"state must hold {total} customers in all{why}, but {list(counts)} holds {sum(counts)}.")
        return counts


def closed_result(
    network: Convolution, curves: Sequence[StationCurves], visits: Floats, routing: Floats, method: str
) -> ClosedResult:
    """Read the means at the end of each station's curves, and attach the laws."""
    N = network.population
    stations = tuple(_station_result(network, i, curve, float(visits[i]), method) for i, curve in enumerate(curves))
    throughput = stations[int(np.argmax(visits > 0))].throughput
    Lq = math.fsum(station.Lq for station in stations)
    return ClosedResult(
        L=float(N),
        Lq=Lq,
        W=N / throughput,
        Wq=Lq / throughput,
        throughput=throughput,
        stations=stations,
        method=method,
        _network=network,
        _routing=routing,
        _pmf=lambda n: float(n == N),
        _probability=lambda state: network.probability(state) if sum(state) == N else 0.0,
    )


def _station_result(network: Convolution, i: int, curve: StationCurves, visits: float, method: str) -> StationResult:
    station, N = network.stations[i], network.population

    @cache
    def law(population: int) -> Floats:
        return network.marginal(i, population)

    def pmf(population: int) -> Pmf:
        return lambda n: float(law(population)[n]) if n <= population else 0.0

    if i not in network.queues:
        all_busy = 0.0
    elif station._is_plain:
        all_busy = float(curve.utilization[-2]) if N > 1 else 0.0  # arrivals see the network with N - 1
    else:
        all_busy = float(law(N - 1)[int(station.servers) :].sum())
    return StationResult(
        L=float(curve.L[-1]),
        Lq=float(curve.Lq[-1]),
        W=float(curve.W[-1]),
        Wq=float(curve.Wq[-1]),
        throughput=float(curve.throughput[-1]),
        utilization=float(curve.utilization[-1]),
        p_wait=product_form.p_wait(station, min(all_busy, 1.0)),
        visits=visits,
        method=method,
        name=station.name,
        _pmf=pmf(N),
        _arrival_pmf=pmf(N - 1),
    )
