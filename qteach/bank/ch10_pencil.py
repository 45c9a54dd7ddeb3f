"""Chapter 10: work, second moments and the order of service, by hand. The last problem has a data set."""

import math
from itertools import accumulate
from random import Random

import numpy as np
from numpy.typing import NDArray

import qteach as qt
from qteach.problems import Array, Formula, Number, Working, between, dataset, problem

WATCHED = 16  # minutes of the sawtooth


def work_at(t: float, times: list[int], sizes: list[int]) -> float:
    """The most by which the work that has come since any arrival exceeds the time since then."""
    come = [k for k, time in enumerate(times) if time <= t]
    return max([0, *(sum(sizes[k : len(come)]) - (t - times[k]) for k in come)])


def sawtooth_chart(times: list[int], sizes: list[int]) -> "qt.Chart":
    minutes, work = [], []
    for t in range(WATCHED + 1):
        after = work_at(t, times, sizes)
        minutes += [str(t), str(t)]
        work += [after - (sizes[times.index(t)] if t in times else 0), after]
    chart = qt.Chart(x="Time (minutes)", y="Work (minutes)", y_limits=(0, 7.4), height=220).line(minutes, work)
    for t in times:
        chart.line([str(t), str(t)], [0, work[2 * t]], color="muted", dashed=True)
    return chart


def is_readable(times: list[int], sizes: list[int]) -> bool:
    """The path fits the chart and ends empty, and at least two customers wait."""
    peaks = [work_at(t, times, sizes) for t in times]
    waiting = sum(peak > size for peak, size in zip(peaks, sizes, strict=True))
    return max(peaks) <= 7 and work_at(WATCHED, times, sizes) == 0 and waiting >= 2


@problem(
    id="10-sawtooth",
    title="Sixteen minutes at the left-luggage desk",
    chapter=10,
    difficulty=1,
    given={
        "times": lambda rng: list(accumulate(1 + int(4 * rng.random()) for _ in range(4))),
        "sizes": lambda rng: [1 + int(5 * rng.random()) for _ in range(4)],
    },
    where=is_readable,
    figures={"work": sawtooth_chart},
    statement="""
        One attendant serves a left-luggage desk, in order of arrival. The graph shows the work $V(t)$ over 16 minutes,
        in which four customers came. All its corners are at whole numbers.

        ![The work starts at 0. At the times <<times>> it jumps up by <<sizes>>. In between it falls by one each minute,
        until it reaches 0.](work)
    """,
    parts=[
        Array(
            "waits",
            "How long does each of the four customers wait before her service starts?",
            unit="minutes",
            slips={
                "Those are the tops of the jumps, which include her own service.": lambda waits, sizes: np.add(
                    waits, sizes
                )
            },
            check=lambda times, sizes: [work_at(t, times, sizes) - size for t, size in zip(times, sizes, strict=True)],
            plausible=(0, 6),
            must_be="non-negative",
        ),
        Number(
            "mean_work",
            "What is the time average of the work over the 16 minutes?",
            unit="minutes",
            slips={
                "That is only the triangles, the work in service. Add the work that is waiting.": lambda triangles: (
                    triangles / 16
                ),
                "That is the mean of what the four arrivals found, and not an average over time.": lambda waits: (
                    sum(waits) / 4
                ),
            },
            check=lambda times, sizes: np.mean([work_at(t + 0.5, times, sizes) for t in range(WATCHED)]),
            plausible=(0.3, 5),
            must_be="non-negative",
            follows="(waits @ sizes + triangles) / 16",
        ),
    ],
    hint="A customer's service is the height of her jump, and her wait is the work just before it.",
    solution=r"""
        The jumps give the services, <<sizes>> minutes. The feet of the jumps give the waits, <<waits>> minutes.

        Each customer adds a rectangle $S\,T_q$ and a triangle $S^2/2$ to the area. The rectangles come to
        <<rectangles>> and the triangles to <<triangles>>, so the time average is $<<rectangles + triangles>>/16 =
        <<mean_work>>$ minutes.
    """,
)
def sawtooth(times: list[int], sizes: list[int]) -> Working:
    waits = [0]
    for k in range(3):
        waits.append(max(waits[k] + sizes[k] - (times[k + 1] - times[k]), 0))
    rectangles = sum(size * wait for size, wait in zip(sizes, waits, strict=True))
    triangles = sum(size**2 / 2 for size in sizes)
    mean_work = (rectangles + triangles) / 16
    return locals()


def shared_out(arrivals: list[int], sizes: list[int], newest_only: bool) -> list[float]:
    """When each job ends, by handing out the processor in slices that divide every event's time."""
    left, ends, slices = [12.0 * size for size in sizes], [0.0] * len(sizes), 0
    while max(left) > 1e-9:
        present = [k for k, work in enumerate(left) if work > 1e-9 and 12 * arrivals[k] <= slices]
        served = present[-1:] if newest_only else present
        slices += 1
        for k in served:
            left[k] -= 1 / len(served)
            ends[k] = slices / 12
    return ends


@problem(
    id="10-three-renders",
    title="Three scenes on one processor",
    chapter=10,
    given={
        "first": between(12, 24),
        "second": between(6, 14),
        "third": between(2, 8),
        "early": between(2, 5),
        "late": between(6, 11),
    },
    where=lambda first, second, early, late: second > late - early and first > (early + late) / 2,
    statement="""
        An idle computer is sent three scenes to render, and nothing else. Scene A arrives at time 0, and needs
        <<first>> minutes of the processor. Scene B arrives at minute <<early>>, and needs <<second>>. Scene C arrives
        at minute <<late>>, and needs <<third>>.
    """,
    parts=[
        Array(
            "stacked",
            "Under preemptive LIFO, at what times are A, B and C finished, in that order?",
            unit="minutes",
            slips={
                "Those are the times under FIFO.": lambda first, second, third: np.cumsum([first, second, third]),
            },
            check=lambda early, late, first, second, third: shared_out([0, early, late], [first, second, third], True),
            plausible=(8, 46),
            must_be="non-negative",
        ),
        Array(
            "shared",
            "Under processor sharing, at what times are A, B and C finished, in that order?",
            unit="minutes",
            points=2,
            slips={
                "When one scene is finished, the others speed up.": lambda late, left: [late + 3 * x for x in left],
                "Those are the stays. Give the times on the clock.": lambda shared, early, late: np.subtract(
                    shared, [0, early, late]
                ),
            },
            check=lambda early, late, first, second, third: shared_out([0, early, late], [first, second, third], False),
            plausible=(8, 46),
            must_be="non-negative",
        ),
    ],
    hint="Go from one arrival or departure to the next, and keep a note of the work that each scene still needs.",
    solution=r"""
        Under preemptive LIFO, C runs at once and ends at $<<late>> + <<third>> = <<stacked[2]>>$. B is held up only by
        C, and ends at $<<early>> + <<second>> + <<third>> = <<stacked[1]>>$. A ends when all the work is done, at
        <<stacked[0]>>.

        Under sharing, A runs alone for <<early>> minutes, and then A and B each get half of the next <<late - early>>.
        When C arrives, the three still need <<left>> minutes. The smallest goes at a third of full speed, and ends
        $3 \times <<min(left)>>$ minutes later, at <<min(shared)>>. The next then needs
        <<sorted(left)[1] - min(left)>> more at half speed, and ends at <<sorted(shared)[1]>>. For A, B and C the times
        are <<shared>>. The last is the same under both rules, since neither wastes any time.
    """,
)
def three_renders(first: int, second: int, third: int, early: int, late: int) -> Working:
    stacked = [first + second + third, early + second + third, late + third]
    left = [first - early - (late - early) / 2, second - (late - early) / 2, third]
    shared = [late + sum(min(mine, other) for other in left) for mine in left]
    return locals()


def orders_chart(minutes: list[int], counts: list[int]) -> "qt.Chart":
    kinds = [str(each) for each in minutes]
    chart = qt.Chart(x="Minutes for the order", y="Orders", y_limits=(0, 1.2 * max(counts)), height=170)
    for kind, count in zip(kinds, counts, strict=True):
        chart.note(kind, count, str(count))
    return chart.bars(kinds, counts)


def rate_for(mean: float, second: float, wait: float) -> float:
    """The arrival rate that gives this mean wait, by bisection on the load in the formula with three factors."""
    low, high = 0.0, 1.0
    for _ in range(40):
        rho = (low + high) / 2
        low, high = (rho, high) if second / mean**2 / 2 * rho / (1 - rho) * mean < wait else (low, rho)
    return low / mean


@problem(
    id="10-print-desk",
    title="How much can the binding desk take?",
    chapter=10,
    given={
        "minutes": lambda rng: [2, 4, 6 + 2 * int(3 * rng.random()), 15 + 5 * int(4 * rng.random())],
        "counts": lambda rng: [
            low + int(spread * rng.random()) for low, spread in [(15, 15), (10, 10), (4, 6), (1, 3)]
        ],
        "target": between(5, 15),
    },
    figures={"orders": orders_chart},
    statement="""
        A copy shop's one binding desk takes orders as they come, in a Poisson stream. There are four kinds of order,
        each with a fixed time. The chart shows how many of each there were in a sample. Take its proportions as exact,
        and the kinds of successive orders as independent.

        ![A bar chart. Orders that take <<minutes>> minutes occurred <<counts>> times.](orders)
    """,
    parts=[
        Formula(
            "most",
            "An M/G/1 queue has $E[S] = m$ and $E[S^2] = q$. What arrival rate makes the mean wait in queue $w$?",
            variables={"m": between(1, 3), "q": between(10, 30), "w": between(2, 12)},
            slips={
                "The load in the denominator depends on the arrival rate too.": "2 * w / q",
                "You have lost the 2 in the denominator of Pollaczek–Khinchine.": "w / (q + w * m)",
            },
            check=lambda m, q, w: rate_for(m, q, w),
        ),
        Number(
            "second",
            "What is $E[S^2]$ at the binding desk?",
            unit="minutes²",
            slips={
                "That is the square of the mean.": lambda mean: mean**2,
                "That is the variance. Add the squared mean.": lambda second, mean: second - mean**2,
            },
            check=lambda minutes, counts: qt.Empirical(np.repeat(minutes, counts)).moment(2),
            plausible=(12, 130),
            must_be="non-negative",
        ),
        Number(
            "rate",
            "How many orders an hour can the desk take, if the mean wait before service is to be <<target>> minutes?",
            unit="an hour",
            slips={
                "That takes the times to be exponential.": lambda mean, target: 60 * target / (mean * (mean + target)),
                "That is the rate at which the desk is never idle.": lambda mean: 60 / mean,
            },
            check=lambda mean, second, target: 60 * rate_for(mean, second, target),
            plausible=(3, 18),
            must_be="non-negative",
            follows="120 * target / (second + 2 * target * mean)",
        ),
    ],
    hint=r"The arrival rate is in Pollaczek–Khinchine twice. Multiply out, and collect the terms in $\lambda$.",
    solution=r"""
        From $w = \lambda q/(2(1 - \lambda m))$ we get $2w = \lambda(q + 2wm)$, so $\lambda = 2w/(q + 2wm)$.

        The sample has <<sum(counts)>> orders. Their times add up to <<mean * sum(counts)>> and their squares to
        <<second * sum(counts)>>, so $m = <<mean>>$ and $q = <<second>>$. Per hour,

        $$\lambda = \frac{60 \times 2 \times <<target>>}{<<second>> + 2 \times <<target>> \times <<mean>>} =
        <<rate>>.$$
    """,
)
def print_desk(minutes: list[int], counts: list[int], target: int) -> Working:
    most = "2 * w / (q + 2 * w * m)"
    mean = np.average(minutes, weights=counts)
    second = np.average(np.square(minutes), weights=counts)
    rate = 60 * 2 * target / (second + 2 * target * mean)
    return locals()


@problem(
    id="10-inspection-pit",
    title="Lorries at the inspection pit",
    chapter=10,
    given={"arrivals": between(2, 9, step=0.25), "longest": between(8, 30)},
    where=lambda arrivals, longest: 0.4 <= arrivals * longest / 120 <= 0.85,
    statement="""
        Lorries come to one inspection pit as a Poisson process, and there is room for all to wait. The inspector stops
        at the first fault that he finds, so an inspection takes a time that is uniform between 0 and some maximum.
    """,
    parts=[
        Formula(
            "quiet",
            r"Lorries come at rate $\lambda$, and the maximum is $b$. What is the probability that no lorry arrives "
            "during an inspection?",
            variables={"lam": between(0.2, 0.6, step=0.05), "b": between(1, 3, step=0.1)},
            slips={
                "That gives every inspection the mean length. Average over the length.": "exp(-lam * b / 2)",
                "That is for exponential inspections.": "1 / (1 + lam * b / 2)",
            },
            check=lambda lam, b: np.mean(np.exp(-lam * b * (np.arange(1000) + 0.5) / 1000)),
        ),
        Number(
            "queued",
            "Lorries come at <<arrivals>> an hour, and the maximum is <<longest>> minutes. For what fraction of the "
            "time is at least one lorry waiting, besides the one at the pit?",
            points=2,
            slips={
                "That is the answer for exponential inspections.": lambda rho: rho**2,
                "That is the share of time with exactly one lorry present.": lambda one: one,
            },
            check=lambda arrivals, longest: (
                1 - sum(map(qt.MG1(arrivals / 60, qt.Uniform(0, longest)).solve().pmf, [0, 1]))
            ),
            plausible=(0.1, 0.75),
            must_be="probability",
        ),
    ],
    hint="Condition on the length of the inspection. Then use the cut between 0 and 1 in the chain seen at departures.",
    solution=r"""
        An inspection of length $x$ sees no arrival with probability $e^{-\lambda x}$, so

        $$y_0 = \frac1b\int_0^b e^{-\lambda x}\,dx = \frac{1 - e^{-\lambda b}}{\lambda b}.$$

        Here $\lambda b = <<2 * rho>>$, so $y_0 = <<y0>>$ and $\rho = <<rho>>$. The cut between 0 and 1 says $\pi_1 y_0
        = \pi_0(1 - y_0)$, which gives $\pi_1 = <<1 - rho>> \times <<1 - y0>>/<<y0>> = <<one>>$. Somebody is waiting
        when two or more are present, a share $1 - <<1 - rho>> - <<one>> = <<queued>>$ of the time.
    """,
)
def inspection_pit(arrivals: float, longest: int) -> Working:
    quiet = "(1 - exp(-lam * b)) / (lam * b)"
    rho = arrivals * longest / 120
    y0 = (1 - math.exp(-2 * rho)) / (2 * rho)
    one = (1 - rho) * (1 - y0) / y0
    queued = rho - one
    return locals()


def queue_at(rate: float, times: list[float]) -> float:
    """The mean number waiting, from the whole distribution of the number present."""
    result = qt.MG1(rate / 60, qt.Empirical(times)).solve()
    return sum((n - 1) * result.pmf(n) for n in range(1, 500))


@problem(
    id="10-two-washes",
    title="A bay for cars and a bay for buses",
    chapter=10,
    difficulty=3,
    given={"cars": between(5, 16), "buses": between(1, 3), "short": between(3, 6), "long": between(12, 40, step=4)},
    where=lambda cars, buses, short, long: 24 <= cars * short <= 50 and 24 <= buses * long <= 50,
    statement="""
        A depot has two identical washing bays, each with its own line, served in order. Nobody changes lines. Cars and
        buses come as independent Poisson processes, at <<cars>> and <<buses>> an hour. A car takes exactly <<short>>
        minutes in either bay, and a bus exactly <<long>>.
    """,
    parts=[
        Number(
            "mixed",
            "Each vehicle is sent to a bay by the toss of a fair coin. What is the mean wait before washing starts?",
            unit="minutes",
            slips={
                "That gives every vehicle the mean time. Use the second moment of the mixture.": (
                    lambda total, rho: (rho * 120 / total) * rho / (2 * (1 - rho))
                )
            },
            check=lambda cars, buses, short, long, total: (
                120 * queue_at(total / 2, [short] * cars + [long] * buses) / total
            ),
            plausible=(2, 70),
            must_be="non-negative",
        ),
        Number(
            "apart",
            "Instead, one bay takes all the cars and the other all the buses. What is the mean wait now, over all "
            "vehicles?",
            unit="minutes",
            points=2,
            slips={
                "There are more cars than buses. Weight each wait by its arrival rate.": lambda waits: sum(waits) / 2,
                "Those are M/M/1 waits, and these times are constant.": lambda apart: 2 * apart,
            },
            check=lambda cars, buses, short, long, total: (
                60 * (queue_at(cars, [short]) + queue_at(buses, [long])) / total
            ),
            plausible=(1, 40),
            must_be="non-negative",
        ),
    ],
    hint="Splitting a Poisson stream at random leaves it Poisson, so every bay here is an M/G/1 queue.",
    solution=r"""
        With the coin, each bay gets <<cars / 2>> cars and <<buses / 2>> buses an hour. Its load is $\rho =
        (<<cars / 2>> \times <<short>> + <<buses / 2>> \times <<long>>)/60 = <<rho>>$, and

        $$V_0 = \frac{<<cars / 2>> \times <<short>>^2 + <<buses / 2>> \times <<long>>^2}{2 \times 60} = <<residual>>.$$

        The wait is $V_0/(1 - \rho) = <<mixed>>$ minutes.

        Kept apart, the two are M/D/1 queues with loads <<loads>>. Their waits, $\rho E[S]/(2(1 - \rho))$, are <<waits>>
        minutes. Over all vehicles that is $(<<cars>> \times <<waits[0]>> + <<buses>> \times <<waits[1]>>)/<<total>> =
        <<apart>>$ minutes. No car is ever stuck behind a bus.
    """,
)
def two_washes(cars: int, buses: int, short: int, long: int) -> Working:
    total = cars + buses
    loads = [cars * short / 60, buses * long / 60]
    rho = sum(loads) / 2
    residual = (cars * short**2 + buses * long**2) / 240
    mixed = residual / (1 - rho)
    waits = [load * time / (2 * (1 - load)) for load, time in zip(loads, (short, long), strict=True)]
    apart = (cars * waits[0] + buses * waits[1]) / total
    return locals()


def scan_times(rng: Random) -> list[float]:
    """Mostly a few minutes, and now and then very much longer."""
    return [round(1 + 3 * rng.random() + (50 * rng.random() if rng.random() < 0.04 else 0), 2) for _ in range(300)]


def wait_with(arrivals: float, times: NDArray[np.float64]) -> float:
    return qt.MG1(arrivals / 60, qt.Empirical(times)).solve().Wq


@problem(
    id="10-outliers",
    title="The scans that were thrown out",
    chapter=10,
    given={"arrivals": between(9, 13, step=0.5), "times": dataset(scan_times, columns="minutes")},
    where=lambda arrivals, times: arrivals * times.mean() <= 51 and (times > 10).sum() >= 5 and 10 not in times,
    statement="""
        Documents reach a records office's one scanner as a Poisson process at <<arrivals>> an hour, and are taken in
        order. The last 300 scanning times, in minutes, are in <<times>>. Take each future time to be an independent
        draw from that list.
    """,
    parts=[
        Number(
            "wait",
            "What is the mean wait before scanning starts?",
            unit="minutes",
            tolerance=0.01,
            slips={"That takes the times to be exponential.": lambda rho, times: times.mean() * rho / (1 - rho)},
            check=wait_with,
            plausible=(2, 120),
            must_be="non-negative",
        ),
        Number(
            "trimmed",
            "A consultant first deletes every time over 10 minutes as an outlier, and keeps the same arrival rate. "
            "What mean wait does he predict?",
            unit="minutes",
            tolerance=0.01,
            slips={
                "The deleted times leave the load as well as the second moment.": lambda lam, kept, rho: (
                    lam * np.mean(kept**2) / (2 * (1 - rho))
                )
            },
            check=lambda arrivals, times: wait_with(arrivals, np.sort(times)[: np.sum(times <= 10)]),
            plausible=(0.5, 3),
            must_be="non-negative",
        ),
    ],
    hint="You need the mean of the times and the mean of their squares, before and after the deletion.",
    solution=r"""
        The whole list has $E[S] = <<times.mean()>>$ and $E[S^2] = <<np.mean(times**2)>>$. With $\lambda = <<lam>>$ a
        minute, $\rho = <<rho>>$ and $W_q = \lambda E[S^2]/(2(1 - \rho)) = <<wait>>$ minutes.

        The consultant deletes <<300 - len(kept)>> times. The rest have $E[S] = <<kept.mean()>>$ and $E[S^2] =
        <<np.mean(kept**2)>>$, and give <<trimmed>> minutes. The few long scans were most of the answer.
    """,
)
def outliers(arrivals: float, times: NDArray[np.float64]) -> Working:
    lam = arrivals / 60
    rho = lam * times.mean()
    wait = lam * np.mean(times**2) / (2 * (1 - rho))
    kept = times[times <= 10]
    trimmed = lam * np.mean(kept**2) / (2 * (1 - lam * kept.mean()))
    return locals()
