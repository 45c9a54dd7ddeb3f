"""Chapter 12: servers that rest, or start slowly."""

import math

import qteach as qt
from qteach.bank.common import CHANGES
from qteach.problems import Choice, Function, Number, Working, between, pick, problem


def _counted(result: qt.QueueResult, states: int = 256) -> float:
    """The mean number present, from the embedded chain's distribution and not from a formula for the mean."""
    return sum(n * result.pmf(n) for n in range(states))


def _cycle_cost(lam: float, mean: float, second: float, N: int, holding: float, setup: float) -> float:
    """A threshold's cost per unit time, as the mean cost of a cycle over its mean length."""
    busy = mean / (1 - lam * mean)
    stays_in_busy_period = (mean + lam * second / (2 * (1 - lam * mean))) / (1 - lam * mean)
    # Each level n is held once while the crowd gathers, and once more under a busy period on the way down.
    area = sum(n / lam + n * busy + stays_in_busy_period for n in range(N))
    return (setup + holding * area) / (N / lam + N * busy)


@problem(
    id="12-campsite",
    title="Gone to mow the grass",
    chapter=12,
    difficulty=1,
    given={
        "arrivals": between(8, 20),
        "minutes": between(2, 4, step=0.5),
        "least": between(1, 3),
        "most": between(9, 16),
    },
    where=lambda arrivals, minutes: 0.4 <= arrivals * minutes / 60 <= 0.8,
    statement="""
        Campers come to a campsite's office as a Poisson process at <<arrivals>> an hour, and the warden books each in,
        in exactly <<minutes>> minutes. Whenever nobody is there, she goes out to mow for a time that is uniform between
        <<least>> and <<most>> minutes. If she comes back to an empty office she goes again, for an independent time.
    """,
    parts=[
        Number(
            "wait",
            "What is a camper's mean wait before being served?",
            unit="minutes",
            points=2,
            slips={
                "That is the wait with a warden who never leaves.": lambda plain: plain.Wq,
                "That adds half the mean absence. A camper is more likely to land in a long absence.": (
                    lambda plain, U: plain.Wq + U.mean / 2
                ),
                "Those who find her in the office inherit the delay too. Add the whole of the remaining absence.": (
                    lambda plain, rest: plain.Wq + (1 - plain.utilization) * rest
                ),
            },
            # Mowing is a low-priority class that takes up all the spare time.
            check=lambda arrivals, minutes, plain, U: (
                qt.PriorityMG1([arrivals / 60, (1 - plain.utilization - 1e-9) / U.mean], [qt.Deterministic(minutes), U])
                .solve()
                .classes[0]
                .Wq
            ),
            plausible=(3, 15),
            must_be="non-negative",
        ),
    ],
    hint="Find the ordinary M/D/1 wait, and add the mean remainder of an absence in progress.",
    solution=r"""
        The load is <<plain.utilization>>, so with no absences the wait would be <<plain.Wq>> minutes. An absence has
        $E[U] = <<U.mean>>$ and $E[U^2] = <<U.mean>>^2 + <<most - least>>^2/12 = <<U.moment(2)>>$. It adds
        $E[U^2]/(2E[U]) = <<rest>>$ minutes, which makes <<wait>>.
    """,
)
def campsite(arrivals: int, minutes: float, least: int, most: int) -> Working:
    plain = qt.MG1(arrivals / 60, qt.Deterministic(minutes)).solve()
    U = qt.Uniform(least, most)
    rest = U.moment(2) / (2 * U.mean)
    wait = plain.Wq + rest
    return locals()


@problem(
    id="12-paint-booth",
    title="Firing up the paint booth",
    chapter=12,
    given={
        "arrivals": between(1.5, 4, step=0.25),
        "minutes": pick(10, 12, 15, 18, 20),
        "setup": between(40, 150, step=10),
        "holding": between(3, 8),
    },
    where=lambda arrivals, minutes, setup, holding: (
        0.55 <= arrivals * minutes / 60 <= 0.8
        # Leave out the draws in which two thresholds tie, or nearly.
        and abs(math.sqrt(2 * setup * arrivals * (1 - arrivals * minutes / 60) / holding + 0.25) % 1 - 0.5) > 0.05
    ),
    statement="""
        Bicycle frames reach a paint booth as a Poisson process at <<arrivals>> an hour, and are sprayed one at a time
        in exactly <<minutes>> minutes each. The booth is shut down whenever no frame is left, and started again when
        $N$ are waiting. A start takes no time but costs <<setup>> euros. Each frame costs <<holding>> euros for every
        hour that it spends waiting or being sprayed.
    """,
    parts=[
        Number(
            "N",
            "Which whole number $N$ gives the least cost per hour?",
            unit="frames",
            tolerance=0,
            slips={
                "Too many. Did you leave out the factor $1 - \\rho$? A cycle includes the spraying as well.": (
                    lambda setup, arrivals, holding: round(math.sqrt(2 * setup * arrivals / holding))
                ),
            },
            check=lambda arrivals, hours, holding, setup: min(
                range(1, 40), key=lambda n: _cycle_cost(arrivals, hours, hours**2, n, holding, setup)
            ),
            plausible=(2, 14),
            must_be="count",
        ),
        Number(
            "cost",
            "What is that least cost?",
            unit="euros an hour",
            points=2,
            slips={
                "That leaves out the frames in an ordinary M/D/1 queue, which are there whatever $N$ is.": (
                    lambda cost, holding, r, N: cost - holding * (r.L - (N - 1) / 2)
                ),
                "That charges only for waiting frames. The one being sprayed costs too.": (
                    lambda cost, holding, r: cost - holding * r.utilization
                ),
            },
            check=lambda arrivals, hours, N, holding, setup: _cycle_cost(arrivals, hours, hours**2, N, holding, setup),
            plausible=(10, 90),
            must_be="non-negative",
            follows=(
                "holding * (qt.MG1(arrivals, qt.Deterministic(hours)).solve().L + (N - 1) / 2) "
                "+ setup * arrivals * (1 - r.utilization) / N"
            ),
        ),
    ],
    hint="Work in hours. Find $N^*$, and compare the whole numbers on either side of it.",
    solution=r"""
        The load is $\rho = <<r.utilization>>$, and an ordinary M/D/1 queue would hold $L_1 = <<r.L - (N - 1) / 2>>$
        frames. With $c\lambda(1 - \rho) = <<setup * r.setup_rate * N>>$, the cost per hour is

        $$<<holding>>\left(L_1 + \frac{N - 1}{2}\right) + \frac{<<setup * r.setup_rate * N>>}{N}.$$

        Its continuous minimum is at $N^* = <<math.sqrt(2 * setup * r.setup_rate * N / holding)>>$, and the better
        neighbour is $N = <<N>>$. That costs <<holding * r.L>> for the frames and <<setup * r.setup_rate>> for the
        starts: <<cost>> euros an hour.
    """,
)
def paint_booth(arrivals: float, minutes: int, setup: int, holding: int) -> Working:
    hours = minutes / 60
    booth = qt.NPolicyMG1(arrivals, qt.Deterministic(hours), 1).optimal(holding_cost=holding, setup_cost=setup)
    N = booth.threshold
    r = booth.solve()
    cost = r.cost(holding_cost=holding, setup_cost=setup)
    return locals()


@problem(
    id="12-cold-griddle",
    title="A cold griddle",
    chapter=12,
    given={"arrivals": between(8, 20), "minutes": between(2, 4, step=0.25), "heating": between(1.5, 5, step=0.5)},
    where=lambda arrivals, minutes: 0.4 <= arrivals * minutes / 60 <= 0.8,
    statement="""
        Customers come to a pancake stall as a Poisson process at <<arrivals>> an hour. Each wants one pancake,
        and the cook makes them one at a time, in exactly <<minutes>> minutes each. She turns off the gas whenever
        nobody is there, so a customer who finds the stall empty takes <<heating>> minutes longer, while the griddle
        heats.
    """,
    parts=[
        Number(
            "busy",
            "What is the mean length of a busy period, heating included?",
            unit="minutes",
            slips={
                "That adds the heating to an ordinary busy period. More customers come while the griddle heats.": (
                    lambda heating, minutes, rho: heating + minutes / (1 - rho)
                ),
                "That leaves out the heating.": lambda minutes, rho: minutes / (1 - rho),
            },
            check=lambda minutes, heating, rho: sum((minutes + heating) * rho**k for k in range(200)),
            plausible=(5, 46),
            must_be="non-negative",
        ),
        Number(
            "cold",
            "What fraction of customers find the stall empty?",
            slips={
                "That is $1 - \\rho$, but the heating keeps the stall occupied for longer.": lambda rho: 1 - rho,
                "A busy period serves its first customer as well as those who arrive during it.": (
                    lambda lam, busy: 1 / (lam * busy)
                ),
            },
            # The cook's time is spent on pancakes, on heating or idle.
            check=lambda rho, lam, heating: (1 - rho) / (1 + lam * heating),
            plausible=(0.05, 0.55),
            must_be="probability",
            follows="1 / (1 + lam * busy)",
        ),
        Number(
            "stay",
            "What is the mean time from a customer's arrival until the pancake is ready?",
            unit="minutes",
            points=2,
            slips={
                "That is the wait behind other customers. Add the customer's own service.": lambda r: r.Wq,
                "The mean service must include the heating, for those who find the stall empty.": (
                    lambda r, minutes: r.Wq + minutes
                ),
            },
            check=lambda r, lam: _counted(r) / lam,
            plausible=(3, 17),
            must_be="non-negative",
            follows=(
                "lam * (cold * (minutes + heating)**2 + (1 - cold) * minutes**2) / (2 * (1 - rho)) + minutes "
                "+ cold * heating"
            ),
        ),
    ],
    hint="A busy period is the time to clear the first customer's work. One customer in each finds the stall empty.",
    solution=r"""
        Here $\lambda = <<lam>>$ a minute, $\rho = <<rho>>$ and $S_0 = <<minutes + heating>>$. So
        $E[B] = S_0/(1 - \rho) = <<busy>>$ minutes. A busy period serves $1 + \lambda E[B] = <<1 / cold>>$ customers, of
        whom one found the stall empty: $\pi_0 = <<cold>>$.

        Weighting the two kinds of service by $\pi_0$ and $1 - \pi_0$ gives a mean of <<r.W - r.Wq>> and a second moment
        of <<2 * (1 - rho) * r.Wq / lam>>. Multiply that by $\lambda/(2(1 - \rho))$ to get $W_q = <<r.Wq>>$. Adding the
        mean service, $W = <<stay>>$ minutes.
    """,
)
def cold_griddle(arrivals: int, minutes: float, heating: float) -> Working:
    lam = arrivals / 60
    rho = lam * minutes
    r = qt.FirstServiceMG1(lam, qt.Deterministic(minutes), qt.Deterministic(minutes + heating)).solve()
    busy = r.busy_period
    cold = 1 / r.served_per_busy_period
    stay = r.W
    return locals()


@problem(
    id="12-longer-rounds",
    title="The porter's round",
    chapter=12,
    difficulty=1,
    given={"minutes": between(4, 20, step=2)},
    statement="""
        A night porter's desk is an M/G/1 queue. Whenever it is empty he walks a round of exactly <<minutes>> minutes,
        and if it is still empty when he gets back he walks another. The hotel now makes the round twice as long.
    """,
    parts=[
        Choice(
            "walking",
            "What happens to the fraction of his time that he spends on rounds?",
            options=CHANGES,
            slips={
                "falls": "He walks fewer rounds, but longer ones. How much of his time do the guests need?",
                "rises": "Each round is longer, but so is the work that he finds after it. Do the guests need less?",
            },
        ),
        Choice(
            "delay",
            "What happens to a guest's mean wait?",
            options={
                "doubles": "It doubles.",
                "half": "It rises by half the length of the old round.",
                "less": "It rises, but by less than half the length of the old round.",
            },
            slips={
                "doubles": "Only the part that is due to the rounds doubles.",
                "less": "Not every guest finds him away, but the others inherit the delay through the backlog.",
            },
        ),
    ],
    hint="He is always either serving or walking.",
    solution=r"""
        The guests need a fraction $\rho$ of his time, whatever he does with the rest. So the fraction on rounds **stays
        the same**, at $1 - \rho$. A round of length $\tau$ adds $\tau/2$ to the M/G/1 wait. That term goes from
        <<minutes / 2>> minutes to <<minutes>>, a rise of **half the old round**.
    """,
)
def longer_rounds(minutes: int) -> Working:
    old, new = (qt.TPolicyMG1(0.1, qt.Exponential(mean=5), each).solve() for each in (minutes, 2 * minutes))
    walking = "same" if math.isclose(new.utilization, old.utilization) else "rises"
    delay = "half" if math.isclose(new.Wq - old.Wq, minutes / 2) else "less"
    return locals()


@problem(
    id="12-sleeping-radio",
    title="A radio that sleeps",
    chapter=12,
    difficulty=3,
    given={
        "arrivals": between(4, 20),
        "sending": between(10, 40, step=5),
        "target": between(150, 500, step=50),
        "energy": between(2, 9),
    },
    where=lambda arrivals, sending: 0.15 <= arrivals * sending / 1000 <= 0.6,
    statement="""
        A sensor produces packets as a Poisson process at <<arrivals>> a second, and its radio sends them in order, each
        in exactly <<sending>> milliseconds. Whenever it has none, the radio sleeps for a fixed time. It then wakes, and
        goes straight back to sleep if there is still nothing to send. Every waking uses <<energy>> millijoules. The
        mean time from a packet's creation to the end of its sending must not exceed <<target>> milliseconds.
    """,
    parts=[
        Number(
            "sleep",
            "What is the longest sleep that meets the target?",
            unit="milliseconds",
            points=2,
            slips={
                "A sleep adds only half its length to the mean delay.": lambda sleep: sleep / 2,
                "The target includes the sending itself.": lambda sleep, sending: sleep + 2 * sending,
            },
            check=lambda plain, sleep, target: (
                sleep + 2 * (target - _counted(_sleeper(plain, sleep), 128) / plain.throughput)
            ),
            plausible=(150, 1000),
            must_be="non-negative",
        ),
        Number(
            "power",
            "With that sleep, what power do the wakings use on average?",
            unit="millijoules a second",
            slips={
                "That has it waking at every interval of that length, but no sleep runs while it is sending.": (
                    lambda energy, sleep: 1000 * energy / sleep
                ),
            },
            # A cycle is one sleep, and then a busy period for each packet that came during it.
            check=lambda energy, sleep, plain: 1000 * energy / (sleep + plain.throughput * sleep * plain.busy_period),
            plausible=(0.8, 40),
            must_be="non-negative",
            follows="1000 * energy * (1 - plain.utilization) / sleep",
        ),
    ],
    hint="Work in milliseconds. How much of the target does the ordinary M/D/1 queue use up?",
    solution=r"""
        The load is $\rho = <<plain.utilization>>$, so a radio that never slept would give $W = <<plain.W>>$
        milliseconds. A sleep $\tau$ adds $\tau/2$, so $\tau = 2(<<target>> - <<plain.W>>) = <<sleep>>$ milliseconds.

        The radio is asleep for a fraction $1 - \rho$ of each second, in spells of <<sleep / 1000>> seconds. So it wakes
        <<power / energy>> times a second, which uses <<power>> millijoules a second.
    """,
)
def sleeping_radio(arrivals: int, sending: int, target: int, energy: int) -> Working:
    plain = qt.MG1(arrivals / 1000, qt.Deterministic(sending)).solve()
    sleep = 2 * (target - plain.W)
    power = energy * (1 - plain.utilization) / (sleep / 1000)
    return locals()


def _sleeper(plain: qt.QueueResult, sleep: float) -> qt.QueueResult:
    return qt.TPolicyMG1(plain.throughput, qt.Deterministic(plain.W - plain.Wq), sleep).solve()


@problem(
    id="12-best-threshold",
    title="The threshold, in code",
    chapter=12,
    statement="""
        An M/G/1 server follows an N-policy. Customers come at `arrival_rate` and have mean service time `mean_service`,
        with a load below 1. Each customer present costs `holding` per unit time, which is positive, and each return of
        the server costs `setup`, which may be 0.
    """,
    parts=[
        Function(
            "best_threshold",
            "Write a function that returns the cheapest whole threshold, at least 1. If two tie, return the smaller.",
            points=3,
            examples=[(0.5, 1, 1, 32), (2, 0.25, 10, 31)],
            cases=lambda rng: {
                "an ordinary case": (rng.uniform(2, 3), 0.25, rng.uniform(1, 2), rng.uniform(40, 90)),
                "returns are free": (rng.uniform(1, 3), 0.25, rng.uniform(1, 2), 0),
                "returns are very dear": (rng.uniform(2, 3), 0.25, 0.01, rng.uniform(5000, 9000)),
                "a square root just short of 1.5": (1, 0.5, 1, rng.uniform(2.05, 2.2)),
                "two thresholds that tie": (1, 0.5, 1, rng.choice([2, 6, 12, 20, 30])),
            },
            slips={
                "It rounds the square root. The cost is not symmetric, so compare the two neighbours.": (
                    lambda lam, mean, h, c: max(1, round(math.sqrt(2 * c * lam * (1 - lam * mean) / h)))
                ),
                "It always rounds down. The neighbour above may be cheaper.": (
                    lambda lam, mean, h, c: max(1, math.floor(math.sqrt(2 * c * lam * (1 - lam * mean) / h)))
                ),
            },
            check=lambda lam, mean, h, c: (
                qt.NPolicyMG1(lam, qt.Deterministic(mean), 1).optimal(holding_cost=h, setup_cost=c).threshold
            ),
        ),
    ],
    hint="When is $N + 1$ cheaper than $N$?",
    solution=r"""
        Going from $N$ to $N + 1$ adds $h/2$ to the holding cost, and saves $c\lambda(1 - \rho)/(N(N + 1))$ on returns.
        So start at 1, and go up while $N(N + 1) < 2c\lambda(1 - \rho)/h$. In the last example the right side is 6.2,
        which exceeds $2 \times 3$ but not $3 \times 4$, so the answer is 3.
    """,
)
def threshold_in_code() -> Working:
    def best_threshold(
        arrival_rate: float,
        mean_service: float,
        holding: float,
        setup: float,
    ) -> int:
        rho = arrival_rate * mean_service
        square = 2 * setup * arrival_rate * (1 - rho) / holding
        N = 1
        while square > N * (N + 1):
            N += 1
        return N

    return locals()
