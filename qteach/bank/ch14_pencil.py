"""Chapter 14: finite sources, with a pencil."""

import math
from random import Random

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Formula, Number, Working, between, pick, problem


def _eight_days(rng: Random) -> list[int]:
    return sorted(sorted(range(1, 18), key=lambda _: rng.random())[:8])


def _down_each_day(days: list[int], down: list[int]) -> list[int]:
    return [[0, *down][sum(day <= today for day in days)] for today in range(18)]


def _truck_log(days: list[int], down: list[int]) -> "qt.Chart":
    chart = qt.Chart(x="Days since the start", y="Trucks out of action", y_limits=(-0.2, 4.6))
    for day in days:
        chart.line([day, day], [0, 4], color="muted", dashed=True).note(day, 4, str(day))
    return chart.steps([0, *days, 18], [0, *down, 0], color=0)


@problem(
    id="14-quarry-trucks",
    title="The quarry's trucks",
    chapter=14,
    difficulty=1,
    given={
        "trucks": between(4, 8),
        "days": _eight_days,
        "down": pick(
            [1, 2, 1, 0, 1, 2, 1, 0], [1, 0, 1, 2, 3, 2, 1, 0], [1, 2, 3, 2, 1, 2, 1, 0], [1, 2, 1, 2, 1, 0, 1, 0]
        ),
    },
    figures={"log": _truck_log},
    statement="""
        A quarry runs <<trucks>> trucks round the clock. A truck works until it fails, and is then out of action until
        it has been mended. The chart covers 18 days, and the time of each jump is written above it.

        ![The number out of action starts at 0. At the times <<days>> it becomes <<down>>, up to day 18.](log)
    """,
    parts=[
        Number(
            "availability",
            "For what fraction of the 18 days did the average truck work?",
            slips={
                "That is the fraction of time that it was out of action.": lambda availability: 1 - availability,
                "That is the fraction of time that *all* the trucks worked.": (
                    lambda days, down: _down_each_day(days, down).count(0) / 18
                ),
            },
            check=lambda trucks, days, down: np.mean([1 - n / trucks for n in _down_each_day(days, down)]),
            plausible=(0.45, 0.97),
            must_be="probability",
        ),
        Number(
            "rate",
            "Estimate the rate at which one *working* truck fails.",
            unit="per day",
            slips={
                "That is the rate for the whole fleet.": lambda: 4 / 18,
                "That counts days out of action too, on which a truck cannot fail.": lambda trucks: 4 / (18 * trucks),
            },
            check=lambda trucks, days, down: 4 / sum(trucks - n for n in _down_each_day(days, down)),
            plausible=(0.028, 0.13),
            must_be="non-negative",
            follows="4 / (18 * trucks * availability)",
        ),
        Number(
            "outage",
            "How long did an outage last, on average?",
            unit="days",
            slips={"That is the mean number of trucks out of action.": lambda lost: lost / 18},
            # Whichever truck comes back first, the outages add up to the returns less the failures.
            check=lambda days, down: -np.diff([0, *down]) @ days / 4,
            plausible=(1.2, 10),
            must_be="non-negative",
            follows=["trucks * 18 / 4 - 1 / rate", "trucks * 18 * (1 - availability) / 4"],
        ),
    ],
    hint="The area under the path is the number of truck-days lost. Each step up is one failure.",
    solution=r"""
        Between one jump and the next the path has the heights <<down[:-1]>>, for <<np.diff(days)>> days. Multiplying
        and adding gives an area of <<lost>> truck-days, out of $18 \times <<trucks>> = <<18 * trucks>>$. The
        availability is $1 - <<lost>>/<<18 * trucks>> = <<availability>>$.

        There are 4 steps up, in <<18 * trucks - lost>> truck-days of work, so a working truck fails at about
        $4/<<18 * trucks - lost>> = <<rate>>$ a day.

        The 4 outages share the <<lost>> lost days, so $W = <<outage>>$ days. The response-time law agrees: with
        $X = 4/18$, $m/X - 1/\lambda = <<trucks * 18 / 4>> - <<1 / rate>>$.
    """,
)
def quarry_trucks(trucks: int, days: list[int], down: list[int]) -> Working:
    lost = int(np.diff(days) @ down[:-1])
    availability = 1 - lost / (18 * trucks)
    rate = 4 / (18 * trucks - lost)
    outage = lost / 4
    return locals()


def _alarm_rates(rng: Random) -> list[int]:
    lam = between(2, 12)(rng)
    return [(4 - n) * lam for n in range(4)]


def _reset_rates(rng: Random) -> list[int]:
    mu, crew = between(8, 30)(rng), pick(2, 3)(rng)
    return [min(n, crew) * mu for n in range(1, 5)]


def _incubators(up: list[int], back: list[int]) -> qt.CTMC:
    rates = {(n, n + 1): up[n] for n in range(4)} | {(n + 1, n): back[n] for n in range(4)}
    return qt.CTMC.from_rates(rates)


@problem(
    id="14-hatchery",
    title="Alarms at the hatchery",
    chapter=14,
    given={"up": _alarm_rates, "back": _reset_rates},
    where=lambda up, back: 0.2 <= up[-1] / back[0] <= 0.8,
    figures={"chain": _incubators},
    statement="""
        A hatchery has four incubators. One that is running may raise an alarm, and then stands still until a keeper
        has reset it. Each keeper works alone, on one incubator at a time. The diagram shows the Markov chain for the
        number standing still, with rates per day.

        ![States 0 to 4 in a row. From the left, the rates up are <<up>> and the rates down are <<back>>.](chain)
    """,
    parts=[
        Number(
            "keepers",
            "How many keepers are there?",
            unit="keepers",
            tolerance=0,
            slips={"With four keepers the rate down would grow at every step. See where it stops.": lambda: 4},
            check=lambda back: len(set(back)),
            plausible=(2, 3),
            must_be="count",
        ),
        Number(
            "waiting",
            "What fraction of alarms have to wait for a keeper?",
            points=2,
            slips={
                "That is the fraction of *time* with every keeper busy. Alarms are rarer in those states.": (
                    lambda weights, keepers: sum(weights[keepers:]) / sum(weights)
                ),
                "That is the fraction of time for which some incubator is waiting.": (
                    lambda weights, keepers: sum(weights[keepers + 1 :]) / sum(weights)
                ),
            },
            check=lambda up, back, keepers: sum(
                map(qt.MachineRepair(3, up[-1], qt.Exponential(rate=back[0]), keepers).solve().pmf, range(keepers, 4))
            ),
            plausible=(0.004, 0.45),
            must_be="probability",
            follows="[sum(flows[s:]) / sum(flows) for s in range(5)][keepers]",
        ),
    ],
    hint="Get the states' weights from the cuts. Alarms that find a state come at its weight times its rate up.",
    solution=r"""
        One keeper works at the rate <<back[0]>>, and the rate down stops growing at <<back[-1]>>. There are
        $<<back[-1]>>/<<back[0]>> = <<keepers>>$ keepers.

        Start from a weight of 1, and at each cut multiply by the rate up over the rate down. That gives <<weights>>.
        Multiply the first four by their rates up, to get the flows of alarms that find 0, 1, 2 and 3 others:
        <<flows>>. An alarm waits if it finds <<keepers>> or more, so the fraction is
        $<<sum(flows[keepers:])>>/<<sum(flows)>> = <<waiting>>$.
    """,
)
def hatchery(up: list[int], back: list[int]) -> Working:
    keepers = back[-1] // back[0]
    weights = [1.0]
    for n in range(4):
        weights.append(weights[-1] * up[n] / back[n])
    flows = [weights[n] * up[n] for n in range(4)]
    waiting = sum(flows[keepers:]) / sum(flows)
    return locals()


def _response(users: int, service: float, think: float) -> float:
    return qt.MachineRepair(users, 1 / think, qt.Exponential(mean=service)).solve().W


def _response_curve(at40: float, at60: float) -> "qt.Chart":
    seconds, pause = (at60 - at40) / 20, 2 * at60 - 3 * at40
    chart = qt.Chart(x="Bidders", y="Mean response time (seconds)", x_limits=(0, 66), y_limits=(0, 1.15 * at60))
    chart.line([1, *range(4, 65, 2)], lambda users: _response(users, seconds, pause), color=0)
    return chart.points([40, 60], [at40, at60], color=1).note(40, at40, f"{at40:g}").note(60, at60, f"{at60:g}")


@problem(
    id="14-flower-auction",
    title="The flower auction's server",
    chapter=14,
    given={"at40": between(7, 45), "at60": lambda rng, at40: at40 + between(6, 30)(rng)},
    where=lambda at40, at60: 22 <= 20 * at40 / (at60 - at40) <= 34,  # saturation is at 7 to 19 bidders
    figures={"curve": _response_curve},
    statement="""
        Each bidder at a flower auction thinks, sends a request to the one server, waits for the reply, and thinks
        again. The server takes requests in order. The chart shows the mean response time against the number of
        bidders. At both marked points the server is busy all the time.

        ![The curve starts flat and then rises in a line, through <<at40>> s at 40 bidders and <<at60>> s at 60.](curve)
    """,
    parts=[
        Number(
            "service",
            "What is the mean time that the server needs for one request?",
            unit="seconds",
            slips={"Not all 60 bidders are in the queue: some are thinking. Use the slope.": lambda at60: at60 / 60},
            check=lambda at40, at60: np.polyfit([40, 60], [at40, at60], 1)[0],
            plausible=(0.29, 1.51),
            must_be="non-negative",
        ),
        Number(
            "think",
            "What is the mean think time?",
            unit="seconds",
            slips={"That is a bidder's whole cycle, with 40 bidders.": lambda service: 40 * service},
            check=lambda service, at60: scipy.optimize.brentq(lambda z: _response(60, service, z) - at60, 1, 40),
            plausible=(1.7, 27.1),
            must_be="non-negative",
            follows=["40 * service - at40", "60 * service - at60"],
        ),
        Number(
            "knee",
            "What is the saturation point $m^*$? Do not round it to a whole number.",
            unit="bidders",
            slips={"That counts only those who think. One more is being served.": lambda knee: knee - 1},
            check=lambda at40, at60, service: np.polyval(np.polyfit([at40, at60], [40, 60], 1), service),
            plausible=(6.9, 19.1),
            must_be="non-negative",
            follows="1 + think / service",
        ),
    ],
    hint="A server that never rests has the throughput $1/E[S]$. Put that into the response-time law.",
    solution=r"""
        With $X = 1/E[S]$ the response-time law is the straight line $W = m\,E[S] - 1/\lambda$. Its slope is
        $E[S] = (<<at60>> - <<at40>>)/20 = <<service>>$ seconds. At 40 bidders it gives the think time,
        $1/\lambda = 40 \times <<service>> - <<at40>> = <<think>>$ seconds. The saturation point is
        $m^* = 1 + <<think>>/<<service>> = <<knee>>$, which is where the curve bends.
    """,
)
def flower_auction(at40: int, at60: int) -> Working:
    service = (at60 - at40) / 20
    think = 40 * service - at40
    knee = 1 + think / service
    return locals()


def _attempts_lost(users: int, lines: int, ratio: float) -> float:
    """From the chain with everyone in it, weighting each state by its rate of attempts."""
    rates = {(n, n + 1): (users - n) * ratio for n in range(lines)} | {(n + 1, n): n + 1.0 for n in range(lines)}
    attempts = qt.CTMC.from_rates(rates).stationary() * (users - np.arange(lines + 1))
    return float(attempts[-1] / attempts.sum())


@problem(
    id="14-allotment-hoses",
    title="Hoses on the allotments",
    chapter=14,
    given={"gardeners": between(5, 9), "digging": between(40, 90, step=5), "watering": between(8, 20)},
    statement="""
        There are <<gardeners>> gardeners at work on some allotments, and they share two hoses. Each digs for an
        exponential time with mean <<digging>> minutes, and then goes for a hose. If one is free, she waters for an
        exponential time with mean <<watering>> minutes, and goes back to digging. If not, she starts a new spell of
        digging at once. Take the steady state.
    """,
    parts=[
        Number(
            "lost",
            "What fraction of attempts find no hose free?",
            points=2,
            slips={
                "That is the fraction of time with both in use. A gardener finds them in use only by *others*.": (
                    lambda gardeners, ratio: 1 / (1 + (1 + gardeners * ratio) / (math.comb(gardeners, 2) * ratio**2))
                ),
                "Erlang's formula is for a crowd whose rate of attempts never falls.": (
                    lambda gardeners, ratio: qt.erlang_b(2, gardeners * ratio)
                ),
            },
            check=lambda gardeners, ratio: _attempts_lost(gardeners, 2, ratio),
            plausible=(0.03, 0.6),
            must_be="probability",
        ),
        Formula(
            "one_hose",
            """
            Now let $m$ gardeners share *one* hose, and let $b$ be the mean watering time divided by the mean digging
            time. Give a formula for the fraction of attempts that fail.
            """,
            variables={"m": between(2, 9), "b": between(0.1, 0.9, step=0.01)},
            slips={
                "That is the fraction of time that the hose is in use.": "m * b / (1 + m * b)",
                "That is a weight. Divide it by the total of the weights.": "(m - 1) * b",
            },
            check=lambda m, b: _attempts_lost(m, 1, b),
        ),
    ],
    hint="An attempt sees the time averages of the allotments with one gardener fewer.",
    solution=r"""
        Here $\lambda/\mu = <<watering>>/<<digging>> = <<ratio>>$. An attempt sees a system of <<others>> gardeners, in
        which 0, 1 and 2 hoses are in use with the weights $1$, $<<others>> \times <<ratio>> = <<weights[1]>>$ and
        $\binom{<<others>>}{2} \times <<ratio>>^2 = <<weights[2]>>$. By Engset's formula the fraction lost is
        $<<weights[2]>>/<<sum(weights)>> = <<lost>>$.

        With one hose the weights are $1$ and $(m - 1)b$, so the fraction is $(m - 1)b/(1 + (m - 1)b)$. For $m = 1$
        that is 0, as it must be.
    """,
)
def allotment_hoses(gardeners: int, digging: int, watering: int) -> Working:
    ratio = watering / digging
    others = gardeners - 1
    weights = [1, others * ratio, others * (others - 1) / 2 * ratio**2]
    lost = weights[2] / sum(weights)
    one_hose = "(m - 1) * b / (1 + (m - 1) * b)"
    return locals()


def _idle_share(running: float, strip: float, fit: float) -> float:
    """From the chain on (saws down, stage of the repair)."""
    rates = {((n, stage), (n + 1, stage)): (3 - n) / running for n in range(3) for stage in range(2) if n or not stage}
    for n in range(1, 4):
        rates |= {((n, 0), (n, 1)): 1 / strip, ((n, 1), (n - 1, 0)): 1 / fit}
    return float(qt.CTMC.from_rates(rates).expectation(lambda state: state[0] == 0))


def _outlasts(x: float, a: float, b: float) -> float:
    """The chance that both steps end before a clock with the rate x rings."""
    among_steps = np.array([[-1 / a - x, 1 / a], [0, -1 / b - x]])
    return float(np.linalg.solve(-among_steps, [0, 1 / b])[0])


@problem(
    id="14-marble-saws",
    title="Three marble saws",
    chapter=14,
    difficulty=3,
    given={"running": between(60, 150, step=10), "strip": between(6, 15), "fit": between(16, 30, step=2)},
    statement="""
        Three saws cut marble. Each runs for an exponential time with mean <<running>> minutes, until its wire breaks.
        One fitter deals with them in order. He strips out the old wire and then fits a new one, in independent
        exponential times with means of <<strip>> and <<fit>> minutes.
    """,
    parts=[
        Formula(
            "transform",
            "Let the two steps have the means $a$ and $b$, and let $S$ be their sum. Give a formula for $E[e^{-xS}]$.",
            variables={"x": between(0.2, 2, step=0.1), "a": between(0.5, 3, step=0.1), "b": between(0.5, 3, step=0.1)},
            slips={
                "That is for one exponential step with the same mean.": "1 / (1 + (a + b) * x)",
                "That is for a constant time.": "exp(-(a + b) * x)",
                "That takes $a$ and $b$ for rates. They are means.": "a * b / ((a + x) * (b + x))",
            },
            check=_outlasts,
        ),
        Number(
            "d0",
            "What fraction of repairs leave no saw broken?",
            points=2,
            slips={
                "That is the fraction of *time* with no saw broken.": (
                    lambda running, spell: running / (running + 3 * spell)
                ),
                "That is for exponential repairs. Two steps in a row are less variable.": (
                    lambda running, strip, fit: qt.erlang_b(2, running / (strip + fit))
                ),
            },
            check=lambda running, strip, fit: (
                3 * (idle := _idle_share(running, strip, fit)) * (strip + fit) / (running * (1 - idle))
            ),
            plausible=(0.2, 0.8),
            must_be="probability",
        ),
        Number(
            "spell",
            "Once the fitter has started work, how long is it on average until he is next idle?",
            unit="minutes",
            slips={"That is one repair. Others may break meanwhile.": lambda strip, fit: strip + fit},
            check=lambda running, strip, fit: running / 3 * (1 / _idle_share(running, strip, fit) - 1),
            plausible=(28, 200),
            must_be="non-negative",
            follows="(strip + fit) / d0",
        ),
    ],
    hint="The transform of a sum of independent times is a product. Takács's formula needs it at two values.",
    solution=r"""
        An exponential time with mean $a$ has the transform $1/(1 + ax)$, so $E[e^{-xS}] = 1/((1 + ax)(1 + bx))$.

        Put $x = 1/<<running>>$ and $x = 2/<<running>>$ to get $g_1 = <<1 / (1 + odds[0])>>$ and
        $g_2 = <<1 / (1 + odds[1])>>$. Then $h_1 = (1 - g_1)/g_1 = <<odds[0]>>$ and
        $h_2 = h_1 \times <<odds[1]>> = <<odds[0] * odds[1]>>$. With three saws, Takács's formula is
        $1/d_0 = 1 + 2h_1 + h_2 = <<1 / d0>>$, so $d_0 = <<d0>>$.

        Just one repair in each busy period leaves no saw broken. A busy period therefore has <<1 / d0>> repairs on
        average, and lasts $<<strip + fit>> \times <<1 / d0>> = <<spell>>$ minutes.
    """,
)
def marble_saws(running: int, strip: int, fit: int) -> Working:
    transform = "1 / ((1 + a * x) * (1 + b * x))"
    odds = [(1 + j * strip / running) * (1 + j * fit / running) - 1 for j in (1, 2)]
    d0 = 1 / (1 + 2 * odds[0] + odds[0] * odds[1])
    spell = (strip + fit) / d0
    return locals()
