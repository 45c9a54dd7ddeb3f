"""Chapter 13: renewal arrivals at one exponential server."""

import math
from collections.abc import Sequence

import scipy

import qteach as qt
from qteach.bank.common import mm1_wait_error
from qteach.problems import Choice, Function, Number, Simulated, Working, Written, between, problem


@problem(
    id="13-hearing-aids",
    title="Tuning hearing aids",
    chapter=13,
    difficulty=1,
    given={"gap": between(4, 16, step=0.5), "minutes": between(2, 12, step=0.1)},
    where=lambda gap, minutes: 0.45 <= minutes / gap <= 0.75,
    statement="""
        An assembly line delivers a hearing aid to the tuning bench exactly every <<gap>> minutes. One technician tunes
        them in order, in exponential times with mean <<minutes>> minutes. There is room for any number to wait.
    """,
    parts=[
        Number(
            "sigma",
            "What fraction of hearing aids have to wait?",
            slips={
                "That is the share of *time* that the technician is busy. These arrivals are not Poisson.": (
                    lambda rho: rho
                ),
                "That is the fraction that do not wait.": lambda sigma: 1 - sigma,
                "That is only the first step of the iteration. Keep going until it settles.": (
                    lambda rho: math.exp(-1 / rho)
                ),
            },
            check=lambda rho: -rho * scipy.special.lambertw(-math.exp(-1 / rho) / rho).real,
            plausible=(0.14, 0.56),
            must_be="probability",
        ),
        Number(
            "wait",
            "What is the mean wait before tuning starts, over all hearing aids?",
            unit="minutes",
            points=2,
            slips={
                "That includes the tuning. It is also the mean wait of only those that wait.": lambda r: r.W,
                "That is the M/M/1 wait. Use $\\sigma$, not $\\rho$.": lambda rho, minutes: minutes * rho / (1 - rho),
            },
            check=lambda sigma, minutes: sum(n * minutes * (1 - sigma) * sigma**n for n in range(100)),
            plausible=(0.3, 15),
            must_be="non-negative",
            follows="minutes * sigma / (1 - sigma)",
        ),
    ],
    hint=r"Iterate $\sigma \leftarrow e^{-\mu d(1 - \sigma)}$ from 0, where $d$ is the gap, until four digits settle.",
    solution=r"""
        Here $\mu d = <<gap>>/<<minutes>> = <<1 / rho>>$, so we need the root below 1 of

        $$\sigma = e^{-<<1 / rho>>(1 - \sigma)}.$$

        Iterating from 0 gives <<math.exp(-1 / rho)>>, then <<math.exp(-(1 - math.exp(-1 / rho)) / rho)>>, and in the
        end $\sigma = <<sigma>>$. That is the fraction that wait, well below the load of <<rho>>. The mean wait is

        $$W_q = \frac{\sigma}{\mu(1 - \sigma)} = <<wait>> \text{ minutes}.$$
    """,
)
def hearing_aids(gap: float, minutes: float) -> Working:
    r = qt.GMs(qt.Deterministic(gap), service_rate=1 / minutes).solve()
    rho = r.utilization
    sigma = r.p_wait
    wait = r.Wq
    return locals()


@problem(
    id="13-two-surveys",
    title="Two surveys of a help desk",
    chapter=13,
    difficulty=1,
    given={"busy": between(35, 60), "found": between(70, 88)},
    statement="""
        A museum's information desk is a G/M/1 queue. A camera shows that the attendant is busy <<busy>>% of the time.
        In a survey, <<found>>% of the visitors who came to the desk say that they found her busy. Both figures are
        accurate.
    """,
    parts=[
        Choice(
            "stream",
            "Which kind of arrivals could explain this?",
            options={"even": "Evenly spaced.", "poisson": "Poisson.", "bursty": "In bursts, with long lulls."},
            slips={
                "even": "Even spacing gives the attendant the best chance to finish before the next visitor comes.",
                "poisson": "Poisson arrivals see time averages, so the two figures would agree.",
            },
        ),
        Choice(
            "faster",
            "Visitors come as before, but the attendant learns to work twice as fast. Which figure is sure to halve?",
            options={"camera": "The camera's.", "survey": "The survey's.", "both": "Both."},
            slips={
                "survey": "The survey measures $\\sigma$, which depends on the whole distribution of the gaps.",
                "both": "They move together for Poisson arrivals. But a visitor right behind another will still wait.",
            },
        ),
    ],
    hint=r"One figure is $\rho$ and the other is $\sigma$. Which is which?",
    solution=r"""
        The camera measures $\rho = <<busy / 100>>$ and the survey $\sigma = <<found / 100>>$. Poisson arrivals would
        make them equal, and even spacing would give only $\sigma = <<even>>$. So the arrivals come **in bursts**: most
        visitors come when others have just come, and nobody is there to see the lulls.

        **The camera's** figure is $\lambda/\mu$ whatever the arrivals, so it halves. The survey's falls too, but if the
        bursts are tight it may hardly move.
    """,
)
def two_surveys(busy: int, found: int) -> Working:
    even = qt.GMs(qt.Deterministic(100 / busy), service_rate=1).solve().p_wait
    stream = "bursty" if found > busy else "poisson" if found == busy else "even"
    faster = "camera"  # the utilization is λ/μ for any arrivals
    return locals()


@problem(
    id="13-telescope-alerts",
    title="Alerts from a sky survey",
    chapter=13,
    given={"gap": between(20, 60), "seconds": between(8, 30), "percent": between(66, 85)},
    where=lambda gap, seconds: 0.3 <= seconds / gap <= 0.6,
    statement="""
        A sky survey sends alerts to one computer, which classifies them in order, in exponential times with mean
        <<seconds>> seconds. The gaps between alerts are independent, with mean <<gap>> seconds, but their distribution
        is unknown. The log shows that <<percent>>% of alerts find the computer busy.
    """,
    parts=[
        Number(
            "L",
            "Averaged over time, how many alerts are waiting or being classified?",
            unit="alerts",
            slips={
                "That is the mean number that an *arrival* finds.": lambda sigma: sigma / (1 - sigma),
                "That is for Poisson arrivals, and the log shows that these are not.": lambda rho: rho / (1 - rho),
            },
            check=lambda gap, seconds, sigma: _with_root(gap, seconds, sigma).L,
            plausible=(0.8, 4.1),
            must_be="non-negative",
        ),
        Number(
            "idle",
            "What is the mean length of the computer's idle periods?",
            unit="seconds",
            points=2,
            slips={
                "That is the mean gap, which is right only if gaps have no memory.": lambda gap: gap,
                "That is a whole cycle. Take off the busy period.": lambda cycle: cycle,
                "That is the mean *busy* period.": lambda cycle, rho: None if abs(rho - 0.5) < 0.01 else rho * cycle,
            },
            check=lambda gap, seconds, sigma: _with_root(gap, seconds, sigma).idle_period,
            plausible=(20, 290),
            must_be="non-negative",
        ),
    ],
    hint=r"The log gives you $\sigma$, so there is no equation to solve. How often does a busy period begin?",
    solution=r"""
        The load is $\rho = <<seconds>>/<<gap>> = <<rho>>$, and the log says that $\sigma = <<sigma>>$. An alert stays
        for $W = <<seconds>>/(1 - \sigma) = <<W>>$ seconds, so by Little's law $L = W/<<gap>> = <<L>>$.

        A share $1 - \sigma$ of alerts begin a busy period, so one begins every $<<gap>>/<<1 - sigma>> = <<cycle>>$
        seconds. The computer is idle for a share $1 - \rho$ of that, which is <<idle>> seconds. This is longer than a
        mean gap, because it is in the long gaps that the computer runs out of work.
    """,
)
def telescope_alerts(gap: int, seconds: int, percent: int) -> Working:
    rho, sigma = seconds / gap, percent / 100
    W = seconds / (1 - sigma)
    L = W / gap
    cycle = gap / (1 - sigma)
    idle = (1 - rho) * cycle
    return locals()


def _with_root(gap: float, service: float, sigma: float) -> qt.QueueResult:
    """A queue whose gamma gaps have just the SCV that makes this share of arrivals wait."""

    def solved(scv: float) -> qt.QueueResult:
        return qt.GMs(qt.Gamma(mean=gap, scv=scv), 1 / service).solve()

    return solved(scipy.optimize.brentq(lambda scv: solved(scv).p_wait - sigma, 1, 100))


@problem(
    id="13-every-second-crate",
    title="Every second crate",
    chapter=13,
    difficulty=3,
    given={"crates": between(8, 30), "minutes": between(3, 12, step=0.25)},
    where=lambda crates, minutes: 0.5 <= crates * minutes / 120 <= 0.85,
    statement="""
        Crates of cut flowers reach an auction hall as a Poisson process at <<crates>> an hour. Exactly every second
        crate is sent to the one plant-health inspector, who takes them in order. An inspection takes an exponential
        time with mean <<minutes>> minutes.
    """,
    parts=[
        Number(
            "W",
            "What is the mean time that an inspected crate spends with the inspector, waiting included?",
            unit="minutes",
            points=2,
            slips={
                "That would be right if a coin chose the crates. Taking every second one gives steadier gaps.": (
                    lambda minutes, r: minutes / (1 - r.utilization)
                ),
                "That is the wait in queue. Add the inspection.": lambda r: r.Wq,
                "That takes the gaps to be constant. Each is a sum of two exponential times.": (
                    lambda crates, minutes: qt.GMs(qt.Deterministic(120 / crates), 1 / minutes).solve().W
                ),
            },
            check=lambda minutes, x: minutes / (1 - (math.sqrt(1 + 4 * x) - 1) ** 2 / 4),
            plausible=(4, 62),
            must_be="non-negative",
        ),
        Number(
            "crowded",
            "For what fraction of the time are three or more crates there, counting the one being inspected?",
            points=2,
            slips={
                "That is the fraction of *arrivals* that find three or more.": lambda sigma: sigma**3,
                "That is the share of time with four or more.": lambda r, sigma: r.utilization * sigma**3,
            },
            check=lambda r, sigma: r.utilization * sigma**2,
            plausible=(0.07, 0.56),
            must_be="probability",
            follows="r.utilization * (1 - minutes / W)**2",
        ),
    ],
    hint=r"""
        A gap is a sum of two exponentials, so its transform is a square. Put $\sigma = z^2$, and remember that $z = 1$
        is a root.
    """,
    solution=r"""
        Let $x = <<x>>$ be the mean number of crates that reach the hall during one inspection, so that
        $\rho = x/2 = <<r.utilization>>$. A gap at the inspector is the sum of two exponential times of rate $x\mu$, so

        $$\sigma = \left(\frac{x}{x + 1 - \sigma}\right)^2.$$

        With $\sigma = z^2$ this is $z(x + 1 - z^2) = x$, or $(z - 1)(z^2 + z - x) = 0$. The root between 0 and 1 is
        $z = (\sqrt{1 + 4x} - 1)/2 = <<sigma**0.5>>$, so $\sigma = <<sigma>>$ and
        $W = <<minutes>>/(1 - \sigma) = <<W>>$ minutes.

        Over time, $\pi_n = \rho(1 - \sigma)\sigma^{n-1}$. The sum from $n = 3$ up is $\rho\sigma^2 = <<crowded>>$.
    """,
)
def every_second_crate(crates: int, minutes: float) -> Working:
    x = crates * minutes / 60
    r = qt.GMs(qt.Erlang(stages=2, mean=120 / crates), service_rate=1 / minutes).solve()
    sigma = r.p_wait
    W = r.W
    crowded = 1 - sum(r.pmf(n) for n in range(3))
    return locals()


def _solved(gaps: Sequence[float], rate: float) -> qt.QueueResult:
    return qt.GMs(qt.Empirical(gaps), rate).solve()


@problem(
    id="13-logged-gaps",
    title="From logged gaps to a wait",
    chapter=13,
    statement="""
        The gaps between arrivals at a G/M/1 queue are drawn independently from the list `gaps`, each entry being
        equally likely. An entry may be 0, when two customers come together. The server has rate `service_rate`, in the
        same unit of time, and the load is at most 0.98.
    """,
    parts=[
        Function(
            "mean_wait",
            "Write a function that returns $W_q$, the mean wait in queue.",
            points=3,
            examples=[([2], 1), ([1, 3], 1)],
            cases=lambda rng: {
                "a light load": ([rng.uniform(2, 6) for _ in range(8)], rng.uniform(0.8, 1.2)),
                "constant gaps": ([rng.uniform(1.2, 2)] * 3, 1),
                "customers who come together": ([0, 0, rng.uniform(6, 9)], rng.uniform(0.8, 1.2)),
                "a fast server": ([rng.uniform(0.02, 0.06) for _ in range(20)], rng.uniform(55, 70)),
                "a load close to 1": ([0.5, 1.5], rng.uniform(1.021, 1.03)),
            },
            slips={
                "It returns the time in the system. Take off the service.": lambda gaps, mu: _solved(gaps, mu).W,
                "It uses only the mean gap. Average $e^{-\\mu(1 - \\sigma)A}$ over the gaps instead.": (
                    lambda gaps, mu: _solved([sum(gaps) / len(gaps)], mu).Wq
                ),
            },
            check=lambda gaps, mu: _solved(gaps, mu).Wq,
        ),
    ],
    hint="Iterate from 0, not from 1. Near load 1 it takes many steps, so stop on the size of a step, not on a count.",
    solution=r"""
        The transform of the gaps is an average over the list. Start from $\sigma = 0$, and replace $\sigma$ by the
        average of $e^{-\mu(1 - \sigma)A}$ until it stops rising. Then $W_q = \sigma/(\mu(1 - \sigma))$. The stopping
        rule must be strict: near load 1 the steps are small long before the root is reached, and dividing by
        $1 - \sigma$ magnifies what error is left.
    """,
)
def logged_gaps() -> Working:
    def mean_wait(gaps: list[float], service_rate: float) -> float:
        sigma, step = 0.0, 1.0
        while step > 1e-13:
            rate = service_rate * (1 - sigma)
            new = sum(math.exp(-rate * a) for a in gaps) / len(gaps)
            sigma, step = new, new - sigma
        return sigma / (service_rate * (1 - sigma))

    return locals()


def _logs_waiting(shortest: int, longest: int, seconds: int) -> float:
    return qt.GMs(qt.Uniform(shortest, longest), 1 / seconds).solve().p_wait


def _delay_error(shortest: int, longest: int, seconds: int) -> float:
    """A generous standard error: the relative error of the mean wait in M/M/1 at load σ, widened for steadier gaps."""
    sigma = _logs_waiting(shortest, longest, seconds)
    return 1.4 * seconds * mm1_wait_error(sigma, 90_000) / sigma


@problem(
    id="13-sawmill",
    title="Simulating a sawmill",
    chapter=13,
    given={"shortest": between(20, 40, step=2), "longest": between(50, 90, step=2), "seconds": between(18, 45)},
    where=lambda shortest, longest, seconds: 0.45 <= 2 * seconds / (shortest + longest) <= 0.7,
    statement="""
        A conveyor brings logs to one saw. The gaps between logs are independent, and uniform between <<shortest>> and
        <<longest>> seconds. Sawing takes an exponential time with mean <<seconds>> seconds, and any number of logs can
        wait, in order. Simulate at least 100,000 logs, with your own code or with `qt.simulate(..., records=True)`,
        whose run keeps every wait in the array `run.customers.wait`.
    """,
    parts=[
        Simulated(
            "delay",
            "In your run, what is the mean wait of those logs that have to wait?",
            unit="seconds",
            points=2,
            exact=lambda shortest, longest, seconds: seconds / (1 - _logs_waiting(shortest, longest, seconds)),
            error=_delay_error,
            slips={
                "That is the mean over all logs. Leave out the waits of 0.": (
                    lambda shortest, longest, seconds: seconds / (1 / _logs_waiting(shortest, longest, seconds) - 1)
                ),
            },
            plausible=(20, 105),
            must_be="non-negative",
        ),
        Written(
            "why",
            """
            Draw a histogram of those same waits, and compare their standard deviation with their mean. Which
            distribution do they seem to have? In two or three sentences, explain why, and say what part the
            distribution of the gaps plays.
            """,
            points=2,
            rubric={
                (
                    r"Right: a geometric sum of exponential times is exponential, and the gaps set only $\sigma$, "
                    "and so the mean."
                ): 2,
                (
                    r"The shape and its reason are right. Add that the gaps decide $\sigma$, and so the mean, "
                    "but not the shape."
                ): 1.5,
                (
                    "They are exponential, but why? A log that waits finds a geometric number of others, each with "
                    "an exponential time."
                ): 1,
                (
                    "Leave out the waits of 0. The rest are exponential, with standard deviation equal to the mean, "
                    "whatever the gaps."
                ): 0,
            },
        ),
    ],
    hint="The model is `qt.GMs` with `qt.Uniform` gaps. `waits[waits > 0]` keeps an array's positive entries.",
    solution=r"""
        A share $\sigma = <<qt.GMs(qt.Uniform(shortest, longest), 1 / seconds).solve().p_wait>>$ of logs wait. With
        these uniform gaps that is the root of

        $$\sigma = \frac{e^{-<<shortest>>\theta} - e^{-<<longest>>\theta}}{<<longest - shortest>>\,\theta},
        \qquad \theta = \frac{1 - \sigma}{<<seconds>>}.$$

        Their mean wait should come near $<<seconds>>/(1 - \sigma)$, which is
        <<qt.GMs(qt.Uniform(shortest, longest), 1 / seconds).solve().W>> seconds.

        The histogram is that of an exponential distribution, and the standard deviation is close to the mean. A log
        that waits finds a geometric number of others, each needing an exponential time, even the one being sawn, and a
        geometric sum of exponential times is exponential. The gaps decide $\sigma$, and so how many logs wait and for
        how long on average, but they have no say in the shape.
    """,
)
def sawmill(shortest: int, longest: int, seconds: int) -> Working:
    model = qt.GMs(qt.Uniform(shortest, longest), service_rate=1 / seconds)
    waits = qt.simulate(model, customers=100_000, seed=1, records=True).customers.wait
    delay = waits[waits > 0].mean()
    return locals()
