"""Chapter 13: the chain that arrivals see, with a limited room or several servers."""

import math

import numpy as np
import scipy
from numpy.typing import NDArray

import qteach as qt
from qteach.problems import Array, Number, Working, Written, between, pick, problem


def _chain(gap: float, service: float, servers: int, room: int) -> NDArray[np.float64]:
    """From one arrival to the next by brute force: add the newcomer if she fits, then run the departures for a gap."""
    rates = np.minimum(np.arange(room + 1), servers) / service
    departures = scipy.linalg.expm(gap * (np.diag(rates[1:], k=-1) - np.diag(rates)))
    return np.asarray(departures[np.minimum(np.arange(room + 1) + 1, room)])


def _found(gap: float, service: float, servers: int, room: int) -> NDArray[np.float64]:
    """The distribution of the number that an arrival finds, from a high power of the chain."""
    return np.asarray(np.linalg.matrix_power(_chain(gap, service, servers, room), 4096)[0])


@problem(
    id="13-cheese-line",
    title="Wrapping cheeses",
    chapter=13,
    given={"gap": between(30, 70), "seconds": between(25, 70)},
    where=lambda gap, seconds: 0.65 <= seconds / gap <= 1.3 and abs(gap - seconds) > 1,
    statement="""
        A belt brings a cheese to a wrapping table exactly every <<gap>> seconds. One worker wraps them, in exponential
        times with mean <<seconds>> seconds. The table holds two cheeses, counting the one being wrapped, and a cheese
        that finds it full rolls on to the cold store. Let the state be the number that an arriving cheese finds on the
        table, in the order 0, 1, 2.
    """,
    parts=[
        Array(
            "P",
            "Write down the transition matrix from one arrival to the next.",
            points=2,
            slips={
                "The first column needs the chance of *at least* enough completions, so that each row sums to 1.": (
                    lambda y0, y1, x: [[y1, y0, 0], [y1 * x / 2, y1, y0], [y1 * x / 2, y1, y0]]
                ),
                "The mean number of completions in a gap is the gap divided by the mean wrapping time.": (
                    lambda gap, seconds: _chain(seconds, gap, 1, 2)
                ),
            },
            check=lambda gap, seconds: _chain(gap, seconds, 1, 2),
            plausible=(0, 0.8),
            must_be="transition matrix",
        ),
        Number(
            "missed",
            "What fraction of cheeses go to the cold store?",
            slips={
                "That is the loss with Poisson arrivals. Use the stationary law of your chain.": (
                    lambda x: 1 / (1 + x + x**2)
                ),
                "That is the fraction that find the table *empty*.": lambda found: found[0],
            },
            check=lambda y0, y1: y0**2 / (1 - y1),
            plausible=(0.06, 0.35),
            must_be="probability",
            follows="stationary(P)[2]",
        ),
    ],
    hint="How many cheeses are on the table just *after* an arrival that finds 1? And after one that finds 2?",
    solution=r"""
        While there is work, the number of completions in a gap is Poisson with mean $<<gap>>/<<seconds>> = <<x>>$. So
        $y_0 = <<y0>>$ and $y_1 = <<y1>>$.

        After an arrival that finds 0 there is one cheese, which is still there next time with probability $y_0$. After
        one that finds 1 or 2 the table is full, so those rows are alike:

        $$P = <<P>>.$$

        Solving $a = aP$ gives $a = <<found>>$. The cheeses that find 2 are turned away, a fraction <<missed>>.
    """,
)
def cheese_line(gap: int, seconds: int) -> Working:
    x = gap / seconds
    y0, y1 = math.exp(-x), x * math.exp(-x)
    P = np.array([[1 - y0, y0, 0], [1 - y0 - y1, y1, y0], [1 - y0 - y1, y1, y0]])
    found = qt.DTMC(P).stationary()
    missed = found[2]
    return locals()


def _mean_delay(gap: float, minutes: float) -> float:
    """The mean wait of those who wait for one of two cells: one who finds n needs n - 1 completions."""
    waiting = _found(gap, minutes, 2, 120)[2:]
    return float(waiting @ np.arange(1, 120) / waiting.sum() * minutes / 2)


@problem(
    id="13-engine-cells",
    title="Two test cells for engines",
    chapter=13,
    difficulty=3,
    given={"gap": between(12, 40), "minutes": between(20, 70), "limit": pick(20, 30, 40, 45)},
    where=lambda gap, minutes: 0.76 <= minutes / (2 * gap) <= 0.88,
    statement="""
        A line finishes an outboard engine exactly every <<gap>> minutes. Engines wait in one queue for either of two
        test cells. Testing and adjusting an engine takes an exponential time with mean <<minutes>> minutes.
    """,
    parts=[
        Number(
            "delay",
            "Among the engines that have to wait, what is the mean wait?",
            unit="minutes",
            points=2,
            slips={
                "While an engine waits, *both* cells are working, so completions come at rate $2\\mu$.": (
                    lambda delay: 2 * delay
                ),
                "That averages over all engines, including those that do not wait.": lambda r: r.Wq,
                "That is for Poisson arrivals. Find $\\sigma$ for constant gaps.": (
                    lambda r, minutes: minutes / (2 * (1 - r.utilization))
                ),
            },
            check=_mean_delay,
            plausible=(20, 160),
            must_be="non-negative",
        ),
        Number(
            "late",
            "What fraction of all engines wait more than <<limit>> minutes for a cell?",
            points=2,
            slips={
                "That is the fraction of those that wait. Multiply by the chance of waiting.": (
                    lambda limit, delay: math.exp(-limit / delay)
                ),
                "With two cells the chance of waiting is not $\\sigma$, but $(1 - a_0)\\sigma$.": (
                    lambda sigma, limit, delay: sigma * math.exp(-limit / delay)
                ),
            },
            # Late means that fewer than n - 1 tests end in time, where n engines were found.
            check=lambda gap, minutes, limit: (
                _found(gap, minutes, 2, 120) @ scipy.stats.poisson.cdf(np.arange(121) - 2, 2 * limit / minutes)
            ),
            plausible=(0.05, 0.65),
            must_be="probability",
            follows=[
                "r.p_wait * exp(-limit / delay)",
                "(1 - minutes / (2 * delay)) * exp(-limit / delay) / (1 "
                "+ (math.exp(gap / minutes) - 2) * minutes / (2 * (minutes - delay)))",
            ],
        ),
    ],
    hint=r"""
        Find $\sigma$ as for one server of rate $2\mu$. The chance of waiting needs $a_0$ too: use the chapter's formula
        for two servers, or `qt.GMs`.
    """,
    solution=r"""
        With both cells busy, a gap holds $2\mu d = <<2 * gap / minutes>>$ completions on average. Iterating
        $\sigma = e^{-<<2 * gap / minutes>>(1 - \sigma)}$ gives $\sigma = <<sigma>>$. A wait, if there is one, is
        exponential with mean

        $$\frac{1}{2\mu(1 - \sigma)} = <<delay>> \text{ minutes}.$$

        A lone engine outlasts a gap with probability $b = e^{-\mu d} = <<math.exp(-gap / minutes)>>$, and

        $$\frac{a_0}{1 - a_0} = \frac{(1 - \sigma)(1 - 2b)}{b(1 - 2\sigma)}$$

        gives $a_0 = <<r.arrival_pmf(0)>>$. The chance of waiting is $(1 - a_0)\sigma = <<r.p_wait>>$. Multiplying by
        $e^{-<<limit>>/<<delay>>}$ gives <<late>>.
    """,
)
def engine_cells(gap: int, minutes: int, limit: int) -> Working:
    r = qt.GMs(qt.Deterministic(gap), service_rate=1 / minutes, servers=2).solve()
    sigma = r.arrival_pmf(2) / r.arrival_pmf(1)
    delay = r.Wq / r.p_wait
    late = r.wait_tail(limit)
    return locals()


@problem(
    id="13-two-proofs",
    title="The root and the wait",
    chapter=13,
    difficulty=3,
    statement=r"""
        A G/M/s queue is in steady state, with $\rho = \lambda/(s\mu) < 1$. You may use that
        $a_{s-1+k} = a_{s-1}\sigma^k$ for $k \ge 0$, where $\sigma$ is the root in $(0, 1)$ of
        $\sigma = \tilde A(s\mu(1 - \sigma))$.
    """,
    parts=[
        Written(
            "poisson",
            r"Show that if the arrivals are Poisson, then $\sigma = \rho$.",
            points=2,
            rubric={
                (
                    r"Complete: the exponential's transform gives a quadratic with roots 1 and $\rho$, "
                    r"and only $\rho$ is below 1."
                ): 2,
                "The equation is right, but finish it: factor the quadratic, and say why the root 1 is rejected.": 1.5,
                (
                    r"The transform $\lambda/(\lambda + \theta)$ is right. "
                    r"Now put $\theta = s\mu(1 - \sigma)$ and solve for $\sigma$."
                ): 1,
                (
                    r"Use the equation that defines $\sigma$, with the transform of an exponential gap, "
                    r"$\lambda/(\lambda + \theta)$."
                ): 0,
            },
        ),
        Written(
            "density",
            r"""
            For any gaps, find the density of the wait of a customer who has to wait, by conditioning on the number that
            she finds.
            """,
            points=3,
            rubric={
                (
                    "Complete: a geometric mixture of Erlang densities sums to the exponential with rate "
                    r"$s\mu(1 - \sigma)$."
                ): 3,
                (
                    "The mixture is the right idea, but the sum is wrong or unfinished. "
                    "Finding $s + k$, she needs $k + 1$ completions."
                ): 2,
                (
                    "You have the geometric law or the Erlang wait. "
                    r"Combine them, with completions at rate $s\mu$ while she waits."
                ): 1,
                (
                    "Condition on the number found: given that she waits, she finds $s + k$ with probability "
                    r"$(1 - \sigma)\sigma^k$."
                ): 0,
            },
        ),
    ],
    hint="The first is a quadratic, and you know one root. For the second, how many completions does she need?",
    solution=r"""
        **Poisson arrivals.** The transform of an exponential gap is $\lambda/(\lambda + \theta)$. Dividing above and
        below by $s\mu$, the equation is $\sigma = \rho/(\rho + 1 - \sigma)$. That rearranges to
        $(\sigma - 1)(\sigma - \rho) = 0$, and the root below 1 is $\rho$.

        **The wait.** Given that she finds at least $s$, she finds $s + k$ with probability $(1 - \sigma)\sigma^k$. She
        then needs $k + 1$ completions. All servers are busy until then, so these come at rate $c = s\mu$, and her wait
        is Erlang. Its density, averaged over $k$, is

        $$\sum_{k \ge 0}(1 - \sigma)\sigma^k\, c\,e^{-ct}\frac{(ct)^k}{k!} = c(1 - \sigma)e^{-ct}e^{\sigma ct}.$$

        This is the exponential density with rate $s\mu(1 - \sigma)$.
    """,
)
def two_proofs() -> Working:
    return locals()
