"""Chapter 17: Jackson networks, with a pencil."""

import math
from collections.abc import Sequence

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Array, Choice, Formula, Number, Working, between, problem


def _network(
    means: dict[str, float], routing: Sequence[Sequence[float]], rate: float, servers: Sequence[int] = (1, 1, 1)
) -> qt.OpenNetwork:
    """Exponential stations, of which only the first has arrivals from outside."""
    stations = [
        qt.Station(qt.Exponential(mean=mean), servers=count, name=name)
        for (name, mean), count in zip(means.items(), servers, strict=False)
    ]
    return qt.OpenNetwork(stations, routing, [rate] + [0] * (len(stations) - 1))


def _studio(again: float, back: float, cut: float, paint: float, fire: float) -> qt.OpenNetwork:
    routing: list[list[float]] = [[0, 1, 0], [0, again, 1 - again], [back, 0, 0]]
    return _network({"Cutting": cut, "Painting": paint, "Firing": fire}, routing, 0.001)


@problem(
    id="17-stained-glass",
    title="Stained glass",
    chapter=17,
    difficulty=1,
    given={
        "again": between(0.15, 0.45, step=0.05),
        "back": between(0.1, 0.3, step=0.05),
        "cut": between(14, 30, step=2),
        "paint": between(11, 21, step=2),
        "fire": between(15, 30, step=5),
    },
    where=lambda again, cut, paint, fire: paint / (1 - again) > 0.8 * max(cut, fire),
    figures={"studio": _studio},
    statement="""
        Orders for panes of stained glass move through a studio with the routing probabilities in the diagram. Each
        station has one server. A visit needs <<cut>> minutes of service on average at Cutting, <<paint>> at Painting
        and <<fire>> at Firing.

        ![Orders enter at Cutting and go on to Painting. From there they return to Painting with probability <<again>>,
        or else go to Firing. From Firing they return to Cutting with probability <<back>>, or else leave.](studio)
    """,
    parts=[
        Array(
            "visits",
            "Find the mean number of visits that an order makes to Cutting, Painting and Firing, in that order.",
            points=2,
            slips={
                "That allows only one repeat. An order can go round again and again.": (
                    lambda again, back: [1 + back, (1 + back) * (1 + again), 1 + back]
                ),
                "An order that returns to Cutting must be painted again too.": (
                    lambda again, back: [1 / (1 - back), 1 / (1 - again), 1 / (1 - back)] if again != back else None
                ),
            },
            check=lambda again, back, cut, paint, fire: [
                part.visits for part in _studio(again, back, cut, paint, fire).solve().stations
            ],
            plausible=(1.1, 2.7),
            must_be="non-negative",
        ),
        Number(
            "capacity",
            "At what rate of new orders would the busiest station reach load 1?",
            unit="orders an hour",
            slips={
                "That counts one visit to each station.": lambda cut, paint, fire: 60 / max(cut, paint, fire),
                "The stations work at the same time. Only the busiest sets the limit.": lambda demands: (
                    60 / sum(demands)
                ),
            },
            check=lambda again, back, cut, paint, fire: 60 * _studio(again, back, cut, paint, fire).max_throughput(),
            plausible=(1, 3.7),
            must_be="non-negative",
            follows="60 / max(visits * [cut, paint, fire])",
        ),
    ],
    hint="Write the traffic equations for one order an hour from outside. The rates are then the visits.",
    solution=r"""
        The equations are $v_1 = 1 + <<back>>\,v_3$, $v_2 = v_1 + <<again>>\,v_2$ and $v_3 = <<1 - again>>\,v_2$.
        The last two give $v_3 = v_1$, so $v_1 = 1/<<1 - back>> = <<visits[0]>>$ and
        $v_2 = v_1/<<1 - again>> = <<visits[1]>>$.

        Over all its visits, an order needs <<demands>> minutes of the three servers. The largest of these sets the
        capacity: $60/<<max(demands)>> = <<capacity>>$ orders an hour.
    """,
)
def stained_glass(again: float, back: float, cut: int, paint: int, fire: int) -> Working:
    rounds = 1 / (1 - back)
    visits = np.array([rounds, rounds / (1 - again), rounds])
    demands = visits * [cut, paint, fire]
    capacity = 60 / max(demands)
    return locals()


def _customs(vans: int, share: float, papers: float, search: float, seal: float) -> qt.OpenNetwork:
    routing: list[list[float]] = [[0, share, 1 - share], [0, 0, 1], [0, 0, 0]]
    return _network({"Papers": papers, "Search": search, "Sealing": seal}, routing, vans / 60, (1, 2, 1))


@problem(
    id="17-bonded-yard",
    title="A photograph of the bonded yard",
    chapter=17,
    given={
        "vans": between(6, 10),
        "share": between(0.2, 0.45, step=0.05),
        "papers": between(3, 5, step=0.5),
        "search": between(15, 30, step=5),
        "seal": between(2, 4, step=0.5),
    },
    where=lambda vans, share, papers, search: 36 <= vans * share * search <= 96 and vans * papers <= 48,
    figures={"yard": _customs},
    statement="""
        Vans enter a bonded yard as a Poisson process at <<vans>> an hour, and are routed at random as in the diagram,
        where each circle is a server. The number at the bottom is the probability of bypassing Search. Service times
        are exponential, with means of <<papers>> minutes at Papers, <<search>> at Search and <<seal>> at Sealing. A
        photograph is taken at a random moment in steady state.

        ![Vans enter at Papers, with one server. They go to Search, with two servers, with probability <<share>>, or
        else straight to Sealing, with one. From Search they go to Sealing, and from there they leave.](yard)
    """,
    parts=[
        Number(
            "empty",
            "What is the probability that it shows an empty yard?",
            slips={
                r"Two servers are not both idle with probability $1 - \rho$. Use M/M/2.": lambda loads: np.prod(
                    1 - loads
                ),
                "The two servers share a queue, so they are not idle independently.": (
                    lambda loads: np.prod(1 - loads) * (1 - loads[1])
                ),
            },
            check=lambda vans, share, papers, search, seal: math.prod(
                part.pmf(0) for part in _customs(vans, share, papers, search, seal).solve().stations
            ),
            plausible=(0.005, 0.32),
            must_be="probability",
        ),
        Number(
            "calm",
            "What is the probability that it shows no van *waiting* for a server?",
            points=2,
            slips={
                "That is the chance of a free server everywhere. All may be busy with nobody waiting.": (
                    lambda loads: (1 - loads[0]) * (1 - qt.erlang_c(2, 2 * loads[1])) * (1 - loads[2])
                ),
            },
            check=lambda vans, share, papers, search, seal: math.prod(
                sum(map(part.pmf, range(servers + 1)))
                for part, servers in zip(
                    _customs(vans, share, papers, search, seal).solve().stations, (1, 2, 1), strict=True
                )
            ),
            plausible=(0.08, 0.86),
            must_be="probability",
            follows="empty * prod(weights)",
        ),
    ],
    hint="At one instant the stations are independent. Find each one's probability, and multiply.",
    solution=r"""
        Search gets $<<share>> \times <<vans>> = <<share * vans>>$ vans an hour, and the others get all <<vans>>. The
        loads per server are <<loads>>. An M/M/2 queue is empty with probability $(1 - \rho)/(1 + \rho)$, so the yard is
        empty with probability

        $$<<1 - loads[0]>> \times <<(1 - loads[1]) / (1 + loads[1])>> \times <<1 - loads[2]>> = <<empty>>.$$

        Nobody waits if a single server has 0 or 1 present, which is $1 + \rho$ times as likely as 0. Search may have 0,
        1 or 2, which is $1 + 2\rho + 2\rho^2$ times as likely. The answer is
        $<<empty>> \times <<weights[0]>> \times <<weights[1]>> \times <<weights[2]>> = <<calm>>$.
    """,
)
def bonded_yard(vans: int, share: float, papers: float, search: int, seal: float) -> Working:
    loads = vans / 60 * np.array([papers, share * search / 2, seal])
    empty = np.prod(1 - loads) / (1 + loads[1])
    weights = [1 + loads[0], 1 + 2 * loads[1] + 2 * loads[1] ** 2, 1 + loads[2]]
    calm = empty * np.prod(weights)
    return locals()


def _tuning_time(rate: float, first: float, second: float, p: float) -> float:
    """By Little's law for the whole workshop."""
    flows = np.linalg.solve(np.eye(2) - np.array([[0, 1], [0, p]]).T, [rate, 0])
    return float(sum(flows / ([first, second] - flows)) / rate)


@problem(
    id="17-harps",
    title="How often may a harp be retuned?",
    chapter=17,
    given={
        "harps": between(2, 4, step=0.5),
        "strung": between(5, 8),
        "tuned": between(8, 14),
        "days": between(0.8, 2, step=0.1),
    },
    where=lambda harps, strung, tuned, days: (
        strung - harps >= 2 and harps + 1 / (days - 1 / (strung - harps)) <= 0.85 * tuned
    ),
    statement="""
        Harps reach a workshop as a Poisson process. One person strings each harp, once, and passes it to the one tuner.
        After every tuning, with probability $p$, the harp rejoins the back of the tuner's queue. Otherwise it leaves.
        Both people work in order, in independent exponential times.
    """,
    parts=[
        Formula(
            "flow",
            r"""
            Harps arrive at the rate $\gamma$, and the stringer and the tuner work at the rates $u$ and $v$. Give a
            formula for a harp's mean time in the workshop, when it is stable.
            """,
            variables={
                "gamma": between(0.5, 1.5, step=0.1),
                "u": between(2, 4, step=0.1),
                "v": between(4, 7, step=0.1),
                "p": between(0.15, 0.55, step=0.01),
            },
            points=2,
            slips={
                "That counts only one visit to the tuner.": "1 / (u - gamma) + 1 / (v - gamma / (1 - p))",
                "The repeats also add to the tuner's arrival rate.": "1 / (u - gamma) + 1 / ((1 - p) * (v - gamma))",
            },
            check=lambda gamma, u, v, p: _tuning_time(gamma, u, v, p),
        ),
        Number(
            "most",
            r"""
            The rates are $\gamma = <<harps>>$, $u = <<strung>>$ and $v = <<tuned>>$ a day. What is the largest $p$ that
            keeps the mean time within <<days>> days?
            """,
            slips={
                "At that $p$ the tuner's load is 1, and the time is unbounded.": lambda harps, tuned: 1 - harps / tuned,
                "Part of the time allowed is spent at the stringer.": (
                    lambda harps, tuned, days: 1 - (harps + 1 / days) / tuned
                ),
            },
            check=lambda harps, strung, tuned, days: scipy.optimize.brentq(
                lambda p: _tuning_time(harps, strung, tuned, p) - days, 0, 0.999 - harps / tuned
            ),
            plausible=(0.15, 0.85),
            must_be="probability",
        ),
    ],
    hint="Multiply the tuner's time per visit by the mean number of visits, and simplify.",
    solution=r"""
        A harp visits the tuner $1/(1 - p)$ times on average, so his arrival rate is $\gamma/(1 - p)$, and a visit takes
        $1/(v - \gamma/(1 - p))$. With the stringer's M/M/1 time,

        $$W = \frac{1}{u - \gamma} + \frac{1}{v(1 - p) - \gamma}.$$

        Stringing takes $1/(<<strung>> - <<harps>>) = <<days - left>>$ days, which leaves <<left>> for tuning. We need
        $<<tuned>>(1 - p) - <<harps>> \ge <<1 / left>>$, or $p \le <<most>>$.
    """,
)
def harps_retuned(harps: float, strung: int, tuned: int, days: float) -> Working:
    flow = "1 / (u - gamma) + 1 / (v * (1 - p) - gamma)"
    left = days - 1 / (strung - harps)
    most = 1 - (harps + 1 / left) / tuned
    return locals()


def _melted_rate(blanks: int, failed: int, saved: int) -> float:
    """An hour's arrivals, times the chance that a medal ends its walk in the furnace."""
    f, s = failed / 100, saved / 100
    walk = np.array([[0, f, 1 - f, 0], [s, 0, 0, 1 - s], [0, 0, 1, 0], [0, 0, 0, 1]])
    return float(blanks * np.linalg.matrix_power(walk, 200)[0, 3])


@problem(
    id="17-medal-mint",
    title="Two ways out of the mint",
    chapter=17,
    given={
        "blanks": between(20, 40, step=2),
        "failed": between(20, 40, step=5),
        "saved": between(50, 80, step=10),
        "minutes": between(10, 25, step=5),
    },
    statement="""
        Blanks for medals reach a press as a Poisson process at <<blanks>> an hour. Each strike is faulty with
        probability <<failed>>%, and the medal then goes to an assessor. Otherwise it is shipped. The assessor sends a
        medal back to the press with probability <<saved>>%, and otherwise to be melted down. This is a Jackson network
        of two stations, and it is in steady state.
    """,
    parts=[
        Choice(
            "poisson",
            "Which of these streams is a Poisson process?",
            options={
                "press": "All the arrivals at the press.",
                "assessor": "The arrivals at the assessor.",
                "melted": "The medals sent to be melted.",
            },
            slips={
                "press": "Some of them have been there before. A stream on a loop is not Poisson.",
                "assessor": "A medal can come this way twice. A stream on a loop is not Poisson.",
            },
        ),
        Number(
            "melted",
            "At what rate are medals sent to be melted?",
            unit="medals an hour",
            slips={
                "That counts only first strikes.": lambda blanks, f, s: blanks * f * (1 - s),
                "That is the rate at which they reach the assessor.": lambda melted, s: melted / (1 - s),
            },
            check=lambda blanks, failed, saved: _melted_rate(blanks, failed, saved),
            plausible=(0.9, 10.1),
            must_be="non-negative",
        ),
        Number(
            "none",
            """
            No medal has been shipped for the last five minutes. What is the probability that none is sent to be melted
            in the next <<minutes>> minutes?
            """,
            slips={
                "That is the chance of at least one.": lambda none: 1 - none,
                "That uses the rate of all arrivals at the assessor.": lambda none, s: none ** (1 / (1 - s)),
            },
            check=lambda blanks, failed, saved, minutes: scipy.stats.poisson.pmf(
                0, _melted_rate(blanks, failed, saved) * minutes / 60
            ),
            plausible=(0.01, 0.87),
            must_be="probability",
            follows="exp(-melted * minutes / 60)",
        ),
    ],
    hint="In the backward film, what do the two streams that leave turn into?",
    solution=r"""
        The streams that leave a Jackson network are the outside arrivals of its backward film, so they are independent
        Poisson processes. **The medals to be melted** are one of them. The other two choices lie on the loop.

        The press has the rate $\lambda_1 = <<blanks>> + <<f>> \times <<s>>\,\lambda_1$, so $\lambda_1 = <<strikes>>$ an
        hour. Medals are melted at $<<strikes>> \times <<f>> \times <<1 - s>> = <<melted>>$ an hour.

        By independence, the lull in shipping tells us nothing. The probability is
        $e^{-<<melted>> \times <<minutes>>/60} = <<none>>$.
    """,
)
def medal_mint(blanks: int, failed: int, saved: int, minutes: int) -> Working:
    poisson = "melted"
    f, s = failed / 100, saved / 100
    strikes = blanks / (1 - f * s)
    melted = strikes * f * (1 - s)
    none = math.exp(-melted * minutes / 60)
    return locals()


def _press_house(back: float) -> qt.OpenNetwork:
    return _network({"Washer": 1, "Mill": 1, "Sieve": 1}, [[0, 1, 0], [0, 0, 1], [back, 0, 0]], 0.1)


def _overloaded_flows(crates: float, back: float, rates: Sequence[float]) -> np.ndarray:
    """The arrival rates, by iteration, when no station passes on more than it can serve."""
    flows = np.zeros(3)
    for _ in range(100):
        out = np.minimum(flows, rates)
        flows = np.array([crates + back * out[2], out[0], out[1]])
    return flows


@problem(
    id="17-olive-harvest",
    title="More olives than the mill can take",
    chapter=17,
    difficulty=3,
    given={
        "crates": between(18, 28),
        "back": between(0.15, 0.35, step=0.05),
        "washer": between(36, 48, step=2),
        "mill": between(18, 26, step=2),
        "sieve": between(30, 40, step=5),
    },
    where=lambda crates, back, mill, washer: crates - (1 - back) * mill >= 2 and crates + back * mill <= 0.85 * washer,
    figures={"house": _press_house},
    statement="""
        At harvest, crates of olives reach a press house as a Poisson process at <<crates>> an hour, and are routed at
        random as in the diagram. While they have work, the washer, the mill and the sieve finish <<washer>>, <<mill>>
        and <<sieve>> crates an hour, in exponential times. Room is unlimited. The mill cannot keep up, and this has
        gone on for so long that it is never idle.

        ![Crates enter at the Washer, and pass through the Mill to the Sieve. From there they return to the Washer with
        probability <<back>>, or else leave.](house)
    """,
    parts=[
        Number(
            "washed",
            "At what rate do crates arrive at the washer, counting those that return?",
            unit="crates an hour",
            slips={
                "That solves the usual traffic equations, but the mill passes on less than it gets.": (
                    lambda crates, back: crates / (1 - back)
                ),
                "The sieve can only pass on what the mill gives it.": lambda crates, back, sieve: crates + back * sieve,
            },
            check=lambda crates, back, washer, mill, sieve: _overloaded_flows(crates, back, [washer, mill, sieve])[0],
            plausible=(20, 38),
            must_be="non-negative",
        ),
        Number(
            "growth",
            "How fast does the mill's queue grow, in the long run?",
            unit="crates an hour",
            slips={"The crates that return must be milled again too.": lambda crates, mill: crates - mill},
            check=lambda crates, back, mill: crates - (1 - back) * mill,
            plausible=(1.9, 17),
            must_be="non-negative",
            follows="washed - mill",
        ),
        Number(
            "present",
            "What is the long-run mean number of crates at the washer, waiting or in service?",
            unit="crates",
            slips={"That leaves out the crates that return.": lambda crates, washer: crates / (washer - crates)},
            check=lambda crates, back, washer, mill, sieve: (
                qt.OpenNetwork(
                    [qt.Station(qt.Exponential(rate=rate)) for rate in (washer, sieve)],
                    [[0, 0], [back, 0]],
                    [crates, mill],
                )
                .solve()
                .stations[0]
                .L
            ),
            plausible=(0.7, 5.7),
            must_be="non-negative",
            follows="washed / (washer - washed)",
        ),
    ],
    hint="To the other two stations, a mill that is never idle is a Poisson source, and also a way out.",
    solution=r"""
        The mill sends out a Poisson stream at <<mill>> an hour, whatever reaches it. The sieve keeps up with that, so
        the washer gets $<<crates>> + <<back>> \times <<mill>> = <<washed>>$ crates an hour.

        The washer keeps up too, and the mill's queue grows by $<<washed>> - <<mill>> = <<growth>>$ crates an hour. As a
        check, <<crates>> enter the house each hour and <<(1 - back) * mill>> leave.

        Without the mill, the sieve and the washer form a stable Jackson network. The washer holds
        $<<washed>>/(<<washer>> - <<washed>>) = <<present>>$ crates on average.
    """,
)
def olive_harvest(crates: int, back: float, washer: int, mill: int, sieve: int) -> Working:
    washed = crates + back * mill
    growth = washed - mill
    present = washed / (washer - washed)
    return locals()
