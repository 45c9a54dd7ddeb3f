"""Chapter 20, with a pencil: reading paths, networks and histograms, and working from the constants."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise
from random import Random
from typing import Any

import numpy as np

import qteach as qt
from qteach.bank.common import closed_ring
from qteach.bank.figures import by_minute, jump_times, labelled_bars, path_chart, ruled, walk
from qteach.problems import Array, Formula, Number, Working, between, pick, problem


def constants_with(rng: Random, demand: int) -> list[int]:
    """G(0) to G(3) for this demand and two others."""
    first, second = between(1, 6)(rng), between(2, 7)(rng)
    return [
        sum(demand**i * first**j * second ** (n - i - j) for i in range(n + 1) for j in range(n + 1 - i))
        for n in range(4)
    ]


def other_demands(G: Sequence[int], demand: int) -> list[float]:
    """The two demands that ``constants_with`` kept to itself."""
    total = G[1] - demand
    product = total**2 - (G[2] - demand * G[1])
    return [(total + sign * (total**2 - 4 * product) ** 0.5) / 2 for sign in (1, -1)]


def _depot(means: Sequence[int], mechanics: int, faulty: float, failed: float, scooters: int = 1) -> qt.ClosedNetwork:
    stations = [
        qt.Station(qt.Exponential(mean=mean), servers, name=name)
        for mean, servers, name in zip(means, [1, mechanics, 1], ["intake", "repair", "test"], strict=True)
    ]
    routing = np.array([[0, faulty, 1 - faulty], [0, 0, 1], [1 - failed, failed, 0]])
    return qt.ClosedNetwork(stations, routing, scooters)


def _repair_is_bottleneck(means: Sequence[int], mechanics: int, faulty: float, failed: float) -> bool:
    tests = 1 / (1 - failed)
    return (faulty + failed * tests) * means[1] / mechanics > 1.25 * max(means[0], tests * means[2])


@cache
def _laundry(wash: float, dry: float) -> Any:
    stations = [qt.Station(qt.Exponential(mean=wash)), qt.Station(qt.Exponential(mean=dry), servers=2)]
    return qt.ClosedNetwork.cycle(stations, 3).solve()


def _with_visits(G: Sequence[int], demand: int, visits: int) -> Any:
    """The station's measures in a network with these constants, where a job loops back to it."""
    means = [demand / visits, *other_demands(G, demand)]
    routing = np.array([[1 - 1 / visits, 1 / visits, 0], [0, 0, 1], [1, 0, 0]])
    return qt.ClosedNetwork([qt.Station(qt.Exponential(mean=m)) for m in means], routing, 3).solve().stations[0]


def _geometric_hours(rng: Random) -> list[int]:
    up, down = pick((1, 2), (2, 1), (2, 3), (3, 2), (3, 4), (4, 3), (4, 5), (5, 4))(rng)
    scale = between(2, 5)(rng)
    return [scale * up**n * down ** (3 - n) for n in range(4)]


@problem(
    id="20-blowpipes",
    title="Three blowpipes",
    chapter=20,
    difficulty=1,
    given={
        "levels": lambda rng: walk(rng, 3, pick(6, 8, 10)(rng)),
        "times": lambda rng, levels: jump_times(rng, len(levels) - 1),
    },
    where=lambda levels: levels[-1] == 1 and max(levels) > 1,
    figures={
        "path": lambda times, levels: ruled(path_chart(times, levels, "Pipes with the blower", 3), range(21), range(4))
    },
    statement="""
        In a glassworks three blowpipes go back and forth between a gatherer and a blower, and take no time to hand
        over. Each time a pipe leaves the blower, one vase is finished. The chart shows the number of pipes with the
        blower, waiting or in use, over 20 minutes. Every change comes on a whole minute.

        ![The number takes the values <<levels>> in turn, changing at minutes <<times>>, until minute 20](path)

        Answer for these 20 minutes alone.
    """,
    parts=[
        Number(
            "output",
            "At what rate were vases finished?",
            unit="vases an hour",
            slips={"That counts every change. Only a step down is a finished vase.": lambda output: 2 * output},
            check=lambda times, levels: 3 * np.sum(np.diff(by_minute(times, levels)) > 0),
            plausible=(9, 15),
            must_be="non-negative",
        ),
        Number(
            "stay",
            "By Little's law, how long did a pipe spend with the *gatherer* on each visit, waiting included?",
            unit="minutes",
            slips={
                "That is the time with the blower. The gatherer has the other pipes.": lambda area, vases: area / vases,
                "That is a whole cycle, with both workers.": lambda vases: 60 / vases,
            },
            check=lambda times, levels: np.sum(3 - by_minute(times, levels)) / (len(times) / 2),
            plausible=(1, 20),
            must_be="non-negative",
            follows="60 * (3 - area / 20) / output",
        ),
        Number(
            "found",
            "On average, how many other pipes did a pipe find when it reached the blower?",
            slips={
                "That is the average over time. Average over the steps up instead.": lambda area: area / 20,
                "That counts the arriving pipe too.": lambda found: found + 1,
            },
            # A path that ends where it began crosses each level as often down as up.
            check=lambda levels: np.mean([after for before, after in pairwise(levels) if after < before]),
            plausible=(0.1, 2),
            must_be="non-negative",
        ),
    ],
    hint="The pipes that are not with the blower are with the gatherer. An arrival finds the level *before* its step.",
    solution=r"""
        The path steps down <<vases>> times in a third of an hour, so $X = <<output>>$ vases an hour.

        The area under it is <<area>> pipe-minutes. Three pipes make $3 \times 20 = 60$ in all, which leaves
        <<60 - area>> with the gatherer. Shared among <<vases>> visits, that is <<stay>> minutes each.

        The steps up start from the levels <<seen>>, whose mean is <<found>>. The average over time is
        $<<area>>/20 = <<area / 20>>$, and there is no reason for the two to agree.
    """,
)
def blowpipes(levels: list[int], times: list[int]) -> Working:
    steps = np.diff(levels)
    vases = np.sum(steps < 0)
    output = 3 * vases
    area = np.diff([0, *times, 20]) @ levels
    stay = (3 * 20 - area) / vases
    seen = np.array(levels[:-1])[steps > 0]
    found = seen.mean()
    return locals()


@problem(
    id="20-scooter-depot",
    title="The scooter depot",
    chapter=20,
    given={
        "means": lambda rng: [between(4, 10)(rng), between(24, 60, step=2)(rng), between(3, 8)(rng)],
        "mechanics": pick(2, 3),
        "faulty": between(0.4, 0.8, step=0.1),
        "failed": between(0.1, 0.3, step=0.05),
    },
    where=_repair_is_bottleneck,
    figures={"depot": lambda means, mechanics, faulty, failed: _depot(means, mechanics, faulty, failed)},
    statement="""
        Hire scooters go round a depot on a fixed number of stands. In the diagram each circle is a server, and the
        numbers are routing probabilities. When a stand goes from test to intake, its scooter is released and another
        takes its place.

        ![Intake has one server and sends <<faulty>> to repair, the rest to test. Repair has <<mechanics>> servers and
        sends all to test. Test has one server and sends <<failed>> to repair, the rest to intake](depot)

        Times are exponential. A visit takes one server <<means[0]>> minutes on average at intake, <<means[1]>> at
        repair and <<means[2]>> at test.
    """,
    parts=[
        Array(
            "visits",
            "Find the mean numbers of visits to repair and to test, in that order, for each scooter released.",
            slips={
                "That allows for one failed test at most. A scooter can fail again.": (
                    lambda faulty, failed: [faulty + failed, 1 + failed]
                )
            },
            check=lambda means, mechanics, faulty, failed: _depot(means, mechanics, faulty, failed).visits()[1:],
            plausible=(0.5, 1.5),
            must_be="non-negative",
        ),
        Number(
            "ceiling",
            "What rate of release does the depot approach with very many stands?",
            unit="scooters an hour",
            slips={"The servers at repair share its demand.": lambda ceiling, mechanics: ceiling / mechanics},
            check=lambda means, mechanics, faulty, failed: (
                60 * _depot(means, mechanics, faulty, failed, 100).solve().throughput
            ),
            plausible=(1, 12),
            must_be="non-negative",
            follows="60 / max([means[0], visits[0] * means[1] / mechanics, visits[1] * means[2]])",
        ),
        Number(
            "at_test",
            "What does the mean number of stands at test approach, waiting or in service?",
            slips={"That is the utilization of test.": lambda load: load},
            check=lambda means, mechanics, faulty, failed: (
                _depot(means, mechanics, faulty, failed, 100).solve().stations[2].L
            ),
            plausible=(0.05, 4),
            must_be="non-negative",
            follows="1 / (60 / (ceiling * visits[1] * means[2]) - 1)",
        ),
    ],
    hint="The bottleneck has the largest demand per server. In the limit it feeds the others like an open network.",
    solution=r"""
        Take one visit to intake. Every scooter leaves by passing the test, so $<<1 - failed>>\,v_3 = 1$ and
        $v_3 = <<visits[1]>>$. Then $v_2 = <<faulty>> + <<failed>>\,v_3 = <<visits[0]>>$.

        Multiply by the mean times, and divide repair's by its <<mechanics>> servers. The demands per server are
        <<demands>> minutes. Repair has the largest, so the ceiling is $60/<<demands[1]>> = <<ceiling>>$ an hour.

        Test then behaves as an M/M/1 queue at load $<<demands[2]>>/<<demands[1]>> = <<load>>$, and holds
        $<<load>>/(1 - <<load>>) = <<at_test>>$ stands.
    """,
)
def scooter_depot(means: list[int], mechanics: int, faulty: float, failed: float) -> Working:
    tests = 1 / (1 - failed)
    visits = [faulty + failed * tests, tests]
    demands = [means[0], visits[0] * means[1] / mechanics, tests * means[2]]
    ceiling = 60 / max(demands)
    load = demands[2] / max(demands)
    at_test = load / (1 - load)
    return locals()


@problem(
    id="20-four-constants",
    title="Four constants and a spray booth",
    chapter=20,
    given={"visits": pick(2, 3), "demand": between(3, 9), "G": constants_with},
    statement="""
        Three guitar bodies circulate among the single exponential servers of a finishing shop, with random routing. A
        consultant's report gives the normalizing constants $G(0), \\dots, G(3)$ as $<<G>>$, with demands in hours per
        finished body. On average a body makes <<visits>> visits to the spray booth, and is sprayed for <<demand>> hours
        in all.
    """,
    parts=[
        Number(
            "L",
            "What is the mean number of bodies at the booth, waiting or being sprayed?",
            slips={
                "That is the formula for an open M/M/1 queue. Here there are only three bodies.": (
                    lambda tails: tails[0] / (1 - tails[0])
                ),
                "Those terms are tails, $P(N_i \\ge k)$. Add them without multiplying by $k$.": (
                    lambda tails: tails[0] + 2 * tails[1] + 3 * tails[2]
                ),
            },
            check=lambda G, demand, visits: _with_visits(G, demand, visits).L,
            plausible=(0.2, 2.9),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "On each visit, how long does a body wait on average before spraying starts?",
            unit="hours",
            slips={
                "That is Koenigsberg's $L_q/\\mu$. Divide by the rate at which the booth does work.": (
                    lambda wait, tails: wait * tails[0]
                ),
                "That is the wait over all of a body's visits.": lambda wait, visits: wait * visits,
                "That includes the spraying.": lambda wait, demand, visits: wait + demand / visits,
            },
            check=lambda G, demand, visits: _with_visits(G, demand, visits).Wq,
            plausible=(0.1, 9),
            must_be="non-negative",
            follows="(L - tails[0]) / (X * visits)",
        ),
    ],
    hint="The mean is the sum of the tails. For the wait, use Little's law with the flow through the booth.",
    solution=r"""
        The tails $P(N_i \ge k) = <<demand>>^k\,G(3 - k)/<<G[3]>>$ for $k = 1, 2, 3$ are <<tails>>. They add up to
        $L = <<L>>$. The first is the utilization, so $L_q = <<L - tails[0]>>$.

        The throughput is $<<G[2]>>/<<G[3]>> = <<X>>$ bodies an hour, and the flow through the booth is <<visits>> times
        that. By Little's law the wait is $<<L - tails[0]>>/<<X * visits>> = <<wait>>$ hours.
    """,
)
def four_constants(visits: int, demand: int, G: list[int]) -> Working:
    tails = [demand**k * G[3 - k] / G[3] for k in (1, 2, 3)]
    L = sum(tails)
    X = G[2] / G[3]
    wait = (L - tails[0]) / (X * visits)
    return locals()


@problem(
    id="20-two-dryers",
    title="One washer, two dryers",
    chapter=20,
    given={"wash": between(20, 45), "dry": between(40, 90, step=2)},
    statement="""
        A hostel's laundry has three baskets, each holding one load. A basket goes to the one washer, then to a common
        queue for two identical dryers, and is then refilled at once and returns to the washer. Times are exponential.
    """,
    parts=[
        Formula(
            "throughput",
            "A wash has mean $a$, and drying a load has mean $b$. Give a formula for the loads finished per unit time.",
            points=2,
            variables={"a": between(1, 5, step=0.1), "b": between(2, 8, step=0.1)},
            slips={
                "That treats the dryers as one of twice the speed. A lone basket can use only one.": (
                    "(a^2 + a*b/2 + b^2/4) / (a^3 + a^2*b/2 + a*b^2/4 + b^3/8)"
                ),
                "That gives the third basket a dryer too. Its speed factor is 2, not 3.": (
                    "(a^2 + a*b + b^2/2) / (a^3 + a^2*b + a*b^2/2 + b^3/6)"
                ),
            },
            check=lambda a, b: _laundry(a, b).throughput,
        ),
        Number(
            "queued",
            "With $a = <<wash>>$ and $b = <<dry>>$ minutes, what fraction of the time is a basket waiting for a dryer?",
            slips={
                "That is the chance that both dryers are busy. With two baskets there, neither waits.": (
                    lambda weights: sum(weights[2:]) / sum(weights)
                )
            },
            check=lambda wash, dry: _laundry(wash, dry).stations[1].Lq,
            plausible=(0.03, 0.7),
            must_be="probability",
        ),
    ],
    hint=r"With $n$ baskets the dryers work at speed $\min(n, 2)$. Find their weights $f(0), \dots, f(3)$.",
    solution=r"""
        The dryers' weights for 0 to 3 baskets are $1$, $b$, $b^2/2$ and $b^3/4$, and the washer's are powers of $a$:

        $$X = \frac{G(2)}{G(3)} = \frac{a^2 + ab + b^2/2}{a^3 + a^2 b + ab^2/2 + b^3/4}.$$

        A basket waits for a dryer only when all three are there. The four terms of $G(3)$ are <<weights>>, so the
        share of time is $<<weights[3]>>/<<sum(weights)>> = <<queued>>$.
    """,
)
def two_dryers(wash: int, dry: int) -> Working:
    throughput = "(a^2 + a*b + b^2/2) / (a^3 + a^2*b + a*b^2/2 + b^3/4)"
    weights = [wash**3, wash**2 * dry, wash * dry**2 / 2, dry**3 / 4]
    queued = weights[3] / sum(weights)
    return locals()


@problem(
    id="20-unseen-engraver",
    title="The engraver nobody timed",
    chapter=20,
    difficulty=3,
    given={"hours": _geometric_hours, "polish": between(12, 36, step=2), "trays": pick(4, 5, 6)},
    figures={"log": lambda hours: labelled_bars(range(4), hours, "Trays at the polisher", "Hours")},
    statement="""
        Three trays of medals go back and forth between a polisher and an engraver, who each work on one tray at a time,
        in exponential times. A tray is refilled at once after engraving. Polishing takes <<polish>> minutes on average.
        Nobody has timed the engraver, but a sensor has logged the hours for which each number of trays was at the
        polisher, waiting or in work. Take its proportions as exact.

        ![Bars for 0, 1, 2 and 3 trays at the polisher have heights of <<hours>> hours](log)
    """,
    parts=[
        Number(
            "engrave",
            "What is the mean time to engrave a tray?",
            unit="minutes",
            slips={
                "The ratio is upside down. Trays gather at the slower worker.": lambda polish, ratio: polish * ratio
            },
            # Both workers pass the same flow, so their busy times are in proportion to their mean times.
            check=lambda hours, polish: polish * sum(hours[:3]) / sum(hours[1:]),
            plausible=(6, 72),
            must_be="non-negative",
        ),
        Number(
            "output",
            "How many trays an hour would be finished with <<trays>> trays in circulation?",
            unit="trays an hour",
            points=2,
            slips={
                "That is the present output, with three trays.": (
                    lambda hours, polish: 60 / polish * sum(hours[1:]) / sum(hours)
                ),
                "That is the ceiling, which takes infinitely many trays.": (
                    lambda polish, engrave: 60 / max(polish, engrave)
                ),
            },
            check=lambda polish, engrave, trays: 60 * closed_ring([polish, engrave], trays).solve().throughput,
            plausible=(0.7, 5),
            must_be="non-negative",
            follows="60 / polish * (1 - (1 - polish / engrave) / (1 - (polish / engrave) ** (trays + 1)))",
        ),
    ],
    hint="What does the product form say about the ratio of one bar to the one before it?",
    solution=r"""
        Moving a tray from the engraver to the polisher multiplies a state's weight by $D_1/D_2$. Each bar is
        $<<hours[1]>>/<<hours[0]>> = <<ratio>>$ times the one before, so $D_2 = <<polish>>/<<ratio>> = <<engrave>>$
        minutes.

        With <<trays>> trays the weights are the powers of <<ratio>> from 0 to <<trays>>, which add up to <<total>>. The
        polisher is idle in the first state only, so he is busy for a share $1 - 1/<<total>> = <<1 - 1 / total>>$ of the
        time. Multiply by his rate, $60/<<polish>>$, to get <<output>> trays an hour.
    """,
)
def unseen_engraver(hours: list[int], polish: int, trays: int) -> Working:
    ratio = hours[1] / hours[0]
    engrave = polish / ratio
    total = sum(ratio**n for n in range(trays + 1))
    output = (1 - 1 / total) * 60 / polish
    return locals()
