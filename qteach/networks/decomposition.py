"""The two-moment decomposition of an open network (Whitt's method, as in "Stochastic Models", section 7.2).

Treat every stream of customers as a renewal process, known by its rate λ and the SCV c² of its gaps. Three rules say
what happens to c²:

    splitting, with chance p    c² = p c_d² + 1 - p
    merging                     λ c_a² = λ_1 c_1² + λ_2 c_2² + ...
    queueing, with s servers    c_d² = 1 + (1 - ρ²)(c_a² - 1) + ρ² (c_s² - 1) / √s

With one server the last rule is c_d² = ρ² c_s² + (1 - ρ²) c_a². Each station then has the wait of M/M/s times
(c_a² + c_s²) / 2, which for one server is Kingman's formula.
"""

import math
from collections.abc import Sequence

import numpy as np

from qteach.distributions import Distribution
from qteach.distributions.base import Floats
from qteach.errors import ModelError
from qteach.networks import product_form
from qteach.networks.result import NetworkResult, StationResult, totals
from qteach.networks.station import Station, arrival_rate, labels, services
from qteach.queues.mms import MMs
from qteach.queues.result import littles_law

METHOD = "two-moment decomposition"


def textbook_round(ca2: Floats, cs2: Floats, c02: Floats, rho: Floats, lam: Floats, gamma: Floats, R: Floats) -> Floats:
    """Chapter 19's rules for single servers, applied once. ``stream_scvs`` solves for the c_a² that they give back."""
    cd2 = rho**2 * cs2 + (1 - rho**2) * ca2  # queueing
    cij2 = R * cd2[:, None] + 1 - R  # splitting
    return np.asarray((gamma * c02 + lam @ (R * cij2)) / lam)  # merging


def stream_scvs(
    P: Floats, outside: Floats, outside_scv: Floats, rates: Floats, rho: Floats, service_scv: Floats, servers: Floats
) -> tuple[Floats, Floats]:
    """The SCVs of each station's arrivals and departures. The three rules are linear, so one solve finds them all."""
    # The unknowns are x = c_a² - 1, which is 0 for a Poisson stream. Queueing turns x into kept x + added.
    kept, added = 1 - rho**2, rho**2 * (service_scv - 1) / np.sqrt(servers)
    into = np.where(rates > 0, rates, 1)  # a station with no traffic keeps x = 0
    # The stream from i to j is a share λ_i p_ij / λ_j of j's arrivals, and splitting multiplies its x by p_ij.
    influence = (rates[:, None] * P**2 / into).T
    x = np.linalg.solve(np.eye(len(P)) - influence * kept, outside / into * (outside_scv - 1) + influence @ added)
    return (1 + x).clip(min=0), (1 + kept * x + added).clip(min=0)


def decompose(
    stations: Sequence[Station], P: Floats, arrivals: Sequence[float | Distribution], rates: Floats
) -> NetworkResult:
    """Approximate means for stable stations with unlimited room, whose total arrival ``rates`` are known."""
    laws = services(stations)
    outside = np.array([arrival_rate(stream) for stream in arrivals])
    outside_scv = np.array([stream.scv if isinstance(stream, Distribution) else 1.0 for stream in arrivals])
    # A station that shares or interrupts service is insensitive to its law, so it counts as exponential.
    service_scv = np.array(
        [1.0 if product_form.is_symmetric(s) else law.scv for s, law in zip(stations, laws, strict=True)]
    )
    for i, where in enumerate(labels(stations)):
        if stations[i].speeds or not math.isfinite(outside_scv[i] + service_scv[i]):
            cause = "load-dependent speeds" if stations[i].speeds else "times with an infinite variance"
            raise ModelError(f"{where} has {cause}, which decomposition cannot handle. {product_form.SIMULATE}")
    servers = np.array([station.servers for station in stations], dtype=float)
    rho = rates * np.array([law.mean for law in laws]) / servers
    arrival_scv, departure_scv = stream_scvs(P, outside, outside_scv, rates, rho, service_scv, servers)

    results = []
    for i, (station, law, rate) in enumerate(zip(stations, laws, rates.tolist(), strict=True)):
        markovian_wait = MMs(rate * law.mean, 1, station.servers).solve().Wq * law.mean
        Wq = float(markovian_wait * (arrival_scv[i] + service_scv[i]) / 2)
        result = StationResult(
            **littles_law(rate, Wq, law.mean),
            utilization=float(rho[i]),
            visits=float(rate / outside.sum()),
            arrival_scv=float(arrival_scv[i]),
            departure_scv=float(departure_scv[i]),
            method=METHOD,
            exact=False,
            name=station.name,
        )
        results.append(result)
    means = totals(results, float(outside.sum()))
    return NetworkResult(**means, stations=tuple(results), method=METHOD, exact=False, _routing=P)
