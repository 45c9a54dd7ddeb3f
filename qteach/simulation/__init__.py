"""Simulation of every model.

``translation`` turns a model into a ``description``. The general ``engine`` runs any description, and the compiled
``kernel`` runs the commonest ones along the same path. Both hand ``running`` their tallies, from which ``measures``
makes estimates, and on request their log of ``events``, from which come ``records``, ``paths`` and animations.
Nothing here uses a solver's formula, so each checks the other.
"""

from qteach.simulation.chains.walks import ChainRun, ProcessRun
from qteach.simulation.model.dispatch import Dispatch
from qteach.simulation.results.diagnostics import SimulationWarning
from qteach.simulation.results.estimates import Estimate
from qteach.simulation.results.paths import SamplePath
from qteach.simulation.results.run import Run
from qteach.simulation.simulate import simulate

__all__ = ["ChainRun", "Dispatch", "Estimate", "ProcessRun", "Run", "SamplePath", "SimulationWarning", "simulate"]
