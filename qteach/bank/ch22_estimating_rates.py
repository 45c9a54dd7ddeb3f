"""Chapter 22: estimating and testing rates from a log."""

import math
from collections.abc import Sequence
from random import Random

import numpy as np
import scipy

import qteach as qt
from qteach.problems import Array, Choice, Function, Number, Simulated, Working, Written, between, pick, problem


def _most_likely(count: int, exposure: float) -> float:
    """The rate at the peak of the log-likelihood, found by search."""
    found = scipy.optimize.minimize_scalar(lambda y: math.exp(y) * exposure - count * y, bracket=(-9, 5), tol=1e-10)
    return math.exp(found.x)


@problem(
    id="22-skate-grinders",
    title="Two skate grinders",
    chapter=22,
    difficulty=1,
    given={"pairs": between(90, 220), "busy1": between(12, 17, step=0.5), "busy2": between(5, 10, step=0.5)},
    statement="""
        An ice rink has two identical machines for grinding skates, and grinding times are exponential. During 30
        opening hours they finished <<pairs>> pairs between them. One machine was busy for <<busy1>> hours and the other
        for <<busy2>>.
    """,
    parts=[
        Number(
            "rate",
            "Estimate the service rate of one machine.",
            unit="pairs an hour",
            slips={
                "That is the throughput. A machine can finish a pair only while it is busy.": lambda pairs: pairs / 30,
                "That is the rate of both machines working together.": lambda rate: 2 * rate,
            },
            check=lambda pairs, busy1, busy2: _most_likely(pairs, busy1 + busy2),
            plausible=(3, 14),
            must_be="non-negative",
        ),
        Number(
            "margin",
            "A 95% interval is the estimate plus or minus 1.96 standard errors. Plus or minus how much?",
            unit="pairs an hour",
            slips={
                "That is one standard error.": lambda margin: margin / 1.96,
                "That is the margin as a fraction of the rate. Multiply by the rate.": lambda margin, rate: (
                    margin / rate
                ),
            },
            check=lambda pairs, busy1, busy2: 1.96 * math.sqrt(pairs) / (busy1 + busy2),
            plausible=(0.6, 1.8),
            must_be="non-negative",
            follows="1.96 * rate / math.sqrt(pairs)",
        ),
    ],
    hint="Divide the count by the time during which a completion could have happened, added over the machines.",
    solution=r"""
        The exposure is $<<busy1>> + <<busy2>> = <<busy1 + busy2>>$ machine-hours, so
        $\hat\mu = <<pairs>>/<<busy1 + busy2>> = <<rate>>$ pairs an hour. The 30 opening hours do not come into it. The
        margin is

        $$\frac{1.96\,\hat\mu}{\sqrt{<<pairs>>}} = <<margin>>,$$

        so the interval runs from <<rate - margin>> to <<rate + margin>>.
    """,
)
def skate_grinders(pairs: int, busy1: float, busy2: float) -> Working:
    estimate = qt.RateEstimate(count=pairs, exposure=busy1 + busy2)
    rate = estimate.value
    margin = 1.96 * estimate.standard_error
    return locals()


@problem(
    id="22-bearings",
    title="Bearings that have not failed yet",
    chapter=22,
    given={
        "bearings": between(9, 16),
        "stop": pick(500, 600, 800, 1000),
        "failures": lambda rng, stop: sorted(rng.sample(range(20, stop, 10), rng.randint(3, 6))),
    },
    statement="""
        A laboratory starts <<bearings>> new bearings on a test rig together, and stops the test after <<stop>> hours.
        Failed bearings are not replaced. The failures came at these times, in hours: $<<failures>>$. The other bearings
        were still running at the end. Lifetimes are independent and exponential.
    """,
    parts=[
        Number(
            "life",
            "What is the maximum-likelihood estimate of the mean lifetime?",
            unit="hours",
            points=2,
            slips={
                "That averages the failures alone, which are the shortest lives. The survivors' hours count too.": (
                    lambda failures: sum(failures) / len(failures)
                ),
                "That treats the survivors as failing when the test stopped. They add exposure, but no events.": (
                    lambda exposure, bearings: exposure / bearings
                ),
                "That keeps every bearing at risk to the end. One that has failed adds no more exposure.": (
                    lambda bearings, stop, failures: bearings * stop / len(failures)
                ),
            },
            check=lambda bearings, stop, failures: (
                1
                / qt.EventLog(
                    np.zeros(bearings),
                    np.zeros(bearings),
                    np.array(failures + [math.nan] * (bearings - len(failures))),
                    window=(0, stop),
                )
                .service_rate()
                .value
            ),
            plausible=(250, 5500),
            must_be="non-negative",
        ),
    ],
    hint="How many hours of running did the rig see in all, and how many failures?",
    solution=r"""
        The <<len(failures)>> failed bearings ran for <<sum(failures)>> hours in all, and the <<survivors>> survivors
        for <<stop>> hours each. That is an exposure of <<exposure>> hours. The failure rate is estimated by
        $<<len(failures)>>/<<exposure>>$, and the mean life by its reciprocal, <<life>> hours. With so few failures,
        this could easily be out by a factor of two.
    """,
)
def bearings_on_test(bearings: int, stop: int, failures: list[int]) -> Working:
    survivors = bearings - len(failures)
    exposure = sum(failures) + survivors * stop
    life = exposure / len(failures)
    return locals()


@problem(
    id="22-how-long-to-watch",
    title="Planning a time study",
    chapter=22,
    given={"minutes": between(3, 12, step=0.5), "busy": between(30, 80, step=5), "percent": pick(4, 5, 8, 10)},
    statement="""
        A bookbinder's guillotine has exponential cutting times with a mean of roughly <<minutes>> minutes, and is busy
        about <<busy>>% of the time. You want a 95% interval for its service rate that reaches <<percent>>% to either
        side of the estimate. Use 1.96 standard errors, and do not round the number of jobs.
    """,
    parts=[
        Number(
            "hours",
            "For how long should you plan to watch?",
            unit="hours",
            points=2,
            slips={
                "That is the busy time that you need. The guillotine also stands idle.": (
                    lambda hours, busy: hours * busy / 100
                ),
                "That is the number of jobs. How long do they take to come?": lambda jobs: jobs,
                "That makes one standard error the size of the margin. The margin is 1.96 of them.": (
                    lambda hours: hours / 1.96**2
                ),
            },
            # Solve for the time at which the limiting variance, mu / (rho t), gives the margin.
            check=lambda minutes, busy, percent: scipy.optimize.brentq(
                lambda t: 1.96 * math.sqrt(6000 / minutes / busy / t) - 0.6 * percent / minutes, 1, 1e4
            ),
            plausible=(20, 1700),
            must_be="non-negative",
        ),
    ],
    hint="First find the number of jobs. Then find how many are finished in an hour.",
    solution=r"""
        We need $1.96/\sqrt d = <<percent / 100>>$, so $d = <<jobs>>$ jobs. They are finished at the rate
        $\rho\mu = <<busy / 100>> \times <<60 / minutes>> = <<flow>>$ an hour, so the study takes <<hours>> hours.
    """,
)
def how_long_to_watch(minutes: float, busy: int, percent: int) -> Working:
    jobs = (1.96 / (percent / 100)) ** 2
    flow = busy / 100 * 60 / minutes
    hours = jobs / flow
    return locals()


@problem(
    id="22-oyster-openers",
    title="Who opens oysters fastest?",
    chapter=22,
    given={
        "opened": lambda rng: [rng.randint(70, 130) for _ in range(3)],
        "minutes": lambda rng, opened: [round(count / rng.uniform(2.2, 3.6)) for count in opened],
    },
    where=lambda opened, minutes: (
        (statistic := qt.RateEstimates(opened, minutes).test_equal().statistic) > 1 and abs(statistic - 5.99) > 0.3
    ),
    statement="""
        Three cooks open oysters to order, in exponential times. One evening they opened <<opened>> oysters, and were
        busy doing so for <<minutes>> minutes, in the same order. The chef wants to test whether all three work at the
        same rate.
    """,
    parts=[
        Number(
            "statistic",
            r"What is the likelihood-ratio statistic $\Lambda$? Work to six digits, since the terms nearly cancel.",
            points=2,
            tolerance=0.01,
            slips={"That is the difference of the log-likelihoods. Double it.": lambda statistic: statistic / 2},
            check=lambda opened, minutes: (
                2 * scipy.stats.poisson.logpmf(opened, opened).sum()
                - 2 * scipy.stats.poisson.logpmf(opened, np.array(minutes) * sum(opened) / sum(minutes)).sum()
            ),
            plausible=(1, 25),
            must_be="non-negative",
        ),
        Choice(
            "verdict",
            "What should the chef conclude at the 5% level?",
            options={
                "differ": "The rates differ.",
                "open": "The evening does not show a difference, though there may be one.",
                "equal": "The evening shows that the rates are equal.",
            },
            slips={
                "differ": "Three rates less one pooled rate leave 2 degrees of freedom. Is $\\Lambda$ above 5.99?",
                "open": "Three rates less one pooled rate leave 2 degrees of freedom. Is $\\Lambda$ below 5.99?",
                "equal": "A test can never show that. Small differences would usually pass unnoticed.",
            },
            follows="'differ' if statistic > -2 * math.log(0.05) else 'open'",
        ),
    ],
    hint="The pooled rate is all the oysters over all the minutes, not the average of the three rates.",
    solution=r"""
        The three estimates are $<<[rate.value for rate in rates]>>$ a minute, and the pooled rate is
        $\bar\mu = <<sum(opened)>>/<<sum(minutes)>> = <<rates.pooled().value>>$. So

        $$\Lambda = 2\sum_i d_i \ln\frac{\hat\mu_i}{\bar\mu} = <<statistic>>.$$

        With $3 - 1 = 2$ degrees of freedom the 5% point is 5.99, so equal rates are
        <<"rejected" if verdict == "differ" else "not rejected, which does not prove them equal">>. The p-value is
        <<test.p_value>>.
    """,
)
def oyster_openers(opened: list[int], minutes: list[int]) -> Working:
    rates = qt.RateEstimates(counts=opened, exposures=minutes)
    test = rates.test_equal()
    statistic = test.statistic
    verdict = "differ" if test.p_value < 0.05 else "open"
    return locals()


@problem(
    id="22-two-logs",
    title="A short log and a long one",
    chapter=22,
    difficulty=1,
    given={"few": between(15, 30), "thousands": between(400, 900, step=10), "scv": pick(1.02, 1.03, 1.04)},
    statement="""
        A locksmith has logged <<few>> call-outs. The gaps between them have an SCV of 1.5, and a test of the Poisson
        assumption does not reject it. A payment service has logged <<thousands>> thousand requests at a steady rate.
        Its gaps look independent and have an SCV of <<scv>>, and the test rejects with a p-value below one in a
        million.
    """,
    parts=[
        Choice(
            "safer",
            "Each is one busy server. For which is it safer to predict the mean wait with Poisson arrivals?",
            options={
                "locksmith": "The locksmith, whose log passed.",
                "payments": "The payment service, whose log failed.",
                "neither": "The data say nothing about either.",
            },
            slips={
                "locksmith": "So short a log would pass with almost any SCV. What range of SCVs does it leave open?",
                "neither": "The long log fixes its SCV very closely. How much would that SCV change a wait?",
            },
        ),
    ],
    hint=r"For Poisson arrivals, the SCV of $n$ gaps is within about $4/\sqrt n$ of 1.",
    solution=r"""
        Chance alone moves the locksmith's SCV by up to about $4/\sqrt{<<few>>} = <<round(short, 2)>>$. His log is
        consistent with Poisson arrivals, and also with ones that are twice as variable. The **payment service** knows
        its SCV within about <<round(long, 3)>>. It is certainly not 1, but it is so close that a wait proportional to
        $c_a^2 + c_s^2$ changes by a few per cent at most. A p-value measures the evidence for a departure, and not its
        size.
    """,
)
def two_logs(few: int, thousands: int, scv: float) -> Working:
    short, long = 4 / math.sqrt(few), 4 / math.sqrt(1000 * thousands)
    safer = "payments" if scv - 1 + long < 0.5 + short else "locksmith"
    return locals()


@problem(
    id="22-sleeping-mouse",
    title="A mouse's sleep",
    chapter=22,
    given={
        "awake": between(20, 28),
        "quiet": between(16, 22),
        "dreaming": between(2, 4, step=0.25),
        "wakings": between(90, 180),
        "dreams": between(60, 110),
        "returns": between(10, 30),
    },
    statement="""
        A recording classes a mouse as awake, in quiet sleep or dreaming. It spent <<awake>>, <<quiet>> and <<dreaming>>
        hours in these states, and was awake at both the start and the end. From quiet sleep it woke <<wakings>> times
        and began to dream <<dreams>> times. Of the dreams, <<returns>> ended in quiet sleep and the rest in waking. It
        never went straight from being awake to dreaming. Model it as a continuous-time Markov chain, with the states in
        the order awake, quiet, dreaming.
    """,
    parts=[
        Array(
            "Q",
            "Estimate the generator, with rates per hour.",
            points=3,
            slips={
                "The rates are right, but the diagonal must make each row sum to 0.": lambda Q: Q - np.diag(np.diag(Q)),
                "That divides by the whole recording. A jump out of a state can happen only during the time in it.": (
                    lambda Q, hours: Q * hours[:, None] / hours.sum()
                ),
            },
            check=lambda awake, quiet, dreaming, wakings, dreams, returns: (
                qt.CTMC.from_rates(
                    {
                        ("awake", "quiet"): _most_likely(wakings + dreams - returns, awake),
                        ("quiet", "awake"): _most_likely(wakings, quiet),
                        ("quiet", "dreaming"): _most_likely(dreams, quiet),
                        ("dreaming", "awake"): _most_likely(dreams - returns, dreaming),
                        ("dreaming", "quiet"): _most_likely(returns, dreaming),
                    }
                ).Q
            ),
            plausible=(-56, 51),
            unit="per hour",
            must_be="generator",
        ),
        Number(
            "share",
            "In the long run, what fraction of its time does the fitted chain spend dreaming?",
            slips={
                "That is the share of jumps that lead to a dream. Dreams are short.": (
                    lambda jumps, dreams: dreams / jumps.sum()
                ),
            },
            check=lambda hours: hours[2] / hours.sum(),
            plausible=(0.03, 0.11),
            must_be="probability",
            follows="stationary(Q)[2]",
        ),
    ],
    hint="One count is not given. The mouse ended as it began, so it fell asleep as often as it woke.",
    solution=r"""
        It woke $<<wakings>> + <<dreams - returns>> = <<asleep>>$ times, and so fell asleep as often. Divide each count
        of jumps by the hours in the state that it leaves, and make the rows sum to zero:

        $$\hat Q = <<Q>>.$$

        Solving $\pi\hat Q = 0$ gives a share of <<share>> for dreaming. That is exactly the share in the recording,
        $<<dreaming>>/<<hours.sum()>>$. With the observed shares of time, the fitted flows are proportional to the
        counts, and those balance because each state was entered as often as it was left. So this agreement is no test
        of the model.
    """,
)
def sleeping_mouse(awake: int, quiet: int, dreaming: float, wakings: int, dreams: int, returns: int) -> Working:
    asleep = wakings + dreams - returns
    jumps = np.array([[0, asleep, 0], [wakings, 0, dreams], [dreams - returns, returns, 0]])
    hours = np.array([awake, quiet, dreaming])
    Q = jumps / hours[:, None]
    Q -= np.diag(Q.sum(axis=1))
    share = qt.CTMC(Q).stationary()[2]
    return locals()


@problem(
    id="22-too-fast-on-average",
    title="Too fast on average",
    chapter=22,
    difficulty=3,
    statement=r"""
        You time exactly $d \ge 3$ independent exponential services of rate $\mu$. They take $b$ in all, and you
        estimate $\hat\mu = d/b$.
    """,
    parts=[
        Written(
            "proof",
            r"""
            Find the exact mean and variance of $\hat\mu$. Compare the variance with the approximation $\mu^2/d$ when
            $d = 40$. Is $1/\hat\mu$ too small on average, as an estimate of the mean service time?
            """,
            points=3,
            rubric={
                (
                    "Complete: the mean and variance are exact, the ratio at $d = 40$ is 1.11, "
                    r"and $1/\hat\mu$ is unbiased."
                ): 3,
                (
                    "The moments are right, but finish: the ratio at $d = 40$ is 1.11, "
                    "and $b/d$ is a plain average, so it is unbiased."
                ): 2.5,
                r"The mean $d\mu/(d - 1)$ is right. For the variance, find $E[b^{-2}]$ by the same integral.": 2,
                (
                    "You see that $b$ is Erlang, or that $b/d$ is unbiased. "
                    "Now integrate $1/b$ and $1/b^2$ against its density."
                ): 1,
                "The mean of a reciprocal is not the reciprocal of the mean. Start from the Erlang density of $b$.": 0,
            },
        ),
    ],
    hint=r"The total $b$ has an Erlang density. Dividing that by $b$ leaves a multiple of another Erlang density.",
    solution=r"""
        The density of $b$ is $\mu^d x^{d-1}e^{-\mu x}/(d-1)!$, so for $k < d$

        $$E[b^{-k}] = \frac{\mu^k\,(d-k-1)!}{(d-1)!}.$$

        With $k = 1$ and $k = 2$ this gives

        $$E[\hat\mu] = \frac{d}{d-1}\,\mu,$$

        $$\operatorname{Var}(\hat\mu) = \frac{d^2\mu^2}{(d-1)^2(d-2)}.$$

        At $d = 40$ the rate is 2.6% too high on average, and the variance is 1.11 times $\mu^2/d$. Yet
        $1/\hat\mu = b/d$ is a plain average, whose mean is exactly $1/\mu$. There is no contradiction: the mean of a
        reciprocal is not the reciprocal of the mean.
    """,
)
def too_fast_on_average() -> Working:
    return locals()


Rows = tuple[list[float], list[float], float]


def _rows(rng: Random, done: int, running: int, later: int) -> Rows:
    """Jobs that end before time 100, that straddle it, and that start after it, in no order."""
    jobs = [(start := rng.uniform(0, 80), start + rng.uniform(1, 19)) for _ in range(done)]
    jobs += [(rng.uniform(70, 99), rng.uniform(101, 130)) for _ in range(running)]
    jobs += [(start := rng.uniform(101, 120), start + rng.uniform(1, 19)) for _ in range(later)]
    rng.shuffle(jobs)
    return [start for start, _ in jobs], [end for _, end in jobs], 100


def _from_finished_jobs(starts: Sequence[float], ends: Sequence[float], stop: float) -> float:
    times = [end - start for start, end in zip(starts, ends, strict=True) if end <= stop]
    return len(times) / sum(times)


@problem(
    id="22-rate-from-rows",
    title="An estimator of your own",
    chapter=22,
    statement="""
        Job `k` at a station with several identical exponential servers is served from `starts[k]` to `ends[k]`. The
        jobs are in no particular order. An observer watches from time 0 until `stop`, and knows nothing of what happens
        later. A job that ends exactly at `stop` is seen to end. No job starts before 0, and some work is done before
        `stop`.
    """,
    parts=[
        Function(
            "service_rate",
            "Write a function that returns the observer's maximum-likelihood estimate of one server's rate.",
            points=3,
            examples=[([0, 3], [2, 6], 10), ([0, 1, 6, 12], [4, 3, 15, 14], 10)],
            cases=lambda rng: {
                "every job finished in time": _rows(rng, 8, 0, 0),
                "jobs still in service at the end": _rows(rng, 6, 3, 0),
                "jobs that start after the observer has left": _rows(rng, 5, 2, 3),
                "no job finished": _rows(rng, 0, 2, 0),
                "a job that ends just as the observer leaves": ([0, rng.uniform(1, 5)], [rng.uniform(2, 6), 9], 9),
            },
            slips={
                "It drops the unfinished jobs. Their time so far is part of the exposure.": _from_finished_jobs,
                "It uses what happened after `stop`, which the observer cannot know.": (
                    lambda starts, ends, stop: len(ends) / (sum(ends) - sum(starts))
                ),
                "It divides by the time watched, which gives the throughput. Divide by the busy time.": (
                    lambda starts, ends, stop: sum(end <= stop for end in ends) / stop
                ),
            },
            check=lambda starts, ends, stop: (
                qt.EventLog(np.zeros(len(starts)), starts, ends, window=(0, stop)).service_rate().value
            ),
        ),
    ],
    hint="Cut both ends of every job off at `stop`. What is then left of a job that starts later?",
    solution="""
        Count the jobs that have ended by `stop`. Each job adds `min(end, stop) - min(start, stop)` to the busy time:
        all of its length if it finished, its time so far if it is in service, and nothing if it has not begun. The
        estimate is the count over that total. Overlapping jobs need no special care, because each has a server of its
        own.
    """,
)
def rate_from_rows() -> Working:
    def service_rate(starts: list[float], ends: list[float], stop: float) -> float:
        finished = sum(end <= stop for end in ends)
        jobs = zip(starts, ends, strict=True)
        busy = sum(min(end, stop) - min(start, stop) for start, end in jobs)
        return finished / busy

    return locals()


def _coverage(parcels: int, scv: float) -> float:
    """The chance that the true rate times the total of the gamma times is within 1.96 √parcels of parcels."""
    low, high = scipy.special.gammainc(parcels / scv, (parcels + np.array([-1.96, 1.96]) * math.sqrt(parcels)) / scv)
    return float(high - low)


@problem(
    id="22-overconfident",
    title="An overconfident auditor",
    chapter=22,
    given={"parcels": between(40, 150), "minutes": between(8, 25), "scv": between(2, 5, step=0.25)},
    statement=r"""
        The times to clear parcels through customs are independent and gamma distributed, with mean <<minutes>> minutes
        and SCV <<scv>>. An auditor times <<parcels>> parcels, and estimates the rate $\hat\mu$ as their number $d$ over
        their total time. Taking the times to be exponential, she reports $\hat\mu(1 \pm 1.96/\sqrt d)$ as a 95%
        interval.
    """,
    parts=[
        Simulated(
            "covered",
            """
            Simulate at least 10,000 such audits, with `qt.Gamma(...).sample` or your own code. In what fraction does
            her interval contain the true rate?
            """,
            points=2,
            exact=_coverage,
            error=lambda parcels, scv: math.sqrt(_coverage(parcels, scv) * (1 - _coverage(parcels, scv)) / 10_000),
            slips={
                "That is what she claims, and what exponential times would give. Use the stated SCV.": lambda: 0.95,
                "That is the fraction of intervals that miss.": lambda parcels, scv: 1 - _coverage(parcels, scv),
            },
            plausible=(0.55, 0.9),
            must_be="probability",
        ),
        Number(
            "needed",
            """
            With the true SCV, how many parcels would make an honest 95% margin the same fraction of the estimate as the
            one that she reports? Use the approximation for long logs, and do not round.
            """,
            unit="parcels",
            slips={
                "That is the factor for the width. The width falls only as the square root of the count.": (
                    lambda parcels, scv: parcels * math.sqrt(scv)
                ),
            },
            check=lambda parcels, minutes, scv: qt.Gamma(mean=minutes, scv=scv).variance / (minutes**2 / parcels),
            plausible=(80, 750),
            must_be="non-negative",
        ),
        Written(
            "why",
            """
            She proposes to cure the fault by timing ten times as many parcels and using the same formula. Say in two or
            three sentences what that would and would not improve, and what she should do instead.
            """,
            points=2,
            rubric={
                (
                    "Right: the estimate improves but the coverage does not, "
                    "and she should widen the margin by the root of the SCV."
                ): 2,
                (
                    "You see that the coverage stays the same. The cure is to estimate the SCV, "
                    "and multiply the margin by its root."
                ): 1.5,
                (
                    "The cure is right, but say why more data fails: "
                    "the margin shrinks by the same factor as the error."
                ): 1,
                (
                    "More parcels make the estimate better, "
                    "but her interval shrinks just as fast, so it misses as often as before."
                ): 0,
            },
        ),
    ],
    hint="The true rate is 1/<<minutes>> a minute. Draw a table of times with a row for each audit.",
    solution=r"""
        The relative error of $\hat\mu$ has a standard deviation of about $c_s/\sqrt d$, and here
        $c_s = <<math.sqrt(scv)>>$. Her interval therefore reaches only <<1.96 / math.sqrt(scv)>> true standard errors
        to each side, and covers about <<round(100 * math.erf(1.96 / math.sqrt(2 * scv)))>>% of the time. An honest
        margin of the same size needs $c_s^2 d = <<needed>>$ parcels.

        Ten times the data would make the estimate more accurate. But her interval would shrink by the same factor as
        the error, so it would miss just as often. She should estimate the SCV from the times, and multiply the margin
        by its square root.
    """,
)
def overconfident(parcels: int, minutes: int, scv: float) -> Working:
    rng = np.random.default_rng(1)
    # A sum of independent gamma times is gamma, so one draw gives an audit's total time.
    totals = qt.Gamma(mean=parcels * minutes, scv=scv / parcels).sample(10_000, rng)
    estimates = parcels / totals
    covered = np.mean(abs(estimates - 1 / minutes) <= 1.96 * estimates / math.sqrt(parcels))
    needed = scv * parcels
    return locals()
