"""Designing a closed network: where to put service capacity, and where to send the customers (Swersey, chapter V).

Both searches rest on one identity. The throughput X responds to the demand D_i of a station through

    d log X / d log D_i = -(L_i(N) - L_i(N - 1)),

so capacity is worth most at the station where one more customer would pile up. With single servers the time per cycle
is a convex function of the demands, so a search for the highest throughput cannot stop at a false summit.
"""

from collections.abc import Callable, Sequence

import numpy as np
import scipy

from qteach.distributions.base import Floats
from qteach.networks.closed.convolution import Convolution
from qteach.networks.closed.curves import means
from qteach.networks.routing import open_traffic
from qteach.networks.station import Station

Objective = Callable[[Floats], tuple[float, Floats]]  # shares -> the value to maximize, and its gradient


def sensitivity(stations: Sequence[Station], demands: Floats, population: int) -> tuple[float, Floats]:
    """The throughput, and its derivative with respect to each demand."""
    network = Convolution(stations, demands, population)
    X, Lq, busy = means(network, network.faster_method, last=2)
    if population == 1:
        X, Lq, busy = (np.insert(values, 0, 0, axis=0) for values in (X, Lq, busy))
    # As its demand shrinks to 0 a station holds one customer at most, and L / D tends to X over its first speed.
    growth = (X[1] - X[0]) / np.array([station._speeds(1)[0] for station in stations])
    np.divide(np.diff(Lq + busy, axis=0)[0], demands, out=growth, where=demands > 0)
    return float(X[1]), -X[1] * growth


def best_capacity_shares(
    stations: Sequence[Station], demands: Floats, population: int, chosen: Sequence[int]
) -> Floats:
    """The shares of a budget that maximize throughput. A chosen station has its demand over its share as demand."""
    chosen = list(chosen)

    def objective(shares: Floats) -> tuple[float, Floats]:
        shares = shares.clip(min=1e-30)
        trial = demands.copy()
        trial[chosen] /= shares
        throughput, slopes = sensitivity(stations, trial, population)
        return float(np.log(throughput)), -slopes[chosen] * trial[chosen] / shares / throughput

    def in_logarithms(log_shares: Floats) -> tuple[float, Floats]:
        # Searching over logarithms keeps every share positive, however small the best one is.
        shares = scipy.special.softmax(log_shares)
        value, slopes = objective(shares)
        return -value, -shares * (slopes - shares @ slopes)

    # One customer calls for square roots, and very many for equal loads. Start from the better of the two.
    per_speed = demands[chosen] / np.array([stations[i]._speeds(population)[-1] for i in chosen])
    start = min(np.log(demands[chosen]) / 2, np.log(per_speed), key=lambda guess: in_logarithms(guess)[0])
    found = scipy.optimize.minimize(in_logarithms, start, jac=True, method="BFGS", options={"gtol": 1e-9})
    return _polished(objective, scipy.special.softmax(found.x))


def visits_by_way_of(P: Floats, source: int) -> Floats:
    """Row j: the mean visits to each station from arriving at station j until next served at ``source``."""
    stopped = P.copy()
    stopped[source] = 0
    return np.array([open_traffic(stopped, start) for start in np.eye(len(P))])


def best_routing_shares(
    stations: Sequence[Station], fixed: Floats, options: Floats, population: int, revenue: float, costs: Floats
) -> Floats:
    """The shares p that maximize revenue × throughput - costs · p, when the demands are ``fixed`` + p ``options``."""
    even = np.full(len(options), 1 / len(options))
    scale = revenue * sensitivity(stations, fixed + even @ options, population)[0] + np.ptp(costs)

    def objective(shares: Floats) -> tuple[float, Floats]:
        throughput, slopes = sensitivity(stations, fixed + shares.clip(min=0) @ options, population)
        return float(revenue * throughput - costs @ shares) / scale, (revenue * options @ slopes - costs) / scale

    def climb(start: Floats) -> Floats:
        found = scipy.optimize.minimize(
            lambda shares: tuple(-part for part in objective(shares)),
            start,
            jac=True,
            method="SLSQP",
            bounds=[(0, 1)] * len(start),
            constraints={"type": "eq", "fun": lambda shares: shares.sum() - 1, "jac": np.ones_like},
            options={"ftol": 1e-14, "maxiter": 500},
        )
        shares = np.where(found.x > 1e-10, found.x, 0.0)
        return np.asarray(shares / shares.sum())

    # Costs and load-dependent speeds can make several summits, so climb from every corner too.
    summits = [climb(start) for start in (even, *np.eye(len(options)))]
    return _polished(objective, max(summits, key=lambda shares: objective(shares)[0]))


def _polished(objective: Objective, shares: Floats) -> Floats:
    """A summit is flat, so its height locates it only roughly. Solve for equal slopes among the shares in use."""
    used = np.flatnonzero(shares)

    def moved(steps: Floats) -> Floats:
        trial = shares.copy()
        trial[used[1:]] *= np.exp((steps - 1).clip(-1, 1))
        return np.asarray(trial / trial.sum())

    def imbalance(steps: Floats) -> Floats:
        slopes = objective(moved(steps))[1][used]
        return np.asarray(slopes[1:] - slopes[0])

    if len(used) == 1:
        return shares
    better = moved(scipy.optimize.root(imbalance, np.ones(len(used) - 1), tol=1e-12).x)
    return better if objective(better)[0] >= objective(shares)[0] - 1e-13 else shares
