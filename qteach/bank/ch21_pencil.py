"""Chapter 21, with a pencil: single steps of MVA and convolution, the bounds read backwards, and two classes."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import scipy

import qteach as qt
from qteach.bank.ch20_pencil import constants_with, other_demands
from qteach.bank.common import closed_ring
from qteach.bank.figures import labelled_bars, ruled
from qteach.problems import Array, Formula, Number, Working, between, pick, problem


@cache
def _ring(means: tuple[float, ...], population: int, delay: float) -> Any:
    return closed_ring(means, population, delay).solve(method="convolution")


def _survey(load: int, tip: int, road: int, dumpers: int) -> list[float]:
    """The mean numbers at the three places, from the weights of all the states."""
    states = [(i, j, dumpers - i - j) for i in range(dumpers + 1) for j in range(dumpers + 1 - i)]
    weights = [load**i * tip**j * road**k / math.factorial(k) for i, j, k in states]
    return list(np.average(states, axis=0, weights=weights).round(3))


def _envelope(knee: int, ceiling: int) -> Any:
    chart = qt.Chart(x="Animators N", y="Shots an hour, at most", y_limits=(0, 13))
    return ruled(chart.line([0, knee, 16], [0, ceiling, ceiling]), range(17), range(14))


def _studio(largest: float, total: float, think: int, animators: int = 1) -> qt.ClosedNetwork:
    """One of the networks that have these bounds."""
    return closed_ring([largest] + [(total - largest) / 3] * 3, animators, think)


def _two_classes(work: Sequence[int], away: Sequence[int], populations: Sequence[int]) -> Any:
    stations = [qt.Station(discipline="ps"), qt.Station(servers=math.inf)]
    routes = [
        qt.Route([0, 1], [qt.Exponential(mean=d), qt.Exponential(mean=z)], population=n)
        for d, z, n in zip(work, away, populations, strict=True)
    ]
    return qt.MulticlassNetwork.from_routes(stations, routes).solve()


@problem(
    id="21-one-more-dumper",
    title="One more dumper",
    chapter=21,
    difficulty=1,
    given={
        "load": between(3, 6),
        "tip": between(2, 4),
        "road": between(20, 45),
        "dumpers": between(6, 10),
        "present": _survey,
    },
    where=lambda load, tip, road, dumpers: tip < load and dumpers * load < 1.2 * (load + tip + road),
    figures={"survey": lambda present: labelled_bars(["digger", "tip", "road"], present, "Place", "Mean number there")},
    statement="""
        On a motorway site, <<dumpers>> dumpers queue for one digger (<<load>> minutes a load on average) and then for
        one tipping point (<<tip>> minutes). Both times are exponential. Driving takes <<road>> minutes a round in all,
        and nobody waits on the road. The chart shows where the dumpers are in the long run, counting any in service.

        ![The mean numbers at the digger, at the tip and on the road are <<present>>](survey)

        One more dumper is hired.
    """,
    parts=[
        Number(
            "cycle",
            "How long will a round take, on average?",
            unit="minutes",
            slips={
                "That leaves out the dumper's own loading and tipping.": lambda cycle, load, tip: cycle - load - tip,
                "That makes a queue of the road. Nobody waits there.": (
                    lambda cycle, road, present: cycle + road * present[2]
                ),
            },
            check=lambda load, tip, road, dumpers: _ring((load, tip), dumpers + 1, road).W,
            plausible=(25, 80),
            must_be="non-negative",
        ),
        Number(
            "at_digger",
            "What will the mean number at the digger be?",
            slips={
                "That uses the old number of dumpers in Little's law.": (
                    lambda at_digger, dumpers: at_digger * dumpers / (dumpers + 1)
                )
            },
            check=lambda load, tip, road, dumpers: _ring((load, tip), dumpers + 1, road).stations[0].L,
            plausible=(0.5, 5),
            must_be="non-negative",
            follows="(dumpers + 1) * times[0] / cycle",
        ),
    ],
    hint="With the larger fleet, an arriving dumper finds what the chart shows. One round of MVA is enough.",
    solution=r"""
        By the arrival theorem a visit to the digger takes $<<load>>(1 + <<present[0]>>) = <<times[0]>>$ minutes, and
        one to the tip $<<tip>>(1 + <<present[1]>>) = <<times[1]>>$. With <<road>> on the road, a round takes <<cycle>>.

        Little's law gives $X = <<dumpers + 1>>/<<cycle>> = <<X>>$ rounds a minute, and then
        $<<X>> \times <<times[0]>> = <<at_digger>>$ dumpers at the digger.
    """,
)
def one_more_dumper(load: int, tip: int, road: int, dumpers: int, present: list[float]) -> Working:
    D, L = np.array([load, tip]), np.zeros(2)
    # With a pencil, only the last round is needed: it starts from the chart's numbers.
    for n in range(1, dumpers + 2):
        times = D * (1 + L)
        cycle = times.sum() + road
        X = n / cycle
        L = X * times
    at_digger = L[0]
    return locals()


@problem(
    id="21-read-the-envelope",
    title="Reading the envelope",
    chapter=21,
    given={
        "knee": between(5, 12),
        "ceiling": pick(4, 5, 6, 10, 12),
        "think": between(15, 150, step=5),
        "animators": between(3, 9),
    },
    where=lambda knee, ceiling, think: 1.3 <= knee - think * ceiling / 60 <= 3.5,
    figures={"bound": _envelope},
    statement="""
        Each animator in a studio works on a shot for <<think>> minutes on average, sends it through several single
        servers, and starts the next when it comes back. The servers' supplier shows only this upper bound on
        throughput, made of the two usual straight lines. Its corner is on a crossing of the grid.

        ![The bound rises in a straight line from the origin to <<ceiling>> shots an hour at <<knee>> animators, and is
        flat after that](bound)
    """,
    parts=[
        Number(
            "largest",
            "What is the demand of one shot at the busiest server?",
            unit="minutes",
            slips={"That comes from the slope, and is a whole cycle with no waiting.": lambda cycle: cycle},
            check=lambda total, think, ceiling: scipy.optimize.brentq(
                lambda d: 60 * _studio(d, total, think).max_throughput() - ceiling, total / 3.9, 0.99 * total
            ),
            plausible=(5, 15),
            must_be="non-negative",
        ),
        Number(
            "total",
            "What is its total demand at all the servers?",
            unit="minutes",
            slips={"That includes the animator's own work.": lambda cycle: cycle},
            check=lambda largest, think, knee: scipy.optimize.brentq(
                lambda d: _studio(largest, d, think).knee() - knee, 1.1 * largest, 3.9 * largest
            ),
            plausible=(6, 53),
            must_be="non-negative",
            follows="knee * largest - think",
        ),
        Number(
            "least",
            "With <<animators>> animators, what throughput does the *lower* bound guarantee?",
            unit="shots an hour",
            slips={
                "That is the upper bound.": lambda animators, knee, ceiling: ceiling * min(animators / knee, 1),
                "Animators do not queue for their own desks, so $Z$ is not multiplied by $N$.": (
                    lambda cycle: 60 / cycle
                ),
            },
            check=lambda largest, total, think, animators: (
                60 * _studio(largest, total, think, animators).curves().lower_bound[-1]
            ),
            plausible=(0.5, 9),
            must_be="non-negative",
            follows="60 * animators / (animators * total + think)",
        ),
    ],
    hint=r"The ceiling is $1/D_{\max}$, and the corner is at $N^* = (D + Z)/D_{\max}$.",
    solution=r"""
        The ceiling is <<ceiling>> an hour, so $D_{\max} = 60/<<ceiling>> = <<largest>>$ minutes. The knee is at
        <<knee>>, so $D + Z = <<knee>> \times <<largest>> = <<cycle>>$, and $D = <<cycle>> - <<think>> = <<total>>$.

        At worst a shot finds all the others ahead of it at every server, and a cycle takes
        $<<animators>> \times <<total>> + <<think>> = <<worst>>$ minutes. The throughput is therefore at least
        $60 \times <<animators>>/<<worst>> = <<least>>$ an hour.
    """,
)
def read_the_envelope(knee: int, ceiling: int, think: int, animators: int) -> Working:
    largest = 60 / ceiling
    cycle = knee * largest
    total = cycle - think
    worst = animators * total + think
    least = 60 * animators / worst
    return locals()


@problem(
    id="21-new-kiln",
    title="Taking a station out of the table",
    chapter=21,
    given={"old": between(6, 12), "new": between(2, 5), "G": lambda rng, old: constants_with(rng, old)},
    statement=r"""
        Three trolleys of tiles circulate among single exponential servers, one of which is a kiln with a demand of
        <<old>> hours a cycle. All that survives of the last study is the bottom row of Buzen's table,
        $G(0), \dots, G(3)$, which is $<<G>>$ with demands in hours. A new kiln would have a demand of <<new>> hours.
    """,
    parts=[
        Array(
            "without",
            "Find the constants of the network without any kiln, for 1, 2 and 3 trolleys.",
            slips={
                "The entry on the left in Buzen's step is from the row *with* the kiln.": lambda G, old: [
                    sum((-old) ** k * G[n - k] for k in range(n + 1)) for n in (1, 2, 3)
                ]
            },
            check=lambda G, old: closed_ring(other_demands(G, old), 3).normalizing_constants()[1:],
            plausible=(3, 1200),
            must_be="non-negative",
        ),
        Number(
            "output",
            "How many cycles would be completed in 24 hours with the new kiln?",
            unit="cycles",
            points=2,
            slips={
                "That is the output with the old kiln.": lambda G: 24 * G[2] / G[3],
                "That scales the output by the kiln's speed, as if the other stations took no time.": (
                    lambda G, old, new: 24 * G[2] / G[3] * old / new
                ),
            },
            check=lambda G, old, new: 24 * closed_ring([new, *other_demands(G, old)], 3).solve().throughput,
            plausible=(2, 10),
            must_be="non-negative",
            follows="24 / (new + without[2] / (without[1] + new * (without[0] + new)))",
        ),
    ],
    hint="The order of the rows is ours to choose, so suppose that the kiln came last, and undo that step.",
    solution=r"""
        If the kiln is the last row, $G(n) = G_{-i}(n) + <<old>>\,G(n - 1)$. Subtracting gives $G_{-i}(1) = <<G[1]>> -
        <<old>>$, $G_{-i}(2) = <<G[2]>> - <<old * G[1]>>$ and $G_{-i}(3) = <<G[3]>> - <<old * G[2]>>$, or <<without>>.

        Now add a row with demand <<new>>. Each entry is the one above plus <<new>> times the one on its left, which
        gives <<row>>. The output is $24 \times <<row[2]>>/<<row[3]>> = <<output>>$ cycles.
    """,
)
def new_kiln(old: int, new: int, G: list[int]) -> Working:
    without = [G[n] - old * G[n - 1] for n in (1, 2, 3)]
    row = [1]
    for above in without:
        row.append(above + new * row[-1])
    output = 24 * row[2] / row[3]
    return locals()


@problem(
    id="21-gym-circuit",
    title="Round the gym",
    chapter=21,
    given={"machines": between(3, 6), "minutes": between(2, 6, step=0.5), "jog": between(4, 15)},
    statement="""
        Athletes go round and round a circuit of $J$ machines. Each machine takes one athlete at a time, for an
        exponential time with mean $d$. After the last machine comes a jog with mean $z$, on which nobody is held up.
    """,
    parts=[
        Formula(
            "lap",
            "Use mean value analysis to find the mean time for a whole circuit, jog included, with two athletes.",
            variables={"J": between(2, 6), "d": between(1, 5, step=0.5), "z": between(2, 12)},
            slips={
                "The other athlete is sometimes jogging, so she is at a given machine less than $1/J$ of the time.": (
                    "J*d + z + d"
                ),
                "An arrival finds the network with one athlete, not two.": "J*d + z + 2*J*d^2/(J*d + z)",
            },
            check=lambda J, d, z: _ring((d,) * J, 2, z).W,
        ),
        Number(
            "three",
            "Find it for *three* athletes, with $J = <<machines>>$, $d = <<minutes>>$ and $z = <<jog>>$ minutes.",
            unit="minutes",
            points=2,
            slips={
                "That is the time with two athletes.": lambda laps: laps[1],
                "That puts both the others at the machines all the time.": lambda laps, minutes: laps[0] + 2 * minutes,
            },
            check=lambda machines, minutes, jog: _ring((minutes,) * machines, 3, jog).W,
            plausible=(10, 65),
            must_be="non-negative",
        ),
    ],
    hint="By symmetry every machine has the same mean queue, so each round of MVA needs only one number.",
    solution=r"""
        A lone athlete takes $Jd + z$, and is at a given machine for a share $L(1) = d/(Jd + z)$ of the time. With two,
        each machine takes $d(1 + L(1))$, so a circuit takes

        $$Jd + z + \frac{Jd^2}{Jd + z}.$$

        With the numbers, $L(1) = <<queues[0]>>$, a machine takes <<stays[1]>> minutes and a circuit <<laps[1]>>. Then
        $L(2) = 2 \times <<stays[1]>>/<<laps[1]>> = <<queues[1]>>$. With three athletes a machine takes
        $<<minutes>>(1 + <<queues[1]>>) = <<stays[2]>>$ minutes, and a circuit
        $<<machines>> \times <<stays[2]>> + <<jog>> = <<three>>$.
    """,
)
def gym_circuit(machines: int, minutes: float, jog: int) -> Working:
    lap = "J*d + z + J*d^2/(J*d + z)"
    stays, laps, queues = [], [], []
    L = 0.0
    for n in (1, 2, 3):
        stays.append(minutes * (1 + L))
        laps.append(machines * stays[-1] + jog)
        L = n * stays[-1] / laps[-1]
        queues.append(L)
    three = laps[2]
    return locals()


@problem(
    id="21-clerks-and-analyst",
    title="Two clerks and an analyst",
    chapter=21,
    difficulty=3,
    given={
        "work": lambda rng: [between(2, 6)(rng), between(10, 30, step=2)(rng)],
        "away": lambda rng: [between(4, 12)(rng), between(10, 40, step=5)(rng)],
    },
    statement="""
        Two clerks and one analyst use a database, which shares its time equally among the queries that are present.
        Each person thinks, sends a query, waits for the answer and thinks again. A clerk thinks for <<away[0]>> seconds
        on average, and her query would take <<work[0]>> seconds on average if it had the database to itself. For the
        analyst the figures are <<away[1]>> and <<work[1]>> seconds.
    """,
    parts=[
        Number(
            "pair",
            "One clerk is off sick. What is the mean number of queries at the database?",
            points=2,
            slips={
                "That adds up what each would have there alone. They slow each other down.": (
                    lambda clerk, analyst: clerk + analyst
                ),
            },
            check=lambda work, away: _two_classes(work, away, [1, 1]).stations[0].L,
            plausible=(0.3, 1.6),
            must_be="non-negative",
        ),
        Array(
            "replies",
            "All three are at work. Find the mean time from query to answer for a clerk, and then for the analyst.",
            unit="seconds",
            points=2,
            slips={
                "The analyst finds two clerks and no analyst, so she does not see what a clerk sees.": (
                    lambda work, pair: [d * (1 + pair) for d in work]
                ),
                "Two clerks get in each other's way, so they keep more than twice one clerk's queries there.": (
                    lambda work, pair, clerk: [work[0] * (1 + pair), work[1] * (1 + 2 * clerk)]
                ),
            },
            check=lambda work, away: [job.W for job in _two_classes(work, away, [2, 1]).classes[::2]],
            plausible=(2, 75),
            must_be="non-negative",
            follows="[work[0] * (1 + pair), work[1] * (1 + clerks)]",
        ),
    ],
    hint="A query finds the network with one fewer of its own class. You will need $(1, 0)$, $(0, 1)$, $(1, 1)$ and "
    "$(2, 0)$.",
    solution=r"""
        Write a population as (clerks, analysts), and $L$ for the mean number at the database. Alone, nobody is slowed:
        $L(1, 0) = <<work[0]>>/<<work[0] + away[0]>> = <<clerk>>$ and
        $L(0, 1) = <<work[1]>>/<<work[1] + away[1]>> = <<analyst>>$.

        In $(1, 1)$ the clerk's query takes $<<work[0]>>(1 + <<analyst>>) = <<times[0]>>$ seconds, and the analyst's
        $<<work[1]>>(1 + <<clerk>>) = <<times[1]>>$. Divide each by its owner's cycle, and add:

        $$L(1, 1) = \frac{<<times[0]>>}{<<times[0] + away[0]>>} + \frac{<<times[1]>>}{<<times[1] + away[1]>>}
        = <<pair>>.$$

        In $(2, 0)$ a query takes $<<work[0]>>(1 + <<clerk>>) = <<both>>$ seconds, so
        $L(2, 0) = 2 \times <<both>>/<<both + away[0]>> = <<clerks>>$.

        In $(2, 1)$ a clerk finds $(1, 1)$, and has her answer in $<<work[0]>>(1 + <<pair>>) = <<replies[0]>>$ seconds.
        The analyst finds $(2, 0)$, and has hers in $<<work[1]>>(1 + <<clerks>>) = <<replies[1]>>$.
    """,
)
def clerks_and_analyst(work: list[int], away: list[int]) -> Working:
    clerk = work[0] / (work[0] + away[0])
    analyst = work[1] / (work[1] + away[1])
    times = [work[0] * (1 + analyst), work[1] * (1 + clerk)]
    pair = times[0] / (times[0] + away[0]) + times[1] / (times[1] + away[1])
    both = work[0] * (1 + clerk)
    clerks = 2 * both / (both + away[0])
    replies = [work[0] * (1 + pair), work[1] * (1 + clerks)]
    return locals()
