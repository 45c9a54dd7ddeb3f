"""Chapter 18: networks with many classes."""

import math
from collections.abc import Sequence

import numpy as np

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, problem

HOLDS = {"holds": "Product form holds.", "fails": "Product form fails."}


@problem(
    id="18-meters",
    title="Two chances for a water meter",
    chapter=18,
    given={
        "arrivals": between(4, 9, step=0.5),
        "fail": between(15, 45, step=5),
        "first": between(3, 7, step=0.5),
        "second": between(8, 14),
    },
    where=lambda arrivals, fail, first, second: 0.45 <= arrivals * (first + fail / 100 * second) / 60 <= 0.95,
    statement="""
        A workshop receives <<arrivals>> water meters an hour. Each is adjusted at the one bench, which takes <<first>>
        minutes on average, and is then tested on a rig. The <<fail>>% that fail go back to the bench to be stripped
        down, which takes <<second>> minutes on average, and are tested again. A meter leaves when it passes, or is
        scrapped if it fails its second test. Use four classes, in this order: adjustment, first test, stripping down,
        second test.
    """,
    parts=[
        Array(
            "R",
            "Write down the 4 × 4 routing matrix of the classes. Row $k$ holds the probabilities from class $k$.",
            points=2,
            slips={
                "After the second test every meter leaves, one way or the other, so the last row is all zeros.": (
                    lambda R, fail: R + np.diag([0, 0, fail / 100], k=-1)
                ),
                "It is the meters that *fail* the first test that go on to the next class.": (
                    lambda fail: np.diag([1, 1 - fail / 100, 1], k=1)
                ),
            },
            check=lambda fail: [[0, 1, 0, 0], [0, 0, fail / 100, 0], [0, 0, 0, 1], [0, 0, 0, 0]],
            plausible=(0, 1),
            must_be="probability",
        ),
        Number(
            "load",
            "What is the load of the bench?",
            slips={
                "That is the adjustments alone. The bench serves two classes.": lambda arrivals, first: (
                    arrivals * first / 60
                ),
                "That lets a meter come back again and again. It gets only one second chance.": (
                    lambda arrivals, first, second, fail: arrivals * (first + second * fail / (100 - fail)) / 60
                ),
            },
            check=lambda arrivals, fail, first, second: arrivals * (first + fail / 100 * second) / 60,
            plausible=(0.44, 0.96),
            must_be="non-negative",
            follows="solve(np.eye(4) - transpose(R), [arrivals, 0, 0, 0]) @ [first, 0, second, 0] / 60",
        ),
    ],
    hint="A class remembers how far a meter has got, so no meter is ever in the same class twice.",
    solution=r"""
        Each class can lead only to the next, and the rest of a row leaves:

        $$R = <<R>>.$$

        The traffic equations give the rates $<<rates>>$ an hour. The bench serves the first and third classes, so its
        load is

        $$\frac{<<rates[0]>> \times <<first>> + <<rates[2]>> \times <<second>>}{60} = <<load>>.$$
    """,
)
def meters(arrivals: float, fail: int, first: float, second: int) -> Working:
    R = np.diag([1, fail / 100, 1], k=1)
    rates = np.linalg.solve((np.eye(4) - R).T, [arrivals, 0, 0, 0])
    load = (rates[0] * first + rates[2] * second) / 60
    return locals()


@problem(
    id="18-framers",
    title="The picture framers",
    chapter=18,
    given={
        "posters": between(1, 4, step=0.25),
        "paintings": between(0.5, 2, step=0.25),
        "cut": between(6, 12),
        "join": between(8, 16),
    },
    where=lambda posters, paintings, cut, join: (
        0.45 <= (posters + 2 * paintings) * cut / 60 <= 0.88 and 0.35 <= (posters + paintings) * join / 60 <= 0.88
    ),
    statement="""
        A framing shop has one cutter and one joiner, who each work in order of arrival at their own table. Posters come
        in at <<posters>> an hour, and go to the cutter and then the joiner. Paintings come in at <<paintings>> an hour,
        and go to the cutter, the joiner, and the cutter again for their glass. The two streams are independent and
        Poisson. Every task takes an exponential time, with a mean of <<cut>> minutes for the cutter and <<join>> for
        the joiner.
    """,
    parts=[
        Number(
            "painting",
            "What is the mean time that a painting spends in the shop?",
            unit="minutes",
            points=2,
            slips={
                "That is a poster's time. A painting queues for the cutter twice.": lambda r: r.chains[0].W,
                "That is the mean over posters and paintings together.": lambda r: r.W,
                "The cutter's load must count each painting twice.": (
                    lambda posters, paintings, cut, r: 2 / (1 / cut - (posters + paintings) / 60) + r.stations[1].W
                ),
            },
            check=lambda posters, paintings, cut, join: (
                2 / (1 / cut - (posters + 2 * paintings) / 60) + 1 / (1 / join - (posters + paintings) / 60)
            ),
            plausible=(30, 340),
            must_be="non-negative",
        ),
        Number(
            "mixed",
            "At a random moment the cutter has three items in all. What is the chance that exactly one is a poster?",
            slips={
                "That uses the shares of items entering the shop. Use the shares of the *cutter's* load.": (
                    lambda posters, paintings: 3 * posters * paintings**2 / (posters + paintings) ** 3
                ),
                "That is one particular order. The poster could be in any of the three places.": lambda mixed: (
                    mixed / 3
                ),
            },
            check=lambda posters, paintings: (
                math.comb(3, 1) * posters * (2 * paintings) ** 2 / (posters + 2 * paintings) ** 3
            ),
            plausible=(0.05, 0.45),
            must_be="probability",
        ),
    ],
    hint="All classes at a table have the same exponential time, so each table looks like an M/M/1 queue.",
    solution=r"""
        The cutter has $<<posters>> + 2 \times <<paintings>> = <<posters + 2 * paintings>>$ tasks an hour, a load of
        <<r.stations[0].utilization>>, and the joiner has a load of <<r.stations[1].utilization>>. A visit takes
        $E[S]/(1 - \rho)$, which is <<r.stations[0].W>> minutes at the cutter and <<r.stations[1].W>> at the joiner. A
        painting makes two of the first and one of the second: <<painting>> minutes.

        Posters bring the share $q = <<share>>$ of the cutter's load. Each item there is a poster with that probability,
        independently, so the answer is $3q(1 - q)^2 = <<mixed>>$.
    """,
)
def framers(posters: float, paintings: float, cut: int, join: int) -> Working:
    tables = [qt.Station(qt.Exponential(mean=cut)), qt.Station(qt.Exponential(mean=join))]
    routes = [qt.Route([0, 1], arrivals=posters / 60), qt.Route([0, 1, 0], arrivals=paintings / 60)]
    r = qt.MulticlassNetwork.from_routes(tables, routes).solve()
    painting = r.chains[1].W
    share = r.classes[0].L / r.stations[0].L
    mixed = 3 * share * (1 - share) ** 2
    return locals()


@problem(
    id="18-which-stations",
    title="Which designs can be solved?",
    chapter=18,
    difficulty=1,
    given={"short": between(2, 15), "long": between(20, 60, step=2)},
    statement="""
        Two classes of job use a signing server, which is one station in a stable open network. Arrivals from outside
        are Poisson, room is unlimited, and every other station meets the conditions for product form. Consider four
        designs.
    """,
    parts=[
        Choice(
            "in_order",
            "It serves in order of arrival. The classes' times are exponential, with means <<short>> and <<long>> ms.",
            options=HOLDS,
            slips={
                "holds": "Exponential times are not enough at such a station. The classes must also share one mean."
            },
        ),
        Choice(
            "shared",
            "It uses processor sharing. One class takes exactly <<short>> ms and the other exactly <<long>> ms.",
            options=HOLDS,
            slips={"fails": "Processor sharing is symmetric. What does a symmetric queue ask of the service times?"},
        ),
        Choice(
            "lottery",
            "After each job it picks the next at random from those waiting. Every job takes exactly <<short>> ms.",
            options=HOLDS,
            slips={"holds": "Random order is not symmetric, since a newcomer waits. Its mean delay is that of M/D/1."},
        ),
        Choice(
            "stack",
            "After each job it takes the newest of those waiting. All times are exponential with mean <<long>> ms.",
            options=HOLDS,
            slips={"fails": "It need not be symmetric: there is one exponential time, and the order ignores class."},
        ),
    ],
    hint="There are two ways to qualify: one exponential time for all classes, or a symmetric discipline.",
    solution="""
        - (a) **Fails.** In order of arrival, all classes need the same exponential time. Here short jobs wait behind
        long ones.
        - (b) **Holds.** Processor sharing is symmetric, so each class may have any distribution.
        - (c) **Fails.** Random order is not symmetric, so it needs exponential times.
        - (d) **Holds.** With one exponential time for all, any order that looks only at places in the queue will do.
    """,
)
def which_stations(short: int, long: int) -> Working:
    in_order = "fails"
    shared = "holds"
    lottery = "fails"
    stack = "holds"
    return locals()


@problem(
    id="18-uplink",
    title="The research ship's uplink",
    chapter=18,
    given={
        "speed": between(2, 5, step=0.5),
        "messages": between(10, 40, step=2),
        "surveys": between(0.5, 2, step=0.25),
        "size": between(40, 120, step=10),
        "length": between(6, 30, step=2),
    },
    where=lambda speed, messages, surveys, size: 0.5 <= (2 * messages + surveys * size) / (60 * speed) <= 0.88,
    statement="""
        A research ship's satellite link carries <<speed>> megabytes a second, shared equally among all the transfers in
        progress. Two independent Poisson streams use it: messages at <<messages>> a minute, with a mean size of 2
        megabytes, and survey files at <<surveys>> a minute, with a mean size of <<size>> megabytes. Nothing else is
        known about the sizes.
    """,
    parts=[
        Number(
            "seconds",
            "One message happens to be <<length>> megabytes long. What is its expected time to send?",
            unit="seconds",
            points=2,
            slips={
                "That is its time with the link to itself.": lambda length, speed: length / speed,
                "That is the mean over all messages. The time is proportional to this one's own size.": (
                    lambda r: r.classes[0].W
                ),
                "That counts only the messages' load. The survey files share the link too.": (
                    lambda length, speed, messages: length / (speed - messages / 30)
                ),
            },
            check=lambda r, length: r.classes[0].W * length / 2,
            plausible=(2, 130),
            must_be="non-negative",
        ),
        Number(
            "files",
            "On average, how many survey files are being sent?",
            unit="files",
            slips={
                "That counts the messages too.": lambda r: r.L,
                "That shares out $L$ by the arrival rates. A class's share is its share of the *load*.": (
                    lambda r, messages, surveys: r.L * surveys / (messages + surveys)
                ),
                "That is the survey files alone on the link. The messages slow them down.": lambda a2: a2 / (1 - a2),
            },
            check=lambda a2, rho: a2 / (1 - rho),
            plausible=(0.2, 7),
            must_be="non-negative",
            follows="a2 * seconds * speed / length",
        ),
    ],
    hint="Equal sharing is a symmetric discipline, so the means are enough. Find each stream's load first.",
    solution=r"""
        The link carries <<60 * speed>> megabytes a minute. Messages offer <<2 * messages>> of them, a load of
        $a_1 = <<rho - a2>>$, and survey files offer <<surveys * size>>, a load of $a_2 = <<a2>>$. So $\rho = <<rho>>$.

        Alone, the message would take <<length / speed>> seconds. Sharing stretches every job by $1/(1 - \rho)$, which
        makes <<seconds>> seconds. The mean number of survey files is $a_2/(1 - \rho) = <<files>>$.
    """,
)
def uplink(speed: float, messages: int, surveys: float, size: int, length: int) -> Working:
    # Any distribution with the right mean gives the same answer.
    message = qt.JobClass(0, qt.Exponential(mean=2 / speed), arrivals=messages / 60)
    survey = qt.JobClass(0, qt.Exponential(mean=size / speed), arrivals=surveys / 60)
    r = qt.MulticlassNetwork([qt.Station(discipline="ps")], [message, survey], np.zeros((2, 2))).solve()
    rho, a2 = r.stations[0].utilization, r.classes[1].utilization
    seconds = length / speed / (1 - rho)
    files = r.classes[1].L
    return locals()


@problem(
    id="18-telescope",
    title="The orbits of asteroids",
    chapter=18,
    difficulty=3,
    given={
        "alerts": between(4, 10),
        "fit": between(1, 3, step=0.25),
        "again": between(20, 50, step=5),
        "exposure": between(10, 30, step=5),
        "archive": between(0.5, 1.5, step=0.25),
        "batch": between(8, 20),
        "target": between(25, 60, step=5),
    },
    where=lambda alerts, fit, again, exposure, archive, batch, target: (
        0.45 <= (alerts * fit / (1 - again / 100) + archive * batch) / 60 <= 0.85
        and 2.5 * fit <= target * (1 - again / 100) - exposure * again / 100 <= 15 * fit
        and alerts * fit / (1 - again / 100) <= 30
    ),
    statement="""
        Alerts about new asteroids reach an observatory as a Poisson process at <<alerts>> an hour. An orbit is fitted
        to each on one processor-sharing computer, and a fit needs <<fit>> minutes of its full power on average. After
        any fit, with probability <<again>>%, a further image is needed. That takes exactly <<exposure>> minutes, at one
        of so many telescopes that nobody waits, and is followed by another fit. Otherwise the alert is closed. The
        computer also runs archive jobs, which come as a Poisson process at <<archive>> an hour and need <<batch>>
        minutes each on average.
    """,
    parts=[
        Number(
            "W",
            "What is the mean time from an alert's arrival until it is closed?",
            unit="minutes",
            points=2,
            slips={
                "That is the mean over alerts and archive jobs together.": lambda r: r.W,
                "That takes an image for every fit. The last fit is not followed by one.": lambda W, exposure: (
                    W + exposure
                ),
                "That leaves out the archive jobs, which slow every fit.": (
                    lambda work, imaging, own: work / (1 - own) + imaging
                ),
            },
            check=lambda work, imaging, own, archive, batch: work / (1 - own - archive * batch / 60) + imaging,
            plausible=(4, 75),
            must_be="non-negative",
        ),
        Number(
            "most",
            "At what rate of archive jobs would that mean be exactly <<target>> minutes?",
            unit="jobs an hour",
            points=2,
            slips={
                "That is the rate at which the computer's load reaches 1.": lambda own, batch: 60 * (1 - own) / batch,
                "That gives the whole target to the computer. Take off the time at the telescopes first.": (
                    lambda own, batch, work, target: 60 * (1 - work / target - own) / batch
                ),
            },
            check=lambda alerts, fit, p, exposure, batch, target: _archive_rate(
                alerts, fit, p, exposure, batch, target
            ),
            plausible=(0.2, 7),
            must_be="non-negative",
        ),
    ],
    hint="Both stations are symmetric. How many fits does an alert need on average, and how many images?",
    solution=r"""
        An alert needs $1/(1 - <<p>>) = <<1 / (1 - p)>>$ fits on average, and one image fewer. That is <<work>> minutes
        of computing and <<imaging>> minutes at the telescopes. Alerts put a load of <<own>> on the computer, and
        archive jobs bring it to $\rho = <<r.stations[0].utilization>>$. Both stations are symmetric, so

        $$W = \frac{<<work>>}{1 - \rho} + <<imaging>> = <<W>> \text{ minutes}.$$

        For the target we need $1 - \rho = <<work>>/<<target - imaging>> = <<spare>>$. That leaves a load of
        <<1 - spare - own>> for the archive jobs, which at <<batch>> minutes each is <<most>> jobs an hour.
    """,
)
def telescope(alerts: int, fit: float, again: int, exposure: int, archive: float, batch: int, target: int) -> Working:
    p = again / 100
    stations = [qt.Station(discipline="ps"), qt.Station(servers=math.inf)]
    classes = [
        qt.JobClass(0, qt.Exponential(mean=fit), arrivals=alerts / 60),
        qt.JobClass(1, qt.Deterministic(exposure)),
        qt.JobClass(0, qt.Exponential(mean=batch), arrivals=archive / 60),
    ]
    r = qt.MulticlassNetwork(stations, classes, np.array([[0, p, 0], [1, 0, 0], [0, 0, 0]])).solve()
    W = r.chains[0].W
    work, imaging = fit / (1 - p), exposure * p / (1 - p)
    own, spare = alerts * work / 60, work / (target - imaging)
    most = 60 * (1 - spare - own) / batch
    return locals()


def _archive_rate(alerts: float, fit: float, p: float, exposure: float, batch: float, target: float) -> float:
    """Bisect on the archive rate, with the alert's time from a first-step argument: W = stay + p (exposure + W)."""
    low, high = 0.0, 60 / batch
    for _ in range(50):
        rate = (low + high) / 2
        rho = (alerts / (1 - p) * fit + rate * batch) / 60
        quick = rho < 1 and fit / (1 - rho) + p * (exposure + target) < target
        low, high = (rate, high) if quick else (low, rate)
    return low


@problem(
    id="18-maze",
    title="The hedge maze",
    chapter=18,
    given={
        "puzzlers": between(1, 4, step=0.5),
        "strollers": between(1, 3, step=0.5),
        "kiosk": between(4, 9),
        "quick": between(10, 20),
        "slow": between(25, 45, step=5),
    },
    where=lambda puzzlers, strollers, kiosk: 0.25 <= (puzzlers + strollers) * kiosk / 60 <= 0.7,
    statement="""
        Two kinds of visitor come to a hedge maze, in independent Poisson streams: puzzlers at <<puzzlers>> an hour and
        strollers at <<strollers>> an hour. All queue in order at one kiosk, where a ticket and a briefing take an
        exponential time with mean <<kiosk>> minutes. They then enter the maze, where nobody hinders anyone, and leave
        at its exit. Puzzlers take exactly <<quick>> minutes in the maze. Strollers take a uniformly distributed time,
        with mean <<slow>> minutes.
    """,
    parts=[
        Number(
            "empty",
            "For what fraction of the time is there nobody at the kiosk and nobody in the maze?",
            points=2,
            slips={
                "That is the kiosk alone. The maze must be empty too.": lambda rho: 1 - rho,
                "That is the maze alone. The kiosk must be idle too.": lambda a: math.exp(-a),
            },
            check=lambda rho, a: (1 - rho) * math.exp(-a),
            plausible=(0.005, 0.45),
            must_be="probability",
        ),
        Number(
            "share",
            "At a random moment exactly one visitor is in the maze. What is the chance that it is a stroller?",
            slips={
                "That is the strollers' share of arrivals. They stay longer, so use their share of the offered load.": (
                    lambda puzzlers, strollers: strollers / (puzzlers + strollers)
                ),
                "That is the chance that it is a puzzler.": lambda share: 1 - share,
            },
            check=lambda r: r.probability([0, 0, 0, 1]) / (r.probability([0, 0, 0, 1]) + r.probability([0, 1, 0, 0])),
            plausible=(0.2, 0.95),
            must_be="probability",
        ),
    ],
    hint="The maze has infinitely many servers. What is the distribution of the number in it?",
    solution=r"""
        The kiosk has one exponential time for both classes, and the maze is symmetric, so there is product form. The
        kiosk has the load $\rho = <<rho>>$. In the maze, puzzlers offer the load <<r.classes[1].L>> and strollers
        <<r.classes[3].L>>, whatever the shape of their times. So the number there is Poisson with mean $a = <<a>>$.

        The two stations are independent, and both are empty a fraction $(1 - \rho)e^{-a} = <<empty>>$ of the time. Each
        visitor in the maze is a stroller with probability $<<r.classes[3].L>>/<<a>> = <<share>>$.
    """,
)
def maze(puzzlers: float, strollers: float, kiosk: int, quick: int, slow: int) -> Working:
    stations = [qt.Station(qt.Exponential(mean=kiosk)), qt.Station(servers=math.inf)]
    routes = [
        qt.Route([0, 1], [None, qt.Deterministic(quick)], arrivals=puzzlers / 60),
        qt.Route([0, 1], [None, qt.Uniform(0, 2 * slow)], arrivals=strollers / 60),
    ]
    r = qt.MulticlassNetwork.from_routes(stations, routes).solve()
    rho, a = r.stations[0].utilization, r.stations[1].L
    empty = r.probability([0, 0, 0, 0])
    share = r.classes[3].L / a
    return locals()


@problem(
    id="18-one-class",
    title="One class on its own",
    chapter=18,
    difficulty=3,
    statement=r"""
        A processor-sharing station in a product-form network serves two classes, with the loads $a_1$ and $a_2$, where
        $\rho = a_1 + a_2 < 1$. Let $N_1$ and $N_2$ be the numbers of each class present in steady state.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Show that $N_1$ is geometric, as if class 1 were alone on a server of speed $1 - a_2$. Then find
            $E[N_2 \mid N_1 = n]$. Are the two numbers independent?
            """,
            points=3,
            rubric={
                (
                    "Complete: $N_1$ is geometric with ratio $a_1/(1 - a_2)$, "
                    "and the mean $(n + 1)a_2/(1 - a_2)$ shows dependence."
                ): 3,
                (
                    "The law of $N_1$ is right. Divide the joint law by it: "
                    "the conditional mean grows with $n$, so they are dependent."
                ): 2,
                "The joint law is right. Now sum it over the number of class 2, with the series in the hint.": 1,
                "Start from the joint law: the total is geometric, and is divided binomially between the classes.": 0,
            },
        ),
    ],
    hint=r"Use the negative binomial series $\sum_m \binom{n + m}{m} x^m = (1 - x)^{-(n+1)}$.",
    solution=r"""
        The total is geometric and is divided binomially, so

        $$P(N_1 = n, N_2 = m) = (1 - \rho)\binom{n + m}{m} a_1^n a_2^m.$$

        Summing over $m$ with the series in the hint,

        $$P(N_1 = n) = \frac{(1 - \rho)\,a_1^n}{(1 - a_2)^{n+1}} = (1 - b)\,b^n, \qquad b = \frac{a_1}{1 - a_2}.$$

        That is an M/M/1 queue with the work of class 1 and a server of speed $1 - a_2$.

        Dividing the first formula by the second, $N_2$ given $N_1 = n$ has the probabilities
        $\binom{n + m}{m} a_2^m (1 - a_2)^{n+1}$. This is the sum of $n + 1$ independent geometric counts, so its mean
        is $(n + 1)\,a_2/(1 - a_2)$. It grows with $n$, so the two numbers are not independent.
    """,
)
def one_class() -> Working:
    return locals()


def _shared_routes(
    rates: Sequence[float], routes: Sequence[Sequence[int]], means: Sequence[Sequence[float]]
) -> list[float]:
    stations = [qt.Station(discipline="ps")] * (1 + max(map(max, routes)))
    described = [
        qt.Route(route, [qt.Deterministic(mean) for mean in times], arrivals=rate)
        for rate, route, times in zip(rates, routes, means, strict=True)
    ]
    return [chain.W for chain in qt.MulticlassNetwork.from_routes(stations, described).solve().chains]


@problem(
    id="18-route-times",
    title="The time along a route",
    chapter=18,
    statement="""
        Every station of a network is one processor-sharing server, and the stations are numbered from 0. Jobs of type
        `t` arrive as a Poisson process with the positive rate `rates[t]`, and visit the stations in the list
        `routes[t]` in order, perhaps some more than once. `means[t]` lists the mean service time at each of those
        steps. Every load is below 1.
    """,
    parts=[
        Function(
            "first_route_time",
            "Write a function that returns the mean flow time of the jobs of type 0.",
            points=3,
            examples=[([1], [[0, 1]], [[0.5, 0.75]]), ([1, 2], [[0, 1, 0], [1]], [[0.2, 0.3, 0.4], [0.25]])],
            cases=lambda rng: {
                "one step": ([rng.uniform(1, 2)], [[0]], [[rng.uniform(0.1, 0.4)]]),
                "a station visited three times": ([rng.uniform(0.5, 1)], [[0, 1, 0, 0]], [[0.1, 0.6, 0.2, 0.4]]),
                "routes that never meet": ([rng.uniform(1, 2), 1], [[2], [0, 1]], [[0.3], [0.5, 0.8]]),
                "three types that cross": (
                    [rng.uniform(0.5, 1) for _ in range(3)],
                    [[0, 1, 2], [2, 1], [1, 3, 0]],
                    [[rng.uniform(0.1, 0.3) for _ in range(steps)] for steps in (3, 2, 3)],
                ),
                "two types at one station": ([rng.uniform(0.5, 1), 2], [[0], [0]], [[0.4], [0.2]]),
                "opposite routes": ([1, rng.uniform(0.5, 1)], [[0, 1], [1, 0]], [[0.2, 0.5], [0.3, 0.6]]),
            },
            slips={
                "It ignores the other types, which add to the loads.": (
                    lambda rates, routes, means: _shared_routes(rates[:1], routes[:1], means[:1])[0]
                ),
                "It returns the mean over all types, not that of type 0.": (
                    lambda rates, routes, means: np.average(_shared_routes(rates, routes, means), weights=rates)
                ),
            },
            check=lambda rates, routes, means: _shared_routes(rates, routes, means)[0],
        ),
    ],
    hint="Make two passes: one over every step of every route, to add up the loads, and one along route 0.",
    solution=r"""
        Each step is a class, and adds its rate times its mean to the load of its station. With the loads known, a step
        with mean $m$ at a station with load $\rho$ takes $m/(1 - \rho)$. Add these along route 0.
    """,
)
def route_times() -> Working:
    def first_route_time(
        rates: list[float],
        routes: list[list[int]],
        means: list[list[float]],
    ) -> float:
        loads: dict[int, float] = {}
        for rate, route, times in zip(rates, routes, means, strict=True):
            for station, mean in zip(route, times, strict=True):
                loads[station] = loads.get(station, 0) + rate * mean
        steps = zip(routes[0], means[0], strict=True)
        return sum(mean / (1 - loads[station]) for station, mean in steps)

    return locals()
