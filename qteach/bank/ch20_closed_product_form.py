"""Chapter 20: visits, demands and the product form of a closed network."""

import math
from collections.abc import Iterator

import numpy as np

import qteach as qt
from qteach.bank.common import closed_ring
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, pick, problem


def _book_chain(text: float, art: float, again: float, redraw: float) -> qt.CTMC:
    """The number of books with the editor. A book that stays where it is changes nothing."""
    down, up = (1 - again) / text, (1 - redraw) / art
    return qt.CTMC.from_rates({(2, 1): down, (1, 0): down, (0, 1): up, (1, 2): up})


def _harvest_chain(fill: float, road: float, tip: float) -> qt.CTMC:
    """Three trailers, counted at the harvester, on the road and at the clamp."""

    def moves(state: tuple[int, int, int]) -> Iterator[tuple[tuple[int, int, int], float]]:
        a, b, c = state
        yield (a - 1, b + 1, c), min(a, 1) / fill
        yield (a, b - 1, c + 1), b / road
        yield (a + 1, b, c - 1), min(c, 1) / tip

    return qt.CTMC.from_moves((3, 0, 0), moves)


@problem(
    id="20-instrument-trays",
    title="Trays of surgical instruments",
    chapter=20,
    given={
        "wash": between(6, 10, step=0.5),
        "inspect": between(4, 9, step=0.5),
        "sharpen": between(15, 40),
        "pack": between(7, 12, step=0.5),
        "dirty": pick(10, 15, 20, 25, 30),
        "blunt": pick(5, 10, 15, 20),
    },
    statement="""
        A hospital's sterile unit keeps a fixed number of instrument trays in circulation. It has four stations with one
        worker each: washing (<<wash>> minutes a tray on average), inspection (<<inspect>>), sharpening (<<sharpen>>)
        and packing (<<pack>>). Every washed tray is inspected. Inspection sends <<dirty>>% of the trays that it sees
        back to washing, <<blunt>>% to sharpening and the rest to packing. A sharpened tray goes to washing. A packed
        tray is swapped at once for a used one, which goes to washing.
    """,
    parts=[
        Array(
            "R",
            "Write down the routing matrix, in the order washing, inspection, sharpening, packing.",
            points=2,
            slips={
                "The network is closed: a packed tray's place is taken by one at washing, so that row sums to 1 too.": (
                    lambda R: R * np.array([[1], [1], [1], [0]])
                ),
            },
            check=lambda dirty, blunt: (
                np.array([[0, 100, 0, 0], [dirty, 0, blunt, 100 - dirty - blunt], [100, 0, 0, 0], [100, 0, 0, 0]]) / 100
            ),
            plausible=(0, 1),
            must_be="transition matrix",
        ),
        Array(
            "demands",
            "How much work does each station do, on average, *per tray packed*? Keep the same order.",
            unit="minutes",
            points=2,
            slips={
                "Those are per wash. Rescale the visits so that packing has 1.": lambda network: network.demands(),
                "Those are the times per visit. Multiply each by its visits per tray packed.": lambda means: means,
            },
            check=lambda wash, inspect, sharpen, pack, good, blunt: [
                wash / good,
                inspect / good,
                sharpen * blunt / 100 / good,
                pack,
            ],
            plausible=(0.5, 21),
            must_be="non-negative",
            follows="means * stationary(R) / stationary(R)[3]",
        ),
        Number(
            "most",
            "What rate of packed trays does the unit approach as more and more trays are put in circulation?",
            unit="trays an hour",
            slips={
                "That is the slowest station's own rate, but only some trays go there. Compare demands.": (
                    lambda sharpen: 60 / sharpen
                ),
                "That is the rate with one tray. With many, the stations work at the same time.": (
                    lambda demands: 60 / demands.sum()
                ),
            },
            check=lambda network, good: 60 * good * network.max_throughput(),
            plausible=(2.5, 9),
            must_be="non-negative",
            follows="60 / max(demands)",
        ),
    ],
    hint="Solve $v = vR$ with the visits to packing set to 1. How many inspections does it take to pass one?",
    solution=r"""
        Each row says where a tray goes next:

        $$R = <<R>>.$$

        A share <<good>> of inspections lead to packing, so a packed tray takes $1/<<good>> = <<1 / good>>$ inspections,
        and as many washes. The visits are <<visits>>. Multiplying by the mean times gives the demands,
        <<demands>> minutes. The largest sets the limit: $60/<<demands.max()>> = <<most>>$ trays an hour.
    """,
)
def instrument_trays(wash: float, inspect: float, sharpen: int, pack: float, dirty: int, blunt: int) -> Working:
    good = 1 - (dirty + blunt) / 100
    R = np.array([[0, 1, 0, 0], [dirty / 100, 0, blunt / 100, good], [1, 0, 0, 0], [1, 0, 0, 0]])
    means = np.array([wash, inspect, sharpen, pack])
    network = qt.ClosedNetwork([qt.Station(qt.Exponential(mean=m)) for m in means], R, population=1)
    visits = network.visits() / network.visits()[3]  # per tray packed
    demands = visits * means
    most = 60 / demands.max()
    return locals()


@problem(
    id="20-picture-books",
    title="Two picture books at a time",
    chapter=20,
    given={
        "text": between(2, 6, step=0.5),
        "art": between(3, 9, step=0.5),
        "again": pick(0.2, 0.25, 0.4, 0.5, 0.6),
        "redraw": pick(0.1, 0.2, 0.3, 0.5),
    },
    where=lambda text, art, again, redraw: again != redraw and abs(text / (1 - again) - art / (1 - redraw)) > 0.5,
    statement="""
        An editor and an illustrator always have exactly two picture books in hand between them, and each works on one
        book at a time. A pass by the editor takes an exponential time with mean <<text>> days. The book then rejoins
        her own queue with probability <<again>>, and otherwise goes to the illustrator. His passes are exponential with
        mean <<art>> days, after which the book rejoins his queue with probability <<redraw>>, and otherwise goes to
        the editor. (Some of the books that go to the editor are new ones, each replacing a book just finished.)
    """,
    parts=[
        Number(
            "L",
            "On average, how many books are with the editor, waiting or being worked on?",
            unit="books",
            points=2,
            slips={
                "That is the number with the illustrator.": lambda L: 2 - L,
                "That weights the states by the mean times alone. Use demands, which count the visits too.": (
                    lambda text, art: closed_ring([text, art], 2).solve().stations[0].L
                ),
            },
            check=lambda text, art, again, redraw: _book_chain(text, art, again, redraw).expectation(lambda n: n),
            plausible=(0.1, 1.9),
            must_be="non-negative",
        ),
        Array(
            "passes",
            "How many passes does each complete per day in the long run? Give the editor's rate first.",
            unit="passes a day",
            points=2,
            slips={
                "Those are their rates while busy. Each is sometimes left with no book.": (
                    lambda text, art: [1 / text, 1 / art]
                ),
                "That counts only the books that change hands. A pass counts even if the book stays.": (
                    lambda passes, again: [passes[0] * (1 - again)] * 2
                ),
            },
            check=lambda text, art, again, redraw: [
                _book_chain(text, art, again, redraw).expectation(lambda n: (n > 0) / text),
                _book_chain(text, art, again, redraw).expectation(lambda n: (n < 2) / art),
            ],
            plausible=(0.02, 0.5),
            must_be="non-negative",
        ),
    ],
    hint="Books cross from her to him as often as from him to her. That gives the visits. There are only three states.",
    solution=r"""
        With $v_1 = 1$, equal flows each way mean $<<1 - again>> = <<1 - redraw>>\,v_2$, so
        $v_2 = <<network.visits()[1]>>$ and the demands are $D = <<D>>$ days. The states $(2,0)$, $(1,1)$ and $(0,2)$
        have weights $D_1^2$, $D_1 D_2$ and $D_2^2$. Divided by their sum, these are

        $$\pi = <<[editor.pmf(2), editor.pmf(1), editor.pmf(0)]>>.$$

        So the editor has $2 \times <<editor.pmf(2)>> + <<editor.pmf(1)>> = <<L>>$ books. She is busy a share
        <<editor.utilization>> of the time, and he <<illustrator.utilization>>. Dividing each by the mean time of a pass
        gives <<passes>> passes a day.
    """,
)
def picture_books(text: float, art: float, again: float, redraw: float) -> Working:
    stations = [qt.Station(qt.Exponential(mean=text)), qt.Station(qt.Exponential(mean=art))]
    network = qt.ClosedNetwork(stations, np.array([[again, 1 - again], [1 - redraw, redraw]]), population=2)
    D = network.demands()
    editor, illustrator = network.solve().stations
    L = editor.L
    passes = [editor.throughput, illustrator.throughput]
    return locals()


@problem(
    id="20-more-totes",
    title="Twice as many totes",
    chapter=20,
    difficulty=1,
    given={
        "picking": between(50, 80),
        "checking": between(20, 38),
        "boxing": between(25, 40),
        "totes": pick(40, 50, 60),
    },
    statement="""
        In a warehouse, <<totes>> totes go round a ring of three single servers with exponential times: picking (mean
        <<picking>> seconds), checking (<<checking>>) and boxing (<<boxing>>). The manager doubles the number of totes.
    """,
    parts=[
        Choice(
            "doubles",
            "Which of these roughly doubles?",
            options={
                "throughput": "The number of totes boxed per hour.",
                "cycle": "The time that a tote takes to go round.",
                "queues": "The queue at each of the three stations.",
            },
            slips={
                "throughput": "The picker was already busy nearly all the time. Can she go any faster?",
                "queues": "Checking and boxing are fed at the picker's pace, and that has hardly changed.",
            },
        ),
        Number(
            "L",
            "What is the mean number of totes at checking afterwards? Use the limit for a large population.",
            unit="totes",
            slips={
                "That is the checker's utilization. Add the totes that wait.": lambda load: load,
                "Totes do not spread in proportion to demand. Nearly all of them are at the bottleneck.": (
                    lambda totes, picking, checking, boxing: 2 * totes * checking / (picking + checking + boxing)
                ),
            },
            check=lambda picking, checking, boxing, totes: (
                closed_ring([picking, checking, boxing], 2 * totes).solve().stations[1].L
            ),
            plausible=(0.3, 3.3),
            must_be="non-negative",
        ),
    ],
    hint="A server that is never idle sends out a Poisson stream.",
    solution=r"""
        Picking is the bottleneck, and is almost never idle, so the throughput stays at one tote per <<picking>>
        seconds. By Little's law the **time to go round**, $N/X$, doubles. Checking behaves as an M/M/1 queue at load
        $<<checking>>/<<picking>> = <<load>>$, and holds $\rho/(1-\rho) = <<L>>$ totes. The new totes all queue at
        picking.
    """,
)
def more_totes(picking: int, checking: int, boxing: int, totes: int) -> Working:
    doubles = "cycle"
    load = checking / picking
    L = qt.MM1(1 / picking, 1 / checking).solve().L
    return locals()


@problem(
    id="20-beet-trailers",
    title="The beet harvest",
    chapter=20,
    difficulty=3,
    given={"fill": between(8, 16), "road": between(14, 40), "tip": between(3, 7), "tonnes": between(12, 20)},
    statement="""
        Three tractors with trailers serve one beet harvester, which works only while a trailer is beside it. It fills
        one trailer at a time with <<tonnes>> tonnes, in an exponential time with mean <<fill>> minutes. The trailer is
        driven to the store, where one at a time is tipped, in an exponential time with mean <<tip>> minutes, and is
        then driven back. The two drives together take exactly <<road>> minutes, and tractors never delay each other on
        the road.
    """,
    parts=[
        Number(
            "output",
            "At what rate is beet delivered in the long run?",
            unit="tonnes an hour",
            points=3,
            slips={
                "That treats the road as a single server. With $n$ on the road its weight is $Z^n/n!$.": (
                    lambda fill, road, tip, tonnes: 60 * tonnes * closed_ring([fill, road, tip], 3).solve().throughput
                ),
                "That assumes that no trailer ever waits.": (
                    lambda fill, road, tip, tonnes: 180 * tonnes / (fill + road + tip)
                ),
                "That is trailers an hour. The question asks for tonnes.": lambda r: 60 * r.throughput,
            },
            check=lambda fill, road, tip, tonnes: (
                60 * tonnes / fill * _harvest_chain(fill, road, tip).expectation(lambda state: state[0] > 0)
            ),
            plausible=(25, 120),
            must_be="non-negative",
        ),
        Number(
            "idle",
            "For what fraction of the time does the harvester stand waiting for a trailer?",
            slips={"That is the fraction of time that it works.": lambda idle: 1 - idle},
            check=lambda fill, road, tip: _harvest_chain(fill, road, tip).expectation(lambda state: state[0] == 0),
            plausible=(0.05, 0.65),
            must_be="probability",
            follows="1 - fill * output / (60 * tonnes)",
        ),
    ],
    hint="Both drives together are one delay station, of which only the mean matters. Find $G(2)$ and $G(3)$.",
    solution=r"""
        The road is a delay station with $Z = <<road>>$, and weights $Z^n/n! = <<on_road>>$ for $n = 0, \dots, 3$. With
        $m$ trailers at the two single servers, the weights $<<fill>>^a \times <<tip>>^{m-a}$ add up to
        $<<at_servers>>$ for $m = 0, \dots, 3$. Pair the terms that have the right total and add:
        $G(2) = <<G[2]>>$ and $G(3) = <<G[3]>>$.

        So $X = G(2)/G(3) = <<r.throughput>>$ trailers a minute, which is <<output>> tonnes an hour. The harvester works
        a share $<<fill>> X = <<1 - idle>>$ of the time, and waits for the other <<idle>>.
    """,
)
def beet_trailers(fill: int, road: int, tip: int, tonnes: int) -> Working:
    harvester, store = qt.Station(qt.Exponential(mean=fill)), qt.Station(qt.Exponential(mean=tip))
    drives = qt.Station(qt.Deterministic(road), servers=math.inf)
    r = qt.ClosedNetwork.cycle([harvester, drives, store], population=3).solve()
    output = 60 * tonnes * r.throughput
    idle = 1 - r.stations[0].utilization

    # The constants, as they are found by hand.
    on_road = [road**n / math.factorial(n) for n in range(4)]
    at_servers = [sum(fill**a * tip ** (m - a) for a in range(m + 1)) for m in range(4)]
    G = np.convolve(on_road, at_servers)[:4]
    return locals()


@problem(
    id="20-state-probability",
    title="The product form by brute force",
    chapter=20,
    statement="""
        A closed network has one exponential server at each station. The list `demands` holds their demands, which are
        positive and need not differ. The list `state` holds a number of customers for each station, so the population
        is its sum. There are one to five stations and one to six customers.
    """,
    parts=[
        Function(
            "state_probability",
            "Write a function that returns the long-run share of time spent in `state`.",
            points=3,
            examples=[([1, 2], [0, 2]), ([2, 3, 5], [1, 0, 1])],
            cases=lambda rng: {
                "three stations": ([rng.uniform(1, 5) for _ in range(3)], [rng.randint(1, 2) for _ in range(3)]),
                "five stations": ([rng.uniform(0.2, 2) for _ in range(5)], [1, 0, rng.randint(1, 3), 0, 1]),
                "equal demands": ([rng.uniform(1, 4)] * 4, [rng.randint(1, 4), 0, 1, 1]),
                "one customer": ([rng.uniform(1, 5) for _ in range(3)], [0, 1, 0]),
                "one station": ([rng.uniform(2, 5)], [rng.randint(2, 6)]),
            },
            slips={
                "It returns the weight. Divide by $G(N)$, the total weight of all states with this population.": (
                    lambda demands, state: math.prod(D**n for D, n in zip(demands, state, strict=True))
                ),
                "It uses rates where demands belong. A larger demand makes a long queue *more* likely.": (
                    lambda demands, state: closed_ring([1 / D for D in demands], sum(state)).solve().probability(state)
                ),
            },
            check=lambda demands, state: closed_ring(demands, sum(state)).solve().probability(state),
        ),
    ],
    hint="`itertools.product(range(N + 1), repeat=J)` lists every state, and many lists with the wrong sum.",
    solution=r"""
        The weight of a state is $\prod_i D_i^{n_i}$, and $G(N)$ is the total over all states with the same population.
        One way to list those is to choose $N$ stations with repetition, a station for each customer, ignoring order.
        The product of the chosen demands is then the state's weight. The closed formula for $G$ would fail here on
        equal demands.
    """,
)
def brute_force() -> Working:
    def state_probability(demands: list[float], state: list[int]) -> float:
        from itertools import combinations_with_replacement

        placings = combinations_with_replacement(demands, sum(state))
        G = sum(math.prod(chosen) for chosen in placings)
        return math.prod(D**n for D, n in zip(demands, state, strict=True)) / G

    return locals()


@problem(
    id="20-which-to-speed-up",
    title="Which server to speed up?",
    chapter=20,
    difficulty=3,
    statement="""
        A closed network of single exponential servers has demands $D_1, \\dots, D_J$. Write $X(N)$ for its throughput
        and $L_i(N)$ for the mean number at station $i$ when the population is $N$.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Show that cutting $D_i$ by a small fraction $\varepsilon$ raises the throughput by about the fraction
            $\varepsilon\,(L_i(N) - L_i(N-1))$. What do these gains add up to over all stations, and why must they? What
            do they become for $N = 1$, and for large $N$ with a single bottleneck?
            """,
            points=3,
            rubric={
                (
                    r"Complete: the derivative of $\ln G$ gives $L_i$, the gains add up to $\varepsilon$, "
                    "and both limits are right."
                ): 3,
                (
                    "The proof and the sum are right. With $N = 1$ the gain goes by demand, "
                    "and for large $N$ the bottleneck has it all."
                ): 2.5,
                (
                    r"The formula is proved. The gains add up to $\varepsilon$, since speeding up every server just "
                    "runs the same film faster."
                ): 2,
                (
                    "The consequences are right, but the formula is not proved. "
                    r"Differentiate $\ln G(N)$ with respect to $\ln D_i$."
                ): 1,
                (
                    r"Start from $X = G(N-1)/G(N)$, and ask what differentiating by $\ln D_i$ does to the weight of "
                    "one state."
                ): 0,
            },
        ),
    ],
    hint=r"Differentiate $\ln X = \ln G(N-1) - \ln G(N)$ with respect to $D_i$.",
    solution=r"""
        Applying $D_i\,\partial/\partial D_i$ to the weight $\prod_j D_j^{n_j}$ multiplies it by $n_i$. Sum over the
        states and divide by $G(N)$ to get $D_i\,\partial \ln G(N)/\partial D_i = L_i(N)$. Since $X = G(N-1)/G(N)$,

        $$D_i \frac{\partial \ln X}{\partial D_i} = L_i(N-1) - L_i(N).$$

        A change of $-\varepsilon D_i$ in $D_i$ therefore changes $\ln X$ by about $\varepsilon\,(L_i(N) - L_i(N-1))$.

        The gains add up to $\varepsilon\,(N - (N-1)) = \varepsilon$, as they must: speeding up every server by 1% runs
        the same film 1% faster. For $N = 1$ station $i$ has the share $D_i/\sum_j D_j$ of the gain. For large $N$ the
        other queues have stopped growing, and the bottleneck has all of it. The server to speed up is the one whose
        queue grew most when the last customer was added.
    """,
)
def which_to_speed_up() -> Working:
    return locals()
