"""Chapter 15: heavy traffic and approximations."""

import math
from random import Random

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, pick, problem


def _station(gap: float, gap_scv: float, mean: float, scv: float, servers: int = 1) -> qt.GGs:
    return qt.GGs(qt.Gamma(mean=gap, scv=gap_scv), qt.Gamma(mean=mean, scv=scv), servers)


def _rig_chain(quick: int, slow: int, size: int) -> np.ndarray:
    """The waits' transition matrix, straight from Lindley's recursion, cut off at ``size`` states."""
    P = np.zeros((size, size))
    for wait in range(size):
        for service, percent in ((1, quick), (2, 100 - quick - slow), (4, slow)):
            P[wait, min(max(0, wait + service - 3), size - 1)] += percent / 100
    return P


@problem(
    id="15-test-rig",
    title="Pumps on a test rig",
    chapter=15,
    difficulty=3,
    given={"quick": between(5, 35), "slow": between(35, 60)},
    where=lambda quick, slow: quick + slow <= 90 and 0.15 <= (100 + quick - 2 * slow) / 100 <= 0.6,
    statement="""
        A conveyor delivers a pump to a test rig exactly every 3 minutes. The rig tests one at a time, in order.
        Independently of each other, <<quick>>% of the tests take 1 minute, <<slow>>% take 4 minutes, and the rest take
        2 minutes. The first pump does not wait, so every wait is a whole number of minutes, and the waits of successive
        pumps form a Markov chain on $0, 1, 2, \\dots$
    """,
    parts=[
        Array(
            "P",
            """
            Write down the top left corner of its transition matrix: the rows and columns for waits of 0, 1, 2 and 3
            minutes. (A row of this corner need not sum to 1.)
            """,
            points=2,
            slips={
                "A step that would take the wait below 0 ends at 0. Add its probability to the first column.": (
                    lambda p1, p2, p4: p4 * np.eye(4, k=1) + p2 * np.eye(4, k=-1) + p1 * np.eye(4, k=-2)
                ),
                "A wait of 3 can be followed by a wait of 4, which lies outside this corner.": (
                    lambda quick, slow: _rig_chain(quick, slow, 4)
                ),
            },
            check=lambda quick, slow: _rig_chain(quick, slow, 5)[:4, :4],
            plausible=(0, 0.7),
            must_be="probability",
        ),
        Number(
            "wait",
            r"The stationary law has the form $\pi_n = (1 - x)x^n$. Find $x$, and from it the exact mean wait.",
            unit="minutes",
            points=2,
            slips={
                "That is $x$, the probability of waiting. The mean of the geometric law is $x/(1 - x)$.": lambda x: x,
                "That is the mean wait of those who do wait. The law starts at 0.": lambda x: 1 / (1 - x),
            },
            check=lambda quick, slow: qt.DTMC(_rig_chain(quick, slow, 120)).stationary() @ np.arange(120),
            plausible=(0.6, 7),
            must_be="non-negative",
            follows="1 / ((sum(P[2, :2]) + sqrt(sum(P[2, :2])**2 + 4 * P[2, 0] * P[2, 3])) / (2 * P[2, 3]) - 1)",
        ),
    ],
    hint="Each step is a test time less 3. For $x$, balance the flows across the cut between $n$ and $n + 1$.",
    solution=r"""
        By Lindley's recursion the wait moves by $-2$, $-1$ or $+1$, with probabilities <<p1>>, <<p2>> and <<p4>>, but
        stops at 0. So the corner is

        $$<<P>>.$$

        The cut between $n$ and $n + 1$ is crossed upwards only from $n$. It is crossed downwards from $n + 1$ by either
        step down, and from $n + 2$ by the long one. Dividing the flows by $\pi_n$,

        $$<<p4>> = <<p1 + p2>>\,x + <<p1>>\,x^2.$$

        The positive root is $x = <<x>>$, so $W_q = x/(1 - x) = <<wait>>$ minutes.
    """,
)
def pump_rig(quick: int, slow: int) -> Working:
    p1, p2, p4 = quick / 100, (100 - quick - slow) / 100, slow / 100
    P = np.array([[p1 + p2, p4, 0, 0], [p1 + p2, 0, p4, 0], [p1, p2, 0, p4], [0, p1, p2, 0]])
    # Across each cut, p4 = (p1 + p2) x + p1 x^2.
    x = (math.sqrt((p1 + p2) ** 2 + 4 * p1 * p4) - (p1 + p2)) / (2 * p1)
    wait = x / (1 - x)
    return locals()


@problem(
    id="15-veneer-press",
    title="The veneer press",
    chapter=15,
    difficulty=1,
    given={"gap": between(10, 20), "gap_sd": between(5, 28), "minutes": between(8, 18, step=0.5), "sd": between(2, 7)},
    where=lambda gap, gap_sd, minutes: 0.8 <= minutes / gap <= 0.95 and 0.4 <= gap_sd / gap <= 1.6 and gap_sd != gap,
    statement="""
        Doors reach a veneer press one at a time and are pressed singly, in order. The gaps between them have mean
        <<gap>> minutes and standard deviation <<gap_sd>> minutes. Pressing times have mean <<minutes>> minutes and
        standard deviation <<sd>> minutes. All these times are independent, and nothing more is known about them.
    """,
    parts=[
        Number(
            "wait",
            "What is Kingman's approximation to the mean wait before pressing?",
            unit="minutes",
            points=2,
            slips={
                "The formula takes *squared* coefficients of variation.": (
                    lambda ca2, cs2, rho, minutes: (ca2**0.5 + cs2**0.5) / 2 * rho / (1 - rho) * minutes
                ),
                "That includes the pressing itself.": lambda wait, minutes: wait + minutes,
                "That is the upper bound. The approximation is smaller.": lambda bound: bound,
            },
            check=lambda gap, ca2, minutes, cs2: _station(gap, ca2, minutes, cs2).solve(method="kingman").Wq,
            plausible=(3, 400),
            must_be="non-negative",
        ),
        Number(
            "bound",
            "What is Kingman's upper bound on that mean wait?",
            unit="minutes",
            slips={
                "That is the approximation, which can be too low. The bound is $v/(2d)$.": lambda wait: wait,
                "The drift in the denominator is doubled: $v/(2d)$.": lambda bound: 2 * bound,
            },
            check=lambda gap, ca2, minutes, cs2: _station(gap, ca2, minutes, cs2).solve(method="upper-bound").Wq,
            plausible=(4, 450),
            must_be="non-negative",
        ),
    ],
    hint="An SCV is the square of the standard deviation over the mean. The bound uses the variances themselves.",
    solution=r"""
        The load is $\rho = <<minutes>>/<<gap>> = <<rho>>$. The SCVs are $c_a^2 = (<<gap_sd>>/<<gap>>)^2 = <<ca2>>$ and
        $c_s^2 = (<<sd>>/<<minutes>>)^2 = <<cs2>>$. Multiplying the factors for variability, load and time,

        $$W_q \approx <<(ca2 + cs2) / 2>> \times <<rho / (1 - rho)>> \times <<minutes>> = <<wait>> \text{ minutes}.$$

        A step of the walk has variance $v = <<gap_sd>>^2 + <<sd>>^2$ and drift $d = <<gap - minutes>>$. So whatever the
        shapes of the two laws, $W_q \le v/(2d) = <<bound>>$ minutes.
    """,
)
def veneer_press(gap: int, gap_sd: int, minutes: float, sd: int) -> Working:
    rho, ca2, cs2 = minutes / gap, (gap_sd / gap) ** 2, (sd / minutes) ** 2
    wait = (ca2 + cs2) / 2 * rho / (1 - rho) * minutes
    bound = (gap_sd**2 + sd**2) / (2 * (gap - minutes))
    return locals()


def _heavy_wait(rho: float, mean: float, ca2: float, cs2: float) -> qt.Exponential:
    queue = qt.GGs(qt.Gamma(mean=mean / rho, scv=ca2), qt.Gamma(mean=mean, scv=cs2))
    return qt.Exponential(mean=queue.solve(method="kingman").Wq)


@problem(
    id="15-render-queue",
    title="Shots to render",
    chapter=15,
    given={
        "percent": between(93, 97),
        "mean": between(4, 12),
        "ca2": between(0.4, 1.8, step=0.2),
        "cs2": between(0.5, 2.5, step=0.25),
        "hours": between(3, 10),
    },
    where=lambda percent, mean, ca2, cs2, hours: (
        1.1 <= 120 * hours * (100 - percent) / ((ca2 + cs2) * percent * mean) <= 3.5 and abs(ca2 + cs2 - 2) > 0.2
    ),
    statement="""
        An animation studio renders shots one at a time, in order, on a machine that works round the clock and is busy
        <<percent>>% of the time. Rendering takes <<mean>> minutes on average, with SCV <<cs2>>. The gaps between shots
        have SCV <<ca2>>, and all times are independent. Use the heavy-traffic law of the wait: exponential, with the
        mean given by Kingman's approximation.
    """,
    parts=[
        Number(
            "late",
            "What fraction of shots wait more than <<hours>> hours before rendering starts?",
            slips={
                "That is the fraction that start in time.": lambda late: 1 - late,
                "That takes the mean from M/M/1. Multiply it by the variability factor.": (
                    lambda hours, rho, mean: math.exp(-60 * hours * (1 - rho) / (rho * mean))
                ),
            },
            check=lambda rho, mean, ca2, cs2, hours: _heavy_wait(rho, mean, ca2, cs2).sf(60 * hours),
            plausible=(0.02, 0.35),
            must_be="probability",
        ),
        Number(
            "promise",
            "Within what time do 99% of shots start?",
            unit="hours",
            slips={
                "That is in minutes. The question asks for hours.": lambda promise: 60 * promise,
                "That is the time within which 1% start.": lambda wait: -math.log(0.99) * wait / 60,
            },
            check=lambda rho, mean, ca2, cs2: scipy.optimize.brentq(
                lambda t: _heavy_wait(rho, mean, ca2, cs2).sf(60 * t) - 0.01, 0, 100
            ),
            plausible=(3, 45),
            must_be="non-negative",
            follows="hours * math.log(0.01) / log(late)",
        ),
    ],
    hint="Find the mean wait first, and keep track of minutes and hours.",
    solution=r"""
        Kingman's approximation gives

        $$W_q \approx <<(ca2 + cs2) / 2>> \times <<rho / (1 - rho)>> \times <<mean>> = <<wait>> \text{ minutes}.$$

        So $P(T > <<60 * hours>>) \approx e^{-<<60 * hours / wait>>} = <<late>>$. The tail falls to 0.01 at
        $t = W_q \ln 100$, which is <<promise>> hours: 4.6 times the mean.
    """,
)
def render_queue(percent: int, mean: int, ca2: float, cs2: float, hours: int) -> Working:
    rho = percent / 100
    wait = (ca2 + cs2) / 2 * rho / (1 - rho) * mean
    late = math.exp(-60 * hours / wait)
    promise = wait * math.log(100) / 60
    return locals()


_EFFECTS = {"never": "It cannot fall.", "same": "It cannot change.", "either": "It may rise or fall."}


@problem(
    id="15-what-follows",
    title="Three changes to an engraver",
    chapter=15,
    difficulty=1,
    given={"mean": between(20, 60), "jitter": between(2, 9)},
    statement="""
        An engraving machine is a stable G/G/1 queue. Its jobs take <<mean>> minutes on average, and never less than 10.
        Each change below is made by itself, and leaves that mean and the arrival process as they are. What can be said
        for certain about the exact mean wait in queue?
    """,
    parts=[
        Choice(
            "variance",
            "The service times get a new distribution, with a larger variance. The arrivals may be of any kind.",
            options=_EFFECTS,
            slips={
                "never": "Kingman's formula says so, but it is an approximation. What if the variance is all downward?",
                "same": "The load is unchanged, but the wait depends on more than the load.",
            },
        ),
        Choice(
            "noise",
            "A fair coin is tossed for each job, to add <<jitter>> minutes to its time or to take <<jitter>> off.",
            options=_EFFECTS,
            slips={
                "same": "The gains and losses cancel in the load. But the floor at zero wastes some of the gains.",
                "either": "This is more than a larger variance. It is added noise, and a wait is a convex function.",
            },
        ),
        Choice(
            "shape",
            "The service times get a new shape, with the same variance. The arrivals are known to be Poisson.",
            options={"same": "It cannot change.", "heavy": "It may change, except in the limit of heavy traffic."},
            slips={"heavy": "That is so for general arrivals. For Poisson arrivals there is an exact formula."},
        ),
    ],
    hint="Which of the chapter's statements are theorems at every load, and which are approximations?",
    solution=r"""
        A larger variance alone settles nothing: the wait **may rise or fall**. With regular arrivals, a widely spread
        law that never exceeds the gap causes no waiting, and a narrow one that sometimes exceeds it does.

        The coin adds noise with mean zero, which makes the services larger in the convex order. Each wait is a convex
        function of the services before it, so the mean wait **cannot fall**.

        With Poisson arrivals the Pollaczek–Khinchine formula is exact, and it uses only two moments. The mean wait
        **cannot change**, although its distribution may.
    """,
)
def what_follows(mean: int, jitter: int) -> Working:
    variance = "either"
    noise = "never"
    shape = "same"
    return locals()


@problem(
    id="15-blood-donors",
    title="Couches for blood donors",
    chapter=15,
    given={
        "couches": between(2, 4),
        "arrivals": between(5, 16, step=0.5),
        "minutes": between(12, 20),
        "sd": between(3, 7),
        "ca2": between(0.2, 0.6, step=0.1),
    },
    where=lambda couches, arrivals, minutes: 0.78 <= arrivals * minutes / 60 / couches <= 0.93,
    statement="""
        A blood bank has <<couches>> couches and one line. Donors walk in as a Poisson process at <<arrivals>> an hour.
        They occupy a couch for independent times with mean <<minutes>> minutes and standard deviation <<sd>> minutes.
    """,
    parts=[
        Number(
            "wait",
            "Estimate the mean wait for a couch by the Nozaki–Ross approximation.",
            unit="minutes",
            points=2,
            slips={
                "That is the wait in M/M/s. Correct it for the service SCV.": lambda markov: markov,
                "The factor takes the *squared* coefficient of variation.": (
                    lambda markov, cs2: markov * (1 + cs2**0.5) / 2
                ),
                "That treats the couches as one fast server. The chance of waiting is $C(s, a)$, not $\\rho$.": (
                    lambda wait, a, couches, C: wait * a / couches / C
                ),
            },
            check=lambda arrivals, minutes, cs2, couches: (
                qt.GGs(qt.Exponential(rate=arrivals / 60), qt.Gamma(mean=minutes, scv=cs2), couches).solve().Wq
            ),
            plausible=(2, 75),
            must_be="non-negative",
        ),
        Number(
            "booked",
            """
            A booking system would keep the arrival rate, and bring the SCV of the gaps down to <<ca2>>. Estimate the
            mean wait then, by the Allen–Cunneen approximation.
            """,
            unit="minutes",
            slips={
                "The two SCVs are added. The arrivals' SCV does not multiply the whole wait.": (
                    lambda wait, ca2: wait * ca2
                ),
                "You were given the SCV, which is already a square.": (
                    lambda markov, ca2, cs2: markov * (ca2**2 + cs2) / 2
                ),
            },
            check=lambda arrivals, ca2, minutes, cs2, couches: (
                _station(60 / arrivals, ca2, minutes, cs2, couches).solve().Wq
            ),
            plausible=(0.5, 55),
            must_be="non-negative",
            follows="wait * (ca2 + cs2) / (1 + cs2)",
        ),
    ],
    hint="Solve the M/M/s queue with the same means first. Both estimates are multiples of its wait.",
    solution=r"""
        The offered load is $a = <<arrivals>> \times <<minutes>>/60 = <<a>>$, and Erlang's formula gives
        $C(<<couches>>, a) = <<C>>$. So the wait in M/M/s would be $C\,E[S]/(s - a) = <<markov>>$ minutes.

        The service SCV is $(<<sd>>/<<minutes>>)^2 = <<cs2>>$. With Poisson arrivals the factor is
        $(1 + <<cs2>>)/2$, for a wait of <<wait>> minutes. With bookings it is $(<<ca2>> + <<cs2>>)/2$, for <<booked>>
        minutes. Donations are already regular, so most of the variability was in the arrivals.
    """,
)
def blood_donors(couches: int, arrivals: float, minutes: int, sd: int, ca2: float) -> Working:
    a, cs2 = arrivals * minutes / 60, (sd / minutes) ** 2
    C = qt.erlang_c(couches, a)
    markov = C * minutes / (couches - a)  # the wait in M/M/s
    wait = (1 + cs2) / 2 * markov
    booked = (ca2 + cs2) / 2 * markov
    return locals()


def _most_orders(mean: float, variability: float, target: float) -> float:
    """The hourly rate at which Kingman's wait meets the target, by search."""

    def excess(rate: float) -> float:
        return _station(60 / rate, variability, mean, variability).solve(method="kingman").Wq - target

    return float(scipy.optimize.brentq(excess, 0.1, 59.99 / mean))


@problem(
    id="15-changeovers",
    title="What changeovers cost",
    chapter=15,
    difficulty=3,
    given={
        "minutes": between(4, 9),
        "every": pick(8, 10, 12, 15, 20),
        "change": between(20, 45, step=5),
        "ca2": between(0.5, 1.5, step=0.25),
        "target": pick(40, 45, 50, 60, 75, 90),
    },
    statement="""
        A pasta machine turns out each order in exactly <<minutes>> minutes. Independently of the others, one order
        in <<every>> needs the die changed first, which occupies the machine for another <<change>> minutes. Orders
        are done in turn. The gaps between them are independent, with SCV <<ca2>> whatever their rate. The owner wants
        the mean wait, until the machine turns to an order, to be at most <<target>> minutes. Use Kingman's
        approximation.
    """,
    parts=[
        Number(
            "cs2",
            "What is the SCV of the time for which an order occupies the machine?",
            slips={
                "That is $E[S^2]/E[S]^2$. Subtract 1.": lambda cs2: cs2 + 1,
                "Divide by the square of the whole mean, with the changes included.": (
                    lambda cs2, mean, minutes: cs2 * (mean / minutes) ** 2
                ),
            },
            check=lambda minutes, every, change: qt.Empirical([minutes] * (every - 1) + [minutes + change]).scv,
            plausible=(0.15, 3),
            must_be="non-negative",
        ),
        Number(
            "rate",
            "What is the highest rate of orders that meets the target?",
            unit="orders an hour",
            points=2,
            slips={
                "That is the machine's capacity, at which the wait is unbounded.": lambda mean: 60 / mean,
                "That allows for the changes in the mean, but not in the variability.": (
                    lambda target, mean, ca2: 60 / mean * target / (target + ca2 / 2 * mean)
                ),
                "That is the load. Turn it into orders an hour.": lambda rho: rho,
            },
            check=lambda mean, ca2, cs2, target: _most_orders(mean, (ca2 + cs2) / 2, target),
            plausible=(3, 12),
            must_be="non-negative",
            follows="60 / mean * target / (target + (ca2 + cs2) / 2 * mean)",
        ),
    ],
    hint=r"Count a change as part of the service. Then solve Kingman's formula for $\rho$.",
    solution=r"""
        With $p = 1/<<every>>$, a service has mean $<<minutes>> + <<change>>p = <<mean>>$ minutes and variance
        $<<change>>^2 p(1 - p) = <<cs2 * mean**2>>$, so $c_s^2 = <<cs2>>$. The target is met when

        $$\frac{<<ca2>> + <<cs2>>}{2} \times \frac{\rho}{1 - \rho} \times <<mean>> = <<target>>.$$

        So $\rho/(1 - \rho) = <<odds>>$ and $\rho = <<rho>>$, which is $60\rho/E[S] = <<rate>>$ orders an hour. The
        changes cost twice: they use up time, and their irregularity forces the owner to leave more of the rest idle.
    """,
)
def changeovers(minutes: int, every: int, change: int, ca2: float, target: int) -> Working:
    p = 1 / every
    mean = minutes + p * change
    cs2 = change**2 * p * (1 - p) / mean**2
    odds = target / ((ca2 + cs2) / 2 * mean)  # rho / (1 - rho)
    rho = odds / (1 + odds)
    rate = 60 * rho / mean
    return locals()


@problem(
    id="15-exponential-bound",
    title="A tail bound at every load",
    chapter=15,
    difficulty=3,
    statement=r"""
        In a stable G/G/1 queue, let $U = S - A$ be a step of Lindley's recursion, with mean $-d$ and variance $v$.
        Suppose that some $\theta > 0$ satisfies $E[e^{\theta U}] = 1$. Write $T_n$ for customer $n$'s wait in queue,
        and let $T_0 = 0$.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Prove that $P(T_n > t) \le e^{-\theta t}$ for every $n$ and every $t \ge 0$. Find $\theta$ for M/M/1, and
            show that in heavy traffic $1/\theta$ is about $v/(2d)$.
            """,
            points=3,
            rubric={
                r"Complete: the induction, $\theta = \mu - \lambda$ for M/M/1, and the expansion to second order.": 3,
                (
                    "All three are there, but the induction must note that the bound also holds for negative $t$, "
                    "where it exceeds 1."
                ): 2.5,
                (
                    r"Two of the three are sound. They are the induction, the root $\mu - \lambda$, "
                    r"and the expansion of $E[e^{\theta U}]$."
                ): 2,
                (
                    "One of the three is sound. For the bound, condition on $U_n$; for heavy traffic, expand to "
                    r"second order in $\theta$."
                ): 1,
                (
                    "Use induction on Lindley's recursion: $T_{n+1} > t$ exactly when $T_n > t - U_n$, "
                    "and $U_n$ is independent of $T_n$."
                ): 0,
            },
        ),
    ],
    hint=r"Use induction, and condition on $U_n$. The bound is also true, trivially, for negative $t$.",
    solution=r"""
        The claim holds for $T_0 = 0$. Suppose that it holds for $T_n$. It then holds for negative $t$ too, where the
        bound exceeds 1. For $t \ge 0$, we have $T_{n+1} > t$ exactly when $T_n > t - U_n$. Since $U_n$ is independent
        of $T_n$, conditioning on it gives

        $$P(T_{n+1} > t) \le E\left[e^{-\theta(t - U_n)}\right] = e^{-\theta t}.$$

        For M/M/1 the condition is

        $$\frac{\mu}{\mu - \theta} \cdot \frac{\lambda}{\lambda + \theta} = 1,$$

        whose positive root is $\theta = \mu - \lambda$. The true tail is $\rho e^{-\theta t}$, so the rate is exact.

        In heavy traffic $\theta$ is small, and expanding the exponential gives

        $$1 \approx 1 - \theta d + \tfrac12\theta^2(v + d^2).$$

        As $d^2$ is negligible beside $v$, this makes $1/\theta \approx v/(2d)$, the heavy-traffic mean.
    """,
)
def exponential_bound() -> Working:
    return locals()


def _reflected(first: float, services: list[float], gaps: list[float]) -> list[float]:
    """The waits, as the height of the free walk above its lowest point."""
    walk = first + np.append(0, np.cumsum(np.subtract(services, gaps)))
    return list(walk - np.minimum(np.minimum.accumulate(walk), 0))


def _customers(rng: Random, count: int, load: float) -> tuple[list[float], list[float]]:
    return [rng.uniform(0, 2 * load) for _ in range(count)], [rng.uniform(0, 2) for _ in range(count)]


@problem(
    id="15-lindley",
    title="Lindley's recursion in code",
    chapter=15,
    statement="""
        At a single FIFO server, customer 0 waits for a time `first`, which may be zero. Customer $n$ is served for
        `services[n]`, and customer $n + 1$ arrives `gaps[n]` after customer $n$. The two lists have the same length,
        and may be empty.
    """,
    parts=[
        Function(
            "lindley",
            "Write a function that returns the list of waits in queue, from `first` on. It is one longer than `gaps`.",
            points=3,
            examples=[(0, [5, 2], [3, 6]), (4, [3, 1, 6, 2], [5, 7, 1, 3])],
            cases=lambda rng: {
                "a light load": (0, *_customers(rng, 15, 0.4)),
                "heavy traffic": (0, *_customers(rng, 60, 0.98)),
                "a backlog at the start": (rng.uniform(3, 6), *_customers(rng, 25, 0.6)),
                "customers who arrive together": (0, [rng.uniform(1, 3) for _ in range(3)], [0, 0, 0]),
                "only customer 0": (rng.uniform(1, 5), [], []),
            },
            slips={
                "It lets a wait go below zero. Idle time cannot be saved up.": (
                    lambda first, services, gaps: first + np.append(0, np.cumsum(np.subtract(services, gaps)))
                ),
                "It cuts off negative values only at the end. Apply the floor at every step.": (
                    lambda first, services, gaps: np.maximum(
                        0, first + np.append(0, np.cumsum(np.subtract(services, gaps)))
                    )
                ),
                "It starts from an empty queue. Customer 0 waits `first`.": (
                    lambda first, services, gaps: _reflected(0, services, gaps)
                ),
            },
            check=_reflected,
        ),
    ],
    hint="Each wait needs only the one before it, one service and one gap.",
    solution=r"Start the list with `first`. For each service and gap, append $\max(0, T_n + S_n - A_n)$.",
)
def lindley_in_code() -> Working:
    def lindley(first: float, services: list[float], gaps: list[float]) -> list[float]:
        waits = [first]
        for service, gap in zip(services, gaps, strict=True):
            waits.append(max(0, waits[-1] + service - gap))
        return waits

    return locals()
