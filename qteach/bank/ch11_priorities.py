"""Chapter 11: priorities."""

from collections.abc import Sequence
from itertools import permutations

import numpy as np

import qteach as qt
from qteach.bank.common import CHANGES
from qteach.problems import Choice, Function, Number, Working, Written, between, problem


def _by_equations(rates: Sequence[float], means: Sequence[float], seconds: Sequence[float]) -> list[float]:
    """Each class's wait, from solving the linear equations for what it waits for, without Cobham's formula."""
    loads = np.multiply(rates, means)
    ahead = np.tril(np.tile(loads, (len(loads), 1)))
    overtaking = np.diag(np.cumsum(loads) - loads)
    in_service = np.full(len(loads), np.dot(rates, seconds) / 2)
    return [float(wait) for wait in np.linalg.solve(np.eye(len(loads)) - ahead - overtaking, in_service)]


@problem(
    id="11-runway",
    title="Landings before take-offs",
    chapter=11,
    given={
        "landings": between(10, 20),
        "takeoffs": between(10, 20),
        "landing_time": between(60, 80, step=5),
        "takeoff_time": between(90, 120, step=5),
    },
    where=lambda landings, takeoffs, landing_time, takeoff_time: (
        0.6 <= (landings * landing_time + takeoffs * takeoff_time) / 3600 <= 0.9
    ),
    statement="""
        An airport has one runway. Aircraft become ready to land as a Poisson process at <<landings>> an hour, and ready
        to take off as an independent one at <<takeoffs>> an hour. A landing holds the runway for exactly
        <<landing_time>> seconds and a take-off for exactly <<takeoff_time>>. Landings have priority, but a take-off is
        never interrupted.
    """,
    parts=[
        Number(
            "circling",
            "What is the mean wait of an aircraft that wants to land?",
            unit="seconds",
            slips={
                "That ignores the take-offs. One of them may be on the runway already.": (
                    lambda rates, times: qt.MG1(rates[0], times[0]).solve().Wq
                ),
                "That is the wait with no priorities. Only the load of the landings belongs in the denominator.": (
                    lambda r: r.work
                ),
            },
            check=lambda rates, landing_time, takeoff_time: _by_equations(
                rates, [landing_time, takeoff_time], [landing_time**2, takeoff_time**2]
            )[0],
            plausible=(25, 90),
            must_be="non-negative",
        ),
        Number(
            "holding",
            "What is the mean wait of an aircraft that wants to take off?",
            unit="seconds",
            points=2,
            slips={
                "That is the work that it finds. It is also overtaken by landings that come while it waits.": (
                    lambda r: r.work
                ),
                "That includes the take-off itself.": lambda r: r.classes[1].W,
            },
            check=lambda rates, landing_time, takeoff_time: _by_equations(
                rates, [landing_time, takeoff_time], [landing_time**2, takeoff_time**2]
            )[1],
            plausible=(60, 900),
            must_be="non-negative",
            follows=[
                "circling / (1 - r.utilization)",
                "(r.utilization * r.work - rates[0] * landing_time * circling) / (rates[1] * takeoff_time)",
            ],
        ),
    ],
    hint="Work in seconds. Both kinds of aircraft count in $V_0$.",
    solution=r"""
        The landings' load is $\sigma_1 = <<r.classes[0].utilization>>$ and the total is $\sigma_2 = <<r.utilization>>$.
        The mean work in service is

        $$V_0 = \frac{<<landings>> \times <<landing_time>>^2 + <<takeoffs>> \times <<takeoff_time>>^2}{2 \times 3600}
        = <<r.work * (1 - r.utilization)>>$$

        seconds. A landing waits $V_0/(1 - \sigma_1) = <<circling>>$ seconds, and a take-off that divided by
        $1 - \sigma_2$, which is <<holding>> seconds. With no priorities both would wait <<r.work>>.
    """,
)
def runway(landings: int, takeoffs: int, landing_time: int, takeoff_time: int) -> Working:
    rates = [landings / 3600, takeoffs / 3600]
    times = [qt.Deterministic(landing_time), qt.Deterministic(takeoff_time)]
    r = qt.PriorityMG1(rates, times).solve()
    circling = r.classes[0].Wq
    holding = r.classes[1].Wq
    return locals()


@problem(
    id="11-fast-track",
    title="Selling a fast track",
    chapter=11,
    difficulty=1,
    given={"before": between(12, 30), "percent": between(15, 45, step=5), "after": between(4, 9)},
    where=lambda before, percent, after: after >= before / 4 and after <= before / 2,
    statement="""
        Visitors to an observation tower wait <<before>> minutes on average for its one ticket desk, an M/G/1 queue. The
        owner gives <<percent>>% of them, chosen at random, non-preemptive priority. The mean wait of those chosen
        falls to <<after>> minutes. Arrivals and service times are as before.
    """,
    parts=[
        Choice(
            "overall",
            "What happens to the mean wait over all visitors?",
            options=CHANGES,
            slips={
                "falls": "It would if the favoured visitors had shorter services. Do they?",
                "rises": "It would if the favoured visitors had longer services. Do they?",
            },
        ),
        Number(
            "others",
            "What is the mean wait of the other visitors now?",
            unit="minutes",
            slips={
                "The loss per visitor is not the gain per visitor, because the two groups differ in size.": (
                    lambda before, after: 2 * before - after
                ),
                "Somebody must pay for the time that the favoured visitors save.": lambda before: before,
            },
            # The load at which Cobham's formula gives the stated fall.
            check=lambda before, after, p: after / (1 - (before - after) / (before - p * after)),
            plausible=(12, 50),
            must_be="non-negative",
        ),
    ],
    hint="Both classes have the same mean service time. What does the conservation law say then?",
    solution=r"""
        With equal mean services, weighting by load is the same as weighting by arrival rate. So the conservation law
        says that the overall mean **stays the same**:

        $$<<p>> \times <<after>> + <<1 - p>>\,W_{q,2} = <<before>>.$$

        The others wait <<others>> minutes.
    """,
)
def fast_track(before: int, percent: int, after: int) -> Working:
    p = percent / 100
    overall = "same"
    others = (before - p * after) / (1 - p)
    return locals()


def _cost_if_last(kind: int) -> str:
    """For `follows`: the cost with this kind of ship put last, and the other two in their best order."""
    ranks = f"sorted(order, key=lambda k: k == {kind})"
    dock = f"qt.PriorityMG1([1 / gap] * 3, [qt.Deterministic(days[k]) for k in {ranks}]).solve()"
    return f"sum(costs[k] * each.Lq for k, each in zip({ranks}, {dock}.classes))"


@problem(
    id="11-dry-dock",
    title="One dry dock",
    chapter=11,
    difficulty=3,
    given={
        "tug_cost": between(4, 10),
        "trawler_cost": between(8, 18),
        "ferry_cost": between(17, 40),
        "gap": between(16, 24),
    },
    where=lambda tug_cost, trawler_cost, ferry_cost: len({tug_cost / 2, trawler_cost / 4, ferry_cost / 8}) == 3,
    statement="""
        Tugs, trawlers and ferries come to a dry dock as three independent Poisson processes, each with one arrival
        every <<gap>> days on average. The dock takes one ship at a time, and never interrupts a job. A tug needs
        exactly 2 days, a trawler 4 and a ferry 8. Each day spent waiting for the dock costs <<tug_cost>> thousand euros
        for a tug, <<trawler_cost>> thousand for a trawler and <<ferry_cost>> thousand for a ferry.
    """,
    parts=[
        Choice(
            "last",
            "In the cheapest order of priority, which kind of ship comes last?",
            options={"tugs": "Tugs.", "trawlers": "Trawlers.", "ferries": "Ferries."},
            slips={
                "tugs": "A tug holds up the others only briefly. Divide each cost by the time in the dock.",
                "trawlers": "Divide each cost by the time in the dock, and compare again.",
                "ferries": "Longest last is right when the costs are equal. Divide each cost by the time in the dock.",
            },
        ),
        Number(
            "cost",
            "What is the mean cost of waiting under that order?",
            unit="thousand euros a day",
            points=3,
            slips={
                "That is the cost with no priorities.": lambda r, gap, costs: r.work * sum(costs) / gap,
                "That adds up the costs of one ship of each kind. Multiply by the arrival rate.": lambda cost, gap: (
                    cost * gap
                ),
                "That also charges for the days in the dock.": lambda cost, costs, days, gap: (
                    cost + np.dot(costs, days) / gap
                ),
            },
            check=lambda gap, costs, days: min(
                np.dot(h, _by_equations([1 / gap] * 3, d, [x**2 for x in d])) / gap
                for h, d in zip(permutations(costs), permutations(days), strict=True)
            ),
            plausible=(3, 80),
            must_be="non-negative",
            follows=(
                f"{_cost_if_last(0)} if last == 'tugs' else {_cost_if_last(1)} if last == 'trawlers' "
                f"else {_cost_if_last(2)}"
            ),
        ),
    ],
    hint=r"Rank by $h_k/E[S_k]$. A class costs $h_k \lambda_k W_{q,k}$ a day.",
    solution=r"""
        The ratios of cost to time are <<tug_cost / 2>> for tugs, <<trawler_cost / 4>> for trawlers and
        <<ferry_cost / 8>> for ferries. So <<kinds[order[0]]>> go first, then <<kinds[order[1]]>>, and **<<last>>**
        last.

        The mean work in service is $V_0 = (4 + 16 + 64)/(2 \times <<gap>>) = <<42 / gap>>$ days. In order of priority
        the loads are <<[each.utilization for each in r.classes]>>, and Cobham's formula gives waits of
        <<[each.Wq for each in r.classes]>> days. Multiply each by its cost and by the rate $1/<<gap>>$, and add:
        <<cost>> thousand euros a day.
    """,
)
def dry_dock(tug_cost: int, trawler_cost: int, ferry_cost: int, gap: int) -> Working:
    kinds, costs, days = ["tugs", "trawlers", "ferries"], [tug_cost, trawler_cost, ferry_cost], [2, 4, 8]
    order = sorted(range(3), key=lambda k: costs[k] / days[k], reverse=True)
    last = kinds[order[-1]]
    r = qt.PriorityMG1([1 / gap] * 3, [qt.Deterministic(days[k]) for k in order]).solve()
    cost = sum(costs[k] * each.Lq for k, each in zip(order, r.classes, strict=True))
    return locals()


@problem(
    id="11-translator",
    title="A translator interrupted",
    chapter=11,
    given={
        "calls": between(1, 3, step=0.25),
        "call_time": between(6, 12),
        "letters": between(0.4, 1, step=0.1),
        "letter_time": between(25, 50, step=5),
    },
    where=lambda calls, call_time, letters, letter_time: (
        0.55 <= (calls * call_time + letters * letter_time) / 60 <= 0.85
    ),
    statement="""
        A town hall's translator gets requests to interpret on the telephone at <<calls>> an hour, and letters to
        translate at <<letters>> an hour, as independent Poisson processes. Calls last <<call_time>> minutes on average
        and letters take <<letter_time>> minutes of work, both exponentially distributed. She drops a letter at once for
        a call, and picks it up where she left off when no caller is waiting. Each kind is taken in order of arrival.
    """,
    parts=[
        Number(
            "caller",
            "What is a caller's mean wait before she answers?",
            unit="minutes",
            slips={
                "That makes callers wait for a letter in progress. She drops it at once.": (
                    lambda rates, times: qt.PriorityMG1(rates, times).solve().classes[0].Wq
                ),
                "That includes the call itself.": lambda r: r.classes[0].W,
            },
            check=lambda calls, call_time: qt.MM1(calls / 60, 1 / call_time).solve().Wq,
            plausible=(0.5, 20),
            must_be="non-negative",
        ),
        Number(
            "dropped",
            "On average, how many times is a letter put down?",
            unit="times",
            slips={
                "That also counts calls that come while it is already put down.": lambda dropped, calls, call_time: (
                    dropped / (1 - calls * call_time / 60)
                ),
            },
            # Each time she works on it, a call and the letter's end race each other.
            check=lambda calls, letter_time: sum((calls / (calls + 60 / letter_time)) ** n for n in range(1, 200)),
            plausible=(0.4, 2.6),
            must_be="non-negative",
        ),
        Number(
            "letter",
            "What is the mean time from a letter's arrival until its translation is finished?",
            unit="minutes",
            points=2,
            slips={
                "That leaves out the interruptions after she has started on it.": (
                    lambda rates, times: qt.PriorityMG1(rates, times).solve().classes[1].W
                ),
                "That leaves out the work on the letter itself.": lambda r: r.classes[1].Wq,
            },
            # With exponential times each customer present stands for one mean service of the conserved work.
            check=lambda r, rates, call_time, letter_time: (
                (r.work - qt.MM1(rates[0], 1 / call_time).solve().L * call_time) / letter_time / rates[1]
            ),
            plausible=(50, 700),
            must_be="non-negative",
            follows=[
                "r.work / (1 - rates[0] * call_time) + letter_time + dropped * r.classes[0].W",
                "r.work / (1 - rates[0] * call_time) + letter_time + dropped * (caller + call_time)",
            ],
        ),
    ],
    hint="Callers never notice the letters. Each interruption lasts for a busy period of calls.",
    solution=r"""
        Callers have an M/M/1 queue to themselves, with load $\sigma_1 = <<r.classes[0].utilization>>$. They wait
        $<<call_time>>\,\sigma_1/(1 - \sigma_1) = <<caller>>$ minutes.

        A letter is put down by each call that comes during the work on it: $\lambda_1 E[S_2] = <<dropped>>$ times. Each
        time it lies for a busy period of calls, $<<call_time>>/(1 - \sigma_1) = <<r.classes[0].W>>$ minutes.

        Before she starts on it, it waits as it would without preemption. With
        $V_0 = <<r.work * (1 - r.utilization)>>$ and $\sigma_2 = <<r.utilization>>$, Cobham's formula gives
        <<r.work / (1 - r.classes[0].utilization)>> minutes. Add <<letter_time>> minutes of work and
        <<dropped * r.classes[0].W>> of interruptions, to get <<letter>> minutes.
    """,
)
def translator(calls: float, call_time: int, letters: float, letter_time: int) -> Working:
    rates = [calls / 60, letters / 60]
    times = [qt.Exponential(mean=call_time), qt.Exponential(mean=letter_time)]
    r = qt.PriorityMG1(rates, times, preemptive=True).solve()
    caller = r.classes[0].Wq
    dropped = rates[0] * letter_time
    letter = r.classes[1].W
    return locals()


@problem(
    id="11-posters",
    title="Small prints first",
    chapter=11,
    difficulty=3,
    given={"arrivals": between(3, 9, step=0.25), "most": between(12, 30, step=2), "cut": between(5, 16)},
    where=lambda arrivals, most, cut: 0.65 <= arrivals * most / 120 <= 0.9 and 0.35 <= cut / most <= 0.75,
    statement="""
        Posters are sent to a printer as a Poisson process at <<arrivals>> an hour. Printing times are uniform between 0
        and <<most>> minutes, and each is known on arrival. Posters that need less than <<cut>> minutes get
        non-preemptive priority over the rest. Within each group the order is that of arrival.
    """,
    parts=[
        Number(
            "wait",
            "What is the mean wait before printing starts, over all posters?",
            unit="minutes",
            points=3,
            slips={
                "That is the FIFO wait. It is the mean weighted by *load* that stays the same.": lambda r: r.work,
                "That is the wait of the short posters alone.": lambda r: r.classes[0].Wq,
                "The two groups are not equally numerous. Weight their waits by their arrival rates.": (
                    lambda r, p: None if abs(p - 0.5) < 0.02 else (r.classes[0].Wq + r.classes[1].Wq) / 2
                ),
            },
            check=lambda lam, most, cut, p: (
                qt.MG1(lam, qt.Uniform(0, most)).solve().Wq * (1 - p * lam * most / 2) / (1 - lam * p * cut / 2)
            ),
            plausible=(4, 80),
            must_be="non-negative",
        ),
    ],
    hint="Splitting the stream by size gives two Poisson streams, each with a uniform service time of its own.",
    solution=r"""
        A fraction $p = <<p>>$ of posters are short, with mean <<cut / 2>> minutes. So
        $\sigma_1 = <<r.classes[0].utilization>>$, and the total load is <<r.utilization>>. The split does not change
        $V_0 = \lambda E[S^2]/2$, where $E[S^2] = <<most>>^2/3$, so $V_0 = <<r.work * (1 - r.utilization)>>$ minutes.

        By Cobham's formula the short posters wait <<r.classes[0].Wq>> minutes and the long ones <<r.classes[1].Wq>>.
        Weighting by $p$ and $1 - p$ gives <<wait>> minutes, against <<r.work>> under FIFO.
    """,
)
def posters(arrivals: float, most: int, cut: int) -> Working:
    lam, p = arrivals / 60, cut / most
    r = qt.PriorityMG1([lam * p, lam * (1 - p)], [qt.Uniform(0, cut), qt.Uniform(cut, most)]).solve()
    wait = r.Wq
    return locals()


@problem(
    id="11-better-than-fifo",
    title="When priority beats FIFO",
    chapter=11,
    difficulty=3,
    statement=r"""
        Two Poisson classes share a server, with total load $\rho < 1$, and class 1 has non-preemptive priority.
    """,
    parts=[
        Written(
            "proof",
            """
            Find the ratio of the mean wait over all customers to the mean wait under FIFO. Show that it is below 1
            exactly when $E[S_1] < E[S_2]$.
            """,
            points=3,
            rubric={
                (
                    r"Complete: the ratio is $(1 - p\rho)/(1 - \rho_1)$ with $p = \lambda_1/\lambda$, "
                    "and both directions are shown."
                ): 3,
                (
                    "The ratio is right, but finish the condition: "
                    r"$\rho_1 < p\rho$ says that $E[S_1]$ is below the overall mean service."
                ): 2,
                (
                    "Cobham's two waits are right. Weight them by the arrival rates, not the loads, "
                    r"and divide by $V_0/(1 - \rho)$."
                ): 1,
                (
                    "Start from Cobham's formula for each class. "
                    "What is conserved is the mean weighted by load, not this mean."
                ): 0,
            },
        ),
    ],
    hint="Let $p$ be the fraction of customers in class 1, and put the two waits over a common denominator.",
    solution=r"""
        Let $p = \lambda_1/\lambda$. By Cobham's formula the overall mean is

        $$\frac{V_0\,(p(1 - \rho) + 1 - p)}{(1 - \rho_1)(1 - \rho)} = \frac{V_0}{1 - \rho} \cdot
        \frac{1 - p\rho}{1 - \rho_1}.$$

        The first factor is the FIFO wait, so the second is the ratio. It is below 1 exactly when $\rho_1 < p\rho$. Now
        $\rho_1 = \lambda_1 E[S_1]$ and $p\rho = \lambda_1 E[S]$, where $E[S]$ is the mean over all customers. That mean
        lies strictly between $E[S_1]$ and $E[S_2]$ unless they are equal, so $E[S_1] < E[S]$ exactly when
        $E[S_1] < E[S_2]$. In the same way, priority for the longer class is worse than FIFO.
    """,
)
def better_than_fifo() -> Working:
    return locals()


@problem(
    id="11-any-classes",
    title="Any number of classes",
    chapter=11,
    statement="""
        One server gives non-preemptive priority to one or more Poisson classes. The lists `rates`, `means` and `scvs`
        hold each class's arrival rate, mean service time and SCV of service, highest priority first. The total load is
        below 1. A rate may be 0: that class's wait is what a rare customer of it would have.
    """,
    parts=[
        Function(
            "class_waits",
            "Write a function that returns the list of the classes' mean waits before service.",
            points=3,
            examples=[([0.5], [1], [1]), ([0.2, 0.2], [1, 2], [0, 1])],
            cases=lambda rng: {
                "a single class": ([rng.uniform(0.2, 0.4)], [rng.uniform(1, 2)], [rng.uniform(0, 3)]),
                "constant services": ([rng.uniform(0.1, 0.2), rng.uniform(0.05, 0.1)], [2, 5], [0, 0]),
                "five classes": tuple([rng.uniform(a, b) for _ in range(5)] for a, b in [(0.04, 0.09), (1, 2), (0, 4)]),
                "three classes, one of which never comes": (
                    [rng.uniform(0.1, 0.3), 0, rng.uniform(0.1, 0.2)],
                    [1, 4, 3],
                    [1, 1, 2],
                ),
            },
            slips={
                "It uses the variance of service where the second moment is needed.": (
                    lambda rates, means, scvs: _by_equations(rates, means, np.multiply(scvs, np.square(means)).tolist())
                ),
                "It leaves out the factor for those who overtake.": lambda rates, means, scvs: (
                    np.dot(rates, np.add(scvs, 1) * np.square(means)) / 2 / (1 - np.cumsum(np.multiply(rates, means)))
                ),
            },
            check=lambda rates, means, scvs: _by_equations(rates, means, (np.add(scvs, 1) * np.square(means)).tolist()),
        ),
    ],
    hint=r"First find $V_0$, from all the classes. Then go down the list, keeping a running total of the load.",
    solution=r"""
        Each class has $E[S^2] = (1 + c_s^2)E[S]^2$, and $V_0$ is half the sum of these, weighted by the rates. Then
        class $k$ waits $V_0/((1 - \sigma_{k-1})(1 - \sigma_k))$. In the last example $V_0 = 0.9$, $\sigma_1 = 0.2$ and
        $\sigma_2 = 0.6$, so the waits are 1.125 and 2.8125.
    """,
)
def any_classes() -> Working:
    def class_waits(
        rates: list[float],
        means: list[float],
        scvs: list[float],
    ) -> list[float]:
        in_service = 0.0
        for rate, mean, scv in zip(rates, means, scvs, strict=True):
            in_service += rate * (1 + scv) * mean**2 / 2
        waits, above = [], 0.0
        for rate, mean in zip(rates, means, strict=True):
            down_to = above + rate * mean
            waits.append(in_service / ((1 - above) * (1 - down_to)))
            above = down_to
        return waits

    return locals()
