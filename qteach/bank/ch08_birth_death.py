"""Chapter 8: customers who give up, and customers who go round again."""

import math

import numpy as np

import qteach as qt
from qteach.problems import Number, Working, between, pick, problem


@problem(
    id="08-caricatures",
    title="Caricatures on the promenade",
    chapter=8,
    given={"artists": between(2, 4), "arrivals": between(6, 30), "minutes": between(6, 20)},
    where=lambda artists, arrivals, minutes: 0.8 <= arrivals * minutes / 60 / artists <= 1.3,
    statement="""
        Tourists come to a team of <<artists>> caricaturists as a Poisson process at <<arrivals>> an hour, and wait in
        one line. A drawing takes an exponential time with mean <<minutes>> minutes. A tourist in the line gives up
        after an independent exponential time, also with mean <<minutes>> minutes. Nobody leaves in the middle of a
        drawing.
    """,
    parts=[
        Number(
            "busy",
            "What fraction of tourists find every artist busy?",
            slips={
                "That is Erlang B, for tourists who never wait. These wait for a while.": (
                    lambda artists, a: qt.erlang_b(artists, a)
                ),
                "That is the chance of finding somebody in the line. The artists can all be busy with no line.": (
                    lambda busy, r, artists: busy - r.pmf(artists)
                ),
            },
            check=lambda artists, a: 1 - sum(math.exp(-a) * a**n / math.factorial(n) for n in range(artists)),
            plausible=(0.35, 0.8),
            must_be="probability",
        ),
        Number(
            "gone",
            "What fraction of all tourists give up?",
            points=2,
            slips={
                "That is the fraction among those who have to wait.": lambda gone, busy: gone / busy,
                "That is the mean length of the line. Turn it into a rate of giving up, and compare with arrivals.": (
                    lambda r: r.Lq
                ),
            },
            # Whoever does not give up is drawn, and drawings end in proportion to the number of busy artists.
            check=lambda artists, a: (
                1 - sum(min(n, artists) * math.exp(-a) * a**n / math.factorial(n) for n in range(40)) / a
            ),
            plausible=(0.09, 0.4),
            must_be="probability",
            follows="((a - artists) * busy + artists * r.pmf(artists)) / a",
        ),
    ],
    hint="With $n$ present, at what total rate do people leave, drawn or not? You have met these death rates before.",
    solution=r"""
        Everyone present leaves at the same rate, whether waiting or sitting. So $\mu_n = n\mu$, as in M/M/∞, and the
        number present is Poisson with mean $a = <<a>>$. The states with an artist free have the probabilities

        $$<<[r.pmf(n) for n in range(artists)]>>.$$

        By PASTA, the rest, <<busy>>, is the fraction who find every artist busy.

        The same states give the mean number of idle artists, $\sum_{n < s}(s - n)\pi_n = <<idle>>$. So
        <<artists - idle>> are busy on average, and $L_q = <<a>> - <<artists - idle>> = <<r.Lq>>$. Tourists give up at
        the rate $\theta L_q$, and here $\theta = \mu$, so their share is $L_q/a = <<gone>>$.
    """,
)
def caricatures(artists: int, arrivals: int, minutes: int) -> Working:
    a = arrivals * minutes / 60
    r = qt.BirthDeath(lambda n: arrivals / 60, lambda n: n / minutes, servers=artists).solve()
    busy = 1 - sum(r.pmf(n) for n in range(artists))
    idle = sum((artists - n) * r.pmf(n) for n in range(artists))
    gone = r.Wq / minutes
    return locals()


@problem(
    id="08-wrenches",
    title="Calibrating torque wrenches",
    chapter=8,
    given={
        "arrivals": between(2, 7, step=0.5),
        "minutes": between(4, 12),
        "percent": between(55, 80, step=5),
        "limit": pick(15, 20, 25),
    },
    where=lambda arrivals, minutes, percent: 0.5 <= arrivals * minutes / 0.6 / percent <= 0.85,
    statement="""
        Torque wrenches reach one calibration bench as a Poisson process at <<arrivals>> an hour, and wait in order. An
        attempt at calibration takes an exponential time with mean <<minutes>> minutes. Independently of all else, it
        succeeds with probability <<percent>>%, and the wrench leaves. Otherwise the wrench goes to the back of the
        line, to be tried again.
    """,
    parts=[
        Number(
            "first",
            "What is a new wrench's mean wait until its *first* attempt starts?",
            unit="minutes",
            points=2,
            slips={
                "Each wrench ahead gets only one attempt before this one starts. If it fails, it goes behind.": (
                    lambda first, p: first / p
                ),
                "That leaves out the repeats. Only a success lowers the number present.": (
                    lambda arrivals, minutes: qt.MM1(arrivals / 60, 1 / minutes).solve().Wq
                ),
            },
            check=lambda arrivals, minutes, p: (
                minutes
                * qt.OpenNetwork([qt.Station(qt.Exponential(mean=minutes))], np.array([[1 - p]]), [arrivals / 60])
                .solve()
                .L
            ),
            plausible=(3, 70),
            must_be="non-negative",
        ),
        Number(
            "long",
            "What fraction of wrenches need more than <<limit>> minutes of work, adding up all their attempts?",
            slips={"That is for a single attempt.": lambda limit, minutes: math.exp(-limit / minutes)},
            # Condition on the number of attempts that would end in that much bench time: all must fail.
            check=lambda limit, minutes, p: sum(
                math.exp(-limit / minutes) * ((1 - p) * limit / minutes) ** n / math.factorial(n) for n in range(40)
            ),
            plausible=(0.005, 0.55),
            must_be="probability",
        ),
    ],
    hint="A failed attempt leaves the number present as it was, so it needs no arrow. What is the death rate?",
    solution=r"""
        Per minute, births come at rate <<arrivals / 60>>, and deaths at the rate of *successes*,
        $<<p>>/<<minutes>> = <<p / minutes>>$. So the number present is that of an M/M/1 queue with
        $\rho = <<r.utilization>>$, and $L = \rho/(1 - \rho) = <<r.L>>$.

        New wrenches are Poisson, and find $L$ others on average. Each of those has one attempt, or the rest of one,
        and then leaves or goes behind. So the mean wait is $<<r.L>> \times <<minutes>> = <<first>>$ minutes.

        A wrench has a geometric number of exponential attempts. While it is on the bench, success comes at the constant
        rate <<p / minutes>>, so its total time there is exponential, and exceeds <<limit>> minutes with probability
        $e^{-<<p * limit / minutes>>} = <<long>>$.
    """,
)
def wrenches(arrivals: float, minutes: int, percent: int, limit: int) -> Working:
    p = percent / 100
    r = qt.MM1(arrivals / 60, p / minutes).solve()
    first = r.L * minutes
    long = math.exp(-p * limit / minutes)
    return locals()
