"""Chapter 16: how long to simulate."""

import math
from random import Random
from statistics import NormalDist

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Choice, Function, Number, Simulated, Working, Written, between, pick, problem


def _inflation(P: np.ndarray) -> float:
    """1 + 2 Σ r_k for the indicator of state 1, from the powers of a two-state transition matrix."""
    share = qt.DTMC(P).stationary()[1]
    return float(1 + 2 * sum((np.linalg.matrix_power(P, k)[1, 1] - share) / (1 - share) for k in range(1, 400)))


@problem(
    id="16-icing",
    title="Ice on a wind turbine",
    chapter=16,
    given={"freeze": between(1, 4, step=0.5), "thaw": between(6, 20), "hours": between(2000, 8000, step=500)},
    statement="""
        A simulation of a wind turbine moves in steps of an hour. Clear blades are iced an hour later with probability
        <<freeze>>%, and iced blades are clear an hour later with probability <<thaw>>%. A run of <<hours>> hours, begun
        in steady state, reports the fraction of hours with ice. In a two-state chain with switching probabilities $p$
        and $q$, observations $k$ steps apart have correlation $(1 - p - q)^k$. Use the formulas for a long run.
    """,
    parts=[
        Number(
            "effective",
            "What is the run's effective sample size?",
            unit="observations",
            slips={
                "Each pair counts in both orders: the sum of the correlations is doubled.": (
                    lambda hours, r: hours * (1 - r)
                ),
                "That is $\\kappa$, the number of hours that are worth one observation.": lambda kappa: kappa,
            },
            check=lambda hours, p, q: hours / _inflation(np.array([[1 - p, p], [q, 1 - q]])),
            plausible=(60, 1200),
            must_be="non-negative",
        ),
        Number(
            "error",
            "What is the standard error of the reported fraction?",
            slips={
                "That treats the hours as independent.": lambda iced, hours: math.sqrt(iced * (1 - iced) / hours),
                "That is the half-width of a 95% interval, 1.96 standard errors.": lambda error: 1.96 * error,
            },
            # By cycles: a geometric clear spell and a geometric iced one, with reward (iced hours) - share x (length).
            check=lambda p, q, iced, hours: math.sqrt(
                ((1 - iced) ** 2 * (1 - q) / q**2 + iced**2 * (1 - p) / p**2) / (1 / p + 1 / q) / hours
            ),
            plausible=(0.005, 0.06),
            must_be="non-negative",
            follows="sqrt(iced * (1 - iced) / effective)",
        ),
    ],
    hint=r"Sum a geometric series for $\kappa$. One observation is 1 with probability $\pi$, and otherwise 0.",
    solution=r"""
        The correlations are the powers of $r = <<r>>$, so

        $$\kappa = 1 + \frac{2r}{1 - r} = <<kappa>>,$$

        and the run is worth $<<hours>>/\kappa = <<effective>>$ independent observations. The blades are iced a fraction
        $\pi = p/(p + q) = <<iced>>$ of the time, so one observation has variance
        $\pi(1 - \pi) = <<iced * (1 - iced)>>$. Divide by the effective sample size and take the root, for a standard
        error of <<error>>.
    """,
)
def icing(freeze: float, thaw: int, hours: int) -> Working:
    p, q = freeze / 100, thaw / 100
    r, iced = 1 - p - q, p / (p + q)
    kappa = (1 + r) / (1 - r)
    effective = hours / kappa
    error = math.sqrt(iced * (1 - iced) / effective)
    return locals()


@problem(
    id="16-fish-quay",
    title="Planning a study of a fish quay",
    chapter=16,
    difficulty=1,
    given={
        "percent": between(92, 98),
        "ca2": between(0.5, 2.5, step=0.25),
        "cs2": between(0.2, 1.4, step=0.2),
        "within": pick(2, 3, 4, 5),
        "trial": pick(50, 100, 200, 250),
    },
    where=lambda percent, ca2, cs2, trial: 2 * (ca2 + cs2) / (1 - percent / 100) ** 2 < 60 * trial,
    statement=r"""
        The grading table on a fish quay is a G/G/1 queue at load <<percent>>%. The gaps between boxes have SCV <<ca2>>,
        and grading times have SCV <<cs2>>. You are to simulate it for the mean wait. Use the heavy-traffic formulas,
        with memory $\tau = (c_a^2 + c_s^2)/(1 - \rho)^2$, and count only boxes after the warm-up.
    """,
    parts=[
        Number(
            "error",
            "A trial has <<trial>> thousand boxes. What is its standard error, as a fraction of the true mean wait?",
            slips={
                "That treats the waits as independent.": lambda trial: 1 / math.sqrt(1000 * trial),
                "It takes $2\\tau$ customers, not $\\tau$, to make one observation.": lambda error: error / 2**0.5,
                "That is the half-width of a 95% interval, 1.96 standard errors.": lambda error: 1.96 * error,
            },
            check=lambda percent, ca2, cs2, trial: 100 / (100 - percent) * math.sqrt((ca2 + cs2) / (500 * trial)),
            plausible=(0.02, 0.25),
            must_be="non-negative",
        ),
        Number(
            "millions",
            "How long must a run be for its 95% interval to be ±<<within>>% of the mean?",
            unit="millions of boxes",
            points=2,
            tolerance=0.01,
            slips={
                "That makes one standard error so large. A 95% interval reaches 1.96 of them.": (
                    lambda millions: millions / 1.96**2
                ),
                "That is the number of boxes. Give it in millions.": lambda millions: 1e6 * millions,
                "The spare capacity is squared in the memory.": lambda millions, percent: (
                    millions * (1 - percent / 100)
                ),
            },
            check=lambda error, trial, within: scipy.optimize.brentq(
                lambda n: 1.96 * error * math.sqrt(trial / 1000 / n) - within / 100, 0.01, 1000
            ),
            plausible=(0.3, 200),
            must_be="non-negative",
            follows="trial / 1000 * (1.96 * error / (within / 100))**2",
        ),
    ],
    hint=r"A run of $n$ is worth $n/(2\tau)$ independent waits, each with a standard deviation equal to its mean.",
    solution=r"""
        The memory is $\tau = <<ca2 + cs2>>/<<1 - percent / 100>>^2 = <<memory>>$ boxes. The trial is worth
        $n/(2\tau) = <<1000 * trial / (2 * memory)>>$ independent waits, so its relative standard error is
        $\sqrt{2\tau/n} = <<error>>$.

        For the real run we need $1.96\sqrt{2\tau/n} = <<within / 100>>$, so $n = 2\tau(1.96/<<within / 100>>)^2$, which
        is <<millions>> million boxes.
    """,
)
def fish_quay(percent: int, ca2: float, cs2: float, within: int, trial: int) -> Working:
    memory = (ca2 + cs2) / (1 - percent / 100) ** 2
    error = math.sqrt(2 * memory / (1000 * trial))
    millions = 2 * memory * (1.96 / (within / 100)) ** 2 / 1e6
    return locals()


@problem(
    id="16-which-experiment",
    title="A polling station and a pipeline",
    chapter=16,
    difficulty=1,
    given={"hours": between(10, 15), "percent": between(96, 98), "length": between(200, 500, step=50)},
    statement="""
        Two simulation studies are on your desk. One is of a polling station, which opens empty and stays open for
        <<hours>> hours. The other is of a data pipeline that never stops, an M/M/1 queue at load <<percent>>%.
    """,
    parts=[
        Choice(
            "polling",
            "How should the mean wait on polling day be estimated?",
            options={
                "long": "From one very long run, with a warm-up and batch means.",
                "days": "From many independent days, each starting empty, with nothing discarded.",
                "trimmed": "From many independent days, with the first hours of each discarded.",
            },
            slips={
                "long": "That estimates a steady state, which a station open for one day may never reach.",
                "trimmed": "The early voters are real voters. Their short waits are part of the answer, not a bias.",
            },
        ),
        Choice(
            "pipeline",
            """
            The pipeline study averages 10,000 independent runs, each of <<length>> jobs from an empty start, and gives
            a 95% interval across the runs. As an estimate of the steady-state mean wait, what will that interval be?
            """,
            options={
                "right": "Narrow, and very likely to contain the truth.",
                "wide": "Very wide, because waits are correlated.",
                "low": "Narrow, and far too low.",
            },
            slips={
                "right": "The runs are independent, so the noise averages out. Does the effect of the empty start?",
                "wide": "Waits within a run are correlated, but the 10,000 runs are independent of each other.",
            },
        ),
    ],
    hint="What does each study want to know? And how does the pipeline's memory compare with one run?",
    solution=r"""
        Polling day is a terminating system, so simulate **many independent days** just as they happen.

        The pipeline's memory is $2/(1 - \rho)^2 = <<round(memory)>>$ jobs, so a run of <<length>> ends long before it
        has forgotten being empty. Every run has the same downward bias, and averaging removes only the noise. The
        interval is **narrow and far too low**. The same jobs in one long run would have done far better.
    """,
)
def which_experiment(hours: int, percent: int, length: int) -> Working:
    memory = 2 / (1 - percent / 100) ** 2
    polling = "days"
    pipeline = "low"
    return locals()


@problem(
    id="16-five-batches",
    title="Five batches by hand",
    chapter=16,
    difficulty=1,
    given={"means": lambda rng: [between(10, 16, step=0.1)(rng) for _ in range(5)]},
    where=lambda means: max(means) - min(means) >= 2,
    statement="""
        After its warm-up, a simulation of a chairlift is cut into five equal batches, each much longer than the queue's
        memory. Their mean waits are <<means>> minutes. For five batches, Student's factor is $t_4 = 2.776$.
    """,
    parts=[
        Number(
            "half_width",
            "The 95% interval for the mean wait is the overall mean plus or minus how much?",
            unit="minutes",
            points=2,
            slips={
                "With so few batches, use Student's factor in place of 1.96.": lambda s: 1.96 * s / 5**0.5,
                "Divide the sum of squares by $b - 1 = 4$, not by 5.": lambda half_width: half_width * 0.8**0.5,
                "That is the spread of one batch. Their mean is more precise, by $\\sqrt 5$.": lambda s: 2.776 * s,
            },
            check=lambda means: qt.Estimate.of_mean(means).half_width * 2.776 / scipy.special.stdtrit(4, 0.975),
            plausible=(0.8, 4.2),
            must_be="non-negative",
        ),
    ],
    hint="Treat the five batch means as five independent observations.",
    solution=r"""
        The mean is <<np.mean(means)>>. The squared deviations from it add up to <<4 * s**2>>, and dividing by 4 gives
        $s_Y^2 = <<s**2>>$. So the half-width is $2.776 \times <<s>>/\sqrt 5 = <<half_width>>$ minutes. The number of
        skiers in a batch does not come into it.
    """,
)
def five_batches(means: list[float]) -> Working:
    s = float(np.std(means, ddof=1))
    half_width = 2.776 * s / math.sqrt(5)
    return locals()


@problem(
    id="16-pilot",
    title="From a pilot run to a budget",
    chapter=16,
    difficulty=3,
    given={
        "pilot": between(88, 92),
        "seconds": between(20, 60, step=5),
        "got": between(4, 8, step=0.5),
        "percent": between(96, 98),
        "wanted": pick(2, 2.5, 3),
    },
    statement="""
        A detailed model of a container terminal has one bottleneck, a gantry crane. With the crane at load <<pilot>>%,
        a pilot run takes <<seconds>> seconds of computer time and gives the mean wait there to ±<<got>>%. You must now
        study load <<percent>>%. Assume that the pilot's interval is accurate, that the heavy-traffic scaling holds,
        that the SCVs and the computer time per container do not change, and that the warm-up is negligible.
    """,
    parts=[
        Number(
            "same",
            "A run as long as the pilot would give the new mean wait to plus or minus how many per cent?",
            unit="per cent",
            slips={
                "The *length* grows with the square of $1/(1 - \\rho)$. The error at a fixed length does not.": (
                    lambda got, ratio: got * ratio**2
                ),
                "The relative error changes too, because the hills are wider.": lambda got: got,
            },
            check=lambda got, pilot, percent: got * math.sqrt((1 - percent / 100) ** -2 / (1 - pilot / 100) ** -2),
            plausible=(8, 50),
            must_be="non-negative",
        ),
        Number(
            "minutes",
            "How much computer time will it take to get the new mean wait to ±<<wanted>>%?",
            unit="minutes",
            points=2,
            slips={
                "The error falls as the square root of the length, so the length goes as its square.": (
                    lambda seconds, same, wanted: seconds / 60 * same / wanted
                ),
                "That would do at the pilot's load. Allow for the longer memory.": (
                    lambda minutes, ratio: minutes / ratio**2
                ),
                "That is in seconds.": lambda minutes: 60 * minutes,
            },
            check=lambda seconds, got, pilot, wanted, percent: (
                seconds / 60 * _length(percent / 100, wanted / 100) / _length(pilot / 100, got / 100)
            ),
            plausible=(2, 600),
            must_be="non-negative",
            follows="seconds / 60 * (same / wanted)**2",
        ),
    ],
    hint=r"The relative error is proportional to $1/((1 - \rho)\sqrt n)$. The pilot supplies the constant.",
    solution=r"""
        The spare capacity shrinks from <<100 - pilot>>% to <<100 - percent>>%, a factor of <<ratio>>. At a fixed length
        the relative error grows by that factor, to ±<<same>>%.

        Bringing it down to ±<<wanted>>% takes $(<<same>>/<<wanted>>)^2 = <<(same / wanted) ** 2>>$ times the length,
        which is <<minutes>> minutes. A pilot at the easier load is the better guide, since a short one at the hard load
        would tend to understate its own error.
    """,
)
def pilot_run(pilot: int, seconds: int, got: float, percent: int, wanted: float) -> Working:
    ratio = (100 - pilot) / (100 - percent)
    same = got * ratio
    minutes = seconds / 60 * (same / wanted) ** 2
    return locals()


def _length(load: float, precision: float) -> float:
    """The customers that M/M/1 needs for a 95% interval of this relative half-width, in heavy traffic."""
    return 4 * (NormalDist().inv_cdf(0.975) / precision / (1 - load)) ** 2


@problem(
    id="16-thinning",
    title="Throwing data away",
    chapter=16,
    difficulty=3,
    statement=r"""
        The output of a long steady-state run has correlations $r_k = r^k$, with $0 < r < 1$. To get rid of the
        correlation, a colleague keeps only every $m$-th observation, where $m \ge 2$, and averages those.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Find the variance of the average with and without this thinning, for a long run of $n$ observations. Show
            that thinning always makes it larger.
            """,
            points=3,
            rubric={
                (
                    "Complete: both variances are right, "
                    "and the thinned one is shown to be larger for every $r$ and $m$."
                ): 3,
                (
                    "Both variances are right, but examples do not prove the inequality. "
                    "Put $r = e^{-2x}$ and use the concavity of tanh."
                ): 2,
                (
                    "The variance without thinning is right. With it there are only $n/m$ terms, "
                    "and $r^m$ takes the place of $r$."
                ): 1,
                r"Start from the variance of a correlated mean: $\sigma^2/n$ times $(1 + r)/(1 - r)$.": 0,
            },
        ),
    ],
    hint=r"The thinned series has $n/m$ terms and correlations $(r^m)^k$. Write $r = e^{-2x}$.",
    solution=r"""
        Let one observation have variance $\sigma^2$, and put $r = e^{-2x}$ with $x > 0$. Summing the geometric series,

        $$\kappa = \frac{1 + r}{1 - r} = \frac{1}{\tanh x}.$$

        The thinned series has $n/m$ terms, with $r^m$ in place of $r$. So the two variances are

        $$\frac{\sigma^2}{n} \cdot \frac{1}{\tanh x}, \qquad \frac{\sigma^2}{n} \cdot \frac{m}{\tanh mx}.$$

        The function $\tanh$ is zero at 0 and strictly concave beyond, so $\tanh mx < m \tanh x$, and the second is the
        larger. If $mx$ is small the two are nearly equal, for the discarded values said little that was new. But
        nothing is ever gained. The precision comes from the length of the run, and batch means get an honest interval
        without throwing anything away.
    """,
)
def thinning() -> Working:
    return locals()


def _output(rng: Random, count: int) -> list[float]:
    """Waits that start with a backlog, so that the warm-up matters."""
    waits = [rng.uniform(8, 12)]
    while len(waits) < count:
        waits.append(max(0, waits[-1] + rng.uniform(-2, 1.8)))
    return waits


def _summary(values: list[float], warmup: int, batches: int, ddof: int = 1) -> list[float]:
    size = (len(values) - warmup) // batches
    means = np.reshape(values[warmup : warmup + size * batches], (batches, size)).mean(axis=1)
    return [means.mean(), means.std(ddof=ddof) / math.sqrt(batches)]


@problem(
    id="16-batch-means",
    title="Batch means in code",
    chapter=16,
    statement="""
        The list `values` is the output of one run. Discard its first `warmup` entries, and cut the rest into `batches`
        consecutive batches of equal length, as long as possible. Discard any entries left over at the end. There are at
        least two batches, and enough values to give each at least one.
    """,
    parts=[
        Function(
            "batch_means",
            r"Write a function that returns a list: the mean $\bar Y$, and its standard error $s_Y/\sqrt b$.",
            points=3,
            examples=[([1, 3, 5, 7], 0, 2), ([9, 2, 4, 7, 5, 8, 10, 1], 1, 3)],
            cases=lambda rng: {
                "no warm-up": (_output(rng, 40), 0, 4),
                "a warm-up": (_output(rng, 70), 10, 5),
                "values left over": (_output(rng, 58), 5, 6),
                "one value in each batch": (_output(rng, 9), 2, 7),
                "values that are all equal": ([rng.randint(1, 9)] * 12, 0, 3),
            },
            slips={
                "It divides the sum of squares by $b$. Use $b - 1$, which in NumPy is `ddof=1`.": (
                    lambda values, warmup, batches: _summary(values, warmup, batches, ddof=0)
                ),
                "It keeps the warm-up.": lambda values, warmup, batches: _summary(values, 0, batches),
                "It treats every value as independent. Use the spread of the batch means.": (
                    lambda values, warmup, batches: _summary(
                        values[: len(values) - (len(values) - warmup) % batches],
                        warmup,
                        (len(values) - warmup) // batches * batches,
                    )
                ),
            },
            check=_summary,
        ),
    ],
    hint="Find the length of a batch by whole-number division, after taking off the warm-up.",
    solution=r"""
        Average each batch. From then on, forget the single values: the answer is the mean of the $b$ batch means, and
        their sample standard deviation over $\sqrt b$. Multiplying the second by $t_{b-1}$ would give the half-width.
    """,
)
def batch_means_in_code() -> Working:
    def batch_means(values: list[float], warmup: int, batches: int) -> list[float]:
        kept = values[warmup:]
        size = len(kept) // batches
        means = [sum(kept[j * size : (j + 1) * size]) / size for j in range(batches)]
        mean = sum(means) / batches
        variance = sum((y - mean) ** 2 for y in means) / (batches - 1)
        return [mean, math.sqrt(variance / batches)]

    return locals()


def _radar(gap: int, seconds: float) -> qt.GGs:
    return qt.GGs(qt.Deterministic(gap), qt.Exponential(mean=seconds))


def _radar_error(rho: float, sweeps: int) -> float:
    """The standard error of a run's mean wait, in gaps. The heavy-traffic value is a little small at these loads."""
    kingman, memory = rho**2 / (2 * (1 - rho)), 1 / (1 - rho) ** 2
    return 1.3 * kingman * math.sqrt(2 * memory / sweeps)


@problem(
    id="16-weather-radar",
    title="Simulating a weather radar",
    chapter=16,
    given={"gap": between(20, 90), "seconds": between(12, 65, step=0.5)},
    where=lambda gap, seconds: 0.6 <= seconds / gap <= 0.72,
    statement="""
        A weather radar finishes a sweep exactly every <<gap>> seconds. One computer analyses the sweeps in order, in
        independent exponential times with mean <<seconds>> seconds. Simulate at least 500,000 sweeps, with
        `qt.simulate` or with Lindley's recursion, and discard the first tenth.
    """,
    parts=[
        Simulated(
            "wait",
            "What is your run's mean wait before the analysis of a sweep starts?",
            unit="seconds",
            points=2,
            exact=lambda gap, seconds: _radar(gap, seconds).solve().Wq,
            error=lambda gap, seconds: gap * _radar_error(seconds / gap, sweeps=450_000),
            slips={
                "That includes the analysis itself.": lambda gap, seconds: _radar(gap, seconds).solve().W,
                "That is near Kingman's approximation, which is too high at this load. Report your simulation.": (
                    lambda gap, seconds: _radar(gap, seconds).solve(method="kingman").Wq
                ),
            },
            plausible=(4, 70),
            must_be="non-negative",
        ),
        Written(
            "why",
            """
            From the same waits, compute two 95% intervals: one that treats them as independent, and one from 20 batch
            means. (`qt.Estimate.of_mean` gives both.) Report them, and say in two or three sentences which you would
            publish and why they differ.
            """,
            points=2,
            rubric={
                (
                    "Right: publish the wider, batch-means interval. Successive waits are correlated, "
                    "and long batches hardly are."
                ): 2,
                (
                    "The choice and the reason are right, but report both intervals, "
                    "and say why batch means are nearly independent."
                ): 1.5,
                (
                    "Both intervals are there, but the reason is not: "
                    "positive correlation leaves far fewer independent waits than sweeps."
                ): 1,
                (
                    "The narrow interval is not the better one. It assumes independent waits, "
                    "and so misses the truth far too often."
                ): 0,
            },
        ),
    ],
    hint="With `records=True`, the waits are `run.customers.wait`. Those of sweeps still present at the end are NaN.",
    solution=r"""
        This is a D/M/1 queue at load <<seconds / gap>>, and a run should come near its exact mean wait,
        <<qt.GMs(qt.Deterministic(gap), 1 / seconds).solve().Wq>> seconds.
        Kingman's approximation, <<seconds**2 / (2 * (gap - seconds))>> seconds, is well above it.

        The batch-means interval is the one to publish, and it is typically three to five times as wide as the other.
        Successive waits are positively correlated, so the run holds far fewer independent observations than sweeps,
        and the narrow interval would miss the truth in half of all runs or more. A batch is over a thousand times the
        queue's memory, so the batch means are as good as independent.
    """,
)
def weather_radar(gap: int, seconds: float) -> Working:
    model = qt.GGs(qt.Deterministic(gap), qt.Exponential(mean=seconds))
    run = qt.simulate(model, customers=500_000, seed=1, records=True)
    waits = run.customers.wait[50_000:500_000]
    naive = qt.Estimate.of_mean(waits)
    batched = qt.Estimate.of_mean(waits, batches=20)
    wait = batched.value
    return locals()
