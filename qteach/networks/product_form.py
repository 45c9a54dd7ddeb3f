"""When a network has product form, and which condition fails when it does not."""

import math
from collections.abc import Sequence

from qteach.distributions import Distribution, is_exponential
from qteach.errors import ModelError
from qteach.networks.station import Station

SIMULATE = "qt.simulate(model) estimates the steady state."


def is_symmetric(station: Station) -> bool:
    """Whether an arrival is served at once, in the way that makes the station insensitive to the service law."""
    return station.discipline == "ps" or (station.discipline == "lifo-preemptive" and station.servers == 1)


def has_no_queue(station: Station, most: float = math.inf) -> bool:
    """Whether each customer has a steady server of their own, when no more than ``most`` can ever be present."""
    return station.speeds is None and station.servers >= most


def p_wait(station: Station, all_busy: float) -> float:
    """The chance of waiting, given the chance of finding every server busy, where the discipline gives it a meaning."""
    return math.nan if station.discipline in ("ps", "lifo-preemptive") and station.servers < math.inf else all_busy


def require_room(station: Station, where: str, most: float = math.inf) -> None:
    if station.capacity is not None and station.capacity < most:
        raise ModelError(
            f"{where} has capacity={station.capacity}, and product form fails once a full station can block "
            f"or turn away customers. {SIMULATE} For a single station with finite room, use qt.MMs."
        )


def require_poisson(arrivals: float | Distribution, where: str, advice: str) -> None:
    if isinstance(arrivals, Distribution) and not is_exponential(arrivals):
        raise ModelError(f"Product form needs Poisson arrivals from outside, and those to {where} are not. {advice}")


def require_insensitive_or_exponential(
    station: Station, laws: Sequence[Distribution], where: str, advice: str, most: float = math.inf
) -> None:
    """Any service laws will do at a symmetric station or one with no queue. Elsewhere they must be one exponential."""
    if is_symmetric(station) or has_no_queue(station, most):
        return
    if not all(map(is_exponential, laws)):
        need = f"exponential service at {where}"
    elif not all(math.isclose(law.mean, laws[0].mean, rel_tol=1e-12) for law in laws):
        means = ", ".join(f"{law.mean:.6g}" for law in laws)
        need = f"one service rate for all classes at {where}, not the means {means}"
    else:
        return
    raise ModelError(
        f"Product form needs {need}, since its discipline is '{station.discipline}'. Any service times will do only "
        f"under 'ps', under 'lifo-preemptive' with one server, or with infinitely many servers. {advice}"
    )
