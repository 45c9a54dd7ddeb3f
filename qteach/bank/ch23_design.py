"""Chapter 23: sharing capacity, splitting traffic, sizing a fleet and pricing proposals."""

import itertools
import math
from collections.abc import Iterator, Sequence

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, pick, problem


def _throughput(demands: Sequence[float], population: int, delay: float = 0) -> float:
    """G(N - 1) / G(N) for single servers and one delay, by Buzen's recursion."""
    G = [delay**n / math.factorial(n) for n in range(population + 1)]
    for demand in demands:
        for n in range(1, population + 1):
            G[n] += demand * G[n - 1]
    return G[-2] / G[-1]


@problem(
    id="23-bell-jars",
    title="Speeding up the pump",
    chapter=23,
    difficulty=1,
    given={"loading": between(4, 9), "pumping": between(11, 20), "coating": between(5, 10)},
    statement="""
        Two bell jars go round and round three single servers in a mirror works: loading, pumping out and coating. The
        times are exponential, with means of <<loading>>, <<pumping>> and <<coating>> minutes.
    """,
    parts=[
        Number(
            "share",
            r"""
            A slightly faster pump is on offer. Find $\partial \ln X/\partial \ln \mu$ for the pump: the percentage gain
            in throughput for each 1% of extra speed.
            """,
            points=2,
            slips={
                "That is the mean number at the pump. Subtract what it would be with one jar.": lambda L: L[1],
                "That is right for one jar. With two, use the *growth* in the mean number there.": lambda L: L[0],
                "That is the pump's share of both jars. You need its share of the last one.": lambda L: L[1] / 2,
                "That is 100 times too large: a pump that is 1% faster gains less than 1%.": lambda share: 100 * share,
            },
            check=lambda loading, pumping, coating: (
                math.log(
                    _throughput([loading, pumping * math.exp(-1e-4), coating], 2)
                    / _throughput([loading, pumping * math.exp(1e-4), coating], 2)
                )
                / 2e-4
            ),
            plausible=(0.35, 0.85),
            must_be="non-negative",
        ),
    ],
    hint="Two rounds of mean value analysis give $L(1)$ and $L(2)$ at the pump.",
    solution=r"""
        A lone jar is at the pump for a share $L(1) = <<pumping>>/<<sum(means)>> = <<L[0]>>$ of the time. With two, a
        visit to the pump takes $<<pumping>>(1 + L(1)) = <<pumping * (1 + L[0])>>$ minutes. Treating the other stations
        likewise gives a cycle of <<curves.W[1]>> minutes, so $L(2) = <<L[1]>>$. The answer is
        $L(2) - L(1) = <<share>>$. The pump is the bottleneck, and even so 1% more speed buys less than 1% more
        mirrors.
    """,
)
def bell_jars(loading: int, pumping: int, coating: int) -> Working:
    means = [loading, pumping, coating]
    curves = qt.ClosedNetwork.cycle([qt.Station(qt.Exponential(mean=mean)) for mean in means], 2).curves()
    L = curves.stations[1].L
    share = L[1] - L[0]
    return locals()


def _searched_rates(visits: Sequence[float], prices: Sequence[float], budget: float) -> list[float]:
    """The best rates for one customer, by the solver's numerical search on a network with these visits."""
    routing = np.tile(np.array(visits) / sum(visits), (len(visits), 1))
    network = qt.ClosedNetwork([qt.Station(qt.Exponential(rate=1))] * len(visits), routing, 1)
    return [1 / station.service.mean for station in network.allocate(budget, costs=prices).stations if station.service]


@problem(
    id="23-tape-robot",
    title="One restore at a time",
    chapter=23,
    given={
        "reads": between(4, 12),
        "checks": between(2, 3),
        "prices": lambda rng: [rng.randint(5, 9), rng.randint(2, 4), 1],
        "budget": between(300, 900, step=20),
    },
    statement="""
        An archive restores one file at a time, and starts the next as soon as one is done. On average a restore needs
        one fetch by a tape robot, <<reads>> reads by a drive and <<checks>> checks by a processor, and no two of these
        overlap. Each device is leased by speed. A rate of one operation an hour costs <<prices>> euros a month for
        the robot, the drive and the processor, in that order. The budget is <<budget>> euros a month.
    """,
    parts=[
        Array(
            "rates",
            "Which rates for the robot, the drive and the processor give the most restores?",
            unit="operations an hour",
            points=2,
            slips={
                "That levels the demands, which is best for very many customers. Here there is one.": (
                    lambda v, c, budget: budget * v / (v @ c)
                ),
                "Those are the sums spent. Divide each by its price.": lambda rates, c: rates * c,
                "That ignores the prices in the ratios. The rate goes as the square root of visits *over price*.": (
                    lambda v, c, budget: budget * np.sqrt(v) / (np.sqrt(v) @ c)
                ),
            },
            check=lambda reads, checks, prices, budget: _searched_rates([1, reads, checks], prices, budget),
            plausible=(8, 250),
            must_be="non-negative",
        ),
        Number(
            "restores",
            "How many restores an hour does that give?",
            unit="restores an hour",
            slips={
                "That is the slowest device's limit. A lone job keeps only one device busy at a time.": (
                    lambda rates, v: min(rates / v)
                ),
            },
            check=lambda v, c, budget: budget / np.sqrt(v * c).sum() ** 2,
            plausible=(2, 22),
            must_be="non-negative",
            follows="1 / sum(v / rates)",
        ),
    ],
    hint=r"There is never a queue. Minimize $\sum_i v_i/\mu_i$ subject to the budget.",
    solution=r"""
        This is a closed network with one customer and visits $v = <<v>>$. The square-root rule shares the *money* in
        proportion to $\sqrt{v_i c_i} = <<np.sqrt(v * c)>>$, which gives $<<spent>>$ euros. Dividing by the prices,

        $$\mu = <<rates>>.$$

        A restore then takes $\sum_i v_i/\mu_i = <<1 / restores>>$ hours, so there are <<restores>> an hour.
    """,
)
def tape_robot(reads: int, checks: int, prices: list[int], budget: int) -> Working:
    v, c = np.array([1, reads, checks]), np.array(prices)
    spent = budget * np.sqrt(v * c) / np.sqrt(v * c).sum()
    rates = spent / c
    restores = 1 / (v / rates).sum()
    return locals()


@problem(
    id="23-even-crews",
    title="Should everyone be equally busy?",
    chapter=23,
    difficulty=1,
    given={"moulds": between(2, 8), "factor": between(3, 9)},
    statement="""
        In a concrete works, <<moulds>> moulds circulate between a filling crew and a stripping crew. Each crew works on
        one mould at a time, in exponential times, at a rate proportional to its size. Filling takes <<factor>> times as
        many worker-hours as stripping. The manager has made the filling crew <<factor>> times as large, so that both
        are equally busy. Labour can be divided as finely as you like.
    """,
    parts=[
        Choice(
            "move",
            "Which small move of labour would raise the output?",
            options={
                "filling": "From stripping to filling.",
                "stripping": "From filling to stripping.",
                "neither": "Neither: a balanced ring is best.",
            },
            slips={
                "neither": "That holds when a unit of rate costs the same at every station. Does it here?",
                "filling": "An hour of labour is a smaller percentage of the large crew. Where does it buy more speed?",
            },
        ),
    ],
    hint="Compare each crew's share of the labour with its share of the last mould.",
    solution=r"""
        The demands are equal, so each station has half of the last mould, and 1% more speed is worth the same at
        either. But 1% more speed at stripping takes only $1/<<factor>>$ as much labour. So move labour **to
        stripping**. It has $1/<<factor + 1>>$ of the labour now, and the best share is <<best>>.
    """,
)
def even_crews(moulds: int, factor: int) -> Working:
    shares = np.arange(1, 1000) / 1000  # of the labour, at stripping
    filling, stripping = factor / (1 - shares), 1 / shares
    G = [sum(filling**k * stripping ** (n - k) for k in range(n + 1)) for n in (moulds - 1, moulds)]
    best = shares[np.argmax(G[0] / G[1])]
    move = "stripping" if best > 1 / (factor + 1) else "filling"
    return locals()


@problem(
    id="23-two-ovens",
    title="The old curing oven",
    chapter=23,
    given={"racks": between(4, 7), "loading": between(4, 8), "fast": between(8, 12), "slow": between(16, 26)},
    statement="""
        A maker of carbon-fibre parts has <<racks>> racks. One worker unloads and reloads a rack in <<loading>> minutes
        on average. The rack then goes at random, with fixed probabilities, to the queue of a new oven (<<fast>> minutes
        on average) or of an old one (<<slow>> minutes), and returns to the worker. Each oven holds one rack, and all
        times are exponential. You will want a computer for the second part.
    """,
    parts=[
        Number(
            "level",
            "What fraction of the racks, sent to the old oven, would make the two ovens equally busy?",
            slips={"That is the new oven's fraction. The slower oven must get fewer.": lambda level: 1 - level},
            check=lambda fast, slow: scipy.optimize.brentq(lambda p: p * slow - (1 - p) * fast, 0, 1),
            plausible=(0.2, 0.45),
            must_be="probability",
        ),
        Number(
            "best",
            "What fraction gives the highest throughput? Find it to three significant digits.",
            points=2,
            tolerance=0.01,
            slips={
                "That levels the loads, which is best only with very many racks.": lambda level: level,
                "That is the new oven's fraction.": lambda best: 1 - best,
            },
            check=lambda loading, fast, slow, racks: (
                qt.ClosedNetwork(
                    [qt.Station(qt.Exponential(mean=mean)) for mean in (loading, fast, slow)],
                    np.array([[0, 0.5, 0.5], [1, 0, 0], [1, 0, 0]]),
                    racks,
                )
                .reroute(0, [1, 2])
                .routing[0, 2]
            ),
            plausible=(0.08, 0.42),
            must_be="probability",
        ),
        Number(
            "dispatched",
            """
            The racks now wait in one line for both ovens, and each takes the first that is free. If both are free it
            takes the new one, and it never changes oven. What is the throughput?
            """,
            unit="racks an hour",
            points=2,
            slips={
                "That is the rate at which the worker would load them if he never had to wait for a rack.": (
                    lambda loading: 60 / loading
                ),
                "That is the best random split, under which a rack may queue for one oven while the other is idle.": (
                    lambda output, best: output(best)
                ),
            },
            check=lambda racks, loading, fast, slow: _one_line_for_ovens(racks, loading, fast, slow),
            plausible=(5, 11),
            must_be="non-negative",
        ),
    ],
    hint="""
        Write the three demands in terms of the fraction $p$, get the throughput from MVA, and search over $p$. With one
        line, count the racks at the ovens, and split the state with one rack as for chapter 9's unequal servers.
    """,
    solution=r"""
        The demands are $<<loading>>$, $<<fast>>(1 - p)$ and $<<slow>>p$ minutes. The last two are equal at
        $p = <<fast>>/<<fast + slow>> = <<level>>$, which gives <<output(level)>> racks an hour.

        A search with MVA, or `reroute`, finds the peak at $p = <<best>>$, with <<output(best)>> an hour. Each rack sent
        to the old oven adds to the total work, so it pays to leave that oven the less busy of the two.

        With one line the route depends on the queues, so we solve a chain instead. Count the racks at the ovens, and
        give 2 the weight 1. Each further rack multiplies the weight by <<lam / (mu1 + mu2)>>, the worker's rate over
        the ovens' total rate. The balance equations of chapter 9's unequal servers give <<old>> for one rack in the
        old oven, <<new>> for one in the new, and <<empty>> for none. The worker is idle only when all <<racks>> are at
        the ovens, which has probability <<idle>>. So the throughput is $60(1 - <<idle>>)/<<loading>> = <<dispatched>>$
        an hour. Looking at the ovens gains <<100 * (dispatched / output(best) - 1)>>% on the best split, where tuning
        the split gained <<100 * (output(best) / output(level) - 1)>>% on level loads.
    """,
)
def two_ovens(racks: int, loading: int, fast: int, slow: int) -> Working:
    from scipy.optimize import minimize_scalar

    def output(p: float) -> float:
        D, L = np.array([loading, (1 - p) * fast, p * slow]), np.zeros(3)
        for n in range(1, racks + 1):
            X = n / (D @ (1 + L))
            L = X * D * (1 + L)
        return float(60 * X)

    level = fast / (fast + slow)
    best = minimize_scalar(lambda p: -output(p), bounds=(0, 1), options={"xatol": 1e-8}).x

    lam, mu1, mu2 = 1 / loading, 1 / fast, 1 / slow
    both = (lam / (mu1 + mu2)) ** np.arange(racks - 1)  # 2, 3, ... racks
    old = mu1 / (lam + mu2)
    new = (mu1 + mu2) / lam - old
    empty = (mu1 * new + mu2 * old) / lam
    idle = both[-1] / (empty + old + new + both.sum())
    dispatched = 60 * lam * (1 - idle)
    return locals()


def _one_line_for_ovens(racks: int, loading: float, fast: float, slow: float) -> float:
    """The racks that leave the ovens in an hour, from the chain of (new oven busy, old oven busy, racks waiting)."""

    def moves(state: tuple[int, int, int]) -> Iterator[tuple[tuple[int, int, int], float]]:
        new, old, line = state
        if new + old + line < racks:
            yield ((1, 1, line + 1) if new and old else (1, new or old, 0)), 1 / loading
        if new:
            yield (min(line, 1), old, max(line - 1, 0)), 1 / fast
        if old:
            yield (new, min(line, 1), max(line - 1, 0)), 1 / slow

    return 60 * qt.CTMC.from_moves((0, 0, 0), moves).expectation(lambda state: state[0] / fast + state[1] / slow)


def _barge_profits(loading: float, unloading: float, sailing: float, margin: float, hire: float) -> list[float]:
    """The profit per day with 1 to 20 barges."""
    return [24 * margin * _throughput([loading, unloading], n, sailing) - hire * n for n in range(1, 21)]


def _has_clear_best(loading: float, unloading: float, sailing: float, margin: float, hire: float) -> bool:
    second, first = sorted(_barge_profits(loading, unloading, sailing, margin, hire))[-2:]
    return first - second > 10


@problem(
    id="23-hired-barges",
    title="How many barges?",
    chapter=23,
    given={
        "loading": between(5, 8),
        "unloading": between(3, 4.5, step=0.5),
        "sailing": between(10, 24),
        "margin": between(1800, 3000, step=100),
        "hire": between(400, 800, step=50),
    },
    where=_has_clear_best,
    statement="""
        Barges carry gravel round the clock. One berth loads them, in <<loading>> hours on average, and another unloads
        them, in <<unloading>> hours. Each berth takes one barge at a time, and both times are exponential. Sailing
        there and back takes <<sailing>> hours in all, with no queueing. Each load earns <<margin>> euros, and each
        barge costs <<hire>> euros a day to hire, whatever it is doing.
    """,
    parts=[
        Number(
            "barges",
            "How many barges give the most profit per day?",
            unit="barges",
            tolerance=0,
            points=2,
            slips={
                "That is the largest fleet that makes any profit. The last barges in it cost more than they add.": (
                    lambda profits: int((profits > 0).sum()) if profits[-1] < 0 else None
                ),
                "That gives the most profit *per barge*. The question asks for the total.": lambda: 1,
            },
            check=lambda loading, unloading, sailing, margin, hire: (
                1 + np.argmax(_barge_profits(loading, unloading, sailing, margin, hire))
            ),
            plausible=(3, 12),
            must_be="count",
        ),
        Number(
            "profit",
            "What is that profit?",
            unit="euros a day",
            slips={"That is before the hire is paid.": lambda profit, barges, hire: profit + barges * hire},
            check=lambda loading, unloading, sailing, margin, hire: max(
                _barge_profits(loading, unloading, sailing, margin, hire)
            ),
            plausible=(300, 12_000),
            follows="profits[barges - 1]",
        ),
    ],
    hint="Sailing is a delay station. One run of MVA gives the throughput for every size of fleet.",
    solution=r"""
        MVA with demands of <<loading>> and <<unloading>> hours and a delay of <<sailing>> gives $X(N)$, and the daily
        profit is $24 \times <<margin>>\,X(N) - <<hire>>N$. Barge number <<barges>> adds
        <<earned[barges - 1] - earned[barges - 2]>> euros a day, which is more than its hire. The next would add only
        <<earned[barges] - earned[barges - 1]>>. So hire <<barges>>, for a profit of <<profit>> euros a day.

        That next barge would itself carry loads worth <<earned[barges] / (barges + 1)>> euros a day. The difference is
        what it would take from the others, by making them wait.
    """,
)
def hired_barges(loading: int, unloading: float, sailing: int, margin: int, hire: int) -> Working:
    stations = [
        qt.Station(qt.Exponential(mean=loading)),
        qt.Station(qt.Exponential(mean=unloading)),
        qt.Station(qt.Deterministic(sailing), servers=math.inf),
    ]
    curves = qt.ClosedNetwork.cycle(stations, population=40).curves()
    earned = 24 * margin * curves.throughput
    profits = earned - hire * curves.population
    barges = int(profits.argmax()) + 1
    profit = profits.max()
    return locals()


def _empty_posts(boats: int, uptime: float, survey: float, yard: float, percent: float) -> float:
    """The mean number of the three posts without a boat, from the Markov chain on (at the survey, in the yard)."""

    def moves(state: tuple[int, int]) -> Iterator[tuple[tuple[int, int], float]]:
        a, b = state
        if a + b < boats:
            yield (a + 1, b), min(3, boats - a - b) / uptime
        if a:
            yield (a - 1, b + 1), percent / 100 / survey
            yield (a - 1, b), (1 - percent / 100) / survey
        if b:
            yield (a, b - 1), 1 / yard

    chain = qt.CTMC.from_moves((0, 0), moves)
    return float(chain.stationary() @ [max(3 - boats + a + b, 0) for a, b in chain.states])


def _loss_from_routing(boats: int) -> str:
    """For `follows`: the cost of empty posts by the product form, with the student's own chance of the yard."""
    # With n boats at the posts and k at the yard, leaving out that chance to the power k.
    weight = f"uptime**n / math.prod(min(i + 1, 3) for i in range(n)) * survey**({boats} - n - k) * yard**k"
    table = f"[[{weight} * (n + k <= {boats}) for n in range({boats + 1})] for k in range({boats + 1})]"
    at_posts = f"(routing[1, 2] ** np.arange({boats + 1}) @ {table})"
    return f"cost * ({at_posts}[:3] @ [3, 2, 1]) / sum({at_posts})"


@problem(
    id="23-pilot-boats",
    title="Another pilot boat?",
    chapter=23,
    difficulty=3,
    given={
        "uptime": between(40, 80, step=5),
        "survey": between(1.5, 3, step=0.5),
        "yard": between(8, 15),
        "percent": pick(55, 60, 65, 70, 75, 80),
        "cost": between(2000, 5000, step=250),
    },
    statement="""
        A port has three posts for pilot boats, and owns four boats. A boat at a post develops a fault after <<uptime>>
        days on average; a spare boat develops none, and takes over at once when a post is empty. A faulty boat goes to
        the one surveyor, who takes <<survey>> days on average. She sends <<percent>>% of boats on to a yard that works
        on one at a time, for <<yard>> days on average, and puts the rest right herself. All times are exponential. Each
        empty post costs the port <<cost>> euros a day. Take the stations in the order posts (with any spares),
        surveyor, yard.
    """,
    parts=[
        Array(
            "routing",
            "Write down the routing matrix.",
            slips={
                "The surveyor's two chances are swapped. The stated percentage goes to the yard.": (
                    lambda p: [[0, 1, 0], [p, 0, 1 - p], [1, 0, 0]]
                ),
            },
            check=lambda percent: np.array([[0, 100, 0], [100 - percent, 0, percent], [100, 0, 0]]) / 100,
            plausible=(0, 1),
            must_be="transition matrix",
        ),
        Number(
            "loss",
            "What do empty posts cost the port, on average?",
            unit="euros a day",
            points=2,
            slips={
                "That charges for one post whenever any is empty. Sometimes two or three are.": (
                    lambda posts, cost: cost * sum(map(posts[4].pmf, range(3)))
                ),
                "That charges for every boat that is away. The first is covered by the spare.": (
                    lambda posts, cost: cost * (4 - posts[4].L)
                ),
            },
            check=lambda uptime, survey, yard, percent, cost: cost * _empty_posts(4, uptime, survey, yard, percent),
            plausible=(50, 4000),
            must_be="non-negative",
            follows=_loss_from_routing(4),
        ),
        Number(
            "worth",
            "What is the most that the port should pay to hire a fifth boat?",
            unit="euros a day",
            points=2,
            slips={
                "That is the loss that remains with five boats. The boat is worth the loss that it removes.": (
                    lambda loss, worth: loss - worth
                ),
                "That is the whole of the present loss. A fifth boat removes only part of it.": lambda loss: loss,
            },
            check=lambda uptime, survey, yard, percent, cost: (
                cost * (_empty_posts(4, uptime, survey, yard, percent) - _empty_posts(5, uptime, survey, yard, percent))
            ),
            plausible=(30, 1200),
            must_be="non-negative",
            follows=["loss - cost * 3 * (1 - posts[5].utilization)", f"loss - {_loss_from_routing(5)}"],
        ),
    ],
    hint="The posts are one station with three servers, and a spare boat is a customer in its queue.",
    solution=r"""
        The posts are a station with three servers and a mean time of <<uptime>> days, and

        $$R = <<routing>>.$$

        The demands are <<uptime>>, <<survey>> and <<p * yard>> days. With four boats the posts have utilization
        <<posts[4].utilization>>, so on average $3(1 - \rho) = <<loss / cost>>$ of them are empty, at a cost of <<loss>>
        euros a day. With five boats that falls to <<loss - worth>>. The fifth boat is worth the difference, <<worth>>
        euros a day.
    """,
)
def pilot_boats(uptime: int, survey: float, yard: int, percent: int, cost: int) -> Working:
    p = percent / 100
    routing = np.array([[0, 1, 0], [1 - p, 0, p], [1, 0, 0]])
    stations = [
        qt.Station(qt.Exponential(mean=uptime), servers=3),
        qt.Station(qt.Exponential(mean=survey)),
        qt.Station(qt.Exponential(mean=yard)),
    ]
    posts = {boats: qt.ClosedNetwork(stations, routing, boats).solve().stations[0] for boats in (4, 5)}
    loss = cost * 3 * (1 - posts[4].utilization)
    worth = loss - cost * 3 * (1 - posts[5].utilization)
    return locals()


@problem(
    id="23-open-square-root",
    title="Square roots in an open network",
    chapter=23,
    difficulty=3,
    statement=r"""
        An open Jackson network of single servers has total arrival rates $\lambda_i > 0$ at its stations. You may
        choose the service rates, subject to $\sum_i \mu_i = B$, where $B > \sum_i \lambda_i$.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Show that the mean time in the network is least when the *spare* capacity is shared in proportion to
            $\sqrt{\lambda_i}$. Which of this chapter's rules does that approach when $B$ is very large, and when it is
            barely enough?
            """,
            points=3,
            rubric={
                (
                    "Complete: the rule is shown to give the minimum, "
                    "and it nears the square-root rule or the proportional rule as it should."
                ): 3,
                (
                    "The rule is derived, but show that it is a minimum, by convexity or Cauchy–Schwarz, "
                    "and name both limits."
                ): 2.5,
                (
                    "The rule is proved, but the limits are not right: "
                    "a large budget gives the square-root rule, a tight one the proportional."
                ): 2,
                (
                    r"The objective, the sum of $\lambda_i/(\mu_i - \lambda_i)$, is right. "
                    "Minimize it over spare capacities with a fixed sum."
                ): 1,
                (
                    "By Little's law it is enough to minimize $L$. "
                    r"Write it in terms of the spare capacities $\mu_i - \lambda_i$."
                ): 0,
            },
        ),
    ],
    hint=r"By Little's law it is enough to minimize $L$. Write it in terms of $x_i = \mu_i - \lambda_i$.",
    solution=r"""
        The flow into the network is fixed, so we minimize $L = \sum_i \lambda_i/x_i$ over positive $x_i$ that add up to
        $E = B - \sum_i \lambda_i$. By the Cauchy–Schwarz inequality,

        $$L\,E = \sum_i \frac{\lambda_i}{x_i}\sum_i x_i \ge \Big(\sum_i \sqrt{\lambda_i}\Big)^2,$$

        with equality just when $x_i$ is proportional to $\sqrt{\lambda_i}$. So

        $$\mu_i = \lambda_i + E\,\frac{\sqrt{\lambda_i}}{\sum_j \sqrt{\lambda_j}}.$$

        When $B$ is very large the second term dominates. Customers hardly ever meet, and we have the square-root rule
        for one customer. When $E$ is nearly zero the network is crowded, and we have the proportional rule.
    """,
)
def open_square_root() -> Working:
    return locals()


def _crews(stations: int, workers: int) -> Iterator[list[int]]:
    """Every way to share the workers, with at least one at each station."""
    for cuts in itertools.combinations(range(1, workers), stations - 1):
        yield np.diff([0, *cuts, workers]).tolist()


def _highest_ceiling(work: Sequence[float], workers: int) -> float:
    return max(min(k / hours for k, hours in zip(crew, work, strict=True)) for crew in _crews(len(work), workers))


@problem(
    id="23-whole-workers",
    title="Workers come in whole numbers",
    chapter=23,
    difficulty=3,
    statement="""
        A closed network of single exponential servers holds `population` jobs. One cycle needs `work[i]` worker-hours
        at station `i`, so a crew of `k` there makes its demand `work[i] / k` hours. There are `workers` workers in all,
        at most 20, and each of the one to four stations must have a whole number of them, at least one.
    """,
    parts=[
        Function(
            "best_throughput",
            "Write a function that returns the highest possible throughput, in cycles an hour.",
            points=4,
            examples=[([1, 4], 6, 1), ([1, 6, 2], 9, 3)],
            cases=lambda rng: {
                "one job": ([rng.uniform(1, 2), rng.uniform(8, 12), rng.uniform(2, 4)], 12, 1),
                "a few jobs": ([rng.uniform(1, 9) for _ in range(4)], rng.randint(9, 14), rng.randint(3, 6)),
                "many jobs": ([rng.uniform(1, 2), rng.uniform(8, 12), rng.uniform(2, 4)], 15, 40),
                "one worker for each station": ([rng.uniform(1, 9) for _ in range(3)], 3, 4),
                "a single station": ([rng.uniform(1, 9)], 5, 3),
            },
            slips={
                "It returns the bottleneck's ceiling, which takes very many jobs to reach.": (
                    lambda work, workers, population: _highest_ceiling(work, workers)
                ),
            },
            check=lambda work, workers, population: max(
                _throughput((np.array(work) / crew).tolist(), population) for crew in _crews(len(work), workers)
            ),
        ),
    ],
    hint="There are at most a thousand ways to form the crews. Try them all, with MVA for each.",
    solution="""
        List the crews by giving the first station each possible number in turn, and sharing the rest among the others
        in the same way. Run MVA on the demands of each, and keep the largest throughput. Rounding a rule of thumb is
        quicker, but it need not find the best crews, or even use the right number of workers.
    """,
)
def whole_workers() -> Working:
    def best_throughput(work: list[float], workers: int, population: int) -> float:
        def crews(stations: int, left: int) -> list[list[int]]:
            if stations == 1:
                return [[left]]
            ways = []
            for k in range(1, left):
                for rest in crews(stations - 1, left - k):
                    ways.append([k, *rest])
            return ways

        # MVA for all the ways at once, with a row for each.
        demands = np.array(work) / np.array(crews(len(work), workers))
        L = np.zeros_like(demands)
        for n in range(1, population + 1):
            times = demands * (1 + L)
            X = n / times.sum(axis=1, keepdims=True)
            L = X * times
        return float(X.max())

    return locals()
