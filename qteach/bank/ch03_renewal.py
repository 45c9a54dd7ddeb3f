"""Chapter 3: renewal processes."""

import math

import numpy as np
from scipy import integrate, optimize, stats

import qteach as qt
from qteach.problems import Choice, Function, Number, Simulated, Working, Written, between, problem


@problem(
    id="03-saw-blades",
    title="A year's saw blades",
    chapter=3,
    difficulty=1,
    given={"life": between(12, 30), "spread": between(3, 10), "hours": between(3000, 6000, step=250)},
    statement="""
        A marble works replaces the blade of its saw the moment that it is blunt. Blades last for independent times,
        with mean <<life>> hours and standard deviation <<spread>> hours. The saw will run for <<hours>> hours next
        year. Use the long-run approximations for a renewal process.
    """,
    parts=[
        Number(
            "mean",
            "About how many blades will wear out, on average? Do not round to a whole number.",
            unit="blades",
            tolerance=0.01,
            slips={"That is the rate per hour. Multiply by the length of the year.": lambda life: 1 / life},
            check=lambda life, spread, hours: (
                qt.RenewalProcess(qt.Gamma(mean=life, scv=(spread / life) ** 2)).mean_count(hours)
                + (1 - (spread / life) ** 2) / 2  # the exact mean falls short of the approximation by this much
            ),
            plausible=(100, 500),
            must_be="non-negative",
        ),
        Number(
            "deviation",
            "What is the standard deviation of that number?",
            unit="blades",
            tolerance=0.01,
            slips={
                "That is the variance. Take its square root.": lambda deviation: deviation**2,
                "That would be right for a Poisson process. These lives are more regular: use their SCV.": (
                    lambda mean: math.sqrt(mean)
                ),
                "The variance is $c^2 \\lambda t$, with the *squared* coefficient of variation.": (
                    lambda mean, spread, life: math.sqrt(mean * spread / life)
                ),
            },
            # The exact variance is the approximation plus a constant, which cancels between one year and two.
            check=lambda life, scv, hours: math.sqrt(
                _count_variance(life, scv, 2 * hours) - _count_variance(life, scv, hours)
            ),
            plausible=(0.9, 20),
            must_be="non-negative",
            follows="sqrt(scv * mean)",
        ),
    ],
    hint=r"The count has mean about $\lambda t$ and variance about $c^2 \lambda t$.",
    solution=r"""
        The mean is about $<<hours>>/<<life>> = <<mean>>$ blades. A life has $c^2 = (<<spread>>/<<life>>)^2 = <<scv>>$,
        so the variance is about $<<scv>> \times <<mean>> = <<scv * mean>>$ and the standard deviation is <<deviation>>.

        The count is roughly normal, so about <<math.ceil(mean + 2.33 * deviation) + 1>> blades (the mean, 2.33 standard
        deviations, and the one left in the saw) would be enough in 99 years out of 100.
    """,
)
def saw_blades(life: int, spread: int, hours: int) -> Working:
    scv = (spread / life) ** 2
    mean = hours / life
    deviation = math.sqrt(scv * mean)
    return locals()


def _count_variance(mean: float, scv: float, t: float) -> float:
    """The exact variance of a renewal count with gamma gaps, from the tails P(N(t) >= n)."""
    n = np.arange(1, 2 * t / mean + 100)
    tails = stats.gamma.cdf(t, n / scv, scale=mean * scv)
    return float((2 * n - 1) @ tails - tails.sum() ** 2)


@problem(
    id="03-ferry",
    title="The river ferry",
    chapter=3,
    given={
        "short": between(6, 14),
        "long": between(25, 50),
        "percent": between(10, 40, step=5),
        "limit": between(15, 20),
    },
    statement="""
        A ferry usually leaves the north bank <<short>> minutes after its previous departure. But each time,
        independently, there is a <<percent>>% chance that it must give way to a barge, and then the gap is <<long>>
        minutes instead. A cyclist reaches the north bank at a random moment, and there is always room on board.
    """,
    parts=[
        Number(
            "unlucky",
            "What is the probability that she arrives during a long gap?",
            slips={
                "That is the share of *gaps* that are long. She needs their share of the *time*.": lambda p: p,
            },
            check=lambda ferry, limit: ferry.inspected_gap_tail(limit),
            plausible=(0.15, 0.86),
            must_be="probability",
        ),
        Number(
            "wait",
            "What is her mean wait until the ferry leaves?",
            unit="minutes",
            points=2,
            slips={
                "That is half the mean gap. She is more likely to land in a long gap than in a short one.": (
                    lambda gap: gap / 2
                ),
                "That is the mean length of the gap that she lands in. She waits for half of it.": lambda wait: (
                    2 * wait
                ),
            },
            check=lambda unlucky, short, long: unlucky * long / 2 + (1 - unlucky) * short / 2,
            plausible=(5, 23),
            must_be="non-negative",
            follows="(unlucky * long + (1 - unlucky) * short) / 2",
        ),
        Number(
            "late",
            "What is the probability that she waits more than <<limit>> minutes?",
            slips={
                "That counts gaps and not time: weight each kind of gap by its length.": (
                    lambda p, long, limit: p * (long - limit) / long
                ),
                "That is the chance *given* a long gap. She may land in a short one.": (
                    lambda long, limit: (long - limit) / long
                ),
            },
            check=lambda ferry, limit: ferry.residual_life_tail(limit),
            plausible=(0.02, 0.6),
            must_be="probability",
            follows="unlucky * (long - limit) / long",
        ),
    ],
    hint="Take one gap as a cycle. For each question, what reward should a gap earn?",
    solution=r"""
        The mean gap is $E[A] = <<1 - p>> \times <<short>> + <<p>> \times <<long>> = <<gap>>$ minutes. Long gaps supply
        <<p * long>> of those minutes, so they cover a share <<unlucky>> of the time.

        In the same way $E[A^2] = <<2 * gap * wait>>$, and her mean wait is

        $$\frac{E[A^2]}{2E[A]} = <<wait>> \text{ minutes},$$

        against <<gap / 2>> if the same number of crossings were evenly spaced.

        She waits more than <<limit>> minutes only if she comes in the first <<long - limit>> minutes of a long gap. By
        renewal-reward, that has probability $<<p>> \times <<long - limit>>/<<gap>> = <<late>>$.
    """,
)
def river_ferry(short: int, long: int, percent: int, limit: int) -> Working:
    p = percent / 100
    gap = (1 - p) * short + p * long
    unlucky = p * long / gap
    ferry = qt.RenewalProcess(qt.Empirical([long] * percent + [short] * (100 - percent)))
    wait = ferry.mean_residual_life
    late = p * (long - limit) / gap
    return locals()


_STREAMS = {
    "poisson": "A Poisson process.",
    "renewal": "A renewal process, but not Poisson.",
    "neither": "Not a renewal process at all.",
}


@problem(
    id="03-still-poisson",
    title="Is it still Poisson?",
    chapter=3,
    difficulty=1,
    given={"every": between(3, 12)},
    statement="""
        Suitcases reach an airport scanner as a Poisson process. Some are to be opened by hand. Under each rule, what
        kind of stream do the chosen suitcases form?
    """,
    parts=[
        Choice(
            "lottery",
            "Each is chosen independently, with probability 1 in <<every>>.",
            options=_STREAMS,
            slips={
                "renewal": "It is renewal, but more is true. Each short slot still has its own independent coin.",
                "neither": "After a chosen suitcase, does anything in the past affect when the next is chosen?",
            },
        ),
        Choice(
            "counted",
            "They are counted off in groups of <<every>>, and the last of each group is chosen.",
            options=_STREAMS,
            slips={
                "poisson": "The rate is the same as under the lottery, but each gap is a sum of several exponentials.",
                "neither": "Each gap is made of its own group of the old gaps, so they are independent and alike.",
            },
        ),
        Choice(
            "shifts",
            "All are chosen between 9:00 and 10:00 each day, and none at other times.",
            options=_STREAMS,
            slips={
                "poisson": "A Poisson process has the same rate at all times. This one is non-homogeneous.",
                "renewal": "After a gap of 23 hours it is early in the hour. Does that tell you about the next gap?",
            },
        ),
    ],
    hint="Ask whether the gaps are independent and alike. If so, ask whether they are exponential.",
    solution=r"""
        The lottery splits by independent coin tosses, so its stream is **Poisson**.

        Counting off makes each gap a sum of <<every>> exponentials. The gaps are independent and alike, so this is a
        **renewal** process, but they are Erlang with $c^2 = 1/<<every>>$. As many suitcases are opened as
        under the lottery, but they come much more evenly.

        Under the last rule the next gap depends on the time of day, which the earlier gaps reveal. The stream does not
        start afresh at each suitcase, so it is **not a renewal process**.
    """,
)
def still_poisson(every: int) -> Working:
    lottery, counted, shifts = "poisson", "renewal", "neither"
    return locals()


@problem(
    id="03-pump-seal",
    title="Change the seal before it fails?",
    chapter=3,
    difficulty=3,
    given={
        "longest": between(20, 48, step=2),
        "age": between(8, 16),
        "seal": between(200, 500, step=50),
        "flood": between(1500, 4000, step=250),
    },
    statement="""
        The seal of a mine's drainage pump fails after a time that is uniform between 0 and <<longest>> months,
        independently of other seals. Fitting a new one takes no time and costs <<seal>> euros. If the old one has
        failed, the flood costs a *further* <<flood>> euros. The engineer replaces each seal when it fails or when it
        is <<age>> months old, whichever comes first.
    """,
    parts=[
        Number(
            "cycle",
            "What is the mean time between replacements?",
            unit="months",
            slips={
                "That is the mean life of a seal that is left alone. Many are taken out early.": (
                    lambda longest: longest / 2
                ),
                "That is the longest that a seal stays in. Some fail sooner.": lambda age: age,
            },
            check=lambda age, longest: integrate.quad(qt.Uniform(0, longest).sf, 0, age)[0],
            plausible=(6, 14),
            must_be="non-negative",
        ),
        Number(
            "cost",
            "What is the long-run cost per month?",
            unit="euros a month",
            slips={
                "Divide by the *mean* length of a cycle, which is less than the planned age.": (
                    lambda cost, cycle, age: cost * cycle / age
                ),
                "A failed seal has to be replaced too: the flood's cost comes on top.": (
                    lambda seal, flood, fails, cycle: ((1 - fails) * seal + fails * flood) / cycle
                ),
            },
            check=lambda age, longest, seal, flood: _seal_cost(age, longest, seal, flood),
            plausible=(40, 400),
            must_be="non-negative",
            follows="(seal + flood * fails) / cycle",
        ),
        Number(
            "best",
            "Which replacement age would make the long-run cost least?",
            unit="months",
            points=2,
            tolerance=0.01,
            slips={
                "That is the best age as a fraction of the longest life. Give it in months.": (
                    lambda best, longest: best / longest
                ),
            },
            check=lambda longest, seal, flood: (
                optimize.minimize_scalar(_seal_cost, bounds=(1, longest), args=(longest, seal, flood)).x
            ),
            plausible=(5, 27),
            must_be="non-negative",
        ),
    ],
    hint="Each new seal starts a cycle. Find its mean cost and mean length, for a general replacement age.",
    solution=r"""
        A seal fails before it is due with probability $x = <<age>>/<<longest>> = <<fails>>$, and has then lasted half
        the planned age on average. So the mean cycle is $<<age>>(1 - x/2) = <<cycle>>$ months, and its mean cost is
        $<<seal>> + <<flood>>x = <<seal + flood * fails>>$ euros. By renewal-reward the cost is their ratio, <<cost>>
        euros a month.

        For a general age $<<longest>>x$, the same ratio is

        $$\frac{<<seal>> + <<flood>>x}{<<longest>>\,x(1 - x/2)}.$$

        Its derivative is zero when $<<flood / 2>>x^2 + <<seal>>x - <<seal>> = 0$, that is, at $x = <<best / longest>>$.
        The best age is <<best>> months. Had the life been exponential, early replacement could never pay, since an old
        seal would be as good as a new one.
    """,
)
def pump_seal(longest: int, age: int, seal: int, flood: int) -> Working:
    fails = age / longest
    cycle = fails * age / 2 + (1 - fails) * age
    cost = (seal + flood * fails) / cycle
    best = longest * (math.sqrt(seal**2 + 2 * seal * flood) - seal) / flood
    return locals()


def _seal_cost(age: float, longest: float, seal: float, flood: float) -> float:
    """Renewal-reward by numerical integration, for any replacement age."""
    life = qt.Uniform(0, longest)
    return float((seal + flood * life.cdf(age)) / integrate.quad(life.sf, 0, age)[0])


@problem(
    id="03-thinning",
    title="Thinning a renewal process",
    chapter=3,
    difficulty=3,
    statement="""
        A renewal process has gaps with mean $m$ and SCV $c^2$. Each event is kept with probability $p$, independently
        of everything else, and the rest are erased.
    """,
    parts=[
        Written(
            "proof",
            """
            Show that the kept events form a renewal process whose gaps have mean $m/p$ and SCV $pc^2 + 1 - p$. What
            happens when $c^2 = 1$, and when $p$ is small?
            """,
            points=3,
            rubric={
                (
                    "Complete: the gaps are independent geometric sums, both moments are right, "
                    "and both special cases are explained."
                ): 3,
                (
                    "Both moments are right. Also say why the new gaps are independent, "
                    "and that the SCV is or nears 1 in both cases."
                ): 2.5,
                (
                    "The geometric sum and its mean are right, but its variance needs two terms: "
                    "the old gaps vary, and so does their number."
                ): 2,
                (
                    "You have the mean $m/p$ or the special cases only. "
                    "For the SCV, condition on the number of old gaps in a new one."
                ): 1,
                (
                    "Start by writing a new gap as the sum of a geometric number of old gaps, "
                    "and condition on that number."
                ): 0,
            },
        ),
    ],
    hint="A new gap is the sum of a geometric number of old ones. Condition on that number.",
    solution=r"""
        After a kept event, all later gaps and coins are independent of the past. So the new gaps are independent and
        alike. Each is a sum $G$ of $M$ old gaps, where $M$ is geometric on $1, 2, \dots$ and independent of them, with
        $E[M] = 1/p$ and $E[M^2] = (2 - p)/p^2$.

        Given $M$, the sum has mean $Mm$ and variance $Mc^2m^2$. Hence $E[G] = m/p$, and

        $$E[G^2] = E[M]\,c^2m^2 + E[M^2]\,m^2.$$

        Divide by $E[G]^2$ and subtract 1: the SCV is $pc^2 + (2 - p) - 1 = pc^2 + 1 - p$.

        With $c^2 = 1$ it stays 1, as it must for a split Poisson process. As $p \to 0$ it tends to 1 whatever $c^2$
        was. Rare survivors of any renewal process look Poisson, because the coins supply nearly all the randomness.
    """,
)
def thinning() -> Working:
    return locals()


@problem(
    id="03-timetable",
    title="The wait behind a timetable",
    chapter=3,
    statement="""
        A timetable repeats every `period` minutes. The list `departures` gives the times of one period's departures,
        earliest first, each at least 0 and less than `period`. There is at least one, and two may leave together.
    """,
    parts=[
        Function(
            "mean_wait",
            "Write a function that returns the mean wait, in minutes, of someone who turns up at a random moment.",
            points=3,
            examples=[([0, 30], 60), ([5, 15, 45], 60)],
            cases=lambda rng: {
                "an uneven hour": (sorted(rng.sample(range(60), 5)), 60),
                "a single departure": ([rng.randint(1, 19)], rng.randint(20, 90)),
                "two leaving together": ([(time := rng.randint(1, 15)), time, rng.randint(20, 39)], 40),
                "a long gap overnight": (sorted(rng.sample(range(400, 1200), 12)), 1440),
            },
            slips={
                "It returns half the mean gap. Long gaps catch more people.": (
                    lambda departures, period: period / len(departures) / 2
                ),
                "It leaves out the gap from the last departure to the first of the next period.": (
                    lambda departures, period: float(np.sum(np.diff(departures) ** 2)) / (2 * period)
                ),
            },
            # With whole-minute departures, the mean wait over each minute is the wait at its middle.
            check=lambda departures, period: np.mean(
                np.min((np.array(departures)[:, None] - np.arange(period) - 0.5) % period, axis=0)
            ),
        ),
    ],
    hint="Each gap contributes a triangle. One of the gaps runs over into the next period.",
    solution=r"""
        List the gaps, including the one from the last departure round to the first. A gap of length $A$ adds a
        triangle of area $A^2/2$ to the graph of the wait, and the mean height is the total area divided by the period.
        This is $E[A^2]/(2E[A])$ with averages over the list: the gaps need not be independent, or even random.
    """,
)
def timetable() -> Working:
    def mean_wait(departures: list[float], period: float) -> float:
        gaps = np.diff([*departures, departures[0] + period])
        return float(np.sum(gaps**2) / (2 * period))

    return locals()


@problem(
    id="03-camera-trap",
    title="The camera trap",
    chapter=3,
    given={"rate": between(6, 30), "sleep": between(2, 10, step=0.5)},
    where=lambda rate, sleep: 0.5 <= rate * sleep / 60 <= 2.5 and abs(rate * sleep - 60) > 6,
    statement="""
        Deer pass a camera one at a time, as a Poisson process at <<rate>> an hour. If the camera is awake it
        photographs the deer, and then sleeps for exactly <<sleep>> minutes. Deer that pass while it sleeps are missed,
        and do not lengthen the sleep. Simulate at least 100,000 deer.
    """,
    parts=[
        Simulated(
            "caught",
            "What fraction of the deer in your run are photographed?",
            points=2,
            exact=lambda rate, sleep: 1 / (1 + rate * sleep / 60),
            # Counted in deer, the photographs are a renewal process whose gaps are 1 plus a Poisson number.
            error=lambda rate, sleep: math.sqrt(rate * sleep / 60 / (1 + rate * sleep / 60) ** 3 / 90_000),
            slips={
                "That lets every deer restart the sleep. Only a photograph does.": (
                    lambda rate, sleep: math.exp(-rate * sleep / 60)
                ),
                "That is the fraction missed.": lambda rate, sleep: 1 - 1 / (1 + rate * sleep / 60),
            },
            plausible=(0.28, 0.67),
            must_be="probability",
        ),
        Written(
            "why",
            """
            An ecologist says: "The photographs are just a share of a Poisson process, so they are Poisson too." Is she
            right? In two or three sentences, say why, and whether the daily number of photographs varies more or less
            than she expects.
            """,
            points=2,
            rubric={
                (
                    "Right: a deer's fate depends on the one before, so the gaps are more regular and the daily "
                    "count varies less."
                ): 2,
                (
                    "You see why splitting does not apply. "
                    "A fixed sleep in every gap also makes the daily count vary less, not more."
                ): 1.5,
                (
                    "The conclusion is right but lacks its reason: "
                    "splitting needs an independent coin for each deer, and there is none."
                ): 1,
                "She is wrong. No two photographs can be closer than the sleep, so the gaps cannot be exponential.": 0,
            },
        ),
    ],
    hint="Go through the arrival times in order, and remember when the camera next wakes.",
    solution=r"""
        Each photograph starts a cycle. In it one deer is caught, and on average
        $<<rate>> \times <<sleep>>/60 = <<rate * sleep / 60>>$ are missed. So a run should come near
        $1/<<1 + rate * sleep / 60>> = <<1 / (1 + rate * sleep / 60)>>$.

        She is wrong. Splitting keeps a stream Poisson when each arrival has its own independent coin, but here a deer's
        fate depends on the deer before it. A gap between photographs is the fixed sleep plus an exponential time, so
        they form a renewal process with $c^2 = <<1 / (1 + rate * sleep / 60)**2>>$. The daily count has only about that
        fraction of the variance that she expects.
    """,
)
def camera_trap(rate: int, sleep: float) -> Working:
    stream = qt.PoissonProcess(rate / 60)
    deer = qt.simulate(stream, steps=100_000, seed=1, paths=True).times
    photographs, wakes = 0, 0.0
    for time in deer:
        if time >= wakes:
            photographs += 1
            wakes = time + sleep
    caught = photographs / len(deer)
    return locals()
