"""Chapter 3, with a pencil: changing rates, merged streams, unlimited servers, biased samples and cycles."""

import math

import numpy as np
from scipy import integrate, special

import qteach as qt
from qteach.problems import Formula, Number, Working, between, problem


def _callouts(night: int, peak: int, rise: int, fall: int) -> qt.Chart:
    hours = [f"{hour}:00" for hour in range(4, 13)]
    chart = qt.Chart(x="Time of day", y="Call-outs an hour", y_limits=(0, 8.2))
    chart.line(hours, np.interp(range(4, 13), [5, rise, fall, 12], [night, peak, peak, night]), color=0)
    return chart.points([f"{hour}:00" for hour in (5, rise, fall, 12)], [night, peak, peak, night], color=0)


def _expected(night: int, peak: int, rise: int, fall: int, end: int) -> float:
    hours = np.arange(4, end + 1)
    return float(np.trapezoid(np.interp(hours, [5, rise, fall, 12], [night, peak, peak, night]), hours))


@problem(
    id="03-flat-batteries",
    title="Flat batteries on a cold morning",
    chapter=3,
    given={
        "night": between(1, 2),
        "peak": between(4, 8),
        "rise": between(6, 8),
        "fall": between(9, 11),
        "seen": between(3, 7),
    },
    figures={"rate": _callouts},
    statement=(
        "Call-outs to a breakdown service form a Poisson process whose rate changes through the morning, as the graph "
        "shows. Its corners lie on whole hours and whole rates.\n\n"
        "![The rate is <<night>> an hour from 4:00 to 5:00, rises in a straight line to <<peak>> at <<rise>>:00, stays "
        "there until <<fall>>:00, and falls in a straight line to <<night>> at 12:00.](rate)"
    ),
    parts=[
        Number(
            "total",
            "What is the mean number of call-outs between 4:00 and 12:00?",
            unit="call-outs",
            slips={"The rate is at its peak for only part of the time. Find the area.": lambda peak: 8 * peak},
            check=lambda night, peak, rise, fall: _expected(night, peak, rise, fall, 12),
            plausible=(15, 56),
            must_be="non-negative",
        ),
        Number(
            "exactly",
            "What is the probability of exactly <<seen>> call-outs between 4:00 and <<rise>>:00?",
            slips={
                "That uses the whole morning's average rate. Use the area over this stretch alone.": (
                    lambda total, rise, seen: qt.PoissonProcess(total / 8).count_pmf(seen, rise - 4)
                ),
                "That uses the rate at 4:00 throughout.": (
                    lambda night, rise, seen: qt.PoissonProcess(night).count_pmf(seen, rise - 4)
                ),
            },
            check=lambda night, peak, rise, fall, seen: qt.PoissonProcess(1).count_pmf(
                seen, _expected(night, peak, rise, fall, rise)
            ),
            plausible=(0, 0.23),
            must_be="probability",
        ),
    ],
    hint="The count in any stretch is Poisson, and its mean is the area under the rate.",
    solution=r"""
        The first hour has the area <<night>>. The two slopes have a mean height of <<slope>>, and the flat top a height
        of <<peak>>. In all,

        $$<<night>> + <<slope>> \times <<rise - 5>> + <<peak>> \times <<fall - rise>> + <<slope>> \times <<12 - fall>>
        = <<total>>.$$

        Up to <<rise>>:00 the area is the first two terms, <<early>>, and the probability is
        $e^{-<<early>>} \times <<early>>^{<<seen>>}/<<seen>>! = <<exactly>>$.
    """,
)
def flat_batteries(night: int, peak: int, rise: int, fall: int, seen: int) -> Working:
    slope = (night + peak) / 2
    early = night + slope * (rise - 5)
    total = early + peak * (fall - rise) + slope * (12 - fall)
    exactly = math.exp(-early) * early**seen / math.factorial(seen)
    return locals()


def _before(wanted: int, rate: float, others: int, other_rate: float) -> float:
    """Integrate over the time of one stream's last arrival, by which the other must have had too few."""

    def density(t: float) -> float:
        erlang = rate * math.exp(-rate * t) * (rate * t) ** (wanted - 1) / math.factorial(wanted - 1)
        return float(erlang * special.pdtr(others - 1, other_rate * t))

    return float(integrate.fixed_quad(np.vectorize(density), 0, 40 / (rate + other_rate), n=30)[0])


@problem(
    id="03-observatory",
    title="Warblers before the hawk",
    chapter=3,
    given={"warblers": between(2, 9, step=0.5), "hawks": between(0.5, 2, step=0.1), "wanted": between(3, 5)},
    statement="""
        Warblers and sparrowhawks pass a bird observatory as independent Poisson processes, at <<warblers>> and
        <<hawks>> an hour respectively. A watcher starts counting at dawn.
    """,
    parts=[
        Formula(
            "run",
            r"""
            Write $\lambda$ for the warblers' rate and $\mu$ for the hawks'. What is the probability that at least $k$
            warblers pass before the first hawk?
            """,
            variables={"lam": between(2, 8), "mu": between(0.5, 1.9, step=0.1), "k": between(2, 5)},
            slips={
                "That is exactly $k$. More would do as well.": "(lam / (lam + mu))^k * mu / (lam + mu)",
                "That treats the $k$ warblers as taking exactly their mean time.": "exp(-mu * k / lam)",
            },
            check=lambda lam, mu, k: _before(k, lam, 1, mu),
        ),
        Number(
            "second",
            "What is the probability that at least <<wanted>> warblers pass before the *second* hawk?",
            points=2,
            slips={
                "That is before the first hawk. One hawk may come in between.": lambda p, wanted: p**wanted,
                "Count the places in which the one hawk could come.": lambda p, wanted: p**wanted * (2 - p),
            },
            check=lambda warblers, hawks, wanted: _before(wanted, warblers, 2, hawks),
            plausible=(0.1, 1),
            must_be="probability",
        ),
    ],
    hint="Forget the clock. In the merged stream, the kind of each bird is an independent toss of a coin.",
    solution=r"""
        Each bird of the merged stream is a warbler with probability $p = \lambda/(\lambda + \mu)$, independently of the
        others. At least $k$ come before the first hawk when the first $k$ birds are all warblers, with probability
        $p^k$.

        Here $p = <<warblers>>/<<warblers + hawks>> = <<p>>$. Warbler number <<wanted>> beats the second hawk when the
        first <<wanted + 1>> birds include at most one hawk. By the binomial law, that has probability

        $$<<p>>^{<<wanted + 1>>} + <<wanted + 1>> \times <<p>>^{<<wanted>>} \times <<1 - p>> = <<second>>.$$
    """,
)
def observatory(warblers: float, hawks: float, wanted: int) -> Working:
    run = "(lam / (lam + mu))^k"
    p = warblers / (warblers + hawks)
    second = p ** (wanted + 1) + (wanted + 1) * p**wanted * (1 - p)
    return locals()


def _skaters(rate: float, shortest: int, longest: int, now: float) -> float:
    """Those who stay for s are on the ice if they came in the last s minutes."""
    area = integrate.quad(lambda stay: min(stay, now), shortest, longest, points=[min(now, longest)])[0]
    return float(rate / 60 * area / (longest - shortest))


@problem(
    id="03-frozen-lake",
    title="Skaters on the lake",
    chapter=3,
    given={
        "rate": between(12, 40),
        "shortest": between(10, 30, step=5),
        "longest": between(80, 120, step=10),
        "now": between(50, 70, step=5),
    },
    statement="""
        A frozen lake is opened at noon, with nobody on it and room for all. Skaters come as a Poisson process at
        <<rate>> an hour. Each stays for a time that is uniform between <<shortest>> and <<longest>> minutes,
        independently of everything else.
    """,
    parts=[
        Number(
            "early",
            "What is the mean number on the ice <<now>> minutes after noon?",
            unit="skaters",
            points=2,
            slips={
                "That is everyone who has come. Some have left.": lambda rate, now: rate * now / 60,
                "That is the long-run mean, and the lake is still filling.": lambda settled: settled,
            },
            check=_skaters,
            plausible=(6, 45),
            must_be="non-negative",
        ),
        Number(
            "spread",
            "What is the standard deviation of the number on the ice five hours after noon?",
            unit="skaters",
            slips={
                "That is the mean, and also the variance.": lambda settled: settled,
                "That is the standard deviation of the number who have come.": lambda rate: math.sqrt(5 * rate),
            },
            check=lambda rate, shortest, longest: math.sqrt(_skaters(rate, shortest, longest, 300)),
            plausible=(2.9, 7.1),
            must_be="non-negative",
        ),
    ],
    hint="The number present at $t$ is Poisson. Its mean is the rate times the area under the stay's tail up to $t$.",
    solution=r"""
        The tail of the stay is 1 up to <<shortest>> minutes, and then falls in a straight line to 0 at <<longest>>. At
        <<now>> minutes its height is $<<longest - now>>/<<longest - shortest>> = <<height>>$, so the area up to there
        is

        $$<<shortest>> + <<now - shortest>> \times \frac{1 + <<height>>}{2} = <<area>> \text{ minutes}.$$

        At $<<rate>>/60$ skaters a minute, the mean number is <<early>>.

        After five hours the area is the whole mean stay, <<(shortest + longest) / 2>> minutes, and the mean number is
        <<settled>>. A Poisson variance equals its mean, so the standard deviation is $\sqrt{<<settled>>} = <<spread>>$.
    """,
)
def frozen_lake(rate: int, shortest: int, longest: int, now: int) -> Working:
    height = (longest - now) / (longest - shortest)
    area = shortest + (now - shortest) * (1 + height) / 2
    early = rate / 60 * area
    settled = rate / 60 * (shortest + longest) / 2
    spread = math.sqrt(settled)
    return locals()


def _bookings(nights: list[int], tents: list[int]) -> list[int]:
    """The stays that begin in as many nights as fill every kind of pitch a whole number of times."""
    span = math.lcm(*nights)
    return [stay for stay, count in zip(nights, tents, strict=True) for _ in range(count * span // stay)]


@problem(
    id="03-campsite",
    title="A census of the campsite",
    chapter=3,
    difficulty=3,
    given={
        "nights": lambda rng: [between(1, 2)(rng), between(3, 4)(rng), 7, 14],
        "tents": lambda rng: [between(5, 40, step=5)(rng) for _ in range(4)],
    },
    figures={
        "census": lambda nights, tents: qt.Chart(
            x="Length of the whole stay (nights)", y="Tents on the site", y_limits=(0, 41)
        ).bars(map(str, nights), tents)
    },
    statement="""
        One night the warden of a campsite goes round every tent, and notes how many nights its whole stay will have.
        Each count in her chart is a multiple of 5. Take the night to be exactly typical of a long, steady season.

        ![Stays of <<nights>> nights have <<tents>> tents respectively.](census)
    """,
    parts=[
        Number(
            "met",
            "What is the mean length of stay of the tents that she found?",
            unit="nights",
            slips={"Weight each length by its number of tents.": lambda nights: np.mean(nights)},
            check=lambda nights, tents: (
                np.mean(np.square(_bookings(nights, tents))) / np.mean(_bookings(nights, tents))
            ),
            plausible=(2.5, 12),
            must_be="non-negative",
        ),
        Number(
            "booked",
            "What is the mean length of stay over all the tents that come in the season?",
            unit="nights",
            points=2,
            slips={
                "That is the census's mean. A long stay has more nights on which to be counted.": lambda met: met,
                "The census already favours long stays. Divide each count by the length, instead of multiplying.": (
                    lambda nights, tents: np.average(nights, weights=np.multiply(nights, tents))
                ),
            },
            check=lambda nights, tents: np.mean(_bookings(nights, tents)),
            plausible=(1.1, 9),
            must_be="non-negative",
        ),
        Number(
            "scv",
            "Use your two means to find the SCV of the stays, over all the tents that come in the season.",
            slips={"That is $1 + c^2$.": lambda scv: 1 + scv},
            check=lambda nights, tents: np.var(_bookings(nights, tents)) / np.mean(_bookings(nights, tents)) ** 2,
            plausible=(0.15, 4),
            must_be="non-negative",
            follows="met / booked - 1",
        ),
    ],
    hint="If 14 tents on the site are staying for 7 nights each, how many such tents arrive on an average night?",
    solution=r"""
        The counts are <<tents>>, which make <<sum(tents)>> tents. Their stays add up to <<np.dot(nights, tents)>>
        nights, so the mean is $<<np.dot(nights, tents)>>/<<sum(tents)>> = <<met>>$.

        That sample is length-biased: a stay of $x$ nights is $x$ times as likely to be caught as a stay of one.
        Dividing each count by its length undoes this, and gives <<arriving>> arrivals a night, or <<sum(arriving)>> in
        all. They bring <<sum(tents)>> tent-nights, so their mean stay is $<<sum(tents)>>/<<sum(arriving)>> =
        <<booked>>$.

        The mean met is $1 + c^2$ times the true mean, so $c^2 = <<met>>/<<booked>> - 1 = <<scv>>$.
    """,
)
def campsite(nights: list[int], tents: list[int]) -> Working:
    met = np.dot(nights, tents) / sum(tents)
    arriving = np.divide(tents, nights)
    booked = sum(tents) / sum(arriving)
    scv = met / booked - 1
    return locals()


def _firing_cost(rate: float, firing: float, holding: float, batch: int) -> float:
    """Pot by pot: each bears its share of a firing, and waits one gap for every pot that is still to come."""
    return rate * sum(firing / batch + holding * to_come / rate for to_come in range(batch)) / batch


@problem(
    id="03-full-kiln",
    title="When to fire the kiln",
    chapter=3,
    difficulty=3,
    given={"rate": between(2, 6, step=0.5), "firing": between(20, 60, step=5), "holding": between(1, 4, step=0.5)},
    statement="""
        Customers bring pots to a shared kiln one at a time, as a Poisson process at <<rate>> a day. The moment that $n$
        pots are waiting, all are taken off the shelf and fired, at a cost of <<firing>> euros. The kiln is always
        ready. Each pot on the shelf costs goodwill, at a rate in euros a day of <<holding>>, with parts of a day in
        proportion.
    """,
    parts=[
        Formula(
            "cost",
            r"""
            Find the long-run cost per day, if pots come at rate $\lambda$, a firing costs $F$, and a waiting pot costs
            $h$ a day.
            """,
            variables={"lam": between(2, 6), "F": between(20, 60), "h": between(1, 4), "n": between(2, 6)},
            points=2,
            slips={
                "The shelf is cleared the moment that it holds $n$ pots.": "lam * F / n + h * n / 2",
                "That is the cost of one cycle. Divide by the cycle's mean length.": "F + h * n * (n - 1) / (2 * lam)",
            },
            check=lambda lam, F, h, n: _firing_cost(lam, F, h, n),
        ),
        Number(
            "least",
            "With the best whole number $n$, what is the long-run cost?",
            unit="euros a day",
            slips={
                "That counts $n/2$ pots on the shelf. The mean is $(n - 1)/2$.": (
                    lambda least, holding: least + holding / 2
                ),
                "That is the cost of the firings alone.": lambda rate, firing, best: rate * firing / best,
            },
            check=lambda rate, firing, holding: min(_firing_cost(rate, firing, holding, n) for n in range(1, 60)),
            plausible=(8, 55),
            must_be="non-negative",
        ),
    ],
    hint="A cycle runs from one firing to the next. For how long, on average, does the shelf hold exactly $k$ pots?",
    solution=r"""
        A cycle has $n$ gaps, so its mean length is $n/\lambda$. The shelf holds each of $0, 1, \dots, n - 1$ pots for
        one gap, so the cycle's mean cost is $F + hn(n - 1)/(2\lambda)$. By renewal-reward the cost per day is

        $$\frac{\lambda F}{n} + \frac{h(n - 1)}{2}.$$

        The derivative vanishes at $n = \sqrt{2\lambda F/h} = <<math.sqrt(2 * rate * firing / holding)>>$. Trying the
        whole numbers on each side gives $n = <<best>>$, at a cost of
        $<<rate * firing>>/<<best>> + <<holding>> \times <<best - 1>>/2 = <<least>>$ euros a day.
    """,
)
def full_kiln(rate: float, firing: int, holding: float) -> Working:
    cost = "lam * F / n + h * (n - 1) / 2"
    least, best = min((rate * firing / n + holding * (n - 1) / 2, n) for n in range(1, 40))
    return locals()
