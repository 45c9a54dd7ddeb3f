"""Chapter 6: Little's law, throughput and the cost identity."""

import math
from random import Random

import numpy as np
from scipy.integrate import quad

from qteach.bank.common import CHANGES
from qteach.problems import Choice, Function, Number, Working, between, pick, problem


@problem(
    id="06-cheese",
    title="The cheese cellar",
    chapter=6,
    difficulty=1,
    given={
        "made": between(40, 120, step=5),
        "stock": between(900, 3000, step=50),
        "percent": pick(60, 70, 75, 80),
        "young": between(6, 12),
    },
    where=lambda made, stock, young: 1.5 * young <= stock / made <= 3.5 * young,
    statement="""
        A dairy puts <<made>> cheeses a week into its cellar, which holds <<stock>> on average. It sells <<percent>>% of
        its cheeses young, after a mean of <<young>> weeks in the cellar. The rest are sold mature. All these figures
        have been steady for years.
    """,
    parts=[
        Number(
            "W",
            "How long does a cheese spend in the cellar, averaged over all cheeses?",
            unit="weeks",
            slips={"That is upside down: $W = L/\\lambda$.": lambda W: 1 / W},
            check=lambda p, young, mature: p * young + (1 - p) * mature,
            plausible=(8, 43),
            must_be="non-negative",
        ),
        Number(
            "mature",
            "What is the mean stay of a cheese that is sold mature?",
            unit="weeks",
            points=2,
            slips={
                "That divides the mature stock by the rate of *all* cheeses. Use the rate of mature ones.": (
                    lambda rest, made: rest / made
                ),
                "That divides the whole stock by the rate of mature cheeses. Take the young ones out first.": (
                    lambda stock, made, p: stock / (made * (1 - p))
                ),
            },
            check=lambda W, p, young: young + (W - young) / (1 - p),
            plausible=(12, 170),
            must_be="non-negative",
            follows="(W - p * young) / (1 - p)",
        ),
    ],
    hint="Little's law holds for all the cheeses, and also for each kind by itself.",
    solution=r"""
        For the whole cellar, $W = <<stock>>/<<made>> = <<W>>$ weeks.

        Young cheeses enter at <<p * made>> a week and stay <<young>> weeks, so on average <<stock - rest>> of them are
        there. The other <<rest>> are to be sold mature. Those enter at <<(1 - p) * made>> a week, so they stay
        $<<rest>>/<<(1 - p) * made>> = <<mature>>$ weeks.
    """,
)
def cheese(made: int, stock: int, percent: int, young: int) -> Working:
    p = percent / 100
    W = stock / made
    rest = stock - p * made * young
    mature = rest / ((1 - p) * made)
    return locals()


@problem(
    id="06-new-order",
    title="A new order of work",
    chapter=6,
    difficulty=1,
    given={"load": between(70, 92), "cut": between(15, 35)},
    statement="""
        A watchmaker is busy for <<load>>% of her working hours. She stops taking repairs in order of arrival, and does
        the quickest first. The same watches come in, each needs the same work as before, and all are repaired in the
        end. The mean number of watches in her shop falls by <<cut>>%.
    """,
    parts=[
        Choice(
            "stay",
            "What happens to the mean time that a watch spends in the shop, averaged over all watches?",
            options={
                "equal": "It falls by the same percentage.",
                "less": "It falls by less, because the slow repairs now wait longer.",
                "unknown": "We cannot tell without the distribution of repair times.",
            },
            slips={
                "less": "They do wait longer, but they are counted in the number in the shop as well.",
                "unknown": "Little's law needs no distribution, and holds for any order of service.",
            },
        ),
        Choice(
            "busy",
            "What happens to the share of her time for which she is busy?",
            options=CHANGES,
            slips={
                "falls": "Fewer watches are *waiting*. Draw the box round her bench alone: what has changed there?",
                "rises": "She finishes no more watches in a year than before. She cannot repair more than come in.",
            },
        ),
    ],
    hint="Apply Little's law to the shop, and then to her bench.",
    solution=r"""
        The rate $\lambda$ has not changed, so $W = L/\lambda$ **falls by the same** <<cut>>%. Some watches do worse
        than before, but the law speaks of the mean. Her share of time busy is $\lambda E[S]$, and neither factor has
        changed, so it **stays** at <<load>>%.
    """,
)
def new_order() -> Working:
    stay = "equal"
    busy = "same"
    return locals()


@problem(
    id="06-polisher",
    title="Back to the polisher",
    chapter=6,
    given={
        "arrivals": between(3, 9, step=0.5),
        "minutes": between(10, 24),
        "polishers": between(2, 4),
        "percent": between(10, 35, step=5),
        "present": between(5, 9, step=0.5),
    },
    where=lambda arrivals, minutes, polishers, percent: (
        0.7 <= arrivals * minutes / 60 / (1 - percent / 100) / polishers <= 0.9
    ),
    statement="""
        Brass plates reach a workshop at <<arrivals>> an hour, and queue for one of <<polishers>> polishers. A polish
        takes <<minutes>> minutes on average. After each polish, independently of all else, the plate is found to need
        another with probability <<percent>>%, and rejoins the queue. Otherwise it leaves. On average the workshop holds
        <<present>> plates, counting those being polished.
    """,
    parts=[
        Number(
            "utilization",
            "For what fraction of the time is a polisher busy, on average?",
            slips={
                "That leaves out the repeats.": lambda utilization, p: utilization * (1 - p),
                "That allows for only one repeat. A second polish can fail too.": (
                    lambda utilization, p: utilization * (1 - p * p)
                ),
                "That is the mean number of busy polishers. Share it among them.": lambda busy: busy,
            },
            check=lambda arrivals, minutes, polishers, p: (
                arrivals * sum(k * minutes / 60 * p ** (k - 1) * (1 - p) for k in range(1, 60)) / polishers
            ),
            plausible=(0.69, 0.91),
            must_be="probability",
        ),
        Number(
            "most",
            "Above what arrival rate of new plates would the workshop fall ever further behind?",
            unit="plates an hour",
            slips={
                "That is the number of *polishes* that can be done. A plate needs more than one, on average.": (
                    lambda most, p: most / (1 - p)
                ),
            },
            check=lambda arrivals, utilization: arrivals / utilization,
            plausible=(3, 13),
            must_be="non-negative",
            follows="arrivals / utilization",
        ),
        Number(
            "wait",
            "At the present rate, how long does a plate spend queueing, on average, over all its turns together?",
            unit="minutes",
            points=2,
            slips={
                "That is the wait for one turn. For the total, divide by the rate of new plates.": (
                    lambda wait, p: wait * (1 - p)
                ),
                "That includes the polishing.": lambda present, arrivals: 60 * present / arrivals,
            },
            check=lambda present, arrivals, minutes, p: 60 * present / arrivals - minutes / (1 - p),
            plausible=(8, 160),
            must_be="non-negative",
            follows="60 * (present - polishers * utilization) / arrivals",
        ),
    ],
    hint="First find the rate of polishes, new and repeated. Then choose a box for each question.",
    solution=r"""
        The rate of polishes solves $X = <<arrivals>> + <<p>>X$, so $X = <<X>>$ an hour. The mean number of busy
        polishers is $X E[S] = <<busy>>$, and each is busy a fraction <<utilization>> of the time.

        Together they can do <<60 * polishers / minutes>> polishes an hour. A share <<1 - p>> of those finish a plate,
        so the capacity is <<most>> plates an hour.

        The queue holds $L_q = <<present>> - <<busy>> = <<present - busy>>$ plates. Each of the <<arrivals>> new plates
        an hour adds its total queueing time to the area under that graph. So the mean total is
        $<<present - busy>>/<<arrivals>>$ hours, or <<wait>> minutes.
    """,
)
def polisher(arrivals: float, minutes: int, polishers: int, percent: int, present: float) -> Working:
    p = percent / 100
    X = arrivals / (1 - p)
    busy = X * minutes / 60
    utilization = busy / polishers
    most = (1 - p) * polishers * 60 / minutes
    wait = 60 * (present - busy) / arrivals
    return locals()


@problem(
    id="06-containers",
    title="Free days at the port",
    chapter=6,
    given={
        "arrivals": between(4, 15),
        "days": between(5, 9, step=0.5),
        "free": between(2, 5),
        "fee": between(40, 90, step=10),
        "faster": between(3, 4.5, step=0.5),
    },
    statement="""
        An importer lands <<arrivals>> containers a day. Each stays in the port for an exponential time with mean
        <<days>> days. The first <<free>> days are free. After that the port charges <<fee>> euros a day for the
        container, with parts of a day charged in proportion.
    """,
    parts=[
        Number(
            "bill",
            "What does the importer pay the port in the long run?",
            unit="euros a day",
            points=2,
            slips={
                "That takes every stay to be the mean. Short stays earn no refund, so average the charge itself.": (
                    lambda arrivals, fee, days, free: arrivals * fee * (days - free) if days > free else None
                ),
                "That is $G$, the mean charge for one container. Multiply by their rate.": lambda G: G,
                "That charges for the free days too.": lambda arrivals, fee, days: arrivals * fee * days,
            },
            # The containers being charged now are those that landed more than `free` days ago and are still there.
            check=lambda arrivals, fee, days, free: (
                fee * quad(lambda age: arrivals * math.exp(-age / days), free, math.inf)[0]
            ),
            plausible=(250, 10_000),
            must_be="non-negative",
        ),
        Number(
            "worth",
            """
            A customs agent would make the stays exponential with mean <<faster>> days. At what price for the agent
            would the importer just break even?
            """,
            unit="euros a day",
            slips={
                "That is the new bill. The agent is worth the *fall* in the bill.": lambda bill, worth: bill - worth,
                "That counts every day saved, but some of them were free.": (
                    lambda arrivals, fee, days, faster: arrivals * fee * (days - faster)
                ),
            },
            check=lambda arrivals, fee, days, faster, free: (
                arrivals * fee * quad(lambda age: math.exp(-age / days) - math.exp(-age / faster), free, math.inf)[0]
            ),
            plausible=(40, 8000),
            must_be="non-negative",
            follows="bill - arrivals * math.exp(-free / faster) * faster * fee",
        ),
    ],
    hint="Use $H = \\lambda G$. Given that a container outstays its free days, how much longer does it stay?",
    solution=r"""
        A container outstays its free days with probability $e^{-<<free>>/<<days>>} = <<math.exp(-free / days)>>$. The
        exponential has no memory, so it then stays <<days>> more days on average. The mean charge is

        $$G = <<math.exp(-free / days)>> \times <<days>> \times <<fee>> = <<G>> \text{ euros},$$

        and $H = \lambda G = <<bill>>$ euros a day. With a mean of <<faster>> days the same steps give <<bill - worth>>,
        so the agent is worth up to <<worth>> euros a day.
    """,
)
def containers(arrivals: int, days: float, free: int, fee: int, faster: float) -> Working:
    G = math.exp(-free / days) * days * fee
    bill = arrivals * G
    worth = bill - arrivals * math.exp(-free / faster) * faster * fee
    return locals()


@problem(
    id="06-first-two",
    title="The first two of the day",
    chapter=6,
    difficulty=3,
    given={"arrivals": between(2, 9, step=0.2), "minutes": between(5, 25)},
    where=lambda arrivals, minutes: 0.3 <= arrivals * minutes / 60 <= 0.9,
    statement="""
        A genealogist opens her office with nobody there. Clients come as a Poisson process at <<arrivals>> an hour, and
        she sees them one at a time, in order, for independent exponential times with mean <<minutes>> minutes.
    """,
    parts=[
        Number(
            "during",
            "How many clients arrive, on average, while she is seeing the first?",
            unit="clients",
            slips={"That is the chance that at least one arrives.": lambda p: p},
            # The count is geometric: each next event is an arrival with probability p.
            check=lambda p: p / (1 - p),
            plausible=(0.29, 0.91),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "What is the second client's mean wait before being seen?",
            unit="minutes",
            slips={
                "PASTA is about the long run. The second client finds her busy only by beating the first service.": (
                    lambda during, minutes: during * minutes
                ),
                "That is the mean wait given that there is one.": lambda minutes: minutes,
            },
            check=lambda lam, minutes: _average_wait(lam, minutes, power=0),
            plausible=(1, 12),
            must_be="non-negative",
            follows="minutes * during / (1 + during)",
        ),
        Number(
            "covariance",
            """
            Let $T_1$ and $T_2$ be the first two clients' times in the office. Find their covariance,
            $E[T_1 T_2] - E[T_1]E[T_2]$.
            """,
            unit="minutes squared",
            points=2,
            slips={
                "The services are independent, but the second client may have to wait for the first.": lambda: 0,
                "When the second client waits, $T_1$ is that wait *plus* the gap between the two arrivals.": (
                    lambda p, minutes: p * minutes**2
                ),
            },
            check=lambda lam, minutes: _average_wait(lam, minutes, 1) - minutes * _average_wait(lam, minutes, 0),
            plausible=(8, 460),
            follows=["product - minutes * wait", "wait * (1 / (lam + mu) + minutes)"],
        ),
    ],
    hint="Condition on whether the second arrival beats the first service. If it does, the rest of the service is new.",
    solution=r"""
        Per minute, $\lambda = <<lam>>$ and $\mu = 1/<<minutes>>$. Given a service $S$, a mean of $\lambda S$ clients
        arrive during it, so the overall mean is $\lambda/\mu = <<during>>$.

        The second arrival beats the first service with probability $p = \lambda/(\lambda + \mu) = <<p>>$. The rest of
        that service, $R$, is then exponential with rate $\mu$, so the mean wait is $p/\mu = <<wait>>$ minutes.

        The second service is independent of $T_1$, so only the wait $T_q$ adds to the covariance. When there is a wait,
        $T_q = R$ and $T_1 = M + R$, where the length $M$ of the race has rate $\lambda + \mu$ and is independent of
        $R$:

        $$E[T_1 T_q] = p\left(\frac{1}{(\lambda + \mu)\mu} + \frac{2}{\mu^2}\right) = <<product>>.$$

        Taking off $<<minutes>> \times <<wait>>$ leaves <<covariance>>. Stays in a queue are dependent, so it is as well
        that Little's law does not ask for independence.
    """,
)
def first_two(arrivals: float, minutes: int) -> Working:
    lam, mu = arrivals / 60, 1 / minutes
    during = lam / mu
    p = lam / (lam + mu)
    wait = p / mu
    product = p * (1 / ((lam + mu) * mu) + 2 / mu**2)
    covariance = product - minutes * wait
    return locals()


def _average_wait(lam: float, mean: float, power: int) -> float:
    """The mean of the second client's wait times a power of the first service s, by integrating over s."""

    def integrand(s: float) -> float:
        return s**power * (s + math.expm1(-lam * s) / lam) * math.exp(-s / mean) / mean

    return float(quad(integrand, 0, math.inf)[0])


def _visits(rng: Random, count: int, first: int, last: int) -> tuple[list[int], list[int]]:
    """Entry times between first and last, in no order, and the matching exit times."""
    entries = [rng.randint(first, last) for _ in range(count)]
    return entries, [entry + rng.randint(5, 30) for entry in entries]


def _head_count(entries: list[int], exits: list[int], start: int, end: int) -> float:
    """The mean number present, counted once in every minute."""
    minutes = np.arange(start, end)[:, None]
    return float(((np.array(entries) <= minutes) & (minutes < np.array(exits))).sum() / len(minutes))


@problem(
    id="06-badge-log",
    title="From a door log to a head count",
    chapter=6,
    statement="""
        A clean room's door records that visitor `k` went in at time `entries[k]` and came out at `exits[k]`. The lists
        are in no particular order, and may be empty. A visit may lie partly or wholly outside the window from `start`
        to `end`, where `start < end`.
    """,
    parts=[
        Function(
            "mean_present",
            "Write a function that returns the time average, over the window, of the number in the room.",
            points=3,
            examples=[([0, 2], [5, 9], 0, 10), ([0, 6, 12, 25], [8, 10, 30, 28], 4, 20)],
            cases=lambda rng: {
                "every visit inside the window": (*_visits(rng, 8, 0, 60), 0, 100),
                "visits that began before the window": (*_visits(rng, 9, 26, 29), 30, 90),
                "visits that end after the window": (*_visits(rng, 9, 46, 49), 0, 50),
                "visits wholly outside the window": ([0, 45, 90], [10, rng.randint(50, 58), 99], 40, 60),
                "no visits": ([], [], 0, rng.randint(5, 50)),
            },
            slips={
                "It counts whole visits. Count only the part of each that is inside the window.": (
                    lambda entries, exits, start, end: (sum(exits) - sum(entries)) / (end - start)
                ),
                "A visit wholly outside the window should add nothing, but here it adds a negative time.": (
                    lambda entries, exits, start, end: (
                        (np.minimum(exits, end) - np.maximum(entries, start)).sum() / (end - start)
                    )
                ),
            },
            check=_head_count,
        ),
    ],
    hint="There is no need to sort the events or to build the path. Add up the area visitor by visitor.",
    solution="""
        The area under the head count is the sum of the visitors' bars, each cut to the window. A bar runs from the
        later of its entry and `start` to the earlier of its exit and `end`, and counts for nothing if that length is
        negative. Divide the total by the length of the window.
    """,
)
def badge_log() -> Working:
    def mean_present(
        entries: list[float],
        exits: list[float],
        start: float,
        end: float,
    ) -> float:
        area = 0.0
        for came, left in zip(entries, exits, strict=True):
            area += max(min(left, end) - max(came, start), 0)
        return area / (end - start)

    return locals()
