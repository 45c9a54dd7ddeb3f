"""Chapter 12: absences and downtime, by hand. The last problem has a data set."""

import math
from random import Random

import numpy as np
from numpy.typing import NDArray

import qteach as qt
from qteach.problems import Formula, Number, Working, between, dataset, pick, problem


def hours_chart(working: int, repair: int) -> "qt.Chart":
    hours = {"Pressing": working, "Under repair": repair, "Idle": 400 - working - repair}
    chart = qt.Chart(x="State of the press", y="Hours", y_limits=(0, 1.2 * max(hours.values())), height=170)
    for state, height in hours.items():
        chart.note(state, height, str(height))
    return chart.bars(list(hours), list(hours.values()))


def olive_press(working: int, repair: int, lots: int) -> qt.UnreliableMG1:
    """One model that would give these hours: its repairs take an hour."""
    return qt.UnreliableMG1(lots / 400, qt.Exponential(mean=working / lots), repair / working, qt.Deterministic(1))


@problem(
    id="12-press-hours",
    title="How available is the olive press?",
    chapter=12,
    difficulty=1,
    given={"working": between(160, 260, step=5), "repair": between(30, 80, step=2), "lots": between(200, 390, step=10)},
    figures={"hours": hours_chart},
    statement="""
        Lots of olives queue for one press. It breaks down only while pressing, at a constant rate, and after the repair
        the lot resumes where it stopped. The chart divides up 400 hours, in which <<lots>> lots were pressed. Take it
        as typical of the long run.

        ![A bar chart. The press was pressing for <<working>> hours, under repair for <<repair>>, and idle for
        <<400 - working - repair>>.](hours)
    """,
    parts=[
        Number(
            "eta",
            "If the press never ran out of olives, for what fraction of the time would it be pressing?",
            slips={
                "That counts the idle hours as hours without a failure. It cannot fail while idle.": lambda repair: (
                    1 - repair / 400
                ),
                "That is the fraction now, with idle hours in the total.": lambda working: working / 400,
            },
            check=lambda working, repair: qt.CTMC.from_rates({(0, 1): repair / working, (1, 0): 1}).stationary()[0],
            plausible=(0.6, 0.9),
            must_be="probability",
        ),
        Number(
            "limit",
            "The queue is stable only below a certain arrival rate. What is it?",
            unit="lots an hour",
            slips={
                "That leaves no time for repairs.": lambda lots, working: lots / working,
                "More pressing brings more breakdowns, so the repair hours grow too.": lambda lots, working, repair: (
                    lots / working * (1 - repair / 400)
                ),
            },
            check=lambda working, repair, lots: 1 / olive_press(working, repair, lots).solve().completion_time,
            plausible=(0.5, 2.2),
            must_be="non-negative",
            follows="eta * lots / working",
        ),
    ],
    hint="Repairs come in proportion to the hours of pressing, not to the hours on the clock.",
    solution=r"""
        Every <<working>> hours of pressing bring <<repair>> hours of repair. With no idle time, the availability is
        $\eta = <<working>>/<<working + repair>> = <<eta>>$.

        A lot needs $E[S] = <<working>>/<<lots>> = <<working / lots>>$ hours of pressing. Stability needs $\lambda E[S]
        < \eta$, that is, $\lambda < <<eta>>/<<working / lots>> = <<limit>>$ lots an hour.
    """,
)
def press_hours(working: int, repair: int, lots: int) -> Working:
    eta = working / (working + repair)
    limit = eta * lots / working
    return locals()


def threshold_chart(base: int, step: float, low: int, high: int) -> "qt.Chart":
    waits = {n: base + step * (n - 1) for n in (low, high)}
    limits = (0, 1.25 * waits[high])
    chart = qt.Chart(x="Threshold N", y="Mean wait (minutes)", x_limits=(0, high + 1), y_limits=limits, height=190)
    for n, wait in waits.items():
        chart.note(n, wait, f"({n}, {wait:g})")
    return chart.points(list(waits), list(waits.values()))


def packing(base: int, step: float) -> tuple[float, qt.Distribution]:
    """An arrival rate and an exponential service that would give the chart."""
    return 1 / (2 * step), qt.Exponential(mean=(math.sqrt(base**2 + 8 * base * step) - base) / 2)


def timer_for(base: int, step: float, low: int) -> float:
    """The timer's wait is a straight line in its length, so two lengths fix it."""
    one, two = (qt.TPolicyMG1(*packing(base, step), length).solve().Wq for length in (1, 2))
    return 1 + (qt.NPolicyMG1(*packing(base, step), low).solve().Wq - one) / (two - one)


@problem(
    id="12-dispatch-line",
    title="Two trials in the packing room",
    chapter=12,
    given={"base": between(4, 15), "step": pick(2, 2.5, 3, 4, 5, 6), "low": between(3, 5), "high": between(7, 10)},
    figures={"trials": threshold_chart},
    statement="""
        A mail-order firm's packing room is an M/G/1 queue. The packer leaves when it is empty, and comes back as soon
        as $N$ orders are there. The chart shows an order's long-run mean wait before packing starts, under two values
        of $N$.

        ![Two points. With threshold <<low>> the mean wait is <<base + step * (low - 1)>> minutes, and with threshold
        <<high>> it is <<base + step * (high - 1)>>.](trials)
    """,
    parts=[
        Number(
            "rate",
            "How many orders come in an hour?",
            unit="an hour",
            slips={"Each step in the threshold adds only *half* a gap between arrivals.": lambda rate: 2 * rate},
            check=lambda base, step, low: 60 * qt.NPolicyMG1(*packing(base, step), low).solve().throughput,
            plausible=(5, 15),
            must_be="non-negative",
        ),
        Number(
            "plain",
            "What would the mean wait be if the packer never left?",
            unit="minutes",
            slips={"The ordinary queue has the threshold 1, not 0.": lambda base, step: base - step},
            check=lambda base, step: qt.MG1(*packing(base, step)).solve().Wq,
            plausible=(4, 15),
            must_be="non-negative",
            follows="wait - (low - 1) * 30 / rate",
        ),
        Number(
            "timer",
            "Suppose that she comes back after a fixed time instead, and leaves for the same time again if nothing is "
            "there. What time gives the same mean wait as the smaller threshold in the chart?",
            unit="minutes",
            slips={
                "A timer adds only half its length to the wait.": lambda timer: timer / 2,
                "That matches the mean length of an absence, and gives a longer wait.": lambda low, step: (
                    2 * low * step
                ),
            },
            check=timer_for,
            plausible=(8, 48),
            must_be="non-negative",
            follows=["2 * (wait - plain)", "(low - 1) * 60 / rate"],
        ),
    ],
    hint="The wait is a straight line in $N$. What are its slope, and its height at $N = 1$?",
    solution=r"""
        A threshold adds $(N - 1)/(2\lambda)$ to the ordinary wait. The slope between the points is
        $<<step * (high - low)>>/<<high - low>> = <<step>>$ minutes, and that is $1/(2\lambda)$. Orders are
        <<2 * step>> minutes apart, or <<rate>> an hour.

        Going back along the line to $N = 1$ gives $<<wait>> - <<low - 1>> \times <<step>> = <<plain>>$ minutes. A timer
        $\tau$ adds $\tau/2$, so it must be $2 \times (<<wait>> - <<plain>>) = <<timer>>$ minutes.
    """,
)
def dispatch_line(base: int, step: float, low: int, high: int) -> Working:
    wait = base + step * (low - 1)
    rate = 60 / (2 * step)
    plain = wait - (low - 1) * 30 / rate
    timer = 2 * (wait - plain)
    return locals()


def slab_queue(arrivals: float, minutes: int, one_in: int, change: int) -> float:
    """The mean wait, from the distribution of the number of slabs and blade changes outstanding."""
    result = qt.MG1(arrivals / 60, qt.Empirical([minutes] * (one_in - 1) + [minutes + change])).solve()
    return 60 * sum((n - 1) * result.pmf(n) for n in range(1, 600)) / arrivals


@problem(
    id="12-saw-blade",
    title="A new blade between two slabs",
    chapter=12,
    given={
        "arrivals": between(2, 6, step=0.5),
        "minutes": between(6, 15),
        "one_in": pick(4, 5, 8, 10),
        "change": between(15, 40, step=5),
    },
    where=lambda arrivals, minutes, one_in, change: 0.55 <= arrivals * (minutes + change / one_in) / 60 <= 0.85,
    statement="""
        Slabs of stone reach one saw as a Poisson process at <<arrivals>> an hour, and are cut in order, in exactly
        <<minutes>> minutes each. A slab leaves as soon as it is cut. After each cut, independently, there is one chance
        in <<one_in>> that the blade is worn. It is then changed at once, whether or not a slab is waiting, which takes
        exactly <<change>> minutes.
    """,
    parts=[
        Number(
            "wait",
            "What is a slab's mean wait before its cut starts?",
            unit="minutes",
            points=2,
            slips={
                "That spreads the changes evenly over the cuts, and loses their variance.": lambda lam, mean: (
                    lam * mean**2 / (2 * (1 - lam * mean))
                ),
                "That leaves out the changes of blade.": lambda lam, minutes: (
                    lam * minutes**2 / (2 * (1 - lam * minutes))
                ),
            },
            check=slab_queue,
            plausible=(4, 100),
            must_be="non-negative",
        ),
        Number(
            "present",
            "What is the mean number of slabs at the saw, waiting or being cut?",
            unit="slabs",
            slips={
                "A slab does not stay for the change of blade that follows it.": lambda lam, wait, mean: (
                    lam * (wait + mean)
                )
            },
            check=lambda arrivals, minutes, one_in, change: (
                (slab_queue(arrivals, minutes, one_in, change) + minutes) * arrivals / 60
            ),
            plausible=(0.6, 8),
            must_be="non-negative",
            follows="lam * (wait + minutes)",
        ),
    ],
    hint="To those behind it, a slab holds the saw for its cut and for any change that follows.",
    solution=r"""
        The time $C$ from the start of one cut until the saw is ready again is <<minutes>> minutes, or
        <<minutes + change>> with probability <<1 / one_in>>. It has $E[C] = <<mean>>$ and $E[C^2] = <<second>>$. With
        $\lambda = <<lam>>$ a minute,

        $$W_q = \frac{<<lam>> \times <<second>>}{2\,(1 - <<lam * mean>>)} = <<wait>> \text{ minutes}.$$

        The slab itself stays only for its cut, so $L = <<lam>> \times (<<wait>> + <<minutes>>) = <<present>>$.
    """,
)
def saw_blade(arrivals: float, minutes: int, one_in: int, change: int) -> Working:
    lam, p = arrivals / 60, 1 / one_in
    mean = minutes + p * change
    second = (1 - p) * minutes**2 + p * (minutes + change) ** 2
    wait = lam * second / (2 * (1 - lam * mean))
    present = lam * (wait + minutes)
    return locals()


def poisson_law(mean: float) -> list[float]:
    return [math.exp(-mean) * mean**n / math.factorial(n) for n in range(50)]


def found_at_start(lam: float, tau: float) -> float:
    """The mean number that a look finds, given that it finds any."""
    law = poisson_law(lam * tau)
    return sum(n * share for n, share in enumerate(law)) / sum(law[1:])


@problem(
    id="12-free-look",
    title="Looking is free, starting is not",
    chapter=12,
    given={"arrivals": between(1, 4, step=0.25), "minutes": between(8, 24, step=2), "timer": between(20, 60, step=5)},
    where=lambda arrivals, minutes, timer: 0.3 <= arrivals * minutes / 60 <= 0.8 and arrivals * timer <= 150,
    statement="""
        Samples reach an assay office as a Poisson process, and are tested one at a time in a furnace. When none is
        left, the assayer shuts the furnace down and goes away for a fixed time. If she comes back to find nothing, she
        goes away for the same time again. Otherwise she lights the furnace, which takes no time, and works until no
        sample is left.
    """,
    parts=[
        Formula(
            "lightings",
            r"Samples come at rate $\lambda$, the load is $\rho$, and each absence lasts $\tau$. How many times is the "
            "furnace lit, per unit time?",
            variables={
                "lam": between(0.5, 2, step=0.1),
                "rho": between(0.2, 0.8, step=0.1),
                "tau": between(0.3, 1.5, step=0.1),
            },
            slips={
                "That counts every return, even to an empty office.": "(1 - rho) / tau",
                "She is away for only part of the time.": "(1 - exp(-lam * tau)) / tau",
            },
            # Each sample found begins an ordinary busy period, which serves 1 / (1 - rho).
            check=lambda lam, rho, tau: lam / (found_at_start(lam, tau) / (1 - rho)),
        ),
        Number(
            "burn",
            "Samples come at <<arrivals>> an hour, a test takes <<minutes>> minutes on average, and an absence lasts "
            "<<timer>> minutes. Once lit, how long does the furnace burn on average?",
            unit="minutes",
            points=2,
            slips={
                "That averages over all her returns, counting the empty ones as 0.": lambda rho, timer: (
                    rho * timer / (1 - rho)
                ),
                "That is an ordinary busy period. She may find more than one sample.": lambda rho, minutes: (
                    minutes / (1 - rho)
                ),
            },
            check=lambda arrivals, minutes, timer: (
                found_at_start(arrivals / 60, timer)
                * qt.MG1(arrivals / 60, qt.Deterministic(minutes)).solve().busy_period
            ),
            plausible=(12, 330),
            must_be="non-negative",
        ),
    ],
    hint="Find the rate of her returns, and then the chance that a return finds something.",
    solution=r"""
        She is away for a share $1 - \rho$ of the time, so she returns at the rate $(1 - \rho)/\tau$. Every absence
        starts with an empty office, and ends with a sample there with probability $1 - e^{-\lambda\tau}$. The furnace
        is lit at the rate $(1 - \rho)(1 - e^{-\lambda\tau})/\tau$.

        Here $\rho = <<rho>>$ and $\lambda\tau = <<arrivals * timer / 60>>$, so that rate is $<<1 - rho>> \times
        <<some>>/<<timer>> = <<rate>>$ a minute. The furnace burns for a share $\rho$ of the time, which makes
        $<<rho>>/<<rate>> = <<burn>>$ minutes for each lighting.
    """,
)
def free_look(arrivals: float, minutes: int, timer: int) -> Working:
    lightings = "(1 - rho) * (1 - exp(-lam * tau)) / tau"
    rho = arrivals * minutes / 60
    some = 1 - math.exp(-arrivals * timer / 60)
    rate = (1 - rho) * some / timer
    burn = rho / rate
    return locals()


def added_by_break(lam: float, tau: float) -> float:
    """Work starts with Z present, who each waited for those after them, as under a threshold that is random."""
    starts = [(max(n, 1), share) for n, share in enumerate(poisson_law(lam * tau))]
    return sum(z * (z - 1) * share for z, share in starts) / (2 * lam * sum(z * share for z, share in starts))


@problem(
    id="12-one-break",
    title="One cup of tea",
    chapter=12,
    difficulty=3,
    given={"arrivals": between(4, 12), "minutes": between(3, 9), "tea": between(5, 15)},
    where=lambda arrivals, minutes, tea: 0.35 <= arrivals * minutes / 60 <= 0.75 and arrivals * tea <= 110,
    statement="""
        Cyclists come to a tyre-repair stall as a Poisson process, and the mechanic serves them in order. Each time that
        the stall empties, he goes for one tea break of a fixed length. If nobody is there when he gets back, he stays
        at the stall, and serves the next cyclist the moment that she comes.
    """,
    parts=[
        Formula(
            "added",
            r"Cyclists come at rate $\lambda$, and a break lasts $\tau$. How much do the breaks add to the mean wait?",
            points=2,
            variables={"lam": between(0.3, 1.2, step=0.1), "tau": between(0.5, 2, step=0.1)},
            slips={
                "That is for a server who goes away again. Some cyclists find him back and waiting.": "tau / 2",
                "That is the share of *breaks* in which someone comes. You need a share of the cyclists.": (
                    "(1 - exp(-lam * tau)) * tau / 2"
                ),
            },
            check=added_by_break,
        ),
        Number(
            "wait",
            "Cyclists come at <<arrivals>> an hour, a repair takes exactly <<minutes>> minutes, and a break lasts "
            "<<tea>> minutes. What is the mean wait before a repair starts?",
            unit="minutes",
            slips={
                "That is for a server who goes away again if nobody is there.": lambda plain, tea: plain + tea / 2,
                "That is only what the breaks add.": lambda delta: delta,
            },
            check=lambda lam, minutes, tea: (
                qt.MG1(lam, qt.Deterministic(minutes)).solve().Wq + added_by_break(lam, tea)
            ),
            plausible=(1, 22),
            must_be="non-negative",
        ),
    ],
    hint="Take one cycle. How many cyclists come during the break, and how many find him back at the stall and idle?",
    solution=r"""
        We need $\delta$, the mean time until he starts, among cyclists who find him not working. In one cycle,
        $\lambda\tau$ of them come during the break on average, and they have $\tau/2$ of it left on average. With
        probability $e^{-\lambda\tau}$ nobody does, and then one cyclist finds him idle and is served at once. Hence

        $$\delta = \frac{\lambda\tau}{\lambda\tau + e^{-\lambda\tau}} \cdot \frac{\tau}{2}.$$

        Here $\lambda\tau = <<during>>$ and $e^{-\lambda\tau} = <<math.exp(-during)>>$, so $\delta = <<delta>>$ minutes.
        At the load <<rho>>, the M/D/1 wait is $<<rho>> \times <<minutes>>/(2 \times <<1 - rho>>) = <<plain>>$.
        Together they make <<wait>> minutes.
    """,
)
def one_break(arrivals: int, minutes: int, tea: int) -> Working:
    added = "lam * tau^2 / (2 * (lam * tau + exp(-lam * tau)))"
    lam = arrivals / 60
    rho, during = lam * minutes, lam * tea
    plain = rho * minutes / (2 * (1 - rho))
    delta = during / (during + math.exp(-during)) * tea / 2
    wait = plain + delta
    return locals()


def stoppages(rng: Random) -> list[list[float]]:
    """Exponential running times, and repairs of which one in ten is slow."""

    def exponential(mean: float) -> float:
        return round(0.1 - mean * math.log(1 - rng.random()), 1)

    return [[exponential(90), exponential(60 if rng.random() < 0.1 else 5)] for _ in range(100)]


def logged_machine(arrivals: int, minutes: float, log: NDArray[np.float64]) -> qt.UnreliableMG1:
    return qt.UnreliableMG1(arrivals / 60, qt.Deterministic(minutes), 100 / log[:, 0].sum(), qt.Empirical(log[:, 1]))


@problem(
    id="12-outage-log",
    title="The bottling line's stoppage log",
    chapter=12,
    given={
        "arrivals": between(8, 14),
        "minutes": between(3, 5, step=0.5),
        "log": dataset(stoppages, columns=["running", "repair"]),
    },
    where=lambda arrivals, minutes, log: 35 <= arrivals * minutes * log.sum() / log[:, 0].sum() <= 51,
    statement="""
        Casks reach a bottling machine as a Poisson process at <<arrivals>> an hour, and each needs exactly <<minutes>>
        minutes of running. The machine stops only while running, at a constant rate, and after the repair the cask
        resumes. Each row of <<log>> is one stop: the minutes of *running* since the last one, and the minutes of
        repair. Take the rate of stops to be one over the mean of the first column, and each repair to be an independent
        draw from the second.
    """,
    parts=[
        Number(
            "completion",
            "What is the mean time from the start of a cask's bottling to its end?",
            unit="minutes",
            slips={"That leaves out the repairs.": lambda minutes: minutes},
            check=lambda minutes, log: minutes * log.sum() / log[:, 0].sum(),
            plausible=(3, 6.5),
            must_be="non-negative",
        ),
        Number(
            "wait",
            "What is a cask's mean wait before its bottling first starts?",
            unit="minutes",
            points=2,
            tolerance=0.01,
            slips={
                "That only slows the machine down. Add the term for the repairs' second moment.": (
                    lambda lam, completion: lam * completion**2 / (2 * (1 - lam * completion))
                ),
                "That squares the mean repair. You need the mean of the squares.": (
                    lambda lam, completion, stops, log: (
                        lam * (completion**2 + stops * log[:, 1].mean() ** 2) / (2 * (1 - lam * completion))
                    )
                ),
            },
            check=lambda arrivals, minutes, log: logged_machine(arrivals, minutes, log).solve().Wq,
            plausible=(2, 250),
            must_be="non-negative",
            follows="lam * (completion**2 + stops * square) / (2 * (1 - lam * completion))",
        ),
    ],
    hint=r"Estimate $\alpha$, $E[R]$ and $E[R^2]$, and find the first two moments of the completion time.",
    solution=r"""
        The mean run is <<log[:, 0].mean()>> minutes, so a cask has $\alpha E[S] = <<stops>>$ stops on average. The
        repairs have $E[R] = <<log[:, 1].mean()>>$ and $E[R^2] = <<square>>$. Hence $E[C] = <<minutes>> + <<stops>>
        \times <<log[:, 1].mean()>> = <<completion>>$ minutes, and $E[C^2] = <<completion>>^2 + <<stops>> \times
        <<square>> = <<second>>$. Then

        $$W_q = \frac{<<lam>> \times <<second>>}{2\,(1 - <<lam * completion>>)} = <<wait>> \text{ minutes}.$$
    """,
)
def outage_log(arrivals: int, minutes: float, log: NDArray[np.float64]) -> Working:
    lam = arrivals / 60
    stops = minutes / log[:, 0].mean()
    square = np.mean(log[:, 1] ** 2)
    completion = minutes + stops * log[:, 1].mean()
    second = completion**2 + stops * square
    wait = lam * second / (2 * (1 - lam * completion))
    return locals()
