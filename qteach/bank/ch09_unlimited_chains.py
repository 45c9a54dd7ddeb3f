"""Chapter 9: choosing a state space, for systems with a line or an orbit."""

import math
from collections.abc import Iterator

import qteach as qt
from qteach.problems import Function, Number, Working, Written, between, pick, problem


@problem(
    id="09-sterilizer",
    title="Two trays in the sterilizer",
    chapter=9,
    given={"arrivals": between(1.5, 6, step=0.1), "minutes": between(15, 35)},
    where=lambda arrivals, minutes: 0.9 <= arrivals * minutes / 60 <= 1.7,
    statement="""
        A dental practice's sterilizer holds two trays. Used trays come as a Poisson process at <<arrivals>> an hour. A
        cycle takes an exponential time with mean <<minutes>> minutes, with one tray or two, and cannot be interrupted
        to add another. Whenever the sterilizer is free and any trays are waiting, it starts with as many as will fit.
    """,
    parts=[
        Number(
            "Wq",
            "What is the mean time that a tray waits before its cycle starts?",
            unit="minutes",
            points=2,
            slips={
                "That includes the cycle itself.": lambda r: r.W,
                "That is for two separate sterilizers. Here a tray cannot join a cycle that has begun.": (
                    lambda a, minutes: qt.MMs(a / minutes, 1 / minutes, 2).solve().Wq
                ),
            },
            check=lambda a, minutes: minutes / a * _trays(a).expectation(lambda state: state[1]),
            plausible=(10, 170),
            must_be="non-negative",
        ),
        Number(
            "alone",
            "What fraction of the *cycles* run with only one tray?",
            points=2,
            slips={
                "That is the fraction of trays that go alone. A full cycle takes two trays but counts once.": (
                    lambda r: r.p_alone
                ),
                "That is the fraction of trays that find the sterilizer idle.": lambda r: r.pmf(0),
            },
            check=lambda a: (
                _trays(a).expectation(lambda state: state[0] == 1) / _trays(a).expectation(lambda state: state[0] > 0)
            ),
            plausible=(0.15, 0.75),
            must_be="probability",
        ),
    ],
    hint=r"Count the trays waiting, and find $\alpha$. Cycles start as often as they end: how often is that?",
    solution=r"""
        Here $\lambda/\mu = <<a>>$, and the root of $\alpha + \alpha^2 = <<a>>$ is $\alpha = <<alpha>>$. Then
        $\pi_0 = <<a * r.pmf(0)>>$ and $\pi_{\text{idle}} = <<r.pmf(0)>>$, so
        $L_q = \alpha\pi_0/(1 - \alpha)^2 = <<r.Lq>>$ and $W_q = L_q/\lambda = <<Wq>>$ minutes.

        Cycles with one tray start at the rate $\lambda\pi_{\text{idle}} + \mu\pi_1 = <<arrivals * r.p_alone>>$ an hour.
        All cycles start at the rate $\mu(1 - \pi_{\text{idle}}) = <<cycles>>$ an hour. The ratio is <<alone>>.
    """,
)
def sterilizer(arrivals: float, minutes: int) -> Working:
    a = arrivals * minutes / 60
    alpha = (math.sqrt(1 + 4 * a) - 1) / 2
    r = qt.BulkService(arrivals / 60, 1 / minutes, max_batch=2).solve()
    Wq = r.Wq
    cycles = r.utilization * 60 / minutes
    alone = arrivals * r.p_alone / cycles
    return locals()


def _trays(load: float) -> qt.CTMC:
    """The sterilizer with the fuller state (trays inside, trays waiting). Time is in mean cycles."""

    def moves(state: tuple[int, int]) -> dict[tuple[int, int], float]:
        inside, waiting = state
        if inside == 0:
            return {(1, 0): load}
        return {(inside, waiting + 1): load, (min(waiting, 2), max(waiting - 2, 0)): 1}

    return qt.CTMC.from_moves((0, 0), moves, keep=lambda state: state[1] <= 180)


@problem(
    id="09-front-desk",
    title="Ringing for the manager",
    chapter=9,
    difficulty=3,
    given={"arrivals": between(8, 28, step=0.5), "clerk": pick(3, 4, 5, 6), "manager": pick(4, 5, 6, 7.5, 8, 10)},
    where=lambda arrivals, clerk, manager: clerk < manager and 0.5 <= arrivals / (60 / clerk + 60 / manager) <= 0.8,
    statement="""
        Guests reach a hostel's desk as a Poisson process at <<arrivals>> an hour, and form one line. The clerk checks
        a guest in during an exponential time with mean <<clerk>> minutes. The moment that *two* guests are waiting,
        besides the one being served, the manager comes out and takes the first of them. Her times are exponential with
        mean <<manager>> minutes. She goes on taking guests from the line until she finishes one and finds nobody
        waiting, and then goes back to her office. Nobody changes hands, and the clerk is never idle while a guest
        waits.
    """,
    parts=[
        Number(
            "out",
            "For what fraction of the time is the manager at the desk?",
            points=2,
            slips={
                "She is also there when the clerk has finished first, and her guest is the only one.": (
                    lambda both, total: both / total
                ),
                "That is the fraction of the guests that she checks in.": lambda out, nu, arrivals: out * nu / arrivals,
            },
            check=lambda arrivals, mu, nu: _front_desk(arrivals, mu, nu).expectation(lambda state: state[1]),
            plausible=(0.2, 0.8),
            must_be="probability",
        ),
        Number(
            "Wq",
            "What is a guest's mean wait before checking in starts?",
            unit="minutes",
            points=2,
            slips={
                "That leaves out the guest who waits alone while the manager is in her office.": (
                    lambda Wq, waiting, total, arrivals: Wq - 60 * waiting / total / arrivals
                ),
                "That is the mean number waiting. Use Little's law.": lambda Lq: Lq,
            },
            check=lambda arrivals, mu, nu: (
                60 / arrivals * _front_desk(arrivals, mu, nu).expectation(lambda state: state[2])
            ),
            plausible=(1, 15),
            must_be="non-negative",
        ),
    ],
    hint="Split the states with one guest and with two. Try the cut between the manager's being in and being out.",
    solution=r"""
        With the manager in her office there are 0, 1 or 2 guests. With her out, either she alone is busy (M), or both
        are, with $n$ waiting (B$n$). Per hour, $\lambda = <<arrivals>>$, the clerk has rate $\mu = <<mu>>$ and the
        manager $\nu = <<nu>>$. Give B0 the weight 1, and take these equations in turn:

        $$\begin{aligned}
        (\lambda + \nu)\,w_M &= \mu\,w_{B0}, \\
        \lambda w_2 &= \nu\,(w_M + w_{B0}), \\
        \lambda w_1 &= (\lambda + \mu)\,w_2, \\
        \lambda w_0 &= \mu w_1 + \nu w_M, \\
        (\mu + \nu)\,w_{B1} &= \lambda\,(w_2 + w_{B0}).
        \end{aligned}$$

        The second says that she comes out as often as she goes in, and the last is the cut below B1. The others are
        the balances of M, 2 and 0. In the order 0, 1, 2, M, B0, B1 the weights are

        $$<<[empty, one, waiting, alone, 1, rung]>>.$$

        From B1 up, each step multiplies the weight by $\rho = \lambda/(\mu + \nu) = <<rho>>$. So the B states weigh
        $1 + w_{B1}/(1 - \rho) = <<both>>$ together, and all the states <<total>>. The manager is out in M and the B
        states, a fraction <<out>> of the time.

        The line has the mean length

        $$L_q = \frac{w_2 + w_{B1}/(1 - \rho)^2}{<<total>>} = <<Lq>>,$$

        so the mean wait is $L_q/\lambda$ hours, or <<Wq>> minutes.
    """,
)
def front_desk(arrivals: int, clerk: int, manager: float) -> Working:
    mu, nu = 60 / clerk, 60 / manager
    rho = arrivals / (mu + nu)
    alone = mu / (arrivals + nu)
    waiting = nu * (alone + 1) / arrivals
    one = (arrivals + mu) * waiting / arrivals
    empty = (mu * one + nu * alone) / arrivals
    rung = rho * (waiting + 1)
    both = 1 + rung / (1 - rho)
    total = empty + one + waiting + alone + both
    out = (alone + both) / total
    Lq = (waiting + rung / (1 - rho) ** 2) / total
    Wq = 60 * Lq / arrivals
    return locals()


def _front_desk(lam: float, mu: float, nu: float) -> qt.CTMC:
    """The hostel with the fuller state (clerk busy, manager busy, guests waiting)."""

    def moves(state: tuple[int, int, int]) -> Iterator[tuple[tuple[int, int, int], float]]:
        clerk, manager, line = state
        if not clerk:
            yield (1, manager, 0), lam
        else:
            yield ((1, 1, 1) if line == 1 and not manager else (1, manager, line + 1)), lam
            yield (min(line, 1), manager, max(line - 1, 0)), mu
        if manager:
            yield (clerk, min(line, 1), max(line - 1, 0)), nu

    return qt.CTMC.from_moves((0, 0, 0), moves, keep=lambda state: state[2] <= 120)


@problem(
    id="09-microscope",
    title="The professor's microscope",
    chapter=9,
    given={"away": between(60, 180, step=10), "uses": between(15, 40, step=5), "needs": between(45, 90, step=5)},
    statement="""
        Students queue for a professor's microscope, and each needs it for an exponential time with mean <<needs>>
        minutes. The professor stays away for an exponential time with mean <<away>> minutes, then takes the microscope
        at once, for an exponential time with mean <<uses>> minutes, and goes away again. A student whom she interrupts
        carries on from the same point as soon as she leaves.
    """,
    parts=[
        Number(
            "visits",
            "How many times an hour does the professor come, in the long run?",
            unit="visits an hour",
            slips={"That is her rate while she is away. She cannot arrive while there.": lambda away: 60 / away},
            check=lambda away, uses: (
                60 / uses * qt.CTMC([[-1 / away, 1 / away], [1 / uses, -1 / uses]]).stationary()[1]
            ),
            plausible=(0.25, 0.85),
            must_be="non-negative",
        ),
        Number(
            "twice",
            "What is the probability that a student is interrupted exactly twice?",
            slips={
                "That is at least twice. The student must then finish before a third visit.": lambda q: q**2,
                "That would be right for work of fixed length. This student's is exponential.": (
                    lambda needs, away: math.exp(-needs / away) * (needs / away) ** 2 / 2
                ),
            },
            # The states count interruptions, and -1 is finishing after exactly two.
            check=lambda needs, away: qt.CTMC.from_rates(
                {(n, n + 1): 1 / away for n in range(3)} | {(0, 3): 1 / needs, (1, 3): 1 / needs, (2, -1): 1 / needs}
            ).hitting_probabilities([-1])[0],
            plausible=(0.03, 0.15),
            must_be="probability",
        ),
        Number(
            "span",
            "What is the mean time from a student's first starting until finishing?",
            unit="minutes",
            slips={"That allows for one interruption at most.": lambda needs, q, uses: needs + q * uses},
            check=lambda needs, away, uses: qt.CTMC.from_rates(
                {("working", "done"): 1 / needs, ("working", "out"): 1 / away, ("out", "working"): 1 / uses}
            ).mean_hitting_times(["done"])[0],
            plausible=(45, 155),
            must_be="non-negative",
        ),
    ],
    hint="The whole system needs the number of students and where the professor is. Do these questions need all that?",
    solution=r"""
        The professor never notices the students, so she is a two-state chain by herself. She comes once in a cycle of
        mean length <<away + uses>> minutes, or <<visits>> times an hour.

        Now follow one student. While he works, her return races his finishing, and wins with probability
        $q = <<needs>>/(<<needs>> + <<away>>) = <<q>>$. Each resumption starts the same race afresh, so he is
        interrupted $n$ times with probability $q^n(1 - q)$. For $n = 2$ that is <<twice>>.

        The mean number of interruptions is $q/(1 - q) = <<needs / away>>$. Each adds <<uses>> minutes on average to his
        own <<needs>>, which makes <<span>> minutes.
    """,
)
def microscope(away: int, uses: int, needs: int) -> Working:
    visits = 60 / (away + uses)
    q = needs / (needs + away)
    twice = q**2 * (1 - q)
    span = needs + q / (1 - q) * uses
    return locals()


@problem(
    id="09-standby",
    title="Waking from standby",
    chapter=9,
    difficulty=3,
    statement=r"""
        Jobs reach a laser cutter as a Poisson process with rate $\lambda$, and take exponential times with rate
        $\mu > \lambda$. The cutter goes to standby whenever it has no jobs. The next arrival wakes it, but it needs an
        exponential time with rate $\theta$ to warm up, during which more jobs may come.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Choose a state space and list the moves. Then show that the mean number of jobs present is
            $\rho/(1 - \rho) + \lambda/\theta$, where $\rho = \lambda/\mu$.
            """,
            points=3,
            rubric={
                (
                    "Complete: the state holds the count and whether the cutter is warm, the moves are right, "
                    "and $L$ is derived."
                ): 3,
                (
                    "The chain and its equations are right, but $L$ is not reached. "
                    r"Sum the cuts to show that it is hot a share $\rho$."
                ): 2,
                (
                    "The states and moves are right. Now cut between $n$ and $n + 1$ jobs, "
                    "and balance the cold states by themselves."
                ): 1,
                (
                    "The number of jobs alone is not a Markov chain here. "
                    "The state must also say whether the cutter has warmed up."
                ): 0,
            },
        ),
    ],
    hint="Use two rows of states, cold and hot. Solve the cold row alone, and then cut between $n$ and $n + 1$ jobs.",
    solution=r"""
        Record the number of jobs and whether the cutter is cold or hot, with probabilities $c_n$ for $n \ge 0$ and
        $h_n$ for $n \ge 1$. Arrivals raise $n$ in either row. A cold state with $n \ge 1$ turns hot at rate $\theta$. A
        hot state steps down at rate $\mu$, and from $n = 1$ it goes to the cold, empty state.

        Write $\pi_n = c_n + h_n$, with $h_0 = 0$. The cut between $n$ and $n + 1$ gives $h_{n+1} = \rho\pi_n$. Summing
        shows that the cutter is hot with probability $\rho$, and so cold with probability $1 - \rho$.

        Balance in the cold row says $(\lambda + \theta)c_n = \lambda c_{n-1}$. So, given that it is cold, the number is
        geometric with mean $\lambda/\theta$. Adding the two rows,

        $$\begin{aligned}
        L &= \sum_n n c_n + \sum_n (n + 1)h_{n+1} \\
        &= (1 - \rho)\frac{\lambda}{\theta} + \rho(L + 1),
        \end{aligned}$$

        which rearranges to the result. By Little's law, standby adds $1/\theta$ to the mean stay: a whole warm-up for
        every job, although many never see one.
    """,
)
def standby() -> Working:
    return locals()


def _circling(lam: float, mu: float, theta: float, limit: int) -> qt.CTMC:
    """The loading bay, with the state (bay busy, vans circling)."""

    def moves(state: tuple[int, int]) -> dict[tuple[int, int], float]:
        busy, n = state
        return {(1, n + 1): lam, (0, n): mu} if busy else {(1, n): lam, (1, n - 1): n * theta}

    return qt.CTMC.from_moves((0, 0), moves, keep=lambda state: state[1] <= limit)


@problem(
    id="09-circling",
    title="Vans circling the block",
    chapter=9,
    difficulty=3,
    statement="""
        Vans come to a single loading bay as a Poisson process with rate `arrival_rate`, and unload in exponential times
        with rate `service_rate`. A van that finds the bay taken circles the block, in an exponential time with rate
        `retry_rate`, and tries again, as often as it takes. But a *new* van that finds the bay taken and `limit` vans
        already circling leaves for good. All three rates are positive, and `limit` is a whole number from 0 to 30.
    """,
    parts=[
        Function(
            "share_lost",
            "Write a function that returns the fraction of vans that leave without unloading.",
            points=3,
            examples=[(1, 3, 2, 0), (2, 3, 1, 1)],
            cases=lambda rng: {
                "a light load": (rng.uniform(1, 2), rng.uniform(3, 5), rng.uniform(1, 3), rng.randint(2, 4)),
                "an overloaded bay": (rng.uniform(5, 8), rng.uniform(2, 4), rng.uniform(1, 3), rng.randint(3, 8)),
                "no circling allowed": (rng.uniform(1, 3), rng.uniform(2, 4), rng.uniform(1, 3), 0),
                "slow circuits": (rng.uniform(2.5, 3), 3, rng.uniform(0.1, 0.3), rng.randint(15, 30)),
            },
            slips={
                "It treats the circling vans as a queue. The bay can stand empty while they circle.": (
                    lambda lam, mu, theta, limit: qt.MM1(lam, mu, capacity=limit + 1).solve().p_block
                ),
                "It counts a van as lost whenever the limit is reached, even if the bay is free.": (
                    lambda lam, mu, theta, limit: _circling(lam, mu, theta, limit).expectation(lambda s: s[1] == limit)
                ),
            },
            check=lambda lam, mu, theta, limit: (
                1 - mu / lam * _circling(lam, mu, theta, limit).expectation(lambda state: state[0])
            ),
        ),
    ],
    hint="Use the state (bay busy, number circling). Build the generator, or climb through the states by cuts.",
    solution=r"""
        Give the state $(0, 0)$ the weight 1. The balance of $(0, n)$ gives
        $w_{1,n} = (\lambda + n\theta)\,w_{0,n}/\mu$, and the cut between $n$ and $n + 1$ circling gives
        $w_{0,n+1} = \lambda w_{1,n}/((n + 1)\theta)$. Use them in turn up to the limit. New vans see time averages, and
        are lost only in the very last state, so the answer is its weight divided by the total.
    """,
)
def circling() -> Working:
    def share_lost(
        arrival_rate: float,
        service_rate: float,
        retry_rate: float,
        limit: int,
    ) -> float:
        free, busy = 1.0, arrival_rate / service_rate
        total = free + busy
        for n in range(1, limit + 1):
            free = arrival_rate * busy / (n * retry_rate)
            busy = (arrival_rate + n * retry_rate) * free / service_rate
            total += free + busy
        return busy / total

    return locals()
