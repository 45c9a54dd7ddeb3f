"""Chapter 13: roots, arrivals' views and small embedded chains, for a pencil and a calculator."""

import math
from functools import cache

import numpy as np
from numpy.typing import NDArray

import qteach as qt
from qteach.problems import Array, Formula, Number, Working, between, pick, problem


def gaps_with_root(root: float, mean_service: float) -> qt.Distribution:
    """Gaps of two exponential stages that give this root."""
    return qt.Erlang(stages=2, mean=2 * mean_service * (root**-0.5 - 1) / (1 - root))


def root_chart(root: float) -> "qt.Chart":
    z = np.linspace(0, 1, 41)
    chart = qt.Chart(x="z", y="f(z)", x_limits=(0, 1), y_limits=(0, 1), height=340)
    for tenth in range(1, 11):
        chart.vline(tenth / 10)
    chart.line([0, 1], [0, 1], label="Diagonal", color="text")
    return chart.line(z, gaps_with_root(root, 1).lst(1 - z), label="f(z)", color=1)


@problem(
    id="13-fixed-point",
    title="A root from a graph",
    chapter=13,
    difficulty=1,
    given={"root": pick(0.2, 0.3, 0.4, 0.5), "minutes": between(4, 24), "percent": pick(1, 2, 5, 10)},
    figures={"curve": root_chart},
    statement=r"""
        Barges reach a grain elevator with independent gaps $A$, and are unloaded one at a time, in order. Unloading is
        exponential, with mean $1/\mu = <<minutes>>$ minutes. From a record of the gaps, an engineer has drawn $f(z) =
        E[e^{-\mu(1 - z)A}]$. The dashed lines are 0.1 apart, and the curve crosses the diagonal on one of them.

        ![A rising convex curve starts above the diagonal, crosses it where z is <<root>>, and meets it again at
        1.](curve)
    """,
    parts=[
        Number(
            "delayed",
            "What fraction of the barges have to wait?",
            slips={
                "That is the fraction who find the elevator free.": lambda root: None if root == 0.5 else 1 - root,
                "The root at 1 is always there, and gives no probabilities.": lambda: 1,
            },
            check=lambda root, minutes: qt.GMs(gaps_with_root(root, minutes), 1 / minutes).solve().p_wait,
            plausible=(0.2, 0.5),
            must_be="probability",
        ),
        Number(
            "limit",
            "What wait before unloading is exceeded by just <<percent>>% of all the barges?",
            unit="minutes",
            points=2,
            slips={
                "That is for the whole stay. Many barges do not wait at all.": lambda mean, percent: (
                    mean * math.log(100 / percent)
                ),
                "A barge that waits may have several ahead of it. The rate is not that of one service.": (
                    lambda limit, root: limit * (1 - root)
                ),
            },
            check=lambda root, minutes, percent: (
                qt.GMs(gaps_with_root(root, minutes), 1 / minutes).solve().wait_quantile(1 - percent / 100)
            ),
            plausible=(3, 190),
            must_be="non-negative",
            follows="minutes / (1 - delayed) * log(100 * delayed / percent)",
        ),
    ],
    hint=r"The crossing is $\sigma$. Set the tail of the wait equal to the given share, and take logarithms.",
    solution=r"""
        The curve crosses the diagonal at $\sigma = <<delayed>>$, which is the chance of waiting. A wait, if there is
        one, is exponential with mean $<<minutes>>/<<1 - root>> = <<mean>>$ minutes. We need $<<delayed>>\,
        e^{-t/<<mean>>} = <<percent / 100>>$, so

        $$t = <<mean>> \times \ln <<100 * root / percent>> = <<limit>> \text{ minutes}.$$
    """,
)
def fixed_point(root: float, minutes: int, percent: int) -> Working:
    delayed = root
    mean = minutes / (1 - delayed)
    limit = mean * math.log(100 * delayed / percent)
    return locals()


def after_gap(services: float, servers: int, most: int) -> NDArray[np.float64]:
    """From each number present to each number left, a time later that is so many mean services long."""
    deaths = qt.CTMC(np.diag(down := np.minimum(np.arange(1, most + 1), servers), k=-1) - np.diag([0, *down]))
    return np.array([deaths.transient(n, services) for n in range(most + 1)])


def third_wait(d: float, m: float) -> float:
    step = after_gap(d / m, servers=1, most=2)
    return float(m * step[1, :2] @ step[1:] @ [0, 1, 2])


@problem(
    id="13-first-clients",
    title="The first three appointments",
    chapter=13,
    given={"gap": between(10, 30), "minutes": between(8, 30)},
    where=lambda gap, minutes: 0.6 <= minutes / gap <= 1.3,
    statement="""
        An optician books her clients at equal intervals, and they all come on time. She is free when the first arrives,
        and sees them in order. Eye tests take independent exponential times.
    """,
    parts=[
        Formula(
            "second",
            "The interval is $d$, and the mean test is $m$. What is the second client's mean wait?",
            variables={"d": between(1, 3, step=0.1), "m": between(1, 3, step=0.1)},
            slips={
                "That is the chance that she waits. Multiply by her mean wait if she does.": "exp(-d / m)",
                "Tests vary, so the first may overrun even if its mean fits the interval.": "max(m - d, 0)",
            },
            # The mean overrun, as the integral of the first test's tail beyond d.
            check=lambda d, m: np.sum(np.exp(-(d + m * (np.arange(5000) + 0.5) / 200) / m)) * m / 200,
        ),
        Number(
            "third",
            "The interval is <<gap>> minutes, and the mean test is <<minutes>>. What is the third client's mean wait?",
            unit="minutes",
            points=2,
            slips={
                "That is the second client's wait. The third may find two people there.": lambda minutes, y0: (
                    minutes * y0
                ),
                "That is the chance of waiting, times one test. Finding two people costs two.": (
                    lambda minutes, one, two: minutes * (one + two)
                ),
            },
            check=lambda gap, minutes: third_wait(gap, minutes),
            plausible=(1.5, 30),
            must_be="non-negative",
        ),
    ],
    hint="There is no steady state here. Start the embedded chain at 0, and take two steps.",
    solution=r"""
        The second client finds the first still there with probability $y_0 = e^{-d/m}$. The rest of that test is as
        good as new, so her mean wait is $m\,e^{-d/m}$.

        With the numbers, $y_0 = <<y0>>$, and the chance of exactly one tick in an interval is $y_1 = (d/m)\,y_0 =
        <<y1>>$. The third client finds two if neither interval had a tick, with probability $y_0^2 = <<two>>$. She
        finds one with probability $(1 - y_0)\,y_0 + y_0\,y_1 = <<one>>$. Her mean wait is

        $$<<minutes>> \times (<<one>> + 2 \times <<two>>) = <<third>> \text{ minutes}.$$
    """,
)
def first_clients(gap: int, minutes: int) -> Working:
    second = "m * exp(-d / m)"
    y0 = math.exp(-gap / minutes)
    y1 = gap / minutes * y0
    one, two = (1 - y0) * y0 + y0 * y1, y0**2
    third = minutes * (one + 2 * two)
    return locals()


@problem(
    id="13-bus-chargers",
    title="Two chargers at the terminus",
    chapter=13,
    given={"gap": between(6, 20), "minutes": between(8, 36)},
    where=lambda gap, minutes: 0.8 <= minutes / gap <= 2.6,
    statement="""
        An electric bus reaches a terminus exactly every <<gap>> minutes. There are two chargers, and a bus stays on one
        for an independent exponential time with mean <<minutes>> minutes. A bus that finds both in use goes on without
        charging. Let the state be the number of chargers that an arriving bus finds in use, in the order 0, 1, 2.
    """,
    parts=[
        Array(
            "P",
            "Write down the transition matrix from one arrival to the next.",
            points=2,
            slips={
                "Either of the two buses may be the one that is left, so that entry needs a factor 2.": lambda q: [
                    [1 - q, q, 0],
                    *[[1 - q, q * (1 - q), q**2]] * 2,
                ]
            },
            check=lambda gap, minutes: after_gap(gap / minutes, servers=2, most=2)[[1, 2, 2]],
            plausible=(0, 1),
            must_be="transition matrix",
        ),
        Number(
            "missed",
            "What fraction of the buses go on without charging?",
            slips={
                "That is Erlang B, which needs Poisson arrivals.": lambda gap, minutes: qt.erlang_b(2, minutes / gap),
                "That is the chance after a bus that left both chargers in use.": lambda q: q**2,
            },
            # Takács's formula for a loss system with renewal arrivals.
            check=lambda q: 1 / (1 + 2 * (1 - q) / q + (1 - q) * (1 - q**2) / q**3),
            plausible=(0.02, 0.45),
            must_be="probability",
            follows="stationary(P)[2]",
        ),
    ],
    hint="Nobody waits, so each bus on a charger outlasts the gap or not, independently of the other.",
    solution=r"""
        A bus on a charger is still there at the next arrival with probability $q = e^{-<<gap>>/<<minutes>>} = <<q>>$.
        After an arrival that found 0, one charger is in use. After one that found 1 or 2, both are, and the number left
        is binomial: 0, 1 or 2 with probabilities $(1 - q)^2$, $2q(1 - q)$ and $q^2$. Hence

        $$P = <<P>>.$$

        The balance of state 0 is $a_0 = <<1 - q>>\,a_0 + <<(1 - q) ** 2>>\,(1 - a_0)$, which gives $a_0 = <<empty>>$.
        Then $a_2 = q^2(1 - a_0) = <<missed>>$.
    """,
)
def bus_chargers(gap: int, minutes: int) -> Working:
    q = math.exp(-gap / minutes)
    both = [(1 - q) ** 2, 2 * q * (1 - q), q**2]
    P = np.array([[1 - q, q, 0], both, both])
    empty = both[0] / (q + both[0])
    missed = q**2 * (1 - empty)
    return locals()


@cache
def found_counts(gap: int, minutes: int) -> list[int]:
    """What a thousand evenly spaced arrivals find at two servers with room for three."""
    shares = qt.DTMC(after_gap(gap / minutes, servers=2, most=3)[[1, 2, 3, 3]]).stationary()
    counts = [round(1000 * share) for share in shares[1:]]
    return [1000 - sum(counts), *counts]


def found_chart(counts: list[int]) -> "qt.Chart":
    chart = qt.Chart(x="Cars found at the station", y="Arrivals", y_limits=(0, 1.2 * max(counts)), height=170)
    for found, count in enumerate(counts):
        chart.note(str(found), count, str(count))
    return chart.bars(["0", "1", "2", "3"], counts)


def time_shares(gap: int, minutes: int, counts: list[int]) -> list[float]:
    """The time spent with n present is the number of stays there that end downwards, times the mean time for each."""
    spent = [counts[n - 1] * minutes / min(n, 2) for n in (1, 2, 3)]
    return [time / (1000 * gap) for time in (1000 * gap - sum(spent), *spent)]


@problem(
    id="13-alignment-rigs",
    title="What the test drivers saw",
    chapter=13,
    given={
        "gap": between(8, 24),
        "minutes": between(12, 44),
        "counts": lambda gap, minutes: found_counts(gap, minutes),
    },
    where=lambda gap, minutes: 1.3 <= minutes / gap <= 2.2,
    figures={"found": found_chart},
    statement="""
        A factory sends a car to its alignment station every <<gap>> minutes. The station has two rigs, each taking an
        exponential time with mean <<minutes>> minutes, and a place for one more car to wait. A car that finds three
        there is sent elsewhere. The chart shows what 1,000 arriving cars found. Take its proportions as exact.

        ![A bar chart. The numbers of arrivals that found 0, 1, 2 and 3 cars are <<counts>>.](found)
    """,
    parts=[
        Number(
            "full",
            "For what fraction of the *time* are three cars there?",
            slips={
                "That is the share of arrivals. They are not Poisson, and do not see time averages.": lambda a: a[3],
                "Both rigs are working then, so the count steps down twice as fast.": lambda full: 2 * full,
            },
            check=lambda gap, minutes, counts: time_shares(gap, minutes, counts)[3],
            plausible=(0.05, 0.45),
            must_be="probability",
        ),
        Number(
            "present",
            "What is the time average of the number of cars there?",
            unit="cars",
            points=2,
            slips={"That is the mean number that an arrival finds.": lambda a: a[1] + 2 * a[2] + 3 * a[3]},
            # Little's law: all who get in are served, and those who find two first wait for either rig.
            check=lambda gap, minutes, a: ((1 - a[3]) * minutes + a[2] * minutes / 2) / gap,
            plausible=(1.2, 2.4),
            must_be="non-negative",
            follows="one + 2 * two + 3 * full",
        ),
    ],
    hint="The count steps up from $n - 1$ to $n$ just as often as it steps back down.",
    solution=r"""
        Crossings balance: $\lambda a_{n-1} = \min(n, 2)\,\mu\pi_n$. Here $\lambda/\mu = <<minutes>>/<<gap>> =
        <<load>>$, so

        $$\begin{aligned} \pi_1 &= <<load>> \times <<a[0]>> = <<one>>, \\ \pi_2 &= <<load>> \times <<a[1]>>/2 = <<two>>,
        \\ \pi_3 &= <<load>> \times <<a[2]>>/2 = <<full>>. \end{aligned}$$

        The mean is $\pi_1 + 2\pi_2 + 3\pi_3 = <<present>>$ cars. Arrivals find only <<a[1] + 2 * a[2] + 3 * a[3]>>,
        because each comes when the rigs have had a whole gap to catch up.
    """,
)
def alignment_rigs(gap: int, minutes: int, counts: list[int]) -> Working:
    a = [count / 1000 for count in counts]
    load = minutes / gap
    one, two, full = load * a[0], load * a[1] / 2, load * a[2] / 2
    present = one + 2 * two + 3 * full
    return locals()


def clumped_root(p: float, nu: float, mu: float) -> float:
    """By the staircase."""
    z = 0.0
    for _ in range(600):
        z = p + (1 - p) * nu / (nu + mu * (1 - z))
    return z


def clumped_wait(percent: int, pause: int, sending: float) -> float:
    """The same stream is Poisson batches of geometric size."""
    p = percent / 100
    sizes = {n: (1 - p) * p ** (n - 1) for n in range(1, 80)}
    return qt.BatchMG1(1 / pause, sizes, qt.Exponential(mean=sending)).solve().Wq


@problem(
    id="13-clumped-frames",
    title="Pictures that come in clumps",
    chapter=13,
    difficulty=3,
    given={"percent": between(20, 60, step=5), "pause": between(10, 40, step=2), "sending": between(3, 12)},
    where=lambda percent, pause, sending: 0.35 <= sending / pause / (1 - percent / 100) <= 0.85,
    statement="""
        A wildlife camera passes pictures to a transmitter, which sends them in order, in exponential times. The gaps
        between pictures are independent. Some are exactly 0, when one picture comes on the heels of another and queues
        behind it. The rest are exponential.
    """,
    parts=[
        Formula(
            "sigma",
            r"A gap is 0 with probability $p$, and otherwise exponential with rate $\nu$. The transmitter has rate "
            r"$\mu$, and the queue is stable. What fraction of the pictures have to wait?",
            points=2,
            variables={"p": between(0.1, 0.5, step=0.05), "nu": between(1, 3), "mu": between(8, 14)},
            slips={
                "That is the load. Arrivals in clumps find the server busy more often than that.": (
                    "nu / ((1 - p) * mu)"
                ),
                "That leaves out the pictures that come after a gap of 0.": "nu / mu",
            },
            check=clumped_root,
        ),
        Number(
            "wait",
            "Of the gaps, <<percent>>% are 0, and the others have mean <<pause>> seconds. Sending takes <<sending>> "
            "seconds on average. What is a picture's mean wait before its sending starts?",
            unit="seconds",
            slips={
                "That is the wait with Poisson arrivals at the same rate.": lambda rho, sending: (
                    sending * rho / (1 - rho)
                ),
                "That includes the sending.": lambda wait, sending: wait + sending,
            },
            check=clumped_wait,
            plausible=(2, 170),
            must_be="non-negative",
        ),
    ],
    hint=r"Write down $\tilde A(\theta)$ for the mixture. The equation for $\sigma$ has the root 1: divide it out.",
    solution=r"""
        The transform is $\tilde A(\theta) = p + (1 - p)\,\nu/(\nu + \theta)$. Put $\theta = \mu(1 - \sigma)$, and take
        both sides of $\sigma = \tilde A(\theta)$ from 1:

        $$1 - \sigma = \frac{(1 - p)\,\mu(1 - \sigma)}{\nu + \mu(1 - \sigma)}.$$

        Cancelling $1 - \sigma$ leaves $\nu + \mu(1 - \sigma) = (1 - p)\mu$, so $\sigma = p + \nu/\mu$.

        Here $\sigma = <<percent / 100>> + <<sending>>/<<pause>> = <<root>>$, against a load of <<rho>>. The mean wait
        is $<<sending>> \times <<root>>/<<1 - root>> = <<wait>>$ seconds.
    """,
)
def clumped_frames(percent: int, pause: int, sending: int) -> Working:
    sigma = "p + nu / mu"
    rho = sending / pause / (1 - percent / 100)
    root = percent / 100 + sending / pause
    wait = sending * root / (1 - root)
    return locals()
