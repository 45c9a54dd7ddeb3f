"""Chapter 6, with a pencil: reading counts and paths, and choosing a box or a tariff."""

from itertools import accumulate
from random import Random

import numpy as np
from scipy import integrate

import qteach as qt
from qteach.problems import Array, Formula, Number, Working, between, problem

STEP = between(1, 3)


def _counts(ins: list[int], outs: list[int], end: int) -> qt.Chart:
    days = range(end + 1)
    came, left = (np.searchsorted(times, days, side="right") for times in (ins, outs))
    chart = qt.Chart(x="Time (days)", y="Boats so far", y_limits=(0, 5.3), height=140)
    chart.area(map(str, days), came, base=left, steps=True, color="muted")
    chart.steps(map(str, days), came, label="hauled out", color=0)
    return chart.steps(map(str, days), left, label="launched", color=1, dashed=True)


def _launches(rng: Random, ins: list[int]) -> list[int]:
    outs = [0]
    for day in ins:
        outs.append(max(day, outs[-1]) + STEP(rng))
    return [day + 1 for day in outs[1:]]


def _present(ins: list[int], outs: list[int], end: int) -> list[int]:
    return [sum(came <= t < left for came, left in zip(ins, outs, strict=True)) for t in range(end)]


@problem(
    id="06-boatyard",
    title="Two staircases at the boatyard",
    chapter=6,
    difficulty=1,
    given={"ins": lambda rng: list(accumulate(STEP(rng) for _ in range(5))), "outs": _launches, "end": between(16, 19)},
    where=lambda outs: outs[-1] <= 15,
    figures={"counts": _counts},
    statement="""
        A boatyard hauls boats out, works on several at once, and launches them in no particular order. It is empty at
        day 0. The graph counts the boats hauled out and the boats launched so far. Every step falls on a whole day.

        ![Boats are hauled out at days <<ins>>, and boats are launched at days <<outs>>.](counts)
    """,
    parts=[
        Number(
            "L",
            "What is the mean number of boats in the yard, from day 0 to day <<end>>?",
            unit="boats",
            slips={
                "That is the area between the staircases. Divide it by the time.": lambda area: area,
                "Average over all the days, including those on which the yard is empty.": (
                    lambda ins, outs, end: np.mean([n for n in _present(ins, outs, end) if n])
                ),
            },
            check=lambda ins, outs, end: np.mean(_present(ins, outs, end)),
            plausible=(0.5, 2.7),
            must_be="non-negative",
        ),
        Number(
            "W",
            "What is the mean stay of the five boats?",
            unit="days",
            slips={"That is the mean number times the arrival rate. Divide instead.": lambda L, end: L * 5 / end},
            # Any pairing of launches with haul-outs gives the same total.
            check=lambda ins, outs: np.mean(np.subtract(outs[::-1], ins)),
            plausible=(2, 8.5),
            must_be="non-negative",
            follows="L * end / 5",
        ),
    ],
    hint="You need not know which launch belongs to which boat. Find the area between the staircases.",
    solution=r"""
        The upper staircase steps at <<ins>> and the lower one at <<outs>>. The five strips between them have the widths
        <<np.subtract(outs, ins)>>, so the area is <<area>> boat-days. Hence $L = <<area>>/<<end>> = <<L>>$.

        The strips need not be the stays of particular boats. But the area is the sum of the stays whatever the order,
        so $W = <<area>>/5 = <<W>>$ days. That is $L/\lambda$, with $\lambda = 5/<<end>>$ a day.
    """,
)
def boatyard(ins: list[int], outs: list[int], end: int) -> Working:
    area = sum(outs) - sum(ins)
    L = area / end
    W = L / (5 / end)
    return locals()


def _levels(rng: Random) -> list[int]:
    """The number present in each of 18 minutes, which moves by one at a time and starts and ends at 0."""
    levels = [0]
    for left in range(16, -1, -1):
        options = [n for n in (levels[-1] - 1, levels[-1], levels[-1] + 1) if 0 <= n <= min(3, left)]
        levels.append(options[int(rng.random() * len(options))])
    return levels


def _left_behind(levels: list[int]) -> np.ndarray:
    behind = [levels[t + 1] for t in range(17) if levels[t + 1] < levels[t]]
    return np.bincount(behind, minlength=4) / len(behind)


@problem(
    id="06-fitting-rooms",
    title="Two views of the fitting rooms",
    chapter=6,
    given={"levels": _levels},
    where=lambda levels: max(levels) == 3 and sum(np.diff(levels) > 0) >= 5,
    figures={
        "path": lambda levels: (
            qt.Chart(x="Time (minutes)", y="Shoppers present", y_limits=(0, 3.3), height=130)
            .area(map(str, range(19)), [*levels, 0], steps=True, color=0)
            .steps(map(str, range(19)), [*levels, 0], color=0)
        )
    },
    statement="""
        The graph shows the number of shoppers in a shop's fitting rooms over 18 minutes. They come and go one at a
        time, nobody is turned away, and every step falls on a whole minute.

        ![In the 18 successive minutes, the numbers present are <<levels>>.](path)
    """,
    parts=[
        Array(
            "time_shares",
            "For what shares of the 18 minutes were there 0, 1, 2 and 3 shoppers?",
            slips={
                "That counts the visits to each level. Weight each visit by its length.": (
                    lambda levels: (
                        np.bincount(visits := np.array(levels)[np.diff(levels, prepend=-1) != 0]) / len(visits)
                    )
                )
            },
            check=lambda levels: [np.mean(np.equal(levels, n)) for n in range(4)],
            plausible=(0.05, 0.8),
            must_be="distribution",
        ),
        Array(
            "arrival_shares",
            "What shares of the arriving shoppers found 0, 1, 2 and 3 others there?",
            points=2,
            slips={
                "Those are the shares of time. Count the steps up instead.": lambda time_shares: time_shares,
                "An arrival does not count herself. Use the level just before each step up.": (
                    lambda arrival_shares: np.roll(arrival_shares, 1)
                ),
            },
            check=_left_behind,
            plausible=(0, 0.8),
            must_be="distribution",
        ),
    ],
    hint="For time, measure the lengths of the flat pieces. For arrivals, count the steps up from each level.",
    solution="""
        The path spends <<minutes>> minutes at the levels 0 to 3. Dividing by 18 gives <<time_shares>>.

        There are <<len(found)>> steps up, from the levels <<found>>, so the shares are <<arrival_shares>>. The path
        starts and ends empty, and so the steps down *to* each level give exactly the same shares.
    """,
)
def fitting_rooms(levels: list[int]) -> Working:
    minutes = np.array([levels.count(n) for n in range(4)])
    time_shares = minutes / 18
    found = [levels[t] for t in range(17) if levels[t + 1] > levels[t]]
    arrival_shares = [found.count(n) / len(found) for n in range(4)]
    return locals()


@problem(
    id="06-rock-lift",
    title="The lift up the rock",
    chapter=6,
    given={
        "visitors": between(40, 120, step=5),
        "party": between(4, 9, step=0.1),
        "ride": between(1, 2, step=0.25),
        "back": between(0.75, 1.5, step=0.25),
        "waiting": between(3, 9, step=0.1),
    },
    where=lambda visitors, party, ride, back: 0.4 <= visitors / 60 / party * (ride + back) <= 0.85,
    statement="""
        One lift carries visitors up a rock, and they all walk down. They come at <<visitors>> an hour, and all get a
        ride in the end. A trip carries <<party>> visitors on average, over all trips. In minutes, it takes exactly
        <<ride>> to go up, boarding included, and <<back>> to come down empty. Between trips the lift stands idle
        at the bottom. On average <<waiting>> visitors are waiting there.
    """,
    parts=[
        Number(
            "idle",
            "For what fraction of the time does the lift stand idle?",
            points=2,
            slips={
                "The lift is not idle while it comes down.": lambda trips, ride: 1 - trips * ride,
                "That is the fraction for which it is on a trip.": lambda idle: 1 - idle,
            },
            # A cycle runs from one start to the next, and lasts as long as a mean party takes to arrive.
            check=lambda visitors, party, ride, back: (60 * party / visitors - ride - back) / (60 * party / visitors),
            plausible=(0.14, 0.61),
            must_be="probability",
        ),
        Number(
            "aboard",
            "Averaged over all time, how many visitors are in the lift?",
            unit="visitors",
            slips={
                "That is the mean over the upward journeys only.": lambda party: party,
                "No visitor is aboard on the way down.": lambda visitors, ride, back: visitors / 60 * (ride + back),
            },
            check=lambda idle, party, ride, back: (1 - idle) * ride / (ride + back) * party,
            plausible=(0.6, 4),
            must_be="non-negative",
        ),
        Number(
            "W",
            "How long does a visitor take, on average, from reaching the bottom to reaching the top?",
            unit="minutes",
            slips={
                "That is the wait alone. Add the ride.": lambda W, ride: W - ride,
                "A box of visitors needs the rate of visitors, and not the rate of trips.": (
                    lambda waiting, trips, ride: waiting / trips + ride
                ),
            },
            check=lambda waiting, visitors, ride: 60 * waiting / visitors + ride,
            plausible=(2.4, 16),
            must_be="non-negative",
            follows="(waiting + aboard) / (visitors / 60)",
        ),
    ],
    hint="Use one box whose customers are trips, and others whose customers are visitors.",
    solution=r"""
        Visitors come at <<rate>> a minute, so trips start at $<<rate>>/<<party>> = <<trips>>$ a minute. Each lasts
        <<ride + back>> minutes, so the mean number of trips under way is <<1 - idle>>. There is never more than one,
        which leaves the lift idle for a fraction <<idle>>.

        The mean number of visitors aboard is $<<rate>> \times <<ride>> = <<aboard>>$. It is not the share of time for
        which the lift is busy, because the lift serves many at once.

        The box that holds the queue and the lift gives $W = (<<waiting>> + <<aboard>>)/<<rate>> = <<W>>$ minutes.
    """,
)
def rock_lift(visitors: int, party: float, ride: float, back: float, waiting: float) -> Working:
    rate = visitors / 60
    trips = rate / party
    idle = 1 - trips * (ride + back)
    aboard = rate * ride
    W = (waiting + aboard) / rate
    return locals()


def _response(users: int, think: float, service: float, busy: float) -> float:
    """Count those who are not away, and apply Little's law to the server's box alone."""
    throughput = busy / service
    return (users - throughput * think) / throughput


@problem(
    id="06-dump-trucks",
    title="Trucks at the shovel",
    chapter=6,
    given={
        "trucks": between(5, 10),
        "away": between(14, 30),
        "loading": between(3, 5, step=0.1),
        "percent": between(75, 95),
    },
    where=lambda trucks, away, loading, percent: (
        1.4 <= _response(trucks, away, loading, percent / 100) / loading <= 3.5
    ),
    statement="""
        A quarry's <<trucks>> trucks are loaded one at a time by one shovel, in <<loading>> minutes on average. A loaded
        truck is away for <<away>> minutes on average, and then queues at the shovel again. Nothing is known about the
        laws of these times. A meter shows that the shovel is loading for <<percent>>% of the time.
    """,
    parts=[
        Formula(
            "wait",
            """
            With $N$ trucks, a mean loading time $S$, a mean time away $Z$, and the shovel busy for a fraction $U$ of
            the time, what is a truck's mean wait before its loading starts?
            """,
            variables={
                "N": between(8, 12),
                "S": between(3, 5),
                "Z": between(10, 20),
                "U": between(0.7, 0.95, step=0.05),
            },
            points=2,
            slips={
                "That includes the loading itself.": "N * S / U - Z",
                "That is a whole round.": "N * S / U",
                "That is the wait in an M/M/1 queue, which this is not.": "S * U / (1 - U)",
            },
            check=lambda N, S, Z, U: _response(N, Z, S, U) - S,
        ),
        Number(
            "queueing",
            "In this quarry, how many trucks are waiting on average, not counting one that is being loaded?",
            unit="trucks",
            slips={
                "That includes the truck that is being loaded.": lambda queueing, percent: queueing + percent / 100,
                "The shovel holds a truck only while it is busy, so take off less than one.": (
                    lambda queueing, percent: queueing + percent / 100 - 1
                ),
            },
            check=lambda trucks, away, loading, percent: (
                (trucks * loading / (percent / 100) - away - loading) * percent / 100 / loading
            ),
            plausible=(0.29, 2.4),
            must_be="non-negative",
        ),
    ],
    hint="A box round the shovel gives the throughput. Then draw one round everything.",
    solution=r"""
        The shovel's box gives $U = XS$, so the throughput is $X = U/S$. The box round everything always holds $N$
        trucks, so a round takes $N/X = NS/U$. Taking off the time away and the loading leaves a wait of $NS/U - Z - S$.

        Here $X = <<percent / 100>>/<<loading>> = <<X>>$ a minute. On average $<<X>> \times <<away>> = <<X * away>>$
        trucks are away and <<percent / 100>> are being loaded. The other <<queueing>> are waiting.
    """,
)
def dump_trucks(trucks: int, away: int, loading: float, percent: int) -> Working:
    wait = "N * S / U - Z - S"
    X = percent / 100 / loading
    queueing = trucks - X * away - percent / 100
    return locals()


def _stock_value(rate: float, cost: float, growth: float, soonest: float, latest: float) -> float:
    """Add up the stock by age: the trees of each age are those planted that long ago and not yet sold."""

    def worth(age: float) -> float:
        return rate * min(1, (latest - age) / (latest - soonest)) * (cost + growth * age)

    return float(integrate.quad(worth, 0, latest, points=[soonest])[0])


@problem(
    id="06-tree-nursery",
    title="Insuring a tree nursery",
    chapter=6,
    difficulty=3,
    given={
        "planted": between(200, 900, step=50),
        "cost": between(4, 12),
        "growth": between(10, 30),
        "soonest": between(1, 2),
        "latest": between(6, 10),
    },
    statement="""
        For many years a nursery has planted <<planted>> saplings a year, evenly through the year. A tree is worth
        <<cost>> euros when planted, and gains value steadily at <<growth>> euros a year. Each is sold at an age that is
        uniform between <<soonest>> and <<latest>> years. The owner wants to insure the trees that are standing.
    """,
    parts=[
        Number(
            "value",
            "What is the long-run mean of their total value?",
            unit="euros",
            points=2,
            slips={
                "That values every tree as on the day of its sale. Those standing are younger.": (
                    lambda planted, mean, cost, growth: planted * mean * (cost + growth * mean)
                ),
                "That treats every stay as equal to the mean. The mean of the square is larger.": (
                    lambda planted, mean, cost, growth: planted * (cost * mean + growth * mean**2 / 2)
                ),
            },
            check=lambda planted, cost, growth, soonest, latest: _stock_value(planted, cost, growth, soonest, latest),
            plausible=(15_000, 650_000),
            must_be="non-negative",
        ),
        Formula(
            "general",
            r"""
            Find that mean if $\lambda$ are planted a year, each worth $c$ at first and gaining $g$ a year, and the age
            at sale is exponential with mean $m$.
            """,
            variables={"lam": between(2, 9), "c": between(4, 12), "g": between(10, 30), "m": between(2, 6)},
            points=2,
            slips={
                "For an exponential time, the mean of the square is $2m^2$.": "lam * (c * m + g * m^2 / 2)",
                "That is the income from sales in a year, and not the value of the stock.": "lam * (c + g * m)",
            },
            check=lambda lam, c, g, m: integrate.fixed_quad(
                lambda age: lam * np.exp(-age / m) * (c + g * age), 0, 30 * m, n=30
            )[0],
        ),
    ],
    hint="Let each tree pay at a rate equal to its present value. How much does it pay in a stay of length $T$?",
    solution=r"""
        If each tree pays at a rate equal to its value, the income $H$ is the value of the stock. In a stay $T$ a tree
        pays $\int_0^T (c + gt)\,dt = cT + gT^2/2$, so $H = \lambda(cE[T] + gE[T^2]/2)$.

        For the uniform law, $E[T] = <<mean>>$ and $E[T^2] = <<mean>>^2 + <<latest - soonest>>^2/12 = <<square>>$. Hence

        $$H = <<planted>> \times (<<cost>> \times <<mean>> + <<growth>> \times <<square>>/2) = <<value>> \text{
        euros}.$$

        For the exponential, $E[T^2] = 2m^2$ and $H = \lambda m(c + gm)$.
    """,
)
def tree_nursery(planted: int, cost: int, growth: int, soonest: int, latest: int) -> Working:
    mean = (soonest + latest) / 2
    square = mean**2 + (latest - soonest) ** 2 / 12
    value = planted * (cost * mean + growth * square / 2)
    general = "lam * m * (c + g * m)"
    return locals()
