"""Chapter 11: batches and priorities, for a pencil and a calculator."""

from itertools import accumulate

import numpy as np

import qteach as qt
from qteach.problems import Array, Formula, Number, Working, between, pick, problem

RUSH = (2, 4)  # the places of the rush jobs among the five


def jobs_chart(times: list[int], sizes: list[int]) -> "qt.Chart":
    minutes = [str(t) for t in range(16)]
    chart = qt.Chart(x="Time of arrival (minutes)", y="Work needed (minutes)", y_limits=(0, 9.5), height=240)
    chart.points(minutes, [np.nan] * 16)  # a tick for every minute
    for k, (time, size) in enumerate(zip(times, sizes, strict=True)):
        color, name = (1, "ABCDE"[k] + " (rush)") if k in RUSH else (0, "ABCDE"[k])
        chart.line([str(time)] * 2, [0, size], color=color).points([str(time)], [size], color=color)
        chart.note(str(time), size, name)
    return chart


def minute_by_minute(times: list[int], sizes: list[int], preemptive: bool) -> list[int]:
    """When each job ends."""
    left, ends, job = list(sizes), [0] * 5, 0
    for minute in range(sum(sizes)):
        if preemptive or not left[job]:
            job = min((k for k in range(5) if left[k] and times[k] <= minute), key=lambda k: k not in RUSH)
        left[job] -= 1
        ends[job] = minute + 1
    return ends


@problem(
    id="11-engraver",
    title="Five jobs for the engraver",
    chapter=11,
    difficulty=1,
    # Jobs come at odd minutes and end at even ones, so that there are no ties.
    given={
        "times": lambda rng: [0, *accumulate([1, *(2 + 2 * int(2 * rng.random()) for _ in range(3))])],
        "sizes": lambda rng: [low + 2 * int(3 * rng.random()) for low in (4, 4, 2, 2, 2)],
    },
    where=lambda times, sizes: times[2] < sizes[0] and times[4] < sum(sizes[:4]),
    figures={"jobs": jobs_chart},
    statement="""
        An engraver is free at time 0, and then gets the five jobs in the chart and no others. Rush jobs have priority
        over the rest. Within each kind she works in order of arrival. All the numbers are whole minutes.

        ![Jobs A to E arrive at the times <<times>>, and need <<sizes>> minutes. C and E are rush jobs.](jobs)
    """,
    parts=[
        Array(
            "ends",
            "She never interrupts a job. At what times are A, B, C, D and E finished, in that order?",
            unit="minutes",
            points=2,
            slips={
                "That is the order of arrival. A rush job passes those that are waiting.": lambda sizes: np.cumsum(
                    sizes
                ),
                "Those are the times at which they start.": lambda ends, sizes: np.subtract(ends, sizes),
            },
            check=lambda times, sizes: minute_by_minute(times, sizes, preemptive=False),
            plausible=(4, 34),
            must_be="non-negative",
        ),
        Number(
            "first",
            "Suppose instead that a rush job interrupts an ordinary one, which later resumes. When is A finished?",
            unit="minutes",
            tolerance=0,
            slips={"A is put down when C arrives.": lambda sizes: sizes[0]},
            check=lambda times, sizes: minute_by_minute(times, sizes, preemptive=True)[0],
            plausible=(6, 20),
            must_be="non-negative",
        ),
    ],
    hint="Each time that she comes free, list the jobs that have arrived by then.",
    solution=r"""
        A starts at once, and ends at <<sizes[0]>>. By then C has come, and passes B. Each time that she comes free she
        takes a rush job if one has arrived, so the order is <<", ".join("ABCDE"[k] for k in order)>>. Adding up the
        work in that order, A to E end at <<ends>>.

        With interruptions, A must also sit through C, which would take it to $<<sizes[0]>> + <<sizes[2]>> =
        <<sizes[0] + sizes[2]>>$. E arrives at <<times[4]>>, which is
        <<"before that, so A sits through E too" if times[4] < sizes[0] + sizes[2] else "too late to matter">>. A ends
        at <<first>>.
    """,
)
def engraver(times: list[int], sizes: list[int]) -> Working:
    order: list[int] = []
    ends, now = [0] * 5, 0
    while len(order) < 5:
        job = next(k for k in (2, 4, 0, 1, 3) if k not in order and times[k] <= now)
        order.append(job)
        ends[job] = now = now + sizes[job]
    first = sizes[0] + sizes[2] + (sizes[4] if times[4] < sizes[0] + sizes[2] else 0)
    return locals()


def pallet_wait(rho: float, d: float, b: int) -> float:
    """A pallet as one big customer in M/D/1, and then the boxes ahead on it."""
    return qt.MG1(rho / (b * d), qt.Deterministic(b * d)).solve().Wq + d * float(np.mean(range(b)))


@problem(
    id="11-pallets",
    title="How many boxes to a pallet?",
    chapter=11,
    given={"boxes": between(40, 110, step=2), "seconds": between(20, 60, step=5), "target": between(8, 30)},
    where=lambda boxes, seconds, target: (
        0.5 <= boxes * seconds / 3600 <= 0.85
        and 0.15 < (120 * target / seconds + 1) * (1 - boxes * seconds / 3600) % 1 < 0.85
    ),
    statement="""
        Pallets reach a strapping machine as a Poisson process, each with the same number of boxes. The machine takes
        the pallets in order, and straps their boxes one at a time, each in the same fixed time.
    """,
    parts=[
        Formula(
            "wait",
            r"A pallet holds $b$ boxes, a box takes a time $d$, and the machine's load is $\rho$. What is a box's mean "
            "wait, from the arrival of its pallet until its own strapping starts?",
            variables={"rho": between(0.3, 0.9, step=0.05), "d": between(1, 5), "b": between(2, 12)},
            slips={
                "That is the wait of a pallet's first box.": "rho * b * d / (2 * (1 - rho))",
                "Earlier pallets leave more work behind too: divide the companions' term by one minus the load.": (
                    "rho * d / (2 * (1 - rho)) + (b - 1) * d / 2"
                ),
            },
            check=pallet_wait,
        ),
        Number(
            "largest",
            "However they are packed, <<boxes>> boxes come in an hour, and each takes <<seconds>> seconds. What is the "
            "largest number to a pallet that keeps that mean wait within <<target>> minutes?",
            tolerance=0,
            slips={"That many would just break the limit. Round down.": lambda largest: largest + 1},
            check=lambda rho, seconds, target: (
                next(b for b in range(1, 200) if pallet_wait(rho, seconds, b) > 60 * target) - 1
            ),
            plausible=(2, 95),
            must_be="count",
        ),
    ],
    hint=r"With the rate of boxes fixed, so are $\rho$ and $V_0$. Only the number of companions ahead changes.",
    solution=r"""
        A box has $m = (b - 1)/2$ companions ahead on average, and $V_0 = \lambda d^2/2 = \rho d/2$. Hence

        $$W_q = \frac{(\rho + b - 1)\,d}{2(1 - \rho)}.$$

        Here $\rho = <<boxes>> \times <<seconds>>/3600 = <<rho>>$. A wait of at most <<60 * target>> seconds needs

        $$b \le \frac{2 \times <<1 - rho>> \times <<60 * target>>}{<<seconds>>} + <<1 - rho>> = <<bound>>,$$

        so a pallet may hold <<largest>> boxes.
    """,
)
def pallets(boxes: int, seconds: int, target: int) -> Working:
    wait = "(rho + b - 1) * d / (2 * (1 - rho))"
    rho = boxes * seconds / 3600
    bound = 2 * (1 - rho) * 60 * target / seconds + 1 - rho
    largest = int(bound)
    return locals()


def stamped_waits(rho: float, m: float, p: float) -> tuple[float, float]:
    """The urgent wait from the solver, and the others' from the mean over all, which is that of M/M/1."""
    urgent = qt.PriorityMG1([p * rho / m, (1 - p) * rho / m], [qt.Exponential(mean=m)] * 2).solve().classes[0].Wq
    return urgent, (qt.MM1(rho / m, 1 / m).solve().Wq - p * urgent) / (1 - p)


@problem(
    id="11-urgent-stamp",
    title="Rationing the urgent stamp",
    chapter=11,
    given={"percent": between(75, 92), "hours": between(1, 4, step=0.5), "target": between(2, 9, step=0.5)},
    where=lambda percent, hours, target: 0.2 <= 100 / percent - hours / target <= 0.8,
    statement="""
        Planning applications reach one officer as a Poisson process, and take her exponential times. On arrival each
        is stamped *urgent* with the same probability, independently of its length and of everything else. Urgent ones
        have non-preemptive priority. All times are in working hours.
    """,
    parts=[
        Formula(
            "urgent",
            r"The total load is $\rho$, the mean service is $m$, and a fraction $p$ are stamped. What is an urgent "
            "application's mean wait before she starts on it?",
            variables={"rho": between(0.5, 0.9, step=0.05), "m": between(1, 5), "p": between(0.1, 0.9, step=0.1)},
            slips={
                "An ordinary service may be in progress, and is not interrupted.": "p * rho * m / (1 - p * rho)",
                "An exponential time has a second moment of twice its squared mean.": "rho * m / (2 * (1 - p * rho))",
            },
            check=lambda rho, m, p: stamped_waits(rho, m, p)[0],
        ),
        Number(
            "share",
            "Her load is <<percent>>%, and the mean service is <<hours>> hours. What is the largest fraction that can "
            "be stamped, if urgent applications are to wait at most <<target>> hours on average?",
            slips={"That is the *load* of the urgent ones. Divide by the total load.": lambda share, rho: share * rho},
            check=lambda rho, hours, target, share: share * stamped_waits(rho, hours, share)[0] / target,
            plausible=(0.19, 0.81),
            must_be="probability",
        ),
        Number(
            "others",
            "With that fraction stamped, what is the mean wait of the others?",
            unit="hours",
            slips={
                "That is the wait under FIFO. They are overtaken as well.": lambda rho, hours: rho * hours / (1 - rho)
            },
            check=lambda rho, hours, share: stamped_waits(rho, hours, share)[1],
            plausible=(7, 115),
            must_be="non-negative",
            follows="rho * hours / ((1 - share * rho) * (1 - rho))",
        ),
    ],
    hint=r"The stamp does not change $V_0$. It changes only the load of the top class.",
    solution=r"""
        Since $E[S^2] = 2m^2$, we have $V_0 = \rho m$ whatever is stamped. The urgent class has load $p\rho$, and waits
        $\rho m/(1 - p\rho)$.

        Here $V_0 = <<rho * hours>>$ hours. A wait of <<target>> hours needs $1 - p\rho = <<rho * hours>>/<<target>>$,
        so $p = <<share * rho>>/<<rho>> = <<share>>$. By Cobham's formula the others wait $1/(1 - \rho)$ times as long
        as the urgent ones, which is $<<target>>/<<1 - rho>> = <<others>>$ hours.
    """,
)
def urgent_stamp(percent: int, hours: float, target: float) -> Working:
    urgent = "rho * m / (1 - p * rho)"
    rho = percent / 100
    share = (1 - rho * hours / target) / rho
    others = rho * hours / ((1 - share * rho) * (1 - rho))
    return locals()


def trade_chart(trade: int, retail: int, factor: int) -> "qt.Chart":
    xs, ys = [trade, factor * retail], [factor * trade, retail]
    chart = qt.Chart(
        x="Mean wait of trade customers (minutes)",
        y="Mean wait of the public (minutes)",
        x_limits=(0, 1.25 * xs[1]),
        y_limits=(0, 1.25 * ys[0]),
        height=200,
    )
    for x, y, name in zip(xs, ys, "PQ", strict=True):
        chart.note(x, y, f"{name} ({x}, {y})")
    return chart.points(xs, ys)


def counter_loads(trade: int, retail: int, factor: int) -> tuple[float, float, float]:
    """The two loads and the work in service, from Cobham's formula for each class in first place."""
    equations = [[trade, 0, 1], [0, retail, 1], [1, 1, 0]]
    first, second, residual = np.linalg.solve(equations, [trade, retail, 1 - 1 / factor])
    return first, second, residual


def public_wait(trade: int, retail: int, factor: int, target: int) -> float:
    first, second, residual = counter_loads(trade, retail, factor)
    return ((first + second) * residual * factor - first * target) / second


@problem(
    id="11-timber-yard",
    title="Trade or public first?",
    chapter=11,
    difficulty=3,
    given={"trade": between(3, 9), "retail": between(3, 9), "factor": pick(3, 4, 5), "target": between(6, 20)},
    where=lambda trade, retail, factor, target: (
        trade != retail and 0.5 <= trade / retail <= 2 and trade + 2 <= target <= factor * retail - 4
    ),
    figures={"points": trade_chart},
    statement="""
        One assistant at a timber yard serves trade customers and the public, who come as independent Poisson processes.
        He never interrupts a service, or idles while anyone waits. The chart shows the two mean waits before service
        when trade has priority (P), and when the public has (Q).

        ![Two points, with trade's wait across and the public's wait up. P is at (<<trade>>, <<factor * trade>>) and Q
        is at (<<factor * retail>>, <<retail>>).](points)
    """,
    parts=[
        Number(
            "load",
            "For what fraction of the time is he busy?",
            slips={"That is the fraction of time that he is idle.": lambda load: 1 - load},
            check=lambda trade, retail, factor: sum(counter_loads(trade, retail, factor)[:2]),
            plausible=(0.6, 0.81),
            must_be="probability",
        ),
        Number(
            "public",
            "A new rule, which looks only at the kinds of customer and how long they have waited, gives trade a mean "
            "wait of <<target>> minutes. What is the public's?",
            unit="minutes",
            slips={
                "The plain sum of the waits is not fixed. Each is weighted by its load.": (
                    lambda trade, factor, target: trade + factor * trade - target
                )
            },
            check=public_wait,
            plausible=(3, 45),
            must_be="non-negative",
        ),
        Number(
            "fifo",
            "What would the mean wait be if he served everyone in order of arrival?",
            unit="minutes",
            slips={
                "FIFO is not halfway between P and Q. It is where the two waits are equal.": (
                    lambda trade, retail, factor: (trade + factor * retail) / 2
                )
            },
            check=lambda trade, retail, factor: counter_loads(trade, retail, factor)[2] * factor,
            plausible=(4, 26),
            must_be="non-negative",
        ),
    ],
    hint="Divide one of Cobham's two waits by the other. Then ask what the conservation law looks like on this chart.",
    solution=r"""
        With two classes, the second waits $1/(1 - \rho)$ times as long as the first. At P that ratio is
        $<<factor * trade>>/<<trade>> = <<factor>>$, so $\rho = <<load>>$.

        The conservation law fixes $\rho_1 W_{q,1} + \rho_2 W_{q,2}$, so every such rule lies on the straight line
        through P and Q. Along it, each minute added to trade's wait takes $<<factor * trade - retail>>/
        <<factor * retail - trade>> = <<slope>>$ off the public's. The new rule gives the public
        $<<factor * trade>> - <<slope>> \times (<<target>> - <<trade>>) = <<public>>$ minutes.

        Under FIFO both kinds have the same mean wait $w$. Solving $w = <<factor * trade>> - <<slope>>\,(w - <<trade>>)$
        gives $w = <<fifo>>$ minutes.
    """,
)
def timber_yard(trade: int, retail: int, factor: int, target: int) -> Working:
    load = 1 - 1 / factor
    slope = (factor * trade - retail) / (factor * retail - trade)
    public = factor * trade - slope * (target - trade)
    fifo = (factor * trade + slope * trade) / (1 + slope)
    return locals()


def nearly_saturated(arrivals: float, minutes: int, reel: int) -> qt.PriorityMG1:
    """Reels as a Poisson class that all but fills the spare time."""
    spare = (1 - arrivals * minutes / 60) * (1 - 1e-8)
    return qt.PriorityMG1([arrivals / 60, spare / reel], [qt.Exponential(mean=minutes), qt.Deterministic(reel)])


@problem(
    id="11-endless-archive",
    title="An archive that never runs out",
    chapter=11,
    difficulty=3,
    given={"arrivals": between(1, 5, step=0.5), "minutes": between(6, 20), "reel": between(20, 60, step=5)},
    where=lambda arrivals, minutes: 0.3 <= arrivals * minutes / 60 <= 0.75,
    statement="""
        A film archive has one scanner. Customers' orders come as a Poisson process at <<arrivals>> an hour, and take
        exponential times with mean <<minutes>> minutes. Whenever no order is waiting, the scanner starts on one of the
        archive's own reels, of which there is an endless supply. A reel takes exactly <<reel>> minutes, and cannot be
        interrupted. Orders are taken in order of arrival.
    """,
    parts=[
        Number(
            "reels",
            "How many reels are scanned in an hour, in the long run?",
            unit="an hour",
            slips={"The orders take some of the scanner's time.": lambda reel: 60 / reel},
            # In a cycle, one reel is followed by the busy periods of the orders that came during it.
            check=lambda arrivals, minutes, reel: (
                60 / (reel + arrivals / 60 * reel * qt.MM1(arrivals / 60, 1 / minutes).solve().W)
            ),
            plausible=(0.2, 2.2),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "What is an order's mean wait before its scanning starts?",
            unit="minutes",
            points=2,
            slips={
                "That leaves out the reel that may be in progress.": lambda rho, minutes: rho * minutes / (1 - rho),
                "A reel is in progress only part of the time. Count the reels that are actually scanned.": (
                    lambda rho, minutes, reel: (rho * minutes + reel / 2) / (1 - rho)
                ),
            },
            check=lambda arrivals, minutes, reel: nearly_saturated(arrivals, minutes, reel).solve().classes[0].Wq,
            plausible=(12, 95),
            must_be="non-negative",
            follows="(rho * minutes + reels / 60 * reel**2 / 2) / (1 - rho)",
        ),
    ],
    hint=r"The scanner is never idle, yet the top class is stable. In $V_0$, use the rate at which reels get served.",
    solution=r"""
        Orders take a share $\rho_1 = <<rho>>$ of the time, and reels fill all the rest. That makes $<<1 - rho>> \times
        60/<<reel>> = <<reels>>$ reels an hour.

        An order waits for the job in progress, and for the orders ahead of it. Both kinds of job contribute their
        triangles:

        $$V_0 = \frac{<<arrivals>> \times 2 \times <<minutes>>^2 + <<reels>> \times <<reel>>^2}{2 \times 60} =
        <<residual>>.$$

        The wait is $V_0/(1 - \rho_1) = <<residual>>/<<1 - rho>> = <<wait>>$ minutes. That is the M/M/1 wait plus half a
        reel.
    """,
)
def endless_archive(arrivals: float, minutes: int, reel: int) -> Working:
    rho = arrivals * minutes / 60
    reels = (1 - rho) * 60 / reel
    residual = (arrivals * 2 * minutes**2 + reels * reel**2) / 120
    wait = residual / (1 - rho)
    return locals()
