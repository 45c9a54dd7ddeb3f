"""The steady state of a multiclass network, by class, by station and by chain."""

import math
import operator
from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from qteach._support.tables import Table
from qteach.distributions.base import Floats
from qteach.networks.multiclass.bcmp import ProductForm
from qteach.networks.multiclass.classes import JobClass, RoutingChain, step_name
from qteach.networks.result import NetworkResult, StationResult, independent_sum, totals
from qteach.networks.station_law import visit_means
from qteach.queues.result import Pmf
from qteach.results import Result

METHOD = "multiclass product form"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class MulticlassResult(NetworkResult):
    """The steady state of a multiclass network.

    ``chains`` has a result for each group of classes that turn into one another, so for each route of a network built
    from routes. An open chain's ``W`` is its flow time. A closed chain's ``throughput`` is that of its first class,
    and its ``W`` is the time per cycle. The network's ``throughput`` is the sum over the chains.
    """

    chains: tuple[Result, ...]

    def _tables(self) -> list[Table]:
        names = ["L", "Lq", "W", "Wq", "throughput"]
        rows = [[chain.name or str(c), *map(chain._cell, names)] for c, chain in enumerate(self.chains)]
        return [*super()._tables(), Table("By chain", ["chain", *names], rows)]


def multiclass_result(
    solution: ProductForm, jobs: Sequence[JobClass], chains: Sequence[RoutingChain], means: Floats, routing: Floats
) -> MulticlassResult:
    classes = tuple(_class_result(solution, k, job, float(means[k])) for k, job in enumerate(jobs))
    stations = tuple(_station_result(solution, i, classes) for i in range(len(solution.stations)))
    by_chain = tuple(_chain_result(chain, classes) for chain in chains)
    population = sum(chain.population for chain in chains)
    # The closed jobs are always there, but with them the stations are no longer independent.
    pmf: Pmf | None = None
    if not population:
        pmf = independent_sum(stations)
    elif not solution.open_loads.any():
        pmf = partial(operator.eq, population)
    return MulticlassResult(
        **totals(classes, math.fsum(chain.throughput for chain in by_chain)),
        stations=stations,
        classes=classes,
        chains=by_chain,
        method=METHOD,
        _routing=routing,
        _pmf=pmf,
        _probability=solution.probability,
    )


def _class_result(solution: ProductForm, k: int, job: JobClass, mean: float) -> Result:
    means = visit_means(solution.stations[job.station], float(solution.flows[k]), mean, solution.prospects(k))
    return Result(**means, method=METHOD, name=job.name, _pmf=partial(solution.class_pmf, k))


def _station_result(solution: ProductForm, i: int, classes: Sequence[Result]) -> StationResult:
    own = [classes[k] for k in np.flatnonzero(solution.homes == i).tolist()]
    rate = math.fsum(part.throughput for part in own)
    pmf = partial(solution.station_pmf, i)
    return StationResult(
        **totals(own, rate),
        utilization=min(math.fsum(part.utilization for part in own), 1.0),
        p_wait=math.fsum(part.throughput * part.p_wait for part in own) / rate if rate else math.nan,
        method=METHOD,
        name=solution.stations[i].name,
        _pmf=pmf,
        _arrival_pmf=partial(solution.arrival_pmf, i) if rate else pmf,
    )


def _chain_result(chain: RoutingChain, classes: Sequence[Result]) -> Result:
    own = [classes[k] for k in chain.members.tolist()]
    rate = own[int(np.argmax(chain.flow > 0))].throughput if chain.closed else chain.input
    name = own[0].name and own[0].name.removesuffix(step_name("", 0))
    return Result(**totals(own, rate), method=METHOD, name=name)
