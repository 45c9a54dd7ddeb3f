"""Chapter 1: why queues form."""

import math
from itertools import accumulate
from random import Random

import numpy as np

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Simulated, Working, Written, between, pick, problem


def _last_departures(arrivals: list[float], services: list[float]) -> list[float]:
    """Without the recursion: a customer leaves when the longest unbroken stretch of work ending with theirs is done."""
    return [max(arrivals[k] + sum(services[k : n + 1]) for k in range(n + 1)) for n in range(len(arrivals))]


def _morning(rng: Random, count: int, load: float) -> tuple[list[float], list[float]]:
    arrivals = list(accumulate(rng.uniform(0, 2) for _ in range(count)))
    return arrivals, [rng.uniform(0, 2 * load) for _ in range(count)]


@problem(
    id="01-photo-booth",
    title="The photo booth",
    chapter=1,
    difficulty=1,
    given={
        "arrivals": lambda rng: list(accumulate(between(1, 7)(rng) for _ in range(5))),
        "services": lambda rng: [between(2, 7)(rng) for _ in range(5)],
    },
    where=lambda arrivals, services: (
        arrivals[0] + services[0] > arrivals[1] + 1 and arrivals[0] + sum(services[:4]) < arrivals[4] + 3
    ),
    statement="""
        A photo booth is empty at time 0. Five people arrive, at the times <<arrivals>>, and need the booth for
        <<services>> minutes respectively. All times are in minutes, and they use it in order of arrival.
    """,
    parts=[
        Array(
            "waits",
            "How long does each of the five wait before getting into the booth?",
            unit="minutes",
            tolerance=0,
            points=2,
            slips={
                "Those include the time in the booth. The question asks for the wait before it.": (
                    lambda waits, services: np.add(waits, services)
                ),
                "Those are the times at which they get in. Subtract each one's time of arrival.": (
                    lambda waits, arrivals: np.add(waits, arrivals)
                ),
            },
            check=lambda arrivals, services: np.array(_last_departures(arrivals, services)) - arrivals - services,
            plausible=(0, 20),
            must_be="non-negative",
        ),
        Number(
            "busy",
            "From time 0 until the last of them leaves, what fraction of the time is the booth in use?",
            slips={
                "That starts the clock at the first arrival. The question starts it at time 0.": (
                    lambda services, free, arrivals: sum(services) / (free - arrivals[0])
                ),
            },
            check=lambda arrivals, services: sum(services) / _last_departures(arrivals, services)[-1],
            plausible=(0.3, 1),
            must_be="probability",
            follows="sum(services) / (arrivals[4] + waits[4] + services[4])",
        ),
    ],
    hint="Take them in order. Each gets in on arriving or when the one before comes out, whichever is later.",
    solution="""
        They get in at the times <<np.add(waits, arrivals)>> and come out at <<np.add(waits, arrivals) + services>>.
        Subtracting the arrival times from the first list gives the waits, <<waits>>.

        The booth is in use for <<sum(services)>> minutes out of <<free>>, a fraction <<busy>>. So it had time to spare,
        and still people waited.
    """,
)
def photo_booth(arrivals: list[int], services: list[int]) -> Working:
    waits, free = [], 0
    for arrival, service in zip(arrivals, services, strict=True):
        start = max(arrival, free)
        waits.append(start - arrival)
        free = start + service
    busy = sum(services) / free
    return locals()


@problem(
    id="01-sorting-office",
    title="Parcels to weigh",
    chapter=1,
    difficulty=1,
    given={"parcels": between(120, 420, step=5), "seconds": between(35, 110)},
    where=lambda parcels, seconds: 2 < parcels * seconds / 3600 < 9 and 0.1 < parcels * seconds / 3600 % 1 < 0.9,
    statement="""
        Parcels reach a sorting office at irregular times, <<parcels>> an hour on average. A clerk takes <<seconds>>
        seconds on average to weigh and label one.
    """,
    parts=[
        Number(
            "clerks",
            "What is the smallest number of clerks that keeps the pile of parcels from growing without limit?",
            unit="clerks",
            tolerance=0,
            slips={"With that many, each would have more than an hour's work an hour.": lambda clerks: clerks - 1},
            check=lambda parcels, seconds: next(s for s in range(1, 99) if s * 3600 / seconds > parcels),
            plausible=(3, 9),
            must_be="count",
        ),
        Number(
            "utilization",
            "With that many clerks sharing the work evenly, what fraction of the time is each one busy?",
            slips={
                "That is the offered load, the mean number of busy clerks. Divide it among them.": lambda a: a,
                "That is the fraction of time that a clerk is idle.": lambda utilization: 1 - utilization,
            },
            check=lambda parcels, seconds, clerks: qt.MMs(parcels, 3600 / seconds, clerks).solve().utilization,
            plausible=(0.6, 1),
            must_be="probability",
            follows="a / clerks",
        ),
    ],
    hint="How many hours of work arrive in an hour?",
    solution=r"""
        The offered load is $a = <<parcels>> \times <<seconds>>/3600 = <<a>>$ hours of work an hour. The load per clerk
        must be below 1, which takes <<clerks>> clerks, and then $\rho = <<a>>/<<clerks>> = <<utilization>>$. That keeps
        the pile from growing for ever. It does not promise that the pile is small.
    """,
)
def sorting_office(parcels: int, seconds: int) -> Working:
    a = parcels * seconds / 3600
    clerks = math.floor(a) + 1
    utilization = a / clerks
    return locals()


@problem(
    id="01-name-the-queue",
    title="Name the queue",
    chapter=1,
    difficulty=1,
    given={"booths": between(2, 5), "hangers": between(6, 36), "minutes": pick(8, 10, 12, 15)},
    statement="""
        A swimming pool has <<booths>> drying booths for wetsuits, each running a fixed programme of <<minutes>>
        minutes. Swimmers bring suits at random, with independent exponential gaps. A rail holds <<hangers>> suits that
        are waiting, and a swimmer who finds it full takes the suit home wet.
    """,
    parts=[
        Choice(
            "letters",
            "How does this queue's name begin, in Kendall's notation?",
            options={"MM": "M/M", "MD": "M/D", "DM": "D/M", "DD": "D/D"},
            slips={
                "MM": "The programme always takes the same time, so the service is not exponential.",
                "DM": "The arrivals come first in the name, and the service second.",
                "DD": "The swimmers come at random.",
            },
        ),
        Number(
            "K",
            "What is the last number in its name, $K$?",
            tolerance=0,
            slips={"$K$ counts the places in service too.": lambda hangers: hangers},
            check=lambda booths, hangers: len(["booth"] * booths + ["hanger"] * hangers),
            plausible=(8, 41),
            must_be="count",
        ),
    ],
    hint="The order is arrivals, service, servers, room.",
    solution="""
        Exponential gaps give M and a fixed service gives D. There are <<booths>> servers, and room for
        <<booths>> + <<hangers>> = <<K>> suits in all. It is an M/D/<<booths>>/<<K>> queue.
    """,
)
def name_the_queue(booths: int, hangers: int) -> Working:
    letters = "MD"
    K = booths + hangers
    return locals()


_SIDES = {"shorter": "Shorter than predicted.", "same": "About as predicted.", "longer": "Longer than predicted."}


@problem(
    id="01-which-way",
    title="On which side does it err?",
    chapter=1,
    difficulty=1,
    statement="""
        An analyst measures the mean arrival rate and the mean service time of two single-server systems, and predicts
        each one's mean wait from the M/M/1 model. Both have a load of 0.8. In each, just one assumption fails.
    """,
    parts=[
        Choice(
            "dentist",
            "A dentist's patients arrive punctually, at evenly spaced appointments. What will the real waits be?",
            options=_SIDES,
            slips={
                "same": "The averages are the same, but so were those of the two bakeries.",
                "longer": "Are appointments more irregular than random arrivals, or less?",
            },
        ),
        Choice(
            "lathe",
            "A lathe gets hard metal for a week and soft metal the next, so slow jobs come in runs. And here?",
            options=_SIDES,
            slips={
                "same": "The soft weeks cannot make up for the hard ones, because idle time is not carried forward.",
                "shorter": "The times are easier to foresee, but think of the load during a hard week.",
            },
        ),
    ],
    hint="Is the real system smoother than the model, or rougher?",
    solution="""
        Appointments remove the bunching of arrivals, so the dentist's waits are **shorter**. At the lathe, the load in
        a hard week is above 0.8 and may be above 1. The queue built then far outweighs what is saved in a soft week,
        when a wait cannot fall below zero, so the waits are **longer**.
    """,
)
def which_way() -> Working:
    dentist = "shorter"
    lathe = "longer"
    return locals()


@problem(
    id="01-ski-bus",
    title="A bus at the ticket window",
    chapter=1,
    given={"skiers": between(12, 48), "seconds": between(12, 30), "minutes": pick(10, 12, 15, 20)},
    where=lambda skiers, seconds, minutes: 0.4 <= skiers * seconds / (60 * minutes) <= 0.95,
    statement="""
        Exactly every <<minutes>> minutes a bus sets down exactly <<skiers>> skiers, all at once, at a ticket window.
        The window takes exactly <<seconds>> seconds for each. Nothing here is random.
    """,
    parts=[
        Number(
            "wait",
            "What is a skier's mean wait before reaching the window?",
            unit="seconds",
            points=2,
            slips={
                "That includes the skier's own turn at the window.": lambda wait, seconds: wait + seconds,
                "That is the wait of the last in line.": lambda wait: 2 * wait,
                "The first in line waits for nobody, and the last for one fewer than a busload.": (
                    lambda wait, seconds: wait + seconds / 2
                ),
            },
            check=lambda skiers, seconds: np.mean(_last_departures([0] * skiers, [seconds] * skiers)) - seconds,
            plausible=(60, 600),
            must_be="non-negative",
        ),
        Number(
            "Lq",
            "Averaged over all time, how many skiers are waiting, not counting the one at the window?",
            unit="skiers",
            slips={
                "That is the average while the window is busy. Count its idle time too.": lambda skiers: (
                    (skiers - 1) / 2
                )
            },
            check=lambda skiers, seconds, minutes: np.maximum(
                skiers - 1 - np.arange(60 * minutes) // seconds, 0
            ).mean(),
            plausible=(2, 23),
            must_be="non-negative",
            follows="skiers * wait / (60 * minutes)",
        ),
    ],
    hint="Each busload is gone before the next comes. List the waits of the first skier, the second, and so on.",
    solution=r"""
        The window needs <<skiers * seconds>> seconds out of every <<60 * minutes>>, so each bus finds it free. The
        skiers wait for $0, 1, \dots, <<skiers - 1>>$ services, which is <<(skiers - 1) / 2>> on average, or <<wait>>
        seconds.

        While the first is served <<skiers - 1>> are waiting, then one fewer, and so on. The area under that staircase
        is the total of all the waits, <<skiers * wait>> skier-seconds. Dividing by <<60 * minutes>> seconds gives
        $L_q = <<Lq>>$. What makes a queue is irregularity, whether or not it is random.
    """,
)
def ski_bus(skiers: int, seconds: int, minutes: int) -> Working:
    wait = seconds * (skiers - 1) / 2
    Lq = skiers * wait / (60 * minutes)
    return locals()


@problem(
    id="01-stadium",
    title="The rush before kick-off",
    chapter=1,
    difficulty=3,
    given={
        "capacity": between(60, 120, step=5),
        "peak": between(90, 200, step=5),
        "minutes": between(15, 40),
        "later": between(15, 50, step=5),
    },
    where=lambda capacity, peak, later: 1.2 * capacity <= peak <= 1.9 * capacity and later <= 0.6 * capacity,
    statement="""
        The turnstiles of a stadium can together admit <<capacity>> people a minute, in order of arrival. There is no
        queue until the rush begins. Then people come at <<peak>> a minute for <<minutes>> minutes, and after that at
        <<later>> a minute. With such numbers randomness hardly matters, so treat the crowd as a steady flow.
    """,
    parts=[
        Number(
            "longest",
            "What is the longest that anyone waits?",
            unit="minutes",
            slips={
                "That is the largest number waiting. How long do the turnstiles take to admit them?": lambda most: most,
                "That is how long the queue lasts after the rush. Those who come later do not delay anyone ahead.": (
                    lambda draining: draining
                ),
            },
            check=lambda peak, minutes, capacity: peak * minutes / capacity - minutes,
            plausible=(3, 36),
            must_be="non-negative",
        ),
        Number(
            "gone",
            "How long after the start of the rush is the queue gone?",
            unit="minutes",
            points=2,
            slips={
                "That forgets that people are still arriving while the queue drains.": (
                    lambda minutes, longest: minutes + longest
                ),
                "That is measured from the end of the rush.": lambda draining: draining,
            },
            # The line of admissions, capacity × t, meets the line of arrivals.
            check=lambda peak, later, capacity, minutes: (peak - later) * minutes / (capacity - later),
            plausible=(18, 130),
            must_be="non-negative",
            follows="minutes + longest * capacity / (capacity - later)",
        ),
    ],
    hint="Sketch the length of the queue against time. It is a triangle.",
    solution=r"""
        During the rush the queue grows by $<<peak>> - <<capacity>> = <<peak - capacity>>$ a minute, to <<most>> people.
        Whoever arrives just then has them all ahead, and waits $<<most>>/<<capacity>> = <<longest>>$ minutes.

        Afterwards the queue shrinks by only $<<capacity>> - <<later>> = <<capacity - later>>$ a minute, which takes
        <<draining>> minutes. It is gone <<gone>> minutes after the rush began. A queue is at its worst when the rush
        *ends*, and it outlasts its cause.
    """,
)
def stadium(capacity: int, peak: int, minutes: int, later: int) -> Working:
    most = (peak - capacity) * minutes
    longest = most / capacity
    draining = most / (capacity - later)
    gone = minutes + draining
    return locals()


@problem(
    id="01-no-bad-luck",
    title="Randomness without waiting",
    chapter=1,
    statement="""
        A single FIFO server starts empty. The gaps between arrivals and the service times may both be random.
    """,
    parts=[
        Written(
            "proof",
            """
            Show that nobody ever waits if and only if each customer's service is no longer than the gap between that
            customer's arrival and the next. Use this to give a queue with random gaps, random services, load 0.9 and no
            waiting.
            """,
            points=2,
            rubric={
                (
                    "Both directions are shown, and your example has load 0.9 with every service shorter than every "
                    "gap."
                ): 2,
                (
                    "The idea and the example are right, but one direction is missing: "
                    "look at the first service that outlasts its gap."
                ): 1.5,
                (
                    "You have the proof or the example, but not both. "
                    "The example needs its longest service below its shortest gap."
                ): 1,
                (
                    "Comparing means is not enough. Follow a customer who does not wait, "
                    "and ask when the next one can start."
                ): 0,
            },
        ),
    ],
    hint="Use induction on the customers, with the rule for the start of service.",
    solution="""
        The first customer does not wait. Suppose that customer $n$ does not, and so leaves one service time after
        arriving. Customer $n + 1$ starts on arrival exactly when that departure is no later than their own arrival,
        that is, when service $n$ is no longer than the gap. So if this holds for every $n$ nobody waits, and at the
        first $n$ for which it fails somebody does.

        Take gaps uniform between 9.6 and 10.4 minutes, and services uniform between 8.5 and 9.5. The load is 0.9, and
        the longest service is shorter than the shortest gap. Slack absorbs a little irregularity entirely.
    """,
)
def no_bad_luck() -> Working:
    return locals()


@problem(
    id="01-departures",
    title="Your first simulator",
    chapter=1,
    statement="""
        A single FIFO server is free at time 0. The list `arrivals` holds the customers' arrival times, in order, and
        `services` holds their service times. Several may arrive at the same instant, and the lists may be empty.
    """,
    parts=[
        Function(
            "departures",
            "Write a function that returns the list of their departure times.",
            points=3,
            examples=[([0, 1, 9], [3, 2, 1]), ([2, 3, 4, 12, 13], [4, 1, 3, 2, 5])],
            cases=lambda rng: {
                "a quiet morning": _morning(rng, 12, load=0.4),
                "an overloaded server": _morning(rng, 30, load=1.5),
                "everyone arriving together": ([5, 5, 5], [rng.uniform(1, 3) for _ in range(3)]),
                "one customer": _morning(rng, 1, load=1),
                "no customers": ([], []),
            },
            slips={
                "It starts everyone on arrival, even when the server is busy.": (
                    lambda arrivals, services: np.add(arrivals, services)
                ),
                "It never lets the server stand idle. Nobody can start before arriving.": (
                    lambda arrivals, services: np.cumsum(services) + sum(arrivals[:1])
                ),
                "Those are the starts of service. Add the service times.": (
                    lambda arrivals, services: np.subtract(_last_departures(arrivals, services), services)
                ),
            },
            check=_last_departures,
        ),
    ],
    hint="Keep one variable: the time at which the server is next free.",
    solution="Go through the customers in order. Each starts at the later of their arrival and the last departure.",
)
def first_simulator() -> Working:
    def departures(arrivals: list[float], services: list[float]) -> list[float]:
        times, free = [], 0.0
        for arrival, service in zip(arrivals, services, strict=True):
            free = max(arrival, free) + service
            times.append(free)
        return times

    return locals()


@problem(
    id="01-juice-press",
    title="The juice press",
    chapter=1,
    given={"gap": between(60, 150, step=2), "seconds": between(30, 100)},
    where=lambda gap, seconds: 0.45 <= seconds / gap <= 0.7,
    statement="""
        A juice press takes exactly <<seconds>> seconds for each order. The gaps between orders are independent and
        exponential, with mean <<gap>> seconds. Simulate at least 100,000 orders, with `qt.simulate` as in the chapter
        or with your own code.
    """,
    parts=[
        Simulated(
            "wait",
            "What is your run's mean wait before an order goes into the press?",
            unit="seconds",
            points=2,
            exact=lambda gap, seconds: qt.MG1(1 / gap, qt.Deterministic(seconds)).solve().Wq,
            # An upper bound, at these loads, on the standard error measured over many runs.
            error=lambda gap, seconds: 0.0027 * seconds / (1 - seconds / gap) ** 2,
            slips={
                "That includes the pressing itself.": (
                    lambda gap, seconds: qt.MG1(1 / gap, qt.Deterministic(seconds)).solve().W
                ),
                "That is the wait with exponential service times. The press takes a fixed time.": (
                    lambda gap, seconds: qt.MM1(1 / gap, 1 / seconds).solve().Wq
                ),
            },
            plausible=(10, 120),
            must_be="non-negative",
        ),
        Written(
            "why",
            """
            The owner says: "The press is faster than the orders come, and perfectly regular, so any queue must mean
            that it is faulty." Answer her in two or three sentences, and suggest a remedy that needs no faster press.
            """,
            points=2,
            rubric={
                (
                    "Right: random orders bunch, idle time cannot be saved up, "
                    "and your remedy evens out the orders or stores work."
                ): 2,
                (
                    "The cause is right, but the remedy is missing or needs more speed. "
                    "Try collection times, or pressing in advance."
                ): 1.5,
                (
                    "The remedy would work, but say why a queue forms: some gaps are shorter than a pressing, "
                    "and idle time is lost."
                ): 1,
                (
                    "The press is faster only on average. "
                    "Random orders often come closer together than one pressing, and then one waits."
                ): 0,
            },
        ),
    ],
    hint="The model is `qt.GGs(qt.Exponential(mean=...), qt.Deterministic(...))`. You want `run.Wq.value`.",
    solution="""
        A run should come near <<seconds**2 / (2 * (gap - seconds))>> seconds.

        The press is faster only on average. Random orders often come less than <<seconds>> seconds apart, and then one
        must wait, while the time that the press stood idle earlier cannot be used. Spacing the orders out, for instance
        with collection times, would remove the queue. So would pressing in advance, which is a way of storing idle
        time.
    """,
)
def juice_press(gap: int, seconds: int) -> Working:
    press = qt.GGs(qt.Exponential(mean=gap), qt.Deterministic(seconds))
    wait = qt.simulate(press, customers=100_000, seed=1).Wq.value
    return locals()
