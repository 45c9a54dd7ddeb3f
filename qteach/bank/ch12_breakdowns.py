"""Chapter 12: servers that break down."""

import math

import qteach as qt
from qteach.problems import Number, Simulated, Working, Written, between, pick, problem


@problem(
    id="12-embroidery",
    title="A broken thread",
    chapter=12,
    given={
        "arrivals": between(2, 6, step=0.25),
        "minutes": between(6, 14),
        "life": between(20, 60, step=5),
        "repair": between(4, 10),
    },
    where=lambda arrivals, minutes, life, repair: 0.55 <= arrivals * minutes * (1 + repair / life) / 60 <= 0.85,
    statement="""
        Shirts reach an embroidery machine as a Poisson process at <<arrivals>> an hour, and each needs exactly
        <<minutes>> minutes of stitching. The thread breaks after an exponential amount of stitching time, with mean
        <<life>> minutes. Rethreading takes an exponential time with mean <<repair>> minutes, and the stitching then
        goes on from where it stopped.
    """,
    parts=[
        Number(
            "down",
            "What fraction of all time is spent rethreading?",
            slips={
                "That is for a machine that is never idle. The thread breaks only while it stitches.": (
                    lambda repair, life: repair / (repair + life)
                ),
                "That is the rethreading per minute of *stitching*.": lambda repair, life: repair / life,
            },
            check=lambda r: 1 - r.pmf(0) - r.utilization,
            plausible=(0.03, 0.3),
            must_be="probability",
        ),
        Number(
            "wait",
            "What is a shirt's mean wait before its stitching first starts?",
            unit="minutes",
            points=2,
            slips={
                "That only slows the machine down. The breaks also make the completion times vary.": (
                    lambda r: qt.MG1(r.throughput, qt.Deterministic(r.completion_time)).solve().Wq
                ),
                "That treats the rethreading time as constant. An exponential has $E[R^2] = 2E[R]^2$.": (
                    lambda r, minutes, life, repair: (
                        qt.UnreliableMG1(r.throughput, qt.Deterministic(minutes), 1 / life, qt.Deterministic(repair))
                        .solve()
                        .Wq
                    )
                ),
                "That runs until the shirt is finished.": lambda r: r.W,
            },
            check=lambda r: sum(n * r.pmf(n) for n in range(128)) / r.throughput - r.completion_time,
            plausible=(3, 70),
            must_be="non-negative",
        ),
        Number(
            "stay",
            "What is the mean time from a shirt's arrival until it is finished?",
            unit="minutes",
            slips={
                "That adds only the stitching. The shirt also sits through its own rethreadings.": (
                    lambda wait, minutes: wait + minutes
                ),
            },
            check=lambda r: sum(n * r.pmf(n) for n in range(128)) / r.throughput,
            plausible=(9, 90),
            must_be="non-negative",
            follows="wait + r.completion_time",
        ),
    ],
    hint="Find the first two moments of the time from a shirt's first stitch to its last.",
    solution=r"""
        A shirt has $<<minutes>>/<<life>> = <<minutes / life>>$ breaks on average, costing
        <<minutes * repair / life>> minutes. Shirts come at $\lambda = <<r.throughput>>$ a minute, so rethreading takes
        a fraction <<down>> of the time.

        The completion time has mean $E[C] = <<r.completion_time>>$ and variance
        $<<minutes / life>> \times 2 \times <<repair>>^2 = <<2 * minutes * repair**2 / life>>$, so
        $E[C^2] = <<r.completion_time**2 + 2 * minutes * repair**2 / life>>$. With $\lambda E[C] = <<r.p_wait>>$, the
        Pollaczek-Khinchine formula gives $W_q = <<wait>>$ minutes. Adding $E[C]$ gives $W = <<stay>>$ minutes.
    """,
)
def embroidery(arrivals: float, minutes: int, life: int, repair: int) -> Working:
    r = qt.UnreliableMG1(arrivals / 60, qt.Deterministic(minutes), 1 / life, qt.Exponential(mean=repair)).solve()
    down = r.p_down
    wait = r.Wq
    stay = r.W
    return locals()


@problem(
    id="12-start-again",
    title="Starting again",
    chapter=12,
    difficulty=3,
    given={"hours": between(4, 12, step=0.5), "uptime": between(6, 20), "repair": pick(0.5, 0.75, 1.5, 2)},
    where=lambda hours, uptime: 0.4 <= hours / uptime <= 1.5,
    statement="""
        A 3D printer makes parts that each need <<hours>> hours of unbroken printing. While printing, it jams at a
        constant rate, once in <<uptime>> hours on average. Clearing a jam takes <<repair>> hours on average. The spoilt
        part is thrown away and begun again. Orders for one part each arrive as a Poisson process.
    """,
    parts=[
        Number(
            "completion",
            "What is the mean time from first starting on an order to finishing it?",
            unit="hours",
            points=3,
            slips={
                "That lets the part resume after a jam. Here it starts again.": lambda hours, repair, uptime: (
                    hours * (1 + repair / uptime)
                ),
                "That charges a whole print for every attempt. A failed one ends early.": (
                    lambda jams, hours, repair: hours + jams * (hours + repair)
                ),
                "That leaves out the time spent clearing jams.": lambda jams, uptime: jams * uptime,
            },
            # The successful attempt, and for each failed one the mean of a lifetime known to be too short.
            check=lambda hours, uptime, repair: (
                hours + math.expm1(hours / uptime) * (uptime - hours / math.expm1(hours / uptime) + repair)
            ),
            plausible=(4, 45),
            must_be="non-negative",
        ),
        Number(
            "limit",
            "The queue of orders is stable only below a certain arrival rate. What is it?",
            unit="orders per 24-hour day",
            slips={"That is the limit for a printer that never jams.": lambda hours: 24 / hours},
            # A printer with endless work finishes the attempts that survive, at the rate that attempts are made.
            check=lambda hours, uptime, repair: (
                24 * math.exp(-hours / uptime) / (-math.expm1(-hours / uptime) * (uptime + repair))
            ),
            plausible=(0.5, 6),
            must_be="non-negative",
            follows="24 / completion",
        ),
    ],
    hint="The number of attempts is geometric. And jams come at a constant rate per hour of printing, wasted or not.",
    solution=r"""
        An attempt succeeds with probability $p = e^{-<<hours>>/<<uptime>>} = <<1 / (1 + jams)>>$, so an order suffers
        $1/p - 1 = <<jams>>$ jams on average. In the long run there are <<uptime>> hours of printing for each jam, so an
        order takes $<<jams>> \times <<uptime>>$ hours of printing, good and spoilt together. Adding the clearing,

        $$E[C] = <<jams>> \times (<<uptime>> + <<repair>>) = <<completion>> \text{ hours}.$$

        The queue is M/G/1 with service $C$, so it is stable below $24/E[C] = <<limit>>$ orders per 24 hours. If parts
        could resume, $E[C]$ would be only <<hours * (1 + repair / uptime)>> hours.
    """,
)
def start_again(hours: float, uptime: int, repair: float) -> Working:
    jams = math.exp(hours / uptime) - 1
    completion = jams * (uptime + repair)
    limit = 24 / completion
    return locals()


@problem(
    id="12-labeller",
    title="Simulating a labelling machine",
    chapter=12,
    given={"arrivals": between(40, 80, step=2), "seconds": between(20, 40), "repair": between(40, 90, step=5)},
    where=lambda arrivals, seconds: 0.35 <= arrivals * seconds / 3600 <= 0.5,
    statement="""
        Crates reach a labelling machine as a Poisson process at <<arrivals>> an hour, and each needs exactly
        <<seconds>> seconds. The machine jams only while working, after an exponential amount of work whose mean is four
        times the mean repair. Repairs are exponential with mean <<repair>> seconds, and the crate then resumes.
        Simulate at least 200,000 crates, with `qt.simulate` and `qt.UnreliableMG1` or with your own code.
    """,
    parts=[
        Simulated(
            "wait",
            "What is your run's mean wait before a crate's labelling first starts?",
            unit="seconds",
            points=2,
            exact=lambda arrivals, seconds, repair: _labeller(arrivals, seconds, repair).Wq,
            error=lambda arrivals, seconds, repair: _wait_error(arrivals / 3600, seconds, repair, crates=180_000),
            slips={
                "That runs until the crate is finished. The question asks for the wait before it starts.": (
                    lambda arrivals, seconds, repair: _labeller(arrivals, seconds, repair).W
                ),
                "That is a machine that is slowed down but never stops.": lambda arrivals, seconds: (
                    qt.MG1(arrivals / 3600, qt.Deterministic(1.25 * seconds)).solve().Wq
                ),
            },
            plausible=(15, 130),
            must_be="non-negative",
        ),
        Written(
            "why",
            """
            Simulate again with repairs ten times as long and jams a tenth as frequent. The plant's report shows the
            same availability for both machines. In two or three sentences, say what happens to the wait, and why.
            """,
            points=2,
            rubric={
                (
                    "Right: the wait is several times as long, because availability fixes only the mean completion "
                    "time, not its variance."
                ): 2,
                (
                    "You see that long repairs build long queues. Say why rarity does not make up for it: "
                    "the wait goes with $E[C^2]$."
                ): 1.5,
                (
                    "The wait does grow, but the load has not changed. "
                    "The cause is the greater variance of the completion time."
                ): 1,
                (
                    "Equal availability does not mean equal waits. "
                    "Rare, long repairs make the wait several times as long."
                ): 0,
            },
        ),
    ],
    hint="Keep every time in seconds. The failure rate is 1 over the mean work between jams.",
    solution=r"""
        The availability is $\eta = 0.8$, so $E[C] = <<1.25 * seconds>>$ seconds and
        $\lambda E[C] = <<arrivals * seconds / 2880>>$. The second moment is
        $E[C^2] = <<(1.25 * seconds)**2>> + <<seconds * repair / 2>>$, where the last term is
        $\alpha E[S]\,E[R^2]$. So a run should come near
        <<arrivals * ((1.25 * seconds)**2 + seconds * repair / 2) / (7200 - 2.5 * arrivals * seconds)>> seconds.

        With the longer repairs the wait is several times as long, about
        <<round(arrivals * ((1.25 * seconds)**2 + 5 * seconds * repair) / (7200 - 2.5 * arrivals * seconds))>> seconds.
        Availability fixes only the mean completion time, and the variance is now ten times as large. A repair ten times
        as long catches ten times as many crates and holds each ten times as long, which more than undoes its being a
        tenth as frequent.
    """,
)
def labeller(arrivals: int, seconds: int, repair: int) -> Working:
    machine = qt.UnreliableMG1(
        arrival_rate=arrivals / 3600,
        service=qt.Deterministic(seconds),
        failure_rate=1 / (4 * repair),
        repair=qt.Exponential(mean=repair),
    )
    wait = qt.simulate(machine, customers=200_000, seed=1).Wq.value
    return locals()


def _labeller(arrivals: float, seconds: float, repair: float) -> qt.QueueResult:
    failure_rate = 1 / (4 * repair)
    return qt.UnreliableMG1(
        arrivals / 3600, qt.Deterministic(seconds), failure_rate, qt.Exponential(mean=repair)
    ).solve()


def _wait_error(lam: float, seconds: float, repair: float, crates: int) -> float:
    """The standard error of a run's mean wait, allowing for the correlation of waits in an M/G/1 queue."""
    # The completion time is a constant plus a compound Poisson sum, so its cumulants are simple.
    k1, k2, k3, k4 = (seconds / (4 * repair) * math.factorial(j) * repair**j for j in range(1, 5))
    k1 += seconds
    c2 = k2 + k1**2
    c3 = k3 + 3 * k2 * k1 + k1**3
    c4 = k4 + 4 * k3 * k1 + 3 * k2**2 + 6 * k2 * k1**2 + k1**4
    rho = lam * k1
    # The first three moments of the wait, by Takács's recursion.
    scale = lam / (1 - rho)
    w1 = scale * c2 / 2
    w2 = scale * (c2 * w1 + c3 / 3)
    w3 = scale * (1.5 * c2 * w2 + c3 * w1 + c4 / 4)
    return math.sqrt(((w2 - w1**2) * (1 + rho) / (1 - rho) + scale * (w3 - w1 * w2)) / crates)
