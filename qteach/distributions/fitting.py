"""A law for a time of which only the mean and the SCV are known."""

import math

from qteach._support import arguments
from qteach.distributions.base import Distribution
from qteach.distributions.discrete import Deterministic
from qteach.distributions.gamma import Erlang, Exponential, Gamma, HyperExponential


def fit_two_moments(*, mean: float, scv: float) -> Distribution:
    """A simple law with exactly this mean and SCV.

    It is deterministic at SCV 0, gamma (Erlang where possible) below 1, and exponential at 1. Above 1 it is
    hyperexponential, with two branches that each contribute half of the mean.

    >>> fit_two_moments(mean=2, scv=0.25)
    Erlang(stages=4, mean=2.0)
    >>> [round(p, 4) for p in fit_two_moments(mean=2, scv=4).probs]
    [0.8873, 0.1127]
    """
    mean, scv = arguments.positive("mean", mean), arguments.non_negative("scv", scv)
    if scv == 0:
        return Deterministic(mean)
    if math.isclose(scv, 1, rel_tol=1e-14):
        return Exponential(mean=mean)
    if scv < 1:
        stages = round(1 / scv)
        return Erlang(stages, mean) if math.isclose(stages * scv, 1, rel_tol=1e-14) else Gamma(mean, scv)
    # The two probabilities sum to 1, and their product is 1 / (2 (scv + 1)).
    common = (1 + math.sqrt((scv - 1) / (scv + 1))) / 2
    rare = 1 / (2 * (scv + 1) * common)
    return HyperExponential(probs=[common, rare], means=[mean / (2 * common), mean / (2 * rare)])
