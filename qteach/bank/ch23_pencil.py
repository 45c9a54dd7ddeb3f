"""Chapter 23, with a pencil: pricing speed, buying a ceiling, renting a crane, and proposals that overlap."""

import math
from collections.abc import Sequence
from functools import cache
from typing import Any

import numpy as np
import scipy

import qteach as qt
from qteach.bank.common import closed_ring
from qteach.bank.figures import labelled_bars
from qteach.problems import Array, Choice, Formula, Number, Working, between, pick, problem

STAGES = ["cutting", "sewing", "pressing"]


def _queues(means: Sequence[int], n: int) -> list[float]:
    """The mean numbers at the stations, from the weights of the states."""
    states = np.array([(i, j, n - i - j) for i in range(n + 1) for j in range(n + 1 - i)])
    return list(np.average(states, axis=0, weights=np.power(means, states).prod(axis=1)).round(3))


def _queue_charts(fewer: Sequence[float], present: Sequence[float], bundles: int) -> Any:
    return qt.Chart.panels(
        labelled_bars(STAGES, row, f"With {n} bundles", "Mean number there")
        for n, row in zip((bundles - 1, bundles), (fewer, present), strict=True)
    )


def _clear_best(means: Sequence[int], fewer: Sequence[float], present: Sequence[float], prices: Sequence[int]) -> bool:
    shares = np.subtract(present, fewer)
    worth = np.sort(shares / prices)
    return bool(len(set(means)) == 3 and worth[2] > 1.1 * worth[1] and 2 * shares[0] + 3 * shares[1] > 1)


def _gain(means: Sequence[int], bundles: int) -> float:
    """The gain from the solver's queues, to the digits that the charts show."""
    cutting, sewing, _ = (np.diff(part.L[-2:].round(3))[0] for part in closed_ring(means, bundles).curves().stations)
    return float(2 * cutting + 3 * sewing)


def _cheapest(visits: Sequence[int], prices: Sequence[int], ceiling: int) -> Any:
    return scipy.optimize.linprog(prices, A_ub=-np.diag(1 / np.array(visits)), b_ub=[-ceiling] * 3)


@cache
def _best_crane(g: float, c: float, z: float) -> Any:
    return scipy.optimize.minimize_scalar(
        lambda mu: c * mu - g / (z + 1 / mu), bounds=(1e-3, 20), method="bounded", options={"xatol": 1e-9}
    )


@cache
def _slowest_worth_using(d: float, f: float) -> float:
    """Where the slope of G(1)/G(2) in the share sent to the spare changes sign."""

    def throughput(share: float, slow: float) -> float:
        D = np.array([d, (1 - share) * f, share * slow])
        return float(D.sum() / np.triu(np.outer(D, D)).sum())

    return float(scipy.optimize.brentq(lambda s: throughput(1e-6, s) - throughput(-1e-6, s), f, 50 * f))


def _freezers(fail: float, repair: float, owned: int = 2) -> qt.CTMC:
    down = {(n, n - 1): fail for n in range(1, owned + 1)}
    return qt.CTMC.from_rates({(n, n + 1): repair for n in range(owned)} | down)


def _saving(fail: float, repair: float, cost: int, owned: int) -> float:
    now, then = (_freezers(fail, rate, owned).expectation(lambda n: n == 0) for rate in (repair, 2 * repair))
    return float(cost * (now - then))


@problem(
    id="23-shirt-bundles",
    title="Where speed is cheapest",
    chapter=23,
    difficulty=1,
    given={
        "means": lambda rng: [between(8, 15)(rng) for _ in STAGES],
        "bundles": between(3, 5),
        "fewer": lambda means, bundles: _queues(means, bundles - 1),
        "present": lambda means, bundles: _queues(means, bundles),
        "prices": lambda rng: [between(100, 900, step=50)(rng) for _ in STAGES],
    },
    where=_clear_best,
    figures={"queues": _queue_charts},
    statement="""
        In a shirt factory <<bundles>> bundles go round three single exponential servers: cutting, sewing and pressing,
        whose mean times are $<<means>>$ minutes. The charts show the last two rounds of a mean value analysis.

        ![With <<bundles - 1>> bundles the mean numbers at cutting, sewing and pressing are <<fewer>>. With
        <<bundles>> they are <<present>>](queues)
    """,
    parts=[
        Number(
            "gain",
            "Cutting is made 2% faster and sewing 3% faster. To first order, by how much does the throughput rise?",
            unit="per cent",
            tolerance=0.01,
            slips={
                "That uses each station's share of *all* the bundles. Use its share of the last one.": (
                    lambda present, bundles: (2 * present[0] + 3 * present[1]) / bundles
                )
            },
            check=_gain,
            plausible=(0.9, 3),
        ),
        Choice(
            "best",
            "Suppose instead that 1% more speed costs $<<prices>>$ euros at the three stations, in order. Where does "
            "the first euro raise the throughput most?",
            options={stage: f"At {stage}." for stage in STAGES},
            slips=dict.fromkeys(STAGES, "Divide each station's share of the last bundle by its price."),
        ),
    ],
    hint=r"One per cent more speed at station $i$ gives $\Delta_i = L_i(N) - L_i(N-1)$ per cent more throughput.",
    solution=r"""
        Subtracting the first chart from the second gives the shares of the last bundle, <<shares>>. The gain
        is $2 \times <<shares[0]>> + 3 \times <<shares[1]>>$, or <<gain>>%.

        Divide each share by its price. A thousand euros would buy <<(1000 * shares / prices).round(2)>> per cent at the
        three stations, so the money does most at <<best>>.
    """,
)
def shirt_bundles(
    means: list[int], bundles: int, fewer: list[float], present: list[float], prices: list[int]
) -> Working:
    shares = np.subtract(present, fewer)
    gain = 2 * shares[0] + 3 * shares[1]
    best = ["cutting", "sewing", "pressing"][np.argmax(shares / prices)]
    return locals()


@problem(
    id="23-buying-a-ceiling",
    title="Buying a ceiling",
    chapter=23,
    given={
        "visits": lambda rng: [1, between(3, 6)(rng), 2],
        "prices": lambda rng: [between(20, 60, step=5)(rng), between(4, 12)(rng), between(10, 30, step=2)(rng)],
        "ceiling": between(12, 40, step=2),
        "carriers": between(4, 12),
    },
    statement="""
        Circuit boards travel on carriers among a printer, a placer and a tester, which are single exponential servers.
        On average a board makes $<<visits>>$ visits to them, in that order, and is then replaced on its carrier.
        Speed is leased: one operation an hour costs $<<prices>>$ euros a month at the three machines. The plant wants
        to be able to approach <<ceiling>> boards an hour, given enough carriers.
    """,
    parts=[
        Number(
            "budget",
            "What is the smallest budget that allows this?",
            unit="euros a month",
            slips={
                "That gives each machine one operation for each board. Allow for the visits.": (
                    lambda ceiling, prices: ceiling * sum(prices)
                ),
                "That is what the square-root rule needs with a single carrier.": (
                    lambda ceiling, prices, visits: ceiling * np.sqrt(np.multiply(prices, visits)).sum() ** 2
                ),
            },
            check=lambda visits, prices, ceiling: _cheapest(visits, prices, ceiling).fun,
            plausible=(600, 8000),
            must_be="non-negative",
        ),
        Number(
            "output",
            "The plant spends just that, but owns only <<carriers>> carriers. What is its throughput?",
            unit="boards an hour",
            slips={
                "That is the ceiling. With few carriers each machine is sometimes starved.": lambda ceiling: ceiling,
                "A balanced network is busy for $N/(N + J - 1)$ of the time, not $N/(N + J)$.": (
                    lambda ceiling, carriers: ceiling * carriers / (carriers + 3)
                ),
            },
            check=lambda visits, prices, ceiling, carriers: (
                closed_ring(visits / _cheapest(visits, prices, ceiling).x, carriers).solve().throughput
            ),
            plausible=(7, 35),
            must_be="non-negative",
        ),
    ],
    hint="With very many carriers only the largest demand counts, so any machine with a smaller one wastes money.",
    solution=r"""
        Each machine must keep up with <<ceiling>> boards an hour and need do no more, so its rate is <<ceiling>> times
        its visits: <<rates>>. Multiplying by the prices gives <<rates * prices>>, or <<budget>> euros in all.

        All three demands are now equal, so each machine is busy for a share $N/(N + 2)$ of the time. The throughput is
        $<<ceiling>> \times <<carriers>>/<<carriers + 2>> = <<output>>$ boards an hour.
    """,
)
def buying_a_ceiling(visits: list[int], prices: list[int], ceiling: int, carriers: int) -> Working:
    rates = ceiling * np.array(visits)
    budget = rates @ prices
    output = ceiling * carriers / (carriers + 2)
    return locals()


@problem(
    id="23-crane-for-one",
    title="How fast a crane to rent?",
    chapter=23,
    given={
        "earns": between(900, 2500, step=100),
        "rent": between(60, 200, step=10),
        "trip": between(2, 6, step=0.5),
    },
    statement=r"""
        One timber boat works round the clock. Each cycle is a trip with a mean of $z$ hours, followed by unloading with
        a mean of $1/\mu$ hours, and earns $g$ euros. The owner may rent a crane of any rate $\mu$, for $c\mu$ euros an
        hour whether or not it is in use. There is no budget, and $g > c$.
    """,
    parts=[
        Formula(
            "speed",
            r"Which rate $\mu$ gives the most profit per hour?",
            points=2,
            variables={"g": between(20, 60), "c": between(1, 9), "z": between(1, 5, step=0.5)},
            slips={"That leaves the unloading out of the cycle when you differentiate.": "sqrt(g/c) / z"},
            check=lambda g, c, z: _best_crane(g, c, z).x,
        ),
        Number(
            "profit",
            "Find that profit when $g = <<earns>>$, $c = <<rent>>$ and $z = <<trip>>$.",
            unit="euros an hour",
            slips={"That is the income, before the rent.": lambda income: income},
            check=lambda earns, rent, trip: -_best_crane(earns, rent, trip).fun,
            plausible=(40, 900),
        ),
    ],
    hint=r"A lone boat never waits, so its throughput is $1/(z + 1/\mu)$.",
    solution=r"""
        The profit per hour is $g\mu/(1 + z\mu) - c\mu$. Its derivative, $g/(1 + z\mu)^2 - c$, falls through zero where
        $1 + z\mu = \sqrt{g/c}$, so

        $$\mu = \frac{\sqrt{g/c} - 1}{z}.$$

        Here that is <<rate>> an hour. A cycle takes <<trip + 1 / rate>> hours, so the income is <<income>> euros an
        hour. The rent is <<rent * rate>>, which leaves <<profit>>.
    """,
)
def crane_for_one(earns: int, rent: int, trip: float) -> Working:
    speed = "(sqrt(g/c) - 1) / z"
    rate = (math.sqrt(earns / rent) - 1) / trip
    income = earns / (trip + 1 / rate)
    profit = income - rent * rate
    return locals()


@problem(
    id="23-two-cures",
    title="Two cures for one shortage",
    chapter=23,
    given={
        "fail": between(0.2, 0.6, step=0.05),
        "repair": between(1, 2.5, step=0.1),
        "cost": between(20_000, 60_000, step=5000),
    },
    figures={"chain": lambda fail, repair: _freezers(fail, repair)},
    statement="""
        An ice-cream works runs one freezer and keeps a second in reserve, where it cannot fail. One mechanic mends
        broken freezers, one at a time. The diagram shows the number in working order, with rates per month.

        ![States 0, 1 and 2. Each step up has rate <<repair>>, and each step down has rate <<fail>>](chain)

        While no freezer works, the firm loses <<cost>> euros a month. A service contract would double the repair rate.
    """,
    parts=[
        Array(
            "losses",
            "Find the mean loss as things are, and then with the contract.",
            unit="euros a month",
            slips={
                "That lets the reserve fail too. Read the rate from 2 to 1 again.": lambda fail, repair, cost: [
                    cost / (1 + x + x**2 / 2) for x in (repair / fail, 2 * repair / fail)
                ]
            },
            check=lambda fail, repair, cost: [
                cost * _freezers(fail, rate).expectation(lambda n: n == 0) for rate in (repair, 2 * repair)
            ],
            plausible=(25, 12_000),
            must_be="non-negative",
        ),
        Number(
            "worth",
            "The firm buys a third freezer, as a second reserve. What is the most that it should now pay for the "
            "contract?",
            unit="euros a month",
            points=2,
            slips={
                "That is its worth with two freezers. The third has removed much of the loss.": (
                    lambda losses: losses[0] - losses[1]
                ),
                "That is the whole loss with three freezers. The contract does not remove it all.": (
                    lambda three: three[0]
                ),
            },
            check=lambda fail, repair, cost: _saving(fail, repair, cost, 3),
            plausible=(5, 6000),
            must_be="non-negative",
        ),
    ],
    hint="Each state's weight is the one before it times the rate up over the rate down. A proposal is worth the "
    "loss that it removes.",
    solution=r"""
        Let $x$ be the repair rate over the failure rate: $<<repair>>/<<fail>> = <<ratios[0]>>$ now, and <<ratios[1]>>
        with the contract. The states have weights $1$, $x$ and $x^2$, so the loss is $<<cost>>/(1 + x + x^2)$, which
        gives <<losses>>. The contract is worth the difference, <<losses[0] - losses[1]>> euros a month.

        A third freezer adds a state of weight $x^3$, and the losses become <<three>>. The same contract is then worth
        only <<worth>> euros a month.
    """,
)
def two_cures(fail: float, repair: float, cost: int) -> Working:
    ratios = [repair / fail, 2 * repair / fail]
    losses = [cost / (1 + x + x**2) for x in ratios]
    three = [cost / (1 + x + x**2 + x**3) for x in ratios]
    worth = three[0] - three[1]
    return locals()


@problem(
    id="23-spare-lathe",
    title="Too slow to be worth using?",
    chapter=23,
    difficulty=3,
    given={"setting": between(4, 14), "turning": between(6, 20), "old": pick(30, 40, 50, 60)},
    where=lambda setting, turning, old: abs(turning * (2 + turning / setting) / old - 1) > 0.05,
    statement="""
        Two chucks circulate between a setter, with mean time $d$, and a lathe, with mean time $f$. Both are single
        exponential servers. An old lathe with a queue of its own and an exponential time of mean $s > f$ stands unused.
        The foreman thinks of sending it a small share of the chucks, chosen at random, in place of the new one.
    """,
    parts=[
        Formula(
            "limit",
            "A small enough share raises the throughput if $s$ is below a certain limit. Find that limit.",
            points=3,
            variables={"d": between(2, 9), "f": between(2, 9, step=0.5)},
            slips={
                "That is the limit for one chuck, which never meets a queue.": "f",
                "That compares the times of the diverted chuck alone. It also stops delaying the other.": (
                    "f * (1 + f/(d + f))"
                ),
            },
            check=lambda d, f: _slowest_worth_using(d, f),
        ),
        Choice(
            "use",
            "Should he use the old lathe if $d = <<setting>>$, $f = <<turning>>$ and $s = <<old>>$ minutes?",
            options={"yes": "Yes, a small share raises the throughput.", "no": "No, a small share lowers it."},
            slips=dict.fromkeys(["yes", "no"], "Put $d$ and $f$ into your limit, and see whether $s$ is below it."),
        ),
    ],
    hint=r"With a share $p$ the demands are $d$, $(1 - p)f$ and $ps$. Differentiate $\ln G(1) - \ln G(2)$ at $p = 0$.",
    solution=r"""
        $G(1)$ is the sum of the demands. At $p = 0$ it is $d + f$, with derivative $s - f$. $G(2)$ is the sum of their
        squares and of their products in pairs. At $p = 0$ it is $d^2 + df + f^2$, with derivative
        $s(d + f) - f(d + 2f)$. The throughput $G(1)/G(2)$ rises if

        $$\frac{s - f}{d + f} > \frac{s(d + f) - f(d + 2f)}{d^2 + df + f^2}.$$

        Multiplying out leaves $sdf < 2df^2 + f^3$, or $s < f(2 + f/d)$. A lathe that takes twice as long is always
        worth a little traffic, and the busier the new one, the slower the old one may be.

        Here the limit is $<<turning>>(2 + <<turning>>/<<setting>>) = <<slowest>>$ minutes, against $s = <<old>>$, so
        the answer is <<use>>.
    """,
)
def spare_lathe(setting: int, turning: int, old: int) -> Working:
    limit = "f * (2 + f/d)"
    slowest = turning * (2 + turning / setting)
    use = "yes" if old < slowest else "no"
    return locals()
