"""The solver's answer that an animation's running estimate is drawn against."""

from typing import Any

import numpy as np

from qteach.distributions import Exponential
from qteach.networks import OpenNetwork, Station
from qteach.networks.multiclass.fluid import FluidModel
from qteach.networks.shortest_queue import ShortestQueue
from qteach.simulation import Dispatch


def steady_state(model: Any) -> Any:
    """The model's result, or None for parallel stations that no solver covers."""
    if isinstance(model, FluidModel):  # what is simulated is its network
        model = model.network
    solvable = _equivalent(model) if isinstance(model, Dispatch) else model
    return solvable.solve() if solvable else None


def _equivalent(model: Dispatch) -> OpenNetwork | ShortestQueue | None:
    """The same system as a model that has a solver, if there is one."""
    stations, rate = model.stations, model.arrivals
    if isinstance(rate, Exponential):
        rate = 1 / rate.mean
    if not isinstance(rate, float):
        return None
    if model.rule == "random":  # splitting a Poisson stream at random gives independent Poisson streams
        return OpenNetwork(stations, np.zeros((len(stations), len(stations))), [rate / len(stations)] * len(stations))
    service = stations[0].service
    twins = len(stations) == 2 and all(_settings(each) == _settings(Station(service)) for each in stations)
    if model.rule == "shortest" and twins and isinstance(service, Exponential):
        return ShortestQueue(rate, 1 / service.mean)
    return None


def _settings(station: Station) -> tuple[Any, ...]:
    return station.service, station.servers, station.discipline, station.capacity, station.speeds
