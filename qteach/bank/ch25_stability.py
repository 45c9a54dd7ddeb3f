"""Chapter 25: stability."""

from collections.abc import Sequence

import numpy as np
from scipy.optimize import brentq

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, pick, problem

# A route's stations, mean service times, priorities and arrival rate.
Plan = tuple[Sequence[int], Sequence[float], Sequence[int], float]


def _network(*plans: Plan) -> qt.MulticlassNetwork:
    routes = [
        qt.Route(way, [qt.Exponential(mean=mean) for mean in means], priorities=priorities, arrivals=rate)
        for way, means, priorities, rate in plans
    ]
    return qt.MulticlassNetwork.from_routes([qt.Station(discipline="priority-preemptive")] * 2, routes)


def _crossing(rates: Sequence[float], slow: Sequence[float], quick: float) -> qt.FluidModel:
    """The Rybko–Stolyar network's fluid model."""
    plans = [(way, [quick, m], [1, 0], rate) for way, m, rate in zip(([0, 1], [1, 0]), slow, rates, strict=True)]
    return qt.FluidModel(_network(*plans))


def _first_empty(model: qt.FluidModel, start: Sequence[float], k: int) -> tuple[float, list[float]]:
    """When class k first runs empty after holding fluid, and the levels at that time."""
    path = model.trajectory(start, until=50 * sum(start))
    corner = 1 + int(np.argmax((path.levels[:-1, k] > 0) & (path.levels[1:, k] == 0)))
    return float(path.times[corner]), path.levels[corner].tolist()


def _cycle_factor(rates: Sequence[float], slow: Sequence[float], quick: float) -> float:
    """What two swings of the fluid model make of one unit in the first class."""
    return _first_empty(_crossing(rates, slow, quick), [1, 0, 0, 0], 3)[1][0]


@problem(
    id="25-violin-shop",
    title="Varnish and polish",
    chapter=25,
    given={
        "ground": between(1.25, 2, step=0.25),
        "sand": between(1.25, 3, step=0.25),
        "coat": between(1.25, 3, step=0.25),
        "polish": between(1.25, 3, step=0.25),
        "percent": between(20, 50, step=5),
    },
    statement="""
        A violin workshop has one varnisher and one finisher. Every violin goes through four steps, with these mean
        working times: (1) a ground coat from the varnisher, <<ground>> hours; (2) sanding by the finisher, <<sand>>
        hours; (3) a top coat from the varnisher, <<coat>> hours; (4) polishing by the finisher, <<polish>> hours. After
        each polishing, whatever its history, a violin goes back to step 3 with probability <<percent>>%, and otherwise
        leaves.
    """,
    parts=[
        Array(
            "R",
            "Write down the routing matrix between the four classes, one for each step.",
            slips={
                "A violin that fails goes back to step 3, with the stated probability. The rest of that row leaves.": (
                    lambda p: [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 1 - p, 0]] if p != 0.5 else None
                ),
            },
            check=lambda percent: np.eye(4, k=1) + percent / 100 * np.outer([0, 0, 0, 1], [0, 0, 1, 0]),
            plausible=(0, 1),
            must_be="probability",
        ),
        Number(
            "limit",
            "The capacity condition holds for all arrival rates below some limit. What is it?",
            unit="violins per 40-hour week",
            points=2,
            slips={
                "That leaves out the violins that go round again.": (
                    lambda ground, sand, coat, polish: 40 / max(ground + coat, sand + polish)
                ),
                "A violin can go back more than once. The mean number of top coats is $1/(1 - p)$.": (
                    lambda ground, sand, coat, polish, p: 40 / max(ground + coat * (1 + p), sand + polish * (1 + p))
                ),
                "That is per hour. The question asks for a 40-hour week.": lambda limit: limit / 40,
            },
            check=lambda ground, sand, coat, polish, p: 40 / max(ground + coat / (1 - p), sand + polish / (1 - p)),
            plausible=(4, 18),
            must_be="non-negative",
            follows=(
                "40 / max([[ground, 0, coat, 0], [0, sand, 0, polish]] @ solve(np.eye(4) - transpose(R), [1, 0, 0, 0]))"
            ),
        ),
        Number(
            "output",
            """
            Orders now come 25% faster than that limit, and stay so. Each worker always puts the earlier of her two
            steps first. In the long run, at what rate do finished violins leave?
            """,
            unit="violins per 40-hour week",
            points=2,
            slips={
                "That is the nominal rate, which the workshop would have only if it kept up.": (
                    lambda limit: 1.25 * limit
                ),
                "That is the most that it could finish. But time also goes on starting violins that then pile up.": (
                    lambda limit: limit
                ),
            },
            check=lambda orders, ground, sand, coat, polish, R: (
                40 * _fluid_output(orders / 40, [ground, sand, coat, polish], R)
            ),
            plausible=(2, 17),
            must_be="non-negative",
            follows=[
                "min((40 - 1.25 * limit * [ground, sand]) / [coat, polish]) * (1 - p)",
                "min((40 - 1.25 * limit * [ground, sand]) / [coat, polish]) * (1 - R[3, 2])",
            ],
        ),
    ],
    hint="""
        Solve the traffic equations for one violin an hour, and add up each worker's classes. In overload, how much of
        each worker's week is left after the first two steps?
    """,
    solution=r"""
        Each step leads to the next, and step 4 leads back to step 3 with probability <<p>>:

        $$R = <<R>>.$$

        For each violin that enters, the traffic equations give the numbers of visits $<<visits>>$. So a violin needs
        <<work[0] + work[2]>> hours of the varnisher and <<work[1] + work[3]>> of the finisher. The larger sets the
        limit, $40/<<40 / limit>> = <<limit>>$ a week. Below it the workshop *can* be stable. Whether it is depends on
        the order in which the two take their work.

        With <<orders>> orders a week, steps 1 and 2 still keep up, since they come first. They leave the varnisher
        <<left[0]>> hours a week and the finisher <<left[1]>>. A finished violin takes <<work[2]>> hours of top coats
        and <<work[3]>> of polishing, so those hours would do for <<left[0] / work[2]>> and <<left[1] / work[3]>>
        violins. The output is the smaller, <<output>> a week. More orders have brought *fewer* violins, and beyond the
        limit the nominal rates are no longer the true ones.
    """,
)
def violin_shop(ground: float, sand: float, coat: float, polish: float, percent: int) -> Working:
    p = percent / 100
    R = np.array([[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, p, 0]])
    visits = np.linalg.solve(np.eye(4) - R.T, [1, 0, 0, 0])
    work = visits * [ground, sand, coat, polish]
    limit = 40 / max(work[0] + work[2], work[1] + work[3])
    orders = 1.25 * limit
    left = 40 - orders * work[:2]
    output = min(left / work[2:])
    return locals()


def _fluid_output(rate: float, means: Sequence[float], R: np.ndarray) -> float:
    """What leaves the violin workshop's fluid model: what comes in, less the growth on the last leg of a long path."""
    classes = [
        qt.JobClass(k % 2, qt.Exponential(mean=mean), arrivals=0 if k else rate, priority=k)
        for k, mean in enumerate(means)
    ]
    network = qt.MulticlassNetwork([qt.Station(discipline="priority-preemptive")] * 2, classes, R)
    path = qt.FluidModel(network).trajectory([0, 0, 1, 1], until=1e6)
    return float(rate - (path.levels[-1] - path.levels[-2]).sum() / (path.times[-1] - path.times[-2]))


@problem(
    id="25-print-shop",
    title="The press and the cutter",
    chapter=25,
    given={
        "cards": between(2, 4, step=0.25),
        "cutting": between(8, 14),
        "printing": between(10, 20),
        "quick": pick(1.5, 2, 2.5),
    },
    where=lambda cards, cutting: 25 <= cards * cutting <= 42,
    statement="""
        A print shop has one press and one cutter. An order of cards takes <<quick>> minutes on the press and then
        <<cutting>> on the cutter. An order of posters takes <<quick>> minutes on the cutter and then <<printing>> on
        the press. These are means of exponential times, and orders arrive as Poisson processes, those for cards at
        <<cards>> an hour. On each machine, an order on its second step interrupts one on its first.
    """,
    parts=[
        Number(
            "nominal",
            "At what rate of poster orders does the busier machine reach a nominal load of 1?",
            unit="orders an hour",
            slips={
                "The press also does the first step of the cards.": lambda printing: 60 / printing,
            },
            check=lambda cards, quick, cutting, printing: brentq(
                lambda x: _crossing([cards, x], [cutting / 60, printing / 60], quick / 60).network.loads().max() - 1,
                0.1,
                10,
            ),
            plausible=(2, 6),
            must_be="non-negative",
        ),
        Number(
            "actual",
            "Up to what rate of poster orders can the shop in fact keep up, under its priority rule?",
            unit="orders an hour",
            points=2,
            slips={
                "That is the machines' own limit. Which two steps can never be worked on together?": (
                    lambda nominal: nominal
                ),
                "The virtual station holds the two second steps only. Leave out the quick ones.": (
                    lambda cards, quick, cutting, printing: (60 - cards * (cutting + quick)) / (printing + quick)
                ),
            },
            check=lambda cards, quick, cutting, printing: brentq(
                lambda x: _cycle_factor([cards, x], [cutting / 60, printing / 60], quick / 60) - 1,
                10 / printing,
                40 / printing,
                xtol=1e-7,
            ),
            plausible=(0.8, 3.6),
            must_be="non-negative",
        ),
    ],
    hint="While the cutter is on cards, can an order of posters reach the press?",
    solution=r"""
        Let $x$ be the rate of poster orders, and count minutes of work per hour. The press has
        $<<cards * quick>> + <<printing>>x$, which reaches 60 at $x = <<press>>$. The cutter has
        $<<cards * cutting>> + <<quick>>x$, which reaches 60 at $x = <<cutter>>$. The smaller is <<nominal>>.

        But neither second step can gain an order while the other has one, so they take turns. This virtual station has
        $<<cards * cutting>> + <<printing>>x$ minutes of work an hour, which reaches 60 at $x = <<actual>>$. Below that
        rate the fluid model's swings shrink, and the shop keeps up. The priority rule has thrown away
        <<round(100 * (1 - actual / nominal))>>% of the capacity for posters.
    """,
)
def print_shop(cards: float, cutting: int, printing: int, quick: float) -> Working:
    press = (60 - cards * quick) / printing
    cutter = (60 - cards * cutting) / quick
    nominal = min(press, cutter)
    actual = (60 - cards * cutting) / printing
    return locals()


@problem(
    id="25-two-labs",
    title="Two laboratories",
    chapter=25,
    given={
        "backlog": between(200, 600, step=50),
        "soil": between(4, 8),
        "water": between(3, 7),
        "assay": between(5, 10, step=0.5),
        "culture": between(5, 12, step=0.5),
    },
    where=lambda soil, water, assay, culture: (
        24 <= soil * assay <= 46 and 20 <= water * culture <= 46 and abs(soil * assay + water * culture - 60) > 3
    ),
    statement="""
        Two laboratories work round the clock, each on one sample at a time. Soil samples arrive at <<soil>> an hour,
        and need 1 minute in the east lab and then <<assay>> minutes in the west. Water samples arrive at <<water>> an
        hour, and need 1 minute in the west lab and then <<culture>> minutes in the east. Each lab gives priority to
        samples on their second step. After a strike, <<backlog>> soil samples are waiting for their first step, and
        there is nothing else. Use the fluid model.
    """,
    parts=[
        Number(
            "hours",
            "How long is it before the west lab starts on a water sample?",
            unit="hours",
            slips={
                "That clears the original backlog. The soil that arrives meanwhile has priority too.": (
                    lambda backlog, assay: backlog * assay / 60
                ),
                "That is in minutes. The question asks for hours.": lambda hours: 60 * hours,
            },
            check=lambda backlog, soil, water, assay, culture: _first_empty(
                _crossing([soil, water], [assay / 60, culture / 60], 1 / 60), [backlog, 0, 0, 0], 1
            )[0],
            plausible=(20, 450),
            must_be="non-negative",
        ),
        Number(
            "again",
            "The east lab then turns to the water. When it next starts on soil, how many soil samples are waiting?",
            unit="samples",
            points=2,
            slips={
                "That is the number of water samples after the first swing. Follow the second swing too.": (
                    lambda waiting: waiting
                ),
                "The water that arrives during the second swing lengthens it.": (
                    lambda soil, waiting, culture: soil * waiting * culture / 60
                ),
            },
            check=lambda backlog, soil, water, assay, culture: (
                backlog * _cycle_factor([soil, water], [assay / 60, culture / 60], 1 / 60)
            ),
            plausible=(50, 7000),
            must_be="non-negative",
            follows="soil * water * hours * culture / 60 / (1 - rho4)",
        ),
    ],
    hint="A swing lasts until the slow step has dealt with the backlog and with everything that has joined it since.",
    solution=r"""
        The slow steps have loads $\rho_2 = <<rho2>>$ and $\rho_4 = <<rho4>>$. The west lab starts with
        <<backlog * assay / 60>> hours of soil to come, and gains on it at the rate $1 - \rho_2$. That takes <<hours>>
        hours, in which <<waiting>> water samples collect.

        They are <<waiting * culture / 60>> hours of work for the east lab, which gains at the rate $1 - \rho_4$ and so
        needs <<again / soil>> hours. By then <<again>> soil samples are waiting. A full cycle multiplies the backlog by

        $$\frac{\rho_2\rho_4}{(1 - \rho_2)(1 - \rho_4)} = <<again / backlog>>.$$

        This exceeds 1 exactly when $\rho_2 + \rho_4$ does, and here that sum is <<rho2 + rho4>>.
    """,
)
def two_labs(backlog: int, soil: int, water: int, assay: float, culture: float) -> Working:
    rho2, rho4 = soil * assay / 60, water * culture / 60
    hours = backlog * assay / 60 / (1 - rho2)
    waiting = water * hours
    again = soil * (waiting * culture / 60) / (1 - rho4)
    return locals()


def _after_rounds(jobs: float, c: float, rounds: int) -> tuple[float, float]:
    """The jobs at B and the time gone, moving each group on by one visit a round."""
    groups, clock = [jobs], 0.0
    for _ in range(rounds):
        length = c * groups[0]
        groups, clock = [length, *groups], clock + length
    return sum(groups), clock


@problem(
    id="25-rounds",
    title="Counting the rounds",
    chapter=25,
    given={"jobs": between(1000, 5000, step=500), "c": between(0.6, 0.85, step=0.01), "rounds": between(3, 5)},
    statement="""
        In Bramson's network, jobs arrive at 1 a minute and visit station A, then station B 100 times, and then A again.
        Both serve in order of arrival. The first visit to B and the last to A take <<c>> minutes each, and the others
        no time at all. At time 0 there are <<jobs>> jobs at B, all on their first visit, and none at A.

        Treat the jobs as a fluid. A *round* ends when B has served once every job that was there when it began.
    """,
    parts=[
        Number(
            "present",
            "How many jobs are at B at the end of round <<rounds>>?",
            unit="jobs",
            slips={
                "That is one round too early. Those who arrive during the last round are there too.": (
                    lambda jobs, c, rounds: _after_rounds(jobs, c, rounds - 1)[0]
                ),
                "Those are only the newest jobs. The others are still going round.": (
                    lambda jobs, c, rounds: jobs * c**rounds
                ),
            },
            check=lambda jobs, c, rounds: _after_rounds(jobs, c, rounds)[0],
            plausible=(2000, 21_000),
            must_be="non-negative",
        ),
        Number(
            "behind",
            "Later the crowd rushes to A. How many new jobs are waiting at A when the last of the crowd leaves?",
            unit="jobs",
            points=2,
            slips={
                "That is the size of the crowd. How many arrive while it is being served?": lambda crowd: crowd,
                "The crowd is far larger than the original group: it has grown in every round.": (
                    lambda jobs, c: c * jobs
                ),
            },
            check=lambda jobs, c: c * _after_rounds(jobs, c, 99)[0],
            plausible=(1400, 29_000),
            must_be="non-negative",
        ),
    ],
    hint="Only the jobs that arrived during the previous round take any time in this one.",
    solution=r"""
        With $M = <<jobs>>$ and $c = <<c>>$, round $j$ lasts $c^j M$ minutes and lets in as many jobs. Nobody has left
        after <<rounds>> rounds, so B holds $M(1 + c + \cdots + c^{<<rounds>>}) = <<present>>$.

        Since $c^{100}$ is negligible, the crowd grows to $M/(1 - c) = <<crowd>>$. Each takes $c$ minutes at A, and one
        job arrives per minute, so <<behind>> are then waiting. The cycle begins again with <<behind / jobs>> times as
        many.
    """,
)
def counting_rounds(jobs: int, c: float, rounds: int) -> Working:
    present = jobs * (1 - c ** (rounds + 1)) / (1 - c)
    crowd = jobs / (1 - c)
    behind = c * crowd
    return locals()


@problem(
    id="25-wafer-line",
    title="Clearing a wafer line",
    chapter=25,
    given={
        "backlog": between(100, 400, step=20),
        "arrivals": between(1.5, 3, step=0.25),
        "first": between(5, 12),
        "etch": between(10, 24),
        "second": between(6, 14),
    },
    where=lambda arrivals, first, etch, second: 36 <= arrivals * max(first + second, etch) <= 54 and etch > first + 1,
    statement="""
        Batches of wafers, called lots, enter a line at <<arrivals>> an hour. Each spends <<first>> minutes on the
        exposure tool, then <<etch>> in the etcher, and then <<second>> on the same exposure tool again. After a power
        cut, <<backlog>> lots are waiting for the first step and the other two buffers are empty. New lots keep coming.
        Use the fluid model.
    """,
    parts=[
        Number(
            "front",
            "Under first buffer, first served, how long does the *first buffer* take to empty?",
            unit="hours",
            slips={
                "New lots keep arriving, so the buffer falls more slowly than it is served.": (
                    lambda backlog, first: backlog * first / 60
                ),
                "Under FBFS the third step takes nothing from the first.": (
                    lambda backlog, arrivals, first, second: backlog / (60 / (first + second) - arrivals)
                ),
            },
            check=lambda backlog, arrivals, means: _first_empty(
                qt.FluidModel(_network(([0, 1, 0], means, [0, 1, 2], arrivals))), [backlog, 0, 0], 0
            )[0],
            plausible=(8, 210),
            must_be="non-negative",
        ),
        Number(
            "whole",
            "Under last buffer, first served, how long does the *whole line* take to empty?",
            unit="hours",
            points=2,
            slips={
                "New lots keep arriving. Subtract their rate from the rate at which lots leave.": (
                    lambda backlog, D: backlog * D
                ),
                "That uses the less busy machine. The busier one sets the rate at which lots leave.": (
                    lambda backlog, arrivals, first, etch, second: (
                        backlog / (60 / min(first + second, etch) - arrivals) if first + second != etch else None
                    )
                ),
            },
            check=lambda backlog, arrivals, means: (
                qt.FluidModel(_network(([0, 1, 0], means, [2, 1, 0], arrivals)))
                .trajectory([backlog, 0, 0], until=5000)
                .drain_time
            ),
            plausible=(40, 2500),
            must_be="non-negative",
        ),
    ],
    hint="Under LBFS the third buffer stays empty. At what rate do lots leave the line?",
    solution=r"""
        Under FBFS the first buffer has the exposure tool to itself. It is served at <<60 / first>> lots an hour and fed
        at <<arrivals>>, so it is empty after $<<backlog>>/<<60 / first - arrivals>> = <<front>>$ hours. The backlog has
        only moved down the line.

        A lot needs <<first + second>> minutes of the exposure tool and <<etch>> of the etcher. Under LBFS the busier
        machine works without a break and the last buffer stays empty, so lots leave at $60/<<60 * D>> = <<1 / D>>$ an
        hour. The total falls at <<1 / D - arrivals>> an hour, and is gone after <<whole>> hours. The chapter's bound is
        met exactly, and no rule could be quicker.
    """,
)
def wafer_line(backlog: int, arrivals: float, first: int, etch: int, second: int) -> Working:
    means = [first / 60, etch / 60, second / 60]
    front = backlog / (1 / means[0] - arrivals)
    D = max(means[0] + means[2], means[1])
    whole = backlog / (1 / D - arrivals)
    return locals()


@problem(
    id="25-evidence",
    title="What counts as proof?",
    chapter=25,
    difficulty=1,
    given={"percent": between(60, 90)},
    statement="""
        An open network has Poisson arrivals, exponential services, several routes and one server at each station. The
        stations serve by fixed priorities, and the highest nominal load is <<percent>>%.
    """,
    parts=[
        Choice(
            "proof",
            "Which one of these findings would prove that it is stable?",
            options={
                "loads": "Nothing more is needed, since every load is below 1.",
                "idle": "No server is ever idle while a job is waiting at its station.",
                "empty": "The fluid model has a solution that starts empty and stays empty.",
                "every": "Every fluid solution that starts with one unit in all is empty from time 50 on.",
            },
            slips={
                "loads": "The Rybko–Stolyar network grows without bound at loads of 70%.",
                "idle": "That is true of the Rybko–Stolyar network. Its servers idle because no job reaches them.",
                "empty": "That follows from the capacity condition. The Rybko–Stolyar network has such a solution.",
            },
        ),
    ],
    hint="Try each finding on the workshop of this chapter.",
    solution="""
        The unstable workshop has loads below 1, servers that never idle with work present, and a fluid solution that
        stays empty. So none of those proves anything. That **every** fluid solution drains by a fixed time is the
        condition of Dai's theorem.
    """,
)
def evidence(percent: int) -> Working:
    proof = "every"
    return locals()


@problem(
    id="25-one-station",
    title="One station cannot starve itself",
    chapter=25,
    difficulty=3,
    statement=r"""
        Jobs arrive at rate $\lambda$ at a single server, and visit it $J$ times in a row, with mean service times
        $m_1, \dots, m_J$. The load $\rho = \lambda(m_1 + \cdots + m_J)$ is below 1. The server may choose among the $J$
        classes in any way, but never idles while a job is present.
    """,
    parts=[
        Written(
            "proof",
            "Prove that the fluid model is stable. Which step of your proof fails when there are two stations?",
            points=3,
            rubric={
                (
                    r"Complete: the work still to do falls at rate $1 - \rho$, "
                    "and with two stations one can idle while work for it is elsewhere."
                ): 3,
                (
                    "Stability is proved. With two stations, work owed to one may all sit at the other, so it need "
                    "not be busy."
                ): 2,
                (
                    r"Work is the right idea, but count all that a job still needs, $m_k + \dots + m_J$, "
                    "and find how fast the total falls."
                ): 1,
                (
                    "A load below 1 is not a proof, and the number of jobs need not fall steadily. "
                    "Follow the total work still to be done."
                ): 0,
            },
        ),
    ],
    hint="The number of jobs need not fall steadily. Weight each job by the work that it still needs.",
    solution=r"""
        A job of class $k$ still needs the work $w_k = m_k + \cdots + m_J$. Let $V = \sum_k w_k q_k$. Arrivals raise $V$
        at the rate $\lambda w_1 = \rho$. Effort $u_k$ moves fluid out of class $k$ at the rate $u_k/m_k$, and each unit
        moved loses the weight $m_k$. So

        $$V' = \rho - \sum_k u_k.$$

        While $V > 0$ there is fluid at the station, the efforts add up to 1, and $V' = -(1 - \rho)$. So $V$ reaches 0
        and cannot leave it. One unit of fluid has $V \le w_1$, and is gone by the time $w_1/(1 - \rho)$.

        With two stations we can define such a $V$ for each. But $V > 0$ no longer means that the station is busy, since
        the jobs that will need it may all be at the other one.
    """,
)
def one_station() -> Working:
    return locals()


def _highest(rates: Sequence[float], means: Sequence[float], stations: Sequence[int]) -> float:
    return float(np.bincount(stations, np.multiply(rates, means)).max())


def _by_generations(arrivals: Sequence[float], routing: Sequence[Sequence[float]], steps: int) -> list[float]:
    """The rates into each class, counting the jobs that have made fewer than ``steps`` moves."""
    generations = [np.array(arrivals) @ np.linalg.matrix_power(np.array(routing), n) for n in range(steps)]
    return list(np.sum(generations, axis=0))


@problem(
    id="25-highest-load",
    title="Checking the capacity condition",
    chapter=25,
    statement="""
        In an open multiclass network, class `k` has outside arrival rate `arrivals[k]` and mean service time
        `means[k]`, and is served at station number `stations[k]`, counting from 0. After service it becomes class `l`
        with probability `routing[k][l]`. Each station has one server, and every job leaves in the end.
    """,
    parts=[
        Function(
            "highest_load",
            "Write a function that returns the highest nominal load of any station, even if it is above 1.",
            points=3,
            examples=[
                ([1, 0], [[0, 1], [0, 0]], [0.2, 0.5], [0, 1]),
                ([2, 0, 0], [[0, 1, 0], [0, 0, 1], [0, 0.2, 0]], [0.1, 0.2, 0.25], [0, 1, 0]),
            ],
            cases=lambda rng: {
                "one class that may repeat": ([rng.uniform(1, 2)], [[rng.uniform(0.2, 0.5)]], [0.2], [0]),
                "two routes that cross": (
                    [rng.uniform(0.8, 1), 0, rng.uniform(0.5, 0.7), 0],
                    [[0, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 1], [0, 0, 0, 0]],
                    [0.1, rng.uniform(0.5, 0.7), 0.2, rng.uniform(0.5, 0.7)],
                    [0, 1, 1, 0],
                ),
                "random routing among three stations": (
                    [rng.uniform(0, 1) for _ in range(5)],
                    [[rng.uniform(0, 0.18) for _ in range(5)] for _ in range(5)],
                    [rng.uniform(0.1, 0.3) for _ in range(5)],
                    [2, 0, 1, 2, 0],
                ),
                "an overloaded station": ([rng.uniform(3, 4), 0], [[0, 1], [0.3, 0]], [0.2, 0.4], [0, 0]),
            },
            slips={
                "It uses the outside rates. Solve the traffic equations for the total rates first.": (
                    lambda arrivals, routing, means, stations: _highest(arrivals, means, stations)
                ),
                "It gives the highest load of one class. Add up the classes at each station.": (
                    lambda arrivals, routing, means, stations: _highest(
                        _by_generations(arrivals, routing, 200), means, range(len(means))
                    )
                ),
                "It has the routing matrix the wrong way round. Row `k` holds the moves out of class `k`.": (
                    lambda arrivals, routing, means, stations: _highest(
                        _by_generations(arrivals, np.transpose(routing).tolist(), 200), means, stations
                    )
                ),
            },
            check=lambda arrivals, routing, means, stations: _highest(
                _by_generations(arrivals, routing, 200), means, stations
            ),
        ),
    ],
    hint=r"With row vectors the traffic equations are $\lambda(I - R) = \gamma$. `np.linalg.solve` wants columns.",
    solution=r"""
        Solve $(I - R)^T \lambda = \gamma$ for the total rates. Class $k$ brings its station the load $\lambda_k m_k$.
        Add those up station by station, and return the largest sum.
    """,
)
def capacity_condition() -> Working:
    def highest_load(
        arrivals: list[float],
        routing: list[list[float]],
        means: list[float],
        stations: list[int],
    ) -> float:
        rates = np.linalg.solve(np.eye(len(means)) - np.transpose(routing), arrivals)
        loads = [0.0] * (max(stations) + 1)
        for rate, mean, station in zip(rates, means, stations, strict=True):
            loads[station] += rate * mean
        return max(loads)

    return locals()
