"""Could these arrivals be a Poisson process?

Given their number, Poisson arrivals are independent uniform points in the window, whatever the rate. So three things
can be tested without estimating anything: that the points are evenly spread, that the gaps are exponential, and that
one gap says nothing about the next.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.special import kolmogorov, ndtr

from qteach._support.tables import ShownAsTables, Table
from qteach.distributions.base import Floats
from qteach.errors import ModelError

FEWEST_GAPS = 10


@dataclass(frozen=True, kw_only=True, repr=False)
class PoissonTest(ShownAsTables):
    """Three tests of the Poisson assumption, each with its p-value, and two measures of how far off it is.

    In a long log even a slight departure gives a tiny p-value: ``scv`` and ``correlation`` say whether it matters.
    """

    p_constant_rate: float
    p_exponential: float
    p_independent: float
    scv: float
    correlation: float
    ties: int

    @property
    def p_value(self) -> float:
        """All three together. Tripling the smallest allows for having had three tries (Bonferroni)."""
        return min(1.0, 3 * min(self.p_constant_rate, self.p_exponential, self.p_independent))

    def _tables(self) -> list[Table]:
        meanings = {
            "p_value": "all three tests together; a small value counts against Poisson",
            "p_constant_rate": "the arrivals are evenly spread over the window",
            "p_exponential": "the gaps are exponential",
            "p_independent": "each gap is unrelated to the next",
            "scv": "squared coefficient of variation of the gaps; 1 for Poisson",
            "correlation": "rank correlation of successive gaps; 0 for Poisson",
        }
        rows = [[name, f"{getattr(self, name):.4g}", meaning] for name, meaning in meanings.items()]
        if self.ties:
            rows.append(["ties", str(self.ties), "gaps of zero: batches, or a coarse clock (then give resolution=)"])
        return [Table("Test that the arrivals are a Poisson process", ["measure", "value", "meaning"], rows)]


def poisson_test(arrivals: Floats, window: tuple[float, float] | None) -> PoissonTest:
    """Test sorted arrival times. With no window, the first and last arrivals are its ends."""
    gaps = np.diff(arrivals)
    if len(gaps) < FEWEST_GAPS or not gaps.any():
        raise ModelError(
            f"Testing for a Poisson process needs at least {FEWEST_GAPS + 1} arrivals, not all at one instant; "
            f"this log has {len(arrivals)}."
        )
    edges = arrivals if window is None else np.concatenate([window[:1], arrivals, window[1:]])
    pieces = np.diff(edges) / (edges[-1] - edges[0])
    # Durbin's transformation: the steps between sorted exponentials, each times the number still to come, are
    # exponential again. Any other law of the gaps shows as a trend in them, which the same test of evenness can see.
    steps = np.diff(np.sort(pieces), prepend=0) * np.arange(len(pieces), 0, -1, dtype=float)
    n, correlation = len(gaps), _rank_correlation(gaps)
    # Over all orders of n gaps, the correlation has mean −1/n and this variance.
    variance = (n - 2) * (5 * n**2 - 9 * n - 8) / (5 * n**2 * (n - 1) ** 2)
    return PoissonTest(
        p_constant_rate=_evenness(pieces),
        p_exponential=_evenness(steps),
        p_independent=float(2 * ndtr(-abs(correlation + 1 / n) / math.sqrt(variance))),
        scv=float((gaps / gaps.mean()).var(ddof=1)),
        correlation=correlation,
        ties=int((gaps == 0).sum()),
    )


def _evenness(pieces: Floats) -> float:
    """The Kolmogorov-Smirnov p-value for the cuts between ``pieces`` of [0, 1] being uniform points."""
    cuts = pieces.cumsum()[:-1]
    n = len(cuts)
    distance = np.abs(cuts - (np.arange(n) + 0.5) / n).max() + 0.5 / n
    # Stephens's correction makes the limiting law good for small samples too.
    return float(kolmogorov(distance * (math.sqrt(n) + 0.12 + 0.11 / math.sqrt(n))))


def _rank_correlation(gaps: Floats) -> float:
    """The correlation of each gap's rank with the next one's. Equal gaps share a rank."""
    # Gaps such as 0.3 − 0.2 and 0.2 − 0.1 differ by rounding alone, which must not rank them.
    _, index, counts = np.unique((gaps / gaps.mean()).round(9), return_inverse=True, return_counts=True)
    ranks = (counts.cumsum() - counts / 2)[index] - len(gaps) / 2
    return float(ranks[:-1] @ ranks[1:] / (ranks @ ranks)) if ranks.any() else 0.0
