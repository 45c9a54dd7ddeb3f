"""Chapter 16: how long to simulate, with a pencil, and one run's output as data."""

import math
from itertools import accumulate
from random import Random

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Choice, Formula, Number, Working, between, dataset, pick, problem


def _labelled_bars(x: str, y: str, heights: list[float]) -> "qt.Chart":
    names = [str(k + 1) for k in range(len(heights))]
    chart = qt.Chart(x=x, y=y, y_limits=(0, 1.2 * max(heights))).bars(names, heights)
    for name, height in zip(names, heights, strict=True):
        chart.note(name, height, f"{height:g}")
    return chart


def _correlations(rng: Random) -> list[float]:
    """They fall by ever smaller steps, which makes them possible for some stationary sequence."""
    drops = sorted(between(4, 19)(rng) for _ in range(5))
    return [total / 100 for total in reversed(list(accumulate(drops)))] + [0, 0]


def _variance_ratio(r: list[float]) -> float:
    """Add up a whole row of the correlation matrix, far from its edges."""
    return float(scipy.linalg.toeplitz([1, *r, *[0] * 13])[10].sum())


@problem(
    id="16-reservoir",
    title="Too narrow an interval",
    chapter=16,
    difficulty=1,
    given={"r": _correlations, "weeks": between(2000, 8000, step=500), "half": between(0.4, 1.5, step=0.1)},
    where=lambda r: 1 - r[0] >= r[0] - r[1],
    figures={"lags": lambda r: _labelled_bars("Weeks apart, k", "Correlation", r)},
    statement="""
        A simulation of a reservoir records its level once a week, for <<weeks>> weeks in steady state. Its author
        treats the records as independent, and reports the mean level with a 95% interval of ±<<half>> cm. The chart
        shows the correlation between records $k$ weeks apart. Beyond the chart it is zero.

        ![From 1 to 7 weeks apart, the correlations are <<r>>.](lags)
    """,
    parts=[
        Number(
            "kappa",
            "How many of these records do the work of one independent observation?",
            unit="records",
            slips={
                "Each pair counts in both orders, so the correlations are doubled.": lambda r: 1 + sum(r),
                "Add 1 for each record's own variance.": lambda r: 2 * sum(r),
            },
            check=lambda r: _variance_ratio(r),
            plausible=(2, 7),
            must_be="non-negative",
        ),
        Number(
            "honest",
            "The interval should have been plus or minus how much?",
            unit="cm",
            slips={
                "It is the variance that grows by that factor. Take its square root.": lambda half, kappa: half * kappa
            },
            check=lambda r, half, weeks: half * math.sqrt(weeks / (weeks / _variance_ratio(r))),
            plausible=(0.55, 4),
            must_be="non-negative",
            follows="half * sqrt(kappa)",
        ),
        Number(
            "length",
            "How long a run would really give ±<<half>> cm?",
            unit="weeks",
            slips={"The width falls only as the square root of the length.": lambda weeks, kappa: weeks * kappa**0.5},
            check=lambda weeks, half, honest: scipy.optimize.brentq(
                lambda n: honest * math.sqrt(weeks / n) - half, 1, 1e6
            ),
            plausible=(4000, 56000),
            must_be="non-negative",
            follows=["weeks * kappa", "weeks * (honest / half) ** 2"],
        ),
    ],
    hint=r"The variance of a long average is $\kappa$ times what independent records would give.",
    solution=r"""
        The bars add up to <<sum(r)>>, so $\kappa = 1 + 2 \times <<sum(r)>> = <<kappa>>$. The standard error is
        $\sqrt\kappa$ times the author's, and the interval should be $\pm<<half>> \times <<kappa**0.5>> = \pm<<honest>>$
        cm. To win back the factor $\sqrt\kappa$ takes $\kappa$ times the run:
        $<<weeks>> \times <<kappa>> = <<length>>$ weeks.
    """,
)
def reservoir(r: list[float], weeks: int, half: float) -> Working:
    kappa = 1 + 2 * sum(r)
    honest = half * math.sqrt(kappa)
    length = weeks * kappa
    return locals()


def _climb(rng: Random) -> list[float]:
    level, ratio = between(12, 30)(rng), pick(0.35, 0.38, 0.41, 0.44)(rng)
    return [round(level * (1 - ratio ** (k + 0.7)), 1) for k in range(5)] + [level] * 3


def _run_mean(blocks: list[float], count: int) -> float:
    return float(np.mean(blocks + blocks[-1:] * (count - len(blocks))))


@problem(
    id="16-chain-ferry",
    title="The price of starting empty",
    chapter=16,
    given={"blocks": _climb, "cars": between(1000, 2500, step=100)},
    figures={"blocks": lambda blocks: _labelled_bars("Block of 100 cars", "Expected wait (minutes)", blocks)},
    statement="""
        A model of the queue for a chain ferry starts empty. Very many runs have been averaged, so that the chart shows
        the expected wait of cars 1 to 100, of cars 101 to 200, and so on, with no noise. From block 6 on, it stays at
        its steady-state value.

        ![In blocks 1 to 8 the expected waits are <<blocks>> minutes.](blocks)
    """,
    parts=[
        Number(
            "short",
            "A run of <<cars>> cars discards nothing. By how much, on average, is its mean wait too low?",
            unit="minutes",
            slips={
                "That is what it reports. Subtract it from the steady state.": lambda level, short: level - short,
                "That averages the eight bars. The run goes on beyond the chart.": lambda level, blocks: (
                    level - np.mean(blocks)
                ),
            },
            check=lambda blocks, cars: blocks[-1] - _run_mean(blocks, cars // 100),
            plausible=(0.3, 3.1),
            must_be="non-negative",
        ),
        Number(
            "length",
            "With nothing discarded, at what length of run is the bias down to 0.5% of the steady-state wait?",
            unit="cars",
            slips={
                "That is in blocks. Each has 100 cars.": lambda length: length / 100,
                "That is where the start is forgotten. The early cars stay in the average long after.": lambda: 500,
            },
            check=lambda blocks, level: 100 * 50 * (1 - _run_mean(blocks, 50) / level) / 0.005,
            plausible=(13000, 21000),
            must_be="non-negative",
            follows="cars * short / (0.005 * level)",
        ),
    ],
    hint="Add up how far each bar falls short of the level. That total is spread over the whole run.",
    solution=r"""
        The first five bars fall short of <<level>> minutes by <<[level - wait for wait in blocks[:5]]>>. With 100 cars
        in each, any run of more than 500 cars is expected to be short by <<missing>> minutes of waiting in all. A run
        of <<cars>> is too low by $<<missing>>/<<cars>> = <<short>>$ minutes on average.

        The bias falls as $1/n$. It is 0.5% when $<<missing>>/n = 0.005 \times <<level>>$, at $n = <<length>>$ cars.
        Discarding 500 cars would have removed it altogether.
    """,
)
def chain_ferry(blocks: list[float], cars: int) -> Working:
    level = blocks[-1]
    missing = 100 * sum(level - wait for wait in blocks)
    short = missing / cars
    length = missing / (0.005 * level)
    return locals()


def _rota_pairs(rng: Random) -> list[list[float]]:
    old = [between(14, 34, step=0.1)(rng) for _ in range(5)]
    gain = between(0.4, 1.4, step=0.1)(rng)
    return [old, [round(wait - gain - between(-1.2, 1.2, step=0.1)(rng), 1) for wait in old]]


def _is_clear(waits: list[list[float]]) -> bool:
    """The interval does not end so near zero that rounding could decide."""
    differences = np.subtract(waits[0], waits[1])
    saving, half = differences.mean(), 1.24 * differences.std(ddof=1)
    return bool(min(saving, half) >= 0.3 and abs(saving / half - 1) > 0.1)


@problem(
    id="16-two-rotas",
    title="Two rotas on the same five days",
    chapter=16,
    given={"waits": _rota_pairs},
    where=_is_clear,
    statement="""
        A coach station simulates five independent days under its old rota for the ticket staff. It then simulates the
        same days, with the same passengers, under a new rota. These are the mean waits in minutes.
        <<table(waits, ["old", "new"], ["day 1", "day 2", "day 3", "day 4", "day 5"])>>
        Student's factor for five observations is $t_4 = 2.776$.
    """,
    parts=[
        Number(
            "saving",
            "Estimate by how much the new rota shortens the mean wait.",
            unit="minutes",
            slips={"That is the total over five days. Take the mean.": lambda saving: 5 * saving},
            check=lambda waits: np.mean(waits[0]) - np.mean(waits[1]),
            plausible=(0.29, 2.6),
        ),
        Number(
            "half",
            "The 95% interval for the saving is that estimate plus or minus how much?",
            unit="minutes",
            points=2,
            slips={
                "That treats the rows as independent. They share their luck, so work with each day's difference.": (
                    lambda waits: 2.776 * math.sqrt(np.var(waits, axis=1, ddof=1).sum() / 5)
                ),
                "Divide the squares by 4, one less than the number of days.": lambda half: half * math.sqrt(0.8),
                "With only five days, use Student's factor and not 1.96.": lambda half: half * 1.96 / 2.776,
            },
            check=lambda waits: 2.776 * math.sqrt([1, -1] @ np.cov(waits) @ [1, -1] / 5),
            plausible=(0.29, 1.7),
            follows="2.776 * sqrt(sum((differences - saving) ** 2) / 4 / 5)",
            must_be="non-negative",
        ),
        Choice(
            "shown",
            "Does the interval show that the new rota is better?",
            options={"yes": "Yes: it lies wholly above zero.", "no": "No: it includes zero."},
            follows="'yes' if saving > half else 'no'",
        ),
    ],
    hint="The five differences are independent of one another, although the ten waits are not.",
    solution=r"""
        The differences are <<differences>>, with mean <<saving>> minutes. Their squared deviations from it add up to
        <<squares>>, so their standard deviation is $\sqrt{<<squares>>/4} = <<(squares / 4) ** 0.5>>$. The half-width is
        $2.776 \times <<(squares / 4) ** 0.5>>/\sqrt5 = <<half>>$ minutes.

        The interval runs from <<saving - half>> to <<saving + half>>, so the answer is **<<shown>>**. The days differ
        from each other far more than the rotas do, and pairing takes that out.
    """,
)
def two_rotas(waits: list[list[float]]) -> Working:
    differences = np.subtract(waits[0], waits[1])
    saving = differences.mean()
    squares = ((differences - saving) ** 2).sum()
    half = 2.776 * math.sqrt(squares / 4 / 5)
    shown = "yes" if saving > half else "no"
    return locals()


def _trials_for(p: float, fraction: float) -> float:
    one_trial = scipy.stats.bernoulli(p).std()
    return float(scipy.optimize.brentq(lambda n: 1.96 * one_trial / math.sqrt(n) - fraction * p, 1e-3, 1e12))


@problem(
    id="16-sea-wall",
    title="Waves over the sea wall",
    chapter=16,
    given={"winters": between(400, 3000, step=100), "odds": pick(2000, 2500, 4000, 5000), "within": pick(10, 20, 25)},
    statement="""
        Each replication of a coastal model simulates one winter, independently of the others, and records whether the
        sea came over the wall. Let $p$ be the probability that it does.
    """,
    parts=[
        Number(
            "largest",
            """
            A first study ran <<winters>> winters, and the sea never came over. For what $p$ would that outcome have a
            probability of exactly 5%?
            """,
            slips={"With that $p$, seeing nothing has a chance of about 37%.": lambda winters: 1 / winters},
            check=lambda winters: scipy.stats.beta.ppf(0.95, 1, winters),
            plausible=(0.0009, 0.008),
            must_be="probability",
        ),
        Formula(
            "trials",
            """
            How many winters are needed for 1.96 standard errors of the estimate of $p$ to equal $x$ times $p$? Give a
            formula that does not assume that $p$ is small, and do not round it.
            """,
            variables={"p": between(0.05, 0.6, step=0.01), "x": between(0.05, 0.3, step=0.01)},
            slips={
                "That makes the error $x$, and not $x$ times $p$.": "1.96^2 * p * (1 - p) / x^2",
                "That is for small $p$. One trial has the variance $p(1 - p)$.": "1.96^2 / (p * x^2)",
            },
            check=lambda p, x: _trials_for(p, x),
        ),
        Number(
            "needed",
            "If $p$ is really 1 in <<odds>>, how many winters give it to ±<<within>>% of itself, at 95% confidence?",
            unit="winters",
            slips={"That makes *one* standard error so small. You need 1.96 of them.": lambda needed: needed / 1.96**2},
            check=lambda odds, within: _trials_for(1 / odds, within / 100),
            plausible=(1e5, 2e6),
            must_be="non-negative",
        ),
    ],
    hint="The number of floods in $n$ winters is binomial.",
    solution=r"""
        No flood in <<winters>> winters has the probability $(1 - p)^{<<winters>>}$, which is 0.05 when
        $p = 1 - 0.05^{1/<<winters>>} = <<largest>>$. That is about $3/n$. The usual interval would have been $0 \pm 0$.

        The estimate has the standard error $\sqrt{p(1 - p)/n}$. Setting 1.96 of these equal to $xp$ gives
        $n = 1.96^2(1 - p)/(p\,x^2)$. Here that is
        $3.8416 \times <<odds - 1>>/<<within / 100>>^2 = <<needed>>$ winters, enough to see about
        <<round(needed / odds)>> floods.
    """,
)
def sea_wall(winters: int, odds: int, within: int) -> Working:
    largest = 1 - math.pow(0.05, 1 / winters)
    trials = "1.96^2 * (1 - p) / (p * x^2)"
    needed = 1.96**2 * (odds - 1) / (within / 100) ** 2
    return locals()


def _even_split(n: float, tau: float) -> float:
    """Where one run's relative bias equals the standard error of the average of all the runs."""
    return float(scipy.optimize.brentq(lambda k: tau / (2 * n / k) - math.sqrt(2 * tau / (n / k) / k), 1, 1e6))


@problem(
    id="16-many-processors",
    title="A run on every processor",
    chapter=16,
    difficulty=3,
    given={"percent": between(92, 97), "scvs": between(1, 3, step=0.5), "millions": between(4, 20, step=2)},
    statement=r"""
        A model of a parcel chute is a G/G/1 queue at load <<percent>>%, with $c_a^2 + c_s^2 = <<scvs>>$. You can afford
        <<millions>> million parcels in all. To finish sooner, you share them equally among independent runs, one on
        each processor. Each starts empty and discards nothing, and you average their mean waits. Use the heavy-traffic
        formulas for a long run, with the memory $\tau = (c_a^2 + c_s^2)/(1 - \rho)^2$.
    """,
    parts=[
        Number(
            "noise",
            "With 50 processors, what is the standard error of the average, as a fraction of the true mean wait?",
            slips={"That is for one of the runs. You average 50.": lambda noise: noise * math.sqrt(50)},
            check=lambda percent, scvs, millions: (
                math.sqrt(2 * scvs / (millions * 1e6 / 50)) / (1 - percent / 100) / math.sqrt(50)
            ),
            plausible=(0.003, 0.045),
            must_be="non-negative",
        ),
        Formula(
            "even",
            r"""
            With $n$ parcels in all and the memory $\tau$, for how many processors is the size of the bias equal to that
            standard error? Do not round.
            """,
            variables={"n": between(1e6, 9e6, step=1e5), "tau": between(200, 3000, step=50)},
            points=2,
            slips={
                "That compares the bias with the standard error of *one* run, and not of the average.": "8 * n / tau"
            },
            check=lambda n, tau: _even_split(n, tau),
        ),
        Number(
            "wasted",
            r"""
            Instead, use 200 processors and let each discard a warm-up of $4\tau$ parcels. What fraction of all the
            parcels is thrown away?
            """,
            slips={"Every run needs a warm-up of its own.": lambda wasted: wasted / 200},
            check=lambda percent, scvs, millions: 4 * scvs / (1 - percent / 100) ** 2 / (millions * 1e6 / 200),
            plausible=(0.005, 0.7),
            must_be="probability",
            follows="400 * noise**2",
        ),
    ],
    hint="Averaging runs shrinks their noise, and leaves their bias as it is.",
    solution=r"""
        The memory is $\tau = <<scvs>>/<<1 - percent / 100>>^2 = <<memory>>$ parcels. Each of $k$ runs has the relative
        variance $2\tau k/n$, and their average has $1/k$ of that. The standard error is therefore
        $\sqrt{2\tau/n} = <<noise>>$, however many processors there are.

        Each run has the relative bias $-\tau k/(2n)$, and so has the average. Its size is $\sqrt{2\tau/n}$ when
        $k = \sqrt{8n/\tau}$, here about <<round((8e6 * millions / memory) ** 0.5)>>.

        The 200 warm-ups take $800\tau = <<800 * memory>>$ parcels, a fraction <<wasted>> of the whole.
    """,
)
def many_processors(percent: int, scvs: float, millions: int) -> Working:
    memory = scvs / (1 - percent / 100) ** 2
    noise = math.sqrt(2 * memory / (millions * 1e6))
    even = "sqrt(8 * n / tau)"
    wasted = 200 * 4 * memory / (millions * 1e6)
    return locals()


def _seller_waits(rng: Random) -> list[float]:
    """An M/M/1 queue at load 0.4, after a warm-up."""
    steps = (25 * math.log(1 - rng.random()) - 10 * math.log(1 - rng.random()) for _ in range(529))
    return [round(wait, 1) for wait in accumulate(steps, lambda wait, step: max(0, wait + step), initial=0.0)][50:]


def _width_ratio(waits: np.ndarray) -> float:
    """The squared ratio of the library's two intervals, with Student's factors taken out."""
    batched = qt.Estimate.of_mean(waits, batches=8).half_width / scipy.stats.t.ppf(0.975, 7)
    return float((batched / (qt.Estimate.of_mean(waits).half_width / scipy.stats.t.ppf(0.975, 479))) ** 2)


@problem(
    id="16-programme-seller",
    title="How much is a run worth?",
    chapter=16,
    difficulty=3,
    given={"waits": dataset(_seller_waits, columns="seconds"), "within": pick(2, 4, 5)},
    statement="""
        A pilot simulation of a theatre's programme seller gave the 480 successive waits in <<waits>>, in seconds. The
        warm-up has been removed. Cut them into 8 consecutive batches of 60, and take the batch means to be
        independent. In every sample variance, divide by one less than the number of values.
    """,
    parts=[
        Number(
            "kappa",
            r"Compare the variance of the batch means with that of single waits, to estimate $\kappa$.",
            points=2,
            slips={
                "Divide the batch means' squares by 7, and not by 8.": lambda kappa: kappa * 7 / 8,
                r"That is $\sqrt\kappa$, the ratio of the standard errors.": lambda kappa: math.sqrt(kappa),
            },
            check=lambda waits: _width_ratio(waits),
            plausible=(0.3, 60),
            must_be="non-negative",
        ),
        Number(
            "length",
            "How many waits would make 1.96 standard errors equal to <<within>>% of the pilot's mean?",
            unit="waits",
            slips={"That would be enough if the waits were independent.": lambda length, kappa: length / kappa},
            check=lambda waits, within: (
                480 * (196 * scipy.stats.sem(np.mean(np.split(waits, 8), axis=1)) / (within * waits.mean())) ** 2
            ),
            plausible=(1000, 2e6),
            must_be="non-negative",
            follows="kappa * variance * (1.96 / (within / 100 * mean)) ** 2",
        ),
    ],
    hint=r"The mean of $m$ successive waits has a variance of about $\kappa \operatorname{Var}(T)/m$.",
    solution=r"""
        Single waits have the mean <<mean>> and the variance <<variance>>. The batch means are <<batches>>, with the
        variance <<batches.var(ddof=1)>>. That estimates $\kappa\operatorname{Var}(T)/60$, so
        $\kappa \approx 60 \times <<batches.var(ddof=1)>>/<<variance>> = <<kappa>>$.

        We need $1.96\sqrt{\kappa\operatorname{Var}(T)/n} = <<within / 100 * mean>>$ seconds, which gives
        $n = <<length>>$. A variance from eight values can easily be out by a factor of two, so this is only a plan.
    """,
)
def programme_seller(waits: np.ndarray, within: int) -> Working:
    mean = waits.mean()
    variance = waits.var(ddof=1)
    batches = waits.reshape(8, 60).mean(axis=1)
    kappa = 60 * batches.var(ddof=1) / variance
    length = kappa * variance * (1.96 / (within / 100 * mean)) ** 2
    return locals()
