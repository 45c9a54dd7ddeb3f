"""Networks of stations: open, closed, multiclass and loss networks, and their design."""

from qteach.networks.closed.network import ClosedNetwork
from qteach.networks.loss import LossNetwork
from qteach.networks.multiclass.classes import JobClass, Route
from qteach.networks.multiclass.network import MulticlassNetwork
from qteach.networks.open import OpenNetwork
from qteach.networks.station import Station

__all__ = ["ClosedNetwork", "JobClass", "LossNetwork", "MulticlassNetwork", "OpenNetwork", "Route", "Station"]
