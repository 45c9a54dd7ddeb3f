"""Chapter 2: probability and the exponential."""

import math
from itertools import combinations

import numpy as np

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Working, Written, between, problem


def _mean_of_last(rates: list[float]) -> float:
    """By inclusion and exclusion: the maximum is an alternating sum of the minima of all subsets."""
    subsets = (subset for size in range(1, len(rates) + 1) for subset in combinations(rates, size))
    return float(sum((-1) ** (len(subset) + 1) / sum(subset) for subset in subsets))


@problem(
    id="02-library-desk",
    title="Loans and new members",
    chapter=2,
    difficulty=1,
    given={"percent": between(5, 30), "loan": between(20, 45, step=5), "joining": between(150, 400, step=10)},
    statement="""
        At a library desk, <<percent>>% of visitors come to join, which takes exactly <<joining>> seconds. The rest come
        to borrow a book, which takes exactly <<loan>> seconds.
    """,
    parts=[
        Number(
            "mean",
            "What is the mean service time?",
            unit="seconds",
            slips={"The two kinds are not equally common. Weight them.": lambda loan, joining: (loan + joining) / 2},
            check=lambda percent, loan, joining: np.mean([joining] * percent + [loan] * (100 - percent)),
            plausible=(25, 160),
            must_be="non-negative",
        ),
        Number(
            "scv",
            "What is its SCV?",
            slips={
                "That is the coefficient of variation. Square it.": lambda scv: math.sqrt(scv),
                "That is $E[S^2]/E[S]^2$. The variance is smaller by $E[S]^2$.": lambda scv: scv + 1,
                "That divides the variance by the mean. Divide by its square.": lambda scv, mean: scv * mean,
            },
            check=lambda percent, loan, joining: qt.Empirical([joining] * percent + [loan] * (100 - percent)).scv,
            plausible=(0.1, 6),
            must_be="non-negative",
            follows=["second / mean**2 - 1", "(p * (joining - mean)**2 + (1 - p) * (loan - mean)**2) / mean**2"],
        ),
    ],
    hint=r"Find $E[S]$ and $E[S^2]$ as weighted averages.",
    solution=r"""
        $$\begin{aligned}
        E[S] &= <<p>> \times <<joining>> + <<1 - p>> \times <<loan>> = <<mean>>, \\
        E[S^2] &= <<p>> \times <<joining>>^2 + <<1 - p>> \times <<loan>>^2 = <<second>>.
        \end{aligned}$$

        So $c^2 = E[S^2]/E[S]^2 - 1 = <<scv>>$. Each task is perfectly regular, and yet the mixture is not.
    """,
)
def library_desk(percent: int, loan: int, joining: int) -> Working:
    p = percent / 100
    mean = p * joining + (1 - p) * loan
    second = p * joining**2 + (1 - p) * loan**2
    scv = second / mean**2 - 1
    return locals()


@problem(
    id="02-projector-lamp",
    title="A used lamp",
    chapter=2,
    difficulty=1,
    given={
        "mean": between(800, 3000, step=100),
        "age": between(300, 2000, step=100),
        "season": between(200, 900, step=50),
    },
    statement="""
        A cinema's projector lamps have exponential lifetimes, with mean <<mean>> hours of use. The present lamp has
        been used for <<age>> hours and still works. The coming season needs <<season>> hours.
    """,
    parts=[
        Number(
            "survives",
            "What is the probability that this lamp lasts the whole season?",
            slips={
                "That asks a new lamp to last for both periods. This one is known to have survived the first.": (
                    lambda mean, age, season: math.exp(-(age + season) / mean)
                ),
                "That is the chance that it fails.": lambda survives: 1 - survives,
            },
            check=lambda mean, age, season: (
                qt.Exponential(mean=mean).sf(age + season) / qt.Exponential(mean=mean).sf(age)
            ),
            plausible=(0.3, 0.95),
            must_be="probability",
        ),
        Choice(
            "new_lamp",
            "Would fitting a new lamp now improve the chance of a season without a failure?",
            options={"better": "Yes.", "same": "It would make no difference.", "worse": "No, it would make it worse."},
            slips={
                "better": "That would be so for a lamp that wears out. An exponential one does not.",
                "worse": "That would be so if survival were evidence of a good lamp. Here all lamps are alike.",
            },
        ),
    ],
    hint="Which of the three numbers can you ignore?",
    solution=r"""
        What remains of an exponential life is as good as new, so the age is irrelevant and the probability is
        $e^{-<<season>>/<<mean>>} = <<survives>>$. A new lamp has **the same** chance. Replacing parts before they fail
        pays only when their hazard rate rises with age.
    """,
)
def projector_lamp(mean: int, season: int) -> Working:
    survives = math.exp(-season / mean)
    new_lamp = "same"
    return locals()


@problem(
    id="02-three-couriers",
    title="Three couriers",
    chapter=2,
    given={"bicycle": between(12, 24), "scooter": between(25, 40), "van": between(45, 90, step=5)},
    statement="""
        A florist's three couriers are all out. Their trips are independent and exponential, with means of <<bicycle>>
        minutes by bicycle, <<scooter>> by scooter and <<van>> by van. An urgent order will go with whoever is back
        first.
    """,
    parts=[
        Number(
            "wait",
            "How long does the order wait, on average?",
            unit="minutes",
            slips={
                "That is the smallest mean. On average the first of three is back sooner still.": lambda bicycle: (
                    bicycle
                ),
                "That is the total rate. The mean is its reciprocal.": lambda total: total,
            },
            check=lambda bicycle, scooter, van: np.trapezoid(
                np.prod([qt.Exponential(mean=m).sf(np.arange(0, 400, 0.02)) for m in (bicycle, scooter, van)], axis=0),
                dx=0.02,
            ),
            plausible=(6, 14),
            must_be="non-negative",
        ),
        Number(
            "by_van",
            "What is the probability that it goes by van?",
            slips={
                "The chances are proportional to the rates, not to the means.": (
                    lambda bicycle, scooter, van: van / (bicycle + scooter + van)
                ),
                "That multiplies the chances of beating each rival, but those two events are not independent.": (
                    lambda bicycle, scooter, van: bicycle / (bicycle + van) * scooter / (scooter + van)
                ),
            },
            check=lambda bicycle, scooter, van: qt.Exponential(mean=van).lst(1 / bicycle + 1 / scooter),
            plausible=(0.05, 0.3),
            must_be="probability",
            follows="wait / van",
        ),
    ],
    hint="Turn the means into rates. It does not matter when each courier left.",
    solution=r"""
        The rates add, to $1/<<bicycle>> + 1/<<scooter>> + 1/<<van>> = <<total>>$ a minute. So the mean wait is
        $1/<<total>> = <<wait>>$ minutes, and the van wins with probability $<<1 / van>>/<<total>> = <<by_van>>$.
    """,
)
def three_couriers(bicycle: int, scooter: int, van: int) -> Working:
    total = 1 / bicycle + 1 / scooter + 1 / van
    wait = 1 / total
    by_van = (1 / van) / total
    return locals()


@problem(
    id="02-weather-buoy",
    title="Sending until it gets through",
    chapter=2,
    given={"percent": between(10, 60), "milliseconds": between(4, 30)},
    statement="""
        A weather buoy sends a reading again and again until it gets through. Each attempt fails with probability
        <<percent>>%, independently of the others. Each takes an exponential time with mean <<milliseconds>>
        milliseconds, independently of everything else, and the next begins at once.
    """,
    parts=[
        Number(
            "mean",
            "What is the mean time to send a reading, including the attempt that succeeds?",
            unit="milliseconds",
            slips={
                "That counts only the failed attempts.": lambda mean, milliseconds: mean - milliseconds,
                "That allows for at most one repeat.": lambda p, milliseconds: milliseconds * (2 - p),
            },
            check=lambda p, milliseconds: sum(n * milliseconds * (1 - p) ** (n - 1) * p for n in range(1, 200)),
            plausible=(4, 75),
            must_be="non-negative",
        ),
        Number(
            "deviation",
            "What is the standard deviation of that time?",
            unit="milliseconds",
            points=2,
            slips={
                "That is the variance. Take its square root.": lambda deviation: deviation**2,
                "That treats the number of attempts as fixed. It varies too.": (
                    lambda p, milliseconds: milliseconds / math.sqrt(p)
                ),
            },
            # Given n attempts the time is Erlang, with second moment n (n + 1) m².
            check=lambda p, milliseconds, mean: math.sqrt(
                sum(n * (n + 1) * milliseconds**2 * (1 - p) ** (n - 1) * p for n in range(1, 200)) - mean**2
            ),
            plausible=(4, 75),
            must_be="non-negative",
            follows=["mean", "sqrt(mean * milliseconds + (1 - p) * mean**2)"],
        ),
    ],
    hint="It is a random sum, with a geometric number of terms.",
    solution=r"""
        The number of attempts is geometric with $p = <<p>>$, so it has mean $1/p = <<1 / p>>$ and variance
        $(1-p)/p^2 = <<(1 - p) / p**2>>$. With $m = <<milliseconds>>$, the random sum has mean $m/p = <<mean>>$ and
        variance

        $$\frac{1}{p}\,m^2 + \frac{1-p}{p^2}\,m^2 = \frac{m^2}{p^2}.$$

        So the standard deviation is also <<deviation>>, and the SCV is 1. In fact the total is exponential: attempts
        end at the constant rate $1/m$, so successes come at the constant rate $p/m$.
    """,
)
def weather_buoy(percent: int, milliseconds: int) -> Working:
    p = 1 - percent / 100
    mean = milliseconds / p
    deviation = math.sqrt(milliseconds**2 / p + (1 - p) / p**2 * milliseconds**2)
    return locals()


@problem(
    id="02-greenhouse",
    title="What happens next in the greenhouse?",
    chapter=2,
    given={"life": between(20, 90, step=2), "repair": between(3, 12)},
    statement="""
        A greenhouse has three fans. Each working fan breaks down after an exponential time with mean <<life>> days. One
        technician mends broken fans one at a time, each in an exponential time with mean <<repair>> days. All these
        times are independent. Let the state be the number of broken fans: 0, 1, 2 or 3.
    """,
    parts=[
        Array(
            "stay",
            "For each state in that order, how long does it last on average, until the next breakdown or repair?",
            unit="days",
            slips={"Those are the total rates. The mean times are their reciprocals.": lambda stay: 1 / stay},
            check=lambda life, repair: [
                life / 3,
                life * repair / (2 * repair + life),
                life * repair / (repair + life),
                repair,
            ],
            plausible=(2, 30),
            must_be="non-negative",
        ),
        Array(
            "following",
            "Fill in the table whose row $i$ and column $j$ give the probability that the state after $i$ is $j$.",
            points=2,
            slips={
                "Those are the rates. Divide each row by its total.": lambda rates: rates,
                "Every working fan is in the race, so their rates add.": lambda life, repair: [
                    [0, 1, 0, 0],
                    [life / (life + repair), 0, repair / (life + repair), 0],
                    [0, life / (life + repair), 0, repair / (life + repair)],
                    [0, 0, 1, 0],
                ],
            },
            check=lambda life, repair: [
                [0, 1, 0, 0],
                [(mended := qt.Exponential(mean=repair).lst(2 / life)), 0, 1 - mended, 0],
                [0, (mended := qt.Exponential(mean=repair).lst(1 / life)), 0, 1 - mended],
                [0, 0, 1, 0],
            ],
            plausible=(0, 1),
            must_be="transition matrix",
            follows=(
                "[[0, 1, 0, 0], [stay[1] / repair, 0, 1 - stay[1] / repair, 0], "
                "[0, stay[2] / repair, 0, 1 - stay[2] / repair], [0, 0, 1, 0]]"
            ),
        ),
    ],
    hint="In each state, list the clocks that are running: one for each working fan, and perhaps the technician's.",
    solution=r"""
        With $i$ fans broken, the $3 - i$ working ones break at a total rate of $(3 - i)/<<life>>$ a day, and if $i > 0$
        a repair ends at rate $1/<<repair>>$. The totals are <<1 / stay>>, so the states last <<stay>> days on average.
        Each clock wins in proportion to its rate, which gives

        $$<<following>>.$$

        Because the losing clocks have no memory, this table and those means describe the greenhouse completely.
    """,
)
def greenhouse(life: int, repair: int) -> Working:
    rates = np.diag([3 / life, 2 / life, 1 / life], k=1) + np.diag([1 / repair] * 3, k=-1)
    stay = 1 / rates.sum(axis=1)
    following = rates * stay[:, None]
    return locals()


@problem(
    id="02-two-barbers",
    title="Last out of the barber's",
    chapter=2,
    difficulty=3,
    given={"quick": between(10, 24), "slow": between(18, 45)},
    where=lambda quick, slow: slow >= 1.4 * quick,
    statement="""
        Two barbers each have a customer when you come in, and nobody else is waiting. You will go to whichever is free
        first. Haircuts are independent and exponential, with mean <<quick>> minutes in one chair and <<slow>> in the
        other.
    """,
    parts=[
        Number(
            "time",
            "What is your mean time in the shop, waiting and haircut together?",
            unit="minutes",
            points=2,
            slips={
                "That is only the wait for a chair.": lambda total: 1 / total,
                "You are not equally likely to get each barber.": lambda total, quick, slow: (
                    1 / total + (quick + slow) / 2
                ),
            },
            check=lambda quick, slow: 3 * quick * slow / (quick + slow),
            plausible=(18, 50),
            must_be="non-negative",
        ),
        Number(
            "last",
            "What is the probability that, of the three customers, you are the last to leave?",
            points=2,
            slips={
                "That would be so with equally fast barbers. Condition on which chair you get.": lambda: 0.5,
                "That is the chance that you are *not* the last.": lambda last: 1 - last,
            },
            check=lambda quick, slow: 1 - (quick**2 + slow**2) / (quick + slow) ** 2,
            plausible=(0.25, 0.49),
            must_be="probability",
        ),
    ],
    hint="There are two races: one for a chair, then a fresh one between you and the customer who is left.",
    solution=r"""
        The first race has total rate $1/<<quick>> + 1/<<slow>> = <<total>>$, so it lasts <<1 / total>> minutes on
        average, and the quicker barber wins it with probability $p = <<p>>$. Your mean time is

        $$<<1 / total>> + <<p>> \times <<quick>> + <<1 - p>> \times <<slow>> = <<time>>.$$

        When you sit down, the other haircut is as good as new. You are last if the other chair wins this second race,
        so the probability is $p(1-p) + (1-p)p = <<last>>$. Although you came last, you will probably not leave last.
    """,
)
def barbers(quick: int, slow: int) -> Working:
    total = 1 / quick + 1 / slow
    p = (1 / quick) / total
    time = 1 / total + p * quick + (1 - p) * slow
    last = 2 * p * (1 - p)
    return locals()


@problem(
    id="02-only-one",
    title="No other law forgets",
    chapter=2,
    difficulty=3,
    statement=r"""
        A positive, finite random time $X$ has a continuous tail $G(t) = P(X > t)$, and is memoryless:
        $G(t + x) = G(t)\,G(x)$ for all $t, x \ge 0$.
    """,
    parts=[
        Written(
            "proof",
            "Show that $X$ is exponential.",
            points=3,
            rubric={
                "Complete: $G(t) = G(1)^t$ for rationals, then for all $t$ by continuity, with $0 < G(1) < 1$.": 3,
                "Sound, but rule out $G(1) = 0$ and $G(1) = 1$, so that the rate is positive and finite.": 2.5,
                (
                    "The idea is right, but you stop at rational $t$, or assume that $G$ has a derivative. "
                    "Continuity is all that you have."
                ): 2,
                (
                    "You have $G(n) = G(1)^n$ for whole numbers. "
                    "Now split 1 into $n$ equal pieces to reach the fractions."
                ): 1,
                (
                    "You must derive the exponential from $G(t + x) = G(t)G(x)$. "
                    "Checking that it is memoryless is the converse."
                ): 0,
            },
        )
    ],
    hint="Express $G(m/n)$ in terms of $G(1)$.",
    solution=r"""
        Applying the rule repeatedly gives $G(m/n) = G(1/n)^m$ for whole numbers $m$ and $n$. The case $m = n$ shows
        that $G(1/n) = G(1)^{1/n}$, so $G(t) = G(1)^t$ for every rational $t > 0$, and by continuity for every $t > 0$.

        If $G(1)$ were 0 then $X$ would be 0, and if it were 1 then $X$ would be infinite. So $G(1) = e^{-\mu}$ for some
        $\mu > 0$, and $G(t) = e^{-\mu t}$.
    """,
)
def only_one() -> Working:
    return locals()


@problem(
    id="02-last-to-finish",
    title="Waiting for the slowest",
    chapter=2,
    difficulty=3,
    statement="""
        A search is sent to several machines at once, and is finished when all have replied. Their reply times are
        independent and exponential, with the rates in the list `rates`. There are at most seven machines, and with none
        the search takes no time.
    """,
    parts=[
        Function(
            "mean_time",
            "Write a function that returns the mean time until the last reply.",
            points=3,
            examples=[([2, 2],), ([1, 2, 4],)],
            cases=lambda rng: {
                "two unequal machines": ([rng.uniform(1, 2), rng.uniform(3, 5)],),
                "six unequal machines": ([rng.uniform(0.5, 5) for _ in range(6)],),
                "equal rates": ([rng.uniform(1, 3)] * 5,),
                "one machine": ([rng.uniform(1, 9)],),
                "no machines": ([],),
            },
            slips={
                "That is the mean time until the *first* reply.": lambda rates: 1 / sum(rates) if rates else 0,
                "That is the mean of the slowest machine. Sometimes another is slower still.": (
                    lambda rates: 1 / min(rates) if rates else 0
                ),
                "That adds the means, as if the machines took turns.": lambda rates: sum(1 / rate for rate in rates),
            },
            check=_mean_of_last,
        ),
    ],
    hint="Wait for the first reply. What is left is the same problem, with one machine fewer.",
    solution=r"""
        The first reply takes $1/\mu$ on average, where $\mu$ is the total rate, and comes from machine $i$ with
        probability $\mu_i/\mu$. The others start afresh, so the function can call itself. With $n$ equal rates this
        gives $1/n + \dots + 1/2 + 1$ mean reply times.
    """,
)
def last_to_finish() -> Working:
    def mean_time(rates: list[float]) -> float:
        if not rates:
            return 0.0
        rest = 0.0
        for i, rate in enumerate(rates):
            rest += rate * mean_time(rates[:i] + rates[i + 1 :])
        return (1 + rest) / sum(rates)

    return locals()
