"""Chapter 17: Burke's theorem and stations in a line."""

import math

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Choice, Number, Working, Written, between, problem


@problem(
    id="17-exit-door",
    title="Outside the cloakroom",
    chapter=17,
    difficulty=1,
    given={"arrivals": between(60, 150, step=5), "seconds": between(35, 90, step=5), "gap": between(20, 90, step=5)},
    where=lambda arrivals, seconds: 0.5 <= arrivals * seconds / 7200 <= 0.9,
    statement="""
        A museum's cloakroom has two attendants and one queue. Visitors come as a Poisson process at <<arrivals>> an
        hour, and each takes an exponential time with mean <<seconds>> seconds. It is in steady state. You stand round
        the corner, where you can see only the visitors who come out, and five have come out in the last minute.
    """,
    parts=[
        Choice(
            "inside",
            "Given what you saw, how does the expected number now in the cloakroom compare with its long-run mean?",
            options={"higher": "It is higher.", "same": "It is the same.", "lower": "It is lower."},
            slips={
                "higher": "The attendants *were* busy, but those five have gone. What is the film like backwards?",
                "lower": "Five have gone, but that also suggests a queue behind them. What is the film like backwards?",
            },
        ),
        Number(
            "quiet",
            "What is the probability that nobody comes out in the next <<gap>> seconds?",
            slips={
                "That assumes that both attendants stay busy. At what rate do visitors leave in steady state?": (
                    lambda gap, seconds: math.exp(-2 * gap / seconds)
                ),
                "That is the chance that somebody does come out.": lambda quiet: 1 - quiet,
            },
            check=lambda arrivals, seconds, gap: _no_departure(arrivals / 3600, 1 / seconds, gap),
            plausible=(0.02, 0.75),
            must_be="probability",
        ),
    ],
    hint="Each question is answered by one half of Burke's theorem.",
    solution=r"""
        By Burke's theorem the number present is independent of past departures, so its expected value is **the same**
        as ever, $L = <<r.L>>$.

        The departures are a Poisson process with the *arrival* rate, so their past says nothing about their future
        either. In <<gap>> seconds we expect $<<arrivals>> \times <<gap>>/3600 = <<expected>>$ of them, and the chance
        of none is $e^{-<<expected>>} = <<quiet>>$.
    """,
)
def exit_door(arrivals: int, seconds: int, gap: int) -> Working:
    r = qt.MMs(arrivals / 3600, 1 / seconds, servers=2).solve()
    inside = "same"
    expected = r.throughput * gap
    quiet = math.exp(-expected)
    return locals()


def _no_departure(lam: float, mu: float, t: float) -> float:
    """Run the M/M/2 chain from its steady state, and keep only the paths that never step down."""
    result = qt.MMs(lam, mu, servers=2).solve()
    start = np.array([result.pmf(0), result.pmf(1), result.p_wait])
    rates = np.array([[-lam, lam, 0], [0, -lam - mu, lam], [0, 0, -2 * mu]])
    return float((start @ scipy.linalg.expm(rates * t)).sum())


@problem(
    id="17-dye-works",
    title="The dye works",
    chapter=17,
    given={
        "arrivals": between(1.5, 4, step=0.25),
        "dye": between(8, 22),
        "dry": between(8, 22),
        "hours": between(1, 3),
    },
    where=lambda arrivals, dye, dry: dye != dry and all(0.4 <= arrivals * m / 60 <= 0.86 for m in (dye, dry)),
    statement="""
        Rolls of cloth reach a dye works as a Poisson process at <<arrivals>> an hour. Each goes through the one vat and
        then through the one dryer, in order of arrival, and there is plenty of room to wait at both. The times are
        independent and exponential, with means of <<dye>> minutes in the vat and <<dry>> minutes in the dryer.
    """,
    parts=[
        Number(
            "one",
            "For what fraction of the time is there exactly one roll in the whole works?",
            slips={
                "That is one roll at *each* station. One in all is the state (1, 0) or (0, 1).": (
                    lambda r: r.probability([1, 1])
                ),
                "That is the state (1, 0) alone. The roll could also be in the dryer.": lambda r: r.probability([1, 0]),
            },
            check=lambda r: r.pmf(1),
            plausible=(0.02, 0.32),
            must_be="probability",
        ),
        Number(
            "W",
            "What is the mean time that a roll spends in the works?",
            unit="minutes",
            slips={"That is the time spent waiting. Add the dyeing and the drying.": lambda r: r.Wq},
            check=lambda a, b: 1 / a + 1 / b,
            plausible=(25, 310),
            must_be="non-negative",
        ),
        Number(
            "late",
            "What fraction of rolls spend more than <<hours>> h in the works?",
            points=2,
            slips={
                "That treats the total as one exponential. It is the sum of two.": (
                    lambda hours, W: math.exp(-60 * hours / W)
                ),
                "That is the fraction that take less.": lambda late: 1 - late,
            },
            check=lambda a, b, t: scipy.linalg.expm(np.array([[-a, a], [0, -b]]) * t)[0].sum(),
            plausible=(0, 0.96),
            must_be="probability",
        ),
    ],
    hint="The numbers at the two stations are independent, and so are a roll's two sojourn times.",
    solution=r"""
        The loads are $\rho_1 = <<rho1>>$ and $\rho_2 = <<rho2>>$. By the product form,

        $$\pi(1, 0) + \pi(0, 1) = (1 - \rho_1)(1 - \rho_2)(\rho_1 + \rho_2) = <<one>>.$$

        The two sojourn times are independent exponentials, with the rates $a = \mu_1 - \lambda = <<a>>$ and
        $b = \mu_2 - \lambda = <<b>>$ a minute. So $W = 1/a + 1/b = <<W>>$ minutes. Conditioning on the first of them,
        with $t = <<t>>$ minutes,

        $$\begin{aligned} P(T > t) &= e^{-at} + \int_0^t a e^{-au} e^{-b(t-u)}\,du \\
        &= \frac{b e^{-at} - a e^{-bt}}{b - a} = <<late>>. \end{aligned}$$
    """,
)
def dye_works(arrivals: float, dye: int, dry: int, hours: int) -> Working:
    lam, t = arrivals / 60, 60 * hours
    stations = [qt.Station(qt.Exponential(mean=dye)), qt.Station(qt.Exponential(mean=dry))]
    r = qt.OpenNetwork.tandem(stations, lam).solve()
    rho1, rho2 = lam * dye, lam * dry
    one = (1 - rho1) * (1 - rho2) * (rho1 + rho2)
    W = r.W
    a, b = 1 / dye - lam, 1 / dry - lam
    late = (b * math.exp(-a * t) - a * math.exp(-b * t)) / (b - a)
    return locals()


@problem(
    id="17-tile-presses",
    title="Shelves between the presses",
    chapter=17,
    difficulty=3,
    given={"moulds": between(20, 45), "prints": between(20, 45), "shelves": between(1, 3), "percent": between(92, 98)},
    where=lambda moulds, prints: 1.05 <= moulds / prints <= 1.5,
    statement="""
        In a tile works, a moulding press that never runs out of clay feeds a printing press. While they are working
        they finish <<moulds>> and <<prints>> trays an hour respectively, in exponential times. The number of shelves
        between them is <<shelves>>, and each holds one waiting tray. If the moulding press finishes a tray when every
        shelf is taken, it keeps the tray and stops until a shelf is free.
    """,
    parts=[
        Number(
            "output",
            "How many trays an hour does the works produce?",
            unit="trays an hour",
            points=2,
            slips={
                "That is the slower press on its own. With few shelves it is sometimes starved.": lambda prints: prints,
                "A state is missing. Count the tray being printed, the shelves, and the tray in the stopped press.": (
                    lambda moulds, prints, shelves: qt.MM1(moulds, prints, capacity=shelves + 1).solve().throughput
                ),
            },
            check=lambda moulds, prints, shelves: _blocked_output(moulds, prints, shelves),
            plausible=(15, 42),
            must_be="non-negative",
        ),
        Number(
            "needed",
            "What is the least number of shelves that keeps the printing press busy at least <<percent>>% of the time?",
            unit="shelves",
            tolerance=0,
            slips={
                "Two too many. Did you count the trays in the presses? They need no shelf.": lambda needed: needed + 2,
                "One too many: each of the two presses can hold a tray itself.": lambda needed: needed + 1,
            },
            check=lambda moulds, prints, percent: min(
                n for n in range(40) if _blocked_output(moulds, prints, n) >= prints * percent / 100
            ),
            plausible=(1, 30),
            must_be="count",
        ),
    ],
    hint="Count the trays that have been moulded but not yet printed. How high can that number go?",
    solution=r"""
        The trays moulded but not yet printed number from 0 to <<shelves + 2>>: one being printed, <<shelves>> shelved,
        and one held in the stopped press. The count rises at rate <<moulds>> and falls at rate <<prints>>, so its
        probabilities are proportional to the powers of $b = <<moulds / prints>>$. The printing press is idle a fraction

        $$\pi_0 = \frac{1}{1 + b + \cdots + b^{<<shelves + 2>>}} = <<r.pmf(0)>>$$

        of the time, and the output is $<<prints>>(1 - \pi_0) = <<output>>$ trays an hour.

        For the target, $\pi_0$ must be at most <<1 - percent / 100>>, so the sum must reach <<100 / (100 - percent)>>.
        It first does so with the power $b^{<<needed + 2>>}$, which means <<needed>> shelves.
    """,
)
def tile_presses(moulds: int, prints: int, shelves: int, percent: int) -> Working:
    r = qt.MM1(moulds, prints, capacity=shelves + 2).solve()
    output = r.throughput
    needed = 0
    while sum((moulds / prints) ** n for n in range(needed + 3)) < 100 / (100 - percent):
        needed += 1
    return locals()


def _blocked_output(first: float, second: float, shelves: int) -> float:
    """The first machine's output, from a chain of the trays at the second and of whether the first is stopped."""
    full = shelves + 1
    rates: dict[tuple[object, object], float] = {(full, "stopped"): first, ("stopped", full): second}
    for n in range(full):
        rates[n, n + 1], rates[n + 1, n] = first, second
    chain = qt.CTMC.from_rates(rates)
    return first * (1 - float(chain.stationary()[chain.states.index("stopped")]))


@problem(
    id="17-balance",
    title="The edges of the quadrant",
    chapter=17,
    statement=r"""
        Two exponential servers with the rates $\mu_1$ and $\mu_2$ work in tandem, fed by a Poisson process whose rate
        $\lambda$ is below both. The chapter checked the product form in the states where both are busy.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Write the balance equations for the states $(0, 0)$, $(n, 0)$ and $(0, m)$, where $n, m \ge 1$, and check
            that the product form satisfies them. Is the chain reversible?
            """,
            points=3,
            rubric={
                (
                    "Complete: the three equations are right, each is checked, "
                    "and a one-way move shows that the chain is not reversible."
                ): 3,
                (
                    "The equations are checked. The chain is not reversible: it moves from (1, 0) to (0, 1), "
                    "and never straight back."
                ): 2.5,
                (
                    "The method is right, but one equation is wrong or unchecked. "
                    "An empty station cannot finish anyone."
                ): 2,
                (
                    "Part is right. For each state list every way in and out, then divide the equation by that "
                    "state's probability."
                ): 1,
                (
                    "The equation for two busy servers does not hold on the edges. "
                    "Write the flows in and out of each edge state afresh."
                ): 0,
            },
        ),
    ],
    hint=r"Divide each equation by the probability of its own state. One more at station $i$ is a factor $\rho_i$.",
    solution=r"""
        An empty station cannot finish anyone, and a state with an empty station cannot be entered by an arrival there.
        So

        $$\begin{aligned} \lambda\pi(0, 0) &= \mu_2\pi(0, 1), \\
        (\lambda + \mu_1)\pi(n, 0) &= \lambda\pi(n - 1, 0) + \mu_2\pi(n, 1), \\
        (\lambda + \mu_2)\pi(0, m) &= \mu_1\pi(1, m - 1) + \mu_2\pi(0, m + 1). \end{aligned}$$

        Divide each by the probability on its left. Under the product form the right sides become

        $$\begin{aligned} \mu_2\rho_2 &= \lambda, \\ \lambda/\rho_1 + \mu_2\rho_2 &= \mu_1 + \lambda, \\
        \mu_1\rho_1/\rho_2 + \mu_2\rho_2 &= \mu_2 + \lambda, \end{aligned}$$

        as required. The chain is not reversible: it moves from $(1, 0)$ to $(0, 1)$, and never straight back. Its
        backward film is a tandem in which customers visit station 2 first.
    """,
)
def balance() -> Working:
    return locals()
