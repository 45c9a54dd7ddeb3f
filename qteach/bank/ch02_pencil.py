"""Chapter 2, with a pencil: tails, hazards, stages and races. The last problem has data."""

import math
import statistics
from random import Random

import numpy as np
from scipy import integrate

import qteach as qt
from qteach.problems import Choice, Formula, Number, Working, between, dataset, problem


def _scv_of_stages(fixed: float, first: float, second: float) -> float:
    """From the moments of the sum, with its square multiplied out."""
    square = fixed**2 + 2 * first**2 + 2 * second**2 + 2 * (fixed * first + fixed * second + first * second)
    return square / (fixed + first + second) ** 2 - 1


@problem(
    id="02-car-hire",
    title="Three steps to a hired car",
    chapter=2,
    difficulty=1,
    given={"papers": between(3, 9), "walk": between(2, 6), "checks": between(2, 8)},
    statement="""
        Handing over a hired car has three steps, one after another. The papers take an exponential time with mean
        <<papers>> minutes. The walk to the car takes exactly <<walk>> minutes. Checking the car takes an exponential
        time with mean <<checks>> minutes, independently of the papers.
    """,
    parts=[
        Number(
            "spread",
            "What is the standard deviation of the whole time?",
            unit="minutes",
            slips={
                "Variances add. Standard deviations do not.": lambda papers, checks: papers + checks,
                "That is the variance.": lambda papers, checks: papers**2 + checks**2,
            },
            check=lambda papers, walk, checks: _scv_of_stages(walk, papers, checks) ** 0.5 * (papers + walk + checks),
            plausible=(3, 13),
            must_be="non-negative",
        ),
        Formula(
            "scv",
            "Find the whole time's SCV if the exponential steps have means $a$ and $b$, and the walk takes $d$.",
            variables={"a": between(1, 9), "b": between(1, 9), "d": between(1, 9)},
            slips={
                "The walk adds nothing to the variance, but it does add to the mean.": "(a^2 + b^2) / (a + b)^2",
                "A fixed time has no variance.": "(a^2 + b^2 + d^2) / (a + b + d)^2",
                "That is the coefficient of variation. Square it.": "sqrt(a^2 + b^2) / (a + b + d)",
            },
            check=lambda a, b, d: _scv_of_stages(d, a, b),
        ),
    ],
    hint="Means add, and so do the variances of independent times. An exponential's variance is its mean squared.",
    solution=r"""
        The variance is $<<papers>>^2 + 0 + <<checks>>^2 = <<papers**2 + checks**2>>$, so the standard deviation is
        <<spread>> minutes. In general the variance is $a^2 + b^2$ and the mean is $a + b + d$, which gives

        $$c^2 = \frac{a^2 + b^2}{(a + b + d)^2}.$$

        Here that is <<spread**2 / (papers + walk + checks)**2>>. A job made of several such steps is more regular than
        an exponential one.
    """,
)
def car_hire(papers: int, walk: int, checks: int) -> Working:
    spread = math.sqrt(papers**2 + checks**2)
    scv = "(a^2 + b^2) / (a + b + d)^2"
    return locals()


def _first_bite(her: float, his: float) -> qt.DTMC:
    fates = {"hers": her * (1 - his), "his": his * (1 - her), "both": her * his, "none": (1 - her) * (1 - his)}
    return qt.DTMC.from_moves("none", lambda state: fates if state == "none" else {state: 1})


@problem(
    id="02-two-anglers",
    title="Two anglers, cast for cast",
    chapter=2,
    given={"her": between(0.15, 0.45, step=0.01), "his": between(0.1, 0.4, step=0.01)},
    statement="""
        Two anglers cast at the same moments, once a round. On each cast Ines catches a fish with probability <<her>>,
        and Joel with probability <<his>>. All casts are independent. They stop after the first round in which anything
        is caught.
    """,
    parts=[
        Number(
            "rounds",
            "What is the mean number of rounds, counting the last?",
            unit="rounds",
            slips={
                "Rates add, but probabilities in a step do not: both may catch a fish in the same round.": (
                    lambda her, his: 1 / (her + his)
                ),
                "Count the last round too.": lambda rounds: rounds - 1,
            },
            check=lambda her, his: _first_bite(her, his).mean_hitting_times(["hers", "his", "both"])[0],
            plausible=(1.4, 4.3),
            must_be="non-negative",
        ),
        Number(
            "alone",
            "What is the probability that Ines goes home with a fish and Joel with none?",
            slips={
                "That is the rule for exponential clocks, which never tie.": lambda her, his: her / (her + his),
                "That includes the ties, in which both catch one.": lambda her, rounds: her * rounds,
                "That is the chance that it happens in the first round.": lambda her, his: her * (1 - his),
            },
            check=lambda her, his: _first_bite(her, his).hitting_probabilities("hers")[0],
            plausible=(0.15, 0.85),
            must_be="probability",
            follows="her * (1 - his) * rounds",
        ),
    ],
    hint="Find the chance that a round is blank. The last round is an ordinary round, given that it is not blank.",
    solution=r"""
        A round is blank with probability $<<1 - her>> \times <<1 - his>> = <<blank>>$. The number of rounds is
        geometric, with mean $1/(1 - <<blank>>) = <<rounds>>$.

        Ines alone catches a fish in a round with probability $<<her>> \times <<1 - his>> = <<her * (1 - his)>>$. Given
        that the round is not blank, this becomes $<<her * (1 - his)>>/<<1 - blank>> = <<alone>>$.
    """,
)
def two_anglers(her: float, his: float) -> Working:
    blank = (1 - her) * (1 - his)
    rounds = 1 / (1 - blank)
    alone = her * (1 - his) * rounds
    return locals()


def _tail_chart(first: int, second: int, last: int, high: float, low: float) -> qt.Chart:
    days = range(last + 2)
    tail = np.interp(days, [0, first, second, last], [1, high, low, 0])
    chart = qt.Chart(x="Time t (days)", y="Share still there", y_limits=(0, 1.03), height=190)
    chart.line(map(str, days), tail, color=0)
    chart.vline(str(first)).vline(str(second))
    return chart.points(map(str, [0, first, second, last]), [1, high, low, 0], color=0)


@problem(
    id="02-parcel-locker",
    title="Parcels left in a locker",
    chapter=2,
    given={
        "first": between(1, 3),
        "second": between(4, 8),
        "last": between(9, 14),
        "high": between(0.4, 0.8, step=0.2),
        "low": between(0.2, 0.6, step=0.2),
    },
    where=lambda high, low: low < high,
    figures={"tail": _tail_chart},
    statement=(
        "The graph shows the tail $P(X > t)$ of the time $X$ for which a parcel stays in a locker. It is straight "
        "between the dots, which lie on whole days and on the grid lines.\n\n"
        "![The tail falls in straight lines from 1 at day 0 to <<high>> at day <<first>>, to <<low>> at day "
        "<<second>>, and to 0 at day <<last>>.](tail)"
    ),
    parts=[
        Number(
            "mean",
            "What is the mean stay?",
            unit="days",
            slips={
                "That is the area above the tail. The mean is the area under it.": lambda last, mean: last - mean,
                "That is the median, where the tail passes one half.": (
                    lambda first, second, last, high, low: np.interp(0.5, [0, low, high, 1], [last, second, first, 0])
                ),
            },
            # A straight piece of tail is a uniform law, so weight each piece's midpoint by its fall.
            check=lambda first, second, last, high, low: (
                ((1 - high) * first + (high - low) * (first + second) + low * (second + last)) / 2
            ),
            plausible=(2, 9),
            must_be="non-negative",
        ),
        Number(
            "left",
            "A parcel is still there at $t = <<first>>$. How much longer will it stay, on average?",
            unit="days",
            points=2,
            slips={
                "Divide that area by the chance of still being there.": lambda left, high: left * high,
                "That is its whole stay. Take off the time already spent.": lambda left, first: left + first,
                "Taking the age off the mean forgets that the quickest parcels have gone.": (
                    lambda mean, first: mean - first
                ),
            },
            check=lambda first, second, last, high, low: (
                np.average([first + second, second + last], weights=[high - low, low]) / 2 - first
            ),
            plausible=(1, 10),
            must_be="non-negative",
            follows="(mean - first * (1 + high) / 2) / high",
        ),
    ],
    hint="The mean is the area under the tail. Cut it into two trapezia and a triangle.",
    solution=r"""
        The dots are at $(0, 1)$, $(<<first>>, <<high>>)$, $(<<second>>, <<low>>)$ and $(<<last>>, 0)$. Each piece has
        an area equal to its width times its mean height, so the mean is

        $$<<first>> \times <<(1 + high) / 2>> + <<second - first>> \times <<(high + low) / 2>> +
        <<last - second>> \times <<low / 2>> = <<mean>> \text{ days}.$$

        The area to the right of day <<first>> is <<sum(areas[1:])>>. Dividing by the height of the tail there gives
        $<<sum(areas[1:])>>/<<high>> = <<left>>$ days.
    """,
)
def parcel_locker(first: int, second: int, last: int, high: float, low: float) -> Working:
    areas = [first * (1 + high) / 2, (second - first) * (high + low) / 2, (last - second) * low / 2]
    mean = sum(areas)
    left = sum(areas[1:]) / high
    return locals()


def _hazards(rates: list[float], young: int, old: int) -> list[float]:
    return [rates[0]] * young + [rates[1]] * (old - young) + [rates[2]] * (11 - old)


def _survival(rates: list[float], young: int, old: int, start: int, end: int) -> float:
    """In steps of a ten-millionth of a year."""
    return math.prod((1 - rate / 1e7) ** 1e7 for rate in _hazards(rates, young, old)[start:end])


@problem(
    id="02-bathtub",
    title="The life of an inverter",
    chapter=2,
    given={
        "rates": lambda rng: [
            between(low, high, step=0.05)(rng) for low, high in [(0.15, 0.3), (0.05, 0.1), (0.2, 0.4)]
        ],
        "young": between(1, 2),
        "old": between(5, 7),
        "age": between(3, 4),
        "target": between(8, 10),
    },
    figures={
        "hazard": lambda rates, young, old: qt.Chart(
            x="Age (years)", y="Hazard rate (per year)", y_limits=(0, 0.41)
        ).steps(map(str, range(11)), _hazards(rates, young, old))
    },
    statement="""
        The graph shows the hazard rate of a solar inverter: high at first, when faults of manufacture show, then low,
        then high again as it wears out. The steps fall on whole years, and the levels on multiples of 0.05.

        ![The hazard rate takes the three levels <<rates>> a year, changing at the ages <<young>> and <<old>>.](hazard)
    """,
    parts=[
        Number(
            "new",
            "What is the probability that a new inverter still works at the age of <<age>> years?",
            slips={
                "That is the chance that it has failed.": lambda new: 1 - new,
                "A hazard rate acts only on the survivors, so the area under it goes into an exponential.": (
                    lambda early: 1 - early
                ),
            },
            check=lambda rates, young, old, age: _survival(rates, young, old, 0, age),
            plausible=(0.4, 0.8),
            must_be="probability",
        ),
        Number(
            "used",
            "An inverter works at the age of <<age>>. What is the probability that it still works at <<target>>?",
            slips={
                "That is the chance for a new one. This one has already survived its early years.": (
                    lambda early, late: math.exp(-early - late)
                ),
                "The hazard rate does not stay at its present level.": (
                    lambda rates, age, target: math.exp(-rates[1] * (target - age))
                ),
            },
            check=lambda rates, young, old, age, target: _survival(rates, young, old, age, target),
            plausible=(0.1, 0.75),
            must_be="probability",
        ),
    ],
    hint="While the hazard rate is constant, the life behaves as an exponential one. Survive each stretch in turn.",
    solution=r"""
        A stretch of length $t$ at the constant rate $\mu$ is survived with probability $e^{-\mu t}$. The chances for
        successive stretches multiply, so their exponents add up to the area under the graph.

        Up to age <<age>> the area is $<<rates[0]>> \times <<young>> + <<rates[1]>> \times <<age - young>> = <<early>>$,
        and $e^{-<<early>>} = <<new>>$.

        From there to age <<target>> it is
        $<<rates[1]>> \times <<old - age>> + <<rates[2]>> \times <<target - old>> = <<late>>$, and
        $e^{-<<late>>} = <<used>>$.
    """,
)
def bathtub(rates: list[float], young: int, old: int, age: int, target: int) -> Working:
    early = rates[0] * young + rates[1] * (age - young)
    late = rates[1] * (old - age) + rates[2] * (target - old)
    new = math.exp(-early)
    used = math.exp(-late)
    return locals()


def _dry(rate: float, shortest: float, longest: float) -> float:
    """By conditioning on when the rain comes, instead of on the length of the job."""

    def done_by(t: float) -> float:
        return rate * math.exp(-rate * t) * (t - shortest) / (longest - shortest)

    return float(integrate.quad(done_by, shortest, longest)[0] + math.exp(-rate * longest))


@problem(
    id="02-open-roof",
    title="A roof open to the rain",
    chapter=2,
    difficulty=3,
    given={"shortest": between(1, 4), "longest": between(10, 20), "dry": between(5, 12)},
    statement="""
        A roofer strips a roof and covers it again. The job takes a time that is uniform between <<shortest>> and
        <<longest>> hours. Independently, the time until it next rains is exponential, with mean <<dry>> hours.
    """,
    parts=[
        Formula(
            "transform",
            r"""
            If the job is uniform between $a$ and $b$, and rain comes at rate $\theta$, what is the probability that
            the job is finished before the rain?
            """,
            variables={"a": between(1, 3), "b": between(6, 12), "theta": between(0.1, 0.5, step=0.05)},
            points=2,
            slips={
                "That treats the job as lasting exactly its mean. Average the exponential, not its exponent.": (
                    "exp(-theta * (a + b) / 2)"
                ),
                "That is the race of two exponential clocks, but the job is uniform.": "1 / (1 + theta * (a + b) / 2)",
            },
            check=lambda a, b, theta: _dry(theta, a, b),
        ),
        Number(
            "exposed",
            """
            The roofer works until the job is done or the rain starts, whichever is first. For how long does she work,
            on average?
            """,
            unit="hours",
            points=2,
            slips={
                "The mean of a minimum is less than the smaller of the means.": (
                    lambda shortest, longest, dry: min(dry, (shortest + longest) / 2)
                ),
                "Rates add only when both times are exponential.": (
                    lambda shortest, longest, dry: 1 / (1 / dry + 2 / (shortest + longest))
                ),
            },
            check=lambda shortest, longest, dry: integrate.quad(
                lambda t: math.exp(-t / dry) * min(1, (longest - t) / (longest - shortest)),
                0,
                longest,
                points=[shortest],
            )[0],
            plausible=(2.5, 8),
            must_be="non-negative",
        ),
    ],
    hint="Condition on the length $s$ of the job. Given $s$, the tail of her working time is exponential up to $s$.",
    solution=r"""
        A job of length $s$ stays dry with probability $e^{-\theta s}$. Averaging over $s$ gives the Laplace transform,

        $$\int_a^b \frac{e^{-\theta s}}{b - a}\,ds = \frac{e^{-\theta a} - e^{-\theta b}}{\theta(b - a)}.$$

        With $\theta = 1/<<dry>>$ it is $(<<math.exp(-shortest / dry)>> - <<math.exp(-longest / dry)>>)/
        <<(longest - shortest) / dry>> = <<finished>>$.

        Given $s$, the area under the tail of her working time is $\int_0^s e^{-\theta t}\,dt =
        (1 - e^{-\theta s})/\theta$. Its average over $s$ is $(1 - <<finished>>) \times <<dry>> = <<exposed>>$ hours.
    """,
)
def open_roof(shortest: int, longest: int, dry: int) -> Working:
    transform = "(exp(-theta * a) - exp(-theta * b)) / (theta * (b - a))"
    finished = (math.exp(-shortest / dry) - math.exp(-longest / dry)) * dry / (longest - shortest)
    exposed = (1 - finished) * dry
    return locals()


def _call_lengths(rng: Random) -> list[float]:
    """Either a routine in four stages, or a mixture of short calls and long ones."""
    mean, is_routine = between(4, 9, step=0.1)(rng), rng.random() < 0.5

    def exponential(mean: float) -> float:
        return -mean * math.log(1 - rng.random())

    def length() -> float:
        if is_routine:
            return sum(exponential(mean / 4) for _ in range(4))
        return exponential(mean * (3.4 if rng.random() < 0.2 else 0.4))

    return [round(0.1 + length(), 1) for _ in range(200)]


@problem(
    id="02-call-lengths",
    title="Are these calls exponential?",
    chapter=2,
    given={"lengths": dataset(_call_lengths, columns="minutes"), "spent": between(4, 6)},
    statement="""
        A vet's advice line has logged the lengths of 200 calls, in minutes: <<lengths>>.
    """,
    parts=[
        Number(
            "scv",
            "Estimate the SCV of a call's length. The variance may be divided by 200 or by 199.",
            tolerance=0.01,
            slips={
                "That is the coefficient of variation. Square it.": lambda scv: math.sqrt(scv),
                "Divide the variance by the square of the mean.": lambda lengths: lengths.var() / lengths.mean(),
            },
            check=lambda lengths: 200 * math.fsum(lengths**2) / math.fsum(lengths) ** 2 - 1,
            plausible=(0.1, 9),
            must_be="non-negative",
        ),
        Number(
            "left",
            "Of the calls that lasted more than <<spent>> minutes, how much longer did they go on, on average?",
            unit="minutes",
            slips={
                "That is their whole length. Take off the time already spent.": lambda left, spent: left + spent,
                "Average over the calls that lasted so long, and not over all 200.": (
                    lambda lengths, spent: np.maximum(lengths - spent, 0).mean()
                ),
            },
            check=lambda lengths, spent: statistics.fmean(x - spent for x in lengths.tolist() if x > spent),
            plausible=(0.8, 35),
            must_be="non-negative",
        ),
        Choice(
            "law",
            "Which of these laws suits the calls best?",
            options={"erlang": "Erlang", "exponential": "Exponential", "hyper": "Hyperexponential"},
            slips={"exponential": "An exponential has SCV 1, and its mean time left equals its mean."},
            follows="'erlang' if scv < 0.8 else 'hyper' if scv > 1.25 else 'exponential'",
        ),
    ],
    hint="`lengths[lengths > spent]` keeps the long calls. Compare both answers with what an exponential would give.",
    solution="""
        The mean is <<lengths.mean()>> minutes and the variance <<lengths.var()>>, so the SCV is
        $<<lengths.var()>>/<<lengths.mean()>>^2 = <<scv>>$. The <<len(long)>> calls that passed <<spent>> minutes went
        on for a further <<left>> on average.

        Exponential calls would have an SCV near 1, and about <<lengths.mean()>> minutes left at any age. A lower SCV
        and less time left point to an Erlang law. A higher SCV and more time left point to a hyperexponential.
    """,
)
def call_lengths(lengths: np.ndarray, spent: int) -> Working:
    scv = lengths.var() / lengths.mean() ** 2
    long = lengths[lengths > spent]
    left = long.mean() - spent
    law = "erlang" if scv < 1 else "hyper"
    return locals()
