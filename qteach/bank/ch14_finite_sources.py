"""Chapter 14: finite sources."""

import math

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, pick, problem


def _solved(machines: int, working: float, repair: float, repairers: int = 1) -> qt.QueueResult:
    """The model with these mean times, both exponential."""
    return qt.MachineRepair(machines, 1 / working, qt.Exponential(mean=repair), repairers).solve()


@problem(
    id="14-load-test",
    title="Reading a load test",
    chapter=14,
    difficulty=1,
    given={"users": between(40, 200, step=10), "think": between(5, 20), "rate": between(4, 16, step=0.5)},
    where=lambda users, think, rate: 1 <= users / rate - think <= 0.6 * think,
    statement="""
        A booking site is tested with <<users>> scripted users. Each sends a request, waits for the reply, pauses for
        <<think>> seconds on average, and starts again. The site completes <<rate>> requests a second.
    """,
    parts=[
        Number(
            "W",
            "What is the mean time from a request to its reply?",
            unit="seconds",
            slips={
                "That is a user's whole cycle. Take off the pause.": lambda users, rate: users / rate,
                "That is the time between replies, to anyone. Many requests are in progress at once.": (
                    lambda rate: 1 / rate
                ),
            },
            check=lambda users, rate, think: scipy.optimize.brentq(lambda w: users / (think + w) - rate, 0, 100),
            plausible=(0.99, 12.01),
            must_be="non-negative",
        ),
        Number(
            "L",
            "On average, how many users are waiting for a reply?",
            unit="users",
            slips={"That is the number who are pausing.": lambda rate, think: rate * think},
            check=lambda users, rate, think: users - rate * think,
            plausible=(3, 76),
            must_be="non-negative",
            follows="rate * W if rate * W < users else None",
        ),
    ],
    hint="Apply Little's law to the whole loop, which always holds every user. No distribution is needed.",
    solution=r"""
        By Little's law a cycle takes $<<users>>/<<rate>> = <<users / rate>>$ seconds. The pause is <<think>> of them,
        which leaves $W = <<W>>$ seconds. Little's law for the site alone gives $L = <<rate>> \times <<W>> = <<L>>$
        users.
    """,
)
def load_test(users: int, think: int, rate: float) -> Working:
    W = users / rate - think
    L = rate * W
    return locals()


@problem(
    id="14-snow-guns",
    title="Snow guns",
    chapter=14,
    given={"guns": between(4, 6), "uptime": between(90, 240, step=10), "minutes": between(15, 45)},
    where=lambda guns, uptime, minutes: 0.6 <= guns * minutes / uptime <= 1.4,
    statement="""
        One worker looks after <<guns>> snow guns on a ski slope. A gun runs for an exponential time with mean
        <<uptime>> minutes, and then ices up and stops. The worker clears one gun at a time, in order, in exponential
        times with mean <<minutes>> minutes.
    """,
    parts=[
        Number(
            "busy",
            "For what fraction of the time is the worker busy?",
            slips={
                "That has every gun icing up all the time. One that has stopped cannot stop again.": (
                    lambda guns, nu: guns / nu
                ),
                "That assumes that a gun never has to wait for the worker.": lambda guns, nu: guns / (nu + 1),
                "That is the fraction of time that the worker is idle.": lambda busy: 1 - busy,
            },
            check=lambda guns, nu: 1 - qt.erlang_b(guns, nu),
            plausible=(0.45, 0.87),
            must_be="probability",
        ),
        Number(
            "gain",
            "One more gun is put in the same worker's care. By how much does the mean number of running guns rise?",
            unit="guns",
            points=2,
            slips={
                "That is the new mean number running. Take off the old one.": lambda bigger, nu: (
                    nu * bigger.utilization
                ),
                "That is what the new gun itself runs. It also makes the others wait longer.": (
                    lambda bigger: bigger.availability
                ),
                "That assumes that a gun never has to wait for the worker.": lambda nu: nu / (nu + 1),
            },
            check=lambda guns, nu: nu * (qt.erlang_b(guns, nu) - qt.erlang_b(guns + 1, nu)),
            plausible=(0.2, 0.85),
            must_be="non-negative",
            follows=["nu * (bigger.utilization - busy)", "nu * ((guns + 1) / (guns + 1 + nu * (1 - busy)) - busy)"],
        ),
    ],
    hint="Find the chance that all the guns are running. Guns stop as often as the worker restarts them.",
    solution=r"""
        Let $n$ guns be stopped. From $n$ to $n + 1$ the weight is multiplied by
        $(<<guns>> - n) \times <<minutes>>/<<uptime>>$. Dividing by the total gives

        $$\pi = <<[r.pmf(n) for n in range(guns + 1)]>>.$$

        The worker is busy for a share $1 - \pi_0 = <<busy>>$ of the time. Guns stop as often as they are cleared, so
        the mean number running is $\nu(1 - \pi_0)$, where $\nu = <<uptime>>/<<minutes>> = <<nu>>$.

        Now $\pi_0$ is Erlang's $B(<<guns>>, \nu)$, so one step of his recursion gives its value with one more gun:

        $$\frac{\nu\pi_0}{<<guns + 1>> + \nu\pi_0} = <<1 - bigger.utilization>>.$$

        The mean number running rises from <<nu * busy>> to <<nu * bigger.utilization>>, by <<gain>>. The new gun runs
        for a share <<bigger.availability>> of the time, but part of that is taken from the others.
    """,
)
def snow_guns(guns: int, uptime: int, minutes: int) -> Working:
    nu = uptime / minutes
    clearing = qt.Exponential(mean=minutes)
    r = qt.MachineRepair(guns, failure_rate=1 / uptime, repair=clearing).solve()
    bigger = qt.MachineRepair(guns + 1, failure_rate=1 / uptime, repair=clearing).solve()
    busy = r.utilization
    gain = (guns + 1 - bigger.L) - (guns - r.L)
    return locals()


@problem(
    id="14-shared-tutor",
    title="One tutor, a small class",
    chapter=14,
    difficulty=1,
    given={"pupils": between(5, 9), "working": between(15, 30), "minutes": between(2, 4, step=0.5)},
    statement="""
        A tutor helps <<pupils>> pupils in a pottery class, one at a time and in order. A pupil works for an exponential
        time with mean <<working>> minutes, then gets stuck and does nothing until helped. Helping takes an exponential
        time with mean <<minutes>> minutes. Take the class to be in steady state.
    """,
    parts=[
        Choice(
            "finds",
            "How does the share of requests that find the tutor busy compare with the share of time that she is busy?",
            options={"lower": "It is lower.", "same": "It is the same.", "higher": "It is higher."},
            slips={
                "same": "That needs Poisson arrivals. Here the rate of requests depends on how many are stuck.",
                "higher": "Requests come fastest when nobody is stuck. A pupil can only find her busy with *others*.",
            },
        ),
        Choice(
            "timer",
            "If every spell of work lasted *exactly* <<working>> minutes, what would happen to the mean wait for help?",
            options={"falls": "It would fall.", "same": "It would stay the same.", "rises": "It would rise."},
            slips={
                "falls": "It would in an open queue. But think of the working pupils as the calls in a loss system.",
                "rises": "Think of the working pupils as the calls in a loss system. What does Erlang's formula use?",
            },
        ),
    ],
    hint="Whose time averages does a stuck pupil see? And which of the two distributions has to be exponential?",
    solution=r"""
        The tutor is busy for a share <<r.utilization>> of the time. A pupil who gets stuck sees the time averages of a
        class of <<pupils - 1>>, in which she is busy for a share <<r.p_wait>>. That is **lower**.

        With exponential help, the number working is the number of calls in Erlang's loss system, and depends on the
        working times only through their mean. So $L$ and the throughput are unchanged, and by Little's law the mean
        wait **stays the same**, at <<r.Wq>> minutes.
    """,
)
def shared_tutor(pupils: int, working: int, minutes: float) -> Working:
    r = qt.MachineRepair(pupils, 1 / working, qt.Exponential(mean=minutes)).solve()
    finds = "lower" if r.p_wait < r.utilization else "higher"
    timer = "same"  # the loss system is insensitive to the distribution of its holding times
    return locals()


def _generator(up: list[float], down: list[float]) -> list[list[float]]:
    rates = np.diag(up, k=1) + np.diag(down, k=-1)
    return [list(row) for row in rates - np.diag(rates.sum(axis=1))]


@problem(
    id="14-milking-robots",
    title="Milking robots",
    chapter=14,
    given={"rate": between(0.2, 0.9, step=0.02), "hours": pick(4, 5, 6, 7.5, 8, 9.6, 10, 12)},
    statement="""
        A dairy has three milking robots, which run day and night. Each fails at the rate of <<rate>> a day while it is
        running. Two technicians are always on call. Each works alone on one robot at a time, and a repair takes an
        exponential time with mean <<hours>> hours. Let the state be the number of robots down, in the order 0, 1, 2, 3.
    """,
    parts=[
        Array(
            "Q",
            "Write down the generator, with rates per day.",
            points=2,
            slips={
                "The failure rate is for each running robot. Multiply by the number that are running.": (
                    lambda rate, mu: _generator([rate] * 3, [mu, 2 * mu, 2 * mu])
                ),
                "With three robots down, only two are being repaired.": (
                    lambda rate, mu: _generator([3 * rate, 2 * rate, rate], [mu, 2 * mu, 3 * mu])
                ),
                "With two or more robots down, both technicians are at work.": (
                    lambda rate, mu: _generator([3 * rate, 2 * rate, rate], [mu] * 3)
                ),
            },
            check=lambda rate, mu: [
                [-3 * rate, 3 * rate, 0, 0],
                [mu, -mu - 2 * rate, 2 * rate, 0],
                [0, 2 * mu, -2 * mu - rate, rate],
                [0, 0, 2 * mu, -2 * mu],
            ],
            plausible=(-13, 12),
            unit="per day",
            must_be="generator",
        ),
        Number(
            "repairs",
            "How many repairs are done a day, on average?",
            unit="repairs a day",
            slips={"That would need all three robots to be running all the time.": lambda rate: 3 * rate},
            check=lambda rate, hours: _solved(3, 1 / rate, hours / 24, 2).throughput,
            plausible=(0.5, 2.4),
            must_be="non-negative",
            follows=[
                "stationary(Q) @ [3 * rate, 2 * rate, rate, 0]",
                "stationary(Q) @ [0, mu, 2 * mu, 2 * mu]",
                "stationary(Q) @ [Q[0, 1], Q[1, 2], Q[2, 3], 0]",
            ],
        ),
    ],
    hint="In each state, count the robots that can fail and the technicians who are at work.",
    solution=r"""
        With $n$ down, failures come at rate $(3 - n) \times <<rate>>$. Each busy technician finishes at rate
        $24/<<hours>> = <<mu>>$ a day, and $\min(n, 2)$ are busy. So

        $$Q = <<Q>>.$$

        The cuts give

        $$\pi = <<pi>>,$$

        so on average <<running>> robots are running. Repairs are as frequent as failures:
        $<<rate>> \times <<running>> = <<repairs>>$ a day.
    """,
)
def milking_robots(rate: float, hours: float) -> Working:
    mu = 24 / hours
    Q = np.diag([3 * rate, 2 * rate, rate], k=1) + np.diag([mu, 2 * mu, 2 * mu], k=-1)
    Q -= np.diag(Q.sum(axis=1))
    pi = qt.CTMC(Q).stationary()
    running = pi @ [3, 2, 1, 0]
    repairs = rate * running
    return locals()


@problem(
    id="14-survey-drones",
    title="Three drones and one dock",
    chapter=14,
    difficulty=3,
    given={"flight": between(25, 60), "minutes": between(8, 24)},
    where=lambda flight, minutes: 0.25 <= minutes / flight <= 0.6,
    statement="""
        Three drones survey a forest. Each flies for an exponential time with mean <<flight>> minutes, and then needs
        the one dock, where unloading its data takes exactly <<minutes>> minutes. Drones wait for the dock on the
        ground, in order, and take off as soon as they are done. Let the state be the number still on the ground just
        after a take-off, in the order 0, 1, 2.
    """,
    parts=[
        Array(
            "P",
            "Write down the transition matrix from one take-off to the next.",
            points=2,
            slips={
                "You have swapped the chances of landing and of staying up during one unloading.": (
                    lambda q, p: [[p**2, 2 * p * q, q**2], [p**2, 2 * p * q, q**2], [0, p, q]]
                ),
            },
            check=lambda flight, minutes: scipy.linalg.expm(
                np.array([[-2, 2, 0], [0, -1, 1], [0, 0, 0]]) * minutes / flight
            )[[0, 0, 1]],
            plausible=(0, 0.8),
            must_be="transition matrix",
        ),
        Number(
            "wait",
            "What is a drone's mean wait on the ground before its unloading starts?",
            unit="minutes",
            points=2,
            slips={
                "That includes the unloading.": lambda wait, minutes: wait + minutes,
                "That is for exponential unloading times. These are constant.": (
                    lambda flight, minutes: _solved(3, flight, minutes).Wq
                ),
            },
            check=lambda flight, minutes: qt.MachineRepair(3, 1 / flight, qt.Deterministic(minutes)).solve().Wq,
            plausible=(1.5, 17),
            must_be="non-negative",
            follows="2 * minutes - flight * (1 - stationary(P)[0])",
        ),
    ],
    hint="How many drones are in the air when the next unloading *starts*? Keep five digits: the last step subtracts.",
    solution=r"""
        A flying drone stays up through one unloading with probability $q = e^{-<<minutes>>/<<flight>>} = <<q>>$, and
        lands with probability $p = 1 - q$. From state 0 or 1 the next unloading starts with two in the air, so both
        rows are $(q^2, 2pq, p^2)$. From state 2 it starts with one in the air, and one stays on the ground in any case:

        $$P = <<P>>.$$

        The stationary law is $d = <<d>>$. The mean time between take-offs is
        $<<minutes>> + <<flight>>\,d_0/3 = <<between_takeoffs>>$ minutes, so each drone's cycle takes three times that.
        Taking off the flight and the unloading leaves a wait of <<wait>> minutes.
    """,
)
def survey_drones(flight: int, minutes: int) -> Working:
    q = math.exp(-minutes / flight)
    p = 1 - q
    P = np.array([[q**2, 2 * p * q, p**2], [q**2, 2 * p * q, p**2], [0, q, p]])
    d = qt.DTMC(P).stationary()
    between_takeoffs = minutes + d[0] * flight / 3
    wait = 3 * between_takeoffs - flight - minutes
    return locals()


@problem(
    id="14-spare-train",
    title="A spare for the airport shuttle",
    chapter=14,
    difficulty=3,
    given={"needed": between(2, 4), "running": between(12, 40), "days": between(1.5, 5, step=0.25)},
    where=lambda needed, running, days: 0.25 <= needed * days / running <= 0.8,
    statement="""
        An airport's timetable needs <<needed>> shuttle trains in service, and it owns one more than that. A train in
        service fails after an exponential time with mean <<running>> days. A sound train that is not needed stands by,
        cannot fail, and steps in at once. The workshop mends one train at a time, in exponential times with mean
        <<days>> days. When trains are short, those that are sound keep running.
    """,
    parts=[
        Number(
            "short",
            "For what fraction of the time are fewer than <<needed>> trains in service?",
            points=3,
            slips={
                "That lets the train on standby fail too.": (
                    lambda needed, running, days: 1 - sum(map(_solved(needed + 1, running, days).pmf, [0, 1]))
                ),
                "That is the share of time with any train down. The spare covers the first failure.": (
                    lambda pi: 1 - pi[0]
                ),
                "That is the share of time exactly one short. More may be down.": lambda pi: pi[2],
            },
            # While the spare is in use, the trains behave as a plain finite source, which is short unless it is empty.
            check=lambda needed, running, days: (
                (r := _solved(needed, running, days)).utilization / (1 + r.pmf(0) * running / (needed * days))
            ),
            plausible=(0.04, 0.45),
            must_be="probability",
        ),
    ],
    hint="Count the trains that are down. The failure rate is the same in states 0 and 1.",
    solution=r"""
        With $n$ trains down, the number in service is <<needed>> for $n = 0$ and $n = 1$, and then falls by one with
        each further failure. So from $n$ to $n + 1$ the weight is multiplied by the number in service times
        $<<days>>/<<running>>$. The weights are

        $$<<weights>>,$$

        with total <<sum(weights)>>. The timetable is short when $n \ge 2$, which is a share
        $1 - \pi_0 - \pi_1 = <<short>>$ of the time.
    """,
)
def spare_train(needed: int, running: int, days: float) -> Working:
    weights = [1.0]
    for down in range(needed + 1):
        in_service = min(needed, needed + 1 - down)
        weights.append(weights[-1] * in_service * days / running)
    pi = np.array(weights) / sum(weights)
    short = pi[2:].sum()
    return locals()


@problem(
    id="14-two-machines",
    title="Two machines, any repair",
    chapter=14,
    difficulty=3,
    statement=r"""
        Two machines each fail at rate $\lambda$ while working. They share one repairer, whose repair time $S$ has any
        distribution with a finite mean. Let $d_0$ be the share of repairs that leave no machine down.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Show that $d_0 = E[e^{-\lambda S}]$, and find $W_q$. Get the same $W_q$ directly, without the throughput.
            Which distribution with a given mean makes it least?
            """,
            points=3,
            rubric={
                "Complete: $d_0$, the wait by both routes, and convexity to show that constant repairs are best.": 3,
                (
                    "Both routes are right. For the best distribution use convexity: "
                    r"$E[e^{-\lambda S}] \ge e^{-\lambda E[S]}$."
                ): 2.5,
                (
                    "You have $d_0$ and one route to $W_q$. "
                    r"Directly, the other machine waits $S - \min(S, U)$ if it fails after $U$."
                ): 2,
                "You have $d_0$. Now find how long the other machine waits, on average, during one repair.": 1,
                (
                    "Every repair starts with the other machine working. "
                    "Start from the chance that it outlasts the repair."
                ): 0,
            },
        ),
    ],
    hint="Whenever a repair starts, the other machine is working. For how long is it down during that repair?",
    solution=r"""
        Every repair starts with the other machine working, and leaves nobody down if that machine outlasts it. So both
        rows of the chain are alike, and $d_0 = E[e^{-\lambda S}]$. The chapter's formula with $m = 2$ gives

        $$W_q = E[S] - \frac{1 - E[e^{-\lambda S}]}{\lambda}.$$

        Directly: let $U$ be the other machine's remaining working time when a repair starts, which is exponential. It
        waits for $S - \min(S, U)$, and given $S$,

        $$E[\min(S, U) \mid S] = \int_0^S e^{-\lambda t}\,dt = \frac{1 - e^{-\lambda S}}{\lambda}.$$

        All waiting takes place during repairs, and there is one repair for each failure. So the mean waiting per
        repair is $W_q$, and it agrees with the formula.

        By convexity $E[e^{-\lambda S}] \ge e^{-\lambda E[S]}$, so constant repair times give the least wait.
    """,
)
def two_machines() -> Working:
    return locals()


@problem(
    id="14-availability",
    title="Availability for any crew",
    chapter=14,
    statement="""
        Each of `machines` machines works for an exponential time with mean `mean_up`. A crew of `repairers` people
        mends them, one person to a machine, in exponential times with mean `mean_repair`. There are at most 100
        machines, and the crew may outnumber them.
    """,
    parts=[
        Function(
            "availability",
            "Write a function that returns the fraction of time for which a given machine works.",
            points=3,
            examples=[(2, 1, 1, 1), (3, 4, 1, 2)],
            cases=lambda rng: {
                "one repairer": (rng.randint(4, 9), rng.uniform(20, 40), rng.uniform(3, 6), 1),
                "a busy crew": (rng.randint(15, 25), rng.uniform(8, 12), rng.uniform(2, 3), rng.randint(2, 4)),
                "a single machine": (1, rng.uniform(5, 9), rng.uniform(1, 3), 1),
                "more repairers than machines": (rng.randint(2, 4), rng.uniform(5, 9), rng.uniform(1, 3), 6),
                "a large plant": (rng.randint(80, 100), rng.uniform(20, 30), 1, 3),
            },
            slips={
                "It returns the fraction of time that a machine is down.": (
                    lambda m, up, repair, s: _solved(m, up, repair, s).L / m
                ),
                "It ignores the wait for a repairer.": lambda m, up, repair, s: up / (up + repair),
                "It lets the whole crew work on one machine. With $n$ down, only $\\min(n, s)$ people are at work.": (
                    lambda m, up, repair, s: 1 - _solved(m, up, repair / s).L / m
                ),
            },
            check=lambda m, up, repair, s: up / (up + _solved(m, up, repair, s).W),
        ),
    ],
    hint="Count the machines that are down, and get each state's weight from the one before.",
    solution=r"""
        Give state 0 the weight 1. The cut between $n$ and $n + 1$ machines down multiplies the weight by
        $(m - n)\lambda/(\min(n + 1, s)\mu)$. The weighted mean of $n$ is $L$, and since the machines are alike, each
        works for a fraction $1 - L/m$ of the time.
    """,
)
def any_crew() -> Working:
    def availability(
        machines: int,
        mean_up: float,
        mean_repair: float,
        repairers: int,
    ) -> float:
        weights = [1.0]
        for n in range(machines):
            failures = (machines - n) / mean_up
            repairs = min(n + 1, repairers) / mean_repair
            weights.append(weights[-1] * failures / repairs)
        L = sum(n * weight for n, weight in enumerate(weights)) / sum(weights)
        return 1 - L / machines

    return locals()


def _daily_costs(turbines: int, running: int, days: float, wage: int, loss: int) -> dict[int, float]:
    """The cost with each number of crews, from the cuts."""
    down, costs = np.arange(turbines + 1), {}
    for crews in range(1, 11):
        ratios = (turbines - down[:-1]) * days / running / np.minimum(down[1:], crews)
        costs[crews] = wage * crews + loss * float(np.average(down, weights=np.cumprod([1, *ratios])))
    return costs


@problem(
    id="14-wind-farm",
    title="Crews for a wind farm",
    chapter=14,
    difficulty=3,
    given={
        "turbines": between(30, 80, step=5),
        "running": between(30, 60, step=5),
        "days": between(1.5, 3, step=0.5),
        "wage": between(900, 1600, step=100),
        "loss": between(1500, 3000, step=250),
    },
    where=lambda turbines, running, days: 1.5 <= turbines * days / running <= 5,
    statement="""
        A wind farm has <<turbines>> turbines. Each runs for an exponential time with mean <<running>> days between
        faults. One crew mends one turbine at a time, in an exponential time with mean <<days>> days. A crew costs
        <<wage>> euros a day, busy or not, and a turbine loses <<loss>> euros for each day that it is stopped, whether
        waiting or under repair.
    """,
    parts=[
        Number(
            "crews",
            "How many crews make the total cost per day least?",
            unit="crews",
            tolerance=0,
            slips={
                "One more crew would save more in lost output than it costs.": lambda crews: crews - 1,
                "The last of those crews costs more than it saves.": lambda crews: crews + 1,
            },
            check=lambda turbines, running, days, wage, loss: (
                1 + np.argmin(list(_daily_costs(turbines, running, days, wage, loss).values()))
            ),
            plausible=(2, 8),
            must_be="count",
        ),
        Number(
            "cost",
            "What is that least cost, wages and lost output together?",
            unit="euros a day",
            points=2,
            slips={
                "That is the lost output alone. Add the wages.": lambda cost, crews, wage: cost - crews * wage,
                "That counts only the turbines that wait. Those under repair are stopped too.": (
                    lambda results, crews, wage, loss: wage * crews + loss * results[crews].Lq
                ),
            },
            check=lambda turbines, running, days, wage, loss: min(
                _daily_costs(turbines, running, days, wage, loss).values()
            ),
            plausible=(4000, 27000),
            must_be="non-negative",
            follows="list(costs.values())[crews - 1]",
        ),
    ],
    hint="For each number of crews find $L$, the mean number stopped, from the cuts or with `qt.MachineRepair`.",
    solution=r"""
        With $s$ crews the cost per day is $<<wage>>\,s + <<loss>>\,L$, where $L$ comes from the cuts. Near the best:

        | crews | $L$ | euros a day |
        |---|---|---|
        | <<crews - 1>> | <<results[crews - 1].L>> | <<round(costs[crews - 1])>> |
        | <<crews>> | <<results[crews].L>> | <<round(cost)>> |
        | <<crews + 1>> | <<results[crews + 1].L>> | <<round(costs[crews + 1])>> |

        So <<crews>> crews are best, although each is busy only <<round(100 * results[crews].utilization)>>% of the
        time.
    """,
)
def wind_farm(turbines: int, running: int, days: float, wage: int, loss: int) -> Working:
    repair = qt.Exponential(mean=days)
    results = {s: qt.MachineRepair(turbines, 1 / running, repair, s).solve() for s in range(1, 11)}
    costs = {s: wage * s + loss * r.L for s, r in results.items()}
    cost, crews = min((cost, s) for s, cost in costs.items())
    return locals()
