"""Chapter 26: join the shortest queue."""

import math

import numpy as np
from scipy.optimize import brentq

import qteach as qt
from qteach.bank.common import mm1_wait_error, with_rates
from qteach.problems import Array, Choice, Function, Number, Simulated, Working, Written, between, pick, problem

State = tuple[int, int]


def _two_queues(lam: float, mu1: float, mu2: float, room: int, tie: float = 0.5) -> qt.CTMC:
    """The two queue lengths, each at most ``room``. At a tie, the first queue is chosen with probability ``tie``."""

    def moves(state: State) -> dict[State, float]:
        i, j = state
        first = 1 if i < j else tie if i == j else 0
        arrivals = {(i + 1, j): lam * first, (i, j + 1): lam * (1 - first)}
        return arrivals | {(i - 1, j): mu1 * (i > 0), (i, j - 1): mu2 * (j > 0)}

    return qt.CTMC.from_moves((0, 0), moves, keep=lambda state: max(state) <= room)


def _both_full(lam: float, mu1: float, mu2: float, room: int, tie: float = 0.5) -> float:
    return _two_queues(lam, mu1, mu2, room, tie).expectation(lambda state: state == (room, room))


def _merged_generator(lam: float, mu: float) -> list[list[float]]:
    """The generator of (shorter, longer), found by merging the mirror images in the chain of both lanes."""
    chain, order = _two_queues(lam, mu, mu, room=2), [(0, 0), (0, 1), (1, 1), (0, 2), (1, 2), (2, 2)]
    groups = [[k for k, state in enumerate(chain.states) if state in (pair, pair[::-1])] for pair in order]
    return [[float(sum(chain.Q[rows[0], k] for k in columns)) for columns in groups] for rows in groups]


@problem(
    id="26-two-lanes",
    title="Two short lanes",
    chapter=26,
    given={"arrivals": between(14, 60), "minutes": pick(2, 2.4, 2.5, 3, 3.75, 4, 5, 6)},
    where=lambda arrivals, minutes: 0.55 <= arrivals * minutes / 120 <= 1.4,
    statement="""
        A food bank has two lanes, each with one hatch and room for two cars, counting the one that is unloading.
        Cars arrive as a Poisson process at <<arrivals>> an hour, join the lane with fewer cars, and stay in it. They
        toss a coin at a tie, and drive off if both lanes are full. Unloading takes an exponential time with mean
        <<minutes>> minutes.

        Let the state be (cars in the shorter lane, cars in the longer), in the order $(0, 0)$, $(0, 1)$, $(1, 1)$,
        $(0, 2)$, $(1, 2)$, $(2, 2)$.
    """,
    parts=[
        Array(
            "Q",
            "Write down the generator, with rates per hour.",
            points=3,
            slips={
                "From a tie, either lane leads to the same state here, so the arrival rate is not halved.": (
                    lambda Q, arrivals: with_rates(Q, {(0, 1): arrivals / 2, (2, 4): arrivals / 2})
                ),
                "From (1, 1) or (2, 2), a departure from either lane leads to the same state. Add the two rates.": (
                    lambda Q, mu: with_rates(Q, {(2, 1): mu, (5, 4): mu})
                ),
                "From (1, 2) the shorter lane may finish first, and nobody changes lane. That leads to (0, 2).": (
                    lambda Q, mu: with_rates(Q, {(4, 2): 2 * mu, (4, 3): 0.0})
                ),
            },
            check=lambda arrivals, mu: _merged_generator(arrivals, mu),
            plausible=(-125, 65),
            unit="per hour",
            must_be="generator",
        ),
        Number(
            "lost",
            "What fraction of cars drive off?",
            points=2,
            slips={
                "That is for one shared line with four places. Here a hatch can be idle while a car waits.": (
                    lambda arrivals, mu: qt.MMs(arrivals, mu, 2, capacity=4).solve().p_block
                ),
                "That is for cars that pick a lane at random and do not try the other.": (
                    lambda arrivals, mu: qt.MM1(arrivals / 2, mu, capacity=2).solve().p_block
                ),
            },
            check=lambda arrivals, mu: _both_full(arrivals, mu, mu, room=2),
            plausible=(0.04, 0.4),
            must_be="probability",
            follows="stationary(Q)[5]",
        ),
    ],
    hint="No arrival leads to (0, 2). Which departure does?",
    solution=r"""
        Each hatch works at $\mu = 60/<<minutes>> = <<mu>>$ an hour. An arrival always raises the shorter lane. From a
        tie, both departures lead to the same state, at the rate $2\mu$. From $(1, 2)$ they lead to $(1, 1)$ and
        $(0, 2)$. So

        $$Q = <<Q>>.$$

        Solving $\pi Q = 0$ gives

        $$\pi = <<pi>>.$$

        The last entry, <<lost>>, is the fraction who drive off. The state
        $(0, 2)$ is all that sets this apart from one shared line.
    """,
)
def two_lanes(arrivals: int, minutes: float) -> Working:
    lam, mu = arrivals, 60 / minutes
    Q = np.array(
        [
            [0, lam, 0, 0, 0, 0],
            [mu, 0, lam, 0, 0, 0],
            [0, 2 * mu, 0, 0, lam, 0],
            [0, mu, 0, 0, lam, 0],
            [0, 0, mu, mu, 0, lam],
            [0, 0, 0, 0, 2 * mu, 0],
        ]
    )
    Q -= np.diag(Q.sum(axis=1))
    pi = qt.CTMC(Q).stationary()
    lost = pi[-1]
    return locals()


@problem(
    id="26-long-lines",
    title="How rare are long lines?",
    chapter=26,
    difficulty=1,
    given={"arrivals": between(40, 110), "rate": between(30, 60, step=2), "extra": between(2, 5)},
    where=lambda arrivals, rate: 0.6 <= arrivals / (2 * rate) <= 0.93,
    statement="""
        Fans reach the two bag checks of a stadium gate as a Poisson process at <<arrivals>> an hour, and join the
        shorter line. Each check is exponential, at a rate of <<rate>> an hour. Write $\\pi(i, j)$ for the share of time
        with $i$ fans at the left check and $j$ at the right. Use the asymptotic formulas for two long queues.
    """,
    parts=[
        Number(
            "along",
            r"By what factor is $\pi(10, 11)$ multiplied if both lines are longer by <<extra>>?",
            slips={
                "Each step along the ridge adds *two* fans, one to each line.": lambda rho, extra: rho**extra,
                "That is one step along the ridge. Take them all.": lambda rho: rho**2,
            },
            check=lambda r, extra: r.probability((10 + extra, 11 + extra)) / r.probability((10, 11)),
            plausible=(0.005, 0.8),
            must_be="non-negative",
        ),
        Number(
            "across",
            r"Find $\pi(10, 12)/\pi(11, 11)$. Both states have 22 fans.",
            points=2,
            slips={
                "The diagonal has a constant of its own, smaller by the factor $\\rho/(1 + \\rho)$.": (
                    lambda rho: rho**2 / (2 + rho) ** 2
                ),
                "That counts (12, 10) as well. The question asks for one state.": lambda across: 2 * across,
            },
            check=lambda r: r.probability((10, 12)) / r.probability((11, 11)),
            plausible=(0.13, 0.22),
            must_be="non-negative",
        ),
    ],
    hint=r"The unknown constant $c$ cancels in each ratio. Take care on the diagonal.",
    solution=r"""
        The load is $\rho = <<arrivals>>/<<2 * rate>> = <<rho>>$. Making both lines longer by one multiplies the
        probability by $\rho^2$, so the first factor is $\rho^{<<2 * extra>>} = <<along>>$.

        Off the diagonal, $\pi(10, 12) \approx c\rho^{24}/(2 + \rho)^2$. On it,
        $\pi(11, 11) \approx c\rho^{23}/(1 + \rho)$. The ratio is $\rho(1 + \rho)/(2 + \rho)^2 = <<across>>$. If fans
        tossed a coin, the two states would be equally likely.
    """,
)
def long_lines(arrivals: int, rate: int, extra: int) -> Working:
    r = qt.ShortestQueue(arrivals, rate).solve()
    rho = r.utilization
    along = rho ** (2 * extra)
    across = rho * (1 + rho) / (2 + rho) ** 2
    return locals()


@problem(
    id="26-second-term",
    title="Compensating by hand",
    chapter=26,
    difficulty=3,
    given={"arrivals": between(10, 56), "rate": between(12, 30)},
    where=lambda arrivals, rate: 0.3 <= arrivals / (2 * rate) <= 0.95,
    statement=r"""
        A dispatcher sends <<arrivals>> requests a second, a Poisson stream, to the shorter of two queues. Each has an
        exponential server that can do <<rate>> a second. With $m$ for the shorter queue and $n$ for the difference, the
        stationary law for $n \ge 1$ begins

        $$c_0\alpha_0^m\beta_0^n + c_1\alpha_1^m\beta_0^n + c_2\alpha_1^m\beta_1^n.$$
    """,
    parts=[
        Array(
            "roots",
            r"Find $\alpha_0$, $\beta_0$, $\alpha_1$ and $\beta_1$, in that order.",
            points=2,
            slips={
                "For $\\beta_1$, solve the kernel with the *new* root $\\alpha_1$.": (
                    lambda roots, rho: [*roots[:3], roots[0] ** 2 / ((2 * rho + roots[0]) * roots[1])]
                ),
            },
            check=lambda r: [r.terms[0].alpha, r.terms[0].beta, r.terms[2].alpha, r.terms[2].beta],
            plausible=(0.001, 0.91),
        ),
        Number(
            "ratio",
            "Find $c_1/c_0$.",
            points=2,
            slips={
                "The two errors must cancel, so there is a minus sign in front of their ratio.": lambda ratio: -ratio,
                "That is upside down. The old term's error goes on top.": lambda ratio: 1 / ratio,
            },
            # The two terms together must balance the state (0, 2): (2ρ + 1) p(0, 2) = p(0, 3) + p(1, 1).
            check=lambda rho, alpha0, alpha1, beta0: (
                -((2 * rho + 1) * beta0 - beta0**2 - alpha0) / ((2 * rho + 1) * beta0 - beta0**2 - alpha1)
            ),
            plausible=(0.15, 0.6),
            follows="-(1 - 2 * rho * roots[1] / roots[0]) / (1 - 2 * rho * roots[1] / roots[2])",
        ),
    ],
    hint="Each new root is the other root of a quadratic, and you know the product of the two.",
    solution=r"""
        The load is $\rho = <<rho>>$, so $\alpha_0 = \rho^2 = <<alpha0>>$ and $\beta_0 = \rho^2/(2 + \rho) = <<beta0>>$.
        To mend the axis keep $\beta_0$, and take $\alpha_1 = 2\rho\beta_0^2/\alpha_0 = <<alpha1>>$. To mend the
        diagonal keep $\alpha_1$, and take

        $$\beta_1 = \frac{\alpha_1^2}{(2\rho + \alpha_1)\beta_0} = <<beta1>>.$$

        A product's error on the axis is $1 - 2\rho\beta/\alpha$. That is $<<old>>$ for the first term and $<<new>>$ for
        the second. They cancel when $c_1/c_0 = <<ratio>>$.
    """,
)
def second_term(arrivals: int, rate: int) -> Working:
    r = qt.ShortestQueue(arrivals, rate).solve()
    rho = r.utilization
    alpha0, beta0 = rho**2, rho**2 / (2 + rho)
    alpha1 = 2 * rho * beta0**2 / alpha0
    beta1 = alpha1**2 / ((2 * rho + alpha1) * beta0)
    roots = [alpha0, beta0, alpha1, beta1]
    old, new = 1 - 2 * rho * beta0 / alpha0, 1 - 2 * rho * beta0 / alpha1
    ratio = -old / new
    return locals()


@problem(
    id="26-ski-boots",
    title="Fitting ski boots",
    chapter=26,
    given={"arrivals": between(10, 36, step=0.5), "minutes": between(3, 8, step=0.25)},
    where=lambda arrivals, minutes: 0.6 <= arrivals * minutes / 120 <= 0.92,
    statement="""
        A ski shop has two boot fitters. Customers arrive as a Poisson process at <<arrivals>> an hour, and a fitting
        takes an exponential time with mean <<minutes>> minutes. In the first three parts, find the mean time in the
        shop, waiting and being fitted.
    """,
    parts=[
        Number(
            "coin",
            "Each fitter has a line, and each customer picks one at random.",
            unit="minutes",
            slips={"That is the wait in line. Add the fitting.": lambda coin, minutes: coin - minutes},
            check=lambda lam, minutes: qt.MM1(lam / 2, 1 / minutes).solve().W,
            plausible=(7, 101),
            must_be="non-negative",
        ),
        Number(
            "turns",
            "Each fitter has a line, and customers are sent to the two in turn.",
            unit="minutes",
            points=2,
            slips={
                "Every second arrival of a Poisson process is not a Poisson process. Its gaps are Erlang.": (
                    lambda coin: coin
                ),
                "That is the wait in line. Add the fitting.": lambda turns, minutes: turns - minutes,
            },
            check=lambda lam, minutes: qt.GMs(qt.Erlang(stages=2, mean=2 / lam), 1 / minutes).solve().W,
            plausible=(5, 77),
            must_be="non-negative",
        ),
        Number(
            "pooled",
            "One line feeds both fitters.",
            unit="minutes",
            slips={
                "That is one fitter who is twice as quick. A lone customer cannot use both.": lambda coin: coin / 2,
                "That is the wait in line. Add the fitting.": lambda pooled, minutes: pooled - minutes,
            },
            check=lambda lam, minutes: qt.MMs(lam, 1 / minutes, 2).solve().W,
            plausible=(4, 53),
            must_be="non-negative",
        ),
        Number(
            "busier",
            "With one line, at what arrival rate would the mean time be back to what it is in the first arrangement?",
            unit="customers an hour",
            points=2,
            slips={
                "At that rate the load is 1, and the line grows without limit.": lambda minutes: 120 / minutes,
                "That is each fitter's share. The question asks for all the customers.": lambda busier: busier / 2,
            },
            check=lambda coin, minutes: (
                60 * brentq(lambda rate: qt.MMs(rate, 1 / minutes, 2).solve().W - coin, 0.01, 1.99 / minutes)
            ),
            plausible=(11, 39),
            must_be="non-negative",
            follows="120 / minutes * sqrt(1 - minutes / coin)",
        ),
    ],
    hint=r"For taking turns, the G/M/1 equation is a cubic. Divide out its root at 1.",
    solution=r"""
        The load is $\rho = <<rho>>$. At random, each line is M/M/1, and $W = <<minutes>>/(1 - \rho) = <<coin>>$
        minutes.

        In turn, a fitter's gaps are two exponential stages of rate $\lambda = 2\rho\mu$. The G/M/1 root solves
        $\sigma = (2\rho/(2\rho + 1 - \sigma))^2$. Dividing out $\sigma = 1$ leaves
        $\sigma^2 - (4\rho + 1)\sigma + 4\rho^2 = 0$, so $\sigma = <<sigma>>$ and
        $W = <<minutes>>/(1 - \sigma) = <<turns>>$ minutes.

        One line is M/M/2, with $W = <<minutes>>/(1 - \rho^2) = <<pooled>>$ minutes. Customers who simply joined the
        shorter of two lines would spend <<shortest>>.

        One line at load $x$ is as slow as the coin at load $\rho$ when $1 - x^2 = 1 - \rho$. So
        $x = \sqrt\rho = <<math.sqrt(rho)>>$, which is <<busier>> customers an hour. Pooling cuts the time by
        <<100 * (1 - pooled / coin)>>%, yet only <<100 * (busier / arrivals - 1)>>% more customers use up the gain:
        pooling adds no capacity.
    """,
)
def ski_boots(arrivals: float, minutes: float) -> Working:
    lam = arrivals / 60
    rho = lam * minutes / 2
    coin = minutes / (1 - rho)
    sigma = (4 * rho + 1 - math.sqrt(8 * rho + 1)) / 2
    turns = minutes / (1 - sigma)
    pooled = minutes / (1 - rho**2)
    busier = 120 * math.sqrt(rho) / minutes
    shortest = qt.ShortestQueue(lam, 1 / minutes).solve().W  # for comparison
    return locals()


@problem(
    id="26-growing-lines",
    title="As the lines grow",
    chapter=26,
    difficulty=1,
    given={"before": between(88, 92), "after": between(98, 99.5, step=0.5)},
    statement="""
        Shoppers join the shorter of the lines at two identical exponential tills, and never switch. Their Poisson
        arrival rate rises, taking the load from <<before>>% to <<after>>%.
    """,
    parts=[
        Choice(
            "gap",
            "The lines become at least three times as long. What happens to the mean difference between them?",
            options={
                "little": "It changes little.",
                "grows": "It at least doubles.",
                "vanishes": "It at least halves.",
            },
            slips={
                "grows": "That would happen with a coin. Here every arrival works to close the gap.",
                "vanishes": "Each service is still random, and opens a gap just as often as before.",
            },
        ),
        Choice(
            "ratio",
            "What happens to the shoppers' mean time in the system, divided by what it would be with one shared line?",
            options={"one": "It moves towards 1.", "two": "It moves towards 2."},
            slips={"two": "That is the ratio for a coin. How often is a till idle when both lines are long?"},
        ),
    ],
    hint=r"Along the ridge the probabilities fall by $\rho^2$ a step, and across it by $\rho^2/(2 + \rho)$.",
    solution=r"""
        The factor across the ridge stays near $1/3$, so the mean difference **changes little**: from <<gaps[0]>> to
        <<gaps[1]>>. The lines grow and their difference does not, so a till is seldom idle while someone waits. The
        ratio to a shared line **moves towards 1**, from <<ratios[0]>> to <<ratios[1]>>.
    """,
)
def growing_lines(before: int, after: float) -> Working:
    gaps, ratios = [], []
    for rho in (before / 100, after / 100):
        r = qt.ShortestQueue(2 * rho, 1).solve()
        # Each term, summed over m and n with the weight n, on both sides of the diagonal.
        gaps.append(2 * sum(t.weight / (1 - t.alpha) * t.beta / (1 - t.beta) ** 2 for t in r.terms))
        ratios.append(r.W * (1 - rho**2))
    gap = "grows" if gaps[1] >= 2 * gaps[0] else "vanishes" if gaps[1] <= gaps[0] / 2 else "little"
    ratio = "one" if ratios[1] < ratios[0] else "two"
    return locals()


@problem(
    id="26-never-better",
    title="Never better than one line",
    chapter=26,
    difficulty=3,
    statement=r"""
        Two exponential servers of rate $\mu$ receive Poisson arrivals at rate $\lambda < 2\mu$. Let $s_k$ be the
        stationary probability of $k$ customers in all when they join the shorter queue, and $t_k$ that when they share
        one line.
    """,
    parts=[
        Written(
            "proof",
            "Show that $s_k/t_k$ never falls as $k$ grows. Deduce that one line has no more customers on average.",
            points=3,
            rubric={
                (
                    "Complete: the cuts and the number of busy servers order the ratios, "
                    "and a single crossing orders the means."
                ): 3,
                (
                    "The ratio is shown never to fall. "
                    "For the means, note that both laws add up to 1, so they cross just once."
                ): 2,
                (
                    "The cut is the right idea, or the deduction alone is sound. "
                    r"With $k$ present, at most $\min(k, 2)$ servers are busy."
                ): 1,
                (
                    "That an idle server is wasteful is the reason, but not a proof. "
                    "Cut between the totals $k - 1$ and $k$ in both systems."
                ): 0,
            },
        ),
    ],
    hint="The total is not a Markov chain, but it still crosses each cut as often upwards as downwards.",
    solution=r"""
        Cut between the totals $k - 1$ and $k$. Upward crossings have the rate $\lambda s_{k-1}$. Downward ones have the
        rate $\mu b_k s_k$, where $b_k$ is the mean number of busy servers when $k$ are present. So
        $s_k/s_{k-1} = \lambda/(\mu b_k)$. With one line the same holds with $\min(k, 2)$ in place of $b_k$. Since
        $b_k \le \min(k, 2)$, we get $s_k/s_{k-1} \ge t_k/t_{k-1}$, which is the first claim.

        Both laws add up to 1, so there is a $K$ with $s_k \le t_k$ for $k < K$ and $s_k \ge t_k$ for $k \ge K$. Then

        $$\sum_k k(s_k - t_k) = \sum_k (k - K)(s_k - t_k) \ge 0,$$

        because no term of the second sum is negative. The proof never used the rule for choosing, so it holds for any
        stable way of feeding two separate lines.
    """,
)
def never_better() -> Working:
    return locals()


@problem(
    id="26-unequal-servers",
    title="When the servers differ",
    chapter=26,
    difficulty=3,
    statement="""
        Customers arrive as a Poisson process at rate `arrival_rate` and join the shorter of two queues, tossing a fair
        coin at a tie. The exponential servers have the rates `rate1` and `rate2`. Each queue holds at most `room`
        customers, counting the one in service, and a customer who finds both full is lost. All rates are positive, and
        `room` is between 1 and 12.
    """,
    parts=[
        Function(
            "fraction_lost",
            "Write a function that returns the fraction of customers who are lost.",
            points=3,
            examples=[(2, 1, 1, 2), (3, 1, 2, 1)],
            cases=lambda rng: {
                "equal servers": (rng.uniform(3, 4), 2, 2, rng.randint(3, 5)),
                "a quick first server": (rng.uniform(4, 5), rng.uniform(4, 5), rng.uniform(0.5, 1), 3),
                "a quick second server": (rng.uniform(4, 5), rng.uniform(0.5, 1), rng.uniform(4, 5), 4),
                "no room to wait": (rng.uniform(1, 2), rng.uniform(2, 3), rng.uniform(0.5, 1), 1),
                "overload, with a large room": (rng.uniform(6, 8), rng.uniform(1, 2), rng.uniform(2, 3), 12),
            },
            slips={
                "It sends every tie to the first queue. Send half of them to each.": (
                    lambda lam, mu1, mu2, room: _both_full(lam, mu1, mu2, room, tie=1)
                ),
                "It gives the share of time that the first queue is full. A customer is lost only if both are.": (
                    lambda lam, mu1, mu2, room: _two_queues(lam, mu1, mu2, room).expectation(lambda n: n[0] == room)
                ),
            },
            check=_both_full,
        ),
    ],
    hint="Number the state `(i, j)` as `i * (room + 1) + j`. Replace one balance equation by the total of 1.",
    solution=r"""
        The servers differ, so the state must say which queue is which. Fill in the generator state by state, with half
        the arrival rate to each side at a tie and none when both queues are full. Solve $\pi Q = 0$ with one equation
        replaced by $\sum \pi = 1$. Poisson arrivals see time averages, so the answer is the probability that both
        queues are full.
    """,
)
def unequal_servers() -> Working:
    def fraction_lost(arrival_rate: float, rate1: float, rate2: float, room: int) -> float:
        side = room + 1
        Q = np.zeros((side**2, side**2))
        for i in range(side):
            for j in range(side):
                to_first = 1 if i < j else 0.5 if i == j else 0
                moves = [
                    (i + 1, j, arrival_rate * to_first),
                    (i, j + 1, arrival_rate * (1 - to_first)),
                    (i - 1, j, rate1),
                    (i, j - 1, rate2),
                ]
                for x, y, rate in moves:
                    if 0 <= x <= room and 0 <= y <= room:
                        Q[i * side + j, x * side + y] = rate
        Q -= np.diag(Q.sum(axis=1))
        Q[:, 0] = 1  # the first equation now says that the probabilities add up to 1
        return float(np.linalg.solve(Q.T, np.eye(side**2)[0])[-1])

    return locals()


@problem(
    id="26-weighbridges",
    title="Simulating two weighbridges",
    chapter=26,
    given={"arrivals": between(15, 45), "seconds": between(80, 240, step=5)},
    where=lambda arrivals, seconds: 0.42 <= arrivals * seconds / 7200 <= 0.56,
    statement="""
        Lorries reach a quarry's two weighbridges as a Poisson process at <<arrivals>> an hour in all. Each joins the
        lane with fewer lorries, counting any being weighed, tosses a coin at a tie, and cannot change lane. Weighing
        takes an exponential time with mean <<seconds>> seconds. Simulate at least 200,000 lorries, with `qt.simulate`
        or with your own code.
    """,
    parts=[
        Simulated(
            "wait",
            "What is your run's mean wait before reaching a weighbridge?",
            unit="seconds",
            points=2,
            exact=lambda arrivals, seconds: qt.ShortestQueue(arrivals / 3600, 1 / seconds).solve().Wq,
            error=lambda arrivals, seconds: seconds * _wait_error(arrivals * seconds / 7200, lorries=180_000),
            slips={
                "That includes the weighing. The question asks for the wait in the lane.": (
                    lambda arrivals, seconds: qt.ShortestQueue(arrivals / 3600, 1 / seconds).solve().W
                ),
                "That is the wait when lorries pick a lane at random.": (
                    lambda arrivals, seconds: qt.MM1(arrivals / 7200, 1 / seconds).solve().Wq
                ),
                "That is the wait in one shared line. Here a lorry must stay in the lane that it chose.": (
                    lambda arrivals, seconds: qt.MMs(arrivals / 3600, 1 / seconds, 2).solve().Wq
                ),
            },
            plausible=(20, 140),
            must_be="non-negative",
        ),
        Written(
            "why",
            """
            Compare your answer with the mean wait if one line fed both weighbridges. In two or three sentences, explain
            where the difference comes from, and whether it would be a larger or a smaller share of the wait at a load
            of 0.95.
            """,
            points=2,
            rubric={
                (
                    "Right: one bridge can idle while a lorry waits for the other, "
                    "and that matters less at 0.95, when both lanes are long."
                ): 2,
                (
                    "The cause is right. At load 0.95 a lane is seldom empty while the other is not, so the share "
                    "is smaller."
                ): 1.5,
                (
                    "The comparison is right, but give the cause: "
                    "one weighbridge can stand idle while a lorry waits in the other lane."
                ): 1,
                "One shared line is quicker, because it never leaves a weighbridge idle while a lorry waits.": 0,
            },
        ),
    ],
    hint="`qt.ShortestQueue` takes the total arrival rate and one server's rate. Keep both per second.",
    solution=r"""
        The load is $\rho = <<arrivals * seconds / 7200>>$, and one shared line would give a wait of
        $\rho^2/(\mu(1 - \rho^2)) = <<seconds / ((7200 / (arrivals * seconds)) ** 2 - 1)>>$ seconds. With two lanes it
        is <<qt.ShortestQueue(arrivals / 3600, 1 / seconds).solve().Wq>> seconds, between a fifth and two fifths higher,
        and your run should be close to that.

        Separate lanes are slower because one weighbridge is sometimes idle while a lorry waits for the other, which a
        shared line never allows. At a load of 0.95 the difference is a much smaller share of the wait. Both lanes are
        then long and nearly equal, so one is seldom empty while the other is not.
    """,
)
def weighbridges(arrivals: int, seconds: int) -> Working:
    quarry = qt.ShortestQueue(arrivals / 3600, 1 / seconds)
    run = qt.simulate(quarry, customers=200_000, seed=1)
    wait = run.Wq.value
    return locals()


def _wait_error(rho: float, lorries: int) -> float:
    """The standard error of a run's mean wait, in mean service times.

    The pair varies much as one server of twice the speed does. This is that queue's error, with a tenth to spare.
    """
    return 0.55 * mm1_wait_error(rho, lorries)
