"""Chapter 21: convolution, the arrival theorem, mean value analysis, bounds and the Gibbs sampler."""

import math
from collections.abc import Sequence

import numpy as np

import qteach as qt
from qteach.bank.common import closed_ring
from qteach.networks.closed.result import ClosedResult
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, pick, problem


def _solved(demands: Sequence[float], population: int, delay: float = 0) -> ClosedResult:
    """A ring of single servers, and a delay station if there is one, solved by convolution."""
    return closed_ring(demands, population, delay).solve(method="convolution")


def _lenses_an_hour(grinding: float, polishing: float, moving: float, holders: int) -> float:
    """The lens cell's production from its demands per lens, by summing the product form over every state."""

    def constant(n: int) -> float:
        return math.fsum(
            grinding**a * polishing**b / 2 ** max(b - 1, 0) * moving ** (n - a - b) / math.factorial(n - a - b)
            for a in range(n + 1)
            for b in range(n + 1 - a)
        )

    return 60 * constant(holders - 1) / constant(holders)


@problem(
    id="21-screen-frames",
    title="A screen printer's frames",
    chapter=21,
    difficulty=1,
    given={"coat": between(2, 7), "press": between(5, 12), "wash": between(2, 9)},
    statement="""
        A screen printer owns three frames. Each goes round three single servers with exponential times: coating (mean
        <<coat>> minutes), printing (<<press>>) and washing (<<wash>>), and then back to coating.
    """,
    parts=[
        Array(
            "G",
            "With the demands in minutes, use Buzen's algorithm to find $G(0)$, $G(1)$, $G(2)$ and $G(3)$.",
            points=2,
            slips={
                "Those are powers of the total demand, which count a state once for each ordering of the frames.": (
                    lambda coat, press, wash: [(coat + press + wash) ** n for n in range(4)]
                ),
                "That is the second row of the table. Washing has still to be added.": lambda rows: rows[1],
            },
            check=lambda coat, press, wash: [
                sum(coat**a * press**b * wash ** (n - a - b) for a in range(n + 1) for b in range(n + 1 - a))
                for n in range(4)
            ],
            plausible=(1, 9000),
            must_be="non-negative",
        ),
        Number(
            "crowded",
            "For what fraction of the time are two or more frames at printing?",
            slips={
                "That is the chance of one or more, the utilization.": lambda G, press: press * G[2] / G[3],
                "That is the chance of exactly two. Add that of all three.": (
                    lambda G, press, crowded: crowded - press**3 / G[3]
                ),
            },
            check=lambda coat, press, wash: sum(map(_solved([coat, press, wash], 3).stations[1].pmf, (2, 3))),
            plausible=(0.1, 0.95),
            must_be="probability",
            follows="press**2 * G[1] / G[3]",
        ),
    ],
    hint="Each entry of the table is the one above it, plus the row's demand times the one on its left.",
    solution=r"""
        With a row for each station and a column for each of $n = 0, \dots, 3$, the table is

        $$<<rows>>.$$

        Its last row is $G$. Then $P(N_2 \ge 2)$ is $D_2^2\,G(1)/G(3)$, or
        $<<press**2>> \times <<G[1]>>/<<G[3]>> = <<crowded>>$.
    """,
)
def screen_frames(coat: int, press: int, wash: int) -> Working:
    G, rows = [1, 0, 0, 0], []
    for D in (coat, press, wash):
        for n in (1, 2, 3):
            G[n] += D * G[n - 1]
        rows.append(G.copy())
    crowded = press**2 * G[1] / G[3]
    return locals()


@problem(
    id="21-rehearsal",
    title="Three singers, two coaches",
    chapter=21,
    given={"voice": between(15, 40), "diction": between(10, 35), "limit": pick(30, 40, 45, 50, 60)},
    statement="""
        At an opera school, three singers spend the day going back and forth between a voice coach and a diction coach.
        Each coach takes one singer at a time, in order of arrival. Sessions are exponential, with mean <<voice>>
        minutes for voice and <<diction>> minutes for diction. Assume a steady state.
    """,
    parts=[
        Choice(
            "oftener",
            "A caretaker looks in at a random moment. Who is likelier to find the voice coach free?",
            options={
                "singer": "A singer arriving from diction.",
                "caretaker": "The caretaker.",
                "neither": "They are equally likely to.",
            },
            slips={
                "caretaker": "The caretaker can find any of three singers there. How many can a singer find?",
                "neither": "That would hold for Poisson arrivals. These dry up when the singers are already there.",
            },
        ),
        Array(
            "found",
            "What are the probabilities that a singer arriving at the voice coach finds 0, 1 and 2 others there?",
            points=2,
            slips={
                "Those are shares of time with all three singers. An arrival sees the network without herself.": (
                    lambda voice, diction: [_solved([voice, diction], 3).stations[0].pmf(n) for n in range(3)]
                ),
                "That is back to front: those are her chances of 0, 1 and 2 others at diction.": lambda found: found[
                    ::-1
                ],
            },
            # Arrivals come at one rate whenever diction is busy, so they see time averages given that it is.
            check=lambda voice, diction: [
                _solved([voice, diction], 3).probability([n, 3 - n])
                / _solved([voice, diction], 3).stations[1].utilization
                for n in range(3)
            ],
            plausible=(0.04, 0.8),
            must_be="distribution",
        ),
        Number(
            "long",
            "What is the probability that her visit there, waiting and session together, lasts over <<limit>> minutes?",
            points=2,
            slips={
                "That is for the wait alone. Finding $k$ others, she stays for $k + 1$ sessions.": (
                    lambda found, tails: found[1] * tails[0] + found[2] * tails[1]
                ),
                "That is for her own session alone. She may have to wait first.": lambda tails: tails[0],
            },
            # The sessions still to end, her own included, count down to 0.
            check=lambda found, voice, limit: (
                1
                - qt.CTMC.from_rates({(3, 2): 1 / voice, (2, 1): 1 / voice, (1, 0): 1 / voice}).transient(
                    [*found[::-1], 0], limit
                )[3]
            ),
            plausible=(0.03, 0.95),
            must_be="probability",
            follows="found @ tails",
        ),
    ],
    hint="Solve the network with two singers. Then count how many sessions must end before she can leave.",
    solution=r"""
        By the arrival theorem she sees the network with two singers. That has less throughput than the one with three,
        so **the singer** is likelier to find the coach free. The weights of 0, 1 and 2 at voice are
        $<<[diction**2, voice * diction, voice**2]>>$, which gives the probabilities $<<found>>$.

        While the coach is busy, the number of sessions that end in <<limit>> minutes is Poisson with mean
        $<<limit>>/<<voice>> = <<m>>$. Having found $k$ others, she is still there if at most $k$ end. For $k = 0, 1, 2$
        the chances of that are $<<tails>>$. Weighting them by what she finds gives <<long>>.
    """,
)
def rehearsal(voice: int, diction: int, limit: int) -> Working:
    oftener = "singer"
    coaches = [qt.Station(qt.Exponential(mean=voice)), qt.Station(qt.Exponential(mean=diction))]
    without_her = qt.ClosedNetwork.cycle(coaches, population=2).solve()
    found = [without_her.stations[0].pmf(k) for k in range(3)]
    m = limit / voice
    tails = np.cumsum([math.exp(-m) * m**k / math.factorial(k) for k in range(3)])
    long = np.dot(found, tails)
    return locals()


@problem(
    id="21-one-more-sample",
    title="A second sample carrier",
    chapter=21,
    given={
        "arm": between(10, 30),
        "spin": between(40, 90, step=5),
        "read": between(20, 60, step=5),
        "reads": pick(2, 3, 4),
    },
    statement="""
        In a blood analyser, carriers move among three single servers with exponential times. In one cycle a carrier
        makes on average one visit to the loader (mean <<arm>> seconds a visit), one to the centrifuge (<<spin>>
        seconds) and <<reads>> to the reader (<<read>> seconds), with random routing. There are two carriers. Use mean
        value analysis.
    """,
    parts=[
        Array(
            "W",
            "Find the mean time *per visit*, waiting included, at the loader, the centrifuge and the reader.",
            unit="seconds",
            points=2,
            slips={
                "The reader's figure is per cycle. Divide by its visits.": lambda W, visits: W * visits,
                "Those are the waits alone. Add the carrier's own service.": lambda W, means: W - means,
                "The lone carrier's time is shared in proportion to *demands*. Count the reader's visits.": (
                    lambda means: means * (1 + means / means.sum())
                ),
            },
            check=lambda visits, means: [part.W for part in _solved(visits * means, 2).stations] / visits,
            plausible=(10, 150),
            must_be="non-negative",
        ),
        Number(
            "cycles",
            "How many cycles an hour do the two carriers complete between them?",
            unit="cycles an hour",
            slips={
                "That is twice the rate of one carrier, but they get in each other's way.": lambda D: 7200 / D.sum(),
                "That is for each carrier. Little's law has the population, 2, on top.": lambda cycles: cycles / 2,
                "A cycle has several visits to the reader. Weight each time by its visits.": lambda W: 7200 / W.sum(),
            },
            check=lambda D: 3600 * _solved(D, 2).throughput,
            plausible=(10, 60),
            must_be="non-negative",
            follows="7200 / (visits @ W)",
        ),
    ],
    hint="First find where a lone carrier spends its time. That is what the second one finds.",
    solution=r"""
        The demands are $D = <<D>>$ seconds, <<D.sum()>> in all. A lone carrier never waits, so
        $L(1) = D/<<D.sum()>>$, which is <<L>>. With two, $W_i = (1 + L_i(1))/\mu_i$, which gives $W = <<W>>$ seconds.

        A cycle takes $\sum_i v_i W_i = <<visits @ W>>$ seconds, so the two carriers complete
        $2 \times 3600/<<visits @ W>> = <<cycles>>$ an hour.
    """,
)
def one_more_sample(arm: int, spin: int, read: int, reads: int) -> Working:
    visits, means = np.array([1, 1, reads]), np.array([arm, spin, read])
    D = visits * means
    L = D / D.sum()  # with one carrier
    W = means * (1 + L)
    cycles = 3600 * 2 / (visits @ W)
    return locals()


@problem(
    id="21-map-editors",
    title="How many map editors?",
    chapter=21,
    difficulty=1,
    given={
        "think": between(8, 25),
        "cpu": between(120, 300, step=10),
        "reads": between(20, 45),
        "disk": between(8, 15),
        "editors": between(120, 200, step=10),
    },
    where=lambda think, cpu, reads, disk, editors: reads * disk > 1.2 * cpu and editors * reads * disk > 1500 * think,
    statement="""
        Volunteers edit a shared map. Each thinks for <<think>> seconds on average, submits an edit, waits for the reply
        and starts thinking again. On average an edit needs <<cpu>> milliseconds in all from the one processor, and
        <<reads>> accesses of <<disk>> milliseconds each from the one disk. It uses one device at a time. Nothing is
        known about the distributions.
    """,
    parts=[
        Number(
            "knee",
            "At what number of editors do the two upper bounds on throughput cross? Do not round.",
            unit="editors",
            slips={
                "That leaves out the thinking, which is most of a cycle.": lambda D, D_max: D / D_max,
                "The bottleneck is the device with the most work per *edit*. Count all the disk's accesses.": (
                    lambda D, think, cpu: 1000 * (D + think) / cpu
                ),
            },
            check=lambda cpu, D_max, think: (
                1 / _solved([cpu / 1000, D_max], 1, think).stations[1].utilization  # the share that one editor uses
            ),
            plausible=(10, 170),
            must_be="non-negative",
        ),
        Number(
            "reply",
            "With <<editors>> editors, what lower limit does the bottleneck put on the mean time from edit to reply?",
            unit="seconds",
            slips={
                "That is a whole cycle. Take off the thinking time.": lambda reply, think: reply + think,
                "That is the time with no queueing, but the disk cannot keep up with so many.": lambda D: D,
            },
            # By Little's law, those who are not thinking are waiting for a reply.
            check=lambda editors, think, reads, disk: (editors - think * 1000 / (reads * disk)) * reads * disk / 1000,
            plausible=(3, 130),
            must_be="non-negative",
            follows="editors * (D + think) / knee - think",
        ),
    ],
    hint="Find each device's demand per edit, in seconds. Thinking is a delay station.",
    solution=r"""
        The demands are <<cpu / 1000>> seconds at the processor and <<D_max>> at the disk, which is the bottleneck. So
        the knee, $(D + Z)/D_{\max}$, is at $<<D + think>>/<<D_max>> = <<knee>>$.

        Since $X \le 1/D_{\max}$, a cycle takes at least $N D_{\max} = <<editors * D_max>>$ seconds. Thinking accounts
        for <<think>> of them, so a reply takes at least <<reply>> seconds.
    """,
)
def map_editors(think: int, cpu: int, reads: int, disk: int, editors: int) -> Working:
    demands = [cpu / 1000, reads * disk / 1000]
    D, D_max = sum(demands), max(demands)
    knee = (D + think) / D_max
    reply = editors * D_max - think
    return locals()


@problem(
    id="21-lens-cell",
    title="A cell for telescope lenses",
    chapter=21,
    difficulty=3,
    given={
        "grind": between(5, 9, step=0.5),
        "polish": between(6, 12, step=0.5),
        "move": between(1.5, 3, step=0.25),
        "to_grind": pick(30, 35, 45),
        "to_polish": pick(30, 35, 40),
        "holders": between(4, 7),
    },
    where=lambda grind, polish, to_grind, to_polish: grind * to_grind > 0.6 * polish * to_polish,
    statement="""
        Lenses travel round an automatic cell in <<holders>> holders. A conveyor, on which nothing ever waits, makes
        every move in <<move>> minutes on average. Of all moves, <<to_grind>>% end at the one grinder (mean <<grind>>
        minutes) and <<to_polish>>% at a pair of polishers with a common queue (mean <<polish>> minutes). The rest end
        with a finished lens being swapped at once for a blank. Every operation and every swap is followed by another
        move. All times are exponential. You will want Python for this one.
    """,
    parts=[
        Number(
            "production",
            "At what rate are lenses finished?",
            unit="lenses an hour",
            points=2,
            slips={
                "That counts all moves. Only some of them finish a lens.": lambda r: 60 * r.stations[2].throughput,
                "That counts visits to the grinder. Production is the flow of moves that end in a swap.": (
                    lambda r: 60 * r.throughput
                ),
            },
            check=lambda D, holders: _lenses_an_hour(D[0], D[1], D[2], holders),
            plausible=(1.5, 16),
            must_be="non-negative",
        ),
        Number(
            "stay",
            "How long is a lens in the cell, on average?",
            unit="minutes",
            slips={
                "That is the work that it needs. Add its waiting, or use Little's law.": lambda D: D.sum(),
                "That is the time between visits to the grinder. Divide the holders by the production rate.": (
                    lambda r: r.W
                ),
            },
            check=lambda r, shares: sum(
                part.W * visits for part, visits in zip(r.stations, [*shares[:2], 1] / shares[2], strict=True)
            ),
            plausible=(15, 200),
            must_be="non-negative",
            follows="60 * holders / production",
        ),
        Number(
            "ceiling",
            "What production rate would the cell approach with very many holders?",
            unit="lenses an hour",
            slips={
                "That is the grinder's rate of operations. A lens does not need exactly one of those.": (
                    lambda grind: 60 / grind
                ),
                "That is the polishers' limit. The grinder reaches its own first.": lambda D: 120 / D[1],
            },
            check=lambda cell, shares: 60 * cell.max_throughput() * shares[2] / shares[0],
            plausible=(2, 17),
            must_be="non-negative",
        ),
    ],
    hint="This is CAN-Q, with the conveyor as the last station. `qt.ClosedNetwork.can_q` builds it.",
    solution=r"""
        A share <<shares[2]>> of moves finish a lens, so a lens takes <<1 / shares[2]>> moves, <<shares[0] / shares[2]>>
        grindings and <<shares[1] / shares[2]>> polishings. The demands of grinder, polishers and conveyor are
        $<<D>>$ minutes a lens.

        Convolving one server, two servers and a delay station gives $P = G(N-1)/G(N)$, which is <<production / 60>>
        lenses a minute, or <<production>> an hour. By Little's law a lens stays $N/P = <<stay>>$ minutes.

        Per server the grinder has <<D[0]>> minutes of work a lens and a polisher <<D[1] / 2>>, so the ceiling is
        $60/<<D[0]>> = <<ceiling>>$ an hour.
    """,
)
def lens_cell(grind: float, polish: float, move: float, to_grind: int, to_polish: int, holders: int) -> Working:
    stations = [
        qt.Station(qt.Exponential(mean=grind)),
        qt.Station(qt.Exponential(mean=polish), servers=2),
        qt.Station(qt.Exponential(mean=move), servers=math.inf),
    ]
    shares = np.array([to_grind, to_polish, 100 - to_grind - to_polish]) / 100
    cell = qt.ClosedNetwork.can_q(stations, shares.tolist(), population=holders)
    r = cell.solve()
    production = 60 * r.flow(-1, -1)
    stay = holders / r.flow(-1, -1)
    D = np.array([shares[0] * grind, shares[1] * polish, move]) / shares[2]  # per lens
    ceiling = 60 / max(D[0], D[1] / 2)
    return locals()


@problem(
    id="21-one-gibbs-step",
    title="One step of the sampler",
    chapter=21,
    given={"first": between(2, 12), "second": between(2, 12), "third": between(3, 12), "held": between(2, 6)},
    where=lambda first, third: first != third and 1 / 3 <= first / third <= 3,
    statement="""
        A closed network of three single servers has demands of <<first>>, <<second>> and <<third>> seconds. A Gibbs
        sampler is in the state (1, <<held>>, 2), and has picked station 1 to share customers with station 3.
    """,
    parts=[
        Array(
            "chances",
            "What are the probabilities that station 1 has 0, 1, 2 and 3 customers after this step?",
            points=2,
            slips={
                "That is back to front: each customer moved to station 1 multiplies the weight by $D_1/D_3$.": (
                    lambda chances: chances[::-1]
                ),
                "That places each customer independently. The product form has no binomial coefficients.": (
                    lambda ratio: [math.comb(3, k) * ratio**k / (1 + ratio) ** 3 for k in range(4)]
                ),
            },
            check=lambda first, second, third, held: [
                (r := _solved([first, second, third], held + 3)).probability([k, held, 3 - k]) / r.stations[1].pmf(held)
                for k in range(4)
            ],
            plausible=(0.02, 0.7),
            must_be="distribution",
        ),
    ],
    hint="Write down the weights of the four states that the step can lead to. What do they have in common?",
    solution=r"""
        The pool has three customers, and the state $(k, <<held>>, 3 - k)$ has weight
        $D_1^k D_2^{<<held>>} D_3^{3-k}$. Station 2's factor is common to all four, and so is $G$. What is left is
        proportional to $(D_1/D_3)^k$, that is, to <<weights>>. Dividing by the sum gives <<chances>>.
    """,
)
def one_gibbs_step(first: int, second: int, third: int, held: int) -> Working:
    ratio = first / third
    weights = ratio ** np.arange(4)
    chances = weights / weights.sum()
    return locals()


@problem(
    id="21-sampling-visits",
    title="Times from a sampler with no clock",
    chapter=21,
    difficulty=3,
    statement="""
        You have a Gibbs sampler for a closed network of single exponential servers, each first-come, first-served, and
        can run it with any population. The real network has $N$ customers, among them one called Ada, who behaves like
        all the rest.
    """,
    parts=[
        Written(
            "method",
            """
            Give estimators, and justify them, for (a) the share of her time that Ada spends at station $i$; (b) the
            probability that one of her visits there lasts longer than $t$; (c) the probability that she arrives there
            to find it the most crowded station, not counting herself and with no ties. Say which population you run the
            sampler with each time.
            """,
            points=3,
            rubric={
                (
                    "Complete: $n_i/N$ with $N$ customers, then the Erlang tail and the share of largest counts with "
                    "$N - 1$, each justified."
                ): 3,
                (
                    "Two of the three are right and justified. A share of time needs $N$ customers, "
                    "and what she finds needs $N - 1$."
                ): 2,
                (
                    "One is right, or all use $N$ customers. She finds the network with $N - 1$, "
                    "and stays for $n_i + 1$ services."
                ): 1,
                (
                    "The sampler gives states, not paths. Use symmetry for her share of time, "
                    "and the arrival theorem for her visits."
                ): 0,
            },
        ),
    ],
    hint="Which of the three are averages over time, and which are averages over arrivals?",
    solution=r"""
        **(a)** The number at station $i$ is a sum of $N$ indicators, one for each customer, and by symmetry they have
        the same long-run mean. So Ada's share is $L_i/N$. Run the sampler with $N$ customers, and average $n_i/N$.

        **(b)** By the arrival theorem she finds the network as it is with $N - 1$ customers, so run the sampler with
        $N - 1$. If she finds $n_i$ others, her visit is a sum of $n_i + 1$ exponential times, because the service in
        progress is as good as new. Average, over the samples, the chance that this exceeds $t$:

        $$\sum_{l=0}^{n_i} e^{-\mu_i t}\frac{(\mu_i t)^l}{l!}.$$

        Drawing the $n_i + 1$ times and counting the long visits also works, but adds noise.

        **(c)** The theorem covers the whole state and not just one station. In the same run with $N - 1$, take the
        share of samples in which $n_i$ exceeds every other count. In each case drop the first samples, and judge the
        error by batch means, since neighbouring samples are correlated.
    """,
)
def sampling_visits() -> Working:
    return locals()


@problem(
    id="21-mva",
    title="Mean value analysis of your own",
    chapter=21,
    statement="""
        A closed network has single exponential servers, whose demands per cycle are in the list `demands`, and a delay
        station whose demand per cycle is `delay`. There is at least one server, the demands are positive, and `delay`
        may be 0. The `population` is a whole number from 1 to a few thousand.
    """,
    parts=[
        Function(
            "mva",
            "Write a function that returns the throughput, in cycles per unit time, by mean value analysis.",
            points=4,
            examples=[([1, 2], 0, 2), ([2, 3], 5, 3)],
            cases=lambda rng: {
                "no delay": ([rng.uniform(1, 5) for _ in range(3)], 0, rng.randint(3, 8)),
                "a long delay": ([rng.uniform(1, 3) for _ in range(4)], rng.uniform(20, 40), rng.randint(8, 15)),
                "one customer": ([rng.uniform(1, 5) for _ in range(3)], rng.uniform(2, 6), 1),
                "one server": ([rng.uniform(1, 2)], rng.uniform(5, 9), rng.randint(3, 6)),
                "equal demands": ([rng.uniform(1, 5)] * 5, 0, rng.randint(4, 9)),
                "a large population": ([rng.uniform(20, 30), 19], rng.uniform(20_000, 30_000), rng.randint(900, 1100)),
            },
            slips={
                "It leaves out the delay, which belongs in the time that a cycle takes.": (
                    lambda demands, delay, population: _solved(demands, population).throughput
                ),
                "It makes customers queue at the delay station. The time there is `delay`, whoever else is present.": (
                    lambda demands, delay, population: (
                        _solved([*demands, delay] if delay else demands, population).throughput
                    )
                ),
                "It returns the time per cycle. The throughput is the population divided by that.": (
                    lambda demands, delay, population: _solved(demands, population, delay).W
                ),
            },
            check=lambda demands, delay, population: _solved(demands, population, delay).throughput,
        ),
    ],
    hint="Keep a list of the mean numbers at the servers. Start it at zero, and add customers one at a time.",
    solution=r"""
        With $n$ customers a cycle spends $D_i(1 + L_i)$ at server $i$, where $L_i$ is from the round before, and $Z$ at
        the delay station. Little's law gives $X$ as $n$ over the total, and then each new $L_i$ as $X$ times the time
        at that server. The $L_i$ add up to $n - XZ$, because the others are at the delay station.
    """,
)
def own_mva() -> Working:
    def mva(demands: list[float], delay: float, population: int) -> float:
        L = [0.0] * len(demands)
        for n in range(1, population + 1):
            times = [D * (1 + found) for D, found in zip(demands, L, strict=True)]
            X = n / (delay + sum(times))
            L = [X * time for time in times]
        return X

    return locals()
