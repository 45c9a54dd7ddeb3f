"""Poisson probabilities that keep their digits when the mean is in the millions."""

import numpy as np
import scipy
from numpy.typing import ArrayLike

from qteach.distributions.base import Floats


def poisson_pmf(count: ArrayLike, mean: ArrayLike) -> Floats:
    """exp(-mean) mean^count / count!, element by element.

    The usual count log(mean) - mean - log(count!) subtracts huge numbers. Stirling's series lets them cancel on
    paper instead.

    >>> round(float(poisson_pmf(2, 1.0)), 6)
    0.18394
    """
    k, mean = np.asarray(count, dtype=float), np.asarray(mean, dtype=float)
    plain = scipy.special.xlogy(k, mean) - mean - scipy.special.gammaln(k + 1)
    with np.errstate(all="ignore"):
        stirling = 0.5 * np.log(2 * np.pi * k) + 1 / (12 * k) - 1 / (360 * k**3)
        careful = (k - mean) - k * np.log1p((k - mean) / mean) - stirling
    return np.asarray(np.exp(np.where((k < 1000) | (mean > 10 * k), plain, careful)))


def poisson_tail(count: ArrayLike, mean: ArrayLike) -> Floats:
    """P(N > count) for a Poisson N, element by element."""
    return np.asarray(scipy.special.gammainc(np.add(count, 1), mean))
