"""The means of a closed network as functions of its population."""

from collections import deque
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from qteach._support import arguments
from qteach._support.tables import ShownAsTables, Table
from qteach.distributions.base import Floats
from qteach.networks.closed.convolution import Convolution
from qteach.networks.closed.mva import load_dependent_mva, mva

SHOWN_ROWS = 20


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Curves(ShownAsTables):
    """Means with 1, 2, ..., N customers. Each is an array that lines up with ``population``, ready to plot."""

    population: NDArray[np.int64]
    throughput: Floats
    L: Floats
    Lq: Floats
    W: Floats
    Wq: Floats

    def _tables(self) -> list[Table]:
        names = ["throughput", "L", "Lq", "W", "Wq"]
        shown = np.linspace(0, len(self.population) - 1, min(SHOWN_ROWS, len(self.population))).round().astype(int)
        rows = [[str(self.population[n]), *(f"{getattr(self, name)[n]:.5g}" for name in names)] for n in shown]
        caption = "By population" if len(shown) == len(self.population) else "By population (selected rows)"
        return [Table(caption, ["population", *names], rows)]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StationCurves(Curves):
    """The curves of one station. Times are per visit."""

    utilization: Floats
    name: str | None


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class NetworkCurves(Curves):
    """The curves of a whole network. Times are per cycle, and the bounds are those on the throughput."""

    stations: tuple[StationCurves, ...]
    lower_bound: Floats
    upper_bound: Floats

    def profit(self, *, revenue: float, waiting_cost: float = 0, customer_cost: float = 0) -> Floats:
        """The profit per unit time: the cost of congestion set against what another customer earns.

        Each cycle earns ``revenue``. Per unit time, each customer in a queue costs ``waiting_cost``, and each one in
        the network costs ``customer_cost``. Divide by ``throughput`` for the profit per cycle.
        """
        return (
            arguments.number("revenue", revenue) * self.throughput
            - arguments.number("waiting_cost", waiting_cost) * self.Lq
            - arguments.number("customer_cost", customer_cost) * self.L
        )


def means(network: Convolution, method: str, last: int) -> tuple[Floats, Floats, Floats]:
    """The throughput, and the mean numbers waiting and in service at each station, for the ``last`` populations."""
    queues, demands = network.queues, network.demands * network.unit
    rows = slice(-last, None)
    varying: dict[int, Floats] = {}  # the number in service, at stations where Little's law does not give it
    if method == "convolution":
        throughput = network.throughputs()[rows]
        waiting = np.array([network.waiting(i)[rows] for i in queues]).reshape(-1, len(throughput)).T
        varying = {i: network.occupied(i)[rows] for i in queues if network.stations[i].speeds}
    elif network.single_servers:
        steps = mva(demands[queues], float(demands[network.delays].sum()), network.population)
        throughput, waits = map(np.array, zip(*deque(steps, maxlen=last), strict=True))
        waiting = throughput[:, None] * waits
    else:
        throughput, waiting, serving = (values[rows] for values in load_dependent_mva(network))
        varying = dict(zip(queues, serving.T, strict=True))
    busy = np.outer(throughput, demands)
    for i, values in varying.items():
        busy[:, i] = values
    Lq = np.zeros_like(busy)
    Lq[:, queues] = waiting
    return throughput, Lq, busy


def station_curves(network: Convolution, method: str, visits: Floats, alone: Floats, last: int) -> list[StationCurves]:
    """Each station's curves. ``alone`` is the time that a visit takes when the station is empty."""
    throughput, Lq, busy = means(network, method, last)
    population = np.arange(network.population - len(throughput), network.population) + 1
    curves = []
    for i, station in enumerate(network.stations):
        rate, L = throughput * visits[i], Lq[:, i] + busy[:, i]
        curve = StationCurves(
            population=population,
            throughput=rate,
            L=L,
            Lq=Lq[:, i],
            W=L / rate if visits[i] else np.full(len(rate), alone[i]),
            Wq=Lq[:, i] / rate if visits[i] else np.zeros(len(rate)),
            utilization=np.minimum(busy[:, i] / station.servers, 1),
            name=station.name,
        )
        curves.append(curve)
    return curves


def throughput_bounds(network: Convolution, n: NDArray[Any]) -> tuple[Floats, Floats]:
    """Bounds on the throughput at the rising populations ``n``, from the best and worst that an arrival can find."""
    shortest, longest, ceiling = np.zeros(len(n)), np.zeros(len(n)), np.full(len(n), np.inf)
    for i in network.delays + network.queues:
        demand, speeds = network.demands[i] * network.unit, network.stations[i]._speeds_at(n)
        # A cycle spends D k / α(k) at the station, averaged over the number k present just after an arrival.
        shortest += demand * np.minimum.accumulate(n / speeds)
        longest += demand * np.maximum.accumulate(n / speeds)
        ceiling = np.minimum(ceiling, np.maximum.accumulate(speeds) / demand)
    return n / longest, np.minimum(n / shortest, ceiling)
