"""Chapter 22, mostly with a pencil: exposures from a path, three tests by hand, and likelihoods of one's own."""

import math
from collections.abc import Callable, Sequence
from functools import cache
from itertools import accumulate, pairwise
from random import Random
from typing import Any

import numpy as np
import scipy

import qteach as qt
from qteach.bank.figures import by_minute, jump_times, path_chart, ruled, walk
from qteach.problems import Array, Choice, Formula, Number, Working, between, dataset, pick, problem

VERDICTS = {"reject": "Reject it.", "keep": "Do not reject it."}


def _most_likely(log_likelihood: Callable[[float], float]) -> float:
    """The rate at the peak, by a search that knows no formula for it."""
    found = scipy.optimize.minimize_scalar(
        lambda x: -log_likelihood(math.exp(x)), bounds=(-9, 2), method="bounded", options={"xatol": 1e-9}
    )
    return math.exp(found.x)


def _path_rate(times: Sequence[int], levels: Sequence[int]) -> float:
    """The service rate an hour that makes the path most likely."""
    busy = np.minimum(by_minute(times, levels), 2)
    ends = [min(before, 2) for before, after in pairwise(levels) if after < before]
    return 60 * _most_likely(lambda mu: sum(math.log(n * mu) for n in ends) - mu * busy.sum())


@cache
def _inspected_rate(n: int, k: int, t: float) -> float:
    return _most_likely(lambda rate: k * math.log(-math.expm1(-rate * t)) - (n - k) * rate * t)


def _hourly_totals(rng: Random) -> list[int]:
    middle, trend = between(15, 30)(rng), between(-4, 4)(rng)
    return list(accumulate(middle + round(trend * (hour - 2.5)) + between(-4, 4)(rng) for hour in range(6)))


def _clear_verdict(totals: Sequence[int]) -> bool:
    distance = max(abs(total - totals[-1] * hour / 6) for hour, total in enumerate(totals, 1))
    return distance > 3 and abs(distance / (1.36 * math.sqrt(totals[-1])) - 1) > 0.1


def _count_chart(totals: Sequence[int]) -> Any:
    chart = qt.Chart(x="Hours since opening", y="Visitors so far", x_limits=(0, 6.3), y_limits=(0, 1.15 * totals[-1]))
    chart.line(range(7), [0, *totals], color=0).points(range(1, 7), totals, color=0)
    for hour, total in enumerate(totals, 1):
        chart.note(hour, total, str(total))
    return chart


def _five_gaps(rng: Random) -> list[int]:
    """Gaps whose scaled steps all fall, or all rise, in a shuffled order."""
    steady = [(20, 40), (9, 14), (6, 10), (4, 8), (1, 7)]
    bunched = [(1, 2), (3, 5), (7, 12), (19, 30), (61, 120)]
    gaps = accumulate(between(low, high)(rng) for low, high in pick(steady, bunched)(rng))
    return sorted(gaps, key=lambda _: rng.random())


def _calls(rng: Random, patience: float) -> list[list[float]]:
    rows = []
    for _ in range(80):
        gives_up, answered = (-mean * math.log(1 - rng.random()) for mean in (patience, 2))
        rows.append([round(min(gives_up, answered), 2), int(gives_up < answered)])
    return rows


def _patience_rate(calls: Any) -> float:
    """Each caller gives a density if she hung up, and a tail if she was answered."""
    waits, hung_up = calls.T
    return _most_likely(lambda rate: np.log(np.where(hung_up, rate, 1) * np.exp(-rate * waits)).sum())


@problem(
    id="22-two-air-lines",
    title="Rates from a sample path",
    chapter=22,
    difficulty=1,
    given={
        "levels": lambda rng: walk(rng, 4, between(7, 11)(rng)),
        "times": lambda rng, levels: jump_times(rng, len(levels) - 1),
    },
    where=lambda levels: max(levels) > 2 and min(levels) == 0,
    figures={"path": lambda times, levels: ruled(path_chart(times, levels, "Cars present", 4), range(21), range(5))},
    statement="""
        A filling station has two identical air lines for tyres, with one queue. Model it as M/M/2. The chart shows the
        number of cars there, waiting or using a line, over 20 minutes. Every change comes on a whole minute.

        ![The number takes the values <<levels>> in turn, changing at minutes <<times>>, until minute 20](path)
    """,
    parts=[
        Number(
            "arrival_rate",
            "What is the maximum-likelihood estimate of the arrival rate?",
            unit="cars an hour",
            slips={"The car that was there at the start did not arrive while we watched.": lambda ups: 3 * (ups + 1)},
            check=lambda levels: 3 * (len(levels) - 1 + levels[-1] - levels[0]) / 2,
            plausible=(6, 24),
            must_be="non-negative",
        ),
        Number(
            "service_rate",
            "What is that of the service rate of one line?",
            unit="cars an hour",
            points=2,
            slips={
                "That divides by all the time that cars spent there. A waiting car cannot finish.": (
                    lambda downs, lengths, levels: 60 * downs / (lengths @ levels)
                ),
                "A minute in which both lines are busy counts twice.": (
                    lambda downs, lengths, levels: 60 * downs / (lengths @ np.minimum(levels, 1))
                ),
            },
            check=_path_rate,
            plausible=(3, 50),
            must_be="non-negative",
        ),
    ],
    hint="Divide each count by its exposure. How many lines are busy at each level of the path?",
    solution=r"""
        Cars could arrive throughout, and the path steps up <<ups>> times in a third of an hour:
        $\hat\lambda = <<arrival_rate>>$ an hour.

        It steps down <<downs>> times. One line was busy for <<lengths @ (busy == 1)>> minutes and both for
        <<lengths @ (busy == 2)>>, which is <<exposure>> busy minutes in all. Hence
        $\hat\mu = 60 \times <<downs>>/<<exposure>> = <<service_rate>>$ an hour.
    """,
)
def two_air_lines(levels: list[int], times: list[int]) -> Working:
    ups, downs = np.sum(np.diff(levels) > 0), np.sum(np.diff(levels) < 0)
    arrival_rate = 3 * ups
    lengths, busy = np.diff([0, *times, 20]), np.minimum(levels, 2)
    exposure = lengths @ busy
    service_rate = 60 * downs / exposure
    return locals()


@problem(
    id="22-brochure-speed",
    title="As fast as the brochure says?",
    chapter=22,
    given={
        "claim": between(20, 40, step=2),
        "hours": between(3, 8, step=0.5),
        "done": lambda rng, claim, hours: round(claim * hours * between(0.7, 0.9, step=0.01)(rng)),
        "scv": pick(0.25, 0.4, 0.5, 1.5, 2, 2.5),
    },
    where=lambda claim, hours, done, scv: not 3 < (claim * hours - done) ** 2 / (claim * hours * scv) < 4.2,
    statement="""
        A brochure says that a luggage wrapper does <<claim>> bags per hour of work. In a trial it was busy for
        <<hours>> hours, and wrapped <<done>> bags.
    """,
    parts=[
        Number(
            "statistic",
            r"Taking the times as exponential, find the likelihood-ratio statistic $\Lambda$ for the brochure's claim. "
            "Work to six digits, since the terms nearly cancel.",
            points=2,
            slips={
                "That is the difference of the log-likelihoods. Double it.": lambda statistic: statistic / 2,
                "That is only the quadratic approximation.": lambda done, expected: (done - expected) ** 2 / expected,
            },
            check=lambda done, hours, claim: qt.RateEstimates([done], [hours]).test([claim]).statistic,
            plausible=(0.4, 35),
            must_be="non-negative",
        ),
        Choice(
            "verdict",
            "The times are in fact independent with an SCV of <<scv>>. Allowing for that, what becomes of the claim at "
            "the 5% level? For one degree of freedom the 5% point is 3.84.",
            options=VERDICTS,
            slips=dict.fromkeys(VERDICTS, r"Divide $\Lambda$ by the SCV, and reject if the result is above 3.84."),
            follows="'reject' if statistic / scv > 3.84 else 'keep'",
        ),
    ],
    hint="How many bags would the claim lead you to expect in that busy time?",
    solution=r"""
        The claim predicts $e = <<claim>> \times <<hours>> = <<expected>>$ bags, against $d = <<done>>$. Then

        $$\Lambda = 2\left(<<done>> \ln\frac{<<done>>}{<<expected>>} + <<expected - done>>\right) = <<statistic>>.$$

        The count's variance is <<scv>> times that of a Poisson count, so the figure to compare with 3.84 is
        $<<statistic>>/<<scv>> = <<statistic / scv>>$. We <<verdict>> the claim.
    """,
)
def brochure_speed(claim: int, hours: float, done: int, scv: float) -> Working:
    expected = claim * hours
    statistic = 2 * (done * math.log(done / expected) - done + expected)
    verdict = "reject" if statistic / scv > 3.84 else "keep"
    return locals()


@problem(
    id="22-lighthouse-visitors",
    title="A steady stream of visitors?",
    chapter=22,
    given={"totals": _hourly_totals},
    where=_clear_verdict,
    figures={"count": _count_chart},
    statement="""
        A lighthouse is open to visitors for six hours, and they come one at a time. The chart shows how many had come
        by the end of each hour. Take the count to follow the straight pieces between the dots.

        ![The count starts at 0, and after 1 to 6 hours it is <<totals>>](count)
    """,
    parts=[
        Number(
            "distance",
            "What is the largest distance between the count and the line of a constant rate with the same total?",
            unit="visitors",
            points=2,
            slips={
                "That compares single hours with their mean. The test follows the running total.": (
                    lambda totals: np.abs(np.diff([0, *totals]) - totals[-1] / 6).max()
                )
            },
            check=lambda totals: np.abs(
                np.interp(np.linspace(0, 6, 361), range(7), [0, *totals]) - np.linspace(0, totals[-1], 361)
            ).max(),
            plausible=(3, 30),
            must_be="non-negative",
        ),
        Choice(
            "verdict",
            "At the 5% level, what does the Kolmogorov–Smirnov test make of the hypothesis of a constant Poisson rate?",
            options=VERDICTS,
            slips=dict.fromkeys(VERDICTS, r"Compare the distance with $1.36\sqrt n$, where $n$ counts the visitors."),
            follows="'reject' if distance > limit else 'keep'",
        ),
    ],
    hint="Both the count and the line are straight between the dots, so the largest distance is at a dot.",
    solution=r"""
        A constant rate would bring $<<totals[-1]>>/6 = <<totals[-1] / 6>>$ visitors an hour. At the six dots, the count
        less that line is <<errors>>. The largest distance is <<distance>>.

        The limit is $1.36\sqrt{<<totals[-1]>>} = <<limit>>$, so we <<verdict>> the hypothesis.
    """,
)
def lighthouse_visitors(totals: list[int]) -> Working:
    errors = np.array(totals) - totals[-1] * np.arange(1, 7) / 6
    distance = np.abs(errors).max()
    limit = 1.36 * math.sqrt(totals[-1])
    verdict = "reject" if distance > limit else "keep"
    return locals()


@problem(
    id="22-five-gaps",
    title="Five gaps between barges",
    chapter=22,
    given={"gaps": _five_gaps},
    statement="""
        The keeper of a swing bridge notes the gaps between six successive barges, in minutes: $<<gaps>>$. She wonders
        whether they look exponential.
    """,
    parts=[
        Array(
            "scaled",
            "Find the five scaled spacings, beginning with the one that ends at the shortest gap.",
            unit="minutes",
            points=2,
            slips={
                "Those are the bare steps. Multiply each by the number of gaps still running.": lambda steps: steps,
                "The multipliers run from 5 down to 1.": lambda steps: steps * np.arange(1, 6),
            },
            # Each is the time that all five clocks run between one ring and the next.
            check=lambda gaps: np.diff([np.minimum(gaps, end).sum() for end in [0, *sorted(gaps)]]),
            plausible=(1, 200),
            must_be="non-negative",
        ),
        Choice(
            "shape",
            "Five gaps prove little. But if a long log showed the same trend, what would it say about the gaps?",
            options={
                "steadier": "They are steadier than exponential ones.",
                "wilder": "They are more variable than exponential ones.",
                "slower": "They are growing longer as the day goes on.",
            },
            slips={
                "steadier": "Steady gaps all end at about the same length, so their later spacings are small.",
                "wilder": "Very variable gaps begin with some tiny ones, so their first spacings are small.",
                "slower": "Sorting threw away the order in which the gaps came.",
            },
            follows="'steadier' if scaled[0] > scaled[4] else 'wilder'",
        ),
    ],
    hint="Sort the gaps, and think of five clocks started together. The first step is from 0 to the shortest gap.",
    solution=r"""
        In order the gaps are <<sorted(gaps)>>, and the steps from 0 through them are <<steps>>. Multiplying by 5, 4, 3,
        2 and 1 gives <<scaled>>. As a check, these add up to <<sum(gaps)>>, as the gaps do.

        Exponential gaps would give no trend. These <<"fall" if shape == "steadier" else "rise">>, which is the mark of
        gaps that are <<"steadier" if shape == "steadier" else "more variable">>.
    """,
)
def five_gaps(gaps: list[int]) -> Working:
    steps = np.diff([0, *sorted(gaps)])
    scaled = steps * [5, 4, 3, 2, 1]
    shape = "steadier" if scaled[0] > scaled[4] else "wilder"
    return locals()


@problem(
    id="22-one-inspection",
    title="Only one look at the beacons",
    chapter=22,
    difficulty=3,
    given={"beacons": between(40, 90, step=5), "dark": between(12, 35), "days": between(100, 200, step=10)},
    statement="""
        A mountain rescue team sets out $n$ new beacons in autumn. Their lives are independent and exponential. Nobody
        sees them again until a time $t$ later, when $k$ have failed, with $0 < k < n$. There is no telling when.
    """,
    parts=[
        Formula(
            "rate",
            "Write down the likelihood of what was seen, and find the maximum-likelihood estimate of the failure rate.",
            points=2,
            variables={"n": between(40, 90), "k": between(12, 35), "t": between(2, 9)},
            slips={
                "That counts the failed beacons as exposed for the whole time.": "k / (n*t)",
                "That gives the failed beacons no exposure at all.": "k / ((n - k)*t)",
                "That takes $k$ as the number of survivors.": "log(n/k) / t",
            },
            check=lambda n, k, t: _inspected_rate(n, k, t),
        ),
        Number(
            "life",
            "Of <<beacons>> beacons, <<dark>> have failed after <<days>> days. Estimate the mean life.",
            unit="days",
            slips={
                "That counts the failed beacons as exposed for the whole time.": (
                    lambda beacons, dark, days: beacons * days / dark
                ),
                "That is the median life.": lambda life: life * math.log(2),
            },
            check=lambda beacons, dark, days: 1 / _inspected_rate(beacons, dark, days),
            plausible=(40, 1500),
            must_be="non-negative",
        ),
    ],
    hint=r"The exposure is unknown. But each beacon survives with probability $p = e^{-\mu t}$. Which $p$ fits best?",
    solution=r"""
        With $p = e^{-\mu t}$ the likelihood is proportional to $p^{n-k}(1 - p)^k$. Its logarithm has derivative
        $(n - k)/p - k/(1 - p)$, which vanishes at $p = 1 - k/n$. The rate that gives this $p$ is

        $$\hat\mu = \frac{1}{t}\ln\frac{n}{n - k}.$$

        The mean life is estimated by its reciprocal, $<<days>>/\ln(<<beacons>>/<<beacons - dark>>) = <<life>>$ days.
    """,
)
def one_inspection(beacons: int, dark: int, days: int) -> Working:
    rate = "log(n / (n - k)) / t"
    life = days / math.log(beacons / (beacons - dark))
    return locals()


@problem(
    id="22-hanging-up",
    title="How patient are the callers?",
    chapter=22,
    given={"calls": dataset(lambda rng: _calls(rng, between(3, 9, step=0.5)(rng)), columns=["minutes", "hung_up"])},
    statement="""
        A gas company has logged 80 callers who had to hold: <<calls>>. Each row has the minutes that one of them held,
        and then 1 if she hung up or 0 if she was answered. A caller's patience is exponential, and independent of how
        long an answer would take.
    """,
    parts=[
        Number(
            "patience",
            "What is the maximum-likelihood estimate of the mean patience?",
            unit="minutes",
            points=2,
            slips={
                "That averages only those who hung up. The others showed some patience too.": (
                    lambda calls: calls[calls[:, 1] == 1, 0].mean()
                ),
                "That counts an answered call as if the caller had given up.": lambda calls: calls[:, 0].mean(),
            },
            check=lambda calls: 1 / _patience_rate(calls),
            plausible=(1.5, 40),
            must_be="non-negative",
        ),
        Number(
            "margin",
            "A 95% interval for the *rate* of hanging up reaches 1.96 standard errors to either side. How far is that?",
            unit="per minute",
            slips={
                "The accuracy depends on the number who hung up, not on the number of callers.": (
                    lambda patience: 1.96 / (patience * math.sqrt(80))
                )
            },
            check=lambda count, exposure: 1.96 * qt.RateEstimates([count], [exposure])[0].standard_error,
            plausible=(0.01, 0.3),
            must_be="non-negative",
            follows="1.96 / (patience * sqrt(count))",
        ),
    ],
    hint="An answered call is censored: it adds to the exposure and not to the count.",
    solution=r"""
        Between them the callers held for <<exposure>> minutes, and <<count>> hung up. The rate is
        $<<count>>/<<exposure>> = <<1 / patience>>$ a minute, and the mean patience <<patience>> minutes.

        The margin is $1.96 \times <<1 / patience>>/\sqrt{<<count>>} = <<margin>>$ a minute.
    """,
)
def hanging_up(calls: Any) -> Working:
    exposure, count = calls[:, 0].sum(), int(calls[:, 1].sum())
    patience = exposure / count
    margin = 1.96 / patience / math.sqrt(count)
    return locals()
