"""Chapter 20: what completions and arrivals see in a closed network."""

import qteach as qt
from qteach.bank.common import closed_ring
from qteach.problems import Array, Number, Simulated, Working, Written, between, pick, problem


def _last_wait(clean: float, plate: float, rinse: float, racks: int) -> tuple[float, float]:
    """The mean wait and the mean number waiting at the last station of the plating line."""
    last = closed_ring([clean, plate, rinse], racks).solve().stations[2]
    return last.Wq, last.Lq


@problem(
    id="20-dive-cylinders",
    title="The dive shop's logbook",
    chapter=20,
    given={"test": between(4, 20), "fill": between(8, 30)},
    where=lambda test, fill: 1.2 <= fill / test <= 4,
    statement="""
        A dive shop works through a heap of air cylinders using two cradles. A cradle goes to the tester, who takes an
        exponential time with mean <<test>> minutes, and then to the compressor, which takes an exponential time with
        mean <<fill>> minutes. It then returns at once to the tester with another cylinder. Each serves one cradle at a
        time. Just after every test and every fill, a logbook records the number of cradles at the compressor: 0, 1
        or 2.
    """,
    parts=[
        Array(
            "P",
            "Write down the transition matrix of the logbook's entries, in the order 0, 1, 2.",
            points=2,
            slips={
                "In the middle row the *quicker* server should be likelier to win. Use rates, not means.": (
                    lambda up: [[0, 1, 0], [up, 0, 1 - up], [0, 1, 0]]
                ),
            },
            check=lambda test, fill: (
                qt.CTMC.from_rates({(0, 1): 1 / test, (1, 2): 1 / test, (1, 0): 1 / fill, (2, 1): 1 / fill})
                .jump_chain()
                .P
            ),
            plausible=(0, 1),
            must_be="transition matrix",
        ),
        Number(
            "entries",
            "In the long run, what fraction of the entries are 2?",
            slips={"That is the share of time. Entries favour states that end quickly.": lambda time: time},
            check=lambda r: r.completion_probability([0, 2]),
            plausible=(0.25, 0.41),
            must_be="probability",
            follows="stationary(P)[2]",
        ),
        Number(
            "time",
            "For what fraction of the time are both cradles at the compressor?",
            slips={"That is the share of entries. Weight each by how long the state lasts.": lambda entries: entries},
            check=lambda test, fill: fill**2 / (test**2 + test * fill + fill**2),
            plausible=(0.38, 0.8),
            must_be="probability",
            follows=[
                "entries * fill / ([0.5 - entries, 0.5, entries] @ [test, 1 / (1 / test + 1 / fill), fill])",
                "stationary(P)[2] * fill / (stationary(P) @ [test, 1 / (1 / test + 1 / fill), fill])",
            ],
        ),
    ],
    hint="In state 1 two exponential clocks race. In the other two states only one is running.",
    solution=r"""
        From 0 and from 2 the next entry must be 1. From 1 it is 2 if the test ends first, which has probability
        $\mu_1/(\mu_1 + \mu_2) = <<up>>$. So

        $$P = <<P>>.$$

        Every second entry is 1, and a share <<up>> of the others are 2. That is <<entries>> of all entries.

        The states last $<<[test, 1 / (1 / test + 1 / fill), fill]>>$ minutes on average. Multiply the shares of
        entries, $<<[0.5 - entries, 0.5, entries]>>$, by these and rescale: state 2 has <<time>> of the time. The
        product form, with weights $<<[test**2, test * fill, fill**2]>>$, gives the same.
    """,
)
def dive_cylinders(test: int, fill: int) -> Working:
    up = (1 / test) / (1 / test + 1 / fill)
    P = [[0, 1, 0], [1 - up, 0, up], [0, 1, 0]]
    entries = qt.DTMC(P).stationary()[2]
    stations = [qt.Station(qt.Exponential(mean=test)), qt.Station(qt.Exponential(mean=fill))]
    r = qt.ClosedNetwork.cycle(stations, population=2).solve()
    time = r.probability([0, 2])
    return locals()


@problem(
    id="20-gondola-cabins",
    title="Overhauling gondola cabins",
    chapter=20,
    difficulty=1,
    given={"benches": between(3, 7), "cabins": between(3, 10), "hours": between(1.5, 6, step=0.5)},
    statement="""
        A ski lift's workshop has <<cabins>> trolleys, each carrying one cabin round a ring of <<benches>> benches.
        After the last bench the cabin is swapped at once for another, and the trolley goes back to the first. Each
        bench works on one cabin at a time, for an exponential time with mean <<hours>> hours.
    """,
    parts=[
        Number(
            "busy",
            "For what fraction of the time is a given bench busy?",
            slips={
                "That is the mean number of cabins at a bench, and some of those are waiting.": (
                    lambda cabins, benches: cabins / benches
                ),
                "That is the fraction of time that it is idle.": lambda busy: None if busy == 0.5 else 1 - busy,
            },
            check=lambda cabins, benches: cabins / (cabins + benches - 1),
            plausible=(0.3, 0.85),
            must_be="probability",
        ),
        Number(
            "wait",
            "How long does a cabin wait at a bench, on average, before work on it starts?",
            unit="hours",
            points=2,
            slips={
                "That is Koenigsberg's $L_q/\\mu$. Little's law divides by the flow, which is $\\rho\\mu$.": (
                    lambda bench, hours: bench.Lq * hours
                ),
                "That is $L/\\mu$, as if arrivals saw time averages. A cabin cannot find itself in the queue.": (
                    lambda bench, hours: bench.L * hours
                ),
                "That includes the work itself.": lambda bench: bench.W,
            },
            check=lambda cabins, benches, hours: (cabins - 1) * hours / benches,
            plausible=(0.4, 18),
            must_be="non-negative",
            follows="(cabins / benches - busy) * hours / busy",
        ),
    ],
    hint="All states are equally likely. Symmetry gives $L$ at a bench, and Little's law gives the wait.",
    solution=r"""
        With equal demands, $\rho = N/(N + J - 1)$, which is <<busy>>. By symmetry a bench
        has $L = N/J = <<bench.L>>$ cabins, of which $L_q = L - \rho = <<bench.Lq>>$ are waiting. Cabins pass through at
        $\rho\mu = <<bench.throughput>>$ an hour, so $W_q = <<bench.Lq>>/<<bench.throughput>> = <<wait>>$ hours.
    """,
)
def gondola_cabins(benches: int, cabins: int, hours: float) -> Working:
    ring = qt.ClosedNetwork.cycle([qt.Station(qt.Exponential(mean=hours))] * benches, population=cabins)
    bench = ring.solve().stations[0]
    busy = bench.utilization
    wait = bench.Wq
    return locals()


@problem(
    id="20-plating-racks",
    title="Simulating a plating line",
    chapter=20,
    given={
        "clean": between(6, 9, step=0.5),
        "plate": between(10, 13, step=0.5),
        "rinse": between(6, 8, step=0.25),
        "racks": pick(3, 4, 5),
    },
    statement="""
        On a plating line, <<racks>> racks go round three baths in turn: cleaning, plating and rinsing. Each bath takes
        one rack at a time, for exponential times with means <<clean>>, <<plate>> and <<rinse>> minutes. A rinsed rack
        is reloaded at once and goes back to cleaning. Simulate at least 100,000 services, counting all three baths
        together, with `qt.simulate` or with your own code.
    """,
    parts=[
        Simulated(
            "wait",
            "What is your run's mean wait in the queue for rinsing?",
            unit="minutes",
            points=2,
            exact=lambda clean, plate, rinse, racks: _last_wait(clean, plate, rinse, racks)[0],
            # Over the range of the given numbers, runs of this length have a standard error of at most 2%.
            error=lambda clean, plate, rinse, racks: 0.02 * _last_wait(clean, plate, rinse, racks)[0],
            slips={
                "That includes the rinse itself. The question asks for the wait in queue.": (
                    lambda clean, plate, rinse, racks: _last_wait(clean, plate, rinse, racks)[0] + rinse
                ),
                "That is the mean number waiting times the mean rinse. Measure the racks' own waits.": (
                    lambda clean, plate, rinse, racks: _last_wait(clean, plate, rinse, racks)[1] * rinse
                ),
            },
            plausible=(2, 13),
            must_be="non-negative",
        ),
        Written(
            "why",
            """
            The foreman estimates this wait as the time-average number of racks waiting for the rinse, times the mean
            rinsing time. Work out his figure from your run. In two or three sentences, say how it compares with the
            true wait and why, and at which bath his method would do best.
            """,
            points=2,
            rubric={
                (
                    "Right: his figure is the true wait times the utilization, so it is too low, "
                    "and closest at plating, the busiest bath."
                ): 2,
                (
                    "The comparison and the reason are right. "
                    r"His error is the factor $\rho$, so he does best at the busiest bath, plating."
                ): 1.5,
                (
                    r"It is too low, but why? Little's law divides by the rate at which racks pass, $\rho\mu$, "
                    r"and he has divided by $\mu$."
                ): 1,
                (
                    "His figure is too low. By Little's law the wait is the number waiting over the throughput, not "
                    "over the service rate."
                ): 0,
            },
        ),
    ],
    hint="Build the line with `qt.ClosedNetwork.cycle`. A run has `stations[2].Wq`, `.Lq` and `.utilization`.",
    solution=r"""
        With $G$ built from the demands $(<<clean>>, <<plate>>, <<rinse>>)$, the rinse has
        $L_q = \sum_{k \ge 2} <<rinse>>^k\,\frac{G(<<racks>> - k)}{G(<<racks>>)}$ and
        $X = G(<<racks - 1>>)/G(<<racks>>)$. A run should come within a few per cent of $L_q/X$, which is
        <<qt.ClosedNetwork.cycle([qt.Station(qt.Exponential(mean=m)) for m in (rinse, clean, plate)], racks).solve().stations[0].Wq>>
        minutes.

        The foreman's figure is too low. By Little's law the number waiting must be divided by the rate at which racks
        really pass, $\rho\mu$, and he has divided by $\mu$. So he gets the true wait times the rinse's utilization,
        which is less than $<<rinse>>/<<plate>> = <<rinse / plate>>$. He would come closest at plating, the busiest
        bath.
    """,  # noqa: E501 (a placeholder cannot be broken across lines)
)
def plating_racks(clean: float, plate: float, rinse: float, racks: int) -> Working:
    baths = [qt.Station(qt.Exponential(mean=m)) for m in (clean, plate, rinse)]
    line = qt.ClosedNetwork.cycle(baths, population=racks)
    wait = qt.simulate(line, customers=100_000, seed=1).stations[2].Wq.value
    return locals()
