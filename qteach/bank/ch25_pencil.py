"""Chapter 25, with a pencil: fluid paths read and drawn, a virtual station on one route, and coupled servers."""

from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import scipy

import qteach as qt
from qteach.bank.figures import ruled
from qteach.problems import Array, Choice, Formula, Number, Working, between, pick, problem

Way = tuple[Sequence[int], Sequence[float], float, Sequence[int]]  # stations, means, arrival rate, priorities


def _fluid(ways: Sequence[Way], start: Sequence[float], until: float = 1e5) -> Any:
    routes = [
        qt.Route(stations, [qt.Exponential(mean=m) for m in means], arrivals=rate, priorities=ranks)
        for stations, means, rate, ranks in ways
    ]
    stations = [qt.Station(discipline="priority-preemptive")] * (1 + max(max(way[0]) for way in ways))
    return qt.FluidModel(qt.MulticlassNetwork.from_routes(stations, routes)).trajectory(start, until=until)


def _two_tanks(backlog: int, peak: int, hours: int) -> Any:
    chart = qt.Chart(x="Time (hours)", y="Crates", x_limits=(0, 9), y_limits=(0, 125))
    chart.line([0, hours], [backlog, 0], label="at washing")
    chart.line([0, hours], [0, peak], label="at grading", dashed=True).points([hours], [peak], color=1)
    return ruled(chart, range(10), range(0, 121, 10))


def _tandem(rates: Sequence[float], arrivals: int, backlog: int) -> Any:
    return _fluid([([0, 1], [1 / rate for rate in rates], arrivals, [0, 0])], [backlog, 0])


def _rates_that_fit(arrivals: int, backlog: int, peak: int, hours: int) -> Any:
    """Each station's output is whatever has reached it, less what it still holds."""
    return np.linalg.solve([[hours, 0], [hours, -hours]], [backlog + arrivals * hours, peak])


def _two_kinds(rates: Sequence[int], minutes: Sequence[int], backlog: Sequence[int]) -> Any:
    return _fluid([([0], [minutes[k] / 60], rates[k], [k]) for k in (0, 1)], backlog)


@cache
def _swings(a: float, m: float, x: float) -> Any:
    return _fluid([(way, [m / 10, m], a, [1, 0]) for way in ([0, 1], [1, 0])], [x, 0, 0, 0])


def _returning_backlog(rate: float, minutes: Sequence[int]) -> float:
    """What one unit of fluid at the first step has become, when the last step first runs empty again."""
    path = _fluid([([0, 1, 1, 0], [m / 60 for m in minutes], rate, [1, 0, 1, 0])], [1, 0, 0, 0], until=20)
    holds = path.levels[:, 3] > 0
    return float(path.total[np.argmax(holds[:-1] & ~holds[1:]) + 1])


@cache
def _spare_rate(f: float, s: float, b: float) -> float:
    """While the first boat is never empty, the second is an M/M/1 queue at the slow rate."""
    quiet = qt.MM1(b, s).solve().pmf(0)
    return float(np.average([f, s], weights=[quiet, 1 - quiet]))


@problem(
    id="25-apple-crates",
    title="Rates from a fluid path",
    chapter=25,
    difficulty=1,
    given={
        "arrivals": between(12, 30, step=2),
        "backlog": between(60, 120, step=10),
        "peak": between(20, 70, step=10),
        "hours": between(3, 8),
    },
    where=lambda backlog, peak: peak <= backlog - 20,
    figures={"path": _two_tanks},
    statement="""
        Crates of apples reach a packing house at <<arrivals>> an hour. Each is washed at one station and then graded at
        another, and neither idles while it has work. The chart shows the fluid model, from a morning's backlog until
        the washing queue is empty. The lines begin and end on crossings of the grid.

        ![Washing falls in a straight line from <<backlog>> crates to 0 in <<hours>> hours. In the same time grading
        rises from 0 to <<peak>>](path)
    """,
    parts=[
        Array(
            "rates",
            "Find the service rates of washing and of grading, in that order.",
            unit="crates an hour",
            points=2,
            slips={
                "A slope is a net rate. Crates keep arriving while the backlog is washed.": (
                    lambda rates, arrivals: [rate - arrivals for rate in rates]
                )
            },
            check=_rates_that_fit,
            plausible=(14, 70),
            must_be="non-negative",
        ),
        Number(
            "clear",
            "At what time on the chart's clock will both stations be empty?",
            unit="hours",
            slips={
                "That is counted from the end of the lines. Count from time 0.": lambda clear, hours: clear - hours,
                "Crates still pass through washing, and reach grading at the arrival rate.": (
                    lambda hours, peak, rates: hours + peak / rates[1]
                ),
            },
            check=lambda rates, arrivals, backlog: _tandem(rates, arrivals, backlog).drain_time,
            plausible=(3, 40),
            must_be="non-negative",
            follows="hours + peak / (rates[1] - arrivals)",
        ),
    ],
    hint="Each slope is a rate in less a rate out. An empty station passes on just what reaches it.",
    solution=r"""
        Washing falls by $<<backlog>>/<<hours>> = <<backlog / hours>>$ an hour, although <<arrivals>> an hour come in,
        so its rate is <<rates[0]>>. Grading receives that flow and gains $<<peak>>/<<hours>> = <<peak / hours>>$ an
        hour, so its rate is <<rates[1]>>.

        Once washing is empty, grading receives only <<arrivals>> an hour. Its <<peak>> crates go in
        $<<peak>>/(<<rates[1]>> - <<arrivals>>) = <<clear - hours>>$ more hours, at time <<clear>>.
    """,
)
def apple_crates(arrivals: int, backlog: int, peak: int, hours: int) -> Working:
    washing = arrivals + backlog / hours
    rates = [washing, washing - peak / hours]
    clear = hours + peak / (rates[1] - arrivals)
    return locals()


@problem(
    id="25-visa-backlog",
    title="Worse before it is better",
    chapter=25,
    given={
        "rates": lambda rng: [between(2, 6)(rng), between(3, 9)(rng)],
        "minutes": lambda rng: [between(4, 9)(rng), between(2, 5)(rng)],
        "backlog": lambda rng: [between(100, 300, step=20)(rng), between(50, 200, step=10)(rng)],
    },
    where=lambda rates, minutes: 30 <= rates[0] * minutes[0] + rates[1] * minutes[1] <= 52,
    statement="""
        A consulate's one printer runs day and night. Urgent visas arrive at <<rates[0]>> an hour and take
        <<minutes[0]>> minutes each. Ordinary ones arrive at <<rates[1]>> an hour, take <<minutes[1]>> minutes, and are
        printed only when no urgent one is waiting. After a breakdown, <<backlog[0]>> urgent and <<backlog[1]>> ordinary
        visas are waiting. Use the fluid model.
    """,
    parts=[
        Number(
            "peak",
            "What is the largest number of ordinary visas that will be waiting?",
            slips={
                "More urgent visas arrive while the first ones are printed.": (
                    lambda backlog, rates, minutes: backlog[1] + rates[1] * backlog[0] * minutes[0] / 60
                )
            },
            check=lambda rates, minutes, backlog: _two_kinds(rates, minutes, backlog).levels[:, 1].max(),
            plausible=(60, 1500),
            must_be="non-negative",
        ),
        Number(
            "clear",
            "How long after the restart are both queues empty?",
            unit="hours",
            points=2,
            slips={
                "The urgent queue is empty by then, but new urgent visas still take their share of the printer.": (
                    lambda first, peak, rates, minutes: first + peak / (60 / minutes[1] - rates[1])
                ),
                "That is counted from the peak. Count from the restart.": lambda clear, first: clear - first,
            },
            check=lambda rates, minutes, backlog: _two_kinds(rates, minutes, backlog).drain_time,
            plausible=(15, 500),
            must_be="non-negative",
            follows="first + peak / (left * 60 / minutes[1] - rates[1])",
        ),
    ],
    hint="There are two phases. In the second the urgent class is empty, and still takes some effort.",
    solution=r"""
        The urgent queue falls at $60/<<minutes[0]>> - <<rates[0]>> = <<60 / minutes[0] - rates[0]>>$ an hour, and is
        gone after <<first>> hours. By then the ordinary queue has grown to
        $<<backlog[1]>> + <<rates[1]>> \times <<first>> = <<peak>>$.

        Keeping the urgent queue empty takes a share <<1 - left>> of the printer. The other <<left>> prints
        <<left * 60 / minutes[1]>> ordinary visas an hour, against <<rates[1]>> that arrive, so the peak takes
        <<clear - first>> hours to clear. That makes <<clear>> hours in all.
    """,
)
def visa_backlog(rates: list[int], minutes: list[int], backlog: list[int]) -> Working:
    first = backlog[0] / (60 / minutes[0] - rates[0])
    peak = backlog[1] + rates[1] * first
    left = 1 - rates[0] * minutes[0] / 60
    clear = first + peak / (left * 60 / minutes[1] - rates[1])
    return locals()


@problem(
    id="25-dying-swings",
    title="Swings that die away",
    chapter=25,
    given={"rate": between(2, 5, step=0.5), "slow": between(4, 12), "backlog": between(200, 900, step=50)},
    where=lambda rate, slow: 18 <= rate * slow <= 28,
    statement="""
        A dye house and a drying room form a Rybko–Stolyar network. Yarn has a very quick step in the first and then a
        slow one in the second, and cloth goes the other way round. Each product arrives at rate $a$, both slow steps
        have mean $m$, and slow steps have priority. Here $am < 1/2$. An amount $x$ of yarn waits for its first step,
        and there is nothing else. Use the fluid model.
    """,
    parts=[
        Formula(
            "drain",
            "How long does the network take to empty?",
            points=2,
            variables={"a": between(0.5, 1, step=0.1), "m": between(0.2, 0.4, step=0.02), "x": between(1, 9)},
            slips={
                "That is the first swing only. Cloth has piled up meanwhile.": "m*x / (1 - a*m)",
                "That is the time for all the swings after the first.": "m*x / (1 - 2*a*m) - m*x / (1 - a*m)",
            },
            check=lambda a, m, x: _swings(a, m, x).drain_time,
        ),
        Number(
            "third",
            "Let $a$ be <<rate>> an hour, $m$ be <<slow>> minutes and $x$ be <<backlog>>. How much is waiting when the "
            "third swing ends?",
            slips={
                "That is the amount when the third swing *begins*.": lambda third, factor: third / factor,
                "The factor is not $am$. Work that arrives during a swing makes it longer.": (
                    lambda backlog, load: backlog * load**3
                ),
            },
            # The path has two corners in each swing.
            check=lambda rate, slow, backlog: _swings(rate, slow / 60, backlog).total[6],
            plausible=(10, 650),
            must_be="non-negative",
        ),
    ],
    hint="Each swing multiplies the backlog by the same factor, and its length is in proportion to its backlog.",
    solution=r"""
        A swing that starts with $x$ lasts $mx/(1 - am)$, and leaves $x$ times $r = am/(1 - am)$. The lengths form a
        geometric series, and $1 - r = (1 - 2am)/(1 - am)$, so they add up to

        $$\frac{mx}{1 - 2am}.$$

        That is the virtual station's work, $mx$, over its spare capacity. With the numbers, $am = <<load>>$ and
        $r = <<factor>>$. Three swings leave $<<backlog>> \times <<factor>>^3 = <<third>>$.
    """,
)
def dying_swings(rate: float, slow: int, backlog: int) -> Working:
    drain = "m*x / (1 - 2*a*m)"
    load = rate * slow / 60
    factor = load / (1 - load)
    third = backlog * factor**3
    return locals()


@problem(
    id="25-frame-builders",
    title="A virtual station on one route",
    chapter=25,
    difficulty=3,
    given={"minutes": lambda rng: [between(2, 8)(rng), between(20, 40)(rng), between(2, 8)(rng), between(20, 40)(rng)]},
    statement="""
        Bicycle frames arrive as a Poisson process, and each takes four steps: (1) tacking, by the welder; (2) aligning
        and (3) stamping, both by the fitter; and (4) welding, by the welder again. The times are exponential, with
        means of $<<minutes>>$ minutes. The welder drops step 1 whenever there is a frame for step 4, and the fitter
        drops step 3 whenever there is one for step 2. The shop starts empty.
    """,
    parts=[
        Choice(
            "pair",
            "Which two steps never both have frames, waiting or in work?",
            options={"quick": "Steps 1 and 3.", "slow": "Steps 2 and 4.", "first": "Steps 1 and 2."},
            slips={
                "quick": "While the fitter is on step 2, frames can wait for step 3 and new ones can arrive at step 1.",
                "first": "A new frame can arrive at any moment. Look for steps that cut off each other's supply.",
            },
        ),
        Number(
            "limit",
            "What arrival rate brings the load of that virtual station to 1?",
            unit="frames an hour",
            slips={
                "That is the limit of the busier worker, from the ordinary capacity condition.": lambda safe: safe,
                "That counts all four steps. The quick ones can overlap the slow.": lambda minutes: 60 / sum(minutes),
            },
            check=lambda minutes: scipy.optimize.brentq(
                lambda rate: _returning_backlog(rate, minutes) - 1, 0.74, 59 / (8 + max(minutes)) + 0.35, rtol=1e-7
            ),
            plausible=(0.75, 1.5),
            must_be="non-negative",
        ),
        Number(
            "safe",
            "The fitter now puts step 3 before step 2, and the welder carries on as before. Up to what arrival rate is "
            "the shop stable?",
            unit="frames an hour",
            slips={"The two slow steps can now go on together. Which rule is this?": lambda limit: limit},
            # Under this rule a backlog at the first step leaves at the line's full capacity.
            check=lambda minutes: (
                1 / _fluid([([0, 1, 1, 0], [m / 60 for m in minutes], 1e-9, [3, 2, 1, 0])], [1, 0, 0, 0]).drain_time
            ),
            plausible=(1.2, 2.8),
            must_be="non-negative",
        ),
    ],
    hint="A frame enters a step only by finishing the one before. When is that impossible?",
    solution=r"""
        While step 4 has a frame the welder tacks nothing, so none enters step 2. While step 2 has one the fitter stamps
        nothing, so none enters step 4. Steps 2 and 4 therefore take turns, and their load is 1 at
        $60/(<<minutes[1]>> + <<minutes[3]>>) = <<limit>>$ frames an hour.

        After the change each worker serves the latest step first. That is LBFS on a single route, so the capacity
        condition is enough. The welder has <<demands[0]>> minutes of work a frame and the fitter <<demands[1]>>, which
        allows anything below $60/<<max(demands)>> = <<safe>>$ an hour.
    """,
)
def frame_builders(minutes: list[int]) -> Working:
    pair = "slow"
    limit = 60 / (minutes[1] + minutes[3])
    demands = [minutes[0] + minutes[3], minutes[1] + minutes[2]]
    safe = 60 / max(demands)
    return locals()


@problem(
    id="25-two-radios",
    title="Two radios that interfere",
    chapter=25,
    difficulty=3,
    given={
        "fast": between(20, 30),
        "slow": between(6, 10),
        "second": between(2, 5),
        "first": between(11, 16),
        "backlog": pick(600, 900, 1200, 1500),
    },
    where=lambda fast, slow, second, first: fast - (fast - slow) * second / slow > first + 2,
    statement="""
        Two survey boats each send packets from a queue of their own. Arrivals are Poisson, and sending times are
        exponential. A boat sends at rate $f$ while the other has nothing to send, but when both have packets they
        interfere, and each sends at the lower rate $s$. Packets reach boat 2 at a rate $b < s$.
    """,
    parts=[
        Formula(
            "limit",
            "In the fluid model, boat 1 has a backlog and boat 2 has none. At what rate does boat 1 send?",
            points=2,
            variables={"f": between(12, 20), "s": between(6, 10), "b": between(1, 5, step=0.5)},
            slips={
                "Boat 2 holds no fluid, but it still spends some of the time sending.": "f",
                "Boat 2 sends at the slow rate, since boat 1 always has packets.": "f - (f - s) * b/f",
            },
            check=lambda f, s, b: _spare_rate(f, s, b),
        ),
        Number(
            "clear",
            "Let $f = <<fast>>$, $s = <<slow>>$ and $b = <<second>>$ packets a second. Boat 1 receives <<first>> a "
            "second and starts with <<backlog>>, and boat 2 starts empty. When is the fluid gone?",
            unit="seconds",
            slips={
                "That ignores the interference.": lambda backlog, fast, first: backlog / (fast - first),
                "That ignores the packets that keep reaching boat 1.": lambda backlog, sending: backlog / sending,
            },
            check=lambda fast, slow, second, first, backlog: (
                _fluid([([0], [1 / _spare_rate(fast, slow, second)], first, [0])], [backlog]).drain_time
            ),
            plausible=(35, 750),
            must_be="non-negative",
        ),
    ],
    hint="An empty class takes just enough effort to pass on what flows in. How much of the time must boat 2 send?",
    solution=r"""
        Boat 1 is always sending, so boat 2 sends at rate $s$, and stays empty by doing so for a share $b/s$ of the
        time. Boat 1 is slow for that share and fast for the rest, so it sends at

        $$s\,\frac{b}{s} + f\left(1 - \frac{b}{s}\right).$$

        With the numbers, the share is <<share>> and the rate <<sending>>. The backlog falls at
        $<<sending>> - <<first>> = <<sending - first>>$ a second, and is gone after <<clear>> seconds.
    """,
)
def two_radios(fast: int, slow: int, second: int, first: int, backlog: int) -> Working:
    limit = "b + f * (1 - b/s)"
    share = second / slow
    sending = slow * share + fast * (1 - share)
    clear = backlog / (sending - first)
    return locals()
