"""Markov chains, queues and queueing networks, to solve, simulate and watch.

>>> import qteach as qt
>>> qt.MM1(arrival_rate=3, service_rate=4).solve().L
3.0

The public names are those listed in ``__init__.pyi``. Each loads on first use, so importing qteach costs nothing.
"""

import lazy_loader

__version__ = "0.1.0"
__getattr__, __dir__, __all__ = lazy_loader.attach_stub(__name__, __file__)
