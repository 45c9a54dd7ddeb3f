"""Chapter 10: the M/G/1 queue."""

import math

import numpy as np

import qteach as qt
from qteach.problems import Array, Function, Number, Working, between, problem


@problem(
    id="10-key-cutter",
    title="The key cutter",
    chapter=10,
    difficulty=1,
    given={"arrivals": between(5, 14, step=0.5), "least": between(1, 3, step=0.5), "most": between(6, 12)},
    where=lambda arrivals, least, most: 0.55 <= arrivals * (least + most) / 120 <= 0.88,
    statement="""
        Customers come to a key cutter's kiosk as a Poisson process at <<arrivals>> an hour. He serves one at a time, in
        order, and each takes a time that is uniformly distributed between <<least>> and <<most>> minutes.
    """,
    parts=[
        Number(
            "second",
            "What is the second moment of the service time, $E[S^2]$?",
            unit="square minutes",
            slips={
                "That is the square of the mean. Add the variance.": lambda S: S.mean**2,
                "That is the variance. Add the square of the mean.": lambda S: S.variance,
            },
            check=lambda least, most: (most**3 - least**3) / (3 * (most - least)),
            plausible=(10, 70),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "What is the mean wait before service starts?",
            unit="minutes",
            points=2,
            slips={
                "That includes the service itself.": lambda r: r.W,
                "That is the M/M/1 wait, but these services are not exponential.": lambda wait, S: (
                    2 * wait / (1 + S.scv)
                ),
                "That has the variance where the formula has the second moment.": lambda wait, S, second: (
                    wait * S.variance / second
                ),
            },
            # Little's law, on the distribution that the embedded chain gives.
            check=lambda r: sum((n - 1) * r.pmf(n) for n in range(1, 128)) / r.throughput,
            plausible=(2, 35),
            must_be="non-negative",
            follows="arrivals / 60 * second / (2 * (1 - r.utilization))",
        ),
    ],
    hint="A uniform distribution of width $w$ has variance $w^2/12$. Put the arrival rate per minute.",
    solution=r"""
        The mean service is <<S.mean>> minutes and its variance is $<<most - least>>^2/12 = <<S.variance>>$, so
        $E[S^2] = <<S.mean>>^2 + <<S.variance>> = <<second>>$. With $\lambda = <<arrivals / 60>>$ a minute, the load is
        $\rho = <<r.utilization>>$, and

        $$W_q = \frac{<<arrivals / 60>> \times <<second>>}{2(1 - <<r.utilization>>)} = <<wait>> \text{ minutes}.$$
    """,
)
def key_cutter(arrivals: float, least: float, most: int) -> Working:
    S = qt.Uniform(least, most)
    second = S.moment(2)
    r = qt.MG1(arrivals / 60, S).solve()
    wait = r.Wq
    return locals()


@problem(
    id="10-bottle-bank",
    title="The bottle bank",
    chapter=10,
    given={"arrivals": between(14, 40), "seconds": between(70, 160, step=5)},
    where=lambda arrivals, seconds: 0.6 <= arrivals * seconds / 3600 <= 1.4,
    statement="""
        Vans bring glass to a recycling yard as a Poisson process at <<arrivals>> an hour. They tip one at a time, and
        tipping takes exactly <<seconds>> seconds. The yard holds three vans, counting the one that is tipping, and a
        van that finds it full goes away. Watch the yard just after each van has tipped and left, when it holds 0, 1 or
        2 vans.
    """,
    parts=[
        Array(
            "P",
            "Write down the transition matrix of this chain, with the states in the order 0, 1, 2.",
            points=2,
            slips={
                "The last column must also take in the services during which some vans are turned away.": (
                    lambda y0, y1, a: [[y0, y1, y1 * a / 2], [y0, y1, y1 * a / 2], [0, y0, y1]]
                ),
                "From state 0 the server waits for a van, and the next step is that van's departure.": (
                    lambda P: [[0, 1, 0], P[1], P[2]]
                ),
            },
            check=lambda a: _by_counting_arrivals(a),
            plausible=(0, 0.8),
            must_be="transition matrix",
        ),
        Number(
            "empty",
            "What fraction of the vans that tip leave the yard empty?",
            slips={
                "That is the chance of no arrival in one service. Solve $d = dP$.": lambda y0: y0,
                "That is the fraction of *time* that it is empty. With losses, departures see something else.": (
                    lambda empty, a: empty / (empty + a)
                ),
            },
            check=lambda a: math.exp(-a) / (math.exp(a) - a),
            plausible=(0.08, 0.5),
            must_be="probability",
            follows="stationary(P)[0]",
        ),
    ],
    hint="The number of vans that come during one tipping is Poisson. How many of them can get in?",
    solution=r"""
        The number of arrivals in one service is Poisson with mean $a = <<arrivals>> \times <<seconds>>/3600 = <<a>>$,
        so $y_0 = e^{-a} = <<y0>>$ and $y_1 = ae^{-a} = <<y1>>$.

        From state 0 or 1 the next service starts with one van in the yard. It leaves behind those that came meanwhile,
        but at most two. From state 2 one van is already waiting, and there is room for only one more. So

        $$P = <<P>>.$$

        The cuts give $d_1 y_0 = d_0(1 - y_0)$ and $d_2 y_0 = (d_0 + d_1)(1 - y_0 - y_1)$. Scaled to add up to 1,
        $d = <<d>>$, and the answer is $d_0 = <<empty>>$.
    """,
)
def bottle_bank(arrivals: int, seconds: int) -> Working:
    a = arrivals * seconds / 3600
    y0, y1 = math.exp(-a), a * math.exp(-a)
    P = np.array([[y0, y1, 1 - y0 - y1], [y0, y1, 1 - y0 - y1], [0, y0, 1 - y0]])
    d = qt.DTMC(P).stationary()
    empty = d[0]
    return locals()


def _by_counting_arrivals(a: float) -> list[list[float]]:
    """The yard's matrix, from following each possible number of arrivals."""
    P = [[0.0] * 3 for _ in range(3)]
    for left in range(3):
        for come in range(40):
            P[left][min(max(left, 1) + come, 3) - 1] += math.exp(-a) * a**come / math.factorial(come)
    return P


@problem(
    id="10-tyre-fitter",
    title="The first day of snow",
    chapter=10,
    given={"arrivals": between(1.2, 3, step=0.1), "minutes": between(15, 30), "cars": between(3, 7)},
    where=lambda arrivals, minutes: 0.55 <= arrivals * minutes / 60 <= 0.85,
    statement="""
        A tyre fitter changes one car at a time, taking <<minutes>> minutes on average. Cars arrive as a Poisson process
        at <<arrivals>> an hour. When she opens this morning, <<cars>> cars are already waiting. She will not stop until
        there is no car left, however long that takes.
    """,
    parts=[
        Number(
            "clear",
            "What is the mean time until she can first stop?",
            unit="minutes",
            points=2,
            slips={
                "That is the work waiting at the start. More cars come while she does it.": lambda work: work,
                "That counts the cars that come during the first work, but not those that come during *theirs*.": (
                    lambda work, rho: work * (1 + rho)
                ),
                "That is one busy period, started by one car.": lambda r: r.busy_period,
            },
            # Generation after generation of arrivals.
            check=lambda work, rho: sum(work * rho**k for k in range(200)),
            plausible=(100, 1400),
            must_be="non-negative",
        ),
        Number(
            "served",
            "On average, how many cars will she have changed by then, counting those that were waiting?",
            unit="cars",
            slips={"That leaves out the cars that were waiting.": lambda served, cars: served - cars},
            check=lambda cars, arrivals, clear: cars + arrivals * clear / 60,
            plausible=(6, 47),
            must_be="non-negative",
            follows=["clear / minutes", "cars + arrivals / 60 * clear"],
        ),
    ],
    hint="How long does it take to get from $n$ cars to $n - 1$, with a service just starting?",
    solution=r"""
        The load is $\rho = <<rho>>$. The order of service does not affect when she stops, so let her deal with one
        waiting car and all that arrive meanwhile, before she touches the next. That takes one busy period, with mean
        $<<minutes>>/(1 - \rho) = <<r.busy_period>>$ minutes, and serves $1/(1 - \rho) = <<r.served_per_busy_period>>$
        cars. She needs <<cars>> of them: <<clear>> minutes and <<served>> cars. The shape of the service distribution
        was never needed.
    """,
)
def tyre_fitter(arrivals: float, minutes: int, cars: int) -> Working:
    # Any service distribution with this mean gives the same answers.
    r = qt.MG1(arrivals / 60, qt.Deterministic(minutes)).solve()
    rho, work = r.utilization, cars * minutes
    clear = cars * r.busy_period
    served = cars * r.served_per_busy_period
    return locals()


@problem(
    id="10-pawnbroker",
    title="At the pawnbroker's",
    chapter=10,
    given={
        "arrivals": between(2, 6, step=0.25),
        "most": between(4, 7),
        "paperwork": between(2, 5),
        "valuing": between(2, 4, step=0.5),
        "deviation": between(1.5, 3, step=0.5),
    },
    where=lambda arrivals, most, paperwork, valuing, deviation: (
        deviation <= valuing and 0.5 <= arrivals * (paperwork + valuing * (most + 1) / 2) / 60 <= 0.85
    ),
    statement="""
        Customers come to a pawnbroker as a Poisson process at <<arrivals>> an hour, and she serves them one at a time,
        in order. Each brings from 1 to <<most>> items, every number being equally likely. The paperwork takes exactly
        <<paperwork>> minutes a customer. Valuing each item takes a further, independent time with mean <<valuing>>
        minutes and standard deviation <<deviation>> minutes.
    """,
    parts=[
        Number(
            "variance",
            "What is the variance of a customer's service time?",
            unit="square minutes",
            slips={
                "That allows only for the valuing times. The number of items varies too.": lambda within: within,
                "That allows only for the number of items. The valuing times vary too.": lambda across: across,
                "That is the second moment. Take off the square of the mean.": lambda second: second,
            },
            check=lambda most, paperwork, valuing, deviation, mean: (
                np.mean([(paperwork + n * valuing) ** 2 + n * deviation**2 for n in range(1, most + 1)]) - mean**2
            ),
            plausible=(10, 101),
            must_be="non-negative",
        ),
        Number(
            "stay",
            "What is the mean time in the shop of a customer who brings just one item?",
            unit="minutes",
            points=2,
            slips={
                "That is the mean over all customers. This one's own service is shorter.": lambda r: r.W,
                "That is the wait. Add this customer's own service.": lambda r: r.Wq,
            },
            check=lambda r, paperwork, valuing: (
                sum((n - 1) * r.pmf(n) for n in range(1, 128)) / r.throughput + paperwork + valuing
            ),
            plausible=(8, 85),
            must_be="non-negative",
            follows="arrivals / 60 * (variance + mean**2) / (2 * (1 - r.utilization)) + paperwork + valuing",
        ),
    ],
    hint="Condition on the number of items, as for any random sum. Does a customer's wait depend on what she brings?",
    solution=r"""
        The number of items has mean <<(most + 1) / 2>> and variance $(<<most>>^2 - 1)/12 = <<(most**2 - 1) / 12>>$. So
        $E[S] = <<mean>>$ minutes. The paperwork adds nothing to the variance, and the valuing is a random sum:

        $$<<(most + 1) / 2>> \times <<deviation>>^2 + <<(most**2 - 1) / 12>> \times <<valuing>>^2 = <<variance>>.$$

        Then $E[S^2] = <<second>>$ and $\rho = <<r.utilization>>$, and the Pollaczek-Khinchine formula gives
        $W_q = <<r.Wq>>$ minutes. The wait is caused by those ahead, so it is the same whatever a customer brings.
        Adding the paperwork and one valuing gives <<stay>> minutes.
    """,
)
def pawnbroker(arrivals: float, most: int, paperwork: int, valuing: float, deviation: float) -> Working:
    mean = paperwork + valuing * (most + 1) / 2
    within, across = (most + 1) / 2 * deviation**2, (most**2 - 1) / 12 * valuing**2
    variance = within + across
    second = variance + mean**2
    # Any service distribution with these two moments gives the same mean wait.
    r = qt.MG1(arrivals / 60, qt.Gamma(mean=mean, scv=variance / mean**2)).solve()
    stay = r.Wq + paperwork + valuing
    return locals()


@problem(
    id="10-notary",
    title="The view from the door",
    chapter=10,
    difficulty=3,
    given={"arrivals": between(1.5, 4, step=0.1), "minutes": between(12, 25), "deviation": between(3, 8)},
    where=lambda arrivals, minutes: 0.5 <= arrivals * minutes / 60 <= 0.85,
    statement="""
        A notary sees clients one at a time, in order. They arrive as a Poisson process at <<arrivals>> an hour, and
        their meetings have mean <<minutes>> minutes and standard deviation <<deviation>> minutes.
    """,
    parts=[
        Number(
            "none",
            "What fraction of clients leave no work behind them when they go?",
            slips={
                "That is the fraction who leave some.": lambda r: r.utilization,
            },
            check=lambda r: 1 / r.served_per_busy_period,
            plausible=(0.14, 0.51),
            must_be="probability",
        ),
        Number(
            "behind",
            "What is the mean work in the office just after a client leaves?",
            unit="minutes",
            points=2,
            slips={
                "That is what arrivals find. Departures leave the same *number*, but not the same work.": (
                    lambda r: r.work
                ),
                "That uses $L_q$. Those left behind have the distribution $\\pi$, with mean $L$.": (
                    lambda r, minutes: r.Lq * minutes
                ),
            },
            check=lambda r, minutes: minutes * sum(n * r.departure_pmf(n) for n in range(128)),
            plausible=(8, 90),
            must_be="non-negative",
            follows="minutes * (1 - none) + arrivals / 60 * (1 - none) * (minutes**2 + deviation**2) / (2 * none)",
        ),
    ],
    hint="How many clients does a departure leave behind, and how much of their service has been done?",
    solution=r"""
        Departures leave behind the same distribution of clients as arrivals find, and that is $\pi$. So a fraction
        $1 - \rho = <<none>>$ leave nobody, and so no work.

        With $E[S^2] = <<minutes>>^2 + <<deviation>>^2 = <<minutes**2 + deviation**2>>$, the mean wait is
        $W_q = <<r.Wq>>$ minutes and $L = \lambda(W_q + E[S]) = <<r.L>>$. None of those left behind has started, so
        the mean work is $L\,E[S] = <<behind>>$ minutes. An arrival finds only <<r.work>>, because one of the clients
        whom she finds is partly served.
    """,
)
def notary(arrivals: float, minutes: int, deviation: int) -> Working:
    r = qt.MG1(arrivals / 60, qt.Gamma(mean=minutes, scv=(deviation / minutes) ** 2)).solve()
    none = 1 - r.utilization
    behind = r.L * minutes
    return locals()


@problem(
    id="10-switch-port",
    title="Many lines into one port",
    chapter=10,
    difficulty=3,
    given={"inputs": between(3, 12), "chance": between(0.04, 0.3, step=0.002)},
    where=lambda inputs, chance: 0.5 <= inputs * chance <= 0.9,
    statement="""
        A switch works in time slots. At the start of each slot an output port sends one packet, if it holds any. Then
        each of <<inputs>> input lines, independently of the others and of the past, brings it one packet with
        probability <<chance>>. The port has unlimited room.
    """,
    parts=[
        Number(
            "held",
            "In steady state, what is the mean number of packets that the port holds at the end of a slot?",
            unit="packets",
            points=3,
            slips={
                "That takes the arrivals in a slot to be Poisson. They are binomial.": lambda rho: (
                    rho + rho**2 / (2 * (1 - rho))
                ),
                "That is the mean just after sending. Add the slot's arrivals.": lambda held, rho: held - rho,
            },
            check=lambda inputs, chance: _slotted_mean(inputs, chance),
            plausible=(0.6, 5),
            must_be="non-negative",
        ),
    ],
    hint="Write the number at the end of a slot in terms of the one before. Square both sides, and take means.",
    solution=r"""
        With $Y$ arrivals in a slot, $N' = N - Z + Y$, where $Z$ is 1 if $N \ge 1$ and otherwise 0. Taking means gives
        $E[Z] = E[Y] = \rho = <<rho>>$. Squaring first, and using $Z^2 = Z$ and $NZ = N$, gives

        $$E[N] = \rho + \frac{E[Y(Y-1)]}{2(1 - \rho)}.$$

        Now $Y(Y-1)$ counts the ordered pairs of lines that both bring a packet, so its mean is
        $<<inputs>> \times <<inputs - 1>> \times <<chance>>^2 = <<pairs>>$. Hence $E[N] = <<held>>$.
    """,
)
def switch_port(inputs: int, chance: float) -> Working:
    rho = inputs * chance
    pairs = inputs * (inputs - 1) * chance**2
    held = rho + pairs / (2 * (1 - rho))
    return locals()


def _slotted_mean(inputs: int, chance: float, room: int = 100) -> float:
    """The port's mean contents, from its chain with more room than it ever needs."""
    P = np.zeros((room + 1, room + 1))
    for come in range(inputs + 1):
        weight = math.comb(inputs, come) * chance**come * (1 - chance) ** (inputs - come)
        for n in range(room + 1):
            P[n, min(max(n - 1, 0) + come, room)] += weight
    return float(qt.DTMC(P).stationary() @ np.arange(room + 1))


@problem(
    id="10-stopwatch",
    title="From a stopwatch to a forecast",
    chapter=10,
    statement="""
        You have timed one or more services at a counter, and have the results in the list `times`. Take the service
        time to be equally likely to be any entry of the list. Customers will arrive as a Poisson process with rate
        `arrival_rate`, in the same unit of time, and be served in order. The rate may be 0, and the load is below 1.
    """,
    parts=[
        Function(
            "mean_wait",
            "Write a function that returns $W_q$, the mean wait before service.",
            points=3,
            examples=[(0.25, [2, 2]), (0.2, [1, 2, 6])],
            cases=lambda rng: {
                "a dozen similar times": (rng.uniform(0.1, 0.2), [rng.uniform(3, 4.5) for _ in range(12)]),
                "one very long service": (rng.uniform(0.1, 0.2), [1] * 30 + [rng.uniform(60, 90)]),
                "a single measurement": (rng.uniform(0.1, 0.3), [rng.uniform(1, 3)]),
                "nobody arrives": (0, [rng.uniform(1, 3), rng.uniform(1, 3)]),
            },
            slips={
                "It squares the mean time. The formula needs the mean of the squares.": (
                    lambda lam, times: qt.MG1(lam, qt.Deterministic(sum(times) / len(times))).solve().Wq
                ),
                "It returns the time in the system. Leave out the service.": (
                    lambda lam, times: qt.MG1(lam, qt.Empirical(times)).solve().W
                ),
            },
            check=lambda lam, times: qt.MG1(lam, qt.Empirical(times)).solve().Wq,
        ),
    ],
    hint="You need two averages over the list.",
    solution=r"""
        Average the times to get $E[S]$, and their squares to get $E[S^2]$. Then
        $W_q = \lambda E[S^2]/(2(1 - \lambda E[S]))$. For the list 1, 2, 6 the moments are 3 and $41/3$, so at rate 0.2
        the wait is $41/12 = 3.417$.
    """,
)
def stopwatch() -> Working:
    def mean_wait(arrival_rate: float, times: list[float]) -> float:
        mean = sum(times) / len(times)
        second = sum(t**2 for t in times) / len(times)
        return arrival_rate * second / (2 * (1 - arrival_rate * mean))

    return locals()
