"""Chapter 26, with a pencil: tracing the two lanes, what conservation alone gives, the fluid, and two choices."""

from collections.abc import Sequence
from functools import cache
from itertools import accumulate
from random import Random
from typing import Any

import numpy as np
import scipy

import qteach as qt
from qteach.bank.figures import by_minute, jump_times, path_chart, ruled
from qteach.problems import Formula, Number, Working, between, pick, problem


def _lane_lengths(rng: Random) -> list[list[int]]:
    """Nine moves of the walk from one in each lane, as a list of levels for each lane."""
    states = [[1, 1]]
    for _ in range(9):
        state = states[-1].copy()
        busy = [lane for lane in (0, 1) if state[lane]]
        if not busy or (sum(state) < 6 and rng.random() < 0.5):
            state[pick(*(lane for lane in (0, 1) if state[lane] == min(state)))(rng)] += 1
        else:
            state[pick(*busy)(rng)] -= 1
        states.append(state)
    return [list(lane) for lane in zip(*states, strict=True)]


def _shows_waste(lanes: Sequence[Sequence[int]]) -> bool:
    return any(min(state) == 0 and max(state) > 1 for state in zip(*lanes, strict=True))


def _lane_charts(times: Sequence[int], lanes: Sequence[Sequence[int]]) -> Any:
    charts = [path_chart(times, levels, f"At window {i}", 3, height=110) for i, levels in enumerate(lanes, 1)]
    return ruled(qt.Chart.panels(charts, columns=1), range(21), range(4))


def _waiting_by_minute(arrivals: Sequence[int], services: Sequence[int], pooled: bool) -> int:
    """The area under the number waiting, with a clock that ticks and lines that hold the work left."""
    lines: list[list[int]] = [[], []]
    area = 0
    for minute in range(arrivals[-1] + sum(services)):
        if minute in arrivals:
            (lines[0] if pooled else min(lines, key=len)).append(services[arrivals.index(minute)])
        for line in lines:
            servers = 2 if pooled else 1
            area += len(line[servers:])
            line[:] = [left - 1 for left in line[:servers] if left > 1] + line[servers:]
    return area


@cache
def _solved(rho: float) -> Any:
    return qt.ShortestQueue(2 * rho, 1).solve()


def _one_idle(rho: float) -> float:
    return float(2 * sum(_solved(rho).probability((0, n)) for n in range(2, 30)))


def _from_flows(rho: float, empty: float) -> Any:
    """The shares of time with one present, with one idle and a queue, and with both busy."""
    return np.linalg.solve([[1, 0, 0], [1, 1, 2], [1, 1, 1]], [2 * rho * empty, 2 * rho, 1 - empty])


def _meeting(long: int, short: int, arrivals: int, rates: Sequence[int]) -> Any:
    """The time and the level at which the two straight lines cross."""
    return np.linalg.solve([[rates[0], 1], [rates[1] - arrivals, 1]], [long, short])


@cache
def _tails(rho: float) -> Any:
    """The steady state of the differential equations for the fractions of servers with at least 1, 2, ... jobs."""

    def drift(s: Any) -> Any:
        padded = np.concatenate([[1], s, [0]])
        return rho * (padded[:-2] ** 2 - s**2) - (s - padded[2:])

    return scipy.optimize.root(drift, rho ** np.arange(1, 13) ** 2, tol=1e-13).x


@problem(
    id="26-box-office",
    title="An idle window and a queue",
    chapter=26,
    difficulty=1,
    given={
        "lanes": _lane_lengths,
        "first": lambda lanes: lanes[0],
        "second": lambda lanes: lanes[1],
        "times": lambda rng: jump_times(rng, 9),
    },
    where=_shows_waste,
    figures={"paths": _lane_charts},
    statement="""
        At a theatre's two windows, customers join the shorter line and stay in it. The charts show the number at each
        window over 20 minutes, counting the one being served. Every change comes on a whole minute.

        ![In the stretches divided by minutes <<times>>, window 1 has <<first>> customers and window 2 has
        <<second>>, until minute 20](paths)
    """,
    parts=[
        Number(
            "wasted",
            "For how long was one window idle while somebody was waiting at the other?",
            unit="minutes",
            slips={
                "A lone customer at the other window is being served, and is not waiting.": (
                    lambda lengths, fewer, more: lengths @ ((fewer == 0) & (more > 0))
                )
            },
            check=lambda times, lanes: sum(
                min(a + b, 2) - min(a, 1) - min(b, 1)
                for a, b in zip(*(by_minute(times, lane) for lane in lanes), strict=True)
            ),
            plausible=(1, 18),
            must_be="non-negative",
        ),
        Number(
            "waiting",
            "What was the mean number waiting, over both lines together?",
            slips={
                "That includes those being served.": lambda lengths, fewer, more: lengths @ (fewer + more) / 20,
                "That supposes that nobody waits until both windows are busy.": (
                    lambda waiting, wasted: waiting - wasted / 20
                ),
            },
            check=lambda times, lanes: sum(np.mean(by_minute(times, lane) > n) for lane in lanes for n in (1, 2)),
            plausible=(0.05, 3.5),
            must_be="non-negative",
        ),
    ],
    hint="Look for the stretches in which one chart is at 0 and the other at 2 or more.",
    solution=r"""
        The changes cut the time into stretches of <<lengths>> minutes. In them the shorter line holds <<fewer>> and the
        longer <<more>>. Those with 0 in one and at least 2 in the other last <<wasted>> minutes in all.

        At a window with $n \ge 1$ present, $n - 1$ are waiting. Over both windows that gives <<queued>>. Multiply by
        the lengths and add, to get <<lengths @ queued>> customer-minutes. The mean is
        $<<lengths @ queued>>/20 = <<waiting>>$.
    """,
)
def box_office(lanes: list[list[int]], first: list[int], second: list[int], times: list[int]) -> Working:
    lengths = np.diff([0, *times, 20])
    fewer, more = np.minimum(first, second), np.maximum(first, second)
    wasted = lengths @ ((fewer == 0) & (more >= 2))
    queued = np.maximum(fewer - 1, 0) + np.maximum(more - 1, 0)
    waiting = lengths @ queued / 20
    return locals()


@problem(
    id="26-five-cyclists",
    title="Five cyclists, two stands",
    chapter=26,
    difficulty=1,
    given={
        "arrivals": lambda rng: list(accumulate([between(1, 2)(rng) for _ in range(4)], initial=0)),
        "services": lambda rng: [between(8, 16)(rng), *(between(2, 7)(rng) for _ in range(4))],
    },
    statement="""
        Five cyclists reach two free repair stands at minutes $<<arrivals>>$, and need them for $<<services>>$ minutes,
        in the same order. If one leaves just as another arrives, the departure comes first.
    """,
    parts=[
        Number(
            "separate",
            "Each joins the stand with fewer cyclists, counting the one using it, takes stand 1 at a tie, and never "
            "switches. What do their waits for a stand add up to?",
            unit="minutes",
            points=2,
            slips={
                "That includes the time spent using the stands.": lambda separate, services: separate + sum(services),
                "A cyclist can count heads, but cannot see which stand will be free first.": lambda shared: shared,
            },
            check=lambda arrivals, services: _waiting_by_minute(arrivals, services, pooled=False),
            plausible=(1, 50),
            must_be="non-negative",
        ),
        Number(
            "shared",
            "What would the waits add up to with one line for both stands?",
            unit="minutes",
            slips={"That includes the time spent using the stands.": lambda shared, services: shared + sum(services)},
            check=lambda arrivals, services: _waiting_by_minute(arrivals, services, pooled=True),
            plausible=(0, 35),
            must_be="non-negative",
        ),
    ],
    hint="Keep a list of the leaving times at each stand. On each arrival, count those that are still to come.",
    solution=r"""
        With separate lines the cyclists choose stands <<chosen>>. They start at minutes <<starts>>, so their waits are
        <<np.subtract(starts, arrivals)>>, which add up to <<separate>>.

        With one line each takes the stand that is free first. They start at minutes <<pooled>>, and their waits
        <<np.subtract(pooled, arrivals)>> add up to <<shared>>.
    """,
)
def five_cyclists(arrivals: list[int], services: list[int]) -> Working:
    ends, free = [[0], [0]], [0, 0]
    chosen, starts, pooled = [], [], []
    for now, needs in zip(arrivals, services, strict=True):
        present = [sum(end > now for end in stand) for stand in ends]
        stand = present.index(min(present))
        chosen.append(stand + 1)
        starts.append(max(now, ends[stand][-1]))
        ends[stand].append(starts[-1] + needs)
        pooled.append(max(now, min(free)))
        free = [max(free), pooled[-1] + needs]
    separate, shared = sum(starts) - sum(arrivals), sum(pooled) - sum(arrivals)
    return locals()


@problem(
    id="26-after-the-landslip",
    title="Two lanes after a landslip",
    chapter=26,
    given={
        "long": between(300, 600, step=20),
        "short": between(40, 200, step=20),
        "rates": lambda rng: [between(8, 12)(rng), between(4, 7)(rng)],
        "arrivals": between(9, 16),
    },
    where=lambda rates, arrivals: arrivals <= sum(rates) - 2,
    statement="""
        When a mountain road reopens, <<long>> cars are queued at an automatic toll gate, which passes <<rates[0]>> a
        minute, and <<short>> at a staffed one, which passes <<rates[1]>>. New cars come at <<arrivals>> a minute and
        join the line with fewer cars. Nobody changes line. Use the fluid model.
    """,
    parts=[
        Number(
            "level",
            "After how long are the two lines equal?",
            unit="minutes",
            slips={
                "Until then *all* the new cars join the shorter line.": (
                    lambda long, short, rates: (long - short) / (rates[0] - rates[1])
                ),
                "The shorter line is being served too.": (
                    lambda long, short, rates, arrivals: (long - short) / (rates[0] + arrivals)
                ),
            },
            check=lambda long, short, arrivals, rates: _meeting(long, short, arrivals, rates)[0],
            plausible=(3, 60),
            must_be="non-negative",
        ),
        Number(
            "share",
            "From then on the lines stay equal as they fall. What fraction of the new cars join the automatic gate?",
            points=2,
            slips={
                "With equal shares the faster gate's line would become the shorter.": lambda: 0.5,
                "Shares in proportion to the rates would make the faster gate's line fall faster.": (
                    lambda rates: rates[0] / sum(rates)
                ),
            },
            check=lambda arrivals, rates: np.linalg.solve(
                [[arrivals, 1], [-arrivals, 1]], [rates[0], rates[1] - arrivals]
            )[0],
            plausible=(0.5, 0.95),
            must_be="probability",
        ),
        Number(
            "clear",
            "How long after the reopening are both lines gone?",
            unit="minutes",
            slips={"That is counted from the moment when they became equal.": lambda clear, level: clear - level},
            # Neither gate is idle before the end, so the total falls at one steady rate.
            check=lambda long, short, arrivals, rates: (long + short) / (sum(rates) - arrivals),
            plausible=(30, 400),
            must_be="non-negative",
            follows="level + (long - rates[0] * level) / (rates[0] - share * arrivals)",
        ),
    ],
    hint="At first the longer line gets no arrivals. Later the arrivals divide so that both lines have the same slope.",
    solution=r"""
        The long line falls at <<rates[0]>> a minute, and the short one rises at
        $<<arrivals>> - <<rates[1]>> = <<arrivals - rates[1]>>$. The gap of <<long - short>> closes in <<level>>
        minutes, when each holds <<height>> cars.

        If a fraction $p$ then join the automatic gate, equal slopes need
        $<<arrivals>>p - <<rates[0]>> = <<arrivals>>(1 - p) - <<rates[1]>>$, so $p = <<share>>$. Each line falls at
        <<fall>> a minute, and is gone after another $<<height>>/<<fall>> = <<clear - level>>$ minutes, or <<clear>> in
        all.
    """,
)
def after_the_landslip(long: int, short: int, rates: list[int], arrivals: int) -> Working:
    level = (long - short) / (rates[0] + arrivals - rates[1])
    height = long - rates[0] * level
    share = (arrivals + rates[0] - rates[1]) / (2 * arrivals)
    fall = rates[0] - share * arrivals
    clear = level + height / fall
    return locals()


@problem(
    id="26-one-measurement",
    title="What one measurement tells you",
    chapter=26,
    given={
        "rate": between(20, 40),
        "arrivals": lambda rng, rate: 2 * round(rate * between(0.45, 0.8, step=0.01)(rng)),
        "empty": lambda rate, arrivals: round(_solved(arrivals / (2 * rate)).pmf(0), 3),
    },
    statement=r"""
        Cars reach a car wash as a Poisson process, and join the shorter of the lines at two identical exponential bays.
        They toss a coin at a tie, and never switch. The load on each bay is $\rho < 1$. A camera shows that the whole
        place is empty for a share $p$ of the time. No series is needed.
    """,
    parts=[
        Formula(
            "wasted",
            "For what share of the time is one bay idle while a car waits for the other?",
            points=2,
            variables={"rho": between(0.3, 0.9, step=0.05), "p": lambda rho: _solved(rho).pmf(0)},
            slips={
                "That is for one particular bay. Either may be the idle one.": "1 - rho - p - rho*p",
                "That includes the time when the other bay has one car and no queue.": "2 * (1 - rho - p)",
            },
            check=_one_idle,
        ),
        Number(
            "delayed",
            "Cars come at <<arrivals>> a day, a bay can wash <<rate>> a day, and $p = <<empty>>$. What fraction of "
            "cars have to wait?",
            slips={
                "That is the chance that one given bay is busy.": lambda load: load,
                "That takes the bays to be independent.": lambda load: load**2,
            },
            check=lambda load, empty: _from_flows(load, empty)[2],
            plausible=(0.2, 0.8),
            must_be="probability",
        ),
    ],
    hint=r"Each bay is idle for a share $1 - \rho$ of the time. The empty state has a very short balance equation.",
    solution=r"""
        Bay 1 is idle for a share $1 - \rho$. That is made up of the empty state, the state $(0, 1)$, and the states
        with a queue at bay 2. The empty state's balance is $2\rho\,p = 2\pi(0, 1)$, so $\pi(0, 1) = \rho p$. Subtract,
        and double for the two bays:

        $$2\,(1 - \rho - p - \rho p).$$

        A car waits only if both bays are busy. At least one is idle for a share $2(1 - \rho) - p$, as the empty state
        must not be counted twice. Here $\rho = <<load>>$, and Poisson arrivals see time averages, so the fraction is
        $1 - <<2 * (1 - load)>> + <<empty>> = <<delayed>>$.
    """,
)
def one_measurement(rate: int, arrivals: int, empty: float) -> Working:
    wasted = "2 * (1 - rho - p - rho*p)"
    load = arrivals / (2 * rate)
    delayed = 1 - 2 * (1 - load) + empty
    return locals()


@problem(
    id="26-two-of-many",
    title="The shorter of two, among thousands",
    chapter=26,
    difficulty=3,
    given={"load": between(0.6, 0.9, step=0.01), "service": between(20, 80, step=5)},
    statement=r"""
        A data centre has thousands of identical exponential servers, each with its own queue and with load $\rho < 1$.
        Requests are Poisson. Each looks at two servers picked at random, and joins the one with fewer jobs. Let $s_k$
        be the long-run fraction of servers with at least $k$ jobs, so that $s_0 = 1$. With so many servers, you may
        take the two that are picked to be independent.
    """,
    parts=[
        Formula(
            "tail",
            "A request becomes at least the $k$th job at its server only if both servers have at least $k - 1$. "
            "Balance the rate of such requests against departures from servers with at least $k$, and find $s_k$.",
            points=2,
            variables={"rho": between(0.6, 0.9, step=0.05), "k": between(1, 4)},
            slips={
                "That is for one server picked at random, which is M/M/1.": "rho^k",
                "That falls by a fixed factor. Here each step squares the one before.": "rho^(2*k - 1)",
            },
            check=lambda rho, k: _tails(rho)[k - 1],
        ),
        Number(
            "W",
            r"Find a request's mean time in the system when $\rho = <<load>>$ and the mean service takes <<service>> "
            "milliseconds.",
            unit="milliseconds",
            slips={
                "That is the time with one server picked at random.": lambda load, service: service / (1 - load),
                r"Little's law divides by the arrival rate at a server, which is $\rho\mu$.": (
                    lambda L, service: L * service
                ),
            },
            # An arrival stays for its own service and for each job that it finds.
            check=lambda load, service: service * (1 + np.sum(_tails(load) ** 2)),
            plausible=(25, 220),
            must_be="non-negative",
        ),
    ],
    hint=r"Per server, requests come at rate $\rho\mu$. The mean number at a server is $s_1 + s_2 + \cdots$.",
    solution=r"""
        Count the jobs that stand in place $k$ or further back. Per server, they are added at rate
        $\rho\mu\,s_{k-1}^2$ and removed at rate $\mu s_k$. Hence $s_k = \rho\,s_{k-1}^2$, which gives $\rho$, $\rho^3$,
        $\rho^7$, and in general

        $$s_k = \rho^{2^k - 1}.$$

        Here the first six are <<[round(s, 4) for s in tails[:6]]>>, and the whole sum is $L = <<L>>$. By Little's law
        $W = <<L>> \times <<service>>/<<load>> = <<W>>$ milliseconds, against <<service / (1 - load)>> with no choice.
    """,
)
def two_of_many(load: float, service: int) -> Working:
    tail = "rho^(2^k - 1)"
    tails = [load ** (2**k - 1) for k in range(1, 10)]
    L = sum(tails)
    W = L * service / load
    return locals()
