"""Chapter 9: diagrams to read and state spaces to choose, for a pencil and a calculator."""

import math
from collections.abc import Iterator

import qteach as qt
from qteach.problems import Formula, Number, Working, between, problem


def truck_moves(calls: int, fixed: int, straight: int, towed: int) -> dict[tuple[str, str], int]:
    """How often the truck makes each move in a week."""
    return {
        ("idle", "drive"): calls,
        ("drive", "repair"): fixed + straight + towed,
        ("repair", "idle"): fixed,
        ("repair", "drive"): straight,
        ("repair", "tow"): towed,
        ("tow", "idle"): calls - fixed,
        ("tow", "drive"): fixed + towed - calls,
    }


def truck_diagram(calls: int, fixed: int, straight: int, towed: int) -> "qt.Chart":
    moves = truck_moves(calls, fixed, straight, towed)
    labels = {move: str(count) for move, count in moves.items()} | {("repair", "tow"): "?", ("drive", "repair"): "?"}
    places = {"idle": (0, 0), "drive": (1.1, 1), "repair": (2.2, 0), "tow": (1.1, -1)}
    return qt.Chart().diagram(qt.CTMC.from_rates(moves), labels=labels, positions=places)


def towed_share(calls: int, fixed: int, straight: int, towed: int) -> float:
    """Visits to one state for each visit to another, in the chain of moves."""
    chain = qt.CTMC.from_rates(moves := truck_moves(calls, fixed, straight, towed))
    shares = dict(zip(chain.states, chain.stationary(), strict=True))
    visits = dict.fromkeys(chain.states, 0.0)
    for (source, _), count in moves.items():
        visits[source] += count * shares[source]
    return visits["tow"] / visits["repair"]


@problem(
    id="09-tow-truck",
    title="A breakdown truck's week",
    chapter=9,
    difficulty=1,
    given={
        "calls": between(30, 50),
        "fixed": between(18, 34),
        "straight": between(6, 16),
        "towed": between(14, 28),
        "percent": between(35, 60),
    },
    where=lambda calls, fixed, towed: fixed + 4 <= calls <= fixed + towed - 3,
    figures={"flows": truck_diagram},
    statement="""
        On every job a breakdown truck drives to the car and tries a repair, and if that fails it tows the car in. Each
        arrow carries its *flow*: the mean number of times that the move is made in a week of 168 hours. Two of the
        flows are missing. The truck is idle <<percent>>% of the time.

        ![Four states. Idle to drive has flow <<calls>>. Repair to idle has <<fixed>>, and repair to drive <<straight>>.
        Tow to idle has <<calls - fixed>>, and tow to drive <<fixed + towed - calls>>. Drive to repair and repair to tow
        are unknown.](flows)
    """,
    parts=[
        Number(
            "jobs",
            "How many jobs does the truck do in a week?",
            tolerance=0,
            slips={"Those are the jobs begun from idle. Others follow straight on from the last.": lambda calls: calls},
            check=lambda fixed, straight, towed: fixed + straight + towed,  # the flow out of repair
            plausible=(35, 80),
            must_be="count",
        ),
        Number(
            "share",
            "What fraction of the jobs end in a tow?",
            slips={
                "Some tows are followed at once by another job. Count both arrows out of that state.": (
                    lambda calls, fixed, jobs: (calls - fixed) / jobs
                )
            },
            check=towed_share,
            plausible=(0.2, 0.55),
            must_be="probability",
            follows="towed / jobs",
        ),
        Number(
            "length",
            "How long does a job take on average, from the start of the drive?",
            unit="minutes",
            slips={
                "That is the mean time between jobs, idle time included.": lambda jobs: 168 * 60 / jobs,
                "That is a whole busy period, which may hold several jobs.": lambda busy, calls: 60 * busy / calls,
            },
            # A busy period, from the mean idle spell, shared among its jobs.
            check=lambda percent, calls, fixed, straight, towed: (
                (100.8 * percent / calls) * (100 - percent) / percent / ((fixed + straight + towed) / calls)
            ),
            plausible=(45, 180),
            must_be="non-negative",
            follows="60 * busy / jobs",
        ),
    ],
    hint="At every state, the flow in equals the flow out.",
    solution=r"""
        Every job begins with an arrow into *drive*, and those add up to $<<calls>> + <<straight>> +
        <<fixed + towed - calls>> = <<jobs>>$ a week. The flow into *tow* equals the flow out of it,
        $<<calls - fixed>> + <<fixed + towed - calls>> = <<towed>>$, so the share is $<<towed>>/<<jobs>> = <<share>>$.

        The truck is on a job for $<<1 - percent / 100>> \times 168 = <<busy>>$ hours a week. That makes $60 \times
        <<busy>>/<<jobs>> = <<length>>$ minutes a job, which is Little's law for the three busy states.
    """,
)
def tow_truck(calls: int, fixed: int, straight: int, towed: int, percent: int) -> Working:
    jobs = calls + straight + (fixed + towed - calls)
    share = towed / jobs
    busy = 168 * (1 - percent / 100)
    length = 60 * busy / jobs
    return locals()


def booth_chain(arrivals: int, posing: int, printing: int) -> qt.CTMC:
    rates = dict.fromkeys([("0", "1a"), ("1a", "2a"), ("1b", "2b")], arrivals)
    rates |= dict.fromkeys([("1a", "1b"), ("2a", "2b")], posing)
    return qt.CTMC.from_rates(rates | dict.fromkeys([("1b", "0"), ("2b", "1a")], printing))


def booth_queue(arrivals: int, posing: int, printing: int) -> tuple[float, float]:
    """The share lost and the mean stay in minutes, from the chance that a service sees no arrival."""
    mean = 1 / posing + 1 / printing
    quiet = posing / (posing + arrivals) * printing / (printing + arrivals)
    cycle = mean + quiet / arrivals  # from one departure to the next
    return 1 - 1 / (arrivals * cycle), 60 * (2 * mean - (1 - quiet) / arrivals)


@problem(
    id="09-passport-booth",
    title="The photograph booth",
    chapter=9,
    given={"arrivals": between(5, 14), "posing": between(12, 24, step=2), "printing": between(25, 60, step=5)},
    figures={
        "chain": lambda arrivals, posing, printing: qt.Chart().diagram(
            booth_chain(arrivals, posing, printing),
            positions={"0": (0, 0.5), "1a": (1.2, 1), "1b": (1.2, 0), "2a": (2.8, 1), "2b": (2.8, 0)},
        )
    },
    statement="""
        A customer occupies a photograph booth for two steps: posing (a), and then printing (b). One more customer can
        wait, and others go away. Arrivals are Poisson. The state is the number present and the step in progress, and
        the rates are per hour.

        ![Five states. From 0 to 1a, from 1a to 2a and from 1b to 2b the rate is <<arrivals>>. From 1a to 1b and from 2a
        to 2b it is <<posing>>. From 1b to 0 and from 2b to 1a it is <<printing>>.](chain)
    """,
    parts=[
        Number(
            "lost",
            "What fraction of customers go away?",
            points=2,
            slips={
                "That takes the whole service to be exponential. Two steps vary less than one.": (
                    lambda arrivals, posing, printing: (
                        qt.MMs(arrivals, 1 / (1 / posing + 1 / printing), 1, capacity=2).solve().p_block
                    )
                ),
                "The booth is full in both 2a and 2b.": lambda w: w[4] / sum(w),
            },
            check=lambda arrivals, posing, printing: booth_queue(arrivals, posing, printing)[0],
            plausible=(0.04, 0.5),
            must_be="probability",
        ),
        Number(
            "stay",
            "What is the mean time that those who stay spend there, waiting included?",
            unit="minutes",
            slips={"Little's law needs the rate of those who stay.": lambda L, arrivals: 60 * L / arrivals},
            check=lambda arrivals, posing, printing: booth_queue(arrivals, posing, printing)[1],
            plausible=(3, 13),
            must_be="non-negative",
            follows="60 * L / (arrivals * (1 - lost))",
        ),
    ],
    hint="Give state 1b the weight 1, and balance 0, 1b, 2a and 2b in turn.",
    solution=r"""
        Put $w_{1b} = 1$. The balance of state 0 gives $w_0 = <<printing>>/<<arrivals>> = <<w[0]>>$, and that of 1b
        gives $w_{1a} = (<<arrivals>> + <<printing>>)/<<posing>> = <<w[1]>>$. From 2a, $w_{2a} = <<arrivals>> \times
        <<w[1]>>/<<posing>> = <<w[3]>>$. From 2b, $w_{2b} = (<<arrivals>> + <<posing>> \times <<w[3]>>)/<<printing>> =
        <<w[4]>>$.

        The total is <<sum(w)>>, so the share lost is $<<w[3] + w[4]>>/<<sum(w)>> = <<lost>>$. The mean number present
        is $L = (<<w[1] + 1>> + 2 \times <<w[3] + w[4]>>)/<<sum(w)>> = <<L>>$, and

        $$W = \frac{60 \times <<L>>}{<<arrivals>> \times <<1 - lost>>} = <<stay>> \text{ minutes}.$$
    """,
)
def passport_booth(arrivals: int, posing: int, printing: int) -> Working:
    one_posing = (arrivals + printing) / posing
    two_posing = arrivals * one_posing / posing
    w = [printing / arrivals, one_posing, 1, two_posing, (arrivals + posing * two_posing) / printing]
    lost = (w[3] + w[4]) / sum(w)
    L = (w[1] + w[2] + 2 * (w[3] + w[4])) / sum(w)
    stay = 60 * L / (arrivals * (1 - lost))
    return locals()


def orbit_size(lam: float, mu: float, theta: float) -> float:
    """The mean number in orbit, by climbing the chain one level at a time."""
    free, total, waiting = 1.0, 0.0, 0.0
    for n in range(160):
        busy = (lam + n * theta) * free / mu
        total, waiting = total + free + busy, waiting + n * (free + busy)
        free = lam * busy / ((n + 1) * theta)
    return waiting / total


@problem(
    id="09-radio-channel",
    title="Calling the control room",
    chapter=9,
    given={"arrivals": between(30, 100, step=5), "seconds": between(15, 45, step=5), "limit": between(4, 9, step=0.5)},
    where=lambda arrivals, seconds: 0.35 <= arrivals * seconds / 3600 <= 0.67,
    statement="""
        Bus drivers share one radio channel to their control room. New messages arise as a Poisson process, and each
        holds the channel for an exponential time. A driver who finds it busy tries again after an independent
        exponential pause, as often as it takes. Attempts take no time, and there are very many drivers.
    """,
    parts=[
        Formula(
            "attempts",
            r"Messages arise at rate $\lambda$ and end at rate $\mu > \lambda$, and each waiting driver retries at "
            r"rate $\theta$. What is the mean number of attempts for a message, counting the first?",
            variables={"lam": between(1, 4), "mu": between(6, 12), "theta": between(1, 9)},
            slips={
                "Those are the retries. Count the first attempt too.": "lam * (mu + theta) / (mu * (mu - lam))",
                "That gives a retry the same chance as a first attempt, and it has less.": "mu / (mu - lam)",
            },
            check=lambda lam, mu, theta: (lam + theta * orbit_size(lam, mu, theta)) / lam,
        ),
        Number(
            "pause",
            "Messages arise at <<arrivals>> an hour, and last <<seconds>> seconds on average. What mean pause gives a "
            "mean of exactly <<limit>> attempts for a message?",
            unit="seconds",
            slips={
                "That allows so many *retries*. The first attempt counts too.": lambda odds, seconds, limit: (
                    seconds / (limit / odds - 1)
                )
            },
            check=lambda arrivals, seconds, limit, pause: (
                orbit_size(arrivals / 3600, 1 / seconds, 1 / pause) * 3600 / arrivals / (limit - 1)
            ),
            plausible=(0.5, 100),
            must_be="non-negative",
        ),
        Number(
            "delay",
            "With that pause, what is the mean time from a message's arising until it gets the channel?",
            unit="seconds",
            slips={"That is the wait in an orderly queue, with no pauses.": lambda odds, seconds: odds * seconds},
            check=lambda pause, limit: pause * (limit - 1),
            plausible=(5, 250),
            must_be="non-negative",
            follows=["odds * (seconds + pause)", "pause * (limit - 1)"],
        ),
    ],
    hint=r"While a driver is in orbit she retries at rate $\theta$, and you know her mean time there.",
    solution=r"""
        A driver retries at rate $\theta$ for a mean time $W_q$, so the mean number of attempts is

        $$1 + \theta W_q = 1 + \frac{\rho}{1 - \rho}\left(1 + \frac{\theta}{\mu}\right), \qquad \rho = \lambda/\mu.$$

        Here $\rho = <<rho>>$ and $\rho/(1 - \rho) = <<odds>>$. For <<limit>> attempts we need $\theta/\mu =
        <<limit - 1>>/<<odds>> - 1 = <<seconds / pause>>$, so the mean pause is $<<seconds>>/<<seconds / pause>> =
        <<pause>>$ seconds. Then $W_q = <<odds>> \times (<<seconds>> + <<pause>>) = <<delay>>$ seconds.
    """,
)
def radio_channel(arrivals: int, seconds: int, limit: float) -> Working:
    attempts = "1 + lam / (mu - lam) * (1 + theta / mu)"
    rho = arrivals * seconds / 3600
    odds = rho / (1 - rho)
    pause = seconds / ((limit - 1) / odds - 1)
    delay = odds * (seconds + pause)
    return locals()


def kerb(lam: float, mu: float, k: int) -> tuple[float, float]:
    """The chance that no car waits, and the mean number of riders, with riders less cars as an M/M/1 queue less k."""
    shifted = qt.MM1(lam, mu).solve()
    cars = [shifted.pmf(k - n) for n in range(1, k + 1)]
    return 1 - sum(cars), shifted.L - k + sum(n * share for n, share in enumerate(cars, 1))


@problem(
    id="09-lift-share",
    title="Cars and riders at the kerb",
    chapter=9,
    difficulty=3,
    given={"riders": between(12, 40), "cars": between(20, 60, step=2), "places": between(2, 4)},
    where=lambda riders, cars: 0.55 <= riders / cars <= 0.88,
    statement="""
        At a lift-sharing stop, riders and cars arrive as independent Poisson processes. Each car takes exactly one
        rider, and the pair leave at once. Riders who find no car wait in order, however many they are. A car that finds
        no rider waits at the kerb if there is a free place, and otherwise drives on empty.
    """,
    parts=[
        Formula(
            "must_wait",
            r"Riders come at rate $\lambda$ and cars at rate $\mu > \lambda$, and the kerb has $k$ places. What "
            "fraction of riders find no car?",
            variables={"lam": between(3, 7), "mu": between(8, 12), "k": between(1, 5)},
            slips={
                "That is the chance of finding other riders. She also waits if the stop is quite empty.": (
                    "(lam / mu)^(k + 1)"
                ),
                "That is the fraction who do find a car.": "1 - (lam / mu)^k",
            },
            check=lambda lam, mu, k: kerb(lam, mu, k)[0],
        ),
        Number(
            "wait",
            "There are <<riders>> riders and <<cars>> cars an hour, and <<places>> places. What is the mean wait, "
            "over all riders?",
            unit="minutes",
            points=2,
            slips={
                "That is the mean among those who find no car.": lambda riders, cars: 60 / (cars - riders),
                "She waits for her own car too, and not only for those of the riders ahead.": lambda wait, rho: (
                    wait * rho
                ),
            },
            check=lambda riders, cars, places: 60 * kerb(riders, cars, places)[1] / riders,
            plausible=(0.1, 20),
            must_be="non-negative",
        ),
    ],
    hint="Riders and cars never wait at the same time, so one number will do for the state. Let it go negative.",
    solution=r"""
        Let the state $n$ be the riders waiting less the cars waiting, so that $n \ge -k$. A rider raises it by one, at
        rate $\lambda$. A car lowers it by one, at rate $\mu$, unless it is at $-k$. That is the ladder of M/M/1, so
        with $\rho = \lambda/\mu$ we have $\pi_n = (1 - \rho)\rho^{n+k}$.

        A rider finds no car if $n \ge 0$, which has probability $\rho^k$. She then needs $n + 1$ cars, a geometric
        number with mean $1/(1 - \rho)$, and so waits $1/(\mu - \lambda)$ on average. With $\rho = <<rho>>$, the mean
        over all riders is

        $$<<rho>>^{<<places>>} \times \frac{60}{<<cars>> - <<riders>>} = <<wait>> \text{ minutes}.$$
    """,
)
def lift_share(riders: int, cars: int, places: int) -> Working:
    must_wait = "(lam / mu)^k"
    rho = riders / cars
    wait = 60 * rho**places / (cars - riders)
    return locals()


def vat_chain(a: float) -> qt.CTMC:
    """The state is whether the vat is running, and the number of bolts waiting. A run has mean 1."""

    def moves(state: tuple[int, int]) -> Iterator[tuple[tuple[int, int], float]]:
        running, n = state
        yield ((1, 0) if state == (0, 1) else (running, n + 1)), a
        if running:
            yield ((1, n - 2) if n >= 2 else (0, n)), 1

    return qt.CTMC.from_moves((0, 0), moves, keep=lambda state: state[1] <= 150)


@problem(
    id="09-full-vat",
    title="Only a full vat",
    chapter=9,
    difficulty=3,
    given={"arrivals": between(1, 4, step=0.1), "minutes": between(15, 60, step=3)},
    where=lambda arrivals, minutes: 0.6 <= arrivals * minutes / 60 <= 1.6,
    statement="""
        Bolts of cloth reach a dye vat as a Poisson process at <<arrivals>> an hour. The vat is run only with exactly
        two bolts in it, and starts as soon as it is free and two are waiting. A run takes an exponential time with mean
        <<minutes>> minutes.
    """,
    parts=[
        Number(
            "running",
            "For what fraction of the time is the vat running?",
            slips={
                "That lets the vat start with one bolt.": lambda a: qt.BulkService(a, 1, 2).solve().utilization,
                "Each run takes two bolts.": lambda a: a,
            },
            check=lambda a: vat_chain(a).expectation(lambda state: state[0]),
            plausible=(0.3, 0.8),
            must_be="probability",
        ),
        Number(
            "lonely",
            "For what fraction of the time is the vat idle, with one bolt waiting?",
            points=2,
            slips={"The two idle states are not equally likely.": lambda running: (1 - running) / 2},
            check=lambda a: vat_chain(a).expectation(lambda state: state == (0, 1)),
            plausible=(0.1, 0.5),
            must_be="probability",
            follows="running * (1 - alpha**2) / a",
        ),
        Number(
            "wait",
            "What is a bolt's mean wait before its run starts?",
            unit="minutes",
            slips={
                "A bolt also waits while the vat is idle.": lambda Lq, lonely, arrivals: 60 * (Lq - lonely) / arrivals
            },
            check=lambda a, arrivals: 60 * vat_chain(a).expectation(lambda state: state[1]) / arrivals,
            plausible=(8, 250),
            must_be="non-negative",
            follows="60 * (lonely + running * alpha / (1 - alpha)) / arrivals",
        ),
    ],
    hint="Use two idle states, with no bolt and with one, and a running state for each number waiting. Where the "
    "diagram repeats, try a geometric law.",
    solution=r"""
        Let $a = \lambda/\mu = <<a>>$. Runs start at the rate $\lambda/2$, so the vat is running for a share $a/2 =
        <<running>>$ of the time.

        Let $\pi_n$ be the share of time running with $n$ waiting. For $n \ge 1$ the balance is $(\lambda + \mu)\pi_n =
        \lambda\pi_{n-1} + \mu\pi_{n+2}$, just as for the boat. Hence $\pi_n = \pi_0\alpha^n$, where $\alpha =
        (\sqrt{1 + 4a} - 1)/2 = <<alpha>>$. These add up to <<running>>, so $\pi_0 = <<first>>$.

        The two idle states are left only by an arrival that finds one bolt, and entered when a run ends with 0 or 1
        waiting. The share idle with one bolt is therefore $(\pi_0 + \pi_1)/a = <<first>> \times <<1 + alpha>>/<<a>> =
        <<lonely>>$. Then

        $$L_q = <<lonely>> + \frac{\alpha\,\pi_0}{(1 - \alpha)^2} = <<Lq>>,$$

        and $W_q = 60 \times <<Lq>>/<<arrivals>> = <<wait>>$ minutes.
    """,
)
def full_vat(arrivals: float, minutes: int) -> Working:
    a = arrivals * minutes / 60
    running = a / 2
    alpha = (math.sqrt(1 + 4 * a) - 1) / 2
    first = running * (1 - alpha)
    lonely = first * (1 + alpha) / a
    Lq = lonely + alpha * first / (1 - alpha) ** 2
    wait = 60 * Lq / arrivals
    return locals()
