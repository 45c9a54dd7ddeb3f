"""Chapter 7: the M/M/1 queue."""

import math

import numpy as np

import qteach as qt
from qteach.bank.common import CHANGES, mm1_wait_error
from qteach.problems import Array, Choice, Function, Number, Simulated, Working, Written, between, pick, problem


@problem(
    id="07-pharmacy",
    title="The night pharmacy",
    chapter=7,
    difficulty=1,
    given={"arrivals": between(4, 24, step=0.5), "minutes": between(2, 8, step=0.25)},
    where=lambda arrivals, minutes: 0.55 <= arrivals * minutes / 60 <= 0.88,
    statement="""
        One pharmacist is on duty at night. Customers arrive as a Poisson process at <<arrivals>> an hour and are served
        in order. A prescription takes an exponential time to fill, <<minutes>> minutes on average.
    """,
    parts=[
        Number(
            "L",
            "On average, how many customers are in the pharmacy, counting the one being served?",
            unit="customers",
            slips={
                "That is $L_q$, the number waiting. The question also counts the one being served.": lambda r: r.Lq,
                "That is the utilization, the mean number *in service*. Add those who wait.": lambda r: r.utilization,
            },
            check=lambda rho: sum(n * (1 - rho) * rho**n for n in range(600)),
            plausible=(1, 12),
            must_be="non-negative",
        ),
        Number(
            "W",
            "What is the mean time from a customer's arrival until they leave with their medicine?",
            unit="minutes",
            points=2,
            slips={
                "That is the wait in queue, $W_q$. The question asks for the time in the system.": lambda r: r.Wq,
                "That is in hours. The question asks for minutes.": lambda W: W / 60,
            },
            check=lambda rho, minutes: minutes / (1 - rho),
            plausible=(4, 100),
            must_be="non-negative",
            follows=["60 * L / arrivals", "(L + 1) * minutes"],
        ),
    ],
    hint=r"Put both rates per minute before anything else. Then find $\rho = \lambda/\mu$.",
    solution=r"""
        Per minute, $\lambda = <<arrivals>>/60 = <<arrivals / 60>>$ and $\mu = 1/<<minutes>> = <<1 / minutes>>$, so
        $\rho = <<rho>>$. Then

        $$L = \frac{\rho}{1-\rho} = <<L>>, \qquad W = \frac{L}{\lambda} = <<W>> \text{ minutes}.$$

        Only <<minutes>> of those minutes are service. The other <<r.Wq>> are spent in the queue.
    """,
)
def pharmacy(arrivals: float, minutes: float) -> Working:
    r = qt.MM1(arrival_rate=arrivals / 60, service_rate=1 / minutes).solve()
    rho = r.utilization
    L = r.L
    W = r.W
    return locals()


@problem(
    id="07-faster-server",
    title="More traffic, faster server",
    chapter=7,
    difficulty=1,
    given={"factor": between(2, 9), "percent": between(55, 95)},
    statement="""
        A web service behaves as an M/M/1 queue that is busy <<percent>>% of the time. Its traffic grows to <<factor>>
        times what it was, and it is moved to a machine <<factor>> times as fast.
    """,
    parts=[
        Choice(
            "number",
            "What happens to the mean number of requests in the system?",
            options=CHANGES,
            slips={
                "falls": "The machine is faster, but it has more to do. Has $\\rho$ changed?",
                "rises": "More requests pass through, but each leaves sooner. $L$ depends on $\\rho$ alone.",
            },
        ),
        Choice(
            "delay",
            "What happens to the mean time a request spends in the system?",
            options=CHANGES,
            slips={
                "same": "The load is the same, but $W$ is a time, and the whole system now runs on a faster clock.",
                "rises": "Use Little's law: what has happened to $L$, and to $\\lambda$?",
            },
        ),
    ],
    hint="Imagine a film of the old system, played at a higher speed.",
    solution=r"""
        The load is still $\rho = <<percent / 100>>$, so $L = \rho/(1-\rho) = <<before.L>>$ **stays the same**. By
        Little's law $W = L/\lambda$, and $\lambda$ is <<factor>> times larger, so $W$ **falls** to $1/<<factor>>$ of
        what it was. The new system is the old one played <<factor>> times faster: every frame is the same, and every
        duration is shorter.
    """,
)
def faster_server(factor: int, percent: int) -> Working:
    before = qt.MM1(percent, 100).solve()
    after = qt.MM1(factor * percent, factor * 100).solve()
    number = "same" if math.isclose(after.L, before.L) else "falls" if after.L < before.L else "rises"
    delay = "same" if math.isclose(after.W, before.W) else "falls" if after.W < before.W else "rises"
    return locals()


@problem(
    id="07-build-server",
    title="A promise about builds",
    chapter=7,
    given={
        "arrivals": between(5, 16),
        "minutes": between(3, 9, step=0.5),
        "limit": pick(15, 20, 25, 30, 40, 45),
        "percent": pick(90, 95, 99),
    },
    where=lambda arrivals, minutes, limit, percent: (
        0.5 <= arrivals * minutes / 60 <= 0.9
        and limit < 4 * minutes / 0.6
        # The present machine must break the promise, or no faster one is needed.
        and math.exp(-limit * (1 / minutes - arrivals / 60)) >= 1.5 * (1 - percent / 100)
    ),
    statement="""
        A build server runs one job at a time, in order of arrival. Jobs are submitted as a Poisson process at
        <<arrivals>> an hour, and their running times are exponential with mean <<minutes>> minutes. A job is *late* if
        it finishes more than <<limit>> minutes after it was submitted.
    """,
    parts=[
        Number(
            "late",
            "What fraction of jobs are late?",
            slips={
                "That is the fraction that are on time.": lambda late: 1 - late,
                "That is the chance that the wait *before starting* is so long. Add the job's own run.": (
                    lambda late, r: r.utilization * late
                ),
                "That uses the running time alone. The time in the system has rate $\\mu - \\lambda$.": (
                    lambda limit, minutes: math.exp(-limit / minutes)
                ),
            },
            # Late means that at most n services end in time, where n jobs were found on arrival.
            check=lambda r, limit, minutes: sum(
                r.utilization**k * math.exp(-limit / minutes) * (limit / minutes) ** k / math.factorial(k)
                for k in range(80)
            ),
            plausible=(0.02, 0.9),
            must_be="probability",
        ),
        Number(
            "needed",
            "A faster machine is to finish exactly <<percent>>% of jobs on time. What mean running time is needed?",
            unit="minutes",
            points=2,
            slips={
                "That makes the *mean* time in the system equal to the limit, which leaves 37% of jobs late.": (
                    lambda lam, limit: 1 / (lam + 1 / limit)
                ),
                "That is $1/(\\mu - \\lambda)$, the mean time in the system. Solve for $1/\\mu$.": lambda gap: 1 / gap,
            },
            check=lambda lam, limit, percent: limit / (lam * limit + math.log(100 / (100 - percent))),
            plausible=(1, 9),
            must_be="non-negative",
        ),
    ],
    hint=r"The time in the system is exponential. What is its rate?",
    solution=r"""
        Per minute, $\lambda = <<lam>>$ and $\mu = <<1 / minutes>>$. The time in the system is exponential with rate
        $\mu - \lambda = <<1 / minutes - lam>>$, so

        $$P(T > <<limit>>) = e^{-<<1 / minutes - lam>> \times <<limit>>} = <<late>>.$$

        For the promise we need $e^{-<<limit>>(\mu - \lambda)} = <<1 - percent / 100>>$, so
        $\mu - \lambda = <<gap>>$. That makes $\mu = <<lam + gap>>$, a mean running time of <<needed>> minutes.
    """,
)
def build_server(arrivals: int, minutes: float, limit: int, percent: int) -> Working:
    lam = arrivals / 60
    r = qt.MM1(lam, 1 / minutes).solve()
    late = math.exp(-limit / r.W)
    gap = -math.log(1 - percent / 100) / limit  # the mu - lambda that keeps the promise
    needed = 1 / (lam + gap)
    return locals()


@problem(
    id="07-charger",
    title="One charger, a few bays",
    chapter=7,
    given={"arrivals": between(1.5, 4, step=0.1), "minutes": between(18, 35), "bays": between(2, 4)},
    where=lambda arrivals, minutes: 0.7 <= arrivals * minutes / 60 <= 1.6 and abs(arrivals * minutes - 60) > 2,
    statement="""
        A village has one fast charger for electric cars, and <<bays>> waiting bays besides the place at the charger.
        Drivers come as a Poisson process at <<arrivals>> an hour; one who finds every bay taken drives on. Charging
        times are exponential with mean <<minutes>> minutes.
    """,
    parts=[
        Number(
            "lost",
            "What fraction of drivers drive on?",
            slips={
                "The capacity counts the car at the charger too: it is one more than the number of bays.": (
                    lambda lam, minutes, bays: qt.MM1(lam, 1 / minutes, capacity=bays).solve().p_block
                ),
                "That is the fraction who stay.": lambda lost: 1 - lost,
            },
            check=lambda a, K: a**K / sum(a**n for n in range(K + 1)),
            plausible=(0.03, 0.5),
            must_be="probability",
        ),
        Number(
            "W",
            "A driver stays. What is their mean time there, waiting and charging together?",
            unit="minutes",
            points=2,
            slips={
                "That divides $L$ by the rate of *all* drivers. Little's law needs the rate of those who stay.": (
                    lambda r, lam: r.L / lam
                ),
                "That is the wait in a bay. Add the charge itself.": lambda r: r.Wq,
            },
            # One who stays and finds n cars is there for n + 1 charges.
            check=lambda a, K, minutes: minutes * sum((n + 1) * a**n for n in range(K)) / sum(a**n for n in range(K)),
            plausible=(25, 140),
            must_be="non-negative",
            follows="r.L / (lam * (1 - lost))",
        ),
    ],
    hint=r"The weights $1, a, a^2, \dots, a^K$ are those of the unlimited queue. Only their total changes.",
    solution=r"""
        There is room for $K = <<K>>$ cars, and $a = \lambda/\mu = <<a>>$. Dividing the weights $1, a, \dots, a^K$ by
        their sum gives

        $$\pi = <<[r.pmf(n) for n in range(K + 1)]>>.$$

        Poisson arrivals see these same probabilities, so the fraction lost is $\pi_K = <<lost>>$. The mean is
        $L = \sum_n n\pi_n = <<r.L>>$, and drivers stay at the rate $\lambda(1 - \pi_K) = <<r.throughput>>$ a minute, so
        $W = <<r.L>>/<<r.throughput>> = <<W>>$ minutes.
    """,
)
def charger(arrivals: float, minutes: int, bays: int) -> Working:
    lam, K = arrivals / 60, bays + 1
    a = lam * minutes
    r = qt.MM1(lam, 1 / minutes, capacity=K).solve()
    lost = r.p_block
    W = r.W
    return locals()


@problem(
    id="07-lock",
    title="The canal lock",
    chapter=7,
    given={"arrivals": between(1, 5, step=0.1), "minutes": pick(10, 12, 15, 16, 20, 24, 25, 30, 40)},
    where=lambda arrivals, minutes: 0.3 <= arrivals * minutes / 60 <= 2 and abs(arrivals * minutes - 60) > 2,
    statement="""
        Boats reach a canal lock as a Poisson process at <<arrivals>> an hour. The lock passes one boat at a time, in an
        exponential time with mean <<minutes>> minutes. Two boats can moor and wait; any more take another route. Let
        the state be the number of boats at the lock or moored, in the order 0, 1, 2, 3.
    """,
    parts=[
        Array(
            "Q",
            "Write down the generator, with rates per hour. Row $i$ holds the rates out of state $i$.",
            points=2,
            slips={
                "The rates are right, but the diagonal must make each row sum to 0.": lambda Q: Q - np.diag(np.diag(Q)),
            },
            check=lambda arrivals, mu: [
                [-arrivals, arrivals, 0, 0],
                [mu, -arrivals - mu, arrivals, 0],
                [0, mu, -arrivals - mu, arrivals],
                [0, 0, mu, -mu],
            ],
            plausible=(-12, 6),
            unit="per hour",
            must_be="generator",
        ),
        Array(
            "pi",
            "Find the stationary distribution.",
            slips={
                "That is back to front: each step *up* multiplies the probability by $\\lambda/\\mu$.": (
                    lambda pi: pi[::-1]
                ),
            },
            check=lambda arrivals, mu: [qt.MM1(arrivals, mu, capacity=3).solve().pmf(n) for n in range(4)],
            plausible=(0.01, 0.75),
            must_be="distribution",
            follows="stationary(Q)",
        ),
    ],
    hint="From each state there is at most one move up and one move down. Which states lack one of them?",
    solution=r"""
        Arrivals move the state up at rate $\lambda = <<arrivals>>$, except from 3. The lock moves it down at rate
        $\mu = 60/<<minutes>> = <<mu>>$, except from 0. With the diagonal making each row sum to zero,

        $$Q = <<Q>>.$$

        Across each cut $\lambda\pi_n = \mu\pi_{n+1}$, so $\pi_n$ is proportional to $<<arrivals / mu>>^n$, and
        $\pi = <<pi>>$.
    """,
)
def lock(arrivals: float, minutes: int) -> Working:
    mu = 60 / minutes
    Q = np.diag([arrivals] * 3, k=1) + np.diag([mu] * 3, k=-1)
    Q -= np.diag(Q.sum(axis=1))
    pi = qt.CTMC(Q).stationary()
    return locals()


@problem(
    id="07-crane",
    title="How fast a crane?",
    chapter=7,
    difficulty=3,
    given={"arrivals": between(4, 15), "lorry_cost": between(40, 120, step=5), "crane_cost": between(12, 35)},
    statement="""
        Lorries reach a timber yard as a Poisson process at <<arrivals>> an hour and are unloaded one at a time by a
        hired crane, in exponential times. Cranes come in every speed: one that can unload $\\mu$ lorries an hour costs
        <<crane_cost>> × $\\mu$ euros an hour, busy or not. Each lorry costs the yard <<lorry_cost>> euros for every
        hour that it is there, whether waiting or being unloaded.
    """,
    parts=[
        Number(
            "mu",
            "Which speed makes the yard's total cost per hour least?",
            unit="lorries an hour",
            points=2,
            slips={
                "That is the spare capacity. Add the arrival rate.": lambda mu, arrivals: mu - arrivals,
                "That prices one lorry's time, $W$. The cost per hour is for all lorries present, $L$.": (
                    lambda arrivals, lorry_cost, crane_cost: arrivals + math.sqrt(lorry_cost / crane_cost)
                ),
            },
            check=lambda arrivals, lorry_cost, crane_cost: min(
                np.arange(arrivals + 1, arrivals + 14, 1e-4).tolist(),
                key=lambda mu: crane_cost * mu + lorry_cost * arrivals / (mu - arrivals),
            ),
            plausible=(5, 30),
            must_be="non-negative",
        ),
        Number(
            "cost",
            "What is that least cost?",
            unit="euros an hour",
            slips={"That is the crane alone. Add the lorries' time.": lambda crane_cost, mu: crane_cost * mu},
            check=lambda arrivals, lorry_cost, crane_cost: (
                crane_cost * arrivals + 2 * math.sqrt(arrivals * lorry_cost * crane_cost)
            ),
            plausible=(100, 1100),
            must_be="non-negative",
            follows="crane_cost * mu + lorry_cost * arrivals / (mu - arrivals)",
        ),
    ],
    hint=r"On average $L$ lorries are running up the bill. Write the cost as a function of $\mu$ and differentiate.",
    solution=r"""
        With $L = \lambda/(\mu - \lambda)$ lorries present on average, the cost per hour is

        $$C(\mu) = <<crane_cost>>\mu + \frac{<<lorry_cost>> \times <<arrivals>>}{\mu - <<arrivals>>}.$$

        This is convex for $\mu > <<arrivals>>$, and $C'(\mu) = 0$ when
        $(\mu - <<arrivals>>)^2 = <<lorry_cost * arrivals>>/<<crane_cost>>$. So $\mu = <<mu>>$ and $C = <<cost>>$. The
        best crane stands idle <<round(100 * (1 - arrivals / mu))>>% of the time.
    """,
)
def crane(arrivals: int, lorry_cost: int, crane_cost: int) -> Working:
    mu = arrivals + math.sqrt(lorry_cost * arrivals / crane_cost)
    cost = crane_cost * mu + lorry_cost * qt.MM1(arrivals, mu).solve().L
    return locals()


@problem(
    id="07-next-caller",
    title="The next caller",
    chapter=7,
    given={"arrivals": between(3, 14, step=0.5), "minutes": between(2, 9, step=0.25)},
    where=lambda arrivals, minutes: 0.35 <= arrivals * minutes / 60 <= 0.9,
    statement="""
        A helpline with one adviser is an M/M/1 queue in steady state, with <<arrivals>> calls an hour and a mean call
        length of <<minutes>> minutes. At noon exactly, without looking at the queue, an inspector decides to record the
        next call that comes in.
    """,
    parts=[
        Number(
            "at_once",
            "What is the probability that the recorded call is answered at once?",
            slips={
                "That is right for a typical call. But this one ends a gap that was long enough to contain noon.": (
                    lambda r: r.pmf(0)
                ),
                "That is the chance that it has to wait.": lambda at_once: 1 - at_once,
            },
            # Whoever is there at noon must all finish before the next call.
            check=lambda r: sum(r.pmf(n) / (1 + r.utilization) ** n for n in range(300)),
            plausible=(0.15, 0.9),
            must_be="probability",
        ),
        Number(
            "previous",
            "What is the probability that the last call to *come in* before noon is answered at once?",
            slips={
                "The gap that contains noon is a long one, but it comes after this call. Does that change its wait?": (
                    lambda at_once: at_once
                ),
            },
            check=lambda r: _latest_found_nobody(r.utilization),
            plausible=(0.09, 0.66),
            must_be="probability",
        ),
    ],
    hint="At noon the number present has the stationary law. Until the next call it can only go down.",
    solution=r"""
        Here $\rho = <<r.utilization>>$. If $n$ callers are there at noon, the next call is answered at once when $n$
        completions in a row beat the next arrival, each with probability $\mu/(\lambda + \mu) = 1/(1 + \rho)$. So the
        probability is

        $$\sum_{n \ge 0} (1-\rho)\left(\frac{\rho}{1+\rho}\right)^n = 1 - \rho^2 = <<at_once>>.$$

        A typical call has only $1 - \rho = <<r.pmf(0)>>$, so the inspector gets a flattering picture.

        The last call before noon *begins* the long gap. It is picked out only by the absence of later calls, and
        those are independent of everything that it found. So it is typical: the probability is
        $1 - \rho = <<previous>>$.
    """,
)
def next_caller(arrivals: float, minutes: float) -> Working:
    r = qt.MM1(arrivals, 60 / minutes).solve()
    at_once = 1 - r.utilization**2
    previous = 1 - r.utilization
    return locals()


def _latest_found_nobody(rho: float) -> float:
    """The share of time for which the latest arrival is one who did not wait, from a chain that remembers it."""

    def moves(state: tuple[int, bool]) -> dict[tuple[int, bool], float]:
        n, lucky = state
        return {(n + 1, n == 0): rho, (n - 1, lucky): min(n, 1)}

    return qt.CTMC.from_moves((0, True), moves, keep=lambda state: state[0] <= 200).expectation(lambda state: state[1])


@problem(
    id="07-finite-room",
    title="A solver of your own",
    chapter=7,
    statement="""
        An M/M/1 queue has arrival rate `arrival_rate`, service rate `service_rate` and room for `capacity` customers,
        counting the one in service. Both rates are positive, and either may be the larger, or they may be equal.
    """,
    parts=[
        Function(
            "time_in_system",
            "Write a function that returns $W$, the mean time in the system of a customer who gets in.",
            points=3,
            examples=[(1, 2, 2), (3, 2, 4)],
            cases=lambda rng: {
                "a light load": (rng.uniform(1, 2), rng.uniform(4, 6), rng.randint(3, 8)),
                "more arrivals than the server can handle": (rng.uniform(5, 9), rng.uniform(2, 4), rng.randint(3, 8)),
                "equal rates": (rate := rng.uniform(1, 5), rate, rng.randint(3, 9)),
                "no room to wait": (rng.uniform(1, 3), rng.uniform(4, 6), 1),
                "a large room": (rng.uniform(3, 3.8), 4, rng.randint(100, 200)),
            },
            slips={
                "It divides $L$ by the rate of all arrivals. Use the rate of those who get in.": (
                    lambda lam, mu, K: qt.MM1(lam, mu, capacity=K).solve().L / lam
                ),
                "It returns the wait in queue. Add the service time.": (
                    lambda lam, mu, K: qt.MM1(lam, mu, capacity=K).solve().Wq
                ),
            },
            check=lambda lam, mu, K: qt.MM1(lam, mu, capacity=K).solve().W,
        ),
    ],
    hint="The closed formula is 0/0 when the rates are equal. Adding up the weights has no such trouble.",
    solution=r"""
        List the weights $a^n$ for $n = 0, \dots, K$ and divide by their sum. Then $L = \sum_n n \pi_n$, and Little's
        law with the rate of *admitted* customers gives $W = L/(\lambda(1 - \pi_K))$.
    """,
)
def finite_room() -> Working:
    def time_in_system(arrival_rate: float, service_rate: float, capacity: int) -> float:
        weights = [(arrival_rate / service_rate) ** n for n in range(capacity + 1)]
        total = sum(weights)
        L = sum(n * weight for n, weight in enumerate(weights)) / total
        return L / (arrival_rate * (1 - weights[-1] / total))

    return locals()


@problem(
    id="07-border-post",
    title="Simulating a border post",
    chapter=7,
    given={"arrivals": between(10, 40), "seconds": between(45, 200, step=5)},
    where=lambda arrivals, seconds: 0.45 <= arrivals * seconds / 3600 <= 0.7,
    statement="""
        Cars reach a border post with one booth as a Poisson process at <<arrivals>> an hour. Checks take exponential
        times with mean <<seconds>> seconds. Simulate at least 100,000 cars, with `qt.simulate` or with your own code.
    """,
    parts=[
        Simulated(
            "wait",
            "What is your run's mean wait before reaching the booth?",
            unit="seconds",
            points=2,
            exact=lambda arrivals, seconds: qt.MM1(arrivals / 3600, 1 / seconds).solve().Wq,
            error=lambda arrivals, seconds: seconds * mm1_wait_error(arrivals * seconds / 3600, customers=90_000),
            slips={
                "That includes the check itself. The question asks for the wait in queue.": (
                    lambda arrivals, seconds: qt.MM1(arrivals / 3600, 1 / seconds).solve().W
                ),
            },
            plausible=(30, 500),
            must_be="non-negative",
        ),
        Written(
            "why",
            """
            Run it with a few other seeds, and then again with the load raised to 0.95. At which load do the runs
            disagree more, relative to the exact value? Explain why in two or three sentences.
            """,
            points=2,
            rubric={
                "Right: at load 0.95 waits are alike over long busy periods, so a run holds few independent pieces.": 2,
                (
                    "Right load, and you see that a few long queues dominate. "
                    "Add that neighbouring waits are strongly correlated."
                ): 1.5,
                (
                    "Right load, but longer waits do not explain a larger relative error. "
                    "Count the busy periods in a run, not the cars."
                ): 1,
                (
                    "The runs disagree far more at load 0.95, even relative to the mean: "
                    "a handful of long busy periods decide each run."
                ): 0,
            },
        ),
    ],
    hint="Keep every time in seconds: the arrival rate is <<arrivals>>/3600. A run's mean wait is `run.Wq.value`.",
    solution=r"""
        The load is $\rho = <<arrivals * seconds / 3600>>$, so a run should come near
        $W_q = \rho/(\mu - \lambda) = <<arrivals * seconds**2 / (3600 - arrivals * seconds)>>$ seconds.

        The runs disagree far more at load 0.95. Cars in the same busy period have similar waits, so what counts is the
        number of busy periods, not of cars. At high load there are fewer of them, and a handful of very long ones make
        up most of the waiting, so the mean depends on how many of those a run happens to contain.
    """,
)
def border_post(arrivals: int, seconds: int) -> Working:
    run = qt.simulate(qt.MM1(arrivals / 3600, 1 / seconds), customers=100_000, seed=1)
    wait = run.Wq.value
    return locals()


@problem(
    id="07-looking-back",
    title="Looking back from the exit",
    chapter=7,
    difficulty=3,
    statement="""
        A customer leaves a first-come, first-served M/M/1 queue in steady state after exactly $t$ time units in the
        system.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Show that the number of customers she *found on arrival* is Poisson with mean $\lambda t$. What is the
            distribution of the number she *leaves behind*?
            """,
            points=3,
            rubric={
                (
                    "Complete: Bayes' rule gives the Poisson law for those found, "
                    "and those left behind are the arrivals during her stay."
                ): 3,
                (
                    "The law of those found is right. "
                    r"Those left behind arrived during her stay, so they too are Poisson with mean $\lambda t$."
                ): 2,
                (
                    "You have those left behind, or a start on those found. "
                    "Multiply the geometric law by the Erlang density of her stay."
                ): 1,
                (
                    "Given her stay, the number found is no longer geometric. Use Bayes' rule: "
                    "finding $n$, she stays for $n + 1$ services."
                ): 0,
            },
        ),
    ],
    hint="Use Bayes' rule. Given that she found $n$, her time in the system is a sum of $n + 1$ exponentials.",
    solution=r"""
        She finds $n$ with probability $(1-\rho)\rho^n$, and her time in the system then has the Erlang density
        $\mu e^{-\mu t}(\mu t)^n/n!$. Divide the product by the density of her time in the system:

        $$\frac{(1-\rho)\rho^n \, \mu e^{-\mu t}(\mu t)^n/n!}{(\mu-\lambda)e^{-(\mu-\lambda)t}}
        = e^{-\lambda t}\frac{(\lambda t)^n}{n!}.$$

        Those she leaves behind are the arrivals during her stay. They come after her and cannot affect how long it
        lasts, so their number is also Poisson with mean $\lambda t$. That the two agree is no accident: the queue looks
        the same with time reversed.
    """,
)
def looking_back() -> Working:
    return locals()
