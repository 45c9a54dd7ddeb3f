"""Chapter 3: the Poisson process."""

import math

import numpy as np
from scipy import integrate, stats

import qteach as qt
from qteach.problems import Number, Working, between, pick, problem


@problem(
    id="03-meteors",
    title="A meteor shower",
    chapter=3,
    difficulty=1,
    given={"rate": between(8, 40), "minutes": between(4, 15), "count": between(2, 4)},
    where=lambda rate, minutes: 1 <= rate * minutes / 60 <= 4.5,
    statement="""
        During a shower, meteors appear as a Poisson process at <<rate>> an hour. You watch the sky for <<minutes>>
        minutes.
    """,
    parts=[
        Number(
            "exactly",
            "What is the probability that exactly <<count>> appear?",
            slips={
                "That is the chance of that many *or fewer*.": lambda count, mean: stats.poisson.cdf(count, mean),
                "The factorial is missing from the denominator.": lambda exactly, count: (
                    exactly * math.factorial(count)
                ),
            },
            check=lambda count, mean: stats.binom.pmf(count, 10**8, mean / 10**8),
            plausible=(0.01, 0.3),
            must_be="probability",
        ),
        Number(
            "second",
            "What is the probability that the second meteor appears before you stop watching?",
            slips={
                "That is the chance that the *first* appears in time.": lambda mean: 1 - math.exp(-mean),
                "That is the chance that it comes too late.": lambda second: 1 - second,
            },
            check=lambda rate, minutes: qt.Erlang(stages=2, mean=120 / rate).cdf(minutes),
            plausible=(0.25, 0.95),
            must_be="probability",
        ),
    ],
    hint="First find the mean number in the time that you watch. Then turn the second question into one about a count.",
    solution=r"""
        The number $N$ that appear is Poisson with mean $<<rate>> \times <<minutes>>/60 = <<mean>>$, so

        $$P(N = <<count>>) = e^{-<<mean>>}\,\frac{<<mean>>^{<<count>>}}{<<count>>!} = <<exactly>>.$$

        The second comes in time exactly when $N \ge 2$. Take away the chances of none and of one:

        $$1 - e^{-<<mean>>}(1 + <<mean>>) = <<second>>.$$
    """,
)
def meteors(rate: int, minutes: int, count: int) -> Working:
    mean = rate * minutes / 60
    sky = qt.PoissonProcess(rate / 60)
    exactly = sky.count_pmf(count, minutes)
    second = sky.count_tail(1, minutes)
    return locals()


@problem(
    id="03-letterbox",
    title="Letters in the box",
    chapter=3,
    given={
        "rate": between(0.5, 2, step=0.1),
        "hours": between(5, 12),
        "letters": between(3, 9),
        "early": between(2, 4),
    },
    where=lambda rate, hours, letters, early: 2 * early < hours and 0.5 <= letters / (rate * hours) <= 1.6,
    statement="""
        Letters are dropped into a village postbox as a Poisson process at <<rate>> an hour. The box is emptied, and
        when it is next opened, <<hours>> hours later, it holds exactly <<letters>> letters.
    """,
    parts=[
        Number(
            "none",
            "Given this, what is the probability that none was posted in the first <<early>> hours?",
            slips={
                "That ignores the count. Once you know how many came, the rate no longer matters.": (
                    lambda rate, early: math.exp(-rate * early)
                ),
                "That is the chance for one letter. All of them must miss the early stretch.": (
                    lambda early, hours: 1 - early / hours
                ),
            },
            check=lambda rate, hours, letters, early: (
                stats.poisson.pmf(0, rate * early)
                * stats.poisson.pmf(letters, rate * (hours - early))
                / stats.poisson.pmf(letters, rate * hours)
            ),
            plausible=(0.003, 0.8),
            must_be="probability",
        ),
        Number(
            "oldest",
            "Given the count, how long on average has the oldest letter been in the box?",
            unit="hours",
            slips={
                "That is when it was posted. The question asks how long it has lain there since.": (
                    lambda oldest, hours: hours - oldest
                ),
                "$n$ points cut an interval into $n + 1$ pieces, not $n$.": lambda hours, letters: (
                    hours - hours / letters
                ),
            },
            check=lambda hours, letters: integrate.quad(lambda x: 1 - (x / hours) ** letters, 0, hours)[0],
            plausible=(3, 11),
            must_be="non-negative",
        ),
    ],
    hint="Given their number, the posting times are like independent uniform points.",
    solution=r"""
        Treat the <<letters>> times as independent and uniform over the <<hours>> hours. The rate plays no part. Each
        misses the early stretch with probability $1 - <<early>>/<<hours>>$, so all do with probability

        $$(1 - <<early>>/<<hours>>)^{<<letters>>} = <<none>>.$$

        The points cut the interval into <<letters + 1>> pieces, each with mean <<hours / (letters + 1)>> hours. The
        oldest letter has been there for all but the first piece, which makes <<oldest>> hours.
    """,
)
def letterbox(rate: float, hours: int, letters: int, early: int) -> Working:
    none = (1 - early / hours) ** letters
    oldest = hours * letters / (letters + 1)
    return locals()


@problem(
    id="03-recycling",
    title="At the recycling centre",
    chapter=3,
    given={
        "cars": between(12, 30),
        "vans": between(3, 9),
        "car_percent": between(5, 20, step=5),
        "van_percent": between(30, 60, step=5),
        "minutes": pick(10, 15, 20, 25),
        "seen": between(5, 13),
    },
    # The hour that was counted is busier for paint than usual, but not freakishly so.
    where=lambda cars, vans, car_percent, van_percent, seen: (
        1.25 <= 100 * seen / (cars * car_percent + vans * van_percent) <= 2.5
    ),
    statement="""
        Cars and vans reach a recycling centre as independent Poisson processes, at <<cars>> cars and <<vans>> vans an
        hour. Independently of everything else, a car brings paint with probability <<car_percent>>%, and a van with
        probability <<van_percent>>%. Only the attendant may take in paint.
    """,
    parts=[
        Number(
            "quiet",
            "The attendant takes a break of <<minutes>> minutes. What is the probability that no paint comes in it?",
            slips={
                "That is the chance that no vehicle at all comes. Only those with paint matter.": (
                    lambda cars, vans, minutes: math.exp(-(cars + vans) * minutes / 60)
                ),
                "That is the chance that some paint does arrive.": lambda quiet: 1 - quiet,
            },
            # Condition on how many vehicles of each kind come, and let none of them bring paint.
            check=lambda cars, vans, car_percent, van_percent, minutes: math.prod(
                stats.poisson.pmf(np.arange(80), rate * minutes / 60) @ (1 - percent / 100) ** np.arange(80)
                for rate, percent in [(cars, car_percent), (vans, van_percent)]
            ),
            plausible=(0.005, 0.8),
            must_be="probability",
        ),
        Number(
            "van",
            "What is the probability that the next vehicle with paint is a van?",
            slips={
                "That is the vans' share of *all* vehicles. Compare the rates of those with paint.": (
                    lambda cars, vans: vans / (cars + vans)
                ),
            },
            check=lambda cars, vans, car_percent, van_percent: 1 / (1 + cars * car_percent / (vans * van_percent)),
            plausible=(0.1, 0.92),
            must_be="probability",
        ),
        Number(
            "total",
            "In one hour, exactly <<seen>> vehicles brought paint. Given this, what is the mean number of vehicles"
            " of all kinds that came in that hour?",
            unit="vehicles",
            points=2,
            slips={
                "That scales up the whole hour. The stream without paint is independent of the stream with it.": (
                    lambda seen, paint, cars, vans: seen * (cars + vans) / paint
                ),
                "That is the mean before you knew anything. One part of the total is now known exactly.": (
                    lambda cars, vans: cars + vans
                ),
            },
            check=lambda cars, vans, paint, seen: _mean_total_by_bayes(cars + vans, paint / (cars + vans), seen),
            plausible=(15, 50),
            must_be="non-negative",
        ),
    ],
    hint="Split each stream in two, with paint and without. That makes four independent Poisson processes.",
    solution=r"""
        Splitting gives Poisson streams of <<car_paint>> cars and <<van_paint>> vans an hour with paint. Merged, they
        are Poisson at <<paint>> an hour, so the break is undisturbed with probability

        $$e^{-<<paint>> \times <<minutes>>/60} = <<quiet>>.$$

        Each arrival in the merged stream is a van with probability $<<van_paint>>/<<paint>> = <<van>>$.

        Vehicles without paint come at <<cars + vans - paint>> an hour, *independently* of those with it, so the busy
        hour for paint says nothing about them. The mean total is $<<seen>> + <<cars + vans - paint>> = <<total>>$.
    """,
)
def recycling(cars: int, vans: int, car_percent: int, van_percent: int, minutes: int, seen: int) -> Working:
    car_paint, van_paint = cars * car_percent / 100, vans * van_percent / 100
    paint = car_paint + van_paint
    quiet = qt.PoissonProcess(paint / 60).count_pmf(0, minutes)
    van = van_paint / paint
    total = seen + (cars + vans - paint)
    return locals()


def _mean_total_by_bayes(mean: float, chance: float, seen: int) -> float:
    """The mean of a Poisson total, given that ``seen`` of its members passed a coin toss."""
    totals = np.arange(200)
    return float(np.average(totals, weights=stats.poisson.pmf(totals, mean) * stats.binom.pmf(seen, totals, chance)))
